//! Arithmetic on numbers of every size, with Python's rounding and errors.

use bdi_syntax::ir::Arithmetic;
use bdi_syntax::ir::Arithmetic::*;
use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivRem, UnsignedAbs};

use crate::data::error::{Error, Result, fail};
use crate::data::limits::INTEGER_BITS;
use crate::data::value::{Number, Value};

#[cold]
pub fn division_by_zero() -> Error {
    Error::new("division by zero")
}

#[inline(always)]
pub fn floor_divide(a: i64, b: i64) -> Option<i64> {
    let (quotient, remainder) = (a.checked_div(b)?, a.checked_rem(b)?);
    Some(quotient - i64::from(remainder != 0 && (remainder < 0) != (b < 0)))
}

#[inline(always)]
pub fn modulo(a: i64, b: i64) -> Option<i64> {
    let remainder = a.checked_rem(b)?;
    Some(if remainder != 0 && (remainder < 0) != (b < 0) { remainder + b } else { remainder })
}

pub fn negate(value: &Value) -> Result<Value> {
    match value.as_number() {
        Some(Number::Float(x)) => Ok((-x).into()),
        Some(_) => Ok((-value.to_big()?).into()),
        None => Err(value.is_not("a number")),
    }
}

/// `None` if the operator is not for these kinds of number.
pub fn apply(op: Arithmetic, a: Number, b: Number) -> Option<Result<Value>> {
    match (a.to_big(), b.to_big()) {
        (Some(a), Some(b)) => Some(integers(op, a, b)),
        _ if matches!(op, BitAnd | BitOr | BitXor | ShiftLeft | ShiftRight) => None,
        _ => Some(a.to_float().and_then(|a| floats(op, a, b.to_float()?)).map(Value::from)),
    }
}

pub fn bits(n: &IBig) -> usize {
    n.unsigned_abs().bit_len()
}

/// Checks the size of an integer before it is computed. `None` is a size that overflowed.
pub fn check_bits(bits: Option<usize>) -> Result<()> {
    match bits {
        Some(0..=INTEGER_BITS) => Ok(()),
        _ => fail!("the result is over the limit of {INTEGER_BITS} bits for an integer"),
    }
}

pub fn floored(a: &IBig, b: &IBig) -> (IBig, IBig) {
    let (quotient, remainder) = a.div_rem(b);
    match !remainder.is_zero() && remainder.sign() != b.sign() {
        true => (quotient - 1, remainder + b),
        false => (quotient, remainder),
    }
}

fn integers(op: Arithmetic, a: IBig, b: IBig) -> Result<Value> {
    let count = usize::try_from(&b).ok();
    let result = match op {
        Divide | FloorDivide | Modulo if b.is_zero() => return Err(division_by_zero()),
        Power if b < IBig::ZERO => {
            return floats(Power, Number::Big(&a).to_float()?, Number::Big(&b).to_float()?)
                .map(Value::from);
        }
        ShiftLeft | ShiftRight if b < IBig::ZERO => return fail!("a shift can't be negative"),
        Divide => return ratio(&a, &b).map(Value::from),
        Add => a + b,
        Subtract => a - b,
        Multiply => check_bits(Some(bits(&a) + bits(&b))).map(|()| a * b)?,
        FloorDivide => floored(&a, &b).0,
        Modulo => floored(&a, &b).1,
        Power if bits(&a) <= 1 => a.pow(if b.is_zero() { 0 } else { 2 + usize::from(b.bit(0)) }),
        Power => check_bits(count.and_then(|count| count.checked_mul(bits(&a) - 1)))
            .map(|()| a.pow(count.unwrap_or_default()))?,
        BitAnd => a & b,
        BitOr => a | b,
        BitXor => a ^ b,
        ShiftLeft if a.is_zero() => a,
        ShiftLeft => check_bits(count.and_then(|count| count.checked_add(bits(&a))))
            .map(|()| a << count.unwrap_or_default())?,
        ShiftRight => floored(&a, &(IBig::ONE << count.unwrap_or(usize::MAX).min(bits(&a)))).0,
    };
    Ok(result.into())
}

/// The nearest float to `a / b`, even where neither fits a float.
fn ratio(a: &IBig, b: &IBig) -> Result<f64> {
    let shift = 66 + bits(b) as i64 - bits(a) as i64;
    let (quotient, remainder) = (a.unsigned_abs() << shift.max(0) as usize)
        .div_rem(b.unsigned_abs() << (-shift).max(0) as usize);
    // The lowest bit records what the division dropped, so that the one rounding is right.
    let magnitude = (quotient | u8::from(!remainder.is_zero())).to_f64().value();
    let half = (-shift / 2).clamp(-1000, 1000) as i32;
    let magnitude = magnitude
        * 2f64.powi(half)
        * 2f64.powi((-shift - i64::from(half)).clamp(-1000, 1000) as i32);
    match magnitude.is_finite() {
        true => Ok(if a.sign() == b.sign() { magnitude } else { -magnitude }),
        false => fail!("the quotient is too large for a float"),
    }
}

pub fn floats(op: Arithmetic, a: f64, b: f64) -> Result<f64> {
    Ok(match op {
        Divide | FloorDivide | Modulo if b == 0.0 => return Err(division_by_zero()),
        Power if a == 0.0 && b < 0.0 && b.is_finite() => return Err(division_by_zero()),
        Add => a + b,
        Subtract => a - b,
        Multiply => a * b,
        Divide => a / b,
        FloorDivide | Modulo => {
            let remainder = a % b;
            let wraps = remainder != 0.0 && (remainder < 0.0) != (b < 0.0);
            match (op, remainder, ((a - remainder) / b - f64::from(wraps)).round()) {
                (Modulo, 0.0, _) => 0f64.copysign(b),
                (Modulo, ..) => remainder + if wraps { b } else { 0.0 },
                (_, _, 0.0) => 0f64.copysign(a / b),
                (_, _, quotient) => quotient,
            }
        }
        _ => match a.powf(b) {
            result if result.is_finite() || !a.is_finite() || !b.is_finite() => result,
            result if result.is_nan() => return fail!("a negative number has no fractional power"),
            _ => return fail!("the power is too large for a float"),
        },
    })
}

/// The integer that a whole float stands for.
pub fn whole(x: f64) -> Result<Value> {
    match IBig::try_from(x) {
        _ if x.abs() < 9e18 => Ok(Value::Int(x as i64)),
        Ok(n) => Ok(n.into()),
        Err(_) => fail!("{} is no integer", Value::from(x)),
    }
}

/// Python refuses what C answers with an infinity or a NaN.
#[inline]
pub fn checked(name: &str, inputs: &[f64], result: f64) -> Result<f64> {
    let is_new = if result.is_nan() {
        !inputs.iter().any(|x| x.is_nan())
    } else {
        result.is_infinite() && inputs.iter().all(|x| x.is_finite())
    };
    if is_new {
        fail!("`math.{name}` has no finite value at {}", Value::from(inputs[0]))
    } else {
        Ok(result)
    }
}

#[inline]
pub fn rounded(value: &Value, round: fn(f64) -> f64) -> Result<Value> {
    match value.as_number() {
        Some(Number::Float(x)) => whole(round(x)),
        Some(Number::Int(n)) => Ok(n.into()),
        Some(_) => Ok(value.clone()),
        None => Err(value.is_not("a number")),
    }
}

pub fn magnitude(value: &Value) -> Result<Value> {
    let number =
        value.as_number().and_then(Number::to_big).ok_or_else(|| value.is_not("a number"))?;
    Ok(IBig::from(number.unsigned_abs()).into())
}
