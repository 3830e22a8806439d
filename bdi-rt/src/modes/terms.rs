//! Takes ground terms apart, compares them and builds them.

use bdi_syntax::ir::Form;

use crate::data::term::{CONS, NIL, compound, identical};
use crate::data::value::Value;

pub use crate::data::term::forms::list;

/// As `identical`, with no call for the usual mismatches.
#[inline(always)]
pub fn same(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Int(a), Value::Int(b)) => a == b,
        (Value::Int(_), _) | (_, Value::Int(_)) => false,
        (Value::Atom(a), Value::Atom(b)) => a.hash() == b.hash(),
        _ => same_other(a, b),
    }
}

#[inline(never)]
fn same_other(a: &Value, b: &Value) -> bool {
    identical(a, b)
}

#[inline(always)]
pub fn is_empty(list: &Value) -> bool {
    matches!(list, Value::Nil) || list.as_compound().is_none() && same_other(list, &NIL)
}

/// The arguments of a structure with this name.
#[inline(always)]
pub fn parts<const N: usize>(term: &Value, name: Value) -> Option<&[Value; N]> {
    let found = term.as_compound()?;
    let args = found.args.as_slice().as_array()?;
    let is_named = match (&found.name, &name) {
        (Value::Atom(own), Value::Atom(wanted)) => own.hash() == wanted.hash(),
        (own, wanted) => same_other(own, wanted),
    };
    (is_named && found.form == Form::Structure).then_some(args)
}

/// The first item of a list, and the rest.
#[inline(always)]
pub fn cell(list: &Value) -> Option<&[Value; 2]> {
    parts(list, CONS)
}

#[inline(never)]
pub fn cons(item: Value, rest: Value) -> Value {
    compound(CONS, [item, rest])
}

#[inline(never)]
pub fn structure<const N: usize>(name: Value, args: [Value; N]) -> Value {
    compound(name, args)
}
