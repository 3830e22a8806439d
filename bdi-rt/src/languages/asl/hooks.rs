//! The decisions that [`Hooks`] take for an AgentSpeak agent: the system's, and those of its classes.

use std::rc::Rc;

use bdi_syntax::ir::{Change, Form, Trigger};

use super::Cx;
use super::kqml::reply;
use super::mail::Mail;
use super::plans::Plan;
use super::queries::solve;
use super::terms::Shown;
use super::terms::build::{event, source_in};
use super::terms::convert::data_of;
use super::terms::unify::unify;
use crate::data::error::Result;
use crate::data::host_data::Data;
use crate::data::term::forms::{build, part};
use crate::data::term::{Literal, compound};
use crate::data::value::Value;
use crate::kernel::core::Core;
use crate::kernel::host::answers_to;
use crate::kernel::host::hooks::{Event, Hooks, Message, MessageKind, PlanChoice, Revision};
use crate::kernel::message;

/// For each of `Change::ALL`.
pub const PERFORMATIVES: [&str; 4] = ["tell", "untell", "achieve", "unachieve"];

/// The rule with which an agent chooses among its own plans.
pub const SELECT_OPTION: &str = "select__option";

fn shown(term: &Value) -> Data {
    match term.as_literal() {
        Some((name, [])) => Data::Term(name.name().to_owned(), Vec::new()),
        _ => data_of(term).unwrap_or_default(),
    }
}

/// Test goals and the states of goals show as objectives.
fn shown_event(trigger: Trigger, literal: &Literal) -> Event {
    let change = match trigger {
        Trigger::Added | Trigger::BeliefState => Change::AddBelief,
        Trigger::Removed => Change::RemoveBelief,
        Trigger::AchieveFailed | Trigger::TestFailed => Change::RemoveObjective,
        _ => Change::AddObjective,
    };
    Event { change, literal: shown(&event(literal)) }
}

fn shown_message(message: &message::Message, receiver: &str) -> Message {
    let kind = match message.performative.name() {
        name if let Some(change) = PERFORMATIVES.iter().position(|known| *known == name) => {
            MessageKind::Order(Change::ALL[change])
        }
        "signal" => MessageKind::Order(Change::AddBelief),
        "tellHow" | "untellHow" => MessageKind::Plans,
        _ => MessageKind::Question,
    };
    let content = if kind == MessageKind::Plans { Data::None } else { shown(&message.content) };
    Message {
        sender: message.sender.name().to_owned(),
        receiver: receiver.to_owned(),
        kind,
        content,
    }
}

fn move_to_front<T>(queue: &mut std::collections::VecDeque<T>, position: usize) {
    if let Some(chosen) = queue.remove(position) {
        queue.push_front(chosen);
    }
}

#[inline(always)]
pub(super) fn has_hooks(cx: &Cx) -> bool {
    let mind = &cx.state.mind;
    cx.is_hooked()
        || mind.is_watched && mind.rare.as_ref().is_some_and(|rare| !rare.classes.is_empty())
}

pub(super) fn consult_all(mut ask: impl FnMut(&mut dyn Hooks, &str), cx: &mut Cx) {
    let Core { directory, current, host, probe, .. } = &mut *cx.core;
    let name = directory.agents[*current].name.name();
    let own = cx.state.mind.rare.as_ref().map_or(&[][..], |rare| &rare.classes);
    let classes = host
        .classes
        .iter_mut()
        .filter(|(known, _)| own.iter().any(|class| answers_to(known, class)));
    let shared = probe.as_mut().and_then(|probe| probe.hooks.as_mut());
    classes.map(|(_, hooks)| hooks).chain(shared).for_each(|hooks| ask(&mut **hooks, name));
}

/// The first choice that differs from the default.
fn chosen(mut choose: impl FnMut(&mut dyn Hooks, &str) -> usize, cx: &mut Cx) -> usize {
    let mut chosen = 0;
    consult_all(|hooks, name| chosen = if chosen == 0 { choose(hooks, name) } else { chosen }, cx);
    chosen
}

/// Moves the chosen message and the chosen event to the front. An atomic event stays there.
#[inline(never)]
pub(super) fn choose_by_hooks(cx: &mut Cx) {
    let (name, mind) = (cx.name(), &cx.state.mind);
    let mail: Option<Vec<_>> = mind
        .mail
        .iter()
        .map(|mail| {
            if let Mail::Other(message) = mail {
                Some(shown_message(message, name.name()))
            } else {
                None
            }
        })
        .collect();
    let is_atomic = mind
        .events
        .front()
        .and_then(|event| event.intention.as_ref())
        .is_some_and(|intention| intention.is_atomic());
    let events: Vec<_> = mind
        .events
        .iter()
        .filter(|_| !is_atomic)
        .map(|event| shown_event(event.trigger, &event.literal))
        .collect();
    if let Some(mail) = mail.filter(|mail| !mail.is_empty()) {
        let chosen = chosen(|hooks, name| hooks.choose_message(name, &mail), cx);
        move_to_front(&mut cx.state.mind.mail, chosen);
    }
    if !events.is_empty() {
        let chosen = chosen(|hooks, name| hooks.choose_event(name, &events), cx);
        move_to_front(&mut cx.state.mind.events, chosen);
    }
}

#[inline(never)]
pub(super) fn choose_intention_by_hooks(cx: &mut Cx) {
    let ready = &cx.state.mind.ready;
    if ready.front().is_some_and(|first| !first.is_atomic()) {
        let causes: Vec<_> = ready
            .iter()
            .map(|intention| {
                intention
                    .frames
                    .first()
                    .and_then(|first| Some(shown_event(first.trigger?, &first.literal)))
            })
            .collect();
        let chosen = chosen(|hooks, name| hooks.choose_intention(name, &causes), cx);
        move_to_front(&mut cx.state.mind.ready, chosen);
    }
}

#[inline(never)]
pub(super) fn ranked_by_hooks(
    plans: &[Rc<Plan>],
    trigger: Trigger,
    literal: &Literal,
    cx: &mut Cx,
) -> Vec<Rc<Plan>> {
    let event = shown_event(trigger, literal);
    let choice = |(position, plan): (usize, &Rc<Plan>)| PlanChoice {
        label: Some(Shown(plan.label.split_notes().0).to_string()),
        position,
    };
    let mut choices: Vec<_> = plans.iter().enumerate().map(choice).collect();
    consult_all(|hooks, name| hooks.rank_plans(name, &event, &mut choices), cx);
    let mut ranked: Vec<_> =
        choices.iter().filter_map(|choice| plans.get(choice.position).cloned()).collect();
    if cx.state.mind.beliefs.find(&SELECT_OPTION.into(), 4).is_some() {
        ranked.retain(|plan| is_selected_by_rule(plan, trigger, literal, cx).unwrap_or(false));
    }
    ranked
}

/// Whether `select__option(Event, Intention, Plan, [])` holds for some way that a plan applies.
fn is_selected_by_rule(
    plan: &Plan,
    trigger: Trigger,
    literal: &Literal,
    cx: &mut Cx,
) -> Result<bool> {
    let running = &cx.state.intention;
    let id = Value::Int(if running.frames.is_empty() { -1 } else { running.id.into() });
    let event = build(Form::Trigger, trigger.sign().into(), [event(literal)]);
    cx.would_hold(|cx| {
        let plan = cx.store().import(&plan.term());
        let query = compound(SELECT_OPTION.into(), [event.clone(), id, plan.clone(), Value::Nil]);
        Ok(unify(part(&plan, 1), &event, cx)?
            && solve(part(&plan, 2), cx, &mut |cx| solve(&query, cx, &mut |_| Ok(true)))?)
    })
}

/// A refused question is answered as one that no belief answers.
pub(super) fn is_accepted_by_hooks(message: &message::Message, cx: &mut Cx) -> bool {
    let (shown, mut is_accepted) = (shown_message(message, cx.entry().name.name()), true);
    consult_all(|hooks, _| is_accepted &= hooks.accept_message(&shown), cx);
    if !is_accepted && message.id.is_some_and(|id| id.is_awaited) {
        let content = if message.performative.name() == "askOne" {
            message.content.clone()
        } else {
            Value::Nil
        };
        reply(&message.sender, message.id, crate::text!("untell"), content, cx);
    }
    is_accepted
}

/// Whether the transport has taken an order, or has changed it and it has been delivered so.
pub(super) fn is_carried_by_hooks(
    receiver: &Value,
    message: &message::Message,
    cx: &mut Cx,
) -> Result<bool> {
    let mut shown = shown_message(message, &receiver.plain_text());
    if !PERFORMATIVES.contains(&message.performative.name())
        || message.in_reply_to.is_some()
        || message.content.as_literal().is_none()
    {
        return Ok(false);
    }
    // Text keeps the annotations and the variables that `Data` would lose.
    if !message.content.is_plain() || !message.content.is_ground() {
        shown.content = Data::Text(format!("{:#}", Shown(&message.content)));
    }
    let sender = cx.current;
    match cx.consult(sender, |hooks, _| hooks.transport(shown.clone())) {
        Some(None) => Ok(true),
        Some(Some(changed)) if changed != shown => {
            cx.with_runtime(|runtime| runtime.deliver(changed)).map(|()| true)
        }
        _ => Ok(false),
    }
}

/// Whether a fact may be added. It first removes those that the fact replaces.
#[inline(never)]
pub(super) fn revise_by_hooks(fact: &Literal, cx: &mut Cx) -> Result<bool> {
    let (data, notes) = (shown(&event(fact)), fact.notes.listed());
    let (source, mut revision) = (
        notes.cell_items().find_map(source_in).map(Value::plain_text).unwrap_or_default(),
        Revision::Accept,
    );
    consult_all(
        |hooks, name| {
            if revision == Revision::Accept {
                revision = hooks.revise_belief(name, &data, &source);
            }
        },
        cx,
    );
    if let Revision::Replace(patterns) = &revision {
        for pattern in patterns {
            let pattern = cx.store().import(&super::host::written(pattern)?);
            cx.abolish(&pattern)?;
        }
    }
    Ok(revision != Revision::Reject)
}
