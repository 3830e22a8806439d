//! Matches a query with the facts of one table, and counts them.

use bdi_syntax::ir::Form;

use super::{Row, is_open};
use crate::data::error::Result;
use crate::data::term::{Literal, identical};
use crate::data::value::{Items, Value, items_of};
use crate::languages::asl::Cx;
use crate::languages::asl::beliefs::{Rows, Rule, notes};
use crate::languages::asl::terms::build::source_in;
use crate::languages::asl::terms::unify::unify;
use crate::logic::beliefs::{Table, agrees};
use crate::logic::bindings::shifted;

/// After so many rows in a row that don't match, an index of annotations pays.
const MOST_MISSES: u32 = 8;

/// The rows that a query has yet to try, newest first.
pub(super) struct Candidates<'a> {
    position: usize,
    query: &'a Literal,
    rows: Rows,
    has_simple_notes: bool,
    misses: u32,
    /// The hash of an annotation that it looks rows up by.
    note: Option<u32>,
    /// The last row that it found so.
    last: u32,
}

impl<'a> Candidates<'a> {
    #[inline(always)]
    pub fn new(position: usize, query: &'a Literal, cx: &mut Cx) -> Self {
        let rows = Rows::new(&mut cx.state.mind.beliefs.tables[position], &query.args);
        let has_simple_notes = !query.notes.is_empty() && notes::are_simple(&query.notes);
        Self { position, query, rows, has_simple_notes, misses: 0, note: None, last: u32::MAX }
    }

    #[inline(always)]
    pub fn next(&mut self, cx: &mut Cx) -> Option<u32> {
        let table = &mut cx.state.mind.beliefs.tables[self.position];
        if self.misses == MOST_MISSES {
            self.note = notes::key_of(&self.query.notes);
        }
        match self.note {
            None => self.rows.next(table, self.query.args()),
            Some(hash) => self.next_with_note(hash, table),
        }
    }

    /// A match is both among `rows` and in the index, so the shorter of the two ends the search.
    #[inline(never)]
    fn next_with_note(&mut self, hash: u32, table: &mut Table<Rule>) -> Option<u32> {
        let args = self.query.args();
        loop {
            let row = self.rows.step(table)?;
            self.last = table.last_with_note(hash, self.last.min(row + 1))?;
            if table.live_args(self.last).is_some_and(|held| table.is_loose() || agrees(args, held))
            {
                return Some(self.last);
            }
        }
    }

    /// Goes on for each way in which the query matches a row, unless that is gone by now.
    #[inline(never)]
    pub fn try_row(&mut self, row: u32, cx: &mut Cx, then: Row) -> Result<bool> {
        let (table, query) = (&cx.state.mind.beliefs.tables[self.position], self.query);
        if !table.has(row) {
            return Ok(false);
        }
        let (mut values, is_loose) = (items_of(table.args(row).iter().cloned()), table.is_loose());
        let held = table.held_notes(row);
        let is_quick = self.has_simple_notes && held.as_str().is_none();
        let is_met =
            query.notes.is_empty() || !is_loose && !is_quick && identical(&query.notes.0, held);
        let mut held = (!is_met).then(|| held.clone());
        self.misses += 1;
        cx.try_to(|cx| {
            if is_loose {
                rename(&mut values, held.as_mut(), cx);
            }
            for (arg, value) in query.args.iter().zip(&values) {
                if (is_loose || !arg.is_ground()) && !is_open(arg) && !unify(arg, value, cx)? {
                    return Ok(false);
                }
            }
            let mut found = |cx: &mut Cx| {
                self.misses = 0;
                then(&values, cx)
            };
            match &held {
                None => found(cx),
                Some(held) => {
                    notes::each_match(&query.notes, self.has_simple_notes, held, cx, &mut found)
                }
            }
        })
    }
}

/// Gives a fact's variables cells in the store.
#[inline(never)]
fn rename(args: &mut Items, notes: Option<&mut Value>, cx: &mut Cx) {
    let counts = args.iter().chain(notes.as_deref()).map(Value::variable_count);
    let first = cx.store().reserve(counts.max().unwrap_or(0));
    for term in args.iter_mut().chain(notes).filter(|term| !term.is_ground()) {
        *term = shifted(term, first);
    }
}

/// As `query`, but only for the facts of one table, and `then` is given the row.
pub(in crate::languages::asl) fn each_fact(
    position: usize,
    query: &Literal,
    then: &mut dyn FnMut(u32, &mut Cx) -> Result<bool>,
    cx: &mut Cx,
) -> Result<bool> {
    let mut candidates = Candidates::new(position, query, cx);
    while let Some(row) = candidates.next(cx) {
        if candidates.try_row(row, cx, &mut |_, cx| then(row, cx))? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether each is ground, or a variable that stands only once.
#[inline]
pub(in crate::languages::asl) fn are_independent(args: &[Value]) -> bool {
    args.iter().enumerate().all(|(position, arg)| match arg {
        Value::Var(_) => is_open(arg) || stands_apart(arg, &args[..position]),
        _ => arg.is_ground(),
    })
}

fn stands_apart(variable: &Value, others: &[Value]) -> bool {
    !others
        .iter()
        .any(|other| matches!((variable, other), (Value::Var(a), Value::Var(b)) if a == b))
}

/// The number of solutions, if a table can tell it with no search.
pub(in crate::languages::asl) fn count_facts(
    name: &Value,
    args: &[Value],
    notes: &Value,
    cx: &mut Cx,
) -> Option<usize> {
    let counts_sources = !matches!(notes, Value::None | Value::Nil);
    if counts_sources {
        let (only, Value::Nil) = notes.as_cell()? else { return None };
        let agent = cx.follow(source_in(only).filter(|_| only.form() == Some(Form::Structure))?);
        if !matches!(agent, Value::Var(_)) || !stands_apart(agent, args) {
            return None;
        }
    }
    if !are_independent(args) {
        return None;
    }
    let beliefs = &mut cx.state.mind.beliefs;
    let Some(position) = beliefs.find(name, args.len()) else { return Some(0) };
    let table = &mut beliefs.tables[position];
    table.is_plain().then(|| table.count(args, counts_sources))
}
