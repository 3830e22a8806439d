//! What one worker sends to another, and what the other does with it.

use std::rc::Rc;

use bdi_syntax::ir::{Action, Change};

use super::portable::Portable;
use crate::engine::requests::{self, Subject};
use crate::engine::{Cx, Intention, Operation, Pending, Ticket, calls, population};
use crate::error::{Fault, Result, Trace};
use crate::value::Value;

#[derive(Clone)]
pub enum Parcel {
    Globals(Portable),
    Created { name: String, serial: u32, home: u16, kind: Birth },
    Killed(Address),
    For(Address, Errand),
    Answer(Ticket, Result<Portable, Trace>),
}

/// What a new agent is made from.
#[derive(Clone, Copy)]
pub enum Birth {
    Type(usize),
    /// An AgentSpeak file of the program. Without one, the agent lives where it was made.
    Source(Option<usize>),
}

/// An agent, by its name and its serial.
#[derive(Clone)]
pub struct Address(Box<str>, u32);

#[derive(Clone)]
pub enum Errand {
    /// With its source.
    Order(Change, Portable, String),
    RemovePlans(Option<String>, Option<(Change, Portable)>),
    /// With the worker and the intention that wait for the answer, and how deep their calls are.
    Question(Question, u16, Ticket, u32),
    Speech(crate::asl::Speech),
    /// The milliseconds until the run ends, or until the agent is killed.
    Notice {
        delay: f64,
        kills: bool,
    },
}

#[derive(Clone)]
pub enum Question {
    /// With the number of variables whose values are wanted.
    Act(Action, Portable, usize),
    Call(String, Portable),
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
        self.population.agents[position].home.is_some()
    }

    fn address(&self, position: usize) -> Address {
        let agent = &self.population.agents[position];
        Address(agent.name.name().into(), agent.serial)
    }

    /// What has been printed goes out first, ahead of anything that the parcels may cause.
    fn dispatch(&mut self, parcels: impl IntoIterator<Item = (usize, Parcel)>) {
        self.console.flush();
        if let Some(worker) = &self.worker {
            worker.crew.exchange.post(parcels);
        }
    }

    pub(super) fn tell_all(&mut self, parcel: &Parcel) {
        let Some(worker) = &self.worker else { return };
        let (own, count) = (worker.index, worker.crew.workers);
        self.dispatch(
            (0..count).filter(|&other| other != own).map(|other| (other.into(), parcel.clone())),
        );
    }

    #[inline(never)]
    pub(crate) fn forward(&mut self, position: usize, errand: Errand) {
        let home = self.population.agents[position].home.unwrap_or(0);
        self.dispatch([(home.into(), Parcel::For(self.address(position), errand))]);
    }

    pub(crate) fn forward_question(
        &mut self,
        position: usize,
        question: Question,
        ticket: Ticket,
        depth: u32,
    ) {
        let own = self.worker.as_ref().map_or(0, |worker| worker.index);
        self.forward(position, Errand::Question(question, own, ticket, depth));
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
        self.dispatch([(asker.into(), Parcel::Answer(ticket, answer))]);
    }

    /// Tells the other workers that an agent is about to be killed.
    pub(crate) fn announce_death(&mut self, position: usize) {
        if let Some(crew) = self.worker.as_ref().map(|worker| worker.crew.clone()) {
            let address = self.address(position);
            let mut names = crew.names();
            self.tell_all(&Parcel::Killed(address.clone()));
            if names.get(&*address.0) == Some(&address.1) {
                names.remove(&*address.0);
            }
        }
    }

    fn addressee(&self, Address(name, serial): &Address) -> Option<usize> {
        self.population
            .find_text(name)
            .filter(|&position| self.population.agents[position].serial == *serial)
    }

    pub(super) fn unpack(&mut self, parcel: Parcel) {
        match parcel {
            Parcel::Globals(values) => self.globals = values.into_values(self),
            Parcel::Created { name, serial, home, kind } => {
                self.welcome(name.into(), super::Seat { serial, home }, kind)
            }
            Parcel::Killed(address) => self
                .addressee(&address)
                .into_iter()
                .for_each(|position| self.remove_agent(position)),
            Parcel::Answer(ticket, answer) => {
                let answer = answer
                    .map(|value| value.into_values(self).swap_remove(0))
                    .map_err(Trace::into_fault);
                self.resume(ticket, answer);
            }
            Parcel::For(address, errand) => {
                if let Err(error) = self.run_errand(&address, errand) {
                    self.report_for_host(format_args!(
                        "a message to {}: {}",
                        address.0,
                        error.take()
                    ));
                }
            }
        }
    }

    /// An order for an agent that has been killed meanwhile is lost, as it would be in its mailbox.
    fn run_errand(&mut self, address: &Address, errand: Errand) -> Result<()> {
        match (errand, self.addressee(address)) {
            (Errand::Question(question, asker, ticket, depth), position) => {
                let key =
                    self.worker.as_mut().map_or(0, |worker| worker.askers.insert((asker, ticket)));
                let ticket = Ticket { agent: ELSEWHERE, serial: 0, key: key as u32 };
                let Some(position) = position else {
                    self.resume(ticket, Err(population::no_answer(&Value::from(&*address.0))));
                    return Ok(());
                };
                match self.answering(position, question) {
                    Ok(intention) => self.take_question(position, intention, ticket, depth),
                    Err(error) => self.resume(ticket, Err(error.take())),
                }
            }
            (_, None) => {}
            (Errand::Order(change, literal, source), Some(position)) => self.change_from(
                source.into(),
                position,
                change,
                Rc::new(literal.into_literal(self)),
            )?,
            (Errand::RemovePlans(label, event), Some(position)) => {
                let selector = event.map_or_else(
                    || crate::engine::plans::Selector::Label(label.unwrap_or_default()),
                    |(change, event)| {
                        crate::engine::plans::Selector::Event(change, event.into_literal(self))
                    },
                );
                self.population.agents[position].remove_plans(&selector);
            }
            (Errand::Notice { delay, kills }, Some(position)) => {
                self.give_notice(position, delay, kills)
            }
            (Errand::Speech(speech), Some(position)) => self.hear(position, speech),
        }
        Ok(())
    }

    fn answering(&self, position: usize, question: Question) -> Result<Intention> {
        match question {
            Question::Act(action, literal, wanted) => Ok(requests::answering(
                action,
                Subject::literal(literal.into_literal(self), wanted),
            )),
            Question::Call(name, arguments) => {
                calls::answering(position, &name, arguments.into_values(self).into(), self)
            }
        }
    }
}
