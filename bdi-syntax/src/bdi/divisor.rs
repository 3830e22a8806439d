//! Warns where `//` starts a comment but Python's floor division seems meant.

use std::ops::Range;

use super::ast::ExprKind;
use super::grammar;
use crate::diagnostic::Diagnostic;
use crate::source::Excerpt;
use crate::text::is_word_char;

/// How far back a name must have been used, in bytes, to be taken for a variable.
const NEARBY: usize = 1500;

/// `source` is the text as written, and `code` the same with its comments blanked.
pub fn check(source: Excerpt, code: &str, comment: Range<usize>) -> Option<Diagnostic> {
    let before = code[..comment.start].trim_end();
    let line = before.rsplit('\n').next()?.trim_start();
    let ends_in_operand = line.ends_with(|c| is_word_char(c) || c == ')' || c == ']');
    let starts_expression =
        ["return ", "if ", "elif ", "while ", "for "].iter().any(|word| line.starts_with(word));
    let inside_brackets = line.matches(['(', '[']).count() > line.matches([')', ']']).count();
    let computes =
        line.contains('=') || line.contains(" is ") || starts_expression || inside_brackets;
    let augments = source.text[comment.clone()].starts_with("//=");
    if !ends_in_operand || line.starts_with("agent ") || !(computes || augments) {
        return None;
    }

    let mut divisor = source.part(comment.start + 2 + usize::from(augments), comment.end).trim();
    if let Some(end) = closing_position(divisor.text) {
        divisor = divisor.part(0, end);
    }
    let expression = grammar::read(divisor, grammar::lone_expression).ok()?;
    let nearby = (before.len().saturating_sub(NEARBY)..).find_map(|start| before.get(start..))?;
    let mut plausible = true;
    expression.walk(&mut |part| {
        plausible &= match &part.kind {
            ExprKind::Name(name) => {
                name == "len" || nearby.split(|c| !is_word_char(c)).any(|word| word == name)
            }
            ExprKind::DigitAtom(_) => false,
            _ => part.as_string().is_none(),
        };
    });
    plausible.then(|| {
        let span = source.span(comment.start, comment.end);
        Diagnostic::warning(
            span,
            "`//` starts a comment here, but the comment reads like a divisor",
        )
        .with_help("floor division is `a div b`; a comment can also start with `#`")
    })
}

/// Where the text closes a bracket, a header or a clause that was opened before it.
fn closing_position(text: &str) -> Option<usize> {
    let mut depth = 0;
    text.char_indices().find_map(|(offset, c)| {
        match c {
            '(' | '[' => depth += 1,
            ')' | ']' if depth > 0 => depth -= 1,
            ')' | ']' => return Some(offset),
            ':' | ',' | '.' if depth == 0 && offset + 1 == text.len() => return Some(offset),
            _ => {}
        }
        None
    })
}
