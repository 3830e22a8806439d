//! The inside of an f-string.

use super::ast::{Expr, ExprKind};
use super::grammar::{self, Reader};
use crate::diagnostic::Diagnostic;
use crate::ir::Constant;
use crate::source::Excerpt;
use crate::text;

pub fn parse(reader: &Reader, content: Excerpt) -> Result<ExprKind, Diagnostic> {
    parts(reader, content, true)
}

fn parts(reader: &Reader, content: Excerpt, outermost: bool) -> Result<ExprKind, Diagnostic> {
    let mut parts = Vec::new();
    let mut plain = String::new();
    let mut offset = 0;
    let flush = |plain: &mut String, parts: &mut Vec<Expr>| {
        let text = text::unescape(&std::mem::take(plain))
            .map_err(|message| Diagnostic::error(content.whole(), &message[1..]))?;
        if !text.is_empty() {
            parts.push(reader.node(ExprKind::Constant(Constant::Text(text)), content.whole()));
        }
        Ok(())
    };
    while let Some(found) = content.text[offset..].find(['{', '}']) {
        plain.push_str(&content.text[offset..offset + found]);
        offset += found;
        let rest = content.from(offset);
        if rest.text.starts_with("{{") || rest.text.starts_with("}}") {
            plain.push_str(&rest.text[..1]);
            offset += 2;
            continue;
        }
        let Some((close, colon)) = field_end(rest.text) else {
            let error = Diagnostic::error(rest.span(0, 1), "this brace has no partner");
            return Err(error.with_help("double it to print a brace"));
        };
        let mut source = rest.part(1, colon.unwrap_or(close));
        let conversion = ["!r", "!s"].into_iter().find(|mark| source.text.ends_with(mark));
        source = source.part(0, source.text.len() - conversion.map_or(0, str::len));
        // `{x=}` prints its own text before the value.
        let named = source.text.trim_end().strip_suffix('=');
        if let Some(expression) = named {
            plain.push_str(source.text);
            source = source.part(0, expression.len());
        }
        flush(&mut plain, &mut parts)?;
        let value = Box::new(grammar::read(source, grammar::lone_expression)?);
        let spec = match colon {
            Some(_) if !outermost => {
                return Err(Diagnostic::error(
                    rest.span(0, close),
                    "a format can't hold another format",
                ));
            }
            Some(colon) => Some(Box::new(
                reader.node(self::parts(reader, rest.part(colon + 1, close), false)?, rest.whole()),
            )),
            None => None,
        };
        let repr =
            conversion == Some("!r") || named.is_some() && conversion.is_none() && spec.is_none();
        parts.push(reader.node(ExprKind::Formatted { value, repr, spec }, rest.span(0, close + 1)));
        offset += close + 1;
    }
    plain.push_str(&content.text[offset..]);
    flush(&mut plain, &mut parts)?;
    Ok(ExprKind::Concat(parts))
}

/// The offsets of the brace that closes a field, and of the colon that starts its format.
fn field_end(field: &str) -> Option<(usize, Option<usize>)> {
    field.strip_prefix('{')?;
    let (mut depth, mut colon, mut offset) = (0, None, 1);
    while let Some(c) = field[offset..].chars().next() {
        let mut length = c.len_utf8();
        match c {
            '\'' | '"' if colon.is_none() => length = text::quoted_length(&field[offset..])?,
            '}' if depth == 0 => return Some((offset, colon)),
            '{' => depth += 1,
            '}' => depth -= 1,
            '(' | '[' if colon.is_none() => depth += 1,
            ')' | ']' if colon.is_none() => depth -= 1,
            ':' if depth == 0 && colon.is_none() => colon = Some(offset),
            _ => {}
        }
        offset += length;
    }
    None
}
