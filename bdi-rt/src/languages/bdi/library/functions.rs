//! The functions that need no import.

use std::cmp::Ordering;

use dashu_int::fast_div::ConstDivisor;
use dashu_int::ops::UnsignedAbs;
use dashu_int::{IBig, UBig};

use super::{Arguments, keywords, optional};
use crate::data::error::{Result, fail};
use crate::data::limits;
use crate::data::ops::numbers;
use crate::data::ops::numbers::magnitude;
use crate::data::value::{Dict, Kind, List, Number, Repr, Value};
use crate::languages::bdi::ops::formatting;
use crate::languages::bdi::{Cx, ops};

pub use super::agents::{agents, kill, spawn, stop};

pub fn print(arguments: Arguments, cx: &mut Cx) -> Result<Value> {
    cx.print(arguments, " ", "\n")
}

#[inline(always)]
pub fn len(arguments: Arguments) -> Result<i64> {
    match arguments[0].as_list() {
        Some(list) => Ok(list.borrow().len() as i64),
        None => length(&arguments[0].lend()).map(|length| length as i64),
    }
}

fn length(value: &Value) -> Result<usize> {
    Ok(match (value.kind(), value.as_str()) {
        (Some(Kind::Dict(dict)), _) => dict.borrow().len(),
        (Some(Kind::Tuple(items)), _) => items.len(),
        (_, Some(_)) => crate::languages::bdi::characters::count(value),
        _ => value.items()?.len(),
    })
}

pub fn range(arguments: Arguments) -> Result<Value> {
    let range = match *arguments {
        [start, stop, step] => ops::range(start, stop, step),
        [start, stop] => ops::range(start, stop, 1),
        _ => ops::range(0, arguments[0], 1),
    }?;
    limits::values(range.left().try_into().ok())?;
    Ok(Value::list(List::Ints(range.collect())))
}

pub fn str(arguments: Arguments) -> Result<Value> {
    match arguments {
        [text] if text.as_str().is_some() => Ok((*text).clone()),
        _ => ops::concat(arguments),
    }
}

pub fn repr(arguments: Arguments) -> Result<Value> {
    let mut text = String::new();
    limits::append(&mut text, Repr(arguments[0])).map(|()| text.into())
}

pub fn format(arguments: Arguments) -> Result<Value> {
    formatting::format(arguments[0], optional(arguments, 1).map_or(Ok(""), Value::to_str)?)
        .map(Value::from)
}

pub fn int(arguments: Arguments) -> Result<Value> {
    let Some(&value) = arguments.first() else { return Ok(0.into()) };
    match (value.as_number(), optional(arguments, 1)) {
        (Some(Number::Float(x)), None) => numbers::whole(x.trunc()),
        (Some(Number::Int(n)), None) => Ok(n.into()),
        (Some(Number::Big(_)), None) => Ok(value.clone()),
        (_, base) => {
            let text = value.as_str().ok_or_else(|| value.is_not("a number or a string"))?;
            let base = base.map_or(Ok(10), Value::to_int)?;
            parse_integer(text, base)
                .map_or_else(|| fail!("{} is not an integer in base {base}", value.excerpt()), Ok)
        }
    }
}

/// Python allows an underscore between two digits.
fn without_underscores(text: &str) -> Option<String> {
    let joins_digits = |(at, _)| {
        text[..at].ends_with(char::is_alphanumeric)
            && text[at + 1..].starts_with(char::is_alphanumeric)
    };
    text.match_indices('_').all(joins_digits).then(|| text.trim().replace('_', ""))
}

fn parse_integer(text: &str, base: i64) -> Option<Value> {
    let text = without_underscores(text)?.to_lowercase();
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(&text);
    let (base, digits) = match (base, unsigned.split_at_checked(2)) {
        (0 | 16, Some(("0x", digits))) => (16, digits),
        (0 | 8, Some(("0o", digits))) => (8, digits),
        (0 | 2, Some(("0b", digits))) => (2, digits),
        (0, _) => (10, unsigned),
        (2..=36, _) => (base as u32, unsigned),
        _ => return None,
    };
    let magnitude =
        IBig::from(UBig::from_str_radix(digits, base).ok().filter(|_| !digits.starts_with('+'))?);
    Some(if text.starts_with('-') { -magnitude } else { magnitude }.into())
}

pub fn float(arguments: Arguments) -> Result<f64> {
    let Some(&value) = arguments.first() else { return Ok(0.0) };
    match value.as_str() {
        Some(text) => without_underscores(text)
            .and_then(|text| text.parse().ok())
            .map_or_else(|| fail!("{} is not a number", value.excerpt()), Ok),
        None => value.to_float(),
    }
}

pub fn bool(arguments: Arguments) -> Result<bool> {
    Ok(arguments.first().is_some_and(|value| value.is_truthy()))
}

fn items_if_given(arguments: Arguments) -> Result<Vec<Value>> {
    arguments.first().map_or(Ok(Vec::new()), |items| items.items())
}

pub fn list(arguments: Arguments) -> Result<Value> {
    match arguments.first().and_then(|items| items.as_list()) {
        Some(list) => Ok(Value::list(list.borrow().clone())),
        None => items_if_given(arguments).map(Value::list),
    }
}

pub fn tuple(arguments: Arguments) -> Result<Value> {
    items_if_given(arguments).map(Value::tuple)
}

pub fn dict(arguments: Arguments) -> Result<Value> {
    let dict = Value::from(Dict::default());
    arguments.iter().try_for_each(|pairs| super::methods::update(&[&dict, pairs]).map(drop))?;
    Ok(dict)
}

#[inline(always)]
pub fn abs(arguments: Arguments) -> Result<Value> {
    match arguments[0] {
        Value::Int(n) if *n != i64::MIN => Ok(n.abs().into()),
        Value::Float(x) => Ok(x.get().abs().into()),
        other => magnitude(&other.lend()),
    }
}

#[inline(always)]
pub fn min(arguments: Arguments) -> Result<Value> {
    extreme(arguments, Ordering::Less)
}

#[inline(always)]
pub fn max(arguments: Arguments) -> Result<Value> {
    extreme(arguments, Ordering::Greater)
}

#[inline(always)]
fn extreme(arguments: Arguments, wanted: Ordering) -> Result<Value> {
    let [a, b] = *arguments else { return extreme_of_all(arguments, wanted) };
    let is_second = if wanted.is_lt() { ops::less(b, a)? } else { ops::greater(b, a)? };
    Ok(if is_second { b.clone() } else { a.clone() })
}

fn extreme_of_all(arguments: Arguments, wanted: Ordering) -> Result<Value> {
    match *arguments {
        [items] => keywords::extreme(items, items, None, wanted),
        _ => extreme_of_all(&[&arguments.iter().copied().cloned().collect()], wanted),
    }
}

pub fn sum(arguments: Arguments) -> Result<Value> {
    ops::iterate(arguments[0])?
        .try_fold(optional(arguments, 1).cloned().unwrap_or(0.into()), ops::add)
}

pub fn round(arguments: Arguments) -> Result<Value> {
    let (value, digits) = (arguments[0], optional(arguments, 1).map(Value::to_int).transpose()?);
    match (value.as_number().ok_or_else(|| value.is_not("a number"))?, digits) {
        (Number::Float(x), None) => numbers::whole(x.round_ties_even()),
        (Number::Float(x), Some(digits)) if !x.is_finite() || digits > 330 => Ok(x.into()),
        // Formatting rounds the exact value of the float, which scaling by ten would not.
        (Number::Float(x), Some(digits @ 0..)) => {
            Ok(format!("{x:.*}", digits as usize).parse().unwrap_or(x).into())
        }
        (Number::Float(x), Some(digits)) => {
            let rounded = round_to_tens(numbers::whole(x.trunc())?.to_big()?, digits, x.fract());
            Ok(Number::Big(&rounded).to_float()?.copysign(x).into())
        }
        (_, Some(digits @ ..0)) => Ok(round_to_tens(value.to_big()?, digits, 0.0).into()),
        _ => int(&[value]),
    }
}

/// Rounds `whole + fraction` to a power of ten, with ties going to the even multiple.
fn round_to_tens(whole: IBig, digits: i64, fraction: f64) -> IBig {
    let unit = IBig::from(10).pow((digits.unsigned_abs() as usize).min(numbers::bits(&whole) + 1));
    let (quotient, remainder) = numbers::floored(&whole, &unit);
    let is_odd = &quotient % 2 != 0;
    let side = (remainder * IBig::from(2))
        .cmp(&unit)
        .then(fraction.partial_cmp(&0.0).unwrap_or(Ordering::Equal));
    (quotient + IBig::from(side.is_gt() || side.is_eq() && is_odd)) * unit
}

pub fn pow(arguments: Arguments) -> Result<Value> {
    let Some(modulus) = optional(arguments, 2) else {
        return ops::power(arguments[0], arguments[1]);
    };
    let (base, exponent, modulus) =
        (arguments[0].to_big()?, arguments[1].to_big()?, modulus.to_big()?);
    if modulus.is_zero() {
        return Err(numbers::division_by_zero());
    }
    let ring = ConstDivisor::new((&modulus).unsigned_abs());
    let base =
        if exponent < IBig::ZERO { ring.reduce(base).inv() } else { Some(ring.reduce(base)) };
    let Some(base) = base else { return fail!("the base has no inverse for this modulus") };
    Ok(numbers::floored(&base.pow(&exponent.unsigned_abs()).residue().into(), &modulus).1.into())
}

pub fn divmod(arguments: Arguments) -> Result<Value> {
    Ok(Value::tuple([
        ops::floor_divide(arguments[0], arguments[1])?,
        ops::modulo(arguments[0], arguments[1])?,
    ]))
}

pub(super) fn only_character(value: &Value) -> Result<char> {
    value.as_str().and_then(|text| text.parse().ok()).ok_or_else(|| value.is_not("one character"))
}

pub fn ord(arguments: Arguments) -> Result<i64> {
    only_character(arguments[0]).map(|character| u32::from(character).into())
}

pub fn sorted(arguments: Arguments) -> Result<Value> {
    keywords::sorted_by(&[arguments[0], arguments[0], &Value::False])
}

pub fn reversed(arguments: Arguments) -> Result<Value> {
    Ok(arguments[0].items()?.into_iter().rev().collect())
}

pub fn enumerate(arguments: Arguments) -> Result<Value> {
    let start = optional(arguments, 1).cloned().unwrap_or(0.into());
    (0..)
        .zip(ops::iterate(arguments[0])?)
        .map(|(position, item)| Ok(Value::tuple([ops::add(&start, position)?, item])))
        .collect()
}

pub fn zip(arguments: Arguments) -> Result<Value> {
    let columns = arguments.iter().map(|items| items.items()).collect::<Result<Vec<_>>>()?;
    let rows = columns.iter().map(Vec::len).min().unwrap_or(0);
    Ok((0..rows)
        .map(|row| Value::tuple(columns.iter().map(|column| column[row].clone())))
        .collect())
}

pub fn any(arguments: Arguments) -> Result<bool> {
    Ok(ops::iterate(arguments[0])?.any(ops::truthy))
}

pub fn all(arguments: Arguments) -> Result<bool> {
    Ok(ops::iterate(arguments[0])?.all(ops::truthy))
}

pub fn chr(arguments: Arguments) -> Result<Value> {
    formatting::character(arguments[0])
}
