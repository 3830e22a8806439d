//! Arithmetic and comparison of numbers.
//!
//! Each operator has a small inlined path for plain numbers, and hands the rest to a shared
//! function by value, so that the caller's locals can stay in registers.

mod comparison;
mod fast;
pub(crate) mod int;
pub(crate) mod numbers;

pub use comparison::{equal, greater, greater_or_equal, less, less_or_equal, not_equal};
pub use fast::*;

use super::value::Value;

/// A value, a reference to one, or an unboxed number or boolean.
pub trait Operand {
    const IS_FLOAT: bool = false;

    fn value(self) -> Value;

    /// The value, unless it is unboxed.
    fn boxed(&self) -> Option<&Value>;

    /// Calls `look` with the value, without touching a reference count.
    fn with<T>(&self, look: impl FnOnce(&Value) -> T) -> T;

    #[inline(always)]
    fn int(&self) -> Option<i64> {
        self.with(|value| if let Value::Int(n) = value { Some(*n) } else { None })
    }

    #[inline(always)]
    fn float(&self) -> Option<f64> {
        self.with(|value| if let Value::Float(x) = value { Some(x.get()) } else { None })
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
    ($($unboxed:ty: $is_float:literal),*) => {$(
        impl Operand for $unboxed {
            const IS_FLOAT: bool = $is_float;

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
unboxed_operands!(bool: false, i64: false, f64: true);
