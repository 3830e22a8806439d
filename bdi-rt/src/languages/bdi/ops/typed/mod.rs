//! What the typed form of a function works with: plain numbers, tuples, and containers of one type.
//!
//! Such a form changes nothing but the containers that it has made. So at an overflow, an error or a
//! limit it gives `None`, and the general form starts afresh and does the right thing.

mod dict;
mod list;
mod values;

pub use dict::{Dict, dict};
pub use list::{List, list, range};
use values::{Arguments, Boxed, Unboxed};

use crate::data::error::Result;
use crate::data::value::Value;
use crate::kernel::watch::stack_address;
use crate::languages::bdi::Cx;

/// Tries a typed form, if the arguments have its types.
///
/// After a failure the calls below this one don't try, or a deep recursion would fail once for
/// each of its levels.
#[inline(always)]
pub fn attempt<const N: usize, A: Arguments<N>, T: Boxed>(
    arguments: [&Value; N],
    form: impl FnOnce(A, &mut Cx) -> Option<T>,
    cx: &mut Cx,
) -> Option<Value> {
    let (arguments, here) = (A::unboxed(arguments)?, stack_address());
    if here < cx.state.failed_attempt {
        return None;
    }
    let result = form(arguments, cx);
    cx.state.failed_attempt = if result.is_some() { 0 } else { here };
    Some(result?.boxed(&mut None))
}

/// A global, if it has the type that the compiler took it to have.
#[inline(always)]
pub fn global<T: Unboxed>(position: usize, cx: &Cx) -> Option<T> {
    T::unboxed(&crate::languages::bdi::global(position, cx))
}

/// The result of a general operation, if it is a small integer.
#[inline(always)]
pub fn int(result: Result<Value>) -> Option<i64> {
    i64::unboxed(&result.ok()?)
}

#[inline(always)]
pub fn float(result: Result<Value>) -> Option<f64> {
    f64::unboxed(&result.ok()?)
}

/// The integer as a float, if that is exact.
#[inline(always)]
pub fn real(n: i64) -> Option<f64> {
    (n.unsigned_abs() < 1 << 53).then_some(n as f64)
}

#[inline(always)]
pub fn divide(a: f64, b: f64) -> Option<f64> {
    (b != 0.0).then(|| a / b)
}

#[inline(always)]
pub fn min<T: PartialOrd>(a: T, b: T) -> T {
    if b < a { b } else { a }
}

#[inline(always)]
pub fn max<T: PartialOrd>(a: T, b: T) -> T {
    if b > a { b } else { a }
}

/// `item in container`, with its operands in that order.
#[inline(always)]
pub fn is_in<T>(item: T, container: &impl Holds<T>) -> bool {
    container.holds(&item)
}

pub trait Holds<T> {
    fn holds(&self, item: &T) -> bool;
}
