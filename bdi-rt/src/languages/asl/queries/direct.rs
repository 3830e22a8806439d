//! How a query enters rules that are compiled by mode, and the built-ins that those have.

use std::cell::Cell;
use std::cmp::Ordering;

use bdi_syntax::ir::Calculation;

use super::Row;
use crate::data::error::Result;
use crate::data::term::forms::list;
use crate::data::term::order::order;
use crate::data::term::{ANONYMOUS, Literal};
use crate::data::value::{Items, Value, items_of};
use crate::languages::asl::Cx;
use crate::languages::asl::actions::{self, Action, length_of};
use crate::languages::asl::beliefs::{Rows, Rule};
use crate::languages::asl::hooks::has_hooks;
use crate::languages::asl::terms::arithmetic::on_doubles;
use crate::languages::asl::terms::functions::evaluate;
use crate::languages::asl::terms::store::resolve;
use crate::logic::beliefs::Beliefs;
use crate::modes::{self, Arithmetic, Predicate, give_up, select, unless_halted};

pub type Direct = fn(&Literal, &mut Cx, Row) -> Result<Option<bool>>;

pub type Solver<'a, 'b> = modes::Solver<Query<'a, 'b>>;
pub type Then<'a, const N: usize> = &'a mut dyn FnMut([&Value; N], &mut Solver) -> Result<bool>;
/// Its code takes the arguments of the call, and the depth.
pub type Mode = modes::Mode<fn(&[Value], u32, &mut Solver) -> Result<bool>>;

thread_local! {
    /// Set while the general search does a call that was given up. Its own calls would give up too.
    static HAS_GIVEN_UP: Cell<bool> = const { Cell::new(false) };
}

pub struct Query<'a, 'b> {
    cx: &'a mut Cx<'b>,
    args: &'a [Value],
    then: Row<'a>,
    delivered: usize,
    /// Whether an error comes from `then`, and so is no reason to start again.
    has_failed: bool,
}

impl modes::Host for Query<'_, '_> {
    type Rule = Rule;
    type Cursor = Rows;

    #[inline(always)]
    fn beliefs(&mut self) -> &Beliefs<Rule> {
        &self.cx.state.mind.beliefs
    }

    #[inline(always)]
    fn scan(&mut self, table: usize, pattern: &[Value]) -> Self::Cursor {
        Rows::new(&mut self.cx.state.mind.beliefs.tables[table], pattern)
    }

    #[inline(always)]
    fn next(&mut self, table: usize, at: &mut Self::Cursor, pattern: &[Value]) -> Option<&[Value]> {
        let table = &self.cx.state.mind.beliefs.tables[table];
        at.next(table, pattern).map(|row| table.args(row))
    }

    fn check(&mut self) -> Result<()> {
        self.cx.check()
    }

    fn accept(&mut self, outputs: &[&Value]) -> Result<bool> {
        self.delivered += 1;
        let (mut outputs, mark) = (outputs.iter(), self.cx.store().mark());
        let row = items_of(self.args.iter().map(|arg| {
            let &Value::Var(variable) = arg else { return arg.clone() };
            let output = outputs.next().map_or(arg, |output| output);
            if variable != ANONYMOUS {
                self.cx.store().bind(variable, output.clone());
            }
            output.clone()
        }));
        let is_accepted = (self.then)(&row, self.cx);
        if let Ok(false) = is_accepted {
            self.cx.store().undo(mark);
        }
        self.has_failed = is_accepted.is_err();
        is_accepted
    }
}

/// `None` leaves the query to the clauses.
pub fn enter(
    predicate: &'static Predicate,
    modes: &[Mode],
    query: &Literal,
    cx: &mut Cx,
    then: Row,
) -> Result<Option<bool>> {
    let args = query.args();
    let Some(mode) = select(modes, args) else { return Ok(None) };
    // Hooks may have kept an initial fact out of its table.
    let is_bound = |arg| matches!(arg, &Value::Var(_)) && !std::ptr::eq(cx.follow(arg), arg);
    if HAS_GIVEN_UP.get() || !query.notes.is_empty() || has_hooks(cx) || args.iter().any(is_bound) {
        return Ok(None);
    }
    let mut solver = Solver::new(Query { cx, args, then, delivered: 0, has_failed: false });
    if !solver.is_as_assumed(predicate) {
        return Ok(None);
    }
    let outcome = (mode.code)(args, 0, &mut solver);
    let Query { cx, then, delivered: mut skipped, has_failed, .. } = solver.host;
    match outcome {
        Err(error) if !has_failed => unless_halted(error)?,
        _ => return outcome.map(Some),
    }
    HAS_GIVEN_UP.set(true);
    let outcome = super::query(query, cx, &mut |row, cx| {
        if skipped > 0 {
            skipped -= 1;
            return Ok(false);
        }
        HAS_GIVEN_UP.set(false);
        let is_accepted = then(row, cx);
        HAS_GIVEN_UP.set(true);
        is_accepted
    });
    HAS_GIVEN_UP.set(false);
    outcome.map(Some)
}

pub struct Math;

impl Arithmetic for Math {
    const QUOTIENT: &str = "div";

    fn apply(sign: &str, operands: &[Value]) -> Result<Value> {
        match (Calculation::signed(sign), operands) {
            (Some(calculation), [a, b]) if let Some((a, b)) = a.as_double().zip(b.as_double()) => {
                on_doubles(calculation, a, b)
            }
            _ => give_up(),
        }
    }

    #[inline(always)]
    fn is_exact(result: i64) -> bool {
        crate::data::term::forms::is_exact(result)
    }

    #[inline(always)]
    fn modulo_of_integers(a: i64, b: i64) -> Option<i64> {
        a.checked_rem(b)
    }

    fn order(a: Value, b: Value) -> Result<Ordering> {
        Ok(order(&a, &b))
    }
}

/// `==`
#[inline(always)]
pub fn equal(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Int(a), Value::Int(b)) => a == b,
        (Value::Atom(a), Value::Atom(b)) => a.hash() == b.hash(),
        _ => order(a, b).is_eq(),
    }
}

pub fn sorted_set(mut items: Vec<Value>) -> Value {
    items.sort_by(order);
    items.dedup_by(|a, b| order(a, b).is_eq());
    list(items)
}

/// The value of a standard function. It gives up on what that would warn of.
pub fn function(name: &str, args: &[Value], cx: &mut Solver) -> Result<Value> {
    let is_number = |term: &Value| term.as_double().is_some();
    let is_right = match (name.trim_start_matches("math."), args) {
        (".length", [term]) => length_of(term).is_some(),
        ("sum" | "average" | "mean" | "median" | "std_dev" | "max" | "min", [all]) => {
            all.as_cell().is_some() && all.cell_items().all(is_number)
        }
        _ => args.iter().all(is_number),
    };
    let value = if is_right { evaluate(name, args, cx.host.cx)? } else { None };
    value.map_or_else(give_up, Ok)
}

/// Whether a standard action with no effect holds for ground arguments.
pub fn holds(action: &Action, args: &[Value], cx: &mut Solver) -> Result<bool> {
    attempt(action, args, cx.host.cx)
}

/// On trial, what would be a warning is an error.
fn attempt(action: &Action, args: &[Value], cx: &mut Cx) -> Result<bool> {
    let was_trial = std::mem::replace(&mut cx.state.is_trial, true);
    let holds = actions::attempt(action, args, cx);
    cx.state.is_trial = was_trial;
    holds
}

/// What such an action gives as its last argument.
pub fn apply(action: &Action, inputs: &[Value], cx: &mut Solver) -> Result<Option<Value>> {
    let mut output = None;
    cx.host.cx.would_hold(|cx| {
        let args: Items = inputs.iter().cloned().chain([cx.store().fresh()]).collect();
        if attempt(action, &args, cx)? {
            output = Some(resolve(&args[inputs.len()], cx)?);
        }
        Ok(false)
    })?;
    if output.iter().all(|term| term.is_ground() && term.is_plain()) {
        Ok(output)
    } else {
        give_up()
    }
}
