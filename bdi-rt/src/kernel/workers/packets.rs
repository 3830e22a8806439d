//! What one worker sends to another, and what the other does with it.

use bdi_syntax::ir::{Action, Change};
use serde::{Deserialize, Serialize};

use super::{Home, by_name};
use crate::data::error::{Fault, PortableFault, Result};
use crate::data::portable::Portable;
use crate::data::value::Value;
use crate::kernel::context::Context;
use crate::kernel::core::Core;
use crate::kernel::directory::{Ticket, no_answer};
use crate::kernel::language::Agents;
use crate::kernel::message::{Message, PortableMessage, cannot_cross};
use crate::kernel::runtime::Runtime;

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Packet {
    Globals(Portable),
    Created { name: String, serial: u32, home: u16, kind: Origin },
    Killed(Address),
    For(Address, RemoteRequest),
    Answer(Ticket, Result<Portable, PortableFault>),
}

/// What a new agent is made from.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Origin {
    Type(usize),
    /// A file of the program. Without one, the agent lives where it was made.
    Source(Option<usize>),
}

impl Origin {
    pub fn agent_type(self) -> Option<usize> {
        if let Self::Type(index) = self { Some(index) } else { None }
    }
}

/// An agent, by its name and its serial.
#[derive(Clone, Serialize, Deserialize)]
pub struct Address(pub Box<str>, pub u32);

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum RemoteRequest {
    /// With its source.
    Order(#[serde(with = "by_name")] Change, Portable, String),
    /// Its text, and what errors call its file.
    AddPlan(String, String),
    RemovePlans(PortableSelector),
    /// With the worker and the intention that wait for the answer, and how deep their calls are.
    Question(Question, u16, Ticket, u32),
    /// A message whose content is a term of its receiver's own language.
    #[serde(rename = "speech")]
    Direct(PortableMessage),
    /// A message from another language.
    #[serde(rename = "letter")]
    Translated(PortableMessage),
    /// A message that its language holds as one term.
    #[serde(rename = "message")]
    Term(Portable),
    /// The milliseconds until the run ends, or until the agent is killed.
    Notice {
        delay: f64,
        kills: bool,
    },
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Question {
    /// With the number of variables whose values are wanted.
    Act(#[serde(with = "by_name")] Action, Portable, usize),
    Call(String, Portable),
    How(PortableSelector),
}

/// What waits for an answer from another worker.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Wait {
    Intention(Ticket),
    /// The number of a message that asks.
    Message(u32),
}

impl RemoteRequest {
    /// What waits for its answer, if it asks for one.
    pub fn wait(&self) -> Option<Wait> {
        match self {
            Self::Question(_, _, ticket, _) => Some(Wait::Intention(*ticket)),
            Self::Direct(message) | Self::Translated(message) => message
                .id
                .filter(|id| id.is_awaited || message.performative == "askHow")
                .map(|id| Wait::Message(id.number)),
            _ => None,
        }
    }
}

/// The agent of a ticket that stands for one of another worker.
const ELSEWHERE: u32 = u32::MAX;

impl Ticket {
    #[inline(always)]
    pub(crate) fn is_remote(self) -> bool {
        self.agent == ELSEWHERE
    }
}

impl Core {
    /// Whether the agent only stands in for one that another worker runs.
    #[inline(always)]
    pub(crate) fn is_remote(&self, position: usize) -> bool {
        self.directory.agents[position].home.is_some()
    }

    fn address(&self, position: usize) -> Address {
        let agent = &self.directory.agents[position];
        Address(agent.name.name().into(), agent.serial)
    }

    /// What has been printed goes out first, ahead of anything that the packets may cause.
    pub(crate) fn dispatch(&mut self, packets: impl IntoIterator<Item = (usize, Packet)>) {
        self.console.flush();
        if let Some(worker) = &self.worker {
            worker.link.post(&mut packets.into_iter());
        }
    }

    /// The worker `last` is told after the others.
    pub(crate) fn tell_all(&mut self, packet: &Packet, last: u16) {
        let Some(worker) = &self.worker else { return };
        let (own, all) = (worker.index, (last + 1..worker.workers).chain(0..=last));
        self.dispatch(
            all.filter(|&other| other != own).map(|other| (other.into(), packet.clone())),
        );
    }

    #[inline(never)]
    pub(crate) fn forward(&mut self, position: usize, request: RemoteRequest) {
        let home = self.directory.agents[position].home.unwrap_or(0);
        if let Some((worker, wait)) = self.worker.as_ref().zip(request.wait()) {
            worker.link.expect(home, wait, self.directory.agents[position].name.name());
        }
        self.dispatch([(home.into(), Packet::For(self.address(position), request))]);
    }

    pub(crate) fn forward_question(
        &mut self,
        position: usize,
        question: Question,
        ticket: Ticket,
        depth: u32,
    ) {
        let own = self.worker.as_ref().map_or(0, |worker| worker.index);
        self.forward(position, RemoteRequest::Question(question, own, ticket, depth));
    }

    #[inline(never)]
    pub(crate) fn forward_answer(&mut self, ticket: Ticket, answer: Result<Value, Box<Fault>>) {
        let Some((asker, ticket)) =
            self.worker.as_mut().and_then(|worker| worker.askers.try_remove(ticket.key as usize))
        else {
            return;
        };
        let answer = answer
            .and_then(|value| Portable::of([&value]).map_err(|error| error.take()))
            .map_err(|fault| fault.into_portable());
        self.dispatch([(asker.into(), Packet::Answer(ticket, answer))]);
    }

    /// Tells the other workers that an agent is about to be killed.
    pub(crate) fn announce_death(&mut self, position: usize) {
        if self.worker.is_some() {
            let address = self.address(position);
            self.tell_all(&Packet::Killed(address.clone()), 0);
            self.worker.iter().for_each(|worker| worker.link.release(&address.0, address.1));
        }
    }

    fn addressee(&self, Address(name, serial): &Address) -> Option<usize> {
        self.directory
            .find_text(name)
            .filter(|&position| self.directory.agents[position].serial == *serial)
    }

    /// A ticket for an intention of another worker, whose answer is forwarded.
    pub(crate) fn remote_ticket(&mut self, worker: u16, ticket: Ticket) -> Ticket {
        let key = self.worker.as_mut().map_or(0, |own| own.askers.insert((worker, ticket)));
        Ticket { agent: ELSEWHERE, serial: 0, key: key as u32 }
    }

    pub(crate) fn unpack_values(&self, values: Portable) -> Vec<Value> {
        values.into_values(self.program.functions.as_deref())
    }
}

impl Runtime {
    /// Gives the position of the agent that a request was for.
    pub fn unpack(&mut self, packet: Packet) -> Option<usize> {
        match packet {
            Packet::Globals(values) => self.globals = self.unpack_values(values),
            Packet::Created { name, serial, home, kind } => {
                // The news of its namesake's death may come from another worker, and later.
                if let Some(namesake) = self.directory.find_text(&name) {
                    self.remove_agent(namesake);
                }
                self.create(name.into(), kind, Home { serial, worker: home, is_free: false })
            }
            Packet::Killed(address) => self
                .addressee(&address)
                .into_iter()
                .for_each(|position| self.remove_agent(position)),
            Packet::Answer(ticket, answer) => {
                let answer =
                    answer.map(|value| self.unpack_values(value).pop().unwrap_or_default());
                self.resume(ticket, answer.map_err(PortableFault::into_fault));
            }
            Packet::For(address, request) => {
                let position =
                    self.addressee(&address).filter(|&position| !self.is_remote(position));
                if let Err(error) = self.serve(&address, position, request) {
                    self.report_for_host(format_args!(
                        "a message to {}: {}",
                        address.0,
                        error.take()
                    ));
                }
                return position;
            }
        }
        None
    }

    /// An order for an agent that has been killed meanwhile is lost, as it would be in its mailbox.
    fn serve(
        &mut self,
        address: &Address,
        position: Option<usize>,
        request: RemoteRequest,
    ) -> Result<()> {
        let asker = match request {
            RemoteRequest::Question(_, worker, ticket, _) => Some((worker, ticket)),
            _ => None,
        };
        let served = match (position, request) {
            (Some(position), RemoteRequest::Translated(message)) => {
                self.send(position, message.into_local())
            }
            (Some(position), request) => {
                self.enter_at(position, |language| language.serve(position, request))
            }
            (None, _) if asker.is_some() => Err(no_answer(&Value::from(&*address.0)).raise()),
            (None, _) => Ok(()),
        };
        match (served, asker) {
            (Err(error), Some((worker, ticket))) => {
                let answer = Packet::Answer(ticket, Err(error.take().into_portable()));
                self.dispatch([(worker.into(), answer)]);
                Ok(())
            }
            (served, _) => served,
        }
    }
}

#[allow(private_bounds, reason = "generated code names a context, and none of these methods")]
impl<L: Agents + Default> Context<'_, L> {
    /// Acts on a request that is meant for another language than its receiver's.
    pub(crate) fn serve_stray(&mut self, position: usize, request: RemoteRequest) -> Result<()> {
        match request {
            RemoteRequest::Question(..) => {
                Err(cannot_cross("a call", &self.directory.agents[position].name))
            }
            RemoteRequest::Order(change, literal, source) => self.send_across(
                position,
                Message::order(source.into(), change, &literal.into_literal())?,
            ),
            _ => Ok(()),
        }
    }
}

/// Some of an agent's plans.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PortableSelector {
    Label(String),
    Event(#[serde(with = "by_name")] Change, Portable),
}
