//! The comparison operators.

use std::cmp::Ordering;

use super::Operand;
use crate::data::error::Result;
use crate::data::value::Value;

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
