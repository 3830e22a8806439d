//! Runs a plan that is a list of steps. `bdi_syntax::apl` describes them.

use super::actions::print;
use super::plan::fail;

use super::Cx;
use super::actions::{add, change_goals, remove, update};
use super::external::external;
use super::mail::send;
use super::modules::use_module;
use super::plan::{Attempt, call, enter, leave};
use super::queries::{solve, unbind};
use super::terms::settled;
use super::variables::unify;
use crate::data::error::Result;
use crate::data::limits::deeper;
use crate::data::term::forms::{named_variable, part};
use crate::data::term::{NIL, cells, compound};
use crate::data::value::Value;
use crate::kernel::variables::mark;
use crate::logic::bindings::detached;
use crate::text;

/// The step that follows those of an atomic block, once it has been entered.
pub fn end_of_block() -> Value {
    compound(text!("step"), [text!("leave"), NIL])
}

/// The kind of a step's action, and its parts.
pub fn action(step: &Value) -> (&str, &[Value]) {
    part(step, 0).parts().unwrap_or_default()
}

pub fn followed_by(steps: &Value, rest: Value) -> Value {
    match rest {
        Value::Nil => steps.clone(),
        _ => cells(steps.cell_items().cloned().collect::<Vec<_>>(), rest),
    }
}

/// Takes the first step, and gives those that remain. `None` if it fails or waits.
pub fn act(steps: &Value, cx: &mut Cx) -> Result<Option<Value>> {
    let Some((step, rest)) = steps.as_cell() else { return Ok(Some(NIL)) };
    let before = |first: &Value| Some(followed_by(first, rest.clone()));
    let done = |result: Result<()>| result.map(|()| true);
    let succeeds = match action(step) {
        ("if", [test, then, otherwise]) => {
            return Ok(before(&instance(test, then, cx)?.unwrap_or_else(|| otherwise.clone())));
        }
        ("while", [test, body]) => {
            let start = cx.store().mark();
            let round = instance(test, body, cx)?.map(|round| detached(&round));
            cx.store().undo(start);
            let again = |round| followed_by(&cx.store().import(&round), steps.clone());
            return Ok(Some(round.map_or_else(|| rest.clone(), again)));
        }
        ("atomic", [body]) => {
            enter(cx)?;
            return Ok(Some(followed_by(body, cells([end_of_block()], rest.clone()))));
        }
        ("choice", [branches]) => return Ok(choose(branches, cx)?.as_ref().and_then(before)),
        ("leave", _) => done(leave(cx)),
        ("print", [shown, names]) => cx.would_hold(|cx| {
            let names: Vec<_> = names.cell_items().collect();
            for [name, variable] in names.as_chunks().0 {
                if matches!(cx.follow(variable), Value::Var(_)) {
                    unify(variable, &named_variable((*name).clone()), cx)?;
                }
            }
            done(print(part(shown, 0), cx))
        }),
        ("test", [query]) => solve(query, cx, &mut |_| Ok(true)),
        ("update", [atom]) => update(atom, cx),
        ("add", [atom]) => done(add(atom, cx)),
        ("remove", [atom]) => done(remove(atom, cx)),
        ("call", [atom]) => call(atom, cx),
        ("send", [to, performative, language, ontology, content]) => {
            send(to, performative, language, ontology, content, cx)
        }
        ("external", [world, atom, result, seconds]) => external(world, atom, result, seconds, cx),
        ("goal", [operation, goal]) => change_goals(operation, goal, cx),
        ("module", [name, operation]) => use_module(name, operation, cx),
        _ => Ok(true),
    }?;
    if !succeeds {
        fail(cx)?;
    }
    Ok(succeeds.then(|| rest.clone()))
}

/// A copy of a block with the bindings of a test, which nothing else gets.
fn instance(test: &Value, block: &Value, cx: &mut Cx) -> Result<Option<Value>> {
    let start = mark(cx).into();
    let copy = solve(test, cx, &mut |_| Ok(true))?.then(|| settled(block, cx));
    unbind(&start, cx)?;
    Ok(copy)
}

/// What remains of the leftmost branch that can take a step.
fn choose(branches: &Value, cx: &mut Cx) -> Result<Option<Value>> {
    for branch in branches.cell_items() {
        let start = cx.store().mark();
        cx.state.running.outcome = Attempt::Done;
        let rest = deeper(|| act(branch, cx))?;
        if rest.is_some() || cx.state.running.outcome == Attempt::Waiting {
            return Ok(rest);
        }
        cx.store().undo(start);
    }
    Ok(None)
}
