//! Messages and events.

use bdi_syntax::ir::{Change, Dialect, Role};

use super::Cx;
use super::actions::{change_goals, retract};
use super::terms::{adopted, atom_of, settled, settled_argument};
use crate::data::error::Result;
use crate::data::portable::Portable;
use crate::data::term::forms::part;
use crate::data::term::{Compact, Literal, NIL, cells, compound};
use crate::data::value::{SELF, Value};
use crate::kernel::message::{Act, Message};
use crate::kernel::probe::Record;
use crate::kernel::workers::RemoteRequest;
use crate::logic::bindings::detached;
use crate::text;

#[derive(Clone)]
pub(super) enum Mail {
    /// `message(From, Performative, Language, Ontology, Content)`, with its variables numbered from zero.
    Own(Value),
    Foreign(Message),
}

pub fn send(
    to: &Value,
    performative: &Value,
    language: &Value,
    ontology: &Value,
    content: &Value,
    cx: &mut Cx,
) -> Result<bool> {
    let [to, performative, language, ontology, content] =
        [to, performative, language, ontology, content].map(|part| settled_argument(part, cx));
    let is_3apl = cx.deliberation().rules.dialect == Dialect::Three;
    if !to.is_ground() || !performative.is_ground() || is_3apl && !content.is_ground() {
        return Ok(false);
    }
    match to.as_str().and_then(|_| cx.directory.find(&to)) {
        Some(position) if cx.is_own(position) => {
            cx.check_backlog(position)?;
            let parts = [cx.name(), performative.clone(), language, ontology, content.clone()];
            let message = detached(&compound(text!("message"), parts));
            if cx.is_recorded() {
                let (sender, performative) = (cx.name(), Compact(&performative).to_string());
                cx.record(|| Record::Message {
                    sender: sender.name(),
                    receiver: position,
                    performative: &performative,
                    content: Compact(&content).to_string(),
                });
            }
            if cx.is_remote(position) {
                cx.forward(position, RemoteRequest::Term(Portable::of([&message])?));
            } else {
                cx.post_message(position, message);
            }
        }
        Some(position) => {
            let message = Message::new(cx.name(), &Act::of_fipa(&performative), detached(&content));
            if let Err(error) = cx.send_across(position, message) {
                cx.state.running.complaint = Some((error.take().message, true));
                return Ok(false);
            }
        }
        None => {
            let fault = cx.directory.unknown(&Compact(&to).to_string()).take();
            cx.state.running.complaint =
                Some((format!("a message is lost: {}", fault.message), false));
        }
    }
    if is_3apl {
        cx.hold_fact(compound(text!("sent"), [to, performative, content]), SELF)?;
    }
    Ok(true)
}

impl Cx<'_> {
    pub(crate) fn post_message(&mut self, position: usize, message: Value) {
        if self.state.agent(position).is_some() {
            self.deliberation_at(position).mail.push_back(Mail::Own(message));
            self.awaken(position);
        }
    }

    /// Posts a message from another language.
    pub(super) fn post_foreign(&mut self, position: usize, message: Message) {
        let (Message { sender, content, .. }, performative) = (&message, message.act().fipa());
        self.record(|| Record::Message {
            sender: sender.name(),
            receiver: position,
            performative: performative.name(),
            content: content.to_string(),
        });
        self.deliberation_at(position).mail.push_back(Mail::Foreign(message));
        self.awaken(position);
    }

    pub(crate) fn queue_event(&mut self, position: usize, event: &Value, environment: Value) {
        let event = compound(text!("event"), [adopted(event), environment]);
        self.deliberation_at(position).events.push_back(detached(&event));
        self.awaken(position);
    }

    /// A percept, or a change that a Prolog rule makes.
    pub(super) fn change_beliefs(
        &mut self,
        position: usize,
        change: Change,
        clause: &Literal,
        source: Value,
    ) -> Result<()> {
        if clause.is_rule() {
            return self.deliberation_at(position).add_rule(clause, source);
        }
        let fact = adopted(&clause.to_term());
        self.awaken(position);
        self.as_agent(position, |cx| match change {
            Change::AddBelief => cx.hold_fact(fact, source),
            _ => {
                cx.deliberation().beliefs.remove_facts(&atom_of(&fact), usize::MAX, |_, _| {});
                Ok(())
            }
        })
    }

    pub(super) fn read_mail(&mut self) -> Result<()> {
        while let Some(mail) = self.deliberation().mail.pop_front() {
            self.note_change();
            match mail {
                Mail::Own(message) => drop(self.take_message(&message)?),
                Mail::Foreign(message) if message.act().is_question() => {
                    self.answer_message(message)?
                }
                Mail::Foreign(message) => {
                    let (act, Message { sender, content, .. }) = (message.act(), message);
                    let (performative, content) = (act.fipa(), adopted(&content));
                    let parts = [
                        sender.clone(),
                        performative,
                        text!("prolog"),
                        text!("aplFunction"),
                        content.clone(),
                    ];
                    if !self.take_message(&compound(text!("message"), parts))?
                        && let (Act::Order(change), Some(_)) = (act, content.as_callable())
                    {
                        self.apply_order(change, &content, sender)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether the agent has a use for it.
    fn take_message(&mut self, message: &Value) -> Result<bool> {
        if self.deliberation().rules.dialect == Dialect::Two {
            return self.start_procedure(message);
        }
        let [sender, performative, content] =
            [0, 1, 4].map(|position| part(message, position).clone());
        let received = compound(text!("received"), [sender.clone(), performative, content]);
        self.hold_fact(detached(&received), sender).map(|()| true)
    }

    /// What an agent of another language expects of an order that no rule takes.
    fn apply_order(&mut self, change: Change, content: &Value, sender: Value) -> Result<()> {
        let operation = match change {
            Change::AddBelief => return self.hold_fact(content.clone(), sender),
            Change::RemoveBelief => None,
            Change::AddObjective => Some(text!("adoptz")),
            Change::RemoveObjective => Some(text!("dropgoal")),
        };
        let apply_order = |cx: &mut Cx| {
            let content = settled(&cx.store().import(content), cx);
            match operation {
                Some(operation) => change_goals(&operation, &cells([content], NIL), cx),
                None => retract(&content, cx).map(|()| true),
            }
        };
        self.would_hold(apply_order).map(drop)
    }

    pub(super) fn handle_events(&mut self) -> Result<()> {
        while let Some(event) = self.deliberation().events.pop_front() {
            self.note_change();
            if self.deliberation().rules.dialect == Dialect::Two {
                self.start_procedure(&event)?;
            } else {
                let [event, world] = [0, 1].map(|position| part(&event, position).clone());
                self.hold_fact(
                    compound(text!("received"), [world.clone(), text!("event"), event]),
                    world,
                )?;
            }
        }
        Ok(())
    }

    /// Adds a plan from the first PC-rule that applies, if one does.
    fn start_procedure(&mut self, atom: &Value) -> Result<bool> {
        let plan = self.new_plan(|cx| {
            let atom = atom_of(&cx.store().import(atom));
            cx.first_rule(Role::Procedure, &atom)
        })?;
        Ok(plan.map(|plan| self.deliberation().plans.push(plan)).is_some())
    }
}
