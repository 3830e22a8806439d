//! A node as its agents see it: where packets go, and who waits for another node.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use hashbrown::HashMap;

use super::Cluster;
use super::broker::Broker;
use crate::kernel::workers::{Link, Packet, Wait};

pub struct Node {
    pub cluster: Cluster,
    pub broker: Broker,
    /// The virtual time, which each batch carries.
    pub time: Cell<Option<Duration>>,
    /// How many agents the program starts with.
    pub initial_agents: Cell<u32>,
    /// What waits for another node, with the agent that was asked.
    pub waits: RefCell<HashMap<(u16, Wait), Box<str>>>,
    /// The packets that could not be sent, each with its node and the reason.
    pub undelivered: RefCell<Vec<(u16, Packet, String)>>,
    pub interrupt: RefCell<Option<Arc<AtomicBool>>>,
    deadline: Option<Instant>,
    claims: Cell<u64>,
    buffer: RefCell<Vec<u8>>,
}

impl Node {
    pub fn new(cluster: Cluster, broker: Broker, timeout: Option<Duration>) -> Rc<Self> {
        let (time, initial_agents, waits, undelivered, interrupt, claims, buffer) =
            Default::default();
        let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Rc::new(Self {
            cluster,
            broker,
            time,
            initial_agents,
            waits,
            undelivered,
            interrupt,
            deadline,
            claims,
            buffer,
        })
    }

    fn is_stopped(&self) -> bool {
        self.interrupt.borrow().as_ref().is_some_and(|flag| flag.load(Relaxed))
            || self.deadline.is_some_and(|deadline| Instant::now() > deadline)
    }
}

impl Link for Rc<Node> {
    fn post(&self, packets: &mut dyn Iterator<Item = (usize, Packet)>) {
        let (mut text, longest) = (self.buffer.borrow_mut(), self.broker.longest);
        for (to, packet) in packets.map(|(to, packet)| (to as u16, packet)) {
            text.clear();
            let written = serde_json::to_writer(&mut *text, &packet);
            let mut state = self.broker.post.state();
            let obstacle = match written {
                _ if state.own.dead.contains(&to) => format!("node {to} is dead"),
                Ok(()) if text.len() <= longest => {
                    // Nothing that a new agent does may reach a node ahead of the news of it.
                    let is_news = matches!(packet, Packet::Created { .. });
                    is_news.then(|| state.seal());
                    state.append(to, &text, self.time.get(), longest);
                    continue;
                }
                _ => {
                    format!("it has {} bytes, and the limit between nodes is {longest}", text.len())
                }
            };
            self.undelivered.borrow_mut().push((to, packet, obstacle));
        }
    }

    fn expect(&self, home: u16, wait: Wait, agent: &str) {
        self.waits.borrow_mut().insert((home, wait), agent.into());
    }

    fn claim(&self, name: &str) -> Option<u32> {
        self.claims.update(|claims| claims + 1);
        let id = format!("{}-{}", self.broker.post.state().own.id, self.claims.get());
        match self.broker.wait_for(self.broker.streams.claim(name, &id), || self.is_stopped()) {
            Some(count) => {
                count.map(|count| self.initial_agents.get().wrapping_add(count as u32).max(1))
            }
            // The run is ending, so the name need not be free.
            None => Some(u32::MAX),
        }
    }

    fn release(&self, name: &str, serial: u32) {
        if serial > self.initial_agents.get() {
            self.broker.wait_for(
                self.broker.streams.release(name, (serial - self.initial_agents.get()).into()),
                || self.is_stopped(),
            );
        }
    }

    fn place(&self, name: &str) -> Option<u16> {
        self.cluster.places.iter().rfind(|(placed, _)| placed == name).map(|(_, node)| *node)
    }

    fn is_over(&self) -> bool {
        let state = self.broker.post.state();
        state.failure.is_some() || state.ending().is_some()
    }
}
