//! Builds terms for generated code, which is smaller for calling one function. Each takes its operands.

use bdi_syntax::ir::Form;

use crate::data::term::{CONS, NIL, compound, forms};
use crate::data::value::{Symbol, Value};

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

/// A part of a large term. Each follows those that it holds.
pub enum Piece {
    /// The next of the values that the code has computed.
    Given,
    Atom(Symbol<'static>),
    Text(Symbol<'static>),
    Int(i64),
    Term(Form, Symbol<'static>, usize),
    /// The count of its items and its tail.
    List(usize),
}

pub fn assemble(pieces: &'static [Piece], given: &mut [Value]) -> Value {
    let (mut built, mut given) = (Vec::new(), given.iter_mut());
    for piece in pieces {
        let start = match piece {
            Piece::Term(.., count) | Piece::List(count) => built.len().saturating_sub(*count),
            _ => built.len(),
        };
        let parts = &mut built[start..];
        let value = match piece {
            Piece::Given => given.next().map(Value::take).unwrap_or_default(),
            Piece::Atom(name) => Value::Atom(name),
            Piece::Text(text) => string(Value::Atom(text)),
            Piece::Int(n) => Value::Int(*n),
            Piece::Term(Form::Structure, name, _) => structure(Value::Atom(name), parts),
            Piece::Term(form, name, _) => term(*form, Value::Atom(name), parts),
            Piece::List(_) => list(parts),
        };
        built.truncate(start);
        built.push(value);
    }
    built.pop().unwrap_or_default()
}
