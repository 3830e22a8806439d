//! Matches patterns against ground terms, which needs no search.
//!
//! `slots` holds the value of each numbered variable, or `Unassigned` while it has none.

use smallvec::{SmallVec, smallvec};

use crate::data::limits::deeper;
use crate::data::term::{Literal, Notes, identical};
use crate::data::value::Value;

pub type Slots = SmallVec<[Value; 4]>;

#[inline]
pub fn empty_slots(count: usize) -> Slots {
    smallvec![Value::Unassigned; count]
}

/// A variable that has no slot matches anything.
#[inline(always)]
pub fn matches(pattern: &Value, ground: &Value, slots: &mut [Value]) -> bool {
    match pattern {
        Value::Var(number) => match slots.get_mut(*number) {
            Some(slot @ Value::Unassigned) => {
                *slot = ground.clone();
                true
            }
            slot => slot.is_none_or(|held| identical(held, ground)),
        },
        _ if pattern.is_ground() => identical(pattern, ground),
        _ => matches_inside(pattern, ground, slots),
    }
}

#[inline(never)]
fn matches_inside(pattern: &Value, ground: &Value, slots: &mut [Value]) -> bool {
    let Some((pattern, ground)) = pattern.as_compound().zip(ground.as_compound()) else {
        return false;
    };
    pattern.has_functor_of(ground) && deeper(|| all_match(&pattern.args, &ground.args, slots))
}

#[inline]
pub fn all_match(patterns: &[Value], grounds: &[Value], slots: &mut [Value]) -> bool {
    patterns.len() == grounds.len()
        && patterns.iter().zip(grounds).all(|(pattern, ground)| matches(pattern, ground, slots))
}

/// As `all_match`, for a row whose ground arguments a scan has compared already.
#[inline]
pub fn binds(patterns: &[Value], row: &[Value], slots: &mut [Value]) -> bool {
    patterns
        .iter()
        .zip(row)
        .all(|(pattern, ground)| pattern.is_ground() || matches(pattern, ground, slots))
}

/// Offers `accept` each way in which the wanted annotations are among those held, until it takes one.
pub fn each_subset(
    wanted: &Value,
    held: &Value,
    slots: &[Value],
    accept: &mut dyn FnMut(&[Value]) -> bool,
) -> bool {
    let Some((first, rest)) = wanted.as_cell() else { return accept(slots) };
    held.cell_items().any(|note| {
        let mut slots = Slots::from(slots);
        matches(first, note, &mut slots) && each_subset(rest, held, &slots, accept)
    })
}

/// Whether a pattern matches these arguments and annotations. The name is not compared.
#[inline]
pub fn selects(
    pattern: &Literal,
    variables: usize,
    args: &[Value],
    notes: impl FnOnce() -> Notes,
) -> bool {
    let mut slots = empty_slots(variables);
    all_match(&pattern.args, args, &mut slots)
        && (pattern.notes.is_empty()
            || each_subset(&pattern.notes.0, &notes().to_list(), &slots, &mut |_| true))
}
