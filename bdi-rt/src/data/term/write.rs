//! Prolog terms as agents print them, in either of two styles.

use std::fmt;
use std::fmt::{Display, Formatter};

use bdi_syntax::logic::number_text;
use bdi_syntax::prolog::operators::{ARGUMENT, CLAUSE, is_symbol_char};
use bdi_syntax::prolog::{ANNOTATED, operators};

use super::forms::variable_name;
use super::{ANONYMOUS, NIL, identical};
use crate::data::limits::deeper;
use crate::data::value::{Repr, Value, write_quoted};

/// A term for people to read: `at(1, [a, 'Front Door'])`. The text parses back to the same term.
pub(crate) struct Readable<'a>(pub &'a Value);

/// A term in the style of the languages that have one kind of number: `box(4, [a,b], 'n='+3)`.
pub(crate) struct Compact<'a>(pub &'a Value);

impl Display for Readable<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        Style::Readable.term(self.0, CLAUSE, out)
    }
}

impl Display for Compact<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        Style::Compact.term(self.0, CLAUSE, out)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Style {
    /// Numbers and quotes are Python's, and an operator has spaces where it needs them or reads better.
    Readable,
    /// Numbers are Java's, any atom but a word has single quotes, and only a word has spaces round it.
    Compact,
}

impl Style {
    /// `room` is the highest priority that needs no brackets here.
    fn term(self, term: &Value, room: u32, out: &mut Formatter) -> fmt::Result {
        let is_compact = self == Self::Compact;
        if let Some(name) = variable_name(term).filter(|_| is_compact) {
            return out.write_str(name);
        }
        let Some((name, args)) = term.parts() else {
            return match term {
                Value::Var(number) if !is_compact && *number != ANONYMOUS => {
                    write!(out, "_G{number}")
                }
                Value::Var(_) | Value::Unassigned => out.write_str("_"),
                Value::Float(x) if is_compact => out.write_str(&number_text(x.get())),
                _ => Repr(term).fmt(out),
            };
        };
        deeper(|| match (name, args) {
            (_, []) => self.atom(name, out),
            (".", [_, _]) => self.list(term, out),
            (ANNOTATED, [bare, notes]) if !is_compact => {
                self.term(bare, 0, out).and_then(|()| self.term(notes, 0, out))
            }
            ("$dict" | "$tuple", [_])
                if !is_compact
                    && let value = super::thaw(term)
                    && value.as_compound().is_none() =>
            {
                Repr(&value).fmt(out)
            }
            ("-", [operand]) if is_compact => {
                out.write_str("-").and_then(|()| self.term(operand, 200, out))
            }
            // Without `clpz`, `in` is an ordinary name.
            (_, [left, right])
                if let Some(operator) = operators::infix(name)
                    && !(is_compact && name == "in") =>
            {
                bracketed(operator.priority > room, out, |out| {
                    let (before, after) = self.gaps(name, [left, right]);
                    self.term(left, operator.left, out)?;
                    write!(out, "{before}{name}{after}")?;
                    self.term(right, operator.right, out)
                })
            }
            _ => {
                self.atom(name, out)?;
                bracketed(true, out, |out| self.arguments(args.iter(), ", ", out))
            }
        })
    }

    /// What stands before an infix operator, and after it.
    fn gaps(self, name: &str, operands: [&Value; 2]) -> (&'static str, &'static str) {
        match (self, name) {
            (Self::Compact, _) if !name.starts_with(char::is_alphabetic) => ("", ""),
            (Self::Readable, ",") => ("", " "),
            (Self::Readable, "-" | "+" | "*" | "/" | ":" | "^")
                if operands.into_iter().all(is_plain_operand) =>
            {
                ("", "")
            }
            _ => (" ", " "),
        }
    }

    fn arguments<'a>(
        self,
        terms: impl Iterator<Item = &'a Value>,
        separator: &str,
        out: &mut Formatter,
    ) -> fmt::Result {
        terms.enumerate().try_for_each(|(position, term)| {
            out.write_str(if position > 0 { separator } else { "" })?;
            self.term(term, ARGUMENT, out)
        })
    }

    fn list(self, list: &Value, out: &mut Formatter) -> fmt::Result {
        out.write_str("[")?;
        self.arguments(list.cell_items(), if self == Self::Compact { "," } else { ", " }, out)?;
        if let Some(tail) = std::iter::successors(Some(list), |rest| Some(rest.as_cell()?.1))
            .last()
            .filter(|tail| !identical(tail, &NIL))
        {
            out.write_str("|")?;
            self.term(tail, ARGUMENT, out)?;
        }
        out.write_str("]")
    }

    fn atom(self, name: &str, out: &mut Formatter) -> fmt::Result {
        match self {
            _ if name == "[]" || is_word(name) && name.starts_with(char::is_lowercase) => {
                out.write_str(name)
            }
            Self::Readable if is_unusual_atom(name) => out.write_str(name),
            Self::Readable => Repr(&name.into()).fmt(out),
            Self::Compact => write_quoted(name, '\'', out),
        }
    }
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

fn is_word(name: &str) -> bool {
    name.chars().all(|c| c.is_alphanumeric() || c == '_')
}

/// Whether it reads back without quotes, as do `~open`, `2_way` and `=..`.
fn is_unusual_atom(name: &str) -> bool {
    let word = name.strip_prefix('~').unwrap_or(name);
    let digit_atom = word.starts_with(|c: char| c.is_ascii_digit())
        && word.split_once('_').is_some_and(|(_, rest)| rest.starts_with(char::is_alphabetic));
    let symbolic = name != "." && !name.is_empty() && name.chars().all(is_symbol_char);
    is_word(word) && (word.starts_with(char::is_lowercase) || digit_atom)
        || symbolic
        || matches!(name, "!" | ";")
}
