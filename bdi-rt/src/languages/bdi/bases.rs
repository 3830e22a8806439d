//! Changes to an agent's beliefs and objectives, and the events that they raise.

use std::rc::Rc;

use bdi_syntax::ir::{Action, Change};

use super::agenda::Event;
use super::{Agent, Bdi, Cx};
use crate::data::error::Result;
use crate::data::ops::Operand;
use crate::data::portable::Portable;
use crate::data::term::Literal;
use crate::data::value::{SELF, Value};
use crate::kernel::probe::Record;
use crate::kernel::prolog::PrologBeliefs;
use crate::kernel::workers::RemoteRequest;
use crate::logic::beliefs::{Beliefs, RuleTerms, check_ground};
use crate::logic::builtins::Builtins;

/// Changes a base of the running agent.
#[inline(always)]
pub fn change(change: Change, literal: Literal, cx: &mut Cx) -> Result<()> {
    cx.change(cx.current, change, literal)
}

/// Changes a base of another agent, and doesn't wait.
#[inline(always)]
pub fn order(agent: impl Operand, change: Change, literal: Literal, cx: &mut Cx) -> Result<()> {
    fn send(agent: Value, change: Change, literal: Rc<Literal>, cx: &mut Cx) -> Result<()> {
        if cx.is_hooked() {
            return cx.order_by_hooks(&agent, change, literal);
        }
        cx.change_shared(cx.locate(&agent)?, change, literal)
    }
    let literal = Rc::new(literal);
    send(agent.value(), change, literal, cx)
}

pub fn has_objective(pattern: &Literal, cx: &mut Cx) -> bool {
    cx.agent_mut().objectives.has(pattern)
}

/// The mistakes in an order are its sender's, so they are found before it leaves.
pub(super) fn check_order(change: Change, literal: &Literal) -> Result<()> {
    match change {
        Change::AddBelief | Change::RemoveBelief if literal.is_rule() => {
            RuleTerms::of(literal).map(drop)
        }
        Change::AddBelief => check_ground(literal, "a fact"),
        Change::AddObjective => check_ground(literal, "an objective"),
        _ => Ok(()),
    }
}

impl PrologBeliefs for Bdi {
    #[inline(always)]
    fn base(&self, position: usize) -> (&Beliefs, &Builtins) {
        let agent = &self.agents[position];
        (&agent.beliefs, &agent.kind.builtins)
    }

    #[inline(always)]
    fn base_mut(&mut self, position: usize) -> (&mut Beliefs, &Builtins) {
        let agent = &mut self.agents[position];
        (&mut agent.beliefs, &agent.kind.builtins)
    }

    fn assert(clause: Literal, cx: &mut Cx) -> Result<()> {
        cx.change(cx.current, Change::AddBelief, clause)
    }

    fn retract(pattern: &Literal, cx: &mut Cx) {
        cx.agent_mut().remove_facts(pattern, 1);
    }
}

impl Cx<'_> {
    /// Tells the probe of an order, and gives whether that may be carried out.
    #[inline(never)]
    fn probe_order(
        &mut self,
        source: &Value,
        position: usize,
        change: Change,
        literal: &Literal,
    ) -> Result<bool> {
        self.read_mail(position);
        if change == Change::AddBelief && self.is_hooked() {
            let Some(replaced) = self.revision(position, literal, source)? else {
                return Ok(false);
            };
            replaced
                .iter()
                .for_each(|pattern| self.state.agents[position].remove_facts(pattern, usize::MAX));
        }
        if !matches!(source.name(), "self" | "sensors") {
            let performative = Action::Change(change).name();
            self.record(|| Record::Message {
                sender: source.name(),
                receiver: position,
                performative,
                content: literal.to_string(),
            });
        }
        Ok(true)
    }

    /// The running agent changes a base of the agent at `position`.
    #[inline(always)]
    pub(crate) fn change(
        &mut self,
        position: usize,
        change: Change,
        literal: Literal,
    ) -> Result<()> {
        // Inlined, this builds the literal straight into the place where an event will hold it.
        self.change_shared(position, change, Rc::new(literal))
    }

    pub(super) fn change_shared(
        &mut self,
        position: usize,
        change: Change,
        literal: Rc<Literal>,
    ) -> Result<()> {
        self.check_may_change()?;
        let source = if position == self.current { SELF } else { self.name() };
        self.change_from(source, position, change, literal)
    }

    #[inline(never)]
    fn forward_order(
        &mut self,
        source: Value,
        position: usize,
        change: Change,
        literal: &Literal,
    ) -> Result<()> {
        check_order(change, literal)?;
        self.forward(
            position,
            RemoteRequest::Order(change, Portable::of_literal(literal)?, source.to_string()),
        );
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn change_from(
        &mut self,
        source: Value,
        position: usize,
        change: Change,
        mut literal: Rc<Literal>,
    ) -> Result<()> {
        if !self.is_own(position) {
            return self.order_across(source, position, change, &literal);
        }
        if self.is_probed() && !self.probe_order(&source, position, change, &literal)? {
            return Ok(());
        }
        if self.is_remote(position) {
            return self.forward_order(source, position, change, &literal);
        }
        let agent = &mut self.state.agents[position];
        match change {
            Change::AddBelief if literal.is_rule() => agent.beliefs.add_rule(&literal, source)?,
            Change::RemoveBelief if literal.is_rule() => agent.beliefs.remove_rules(&literal)?,
            Change::RemoveBelief => agent.remove_facts(&literal, usize::MAX),
            Change::RemoveObjective => agent.remove_objectives(&literal),
            Change::AddBelief | Change::AddObjective => {
                let is_fact = change == Change::AddBelief;
                check_ground(&literal, if is_fact { "a fact" } else { "an objective" })?;
                agent.check_room(&self.core.directory.agents[position].name)?;
                Rc::make_mut(&mut literal).notes.default_source(source);
                if is_fact { agent.add_fact(literal) } else { agent.add_objective(literal) }
            }
        }
        self.wake(position);
        Ok(())
    }
}

impl Agent {
    pub fn add_fact(&mut self, fact: Rc<Literal>) {
        self.beliefs.add_fact(&fact);
        self.raise(Change::AddBelief, fact);
    }

    /// Removes the first `most` facts that match.
    pub fn remove_facts(&mut self, pattern: &Literal, most: usize) {
        let is_handled = self.kind.handles(Change::RemoveBelief, &pattern.name, pattern.args.len());
        self.beliefs.remove_facts(pattern, most, |table, row| {
            if is_handled {
                let literal = Some(Rc::new(table.fact(row)));
                self.agenda.add_event(Event { change: Change::RemoveBelief, literal });
            }
        });
    }

    fn remove_objectives(&mut self, pattern: &Literal) {
        for objective in self.objectives.remove(pattern) {
            self.raise(Change::RemoveObjective, objective);
        }
    }
}
