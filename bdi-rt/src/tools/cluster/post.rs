//! What the agents' thread and the broker's thread share.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use async_nats::Message;
use tokio::sync::Notify;

use super::wire::{Batch, Ending, Status, VERSION};

/// A batch is closed once it has this many bytes.
const BATCH_BYTES: usize = 128 << 10;

/// Agents stop while this many batches wait to be sent.
const WAITING_BATCHES: usize = 32;

pub struct Post {
    state: Mutex<State>,
    /// For the agents' thread.
    bell: Condvar,
    /// For the broker's: there is a batch to send, room for one that comes, or a new status to tell.
    pub to_send: Notify,
    pub room: Notify,
    pub to_tell: Notify,
    /// Every node is there, so mail may flow.
    pub started: Notify,
}

#[derive(Default)]
pub struct State {
    /// The last that each node has told, this one included.
    pub statuses: Vec<Option<Status>>,
    pub own: Status,
    outbox: VecDeque<Outgoing>,
    /// How many batches at the front of the outbox take no more packets.
    sealed: usize,
    pub sent: Vec<u64>,
    pub inbox: VecDeque<Message>,
    pub requests: VecDeque<Message>,
    pub warnings: Vec<String>,
    /// Why this node can't go on.
    pub failure: Option<String>,
    /// Whether the agents' thread has anything new to look at.
    pub has_news: bool,
}

pub struct Outgoing {
    pub to: u16,
    pub number: u64,
    pub bytes: Vec<u8>,
}

impl Post {
    pub fn new(own: Status) -> Self {
        let nodes = usize::from(own.nodes);
        let state =
            State { statuses: vec![None; nodes], sent: vec![0; nodes], own, ..State::default() };
        let (bell, to_send, room, to_tell, started) = Default::default();
        Self { state: Mutex::new(state), bell, to_send, room, to_tell, started }
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Makes a change that the agents' thread should see.
    pub fn report<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let mut state = self.state();
        state.has_news = true;
        self.bell.notify_one();
        change(&mut state)
    }

    /// The agents' thread hears of it only if it may be waiting for the room.
    pub fn next_batch(&self) -> Option<Outgoing> {
        let mut state = self.state();
        if state.is_congested() {
            state.has_news = true;
            self.bell.notify_one();
        }
        state.next_batch()
    }

    /// Tells whether there is news.
    pub fn wait(&self, at_most: Duration) -> bool {
        let waited = self.bell.wait_timeout_while(self.state(), at_most, |state| !state.has_news);
        std::mem::take(&mut waited.unwrap_or_else(PoisonError::into_inner).0.has_news)
    }
}

impl State {
    pub fn run(&self) -> u32 {
        self.statuses[0].as_ref().map_or(0, |first| first.id)
    }

    pub fn warn(&mut self, warning: String) {
        if self.warnings.len() < 100 {
            self.warnings.push(warning);
        }
    }

    /// The statuses of the nodes that are not given up on.
    pub fn living(&self) -> impl Iterator<Item = &Status> {
        self.statuses.iter().flatten().filter(|status| !self.own.dead.contains(&status.node))
    }

    pub fn ending(&self) -> Option<(u16, Ending)> {
        self.living().find_map(|status| Some((status.node, status.ending?)))
    }

    /// Adds a packet to the latest batch for a node. `longest` bounds a batch.
    pub fn append(&mut self, to: u16, packet: &[u8], time: Option<Duration>, longest: usize) {
        let latest = self.outbox.iter_mut().skip(self.sealed).rev().find(|batch| batch.to == to);
        if let Some(batch) =
            latest.filter(|batch| batch.bytes.len() + packet.len() < BATCH_BYTES.min(longest))
        {
            batch.bytes.push(b',');
            return batch.bytes.extend_from_slice(packet);
        }
        self.sent[usize::from(to)] += 1;
        let number = self.sent[usize::from(to)];
        let mut bytes = Batch {
            version: VERSION,
            run: self.run(),
            from: self.own.node,
            number,
            time,
            packets: Vec::new(),
        }
        .opening();
        bytes.extend_from_slice(packet);
        self.outbox.push_back(Outgoing { to, number, bytes });
    }

    /// Whatever is posted from now on reaches the broker after all that has been.
    pub fn seal(&mut self) {
        self.sealed = self.outbox.len();
    }

    fn next_batch(&mut self) -> Option<Outgoing> {
        self.sealed = self.sealed.saturating_sub(1);
        let mut batch = self.outbox.pop_front()?;
        batch.bytes.extend_from_slice(Batch::CLOSING);
        Some(batch)
    }

    pub fn has_batches(&self) -> bool {
        !self.outbox.is_empty()
    }

    pub fn is_congested(&self) -> bool {
        self.outbox.len() >= WAITING_BATCHES
    }
}
