//! The state of 2APL and 3APL agents, and how one starts and ends.

use std::collections::VecDeque;
use std::rc::Rc;

use bdi_syntax::ir::{Change, Role};

use super::Cx;
use super::goals::Goals;
use super::mail::Mail;
use super::modules::Execution;
use super::plan::{Plan, Running};
use super::rules::Rules;
use super::tracing::goal_text;
use crate::data::error::{Fault, Result};
use crate::data::term::{Literal, literal};
use crate::data::value::{SELF, Value};
use crate::kernel::core::Core;
use crate::kernel::directory::Ticket;
use crate::kernel::machine::Stepped;
use crate::kernel::prolog::PrologBeliefs;
use crate::kernel::variables::Variables;
use crate::logic::beliefs::Beliefs;
use crate::logic::bindings::Store;
use crate::logic::builtins::Builtins;
use crate::logic::search::arithmetic::Arithmetic;

/// How many plans and goals the closing warnings name.
const NAMED: usize = 20;

/// The 2APL and 3APL agents of a system.
#[derive(Default)]
pub struct Apl {
    /// By position. `None` for an agent of another language or another worker.
    pub(super) agents: Vec<Option<Box<Deliberation>>>,
    /// By agent type. `None` for those of other languages.
    pub(super) types: Vec<Option<Rc<Rules>>>,
    /// What is read in place of an agent that is not here.
    blank: Box<Deliberation>,
    /// The variables of the plan that has been entered.
    store: Store,
    pub(super) running: Running,
}

impl Apl {
    pub(crate) fn new(types: Vec<Option<Rc<Rules>>>) -> Self {
        Self { types, ..Self::default() }
    }

    #[inline(always)]
    pub(super) fn agent(&self, position: usize) -> Option<&Deliberation> {
        self.agents.get(position)?.as_deref()
    }

    /// A killed agent may still be running, and then changes a blank state.
    #[inline(always)]
    pub(super) fn agent_mut(&mut self, position: usize) -> &mut Deliberation {
        match self.agents.get_mut(position) {
            Some(Some(agent)) => agent,
            _ => &mut self.blank,
        }
    }

    pub(super) fn remove(&mut self, position: usize) {
        self.agents.get_mut(position).map(Option::take);
        *self.blank = Deliberation::default();
    }
}

impl Stepped for Apl {}

impl Variables for Apl {
    #[inline(always)]
    fn store(&self) -> &Store {
        &self.store
    }

    #[inline(always)]
    fn store_mut(&mut self) -> &mut Store {
        &mut self.store
    }
}

impl PrologBeliefs for Apl {
    const ARITHMETIC: Option<&'static Arithmetic> = Some(&super::one_number::ARITHMETIC);

    #[inline(always)]
    fn base(&self, position: usize) -> (&Beliefs, &Builtins) {
        let agent = self.agent(position).unwrap_or(&self.blank);
        (&agent.beliefs, &agent.rules.builtins)
    }

    #[inline(always)]
    fn base_mut(&mut self, position: usize) -> (&mut Beliefs, &Builtins) {
        let agent = self.agent_mut(position);
        (&mut agent.beliefs, &agent.rules.builtins)
    }

    fn assert(clause: Literal, cx: &mut Cx) -> Result<()> {
        cx.change_beliefs(cx.current, Change::AddBelief, &clause, SELF)
    }

    fn retract(pattern: &Literal, cx: &mut Cx) {
        cx.deliberation().beliefs.remove_facts(pattern, 1, |_, _| {});
    }
}

/// One agent.
#[derive(Clone, Default)]
pub(crate) struct Deliberation {
    pub(super) rules: Rc<Rules>,
    pub(super) beliefs: Beliefs,
    pub(super) goals: Goals,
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
        let mut beliefs = Beliefs::default();
        rules.beliefs.iter().for_each(|clause| beliefs.add_clause(clause));
        Box::new(Self {
            beliefs,
            rules: rules.clone(),
            goals: rules.goals.iter().cloned().collect(),
            ..Self::default()
        })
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

impl Cx<'_> {
    /// That of the running agent.
    #[inline(always)]
    pub(super) fn deliberation(&mut self) -> &mut Deliberation {
        self.deliberation_at(self.current)
    }

    #[inline(always)]
    pub(super) fn deliberation_at(&mut self, position: usize) -> &mut Deliberation {
        self.state.agent_mut(position)
    }

    pub(super) fn rules(&mut self) -> Rc<Rules> {
        self.deliberation().rules.clone()
    }

    /// Gives an agent another cycle, since something has changed for it.
    pub(crate) fn awaken(&mut self, position: usize) {
        self.deliberation_at(position).idle_cycles = 0;
        self.wake(position);
    }

    /// A key of zero is that of a timer, which only wakes the agent.
    pub(crate) fn answer_plan(&mut self, ticket: Ticket, answer: Result<Value, Box<Fault>>) {
        let position = ticket.agent as usize;
        let answers = &mut self.deliberation_at(position).answers;
        answers.extend((ticket.key > 0).then_some((ticket.key, answer)));
        self.awaken(position);
    }

    pub(super) fn start_initial_plans(&mut self) -> Result<()> {
        if !std::mem::replace(&mut self.deliberation().has_started, true) {
            for rule in self.rules().all.iter().filter(|rule| rule.role == Role::Initial) {
                if self.is_recorded() {
                    self.record_rules(None, std::slice::from_ref(rule), Some(0));
                }
                let plan = self.new_plan(|cx| cx.try_rule(rule, &literal(Value::None, [])))?;
                self.deliberation().plans.extend(plan);
            }
        }
        Ok(())
    }

    pub(crate) fn warn_of_unfinished_plans(&mut self) {
        let Core { directory, console, .. } = &mut *self.core;
        let agents = directory.agents.iter().zip(&self.state.agents);
        let active = agents.filter_map(|(entry, agent)| Some((&entry.name, agent.as_deref()?)));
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
            console.complain(format_args!("warning: {warning}"));
        }
        if let more @ 1.. = warnings.count() {
            console.complain(format_args!("warning: {more} more plans and goals are left"));
        }
    }
}
