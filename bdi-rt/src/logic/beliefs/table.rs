//! The clauses of one predicate.

use std::rc::Rc;

use thin_vec::ThinVec;

use super::Rule;
use super::index::Index;
use crate::data::term::{Literal, Notes, identical, literal};
use crate::data::value::Value;

/// The row after the last.
pub const END: u32 = u32::MAX;
/// A table this small is quicker to read through than to index.
pub(super) const FEW_ROWS: u32 = 8;

#[derive(Debug)]
pub struct Table<R = Rule> {
    pub name: Value,
    pub arity: usize,
    pub(super) key: u64,
    /// Row after row: the arguments, then the annotations, which are `Unassigned` in a removed row.
    pub(super) cells: Vec<Value>,
    pub(super) rows: u32,
    pub(super) live: u32,
    /// Every row before this one is removed.
    pub(super) first: u32,
    /// Counts the changes other than appending a fact.
    pub revision: u32,
    pub(super) indexes: ThinVec<Index>,
    /// Whether some row holds a variable or an annotation, so that only unification can match it.
    pub is_loose: bool,
    /// Each with the row that it stands before.
    pub rules: ThinVec<(u32, Rc<R>)>,
}

impl<R> Clone for Table<R> {
    fn clone(&self) -> Self {
        let (name, cells, indexes, rules) =
            (self.name.clone(), self.cells.clone(), self.indexes.clone(), self.rules.clone());
        Self { name, cells, indexes, rules, ..*self }
    }
}

/// A position among the rows that agree with the ground arguments of a query.
#[derive(Clone, Copy, Debug)]
pub struct Scan {
    pub row: u32,
    /// Which index it follows, or `END`.
    pub(super) index: u32,
}

impl<R> Table<R> {
    pub fn new(name: Value, arity: usize) -> Self {
        let key = super::key(&name, arity);
        Self {
            name,
            arity,
            key,
            cells: Vec::new(),
            rows: 0,
            live: 0,
            first: 0,
            revision: 0,
            is_loose: false,
            indexes: ThinVec::new(),
            rules: ThinVec::new(),
        }
    }

    /// Removed rows count too.
    #[cfg(feature = "scryer")]
    pub fn rows(&self) -> u32 {
        self.rows
    }

    #[inline(always)]
    pub(super) fn span(&self, row: u32) -> std::ops::Range<usize> {
        let start = row as usize * (self.arity + 1);
        start..start + self.arity
    }

    #[inline(always)]
    pub fn args(&self, row: u32) -> &[Value] {
        &self.cells[self.span(row)]
    }

    #[inline]
    pub(crate) fn notes(&self, row: u32) -> Notes {
        Notes(self.cells[self.span(row).end].clone())
    }

    #[inline(always)]
    pub fn is_live(&self, row: u32) -> bool {
        !matches!(self.cells[self.span(row).end], Value::Unassigned)
    }

    pub fn fact(&self, row: u32) -> Literal {
        Literal {
            notes: self.notes(row),
            ..literal(self.name.clone(), self.args(row).iter().cloned())
        }
    }

    #[inline]
    pub fn push(&mut self, fact: &Literal) {
        // Most tables have one row, and there may be millions of them.
        if self.rows == 0 {
            self.cells.reserve_exact(self.arity + 1)
        } else {
            self.cells.reserve(self.arity + 1)
        }
        fact.args.iter().for_each(|arg| self.cells.push(arg.clone()));
        self.cells.push(fact.notes.0.clone());
        self.indexes.iter_mut().for_each(|index| index.add(self.rows, &fact.args));
        self.rows += 1;
        self.live += 1;
    }

    pub fn push_rule(&mut self, rule: Rc<R>) {
        self.rules.push((self.rows, rule));
        self.revision = self.revision.wrapping_add(2);
    }

    /// Moves the clause that was just pushed to the front.
    #[cfg(feature = "scryer")]
    pub fn promote_last(&mut self, is_rule: bool) {
        if is_rule {
            self.rules.rotate_right(1);
            self.rules[0].0 = 0;
        } else {
            self.cells.rotate_right(self.arity + 1);
            self.rules.iter_mut().for_each(|(row, _)| *row += 1);
            self.first = 0;
            self.indexes.clear();
        }
        self.revise();
    }

    #[inline]
    pub fn revise(&mut self) {
        self.revision = (self.revision | 1).wrapping_add(2);
    }

    pub fn is_only_added_to(&self) -> bool {
        self.revision & 1 == 0
    }

    pub fn len(&self) -> usize {
        self.live as usize
    }

    /// Differs after any change of the facts, their annotations or the rules.
    #[inline(always)]
    pub fn changes(&self) -> u64 {
        u64::from(self.revision) << 32 | u64::from(self.rows)
    }

    pub fn arity(&self) -> usize {
        self.arity
    }

    pub fn is_loose(&self) -> bool {
        self.is_loose
    }

    #[inline(always)]
    pub fn rules(&self) -> &[(u32, Rc<R>)] {
        &self.rules
    }

    #[inline(always)]
    pub fn sole_fact(&self) -> Option<&[Value]> {
        self.sole_plain_row().map(|row| &row[..self.arity])
    }

    #[inline(always)]
    pub fn remove_sole_fact(&mut self) {
        self.remove(0);
        self.tidy();
    }

    #[inline(always)]
    pub(crate) fn push_row<const N: usize>(&mut self, args: [Value; N], notes: Notes) {
        self.push(&Literal { notes, ..literal(Value::None, args) });
    }

    /// The first row that agrees with the ground ones among `args`.
    #[inline(always)]
    pub fn scan(&mut self, args: &[Value]) -> Scan {
        let scan = if self.rows - self.first > FEW_ROWS { self.indexed_scan(args) } else { None };
        self.seek(scan.unwrap_or(Scan { row: self.first, index: END }), args)
    }

    pub(super) fn indexed_scan(&mut self, args: &[Value]) -> Option<Scan> {
        let mask = args
            .iter()
            .zip(0..u32::BITS)
            .fold(0, |mask, (arg, bit)| mask | u32::from(arg.is_ground()) << bit);
        if mask == 0 {
            return None;
        }
        let index = self.indexes.iter().position(|index| index.mask == mask).unwrap_or_else(|| {
            let mut index = Index::new(mask);
            (self.first..self.rows)
                .filter(|&row| self.is_live(row))
                .for_each(|row| index.add(row, self.args(row)));
            self.indexes.push(index);
            self.indexes.len() - 1
        });
        Some(Scan { row: self.indexes[index].first(args), index: index as u32 })
    }

    /// The next row after `scan` that agrees with `args`.
    #[inline]
    pub fn advance(&self, scan: Scan, args: &[Value]) -> Scan {
        self.seek(self.following(scan), args)
    }

    #[inline(always)]
    fn following(&self, scan: Scan) -> Scan {
        Scan {
            row: self
                .indexes
                .get(scan.index as usize)
                .map_or(scan.row + 1, |index| index.next(scan.row)),
            ..scan
        }
    }

    #[inline(always)]
    fn seek(&self, mut scan: Scan, args: &[Value]) -> Scan {
        while scan.row < self.rows {
            if self.is_live(scan.row)
                && args
                    .iter()
                    .zip(self.args(scan.row))
                    .all(|(arg, held)| !arg.is_ground() || identical(arg, held))
            {
                return scan;
            }
            scan = self.following(scan);
        }
        Scan { row: END, ..scan }
    }

    /// Scans that are past the row stay valid until [`Self::tidy`].
    #[inline]
    pub fn remove(&mut self, row: u32) {
        let span = self.span(row);
        self.indexes.iter_mut().for_each(|index| index.remove(row, &self.cells[span.clone()]));
        self.cells[span.start..=span.end].iter_mut().for_each(|cell| *cell = Value::Unassigned);
        self.live -= 1;
        self.revise();
    }

    /// Closes the gaps once they outnumber the facts, which keeps memory flat under updates.
    #[inline]
    pub fn tidy(&mut self) {
        if self.live == 0 && self.rows <= FEW_ROWS && self.rules.is_empty() {
            self.revision = self.revision.wrapping_add(2 * self.rows);
            self.cells.clear();
            self.indexes.clear();
            (self.rows, self.first) = (0, 0);
        } else if self.rows > 2 * self.live + 2 {
            self.compact();
        } else {
            self.first =
                (self.first..self.rows).find(|&row| self.is_live(row)).unwrap_or(self.rows);
        }
    }

    fn compact(&mut self) {
        let (mut counted, mut kept) = (0, 0);
        for position in 0..self.rules.len() {
            let before = self.rules[position].0;
            kept += (counted..before).filter(|&row| self.is_live(row)).count() as u32;
            (counted, self.rules[position].0) = (before, kept);
        }
        self.cells.retain(|cell| !matches!(cell, Value::Unassigned));
        self.cells.shrink_to(4 * self.cells.len() + 64);
        self.indexes.clear();
        (self.rows, self.first) = (self.live, 0);
        self.revise();
    }
}
