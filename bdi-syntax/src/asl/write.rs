//! Terms as Jason prints them. With `{:#}`, the text parses back to the same term.

use std::fmt::{self, Display, Formatter};

use crate::ir::{Form, NO_LABEL};
use crate::logic::{Node, Term, number_text};

fn joined(terms: &[Term], separator: &str, out: &mut Formatter) -> fmt::Result {
    terms.iter().enumerate().try_for_each(|(position, term)| {
        out.write_str(if position > 0 { separator } else { "" })?;
        term.fmt(out)
    })
}

/// Writes each piece of text, with a term after each but the last.
fn around<const N: usize>(texts: &[&str], terms: [&Term; N], out: &mut Formatter) -> fmt::Result {
    texts.iter().enumerate().try_for_each(|(position, text)| {
        out.write_str(text)?;
        terms.get(position).map_or(Ok(()), |term| (*term).fmt(out))
    })
}

impl Display for Term {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match &self.node {
            Node::Number(x) if out.alternate() && !x.is_finite() => {
                write!(out, "({}/0)", if x.is_nan() { 0.0 } else { x.signum() })
            }
            Node::Number(x) => out.write_str(&number_text(*x)),
            Node::Integer(exact) => exact.fmt(out),
            Node::Variable(name) => out.write_str(name),
            Node::Given(_) => out.write_str("_"),
            Node::List(items, tail) => stacker::maybe_grow(64 << 10, 4 << 20, || {
                out.write_str("[")?;
                joined(items, ",", out)?;
                tail.iter().try_for_each(|tail| around(&["|"], [tail], out))?;
                out.write_str("]")
            }),
            Node::Compound(form, name, args) => {
                stacker::maybe_grow(64 << 10, 4 << 20, || compound(*form, name, args, out))
            }
        }
    }
}

fn compound(form: Form, name: &str, args: &[Term], out: &mut Formatter) -> fmt::Result {
    let is_symbol = !name.contains('.');
    match (form, args) {
        (Form::String, _) if out.alternate() => write!(out, "\"{}\"", escaped(name)),
        (Form::String, _) => write!(out, "\"{name}\""),
        (Form::Annotated, [bare, notes]) => around(&["", ""], [bare, notes], out),
        (Form::Qualified, [namespace, inner]) => around(&["", "::"], [namespace, inner], out),
        (Form::Negated, [inner]) => around(&["~"], [inner], out),
        (Form::Formula, [operand]) if is_symbol => {
            around(&[&format!("({name}"), ")"], [operand], out)
        }
        (Form::Formula, [left, right]) if is_symbol => {
            let name = if matches!(name, "mod" | "div") { &format!(" {name} ") } else { name };
            around(&["(", name, ")"], [left, right], out)
        }
        (Form::Operator, [operand]) if out.alternate() => around(&["(not ", ")"], [operand], out),
        (Form::Operator, [operand]) => around(&["not (", ")"], [operand], out),
        (Form::Operator, [left, right]) => {
            around(&["(", &format!(" {name} "), ")"], [left, right], out)
        }
        (Form::Step, [subject]) => around(&[name], [subject], out),
        (Form::Body, []) => out.write_str("{ }"),
        (Form::Body, _) => braced(out, |out| joined(args, "; ", out)),
        (Form::Trigger, [event]) => braced(out, |out| around(&[name], [event], out)),
        (Form::Rule, [head, body]) => braced(out, |out| around(&["", " :- "], [head, body], out)),
        (Form::Plan, _) => braced(out, |out| plan(args, out)),
        _ => {
            out.write_str(name)?;
            if args.is_empty() {
                return Ok(());
            }
            out.write_str("(")?;
            joined(args, ",", out)?;
            out.write_str(")")
        }
    }
}

fn escaped(text: &str) -> String {
    text.replace('\n', "\\n").replace('"', "\\\"")
}

fn braced(out: &mut Formatter, inside: impl FnOnce(&mut Formatter) -> fmt::Result) -> fmt::Result {
    out.write_str("{ ")?;
    inside(out)?;
    out.write_str(" }")
}

fn plan(parts: &[Term], out: &mut Formatter) -> fmt::Result {
    let [label, trigger, context, body, more @ ..] = parts else { return Ok(()) };
    match label.annotated() {
        (name, None) if name.as_atom() == Some(NO_LABEL) => {}
        (name, Some(notes)) if name.as_atom() == Some(NO_LABEL) => {
            around(&["@", " "], [notes], out)?
        }
        _ => around(&["@", " "], [label], out)?,
    }
    Clause(trigger).fmt(out)?;
    if context.as_atom() != Some("true") {
        around(&[" : "], [context], out)?;
    }
    if let Some(condition) = more.first().filter(|condition| condition.as_atom() != Some(NO_LABEL))
    {
        around(&[" <: "], [condition], out)?;
    }
    if !body.steps().is_empty() {
        out.write_str(" <- ")?;
        joined(body.steps(), "; ", out)?;
    }
    Ok(())
}

/// A belief, a rule, a trigger or a plan as a file holds it: with no braces, and no full stop.
pub struct Clause<'a>(pub &'a Term);

impl Display for Clause<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self.0.parts() {
            Some((Form::Trigger, sign, [event])) => around(&[sign], [event], out),
            Some((Form::Rule, _, [head, body])) => around(&["", " :- "], [head, body], out),
            Some((Form::Plan, _, parts)) => plan(parts, out),
            _ => self.0.fmt(out),
        }
    }
}
