//! Changes to an agent's beliefs and objectives, and the events that they raise.

use std::rc::Rc;

use bdi_syntax::ir::Change;

use super::agent::{Event, Objectives};
use super::{Agent, Cx, SELF};
use crate::data::error::{Result, fail};
use crate::data::ops::Operand;
use crate::data::term::{Literal, compound, identical};
use crate::data::value::Value;
use crate::kernel::workers::{Portable, RemoteRequest};
use crate::logic::beliefs::matching::selects;
use crate::logic::beliefs::{END, Rule, RuleTerms};
use crate::logic::search::Search;
use crate::text;

#[inline(always)]
pub fn add_belief(belief: Literal, cx: &mut Cx) -> Result<()> {
    cx.change(cx.current, Change::AddBelief, belief)
}

#[inline(always)]
pub fn remove_belief(pattern: Literal, cx: &mut Cx) -> Result<()> {
    cx.change(cx.current, Change::RemoveBelief, pattern)
}

#[inline(always)]
pub fn add_objective(objective: Literal, cx: &mut Cx) -> Result<()> {
    cx.change(cx.current, Change::AddObjective, objective)
}

#[inline(always)]
pub fn remove_objective(pattern: Literal, cx: &mut Cx) -> Result<()> {
    cx.change(cx.current, Change::RemoveObjective, pattern)
}

/// Changes a base of another agent, and doesn't wait.
#[inline(always)]
pub fn order(agent: impl Operand, change: Change, literal: Literal, cx: &mut Cx) -> Result<()> {
    fn send(agent: Value, change: Change, literal: Rc<Literal>, cx: &mut Cx) -> Result<()> {
        if cx.hooked.is_some() {
            return cx.post_order(&agent, change, literal);
        }
        cx.change_shared(cx.locate(&agent)?, change, literal)
    }
    let literal = Rc::new(literal);
    send(agent.value(), change, literal, cx)
}

pub fn has_objective(pattern: &Literal, cx: &mut Cx) -> bool {
    cx.agent().objectives.iter().map(|objective| &**objective).any(selector(pattern))
}

fn selector(pattern: &Literal) -> impl Fn(&Literal) -> bool {
    let variables = pattern.variable_count();
    move |held| {
        identical(&pattern.name, &held.name)
            && selects(pattern, variables, &held.args, || held.notes.clone())
    }
}

#[inline(always)]
pub(crate) fn check_ground(literal: &Literal, what: &str) -> Result<()> {
    if literal.is_ground() { Ok(()) } else { fail!("{what} can't hold a variable: {literal}") }
}

impl Cx {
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

    /// The mistakes in an order are its sender's, so they are found before it leaves.
    #[inline(never)]
    fn forward_order(
        &mut self,
        source: Value,
        position: usize,
        change: Change,
        literal: &Literal,
    ) -> Result<()> {
        match change {
            Change::AddBelief | Change::RemoveBelief if literal.is_rule() => {
                drop(RuleTerms::of(literal)?)
            }
            Change::AddBelief => check_ground(literal, "a fact")?,
            Change::AddObjective => check_ground(literal, "an objective")?,
            _ => {}
        }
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
        if self.hooked.is_some()
            && change == Change::AddBelief
            && literal.is_ground()
            && !literal.is_rule()
            && !self.revise(position, &literal, &source)?
        {
            return Ok(());
        }
        if self.is_observed() {
            self.note_order(&source, position, change, &literal);
        }
        if self.is_remote(position) && !self.directory.agents[position].is_foreign_anywhere() {
            return self.forward_order(source, position, change, &literal);
        }
        let agent = &mut self.directory.agents[position];
        if agent.is_foreign() || agent.home.is_some() {
            return self.order_across(source, position, change, &literal);
        }
        match change {
            Change::AddBelief if literal.is_rule() => agent.add_rule(&literal, source)?,
            Change::RemoveBelief if literal.is_rule() => agent.remove_rules(&literal)?,
            Change::RemoveBelief => agent.remove_facts(&literal, usize::MAX),
            Change::RemoveObjective => agent.remove_objectives(&literal),
            Change::AddBelief | Change::AddObjective => {
                let is_fact = change == Change::AddBelief;
                check_ground(&literal, if is_fact { "a fact" } else { "an objective" })?;
                crate::data::limits::backlog(agent.backlog(), &agent.name)?;
                Rc::make_mut(&mut literal).notes.default_source(source);
                if is_fact { agent.add_fact(literal) } else { agent.add_objective(literal) }
            }
        }
        self.wake(position);
        Ok(())
    }
}

impl Agent {
    #[inline]
    pub fn add_fact(&mut self, fact: Rc<Literal>) {
        self.beliefs.table_for(&fact.name, fact.args.len()).push(&fact);
        self.raise(Change::AddBelief, fact);
    }

    /// Removes the first `most` facts that match.
    pub fn remove_facts(&mut self, pattern: &Literal, mut most: usize) {
        let Some(table) = self.beliefs.find(&pattern.name, pattern.args.len()) else { return };
        let table = &mut self.beliefs.tables[table];
        let is_handled = self.kind.handles(Change::RemoveBelief, &pattern.name, pattern.args.len());
        // The scan itself compares the ground arguments.
        let is_exact = pattern.notes.is_empty() && pattern.is_ground();
        let variables = if is_exact { 0 } else { pattern.variable_count() };
        let mut scan = table.scan(&pattern.args);
        while scan.row != END && most > 0 {
            let row = scan.row;
            scan = table.advance(scan, &pattern.args);
            if is_exact || selects(pattern, variables, table.args(row), || table.notes(row)) {
                if is_handled {
                    self.events.push_back(Event {
                        change: Change::RemoveBelief,
                        literal: Some(Rc::new(table.fact(row))),
                    });
                }
                table.remove(row);
                most -= 1;
            }
        }
        table.tidy();
    }

    pub fn add_rule(&mut self, rule: &Literal, source: Value) -> Result<()> {
        let terms = RuleTerms::of(rule)?;
        let table = self.beliefs.table_for(&terms.head.name, terms.head.args.len());
        table.push_rule(Rc::new(Rule::from_terms(terms, None, source)));
        Ok(())
    }

    pub fn remove_rules(&mut self, pattern: &Literal) -> Result<()> {
        let pattern = RuleTerms::of(pattern)?;
        let Some(table) = self.beliefs.find(&pattern.head.name, pattern.head.args.len()) else {
            return Ok(());
        };
        let whole =
            |terms: &RuleTerms| compound(text!(":-"), [terms.head.bare_term(), terms.body.clone()]);
        let table = &mut self.beliefs.tables[table];
        table.rules.retain(|(_, rule)| {
            !rule.terms().is_ok_and(|terms| Search::overlap(&whole(terms), &whole(&pattern)))
        });
        table.revise();
        Ok(())
    }

    #[inline]
    pub fn add_objective(&mut self, objective: Rc<Literal>) {
        self.objectives.queue.push_back(objective);
        self.pursue_next();
    }

    fn remove_objectives(&mut self, pattern: &Literal) {
        let is_selected = selector(pattern);
        let removed: Vec<_> =
            self.objectives.iter().filter(|objective| is_selected(objective)).cloned().collect();
        let Objectives { current, queue, parked, .. } = &mut self.objectives;
        parked.retain(|objective| !is_selected(objective));
        current.take_if(|objective| is_selected(objective));
        queue.retain(|objective| !is_selected(objective));
        removed.into_iter().for_each(|objective| self.raise(Change::RemoveObjective, objective));
    }
}
