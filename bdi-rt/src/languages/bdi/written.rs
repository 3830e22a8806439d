//! The operations on a literal that is written in the source, with no annotations and as no rule.
//!
//! Its name is a constant, and its arguments travel as an array. A change that no plan can hear and
//! no probe watches goes straight to its table, and a query of a table with one fact reads that in
//! place. Whatever else there is to do is done the general way, with a [`Literal`].

use std::mem::ManuallyDrop;

use bdi_syntax::ir::Change;

use super::agent::Agent;
use super::{Cx, bases, queries};
use crate::data::error::Result;
use crate::data::ops::Operand;
use crate::data::term::{ANONYMOUS, Literal, Notes, identical, literal, thaw, var};
use crate::data::value::{SELF, Value};
use crate::logic::beliefs::{Beliefs, Table};

/// The position of a predicate's table.
#[inline(always)]
fn find(beliefs: &Beliefs, name: &Value, arity: usize) -> Option<usize> {
    #[inline(never)]
    fn look_up(beliefs: &Beliefs, name: Value, arity: usize) -> Option<usize> {
        beliefs.find(&name, arity)
    }
    const FEW_TABLES: usize = 8;
    let Value::Atom(symbol) = *name else { return None };
    if beliefs.tables.len() <= FEW_TABLES {
        for (position, table) in beliefs.tables.iter().enumerate() {
            if matches!(table.name, Value::Atom(other) if other.hash() == symbol.hash())
                && table.arity() == arity
            {
                return Some(position);
            }
        }
    }
    look_up(beliefs, Value::Atom(symbol), arity)
}

#[inline(always)]
fn sole_fact<const N: usize>(table: &Table) -> Option<&[Value; N]> {
    table.sole_fact()?.first_chunk()
}

/// As [`Table::push_row`], with no loop where the row of an empty table is filled again.
#[inline(always)]
fn push<const N: usize>(table: &mut Table, args: [Value; N], source: Value) {
    #[inline(never)]
    fn append<const N: usize>(table: &mut Table, args: [Value; N], source: Value) {
        table.push_row(args, Notes(source));
    }
    let is_empty = table.row_count() == 0 && table.extra().is_none();
    match table.cells_mut().split_first_chunk_mut() {
        Some((places, [notes, ..])) if is_empty => {
            // A removed row holds no object, so there is nothing to drop.
            std::mem::forget((std::mem::replace(places, args), std::mem::replace(notes, source)));
            table.rows = 1;
        }
        _ => append(table, args, source),
    }
}

#[inline(always)]
fn are_ground<const N: usize>(args: &[Value; N]) -> bool {
    args.iter().all(Value::is_ground)
}

impl Cx<'_> {
    /// Whether a base may be changed, and nothing has to be told of that.
    #[inline(always)]
    fn changes_freely(&self) -> bool {
        !self.restricted && !self.is_probed()
    }

    /// The position of a receiver that can be given a fact or an objective with no more ado.
    #[inline(always)]
    fn plain_receiver(&self, name: &Value) -> Option<usize> {
        let position = self.directory.find(name).filter(|_| self.changes_freely())?;
        let is_plain = self.is_own(position) && !self.is_remote(position);
        (is_plain && position != self.current).then_some(position)
    }
}

#[inline(never)]
fn change<const N: usize>(how: Change, name: Value, args: [Value; N], cx: &mut Cx) -> Result<()> {
    bases::change(how, literal(name, args), cx)
}

#[inline(never)]
fn order<const N: usize>(
    receiver: Value,
    how: Change,
    (name, args): (Value, [Value; N]),
    cx: &mut Cx,
) -> Result<()> {
    bases::order(receiver, how, literal(name, args), cx)
}

impl Agent {
    /// The position of the table for a new fact, if there is nothing to do but put it there.
    #[inline(always)]
    fn quiet_table<const N: usize>(&self, name: &Value, args: &[Value; N]) -> Option<usize> {
        let is_quiet = !self.kind.handles(Change::AddBelief, name, N);
        (is_quiet && are_ground(args) && self.has_room()).then(|| find(&self.beliefs, name, N))?
    }
}

#[inline]
pub fn add_belief<const N: usize>(name: Value, args: [Value; N], cx: &mut Cx) -> Result<()> {
    if cx.changes_freely()
        && let Some(table) = cx.running().quiet_table(&name, &args)
    {
        push(&mut cx.running_mut().beliefs.tables[table], args, SELF);
        return Ok(());
    }
    change(Change::AddBelief, name, args, cx)
}

#[inline]
pub fn remove_belief<const N: usize>(name: Value, args: [Value; N], cx: &mut Cx) -> Result<()> {
    let agrees = |fact: &[Value; N]| {
        (0..N)
            .all(|at| identical(&args[at], &fact[at]) || matches!(args[at], Value::Var(ANONYMOUS)))
    };
    if cx.changes_freely()
        && let agent = cx.running_mut()
        && !agent.kind.handles(Change::RemoveBelief, &name, N)
        && let Some(table) = find(&agent.beliefs, &name, N)
        && let table = &mut agent.beliefs.tables[table]
        && sole_fact(table).is_some_and(agrees)
    {
        table.remove_sole_fact();
        return Ok(());
    }
    remove_facts(name, args, cx)
}

#[inline(never)]
fn remove_facts<const N: usize>(name: Value, args: [Value; N], cx: &mut Cx) -> Result<()> {
    if !cx.changes_freely() {
        return change(Change::RemoveBelief, name, args, cx);
    }
    let agent = cx.running_mut();
    match find(&agent.beliefs, &name, N).map(|table| &mut agent.beliefs.tables[table]) {
        None => {}
        Some(table)
            if args.iter().all(|arg| matches!(arg, Value::Var(ANONYMOUS)))
                && table.row_count() > 0
                && table.rules().is_empty()
                && !agent.kind.handles(Change::RemoveBelief, &name, N) =>
        {
            let revision = std::mem::replace(table, Table::new(name, N)).revision;
            table.revision = revision;
            table.revise();
        }
        Some(_) => agent.remove_facts(&literal(name, args), usize::MAX),
    }
    Ok(())
}

#[inline]
pub fn add_objective<const N: usize>(name: Value, args: [Value; N], cx: &mut Cx) -> Result<()> {
    if !(cx.changes_freely() && are_ground(&args) && cx.running().has_room()) {
        return change(Change::AddObjective, name, args, cx);
    }
    let objective = cx.state.spares.literal(name, args, SELF);
    cx.running_mut().add_objective(objective);
    Ok(())
}

#[inline]
pub fn send_belief<const N: usize>(
    receiver: impl Operand,
    name: Value,
    args: [Value; N],
    cx: &mut Cx,
) -> Result<()> {
    if let Some(position) = receiver.with(|receiver| cx.plain_receiver(receiver))
        && let Some(table) = cx.state.agents[position].quiet_table(&name, &args)
    {
        push(&mut cx.state.agents[position].beliefs.tables[table], args, cx.core.name());
        return Ok(());
    }
    order(receiver.value(), Change::AddBelief, (name, args), cx)
}

#[inline]
pub fn send_objective<const N: usize>(
    receiver: impl Operand,
    name: Value,
    args: [Value; N],
    cx: &mut Cx,
) -> Result<()> {
    if let Some(position) = receiver.with(|receiver| cx.plain_receiver(receiver))
        && let agent = &mut cx.state.agents[position]
        && are_ground(&args)
        && agent.has_room()
    {
        agent.add_objective(cx.state.spares.literal(name, args, cx.core.name()));
        if agent.has_work() {
            cx.schedule(position);
        }
        return Ok(());
    }
    order(receiver.value(), Change::AddObjective, (name, args), cx)
}

/// An argument of a query.
#[derive(Clone, Copy)]
pub enum Argument<'a> {
    /// A variable that stands only here. The values of the first ones make up a solution.
    Out,
    In(&'a Value),
}

#[inline(never)]
fn query_of(name: Value, args: &[Argument]) -> Literal {
    let mut variables = 0..;
    let term = |arg: &Argument| match arg {
        Argument::Out => var(variables.next().unwrap_or(ANONYMOUS)),
        Argument::In(value) => Value::clone(value),
    };
    literal(name, args.iter().map(term))
}

/// The solution of a query, if its predicate has one fact and no rules. That may be none.
#[inline(always)]
fn solve_in_place<const N: usize, const W: usize>(
    name: &Value,
    args: [Argument; N],
    cx: &Cx,
) -> Option<Option<[Value; W]>> {
    let beliefs = &cx.running().beliefs;
    let fact = sole_fact::<N>(&beliefs.tables[find(beliefs, name, N)?])?;
    if cx.prolog.uses_only_scryer {
        return None;
    }
    let (mut places, mut count) = ([0; W], 0);
    for (place, arg) in args.iter().enumerate() {
        match arg {
            Argument::Out if count < W => (places[count], count) = (place, count + 1),
            Argument::Out | Argument::In(Value::Var(ANONYMOUS)) => {}
            Argument::In(value) if identical(value, &fact[place]) => {}
            Argument::In(value) => return value.is_ground().then_some(None),
        }
    }
    let mut values = ManuallyDrop::new([const { Value::None }; W]);
    for (value, place) in values.iter_mut().zip(places) {
        let thawed = if let Value::Int(n) = fact[place] { n.into() } else { thaw(&fact[place]) };
        std::mem::forget(std::mem::replace(value, thawed));
    }
    Some(Some(ManuallyDrop::into_inner(values)))
}

#[inline(always)]
pub fn believes<const N: usize>(name: Value, args: [Argument; N], cx: &mut Cx) -> Result<bool> {
    first_fact::<N, 0>(name, args, cx).map(|(holds, [])| holds)
}

/// Whether the query holds, and the values of its first solution, which are `false` if not.
#[inline(always)]
pub fn first_fact<const N: usize, const W: usize>(
    name: Value,
    args: [Argument; N],
    cx: &mut Cx,
) -> Result<(bool, [Value; W])> {
    #[inline(never)]
    fn search<const W: usize>(query: Literal, cx: &mut Cx) -> Result<(bool, [Value; W])> {
        queries::ask_one(&query, cx)
    }
    match solve_in_place(&name, args, cx) {
        Some(Some(values)) => Ok((true, values)),
        Some(None) => Ok((false, [const { Value::False }; W])),
        None => search(query_of(name, &{ args }), cx),
    }
}

/// The solutions of a query in a context. Its first is always asked for.
///
/// Its fields are dropped by value, which lets it stay in registers.
pub struct Solutions<const W: usize> {
    only: ManuallyDrop<Option<[Value; W]>>,
    search: ManuallyDrop<Option<Box<queries::Solutions>>>,
}

#[inline(always)]
pub fn facts<const N: usize, const W: usize>(
    name: Value,
    args: [Argument; N],
    cx: &mut Cx,
) -> Solutions<W> {
    match solve_in_place(&name, args, cx) {
        Some(only) => Solutions::new(only, None),
        None => solutions(query_of(name, &{ args }), cx),
    }
}

/// As `facts`, for any query.
#[inline(always)]
pub fn solutions<const W: usize>(query: Literal, cx: &mut Cx) -> Solutions<W> {
    #[inline(never)]
    fn search(query: Literal, wanted: usize, cx: &mut Cx) -> Box<queries::Solutions> {
        Box::new(queries::Solutions::of(query, wanted, cx))
    }
    Solutions::new(None, Some(search(query, W, cx)))
}

/// What stands for a query on a side of an `or` that is not being tried.
#[inline(always)]
pub fn passed_through<const W: usize>() -> Solutions<W> {
    Solutions::new(Some([const { Value::False }; W]), None)
}

impl<const W: usize> Solutions<W> {
    #[inline(always)]
    fn new(only: Option<[Value; W]>, search: Option<Box<queries::Solutions>>) -> Self {
        Self { only: ManuallyDrop::new(only), search: ManuallyDrop::new(search) }
    }

    #[inline(always)]
    pub fn next(&mut self, cx: &mut Cx) -> Result<Option<[Value; W]>> {
        let Some(search) = self.search.as_deref_mut() else { return Ok(self.only.take()) };
        // They stay unassigned unless there is a solution.
        let mut values = ManuallyDrop::new([const { Value::Unassigned }; W]);
        Ok(search.fill(&mut *values, cx)?.then(|| ManuallyDrop::into_inner(values)))
    }
}

impl<const W: usize> Drop for Solutions<W> {
    #[inline(always)]
    fn drop(&mut self) {
        #[inline(never)]
        fn end(_: Box<queries::Solutions>) {}
        if let Some(search) = self.search.take() {
            end(search);
        }
    }
}
