//! The operators of agent code, for generated code and the interpreter alike.
//!
//! Each has a small inlined path for plain numbers and lists, and hands the rest to a shared
//! function by value, so that the caller's locals can stay in registers.

pub(crate) mod arithmetic;
pub(crate) mod containers;
mod copy;
pub(crate) mod formatting;
mod lists;
pub mod pairs;
pub mod typed;

pub use containers::{
    concat, delete_index, dict, index, is_in, iterate, list, range, set_index, set_slice, slice,
    tuple, unpack,
};

use arithmetic::{apply, apply_in_place};
use bdi_syntax::ir::Arithmetic;

use crate::data::error::{Error, Result, fail};
use crate::data::ops::operators;
pub use crate::data::ops::{
    Operand, equal, greater, greater_or_equal, less, less_or_equal, negate, not_equal,
};
use crate::data::value::{Lent, Value};

operators! {
    apply:
    add: Add, subtract: Subtract, multiply: Multiply, floor_divide: FloorDivide, modulo: Modulo,
    power: Power, bit_and: BitAnd, bit_or: BitOr, bit_xor: BitXor, shift_left: ShiftLeft,
    shift_right: ShiftRight
}

operators!(apply_in_place: add_in_place: Add, multiply_in_place: Multiply);

#[inline(always)]
pub fn divide(a: impl Operand, b: impl Operand) -> Result<f64> {
    match (a.real(), b.real()) {
        (Some(x), Some(y)) if y != 0.0 => Ok(x / y),
        _ => apply(Arithmetic::Divide, a.value(), b.value()).map(known_float),
    }
}

/// Lists and dicts are the same only as objects; other values, if they are the same term.
#[inline]
pub fn is(a: impl Operand, b: impl Operand) -> bool {
    a.with(|a| b.with(|b| a.type_name() == b.type_name() && crate::data::term::identical(a, b)))
}

/// Unary `+`.
pub fn plus(a: impl Operand) -> Result<Value> {
    negate(negate(a)?)
}

/// `~`
pub fn invert(a: impl Operand) -> Result<Value> {
    a.with(|value| Ok((!value.to_big()?).into()))
}

#[inline(always)]
pub fn truthy(operand: impl Operand) -> bool {
    #[inline(never)]
    fn other(value: Lent) -> bool {
        value.is_truthy()
    }
    match operand.with(|value| match value {
        Value::True | Value::False | Value::None => Some(matches!(value, Value::True)),
        Value::Int(n) => Some(*n != 0),
        _ => value.as_compound().map(|_| true),
    }) {
        Some(holds) => holds,
        None => operand.with(|value| other(value.lend())),
    }
}

/// Unboxes a result that the compiler knows to be a small integer.
#[inline(always)]
pub fn known_int(result: Value) -> i64 {
    result.int().unwrap_or_default()
}

/// Unboxes a result that the compiler knows to be a float.
#[inline(always)]
pub fn known_float(result: Value) -> f64 {
    result.real().unwrap_or_default()
}

#[inline(always)]
pub fn int_to_float(n: i64) -> f64 {
    n as f64
}

/// The term that stands for a value in a literal.
#[inline(always)]
pub fn term(operand: impl Operand) -> Result<Value> {
    match operand.int() {
        Some(n) => Ok(n.into()),
        None => operand.with(|value| crate::data::term::freeze(&value.lend())),
    }
}

#[inline(always)]
pub fn copy(operand: impl Operand) -> Result<Value> {
    operand.with(Value::deep_copy)
}

/// Reads a local that may not have been assigned yet.
#[inline(always)]
pub fn assigned<'a>(local: &'a Value, name: &str) -> Result<&'a Value> {
    match local {
        Value::Unassigned => fail!("`{name}` has no value yet"),
        _ => Ok(local),
    }
}

#[cold]
pub fn assertion_failed<T>(message: impl Operand) -> Result<T> {
    Err(match message.value() {
        Value::None => Error::new("assertion failed"),
        message => Error::new(format_args!("assertion failed: {message}")),
    })
}
