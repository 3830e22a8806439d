//! Terms as agents print them: `at(1, 'Front Door')`. The text parses back to the same term.

use std::fmt;
use std::fmt::{Display, Formatter};

use bdi_syntax::prolog::operators::{ARGUMENT, CLAUSE, is_symbol_char};
use bdi_syntax::prolog::{ANNOTATED, operators};

use super::{ANONYMOUS, NIL, identical};
use crate::data::limits::deeper;
use crate::data::value::{Repr, Value};

pub(crate) struct Readable<'a>(pub &'a Value);

impl Display for Readable<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write_term(self.0, CLAUSE, out)
    }
}

/// `room` is the highest priority that needs no brackets here.
fn write_term(term: &Value, room: u32, out: &mut Formatter) -> fmt::Result {
    let Some((name, args)) = term.parts() else {
        return match term {
            Value::Var(ANONYMOUS) | Value::Unassigned => out.write_str("_"),
            Value::Var(number) => write!(out, "_G{number}"),
            _ => Repr(term).fmt(out),
        };
    };
    deeper(|| match (name, args) {
        (_, []) => write_atom(name, out),
        (".", [_, _]) => write_list(term, out),
        (ANNOTATED, [bare, notes]) => {
            write_term(bare, 0, out).and_then(|()| write_term(notes, 0, out))
        }
        ("$dict" | "$tuple", [_])
            if let value = super::thaw(term)
                && value.as_compound().is_none() =>
        {
            Repr(&value).fmt(out)
        }
        (_, [left, right]) if let Some(operator) = operators::infix(name) => {
            bracketed(operator.priority > room, out, |out| {
                write_term(left, operator.left, out)?;
                let tight = matches!(name, "-" | "+" | "*" | "/" | ":" | "^")
                    && [left, right].into_iter().all(is_plain_operand);
                match name {
                    "," => out.write_str(", ")?,
                    _ if tight => out.write_str(name)?,
                    _ => write!(out, " {name} ")?,
                }
                write_term(right, operator.right, out)
            })
        }
        _ => {
            write_atom(name, out)?;
            bracketed(true, out, |out| write_arguments(args.iter(), out))
        }
    })
}

/// Whether an operator can touch it without the two reading as one symbol.
fn is_plain_operand(term: &Value) -> bool {
    match term.parts() {
        Some((name, args)) => {
            args.len() == 2
                && operators::infix(name).is_some()
                && deeper(|| is_plain_operand(&args[0]))
                || !name.starts_with(is_symbol_char)
        }
        None => !term.to_float().is_ok_and(f64::is_sign_negative),
    }
}

fn bracketed(
    needed: bool,
    out: &mut Formatter,
    inside: impl FnOnce(&mut Formatter) -> fmt::Result,
) -> fmt::Result {
    out.write_str(if needed { "(" } else { "" })?;
    inside(out)?;
    out.write_str(if needed { ")" } else { "" })
}

fn write_arguments<'a>(terms: impl Iterator<Item = &'a Value>, out: &mut Formatter) -> fmt::Result {
    terms.enumerate().try_for_each(|(position, term)| {
        out.write_str(if position > 0 { ", " } else { "" })?;
        write_term(term, ARGUMENT, out)
    })
}

fn write_list(list: &Value, out: &mut Formatter) -> fmt::Result {
    out.write_str("[")?;
    write_arguments(list.cell_items(), out)?;
    if let Some(tail) = std::iter::successors(Some(list), |rest| Some(rest.as_cell()?.1))
        .last()
        .filter(|tail| !identical(tail, &NIL))
    {
        out.write_str("|")?;
        write_term(tail, ARGUMENT, out)?;
    }
    out.write_str("]")
}

fn write_atom(name: &str, out: &mut Formatter) -> fmt::Result {
    let word = name.strip_prefix('~').unwrap_or(name);
    let is_word = word.chars().all(|c| c.is_alphanumeric() || c == '_');
    let digit_atom = word.starts_with(|c: char| c.is_ascii_digit())
        && word.split_once('_').is_some_and(|(_, rest)| rest.starts_with(char::is_alphabetic));
    let symbolic = name != "." && !name.is_empty() && name.chars().all(is_symbol_char);
    if is_word && (word.starts_with(char::is_lowercase) || digit_atom)
        || symbolic
        || matches!(name, "[]" | "!" | ";")
    {
        out.write_str(name)
    } else {
        Repr(&name.into()).fmt(out)
    }
}
