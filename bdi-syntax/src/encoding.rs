//! The encodings of source files, and the characters that word processors put into them.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// A byte-order mark decides. Without one, UTF-16 shows by its zero bytes, and what is not UTF-8 is Windows-1252.
pub fn decode(bytes: &[u8]) -> String {
    let zeros =
        |parity: usize| bytes.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| match () {
        () if zeros(1) > bytes.len() / 4 => (UTF_16LE, 0),
        () if zeros(0) > bytes.len() / 4 => (UTF_16BE, 0),
        () => (UTF_8, 0),
    });
    let text = match encoding == UTF_8 {
        // Files that were edited on two systems have lines of each kind.
        true => bytes[mark..]
            .split_inclusive(|&byte| byte == b'\n')
            .map(|line| {
                str::from_utf8(line)
                    .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(line).0, Into::into)
            })
            .collect::<String>()
            .into(),
        false => encoding.decode_without_bom_handling(&bytes[mark..]).0,
    };
    // Joining files leaves marks at the starts of lines, and DOS ends a file with Ctrl-Z.
    crate::text::normalized(
        &text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}').replace("\n\u{feff}", "\n"),
    )
}

/// The first character outside strings and comments that only looks like code, explained.
pub fn lookalike(line: &str) -> Option<String> {
    let mut quote = None;
    let code = line.split("//").next()?.chars().filter(|&c| {
        if matches!(c, '"' | '\'') && quote.is_none_or(|open| open == c) {
            quote = quote.xor(Some(c));
        }
        quote.is_none()
    });
    let explain = |c: char| {
        Some(match c {
            '‘' | '’' | '“' | '”' | '„' | '´' | '′' | '″' => {
                format!("`{c}` is a curly quote; type ' or \"")
            }
            '‐'..='―' | '−' => format!("`{c}` is a typographic dash; type -"),
            '←' => "type `<-` for `←`".to_owned(),
            '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{ad}' | '\u{feff}' | '\0' => {
                format!("this line has the invisible character U+{:04X}; delete it", c as u32)
            }
            _ => return None,
        })
    };
    // A curly quote that closes a straight one seems to be inside the string.
    let (found, is_unclosed) = ({ code }.find_map(explain), quote.is_some());
    found.or_else(|| line.chars().rev().filter(|_| is_unclosed).find_map(explain))
}
