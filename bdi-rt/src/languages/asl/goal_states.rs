//! The `^!` events, which tell how a goal stands.

use std::rc::Rc;

use bdi_syntax::ir::Trigger;

use super::Cx;
use super::intention::Frame;
use super::mind::Event;
use super::terms::build::{annotate, note};
use crate::data::term::Literal;
use crate::data::term::forms::{annotated, list, string};
use crate::data::value::Value;
use crate::logic::bindings::detach;

impl Cx<'_> {
    /// Tells of a new event: to plans for the states of goals, and to intentions that wait for it.
    #[inline(never)]
    pub(super) fn publish(&mut self, trigger: Trigger, literal: &Literal) {
        if matches!(trigger, Trigger::Achieve | Trigger::Test)
            && literal.name.name() != super::kqml::RECEIVED
        {
            self.announce(Trigger::Achieve, literal, "pending", None);
        }
        self.tell_listeners(trigger, literal);
    }

    /// Raises `^!goal[state(...)]`, ahead of all but other such events.
    pub(super) fn announce(
        &mut self,
        trigger: Trigger,
        goal: &Literal,
        state: &'static str,
        reason: Option<Value>,
    ) {
        let trigger = if matches!(trigger, Trigger::Test | Trigger::TestFailed) {
            Trigger::TestState
        } else {
            Trigger::AchieveState
        };
        if self.state.mind.library.relevant(trigger, goal).is_empty() {
            return;
        }
        let state = annotated(
            &note("state", state.into()),
            &list([note("reason", reason.unwrap_or_else(|| string("")))]),
        );
        let mut literal = annotate(goal.clone(), &list([state]));
        detach(&mut literal);
        self.tell_listeners(trigger, &literal);
        let events = &mut self.state.mind.events;
        let goes_first = |event: &Event| {
            event.trigger >= Trigger::AchieveState
                || event.intention.as_ref().is_some_and(|intention| intention.is_atomic())
        };
        let place = events.iter().take_while(|event| goes_first(event)).count();
        events.insert(place, Event { trigger, literal: Rc::new(literal), intention: None });
    }

    pub(super) fn announce_end(&mut self, frame: &Frame, state: &'static str) {
        if let Some(trigger) = frame.trigger.filter(|_| frame.is_goal() || frame.is_handler()) {
            self.announce(trigger, &frame.literal, state, None);
            self.announce(trigger, &frame.literal, "finished", None);
        }
    }

    #[inline(never)]
    pub(super) fn announce_start(&mut self, trigger: Option<Trigger>, literal: &Literal) {
        if let Some(replaced) = self
            .state
            .intention
            .frames
            .last()
            .filter(|_| self.state.intention.call.replaces)
            .cloned()
        {
            self.announce_end(&replaced, "achieved");
        }
        if trigger == Some(Trigger::Achieve) {
            self.announce(Trigger::Achieve, literal, "executing", None);
        }
    }

    #[inline(never)]
    pub(super) fn announce_top(&mut self) {
        if let Some(top) = self.state.intention.frames.last().cloned() {
            self.announce_end(&top, "achieved");
        }
    }
}
