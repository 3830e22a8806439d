//! What rules run on once they are compiled by mode, as [`bdi_syntax::modes`] describes.
//!
//! Such a rule is a function on ground terms. It returns its one solution, or calls a continuation
//! with each, and needs no store and no trail. It has no effects either, so it may *give up* at any
//! point, which is an error like any other. The entry of its language then hands the call to the
//! general search, and skips the solutions that were delivered. That way the general search reports
//! every error and keeps every limit, and these functions provide only for what is plain.
//!
//! A function has the clauses of its predicate built in. The first time that a call reaches a
//! predicate, the [`Solver`] checks that its table still holds just those.

mod arithmetic;
mod generators;
pub mod prolog;
mod terms;

pub use arithmetic::Arithmetic;
pub use generators::*;
pub use terms::*;

use crate::data::error::{Cause, Error, Result};
use crate::data::limits::{self, RULE_DEPTH};
use crate::data::value::{Symbol, Value};
use crate::kernel::watch::stack_address;
use crate::logic::beliefs::Beliefs;

/// The general search keeps its stacks more tightly, or has the rest of this one.
const STACK_BYTES: usize = 128 << 20;
/// Steps between two looks at the stack and the clock.
const PERIOD: u64 = 64;
const SLOTS: usize = 16;

/// What compiled rules assume of a table.
#[derive(Debug)]
pub struct Predicate {
    /// Its own among those of an agent. Never zero.
    number: u32,
    name: Symbol<'static>,
    arity: usize,
    /// How many rules and facts are built in. With neither, the table has only plain facts.
    clauses: (usize, usize),
    /// The built-ins that those clauses call, none of which may have a table.
    builtins: &'static [(Symbol<'static>, usize)],
}

impl Predicate {
    pub const fn new(number: u32, name: &'static str, arity: usize) -> Self {
        Self { number, name: Symbol::new(name), arity, clauses: (0, 0), builtins: &[] }
    }

    pub const fn with_clauses(self, rules: usize, facts: usize) -> Self {
        Self { clauses: (rules, facts), ..self }
    }

    pub const fn with_builtins(self, builtins: &'static [(Symbol<'static>, usize)]) -> Self {
        Self { builtins, ..self }
    }

    /// The position of its table, if it has one. `None` if the table is not as assumed.
    #[inline(always)]
    fn locate<R>(&'static self, beliefs: &Beliefs<R>) -> Option<u32> {
        let Some(position) = beliefs.find(&Value::Atom(&self.name), self.arity) else {
            return (self.clauses == (0, 0)).then_some(NO_TABLE);
        };
        let table = &beliefs.tables[position];
        let is_as_assumed = match self.clauses {
            (0, 0) => table.rules().is_empty() && table.extra().is_none_or(|extra| !extra.is_loose),
            counts => table.is_only_added_to() && counts == (table.rules().len(), table.len()),
        };
        let is_hidden =
            |(name, arity): &'static (_, _)| beliefs.find(&Value::Atom(name), *arity).is_some();
        (is_as_assumed && !self.builtins.iter().any(is_hidden)).then_some(position as u32)
    }
}

const NO_TABLE: u32 = u32::MAX;

/// The code for one way to call a predicate.
pub struct Mode<Code> {
    /// `+` for each argument that is ground, and `-` for each that is unbound.
    pub signs: &'static str,
    /// Whether it has one solution at most.
    pub is_single: bool,
    pub code: Code,
}

/// The mode of a call, whose unbound variables must all differ.
pub(crate) fn select<'a, Code>(modes: &'a [Mode<Code>], args: &[Value]) -> Option<&'a Mode<Code>> {
    let fits = |(position, sign): (usize, u8)| match &args[position] {
        Value::Var(crate::data::term::ANONYMOUS) => sign == b'-',
        Value::Var(own) => {
            let is_same = |other: &Value| matches!(other, Value::Var(other) if other == own);
            sign == b'-' && !args[..position].iter().any(is_same)
        }
        term => sign == b'+' && term.is_ground() && term.is_plain(),
    };
    modes.iter().find(|mode| mode.signs.bytes().enumerate().all(fits))
}

#[cold]
pub(crate) fn give_up<T>() -> Result<T> {
    Err(Error::new(""))
}

/// Lets through the one error after which the general search must not run: the end of the run.
pub(crate) fn unless_halted(error: Error) -> Result<()> {
    match error.take() {
        fault if fault.cause == Cause::Halt => Err(fault.raise()),
        _ => Ok(()),
    }
}

/// The agent that asks, and the search that waits for the solutions.
pub trait Host {
    type Rule;
    /// A position among the rows of a table, in the order of the language.
    type Cursor;

    fn beliefs(&mut self) -> &Beliefs<Self::Rule>;
    fn scan(&mut self, table: usize, pattern: &[Value]) -> Self::Cursor;

    /// The next fact that agrees with the ground arguments of the pattern.
    fn next(&mut self, table: usize, at: &mut Self::Cursor, pattern: &[Value]) -> Option<&[Value]>;

    fn check(&mut self) -> Result<()>;

    /// Takes the outputs of a solution. True ends the search.
    fn accept(&mut self, outputs: &[&Value]) -> Result<bool>;
}

/// What all the functions of one call share.
pub struct Solver<H> {
    pub(crate) host: H,
    /// Calls, and rounds of loops.
    steps: u64,
    /// Solutions handed to a caller, and cells built for them.
    returns: u64,
    floor: usize,
    /// The number of a predicate that has been checked, and the position of its table.
    checked: [(u32, u32); SLOTS],
}

impl<H: Host> Solver<H> {
    #[inline(always)]
    pub(crate) fn new(host: H) -> Self {
        let floor = stack_address().saturating_sub(STACK_BYTES);
        Self { host, steps: 0, returns: 0, floor, checked: [(0, 0); SLOTS] }
    }

    #[inline(never)]
    pub(crate) fn is_as_assumed(&mut self, predicate: &'static Predicate) -> bool {
        let Some(position) = predicate.locate(self.host.beliefs()) else { return false };
        self.checked[predicate.number as usize % SLOTS] = (predicate.number, position);
        true
    }

    /// Starts a call from this depth, and gives the depth of its own calls.
    #[inline(always)]
    pub fn enter(&mut self, predicate: &'static Predicate, depth: u32) -> Result<u32> {
        self.table(predicate)?;
        self.step()?;
        if depth < RULE_DEPTH { Ok(depth + 1) } else { give_up() }
    }

    /// Starts a continuation.
    #[inline(always)]
    pub fn resume(&mut self) -> Result<()> {
        self.returns += 1;
        if self.returns.is_multiple_of(PERIOD) { self.check() } else { Ok(()) }
    }

    #[inline(always)]
    fn step(&mut self) -> Result<()> {
        self.steps += 1;
        if self.steps.is_multiple_of(PERIOD) { self.check() } else { Ok(()) }
    }

    /// The general search builds an output from the top, once for all the solutions that share it.
    /// Building each from the bottom is quadratic where little else is done with it.
    #[inline(never)]
    fn check(&mut self) -> Result<()> {
        if stack_address() < self.floor || self.returns > 16 * self.steps + 4096 {
            return give_up();
        }
        self.host.check()
    }

    #[inline(always)]
    fn table(&mut self, predicate: &'static Predicate) -> Result<u32> {
        let slot = predicate.number as usize % SLOTS;
        if self.checked[slot].0 == predicate.number || self.is_as_assumed(predicate) {
            Ok(self.checked[slot].1)
        } else {
            give_up()
        }
    }

    /// The facts that agree with the ground arguments of a pattern.
    #[inline(always)]
    pub fn facts<const N: usize>(
        &mut self,
        predicate: &'static Predicate,
        pattern: [Value; N],
    ) -> Result<Facts<H::Cursor, N>> {
        let table = self.table(predicate)?;
        let at = if table == NO_TABLE { Position::End } else { Position::Start };
        Ok(Facts { table: table as usize, at, pattern })
    }

    pub fn has<const N: usize>(
        &mut self,
        predicate: &'static Predicate,
        fact: [Value; N],
    ) -> Result<bool> {
        Ok(self.facts(predicate, fact)?.next(self)?.is_some())
    }

    #[inline(always)]
    pub fn accept(&mut self, outputs: &[&Value]) -> Result<bool> {
        self.host.accept(outputs)
    }

    /// As `accept`, for what a function has returned.
    pub fn accept_any<const N: usize>(&mut self, outputs: Option<[Value; N]>) -> Result<bool> {
        outputs.map_or(Ok(false), |outputs| self.accept(&outputs.each_ref()))
    }
}

pub struct Facts<Cursor, const N: usize> {
    table: usize,
    at: Position<Cursor>,
    pattern: [Value; N],
}

enum Position<Cursor> {
    Start,
    Among(Cursor),
    End,
}

impl<Cursor, const N: usize> Facts<Cursor, N> {
    #[inline(never)]
    pub fn next(
        &mut self,
        cx: &mut Solver<impl Host<Cursor = Cursor>>,
    ) -> Result<Option<[Value; N]>> {
        if let Position::Start = self.at {
            // Many predicates hold one fact.
            if let Some(fact) = cx.host.beliefs().tables[self.table].sole_fact() {
                self.at = Position::End;
                let agrees = |fact: &&[Value; N]| {
                    self.pattern
                        .iter()
                        .zip(*fact)
                        .all(|(arg, held)| !arg.is_ground() || same(arg, held))
                };
                return Ok(fact.as_array().filter(agrees).cloned());
            }
            self.at = Position::Among(cx.host.scan(self.table, &self.pattern));
        }
        let Position::Among(at) = &mut self.at else { return Ok(None) };
        cx.step()?;
        Ok(cx.host.next(self.table, at, &self.pattern).and_then(<[Value]>::as_array).cloned())
    }
}

/// Adds a solution to those of a `findall`.
#[inline]
pub fn collect(all: &mut Vec<Value>, solution: Value) -> Result<()> {
    limits::solutions(all.len()).map(|()| all.push(solution))
}
