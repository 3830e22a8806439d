//! One running system, in which any agent can be told to take its next cycle.

use std::rc::Rc;
use std::time::Duration;

use super::attitudes::Attitudes;
use super::graph::{CLOCK, Process};
use super::guide::Guide;
use crate::kernel::directory::Ticket;
use crate::kernel::probe::Moment;
use crate::kernel::runtime::Runtime;

/// A step may give out so many numbers to intentions, waits and messages.
pub const BLOCK: u32 = 1 << 8;

/// The numbers of each process are its own, so that they don't tell who went first.
pub const RANGE: u32 = 1 << 20;

/// All that decides a step.
#[derive(Clone, Default)]
pub struct Move {
    pub process: Process,
    pub choices: Vec<(u64, u64)>,
    /// The first of the numbers that it gives out.
    pub numbers: u32,
}

pub struct World<'a> {
    pub runtime: &'a mut Runtime,
    pub guide: Rc<Guide>,
    pub attitudes: Rc<Attitudes>,
    /// By the position of their agent: how long until each is due, the soonest first.
    pub timers: Vec<Vec<(Duration, Ticket)>>,
    /// Unless the program reads the time, it stays at zero, so that a periodic system comes back to a state.
    pub keeps_time: bool,
}

impl<'a> World<'a> {
    pub fn new(
        runtime: &'a mut Runtime,
        guide: Rc<Guide>,
        attitudes: Rc<Attitudes>,
        keeps_time: bool,
    ) -> Self {
        guide.attitudes.get_or_init(|| attitudes.clone());
        let mut world = Self { runtime, guide, attitudes, timers: Vec::new(), keeps_time };
        world.gather_timers();
        world
    }

    /// Leaves in `step` the choices that were made, and gives how many numbers were used.
    pub fn take(&mut self, step: &mut Move) -> u32 {
        self.guide.choices.replace(std::mem::take(&mut step.choices));
        self.guide.made.set(0);
        let runtime = &mut *self.runtime;
        runtime.turns.queue.clear();
        runtime
            .directory
            .agents
            .iter_mut()
            .for_each(|agent| (agent.scheduled, agent.is_touched) = (false, false));
        runtime.last_number = step.numbers;
        runtime.language_ids().for_each(|id| runtime.language_mut(id).forget_warnings());
        match step.process {
            CLOCK => self.pass_time(),
            agent => self.runtime.take_turn(agent.into(), 1, 1),
        }
        step.choices = self.guide.choices.take();
        self.gather_timers();
        self.runtime.last_number.wrapping_sub(step.numbers)
    }

    fn pass_time(&mut self) {
        let Some(wait) = self.timers.iter().filter_map(|timers| Some(timers.first()?.0)).min()
        else {
            return;
        };
        let now = if self.keeps_time {
            self.runtime.clock.peek().saturating_add(wait)
        } else {
            Duration::ZERO
        };
        self.runtime.clock.set(now);
        for (position, timers) in self.timers.iter_mut().enumerate() {
            self.runtime.directory.agents[position].is_touched |= !timers.is_empty();
            timers.iter_mut().for_each(|(delay, _)| *delay -= wait);
            timers
                .extract_if(.., |(delay, _)| delay.is_zero())
                .for_each(|(delay, ticket)| self.runtime.clock.set_timer(delay, ticket));
        }
        self.runtime.ring_timers(now);
        if self.runtime.is_recorded() {
            (1..self.timers.len()).for_each(|position| self.runtime.touch(position));
            self.runtime.show_to_recorder(Moment::Timers);
        }
    }

    fn gather_timers(&mut self) {
        self.timers.resize_with(self.runtime.directory.agents.len(), Vec::new);
        while let Some((due, ticket)) = self.runtime.clock.take_timer() {
            let delay = due.saturating_sub(self.runtime.clock.peek());
            let timers = &mut self.timers[ticket.agent as usize];
            timers.insert(timers.partition_point(|(other, _)| *other <= delay), (delay, ticket));
            self.runtime.directory.agents[ticket.agent as usize].is_touched = true;
        }
        self.timers
            .iter_mut()
            .for_each(|timers| timers.retain(|(_, ticket)| self.runtime.is_valid(*ticket)));
    }
}
