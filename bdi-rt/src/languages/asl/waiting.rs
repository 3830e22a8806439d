//! Intentions that wait, timers, and the ways to find an intention wherever it is.

use std::rc::{Rc, Weak};
use std::time::Duration;

use bdi_syntax::ir::Trigger;

use super::Cx;
use super::actions::control::end_goals;
use super::failure::{error, with_error_code};
use super::goal_states::{announce, announce_end};
use super::intention::{Intention, Request, request};
use super::mail::Question;
use super::mind::{Event, Mind};
use super::queries::solve;
use super::scopes::check_conditions;
use super::terms::build::{event, note};
use super::terms::unify::unify;
use crate::data::error::{Error, Fault, Result};
use crate::data::term::Literal;
use crate::data::term::forms::{annotated, build, list, number};
use crate::data::value::Value;
use crate::kernel::host::native::Unfinished;
use crate::kernel::machine::Progress;
use crate::kernel::outcome::End;
use crate::logic::bindings::detached;

/// An event without its intention.
type Posted = (Trigger, Rc<Literal>);

#[derive(Clone)]
pub(super) struct Parked {
    pub intention: Box<Intention>,
    pub reason: Reason,
}

#[derive(Clone)]
pub(super) enum Reason {
    Time(f64),
    /// An event with this trigger, or else a formula.
    Watch {
        trigger: Option<Trigger>,
        subject: Value,
        elapsed: Option<Value>,
        since: Duration,
    },
    Answer(Question),
    /// The call, and the host's work on it until that is handed over.
    Action(Value, Option<Unfinished>),
    Suspended,
    Condition,
}

#[derive(Clone)]
pub(super) enum Alarm {
    Event(Trigger, Rc<Literal>),
    /// The goal fails if it is still pursued.
    Deadline(Weak<Literal>),
    Kill,
    Stop,
}

impl Alarm {
    pub fn matters(&self) -> bool {
        !matches!(self, Self::Deadline(goal) if goal.strong_count() == 0)
    }
}

/// Where an intention is that is not running.
#[derive(Clone, Copy)]
pub(super) enum Place<'a> {
    Ready,
    Event,
    Waiting(&'a Reason),
}

impl Reason {
    /// As `.suspended`, `.intention` and `^!` plans see it.
    pub fn term(&self, id: u32) -> Value {
        let wait =
            |subject: Value| annotated(&note("wait", Value::Int(id.into())), &list([subject]));
        match self {
            Self::Time(delay) => wait(note("time", number(*delay))),
            Self::Watch { subject, .. } => wait(detached(subject)),
            Self::Answer(_) => "waiting_ask".into(),
            Self::Action(..) => "act".into(),
            Self::Suspended => "suspend_ia".into(),
            Self::Condition => "wait_goal_condition".into(),
        }
    }
}

impl Mind {
    /// Tells those who wait for a formula that a fact or its annotations have been added or removed.
    /// With `None`, anything about the predicate may have changed.
    #[inline(always)]
    #[allow(dead_code)]
    pub(super) fn belief_changed(&mut self, _name: &Value, _arity: usize, _args: Option<&[Value]>) {
    }

    /// All but the running one.
    pub(super) fn intentions(&self) -> impl Iterator<Item = (&Intention, Place<'_>)> {
        let rare = self.rare.as_deref().into_iter();
        let waiting = rare
            .flat_map(|rare| rare.waiting.values())
            .map(|parked| (&*parked.intention, Place::Waiting(&parked.reason)));
        let posting =
            self.all_events().filter_map(|event| Some((event.intention.as_deref()?, Place::Event)));
        posting
            .chain(waiting)
            .chain(self.ready.iter().map(|intention| (&**intention, Place::Ready)))
    }

    pub(super) fn all_events(&self) -> impl Iterator<Item = &Event> {
        self.events.iter().chain(self.rare.iter().flat_map(|rare| &rare.suspended_events))
    }

    pub(super) fn take_event(&mut self, is_wanted: impl Fn(&Event) -> bool) -> Option<Event> {
        match self.events.iter().position(&is_wanted) {
            Some(position) => self.events.remove(position),
            None => {
                self.rare.as_mut()?.suspended_events.extract_if(.., |event| is_wanted(event)).next()
            }
        }
    }

    /// Takes an intention out of its place. Any event that it has posted comes with it.
    pub(super) fn take_intention(&mut self, id: u32) -> Option<(Box<Intention>, Option<Posted>)> {
        if let Some(position) = self.ready.iter().position(|intention| intention.id == id) {
            return Some((self.ready.remove(position)?, None));
        }
        if let Some(Event { trigger, literal, intention }) = self.take_event(|event| {
            event.intention.as_ref().is_some_and(|intention| intention.id == id)
        }) {
            return Some((intention?, Some((trigger, literal))));
        }
        let key =
            *self.rare.as_ref()?.waiting.iter().find(|(_, parked)| parked.intention.id == id)?.0;
        Some((self.unpark(key)?.intention, None))
    }

    pub(super) fn unpark(&mut self, key: u32) -> Option<Parked> {
        let rare = self.rare.as_mut()?;
        let parked = rare.waiting.remove(&key)?;
        if matches!(parked.reason, Reason::Watch { .. }) {
            rare.listeners.retain(|other| *other != key);
        }
        if parked.intention.is_atomic() {
            self.is_blocked = rare.waiting.values().any(blocks);
        }
        Some(parked)
    }
}

/// The branches of an atomic fork must not block each other.
fn blocks(parked: &Parked) -> bool {
    let intention = &parked.intention;
    intention.is_atomic()
        && !matches!(parked.reason, Reason::Condition)
        && intention.extra.as_ref().is_none_or(|extra| extra.forks.is_empty())
}

fn duration(milliseconds: f64) -> Duration {
    Duration::try_from_secs_f64(milliseconds.max(0.0) / 1000.0)
        .unwrap_or(Duration::from_secs(u32::MAX.into()))
}

impl Cx<'_> {
    /// Suspends the running step. `limit` is in milliseconds.
    pub(super) fn wait_for(
        &mut self,
        key: u32,
        reason: Reason,
        limit: Option<f64>,
    ) -> Result<Progress> {
        if let Some(limit) = limit {
            self.set_time_limit(duration(limit), self.ticket(key));
        }
        request(Request::Park(Box::new((key, reason))), self)
    }

    pub(super) fn set_alarm(&mut self, milliseconds: f64, alarm: Alarm) {
        let key = self.next_number();
        self.state.mind.rare().alarms.insert(key, alarm);
        self.set_time_limit(duration(milliseconds), self.ticket(key));
    }

    /// Puts the running intention away until something happens.
    pub(super) fn park(&mut self, key: u32, mut reason: Reason) {
        let intention = self.state.detach();
        if let Some(top) = intention
            .frames
            .last()
            .filter(|top| top.is_goal() && self.state.mind.library.handles_states)
        {
            let state = if matches!(reason, Reason::Suspended) { "suspended" } else { "waiting" };
            announce(
                top.trigger.unwrap_or(Trigger::Achieve),
                &top.literal,
                state,
                Some(reason.term(intention.id)),
                self,
            );
        }
        let unfinished =
            if let Reason::Action(_, unfinished) = &mut reason { unfinished.take() } else { None };
        let (parked, mind) = (Parked { intention, reason }, &mut *self.state.mind);
        mind.is_blocked |= blocks(&parked);
        if matches!(parked.reason, Reason::Watch { .. }) {
            mind.rare().listeners.push(key);
            mind.is_watched = true;
        }
        mind.rare().waiting.insert(key, parked);
        if let Some(unfinished) = unfinished {
            let ticket = self.ticket(key);
            self.host.await_action(ticket, unfinished);
        }
    }

    /// Ends a wait. `outcome` works on that intention's variables, and its error fails the step.
    pub(super) fn end_wait(
        &mut self,
        key: u32,
        outcome: impl FnOnce(Reason, &mut Self) -> Result<()>,
    ) {
        let Some(Parked { intention, reason }) = self.state.mind.unpark(key) else { return };
        self.on_another_intention(|cx| {
            cx.state.attach(intention);
            let fault = outcome(reason, cx).err().map(Error::take);
            cx.wake_running(fault);
        });
    }

    /// Puts the running intention, whose step is over, in the queue.
    pub(super) fn wake_running(&mut self, fault: Option<Box<Fault>>) {
        let intention = &mut self.state.intention;
        intention.is_woken = true;
        if let Some(fault) = fault {
            intention.extra().answer = Some(Err(fault));
        }
        if intention.is_suspended {
            let (key, intention) = (self.next_number(), self.state.detach());
            self.state
                .mind
                .rare()
                .waiting
                .insert(key, Parked { intention, reason: Reason::Suspended });
            return;
        }
        let intention = self.state.detach();
        if let Some(top) = intention.frames.last().filter(|top| {
            top.trigger == Some(Trigger::Achieve) && self.state.mind.library.handles_states
        }) {
            announce(Trigger::Achieve, &top.literal, "executing", None, self);
        }
        self.state.mind.make_ready(intention);
    }

    /// A timer of the running agent is due.
    pub(super) fn ring_alarm(&mut self, key: u32) {
        match self.state.mind.rare().alarms.remove(&key) {
            Some(Alarm::Event(trigger, literal)) => self.raise(trigger, literal),
            Some(Alarm::Deadline(goal)) => end_goals(
                &|literal, _| Ok(std::ptr::eq(literal, goal.as_ptr())),
                Some("deadline_reached"),
                self,
            )
            .unwrap_or(()),
            Some(Alarm::Kill) => self.kill(self.current),
            Some(Alarm::Stop) => drop(self.halt(End::Stopped)),
            None => self.end_wait(key, |reason, cx| match reason {
                Reason::Watch { subject, elapsed: None, .. } => {
                    let code = build(bdi_syntax::ir::Form::Action, ".wait".into(), [subject]);
                    Err(with_error_code(
                        error("wait_timeout", "the time limit of `.wait` has passed"),
                        "wait_timeout",
                        &code,
                        cx,
                    ))
                }
                Reason::Answer(question) => question.time_out(cx),
                other => cx.note_elapsed(other),
            }),
        }
    }

    fn note_elapsed(&mut self, reason: Reason) -> Result<()> {
        if let Reason::Watch { elapsed: Some(elapsed), since, .. } = reason {
            unify(
                &elapsed,
                &number(self.clock.now().saturating_sub(since).as_millis() as f64),
                self,
            )?;
        }
        Ok(())
    }

    /// Wakes each waiting intention for which `is_over` holds, on its own variables.
    fn wake_listeners(
        &mut self,
        is_about: impl Fn(Option<Trigger>, &Value) -> bool,
        is_over: impl Fn(&Value, &mut Self) -> Result<bool>,
    ) {
        let Some(rare) = &self.state.mind.rare else { return };
        let subject = |key: &u32| match &rare.waiting.get(key)?.reason {
            Reason::Watch { trigger, subject, .. } if is_about(*trigger, subject) => {
                Some((*key, subject.clone()))
            }
            _ => None,
        };
        for (key, subject) in rare.listeners.iter().filter_map(subject).collect::<Vec<_>>() {
            let swap = |cx: &mut Self| {
                if let Some(parked) =
                    cx.state.mind.rare.as_mut().and_then(|rare| rare.waiting.get_mut(&key))
                {
                    std::mem::swap(&mut parked.intention.store, &mut cx.state.intention.store);
                }
            };
            let has_happened = self.on_another_intention(|cx| {
                swap(cx);
                let has_happened = cx.try_to(|cx| is_over(&subject, cx)).unwrap_or(false);
                swap(cx);
                has_happened
            });
            if has_happened {
                self.end_wait(key, |reason, cx| cx.note_elapsed(reason));
            }
        }
    }

    pub(super) fn tell_listeners(&mut self, trigger: Trigger, literal: &Literal) {
        let is_about = |wanted, subject: &Value| {
            wanted == Some(trigger)
                && subject
                    .as_literal()
                    .is_none_or(|(name, _)| crate::data::term::identical(name, &literal.name))
        };
        self.wake_listeners(is_about, |subject, cx| {
            let happened = cx.store().import(&detached(&event(literal)));
            unify(subject, &happened, cx)
        });
    }

    /// Tests the formulas and the goal conditions that intentions wait for.
    #[inline(never)]
    pub(super) fn look_again(&mut self) {
        self.wake_listeners(
            |trigger, _| trigger.is_none(),
            |formula, cx| solve(formula, cx, &mut |_| Ok(true)),
        );
        if self.state.mind.rare().has_scopes {
            check_conditions(self);
        }
        let rare = self.state.mind.rare();
        self.state.mind.is_watched =
            rare.has_scopes || !rare.listeners.is_empty() || !rare.classes.is_empty();
    }

    /// Drops an intention that has been taken out of its place.
    pub(super) fn discard(&mut self, intention: Intention) {
        for frame in intention.frames.iter().rev().filter(|frame| frame.is_goal()) {
            announce_end(frame, "dropped", self);
        }
    }
}
