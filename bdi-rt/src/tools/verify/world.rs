//! One running system, in which any agent can be told to take its next cycle.

use std::rc::Rc;
use std::time::Duration;

use super::attitudes::Attitudes;
use super::graph::{CLOCK, Process};
use crate::languages::bdi::{Cx, Ticket};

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
    pub cx: &'a mut Cx,
    /// By the position of their agent: how long until each is due, the soonest first.
    pub timers: Vec<Vec<(Duration, Ticket)>>,
    /// Unless the program reads the time, it stays at zero, so that a periodic system comes back to a state.
    pub keeps_time: bool,
}

impl<'a> World<'a> {
    pub fn new(cx: &'a mut Cx, attitudes: Rc<Attitudes>, keeps_time: bool) -> Self {
        cx.guide().attitudes = attitudes;
        let mut world = Self { cx, timers: Vec::new(), keeps_time };
        world.gather_timers();
        world
    }

    /// Leaves in `step` the choices that were made, and gives how many numbers were used.
    pub fn take(&mut self, step: &mut Move) -> u32 {
        let guide = self.cx.guide();
        (guide.choices, guide.made) = (std::mem::take(&mut step.choices), 0);
        self.cx.prepare_step(step.numbers);
        match step.process {
            CLOCK => self.pass_time(),
            agent => self.cx.take_one_cycle(agent.into()),
        }
        step.choices = std::mem::take(&mut self.cx.guide().choices);
        self.gather_timers();
        self.cx.speaker.last_number().wrapping_sub(step.numbers)
    }

    fn pass_time(&mut self) {
        let Some(wait) = self.timers.iter().filter_map(|timers| Some(timers.first()?.0)).min()
        else {
            return;
        };
        let now = if self.keeps_time {
            self.cx.clock.peek().saturating_add(wait)
        } else {
            Duration::ZERO
        };
        self.cx.clock.set(now);
        for (position, timers) in self.timers.iter_mut().enumerate() {
            self.cx.directory.agents[position].is_touched |= !timers.is_empty();
            timers.iter_mut().for_each(|(delay, _)| *delay -= wait);
            timers
                .extract_if(.., |(delay, _)| delay.is_zero())
                .for_each(|(delay, ticket)| self.cx.clock.set_timer(delay, ticket));
        }
        self.cx.ring_timers(now);
        if self.cx.is_observed() {
            (1..self.timers.len()).for_each(|position| self.cx.touch(position));
            self.cx.note_changes();
        }
    }

    fn gather_timers(&mut self) {
        self.timers.resize_with(self.cx.directory.agents.len(), Vec::new);
        while let Some((delay, ticket)) = self.cx.clock.take_timer() {
            let timers = &mut self.timers[ticket.agent as usize];
            timers.insert(timers.partition_point(|(other, _)| *other <= delay), (delay, ticket));
            self.cx.directory.agents[ticket.agent as usize].is_touched = true;
        }
        self.timers
            .iter_mut()
            .for_each(|timers| timers.retain(|(_, ticket)| self.cx.is_valid(*ticket)));
    }
}
