//! The queries that give their values as an array, which generated code takes apart.

use crate::data::error::Result;
use crate::data::term::{Literal, NIL, cells, compound, thaw, var};
use crate::data::value::Value;
use crate::logic::beliefs::matching;
use crate::logic::beliefs::matching::{Slots, empty_slots};
use crate::logic::query::first;
use crate::logic::reasoner::Reasoner;
use crate::text;

/// Whether the query holds, and the values of its first solution, which are `false` if not.
#[inline(always)]
pub(super) fn ask_one<const N: usize>(
    query: &Literal,
    cx: &mut impl Reasoner,
) -> Result<(bool, [Value; N])> {
    let mut values = [const { Value::Unassigned }; N];
    Ok(if first(query, &mut values, cx)? {
        (true, values.each_mut().map(Value::take))
    } else {
        (false, [const { Value::False }; N])
    })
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
