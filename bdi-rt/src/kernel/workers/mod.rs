//! Spreads a program over workers: threads, or processes.
//!
//! Each worker is a whole system with its own copy of the program. It knows every agent, and runs
//! those whose home it is. Values never cross between workers: packets carry copies.

mod by_name;
mod packets;

use bdi_syntax::ir::Placement;
use slab::Slab;

use super::core::Core;
use super::directory::Ticket;
use crate::data::value::Value;

pub(crate) use packets::{Origin, Packet, PortableSelector, Question, RemoteRequest, Wait};

/// How a worker reaches the others.
pub(crate) trait Link {
    /// Each packet comes with the number of its worker.
    fn post(&self, packets: &mut dyn Iterator<Item = (usize, Packet)>);

    /// Notes that something waits for an agent of another worker, which may never answer.
    fn expect(&self, _home: u16, _wait: Wait, _agent: &str) {}

    /// The serial for a new agent, unless another has its name.
    fn claim(&self, name: &str) -> Option<u32>;

    fn release(&self, name: &str, serial: u32);

    /// The worker that the user has chosen for an agent.
    fn place(&self, _name: &str) -> Option<u16> {
        None
    }

    /// Whether another worker has ended the run.
    fn is_over(&self) -> bool;
}

pub(crate) struct Worker {
    link: Box<dyn Link>,
    index: u16,
    workers: u16,
    /// The intentions of other workers that wait for agents of this one.
    askers: Slab<(u16, Ticket)>,
}

impl Worker {
    pub fn new(link: impl Link + 'static, index: u16, workers: u16) -> Box<Self> {
        Box::new(Self { link: Box::new(link), index, workers, askers: Slab::new() })
    }
}

/// The number and the worker of a new agent.
#[derive(Clone, Copy)]
pub(crate) struct Home {
    pub serial: u32,
    pub worker: u16,
    /// Whether it could live on any worker.
    is_free: bool,
}

impl Core {
    /// Whether another worker has ended the run.
    pub(crate) fn is_called_off(&self) -> bool {
        self.worker.as_ref().is_some_and(|worker| worker.link.is_over())
    }

    pub(crate) fn is_first_worker(&self) -> bool {
        self.worker.as_ref().is_none_or(|worker| worker.index == 0)
    }

    pub(crate) fn is_home(&self, home: Home) -> bool {
        self.worker.as_ref().is_none_or(|worker| worker.index == home.worker)
    }

    pub(crate) fn moves(&self, placement: Placement) -> bool {
        placement == Placement::Busy || placement == Placement::Light && self.options.spreads_all
    }

    /// The homes of the starting agents, given the placement and the size of each group.
    /// Neighbours share a worker, since they are the likeliest to talk.
    pub(crate) fn first_homes(
        &self,
        groups: Vec<(Placement, u32)>,
    ) -> impl Iterator<Item = Home> + use<> {
        let (workers, created) =
            (self.worker.as_ref().map_or(1, |worker| worker.workers), self.directory.created);
        let groups: Vec<_> =
            groups.into_iter().map(|(placement, count)| (self.moves(placement), count)).collect();
        let (moving, mut moved): (u64, u64) = (
            groups.iter().filter(|(moves, _)| *moves).map(|&(_, count)| u64::from(count)).sum(),
            0,
        );
        let agents = groups
            .into_iter()
            .flat_map(|(moves, count)| std::iter::repeat_n(moves, count as usize));
        agents.zip(created + 1..).map(move |(moves, serial)| {
            moved += u64::from(moves);
            Home {
                serial,
                is_free: moves,
                worker: if moves { ((moved - 1) * u64::from(workers) / moving) as u16 } else { 0 },
            }
        })
    }

    /// The home, on the worker that the user has chosen for this name if the agent can live there.
    pub(crate) fn placed(&self, home: Home, name: &Value) -> Home {
        let chosen = self
            .worker
            .as_ref()
            .filter(|_| home.is_free)
            .and_then(|worker| worker.link.place(name.name()));
        Home { worker: chosen.unwrap_or(home.worker), ..home }
    }

    /// Finds a home for a new agent and tells the other workers, unless its name is taken.
    pub(crate) fn place_agent(
        &mut self,
        name: &Value,
        placement: Option<Placement>,
        kind: Origin,
    ) -> Option<Home> {
        let moves = placement.is_some_and(|placement| self.moves(placement));
        if self.directory.find(name).is_some() {
            return None;
        }
        let Some(worker) = &self.worker else {
            return Some(Home {
                serial: self.directory.created.checked_add(1).unwrap_or(1),
                worker: 0,
                is_free: false,
            });
        };
        let serial = worker.link.claim(name.name())?;
        let home = match placement {
            _ if moves => (serial % u32::from(worker.workers)) as u16,
            Some(Placement::Pinned) => 0,
            _ => worker.index,
        };
        let home = self.placed(Home { serial, worker: home, is_free: moves }, name);
        self.tell_all(
            &Packet::Created { name: name.to_string(), serial, home: home.worker, kind },
            home.worker,
        );
        Some(home)
    }
}
