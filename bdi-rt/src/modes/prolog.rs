//! How a Prolog search enters compiled rules, and the built-ins that those have.
//!
//! A search stops at each solution, which a function can't. So a call that may have several collects
//! them in batches: at first one, and each time that the search comes back it runs the function
//! again, for a few times as long as it takes to get to the next.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::{Arithmetic, Predicate, give_up, same, select, unless_halted};
use crate::data::error::Result;
use crate::data::term::{standard_order, thaw};
use crate::data::value::Value;
use crate::logic::beliefs::{Beliefs, END, Rule, Scan};
use crate::logic::search::library::is_of_type;
use crate::logic::search::{Control, Search, arithmetic, lists};

pub use crate::logic::reasoner::Reasoner;
pub use crate::logic::search::Caller;
pub use crate::logic::search::lists::{apply, sorted_set};

pub type Solver<'a> = super::Solver<Batch<'a>>;
pub type Then<'a, const N: usize> = &'a mut dyn FnMut([&Value; N], &mut Solver) -> Result<bool>;
/// Its code takes the arguments of the call, and the depth.
pub type Mode = super::Mode<fn(&[Value], u32, &mut Solver) -> Result<bool>>;

/// A batch is cut short at this many solutions, or at as many as came before it.
const LARGE_BATCH: usize = 1 << 20;

pub struct Batch<'a> {
    cx: &'a mut dyn Reasoner,
    /// Those of one solution after another.
    outputs: SmallVec<[Value; 4]>,
    /// Solutions that earlier batches had, and solutions so far.
    skipped: usize,
    found: usize,
    wants_all: bool,
    /// Time, as a count of checks.
    elapsed: u64,
    deadline: u64,
}

impl<'a> Batch<'a> {
    #[inline(always)]
    fn new(skipped: usize, wants_all: bool, cx: &'a mut dyn Reasoner) -> Self {
        let outputs = SmallVec::new();
        Self { cx, outputs, skipped, found: 0, wants_all, elapsed: 0, deadline: u64::MAX }
    }
}

impl super::Host for Batch<'_> {
    type Rule = Rule;
    /// The last row, and whether it has been given.
    type Cursor = (Scan, bool);

    #[inline(always)]
    fn beliefs(&mut self) -> &Beliefs {
        self.cx.base().0
    }

    #[inline(always)]
    fn scan(&mut self, table: usize, pattern: &[Value]) -> Self::Cursor {
        (self.cx.base_mut().0.tables[table].scan(pattern), false)
    }

    #[inline(always)]
    fn next(&mut self, table: usize, at: &mut Self::Cursor, pattern: &[Value]) -> Option<&[Value]> {
        let (table, (scan, is_given)) = (&self.cx.base().0.tables[table], at);
        if std::mem::replace(is_given, true) {
            *scan = table.advance(*scan, pattern);
        }
        (scan.row != END).then(|| table.args(scan.row))
    }

    fn check(&mut self) -> Result<()> {
        self.elapsed += 1;
        if self.elapsed > self.deadline { give_up() } else { self.cx.check() }
    }

    fn accept(&mut self, outputs: &[&Value]) -> Result<bool> {
        self.found += 1;
        if self.found <= self.skipped {
            return Ok(false);
        }
        outputs.iter().for_each(|&output| self.outputs.push(output.clone()));
        if self.found == self.skipped + 1 && !self.wants_all {
            self.deadline = 4 * self.elapsed + 2;
        }
        let is_full = self.found - self.skipped >= LARGE_BATCH.max(self.skipped);
        Ok(is_full || self.found == 1 && !self.wants_all)
    }
}

/// `None` leaves the call to the clauses.
pub fn enter(
    predicate: &'static Predicate,
    modes: &[Mode],
    caller: Caller,
    cx: &mut dyn Reasoner,
) -> Result<Option<Control>> {
    let (args, values) = match caller {
        Caller::Search(search) => return continue_search(predicate, modes, search, cx),
        Caller::First(args, values) => (args, values),
    };
    let Some(mode) = select(modes, args) else { return Ok(None) };
    let mut solver = Solver::new(Batch::new(0, false, cx));
    if !solver.is_as_assumed(predicate) {
        return Ok(None);
    }
    if let Err(error) = (mode.code)(args, 0, &mut solver) {
        return unless_halted(error).map(|()| None);
    }
    let variables =
        args.iter().filter_map(|arg| if let Value::Var(n) = arg { Some(*n) } else { None });
    for (variable, output) in variables.zip(&solver.host.outputs) {
        values.get_mut(variable).into_iter().for_each(|value| *value = thaw(output));
    }
    Ok(Some(Control::when(solver.host.found > 0)))
}

fn continue_search(
    predicate: &'static Predicate,
    modes: &[Mode],
    search: &mut Search,
    cx: &mut dyn Reasoner,
) -> Result<Option<Control>> {
    let skipped = std::mem::take(&mut search.direct.delivered);
    let (depth, is_query) = search.position();
    let mode = if search.direct.has_given_up { None } else { select(modes, &search.operands) };
    let Some(mode) = mode else { return Ok(leave(skipped, search)) };
    let mut solver = Solver::new(Batch::new(skipped, is_query && search.direct.wants_all, cx));
    if !solver.is_as_assumed(predicate) {
        return Ok(leave(skipped, search));
    }
    let has_more = match (mode.code)(&search.operands, depth, &mut solver) {
        Ok(is_stopped) => is_stopped && !mode.is_single,
        Err(error) => unless_halted(error).map(|()| true)?,
    };
    let (outputs, found) = (&mut solver.host.outputs, solver.host.found);
    if found <= skipped {
        search.direct.has_given_up = has_more;
        return Ok(if has_more { leave(skipped, search) } else { Some(Control::Fail) });
    }
    let is_output = |arg: &&Value| matches!(arg, Value::Var(_));
    let variables: SmallVec<[_; 4]> = search.operands.iter().filter(is_output).cloned().collect();
    if has_more {
        let (name, args) = (Value::Atom(&predicate.name), Value::tuple(search.operands.drain(..)));
        search.or_else([name, args, Value::Int(found as i64)], |search| {
            let [name, args, delivered] = search.take();
            search.direct.delivered = delivered.to_int()? as usize;
            Ok(search.call(name, args.as_tuple().unwrap_or_default().iter().cloned()))
        });
    }
    search.operands.clear();
    if found == skipped + 1 {
        return bind(&variables, outputs, search).map(Some);
    }
    let left = Value::Int((found - skipped) as i64);
    search.operands.extend([Value::tuple(variables), Value::tuple(outputs.drain(..)), left]);
    Ok(Some(Control::Run(next_solution)))
}

fn next_solution(search: &mut Search) -> Result<Control> {
    let [variables, outputs, left] = search.take();
    let left = left.to_int()?;
    if left > 1 {
        search.or_else([variables.clone(), outputs.clone(), Value::Int(left - 1)], next_solution);
    }
    let [variables, outputs] = [&variables, &outputs].map(|all| all.as_tuple().unwrap_or_default());
    bind(variables, &outputs[outputs.len() - left as usize * variables.len()..], search)
}

fn bind(variables: &[Value], outputs: &[Value], search: &mut Search) -> Result<Control> {
    for (variable, output) in variables.iter().zip(outputs) {
        search.unify(variable, output)?;
    }
    Ok(Control::Succeed)
}

/// Lets the clauses answer the call, but for its first solutions.
fn leave(skipped: usize, search: &mut Search) -> Option<Control> {
    if skipped > 0 {
        search.then([Value::Int(search.direct.skips.len() as i64)], |search| {
            let [call] = search.take();
            let left = &mut search.direct.skips[call.to_int()? as usize];
            Ok(Control::when(std::mem::replace(left, left.saturating_sub(1)) == 0))
        });
        search.direct.skips.push(skipped);
    }
    None
}

pub struct Math;

impl Arithmetic for Math {
    fn apply(name: &str, operands: &[Value]) -> Result<Value> {
        let result = match operands {
            _ if !operands.iter().all(arithmetic::is_number) => None,
            [] => arithmetic::constant(name).map(Ok),
            [a] => arithmetic::unary(name, a.clone()),
            [a, b, ..] => arithmetic::binary(name, a.clone(), b.clone()),
        };
        result.unwrap_or_else(give_up)
    }
}

/// The standard order of terms.
#[inline]
pub fn compare(a: &Value, b: &Value) -> Ordering {
    match (a, b) {
        (Value::Int(a), Value::Int(b)) => a.cmp(b),
        _ => standard_order(a, b),
    }
}

/// Whether a built-in holds for ground arguments.
#[inline(always)]
pub fn holds(name: &str, args: &[Value]) -> Result<bool> {
    match (name, args) {
        (_, [term]) => is_of_type(term, name).map_or_else(give_up, Ok),
        ("between", [Value::Int(low), Value::Int(high), Value::Int(n)]) => {
            Ok(low <= n && n <= high)
        }
        (_, [inputs @ .., result]) => {
            lists::check_result(name, result)?;
            Ok(apply(name, inputs)?.is_some_and(|value| same(&value, result)))
        }
        _ => give_up(),
    }
}
