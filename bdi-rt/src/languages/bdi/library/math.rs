//! The library `math`.

use dashu_int::ops::{Gcd, SquareRoot, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::{Arguments, optional};
use crate::data::error::Result;
use crate::data::ops::numbers;
use crate::data::ops::numbers::{checked, rounded};
use crate::data::value::{Number, Value};
use crate::languages::bdi::ops;

#[inline(always)]
fn real(number: &Value) -> Result<f64> {
    if let Value::Float(x) = number { Ok(x.get()) } else { number.lend().to_float() }
}

macro_rules! of_floats {
    ($($name:ident($($position:literal),*) = $function:expr;)*) => {$(
        #[inline(always)]
        pub fn $name(arguments: Arguments) -> Result<f64> {
            let inputs = [$(real(arguments[$position])?),*];
            let result = $function($(inputs[$position]),*);
            if result.is_finite() { Ok(result) } else { checked(stringify!($name), &inputs, result) }
        }
    )*};
}

of_floats! {
    sqrt(0) = f64::sqrt;
    pow(0, 1) = f64::powf;
    fabs(0) = f64::abs;
    fmod(0, 1) = std::ops::Rem::rem;
    copysign(0, 1) = f64::copysign;
    exp(0) = f64::exp;
    sin(0) = f64::sin;
    cos(0) = f64::cos;
    tan(0) = f64::tan;
    asin(0) = f64::asin;
    acos(0) = f64::acos;
    atan(0) = f64::atan;
    atan2(0, 1) = f64::atan2;
    sinh(0) = f64::sinh;
    cosh(0) = f64::cosh;
    tanh(0) = f64::tanh;
    degrees(0) = f64::to_degrees;
    radians(0) = f64::to_radians;
}

pub fn potenciacao(arguments: Arguments) -> Result<Value> {
    ops::power(arguments[0], arguments[1])
}

pub fn multiply(arguments: Arguments) -> Result<Value> {
    ops::multiply(arguments[0], arguments[1])
}

pub fn floor(arguments: Arguments) -> Result<Value> {
    rounded(arguments[0], f64::floor)
}

pub fn ceil(arguments: Arguments) -> Result<Value> {
    rounded(arguments[0], f64::ceil)
}

pub fn trunc(arguments: Arguments) -> Result<Value> {
    rounded(arguments[0], f64::trunc)
}

/// Works for integers that no float can hold.
fn logarithm(value: &Value, log: fn(f64) -> f64) -> Result<f64> {
    let (x, shift) = match value.as_number() {
        Some(Number::Big(n)) if numbers::bits(n) > 1000 => {
            (Number::Big(&(n >> (numbers::bits(n) - 64))).to_float()?, numbers::bits(n) - 64)
        }
        _ => (value.to_float()?, 0),
    };
    checked("log", &[x], log(x) + shift as f64 * log(2.0))
}

pub fn log(arguments: Arguments) -> Result<f64> {
    let base = optional(arguments, 1).map_or(Ok(1.0), |base| logarithm(base, f64::ln));
    ops::divide(logarithm(arguments[0], f64::ln)?, base?)
}

pub fn log2(arguments: Arguments) -> Result<f64> {
    logarithm(arguments[0], f64::log2)
}

pub fn log10(arguments: Arguments) -> Result<f64> {
    logarithm(arguments[0], f64::log10)
}

pub fn hypot(arguments: Arguments) -> Result<f64> {
    arguments.iter().try_fold(0f64, |length, side| Ok(length.hypot(side.to_float()?)))
}

pub fn dist(arguments: Arguments) -> Result<f64> {
    let from = arguments[0].items()?;
    let to = ops::containers::exactly(arguments[1], from.len())?;
    from.iter()
        .zip(&to)
        .try_fold(0f64, |length, (a, b)| Ok(length.hypot(a.to_float()? - b.to_float()?)))
}

pub fn isnan(arguments: Arguments) -> Result<bool> {
    arguments[0].to_float().map(f64::is_nan)
}

pub fn isinf(arguments: Arguments) -> Result<bool> {
    arguments[0].to_float().map(f64::is_infinite)
}

pub fn isfinite(arguments: Arguments) -> Result<bool> {
    arguments[0].to_float().map(f64::is_finite)
}

pub fn isclose(arguments: Arguments) -> Result<bool> {
    let (a, b) = (arguments[0].to_float()?, arguments[1].to_float()?);
    Ok(a == b || (a - b).is_finite() && (a - b).abs() <= 1e-9 * a.abs().max(b.abs()))
}

fn fold_magnitudes(
    arguments: Arguments,
    start: UBig,
    join: fn(UBig, UBig) -> UBig,
) -> Result<Value> {
    let result = arguments
        .iter()
        .try_fold(start, |result, next| Ok(join(result, next.to_big()?.unsigned_abs())))?;
    Ok(IBig::from(result).into())
}

pub fn gcd(arguments: Arguments) -> Result<Value> {
    fold_magnitudes(arguments, UBig::ZERO, |a, b| if a.is_zero() { b } else { a.gcd(b) })
}

pub fn lcm(arguments: Arguments) -> Result<Value> {
    fold_magnitudes(
        arguments,
        UBig::ONE,
        |a, b| if a.is_zero() { a } else { &a / (&a).gcd(&b) * b },
    )
}

fn natural(value: &Value) -> Result<UBig> {
    UBig::try_from(value.to_big()?).map_err(|_| value.is_not("an integer that is not negative"))
}

pub fn isqrt(arguments: Arguments) -> Result<Value> {
    Ok(IBig::from(natural(arguments[0])?.sqrt()).into())
}

/// The product of `count` integers counting down from `highest`, in halves to keep it fast.
fn falling(highest: &UBig, count: &UBig) -> Result<IBig> {
    fn halves(highest: IBig, count: usize) -> IBig {
        match count {
            0 => IBig::ONE,
            1 => highest,
            _ => halves(&highest - count / 2, count - count / 2) * halves(highest, count / 2),
        }
    }
    let (highest, count) =
        (IBig::from(highest.clone()), usize::try_from(count).unwrap_or(usize::MAX));
    numbers::check_bits(count.checked_mul(numbers::bits(&highest)))?;
    Ok(halves(highest, count))
}

pub fn factorial(arguments: Arguments) -> Result<Value> {
    let n = natural(arguments[0])?;
    falling(&n, &n).map(Value::from)
}

pub fn comb(arguments: Arguments) -> Result<Value> {
    let (n, k) = (natural(arguments[0])?, natural(arguments[1])?);
    if k > n {
        return Ok(0.into());
    }
    let k = (&n - &k).min(k);
    Ok((falling(&n, &k)? / falling(&k, &k)?).into())
}

pub fn prod(arguments: Arguments) -> Result<Value> {
    ops::iterate(arguments[0])?.try_fold(1.into(), ops::multiply)
}
