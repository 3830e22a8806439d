//! The run queue, and the one order in which agents take their turns.
//!
//! Agents with work wait in one queue, in the order in which they got it. The first runs until it
//! has no work or has spent [`SLICE`] cycles, and then goes to the back if it has more. Timers ring
//! when the queue is empty, and before every 32nd turn of a batch.
//!
//! A recorded agent takes its turn a cycle at a time, with no shortcut, and that run is the
//! definition. A language may take a shortcut only if it leaves the queue, the cycles, the turns
//! and the numbers of messages just as the long way would.

use std::collections::VecDeque;
use std::time::Duration;

use super::context::Context;
use super::core::Core;
use super::directory::Ticket;
use super::language::{Agents, Language};
use super::outcome::End;
use super::probe::{Input, Moment, Record};
use super::runtime::Runtime;
use crate::data::error::Fault;
use crate::data::value::Value;

/// The most cycles in one turn.
pub(crate) const SLICE: u32 = 128;
const TURNS_BETWEEN_TIMERS: u32 = 32;

#[derive(Default)]
pub(crate) struct Turns {
    pub queue: VecDeque<u32>,
    /// The cycles with which the running turn began.
    granted: u32,
    /// How many turns this batch has had.
    count: u32,
    /// The count of cycles at which this batch ends, or zero outside one.
    batch_end: u64,
}

impl Turns {
    /// Reading the clock costs as much as a short turn, so it is seldom done.
    #[inline(always)]
    fn looks_at_timers(&self, later: u32) -> bool {
        self.count.wrapping_add(later).is_multiple_of(TURNS_BETWEEN_TIMERS)
    }
}

impl Core {
    /// Queues an agent that has just been given work.
    #[inline(always)]
    pub(crate) fn schedule(&mut self, position: usize) {
        if !std::mem::replace(&mut self.directory.agents[position].scheduled, true) {
            self.turns.queue.push_back(position as u32);
        }
    }

    pub(crate) fn has_runnable(&self) -> bool {
        !self.turns.queue.is_empty()
    }

    /// The cycles so far, those of the running turn included.
    #[inline(always)]
    pub(crate) fn cycles_spent(&self) -> u64 {
        self.cycles + u64::from(self.turns.granted - self.slice)
    }

    pub(super) fn end_turn_early(&mut self) {
        self.turns.granted -= std::mem::take(&mut self.slice);
    }

    #[inline(always)]
    fn next_slice(&self) -> u32 {
        self.turns.batch_end.saturating_sub(self.cycles).min(SLICE.into()) as u32
    }

    #[inline(always)]
    fn begin_cycles(&mut self, position: usize, granted: u32) {
        (self.current, self.slice, self.turns.granted) = (position, granted, granted);
    }

    #[inline(always)]
    fn end_cycles(&mut self) {
        (self.cycles, self.slice, self.turns.granted) = (self.cycles_spent(), 0, 0);
    }

    /// Starts the running agent's next turn, if that would follow with nothing in between.
    #[inline(never)]
    pub(crate) fn renew_turn(&mut self) -> bool {
        let is_next = self.probe.is_none()
            && self.end.is_none()
            && self.turns.queue.is_empty()
            && !self.turns.looks_at_timers(0)
            && self.cycles_spent() < self.turns.batch_end;
        if is_next {
            self.start_later_turn(0);
        }
        is_next
    }

    /// Starts the first cycle of the running agent's next turn, after some turns of one cycle each.
    #[inline(always)]
    fn start_later_turn(&mut self, skipped: u32) {
        self.cycles = self.cycles_spent() + u64::from(skipped);
        self.turns.count = self.turns.count.wrapping_add(skipped + 1);
        self.turns.granted = self.next_slice();
        self.slice = self.turns.granted.saturating_sub(1);
    }

    /// Whether a question may be answered on the spot. If the running agent went to wait for it,
    /// its receiver would have the next turn and the asker the one after, with nothing in between.
    /// The caller must know that neither has other work, and that answering has no effect.
    #[inline(always)]
    pub(crate) fn may_skip_round_trip(&self) -> bool {
        self.probe.is_none()
            && self.turns.queue.is_empty()
            && self.cycles_spent() + 2 <= self.turns.batch_end
            && !(self.clock.has_timers()
                && (self.turns.looks_at_timers(0) || self.turns.looks_at_timers(1)))
    }

    /// Counts the receiver's turn of one cycle, and starts the first cycle of the asker's next.
    #[inline(always)]
    pub(crate) fn skip_round_trip(&mut self) {
        self.start_later_turn(1);
    }
}

#[allow(private_bounds, reason = "generated code names a context, and none of these methods")]
impl<L: Agents + Default> Context<'_, L>
where
    Self: Language,
{
    /// Gives turns for as long as `Runtime::run_cycles` would do nothing but give one to this language.
    #[inline(always)]
    pub(crate) fn take_own_turns(&mut self) {
        while let Some(position) = self.turns.queue.pop_front().map(|position| position as usize) {
            let core = &mut *self.core;
            core.turns.count = core.turns.count.wrapping_add(1);
            core.begin_cycles(position, core.next_slice());
            self.run();
            let core = &mut *self.core;
            core.end_cycles();
            let entry = &mut core.directory.agents[position];
            entry.scheduled = false;
            // The host may have killed it, and given its position to an agent of another language.
            if entry.language != self.core.language {
                return self.with_runtime(|runtime| runtime.wake(position));
            }
            self.wake(position);
            if self.end.is_some()
                || self.turns.looks_at_timers(0)
                || self.cycles >= self.turns.batch_end
                || self.turns.queue.front().is_none_or(|&next| !self.is_own(next as usize))
            {
                return;
            }
        }
    }
}

impl Runtime {
    pub fn has_work(&self, position: usize) -> bool {
        self.language_of(position).has_work(position)
    }

    pub fn backlog(&self, position: usize) -> usize {
        self.language_of(position).backlog(position)
    }

    /// Queues an agent for a turn, if it has work.
    pub fn wake(&mut self, position: usize) {
        self.directory.agents[position].is_touched = true;
        if self.has_work(position) {
            self.schedule(position);
        }
    }

    /// Gives a batch of turns, until `budget` cycles are spent, no agent has work, or the run ends.
    pub fn run_cycles(&mut self, budget: u64) {
        let limit = self.options.max_cycles.unwrap_or(u64::MAX);
        (self.turns.batch_end, self.turns.count) =
            (self.cycles.saturating_add(budget).min(limit), 0);
        while self.end.is_none() && self.check().is_ok() {
            if !self.has_runnable() || self.turns.looks_at_timers(0) {
                self.wake_sleepers();
            }
            let Some(&next) = self.turns.queue.front() else { break };
            if self.cycles >= self.turns.batch_end {
                if self.cycles >= limit {
                    self.halt(End::CycleLimit);
                }
                break;
            }
            if self.is_recorded() {
                self.turns.count = self.turns.count.wrapping_add(1);
                self.give_turn(self.next_slice());
            } else {
                self.enter_at(next as usize, |language| language.take_turns());
            }
        }
        self.turns.batch_end = 0;
        if self.is_hooked() {
            self.enter_each(|language| language.end_batch());
        }
    }

    /// Gives one turn to the first agent in the queue. False if there is none.
    pub fn give_turn(&mut self, granted: u32) -> bool {
        let Some(position) = self.turns.queue.pop_front().map(|position| position as usize) else {
            return false;
        };
        self.take_turn(position, granted, SLICE);
        self.directory.agents[position].scheduled = false;
        self.wake(position);
        true
    }

    /// Runs an agent, whatever the queue says. A turn that is granted less than a `whole` one is recorded as cut.
    pub fn take_turn(&mut self, position: usize, granted: u32, whole: u32) {
        if !self.is_recorded() {
            return self.take_cycles(position, granted);
        }
        self.show_to_recorder(Moment::Turn);
        let mut taken = 0;
        while taken < granted && self.end.is_none() && self.has_work(position) {
            self.take_cycles(position, 1);
            taken += 1;
            self.show_to_recorder(Moment::Cycle(position));
        }
        if taken == granted && granted < whole {
            self.record(|| Record::Input(Input::Cut(granted)));
        }
    }

    fn take_cycles(&mut self, position: usize, granted: u32) {
        self.begin_cycles(position, granted);
        self.enter_at(position, |language| language.run());
        self.end_cycles();
    }

    /// Whether anything still waits for this ticket.
    pub fn is_valid(&self, ticket: Ticket) -> bool {
        let position = ticket.agent as usize;
        self.directory.is_living(ticket) && self.language_of(position).expects(position, ticket.key)
    }

    /// Gives an answer to whatever waits for it, here or on another worker.
    pub fn resume(&mut self, ticket: Ticket, answer: Result<Value, Box<Fault>>) {
        if ticket.is_remote() {
            self.forward_answer(ticket, answer);
        } else if self.is_valid(ticket) {
            self.enter_at(ticket.agent as usize, |language| language.resume(ticket, answer));
        }
    }

    fn wake_sleepers(&mut self) {
        if let Some((due, _)) = self.clock.first_timer()
            && let now = self.clock.peek()
            && due <= now
        {
            self.ring_timers(now);
        }
    }

    pub fn ring_timers(&mut self, now: Duration) {
        self.record(|| Record::Input(Input::Timers(now)));
        while let Some((_, sleeper)) = self.clock.first_timer().filter(|(due, _)| *due <= now) {
            self.clock.take_timer();
            if self.is_valid(sleeper) {
                self.enter_at(sleeper.agent as usize, |language| language.timer_due(sleeper));
            }
        }
    }

    /// When the next sleeper that is still alive wakes.
    pub fn next_timer(&mut self) -> Option<Duration> {
        loop {
            let (due, sleeper) = self.clock.first_timer()?;
            if self.is_valid(sleeper) {
                return Some(due);
            }
            self.clock.take_timer();
        }
    }
}
