//! The agents of a system, by position.

use std::ops::{Index, IndexMut};

use super::agent::Agent;
use crate::kernel::directory::ENVIRONMENT;
use crate::kernel::lifecycle::place_at;

/// The agent whose turn it is, or was last, is held apart, where its code finds it with no look-up.
pub(super) struct Crowd {
    pub running: Box<Agent>,
    /// That of `running`.
    position: usize,
    /// There is a blank one in the place of `running`, and of an agent of another language.
    #[expect(clippy::vec_box, reason = "each turn swaps one")]
    others: Vec<Box<Agent>>,
}

impl Crowd {
    pub fn new(blank: Agent) -> Self {
        let others = vec![Box::new(blank.clone())];
        Self { running: Box::new(blank), position: ENVIRONMENT, others }
    }

    #[inline(always)]
    pub fn switch_to(&mut self, position: usize) {
        let last = std::mem::replace(&mut self.position, position);
        std::mem::swap(&mut self.running, &mut self.others[last]);
        std::mem::swap(&mut self.running, &mut self.others[position]);
    }

    pub fn get(&self, position: usize) -> Option<&Agent> {
        (position < self.others.len()).then(|| &self[position])
    }

    pub fn iter(&self) -> impl Iterator<Item = &Agent> {
        (0..self.others.len()).map(|position| &self[position])
    }

    pub fn put(&mut self, position: usize, agent: Agent, blank: impl Fn() -> Agent) {
        if position == self.others.len() {
            return self.others.push(Box::new(agent));
        }
        place_at(&mut self.others, position, || Box::new(blank()));
        self[position] = agent;
    }
}

impl Index<usize> for Crowd {
    type Output = Agent;

    #[inline(always)]
    fn index(&self, position: usize) -> &Agent {
        if position == self.position { &self.running } else { &self.others[position] }
    }
}

impl IndexMut<usize> for Crowd {
    #[inline(always)]
    fn index_mut(&mut self, position: usize) -> &mut Agent {
        if position == self.position { &mut self.running } else { &mut self.others[position] }
    }
}
