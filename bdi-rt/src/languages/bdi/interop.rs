//! Messages to and from agents of other languages.

use std::rc::Rc;

use bdi_syntax::ir::{Action, Change};
use bdi_syntax::prolog::ANNOTATED;

use super::Cx;
use crate::data::error::{Fault, Result};
use crate::data::term::{Literal, thaw};
use crate::data::value::Value;
use crate::kernel::directory::{Ticket, no_answer};
use crate::kernel::message::{Act, Id, Message};
use crate::kernel::probe::Record;
use crate::kernel::prolog::literal_in_message;
use crate::kernel::walk::Walk;
use crate::logic::bindings::detached;

/// A question to an agent of another language that has had no answer yet.
#[derive(Clone)]
pub(crate) struct OpenQuestion {
    asker: Ticket,
    receiver: usize,
    action: Action,
    query: Literal,
    /// How many of its variables make up a solution.
    wanted: usize,
}

impl OpenQuestion {
    pub fn walk(&self, walk: &mut Walk) {
        walk.plain((self.asker, self.receiver, self.action.name(), self.wanted));
        walk.literal(&self.query);
    }

    /// What `ask_one` or `ask_all` gives.
    fn result(&self, reply: &Message) -> Value {
        let values = |answer: &Value| {
            let mut values = vec![Value::False; self.wanted];
            pick(&self.query.bare_term(), answer, &mut values);
            values
        };
        let row =
            |answer| <[_; 1]>::try_from(values(answer)).map_or_else(Value::list, |[only]| only);
        match (reply.act(), self.action) {
            (Act::Order(Change::AddBelief), Action::AskAll)
                if reply.content.as_cell().is_some() =>
            {
                reply.content.cell_items().map(row).collect()
            }
            (Act::Order(Change::AddBelief), Action::AskOne) if self.wanted == 0 => Value::True,
            (Act::Order(Change::AddBelief), Action::AskOne) => Value::tuple(values(&reply.content)),
            _ => Value::False,
        }
    }
}

/// Takes the value of each variable from its place. The rest may differ, as `2` does from `2.0`.
fn pick(question: &Value, answer: &Value, values: &mut [Value]) {
    match (question, question.parts(), answer.parts()) {
        (.., Some((ANNOTATED, [bare, _]))) => pick(question, bare, values),
        (Value::Var(number), ..) if *number < values.len() => values[*number] = thaw(answer),
        (_, Some((_, asked)), Some((_, given))) => crate::data::limits::deeper(|| {
            asked.iter().zip(given).for_each(|(asked, given)| pick(asked, given, values))
        }),
        _ => {}
    }
}

impl Cx<'_> {
    #[inline(never)]
    pub(super) fn order_across(
        &mut self,
        source: Value,
        position: usize,
        change: Change,
        literal: &Literal,
    ) -> Result<()> {
        self.send_across(position, Message::order(source, change, literal)?)
    }

    /// Sends a question whose intention waits for the answer.
    #[inline(never)]
    pub(super) fn ask_across(
        &mut self,
        receiver: usize,
        (action, query, wanted): (Action, Literal, usize),
        asker: Ticket,
    ) {
        let id = Id { number: self.next_number(), is_awaited: true };
        let act = if action == Action::AskAll { Act::AskAll } else { Act::AskOne };
        let message =
            Message { id: Some(id), ..Message::new(self.name(), &act, detached(&query.to_term())) };
        match self.send_across(receiver, message) {
            Ok(()) => {
                let question = OpenQuestion { asker, receiver, action, query, wanted };
                self.state.open_questions.insert(id.number, question);
            }
            Err(error) => self.give_answer(asker, Err(error.take())),
        }
    }

    pub(super) fn fail_open_question(&mut self, number: u32, fault: &Fault) {
        if let Some(question) = self.state.open_questions.remove(&number) {
            self.give_answer(question.asker, Err(fault.clone().into()));
        }
    }

    /// Called before an agent is killed.
    pub(super) fn fail_questions_to(&mut self, position: usize) {
        let is_void = |_: &u32, open: &mut OpenQuestion| {
            open.receiver == position || open.asker.agent as usize == position
        };
        for (_, question) in self.state.open_questions.extract_if(.., is_void).collect::<Vec<_>>() {
            self.give_answer(question.asker, Err(no_answer(&self.directory.agents[position].name)));
        }
    }

    pub(super) fn take_message(&mut self, position: usize, message: Message) -> Result<()> {
        self.catch_up(position);
        let (act, Message { sender, performative, content, in_reply_to, .. }) =
            (message.act(), &message);
        // An order has its record where it is carried out.
        if in_reply_to.is_some() || !matches!(act, Act::Order(_)) {
            self.record(|| Record::Message {
                sender: sender.name(),
                receiver: position,
                performative: performative.name(),
                content: content.to_string(),
            });
        }
        if let Some(question) =
            in_reply_to.and_then(|id| self.state.open_questions.remove(&id.number))
        {
            self.give_answer(question.asker, Ok(question.result(&message)));
            return Ok(());
        }
        let mut apply_order = |change, content| {
            self.change_from(
                sender.clone(),
                position,
                change,
                Rc::new(literal_in_message(content)?),
            )
        };
        match act {
            Act::Order(change) if content.is_list() => {
                content.cell_items().try_for_each(|item| apply_order(change, item))
            }
            Act::Order(change) => apply_order(change, content),
            Act::AskOne | Act::AskAll => self.as_agent(position, |cx| cx.answer_message(message)),
            Act::Other(_) => {
                self.signal(position, literal_in_message(content)?, sender.clone());
                Ok(())
            }
        }
    }

    /// Raises `+b` for something that happened, and leaves no belief.
    pub(super) fn signal(&mut self, position: usize, mut event: Literal, source: Value) {
        self.catch_up(position);
        event.notes.default_source(source);
        self.state.agents[position].raise(Change::AddBelief, Rc::new(event));
        self.wake(position);
    }
}
