//! The directives that turn plans into a declarative goal with a commitment strategy.
//!
//! The patterns are those of Hübner, Bordini and Wooldridge, "Programming Declarative Goals Using
//! Plan Patterns" (2006).

use super::grammar::Item;
use super::parse::{Reading, parse};
use super::plan::PlanParts;
use crate::Span;
use crate::ir::{Form, Trigger};
use crate::logic::{Node, Term};

pub(super) const NAMES: [&str; 9] = ["dg", "bdg", "ebdg", "bc", "smc", "rc", "omc", "mg", "sga"];

/// The items that stand for a directive and the plans inside it.
pub(super) fn expand(directive: &Term, inner: Vec<Item>) -> Result<Vec<Item>, String> {
    let (name, args) = directive.literal().unwrap_or_default();
    let span = directive.span;
    let based_on = |name: &str, goal: &Term, given: &[Term], inner| {
        expand(
            given.first().unwrap_or(&Term::new(Form::Structure, name, vec![goal.clone()], span)),
            inner,
        )
    };
    let (mut items, added) = match (name, args) {
        ("dg", [goal]) => {
            let mut items = plans(
                &[format!("+!{goal:#} : {goal:#}"), format!("+!{goal:#} : .intend({goal:#})")],
                span,
            )?;
            items.extend(rewritten(inner, goal, |_, _, _| {}));
            (items, vec![format!("+{goal:#} <- .succeed_goal({goal:#})")])
        }
        ("bdg", [goal]) => {
            (based_on("dg", goal, &[], inner)?, vec![format!("-!{goal:#} <- !{goal:#}")])
        }
        ("ebdg", [goal]) => {
            let mut items = plans(&[format!("+!{goal:#} : {goal:#}")], span)?;
            items.extend(rewritten(inner, goal, |number, context, steps| {
                let tried = Term::new(
                    Form::Structure,
                    "p__f",
                    vec![Term { node: Node::Number(number as f64), span }, goal.clone()],
                    span,
                );
                let untried = Term::new(Form::Operator, "not", vec![tried.clone()], span);
                *context = Term::new(Form::Operator, "&", vec![untried, context.clone()], span);
                steps.insert(0, Term::new(Form::Step, "+", vec![tried], span));
            }));
            let forget = format!(".abolish(p__f(_, {goal:#}))");
            (
                items,
                vec![
                    format!("-!{goal:#} <- !{goal:#}"),
                    format!("+{goal:#} <- {forget}; .succeed_goal({goal:#})"),
                    format!("-{goal:#} <- {forget}"),
                ],
            )
        }
        ("bc", [goal, base @ ..]) => {
            (based_on("bdg", goal, base, inner)?, vec![format!("+!{goal:#} <- !{goal:#}")])
        }
        ("smc", [goal, failure]) => (
            based_on("bc", goal, &[], inner)?,
            vec![format!("+{failure:#} <- .fail_goal({goal:#})")],
        ),
        ("rc", [goal, motive]) => (
            based_on("bc", goal, &[], inner)?,
            vec![format!("-{motive:#} <- .succeed_goal({goal:#})")],
        ),
        ("omc", [goal, failure, motive]) => (
            based_on("bc", goal, &[], inner)?,
            vec![
                format!("+{failure:#} <- .drop_intention({goal:#})"),
                format!("-{motive:#} <- .succeed_goal({goal:#})"),
            ],
        ),
        ("mg", [goal, base @ ..]) => {
            let mut items = based_on("bc", goal, base, inner)?;
            items.push(Item::Belief(goal.clone()));
            (items, vec![format!("-{goal:#} <- !{goal:#}")])
        }
        ("sga", [trigger, context, goal])
            if let (Some(trigger), Some(context)) = (trigger.as_string(), context.as_string()) =>
        {
            (
                Vec::new(),
                vec![
                    format!("{trigger} : not f__l(_) & ({context}) <- !f__g({goal:#})"),
                    format!("{trigger} : f__l(_) & ({context}) <- +f__l({goal:#})"),
                    format!("+!f__g({goal:#}) <- +f__l({goal:#}); !{goal:#}; -f__l({goal:#})"),
                    format!("-!f__g({goal:#}) <- -f__l({goal:#})"),
                    format!("-f__l({goal:#}) : f__l({goal:#}) <- !f__g({goal:#})"),
                ],
            )
        }
        _ => return Err(format!("`{directive}` is no pattern, or has the wrong arguments")),
    };
    items.extend(plans(&added, span)?);
    Ok(items)
}

fn plans(texts: &[String], span: Span) -> Result<Vec<Item>, String> {
    let plan = |text: &String| Ok(Item::Plan(parse(text, Reading::Plan)?.placed(span)));
    texts.iter().map(plan).collect()
}

/// Ends each plan for the goal with a test of it. `change` gets its number, context and steps.
fn rewritten(
    mut items: Vec<Item>,
    goal: &Term,
    change: impl Fn(usize, &mut Term, &mut Vec<Term>),
) -> Vec<Item> {
    let functor = |term: &Term| term.literal().map(|(name, args)| (name.to_owned(), args.len()));
    let mut number = 0;
    for item in &mut items {
        if let Item::Plan(plan) = item
            && let Some(event) = PlanParts::of(plan)
                .filter(|parts| {
                    parts.trigger == Trigger::Achieve && functor(parts.event) == functor(goal)
                })
                .map(|parts| parts.event.clone())
            && let Node::Compound(.., parts) = &mut plan.node
            && let [_, _, context, Term { node: Node::Compound(.., steps), .. }, ..] =
                parts.as_mut_slice()
        {
            number += 1;
            change(number, context, steps);
            let span = event.span;
            steps.push(Term::new(Form::Step, "?", vec![event], span));
        }
    }
    items
}
