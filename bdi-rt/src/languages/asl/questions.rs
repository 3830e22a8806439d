//! A question is answered on the spot, where no program could tell that it has not been sent.
//!
//! The receiver's beliefs are tried ahead of its turn. Whatever would have an effect, such as most
//! internal actions, ends that trial with `Cause::NeedsTurn`, and the message goes after all.

use bdi_syntax::ir::{Form, Trigger};

use super::Cx;
use super::actions;
use super::failure::with_error_code;
use super::mail::Question;
use super::mind::Mind;
use super::queries::{each_fact, query};
use super::terms::build::event;
use super::terms::store::resolve;
use super::terms::unify::unify;
use crate::data::error::{Cause, Error, Result};
use crate::data::term::forms::{build, structure};
use crate::data::term::{ANY, Literal, identical, literal};
use crate::data::value::{Items, SELF, Value, items_of};
use crate::kernel::machine::Progress;
use crate::text;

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
    if cx.state.is_trial && !is_without_effect(action) { check_trial(cx) } else { Ok(()) }
}

pub(super) fn is_without_effect(action: &str) -> bool {
    WITHOUT_EFFECT.contains(&action)
}

/// `.send(To, askOne, Question, Answer)`, where both are written out with the same name and arity.
#[inline(never)]
pub fn ask(
    receiver: &Value,
    name: Value,
    question: &[Value],
    wanted: &[Value],
    cx: &mut Cx,
) -> Result<Progress> {
    let [whole_question, whole_wanted] =
        [question, wanted].map(|args| || structure(name.clone(), args));
    let written = || [receiver.clone(), text!("askOne"), whole_question(), whole_wanted()];
    let given = match ask_at_once(receiver, &name, question, cx) {
        Ok(None) => return actions::start(actions::table::SEND, &written(), cx),
        Ok(Some(answer)) => answer.give(Some(wanted), whole_wanted, cx),
        Err(error) => Err(error),
    };
    given.map(|()| Progress::Done).map_err(|error| {
        with_error_code(error, "ia_failed", &build(Form::Action, text!(".send"), written()), cx)
    })
}

/// What an agent has answered on the spot.
pub(super) struct Answer {
    /// `None` if it does not hold.
    fact: Option<Literal>,
    giver: usize,
}

impl Answer {
    /// Unifies it with the last argument of `.send`. That has these `parts`, if it is a plain
    /// literal with the name of the question, which has no use for the source.
    #[inline(always)]
    pub fn give(
        self,
        parts: Option<&[Value]>,
        wanted: impl FnOnce() -> Value,
        cx: &mut Cx,
    ) -> Result<()> {
        let answer = match self.fact {
            Some(mut fact) => {
                if let Some(parts) = parts.filter(|parts| parts.len() == fact.args.len())
                    && cx.try_to(|cx| {
                        let mut pairs = parts.iter().zip(fact.args());
                        pairs
                            .try_fold(true, |agree, (part, arg)| Ok(agree && unify(part, arg, cx)?))
                    })?
                {
                    return Ok(());
                }
                fact.notes.0 = cx.directory.agents[self.giver].name.clone();
                event(&fact)
            }
            None => super::terms::FALSE,
        };
        Question { performative: Value::None, answer: wanted(), gathered: None }.give(&answer, cx)
    }
}

/// The answer to an `askOne`, if a belief of the receiver's own gives it. Else the message must go.
#[inline(always)]
pub(super) fn ask_at_once(
    receiver: &Value,
    name: &Value,
    args: &[Value],
    cx: &mut Cx,
) -> Result<Option<Answer>> {
    let Mind { is_watched, library, .. } = &*cx.state.mind;
    let is_free = cx.may_skip_round_trip()
        && cx.has_nothing_queued()
        && !(is_watched | library.handles_states | library.has_scopes | library.handles_rest)
        && are_simple(args);
    let is_idle = |position: usize| {
        position != cx.current
            && cx.takes_plain_mail(position)
            && cx.state.mind_at(position).is_some_and(|mind| {
                !mind.has_work()
                    && !mind.is_blocked
                    && !mind.is_watched
                    && !mind.library.handles_rest
            })
    };
    let Some(giver) = cx.position_of(receiver).filter(|&position| is_free && is_idle(position))
    else {
        return Ok(None);
    };
    let mut pattern = literal(
        name.clone(),
        args.iter().map(|arg| if arg.is_ground() { arg.clone() } else { ANY }),
    );
    // A trial can't look at intentions, so it borrows the asker's variables.
    let (asker, mark) = (std::mem::replace(&mut cx.current, giver), cx.store().mark());
    cx.state.is_trial = true;
    cx.hold(giver);
    let answer = answer_from_own(&mut pattern, cx);
    cx.hold(asker);
    cx.store().undo(mark);
    (cx.current, cx.state.is_trial) = (asker, false);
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
    Ok(Some(Answer { fact: holds.then_some(pattern), giver }))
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
        _ => arg.is_ground() && arg.is_plain(),
    })
}
