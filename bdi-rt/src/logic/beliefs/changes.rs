//! Changes to a base of Prolog clauses.

use std::rc::Rc;

use super::matching::selects;
use super::{Beliefs, END, Rule, RuleTerms, Table};
use crate::data::error::{Result, fail};
use crate::data::term::{ANONYMOUS, Literal, compound};
use crate::data::value::{SELF, Value};
use crate::logic::search::Search;
use crate::text;

/// An initial belief, which all agents of its type share.
#[derive(Debug)]
pub enum Clause {
    Fact(Rc<Literal>),
    Rule(Value, usize, Rc<Rule>),
}

/// An initial fact or objective, which all agents of its type share.
pub fn initial(mut literal: Literal) -> Rc<Literal> {
    literal.notes.default_source(SELF);
    Rc::new(literal)
}

#[inline(always)]
pub fn check_ground(literal: &Literal, what: &str) -> Result<()> {
    if literal.is_ground() { Ok(()) } else { fail!("{what} can't hold a variable: {literal}") }
}

impl Beliefs {
    #[inline]
    pub fn add_fact(&mut self, fact: &Literal) {
        self.table_for(&fact.name, fact.args.len()).push(fact);
    }

    pub fn add_clause(&mut self, clause: &Clause) {
        match clause {
            Clause::Fact(fact) => self.add_fact(fact),
            Clause::Rule(name, arity, rule) => self.table_for(name, *arity).push_rule(rule.clone()),
        }
    }

    /// Removes the first `most` facts that match. `removed` sees the row of each before it goes.
    #[inline]
    pub fn remove_facts(
        &mut self,
        pattern: &Literal,
        mut most: usize,
        mut removed: impl FnMut(&Table, u32),
    ) {
        let Some(table) = self.find(&pattern.name, pattern.args.len()) else { return };
        let table = &mut self.tables[table];
        // The scan itself compares the ground arguments.
        let is_settled = |arg: &Value| matches!(arg, Value::Var(ANONYMOUS)) || arg.is_ground();
        let is_exact = pattern.notes.is_empty() && pattern.args.iter().all(is_settled);
        let variables = if is_exact { 0 } else { pattern.variable_count() };
        let mut scan = table.scan_noted(&pattern.args, &pattern.notes.0);
        while scan.row != END && most > 0 {
            let row = scan.row;
            scan = table.advance(scan, &pattern.args);
            if is_exact || selects(pattern, variables, table.args(row), || table.notes(row)) {
                removed(table, row);
                table.remove(row);
                most -= 1;
            }
        }
        table.tidy();
    }

    pub fn add_rule(&mut self, rule: &Literal, source: Value) -> Result<()> {
        let terms = RuleTerms::of(rule)?;
        let table = self.table_for(&terms.head.name, terms.head.args.len());
        table.push_rule(Rc::new(Rule::from_terms(terms, None, source)));
        Ok(())
    }

    pub fn remove_rules(&mut self, pattern: &Literal) -> Result<()> {
        let pattern = RuleTerms::of(pattern)?;
        let Some(table) = self.find(&pattern.head.name, pattern.head.args.len()) else {
            return Ok(());
        };
        let whole =
            |terms: &RuleTerms| compound(text!(":-"), [terms.head.bare_term(), terms.body.clone()]);
        let table = &mut self.tables[table];
        table.heap().rules.retain(|(_, rule)| {
            !rule.terms().is_ok_and(|terms| Search::overlap(&whole(terms), &whole(&pattern)))
        });
        table.revise();
        Ok(())
    }
}
