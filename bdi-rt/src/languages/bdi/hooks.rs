//! The reasoning cycle of a system with [`Hooks`]. Here mail waits in boxes, so that it can be chosen.

use std::rc::Rc;

use bdi_syntax::ir::Change;
use hashbrown::HashMap;

use super::intention::Link;
use super::{Cx, Intention, agent};
use crate::data::error::{Error, Result, fail};
use crate::data::term::Literal;
use crate::data::value::Value;
use crate::kernel::host::data::Data;
use crate::kernel::host::hooks::{Event, Hooks, Message, MessageKind, PlanChoice, Revision};
use crate::system::program::Plan;

pub(crate) struct Hooked {
    pub hooks: Box<dyn Hooks>,
    /// By position. A question comes with the intention that answers it.
    mail: HashMap<usize, (Vec<Message>, Vec<Option<Intention>>)>,
    /// What the question that is about to be sent asks.
    pub question: Data,
}

/// Keeps an agent with mail scheduled.
const MAIL: agent::Event = agent::Event { change: Change::AddBelief, literal: None };

impl Hooked {
    pub fn new(hooks: impl Hooks) -> Box<Self> {
        Box::new(Self { hooks: Box::new(hooks), mail: HashMap::new(), question: Data::None })
    }

    /// The questions that a killed agent had not read.
    pub(super) fn unread(&mut self, position: usize) -> impl Iterator<Item = Intention> + use<> {
        self.mail.remove(&position).unwrap_or_default().1.into_iter().flatten()
    }
}

/// A term that is too deep for the host shows as `None`.
pub(super) fn shown(literal: &Literal) -> Data {
    if literal.args.is_empty() {
        Data::Term(literal.name.name().to_owned(), Vec::new())
    } else {
        Data::of(&literal.bare_term()).unwrap_or_default()
    }
}

fn within(position: usize, length: usize) -> usize {
    if position < length { position } else { 0 }
}

impl Cx {
    /// Asks the hooks, with the running agent's name.
    fn consult<T: Default>(&mut self, ask: impl FnOnce(&mut dyn Hooks, &str) -> T) -> T {
        let name = self.directory.agents[self.current].name.name();
        self.hooked.as_mut().map(|hooked| ask(&mut *hooked.hooks, name)).unwrap_or_default()
    }

    fn message(&self, receiver: &Value, kind: MessageKind, content: Data) -> Message {
        Message { sender: self.name().to_string(), receiver: receiver.to_string(), kind, content }
    }

    #[inline(never)]
    pub(super) fn post_order(
        &mut self,
        receiver: &Value,
        change: Change,
        literal: Rc<Literal>,
    ) -> Result<()> {
        self.check_may_change()?;
        // A rule is no plain data, so it stays within this system.
        if literal.is_rule() || self.locate(receiver).is_ok_and(|position| position == self.current)
        {
            let position = self.locate(receiver)?;
            let is_accepted = self.accepts(position, MessageKind::Order(change), shown(&literal));
            return if is_accepted {
                self.change_shared(position, change, literal)
            } else {
                Ok(())
            };
        }
        if matches!(change, Change::AddBelief | Change::AddObjective) {
            super::bases::check_ground(&literal, "a fact or an objective")?;
        }
        let content = match literal.to_term() {
            // Text keeps apart variables that `Data::Any` would not.
            term if literal.variable_count() > 0 => Data::Text(term.to_string()),
            term if term.as_compound().is_some() => Data::of(&term)?,
            _ => shown(&literal),
        };
        let message = self.message(receiver, MessageKind::Order(change), content);
        self.consult(|hooks, _| hooks.transport(message))
            .map_or(Ok(()), |message| self.deliver(message))
    }

    /// Takes in an order, whether or not there are hooks.
    pub(crate) fn deliver(&mut self, message: Message) -> Result<()> {
        let position = self.locate(&message.receiver.as_str().into())?;
        let MessageKind::Order(change) = message.kind else {
            return fail!("only an order can be delivered");
        };
        if self.mind_at(position).is_some() {
            return self.mail_from_host(position, &message.sender, change, &message.content);
        }
        let literal = self.literal_of(&message.content, change)?;
        if self.hooked.is_none() || self.directory.agents[position].is_foreign() {
            return self.change_from(message.sender.into(), position, change, Rc::new(literal));
        }
        self.post(position, message, None);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn post_question(&mut self, receiver: usize, question: Intention) {
        let content = self
            .hooked
            .as_mut()
            .map(|hooked| std::mem::take(&mut hooked.question))
            .unwrap_or_default();
        self.post(
            receiver,
            self.message(&self.directory.agents[receiver].name, MessageKind::Question, content),
            Some(question),
        );
    }

    fn post(&mut self, position: usize, message: Message, question: Option<Intention>) {
        if let Some(hooked) = &mut self.hooked {
            let (messages, questions) = hooked.mail.entry(position).or_default();
            messages.push(message);
            questions.push(question);
            self.directory.agents[position].events.push_back(MAIL);
            self.wake(position);
        }
    }

    /// Whether the agent at `position` takes something from the running one that is applied at once.
    pub(super) fn accepts(&mut self, position: usize, kind: MessageKind, content: Data) -> bool {
        if self.hooked.is_none() || position == self.current {
            return true;
        }
        let message = self.message(&self.directory.agents[position].name, kind, content);
        self.consult(|hooks, _| hooks.accept_message(&message))
    }

    #[inline(never)]
    pub(super) fn hooked_cycle(&mut self) {
        self.read_mail();
        while !self.agent().events.is_empty() {
            let agent = self.agent();
            let show = |event: &agent::Event| Event {
                change: event.change,
                literal: event
                    .literal
                    .as_ref()
                    .or(agent.objectives.queue.front())
                    .map(|literal| shown(literal))
                    .unwrap_or_default(),
            };
            let events: Vec<_> = agent.events.iter().map(show).collect();
            let chosen =
                within(self.consult(|hooks, name| hooks.choose_event(name, &events)), events.len());
            if let Some(event) = self.agent_mut().events.remove(chosen) {
                self.handle(event);
            }
        }
        let causes: Vec<_> =
            self.agent().ready.iter().map(|intention| intention.cause().cloned()).collect();
        if self.end.is_none() && !causes.is_empty() {
            let chosen = within(
                self.consult(|hooks, name| hooks.choose_intention(name, &causes)),
                causes.len(),
            );
            if let Some(intention) = self.agent_mut().ready.remove(chosen) {
                self.step(intention);
            }
        }
    }

    fn read_mail(&mut self) {
        let position = self.current;
        self.agent_mut()
            .events
            .retain(|event| event.literal.is_some() || event.change != MAIL.change);
        let (mut messages, mut questions) = self
            .hooked
            .as_mut()
            .and_then(|hooked| hooked.mail.remove(&position))
            .unwrap_or_default();
        while !messages.is_empty() {
            let chosen = within(
                self.consult(|hooks, name| hooks.choose_message(name, &messages)),
                messages.len(),
            );
            let (message, question) = (messages.remove(chosen), questions.remove(chosen));
            match (self.consult(|hooks, _| hooks.accept_message(&message)), question, message.kind)
            {
                (true, Some(question), _) => self.agent_mut().ready.push_back(question),
                (false, Some(question), _) => {
                    if let Link::Reply(ticket) = question.abandon() {
                        self.resume(
                            ticket,
                            Err(Error::new(format_args!(
                                "{} refused the question",
                                message.receiver
                            ))
                            .take()),
                        );
                    }
                }
                (true, None, MessageKind::Order(change)) => {
                    let obeyed = self.literal_of(&message.content, change).and_then(|literal| {
                        self.change_from(message.sender.into(), position, change, Rc::new(literal))
                    });
                    obeyed.unwrap_or_else(|error| self.report(error.take()));
                }
                _ => {}
            }
        }
    }

    /// The first applicable plan in the order that the hooks give, with its position.
    pub(super) fn choose_ranked(
        &mut self,
        change: Change,
        literal: &Literal,
        candidates: &[Rc<Plan>],
    ) -> Option<(usize, Result<Intention>)> {
        let event = Event { change, literal: shown(literal) };
        let mut choices: Vec<_> = candidates
            .iter()
            .enumerate()
            .map(|(position, plan)| PlanChoice { label: plan.label.clone(), position })
            .collect();
        self.consult(|hooks, name| hooks.rank_plans(name, &event, &mut choices));
        let (position, mut chosen) = choices.iter().find_map(|choice| {
            Some((
                choice.position,
                candidates.get(choice.position)?.select(literal, self).transpose()?,
            ))
        })?;
        if let Ok(intention) = &mut chosen {
            intention.0.cause = Some(Box::new(event));
        }
        Some((position, chosen))
    }

    /// Whether a fact may be added. It first removes those that the fact replaces.
    #[inline(never)]
    pub(super) fn revise(
        &mut self,
        position: usize,
        fact: &Literal,
        source: &Value,
    ) -> Result<bool> {
        let name = self.directory.agents[position].name.name();
        match self
            .hooked
            .as_mut()
            .map(|hooked| hooked.hooks.revise_belief(name, &shown(fact), source.name()))
        {
            Some(Revision::Reject) => return Ok(false),
            Some(Revision::Replace(patterns)) => {
                for pattern in patterns {
                    let pattern = self.literal_of(&pattern, Change::RemoveBelief)?;
                    self.directory.agents[position].remove_facts(&pattern, usize::MAX);
                }
            }
            _ => {}
        }
        Ok(true)
    }
}
