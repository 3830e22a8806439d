//! The forms of built-ins that take keywords. The caller has computed any `key` for each item.

use std::cmp::Ordering;

use super::{Arguments, methods, optional, strings};
use crate::data::error::{Result, fail};
use crate::data::value::Value;
use crate::languages::bdi::Cx;

/// The values, then `sep` and `end`.
pub fn print_with(arguments: Arguments, cx: &mut Cx) -> Result<Value> {
    let (values, options) = arguments.split_at(arguments.len() - 2);
    let option = |position, default| optional(options, position).map_or(Ok(default), Value::to_str);
    cx.print(values, option(0, " ")?, option(1, "\n")?)
}

/// The template, the values, then a dict of the named values.
pub fn format_with(arguments: Arguments) -> Result<Value> {
    let last = arguments.len() - 1;
    strings::filled(&arguments[..last], Some(arguments[last]))
}

/// The items, their keys, and `reverse`.
pub fn sorted_by(arguments: Arguments) -> Result<Value> {
    sorted_items(arguments).map(Value::list)
}

/// As `sorted_by`, in place.
pub fn sort_by(arguments: Arguments) -> Result<Value> {
    methods::receiver_list(arguments, "sort")?.replace(sorted_items(arguments)?.into());
    Ok(Value::None)
}

fn sorted_items(arguments: Arguments) -> Result<Vec<Value>> {
    let (mut items, keys) = (arguments[0].items()?, arguments[1].items()?);
    let mut order: Vec<usize> = (0..keys.len().min(items.len())).collect();
    let earlier = if arguments[2].is_truthy() { Ordering::Greater } else { Ordering::Less };
    merge_sort(&mut order, &mut Vec::new(), &|a, b| Ok(keys[a].order(&keys[b])? == Some(earlier)))?;
    Ok(order.into_iter().map(|position| std::mem::take(&mut items[position])).collect())
}

/// A stable sort whose comparison may fail or be inconsistent, where `slice::sort_by` would panic.
fn merge_sort(
    order: &mut [usize],
    spare: &mut Vec<usize>,
    precedes: &impl Fn(usize, usize) -> Result<bool>,
) -> Result<()> {
    let middle = order.len() / 2;
    if middle == 0 {
        return Ok(());
    }
    merge_sort(&mut order[..middle], spare, precedes)?;
    merge_sort(&mut order[middle..], spare, precedes)?;
    if !precedes(order[middle], order[middle - 1])? {
        return Ok(());
    }
    order[..middle].clone_into(spare);
    let (mut filled, mut right) = (0, middle);
    for &left in spare.iter() {
        while right < order.len() && precedes(order[right], left)? {
            order[filled] = order[right];
            (filled, right) = (filled + 1, right + 1);
        }
        order[filled] = left;
        filled += 1;
    }
    Ok(())
}

/// The items, their keys, and any `default`.
pub fn min_by(arguments: Arguments) -> Result<Value> {
    extreme(arguments[0], arguments[1], arguments.get(2).copied(), Ordering::Less)
}

/// As `min_by`.
pub fn max_by(arguments: Arguments) -> Result<Value> {
    extreme(arguments[0], arguments[1], arguments.get(2).copied(), Ordering::Greater)
}

pub(super) fn extreme(
    items: &Value,
    keys: &Value,
    default: Option<&Value>,
    wanted: Ordering,
) -> Result<Value> {
    let mut pairs = items.clone().into_cursor()?.zip(keys.clone().into_cursor()?);
    let Some(first) = pairs.next() else {
        return default.cloned().map_or_else(
            || fail!("`{}` needs at least one item", if wanted.is_lt() { "min" } else { "max" }),
            Ok,
        );
    };
    pairs
        .try_fold(first, |best, next| {
            Ok(if next.1.order(&best.1)? == Some(wanted) { next } else { best })
        })
        .map(|(item, _)| item)
}
