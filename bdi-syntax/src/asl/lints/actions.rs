//! Calls that the standard library will refuse.

use super::spelling::{Speller, proposing};
use crate::asl::host;
use crate::asl::library::{self, ACTIONS, FUNCTIONS};
use crate::asl::plan::{FOR, FORK, IF, WHILE};
use crate::ir::Form;
use crate::logic::Term;
use crate::{Diagnostic, counted};

pub fn check_calls(clause: &Term, speller: &Speller, warnings: &mut Vec<Diagnostic>) {
    host::calls(clause, false, &mut |call| warnings.extend(refused(call, speller)));
    for term in clause.subterms() {
        match term.parts() {
            Some((Form::Action, name, args)) if name.starts_with("math.") => {
                let message =
                    format!("there is no function `{name}` of {}", counted(args.len(), "argument"));
                let known = FUNCTIONS.iter().map(|function| function.0);
                let is_known = known.clone().any(|function| function == name);
                let near = speller.closest(name, known).filter(|_| !is_known);
                warnings.push(proposing(near, Diagnostic::warning(term.span, message)));
            }
            // With an argument too few, `.length` and `.count` are read as functions.
            Some((Form::Body, _, steps))
                if steps.len() > 1
                    || clause.args().last().is_some_and(|body| std::ptr::eq(body, term)) =>
            {
                let functions = steps.iter().filter(|step| {
                    matches!(step.parts(), Some((Form::Formula, ".length" | ".count", _)))
                });
                warnings.extend(functions.filter_map(|call| refused(call, speller)));
            }
            _ => {}
        }
    }
}

fn refused(call: &Term, speller: &Speller) -> Option<Diagnostic> {
    let (_, name, args) = call.parts()?;
    if library::is_native(name) || matches!(name, IF | FOR | WHILE | FORK) {
        return None;
    }
    match library::find(name) {
        Some(action) => Some(Diagnostic::warning(call.span, ACTIONS[action].refusal(args.len())?)),
        None => Some(proposing(
            speller.closest(name, ACTIONS.iter().map(|action| action.name)),
            Diagnostic::warning(call.span, format!("there is no internal action `{name}`"))
                .with_help(format!(
                    "an action that the host supplies has a package in its name, as in `my{name}`"
                )),
        )),
    }
}

pub fn wait_in_query(call: &Term) -> Diagnostic {
    let name = call.parts().map_or("", |(_, name, _)| name);
    Diagnostic::warning(call.span, format!("`{name}` may wait, so it can't be part of a query"))
        .with_help("make it a step of a plan")
}
