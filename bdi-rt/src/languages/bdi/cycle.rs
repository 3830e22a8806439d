//! The reasoning cycle: a plan for each event, and then one step of one intention.

use bdi_syntax::ir::Change;

use super::agenda::Event;
use super::intention::{Intention, Link, Operation, Pause, answer};
use super::requests::Asked;
use super::starting::Start;
use super::{Bdi, Cx};
use crate::data::error::{Cause, Fault, Result};
use crate::data::term::Literal;
use crate::data::value::Value;
use crate::kernel::directory::{Ticket, no_answer};
use crate::kernel::probe::Record;
use crate::kernel::workers::Question;

impl Cx<'_> {
    /// Spends the slice of the running agent.
    #[inline(always)]
    pub(super) fn run_cycles(&mut self) {
        self.state.failed_attempt = 0;
        self.state.agents.switch_to(self.core.current);
        if self.is_probed() {
            return self.run_probed_cycles();
        }
        'cycles: while self.slice > 0 && self.running().has_work() {
            self.slice -= 1;
            while let Some(event) = self.running_mut().agenda.take_event(0) {
                if self.handle(event) {
                    continue 'cycles;
                }
            }
            if self.end.is_none()
                && let Some(intention) = self.running_mut().agenda.take_ready(0)
            {
                self.step(intention);
            }
        }
    }

    /// As `run_cycles`, where hooks may choose and the probe sees each step.
    #[inline(never)]
    fn run_probed_cycles(&mut self) {
        self.read_mail(self.current);
        while self.slice > 0 && self.running().has_work() {
            self.slice -= 1;
            while let Some(event) = self.next_event() {
                self.handle(event);
                self.show_to_explorer(None);
            }
            if self.end.is_none()
                && let Some(intention) = self.next_intention()
            {
                self.record_step_of(&intention);
                self.step(intention);
            }
        }
    }

    /// Puts a suspended intention back on its queue.
    #[inline]
    pub(super) fn give_answer(&mut self, ticket: Ticket, answer: Result<Value, Box<Fault>>) {
        if ticket.is_remote() {
            self.forward_answer(ticket, answer);
        } else if self.directory.is_living(ticket) {
            let position = ticket.agent as usize;
            self.catch_up(position);
            let agent = &mut self.state.agents[position];
            let mut intention = agent.agenda.extras().suspended.remove(ticket.key as usize);
            match answer {
                Ok(result) => intention.0.answer = result,
                Err(fault) => intention.0.fault = Some(fault),
            }
            agent.agenda.add_ready(intention);
            self.wake(position);
        }
    }

    /// Starts the next cycle at once, if all that it would do is step the running intention.
    #[inline(always)]
    pub(super) fn take_cycle(&mut self) -> bool {
        let is_free = self.slice > 0 && !self.running().has_work();
        if is_free {
            self.slice -= 1;
        } else {
            std::hint::cold_path();
        }
        is_free
    }

    /// Tells whether the plan for the event has taken the step of this cycle.
    #[inline(always)]
    fn handle(&mut self, Event { change, literal }: Event) -> bool {
        match literal {
            Some(literal) => self.react(change, &literal),
            None => self.start_objective(),
        }
    }

    #[inline(never)]
    fn react(&mut self, change: Change, event: &Literal) -> bool {
        match self.choose_plan(change, event, true) {
            Ok(start) => self.adopt(start, Link::Nothing),
            Err(error) => {
                self.report(error.take());
                false
            }
        }
    }

    #[inline(always)]
    fn start_objective(&mut self) -> bool {
        loop {
            let objectives = &mut self.running_mut().objectives;
            let Some(objective) = objectives.pop() else {
                objectives.busy = false;
                return false;
            };
            // It stays in the base meanwhile, where a context may look for it.
            objectives.current = Some(objective.clone());
            match self.choose_plan(Change::AddObjective, &objective, true) {
                Ok(Start::Ran(Pause::Ended)) if self.state.answer.is_ok() => {
                    drop(objective);
                    self.retire_objective();
                    // All that the next cycle would start with is the event for the next objective.
                    if self.running().objectives.next().is_none() || !self.take_cycle() {
                        self.running_mut().go_on();
                        return true;
                    }
                }
                Ok(Start::Inapplicable) => {
                    self.running_mut().objectives.current = None;
                    self.running_mut().objectives.park(objective);
                }
                Ok(start) => return self.adopt(start, Link::Objective),
                Err(error) => {
                    self.conclude(Link::Objective, Err(error.take()));
                    return false;
                }
            }
        }
    }

    /// Removes the objective that has been pursued, unless it is gone already.
    #[inline(always)]
    fn retire_objective(&mut self) {
        let Bdi { agents, spares, .. } = self.state;
        let Some(objective) = agents.running.objectives.current.take() else { return };
        let kind = &agents.running.kind;
        if kind.has_plans_for(Change::RemoveObjective) {
            std::hint::cold_path();
            if kind.handles(Change::RemoveObjective, &objective.name, objective.args.len()) {
                return agents.running.raise(Change::RemoveObjective, objective);
            }
        }
        spares.keep(objective);
    }

    fn finish_objective(&mut self) {
        self.retire_objective();
        self.running_mut().go_on();
    }

    /// Makes an intention of the plan that has been chosen, and tells whether that has run.
    #[inline(never)]
    fn adopt(&mut self, start: Start, purpose: Link) -> bool {
        match (start, self.state.chosen.take()) {
            (Start::Ran(_), None) => {
                if self.state.answer.is_err() {
                    let outcome = answer(self).map_err(|error| error.take());
                    self.conclude(purpose, outcome);
                }
            }
            (_, None) => {}
            (_, Some(mut intention)) => {
                intention.0.link = purpose;
                match start {
                    Start::Ran(pause) => {
                        let stopped = intention.carry_on(pause, self);
                        self.end_step(stopped);
                    }
                    _ => self.running_mut().agenda.add_ready(intention),
                }
            }
        }
        matches!(start, Start::Ran(_))
    }

    #[inline(never)]
    fn step(&mut self, intention: Intention) {
        let stopped = intention.advance(self);
        self.end_step(stopped);
    }

    #[inline(always)]
    fn end_step(&mut self, stopped: (Intention, Pause)) {
        match stopped {
            (intention, Pause::Paused) => self.running_mut().agenda.add_ready(intention),
            (intention, Pause::Ended)
                if self.state.answer.is_ok() && matches!(intention.0.link, Link::Objective) =>
            {
                self.finish_objective()
            }
            (intention, Pause::Ended) => {
                let outcome = answer(self).map_err(|error| error.take());
                self.conclude(intention.abandon(), outcome);
            }
            (intention, Pause::Waiting) => {
                let (depth, agent) = (intention.0.depth, self.current as u32);
                let ticket = Ticket {
                    agent,
                    serial: self.entry().serial,
                    key: self.running_mut().agenda.extras().suspended.insert(intention) as u32,
                };
                match self.state.awaited.take() {
                    Some(Operation::Sleep(duration)) => self.clock.set_timer(duration, ticket),
                    Some(Operation::Host(action)) => self.host.await_action(ticket, *action),
                    Some(Operation::Ask(receiver, question)) => {
                        self.take_question(receiver, question, ticket, depth)
                    }
                    Some(Operation::Remote(asked)) => match *asked {
                        (receiver, Question::Act(action, query, wanted))
                            if !self.is_own(receiver) =>
                        {
                            self.ask_across(
                                receiver,
                                (action, query.into_literal(), wanted),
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
        if self.is_probed() {
            let (name, Asked { data, performative, text }) =
                (self.name(), std::mem::take(&mut *self.state.asked));
            question.0.origin = self.record(|| Record::Message {
                sender: name.name(),
                receiver,
                performative,
                content: text,
            });
            if self.is_hooked() {
                return self.post_question(receiver, data, question);
            }
        }
        self.state.agents[receiver].agenda.add_ready(question);
        self.wake(receiver);
    }

    /// Acts on the end of an intention of the running agent.
    fn conclude(&mut self, purpose: Link, outcome: Result<Value, Box<Fault>>) {
        match (purpose, outcome) {
            (Link::Reply(ticket), Ok(value)) => {
                if self.is_recorded() && self.directory.is_living(ticket) {
                    let (name, receiver) = (self.name(), ticket.agent as usize);
                    self.record(|| Record::Message {
                        sender: name.name(),
                        receiver,
                        performative: "answer",
                        content: value.excerpt(),
                    });
                }
                self.give_answer(ticket, value.deep_copy().map_err(|error| error.take()))
            }
            (Link::Reply(ticket), Err(fault)) if fault.cause == Cause::Halt => {
                self.give_answer(ticket, Err(no_answer(&self.name())))
            }
            (Link::Reply(ticket), Err(mut fault)) => {
                fault.leave_agent(&self.entry().name);
                if ticket.is_remote() || self.directory.is_living(ticket) {
                    self.give_answer(ticket, Err(fault))
                } else {
                    self.report(fault)
                }
            }
            (purpose, outcome) => {
                if let Err(fault) = outcome {
                    self.report(fault);
                }
                if matches!(purpose, Link::Objective) {
                    self.finish_objective();
                }
            }
        }
    }
}
