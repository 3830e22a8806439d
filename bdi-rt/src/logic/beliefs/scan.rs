//! Finds the rows of a table that may match a query.

use super::index::{Index, Key, only_source};
use super::{FEW_ROWS, Table};
use crate::data::term::identical;
use crate::data::value::{Items, Value};

/// The row after the last.
pub const END: u32 = u32::MAX;
/// Patterns have endless shapes, and each index costs time at every change.
const MOST_NESTED_INDEXES: usize = 8;

/// A position among the rows that agree with the ground arguments of a query.
#[derive(Clone, Copy, Debug)]
pub struct Scan {
    pub row: u32,
    /// Which index it follows, or `END`.
    index: u32,
}

#[inline(always)]
pub fn agrees(args: &[Value], held: &[Value]) -> bool {
    args.iter().zip(held).all(|(arg, held)| !arg.is_ground() || identical(arg, held))
}

impl<R> Table<R> {
    /// The first row that agrees with the ground ones among `args`.
    #[inline(always)]
    pub fn scan(&mut self, args: &[Value]) -> Scan {
        let index = if self.rows > FEW_ROWS { self.index_for(Key::of(args)) } else { END };
        self.seek(Scan { row: self.index(index).map_or(0, |index| index.first(args)), index }, args)
    }

    /// As `scan`, but it may skip rows that lack the source in a list of annotations.
    #[inline]
    pub fn scan_noted(&mut self, args: &[Value], notes: &Value) -> Scan {
        if self.rows > FEW_ROWS
            && notes.as_cell().and(only_source(notes)).is_some_and(Value::is_ground)
            && let index = self.index_for(Key { has_source: true, ..Key::of(args) })
            && let Some(found) = self.index(index).filter(|found| found.chain(None).is_none())
        {
            let key: Items = args.iter().chain([notes]).cloned().collect();
            return self.seek(Scan { row: found.first(&key), index }, args);
        }
        self.scan(args)
    }

    /// The next row after `scan` that agrees with `args`.
    #[inline]
    pub fn advance(&self, scan: Scan, args: &[Value]) -> Scan {
        self.seek(self.following(scan), args)
    }

    #[inline(always)]
    pub(crate) fn index(&self, position: u32) -> Option<&Index> {
        if position == END { None } else { self.extra()?.indexes.get(position as usize) }
    }

    /// The position of an index, which is built if need be, or `END` for a key with no parts.
    #[inline(never)]
    pub(crate) fn index_for(&mut self, key: Key) -> u32 {
        let indexes = self.extra().map_or(&[][..], |extra| &extra.indexes);
        let count = indexes.len();
        match indexes.iter().position(|index| index.key == key) {
            Some(position) => position as u32,
            None if key.mask == 0 && key.paths[0] == 0 && !key.has_source => END,
            None if key.paths[0] != 0 && count >= MOST_NESTED_INDEXES => {
                self.index_for(Key { paths: [0; _], ..key })
            }
            None => {
                let (mut index, rows) = (Index::new(key, self.len()), 0..self.rows);
                let live = rows.filter(|&row| self.is_live(row));
                live.for_each(|row| index.add(row, self.cells(), self.arity()));
                self.extra_mut().indexes.push(index);
                count as u32
            }
        }
    }

    #[inline(always)]
    fn following(&self, scan: Scan) -> Scan {
        Scan { row: self.index(scan.index).map_or(scan.row + 1, |at| at.next(scan.row)), ..scan }
    }

    #[inline(always)]
    fn seek(&self, mut scan: Scan, args: &[Value]) -> Scan {
        while scan.row < self.rows {
            match self.gap(scan.row) {
                None if agrees(args, self.args(scan.row)) => return scan,
                Some(end) if scan.index == END => scan.row = end.max(scan.row),
                _ => {}
            }
            scan = self.following(scan);
        }
        Scan { row: END, ..scan }
    }
}
