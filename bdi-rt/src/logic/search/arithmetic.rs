//! Prolog's arithmetic, where it is plain. The rest, odd cases included, is left to Scryer.

use std::f64::consts;

use dashu_int::IBig;
use dashu_int::ops::Gcd;

use super::{Search, needs_scryer};
use crate::data::error::{Result, fail};
use crate::data::limits::deeper;
use crate::data::ops;
use crate::data::ops::{Operand, numbers};
use crate::data::value::{Kind, Value};

/// The arithmetic of a language whose numbers are not Prolog's.
#[derive(Debug)]
pub struct Arithmetic {
    pub(crate) evaluate: fn(&Search, &Value) -> Result<Value>,
    /// The same in Prolog, for Scryer.
    #[cfg(feature = "scryer")]
    pub(crate) clauses: &'static str,
}

#[inline]
pub(crate) fn is_number(term: &Value) -> bool {
    matches!(term, Value::Int(_) | Value::Float(_)) || matches!(term.kind(), Some(Kind::Big(_)))
}

/// Prolog has no infinity: it is an error there.
#[inline(always)]
fn finite(result: Value) -> Result<Value> {
    match result {
        Value::Float(x) if !x.get().is_finite() => fail!("the result is too large for a float"),
        _ => Ok(result),
    }
}

#[inline(always)]
pub fn add(a: impl Operand, b: impl Operand) -> Result<Value> {
    finite(ops::add(a, b)?)
}

#[inline(always)]
pub fn subtract(a: impl Operand, b: impl Operand) -> Result<Value> {
    finite(ops::subtract(a, b)?)
}

#[inline(always)]
pub fn multiply(a: impl Operand, b: impl Operand) -> Result<Value> {
    finite(ops::multiply(a, b)?)
}

pub fn divide(a: impl Operand, b: impl Operand) -> Result<Value> {
    finite(ops::divide(a.with(Value::to_float)?, b.with(Value::to_float)?)?)
}

#[inline(always)]
pub fn modulo(a: impl Operand, b: impl Operand) -> Result<Value> {
    ops::modulo(integer(a.value())?, integer(b.value())?)
}

#[inline(always)]
fn integer(number: Value) -> Result<Value> {
    if matches!(number, Value::Float(_)) { Err(number.is_not("an integer")) } else { Ok(number) }
}

impl Search {
    #[inline(always)]
    pub fn evaluate(&self, expression: &Value) -> Result<Value> {
        match self.walk(expression) {
            Value::Int(n) => Ok(Value::Int(*n)),
            _ => self.evaluate_other(expression),
        }
    }

    /// What goes wrong in an expression, if anything does.
    #[cfg(feature = "scryer")]
    pub(crate) fn error_in(
        expression: &Value,
        arithmetic: Option<&'static Arithmetic>,
    ) -> Option<crate::data::error::Error> {
        let mut search = Self { arithmetic, ..Self::default() };
        // Scryer's numbers for variables are too large to make room for.
        let expression = expression.substitute(&mut |_| search.fresh());
        search.evaluate(&expression).err()
    }

    fn evaluate_other(&self, expression: &Value) -> Result<Value> {
        match self.arithmetic {
            Some(arithmetic) => (arithmetic.evaluate)(self, expression),
            None => self.evaluate_within(expression, 0),
        }
    }

    fn evaluate_within(&self, expression: &Value, mut hops: usize) -> Result<Value> {
        let expression = self.follow(expression, &mut hops)?;
        let operand = |term| deeper(|| self.evaluate_within(term, hops));
        let result = match expression.parts() {
            None if matches!(expression, Value::Var(_)) => {
                return fail!("arithmetic met a variable that has no value");
            }
            None => return Ok(expression.clone()),
            Some((name, [])) => return constant(name).ok_or_else(|| expression.is_not("a number")),
            Some((name, [a])) => unary(name, operand(a)?),
            Some((name, [a, b])) if name != "." => binary(name, operand(a)?, operand(b)?),
            Some(_) => None,
        };
        result.unwrap_or_else(|| {
            Err(needs_scryer(format_args!("evaluating `{}`", expression.excerpt())))
        })
    }
}

pub(crate) fn constant(name: &str) -> Option<Value> {
    let constants = [("pi", consts::PI), ("e", consts::E), ("epsilon", f64::EPSILON)];
    constants.into_iter().find(|(known, _)| *known == name).map(|(_, value)| value.into())
}

/// A function from floats to floats.
pub(crate) fn real_function(name: &str) -> Option<fn(f64) -> f64> {
    Some(match name {
        "float_integer_part" => f64::trunc,
        "float_fractional_part" => f64::fract,
        "exp" => f64::exp,
        "log" => f64::ln,
        "sin" => f64::sin,
        "cos" => f64::cos,
        "tan" => f64::tan,
        "asin" => f64::asin,
        "acos" => f64::acos,
        "atan" => f64::atan,
        _ => return None,
    })
}

/// The number as a float, unless that would round it.
fn real(number: &Value) -> Option<f64> {
    Operand::real(number)
}

fn whole(number: &Value) -> Option<IBig> {
    number.as_number()?.to_big()
}

/// An error in it is Scryer's to report.
fn float(result: f64) -> Option<Result<Value>> {
    result.is_finite().then(|| Ok(result.into()))
}

/// `None` for what is left to Scryer.
pub(crate) fn unary(name: &str, a: Value) -> Option<Result<Value>> {
    Some(match name {
        "-" => ops::negate(a),
        "abs" if let Value::Float(x) = a => Ok(x.get().abs().into()),
        "abs" if let Value::Int(n @ -0x7fff_ffff_ffff_ffff..) = a => Ok(n.abs().into()),
        "abs" => numbers::magnitude(&a),
        "float" => a.to_float().map(Value::from),
        "sqrt" => {
            a.to_float().and_then(|x| numbers::checked("sqrt", &[x], x.sqrt())).map(Value::from)
        }
        "floor" => numbers::rounded(&a, f64::floor),
        "ceiling" => numbers::rounded(&a, f64::ceil),
        "truncate" => numbers::rounded(&a, f64::trunc),
        "round" => numbers::rounded(&a, f64::round),
        "+" => Ok(a),
        "sign" if let Value::Float(x) = a => {
            float(if x.get() == 0.0 { 0.0 } else { x.get().signum() })?
        }
        "sign" => Ok(whole(&a)?.signum().into()),
        "\\" => Ok((!whole(&a)?).into()),
        _ => float(real_function(name)?(real(&a)?))?,
    })
}

/// `None` for what is left to Scryer.
pub(crate) fn binary(name: &str, a: Value, b: Value) -> Option<Result<Value>> {
    let is_big = |number: &Value| matches!(number.kind(), Some(Kind::Big(_)));
    Some(match (name, &a, &b) {
        ("+", ..) => add(a, b),
        ("-", ..) => subtract(a, b),
        ("*", ..) => multiply(a, b),
        ("/", ..) if !is_big(&a) && !is_big(&b) => divide(a, b),
        ("mod", ..) => modulo(a, b),
        ("//" | "rem" | "div", _, Value::Int(0)) => Err(numbers::division_by_zero()),
        ("//", Value::Int(a), Value::Int(b @ 1..)) => Ok((a / b).into()),
        ("rem", Value::Int(a), Value::Int(b @ 1..)) => Ok((a % b).into()),
        ("div", Value::Int(_), Value::Int(_)) => ops::floor_divide(a, b),
        ("^", Value::Int(_), Value::Int(0..)) => ops::power(a, b),
        ("min", Value::Int(a), Value::Int(b)) => Ok((*a.min(b)).into()),
        ("max", Value::Int(a), Value::Int(b)) => Ok((*a.max(b)).into()),
        ("min", Value::Float(a), Value::Float(b)) => Ok(a.get().min(b.get()).into()),
        ("max", Value::Float(a), Value::Float(b)) => Ok(a.get().max(b.get()).into()),
        ("min" | "max", ..) if let Some((a, b)) = whole(&a).zip(whole(&b)) => {
            Ok(if name == "min" { a.min(b) } else { a.max(b) }.into())
        }
        // An integer and a float that are equal give the float.
        ("min" | "max", ..) => match real(&a)?.partial_cmp(&real(&b)?)? {
            std::cmp::Ordering::Equal => float(real(if name == "min" { &a } else { &b })?)?,
            order => Ok(if order.is_lt() == (name == "min") { a } else { b }),
        },
        ("//", ..) => Ok((whole(&a)? / whole(&b)?).into()),
        ("rem", ..) => Ok((whole(&a)? % whole(&b)?).into()),
        ("div", ..) => Ok(numbers::floored(&whole(&a)?, &whole(&b)?).0.into()),
        ("^", Value::Float(_), _) | ("^", _, Value::Float(_)) | ("**", ..) => {
            float(real(&a)?.powf(real(&b)?))?
        }
        ("atan2", ..) if (real(&a)?, real(&b)?) != (0.0, 0.0) => float(real(&a)?.atan2(real(&b)?))?,
        ("/\\", Value::Int(a), Value::Int(b)) => Ok((a & b).into()),
        ("/\\", ..) => Ok((whole(&a)? & whole(&b)?).into()),
        ("\\/", ..) => Ok((whole(&a)? | whole(&b)?).into()),
        ("xor", ..) => Ok((whole(&a)? ^ whole(&b)?).into()),
        ("<<", _, Value::Int(0..0x10000)) if whole(&a).is_some() => ops::shift_left(a, b),
        (">>", _, Value::Int(0..64)) if whole(&a).is_some() => ops::shift_right(a, b),
        ("gcd", Value::Int(0), Value::Int(0)) => Ok(a),
        ("gcd", ..) => Ok(IBig::from(whole(&a)?.gcd(whole(&b)?)).into()),
        _ => return None,
    })
}
