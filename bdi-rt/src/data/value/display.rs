//! Values as text, the way Python's `str` and `repr` write them.

use std::fmt;
use std::fmt::{Display, Formatter, Write};

use super::{Kind, Value};
use crate::data::{limits, term};

/// Writes strings with their quotes.
pub(crate) struct Repr<'a>(pub &'a Value);

impl Display for Value {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self.as_str() {
            Some(text) => out.write_str(text),
            None => Repr(self).fmt(out),
        }
    }
}

impl Display for Repr<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write_value(self.0, &mut Vec::new(), out)
    }
}

impl Value {
    /// A short form for messages.
    pub(crate) fn excerpt(&self) -> String {
        clipped(Repr(self), 60)
    }
}

/// The start of a text that may be far too long to write whole.
pub fn clipped(text: impl fmt::Display, bytes: usize) -> String {
    struct Clipped(String, usize);
    impl Write for Clipped {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            text.chars()
                .try_for_each(|c| (self.0.len() < self.1).then(|| self.0.push(c)).ok_or(fmt::Error))
        }
    }
    let mut clipped = Clipped(String::new(), bytes);
    if write!(clipped, "{text}").is_err() {
        clipped.0.push_str("...");
    }
    clipped.0
}

/// `open` holds the containers around this value, so that one that holds itself ends.
fn write_value(value: &Value, open: &mut Vec<*const Kind>, out: &mut Formatter) -> fmt::Result {
    match (value, value.kind()) {
        (Value::Int(n), _) => write!(out, "{n}"),
        (Value::Float(x), _) => out.write_str(&float_text(x.get())),
        (_, Some(Kind::Big(n))) => write!(out, "{n}"),
        (_, Some(Kind::Function(closure))) => write!(out, "<function {}>", closure.callee.name()),
        (_, Some(kind @ (Kind::List(_) | Kind::Tuple(_) | Kind::Dict(_)))) => {
            write_container(kind, open, out)
        }
        _ if let Some(text) = value.as_str() => {
            let quote = if text.contains('\'') && !text.contains('"') { '"' } else { '\'' };
            write_quoted(text, quote, out)
        }
        _ => term::Readable(value).fmt(out),
    }
}

fn write_container(kind: &Kind, open: &mut Vec<*const Kind>, out: &mut Formatter) -> fmt::Result {
    let (start, end, items) = match kind {
        Kind::List(list) => ("[", "]", list.borrow().to_vec()),
        Kind::Tuple(items) => ("(", if items.len() == 1 { ",)" } else { ")" }, items.to_vec()),
        Kind::Dict(dict) => (
            "{",
            "}",
            dict.borrow().iter().flat_map(|(key, value)| [key, value]).cloned().collect(),
        ),
        _ => return Ok(()),
    };
    if open.len() >= limits::NESTING || open.contains(&std::ptr::from_ref(kind)) {
        return write!(out, "{start}...{end}");
    }
    open.push(kind);
    out.write_str(start)?;
    for (position, item) in items.iter().enumerate() {
        if position > 0 {
            out.write_str(if start == "{" && position % 2 == 1 { ": " } else { ", " })?;
        }
        limits::deeper(|| write_value(item, open, out))?;
    }
    open.pop();
    out.write_str(end)
}

pub(crate) fn write_quoted(text: &str, quote: char, out: &mut Formatter) -> fmt::Result {
    out.write_char(quote)?;
    for c in text.chars() {
        let invisible = c.is_control()
            || c.is_whitespace() && c != ' '
            || matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{feff}');
        match c {
            '\n' | '\r' | '\t' | '\\' => write!(out, "{}", c.escape_default())?,
            _ if c == quote => write!(out, "\\{c}")?,
            '\0'..='\u{ff}' if invisible => write!(out, "\\x{:02x}", u32::from(c))?,
            _ if invisible => write!(out, "\\u{:04x}", u32::from(c))?,
            _ => out.write_char(c)?,
        }
    }
    out.write_char(quote)
}

/// The shortest text that reads back as the same float.
pub(crate) fn float_text(x: f64) -> String {
    if x.is_nan() {
        return "nan".into();
    }
    // Rust switches to an exponent at the same sizes as Python, and only spells it differently.
    let text = format!("{x:?}");
    match text.split_once('e').map(|(digits, exponent)| (digits, exponent.parse::<i32>())) {
        Some((digits, Ok(exponent))) => format!("{digits}e{exponent:+03}"),
        _ => text,
    }
}
