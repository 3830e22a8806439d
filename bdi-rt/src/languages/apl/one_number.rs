//! The arithmetic of 2APL and 3APL, which have one kind of number, for rules and plans alike.
//!
//! A number is an exact integer of any size, or else a float. After every operation a whole float up
//! to 2^53 becomes an integer, so `4 / 2` unifies with `2`. A larger float stays one, since it has
//! been rounded already. No result is infinite.
//!
//! Scryer can't call Rust, so `one_number.pl` repeats these definitions, and a test compares the two.

use std::cmp::Ordering;

use dashu_int::IBig;
use dashu_int::ops::Gcd;

use crate::data::error::{Result, fail};
use crate::data::limits::deeper;
use crate::data::ops;
use crate::data::ops::{Operand, numbers};
use crate::data::term::forms::number;
use crate::data::term::{Compact, compound};
use crate::data::value::Value;
pub(super) use crate::logic::search::arithmetic::is_number;
use crate::logic::search::{Search, arithmetic};
use crate::modes::{Arithmetic, give_up};

pub(super) static ARITHMETIC: arithmetic::Arithmetic = arithmetic::Arithmetic {
    evaluate: |search, expression| evaluate(expression, &mut { search }),
    #[cfg(feature = "scryer")]
    clauses: include_str!("one_number.pl"),
};

/// What an expression is evaluated in.
pub trait Context {
    /// What a term stands for. `hops` counts the variables on the way here, to catch a cycle.
    fn value_of(&self, term: &Value, hops: &mut usize) -> Result<Value>;

    /// A term with its variables replaced, for a message.
    fn shown(&self, term: &Value) -> Result<Value>;

    /// From zero up to one.
    fn random(&mut self) -> Result<f64>;
}

impl Context for &Search {
    #[inline]
    fn value_of(&self, term: &Value, hops: &mut usize) -> Result<Value> {
        self.follow(term, hops).cloned()
    }

    fn shown(&self, term: &Value) -> Result<Value> {
        self.resolve(term)
    }

    fn random(&mut self) -> Result<f64> {
        let mut generator = fastrand::Rng::with_seed(self.random.get());
        let drawn = generator.f64();
        self.random.set(generator.get_seed());
        Ok(drawn)
    }
}

/// For rules that are compiled by mode.
pub struct Math;

impl Arithmetic for Math {
    fn apply(name: &str, operands: &[Value]) -> Result<Value> {
        let operand = |term: &Value| normalised(term.clone());
        let result = match operands {
            _ if !operands.iter().all(is_number) => None,
            [] => arithmetic::constant(name).map(Ok),
            [a] => unary(name, &operand(a)),
            [a, b, ..] => binary(name, &operand(a), &operand(b)),
        };
        result.unwrap_or_else(give_up)
    }
}

#[inline]
pub fn evaluate(expression: &Value, context: &mut impl Context) -> Result<Value> {
    evaluate_within(expression, context, 0)
}

#[inline(always)]
fn evaluate_within(term: &Value, context: &mut impl Context, mut hops: usize) -> Result<Value> {
    match term {
        Value::Int(n) => Ok(Value::Int(*n)),
        Value::Var(_) => match context.value_of(term, &mut hops)? {
            Value::Int(n) => Ok(Value::Int(n)),
            term => evaluate_other(&term, context, hops),
        },
        _ => evaluate_other(term, context, hops),
    }
}

fn evaluate_other(term: &Value, context: &mut impl Context, hops: usize) -> Result<Value> {
    let mut operand = |term: &Value| match term {
        Value::Object(_) => deeper(|| evaluate_other(term, context, hops)),
        Value::Var(_) => deeper(|| evaluate_within(term, context, hops)),
        _ => evaluate_within(term, context, hops),
    };
    match term.parts() {
        Some((name, [a, b])) if name != "." => {
            let (a, b) = (operand(a)?, operand(b)?);
            binary(name, &a, &b).unwrap_or_else(|| no_number(&compound(name.into(), [a, b])))
        }
        Some(("random", [limit])) => multiply(operand(limit)?, context.random()?),
        Some((name, [a])) => {
            let a = operand(a)?;
            unary(name, &a).unwrap_or_else(|| no_number(&compound(name.into(), [a])))
        }
        Some(("rand", [])) => context.random().map(number),
        Some((name, [])) if let Some(value) = arithmetic::constant(name) => Ok(value),
        _ if is_number(term) => Ok(normalised(term.clone())),
        _ if matches!(term, Value::Var(_)) => fail!("arithmetic met a variable that has no value"),
        _ => no_number(&context.shown(term)?),
    }
}

fn no_number(term: &Value) -> Result<Value> {
    fail!("expected a number, found {}", Compact(term))
}

fn is_float(number: &Value) -> bool {
    matches!(number, Value::Float(_))
}

#[inline]
fn normalised(value: Value) -> Value {
    if let Value::Float(x) = value { number(x.get()) } else { value }
}

fn finite(result: f64, name: &str, operands: &[&Value]) -> Result<Value> {
    if result.is_finite() {
        return Ok(number(result));
    }
    let call = compound(name.into(), operands.iter().copied().cloned());
    fail!("{} has no finite value", Compact(&call))
}

fn integer(number: &Value) -> Result<IBig> {
    match number {
        Value::Float(_) => {
            fail!("expected an integer, found {}", Compact(number))
        }
        _ => number.to_big(),
    }
}

fn order(a: &Value, b: &Value) -> Ordering {
    a.as_number().zip(b.as_number()).and_then(|(a, b)| a.order(b)).unwrap_or(Ordering::Equal)
}

#[inline(always)]
pub fn add(a: impl Operand, b: impl Operand) -> Result<Value> {
    arithmetic::add(a, b).map(normalised)
}

#[inline(always)]
pub fn subtract(a: impl Operand, b: impl Operand) -> Result<Value> {
    arithmetic::subtract(a, b).map(normalised)
}

#[inline(always)]
pub fn multiply(a: impl Operand, b: impl Operand) -> Result<Value> {
    arithmetic::multiply(a, b).map(normalised)
}

#[inline(always)]
pub fn modulo(a: impl Operand, b: impl Operand) -> Result<Value> {
    if a.int().is_some() && b.int().is_some() {
        ops::modulo(a, b)
    } else {
        any_modulo(&a.value(), &b.value())
    }
}

fn any_modulo(a: &Value, b: &Value) -> Result<Value> {
    if !is_float(a) && !is_float(b) || matches!(b, Value::Int(0)) {
        return ops::modulo(a, b);
    }
    let (x, y) = (a.to_float()?, b.to_float()?);
    finite(x - y * (x / y).floor(), "mod", &[a, b])
}

/// `None` if there is no such function.
pub fn unary(name: &str, a: &Value) -> Option<Result<Value>> {
    let real = |function: fn(f64) -> f64| finite(function(a.to_float()?), name, &[a]);
    let sign = || order(a, &Value::Int(0));
    Some(match name {
        "+" => Ok(a.clone()),
        "-" => ops::negate(a),
        "abs" if sign().is_lt() => ops::negate(a),
        "abs" => Ok(a.clone()),
        "sign" => Ok(Value::Int(sign() as i64)),
        "int" | "truncate" => numbers::rounded(a, f64::trunc),
        "floor" => numbers::rounded(a, f64::floor),
        "ceil" | "ceiling" => numbers::rounded(a, f64::ceil),
        "round" | "integer" => numbers::rounded(a, f64::round),
        "\\" => integer(a).map(|n| (!n).into()),
        "float" => real(|x| x),
        "sqrt" => real(f64::sqrt),
        _ => real(arithmetic::real_function(name)?),
    })
}

/// `None` if there is no such function.
pub fn binary(name: &str, a: &Value, b: &Value) -> Option<Result<Value>> {
    let real = |function: fn(f64, f64) -> f64| {
        finite(function(a.to_float()?, b.to_float()?), name, &[a, b])
    };
    let whole = |function: fn(IBig, IBig) -> Result<Value>| function(integer(a)?, integer(b)?);
    let is_exact = !is_float(a) && !is_float(b);
    Some(match name {
        "+" => add(a, b),
        "-" => subtract(a, b),
        "*" => multiply(a, b),
        "mod" => modulo(a, b),
        "/" | "rdiv" | "rem" | "//" | "div" if matches!(b, Value::Int(0)) => {
            Err(numbers::division_by_zero())
        }
        "/" | "rdiv" if is_exact && matches!(ops::modulo(a, b), Ok(Value::Int(0))) => {
            ops::floor_divide(a, b)
        }
        "/" | "rdiv" => real(|a, b| a / b),
        "rem" if is_exact => whole(|a, b| Ok((a % b).into())),
        "rem" => real(|a, b| a % b),
        "//" => whole(|a, b| Ok((a / b).into())),
        "div" => whole(|a, b| Ok(numbers::floored(&a, &b).0.into())),
        "^" if is_exact && order(b, &Value::Int(0)).is_ge() => ops::power(a, b),
        "^" | "**" | "pow" => real(f64::powf),
        "atan2" => real(|y, x| if y == 0.0 && x == 0.0 { f64::NAN } else { y.atan2(x) }),
        "min" => Ok(if order(a, b).is_le() { a } else { b }.clone()),
        "max" => Ok(if order(a, b).is_ge() { a } else { b }.clone()),
        "gcd" => {
            whole(|a, b| Ok(if a.is_zero() && b.is_zero() { a } else { a.gcd(b).into() }.into()))
        }
        "/\\" => whole(|a, b| Ok((a & b).into())),
        "\\/" => whole(|a, b| Ok((a | b).into())),
        "xor" => whole(|a, b| Ok((a ^ b).into())),
        "<<" => whole(shifted),
        ">>" => whole(|a, b| shifted(a, -b)),
        _ => return None,
    })
}

/// A negative count shifts to the right.
fn shifted(a: IBig, count: IBig) -> Result<Value> {
    match count < IBig::ZERO {
        true => ops::shift_right(Value::from(a), Value::from(-count)),
        false => ops::shift_left(Value::from(a), Value::from(count)),
    }
}
