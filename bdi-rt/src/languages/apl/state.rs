//! What a 2APL or 3APL agent holds besides its beliefs, and how it starts and ends.

use std::collections::VecDeque;
use std::rc::Rc;

use bdi_syntax::ir::Role;

use super::mail::Mail;
use super::modules::Execution;
use super::plan::Plan;
use super::rules::Rules;
use super::tracing::goal_text;
use crate::data::error::{Fault, Result};
use crate::data::term::literal;
use crate::data::value::Value;
use crate::languages::bdi::{Cx, Ticket};

/// How many plans and goals the closing warnings name.
const NAMED: usize = 20;

#[derive(Clone, Default)]
pub(crate) struct Deliberation {
    pub(super) rules: Rc<Rules>,
    /// Each is a list of atoms.
    pub(super) goals: Vec<Value>,
    pub(super) plans: Vec<Plan>,
    pub(super) mail: VecDeque<Mail>,
    /// Each is `event(Term, Environment)`.
    pub(super) events: VecDeque<Value>,
    /// What an action or a module has given to the plan with each number.
    pub(super) answers: Vec<(u32, Result<Value, Box<Fault>>)>,
    pub(super) plans_made: u32,
    /// How many cycles in a row have changed nothing.
    pub(super) idle_cycles: u32,
    pub(super) has_started: bool,
    /// It runs a module, or is a module that is not being run.
    pub(super) is_suspended: bool,
    /// For a module: the agent that it belongs to, which acts on environments for it.
    pub(super) owner: Option<usize>,
    pub(super) has_modules: bool,
    pub(super) execution: Option<Execution>,
}

impl Deliberation {
    pub fn new(rules: &Rc<Rules>) -> Box<Self> {
        Box::new(Self { rules: rules.clone(), goals: rules.goals.clone(), ..Self::default() })
    }

    #[inline(always)]
    pub fn backlog(&self) -> usize {
        self.mail.len() + self.events.len() + self.plans.len()
    }

    pub(super) fn next_number(&self) -> u32 {
        self.plans_made.wrapping_add(1).max(1)
    }

    /// A guard that draws random numbers gets many tries before the agent sleeps.
    pub fn is_awake(&self) -> bool {
        !self.is_suspended && self.idle_cycles < if self.rules.is_random { 1000 } else { 1 }
    }
}

impl Cx {
    /// That of the running agent.
    #[inline(always)]
    pub(super) fn deliberation(&mut self) -> &mut Deliberation {
        self.deliberation_at(self.current)
    }

    #[inline(always)]
    pub(super) fn deliberation_at(&mut self, position: usize) -> &mut Deliberation {
        #[cold]
        #[inline(never)]
        fn of_killed_agent() -> Box<Deliberation> {
            Box::default()
        }
        self.directory.agents[position].deliberation.get_or_insert_with(of_killed_agent)
    }

    pub(super) fn rules(&mut self) -> Rc<Rules> {
        self.deliberation().rules.clone()
    }

    /// Gives an agent another cycle, since something has changed for it.
    pub(crate) fn rouse(&mut self, position: usize) {
        self.deliberation_at(position).idle_cycles = 0;
        self.wake(position);
    }

    /// A key of zero is that of a timer, which only wakes the agent.
    pub(crate) fn answer_plan(&mut self, ticket: Ticket, answer: Result<Value, Box<Fault>>) {
        let position = ticket.agent as usize;
        let answers = &mut self.deliberation_at(position).answers;
        answers.extend((ticket.key > 0).then_some((ticket.key, answer)));
        self.rouse(position);
    }

    pub(super) fn start_initial_plans(&mut self) -> Result<()> {
        if !std::mem::replace(&mut self.deliberation().has_started, true) {
            for rule in self.rules().all.iter().filter(|rule| rule.role == Role::Initial) {
                if self.is_observed() {
                    self.note_rules(None, std::slice::from_ref(rule), Some(0));
                }
                let plan = self.new_plan(|cx| cx.try_rule(rule, &literal(Value::None, [])))?;
                self.deliberation().plans.extend(plan);
            }
        }
        Ok(())
    }

    pub(crate) fn warn_of_unfinished_plans(&mut self) {
        let agents = self.directory.agents.iter();
        let active = agents.filter_map(|agent| Some((&agent.name, agent.deliberation.as_deref()?)));
        let active = active.filter(|(_, state)| state.owner.is_none() || state.execution.is_some());
        let mut warnings = active.flat_map(|(name, state)| {
            let plans = state.plans.iter().map(move |plan| {
                format!("{}: {name}: the run has ended, and a plan still waits here", plan.place())
            });
            plans.chain(
                state.goals.iter().map(move |goal| {
                    format!("{name}: the goal {} was not reached", goal_text(goal))
                }),
            )
        });
        for warning in warnings.by_ref().take(NAMED) {
            self.console.complain(format_args!("warning: {warning}"));
        }
        if let more @ 1.. = warnings.count() {
            self.console.complain(format_args!("warning: {more} more plans and goals are left"));
        }
    }
}
