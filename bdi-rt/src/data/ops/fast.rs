//! The inlined part of arithmetic.

use bdi_syntax::ir::Arithmetic;

use super::{Operand, int, numbers};
use crate::data::error::Result;
use crate::data::value::Value;

/// `None` if the result is no small integer.
#[inline(always)]
pub(crate) fn on_integers(op: Arithmetic, x: i64, y: i64) -> Option<i64> {
    match op {
        Arithmetic::Add => int::add(x, y),
        Arithmetic::Subtract => int::subtract(x, y),
        Arithmetic::Multiply => int::multiply(x, y),
        Arithmetic::Divide => None,
        Arithmetic::FloorDivide => int::floor_divide(x, y),
        Arithmetic::Modulo => int::modulo(x, y),
        Arithmetic::Power => int::power(x, y),
        Arithmetic::BitAnd => int::bit_and(x, y),
        Arithmetic::BitOr => int::bit_or(x, y),
        Arithmetic::BitXor => int::bit_xor(x, y),
        Arithmetic::ShiftLeft => int::shift_left(x, y),
        Arithmetic::ShiftRight => int::shift_right(x, y),
    }
}

/// `None` for an operator that can fail on floats.
#[inline(always)]
pub(crate) fn on_floats(op: Arithmetic, x: f64, y: f64) -> Option<f64> {
    match op {
        Arithmetic::Add => Some(x + y),
        Arithmetic::Subtract => Some(x - y),
        Arithmetic::Multiply => Some(x * y),
        _ => None,
    }
}

/// Defines operators that do small integers and floats in line, and leave the rest to `$slow`.
macro_rules! operators {
    ($slow:ident: $($name:ident: $op:ident),*) => {$(
        #[inline(always)]
        pub fn $name<A: Operand, B: Operand>(a: A, b: B) -> Result<Value> {
            use $crate::data::ops::{on_floats, on_integers};
            if let (Some(x), Some(y)) = (a.int(), b.int())
                && let Some(result) = on_integers(Arithmetic::$op, x, y)
            {
                return Ok(Value::from(result));
            }
            if !(A::IS_FLOAT || B::IS_FLOAT) {
                std::hint::cold_path();
            }
            if a.int().and(b.int()).is_none()
                && let (Some(x), Some(y)) = (a.real(), b.real())
                && let Some(result) = on_floats(Arithmetic::$op, x, y)
            {
                return Ok(result.into());
            }
            $slow(Arithmetic::$op, a.value(), b.value())
        }
    )*};
}
pub(crate) use operators;

operators! {
    on_numbers:
    add: Add, subtract: Subtract, multiply: Multiply, divide: Divide, floor_divide: FloorDivide,
    modulo: Modulo, power: Power, shift_left: ShiftLeft, shift_right: ShiftRight
}

#[inline(never)]
fn on_numbers(op: Arithmetic, a: Value, b: Value) -> Result<Value> {
    let result = a.as_number().zip(b.as_number()).and_then(|(a, b)| numbers::apply(op, a, b));
    result.unwrap_or_else(|| {
        let odd = if matches!(a, Value::Float(_)) || a.as_number().is_none() { a } else { b };
        Err(odd.is_not(if odd.as_number().is_some() { "an integer" } else { "a number" }))
    })
}

#[inline(always)]
pub fn negate(a: impl Operand) -> Result<Value> {
    match a.int().and_then(i64::checked_neg) {
        Some(negated) => Ok(negated.into()),
        None => a.with(numbers::negate),
    }
}
