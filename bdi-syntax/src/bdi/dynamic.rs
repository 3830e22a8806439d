//! Text that agents compute at run time: literals, events and whole plans.

use super::ast::Name;
use super::lower::{self, Home};
use super::modules::Viewpoint;
use super::{grammar, parse};
use crate::ir::*;
use crate::prolog::lower::{Converter, Variables, atom, check_head};
use crate::prolog::{self, TermKind};
use crate::source::{Excerpt, Origin};
use crate::{Diagnostic, Sources, limits};

#[derive(Debug)]
pub struct ComputedLiteral {
    pub texts: Texts,
    pub literal: Literal,
    /// How many variables make up a solution.
    pub wanted: usize,
}

/// What `ask_how` and `remove_plan` take.
#[derive(Debug)]
pub enum PlanSelector {
    Label(String),
    Event(Change, ComputedLiteral),
}

pub(super) enum Selector {
    Label(Name),
    Event(Change, prolog::Term),
}

/// Parses the argument of `action`. Without an interface, every capitalised name is a variable.
pub fn parse_literal(
    text: &str,
    action: Action,
    interface: Option<&Interface>,
) -> Result<ComputedLiteral, String> {
    with_excerpt(text, |excerpt| {
        let term = prolog::term(excerpt)?;
        if action == Action::Change(Change::AddBelief) {
            check_head(&term)?;
        }
        computed(&term, action, interface)
    })
}

pub fn parse_plan_selector(text: &str, interface: &Interface) -> Result<PlanSelector, String> {
    with_excerpt(text, |excerpt| match selector(excerpt)? {
        Selector::Label(label) => Ok(PlanSelector::Label(label.text)),
        Selector::Event(change, term) => {
            Ok(PlanSelector::Event(change, computed(&term, Action::AskHow, Some(interface))?))
        }
    })
}

/// Compiles a plan for an agent, which has its type's functions and the `learned` ones.
/// `file` is what run-time errors will call the text.
pub fn compile_plan(
    text: &str,
    file: &str,
    interface: &Interface,
    agent_type: usize,
    learned: &[FunctionId],
) -> Result<Unit, String> {
    check_size(text)?;
    let mut sources = Sources::default();
    sources.add(file, text);
    let source = &sources.files()[0];
    let viewpoint =
        Viewpoint { module: interface.agents[agent_type].module.clone(), imports: Vec::new() };
    let mut home = Home::new(interface, viewpoint, file.to_owned(), Owner::Agent(agent_type));
    for id in learned {
        home.functions.entry(interface.functions[id.0].name.clone()).or_insert(*id);
    }
    let mut diagnostics = Vec::new();
    let unit = limits::with_deep_stack(|| {
        let plan = parse::lone_plan(
            &source.text,
            &Origin::verbatim(0, source.text.len()),
            &mut diagnostics,
        )?;
        Some(lower::added_plan(&plan, home, interface, &sources, &mut diagnostics))
    });
    let Some(error) = diagnostics.into_iter().filter(Diagnostic::is_error).min() else {
        return unit.ok_or_else(|| "the text holds no plan".to_owned());
    };
    let line = source.line(error.span.unwrap_or_default().start);
    Err(format!(
        "in line {line} of the plan, `{}`: {}",
        shortened(source.slice(source.line_span(line)).trim()),
        error.summary()
    ))
}

fn check_size(text: &str) -> Result<(), String> {
    match text.len() > limits::SOURCE_BYTES {
        true => {
            Err(format!("the text is longer than the limit of {} MiB", limits::SOURCE_BYTES >> 20))
        }
        false => Ok(()),
    }
}

fn shortened(text: &str) -> String {
    text.char_indices()
        .nth(80)
        .map_or_else(|| text.to_owned(), |(end, _)| format!("{}...", &text[..end]))
}

fn with_excerpt<T>(
    text: &str,
    parse: impl FnOnce(Excerpt) -> Result<T, Diagnostic>,
) -> Result<T, String> {
    check_size(text)?;
    let origin = Origin::verbatim(0, text.len());
    let parsed = limits::with_deep_stack(|| parse(Excerpt::new(text, &origin)));
    parsed.map_err(|error| format!("in `{}`: {}", shortened(text), error.summary()))
}

fn computed(
    term: &prolog::Term,
    action: Action,
    interface: Option<&Interface>,
) -> Result<ComputedLiteral, Diagnostic> {
    let agent = |name: &str| interface?.agent_named(name);
    let variables = Variables::of(term, |name| agent(name).is_none());
    let resolve = |part: &prolog::Term, texts: &mut Texts| match &part.kind {
        TermKind::Variable(name) => {
            variables.term(name).or_else(|| Some(atom(&agent(name)?, texts)))
        }
        _ => None,
    };
    let mut texts = Texts::default();
    let literal = Converter { texts: &mut texts, resolve }.literal(term)?;
    check_variables(action, term, &variables, &literal)?;
    Ok(ComputedLiteral { texts, literal, wanted: variables.wanted })
}

pub(super) fn selector(excerpt: Excerpt) -> Result<Selector, Diagnostic> {
    let excerpt = excerpt.trim();
    let excerpt = excerpt.part(0, excerpt.text.trim_end_matches(':').len());
    match grammar::read(excerpt, grammar::plan_start)? {
        (None, Some(change), offset) => {
            Ok(Selector::Event(change, prolog::term(excerpt.from(offset))?))
        }
        (Some(label), None, _) => Ok(Selector::Label(label)),
        _ => Err(Diagnostic::error(
            excerpt.whole(),
            "expected an event such as `+o go(X)`, or a label such as `@usual`",
        )),
    }
}

/// Facts and objectives are ground, and `ask_all` needs something to collect.
pub(super) fn check_variables(
    action: Action,
    term: &prolog::Term,
    variables: &Variables,
    literal: &Literal,
) -> Result<(), Diagnostic> {
    let what = match action {
        Action::AskAll if variables.wanted == 0 => {
            let message = "`ask_all` needs a variable, and every name here has a value already";
            return Err(Diagnostic::error(term.span, message));
        }
        Action::Change(Change::AddBelief) if !matches!(term.callable(), Some((":-", [_, _]))) => {
            "a fact"
        }
        Action::Change(Change::AddObjective) | Action::Achieve => "an objective",
        _ => return Ok(()),
    };
    let mut ground = true;
    literal.walk(&mut |part| ground &= !matches!(part, Term::Var(_) | Term::Any));
    let mut fault = None;
    term.walk(&mut |part| {
        if let TermKind::Variable(name) = &part.kind
            && !ground
            && variables.term(name).is_some()
        {
            let error = Diagnostic::error(
                part.span,
                format!("{what} can't hold a variable, and `{name}` has no value here"),
            );
            fault.get_or_insert(
                error.with_help(format!("if you mean the text, quote it: `\"{name}\"`")),
            );
        }
    });
    fault.map_or(Ok(()), Err)
}
