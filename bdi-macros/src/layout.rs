//! Rebuilds source text from tokens and their positions.

use std::ops::Range;

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};

/// Text whose lines are numbered as in the Rust file.
pub struct Layout {
    pub text: String,
    /// Where each token lies in the text.
    tokens: Vec<(Range<usize>, Span)>,
}

const DECLARATIONS: [&str; 5] = ["import", "agent", "library", "native", "environment"];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: usize,
    /// Counted from 0.
    column: usize,
}

pub fn start_of(span: Span) -> Position {
    position(span, proc_macro::Span::start)
}

fn end_of(span: Span) -> Position {
    position(span, proc_macro::Span::end)
}

/// This asks the compiler, because `proc-macro2`'s `span-locations` would be on for all of a host's macros.
fn position(span: Span, side: fn(&proc_macro::Span) -> proc_macro::Span) -> Position {
    if !proc_macro::is_available() {
        return Position { line: 1, column: 0 };
    }
    let side = side(&span.unwrap());
    Position { line: side.line(), column: side.column().saturating_sub(1) }
}

fn flatten(input: TokenStream, tokens: &mut Vec<(String, Span)>) {
    for token in input {
        let TokenTree::Group(group) = token else {
            tokens.push((token.to_string(), token.span()));
            continue;
        };
        let (open, close) = match group.delimiter() {
            // A `///` comment arrives as `#[doc = "..."]`, all at one position.
            Delimiter::Bracket
                if group.stream().to_string().starts_with("doc")
                    && tokens.pop_if(|(text, _)| text == "#").is_some() =>
            {
                continue;
            }
            Delimiter::Parenthesis => ("(", ")"),
            Delimiter::Bracket => ("[", "]"),
            Delimiter::Brace => ("{", "}"),
            Delimiter::None => {
                flatten(group.stream(), tokens);
                continue;
            }
        };
        tokens.push((open.into(), group.span_open()));
        flatten(group.stream(), tokens);
        tokens.push((close.into(), group.span_close()));
    }
}

impl Layout {
    /// `None` if the tokens have no positions, as in some editors.
    pub fn of(input: TokenStream, macro_line: usize) -> Option<Self> {
        let mut tokens = Vec::new();
        flatten(input, &mut tokens);
        if tokens.len() > 1
            && tokens.windows(2).all(|pair| start_of(pair[0].1) == start_of(pair[1].1))
        {
            return None;
        }
        // A first line beside the macro's own bracket says nothing of the margin.
        let starts = tokens.iter().enumerate().filter(|&(index, (_, span))| {
            start_of(*span).line
                > if index == 0 { macro_line } else { end_of(tokens[index - 1].1).line }
        });
        let leftmost =
            starts.map(|(_, token)| token).min_by_key(|(_, span)| start_of(*span).column);
        let margin = leftmost
            .filter(|(text, _)| DECLARATIONS.contains(&text.as_str()))
            .map_or(0, |(_, span)| start_of(*span).column);

        let (mut layout, mut end, mut previous) =
            (Self { text: String::new(), tokens: Vec::new() }, Position { line: 1, column: 0 }, "");
        for (text, span) in &tokens {
            let start = start_of(*span);
            layout.text += &"\n".repeat(start.line.saturating_sub(end.line));
            let spaces = match start.line.cmp(&end.line) {
                _ if previous.is_empty() && start.line == macro_line => 0,
                std::cmp::Ordering::Greater => start.column.saturating_sub(margin),
                _ if previous == "f" && text.starts_with('"') => 0,
                _ => start.column.checked_sub(end.column).unwrap_or(1),
            };
            layout.text += &" ".repeat(spaces);
            layout.tokens.push((layout.text.len()..layout.text.len() + text.len(), *span));
            layout.text += text;
            (end, previous) = (end_of(*span).max(end), text);
        }
        Some(layout)
    }

    /// The first and the last token of a part of the text.
    pub fn spans(&self, part: Range<usize>) -> Option<(Span, Span)> {
        let first = self
            .tokens
            .partition_point(|(range, _)| range.end <= part.start)
            .min(self.tokens.len().checked_sub(1)?);
        let last = self
            .tokens
            .partition_point(|(range, _)| range.start < part.end)
            .saturating_sub(1)
            .max(first);
        Some((self.tokens[first].1, self.tokens[last].1))
    }
}

/// The native libraries among tokens that have no positions. Their form needs no indentation to be read.
pub fn native_libraries(input: TokenStream) -> String {
    let words: Vec<_> = input.into_iter().map(|token| token.to_string()).collect();
    let (mut text, mut rest) = (String::new(), words.as_slice());
    while let [first, after @ ..] = rest {
        rest = after;
        if let ("native", [_, name, _, functions @ ..]) = (first.as_str(), after) {
            text += &format!("native library {name}:\n ");
            for word in functions.iter().take_while(|word| !DECLARATIONS.contains(&word.as_str())) {
                text += &if word.starts_with('(') {
                    format!("{word}\n ")
                } else if word == "action" {
                    format!("{word} ")
                } else {
                    word.clone()
                };
            }
            text += "\n";
        }
    }
    text
}

/// A string's content less its common indentation, with its lines numbered as in the Rust file.
pub fn of_string(content: &str, first_line: usize) -> String {
    let indentation = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let margin =
        content.lines().filter(|line| !line.trim().is_empty()).map(indentation).min().unwrap_or(0);
    let lines = content.lines().map(|line| &line[margin.min(indentation(line))..]);
    std::iter::repeat_n("", first_line.saturating_sub(1))
        .chain(lines)
        .collect::<Vec<_>>()
        .join("\n")
}
