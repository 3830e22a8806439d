//! The comparison operators, `in` and `is`.

use std::cmp::Ordering;

use super::Operand;
use crate::data::error::Result;
use crate::data::value::{Kind, Value};

macro_rules! orderings {
    ($($name:ident: $operator:tt, $test:ident;)*) => {$(
        #[inline(always)]
        pub fn $name(a: impl Operand, b: impl Operand) -> Result<bool> {
            if let (Some(x), Some(y)) = (a.int(), b.int()) {
                return Ok(x $operator y);
            }
            std::hint::cold_path();
            if let (Some(x), Some(y)) = (a.real(), b.real()) {
                Ok(x $operator y)
            } else {
                Ok(order(a.value(), b.value())?.is_some_and(Ordering::$test))
            }
        }
    )*};
}

orderings! {
    less: <, is_lt;
    less_or_equal: <=, is_le;
    greater: >, is_gt;
    greater_or_equal: >=, is_ge;
}

#[inline(never)]
fn order(a: Value, b: Value) -> Result<Option<Ordering>> {
    a.order(&b)
}

#[inline(always)]
pub fn equal(a: impl Operand, b: impl Operand) -> Result<bool> {
    #[inline(never)]
    fn other(a: Value, b: Value) -> Result<bool> {
        a.equals(&b)
    }
    match (a.int(), b.int()) {
        (Some(x), Some(y)) => Ok(x == y),
        _ => other(a.value(), b.value()),
    }
}

#[inline(always)]
pub fn not_equal(a: impl Operand, b: impl Operand) -> Result<bool> {
    equal(a, b).map(|equal| !equal)
}

/// Lists and dicts are the same only as objects; other values, if they are the same term.
#[inline]
pub fn is(a: impl Operand, b: impl Operand) -> bool {
    a.with(|a| b.with(|b| a.type_name() == b.type_name() && crate::data::term::identical(a, b)))
}

#[inline]
pub fn is_in(item: impl Operand, container: impl Operand) -> Result<bool> {
    item.with(|item| container.with(|container| contains(container, item)))
}

fn contains(container: &Value, item: &Value) -> Result<bool> {
    match container.kind() {
        Some(Kind::Dict(dict)) => Ok(dict.borrow().get(item)?.is_some()),
        _ if let Some(text) = container.as_str() => Ok(text.contains(item.to_str()?)),
        _ => Ok(position(container.clone().into_cursor()?, item)?.is_some()),
    }
}

/// Where the first item that equals `wanted` is.
pub(crate) fn position(
    items: impl Iterator<Item = Value>,
    wanted: &Value,
) -> Result<Option<usize>> {
    for (position, item) in items.enumerate() {
        if item.equals(wanted)? {
            return Ok(Some(position));
        }
    }
    Ok(None)
}
