//! The order of terms with forms: numbers, strings, lists, literals, and then variables.

use std::cmp::Ordering;

use bdi_syntax::ir::{Form, split_namespace};

use super::identical;
use crate::data::limits::deeper;
use crate::data::value::Value;

fn rank(term: &Value) -> u8 {
    match term {
        Value::Int(_) | Value::Float(_) => 0,
        Value::Var(_) => 5,
        _ if term.form() == Some(Form::String) => 1,
        _ if term.is_list() => 2,
        _ if term.as_collection().is_some() => 4,
        _ => 3,
    }
}

/// For terms that are resolved.
#[inline]
pub fn order(a: &Value, b: &Value) -> Ordering {
    if let (Value::Int(a), Value::Int(b)) = (a, b) { a.cmp(b) } else { order_other(a, b) }
}

fn order_other(mut a: &Value, mut b: &Value) -> Ordering {
    while let (Some((first, rest)), Some((second, others))) = (a.as_cell(), b.as_cell()) {
        match in_turn(std::slice::from_ref(first), std::slice::from_ref(second)) {
            Ordering::Equal => (a, b) = (rest, others),
            unequal => return unequal,
        }
    }
    let is_bare = |term: &Value| term.form() != Some(Form::Annotated);
    let literals = a.as_literal().zip(b.as_literal()).filter(|_| is_bare(a) && is_bare(b));
    let is_simple = |name: &Value| name.name().bytes().all(|byte| byte != b':' && byte != b'~');
    match literals {
        Some(((a, args), (b, others))) if identical(a, b) => return in_turn(args, others),
        Some(((a, _), (b, _))) if is_simple(a) && is_simple(b) => return a.name().cmp(b.name()),
        _ => {}
    }
    rank(a).cmp(&rank(b)).then_with(|| match (a, b) {
        (Value::Int(a), Value::Int(b)) => a.cmp(b),
        (Value::Var(a), Value::Var(b)) => a.cmp(b),
        _ if let Some((a, b)) = a.as_double().zip(b.as_double()) => {
            a.partial_cmp(&b).unwrap_or(a.is_nan().cmp(&b.is_nan()))
        }
        // Strings are compared with their closing quotes.
        _ if let Some((a, b)) = a.as_string().zip(b.as_string()) => {
            a.bytes().chain(*b"\"").cmp(b.bytes().chain(*b"\""))
        }
        _ if a.is_list() => a.as_cell().is_some().cmp(&b.as_cell().is_some()),
        _ if a.is_same_object(b) => Ordering::Equal,
        _ if let Some((a, b)) = a.as_collection().zip(b.as_collection()) => {
            in_turn(&a.borrow().contents(), &b.borrow().contents())
        }
        _ => deeper(|| order_of_literals(a, b)),
    })
}

fn in_turn(first: &[Value], second: &[Value]) -> Ordering {
    first
        .iter()
        .zip(second)
        .map(|(a, b)| if a.kind().is_none() { order(a, b) } else { deeper(|| order(a, b)) })
        .find(|order| order.is_ne())
        .unwrap_or(first.len().cmp(&second.len()))
}

fn order_of_literals(a: &Value, b: &Value) -> Ordering {
    fn key(term: &Value) -> ((&str, &str, bool, Form), &[Value]) {
        let (form, name, args) = term.formed().unwrap_or((Form::Structure, term.name(), &[]));
        let (namespace, rest) = split_namespace(name);
        (
            (
                namespace.unwrap_or("default"),
                rest.trim_start_matches('~'),
                rest.starts_with('~'),
                form,
            ),
            args,
        )
    }
    let ((a, notes), (b, other_notes)) = (a.split_notes(), b.split_notes());
    let ((name, args), (other_name, other_args)) = (key(a), key(b));
    let bare = if rank(a) == 3 && rank(b) == 3 {
        name.cmp(&other_name).then_with(|| in_turn(args, other_args))
    } else {
        order(a, b)
    };
    bare.then_with(|| order(notes, other_notes))
}
