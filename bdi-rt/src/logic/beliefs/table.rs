//! The clauses of one predicate.
//!
//! Facts lie row after row in one array: the arguments, then the annotations. A removed row stays
//! until [`Table::tidy`], with an integer for its annotations. At each end of a run of removed rows
//! that is the number of the other end, so a scan crosses any gap in one step.

use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;

use thin_vec::ThinVec;

use super::index::Index;
use super::{END, Rule};
use crate::data::term::{Literal, NIL, Notes, cells, literal};
use crate::data::value::Value;

/// A table this small is quicker to read through than to index.
pub const FEW_ROWS: u32 = 8;

#[derive(Debug)]
pub struct Table<R = Rule> {
    pub name: Value,
    pub(super) key: u32,
    arity: u32,
    /// Removed rows count too.
    pub(crate) rows: u32,
    /// Grows by two for each change other than appending a fact. It is odd unless all were additions.
    pub revision: u32,
    clauses: Clauses<Rc<R>>,
}

const _: () = assert!(size_of::<Table>() <= 64);

#[derive(Clone, Debug)]
enum Clauses<R> {
    /// At most one short row, which is not removed. Most tables are so, and there may be millions.
    Inline([Value; 2]),
    Heap(Heap<R>),
}

#[derive(Clone, Debug)]
pub(crate) struct Heap<R> {
    /// An empty table may keep one removed row, for its next fact.
    pub cells: ThinVec<Value>,
    /// Each with the row that it stands before.
    pub rules: ThinVec<(u32, R)>,
    pub extra: Option<Box<Extra>>,
}

/// Every long table has this, and an unusual short one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Extra {
    pub removed: u32,
    pub indexes: Vec<Index>,
    /// The row that each of the latest revisions has changed, or `END` for any.
    pub changed: Vec<u32>,
    /// Whether some row holds a variable or an annotation, so that only unification can match it.
    pub is_loose: bool,
    /// Whether some row holds a collection, which changes with no revision.
    pub is_volatile: bool,
    /// How many more sources there are than facts.
    pub surplus: isize,
    /// Hashes of annotations, each with a row; the rows that it covers; the most that it may hold.
    pub by_note: (BTreeSet<u64>, u32, usize),
    /// Hashes of first arguments, each with the position of a rule.
    pub by_head: BTreeSet<u64>,
}

impl<R> Clone for Table<R> {
    fn clone(&self) -> Self {
        Self { name: self.name.clone(), clauses: self.clauses.clone(), ..*self }
    }
}

impl<R> Table<R> {
    pub fn new(name: Value, arity: usize) -> Self {
        let (key, clauses) = (super::key(&name, arity) as u32, Clauses::Inline([NIL, NIL]));
        Self { name, key, arity: arity as u32, rows: 0, revision: 0, clauses }
    }

    #[inline(always)]
    pub fn arity(&self) -> usize {
        self.arity as usize
    }

    /// Removed rows count too.
    #[inline(always)]
    pub fn row_count(&self) -> u32 {
        self.rows
    }

    /// The number of facts.
    pub fn len(&self) -> usize {
        let counted = || (0..self.rows).filter(|&row| self.is_live(row)).count();
        self.extra().map_or_else(counted, |extra| (self.rows - extra.removed) as usize)
    }

    #[inline(always)]
    pub fn rules(&self) -> &[(u32, Rc<R>)] {
        if let Clauses::Heap(heap) = &self.clauses { &heap.rules } else { &[] }
    }

    #[inline(always)]
    pub(crate) fn extra(&self) -> Option<&Extra> {
        if let Clauses::Heap(heap) = &self.clauses { heap.extra.as_deref() } else { None }
    }

    #[inline(always)]
    pub(crate) fn cells(&self) -> &[Value] {
        match &self.clauses {
            Clauses::Inline(cells) => cells,
            Clauses::Heap(heap) => &heap.cells,
        }
    }

    #[inline(always)]
    pub(crate) fn cells_mut(&mut self) -> &mut [Value] {
        match &mut self.clauses {
            Clauses::Inline(cells) => cells,
            Clauses::Heap(heap) => &mut heap.cells,
        }
    }

    #[inline]
    pub(crate) fn heap(&mut self) -> &mut Heap<Rc<R>> {
        if matches!(self.clauses, Clauses::Inline(_)) {
            self.spill();
        }
        let Clauses::Heap(heap) = &mut self.clauses else { unreachable!("it has just moved") };
        heap
    }

    #[cold]
    fn spill(&mut self) {
        let used = self.span(self.rows).start;
        let mut cells = ThinVec::with_capacity(2 * used);
        cells.extend(self.cells_mut()[..used].iter_mut().map(std::mem::take));
        self.clauses = Clauses::Heap(Heap { cells, rules: ThinVec::new(), extra: None });
    }

    pub(crate) fn extra_mut(&mut self) -> &mut Extra {
        let removed = if self.extra().is_none() { self.rows - self.len() as u32 } else { 0 };
        self.heap().extra.get_or_insert_with(|| Box::new(Extra { removed, ..Extra::default() }))
    }

    /// The cells of a row's arguments. Its annotations are in the next.
    #[inline(always)]
    pub(crate) fn span(&self, row: u32) -> Range<usize> {
        let start = row as usize * (self.arity() + 1);
        start..start + self.arity()
    }

    #[inline(always)]
    pub fn args(&self, row: u32) -> &[Value] {
        &self.cells()[self.span(row)]
    }

    /// Many annotations may be held as a set.
    #[inline(always)]
    pub fn held_notes(&self, row: u32) -> &Value {
        &self.cells()[self.span(row).end]
    }

    pub(crate) fn notes(&self, row: u32) -> Notes {
        let held = self.held_notes(row);
        let set = held.as_collection();
        Notes(set.map_or_else(|| held.clone(), |set| cells(set.borrow().contents(), NIL)))
    }

    /// For a removed row, one up to which all are removed.
    #[inline(always)]
    pub(crate) fn gap(&self, row: u32) -> Option<u32> {
        if let Value::Int(end) = self.held_notes(row) { Some(*end as u32) } else { None }
    }

    #[inline(always)]
    pub fn is_live(&self, row: u32) -> bool {
        self.gap(row).is_none()
    }

    /// Whether the row is there to be read.
    #[inline(always)]
    pub fn has(&self, row: u32) -> bool {
        row < self.rows && self.is_live(row)
    }

    pub fn fact(&self, row: u32) -> Literal {
        let bare = literal(self.name.clone(), self.args(row).iter().cloned());
        Literal { notes: self.notes(row), ..bare }
    }

    /// The cells of the table's one clause, if that is a fact that needs no unification or index.
    #[inline(always)]
    pub fn sole_plain_row(&self) -> Option<&[Value]> {
        match &self.clauses {
            _ if self.rows != 1 => None,
            Clauses::Inline(cells) => Some(if self.arity == 0 { &cells[..1] } else { cells }),
            Clauses::Heap(Heap { cells, rules, extra }) => {
                (extra.is_none() && rules.is_empty() && self.is_live(0)).then_some(cells)
            }
        }
    }

    #[inline(always)]
    pub fn sole_fact(&self) -> Option<&[Value]> {
        Some(self.sole_plain_row()?.split_last()?.1)
    }

    /// As `sole_plain_row`, for one who replaces the arguments with others as plain.
    #[inline(always)]
    pub fn sole_row(&mut self) -> Option<&mut [Value]> {
        let width = self.sole_plain_row()?.len();
        self.revision = (self.revision | 1).wrapping_add(2);
        self.cells_mut().get_mut(..width)
    }

    #[inline(always)]
    pub fn remove_sole_fact(&mut self) {
        (self.rows, self.revision) = (0, (self.revision | 1).wrapping_add(2));
        self.cells_mut().iter_mut().for_each(|cell| *cell = Value::Int(0));
    }

    #[inline]
    pub fn push(&mut self, fact: &Literal) {
        self.push_row(fact.args.iter().cloned(), fact.notes.clone());
    }

    #[inline(always)]
    pub(crate) fn push_row(&mut self, args: impl IntoIterator<Item = Value>, notes: Notes) {
        let (is_empty, arity) = (self.rows == 0 && self.extra().is_none(), self.arity());
        match self.cells_mut().get_mut(..=arity) {
            Some([places @ .., last]) if is_empty => {
                places.iter_mut().zip(args).for_each(|(place, arg)| *place = arg);
                (*last, self.rows) = (notes.0, 1);
            }
            _ => self.append(args, notes),
        }
    }

    #[inline(never)]
    fn append(&mut self, args: impl IntoIterator<Item = Value>, notes: Notes) {
        let (row, arity, Heap { cells, extra, .. }) = (self.rows, self.arity(), self.heap());
        if row == 0 {
            *cells = ThinVec::with_capacity(arity + 1);
        }
        args.into_iter().for_each(|arg| cells.push(arg));
        cells.push(notes.0);
        if let Some(extra) = extra {
            extra.indexes.iter_mut().for_each(|index| index.add(row, cells, arity));
        }
        self.rows = row + 1;
        if row == FEW_ROWS {
            self.extra_mut();
        }
    }

    pub fn push_rule(&mut self, rule: Rc<R>) {
        let row = self.rows;
        self.heap().rules.push((row, rule));
        self.note_change(END);
    }

    /// Moves the clause that was just pushed to the front.
    #[cfg(feature = "scryer")]
    pub fn promote_last(&mut self, is_rule: bool) {
        self.compact();
        let (width, Heap { cells, rules, .. }) = (self.arity() + 1, self.heap());
        if is_rule {
            rules.rotate_right(1);
            rules[0].0 = 0;
        } else {
            cells.rotate_right(width);
            rules.iter_mut().for_each(|(row, _)| *row += 1);
        }
    }

    /// Counts a change that may have taken something away.
    pub fn revise(&mut self) {
        self.revision |= 1;
        self.note_change(END);
    }

    #[inline]
    pub(crate) fn note_change(&mut self, row: u32) {
        self.revision = self.revision.wrapping_add(2);
        if let Clauses::Heap(Heap { extra: Some(extra), .. }) = &mut self.clauses {
            if extra.changed.len() > self.rows as usize {
                extra.changed.clear();
            }
            extra.changed.push(row);
        }
    }

    pub fn is_only_added_to(&self) -> bool {
        self.revision & 1 == 0
    }

    /// Scans that are past the row stay valid until [`Self::tidy`].
    pub fn remove(&mut self, row: u32) {
        if self.sole_plain_row().is_some() {
            return self.remove_sole_fact();
        }
        self.revision |= 1;
        self.note_change(row);
        let first = row.checked_sub(1).and_then(|before| self.gap(before)).unwrap_or(row);
        let last = if row + 1 < self.rows { self.gap(row + 1).unwrap_or(row) } else { row };
        let (span, Heap { cells, extra, .. }) = (self.span(row), self.heap());
        if let Some(extra) = extra {
            extra.removed += 1;
            extra
                .indexes
                .iter_mut()
                .for_each(|index| index.remove(row, &cells[span.start..=span.end]));
        }
        cells[span.start..=span.end].fill_with(|| Value::Int(row.into()));
        self.mark_gap(first, last);
    }

    pub(crate) fn mark_gap(&mut self, first: u32, last: u32) {
        for (end, other) in [(first, last), (last, first)] {
            let cell = self.span(end).end;
            self.cells_mut()[cell] = Value::Int(other.into());
        }
    }

    /// Closes the gaps once they outnumber the facts, which keeps memory flat under updates.
    #[inline]
    pub fn tidy(&mut self) {
        let most = if self.rows > FEW_ROWS { self.rows / 2 } else { 0 };
        if self.rows - self.len() as u32 > most {
            self.compact();
        }
    }

    fn compact(&mut self) {
        let (width, Heap { cells, rules, extra }) = (self.arity() + 1, self.heap());
        let (mut kept, mut rules) = (0, rules.iter_mut().peekable());
        for (start, row) in (0..cells.len()).step_by(width).zip(0..) {
            while let Some((before, _)) = rules.next_if(|(before, _)| *before <= row) {
                *before = kept;
            }
            if !matches!(cells[start + width - 1], Value::Int(_)) {
                (0..width).for_each(|cell| cells.swap(kept as usize * width + cell, start + cell));
                kept += 1;
            }
        }
        rules.for_each(|(before, _)| *before = kept);
        cells.truncate(kept as usize * width);
        if cells.capacity() > 4 * cells.len() + 1024 {
            cells.shrink_to_fit();
        }
        extra.take_if(|extra| {
            kept == 0 || kept <= FEW_ROWS && !extra.is_loose && extra.surplus == 0
        });
        if let Some(extra) = extra {
            (extra.removed, extra.indexes, extra.by_note) = Default::default();
        }
        self.rows = kept;
        self.revise();
    }
}
