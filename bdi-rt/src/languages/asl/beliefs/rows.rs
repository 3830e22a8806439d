//! Reads a table from its newest row to its oldest, and adds rows at either end.

use super::{Rule, notes};
use crate::data::term::{Literal, Notes};
use crate::data::value::Value;
use crate::logic::beliefs::index::{Chain, Index, Key};
use crate::logic::beliefs::{END, FEW_ROWS, Table, agrees};

/// The rows that may unify with some arguments. The table may change meanwhile, if it is not tidied.
#[derive(Clone, Copy)]
pub struct Rows {
    /// The index that it follows, or `END`.
    index: u32,
    /// One more than the next row that has the key, or zero.
    keyed: u32,
    /// The same for the rows that have a variable there.
    wild: u32,
    /// Whether to compare each row with the ground arguments. In a loose table that is not enough.
    compares: bool,
}

impl Rows {
    #[inline(always)]
    pub fn new(table: &mut Table<Rule>, args: &[Value]) -> Self {
        Self::start(table, args, !table.is_loose())
    }

    #[inline(always)]
    fn start(table: &mut Table<Rule>, args: &[Value], compares: bool) -> Self {
        let all = Self { index: END, keyed: table.rows, wild: 0, compares };
        if table.rows > FEW_ROWS { all.indexed(table, args) } else { all }
    }

    #[inline(never)]
    fn indexed(self, table: &mut Table<Rule>, args: &[Value]) -> Self {
        let position = table.index_for(Key { is_bare: !self.compares, ..Key::of(args) });
        let Some(index) = table.index(position) else { return self };
        let last = |chain: Option<&Chain>| chain.map_or(0, |chain| index.previous(chain.first) + 1);
        let (chain, wild) =
            (index.chain(Some(args)), if self.compares { None } else { index.chain(None) });
        // In a chain of one key, the first row speaks for all.
        let is_checked = args.len() <= 32
            && chain.is_some_and(|chain| chain.length > 1 && agrees(args, table.args(chain.first)));
        Self {
            index: position,
            keyed: last(chain),
            wild: last(wild),
            compares: self.compares && !is_checked,
        }
    }

    #[inline(always)]
    pub fn next(&mut self, table: &Table<Rule>, args: &[Value]) -> Option<u32> {
        loop {
            let row = self.step(table)?;
            if table.live_args(row).is_some_and(|held| !self.compares || agrees(args, held)) {
                return Some(row);
            }
        }
    }

    /// The next row to look at, which may be a removed one.
    #[inline(always)]
    pub fn step(&mut self, table: &Table<Rule>) -> Option<u32> {
        let next = if self.wild > self.keyed { &mut self.wild } else { &mut self.keyed };
        let row = next.checked_sub(1).filter(|&row| row < table.rows)?;
        *next = match table.index(self.index).map(|index| index.previous(row)) {
            Some(previous) if previous < row => previous + 1,
            Some(_) => 0,
            None => table.gap(row).map_or(row, |end| end.min(row)),
        };
        Some(row)
    }
}

impl Table<Rule> {
    #[inline(always)]
    pub(crate) fn is_loose(&self) -> bool {
        self.extra().is_some_and(|extra| extra.is_loose)
    }

    /// Whether its facts are all that it has, and comparing them is all that a query takes.
    #[inline(always)]
    pub(crate) fn is_plain(&self) -> bool {
        !self.is_loose() && self.rules().is_empty()
    }

    /// The arguments of a row, unless it is removed.
    #[inline(always)]
    pub(crate) fn live_args(&self, row: u32) -> Option<&[Value]> {
        let span = self.span(row);
        match self.cells().get(span.start..span.end + 1)? {
            [.., Value::Int(_)] | [] => None,
            [args @ .., _] => Some(args),
        }
    }

    /// The facts, newest first.
    pub(crate) fn facts(&self) -> impl Iterator<Item = Literal> {
        (0..self.rows).rev().filter(|&row| self.is_live(row)).map(|row| self.fact(row))
    }

    /// The row that is identical to some ground arguments.
    #[inline]
    pub(super) fn row_of(&mut self, args: &[Value]) -> Option<u32> {
        Rows::start(self, args, true).next(self, args)
    }

    /// How many facts of a plain table agree with arguments that are ground or variables, or how
    /// many sources those have.
    pub(crate) fn count(&mut self, args: &[Value], counts_sources: bool) -> usize {
        let surplus = self.extra().filter(|_| counts_sources).map_or(0, |extra| extra.surplus);
        if self.rows > FEW_ROWS && args.len() <= 32 {
            let position = self.index_for(Key::of(args));
            match self.index(position).map(|index| index.chain(Some(args))) {
                None => return self.len().saturating_add_signed(surplus),
                Some(Some(chain))
                    if surplus == 0 && chain.length > 0 && agrees(args, self.args(chain.first)) =>
                {
                    return chain.length as usize;
                }
                _ => {}
            }
        }
        let (mut rows, mut count) = (Rows::new(self, args), 0);
        while let Some(row) = rows.next(self, args) {
            count += if counts_sources { notes::sources(self.held_notes(row)) } else { 1 };
        }
        count
    }

    /// Notes what a query must know of a term that is about to be held.
    #[cold]
    pub(super) fn loosen(&mut self, term: &Value, is_loose: bool) {
        let is_volatile = term.subterms().any(|part| part.as_collection().is_some());
        if is_loose || is_volatile {
            let extra = self.extra_mut();
            extra.is_loose = true;
            extra.is_volatile |= is_volatile;
        }
    }

    #[inline]
    pub(super) fn add_fact(&mut self, fact: &Literal, is_oldest: bool) {
        if fact.notes.0.as_cell().is_some() {
            self.admit_notes(&fact.notes.0, -1);
        }
        if is_oldest { self.push_oldest(fact) } else { self.push(fact) }
    }

    /// Adds a fact before all others, in room that grows by half when it runs out.
    #[inline(never)]
    fn push_oldest(&mut self, Literal { args, notes: Notes(notes), .. }: &Literal) {
        let mut first = if self.rows > 0 { self.gap(0).map_or(0, |last| last + 1) } else { 0 };
        if first == 0 {
            first = self.rows / 2 + 1;
            let (used, room, heap) =
                (self.span(self.rows).start, self.span(first).start, self.heap());
            heap.cells.truncate(used);
            heap.cells.extend(std::iter::repeat_n(Value::Int(0), room));
            heap.cells.rotate_right(room);
            heap.rules.iter_mut().for_each(|(row, _)| *row += first);
            if let Some(extra) = &mut heap.extra {
                extra.removed += first;
                (extra.indexes, extra.by_note) = Default::default();
            }
            self.rows += first;
            // The other gaps have moved too.
            for row in first..self.rows {
                if let Some(end) = self.gap(row) {
                    let cell = self.span(row).end;
                    self.cells_mut()[cell] = Value::Int((end + first).into());
                }
            }
            if self.rows > FEW_ROWS {
                self.extra_mut();
            }
            self.note_change(END);
        }
        let row = first - 1;
        self.note_change(row);
        let (span, heap) = (self.span(row), self.heap());
        let older = heap.rules.iter_mut().take_while(|(before, _)| *before < first);
        older.for_each(|(before, _)| *before = first);
        heap.cells[span.clone()].clone_from_slice(args);
        heap.cells[span.end] = notes.clone();
        if let Some(extra) = &mut heap.extra {
            extra.removed -= 1;
            let add = |index: &mut Index| index.add(row, &heap.cells, args.len());
            extra.indexes.iter_mut().for_each(add);
        }
        if row > 0 {
            self.mark_gap(0, row - 1);
        }
        self.index_notes(row, notes);
    }

    /// No fact has none.
    #[inline]
    pub(super) fn has_one_source_each(&self) -> bool {
        self.extra().is_none_or(|extra| extra.surplus == 0)
    }

    pub(super) fn remove_fact(&mut self, row: u32) {
        if !self.has_one_source_each() {
            self.count_sources(1 - notes::sources(self.held_notes(row)) as isize);
        }
        self.remove(row);
    }

    /// No scan may be under way.
    pub(super) fn remove_all(&mut self) {
        let heap = self.heap();
        heap.cells.clear();
        heap.rules.iter_mut().for_each(|(before, _)| *before = 0);
        if heap.cells.capacity() > 1024 {
            heap.cells.shrink_to_fit();
        }
        (heap.extra, self.rows) = (None, 0);
        self.revise();
    }
}
