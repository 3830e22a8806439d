//! Queries, with their values as an array that generated code takes apart.
//!
//! Only `.bdi` asks for annotations. Where a table has no rules they are matched here, row by row,
//! which is far quicker than a search.

use super::Cx;
use crate::data::error::{Result, fail};
use crate::data::limits::SEARCH_CELLS;
use crate::data::term::{ANONYMOUS, Literal, NIL, cells, compound, thaw, var};
use crate::data::value::Value;
use crate::logic::beliefs::matching::{self, Slots, empty_slots};
use crate::logic::beliefs::{END, Scan};
use crate::logic::query;
use crate::text;

/// A scan of the facts for a query with annotations.
pub(crate) struct Rows {
    table: usize,
    scan: Scan,
    slots: Slots,
}

impl Rows {
    #[inline]
    fn of(query: &Literal, wanted: usize, cx: &mut Cx) -> Option<Self> {
        if query.notes.is_empty() || cx.prolog.uses_only_scryer {
            return None;
        }
        let beliefs = &mut cx.agent_mut().beliefs;
        let table = beliefs.find(&query.name, query.args.len())?;
        let (facts, slots) = (&mut beliefs.tables[table], query.variable_count().max(wanted));
        facts.rules().is_empty().then(|| Self {
            table,
            scan: facts.scan_noted(&query.args, &query.notes.0),
            slots: empty_slots(slots),
        })
    }

    /// Offers each solution in the next row, and tells whether one was taken. `None` after the last.
    fn offer(
        &mut self,
        query: &Literal,
        cx: &Cx,
        accept: &mut dyn FnMut(&[Value]) -> bool,
    ) -> Option<bool> {
        let row = Some(self.scan.row).filter(|&row| row != END)?;
        let facts = &cx.agent().beliefs.tables[self.table];
        self.scan = facts.advance(self.scan, &query.args);
        self.slots.iter_mut().for_each(|slot| *slot = Value::Unassigned);
        let held = facts.notes(row).to_list();
        Some(
            matching::binds(&query.args, facts.args(row), &mut self.slots)
                && matching::each_subset(&query.notes.0, &held, &self.slots, accept),
        )
    }
}

/// The solutions of a query, found one at a time.
pub(crate) enum Solutions {
    /// With those of the last row that are still to be given, the next last.
    Annotated(Literal, Rows, Vec<Slots>),
    General(query::Solutions),
}

impl Solutions {
    #[inline]
    pub fn of(query: Literal, wanted: usize, cx: &mut Cx) -> Self {
        match Rows::of(&query, wanted, cx) {
            Some(rows) => Self::Annotated(query, rows, Vec::new()),
            None => Self::General(query::solutions(query)),
        }
    }

    /// Fills `values`, which come unassigned, and stay so if there is no solution.
    #[inline(never)]
    pub fn fill(&mut self, values: &mut [Value], cx: &mut Cx) -> Result<bool> {
        let (query, rows, found) = match self {
            Self::General(solutions) => {
                return solutions.fill(values, cx).inspect_err(|_| values.fill(Value::Unassigned));
            }
            Self::Annotated(query, rows, found) => (query, rows, found),
        };
        while found.is_empty() {
            let mut keep = |slots: &[Value]| {
                found.push(Slots::from(slots));
                false
            };
            if rows.offer(query, cx, &mut keep).is_none() {
                return Ok(false);
            }
            found.reverse();
        }
        Ok(found.pop().is_some_and(|slots| give(&slots, values)))
    }
}

fn give(slots: &[Value], values: &mut [Value]) -> bool {
    values.iter_mut().zip(slots).for_each(|(value, slot)| *value = thaw(slot));
    true
}

/// Fills `values`, which come unassigned, from the first solution.
#[inline]
pub(super) fn first(query: &Literal, values: &mut [Value], cx: &mut Cx) -> Result<bool> {
    let Some(mut rows) = Rows::of(query, values.len(), cx) else {
        return query::first(query, values, cx);
    };
    let mut offers = std::iter::from_fn(|| rows.offer(query, cx, &mut |slots| give(slots, values)));
    Ok(offers.any(|is_taken| is_taken))
}

#[inline(never)]
pub fn holds(query: &Literal, cx: &mut Cx) -> Result<bool> {
    first(query, &mut [], cx)
}

/// Whether the query holds, and the values of its first solution, which are `false` if not.
#[inline]
pub fn ask_one<const N: usize>(query: &Literal, cx: &mut Cx) -> Result<(bool, [Value; N])> {
    #[inline(never)]
    fn fill(query: &Literal, values: &mut [Value], cx: &mut Cx) -> Result<bool> {
        first(query, values, cx)
    }
    let mut values = [const { Value::Unassigned }; N];
    Ok(if fill(query, &mut values, cx)? {
        (true, values.each_mut().map(Value::take))
    } else {
        (false, [const { Value::False }; N])
    })
}

pub fn ask_all(query: &Literal, wanted: usize, cx: &mut Cx) -> Result<Value> {
    let Some(mut rows) = Rows::of(query, wanted, cx) else {
        return every_fact(query, wanted, cx).map_or_else(|| query::ask_all(query, wanted, cx), Ok);
    };
    let mut all = Vec::new();
    let mut keep = |slots: &[Value]| {
        all.push(match &slots[..wanted] {
            [only] => thaw(only),
            row => row.iter().map(thaw).collect(),
        });
        all.len() * wanted > SEARCH_CELLS
    };
    while let Some(is_too_many) = rows.offer(query, cx, &mut keep) {
        if is_too_many {
            return fail!("`{query}` has more solutions than the limit of {}", all.len() - 1);
        }
        cx.check()?;
    }
    Ok(if all.is_empty() { Value::False } else { Value::list(all) })
}

/// As `ask_all`, where the query has only ground arguments and variables that stand once, and only facts answer it.
fn every_fact(query: &Literal, wanted: usize, cx: &mut Cx) -> Option<Value> {
    let (mut places, mut is_open) = (smallvec::SmallVec::<[usize; 8]>::new(), true);
    for (place, arg) in query.args.iter().enumerate() {
        match *arg {
            Value::Var(ANONYMOUS) => {}
            Value::Var(number) if number == places.len() => places.push(place),
            _ if arg.is_ground() => is_open = false,
            _ => return None,
        }
    }
    if places.len() != wanted || !query.notes.is_empty() || cx.prolog.uses_only_scryer {
        return None;
    }
    let beliefs = &mut cx.agent_mut().beliefs;
    let table = beliefs.find(&query.name, query.args.len())?;
    let table = &mut beliefs.tables[table];
    if !table.rules().is_empty() || table.row_count() as usize * wanted >= SEARCH_CELLS {
        return None;
    }
    let solution = |args: &[Value]| match *places {
        [only] => thaw(&args[only]),
        _ => Value::list(places.iter().map(|&place| thaw(&args[place])).collect::<Vec<_>>()),
    };
    let mut all = Vec::new();
    if is_open && table.row_count() as usize == table.len() {
        all.extend((0..table.row_count()).map(|row| solution(table.args(row))));
    } else {
        let mut scan = table.scan(&query.args);
        while scan.row != END {
            all.push(solution(table.args(scan.row)));
            scan = table.advance(scan, &query.args);
        }
    }
    Some(if all.is_empty() { Value::False } else { Value::list(all) })
}

/// The ways in which the annotations that a trigger names are among the event's.
pub(crate) fn annotation_solutions(event: &Literal, wanted: &Value, count: usize) -> Vec<Slots> {
    let mut found = Vec::new();
    matching::each_subset(
        wanted,
        &event.notes.to_list(),
        &empty_slots(count.max(wanted.variable_count())),
        &mut |slots| {
            found.push(slots[..count].iter().map(thaw).collect());
            false
        },
    );
    found
}

pub fn annotations<const N: usize>(
    event: &Literal,
    wanted: Value,
) -> impl Iterator<Item = [Value; N]> + use<N> {
    annotation_solutions(event, &wanted, N)
        .into_iter()
        .filter_map(|slots| slots.as_slice().as_array().cloned())
}

/// As `annotations`, for a trigger that names only `source(X)`.
#[inline]
pub fn sources(event: &Literal) -> impl Iterator<Item = [Value; 1]> + use<> {
    #[inline(never)]
    fn listed(event: &Literal) -> Vec<[Value; 1]> {
        annotations(event, cells([compound(text!("source"), [var(0)])], NIL)).collect()
    }
    let only = event.notes.0.as_str().map(|_| [event.notes.0.clone()]);
    let others = if only.is_some() { Vec::new() } else { listed(event) };
    only.into_iter().chain(others)
}
