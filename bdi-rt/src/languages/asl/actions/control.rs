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
use crate::languages::asl::mind::Event;
use crate::languages::asl::terms::build::event;
use crate::languages::asl::terms::clipped;
use crate::languages::asl::terms::unify::unify;
use crate::languages::asl::waiting::{Alarm, Parked, Reason};
use crate::text;

type Selector<'a> = &'a dyn Fn(&Literal, &mut Cx) -> Result<bool>;

fn like(pattern: &Value) -> Result<impl Fn(&Literal, &mut Cx) -> Result<bool>> {
    if pattern.as_literal().is_none()
        && !pattern.is_variable()
        && pattern.form() != Some(Form::Qualified)
    {
        return Err(pattern.is_no("a goal"));
    }
    Ok(|goal: &Literal, cx: &mut Cx| {
        let may_match = pattern.as_literal().is_none_or(|(name, _)| identical(name, &goal.name));
        Ok(may_match && cx.would_hold(|cx| unify(pattern, &foreign(&event(goal), cx), cx))?)
    })
}

impl Cx<'_> {
    /// The id of each intention that pursues such a goal, and the depth of its lowest.
    fn pursuers(&mut self, selects: Selector) -> Result<Vec<(u32, usize)>> {
        let goals = self.all_intentions().flat_map(|(intention, _)| {
            let frames = intention
                .frames
                .iter()
                .enumerate()
                .filter(|(_, frame)| frame.trigger == Some(Trigger::Achieve));
            frames.map(|(depth, frame)| (intention.id, depth, frame.literal.clone()))
        });
        let mut found: Vec<(u32, usize)> = Vec::new();
        for (id, depth, goal) in goals.collect::<Vec<_>>() {
            if found.last().is_none_or(|(last, _)| *last != id) && selects(&goal, self)? {
                found.push((id, depth));
            }
        }
        Ok(found)
    }

    /// Takes out the events for such a goal, which have no plan yet.
    fn take_goal_events(&mut self, selects: Selector) -> Result<Vec<Event>> {
        let goals: Vec<_> = self
            .state
            .mind
            .all_events()
            .filter(|event| event.trigger == Trigger::Achieve)
            .map(|event| event.literal.clone())
            .collect();
        let mut taken = Vec::new();
        for goal in goals {
            if selects(&goal, self)? {
                taken.extend(self.state.mind.take_event(|event| Rc::ptr_eq(&event.literal, &goal)));
            }
        }
        Ok(taken)
    }

    /// Ends a goal of an intention that is not running: it succeeds, or fails with this kind of error.
    pub(in crate::languages::asl) fn end_goal(
        &mut self,
        id: u32,
        depth: usize,
        failure: Option<&'static str>,
    ) {
        let Some((mut intention, _)) = self.state.mind.take_intention(id) else { return };
        intention.is_suspended = false;
        intention.extra.iter_mut().for_each(|extra| extra.answer = None);
        self.drop_subplans(id, depth);
        self.on_another_intention(|cx| {
            cx.state.attach(intention);
            match failure {
                Some(kind) => cx.fail_at(depth, kind),
                None if cx.succeed_at(depth) && cx.state.intention.frames.is_empty() => cx.finish(),
                None => cx.wake_running(None),
            }
        });
    }

    /// Drops the intentions that events have started within the goals from this depth on.
    fn drop_subplans(&mut self, id: u32, depth: usize) {
        let is_within = |extra: &crate::languages::asl::intention::Extra| {
            extra.scope.as_ref().is_some_and(|scope| scope.owner.0 == id && scope.owner.1 >= depth)
        };
        let within: Vec<_> = self
            .state
            .mind
            .intentions()
            .filter(|(other, _)| other.extra.as_deref().is_some_and(is_within))
            .map(|(other, _)| other.id)
            .collect();
        self.drop_intentions(within);
    }

    pub(in crate::languages::asl) fn end_goals(
        &mut self,
        selects: Selector,
        failure: Option<&'static str>,
    ) -> Result<()> {
        let (running, mut own) = (self.state.intention.id, None);
        for (id, depth) in self.pursuers(selects)? {
            if id == running { own = Some(depth) } else { self.end_goal(id, depth, failure) }
        }
        for Event { trigger, literal, intention } in self.take_goal_events(selects)? {
            self.on_another_intention(|cx| {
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
                        .for_each(|state| cx.announce(trigger, &literal, state, None));
                    if !cx.state.intention.frames.is_empty() {
                        cx.wake_running(None);
                    }
                }
            });
        }
        own.map_or(Ok(()), |depth| {
            Err(self.interrupt(if failure.is_some() {
                Interruption::Fail(depth)
            } else {
                Interruption::Succeed(depth)
            }))
        })
    }

    /// The running intention is spared.
    fn drop_intentions(&mut self, ids: impl IntoIterator<Item = u32>) {
        for id in ids {
            if let Some((intention, _)) = self.state.mind.take_intention(id) {
                self.discard(*intention);
            }
        }
    }

    /// As `drop_intentions`, but the running one is dropped too if it is among them.
    fn drop_any(&mut self, ids: Vec<u32>) -> Result<()> {
        let drops_itself = ids.contains(&self.state.intention.id);
        self.drop_intentions(ids);
        if drops_itself { Err(self.interrupt(Interruption::Drop)) } else { Ok(()) }
    }

    fn drop_events(&mut self, goal: &Value) -> Result<()> {
        for Event { trigger, literal, intention } in self.take_goal_events(&like(goal)?)? {
            ["dropped", "finished"]
                .into_iter()
                .for_each(|state| self.announce(trigger, &literal, state, None));
            intention.into_iter().for_each(|intention| self.discard(*intention));
        }
        Ok(())
    }

    fn drop_pursuers(&mut self, goal: &Value) -> Result<()> {
        let ids = self.pursuers(&like(goal)?)?.into_iter().map(|(id, _)| id).collect();
        self.drop_any(ids)
    }

    pub(in crate::languages::asl) fn drop_desires(&mut self, goal: &Value) -> Result<()> {
        self.drop_events(goal)?;
        self.drop_pursuers(goal)
    }
}

pub fn succeed_goal(args: &[Value], cx: &mut Cx) -> Result<bool> {
    cx.end_goals(&like(&args[0])?, None).map(|()| true)
}

pub fn fail_goal(args: &[Value], cx: &mut Cx) -> Result<bool> {
    cx.end_goals(&like(&args[0])?, Some("drop_by_fail_goal")).map(|()| true)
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
        Some(goal) => cx.pursuers(&like(goal)?)?.into_iter().find(|&(pursuer, _)| {
            pursuer == id || within.is_some_and(|(owner, _)| owner == pursuer)
        }),
        None => within.or(top),
    };
    match goal {
        Some((pursuer, depth)) if pursuer == id => {
            cx.drop_subplans(id, depth);
            Err(cx.interrupt(Interruption::Succeed(depth)))
        }
        Some((pursuer, depth)) => {
            cx.end_goal(pursuer, depth, None);
            Err(cx.interrupt(Interruption::Vanish))
        }
        None => Ok(true),
    }
}

pub fn drop_intention(args: &[Value], cx: &mut Cx) -> Result<bool> {
    match args.first() {
        Some(goal) => cx.drop_pursuers(goal).map(|()| true),
        None => Err(cx.interrupt(Interruption::Drop)),
    }
}

pub fn drop_desire(args: &[Value], cx: &mut Cx) -> Result<bool> {
    args.first().map(|goal| cx.drop_events(goal)).transpose()?;
    drop_intention(args, cx)
}

pub fn drop_event(args: &[Value], cx: &mut Cx) -> Result<bool> {
    cx.drop_events(&args[0]).map(|()| true)
}

/// Drops each intention whose top plan has the goal as a step.
pub fn drop_future_intention(args: &[Value], cx: &mut Cx) -> Result<bool> {
    cx.drop_events(&args[0])?;
    let tops: Vec<_> = cx
        .all_intentions()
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
    cx.drop_any(ids).map(|()| true)
}

pub fn drop_all_intentions(_: &[Value], cx: &mut Cx) -> Result<bool> {
    let ids: Vec<_> = cx.state.mind.intentions().map(|(intention, _)| intention.id).collect();
    cx.drop_intentions(ids);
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
        let (selects, reason) = (like(goal)?, Some(Reason::Suspended.term(0)));
        let mut events = cx.take_goal_events(&selects)?;
        events.iter().for_each(|event| {
            cx.announce(event.trigger, &event.literal, "suspended", reason.clone())
        });
        for (id, _) in cx.pursuers(&selects)? {
            let mind = &mut cx.state.mind;
            suspends_itself |= id == cx.state.intention.id;
            let top = mind
                .intentions()
                .find(|(intention, _)| intention.id == id)
                .and_then(|(intention, _)| intention.frames.last())
                .map(|top| top.literal.clone());
            if let Some(parked) =
                mind.rare().waiting.values_mut().find(|parked| parked.intention.id == id)
            {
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
                            .rare()
                            .waiting
                            .insert(key, Parked { intention, reason: Reason::Suspended });
                    }
                }
            }
            top.into_iter()
                .for_each(|goal| cx.announce(Trigger::Achieve, &goal, "suspended", reason.clone()));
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
    let parked =
        cx.state.mind.rare().waiting.values().filter(|parked| parked.intention.is_suspended);
    let frames = parked
        .flat_map(|parked| &parked.intention.frames)
        .filter(|frame| frame.trigger == Some(Trigger::Achieve));
    for goal in frames.map(|frame| frame.literal.clone()).collect::<Vec<_>>() {
        if cx.try_to(|cx| unify(&args[0], &foreign(&event(&goal), cx), cx))? {
            break;
        }
    }
    let (selects, reason) = (like(&args[0])?, Some(text!("resume_ia")));
    let ids: Vec<_> = cx.pursuers(&selects)?.into_iter().map(|(id, _)| id).collect();
    let waiting =
        cx.state.mind.rare().waiting.iter_mut().filter(|(_, parked)| {
            parked.intention.is_suspended && ids.contains(&parked.intention.id)
        });
    let resumed = waiting.map(|(&key, Parked { intention, reason })| {
        intention.is_suspended = false;
        (
            key,
            intention.frames.last().map(|top| top.literal.clone()),
            (!matches!(reason, Reason::Suspended)).then(|| reason.term(intention.id)),
        )
    });
    for (key, top, still_waiting) in resumed.collect::<Vec<_>>() {
        if let Some(goal) = top {
            cx.announce(Trigger::Achieve, &goal, "resumed", reason.clone());
            cx.announce(
                Trigger::Achieve,
                &goal,
                if still_waiting.is_some() { "waiting" } else { "executing" },
                still_waiting.clone(),
            );
        }
        if let Some(parked) = still_waiting.is_none().then(|| cx.state.mind.unpark(key)).flatten() {
            cx.state.mind.make_ready(parked.intention);
        }
    }
    for mut event in std::mem::take(&mut cx.state.mind.rare().suspended_events) {
        if event.intention.as_ref().is_some_and(|intention| ids.contains(&intention.id))
            || selects(&event.literal, cx)?
        {
            event.intention.iter_mut().for_each(|intention| intention.is_suspended = false);
            cx.announce(event.trigger, &event.literal, "resumed", reason.clone());
            cx.state.mind.events.push_back(event);
        } else {
            cx.state.mind.rare().suspended_events.push(event);
        }
    }
    Ok(true)
}
