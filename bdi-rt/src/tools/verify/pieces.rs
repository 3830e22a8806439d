//! States, stored as a number for each agent and one for what they share. Each such piece is kept once.

use std::time::Duration;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::graph::{CLOCK, Process};
use super::saved::{SavedAgent, SharedState};
use super::world::{BLOCK, RANGE, World};
use crate::kernel::directory::Ticket;
use crate::kernel::walk::{Restorer, SHARED, Walk};

/// The numbers of the pieces: first the shared one, then those of the agents by position.
pub type State = SmallVec<[u32; 8]>;

const UNKNOWN: u32 = u32::MAX;

enum Content {
    Shared(SharedState),
    Agent(SavedAgent, Vec<(Duration, Ticket)>),
}

struct Piece {
    content: Content,
    restorers: Vec<Restorer>,
    /// The first piece with its fingerprint.
    class: u32,
    labels: u64,
    /// The blocks of numbers that it refers to.
    blocks: Vec<u32>,
    /// Whether it shares objects in a way that only the other pieces of its own state fit.
    is_private: bool,
}

#[derive(Default)]
pub struct Pieces {
    all: Vec<Piece>,
    classes: HashMap<u128, u32>,
    /// The pieces that the world is made of now.
    live: State,
    /// The addresses of the objects that the globals had at the start.
    first_objects: Vec<usize>,
    walk: Walk,
}

impl Pieces {
    fn of<'a>(&'a self, state: &'a [u32]) -> impl Iterator<Item = &'a Piece> {
        state.iter().map(|&number| &self.all[number as usize])
    }

    /// What tells one state from another.
    pub fn key<'a>(&'a self, state: &'a [u32]) -> impl Iterator<Item = u32> {
        self.of(state).map(|piece| piece.class)
    }

    pub fn labels(&self, state: &[u32]) -> u64 {
        self.of(state).fold(0, |labels, piece| labels | piece.labels)
    }

    pub fn has_ended(&self, state: &[u32]) -> bool {
        matches!(&self.all[state[SHARED] as usize].content, Content::Shared(shared) if shared.has_ended())
    }

    /// Whether it has just the agents of the first state, and they share no objects.
    pub fn is_plain(&self, state: &[u32]) -> bool {
        let has_first_agents =
            match (&self.all[0].content, &self.all[state[SHARED] as usize].content) {
                (Content::Shared(first), Content::Shared(now)) => now.has_agents_of(first),
                _ => false,
            };
        has_first_agents && !self.all[state[SHARED] as usize].is_private
    }

    pub fn has_timers(&self, state: &[u32]) -> bool {
        !self.has_ended(state)
            && self.of(state).any(
                |piece| matches!(&piece.content, Content::Agent(_, timers) if !timers.is_empty()),
            )
    }

    /// Time passes when no agent has work.
    pub fn enabled(&self, state: &[u32]) -> SmallVec<[Process; 16]> {
        let is_busy =
            |piece: &Piece| matches!(&piece.content, Content::Agent(agent, _) if agent.has_work);
        let busy = (0..)
            .zip(self.of(state))
            .filter(|(_, piece)| is_busy(piece))
            .map(|(process, _)| process);
        let mut enabled: SmallVec<_> = busy.filter(|_| !self.has_ended(state)).collect();
        enabled.extend((enabled.is_empty() && self.has_timers(state)).then_some(CLOCK));
        enabled
    }

    /// The start of the first block of a process that nothing refers to, and how many numbers are free from there.
    pub fn free_numbers(&self, state: &[u32], process: Process) -> (u32, u32) {
        let first = u32::from(process) * (RANGE / BLOCK);
        let own = first..first + RANGE / BLOCK;
        let mut used: SmallVec<[_; 16]> = self
            .of(state)
            .flat_map(|piece| &piece.blocks)
            .copied()
            .filter(|block| own.contains(block))
            .collect();
        used.sort_unstable();
        let free = used.iter().fold(first, |free, &block| free + u32::from(block == free));
        (
            free * BLOCK,
            (used.into_iter().find(|&block| block > free).unwrap_or(own.end) - free) * BLOCK,
        )
    }

    pub fn restore(&mut self, state: &[u32], world: &mut World) {
        let shares_containers = self.of(state).any(|piece| piece.is_private);
        let mut has_new_names = self.live.len() != state.len();
        if shares_containers
            || self
                .live
                .iter()
                .any(|&number| self.all.get(number as usize).is_some_and(|piece| piece.is_private))
        {
            self.live.fill(UNKNOWN);
        }
        self.live.resize(state.len(), UNKNOWN);
        world.timers.resize_with(state.len(), Vec::new);
        super::saved::truncate(state.len(), world.runtime);
        for (position, &number) in state.iter().enumerate() {
            if std::mem::replace(&mut self.live[position], number) == number {
                continue;
            }
            let piece = &self.all[number as usize];
            piece.restorers.iter().for_each(|restore| restore());
            match &piece.content {
                Content::Shared(shared) => shared.restore(world.runtime),
                Content::Agent(agent, timers) => {
                    has_new_names |= agent.restore(position, world.runtime);
                    world.timers[position].clone_from(timers);
                }
            }
        }
        if has_new_names {
            world.runtime.directory.index_names();
        }
    }

    /// The state that the world is in. `is_touched` tells which agents can have changed since it was restored.
    pub fn capture(
        &mut self,
        world: &mut World,
        is_touched: impl Fn(usize) -> bool,
        is_known: impl Fn(&Self, &[u32]) -> bool,
    ) -> State {
        let (count, was_entangled) = (
            world.runtime.directory.agents.len(),
            self.of(&self.live).any(|piece| piece.is_private),
        );
        let before = std::mem::take(&mut self.live);
        let is_stale = |position: usize| {
            position == SHARED || position >= before.len() || was_entangled || is_touched(position)
        };
        let mut fingerprints: SmallVec<[_; 8]> = SmallVec::new();
        self.walk.begin_state();
        for position in (0..count).filter(|&position| is_stale(position) || cfg!(debug_assertions))
        {
            self.go_through(position, false, world);
            if position == SHARED && self.all.is_empty() {
                self.first_objects.clone_from(&self.walk.objects);
            }
            self.walk.shares_containers |=
                position == SHARED && self.walk.objects != self.first_objects;
            fingerprints.push((position, self.walk.fingerprint()));
        }
        if self.walk.shares_containers {
            self.live = self.capture_entangled(world, is_known);
            return self.live.clone();
        }
        let (mut state, mut has_walked_globals) = (before.clone(), false);
        state.resize(count, UNKNOWN);
        for (position, fingerprint) in fingerprints {
            let known = self.classes.get(&fingerprint).copied();
            debug_assert!(
                is_stale(position) || known == Some(before[position]),
                "an agent has changed unnoticed"
            );
            state[position] = known.unwrap_or_else(|| {
                // The agent's objects must be told from those of the globals again.
                if !std::mem::replace(&mut has_walked_globals, true) {
                    self.walk.begin_state();
                    self.go_through(SHARED, false, world);
                }
                self.store(position, false, world)
            });
        }
        self.live.clone_from(&state);
        state
    }

    /// Pieces that share objects are stored together, since equal pieces of other states share other objects.
    fn capture_entangled(
        &mut self,
        world: &mut World,
        is_known: impl Fn(&Self, &[u32]) -> bool,
    ) -> State {
        let positions = 0..world.runtime.directory.agents.len();
        self.walk.begin_state();
        let class = |position| {
            self.go_through(position, true, world);
            self.classes.get(&self.walk.fingerprint()).copied()
        };
        if let Some(state) = positions
            .clone()
            .map(class)
            .collect::<Option<State>>()
            .filter(|state| is_known(self, state))
        {
            return state;
        }
        self.walk.begin_state();
        positions.map(|position| self.store(position, true, world)).collect()
    }

    fn go_through(&mut self, position: usize, shares_containers: bool, world: &World) {
        let walk = &mut self.walk;
        walk.begin(position);
        walk.plain(position);
        match position {
            SHARED => SharedState::walk(world.runtime, walk),
            _ => SavedAgent::walk(position, world.runtime, walk),
        }
        walk.each(&world.timers[position], |walk, (delay, ticket)| walk.plain((delay, ticket.key)));
        walk.plain(shares_containers && (walk.has_objects || position == SHARED));
    }

    fn store(&mut self, position: usize, shares_containers: bool, world: &mut World) -> u32 {
        self.walk.restorers = Some(Vec::new());
        self.go_through(position, shares_containers, world);
        let (restorers, number) =
            (self.walk.restorers.take().unwrap_or_default(), self.all.len() as u32);
        let is_private = shares_containers && (self.walk.has_objects || position == SHARED);
        let class = *self.classes.entry(self.walk.fingerprint()).or_insert(number);
        if class != number && !is_private {
            return class;
        }
        let mut blocks: Vec<_> = self.walk.numbers.iter().map(|number| number / BLOCK).collect();
        blocks.sort_unstable();
        blocks.dedup();
        let (content, labels) = match position {
            SHARED => (Content::Shared(SharedState::of(world.runtime)), 0),
            _ => {
                let copy = Content::Agent(
                    SavedAgent::of(position, world.runtime),
                    world.timers[position].clone(),
                );
                (copy, world.attitudes.of_agent(position, world.runtime))
            }
        };
        self.all.push(Piece { content, restorers, class, labels, blocks, is_private });
        number
    }
}
