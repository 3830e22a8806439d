//! Queries. Each solution calls a continuation, which gives true to accept it and end the search.
//!
//! A search that ends without that leaves nothing bound.

pub mod direct;
mod facts;

use bdi_syntax::asl::library;
use bdi_syntax::ir::{Form, Relation};

use super::beliefs::{Rows, Rule};
use super::host::native_test;
use super::mind::AgentSpeak;
use super::questions::check_trial;
use super::terms::build::literal_of;
use super::terms::clipped;
use super::terms::relations::relate;
use super::terms::store::{export, resolve};
use super::terms::unify::{catches, each_inclusion, unify};
use super::{Arguments, Cx, actions};
use crate::data::error::Result;
use crate::data::limits;
use crate::data::term::forms::{annotated, list, part, structure};
use crate::data::term::order::order;
use crate::data::term::{ANONYMOUS, ANY, Literal, Notes, identical, literal};
use crate::data::value::{Items, Range, Value, items_of};
use crate::kernel::variables::Continuation;
use facts::Candidates;
pub(super) use facts::{are_independent, count_facts, each_fact};

pub type Then<'a> = Continuation<'a, AgentSpeak>;
/// It is given the arguments of the fact, or of the rule's head.
pub type Row<'a> = &'a mut dyn FnMut(&[Value], &mut Cx) -> Result<bool>;

/// What follows a query.
enum Onward<'a> {
    Reads(Row<'a>),
    /// A rule is handed this as it is, so a solution need not climb back through a recursion.
    Ignores(Then<'a>),
}

impl Onward<'_> {
    #[inline(always)]
    fn call(&mut self, row: &[Value], cx: &mut Cx) -> Result<bool> {
        match self {
            Self::Reads(then) => then(row, cx),
            Self::Ignores(then) => then(cx),
        }
    }
}

#[inline(always)]
fn is_open(arg: &Value) -> bool {
    matches!(arg, Value::Var(ANONYMOUS))
}

/// As `query`, for a literal with no annotations. Most queries read the one fact of a predicate.
#[inline]
pub fn facts(
    name: Value,
    args: &mut impl Arguments,
    cx: &mut Cx,
    then: &mut impl FnMut(&[Value], &mut Cx) -> Result<bool>,
) -> Result<bool> {
    match locate(name, args, cx) {
        Located::Nothing => Ok(false),
        Located::OnlyFact => cx.try_to(|cx| then(args.as_mut(), cx)),
        Located::Table(position) => read_table(position, args.as_mut(), cx, then),
    }
}

enum Located {
    Nothing,
    /// Its values are in the arguments.
    OnlyFact,
    Table(usize),
}

/// Where nothing is optimised, a recursion through rules doesn't keep this function's large frame.
#[inline]
fn locate(name: Value, args: &mut impl Arguments, cx: &mut Cx) -> Located {
    let args = args.as_mut();
    let Some(position) = cx.state.mind.beliefs.find(&name, args.len()) else {
        return Located::Nothing;
    };
    if args.iter().all(is_open)
        && let Some(held) = cx.state.mind.beliefs.tables[position].sole_plain_row()
    {
        let held = &held[..args.len()];
        for (arg, held) in args.iter_mut().zip(held) {
            std::mem::forget(std::mem::replace(arg, held.clone()));
        }
        return Located::OnlyFact;
    }
    Located::Table(position)
}

/// A plain table needs no unification for arguments that are ground or open.
#[inline(never)]
fn read_table(position: usize, args: &mut [Value], cx: &mut Cx, then: Row) -> Result<bool> {
    let table = &mut cx.state.mind.beliefs.tables[position];
    let (mut open, mut is_plain) = (0u64, table.is_plain() && args.len() <= 64);
    for (bit, arg) in args.iter().enumerate() {
        if is_open(arg) {
            open |= 1u64.wrapping_shl(bit as u32)
        } else {
            is_plain &= arg.is_ground()
        }
    }
    if !is_plain {
        return query_with(position, args, cx, &mut Onward::Reads(then));
    }
    let mut rows = Rows::new(table, args);
    'rows: while let Some(row) = rows.step(&cx.state.mind.beliefs.tables[position]) {
        let Some(held) = cx.state.mind.beliefs.tables[position].live_args(row) else { continue };
        for (bit, (arg, held)) in args.iter().zip(held).enumerate() {
            if open >> bit & 1 == 0 && !identical(arg, held) {
                continue 'rows;
            }
        }
        for (bit, (arg, held)) in args.iter_mut().zip(held).enumerate() {
            if open >> bit & 1 == 1 {
                *arg = held.clone();
            }
        }
        if cx.try_to(|cx| then(args, cx))? {
            return Ok(true);
        }
        cx.check()?;
    }
    Ok(false)
}

/// As `facts`, for the last goal of a rule.
#[inline(never)]
pub fn last_goal(name: Value, args: &mut [Value], cx: &mut Cx, then: Then) -> Result<bool> {
    let Some(position) = cx.state.mind.beliefs.find(&name, args.len()) else { return Ok(false) };
    if cx.state.mind.beliefs.tables[position].rules().is_empty() {
        return read_table(position, args, cx, &mut |_, cx| then(cx));
    }
    query_with(position, args, cx, &mut Onward::Ignores(then))
}

#[inline(never)]
fn query_with(position: usize, args: &mut [Value], cx: &mut Cx, then: &mut Onward) -> Result<bool> {
    let name = cx.state.mind.beliefs.tables[position].name.clone();
    query_in(position, &literal(name, args.iter_mut().map(Value::take)), cx, then)
}

/// Searches the beliefs. The arguments are resolved, and `_` stands for each that `then` reads.
pub fn query(query: &Literal, cx: &mut Cx, then: Row) -> Result<bool> {
    search(query, cx, &mut Onward::Reads(then))
}

#[inline(always)]
fn search(query: &Literal, cx: &mut Cx, then: &mut Onward) -> Result<bool> {
    let position = cx.state.mind.beliefs.find(&query.name, query.args.len());
    position.map_or(Ok(false), |position| query_in(position, query, cx, then))
}

/// The number of solutions of a query.
pub fn tally(query: &Literal, cx: &mut Cx) -> Result<i64> {
    if let Some(count) = count_facts(&query.name, &query.args, &query.notes.0, cx) {
        return Ok(count as i64);
    }
    let mut count = 0;
    let mut one_more = |_: &mut Cx| {
        count += 1;
        Ok(false)
    };
    search(query, cx, &mut Onward::Ignores(&mut one_more))?;
    Ok(count)
}

#[inline(never)]
fn query_in(position: usize, query: &Literal, cx: &mut Cx, then: &mut Onward) -> Result<bool> {
    cx.check()?;
    let first = cx.state.mind.beliefs.tables[position].rules().first();
    if let Some(direct) = first.and_then(|(_, rule)| rule.direct)
        && let Some(is_accepted) = direct(query, cx, &mut |row, cx| then.call(row, cx))?
    {
        return Ok(is_accepted);
    }
    let table = &mut cx.state.mind.beliefs.tables[position];
    let mut next_rule = table.rule_before(table.rules().len(), &query.args);
    let mut candidates = Candidates::new(position, query, cx);
    let mut next = candidates.next(cx);
    loop {
        // A rule stands before the row that was added after it.
        if let Some(index) = next_rule
            && let Some((before, rule)) = cx.state.mind.beliefs.tables[position].rules().get(index)
            && next.is_none_or(|row| *before > row)
        {
            if try_rule(&rule.clone(), query, cx, then)? {
                return Ok(true);
            }
            next_rule = cx.state.mind.beliefs.tables[position].rule_before(index, &query.args);
        } else if let Some(row) = next {
            if candidates.try_row(row, cx, &mut |row, cx| then.call(row, cx))? {
                return Ok(true);
            }
            next = candidates.next(cx);
        } else {
            return Ok(false);
        }
    }
}

#[inline(always)]
fn try_rule(rule: &Rule, query: &Literal, cx: &mut Cx, onward: &mut Onward) -> Result<bool> {
    cx.try_to(|cx| {
        let given = |arg: &Value| if is_open(arg) { cx.store().fresh() } else { arg.clone() };
        let args: Items = items_of(query.args.iter().map(given));
        let then: Then = match onward {
            Onward::Reads(then) => &mut |cx| then(&args, cx),
            Onward::Ignores(then) => *then,
        };
        if let Some(code) = rule.code {
            if query.notes.is_empty() {
                return code(&args, cx, then);
            }
            let (wanted, held) = (query.notes.listed(), rule.notes.listed());
            return each_inclusion(&wanted, &held, cx, &mut |cx| code(&args, cx, then));
        }
        let Some((notes, body)) = enter_rule(rule, &args, cx)? else { return Ok(false) };
        if query.notes.is_empty() {
            return solve(&body, cx, then);
        }
        each_inclusion(&query.notes.listed(), &notes, cx, &mut |cx| solve(&body, cx, then))
    })
}

// A search stays on the native stack until its last solution, so what is done at once has a frame of its own.

/// The annotations of the head and the body, if the head unifies.
#[inline(never)]
fn enter_rule(rule: &Rule, args: &[Value], cx: &mut Cx) -> Result<Option<(Value, Value)>> {
    let term = cx.store().import(rule.term());
    let mut head = literal_of(part(&term, 0))?;
    head.notes.own();
    for (arg, pattern) in args.iter().zip(&head.args) {
        if !unify(arg, pattern, cx)? {
            return Ok(None);
        }
    }
    Ok(Some((head.notes.listed(), part(&term, 1).clone())))
}

#[inline(never)]
fn is_related(sign: &str, left: &Value, right: &Value, cx: &mut Cx) -> Result<bool> {
    match Relation::signed(sign) {
        Some(relation) => relate(relation, left, right, cx),
        None => unify(&resolve(left, cx)?, &resolve(right, cx)?, cx),
    }
}

/// Searches for a formula that is a term.
pub fn solve(formula: &Value, cx: &mut Cx, then: Then) -> Result<bool> {
    cx.check()?;
    let formula = cx.follow(formula).clone();
    match formula.formed() {
        Some((Form::Operator, "&", [first, second])) => {
            solve(first, cx, &mut |cx| solve(second, cx, then))
        }
        Some((Form::Operator, "|", [first, second])) => {
            Ok(solve(first, cx, then)? || solve(second, cx, then)?)
        }
        Some((Form::Operator, "not", [inner])) => {
            Ok(!cx.would_hold(|cx| solve(inner, cx, &mut |_| Ok(true)))? && cx.try_to(then)?)
        }
        Some((Form::Operator, sign, [left, right])) => {
            cx.try_to(|cx| Ok(is_related(sign, left, right, cx)? && then(cx)?))
        }
        Some((Form::Action, name, args)) => solve_action(name, args, cx, then),
        _ => solve_literal(&resolve(&formula, cx)?, cx, then),
    }
}

#[inline(never)]
fn solve_action(name: &str, args: &[Value], cx: &mut Cx, then: Then) -> Result<bool> {
    match library::find(name) {
        Some(action) => actions::search_written(action, args, cx, then),
        None => cx.try_to(|cx| Ok(native_test(name, args, cx)? && then(cx)?)),
    }
}

#[inline(never)]
fn solve_literal(term: &Value, cx: &mut Cx, then: Then) -> Result<bool> {
    match term.as_literal() {
        Some((name, [])) if matches!(name.name(), "true" | "false") => {
            Ok(name.name() == "true" && cx.try_to(then)?)
        }
        Some(_) => search(&literal_of(term)?, cx, &mut Onward::Ignores(then)),
        None if matches!(term.form(), Some(Form::Operator | Form::Action)) => solve(term, cx, then),
        None if term.is_variable() || term.split_notes().0.form() == Some(Form::Qualified) => {
            any_belief(term, cx, then)
        }
        None => {
            check_trial(cx)?;
            cx.warn(format_args!("{} is no formula, so it does not hold", clipped(term)));
            Ok(false)
        }
    }
}

/// A query whose name or namespace is a variable.
#[inline(never)]
fn any_belief(pattern: &Value, cx: &mut Cx, then: Then) -> Result<bool> {
    let (bare, wanted) = pattern.split_notes();
    for position in 0..cx.state.mind.beliefs.tables.len() {
        let table = &cx.state.mind.beliefs.tables[position];
        let (name, arity) = (table.name.clone(), table.arity());
        let is_accepted = cx.try_to(|cx| {
            // A plain variable takes the belief with all its annotations.
            let notes =
                if matches!(wanted, Value::Nil) { cx.store().fresh() } else { wanted.clone() };
            let general = Literal {
                notes: Notes(notes.clone()),
                ..literal(name.clone(), std::iter::repeat_n(ANY, arity))
            };
            query(&general, cx, &mut |row, cx| {
                let fact = structure(name.clone(), row);
                let fact = if matches!(wanted, Value::Nil) {
                    annotated(&fact, &resolve(&notes, cx)?)
                } else {
                    fact
                };
                Ok(catches(bare, &fact, cx)? && then(cx)?)
            })
        })?;
        if is_accepted {
            return Ok(true);
        }
    }
    Ok(false)
}

/// `.member`, for code that takes each item apart itself.
pub fn items(list: &Value, cx: &mut Cx, then: Row) -> Result<bool> {
    if !list.is_list() || !list.is_ground() {
        return cx.try_to(|cx| {
            let args = [cx.store().fresh(), list.clone()];
            actions::search(actions::table::MEMBER, &args, cx, &mut |cx| then(&args[..1], cx))
        });
    }
    for item in list.cell_items() {
        cx.check()?;
        if cx.try_to(|cx| then(std::slice::from_ref(item), cx))? {
            return Ok(true);
        }
    }
    Ok(false)
}

pub fn collector() -> Value {
    Value::list(Vec::new())
}

pub fn collect(collector: &Value, term: &Value, cx: &mut Cx) -> Result<()> {
    let term = export(term, cx)?;
    if let Some(all) = collector.as_list() {
        limits::solutions(all.borrow().len())?;
        all.borrow_mut().push(term);
    }
    Ok(())
}

pub fn collected(collector: &Value, is_set: bool, cx: &mut Cx) -> Value {
    let mut items = collector.as_list().map(|all| all.borrow().to_vec()).unwrap_or_default();
    if is_set {
        items.sort_by(order);
        items.dedup_by(|a, b| order(a, b).is_eq());
    }
    items.iter_mut().for_each(|item| *item = cx.store().import(item));
    list(items)
}

/// The numbers of `.range`.
pub fn count(first: &Value, last: &Value, step: &Value) -> Result<Range> {
    let (first, last, step) =
        (first.to_double()? as i64, last.to_double()? as i64, step.to_double()? as i64);
    Range::new(first, last.saturating_add(step.signum()), step)
}
