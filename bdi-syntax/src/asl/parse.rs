//! Runs the grammar within the limits, and goes on after a mistake.

use peg::error::ParseError;
use peg::str::LineCol;

use super::grammar::{Item, asl};
use super::names::Names;
use super::term::Term;
use crate::source::{Excerpt, Origin};
use crate::{Diagnostic, SourceFile, Span, limits};

pub(super) fn items(file: &SourceFile, diagnostics: &mut Vec<Diagnostic>) -> Vec<Item> {
    let (mut items, mut offset, mut errors) = (Vec::new(), 0, 0);
    if let Err((position, message)) = check_nesting(&file.text) {
        let start = file.start + position;
        diagnostics.push(Diagnostic::error(Span::new(start, start + 1), message));
        return items;
    }
    while errors < limits::ERRORS_PER_FILE {
        let (rest, base) = (&file.text[offset..], file.start + offset);
        match asl::next_item(rest, base) {
            Ok((None, _)) => break,
            Ok((Some(item), length)) => {
                items.push(item);
                offset += length;
            }
            Err(error) => {
                diagnostics.push(worded(rest, base, &error));
                errors += 1;
                offset += next_start(rest, error.location.offset);
            }
        }
    }
    items
}

pub(super) fn worded(text: &str, base: usize, error: &ParseError<LineCol>) -> Diagnostic {
    let origin = Origin::verbatim(base, text.len());
    let diagnostic = Diagnostic::from_grammar(Excerpt::new(text, &origin), error);
    let (before, after) = text.split_at(error.location.offset);
    let last = before.trim_end();
    let ends_line =
        before[last.len()..].contains('\n') && error.expected.tokens().any(|token| token == "`.`");
    if ends_line || after.is_empty() && !last.is_empty() {
        let end = base + last.floor_char_boundary(last.len().saturating_sub(1));
        return diagnostic
            .with_related(Span::new(end, base + last.len()), "something is missing after this");
    }
    diagnostic
}

/// The line after the next that ends in a full stop, or the next that plainly starts a plan.
fn next_start(text: &str, failure: usize) -> usize {
    let mut end = failure;
    for line in text[failure..].split_inclusive('\n') {
        end += line.len();
        if line.split("//").next().unwrap_or(line).trim_end().ends_with('.')
            || ["+!", "-!", "@"].iter().any(|start| text[end..].starts_with(start))
        {
            break;
        }
    }
    end
}

/// The grammar recurses on brackets and on `elif`, and reads a comment to its end.
pub(super) fn check_nesting(text: &str) -> Result<(), (usize, String)> {
    let (mut depth, mut choices, mut position) = (0usize, 0, 0);
    while let Some(c) = text[position..].chars().next() {
        let rest = &text[position..];
        let mut length = c.len_utf8();
        match c {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            '.' if depth == 0 && !rest[1..].starts_with(char::is_alphanumeric) => choices = 0,
            'e' if rest.starts_with("elif") || rest.starts_with("else if") => choices += 1,
            '/' if rest.starts_with("//") => length = rest.find('\n').unwrap_or(rest.len()),
            '/' if rest.starts_with("/*") => {
                length = rest[2..]
                    .find("*/")
                    .ok_or((position, "this comment has no closing `*/`".to_owned()))?
                    + 4
            }
            '\'' => length = rest[1..].find('\'').map_or(1, |end| end + 2),
            '"' => {
                let mut is_escaped = false;
                let end = rest[1..].find(|c| {
                    let ends = c == '\n' || c == '"' && !is_escaped;
                    is_escaped = c == '\\' && !is_escaped;
                    ends
                });
                length = end.map_or(rest.len(), |end| end + 2);
            }
            _ => {}
        }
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
        position += length;
    }
    Ok(())
}

/// What a text that an agent has computed is read as.
#[derive(Clone, Copy)]
pub enum Reading {
    Term,
    /// Terms with commas between them, as a list.
    Terms,
    Trigger,
    Plan,
    /// A fact or a rule.
    Belief,
}

pub fn parse(text: &str, reading: Reading) -> Result<Term, String> {
    let unreadable = |cause: String| {
        format!("cannot read \"{}\": {cause}", text.chars().take(80).collect::<String>())
    };
    check_nesting(text).map_err(|(_, cause)| unreadable(cause))?;
    limits::with_deep_stack(|| {
        let parsed = match reading {
            Reading::Term => asl::whole_term(text, 0),
            Reading::Terms => {
                asl::whole_terms(text, 0).map(|terms| Term::list(terms, Span::default()))
            }
            Reading::Trigger => asl::whole_trigger(text, 0),
            Reading::Plan => asl::whole_plan(text, 0),
            Reading::Belief => asl::whole_rule(text, 0),
        };
        let mut term = parsed.map_err(|error| unreadable(worded(text, 0, &error).summary()))?;
        Names::new("default").resolve(&mut term, false, &mut Vec::new());
        Ok(term)
    })
}
