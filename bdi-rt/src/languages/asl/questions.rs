//! A question is answered on the spot, where no program could tell that it has not been sent.
//!
//! The receiver's beliefs are tried ahead of its turn. Whatever would have an effect, such as most
//! internal actions, ends that trial with `Cause::NeedsTurn`, and the message goes after all.

use bdi_syntax::ir::{Form, Trigger};

use super::Cx;
use super::queries::{each_fact, query};
use super::terms::build::event;
use super::terms::store::resolve;
use super::terms::unify::unify;
use crate::data::error::{Cause, Error, Result};
use crate::data::term::{ANY, Literal, identical, literal, parts};
use crate::data::value::{Items, SELF, Value, items_of};

/// The internal actions that a trial may run.
const WITHOUT_EFFECT: [&str; 22] = [
    ".atom",
    ".concat",
    ".delete",
    ".difference",
    ".empty",
    ".ground",
    ".intersection",
    ".length",
    ".list",
    ".literal",
    ".max",
    ".member",
    ".min",
    ".my_name",
    ".nth",
    ".number",
    ".range",
    ".reverse",
    ".sort",
    ".string",
    ".substring",
    ".union",
];

/// Called before something that has an effect.
#[inline(always)]
pub(super) fn check_trial(cx: &Cx) -> Result<()> {
    if cx.state.is_trial { Err(Error::of(Cause::NeedsTurn, "")) } else { Ok(()) }
}

/// Called before an internal action.
#[inline(always)]
pub(super) fn check_trial_of(action: &str, cx: &Cx) -> Result<()> {
    if cx.state.is_trial && !WITHOUT_EFFECT.contains(&action) { check_trial(cx) } else { Ok(()) }
}

/// The answer to an `askOne`, if a belief of the receiver's own gives it. Else the message must go.
/// An answer that is `None` has been unified with `wanted` already.
pub(super) fn ask_at_once(
    receiver: &Value,
    question: &Value,
    wanted: &Value,
    cx: &mut Cx,
) -> Result<Option<Option<Value>>> {
    let is_idle = |position: &usize| {
        cx.state
            .mind_at(*position)
            .is_some_and(|mind| !mind.has_work() && !mind.is_blocked && !mind.library.handles_rest)
    };
    let position = cx
        .position_of(receiver)
        .filter(|&position| position != cx.current && cx.takes_plain_mail(position))
        .filter(is_idle);
    let is_free = cx.may_skip_round_trip()
        && cx.has_nothing_queued()
        && cx.is_plain()
        && !cx.state.mind.library.handles_rest
        && question.is_plain();
    let Some(position) = position.filter(|_| is_free) else { return Ok(None) };
    let Some((name, args)) = question.as_literal().filter(|(_, args)| are_simple(args)) else {
        return Ok(None);
    };
    let mut pattern = literal(
        name.clone(),
        args.iter().map(|arg| if arg.is_ground() { arg.clone() } else { ANY }),
    );
    cx.state.is_trial = true;
    let answer = cx.in_agent(position, |cx| answer_from_own(&mut pattern, cx));
    cx.state.is_trial = false;
    let holds = match answer.map_err(Error::take) {
        Ok(Some(holds)) => holds,
        Err(fault) if fault.cause == Cause::Halt => return Err(fault.raise()),
        // The receiver meets any error again in its own turn.
        _ => return Ok(None),
    };
    // The question and its reply each take a number. The step after an answer is in the cycle that reads it.
    cx.last_number = cx.last_number.wrapping_add(2);
    cx.skip_round_trip();
    cx.state.is_resuming = true;
    if !holds {
        return Ok(Some(Some(super::terms::FALSE)));
    }
    // A literal with no annotations has no use for the source.
    if let Some(parts) = parts(wanted, name.clone())
        .filter(|parts| parts.len() == args.len() && wanted.form() == Some(Form::Structure))
        && cx.try_to(|cx| {
            parts
                .iter()
                .zip(pattern.args())
                .try_fold(true, |agree, (part, arg)| Ok(agree && unify(part, arg, cx)?))
        })?
    {
        return Ok(Some(None));
    }
    pattern.notes.0 = cx.directory.agents[position].name.clone();
    Ok(Some(Some(event(&pattern))))
}

/// Whether a query holds, in which case it gets the values of the first solution. There is no
/// answer here if annotations or variables would have to go with it.
fn answer_from_own(pattern: &mut Literal, cx: &mut Cx) -> Result<Option<bool>> {
    let Some(position) = cx.state.mind.beliefs.find(&pattern.name, pattern.args.len()) else {
        return Ok(None);
    };
    let (table, mut found) = (&cx.state.mind.beliefs.tables[position], None::<Items>);
    if table.rules().is_empty() && !table.is_loose() {
        each_fact(
            position,
            pattern,
            &mut |row, cx| {
                let table = &cx.state.mind.beliefs.tables[position];
                found = identical(table.held_notes(row), &SELF)
                    .then(|| items_of(table.args(row).iter().cloned()));
                Ok(true)
            },
            cx,
        )?;
    } else if table.row_count() == 0
        && !cx.state.mind.library.may_have(Trigger::Test, &pattern.name)
        && table.rules().iter().all(|(_, rule)| identical(&rule.notes.0, &SELF))
        && !query(pattern, cx, &mut |row, cx| {
            let values = found.insert(Items::new());
            row.iter()
                .try_for_each(|arg| resolve(arg, cx).map(|value| values.push(value)))
                .map(|()| true)
        })?
    {
        return Ok(Some(false));
    }
    Ok(found.filter(|args| args.iter().all(Value::is_ground)).map(|args| {
        pattern.args = args;
        true
    }))
}

/// Whether each is ground, or a variable that stands only once.
fn are_simple(args: &[Value]) -> bool {
    args.iter().enumerate().all(|(position, arg)| match arg {
        Value::Var(_) => !args[..position].iter().any(|other| identical(arg, other)),
        _ => arg.is_ground(),
    })
}
