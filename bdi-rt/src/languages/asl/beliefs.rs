//! The belief base: a set of literals, newest first, each with the annotations of all its sources.

pub(super) mod notes;
mod rows;
mod rules;

use std::borrow::Cow;
use std::cell::OnceCell;
use std::rc::Rc;

use bdi_syntax::asl::Reading;
use bdi_syntax::ir::{Form, Trigger};

use super::Cx;
use super::hooks::{has_hooks, revise_by_hooks};
use super::queries::direct::Direct;
use super::queries::{Then, are_independent, each_fact};
use super::terms::build::{event, literal_of};
use super::terms::convert::parsed;
use super::terms::store::resolve;
use super::terms::unify::{catches, unify};
use crate::data::error::Result;
use crate::data::term::forms::part;
use crate::data::term::{ANY, Literal, NIL, Notes, identical, literal};
use crate::data::value::{SELF, Value, items_of};
use crate::logic::beliefs::FEW_ROWS;
use crate::logic::bindings::{detach, detached};
pub use rows::Rows;

/// The arguments of a fact, if comparing them tells which queries it bears on.
#[inline]
fn if_plain(args: &[Value]) -> Option<&[Value]> {
    args.iter().all(|arg| arg.is_ground() && arg.is_plain()).then_some(args)
}

pub type RuleCode = fn(&[Value], &mut Cx, Then) -> Result<bool>;

#[derive(Debug)]
pub struct Rule {
    pub name: Value,
    pub arity: usize,
    /// The hash of its first argument.
    pub(crate) key: u32,
    /// `None` for a rule that is searched as a term.
    pub code: Option<RuleCode>,
    /// Code for its whole predicate, which gives `None` to leave a query to the clauses.
    pub direct: Option<Direct>,
    /// Those of its head, with its source.
    pub(crate) notes: Notes,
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
            key: rules::key(&args),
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
        let mut new = Notes::default();
        let is_new = self.add_fact(fact, is_oldest, &mut new)?;
        if !new.is_empty() {
            fact.notes = new;
        }
        Ok(is_new)
    }

    /// As `believe`, for a fact that others may have too.
    #[inline]
    pub(super) fn believe_shared(&mut self, fact: &mut Rc<Literal>) -> Result<bool> {
        let mut new = Notes::default();
        let is_new = self.add_fact(fact, false, &mut new)?;
        if !new.is_empty() {
            Rc::make_mut(fact).notes = new;
        }
        Ok(is_new)
    }

    /// `new` gets the annotations that a known fact has gained.
    #[inline(never)]
    fn add_fact(&mut self, fact: &Literal, is_oldest: bool, new: &mut Notes) -> Result<bool> {
        if fact.name.is_none() {
            return self.believe_other(&fact.args[0], is_oldest).map(|()| false);
        }
        if has_hooks(self) && !revise_by_hooks(fact, self)? {
            return Ok(false);
        }
        let (args, plain) = (&fact.args, if_plain(&fact.args));
        let table = self.state.mind.beliefs.table_for(&fact.name, args.len());
        // The variables of a fact are its own, so one that has any is like no other.
        let is_ground = plain.is_some() || args.iter().all(Value::is_ground);
        match if is_ground { table.row_of(args) } else { None } {
            None => {
                if plain.is_none() {
                    args.iter().for_each(|arg| table.loosen(arg, true));
                }
                table.add_fact(fact, is_oldest);
            }
            Some(row) if identical(table.held_notes(row), &fact.notes.0) => return Ok(false),
            Some(row) => {
                *new = table.add_notes(row, &fact.notes);
                if new.is_empty() {
                    return Ok(false);
                }
            }
        }
        self.state.mind.belief_changed(&fact.name, args.len(), plain);
        Ok(true)
    }

    #[cold]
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
        let table = &mut self.state.mind.beliefs.tables[position];
        if table.is_loose() || pattern.notes.0.as_str().is_none() || !pattern.is_ground() {
            return self.disbelieve_match(position, pattern);
        }
        let Some(row) = table.row_of(&pattern.args) else { return Ok(None) };
        let held = table.held_notes(row);
        if !notes::has_source(held, &pattern.notes.0) {
            return Ok(None);
        }
        if table.has_one_source_each() && held.is_plain() {
            table.remove(row);
        } else {
            table.remove_notes(row, &pattern.notes);
        }
        if !self.state.is_querying {
            table.tidy();
        }
        self.state.mind.belief_changed(&pattern.name, pattern.args.len(), Some(&pattern.args));
        Ok(Some(pattern.clone()))
    }

    #[inline(never)]
    fn disbelieve_match(&mut self, position: usize, pattern: &Literal) -> Result<Option<Literal>> {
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
        // A formula in the pattern can run an action that removes the fact.
        if !table.has(row) {
            return Ok(Some(removed));
        }
        let is_plain = !table.is_loose() || if_plain(table.args(row)).is_some();
        table.remove_notes(row, &removed.notes);
        if !self.state.is_querying {
            table.tidy();
        }
        let args = if_plain(&removed.args).filter(|_| is_plain);
        self.state.mind.belief_changed(&removed.name, removed.args.len(), args);
        Ok(Some(removed))
    }

    #[cold]
    fn disbelieve_other(&mut self, term: &Value) -> Result<Option<Literal>> {
        match term.formed() {
            Some((Form::Rule, _, [head, _])) if let Some((name, args)) = head.as_literal() => {
                let Some(position) = self.state.mind.beliefs.find(name, args.len()) else {
                    return Ok(None);
                };
                for (index, (_, rule)) in self.state.mind.beliefs.tables[position]
                    .rules()
                    .to_vec()
                    .iter()
                    .enumerate()
                    .rev()
                {
                    let held = self.store().import(rule.term());
                    if self.try_to(|cx| unify(term, &held, cx))? {
                        self.state.mind.beliefs.tables[position].remove_rule(index);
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
            let mut rows = self.rows_matching(position, pattern)?;
            let table = &mut self.state.mind.beliefs.tables[position];
            let (name, arity, is_few) =
                (table.name.clone(), table.arity(), rows.len() <= FEW_ROWS as usize);
            // The indexes would not outlast the tidying.
            if !is_few && !self.state.is_querying && 2 * rows.len() > table.row_count() as usize {
                table.extra_mut().indexes.clear();
            }
            let is_all = !is_few && !self.state.is_querying && rows.len() == table.len();
            let is_handled = self.handles(Trigger::Removed, &name);
            if is_all && !is_handled {
                self.state.mind.beliefs.tables[position].remove_all();
                rows.clear();
            }
            for row in rows {
                let table = &mut self.state.mind.beliefs.tables[position];
                let fact = is_handled.then(|| table.fact(row));
                let args = is_few.then(|| items_of(table.args(row).iter().cloned()));
                table.remove_fact(row);
                if let Some(args) = args {
                    self.state.mind.belief_changed(&name, arity, if_plain(&args));
                }
                if let Some(fact) = fact {
                    self.signal(Trigger::Removed, fact);
                }
            }
            if !is_few {
                self.state.mind.belief_changed(&name, arity, None);
            }
            if !self.state.is_querying {
                self.state.mind.beliefs.tables[position].tidy();
            }
        }
        Ok(())
    }

    fn rows_matching(&mut self, position: usize, pattern: &Value) -> Result<Vec<u32>> {
        let (table, mut rows) = (&mut self.state.mind.beliefs.tables[position], Vec::new());
        let query = match pattern.as_literal() {
            Some(_) => literal_of(pattern)?,
            None => literal(table.name.clone(), std::iter::repeat_n(ANY, table.arity())),
        };
        let is_literal = pattern.as_literal().is_some();
        if is_literal && !table.is_loose() && query.notes.is_empty() && are_independent(&query.args)
        {
            let mut all = Rows::new(table, &query.args);
            return Ok(std::iter::from_fn(|| all.next(table, &query.args)).collect());
        }
        let mut note_row = |row, cx: &mut Cx| {
            let is_caught = |cx: &mut Cx| {
                let fact = event(&cx.state.mind.beliefs.tables[position].fact(row));
                let fact = cx.store().import(&fact);
                catches(pattern, &fact, cx)
            };
            if rows.last() != Some(&row) && (is_literal || cx.would_hold(is_caught)?) {
                rows.push(row);
            }
            Ok(false)
        };
        each_fact(position, &query, &mut note_row, self)?;
        rows.retain(|&row| self.state.mind.beliefs.tables[position].has(row));
        Ok(rows)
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
                    .chain(table.rules().iter().rev().map(|(_, rule)| rule.term().clone()))
            })
            .collect()
    }
}
