//! Names, numbers and quoted text, which the Prolog and the Python-like grammar spell alike.

use unicode_normalization::UnicodeNormalization;

use crate::ir::Number;

pub fn is_word_start(c: char) -> bool {
    c == '_' || unicode_ident::is_xid_start(c)
}

pub fn is_word_char(c: char) -> bool {
    unicode_ident::is_xid_continue(c)
}

/// Any space within a line, the no-break one too.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace() && c != '\n'
}

/// Whether Prolog reads the name as a variable.
pub fn is_capitalised(name: &str) -> bool {
    name.starts_with(|c: char| c == '_' || c.is_uppercase())
}

/// The composed form, so that an accent is the same however the editor stored it.
pub fn normalized(text: &str) -> String {
    if text.is_ascii() { text.to_owned() } else { text.nfc().collect() }
}

/// Reads a word that starts with a digit. One that is no number, such as `1_lap`, is an atom.
pub fn number(word: &str) -> Option<Number> {
    if word.ends_with('_') || word.contains("__") {
        return None;
    }
    let plain = word.replace('_', "");
    let (radix, digits) = match plain.split_at_checked(2) {
        Some(("0x", digits)) => (16, digits),
        Some(("0o", digits)) => (8, digits),
        Some(("0b", digits)) => (2, digits),
        _ => (10, plain.as_str()),
    };
    if !digits.is_empty() && digits.chars().all(|c| c.is_digit(radix)) {
        return Some(
            i64::from_str_radix(digits, radix).map_or(Number::Big(plain.clone()), Number::Int),
        );
    }
    plain.parse().ok().map(Number::Float)
}

/// The length of the string that `text` starts with, quotes included, or `None` if it never ends.
pub fn quoted_length(text: &str) -> Option<usize> {
    let quote = &text[..quote_width(text)];
    let mut characters = text.char_indices().skip(quote.len());
    while let Some((offset, c)) = characters.next() {
        if c == '\\' {
            characters.next();
        } else if text[offset..].starts_with(quote) {
            return Some(offset + quote.len());
        }
    }
    None
}

fn quote_width(text: &str) -> usize {
    let tripled = text.starts_with("'''") || text.starts_with("\"\"\"");
    // Four quotes are Prolog's spelling of an atom that is one quote.
    if tripled && !text.starts_with("''''") { 3 } else { 1 }
}

/// The text between the quotes of a string, escapes not yet read.
pub fn between_quotes(quoted: &str) -> (usize, &str) {
    let width = quote_width(quoted);
    (width, &quoted[width..quoted.len() - width])
}

/// Reads escapes as Python does, and drops the indentation that follows a line break.
pub fn unescape(raw: &str) -> Result<String, &'static str> {
    let mut text = String::with_capacity(raw.len());
    let mut rest = raw;
    while let Some(offset) = rest.find(['\\', '\n']) {
        text.push_str(&rest[..offset]);
        let (marker, after) = rest[offset..].split_at(1);
        rest = after;
        if marker == "\n" {
            text.push('\n');
            rest = rest.trim_start_matches(is_blank);
            continue;
        }
        let (escaped, length) = match rest.chars().next() {
            Some('\n') => {
                rest = rest[1..].trim_start_matches(is_blank);
                continue;
            }
            Some(c @ ('\\' | '\'' | '"')) => (c, 1),
            Some('n') => ('\n', 1),
            Some('t') => ('\t', 1),
            Some('r') => ('\r', 1),
            Some('a') => ('\x07', 1),
            Some('b') => ('\x08', 1),
            Some('v') => ('\x0b', 1),
            Some('f') => ('\x0c', 1),
            Some('x') => (code_point(rest.get(1..3), 16)?, 3),
            Some('u') => (code_point(rest.get(1..5), 16)?, 5),
            Some('U') => (code_point(rest.get(1..9), 16)?, 9),
            Some('0'..='7') => {
                let length = rest.chars().take(3).take_while(|c| c.is_digit(8)).count();
                (code_point(rest.get(..length), 8)?, length)
            }
            _ => ('\\', 0),
        };
        text.push(escaped);
        rest = &rest[length..];
    }
    text.push_str(rest);
    Ok(text)
}

fn code_point(digits: Option<&str>, radix: u32) -> Result<char, &'static str> {
    digits
        .and_then(|digits| u32::from_str_radix(digits, radix).ok())
        .and_then(char::from_u32)
        .ok_or("!this string has an escape that names no character")
}

/// Whether the quote at `offset` belongs to a Prolog character code such as `0'a`.
pub fn is_character_code(text: &str, offset: usize) -> bool {
    let before_zero = text[..offset].strip_suffix('0');
    text[offset..].starts_with('\'')
        && before_zero.is_some_and(|before| !before.ends_with(is_word_char))
}

/// The length of a character code from its quote on.
pub fn character_code_length(from_quote: &str) -> usize {
    let characters =
        if from_quote.starts_with("'''") || from_quote.starts_with("'\\") { 3 } else { 2 };
    from_quote.chars().take(characters).map(char::len_utf8).sum()
}
