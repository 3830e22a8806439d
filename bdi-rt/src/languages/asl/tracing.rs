//! What a recorder sees of an AgentSpeak agent.

use std::rc::Rc;

use bdi_syntax::ir::{Calculation, Form, Trigger};

use super::Cx;
use super::intention::{Frame, Intention};
use super::mind::{AgentSpeak, Mind};
use super::parked::Place;
use super::plans::Plan;
use super::terms::Shown;
use super::terms::arithmetic::on_doubles;
use super::terms::build::event;
use super::terms::functions::pure_function;
use super::terms::unify::unify;
use super::waiting::Reason;
use crate::data::error::Error;
use crate::data::limits::deeper;
use crate::data::term::Literal;
use crate::data::term::forms::{build, number, part};
use crate::data::value::{Value, clipped};
use crate::kernel::machine::Resumable;
use crate::kernel::message::Message;
use crate::kernel::probe::{Candidate, Record};
use crate::kernel::snapshot::{FrameSnapshot, SHOWN, Snapshot};
use crate::kernel::view::LONGEST;

pub fn shown_literal(literal: &Literal) -> String {
    Shown(&event(literal)).to_string()
}

/// The term with its arithmetic done. A rule may leave some for later, which its compiled form does at once.
fn calculated(term: &Value) -> Value {
    let Some(compound) = term.as_compound().filter(|compound| !compound.is_ground) else {
        return term.clone();
    };
    let args: Vec<_> = deeper(|| compound.args.iter().map(calculated).collect());
    let (name, is_known) =
        (compound.name.name(), compound.form == Form::Formula && args.iter().all(Value::is_ground));
    let value = is_known.then(|| match (Calculation::signed(name), args.as_slice()) {
        (Some(calculation), [a, b]) => on_doubles(calculation, a.to_double()?, b.to_double()?),
        _ => pure_function(name, &args).map(number),
    });
    let value = value.and_then(|value| value.map_err(Error::take).ok());
    value.unwrap_or_else(|| build(compound.form, compound.name.clone(), args))
}

fn goal_of(intention: &Intention, literal: &Literal) -> String {
    clipped(Shown(intention.store.copy_of(&event(literal)).split_notes().0), LONGEST)
}

fn describe_frame(intention: &Intention, frame: &Frame) -> FrameSnapshot {
    let mut view = frame.machine.as_ref().map(Resumable::view).unwrap_or_default();
    let name = frame
        .trigger
        .map(|trigger| format!("{}{}", trigger.sign(), goal_of(intention, &frame.literal)));
    view.site(&frame.plan.file, &name.unwrap_or_default());
    view.line = frame.position.line();
    view.into_frame(|value| clipped(Shown(&calculated(&intention.store.copy_of(value))), LONGEST))
}

impl Mind {
    pub(super) fn snapshot(&self, origin: &dyn Fn(u32) -> Option<u64>) -> Snapshot {
        let mut snapshot = Snapshot::default();
        for (intention, place) in self.intentions().take(SHOWN) {
            let state = match place {
                Place::Ready | Place::Event => "ready",
                Place::Waiting(Reason::Suspended) => "suspended",
                Place::Waiting(_) => "waiting",
            };
            let frames = intention
                .frames
                .iter()
                .rev()
                .take(SHOWN)
                .map(|frame| describe_frame(intention, frame))
                .collect();
            snapshot.intentions.extend(origin(intention.id).map(|origin| (origin, state, frames)));
            let first = intention.frames.first().filter(|frame| frame.is_goal());
            snapshot.objectives.extend(first.map(|frame| goal_of(intention, &frame.literal)));
        }
        snapshot.objectives.sort();
        snapshot.events = self
            .all_events()
            .take(SHOWN)
            .map(|event| (event.trigger.sign(), shown_literal(&event.literal)))
            .collect();
        snapshot
    }
}

/// A step may have several states, and has one record.
#[inline(never)]
pub(super) fn record_state(machine: &Resumable<AgentSpeak>, cx: &mut Cx) {
    let (intention, position) = (&cx.state.intention, machine.0.position());
    let file = intention.frames.last().map(|top| top.plan.file.to_string()).unwrap_or_default();
    let key = Some((
        (intention.frames.len() as u64) << 32 | u64::from(intention.id),
        position.step().into(),
    ));
    let origin = cx.origin(intention.id);
    cx.record(|| Record::Step { origin, file: &file, line: position.line(), key });
}

/// The plans have been tried in order, and the one at `chosen` is about to start.
#[inline(never)]
pub(super) fn record_choice(
    trigger: Trigger,
    literal: &Literal,
    plans: &[Rc<Plan>],
    chosen: Option<&Rc<Plan>>,
    cx: &mut Cx,
) {
    if plans.is_empty() && trigger != Trigger::Achieve
        || literal.name.name() == super::kqml::RECEIVED && plans.is_empty()
    {
        return;
    }
    let within = cx.origin(cx.state.intention.id).filter(|_| !cx.state.intention.frames.is_empty());
    let text = Shown(&cx.state.intention.store.copy_of(&event(literal))).to_string();
    let cause = cx.record(|| Record::Event {
        text: format!("{}{text}", trigger.sign()),
        about: &text,
        within,
    });
    let describe = |plan: &Rc<Plan>| {
        let fits = cx.would_hold(|cx| {
            unify(&cx.store().import(part(part(&plan.term(), 1), 0)), &event(literal), cx)
        });
        let heading = plan.text.split(" <- ").next().unwrap_or_default().to_owned();
        Candidate {
            heading,
            file: plan.file.to_string(),
            line: plan.line,
            fits: fits.unwrap_or(false),
        }
    };
    let candidates = plans.iter().map(describe).collect();
    let position = chosen.and_then(|chosen| plans.iter().position(|plan| Rc::ptr_eq(plan, chosen)));
    let origin = cx.record(|| Record::Choice { event: Some(cause), candidates, chosen: position });
    if within.is_none() && chosen.is_some() {
        if cx.state.intention.id == 0 {
            cx.state.intention.id = cx.next_number();
        }
        let number = cx.state.intention.id;
        cx.record(|| Record::Origin { number, origin });
    }
}

#[inline(never)]
pub(super) fn record_message(receiver: usize, message: &Message, cx: &mut Cx) {
    cx.record(|| Record::Message {
        sender: message.sender.name(),
        receiver,
        performative: message.performative.name(),
        content: Shown(&message.content).to_string(),
    });
}
