//! What one worker sends to another, and what the other does with it.

use std::rc::Rc;

use bdi_syntax::ir::{Action, Change};
use serde::{Deserialize, Serialize};

use super::portable::Portable;
use super::{Home, PortableSelector, by_name};
use crate::data::error::{Fault, Result, Trace};
use crate::data::value::Value;
use crate::kernel::interop::Envelope;
use crate::languages::bdi::requests::Subject;
use crate::languages::bdi::{
    Cx, Intention, Operation, Pending, Ticket, calls, directory, requests,
};

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Packet {
    Globals(Portable),
    Created { name: String, serial: u32, home: u16, kind: Origin },
    Killed(Address),
    For(Address, RemoteRequest),
    Answer(Ticket, Result<Portable, Trace>),
}

/// What a new agent is made from.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Origin {
    Type(usize),
    /// An AgentSpeak file of the program. Without one, the agent lives where it was made.
    Source(Option<usize>),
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
    /// From AgentSpeak, between languages, and within 2APL or 3APL.
    Speech(Envelope),
    Letter(Envelope),
    Message(Portable),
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
            Self::Speech(envelope) | Self::Letter(envelope) => envelope
                .id
                .filter(|id| id.is_awaited || envelope.performative == "askHow")
                .map(|id| Wait::Message(id.number)),
            _ => None,
        }
    }
}

impl Question {
    /// As an operation that waits for the agent at `position`.
    pub fn to(self, position: usize) -> Pending {
        Pending(Operation::Remote(Box::new((position, self))))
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

impl Cx {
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
    pub(super) fn tell_all(&mut self, packet: &Packet, last: u16) {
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
            .map_err(|fault| fault.into_trace());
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

    /// Gives the position of the agent that a request was for.
    pub(crate) fn unpack(&mut self, packet: Packet) -> Option<usize> {
        match packet {
            Packet::Globals(values) => self.globals = values.into_values(self),
            Packet::Created { name, serial, home, kind } => {
                self.welcome(name.into(), Home { serial, home, is_free: false }, kind)
            }
            Packet::Killed(address) => self
                .addressee(&address)
                .into_iter()
                .for_each(|position| self.remove_agent(position)),
            Packet::Answer(ticket, answer) => {
                let answer = answer.map(|value| value.into_value(self)).map_err(Trace::into_fault);
                self.resume(ticket, answer);
            }
            Packet::For(address, request) => {
                let position =
                    self.addressee(&address).filter(|&position| !self.is_remote(position));
                if let Err(error) = self.serve_request(&address, position, request) {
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
    fn serve_request(
        &mut self,
        address: &Address,
        position: Option<usize>,
        request: RemoteRequest,
    ) -> Result<()> {
        match (request, position) {
            (RemoteRequest::Question(question, asker, ticket, depth), position) => {
                let key =
                    self.worker.as_mut().map_or(0, |worker| worker.askers.insert((asker, ticket)));
                let ticket = Ticket { agent: ELSEWHERE, serial: 0, key: key as u32 };
                let Some(position) = position else {
                    self.resume(ticket, Err(directory::no_answer(&Value::from(&*address.0))));
                    return Ok(());
                };
                match self.answering(position, question) {
                    Ok(intention) => self.take_question(position, intention, ticket, depth),
                    Err(error) => self.resume(ticket, Err(error.take())),
                }
            }
            (_, None) => {}
            (RemoteRequest::Order(change, literal, source), Some(position)) => self.change_from(
                source.into(),
                position,
                change,
                Rc::new(literal.into_literal(self)),
            )?,
            (RemoteRequest::AddPlan(text, file), Some(position)) => {
                self.add_plan_text(position, &text, &file)?
            }
            (RemoteRequest::RemovePlans(selector), Some(position)) => {
                let selector = selector.into_selector(self);
                self.directory.agents[position].remove_plans(&selector);
            }
            (RemoteRequest::Letter(envelope), Some(position)) => {
                self.send_across(position, envelope.into_letter(self))?
            }
            (RemoteRequest::Message(message), Some(position)) => {
                self.post_message(position, message.into_value(self))
            }
            (RemoteRequest::Notice { delay, kills }, Some(position)) => {
                self.give_notice(position, delay, kills)
            }
            (RemoteRequest::Speech(speech), Some(position)) => self.hear(position, speech),
        }
        Ok(())
    }

    fn answering(&self, position: usize, question: Question) -> Result<Intention> {
        if self.directory.agents[position].is_foreign() {
            return Err(crate::kernel::interop::stays_home(
                "a call",
                &self.directory.agents[position].name,
            ));
        }
        match question {
            Question::Act(action, literal, wanted) => Ok(requests::answering(
                action,
                Subject::literal(literal.into_literal(self), wanted),
            )),
            Question::How(selector) => {
                Ok(super::plan_transfer::teaching(selector.into_selector(self)))
            }
            Question::Call(name, arguments) => {
                calls::answering(position, &name, arguments.into_values(self).into(), self)
            }
        }
    }
}
