//! What the kernel asks of a language.
//!
//! A language is a type that implements [`Agents`], and its [`Context`](super::context::Context),
//! which implements [`Language`]. An agent is named by its position in the directory.

use std::any::Any;

use bdi_syntax::ctl::Attitude;
use bdi_syntax::ir::Change;

use super::directory::Ticket;
use super::message::Message;
use super::runtime::Access;
use super::snapshot::{Facts, Snapshot};
use super::walk::Walk;
use super::workers::{Home, Origin, RemoteRequest};
use crate::data::error::{Error, Fault, Result};
use crate::data::host_data::Data;
use crate::data::limits;
use crate::data::value::Value;

/// The position of a language in its runtime.
pub(crate) type LanguageId = u8;

/// The state of a language: that of its agents, and all that they share. No agent code runs here.
pub(crate) trait Agents: Any {
    /// Calls `work` with this language's context.
    fn enter(&mut self, core: Access, work: &mut dyn FnMut(&mut dyn Language));

    fn has_work(&self, position: usize) -> bool;

    /// How much an agent has been given, and has not yet finished.
    fn backlog(&self, position: usize) -> usize;

    /// Whether a living agent still has a use for the timer or the answer with this key.
    fn expects(&self, _position: usize, _key: u32) -> bool {
        true
    }

    /// Fails for a message of another language that can mean nothing to this receiver.
    fn check_message(&self, _receiver: &Value, _message: &Message) -> Result<()> {
        Ok(())
    }

    /// How many files it has that [`Origin::Source`] can name, if its agents are made from files.
    fn source_count(&self) -> Option<usize> {
        None
    }

    /// The native stack that its code may fill.
    fn stack_bytes(&self) -> usize {
        limits::STACK_BYTES
    }

    /// What a reader calls the language of an agent.
    fn language_name(&self, position: usize) -> &'static str;

    /// `origin` gives the record with which the intention with some number began.
    fn snapshot(&self, position: usize, origin: &dyn Fn(u32) -> Option<u64>) -> Snapshot;

    fn facts(&self, position: usize) -> Vec<Facts<'_>>;

    fn walk(&self, position: usize, walk: &mut Walk);
    fn walk_shared(&self, walk: &mut Walk);

    /// A copy of an agent, for `restore`.
    fn save(&self, position: usize) -> Box<dyn Any>;

    /// With `None`, the position holds no agent of this language.
    fn restore(&mut self, position: usize, saved: Option<&dyn Any>);

    fn save_shared(&self) -> Box<dyn Any>;
    fn restore_shared(&mut self, saved: &dyn Any);

    /// Lets it give again the warnings that it gives once in a run.
    fn forget_warnings(&mut self) {}
}

/// The operations of a language that run agent code, or that reach other agents.
pub(crate) trait Language {
    /// The state behind this context.
    fn as_any(&mut self) -> (Access<'_>, &mut dyn Any);

    /// Spends the slice of the running agent, a cycle at a time, until it has no work.
    fn run(&mut self);

    /// Is `Context::take_own_turns`, in which `run` is called directly.
    fn take_turns(&mut self);

    /// Called after each batch of turns, in a system with hooks.
    fn end_batch(&mut self) {}

    /// Makes an agent, or the stand-in for one that another worker runs.
    fn create(&mut self, name: Value, origin: Origin, home: Home);

    /// Makes the starting agents that have no agent type.
    fn start_agents(&mut self) {}

    /// A message for each thing that its agents need, and the host has not supplied.
    fn needs(&mut self) -> Vec<String> {
        Vec::new()
    }

    /// Runs once, before the first cycle.
    fn set_up(&mut self) {}

    /// Tells every language that an agent, of whichever, is about to be removed.
    fn forget(&mut self, position: usize);

    /// Frees one of its agents, which has just left the directory.
    fn remove(&mut self, position: usize);

    /// Warns of the work that is left when a run has ended.
    fn warn_of_unfinished(&mut self) {}

    /// Takes in a message from another language. Its content is a plain Prolog term.
    fn deliver(&mut self, position: usize, message: Message) -> Result<()>;

    /// Gives a waiting agent its answer. The ticket is valid.
    fn resume(&mut self, ticket: Ticket, answer: Result<Value, Box<Fault>>);

    /// As `resume`, for a timer.
    fn timer_due(&mut self, ticket: Ticket) {
        self.resume(ticket, Ok(Value::None));
    }

    /// As `resume`, for an action of the host.
    fn finish_action(&mut self, ticket: Ticket, result: Result<Data, Box<Fault>>) {
        self.resume(ticket, result.and_then(|result| result.to_value().map_err(Error::take)));
    }

    /// Fails whatever waits for the reply to the message with this number.
    fn fail_question(&mut self, _number: u32, _fault: &Fault) {}

    /// Acts on what an agent of this language has sent from another worker.
    fn serve(&mut self, position: usize, request: RemoteRequest) -> Result<()>;

    /// Changes what an agent perceives. If any of it is wrong, nothing changes.
    fn perceive(&mut self, position: usize, added: Vec<Data>, removed: Vec<Data>) -> Result<()>;

    /// Tells an agent of something that has happened in an environment.
    fn send_event(&mut self, position: usize, environment: &str, event: &Data) -> Result<()>;

    /// Takes in an order that has come by way of the host.
    fn take_order(
        &mut self,
        position: usize,
        sender: &str,
        change: Change,
        content: &Data,
    ) -> Result<()>;

    /// Gives an agent an objective of the host's own.
    fn add_objective(&mut self, position: usize, objective: &Data) -> Result<()> {
        self.take_order(position, "host", Change::AddObjective, objective)
    }

    /// Whether a query holds or, for `wants_all`, its solutions.
    fn ask(&mut self, position: usize, query: &str, wants_all: bool) -> Result<Data>;

    /// Parses a literal for `has_attitude`.
    fn read_pattern(&mut self, text: &str) -> Result<Value>;

    /// Whether the running agent believes, desires or intends some instance of a pattern.
    fn has_attitude(&mut self, attitude: Attitude, pattern: &Value) -> Result<bool>;
}
