//! The inlined part of arithmetic.

use std::hint::cold_path;

use bdi_syntax::ir::Arithmetic;

use super::int;
use super::{Operand, arithmetic, numbers};
use crate::data::error::Result;
use crate::data::value::Value;

/// Defines an operator from its meaning for small integers and for floats. `None` defers.
macro_rules! operators {
    ($($name:ident: $op:ident, $slow:ident, $ints:expr, $floats:expr;)*) => {$(
        #[inline(always)]
        pub fn $name(a: impl Operand, b: impl Operand) -> Result<Value> {
            if let (Some(x), Some(y)) = (a.int(), b.int()) && let Some(result) = $ints(x, y) {
                return Ok(Value::from(result));
            }
            cold_path();
            if a.int().and(b.int()).is_none()
                && let (Some(x), Some(y)) = (a.real(), b.real())
                && let Some::<f64>(result) = $floats(x, y)
            {
                return Ok(result.into());
            }
            arithmetic::$slow(Arithmetic::$op, a.value(), b.value())
        }
    )*};
}

fn defer(_: f64, _: f64) -> Option<f64> {
    None
}

operators! {
    add: Add, apply, int::add, |x, y| Some(x + y);
    add_in_place: Add, apply_in_place, int::add, |x, y| Some(x + y);
    subtract: Subtract, apply, int::subtract, |x, y| Some(x - y);
    multiply: Multiply, apply, int::multiply, |x, y| Some(x * y);
    multiply_in_place: Multiply, apply_in_place, int::multiply, |x, y| Some(x * y);
    floor_divide: FloorDivide, apply, int::floor_divide, defer;
    modulo: Modulo, apply, int::modulo, defer;
    power: Power, apply, int::power, defer;
    bit_and: BitAnd, apply, int::bit_and, defer;
    bit_or: BitOr, apply, int::bit_or, defer;
    bit_xor: BitXor, apply, int::bit_xor, defer;
    shift_left: ShiftLeft, apply, int::shift_left, defer;
    shift_right: ShiftRight, apply, int::shift_right, defer;
}

#[inline(always)]
pub fn divide(a: impl Operand, b: impl Operand) -> Result<f64> {
    match (a.real(), b.real()) {
        (Some(x), Some(y)) if y != 0.0 => Ok(x / y),
        _ => arithmetic::apply(Arithmetic::Divide, a.value(), b.value()).map(super::known_float),
    }
}

#[inline(always)]
pub fn negate(a: impl Operand) -> Result<Value> {
    match a.int().and_then(i64::checked_neg) {
        Some(negated) => Ok(negated.into()),
        None => a.with(numbers::negate),
    }
}

/// Unary `+`.
pub fn plus(a: impl Operand) -> Result<Value> {
    negate(negate(a)?)
}

/// `~`
pub fn invert(a: impl Operand) -> Result<Value> {
    a.with(|value| Ok((!value.to_big()?).into()))
}
