//! Passes over the text that come before the grammar. Each keeps every position as it is.

use std::ops::Range;

use crate::text::{self, is_word_char};

/// The length of what is quoted at an offset. A quote that its line doesn't close is left to the grammar.
pub fn quoted_at(text: &str, offset: usize) -> Option<usize> {
    let rest = Some(&text[offset..]).filter(|rest| rest.starts_with(['\'', '"']))?;
    if text::is_character_code(text, offset) {
        return Some(text::character_code_length(rest));
    }
    let mut characters = rest.char_indices().skip(1).take_while(|&(_, c)| c != '\n');
    while let Some((position, c)) = characters.next() {
        if c == '\\' {
            characters.next();
        } else if rest.starts_with(c) {
            return Some(position + 1);
        }
    }
    None
}

/// The text with blanks for its comments, and `=<` for `<=`. The error is where a comment stays open.
pub fn without_comments(text: &str, is_prolog: bool) -> Result<String, usize> {
    let mut plain = String::with_capacity(text.len());
    let mut starts_line = true;
    while let Some(next) = text[plain.len()..].chars().next() {
        let rest = &text[plain.len()..];
        let comment = if let Some(inside) = rest.strip_prefix("/*") {
            inside.find("*/").ok_or(plain.len())? + 4
        } else if next == '%' || rest.starts_with("//") && (starts_line || !is_prolog) {
            rest.find('\n').unwrap_or(rest.len())
        } else {
            0
        };
        starts_line = next == '\n' || starts_line && next.is_whitespace();
        match quoted_at(text, plain.len()) {
            Some(length) => plain += &rest[..length],
            None if comment > 0 => plain
                .extend(rest[..comment].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' })),
            None if rest.starts_with("<=") => plain += "=<",
            None => plain.push(next),
        }
    }
    Ok(plain)
}

/// The offset of each character that is outside quotes.
fn unquoted(text: &str) -> impl Iterator<Item = (usize, char)> {
    let mut end = 0;
    text.char_indices().filter(move |&(offset, _)| {
        if offset >= end {
            end = offset + quoted_at(text, offset).unwrap_or(0);
        }
        offset >= end
    })
}

/// Each word that a colon follows, with where the text after the colon starts.
pub fn headings(text: &str) -> impl Iterator<Item = (Range<usize>, usize)> {
    let in_name = |c: char| is_word_char(c) || c == '-';
    unquoted(text).filter(|&(_, c)| c == ':').filter_map(move |(colon, _)| {
        let before = text[..colon].trim_end_matches(crate::text::is_blank);
        let name = before.trim_end_matches(in_name).len()..before.len();
        (!name.is_empty() && !text[colon + 1..].starts_with(['-', ':']))
            .then_some((name, colon + 1))
    })
}

/// The clauses of Prolog text, each with its full stop, and then any text that has none.
pub fn clauses(text: &str) -> Vec<Range<usize>> {
    let ends = unquoted(text).filter(|&(offset, c)| {
        let next = text[offset + c.len_utf8()..].chars().next();
        let follows_bracket = text[..offset].ends_with(')') && next.is_some_and(char::is_lowercase);
        c == '.'
            && (next.is_none_or(char::is_whitespace) || follows_bracket)
            && !text[..offset].ends_with("=.")
    });
    let mut start = 0;
    let ends = ends.map(|(offset, _)| offset + 1).chain([text.len()]);
    let clauses = ends.map(|end| std::mem::replace(&mut start, end)..end);
    clauses.filter(|clause| !text[clause.clone()].trim().is_empty()).collect()
}

/// The length of the text before the first `}` that closes nothing.
pub fn until_closing_brace(text: &str) -> usize {
    let mut depth = 0;
    let closing = unquoted(text).find(|&(_, c)| {
        depth += i64::from(c == '{') - i64::from(c == '}');
        depth < 0
    });
    closing.map_or(text.len(), |(offset, _)| offset)
}
