//! Builds terms for generated code, which is smaller for calling one function. Each takes its operands.

use bdi_syntax::ir::Form;

use crate::data::term::{CONS, NIL, compound, forms};
use crate::data::value::Value;

#[inline(never)]
pub fn term(form: Form, name: Value, args: &mut [Value]) -> Value {
    forms::build(form, name, args.iter_mut().map(Value::take))
}

#[inline(never)]
pub fn structure(name: Value, args: &mut [Value]) -> Value {
    match args {
        [only] => compound(name, [only.take()]),
        [first, second] => compound(name, [first.take(), second.take()]),
        _ => compound(name, args.iter_mut().map(Value::take)),
    }
}

/// The last of `parts` is the tail.
#[inline(never)]
pub fn list(parts: &mut [Value]) -> Value {
    let parts = parts.iter_mut().map(Value::take);
    parts.rev().reduce(|tail, item| compound(CONS, [item, tail])).unwrap_or(NIL)
}

#[inline(never)]
pub fn string(text: Value) -> Value {
    forms::string(text)
}
