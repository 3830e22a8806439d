//! The operators of agent code, for generated code and the interpreter alike.
//!
//! Each has a small inlined path for plain numbers and lists, and hands the rest to a shared
//! function by value, so that the caller's locals can stay in registers.

pub(crate) mod arithmetic;
pub(crate) mod comparison;
pub(crate) mod containers;
mod fast;
pub(crate) mod formatting;
pub(crate) mod int;
pub(crate) mod numbers;

pub use comparison::{equal, greater, greater_or_equal, is, is_in, less, less_or_equal, not_equal};
pub use containers::{
    concat, delete_index, dict, index, iterate, list, range, set_index, set_slice, slice, tuple,
    unpack,
};
pub use fast::*;

use super::error::{Error, Result, fail};
use super::value::Value;

/// A value, a reference to one, or an unboxed number or boolean.
pub trait Operand {
    fn value(self) -> Value;

    /// The value, unless it is unboxed.
    fn boxed(&self) -> Option<&Value>;

    /// Calls `look` with the value, without touching a reference count.
    fn with<T>(&self, look: impl FnOnce(&Value) -> T) -> T;

    #[inline(always)]
    fn int(&self) -> Option<i64> {
        self.with(|value| if let Value::Int(n) = value { Some(*n) } else { None })
    }

    /// A float, or an integer that a float holds exactly.
    #[inline(always)]
    fn real(&self) -> Option<f64> {
        self.with(|value| match value {
            Value::Float(x) => Some(x.get()),
            Value::Int(n) if n.unsigned_abs() < 1 << 53 => Some(*n as f64),
            _ => None,
        })
    }
}

impl Operand for Value {
    #[inline(always)]
    fn boxed(&self) -> Option<&Value> {
        Some(self)
    }

    #[inline(always)]
    fn value(self) -> Value {
        self
    }

    #[inline(always)]
    fn with<T>(&self, look: impl FnOnce(&Value) -> T) -> T {
        look(self)
    }
}

impl Operand for &Value {
    #[inline(always)]
    fn boxed(&self) -> Option<&Value> {
        Some(self)
    }

    #[inline(always)]
    fn value(self) -> Value {
        self.clone()
    }

    #[inline(always)]
    fn with<T>(&self, look: impl FnOnce(&Value) -> T) -> T {
        look(self)
    }
}

macro_rules! unboxed_operands {
    ($($unboxed:ty),*) => {$(
        impl Operand for $unboxed {
            #[inline(always)]
            fn boxed(&self) -> Option<&Value> {
                None
            }

            #[inline(always)]
            fn value(self) -> Value {
                self.into()
            }

            #[inline(always)]
            fn with<T>(&self, look: impl FnOnce(&Value) -> T) -> T {
                look(&Value::from(*self))
            }
        }
    )*};
}
unboxed_operands!(bool, i64, f64);

#[inline(always)]
pub fn truthy(operand: impl Operand) -> bool {
    #[inline(never)]
    fn other(value: Value) -> bool {
        value.is_truthy()
    }
    match operand.with(|value| match value {
        Value::True | Value::False | Value::None => Some(matches!(value, Value::True)),
        Value::Int(n) => Some(*n != 0),
        _ => None,
    }) {
        Some(holds) => holds,
        None => other(operand.value()),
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
        None => operand.with(crate::data::term::freeze),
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
