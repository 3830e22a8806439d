//! What passes between agents of different languages.
//!
//! A [`Letter`] holds a term of `.bdi`. Each language reads and writes those in its own way.

use std::rc::Rc;

use bdi_syntax::ir::{Action, Change};
use bdi_syntax::prolog::ANNOTATED;

use super::workers::{Portable, RemoteRequest};
use crate::data::error::{Error, Result, fail};
use crate::data::term::{Literal, NIL, cells, identical, thaw};
use crate::data::value::Value;
use crate::languages::asl::Id;
use crate::languages::bdi::directory::no_answer;
use crate::languages::bdi::{Cx, SELF, Ticket};
use crate::logic::beliefs::matching::empty_slots;
use crate::logic::bindings::detached;
use crate::logic::query::solutions;
use crate::text;

#[derive(Clone)]
pub(crate) enum Act {
    Order(Change),
    AskOne,
    AskAll,
    /// A performative that only its receiver can give a meaning.
    Other(Value),
}

/// Each act, in AgentSpeak and in 2APL and 3APL.
const ACTS: [(Act, &str, &str); 6] = [
    (Act::Order(Change::AddBelief), "tell", "inform"),
    (Act::Order(Change::RemoveBelief), "untell", "disconfirm"),
    (Act::Order(Change::AddObjective), "achieve", "request"),
    (Act::Order(Change::RemoveObjective), "unachieve", "cancel"),
    (Act::AskOne, "askOne", "query"),
    (Act::AskAll, "askAll", "queryAll"),
];

impl Act {
    pub fn of_kqml(performative: &Value) -> Self {
        let found = ACTS.into_iter().find(|(_, name, _)| performative.as_str() == Some(name));
        found.map_or_else(|| Self::Other(performative.clone()), |(act, ..)| act)
    }

    pub fn of_fipa(performative: &Value) -> Self {
        let found = ACTS.into_iter().find(|(.., name)| performative.as_str() == Some(name));
        found.map_or_else(|| Self::of_kqml(performative), |(act, ..)| act)
    }

    fn names(&self) -> [Value; 2] {
        let row = match self {
            Self::Order(change) => *change as usize,
            Self::AskOne => 4,
            Self::AskAll => 5,
            Self::Other(name) => return [name.clone(), name.clone()],
        };
        [ACTS[row].1.into(), ACTS[row].2.into()]
    }

    pub fn kqml(&self) -> Value {
        self.names()[0].clone()
    }

    pub fn fipa(&self) -> Value {
        self.names()[1].clone()
    }

    pub fn is_question(&self) -> bool {
        matches!(self, Self::AskOne | Self::AskAll)
    }
}

#[derive(Clone)]
pub(crate) struct Letter {
    pub sender: Value,
    pub act: Act,
    /// Its variables are numbered from zero.
    pub content: Value,
    pub id: Option<Id>,
    pub in_reply_to: Option<Id>,
}

impl Letter {
    pub fn new(sender: Value, act: Act, content: Value) -> Self {
        Self { sender, act, content, id: None, in_reply_to: None }
    }
}

/// A letter, or a message of AgentSpeak, on its way to another worker.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub(crate) struct Envelope {
    pub sender: String,
    pub performative: String,
    pub content: Portable,
    pub id: Option<Id>,
    pub in_reply_to: Option<Id>,
}

impl Envelope {
    pub fn into_letter(self, cx: &Cx) -> Letter {
        let Self { sender, performative, content, id, in_reply_to } = self;
        Letter {
            sender: sender.into(),
            act: Act::of_kqml(&performative.into()),
            content: content.into_value(cx),
            id,
            in_reply_to,
        }
    }
}

/// A question of a `.bdi` agent that has had no answer yet.
#[derive(Clone)]
pub(crate) struct OpenQuestion {
    asker: Ticket,
    receiver: usize,
    action: Action,
    query: Literal,
    /// How many of its variables make up a solution.
    wanted: usize,
}

pub(crate) fn stays_home(what: &str, receiver: &Value) -> Error {
    Error::new(format_args!(
        "{what} can't go to {receiver}, which is written in another language; only facts, goals and questions can"
    ))
}

impl Cx {
    pub(crate) fn send_across(&mut self, position: usize, letter: Letter) -> Result<()> {
        let receiver = &self.directory.agents[position];
        if matches!(&letter.act, Act::Other(name) if matches!(name.name(), "tellHow" | "askHow" | "untellHow"))
        {
            return Err(stays_home("a plan", &receiver.name));
        }
        if matches!(letter.content.parts(), Some((":-", [_, _]))) {
            return Err(stays_home("a rule", &receiver.name));
        }
        if let Act::Other(name) = &letter.act
            && name.name() != "signal"
            && !receiver.is_foreign_anywhere()
        {
            return fail!(
                "{} is a `.bdi` agent, to which the performative `{name}` means nothing",
                receiver.name
            );
        }
        if self.is_remote(position) {
            let Letter { sender, act, content, id, in_reply_to } = letter;
            let envelope = Envelope {
                sender: sender.to_string(),
                performative: act.kqml().to_string(),
                content: Portable::of([&content])?,
                id,
                in_reply_to,
            };
            self.forward(position, RemoteRequest::Letter(envelope));
            return Ok(());
        }
        self.check_backlog(position)?;
        let (is_speaker, is_deliberator) =
            (receiver.mind.is_some(), receiver.deliberation.is_some());
        // An order to `.bdi`, and anything for AgentSpeak, has its record where it arrives.
        let is_answer = letter.in_reply_to.is_some();
        if self.is_observed()
            && !is_speaker
            && (is_deliberator || is_answer || !matches!(letter.act, Act::Order(_)))
        {
            let performative = if is_deliberator { letter.act.fipa() } else { letter.act.kqml() };
            self.note_message(
                letter.sender.name(),
                position,
                performative.name(),
                letter.content.to_string(),
            );
        }
        if is_deliberator {
            self.post_to_deliberator(position, letter);
            return Ok(());
        }
        if is_speaker {
            return self.post_to_speaker(position, letter);
        }
        if let Some(question) =
            letter.in_reply_to.and_then(|id| self.open_questions.remove(&id.number))
        {
            self.resume(question.asker, Ok(question.result(&letter)));
            return Ok(());
        }
        match letter.act {
            Act::AskOne | Act::AskAll => self.as_agent(position, |cx| cx.answer_letter(letter)),
            Act::Order(change)
                if matches!(letter.content, Value::Nil) || letter.content.as_cell().is_some() =>
            {
                let mut items = letter.content.cell_items();
                items.try_for_each(|item| {
                    self.change_from(letter.sender.clone(), position, change, literal_of(item)?)
                })
            }
            Act::Order(change) => {
                self.change_from(letter.sender, position, change, literal_of(&letter.content)?)
            }
            Act::Other(_) => {
                let mut signal = literal_of(&letter.content)?;
                Rc::make_mut(&mut signal).notes.default_source(letter.sender);
                self.directory.agents[position].raise(Change::AddBelief, signal);
                self.wake(position);
                Ok(())
            }
        }
    }

    /// An order of a `.bdi` agent or of the host, or a percept.
    #[inline(never)]
    pub(crate) fn order_across(
        &mut self,
        source: Value,
        position: usize,
        change: Change,
        literal: &Literal,
    ) -> Result<()> {
        let is_direct = [SELF, text!("sensors")].iter().any(|own| identical(&source, own));
        if is_direct && literal.is_rule() {
            return self.directory.agents[position].add_rule(literal, source);
        }
        if is_direct && self.directory.agents[position].deliberation.is_some() {
            return self.change_deliberator(position, change, &literal.to_term(), source);
        }
        if matches!(change, Change::AddBelief | Change::AddObjective) && !literal.is_rule() {
            crate::languages::bdi::bases::check_ground(literal, "a fact or an objective")?;
        }
        self.send_across(
            position,
            Letter::new(source, Act::Order(change), detached(&literal.to_term())),
        )
    }

    /// The question of a `.bdi` agent, whose intention waits for the answer.
    #[inline(never)]
    pub(crate) fn ask_across(
        &mut self,
        receiver: usize,
        (action, query, wanted): (Action, Literal, usize),
        asker: Ticket,
    ) {
        let (id, act) =
            (self.awaited_id(), if action == Action::AskAll { Act::AskAll } else { Act::AskOne });
        let letter =
            Letter { id: Some(id), ..Letter::new(self.name(), act, detached(&query.to_term())) };
        match self.send_across(receiver, letter) {
            Ok(()) => drop(
                self.open_questions
                    .insert(id.number, OpenQuestion { asker, receiver, action, query, wanted }),
            ),
            Err(error) => self.resume(asker, Err(error.take())),
        }
    }

    #[cfg(feature = "cluster")]
    pub(crate) fn fail_question(&mut self, number: u32, fault: Box<crate::data::error::Fault>) {
        if let Some(question) = self.open_questions.remove(&number) {
            self.resume(question.asker, Err(fault));
        }
    }

    /// Called before an agent is killed.
    pub(crate) fn fail_questions_to(&mut self, position: usize) {
        let is_void = |_: &u32, open: &mut OpenQuestion| {
            open.receiver == position || open.asker.agent as usize == position
        };
        for (_, question) in self.open_questions.extract_if(.., is_void).collect::<Vec<_>>() {
            self.resume(question.asker, Err(no_answer(&self.directory.agents[position].name)));
        }
    }

    /// The running agent answers from its Prolog beliefs.
    pub(crate) fn answer_letter(
        &mut self,
        Letter { sender, act, content, id, .. }: Letter,
    ) -> Result<()> {
        let found = self.answers_to(&content, matches!(act, Act::AskAll)).unwrap_or_else(|error| {
            self.report(error.take());
            Vec::new()
        });
        let (change, content) = match (act, found.first()) {
            (Act::AskAll, _) => (Change::AddBelief, detached(&cells(found, NIL))),
            (_, Some(answer)) => (Change::AddBelief, detached(answer)),
            (_, None) => (Change::RemoveBelief, content),
        };
        let reply =
            Letter { in_reply_to: id, ..Letter::new(self.name(), Act::Order(change), content) };
        self.directory.find(&sender).map_or(Ok(()), |asker| self.send_across(asker, reply))
    }

    fn answers_to(&mut self, question: &Value, wants_all: bool) -> Result<Vec<Value>> {
        let (mut found, mut answers) = (solutions((*literal_of(question)?).clone()), Vec::new());
        let mut values = empty_slots(question.variable_count());
        while (wants_all || answers.is_empty()) && found.fill_with_terms(&mut values, self)? {
            crate::data::limits::solutions(answers.len())?;
            answers.push(question.substitute(&mut |number| values[number].clone()));
            values.fill(Value::Unassigned);
            self.check()?;
        }
        Ok(answers)
    }
}

fn literal_of(content: &Value) -> Result<Rc<Literal>> {
    Literal::from_term(content).map(Rc::new).ok_or_else(|| content.is_not("a literal"))
}

impl OpenQuestion {
    #[cfg(feature = "verifier")]
    pub fn walk(&self, walk: &mut crate::tools::verify::Walk) {
        walk.plain((self.asker, self.receiver, self.action.name(), self.wanted));
        walk.literal(&self.query);
    }

    /// What `ask_one` or `ask_all` gives.
    fn result(&self, reply: &Letter) -> Value {
        let values = |answer: &Value| {
            let mut values = vec![Value::False; self.wanted];
            pick(&self.query.bare_term(), answer, &mut values);
            values
        };
        let row =
            |answer| <[_; 1]>::try_from(values(answer)).map_or_else(Value::list, |[only]| only);
        match (&reply.act, self.action) {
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
