//! The one message type, and how a message gets to an agent of another language.
//!
//! Within a language, mail goes straight to its receiver, with the language's own terms. Between
//! languages it goes through [`Runtime::send`]: the sender turns its content into a plain Prolog
//! term, and the receiver turns that into a term of its own.

use bdi_syntax::ir::Change;
use serde::{Deserialize, Serialize};

use super::runtime::Runtime;
use super::workers::RemoteRequest;
use crate::data::error::{Error, Result};
use crate::data::limits;
use crate::data::portable::Portable;
use crate::data::term::Literal;
use crate::data::value::Value;
use crate::logic::beliefs::check_ground;
use crate::logic::bindings::detached;

/// On its way to another worker, its names are strings and its content is portable.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Message<Name = Value, Content = Value> {
    pub sender: Name,
    /// As KQML names it, where it has a name there.
    pub performative: Name,
    /// Its variables are numbered from zero.
    pub content: Content,
    pub id: Option<Id>,
    pub in_reply_to: Option<Id>,
}

pub(crate) type PortableMessage = Message<String, Portable>;

impl Message {
    pub fn new(sender: Value, act: &Act, content: Value) -> Self {
        Self { sender, performative: act.kqml(), content, id: None, in_reply_to: None }
    }

    /// An order that changes a base by a Prolog literal.
    pub fn order(sender: Value, change: Change, literal: &Literal) -> Result<Self> {
        if matches!(change, Change::AddBelief | Change::AddObjective) && !literal.is_rule() {
            check_ground(literal, "a fact or an objective")?;
        }
        Ok(Self::new(sender, &Act::Order(change), detached(&literal.to_term())))
    }

    pub fn act(&self) -> Act {
        Act::of_kqml(&self.performative)
    }

    pub fn into_portable(self) -> Result<PortableMessage> {
        let Self { sender, performative, content, id, in_reply_to } = self;
        let (sender, performative) = (sender.to_string(), performative.to_string());
        Ok(Message { sender, performative, content: Portable::of([&content])?, id, in_reply_to })
    }
}

impl PortableMessage {
    pub fn into_local(self) -> Message {
        let Self { sender, performative, content, id, in_reply_to } = self;
        let (sender, performative) = (sender.into(), performative.into());
        Message { sender, performative, content: content.into_term(), id, in_reply_to }
    }
}

/// Agents see it as `mid7`, or as `mid7s` if the sender waits for the reply.
#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
pub(crate) struct Id {
    pub number: u32,
    pub is_awaited: bool,
}

impl Id {
    pub fn term(self) -> Value {
        format!("mid{}{}", self.number, if self.is_awaited { "s" } else { "" }).into()
    }

    pub fn of(term: &Value) -> Option<Self> {
        let digits = term.as_str()?.strip_prefix("mid")?;
        Some(Self {
            number: digits.trim_end_matches('s').parse().ok()?,
            is_awaited: digits.ends_with('s'),
        })
    }
}

/// What a message asks of its receiver, whatever a language calls that.
#[derive(Clone)]
pub(crate) enum Act {
    Order(Change),
    AskOne,
    AskAll,
    /// A performative that only its receiver can give a meaning.
    Other(Value),
}

/// Each act, with its performatives in KQML and in FIPA.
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

pub(crate) fn cannot_cross(what: &str, receiver: &Value) -> Error {
    Error::new(format_args!(
        "{what} can't go to {receiver}, which is written in another language; only facts, goals and questions can"
    ))
}

impl Runtime {
    /// Sends a message to an agent whose language is not the sender's.
    pub fn send(&mut self, position: usize, message: Message) -> Result<()> {
        let receiver = &self.directory.agents[position].name;
        if matches!(message.performative.name(), "tellHow" | "askHow" | "untellHow") {
            return Err(cannot_cross("a plan", receiver));
        }
        if matches!(message.content.parts(), Some((":-", [_, _]))) {
            return Err(cannot_cross("a rule", receiver));
        }
        self.language_of(position).check_message(receiver, &message)?;
        if self.is_remote(position) {
            self.forward(position, RemoteRequest::Translated(message.into_portable()?));
            return Ok(());
        }
        limits::backlog(self.backlog(position), receiver)?;
        self.enter_at(position, |language| language.deliver(position, message))
    }
}
