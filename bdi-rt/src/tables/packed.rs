//! Reads the long runs of facts that the code generator has written as one string.

use crate::data::term::forms::string;
use crate::data::term::{NIL, cells, compound};
use crate::data::value::Value;

pub(crate) fn unpack(mut text: &'static str) -> impl Iterator<Item = Value> {
    std::iter::from_fn(move || term(&mut text))
}

fn until(end: char, text: &mut &'static str) -> Option<&'static str> {
    let (word, rest) = text.split_once(end)?;
    *text = rest;
    Some(word)
}

fn terms(count: &str, text: &mut &'static str) -> Option<Vec<Value>> {
    (0..count.parse::<usize>().ok()?).map(|_| term(text)).collect()
}

fn term(text: &mut &'static str) -> Option<Value> {
    match text.as_bytes().first()? {
        b'#' => until(' ', text)?[1..].parse().ok().map(Value::Int),
        b'~' => until(' ', text)?[1..].parse::<f64>().ok().map(Value::from),
        b'[' => terms(&until(' ', text)?[1..], text).map(|items| cells(items, NIL)),
        _ => {
            let length = until(':', text)?.parse().ok()?;
            let (name, rest) = text.split_at_checked(length)?;
            *text = rest;
            let name = Value::of_program(name);
            match until(' ', text)? {
                "\"" => Some(string(name)),
                "/0" => Some(name),
                arity => terms(&arity[1..], text).map(|args| compound(name, args)),
            }
        }
    }
}
