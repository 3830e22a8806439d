//! Reads a text without the grammar, which must not see all texts and can't explain all faults.

use crate::limits;

/// The pieces of a text with their positions, but no space or comment. A string or a quoted atom is
/// one piece, and so is a comment that never ends. Any other piece is one character.
pub(super) fn pieces(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut position = 0;
    std::iter::from_fn(move || {
        let start = position + blank_length(&text[position..]);
        let rest = &text[start..];
        let length = match rest.chars().next()? {
            '/' if rest.starts_with("/*") => rest.len(),
            '\'' => rest[1..].find('\'').map_or(1, |end| end + 2),
            '"' => string_length(rest),
            other => other.len_utf8(),
        };
        position = start + length;
        Some((start, &rest[..length]))
    })
}

/// The length of the spaces and whole comments that a text starts with.
#[inline]
pub(super) fn blank_length(text: &str) -> usize {
    if text.as_bytes().first().is_some_and(|&byte| byte.is_ascii_graphic() && byte != b'/') {
        return 0;
    }
    let mut rest = text;
    loop {
        rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        rest = if rest.starts_with("//") {
            &rest[rest.find('\n').unwrap_or(rest.len())..]
        } else if let Some((_, after)) =
            rest.strip_prefix("/*").and_then(|comment| comment.split_once("*/"))
        {
            after
        } else {
            return text.len() - rest.len();
        };
    }
}

/// Up to the closing quote, or else to the end of the line.
fn string_length(from_quote: &str) -> usize {
    let mut is_escaped = false;
    for (position, c) in from_quote.char_indices().skip(1) {
        match c {
            '\n' => return position,
            '"' if !is_escaped => return position + 1,
            _ => is_escaped = c == '\\' && !is_escaped,
        }
    }
    from_quote.len()
}

/// The grammar recurses on brackets and on `elif`, and reads a comment to its end.
pub(super) fn check_nesting(text: &str) -> Result<(), (usize, String)> {
    let (mut depth, mut choices, mut follows_else) = (0usize, 0, false);
    for (position, piece) in pieces(text) {
        let rest = &text[position..];
        match piece {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth = depth.saturating_sub(1),
            "." if depth == 0 && !rest[1..].starts_with(char::is_alphanumeric) => choices = 0,
            "e" if rest.starts_with("elif") => choices += 1,
            "i" if follows_else && rest.starts_with("if") => choices += 1,
            _ if piece.starts_with("/*") => {
                return Err((position, "this comment has no closing `*/`".to_owned()));
            }
            _ => {}
        }
        follows_else = piece == "e" && text[..position].ends_with("els");
        if depth > limits::NESTING {
            return Err((
                position,
                format!("brackets are nested beyond the limit of {} levels", limits::NESTING),
            ));
        }
        if choices > limits::EXPRESSION_DEPTH {
            return Err((
                position,
                format!(
                    "this plan has more than the limit of {} `elif`s",
                    limits::EXPRESSION_DEPTH
                ),
            ));
        }
    }
    Ok(())
}
