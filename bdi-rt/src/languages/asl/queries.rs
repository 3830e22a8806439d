//! Queries. Each solution calls a continuation, which gives true to accept it and end the search.
//!
//! A search that ends without that leaves nothing bound.

pub mod direct;

use bdi_syntax::asl::library;
use bdi_syntax::ir::{Form, Relation};

use super::beliefs::Rule;
use super::host::native_test;
use super::mind::AgentSpeak;
use super::questions::check_trial;
use super::terms::build::{literal_of, source_in};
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
use crate::data::value::{Items, Range, Value};
use crate::kernel::variables::Continuation;
use crate::logic::beliefs::{END, Scan};
use crate::logic::bindings::shifted;

pub type Then<'a> = Continuation<'a, AgentSpeak>;
/// It is given the arguments of the fact, or of the rule's head.
pub type Row<'a> = &'a mut dyn FnMut(&[Value], &mut Cx) -> Result<bool>;

#[inline(always)]
fn is_open(arg: &Value) -> bool {
    matches!(arg, Value::Var(ANONYMOUS))
}

/// As `query`, for a literal with no annotations. A short table of facts is read straight through.
#[inline(never)]
pub fn facts(name: Value, args: &mut impl Arguments, cx: &mut Cx, then: Row) -> Result<bool> {
    let args = args.as_mut();
    let Some(position) = cx.state.mind.beliefs.find(&name, args.len()) else { return Ok(false) };
    // Most queries read the one fact of a predicate.
    if args.iter().all(is_open)
        && let Some(held) = cx.state.mind.beliefs.tables[position].sole_plain_row()
    {
        let held = &held[..args.len()];
        for (arg, held) in args.iter_mut().zip(held) {
            std::mem::forget(std::mem::replace(arg, held.clone()));
        }
        return cx.try_to(|cx| then(args, cx));
    }
    read_table(position, name, args, cx, then)
}

#[inline(never)]
fn read_table(
    position: usize,
    name: Value,
    args: &mut [Value],
    cx: &mut Cx,
    then: Row,
) -> Result<bool> {
    let (table, mut open, mut is_plain) =
        (&cx.state.mind.beliefs.tables[position], 0u64, args.len() <= 64);
    for (bit, arg) in args.iter().enumerate() {
        if is_open(arg) {
            open |= 1u64.wrapping_shl(bit as u32)
        } else {
            is_plain &= arg.is_ground()
        }
    }
    if !is_plain || !table.is_short_and_plain() {
        return query_in(position, &literal(name, args.iter().cloned()), cx, then);
    }
    let is_open = |bit: usize| open >> bit & 1 == 1;
    'rows: for row in (0..table.row_count()).rev() {
        let Some(held) = cx.state.mind.beliefs.tables[position].live_args(row) else { continue };
        for (bit, (arg, held)) in args.iter_mut().zip(held).enumerate() {
            if is_open(bit) {
                *arg = held.clone();
            } else if !identical(arg, held) {
                continue 'rows;
            }
        }
        if cx.try_to(|cx| then(args, cx))? {
            return Ok(true);
        }
        cx.check()?;
    }
    Ok(false)
}

/// Searches the beliefs. The arguments are resolved, and `_` stands for each that `then` reads.
pub fn query(query: &Literal, cx: &mut Cx, then: Row) -> Result<bool> {
    let Some(position) = cx.state.mind.beliefs.find(&query.name, query.args.len()) else {
        return Ok(false);
    };
    query_in(position, query, cx, then)
}

#[inline(never)]
fn query_in(position: usize, query: &Literal, cx: &mut Cx, then: Row) -> Result<bool> {
    cx.check()?;
    let first = cx.state.mind.beliefs.tables[position].rules().first();
    if let Some(direct) = first.and_then(|(_, rule)| rule.direct)
        && let Some(is_accepted) = direct(query, cx, then)?
    {
        return Ok(is_accepted);
    }
    let table = &mut cx.state.mind.beliefs.tables[position];
    let (mut rules, key) = (table.rules.len(), if table.is_loose { &[] } else { query.args() });
    let mut scan = table.newest(key);
    loop {
        let table = &cx.state.mind.beliefs.tables[position];
        // A rule stands before the row that was added after it.
        if let Some((_, rule)) = table
            .rules
            .get(rules.wrapping_sub(1))
            .filter(|(before, _)| scan.row == END || *before > scan.row)
        {
            rules -= 1;
            if try_rule(&rule.clone(), query, cx, then)? {
                return Ok(true);
            }
        } else if scan.row == END {
            return Ok(false);
        } else if try_fact(position, scan, query, then, cx)? {
            return Ok(true);
        } else {
            scan = cx.state.mind.beliefs.tables[position].older(scan, key);
        }
    }
}

#[inline(always)]
fn try_fact(position: usize, scan: Scan, query: &Literal, then: Row, cx: &mut Cx) -> Result<bool> {
    let table = &cx.state.mind.beliefs.tables[position];
    if !table.has(scan.row) {
        return Ok(false);
    }
    let (mut row, is_loose): (Items, _) =
        (crate::data::value::items_of(table.args(scan.row).iter().cloned()), table.is_loose);
    let mut notes = (!query.notes.is_empty()
        && (is_loose || !identical(&query.notes.0, table.held_notes(scan.row))))
    .then(|| table.notes(scan.row));
    cx.try_to(|cx| {
        if is_loose {
            let held = notes.iter_mut().map(|notes| &mut notes.0);
            let mut terms: Vec<_> = row.iter_mut().chain(held).collect();
            let first = cx
                .store()
                .reserve(terms.iter().map(|term| term.variable_count()).max().unwrap_or(0));
            terms.iter_mut().for_each(|term| **term = shifted(term, first));
        }
        for (arg, held) in query.args.iter().zip(&row) {
            if (is_loose || !arg.is_ground()) && !is_open(arg) && !unify(arg, held, cx)? {
                return Ok(false);
            }
        }
        match &notes {
            None => then(&row, cx),
            // The usual pattern `[source(A)]` needs no list for a fact with one source.
            Some(Notes(agent))
                if agent.as_str().is_some()
                    && let Some((only, Value::Nil)) = query.notes.0.as_cell()
                    && only.form() == Some(Form::Structure)
                    && let Some(wanted) = source_in(only) =>
            {
                Ok(unify(wanted, agent, cx)? && then(&row, cx)?)
            }
            Some(notes) => {
                each_inclusion(&query.notes.listed(), &notes.listed(), cx, &mut |cx| then(&row, cx))
            }
        }
    })
}

/// As `query`, but only for the facts of one table, and `then` is given the row.
pub(super) fn each_fact(
    position: usize,
    query: &Literal,
    then: &mut dyn FnMut(u32, &mut Cx) -> Result<bool>,
    cx: &mut Cx,
) -> Result<bool> {
    let table = &mut cx.state.mind.beliefs.tables[position];
    let key = if table.is_loose { &[] } else { query.args() };
    let mut scan = table.newest(key);
    while scan.row != END {
        if try_fact(position, scan, query, &mut |_, cx| then(scan.row, cx), cx)? {
            return Ok(true);
        }
        scan = cx.state.mind.beliefs.tables[position].older(scan, key);
    }
    Ok(false)
}

fn try_rule(rule: &Rule, query: &Literal, cx: &mut Cx, then: Row) -> Result<bool> {
    cx.try_to(|cx| {
        let args: Items = query
            .args
            .iter()
            .map(|arg| if is_open(arg) { cx.store().fresh() } else { arg.clone() })
            .collect();
        let wanted = query.notes.listed();
        if let Some(code) = rule.code {
            if query.notes.is_empty() {
                return code(&args, cx, &mut |cx| then(&args, cx));
            }
            let held = rule.notes.listed();
            return each_inclusion(&wanted, &held, cx, &mut |cx| {
                code(&args, cx, &mut |cx| then(&args, cx))
            });
        }
        let Some((notes, body)) = enter_rule(rule, &args, cx)? else { return Ok(false) };
        if query.notes.is_empty() {
            return solve(&body, cx, &mut |cx| then(&args, cx));
        }
        each_inclusion(&wanted, &notes, cx, &mut |cx| solve(&body, cx, &mut |cx| then(&args, cx)))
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
        Some(_) => query(&literal_of(term)?, cx, &mut |_, cx| then(cx)),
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
        let (name, arity) = (table.name.clone(), table.arity);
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
