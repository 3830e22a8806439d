//! What an agent looks like between two cycles, as text in its own language.

use serde::Serialize;

use crate::data::term::Literal;
use crate::logic::beliefs::{Beliefs, Table};

/// The most objectives, events, intentions and frames that are shown of one agent.
pub const SHOWN: usize = 50;

/// All but the beliefs.
#[derive(Default)]
pub(crate) struct Snapshot {
    pub objectives: Vec<String>,
    /// Each is a sign and a literal.
    pub events: Vec<(&'static str, String)>,
    /// Each is the record with which it began, its state, and its frames from the top.
    pub intentions: Vec<(u64, &'static str, Vec<FrameSnapshot>)>,
}

#[derive(PartialEq, Serialize)]
pub(crate) struct FrameSnapshot {
    pub name: String,
    pub file: String,
    pub line: u32,
    /// Each is a name and a value.
    pub locals: Vec<(String, String)>,
}

/// The facts of one predicate. They are written only on demand, since there may be millions.
pub(crate) struct Facts<'a> {
    /// While this stays the same, rows are only added.
    pub revision: u32,
    pub rows: u32,
    /// The row that each of the latest revisions has changed. `None` if any may change unseen.
    pub changed: Option<&'a [u32]>,
    /// `None` for a row that has been removed.
    pub show: Box<dyn Fn(u32) -> Option<String> + 'a>,
}

impl<'a> Facts<'a> {
    pub fn of<R>(beliefs: &'a Beliefs<R>, show: fn(&Literal) -> String) -> Vec<Self> {
        let of_table = |table: &'a Table<R>| Self {
            revision: table.revision,
            rows: table.row_count(),
            changed: table.extra().map_or(Some(&[]), |it| (!it.is_volatile).then_some(&it.changed)),
            show: Box::new(move |row| table.has(row).then(|| show(&table.fact(row)))),
        };
        beliefs.tables.iter().map(of_table).collect()
    }
}
