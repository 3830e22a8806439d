//! The standard internal actions. Each gets its arguments resolved, in a number that it accepts.

pub(super) mod agents;
mod beliefs;
mod collections;
pub(super) mod control;
mod formatting;
mod goals;
mod lists;
mod plans;
mod printing;
mod strings;
mod system;
pub mod table;
mod terms;

use bdi_syntax::asl::library::{ACTIONS, Mode};
use bdi_syntax::ir::{Failure, Form};

use super::Cx;
use super::failure::{error, fail, with_error_code};
use super::host::warn_and_fail;
use super::queries::Then;
use super::questions::check_trial_of;
use super::terms::store::resolve;
use super::terms::unify::unify;
use crate::data::error::{Result, fail};
use crate::data::term::forms::build;
use crate::data::value::{Items, Value};
use crate::kernel::machine::Progress;
use crate::logic::bindings::detached;

pub(super) use agents::Services;
pub(super) use lists::length_of;
pub(super) use plans::{label_of, with_label, without_sources};
pub(super) use system::Random;

pub struct Action {
    name: &'static str,
    kind: Kind,
    code: Code,
}

#[derive(Clone, Copy)]
enum Code {
    Test(fn(&[Value], &mut Cx) -> Result<bool>),
    Search(fn(&[Value], &mut Cx, Then) -> Result<bool>),
    Wait(fn(&[Value], &mut Cx) -> Result<Progress>),
}

/// What must be seen to before an action runs.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Plain,
    /// It looks at the agent's intentions, so their goals need frames.
    Reflective,
    /// It makes a collection, which a waiting formula could see change.
    Collecting,
}

impl Action {
    #[inline(always)]
    fn prepare(&self, cx: &mut Cx) {
        match self.kind {
            Kind::Plain => {}
            Kind::Reflective => cx.make_frames(),
            Kind::Collecting => cx.state.has_collections = true,
        }
    }

    fn call(&self, args: &[Value]) -> Value {
        build(Form::Action, self.name.into(), args.iter().cloned())
    }
}

/// As a step that may wait.
pub fn start(action: &Action, args: &[Value], cx: &mut Cx) -> Result<Progress> {
    action.prepare(cx);
    let holds = match action.code {
        Code::Test(test) => test(args, cx),
        Code::Search(search) => search(args, cx, &mut |_| Ok(true)),
        Code::Wait(start) => {
            return start(args, cx)
                .map_err(|error| with_error_code(error, "ia_failed", &action.call(args), cx));
        }
    };
    match holds {
        Ok(true) => {}
        Ok(false) => fail(Failure::Action, &action.call(args), cx)?,
        Err(error) => return Err(with_error_code(error, "unknown", &action.call(args), cx)),
    }
    Ok(Progress::Done)
}

/// As a step.
pub fn run(action: &Action, args: &[Value], cx: &mut Cx) -> Result<()> {
    start(action, args, cx).map(|progress| debug_assert!(progress == Progress::Done))
}

/// As part of a query, where an action that goes wrong is reported and has no solution.
pub fn attempt(action: &Action, args: &[Value], cx: &mut Cx) -> Result<bool> {
    let Code::Test(test) = action.code else { return search(action, args, cx, &mut |_| Ok(true)) };
    check_trial_of(action.name, cx)?;
    action.prepare(cx);
    let was_querying = std::mem::replace(&mut cx.state.is_querying, true);
    let holds = test(args, cx);
    cx.state.is_querying = was_querying;
    holds.or_else(|error| warn_and_fail(action.name, error, cx))
}

pub fn search(action: &Action, args: &[Value], cx: &mut Cx, then: Then) -> Result<bool> {
    check_trial_of(action.name, cx)?;
    action.prepare(cx);
    let mut is_inside = false;
    let found = match action.code {
        Code::Test(_) => return cx.try_to(|cx| Ok(attempt(action, args, cx)? && then(cx)?)),
        Code::Wait(_) => fail!("it can only be a step of a plan"),
        Code::Search(search) => search(args, cx, &mut |cx| {
            cx.check().and_then(|()| then(cx)).inspect_err(|_| is_inside = true)
        }),
    };
    found
        .or_else(|error| if is_inside { Err(error) } else { warn_and_fail(action.name, error, cx) })
}

/// The arguments of an action that is a term, as compiled code would have given them.
fn prepared(position: usize, args: &[Value], cx: &mut Cx) -> Result<Items> {
    let action = &ACTIONS[position];
    if let Some(refusal) = action.refusal(args.len()) {
        return Err(error("wrong_arguments", refusal));
    }
    let prepare =
        |arg: &Value| if action.mode == Mode::Query { Ok(arg.clone()) } else { resolve(arg, cx) };
    let no_names = matches!(action.name, ".puts" | ".print_unifier").then_some(Ok(Value::Nil));
    args.iter().map(prepare).chain(no_names).collect()
}

pub(super) fn start_written(position: usize, args: &[Value], cx: &mut Cx) -> Result<Progress> {
    let action = table::at(position);
    start(
        action,
        &prepared(position, args, cx)
            .map_err(|error| with_error_code(error, "ia_failed", &action.call(args), cx))?,
        cx,
    )
}

pub(super) fn search_written(
    position: usize,
    args: &[Value],
    cx: &mut Cx,
    then: Then,
) -> Result<bool> {
    match prepared(position, args, cx) {
        Ok(args) => search(table::at(position), &args, cx, then),
        Err(error) => warn_and_fail(ACTIONS[position].name, error, cx),
    }
}

/// Goes on for each candidate that unifies with the pattern.
fn offer(
    pattern: &Value,
    candidates: impl IntoIterator<Item = Value>,
    cx: &mut Cx,
    then: Then,
) -> Result<bool> {
    for candidate in candidates {
        if cx.try_to(|cx| Ok(unify(pattern, &candidate, cx)? && then(cx)?))? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// As `offer`, for candidates whose variables belong to no intention, or to another.
fn offer_foreign(
    pattern: &Value,
    candidates: impl IntoIterator<Item = Value>,
    cx: &mut Cx,
    then: Then,
) -> Result<bool> {
    for candidate in candidates {
        if cx.try_to(|cx| Ok(unify(pattern, &foreign(&candidate, cx), cx)? && then(cx)?))? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// A copy with new variables.
fn foreign(term: &Value, cx: &mut Cx) -> Value {
    cx.store().import(&detached(term))
}

fn whole(term: &Value) -> Result<i64> {
    term.to_double().map(|x| x as i64)
}

fn count(n: usize) -> Value {
    Value::Int(n as i64)
}
