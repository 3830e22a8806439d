//! Terms as text for Scryer: no operators and every atom quoted, so no text can be misread.

use std::fmt;
use std::fmt::{Display, Formatter, Write};

use crate::data::limits::deeper;
use crate::data::term::ANONYMOUS;
use crate::data::value::Value;

pub struct Canonical<'a>(pub &'a Value);

pub struct Quoted<'a>(pub &'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        out.write_char('\'')?;
        for c in self.0.chars() {
            match c {
                ' '..='~' if !matches!(c, '\'' | '\\') => out.write_char(c)?,
                _ => write!(out, "\\x{:x}\\", u32::from(c))?,
            }
        }
        out.write_char('\'')
    }
}

impl Display for Canonical<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match (self.0, self.0.parts()) {
            (Value::Var(ANONYMOUS), _) => out.write_str("_"),
            (Value::Var(number), _) => write!(out, "_V{number}"),
            // Prolog has no infinities and no NaN.
            (Value::Float(x), _) if !x.get().is_finite() => write!(out, "'$float'('{}')", self.0),
            (Value::Float(x), _) => match format!("{:e}", x.get()) {
                text if text.contains('.') => out.write_str(&text),
                text => out.write_str(&text.replace('e', ".0e")),
            },
            (_, None) => self.0.fmt(out),
            (_, Some(("[]", []))) => out.write_str("[]"),
            // The brackets keep an operator from being read as one.
            (_, Some((name, []))) => write!(out, "({})", Quoted(name)),
            (_, Some((".", [_, _]))) => {
                let (mut rest, mut separator) = (self.0, '[');
                while let Some((item, tail)) = rest.as_cell() {
                    deeper(|| write!(out, "{separator}{}", Canonical(item)))?;
                    (rest, separator) = (tail, ',');
                }
                write!(out, "|{}]", Canonical(rest))
            }
            (_, Some((name, args))) => {
                Quoted(name).fmt(out)?;
                args.iter().enumerate().try_for_each(|(position, arg)| {
                    deeper(|| {
                        write!(out, "{}{}", if position == 0 { '(' } else { ',' }, Canonical(arg))
                    })
                })?;
                out.write_char(')')
            }
        }
    }
}
