//! SLD resolution over a belief base, for the plain part of Prolog.
//!
//! A rule is cut into pieces of [`Code`] at each call. What is left to do (`frames`) and the alternatives
//! still open (`choices`) are stacks on the heap, so a search can stop at a solution and go on later.
//! Both keep their operands on a third stack, `saved`.
//!
//! A choice records how high the other stacks and the [`Store`] stood, and backtracking cuts them back to
//! that. So a frame that lies below the newest choice is copied when it resumes, and any other is moved;
//! and a binding goes on the trail only if its variable is older than the newest choice.

pub mod arithmetic;
mod control;
mod goals;
mod grouping;
pub mod library;
pub mod lists;
mod unify;

use std::cell::Cell;
use std::ops::Range;

use super::beliefs::{Beliefs, END, Rule, Scan, Table};
use super::bindings::{Mark, Store};
use super::reasoner::Reasoner;
use crate::data::error::{At, Cause, Error, Result, Site, fail};
use crate::data::limits::{RULE_DEPTH, SEARCH_CELLS};
use crate::data::term::Literal;
use crate::data::value::Value;

/// A piece of a rule. It starts by taking its operands from the search.
pub type Code = fn(&mut Search) -> Result<Control>;

/// What a search does after a piece of code.
#[derive(Clone, Copy, Debug, Default)]
pub enum Control {
    Succeed,
    #[default]
    Fail,
    /// Calls the predicate that [`Search::call`] named.
    Call,
    Run(Code),
}

#[derive(Debug, Default)]
pub struct Search {
    store: Store,
    pub(crate) operands: Vec<Value>,
    /// The name of the predicate being called.
    callee: Value,
    /// A variable for the annotations of the clause that answers the call, or `None`.
    wanted_notes: Value,
    /// The annotations that the call then names, by which an index may find its facts.
    named_notes: Value,
    scope: Scope,
    frames: Vec<Frame>,
    choices: Vec<Choice>,
    /// The operands of the frames and the choices.
    saved: Vec<Value>,
    /// The solutions of each `findall` under way.
    collected: Vec<Vec<Value>>,
    next: Control,
    /// The state of its random numbers.
    pub(crate) random: Cell<u64>,
    /// `None` for Prolog's own.
    pub(crate) arithmetic: Option<&'static arithmetic::Arithmetic>,
    pub(crate) direct: DirectCalls,
}

/// What calls the code for a whole predicate.
pub enum Caller<'a> {
    Search(&'a mut Search),
    /// A query that wants one solution: its arguments, and a slot for each wanted variable.
    First(&'a [Value], &'a mut [Value]),
}

/// What the code for whole predicates keeps in a search.
#[derive(Debug, Default)]
pub(crate) struct DirectCalls {
    /// Whether every solution of the query will be asked for.
    pub wants_all: bool,
    /// Once such code has given up, the rest of the query is left to the clauses.
    pub has_given_up: bool,
    /// How many solutions the next call has had already.
    pub delivered: usize,
    /// For each call that was started again: how many of its solutions are still to be skipped.
    pub skips: Vec<usize>,
}

/// The rule that is running.
#[derive(Clone, Copy, Debug, Default)]
struct Scope {
    /// How many frames lie at or below the one to run after the current goal.
    continuation: u32,
    /// How many choices a cut leaves.
    barrier: u32,
    /// Zero in the query itself.
    depth: u32,
    table: u32,
    rule: u32,
}

/// Code to run once a goal has succeeded.
#[derive(Debug)]
struct Frame {
    code: Code,
    operands: Range<u32>,
    scope: Scope,
}

/// An alternative, and the state to go back to for it.
#[derive(Debug)]
struct Choice {
    alternative: Alternative,
    operands: Range<u32>,
    scope: Scope,
    mark: Mark,
    frames: u32,
}

#[derive(Debug)]
enum Alternative {
    Code(Code),
    Clauses(Clauses),
}

/// The clauses of a predicate that a call has yet to try.
#[derive(Debug)]
struct Clauses {
    table: u32,
    scan: Scan,
    rule: u32,
    wanted_notes: Value,
}

pub(crate) enum Progress {
    Solved,
    Exhausted,
    /// It has run for a while; the caller looks at the clock and goes on.
    Paused,
}

pub(crate) fn needs_scryer(what: impl std::fmt::Display) -> Error {
    Error::of(
        Cause::NeedsScryer,
        format_args!(
            "{what} needs Scryer Prolog, and this build of bdi-rt has its `scryer` feature off"
        ),
    )
}

impl Search {
    /// The variables of the query keep their numbers.
    pub(crate) fn start(&mut self, query: &Literal, wanted: usize) {
        self.store.reserve(query.variable_count().max(wanted));
        self.next = if query.notes.is_empty() {
            for arg in query.args() {
                let arg = self.instance(arg, 0);
                self.operands.push(arg);
            }
            self.callee = query.name.clone();
            Control::Call
        } else {
            let goal = self.instance(&query.to_term(), 0);
            self.goal(goal)
        };
    }

    /// Empties the search for another query. `false` if it grew too large to keep.
    pub(crate) fn reset(&mut self) -> bool {
        let Self { store, operands, frames, choices, saved, collected, .. } = self;
        for values in [operands, &mut *saved] {
            values.clear();
        }
        store.clear();
        frames.clear();
        choices.clear();
        collected.clear();
        (self.scope, self.wanted_notes, self.direct) = Default::default();
        store.capacity() + frames.capacity() + choices.capacity() + saved.capacity() < 1 << 14
    }

    /// How many rules enclose the running goal, and whether its solutions are those of the query.
    pub(crate) fn position(&self) -> (u32, bool) {
        (self.scope.depth, self.scope.depth == 0 && self.scope.continuation == 0)
    }

    pub(crate) fn run(&mut self, cx: &mut dyn Reasoner) -> Result<Progress> {
        let progress = self.steps(cx);
        if progress.is_ok() { progress } else { self.locate(progress, cx.base().0) }
    }

    fn steps(&mut self, cx: &mut dyn Reasoner) -> Result<Progress> {
        let (mut beliefs, mut builtins) = cx.base_mut();
        let mut flow = std::mem::take(&mut self.next);
        for _ in 0..10_000 {
            flow = match flow {
                Control::Run(code) => code(self)?,
                Control::Succeed if self.scope.continuation == 0 => return Ok(Progress::Solved),
                Control::Succeed => self.resume()?,
                Control::Fail => match self.backtrack() {
                    None => return Ok(Progress::Exhausted),
                    Some(Alternative::Code(code)) => code(self)?,
                    Some(Alternative::Clauses(clauses)) => {
                        self.try_clause(&beliefs.tables[clauses.table as usize], clauses)?
                    }
                },
                Control::Call => {
                    let wanted_notes = std::mem::take(&mut self.wanted_notes);
                    match beliefs.find(&self.callee, self.operands.len()) {
                        Some(table) => {
                            self.dereference_operands();
                            let first = beliefs.tables[table].rules().first();
                            if let Some(direct) = first.and_then(|(_, rule)| rule.direct)
                                && wanted_notes.is_none()
                            {
                                let answer = direct(Caller::Search(self), cx)?;
                                (beliefs, builtins) = cx.base_mut();
                                if let Some(next) = answer {
                                    flow = next;
                                    continue;
                                }
                            }
                            let scan = match &mut beliefs.tables[table] {
                                table if wanted_notes.is_none() => table.scan(&self.operands),
                                table => table.scan_noted(&self.operands, &self.named_notes),
                            };
                            self.try_clause(
                                &beliefs.tables[table],
                                Clauses { table: table as u32, scan, rule: 0, wanted_notes },
                            )?
                        }
                        None if wanted_notes.is_none()
                            && builtins.has(&self.callee, self.operands.len()) =>
                        {
                            self.builtin()?
                        }
                        None => Control::Fail,
                    }
                }
            };
        }
        self.next = flow;
        match self.store.len()
            + self.saved.len()
            + self.choices.len()
            + self.collected.iter().map(Vec::len).sum::<usize>()
        {
            ..SEARCH_CELLS => Ok(Progress::Paused),
            _ => fail!(
                "the search is over the limit of {SEARCH_CELLS} variables, alternatives and solutions"
            ),
        }
    }

    /// Adds the running rule to the call stack of an error.
    fn locate<T>(&self, failure: Result<T>, beliefs: &Beliefs) -> Result<T> {
        let Some(table) =
            beliefs.tables.get(self.scope.table as usize).filter(|_| self.scope.depth > 0)
        else {
            return failure;
        };
        match &table.rules()[self.scope.rule as usize].1.place {
            Some((site, line)) => failure.at(site, *line),
            None => failure.at(&Site::of_rule("<added rule>", table.name.name(), table.arity()), 1),
        }
    }

    #[inline]
    fn save(&mut self, operands: impl IntoIterator<Item = Value>) -> Range<u32> {
        let start = self.saved.len() as u32;
        operands.into_iter().for_each(|operand| self.saved.push(operand));
        start..self.saved.len() as u32
    }

    /// Moves operands back, and drops all that was saved after them.
    #[inline]
    fn restore(&mut self, operands: Range<u32>) {
        self.operands.clear();
        self.saved.truncate(operands.end as usize);
        self.operands.extend(self.saved.drain(operands.start as usize..));
    }

    #[inline]
    fn resume(&mut self) -> Result<Control> {
        let position = self.scope.continuation - 1;
        let frame = &self.frames[position as usize];
        let (code, operands) = (frame.code, frame.operands.clone());
        self.scope = frame.scope;
        if self.choices.last().is_some_and(|choice| choice.frames > position) {
            self.operands.clear();
            self.operands
                .extend_from_slice(&self.saved[operands.start as usize..operands.end as usize]);
        } else {
            self.frames.truncate(position as usize);
            self.restore(operands);
        }
        code(self)
    }

    #[inline]
    fn push_choice(&mut self, alternative: Alternative, operands: Range<u32>) {
        let (mark, frames) = (self.store.mark(), self.frames.len() as u32);
        self.choices.push(Choice { alternative, operands, scope: self.scope, mark, frames });
    }

    #[inline]
    fn backtrack(&mut self) -> Option<Alternative> {
        let choice = self.choices.pop()?;
        self.store.undo(choice.mark);
        self.frames.truncate(choice.frames as usize);
        self.scope = choice.scope;
        self.restore(choice.operands);
        Some(choice.alternative)
    }

    /// Starts the next clause, and leaves a choice only if there is one after it.
    #[inline]
    fn try_clause(&mut self, table: &Table, mut clauses: Clauses) -> Result<Control> {
        let (row, position) = (clauses.scan.row, clauses.rule);
        let rule = table.rules().get(position as usize).filter(|(before, _)| *before <= row);
        match rule {
            Some(_) => clauses.rule += 1,
            None if row == END => return Ok(Control::Fail),
            None => clauses.scan = table.advance(clauses.scan, &self.operands),
        }
        let scope = Scope {
            barrier: self.choices.len() as u32,
            depth: self.scope.depth + 1,
            table: clauses.table,
            rule: position,
            ..self.scope
        };
        let wanted_notes = clauses.wanted_notes.clone();
        if clauses.scan.row != END || (clauses.rule as usize) < table.rules().len() {
            let start = self.saved.len() as u32;
            self.saved.extend_from_slice(&self.operands);
            self.push_choice(Alternative::Clauses(clauses), start..self.saved.len() as u32);
        }
        if let Some((_, rule)) = rule {
            self.scope = scope;
            return self.enter(rule, &wanted_notes);
        }
        for held in table.args(row).iter().rev() {
            let arg = self.operands.pop().unwrap_or_default();
            if !arg.is_ground() && !self.unify(&arg, held)? {
                return Ok(Control::Fail);
            }
        }
        Ok(Control::when(
            wanted_notes.is_none() || self.unify(&wanted_notes, &table.notes(row).to_list())?,
        ))
    }

    #[inline]
    fn enter(&mut self, rule: &Rule, wanted_notes: &Value) -> Result<Control> {
        if self.scope.depth > RULE_DEPTH {
            return fail!("rules call one another beyond the limit of {RULE_DEPTH} levels");
        }
        match rule.code {
            Some(_) if !wanted_notes.is_none() && !self.unify(wanted_notes, &rule.notes()?)? => {
                Ok(Control::Fail)
            }
            Some(code) => code(self),
            None => self.interpret(rule, wanted_notes),
        }
    }
}

impl Control {
    #[inline]
    pub fn when(holds: bool) -> Self {
        if holds { Self::Succeed } else { Self::Fail }
    }
}
