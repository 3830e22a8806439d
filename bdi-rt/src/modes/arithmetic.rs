//! Arithmetic that does small integers in line, and leaves the rest to its language.

use std::cmp::Ordering;

use super::give_up;
use crate::data::error::Result;
use crate::data::ops::{Operand, numbers};
use crate::data::value::Value;
use crate::logic::search::arithmetic::is_number;

macro_rules! operators {
    ($($name:ident $sign:expr, $on_integers:expr;)*) => {$(
        #[inline(always)]
        fn $name(a: impl Operand, b: impl Operand) -> Result<Value> {
            match a.int().zip(b.int()).and_then(|(a, b)| $on_integers(a, b)) {
                Some(result) if Self::is_exact(result) => Ok(Value::Int(result)),
                _ => on_any::<Self>($sign, a.value(), b.value()),
            }
        }
    )*};
}

#[cold]
#[inline(never)]
fn on_any<A: Arithmetic + ?Sized>(sign: &str, a: Value, b: Value) -> Result<Value> {
    A::apply(sign, &[a, b])
}

/// The defaults are Prolog's.
pub trait Arithmetic {
    /// The division that rounds towards zero.
    const QUOTIENT: &str = "//";

    /// Gives up on operands that are no numbers.
    fn apply(name: &str, operands: &[Value]) -> Result<Value>;

    /// Whether a result stays an integer.
    #[inline(always)]
    fn is_exact(_: i64) -> bool {
        true
    }

    #[inline(always)]
    fn modulo_of_integers(a: i64, b: i64) -> Option<i64> {
        numbers::modulo(a, b)
    }

    /// The order that `<` goes by.
    fn order(a: Value, b: Value) -> Result<Ordering> {
        let numbers = a.as_number().zip(b.as_number()).filter(|_| is_number(&a) && is_number(&b));
        numbers.and_then(|(a, b)| a.order(b)).map_or_else(give_up, Ok)
    }

    operators! {
        add "+", i64::checked_add;
        subtract "-", i64::checked_sub;
        multiply "*", i64::checked_mul;
        quotient Self::QUOTIENT, i64::checked_div;
        modulo "mod", Self::modulo_of_integers;
    }

    /// The value of `X is Y`.
    #[inline(always)]
    fn number(term: &Value) -> Result<Value> {
        match term {
            Value::Int(n) => Ok(Value::Int(*n)),
            _ => Self::apply("+", std::slice::from_ref(term)),
        }
    }

    #[inline(always)]
    fn compare(a: impl Operand, b: impl Operand) -> Result<Ordering> {
        match a.int().zip(b.int()) {
            Some((a, b)) => Ok(a.cmp(&b)),
            None => Self::order(a.value(), b.value()),
        }
    }
}
