//! Intentions that wait, and timers.

use std::rc::{Rc, Weak};
use std::time::Duration;

use bdi_syntax::ir::Trigger;

use super::Cx;
use super::actions::control::{Goals, end_goals};
use super::failure::{error, with_error_code};
use super::goal_states::{announce, announce_end};
use super::intention::{Intention, Request, request};
use super::mail::Question;
use super::parked::{Parked, blocks};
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
        if let Reason::Watch { trigger, subject, .. } = &parked.reason {
            let subject = if subject.is_ground() {
                subject.clone()
            } else {
                parked.intention.store.copy_of(subject)
            };
            mind.rare().listeners.add(key, *trigger, subject);
            (mind.is_watched, mind.is_quiet) = (true, false);
        }
        mind.put_away(key, parked);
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
            self.state.mind.put_away(key, Parked { intention, reason: Reason::Suspended });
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
            Some(Alarm::Deadline(goal)) => {
                if let Some(term) = goal.upgrade().map(|goal| event(&goal)) {
                    let _ = end_goals(
                        Goals::Exactly(&term, goal.as_ptr()),
                        Some("deadline_reached"),
                        self,
                    );
                }
            }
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

    pub(super) fn note_elapsed(&mut self, reason: Reason) -> Result<()> {
        if let Reason::Watch { elapsed: Some(elapsed), since, .. } = reason {
            unify(
                &elapsed,
                &number(self.clock.now().saturating_sub(since).as_millis() as f64),
                self,
            )?;
        }
        Ok(())
    }

    /// Tests the formulas and the goal conditions that intentions wait for.
    #[inline(never)]
    pub(super) fn look_again(&mut self) {
        self.test_formulas();
        if self.state.mind.rare().has_scopes {
            check_conditions(self);
        }
        let is_probed = self.is_probed();
        let rare = self.state.mind.rare();
        let is_polled = rare.has_scopes || !rare.classes.is_empty();
        (self.state.mind.is_watched, self.state.mind.is_quiet) = (
            is_polled || !rare.listeners.is_empty(),
            !is_polled && !is_probed && rare.listeners.are_quiet(),
        );
    }

    /// Drops an intention that has been taken out of its place.
    pub(super) fn discard(&mut self, intention: Box<Intention>) {
        for frame in intention.frames.iter().rev().filter(|frame| frame.is_goal()) {
            announce_end(frame, "dropped", self);
        }
        self.state.retire(intention);
    }
}
