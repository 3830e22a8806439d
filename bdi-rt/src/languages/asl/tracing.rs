//! What a trace sees of an AgentSpeak agent.

use std::rc::Rc;

use bdi_syntax::asl::Trigger;
use serde_json::json;

use super::intention::{Frame, Intention, Resumable};
use super::mail::Message;
use super::mind::Mind;
use super::plans::Plan;
use super::terms::Shown;
use super::terms::build::event;
use super::terms::unify::unify;
use super::waiting::{Place, Reason};
use crate::data::error::Fault;
use crate::data::term::Literal;
use crate::data::term::forms::part;
use crate::data::value::clipped;
use crate::languages::bdi::{Cx, LONGEST};
use crate::logic::beliefs::Beliefs;
use crate::tools::trace::Candidate;
use crate::tools::trace::changes::{SHOWN, Snapshot};

pub fn shown_literal(literal: &Literal) -> String {
    Shown(&event(literal)).to_string()
}

impl Mind {
    pub fn beliefs(&self) -> &Beliefs<impl Sized> {
        &self.beliefs
    }
}

fn goal_of(intention: &Intention, literal: &Literal) -> String {
    clipped(Shown(intention.store.copy_of(&event(literal)).split_notes().0), LONGEST)
}

fn portray(intention: &Intention, frame: &Frame) -> serde_json::Value {
    let mut view = frame.machine.as_ref().map(Resumable::view).unwrap_or_default();
    let name = frame
        .trigger
        .map(|trigger| format!("{}{}", trigger.sign(), goal_of(intention, &frame.literal)));
    view.site(&frame.plan.file, &name.unwrap_or_default());
    view.line = frame.position.line();
    view.to_json(|value| clipped(Shown(&intention.store.copy_of(value)), LONGEST))
}

impl Cx {
    pub(crate) fn portray_speaker(&self, position: usize) -> Snapshot {
        let (Some(mind), mut snapshot) = (self.mind_at(position), Snapshot::default()) else {
            return Snapshot::default();
        };
        for (intention, place) in mind.intentions().take(SHOWN) {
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
                .map(|frame| portray(intention, frame))
                .collect();
            snapshot
                .intentions
                .extend(self.origin(position, intention.id).map(|origin| (origin, state, frames)));
            let first = intention.frames.first().filter(|frame| frame.is_goal());
            snapshot.objectives.extend(first.map(|frame| goal_of(intention, &frame.literal)));
        }
        snapshot.objectives.sort();
        snapshot.events = mind
            .all_events()
            .take(SHOWN)
            .map(|event| (event.trigger.sign(), shown_literal(&event.literal)))
            .collect();
        snapshot
    }

    /// A step may have several states, and has one record.
    #[inline(never)]
    pub(super) fn note_state(&mut self, machine: &Resumable) {
        let (intention, position) = (&self.speaker.intention, machine.0.position());
        let file = intention.frames.last().map(|top| top.plan.file.to_string()).unwrap_or_default();
        let step = Some((
            (intention.frames.len() as u64) << 32 | u64::from(intention.id),
            position.step().into(),
        ));
        let origin = self.origin(self.current, intention.id);
        if std::mem::replace(&mut self.observer().last_step, step) != step {
            self.note_step(origin, &file, position.line());
        }
    }

    /// The plans have been tried in order, and the one at `chosen` is about to start.
    #[inline(never)]
    pub(super) fn note_plans(
        &mut self,
        trigger: Trigger,
        literal: &Literal,
        plans: &[Rc<Plan>],
        chosen: Option<&Rc<Plan>>,
    ) {
        if plans.is_empty() && trigger != Trigger::Achieve
            || literal.name.name() == super::kqml::RECEIVED && plans.is_empty()
        {
            return;
        }
        let within = self
            .origin(self.current, self.speaker.intention.id)
            .filter(|_| !self.speaker.intention.frames.is_empty());
        let text = Shown(&self.speaker.intention.store.copy_of(&event(literal))).to_string();
        let cause = self.note_event(trigger.sign(), &text, &text, within);
        let describe = |plan: &Rc<Plan>| {
            let fits = self.probe(|cx| {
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
        let position =
            chosen.and_then(|chosen| plans.iter().position(|plan| Rc::ptr_eq(plan, chosen)));
        let origin = self.note_choice(Some(cause), candidates, position);
        if within.is_none() && chosen.is_some() {
            if self.speaker.intention.id == 0 {
                self.speaker.intention.id = self.speaker.next_number();
            }
            self.set_origin(self.speaker.intention.id, origin);
        }
    }

    #[inline(never)]
    pub(super) fn note_speech(&mut self, receiver: usize, message: &Message) {
        self.note_message(
            message.sender.name(),
            receiver,
            message.performative.name(),
            Shown(&message.content).to_string(),
        );
    }

    /// One that a `-!` plan takes, and that so prints no warning.
    pub(super) fn note_handled(&mut self, fault: &Fault) {
        self.note_own("failure", json!({ "text": fault.message }));
    }
}
