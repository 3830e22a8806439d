//! Actions that end, suspend and resume goals and intentions.

use std::rc::Rc;

use bdi_syntax::ir::{Form, Trigger};

use super::foreign;
use crate::data::error::Result;
use crate::data::term::forms::{part, steps_of};
use crate::data::term::{Literal, identical};
use crate::data::value::Value;
use crate::kernel::machine::Progress;
use crate::languages::asl::Cx;
use crate::languages::asl::failure::{Interruption, bare, error};
use crate::languages::asl::goal_states::announce;

use crate::languages::asl::mind::Event;
use crate::languages::asl::parked::{Parked, Place};
use crate::languages::asl::terms::build::event;
use crate::languages::asl::terms::clipped;
use crate::languages::asl::terms::unify::unify;
use crate::languages::asl::waiting::{Alarm, Reason};
use crate::text;

/// The goals that an action is about.
#[derive(Clone, Copy)]
pub(in crate::languages::asl) enum Goals<'a> {
    Like(&'a Value),
    /// One goal, as a term and by its address.
    Exactly(&'a Value, *const Literal),
}

impl Goals<'_> {
    #[inline]
    fn may_have(self, goal: &Literal) -> bool {
        match self {
            Self::Like(pattern) => may_match(pattern, goal),
            Self::Exactly(_, wanted) => std::ptr::eq(goal, wanted),
        }
    }

    fn has(self, goal: &Literal, cx: &mut Cx) -> Result<bool> {
        match self {
            _ if !self.may_have(goal) => Ok(false),
            Self::Like(pattern) if !is_exactly(pattern, goal) => {
                cx.would_hold(|cx| unify(pattern, &foreign(&event(goal), cx), cx))
            }
            _ => Ok(true),
        }
    }
}

fn is_settled(term: &Value) -> bool {
    term.is_ground() && term.is_plain()
}

/// False if it is plain to see that they don't unify.
#[inline]
pub(super) fn may_match(pattern: &Value, goal: &Literal) -> bool {
    let may_agree = |(a, b)| !(is_settled(a) && is_settled(b)) || identical(a, b);
    pattern.as_literal().is_none_or(|(name, args)| {
        identical(name, &goal.name)
            && args.len() == goal.args.len()
            && args.iter().zip(goal.args()).all(may_agree)
    })
}

/// Whether a goal that may match does so with nothing to bind.
pub(super) fn is_exactly(pattern: &Value, goal: &Literal) -> bool {
    is_settled(pattern)
        && pattern.as_literal().is_some()
        && goal.args.iter().all(is_settled)
        && goal.notes.0.is_ground()
}

fn like(pattern: &Value) -> Result<Goals<'_>> {
    if pattern.as_literal().is_none()
        && !pattern.is_variable()
        && pattern.form() != Some(Form::Qualified)
    {
        return Err(pattern.is_no("a goal"));
    }
    Ok(Goals::Like(pattern))
}

/// The id of each intention that pursues such a goal, and the depth of its lowest.
fn pursuers(wanted: Goals, cx: &mut Cx) -> Result<Vec<(u32, usize)>> {
    let (Goals::Like(pattern) | Goals::Exactly(pattern, _)) = wanted;
    let mut goals = Vec::new();
    cx.each_goal(pattern, &mut |intention, depth, goal| {
        if wanted.may_have(goal) {
            goals.push((intention.id, depth, goal.clone()));
        }
    });
    let mut found: Vec<(u32, usize)> = Vec::new();
    for (id, depth, goal) in goals {
        if found.last().is_none_or(|(last, _)| *last != id) && wanted.has(&goal, cx)? {
            found.push((id, depth));
        }
    }
    Ok(found)
}

/// Takes out the events for such a goal, which have no plan yet.
fn take_goal_events(wanted: Goals, cx: &mut Cx) -> Result<Vec<Event>> {
    let is_possible =
        |event: &&Event| event.trigger == Trigger::Achieve && wanted.may_have(&event.literal);
    let goals: Vec<_> =
        cx.state.mind.all_events().filter(is_possible).map(|event| event.literal.clone()).collect();
    let mut taken = Vec::new();
    for goal in goals {
        if wanted.has(&goal, cx)? {
            taken.extend(cx.state.mind.take_event(|event| Rc::ptr_eq(&event.literal, &goal)));
        }
    }
    Ok(taken)
}

/// Ends a goal of an intention that is not running: it succeeds, or fails with this kind of error.
pub(in crate::languages::asl) fn end_goal(
    id: u32,
    depth: usize,
    failure: Option<&'static str>,
    cx: &mut Cx,
) {
    let Some((mut intention, _)) = cx.state.mind.take_intention(id) else { return };
    intention.is_suspended = false;
    intention.extra.iter_mut().for_each(|extra| extra.answer = None);
    drop_subplans(id, depth, cx);
    cx.on_another_intention(|cx| {
        cx.state.attach(intention);
        match failure {
            Some(kind) => cx.fail_at(depth, kind),
            None if cx.succeed_at(depth) && cx.state.intention.frames.is_empty() => cx.finish(),
            None => cx.wake_running(None),
        }
    });
}

/// Drops the intentions that events have started within the goals from this depth on.
fn drop_subplans(id: u32, depth: usize, cx: &mut Cx) {
    if !cx.state.mind.library.has_scopes
        && !cx.state.mind.rare.as_ref().is_some_and(|rare| rare.has_scopes)
    {
        return;
    }
    let is_within = |extra: &crate::languages::asl::intention::Extra| {
        extra.scope.as_ref().is_some_and(|scope| scope.owner.0 == id && scope.owner.1 >= depth)
    };
    let within: Vec<_> = cx
        .state
        .mind
        .intentions()
        .filter(|(other, _)| other.extra.as_deref().is_some_and(is_within))
        .map(|(other, _)| other.id)
        .collect();
    drop_intentions(within, cx);
}

pub(in crate::languages::asl) fn end_goals(
    wanted: Goals,
    failure: Option<&'static str>,
    cx: &mut Cx,
) -> Result<()> {
    let (running, mut own) = (cx.state.intention.id, None);
    for (id, depth) in pursuers(wanted, cx)? {
        if id == running { own = Some(depth) } else { end_goal(id, depth, failure, cx) }
    }
    for Event { trigger, literal, intention } in take_goal_events(wanted, cx)? {
        cx.on_another_intention(|cx| {
            match intention {
                Some(intention) => cx.state.attach(intention),
                None => {
                    cx.store().reserve(literal.variable_count());
                    cx.state.intention.prepare_call();
                }
            }
            if let Some(kind) = failure {
                let failed = Err(error(
                    kind,
                    format_args!("the goal {} was made to fail", clipped(&bare(&literal))),
                ));
                cx.lack_plan(trigger, literal, failed);
            } else {
                ["achieved", "finished"]
                    .into_iter()
                    .for_each(|state| announce(trigger, &literal, state, None, cx));
                if !cx.state.intention.frames.is_empty() {
                    cx.wake_running(None);
                }
            }
        });
    }
    own.map_or(Ok(()), |depth| {
        Err(cx.interrupt(if failure.is_some() {
            Interruption::Fail(depth)
        } else {
            Interruption::Succeed(depth)
        }))
    })
}

/// The running intention is spared.
fn drop_intentions(ids: impl IntoIterator<Item = u32>, cx: &mut Cx) {
    for id in ids {
        if let Some((intention, _)) = cx.state.mind.take_intention(id) {
            cx.discard(intention);
        }
    }
}

/// As `drop_intentions`, but the running one is dropped too if it is among them.
fn drop_any(ids: Vec<u32>, cx: &mut Cx) -> Result<()> {
    let drops_itself = ids.contains(&cx.state.intention.id);
    drop_intentions(ids, cx);
    if drops_itself { Err(cx.interrupt(Interruption::Drop)) } else { Ok(()) }
}

fn drop_events(goal: &Value, cx: &mut Cx) -> Result<()> {
    for Event { trigger, literal, intention } in take_goal_events(like(goal)?, cx)? {
        ["dropped", "finished"]
            .into_iter()
            .for_each(|state| announce(trigger, &literal, state, None, cx));
        intention.into_iter().for_each(|intention| cx.discard(intention));
    }
    Ok(())
}

fn drop_pursuers(goal: &Value, cx: &mut Cx) -> Result<()> {
    let ids = pursuers(like(goal)?, cx)?.into_iter().map(|(id, _)| id).collect();
    drop_any(ids, cx)
}

pub(in crate::languages::asl) fn drop_desires(goal: &Value, cx: &mut Cx) -> Result<()> {
    drop_events(goal, cx)?;
    drop_pursuers(goal, cx)
}

pub fn succeed_goal(args: &[Value], cx: &mut Cx) -> Result<bool> {
    end_goals(like(&args[0])?, None, cx).map(|()| true)
}

pub fn fail_goal(args: &[Value], cx: &mut Cx) -> Result<bool> {
    end_goals(like(&args[0])?, Some("drop_by_fail_goal"), cx).map(|()| true)
}

/// Ends a goal of this intention, or the goal that it has been started within.
pub fn done(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let running = &cx.state.intention;
    let (id, within) = (
        running.id,
        running.extra.as_ref().and_then(|extra| extra.scope.as_ref()).map(|scope| scope.owner),
    );
    let top =
        running.frames.iter().rposition(|frame| frame.trigger.is_some()).map(|depth| (id, depth));
    let goal = match args.first() {
        Some(goal) => pursuers(like(goal)?, cx)?.into_iter().find(|&(pursuer, _)| {
            pursuer == id || within.is_some_and(|(owner, _)| owner == pursuer)
        }),
        None => within.or(top),
    };
    match goal {
        Some((pursuer, depth)) if pursuer == id => {
            drop_subplans(id, depth, cx);
            Err(cx.interrupt(Interruption::Succeed(depth)))
        }
        Some((pursuer, depth)) => {
            end_goal(pursuer, depth, None, cx);
            Err(cx.interrupt(Interruption::Vanish))
        }
        None => Ok(true),
    }
}

pub fn drop_intention(args: &[Value], cx: &mut Cx) -> Result<bool> {
    match args.first() {
        Some(goal) => drop_pursuers(goal, cx).map(|()| true),
        None => Err(cx.interrupt(Interruption::Drop)),
    }
}

pub fn drop_desire(args: &[Value], cx: &mut Cx) -> Result<bool> {
    args.first().map(|goal| drop_events(goal, cx)).transpose()?;
    drop_intention(args, cx)
}

pub fn drop_event(args: &[Value], cx: &mut Cx) -> Result<bool> {
    drop_events(&args[0], cx).map(|()| true)
}

/// Drops each intention whose top plan has the goal as a step.
pub fn drop_future_intention(args: &[Value], cx: &mut Cx) -> Result<bool> {
    drop_events(&args[0], cx)?;
    let tops: Vec<_> = cx
        .all_intentions(None)
        .filter_map(|(intention, _)| Some((intention.id, intention.frames.last()?.plan.term())))
        .collect();
    let mut ids = Vec::new();
    for (id, plan) in tops {
        for step in steps_of(part(&plan, 3)) {
            if let Some((Form::Step, "!" | "!!", [goal])) = step.formed()
                && cx.would_hold(|cx| unify(&foreign(goal, cx), &args[0], cx))?
            {
                ids.push(id);
            }
        }
    }
    drop_any(ids, cx).map(|()| true)
}

pub fn drop_all_intentions(_: &[Value], cx: &mut Cx) -> Result<bool> {
    let ids: Vec<_> = cx.state.mind.intentions().map(|(intention, _)| intention.id).collect();
    drop_intentions(ids, cx);
    cx.state.mind.rare().alarms.retain(|_, alarm| !matches!(alarm, Alarm::Event(..)));
    Ok(true)
}

/// The events that tell of the goals which have just been dropped are kept.
pub fn drop_all_desires(args: &[Value], cx: &mut Cx) -> Result<bool> {
    cx.state
        .mind
        .events
        .retain(|event| event.intention.is_some() || event.trigger >= Trigger::AchieveState);
    cx.state.mind.rare().suspended_events.retain(|event| event.intention.is_some());
    drop_all_intentions(args, cx)
}

pub fn drop_all_events(_: &[Value], cx: &mut Cx) -> Result<bool> {
    cx.state.mind.events.clear();
    cx.state.mind.rare().suspended_events.clear();
    Ok(true)
}

pub fn suspend(args: &[Value], cx: &mut Cx) -> Result<Progress> {
    let mut suspends_itself = args.is_empty();
    if let Some(goal) = args.first() {
        let (wanted, reason) = (like(goal)?, Some(Reason::Suspended.term(0)));
        let mut events = take_goal_events(wanted, cx)?;
        events.iter().for_each(|event| {
            announce(event.trigger, &event.literal, "suspended", reason.clone(), cx)
        });
        for (id, _) in pursuers(wanted, cx)? {
            let mind = &mut cx.state.mind;
            suspends_itself |= id == cx.state.intention.id;
            let key = mind.rare().key_of(id);
            let top = mind
                .intentions_among(Some(key.as_slice()))
                .find(|(intention, _)| intention.id == id)
                .and_then(|(intention, _)| intention.frames.last())
                .map(|top| top.literal.clone());
            if let Some(parked) = key.and_then(|key| mind.rare().waiting.get_mut(&key)) {
                parked.intention.is_suspended = true;
            } else if let Some((mut intention, posted)) = mind.take_intention(id) {
                intention.is_suspended = true;
                match posted {
                    Some((trigger, literal)) => {
                        events.push(Event { trigger, literal, intention: Some(intention) })
                    }
                    None => {
                        let key = cx.next_number();
                        cx.state
                            .mind
                            .put_away(key, Parked { intention, reason: Reason::Suspended });
                    }
                }
            }
            top.into_iter().for_each(|goal| {
                announce(Trigger::Achieve, &goal, "suspended", reason.clone(), cx)
            });
        }
        events
            .iter_mut()
            .flat_map(|event| &mut event.intention)
            .for_each(|intention| intention.is_suspended = true);
        cx.state.mind.rare().suspended_events.extend(events);
    }
    if !suspends_itself {
        return Ok(Progress::Done);
    }
    (cx.state.intention.is_suspended, cx.state.intention.is_woken) = (true, true);
    let key = cx.next_number();
    cx.wait_for(key, Reason::Suspended, None)
}

/// The first suspended goal that fits binds the pattern, so `.resume(job(_))` lets one of a queue go on.
pub fn resume(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let keys = cx.state.mind.waiting_for_goal(&args[0]);
    let parked = cx.state.mind.intentions_among(keys.as_deref());
    let parked = parked
        .filter(|(intention, place)| intention.is_suspended && matches!(place, Place::Waiting(_)));
    let goals = parked.flat_map(|(intention, _)| intention.goals()).map(|(_, goal)| goal);
    for goal in goals.filter(|goal| may_match(&args[0], goal)).cloned().collect::<Vec<_>>() {
        if cx.try_to(|cx| unify(&args[0], &foreign(&event(&goal), cx), cx))? {
            break;
        }
    }
    let (wanted, reason) = (like(&args[0])?, Some(text!("resume_ia")));
    let ids: Vec<_> = pursuers(wanted, cx)?.into_iter().map(|(id, _)| id).collect();
    let rare = cx.state.mind.rare();
    let resumed = ids.iter().filter_map(|&id| {
        let key = rare.key_of(id)?;
        let Parked { intention, reason } = rare.waiting.get_mut(&key)?;
        std::mem::take(&mut intention.is_suspended).then(|| {
            (
                key,
                intention.frames.last().map(|top| top.literal.clone()),
                (!matches!(reason, Reason::Suspended)).then(|| reason.term(intention.id)),
            )
        })
    });
    for (key, top, still_waiting) in resumed.collect::<Vec<_>>() {
        if let Some(goal) = top {
            announce(Trigger::Achieve, &goal, "resumed", reason.clone(), cx);
            announce(
                Trigger::Achieve,
                &goal,
                if still_waiting.is_some() { "waiting" } else { "executing" },
                still_waiting.clone(),
                cx,
            );
        }
        if let Some(parked) = still_waiting.is_none().then(|| cx.state.mind.unpark(key)).flatten() {
            cx.state.mind.make_ready(parked.intention);
        }
    }
    for mut event in std::mem::take(&mut cx.state.mind.rare().suspended_events) {
        if event.intention.as_ref().is_some_and(|intention| ids.contains(&intention.id))
            || wanted.has(&event.literal, cx)?
        {
            event.intention.iter_mut().for_each(|intention| intention.is_suspended = false);
            announce(event.trigger, &event.literal, "resumed", reason.clone(), cx);
            cx.state.mind.events.push_back(event);
        } else {
            cx.state.mind.rare().suspended_events.push(event);
        }
    }
    Ok(true)
}
