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

/// Tells of a new event: to plans for the states of goals, and to intentions that wait for it.
#[inline(never)]
pub(super) fn publish(trigger: Trigger, literal: &Literal, cx: &mut Cx) {
    if matches!(trigger, Trigger::Achieve | Trigger::Test)
        && literal.name.name() != super::kqml::RECEIVED
    {
        announce(Trigger::Achieve, literal, "pending", None, cx);
    }
    cx.tell_listeners(trigger, literal);
}

/// Raises `^!goal[state(...)]`, ahead of all but other such events.
pub(super) fn announce(
    trigger: Trigger,
    goal: &Literal,
    state: &'static str,
    reason: Option<Value>,
    cx: &mut Cx,
) {
    let trigger = if matches!(trigger, Trigger::Test | Trigger::TestFailed) {
        Trigger::TestState
    } else {
        Trigger::AchieveState
    };
    if cx.state.mind.library.relevant(trigger, goal).is_empty() {
        return;
    }
    let state = annotated(
        &note("state", state.into()),
        &list([note("reason", reason.unwrap_or_else(|| string("")))]),
    );
    let mut literal = annotate(goal.clone(), &list([state]));
    detach(&mut literal);
    cx.tell_listeners(trigger, &literal);
    let events = &mut cx.state.mind.events;
    let goes_first = |event: &Event| {
        event.trigger >= Trigger::AchieveState
            || event.intention.as_ref().is_some_and(|intention| intention.is_atomic())
    };
    let place = events.iter().take_while(|event| goes_first(event)).count();
    events.insert(place, Event { trigger, literal: Rc::new(literal), intention: None });
}

pub(super) fn announce_end(frame: &Frame, state: &'static str, cx: &mut Cx) {
    if let Some(trigger) = frame.trigger.filter(|_| frame.is_goal() || frame.is_handler()) {
        announce(trigger, &frame.literal, state, None, cx);
        announce(trigger, &frame.literal, "finished", None, cx);
    }
}

#[inline(never)]
pub(super) fn announce_start(trigger: Option<Trigger>, literal: &Literal, cx: &mut Cx) {
    if let Some(replaced) =
        cx.state.intention.frames.last().filter(|_| cx.state.intention.call.replaces).cloned()
    {
        announce_end(&replaced, "achieved", cx);
    }
    if trigger == Some(Trigger::Achieve) {
        announce(Trigger::Achieve, literal, "executing", None, cx);
    }
}

#[inline(never)]
pub(super) fn announce_top(cx: &mut Cx) {
    if let Some(top) = cx.state.intention.frames.last().cloned() {
        announce_end(&top, "achieved", cx);
    }
}
