//! Bounds that turn a runaway program into an error. `docs/limits.md` lists them.

use std::fmt::Write;

use super::error::{Result, fail};

/// The native stack that agent functions may fill.
pub const STACK_BYTES: usize = 512 << 20;

/// Messages, events, objectives and intentions that wait in one agent.
pub const BACKLOG: usize = 5_000_000;

/// Nested calls that can wait, in one intention or across agents.
pub const WAITING_CALLS: u32 = 1_000_000;
/// Goals on one intention, or calls in one plan.
pub const GOALS: usize = 5_000_000;

/// Steps in a plan that rules rewrite.
pub const PLAN_STEPS: usize = 500_000;
/// Nested calls of rules.
pub const RULE_DEPTH: u32 = 4_000_000;
/// Logic variables, open alternatives and collected solutions in one search.
pub const SEARCH_CELLS: usize = 32 << 20;
/// Lists, tuples and dicts inside one another.
pub const NESTING: usize = 10_000;
/// Bytes in a string, or items in a list that repeats one boolean.
pub const ITEMS: usize = 1 << 28;

/// Items in any other list.
pub const VALUES: usize = 1 << 26;
pub const INTEGER_BITS: usize = 1 << 26;

/// Checks the size of a list or a string before it is built. `None` is a size that overflowed.
pub fn items(count: Option<usize>) -> Result<usize> {
    match count {
        Some(count) if count <= ITEMS => Ok(count),
        _ => fail!("the result is over the limit of {ITEMS} items"),
    }
}

/// As `items`, for a list.
pub fn values(count: Option<usize>) -> Result<usize> {
    match count {
        Some(count) if count <= VALUES => Ok(count),
        _ => fail!("the result is over the limit of {VALUES} items"),
    }
}

/// Adds to a string. A small term whose parts are shared can have a text of any length.
pub fn append(text: &mut String, more: impl std::fmt::Display) -> Result<()> {
    struct Bounded<'a>(&'a mut String);
    impl Write for Bounded<'_> {
        fn write_str(&mut self, more: &str) -> std::fmt::Result {
            (self.0.len() + more.len() <= ITEMS)
                .then(|| self.0.push_str(more))
                .ok_or(std::fmt::Error)
        }
    }
    let start = text.len();
    write!(Bounded(text), "{more}").or_else(|_| {
        text.truncate(start);
        items(None).map(drop)
    })
}

#[inline(always)]
pub fn backlog(waiting: usize, agent: &crate::data::value::Value) -> Result<()> {
    if waiting < BACKLOG {
        Ok(())
    } else {
        fail!("{agent} has more messages, goals and intentions waiting than the limit of {BACKLOG}")
    }
}

/// Checks that a search which has so many solutions may have one more.
pub fn solutions(count: usize) -> Result<()> {
    if count < SEARCH_CELLS {
        Ok(())
    } else {
        fail!("a query has more solutions than the limit of {SEARCH_CELLS}")
    }
}

/// Goes one level into a term, however deep it is.
#[inline]
pub fn deeper<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 4 << 20, work)
}

/// How far a walk has gone into containers, which can hold themselves.
#[derive(Clone, Copy, Default)]
pub struct Depth(usize);

impl Depth {
    #[inline]
    pub fn enter<T>(self, work: impl FnOnce(Depth) -> Result<T>) -> Result<T> {
        match self.0 {
            0..8 => work(Depth(self.0 + 1)),
            8..NESTING => deeper(|| work(Depth(self.0 + 1))),
            _ => fail!("a value holds itself, or is nested beyond the limit of {NESTING} levels"),
        }
    }
}
