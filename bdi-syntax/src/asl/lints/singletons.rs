//! Variables that a clause names only once, where that can't be meant.

use std::collections::BTreeMap;

use super::spelling::{Speller, proposing};
use crate::ir::Form;
use crate::logic::Term;
use crate::{Diagnostic, Span};

/// Each variable, with its place if it has only one.
fn only_places(clause: &Term) -> BTreeMap<&str, Option<Span>> {
    let mut places = BTreeMap::new();
    for term in clause.subterms() {
        if let Some(name) = term.as_variable().filter(|name| !name.starts_with('_')) {
            places.entry(name).and_modify(|place| *place = None).or_insert(Some(term.span));
        }
    }
    places
}

pub fn check(clause: &Term, speller: &Speller, warnings: &mut Vec<Diagnostic>) {
    match clause.form() {
        Some(Form::Rule) => warnings.extend(in_rule(clause, speller)),
        Some(Form::Plan) => capitalised_goals(clause, warnings),
        _ => {}
    }
}

/// One warning serves for all the variables of a rule.
fn in_rule(rule: &Term, speller: &Speller) -> Option<Diagnostic> {
    const SHOWN: usize = 5;
    // `.puts` reads variables that are named inside its string.
    if rule.subterms().any(|term| matches!(term.parts(), Some((Form::Action, ".puts", _)))) {
        return None;
    }
    let places = only_places(rule);
    let mut singletons: Vec<_> =
        places.iter().filter_map(|(name, place)| Some(((*place)?, *name))).collect();
    singletons.sort();
    let (&(span, name), others) = singletons.split_first()?;
    let warning =
        Diagnostic::warning(span, format!("the variable `{name}` appears only once in this rule"))
            .with_help(format!("if any value will do, write `_` or `_{name}`"));
    let warning = others
        .iter()
        .take(SHOWN)
        .fold(warning, |warning, (span, _)| warning.with_related(*span, "so does this"));
    // Short names are all alike.
    let near = speller.closest(name, places.keys().copied().filter(|_| name.len() > 3));
    Some(match near {
        // Either of two singletons may be the misspelt one.
        Some(near) if places[near].is_some() => {
            warning.with_help(format!("are `{name}` and `{near}` meant to be one variable?"))
        }
        _ => proposing(near, warning),
    })
}

fn capitalised_goals(plan: &Term, warnings: &mut Vec<Diagnostic>) {
    let mut places = None;
    for step in plan.subterms() {
        if let Some((Form::Step, "!" | "!!", [goal])) = step.parts()
            && let Some(name) = goal.as_variable()
            && let Some(Some(span)) = places.get_or_insert_with(|| only_places(plan)).get(name)
        {
            warnings.push(
                Diagnostic::warning(
                    *span,
                    format!("the goal `{name}` is a variable that has no value"),
                )
                .with_help("a name that starts with a capital is a variable"),
            );
        }
    }
}
