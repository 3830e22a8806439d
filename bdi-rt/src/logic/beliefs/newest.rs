//! A table that is read from the newest row to the oldest, and changed in place.

use std::rc::Rc;

use super::table::FEW_ROWS;
use super::{END, Scan, Table};
use crate::data::term::{Literal, identical};
use crate::data::value::Value;

impl<R> Table<R> {
    /// The newest row that agrees with the ground ones among `args`.
    #[inline(always)]
    pub fn newest(&mut self, args: &[Value]) -> Scan {
        let indexed =
            if self.rows - self.first > FEW_ROWS { self.indexed_scan(args) } else { None };
        let start = match indexed {
            Some(scan) => {
                Scan { row: self.indexes[scan.index as usize].previous(scan.row), ..scan }
            }
            None => Scan { row: self.rows.wrapping_sub(1), index: END },
        };
        self.seek_older(start, args)
    }

    /// The next row before `scan` that agrees with `args`. The table may have changed meanwhile.
    #[inline]
    pub fn older(&self, scan: Scan, args: &[Value]) -> Scan {
        self.seek_older(self.preceding(scan), args)
    }

    #[inline(always)]
    fn preceding(&self, scan: Scan) -> Scan {
        let row = self
            .indexes
            .get(scan.index as usize)
            .map_or(scan.row.wrapping_sub(1), |index| index.previous(scan.row));
        Scan { row: if row < scan.row { row } else { END }, ..scan }
    }

    #[inline(always)]
    fn seek_older(&self, mut scan: Scan, args: &[Value]) -> Scan {
        while (self.first..self.rows).contains(&scan.row) {
            if self.is_live(scan.row)
                && args
                    .iter()
                    .zip(self.args(scan.row))
                    .all(|(arg, held)| !arg.is_ground() || identical(arg, held))
            {
                return scan;
            }
            scan = self.preceding(scan);
        }
        Scan { row: END, ..scan }
    }

    /// Whether reading it from the newest row to the oldest is all that a query takes.
    #[inline(always)]
    pub fn is_short_and_plain(&self) -> bool {
        self.rows <= FEW_ROWS && !self.is_loose && self.rules.is_empty()
    }

    #[inline(always)]
    pub fn row_count(&self) -> u32 {
        self.rows
    }

    /// The arguments of a row, unless it is removed.
    #[inline(always)]
    pub fn live_args(&self, row: u32) -> Option<&[Value]> {
        let span = self.span(row);
        match self.cells.get(span.start..span.end + 1)? {
            [.., Value::Unassigned] | [] => None,
            [args @ .., _] => Some(args),
        }
    }

    /// The facts, newest first.
    pub fn facts(&self) -> impl Iterator<Item = Literal> {
        (self.first..self.rows).rev().filter(|&row| self.is_live(row)).map(|row| self.fact(row))
    }

    /// Whether the row is there to be read.
    #[inline(always)]
    pub fn has(&self, row: u32) -> bool {
        row < self.rows && self.is_live(row)
    }

    #[inline(always)]
    pub fn held_notes(&self, row: u32) -> &Value {
        &self.cells[self.span(row).end]
    }

    pub fn set_notes(&mut self, row: u32, notes: Value) {
        let position = self.span(row).end;
        self.cells[position] = notes;
        self.revise();
    }

    /// The cells of the table's one row, if no more than that needs changing to replace it.
    #[inline(always)]
    pub fn sole_row(&mut self) -> Option<&mut [Value]> {
        self.revise();
        (self.rows == 1 && self.live == 1 && self.indexes.is_empty() && self.rules.is_empty())
            .then_some(&mut self.cells)
    }

    /// The cells of the table's one row, if that is a fact that needs no unification.
    #[inline(always)]
    pub fn sole_plain_row(&self) -> Option<&[Value]> {
        (self.rows == 1 && self.live == 1 && !self.is_loose && self.rules.is_empty())
            .then_some(&self.cells)
    }

    /// Adds a fact before all others, in room that doubles when it runs out.
    pub fn push_oldest(&mut self, fact: &Literal) {
        if self.first == 0 {
            let room = self.rows / 2 + 1;
            self.cells.splice(
                0..0,
                std::iter::repeat_n(Value::Unassigned, room as usize * (self.arity + 1)),
            );
            self.rules.iter_mut().for_each(|(row, _)| *row += room);
            self.indexes.clear();
            (self.first, self.rows) = (room, self.rows + room);
        }
        self.rules.iter_mut().for_each(|(row, _)| *row = self.first.max(*row));
        self.revision = self.revision.wrapping_add(2);
        self.first -= 1;
        self.live += 1;
        let span = self.span(self.first);
        self.cells[span.clone()].clone_from_slice(&fact.args);
        self.cells[span.end] = fact.notes.0.clone();
        self.indexes.iter_mut().for_each(|index| index.add_first(self.first, &fact.args));
    }

    pub fn push_oldest_rule(&mut self, rule: Rc<R>) {
        self.rules.insert(0, (0, rule));
        self.revision = self.revision.wrapping_add(2);
    }
}
