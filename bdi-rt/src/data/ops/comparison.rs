//! The comparison operators.

use std::cmp::Ordering;

use super::Operand;
use crate::data::error::Result;
use crate::data::value::Lent;

macro_rules! orderings {
    ($($name:ident: $operator:tt, $test:ident;)*) => {$(
        #[inline(always)]
        pub fn $name<A: Operand, B: Operand>(a: A, b: B) -> Result<bool> {
            if let (Some(x), Some(y)) = (a.int(), b.int()) {
                return Ok(x $operator y);
            }
            if (A::IS_FLOAT || B::IS_FLOAT) && let (Some(x), Some(y)) = (a.real(), b.real()) {
                return Ok(x $operator y);
            }
            std::hint::cold_path();
            if let (Some(x), Some(y)) = (a.float(), b.float()) {
                return Ok(x $operator y);
            }
            Ok(a.with(|a| b.with(|b| order(a.lend(), b.lend())))?.is_some_and(Ordering::$test))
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
fn order(a: Lent, b: Lent) -> Result<Option<Ordering>> {
    #[inline(never)]
    fn other(a: Lent, b: Lent) -> Result<Option<Ordering>> {
        a.order(&b)
    }
    match a.order_by_ints(&b) {
        Some(order) => Ok(Some(order)),
        None => other(a, b),
    }
}

#[inline(always)]
pub fn equal(a: impl Operand, b: impl Operand) -> Result<bool> {
    #[inline(never)]
    fn other(a: Lent, b: Lent) -> Result<bool> {
        a.equals(&b)
    }
    match (a.int(), b.int()) {
        (Some(x), Some(y)) => Ok(x == y),
        _ => a.with(|a| b.with(|b| other(a.lend(), b.lend()))),
    }
}

#[inline(always)]
pub fn not_equal(a: impl Operand, b: impl Operand) -> Result<bool> {
    equal(a, b).map(|equal| !equal)
}
