//! What a program would get from Java, and so needs from its Rust host.

use std::collections::BTreeMap;

use super::library;
use super::plan::{PlanParts, RESULT};
use super::project::{Draft, clauses};
use super::project_file::Class;
use crate::ir::{Form, Native};
use crate::logic::Term;
use crate::{Diagnostic, counted};

/// Whether a class is Jason's own, and does nothing that an agent here lacks or could notice.
pub(super) fn is_built_in(class: &Class, diagnostics: &mut Vec<Diagnostic>) -> bool {
    let is_jasons = class.name.text.starts_with("jason.");
    let is_default =
        ["jason.asSemantics.Agent", "jason.architecture.AgArch", "jason.bb.DefaultBeliefBase"]
            .contains(&class.name.text.as_str());
    if is_jasons && !is_default {
        let ignored = Diagnostic::warning(
            class.name.span,
            format!("Jason's class `{}` is ignored", class.name.text),
        );
        diagnostics.push(ignored.with_help(
            "the agent runs with the usual belief base and cycle; `Hooks` can change them",
        ));
    }
    is_jasons
}

/// The actions that a formula or a step calls, and the functions among its arguments.
pub(super) fn calls<'a>(term: &'a Term, is_called: bool, found: &mut impl FnMut(&'a Term)) {
    let (form, name) = term.parts().map(|(form, name, _)| (form, name)).unzip();
    if is_called && form == Some(Form::Action) {
        found(term);
    }
    for (position, child) in term.children().enumerate() {
        let is_called = match (form, name.unwrap_or_default()) {
            (Some(Form::Body | Form::Step), _)
            | (Some(Form::Operator), "&" | "|" | "not")
            | (Some(Form::Formula), ".count" | RESULT) => true,
            (Some(Form::Rule), _)
            | (Some(Form::Action), ".findall" | ".setof" | ".eval" | ".min" | ".max") => {
                position == 1
            }
            (Some(Form::Action), ".count" | ".wait") => position == 0,
            (Some(Form::Action), _) => !term.blocks().is_empty(),
            _ => PlanParts::of(term).is_some() && position > 1,
        };
        calls(child, is_called, found);
    }
}

/// Lists the internal actions of the host, with a note on each and on each class.
pub(super) fn needs(draft: &Draft, diagnostics: &mut Vec<Diagnostic>) -> Vec<Native> {
    for (class, what) in &draft.classes {
        let method = if *what == "environment" { "add_environment" } else { "add_agent_class" };
        let note = Diagnostic::note(
            class.span,
            format!("the host must supply the {what} `{}`", class.text),
        );
        diagnostics.push(
            note.with_help(format!("in Rust, call `system.{method}(\"{}\", ...)`", class.text)),
        );
    }
    let mut first_calls = BTreeMap::new();
    for clause in
        draft.agents.iter().flat_map(|(_, items)| clauses(items)).chain(clauses(&draft.included))
    {
        calls(clause, false, &mut |call| {
            if let Some((_, name, args)) =
                call.parts().filter(|(_, name, _)| library::is_native(name))
            {
                first_calls.entry((name, args.len())).or_insert(call.span);
            }
        });
    }
    let native =
        |(&(name, arity), &span): (&(&str, usize), _)| {
            let note = Diagnostic::note(
                span,
                format!(
                    "the host must supply the internal action `{name}`, of {}",
                    counted(arity, "argument")
                ),
            );
            diagnostics.push(note.with_help(
                "in Rust, call `system.define` with its constant in the module `native`",
            ));
            let is_overloaded = first_calls.range((name, 0)..=(name, usize::MAX)).nth(1).is_some();
            Native {
                name: if is_overloaded { format!("{name}/{arity}") } else { name.to_owned() },
                arity,
                is_action: false,
            }
        };
    first_calls.iter().map(native).collect()
}
