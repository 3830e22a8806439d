//! The belief base: a set of literals, newest first, each with the annotations of all its sources.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::rc::Rc;

use bdi_syntax::asl::Reading;
use bdi_syntax::ir::{Form, Trigger};

use super::Cx;
use super::hooks::{has_hooks, revise_by_hooks};
use super::queries::direct::Direct;
use super::queries::{Then, each_fact};
use super::terms::build::{event, literal_of, source_in};
use super::terms::convert::parsed;
use super::terms::store::resolve;
use super::terms::unify::{catches, unify};
use crate::data::error::Result;
use crate::data::term::forms::{list, merged, part};
use crate::data::term::order::order;
use crate::data::term::{Literal, NIL, Notes, identical, literal};
use crate::data::value::{SELF, Value};
use crate::logic::beliefs::END;
use crate::logic::bindings::{detach, detached};

pub type RuleCode = fn(&[Value], &mut Cx, Then) -> Result<bool>;

#[derive(Debug)]
pub struct Rule {
    pub name: Value,
    pub arity: usize,
    /// `None` for a rule that is searched as a term.
    pub code: Option<RuleCode>,
    /// Code for its whole predicate, which gives `None` to leave a query to the clauses.
    pub direct: Option<Direct>,
    /// Those of its head, with its source.
    pub notes: Notes,
    /// A compiled rule reads its term from its text, if an action ever asks for it.
    pub text: Cow<'static, str>,
    pub term: OnceCell<Value>,
}

impl Rule {
    /// `head` has its variables numbered from zero.
    pub fn new(head: &Value, text: Cow<'static, str>, code: Option<RuleCode>) -> Result<Self> {
        let Literal { name: name @ (Value::Atom(_) | Value::Object(_)), args, mut notes } =
            literal_of(head)?
        else {
            return Err(head.is_no("a literal as the head of a rule"));
        };
        notes.own();
        Ok(Self {
            name,
            arity: args.len(),
            code: code.filter(|_| notes.0.is_ground()),
            direct: None,
            notes,
            text,
            term: OnceCell::new(),
        })
    }

    pub fn of_term(term: Value) -> Result<Self> {
        let rule = Self::new(part(&term, 0), "".into(), None)?;
        Ok(Self { term: term.into(), ..rule })
    }

    /// `{ Head :- Body }`
    pub fn term(&self) -> &Value {
        self.term.get_or_init(|| parsed(&self.text, Reading::Belief).unwrap_or(NIL))
    }
}

impl Cx<'_> {
    /// Adds a fact whose variables are numbered from zero. Unless it brings nothing new, it is left
    /// with just the new annotations, as its event has them, and the result is true.
    #[inline]
    pub(super) fn believe(&mut self, fact: &mut Literal, is_oldest: bool) -> Result<bool> {
        if fact.name.is_none() {
            return self.believe_other(&fact.args[0], is_oldest).map(|()| false);
        }
        if has_hooks(self) && !revise_by_hooks(fact, self)? {
            return Ok(false);
        }
        let table = self.state.mind.beliefs.table_for(&fact.name, fact.args.len());
        // The variables of a fact are its own, so one that has any is like no other.
        let scan = table.newest(&fact.args);
        if scan.row == END || !fact.args.iter().all(Value::is_ground) {
            table.is_loose |= !fact.is_ground() || !fact.args.iter().all(Value::is_plain);
            if is_oldest {
                table.push_oldest(fact)
            } else {
                table.push(fact)
            }
            self.state.mind.belief_changed(&fact.name, fact.args.len(), Some(&fact.args));
            return Ok(true);
        }
        if identical(table.held_notes(scan.row), &fact.notes.0) {
            return Ok(false);
        }
        let held = table.notes(scan.row).listed();
        let new = without(&fact.notes.listed(), &held);
        table.is_loose |= !new.is_ground();
        table.set_notes(scan.row, Notes::of_list(merged(&held, &new)).0);
        self.state.mind.belief_changed(&fact.name, fact.args.len(), Some(&fact.args));
        fact.notes = Notes::of_list(new);
        Ok(!fact.notes.is_empty())
    }

    fn believe_other(&mut self, term: &Value, is_oldest: bool) -> Result<()> {
        match term.form() {
            Some(Form::Rule) => self.add_rule(Rc::new(Rule::of_term(term.clone())?), is_oldest),
            Some(Form::Plan) => self.add_plan(term, &SELF, !is_oldest)?,
            _ => return Err(super::steps::not_literal(term)),
        }
        Ok(())
    }

    pub(super) fn add_rule(&mut self, rule: Rc<Rule>, is_oldest: bool) {
        // This rule chooses among plans, as a class would.
        if rule.arity == 4 && rule.name.name() == super::hooks::SELECT_OPTION {
            self.state.mind.rare().classes.push(super::hooks::SELECT_OPTION.into());
            self.state.mind.is_watched = true;
        }
        let (name, arity) = (rule.name.clone(), rule.arity);
        let table = self.state.mind.beliefs.table_for(&name, arity);
        if is_oldest {
            table.push_oldest_rule(rule)
        } else {
            table.push_rule(rule)
        }
        self.state.mind.belief_changed(&name, arity, None);
    }

    /// Adds a fact, with its event on an intention of its own.
    #[inline]
    pub(super) fn learn(&mut self, mut fact: Literal, is_oldest: bool) -> Result<()> {
        fact.notes.own();
        detach(&mut fact);
        if self.believe(&mut fact, is_oldest)? {
            self.signal(Trigger::Added, fact);
        }
        Ok(())
    }

    /// Takes the pattern's annotations from the first fact that matches, and binds its variables.
    /// A fact with no source left is gone. The result is what an event would tell.
    pub(super) fn disbelieve(&mut self, pattern: &Literal) -> Result<Option<Literal>> {
        if pattern.name.is_none() {
            return self.disbelieve_other(&pattern.args[0]);
        }
        let Some(position) = self.state.mind.beliefs.find(&pattern.name, pattern.args.len()) else {
            return Ok(None);
        };
        let mut found = None;
        each_fact(position, pattern, &mut |row, _| Ok(found.replace(row).is_none()), self)?;
        let Some(row) = found else { return Ok(None) };
        let mut removed = pattern.clone();
        if !pattern.is_ground() {
            for term in removed.args.iter_mut().chain([&mut removed.notes.0]) {
                *term = resolve(term, self)?;
            }
        }
        let table = &mut self.state.mind.beliefs.tables[position];
        let left = if identical(table.held_notes(row), &removed.notes.0) {
            NIL
        } else {
            without(&table.notes(row).listed(), &removed.notes.listed())
        };
        if left.cell_items().any(|note| source_in(note).is_some()) {
            table.set_notes(row, Notes::of_list(left).0);
        } else {
            self.remove_row(position, row);
        }
        self.state.mind.belief_changed(&pattern.name, pattern.args.len(), None);
        Ok(Some(removed))
    }

    fn remove_row(&mut self, position: usize, row: u32) {
        let table = &mut self.state.mind.beliefs.tables[position];
        table.remove(row);
        if !self.state.is_querying {
            table.tidy();
        }
    }

    fn disbelieve_other(&mut self, term: &Value) -> Result<Option<Literal>> {
        match term.formed() {
            Some((Form::Rule, _, [head, _])) if let Some((name, args)) = head.as_literal() => {
                let Some(position) = self.state.mind.beliefs.find(name, args.len()) else {
                    return Ok(None);
                };
                for (index, (_, rule)) in
                    self.state.mind.beliefs.tables[position].rules.clone().iter().enumerate().rev()
                {
                    let held = self.store().import(rule.term());
                    if self.try_to(|cx| unify(term, &held, cx))? {
                        self.state.mind.beliefs.tables[position].rules.remove(index);
                        self.state.mind.beliefs.tables[position].revise();
                        self.state.mind.belief_changed(name, args.len(), None);
                        break;
                    }
                }
                Ok(None)
            }
            Some((Form::Plan, _, [label, ..])) => {
                self.remove_plan(label, &SELF);
                Ok(None)
            }
            _ => Err(super::steps::not_literal(term)),
        }
    }

    /// Removes every fact that matches, whatever its sources are.
    pub(super) fn abolish(&mut self, pattern: &Value) -> Result<()> {
        for position in self.tables_for(pattern) {
            let table = &self.state.mind.beliefs.tables[position];
            let general = literal(
                table.name.clone(),
                std::iter::repeat_n(crate::data::term::ANY, table.arity),
            );
            let (query, mut rows) =
                (pattern.as_literal().map_or(Ok(general), |_| literal_of(pattern))?, Vec::new());
            each_fact(
                position,
                &query,
                &mut |row, cx| {
                    let fact = || event(&cx.state.mind.beliefs.tables[position].fact(row));
                    if rows.last() != Some(&row)
                        && (pattern.as_literal().is_some() || {
                            let fact = fact();
                            cx.would_hold(|cx| {
                                let fact = cx.store().import(&fact);
                                catches(pattern, &fact, cx)
                            })?
                        })
                    {
                        rows.push(row);
                    }
                    Ok(false)
                },
                self,
            )?;
            self.state.mind.belief_changed(&query.name, query.args.len(), None);
            let is_handled = self.handles(Trigger::Removed, &query.name);
            for row in rows {
                let table = &mut self.state.mind.beliefs.tables[position];
                let fact = is_handled.then(|| table.fact(row));
                table.remove(row);
                fact.into_iter().for_each(|fact| self.signal(Trigger::Removed, fact));
            }
            if !self.state.is_querying {
                self.state.mind.beliefs.tables[position].tidy();
            }
        }
        Ok(())
    }

    /// The tables that may hold a literal, which may be a variable.
    pub(super) fn tables_for(&self, pattern: &Value) -> std::ops::Range<usize> {
        let beliefs = &self.state.mind.beliefs;
        match pattern.as_literal() {
            Some((name, args)) => {
                beliefs.find(name, args.len()).map_or(0..0, |position| position..position + 1)
            }
            None => 0..beliefs.tables.len(),
        }
    }

    /// Every fact and rule as a term with variables of its own, a predicate at a time.
    pub(super) fn all_beliefs(&self, tables: std::ops::Range<usize>) -> Vec<Value> {
        let tables = self.state.mind.beliefs.tables[tables].iter();
        tables
            .flat_map(|table| {
                table
                    .facts()
                    .map(|fact| detached(&event(&fact)))
                    .chain(table.rules.iter().rev().map(|(_, rule)| rule.term().clone()))
            })
            .collect()
    }
}

/// The annotations of one sorted list that are not in another.
fn without(notes: &Value, others: &Value) -> Value {
    list(
        notes
            .cell_items()
            .filter(|note| !others.cell_items().any(|other| order(note, other).is_eq()))
            .cloned()
            .collect::<Vec<_>>(),
    )
}
