//! The reasoning cycle, and the turns in which agents share the thread.

use bdi_syntax::ir::Change;

use super::agent::Event;
use super::intention::{Link, Operation, Stop};
use super::{Cx, Intention, Ticket};
use crate::data::error::{Cause, Fault, Result};
use crate::data::value::Value;
use crate::kernel::outcome::End;
use crate::kernel::workers::Question;

/// The most cycles in one turn.
pub(crate) const SLICE: u64 = 128;
const TURNS_BETWEEN_TIMERS: u64 = 32;

impl Cx {
    /// Queues an agent for a turn, if it has work.
    #[inline]
    pub(crate) fn wake(&mut self, position: usize) {
        let agent = &mut self.directory.agents[position];
        agent.is_touched = true;
        if !agent.scheduled && agent.wants_turn() {
            agent.scheduled = true;
            self.runnable.push_back(position as u32);
        }
    }

    /// As `wake`, for an agent that has just been given work.
    #[inline(always)]
    pub(crate) fn schedule(&mut self, position: usize) {
        if !std::mem::replace(&mut self.directory.agents[position].scheduled, true) {
            self.runnable.push_back(position as u32);
        }
    }

    pub(crate) fn has_runnable(&self) -> bool {
        !self.runnable.is_empty()
    }

    /// Gives turns until `budget` cycles are spent, no agent has work, or the run ends.
    pub(crate) fn run_cycles(&mut self, budget: u64) {
        let limit = self.options.max_cycles.unwrap_or(u64::MAX);
        let last = self.cycles.saturating_add(budget).min(limit);
        let mut turns = 0u64;
        while self.end.is_none() && self.check().is_ok() {
            // Reading the clock costs as much as a short turn.
            if self.runnable.is_empty() || turns.is_multiple_of(TURNS_BETWEEN_TIMERS) {
                self.wake_sleepers();
            }
            turns += 1;
            if self.cycles >= last {
                if self.cycles >= limit && self.has_runnable() {
                    self.halt(End::CycleLimit);
                }
                break;
            }
            if !self.give_turn(SLICE.min(last - self.cycles) as u32) {
                break;
            }
        }
    }

    /// Puts any of the agents that have work first in the queue.
    #[cfg(feature = "cli")]
    pub(crate) fn draw_next_agent(&mut self, random: &mut fastrand::Rng) {
        if !self.runnable.is_empty() {
            self.runnable.swap(0, random.usize(..self.runnable.len()));
        }
    }

    #[cfg(feature = "cluster")]
    pub(crate) fn give_turn_to(&mut self, position: usize) {
        if let Some(place) = self.runnable.iter().position(|&other| other as usize == position) {
            self.runnable.swap(0, place);
            self.give_turn(SLICE as u32);
        }
    }

    /// False if no agent has work.
    #[inline(always)]
    pub(crate) fn give_turn(&mut self, granted: u32) -> bool {
        let Some(position) = self.runnable.pop_front().map(|position| position as usize) else {
            return false;
        };
        if self.is_observed() {
            self.observed_turn(position, granted, SLICE as u32);
        } else {
            self.take_cycles(position, granted);
        }
        self.directory.agents[position].scheduled = false;
        self.wake(position);
        true
    }

    /// Gives how many the agent has used.
    #[inline(always)]
    pub(crate) fn take_cycles(&mut self, position: usize, granted: u32) -> u32 {
        (self.current, self.slice, self.failed_attempt) = (position, granted, 0);
        let is_speaker = self.agent().mind.is_some();
        if is_speaker {
            self.speak();
        } else if self.agent().deliberation.is_some() {
            self.run_deliberation();
        }
        while !is_speaker && self.slice > 0 && self.agent().has_work() {
            self.slice -= 1;
            if self.hooked.is_some() {
                self.hooked_cycle();
                continue;
            }
            while let Some(event) = self.agent_mut().events.pop_front() {
                self.handle(event);
                if self.is_guided() {
                    self.glimpse(None);
                }
            }
            if self.end.is_none()
                && let Some(intention) = self.agent_mut().ready.pop_front()
            {
                self.step(intention);
            }
        }
        let taken = granted - std::mem::take(&mut self.slice);
        self.cycles += u64::from(taken);
        taken
    }

    /// Starts the next cycle at once, if all that it would do is step the running intention.
    #[inline(always)]
    pub(super) fn take_cycle(&mut self) -> bool {
        let is_free = self.slice > 0 && !self.agent().has_work();
        self.slice -= u32::from(is_free);
        is_free
    }

    /// Counts the cycles of a question and its answer, if neither agent has anything else to do.
    /// The question can then be answered on the spot, and no program can tell.
    #[inline(always)]
    pub(super) fn take_round_trip(&mut self, receiver: usize) -> bool {
        let is_free = self.slice >= 2
            && !self.restricted
            && self.hooked.is_none()
            && !self.agent().has_work()
            && !self.directory.agents[receiver].has_work();
        self.slice -= 2 * u32::from(is_free);
        is_free
    }

    /// Runs code that can't wait in another agent.
    #[inline(always)]
    pub(crate) fn as_agent<T>(
        &mut self,
        position: usize,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let caller = std::mem::replace(&mut self.current, position);
        let result = work(self).map_err(|error| {
            let mut fault = error.take();
            fault.leave_agent(&self.agent().name);
            fault.raise()
        });
        self.current = caller;
        self.wake(position);
        result
    }

    #[inline]
    pub(super) fn handle(&mut self, Event { change, literal }: Event) {
        let Some(literal) = literal else { return self.start_objective() };
        match self.choose_plan(change, &literal) {
            Ok(Some(intention)) => self.agent_mut().ready.push_back(intention),
            Ok(None) => {}
            Err(error) => self.report(error.take()),
        }
    }

    #[inline]
    fn start_objective(&mut self) {
        while let Some(objective) = self.agent_mut().objectives.queue.pop_front() {
            // It stays in the base meanwhile, where a context may look for it.
            let event = objective.clone();
            self.agent_mut().objectives.current = Some(objective);
            match self.choose_plan(Change::AddObjective, &event) {
                Ok(Some(mut intention)) => {
                    intention.0.link = Link::Objective;
                    return self.agent_mut().ready.push_back(intention);
                }
                Ok(None) => {
                    self.agent_mut().objectives.current = None;
                    self.agent_mut().objectives.parked.push(event);
                }
                Err(error) => {
                    self.report(error.take());
                    return self.agent_mut().finish_objective();
                }
            }
        }
        self.agent_mut().objectives.busy = false;
    }

    #[inline]
    pub(super) fn step(&mut self, intention: Intention) {
        if self.is_observed() {
            self.note_step_of(&intention);
        }
        match intention.advance(self) {
            (intention, Stop::Paused) => self.agent_mut().ready.push_back(intention),
            (intention, Stop::Ended)
                if self.answer.is_ok() && matches!(intention.0.link, Link::Objective) =>
            {
                self.agent_mut().finish_objective()
            }
            (intention, Stop::Ended) => {
                let outcome = super::answer(self).map_err(|error| error.take());
                self.conclude(intention.abandon(), outcome);
            }
            (intention, Stop::Waiting) => {
                let (depth, agent) = (intention.0.depth, self.current as u32);
                let ticket = Ticket {
                    agent,
                    serial: self.agent().serial,
                    key: self.agent_mut().suspended.insert(intention) as u32,
                };
                match self.awaited.take() {
                    Some(Operation::Sleep(duration)) => self.clock.set_timer(duration, ticket),
                    Some(Operation::Host(action)) => self.await_action(ticket, *action),
                    Some(Operation::Ask(receiver, question)) => {
                        self.take_question(receiver, question, ticket, depth)
                    }
                    Some(Operation::Remote(asked)) => match *asked {
                        (receiver, Question::Act(action, query, wanted))
                            if self.directory.agents[receiver].is_foreign_anywhere() =>
                        {
                            self.ask_across(
                                receiver,
                                (action, query.into_literal(self), wanted),
                                ticket,
                            )
                        }
                        (receiver, question) => {
                            self.forward_question(receiver, question, ticket, depth)
                        }
                    },
                    _ => {
                        unreachable!("`advance` handles these")
                    }
                }
            }
        }
    }

    /// Gives an agent the intention that answers a question.
    #[inline]
    pub(crate) fn take_question(
        &mut self,
        receiver: usize,
        mut question: Intention,
        asker: Ticket,
        depth: u32,
    ) {
        (question.0.link, question.0.depth) = (Link::Reply(asker), depth + 1);
        if self.is_observed() {
            let (name, asked) = (self.name(), std::mem::take(&mut self.observer().question));
            question.0.origin = self.note_message(name.name(), receiver, &asked.0, asked.1);
        }
        if self.hooked.is_some() {
            return self.post_question(receiver, question);
        }
        self.directory.agents[receiver].ready.push_back(question);
        self.wake(receiver);
    }

    /// Acts on the end of an intention of the running agent.
    #[inline]
    fn conclude(&mut self, purpose: Link, outcome: Result<Value, Box<Fault>>) {
        match (purpose, outcome) {
            (Link::Reply(ticket), Ok(value)) => {
                if self.is_observed() && self.is_valid(ticket) {
                    self.note_message(
                        self.name().name(),
                        ticket.agent as usize,
                        "answer",
                        value.excerpt().to_string(),
                    );
                }
                self.resume(ticket, value.deep_copy().map_err(|error| error.take()))
            }
            (Link::Reply(ticket), Err(fault)) if fault.cause == Cause::Halt => {
                self.resume(ticket, Err(super::directory::no_answer(&self.name())))
            }
            (Link::Reply(ticket), Err(mut fault)) => {
                fault.leave_agent(&self.agent().name);
                if ticket.is_remote() || self.is_valid(ticket) {
                    self.resume(ticket, Err(fault))
                } else {
                    self.report(fault)
                }
            }
            (purpose, outcome) => {
                if let Err(fault) = outcome {
                    self.report(fault);
                }
                if matches!(purpose, Link::Objective) {
                    self.agent_mut().finish_objective();
                }
            }
        }
    }

    #[inline]
    pub(crate) fn is_valid(&self, ticket: Ticket) -> bool {
        let position = ticket.agent as usize;
        self.directory.agents[position].serial == ticket.serial
            && self.mind_at(position).is_none_or(|mind| mind.expects(ticket.key))
    }

    /// Puts a suspended intention back on its queue.
    #[inline]
    pub(crate) fn resume(&mut self, ticket: Ticket, answer: Result<Value, Box<Fault>>) {
        if ticket.is_remote() {
            self.forward_answer(ticket, answer);
        } else if self.is_valid(ticket) {
            let agent = &mut self.directory.agents[ticket.agent as usize];
            if agent.deliberation.is_some() {
                return self.answer_plan(ticket, answer);
            }
            let mut intention = agent.suspended.remove(ticket.key as usize);
            match answer {
                Ok(result) => intention.0.answer = result,
                Err(fault) => intention.0.fault = Some(fault),
            }
            agent.ready.push_back(intention);
            self.wake(ticket.agent as usize);
        }
    }
}
