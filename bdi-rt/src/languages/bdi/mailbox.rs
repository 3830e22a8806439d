//! Mail in a system with [`Hooks`](crate::Hooks), where it waits in a box so that they can choose among it.
//!
//! Hooks that change nothing must leave the run as it is without them, where mail takes effect as
//! it is sent. Two rules see to that. Mail queues its receiver for a turn exactly if its effect
//! would have. And a box is read before anything else looks at its agent or changes it: at the
//! start of its turn, in [`Cx::catch_up`], and at the end of a batch of turns.

use std::collections::VecDeque;
use std::rc::Rc;

use bdi_syntax::ir::Change;

use super::Cx;
use super::bases::check_order;
use super::hooks::within;
use super::intention::{Intention, Link};
use crate::data::error::{Error, Result};
use crate::data::host_data::Data;
use crate::data::term::Literal;
use crate::data::value::Value;
use crate::kernel::host::hooks::{Message, MessageKind};
use crate::kernel::prolog::data_of_literal;

#[derive(Default)]
pub(super) struct Mailbox {
    /// As the hooks see them. Each has its item at the same position.
    messages: Vec<Message>,
    items: Vec<Item>,
    /// Whether reading it may give its agent work.
    pub gives_work: bool,
}

enum Item {
    /// With its source.
    Order(Change, Rc<Literal>, Value),
    /// The intention that answers it.
    Question(Intention),
}

impl Mailbox {
    pub fn len(&self) -> usize {
        self.items.len()
    }

    /// The questions that a killed agent had not read.
    pub fn into_questions(self) -> impl Iterator<Item = Intention> {
        self.items.into_iter().filter_map(|item| {
            if let Item::Question(question) = item { Some(question) } else { None }
        })
    }
}

impl Cx<'_> {
    fn message(&self, receiver: &Value, kind: MessageKind, content: Data) -> Message {
        Message { sender: self.name().to_string(), receiver: receiver.to_string(), kind, content }
    }

    /// Offers an order of the running agent to the transport, and posts it unless that takes it.
    #[inline(never)]
    pub(super) fn order_by_hooks(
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
            let is_accepted =
                self.accepts(position, MessageKind::Order(change), data_of_literal(&literal));
            return if is_accepted {
                self.change_shared(position, change, literal)
            } else {
                Ok(())
            };
        }
        check_order(change, &literal)?;
        let content = match literal.to_term() {
            // Text keeps apart variables that `Data::Any` would not.
            term if literal.variable_count() > 0 => Data::Text(term.to_string()),
            term if term.as_compound().is_some() => Data::of(&term)?,
            _ => data_of_literal(&literal),
        };
        let (message, sender) =
            (self.message(receiver, MessageKind::Order(change), content), self.current);
        match self.consult(sender, |hooks, _| hooks.transport(message.clone())).flatten() {
            None => Ok(()),
            Some(changed) if changed != message => {
                self.with_runtime(|runtime| runtime.deliver(changed))
            }
            Some(_) => match self.locate(receiver)? {
                position if self.is_own(position) && !self.is_remote(position) => {
                    self.post_order(position, message, change, literal)
                }
                position => self.change_shared(position, change, literal),
            },
        }
    }

    pub(super) fn post_order(
        &mut self,
        position: usize,
        message: Message,
        change: Change,
        literal: Rc<Literal>,
    ) -> Result<()> {
        self.check_backlog(position)?;
        let agent = &self.state.agents[position];
        let is_handled = agent.kind.handles(change, &literal.name, literal.args.len());
        let gives_work =
            if change == Change::AddObjective { !agent.objectives.busy } else { is_handled };
        let source = message.sender.as_str().into();
        self.post(position, message, Item::Order(change, literal, source), gives_work);
        // Whether a removal raises an event depends on what it finds.
        if gives_work
            && matches!(change, Change::RemoveBelief | Change::RemoveObjective)
            && !self.directory.agents[position].scheduled
        {
            self.read_mail(position);
        }
        self.wake(position);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn post_question(&mut self, receiver: usize, content: Data, question: Intention) {
        let message =
            self.message(&self.directory.agents[receiver].name, MessageKind::Question, content);
        self.post(receiver, message, Item::Question(question), true);
        self.wake(receiver);
    }

    fn post(&mut self, position: usize, message: Message, item: Item, gives_work: bool) {
        let mailbox = self.state.mailboxes.entry(position).or_default();
        mailbox.messages.push(message);
        mailbox.items.push(item);
        mailbox.gives_work |= gives_work;
    }

    /// Whether the agent at `position` takes something from the running one that is applied at once.
    pub(super) fn accepts(&mut self, position: usize, kind: MessageKind, content: Data) -> bool {
        if !self.is_hooked() || position == self.current {
            return true;
        }
        let message = self.message(&self.directory.agents[position].name, kind, content);
        self.consult(position, |hooks, _| hooks.accept_message(&message)).unwrap_or(true)
    }

    /// Called before anything but mail reaches an agent.
    #[inline(always)]
    pub(super) fn catch_up(&mut self, position: usize) {
        if self.is_probed() {
            self.read_mail(position);
        }
    }

    /// Reads the boxes that would not be read for a turn.
    pub(super) fn read_idle_mail(&mut self) {
        let idle = self.state.mailboxes.iter().filter(|(_, mailbox)| !mailbox.gives_work);
        for position in idle.map(|(&position, _)| position).collect::<Vec<_>>() {
            self.read_mail(position);
        }
    }

    #[inline(never)]
    pub(super) fn read_mail(&mut self, position: usize) {
        let Some(Mailbox { mut messages, items, .. }) = self.state.mailboxes.remove(&position)
        else {
            return;
        };
        let sender = std::mem::replace(&mut self.current, position);
        let mut items = VecDeque::from(items);
        for read in 0..messages.len() {
            let unread = &mut messages[read..];
            let chosen = self.consult(position, |hooks, name| hooks.choose_message(name, unread));
            let chosen = within(chosen, unread.len());
            unread[..=chosen].rotate_right(1);
            let (message, Some(item)) = (&unread[0], items.remove(chosen)) else { break };
            let is_accepted =
                self.consult(position, |hooks, _| hooks.accept_message(message)) != Some(false);
            match item {
                Item::Question(question) if is_accepted => {
                    self.agent_mut().agenda.add_ready(question)
                }
                Item::Question(question) => {
                    if let Link::Reply(ticket) = question.abandon() {
                        let refusal =
                            Error::new(format_args!("{} refused the question", message.receiver));
                        self.give_answer(ticket, Err(refusal.take()));
                    }
                }
                Item::Order(change, literal, source) if is_accepted => {
                    let applied = self.change_from(source, position, change, literal);
                    applied.unwrap_or_else(|error| self.report(error.take()));
                }
                Item::Order(..) => {}
            }
        }
        self.current = sender;
        self.wake(position);
    }
}
