//! Arithmetic on doubles, with a short way for whole numbers.

use bdi_syntax::ir::{Calculation, Form};

use super::store::resolve;
use crate::data::error::Result;
use crate::data::term::forms::{build, is_exact, number};
use crate::data::value::Value;
use crate::languages::asl::Cx;

#[inline(always)]
fn on_whole(calculation: Calculation, a: i64, b: i64) -> Option<i64> {
    let result = match calculation {
        Calculation::Add => a.wrapping_add(b),
        Calculation::Subtract => a.wrapping_sub(b),
        Calculation::Multiply => a.checked_mul(b)?,
        Calculation::Div => return a.checked_div(b),
        Calculation::Mod => return a.checked_rem(b),
        Calculation::Divide | Calculation::Power => return None,
    };
    is_exact(result).then_some(result)
}

pub fn on_doubles(calculation: Calculation, a: f64, b: f64) -> Result<Value> {
    Ok(number(match calculation {
        Calculation::Add => a + b,
        Calculation::Subtract => a - b,
        Calculation::Multiply => a * b,
        Calculation::Divide => a / b,
        Calculation::Div if b.trunc() == 0.0 => {
            return Err(crate::languages::asl::failure::error(
                "division_by_zero",
                "`div` can't divide by zero",
            ));
        }
        Calculation::Div => (a.trunc() / b.trunc()).trunc(),
        Calculation::Mod => a % b,
        Calculation::Power => a.powf(b),
    }))
}

/// With an operand that has no value yet, the result is the formula itself.
#[inline(never)]
fn on_any(calculation: Calculation, a: &Value, b: &Value, cx: &mut Cx) -> Result<Value> {
    match (cx.follow(a), cx.follow(b)) {
        (&Value::Int(a), &Value::Int(b)) if let Some(result) = on_whole(calculation, a, b) => {
            Ok(Value::Int(result))
        }
        (a, b) if let Some((a, b)) = a.as_double().zip(b.as_double()) => {
            on_doubles(calculation, a, b)
        }
        _ => resolve(
            &build(
                Form::Formula,
                Calculation::SIGNS[calculation as usize].0.into(),
                [a.clone(), b.clone()],
            ),
            cx,
        ),
    }
}

pub mod operators {
    use super::*;

    pub fn calculate(calculation: Calculation, a: &Value, b: &Value, cx: &mut Cx) -> Result<Value> {
        on_any(calculation, a, b, cx)
    }

    /// Each is inlined into plans, so it holds only the case of two whole numbers.
    macro_rules! operators {
        ($($name:ident $calculation:ident,)*) => {$(
            #[inline]
            pub fn $name(a: &Value, b: &Value, cx: &mut Cx) -> Result<Value> {
                #[cold]
                #[inline(never)]
                fn followed(a: &Value, b: &Value, cx: &mut Cx) -> Result<Value> {
                    match (cx.follow(a), cx.follow(b)) {
                        (&Value::Int(a), &Value::Int(b)) if let Some(result) = on_whole(Calculation::$calculation, a, b) => Ok(Value::Int(result)),
                        _ => on_any(Calculation::$calculation, a, b, cx),
                    }
                }
                match (a, b) {
                    (&Value::Int(a), &Value::Int(b)) if let Some(result) = on_whole(Calculation::$calculation, a, b) => Ok(Value::Int(result)),
                    _ => followed(a, b, cx),
                }
            }
            )*};
                }

    operators! { plus Add, minus Subtract, times Multiply, div Div, modulo Mod, }

    pub fn divide(a: &Value, b: &Value, cx: &mut Cx) -> Result<Value> {
        on_any(Calculation::Divide, a, b, cx)
    }

    pub fn power(a: &Value, b: &Value, cx: &mut Cx) -> Result<Value> {
        on_any(Calculation::Power, a, b, cx)
    }
}
