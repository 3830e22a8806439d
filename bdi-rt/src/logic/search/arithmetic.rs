//! Prolog's arithmetic, where it is plain. The rest, odd cases included, is left to Scryer.

pub use super::one_number;
use super::{Search, needs_scryer};
use crate::data::error::{Result, fail};
use crate::data::limits::deeper;
use crate::data::ops;
use crate::data::ops::{Operand, numbers};
use crate::data::value::{Kind, Value};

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

    /// What goes wrong in an expression of [`one_number`], if anything does.
    #[cfg(feature = "scryer")]
    pub(crate) fn error_in(expression: &Value) -> Option<crate::data::error::Error> {
        let mut search = Self { has_one_number: true, ..Self::default() };
        // Scryer's numbers for variables are too large to make room for.
        let expression = expression.substitute(&mut |_| search.fresh());
        search.evaluate(&expression).err()
    }

    fn evaluate_other(&self, expression: &Value) -> Result<Value> {
        match self.has_one_number {
            true => one_number::evaluate(expression, &mut &*self),
            false => self.evaluate_within(expression, 0),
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
            Some(("e" | "pi" | "epsilon", [])) => None,
            Some((_, [])) => return Err(expression.is_not("a number")),
            Some((name, [a])) => unary(name, operand(a)?),
            Some((name, [a, b])) if name != "." => binary(name, operand(a)?, operand(b)?),
            Some(_) => None,
        };
        result.unwrap_or_else(|| {
            Err(needs_scryer(format_args!("evaluating `{}`", expression.excerpt())))
        })
    }
}

impl one_number::Context for &Search {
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

fn unary(name: &str, a: Value) -> Option<Result<Value>> {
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
        _ => return None,
    })
}

fn binary(name: &str, a: Value, b: Value) -> Option<Result<Value>> {
    let is_big = |number: &Value| matches!(number.kind(), Some(Kind::Big(_)));
    Some(match (name, &a, &b) {
        ("+", ..) => add(a, b),
        ("-", ..) => subtract(a, b),
        ("*", ..) => multiply(a, b),
        ("/", ..) if !is_big(&a) && !is_big(&b) => divide(a, b),
        ("mod", ..) => modulo(a, b),
        ("//" | "rem" | "div", _, Value::Int(0)) => Err(numbers::division_by_zero()),
        ("//", Value::Int(a), Value::Int(b)) => Ok(a.checked_div(*b)?.into()),
        ("rem", Value::Int(a), Value::Int(b)) => Ok(a.checked_rem(*b)?.into()),
        ("div", Value::Int(_), Value::Int(_)) => ops::floor_divide(a, b),
        ("^", Value::Int(_), Value::Int(0..)) => ops::power(a, b),
        ("min", Value::Int(a), Value::Int(b)) => Ok((*a.min(b)).into()),
        ("max", Value::Int(a), Value::Int(b)) => Ok((*a.max(b)).into()),
        ("min", Value::Float(a), Value::Float(b)) => Ok(a.get().min(b.get()).into()),
        ("max", Value::Float(a), Value::Float(b)) => Ok(a.get().max(b.get()).into()),
        _ => return None,
    })
}
