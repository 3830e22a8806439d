//! Terms as `print` writes them: `box(4, [a,b])`.

use std::fmt;
use std::fmt::{Display, Formatter};

use bdi_syntax::prolog::operators;
use bdi_syntax::prolog::operators::{ARGUMENT, CLAUSE};

use crate::data::limits::deeper;
use crate::data::term::forms::variable_name;
use crate::data::value::Value;

pub struct Printed<'a>(pub &'a Value);

impl Display for Printed<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write(self.0, CLAUSE, out)
    }
}

/// `room` is the highest priority that needs no brackets here.
fn write(term: &Value, room: u32, out: &mut Formatter) -> fmt::Result {
    if let Some(name) = variable_name(term) {
        return out.write_str(name);
    }
    deeper(|| match (term, term.parts()) {
        (Value::Var(_), _) => out.write_str("_"),
        (Value::Float(x), _) => out.write_str(&bdi_syntax::asl::write::number(x.get())),
        (_, None) => term.fmt(out),
        (_, Some((name, []))) => atom(name, out),
        (_, Some((".", [_, _]))) => {
            out.write_str("[")?;
            joined(term.cell_items(), ",", out)?;
            let tail = std::iter::successors(Some(term), |rest| Some(rest.as_cell()?.1)).last();
            if let Some(tail) = tail.filter(|tail| !matches!(tail, Value::Nil)) {
                out.write_str("|")?;
                write(tail, ARGUMENT, out)?;
            }
            out.write_str("]")
        }
        (_, Some(("-", [operand]))) => out.write_str("-").and_then(|()| write(operand, 200, out)),
        (_, Some((sign, [left, right])))
            if let Some(operator) = operators::infix(sign).filter(|_| sign != "in") =>
        {
            let gap = if sign.starts_with(char::is_alphabetic) { " " } else { "" };
            let (open, close) = if operator.priority > room { ("(", ")") } else { ("", "") };
            out.write_str(open)?;
            write(left, operator.left, out)?;
            write!(out, "{gap}{sign}{gap}")?;
            write(right, operator.right, out)?;
            out.write_str(close)
        }
        (_, Some((name, args))) => {
            atom(name, out)?;
            out.write_str("(")?;
            joined(args.iter(), ", ", out)?;
            out.write_str(")")
        }
    })
}

fn joined<'a>(
    terms: impl Iterator<Item = &'a Value>,
    separator: &str,
    out: &mut Formatter,
) -> fmt::Result {
    terms.enumerate().try_for_each(|(position, term)| {
        out.write_str(if position > 0 { separator } else { "" })?;
        write(term, ARGUMENT, out)
    })
}

fn atom(name: &str, out: &mut Formatter) -> fmt::Result {
    let is_word = name.starts_with(char::is_lowercase)
        && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    if is_word || name == "[]" { out.write_str(name) } else { write!(out, "'{name}'") }
}
