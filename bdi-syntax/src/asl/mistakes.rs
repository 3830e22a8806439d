//! Words a syntax error by its likely cause, where the grammar knows only what it expected.

use peg::error::ParseError;
use peg::str::LineCol;

use super::scan;
use crate::source::{Excerpt, Origin};
use crate::text::is_word_char;
use crate::{Diagnostic, Span};

/// The place where a grammar failed.
pub(super) struct Failure<'a> {
    /// From the start of the clause to the end of the file.
    text: &'a str,
    /// The position of the text's first byte.
    base: usize,
    error: &'a ParseError<LineCol>,
    at: usize,
    /// The pieces that were read, each with its offset.
    read: Vec<(usize, &'a str)>,
    /// The innermost bracket that is still open.
    open: Option<(usize, &'a str)>,
}

/// What other languages write, with what to write here.
const FOREIGN: [(&str, &str); 13] = [
    ("&&", "write `&` for \"and\""),
    ("and", "write `&` for \"and\""),
    ("||", "write `|` for \"or\""),
    ("or", "write `|` for \"or\""),
    ("\\+", "write `not` to negate a query"),
    ("is", "write `=`, which evaluates arithmetic"),
    (":=", "write `=` to give a variable its value"),
    ("->", "write `<-` before the steps of a plan"),
    ("=>", "write `>=` to compare, or `<-` before the steps of a plan"),
    ("()", "with no arguments, write no brackets"),
    ("%", "a comment starts with `//`, and a remainder is `mod`"),
    ("#", "a comment starts with `//`"),
    ("then", "write `if (test) { steps } else { steps }`"),
];

impl<'a> Failure<'a> {
    pub fn new(text: &'a str, base: usize, error: &'a ParseError<LineCol>) -> Self {
        let at = error.location.offset;
        let read: Vec<_> = scan::pieces(&text[..at]).collect();
        let mut open = Vec::new();
        for &(offset, piece) in &read {
            match piece {
                "(" | "[" | "{" => open.push((offset, piece)),
                ")" | "]" | "}" => open.truncate(open.len().saturating_sub(1)),
                _ => {}
            }
        }
        Self { text, base, error, at, read, open: open.pop() }
    }

    /// The error in an agent file, and where the next clause starts if that is plain.
    pub fn in_clause(&self, follows_plan: bool) -> (Diagnostic, Option<usize>) {
        if let Some(error) =
            self.unclosed_string().or_else(|| self.early_stop().filter(|_| follows_plan))
        {
            return (error, None);
        }
        match self.next_clause() {
            Some(start) => {
                (self.unclosed_bracket().unwrap_or_else(|| self.missing_stop(start)), Some(start))
            }
            None => (self.in_term(), None),
        }
    }

    pub fn in_term(&self) -> Diagnostic {
        let error = self.as_expected();
        match self.advice() {
            Some(advice) => error.with_help(advice),
            None => {
                self.unclosed_bracket().or_else(|| self.missing_semicolon("step")).unwrap_or(error)
            }
        }
    }

    pub fn in_project(&self) -> Diagnostic {
        const SECTIONS: [&str; 7] = [
            "agents",
            "aslSourcePath",
            "classpath",
            "directives",
            "environment",
            "executionControl",
            "infrastructure",
        ];
        let (error, found) = (self.as_expected(), self.found());
        match found {
            _ if self.read.is_empty() => {
                error.with_help("a project is written `MAS name { agents: bob; }`")
            }
            "\"" => Diagnostic::error(
                self.span(self.at, 1),
                "expected no string here, or one that ends on its line",
            ),
            "," if self.expects(";") => error.with_help("write `;` after each agent"),
            ";" if self.expects("agents") => {
                Diagnostic::error(self.span(self.at, 1), "no `;` belongs here")
                    .with_help("`;` ends an agent, a path or a directive, but no other section")
            }
            "}" | ":"
                if self.expects(";") && self.open.is_some_and(|(_, bracket)| bracket == "{") =>
            {
                let next = if found == ":" { self.at - self.word_before().len() } else { self.at };
                Diagnostic::error(self.last_before(next), "a `;` is missing after this")
            }
            _ if self.expects("agents") && found.starts_with(is_word_char) => Diagnostic::error(
                self.span(self.at, found.len()),
                format!("a project has no section `{found}`"),
            )
            .with_help(format!("its sections are `{}`", SECTIONS.join("`, `")))
            .suggesting(found, SECTIONS),
            _ => {
                self.unclosed_bracket().or_else(|| self.missing_semicolon("agent")).unwrap_or(error)
            }
        }
    }

    fn as_expected(&self) -> Diagnostic {
        let origin = Origin::verbatim(self.base, self.text.len());
        let error = Diagnostic::from_grammar(Excerpt::new(self.text, &origin), self.error);
        match self.found() {
            "" if !self.read.is_empty() => {
                Diagnostic { span: Some(self.last_before(self.at)), ..error }
            }
            _ => error,
        }
    }

    fn span(&self, offset: usize, length: usize) -> Span {
        Span::new(self.base + offset, self.base + offset + length)
    }

    /// The word or the character at which the grammar failed.
    fn found(&self) -> &'a str {
        let rest = &self.text[self.at..];
        let word = rest.find(|c| !is_word_char(c)).unwrap_or(rest.len());
        &rest[..word.max(rest.chars().next().map_or(0, char::len_utf8))]
    }

    fn word_before(&self) -> &'a str {
        let before = &self.text[..self.at];
        &before[before.trim_end_matches(is_word_char).len()..]
    }

    fn expects(&self, symbol: &str) -> bool {
        self.error.expected.tokens().any(|token| token.trim_matches(['"', '`']) == symbol)
    }

    fn piece_before(&self, offset: usize) -> Option<(usize, &'a str)> {
        self.read[..self.read.partition_point(|&(start, _)| start < offset)].last().copied()
    }

    fn last_before(&self, offset: usize) -> Span {
        self.piece_before(offset)
            .map_or(self.span(offset, 0), |(start, piece)| self.span(start, piece.len()))
    }

    fn starts_line(&self, offset: usize) -> bool {
        self.piece_before(offset)
            .is_some_and(|(start, piece)| self.text[start + piece.len()..offset].contains('\n'))
    }

    fn is_plan(&self) -> bool {
        matches!(self.read.first(), Some((_, "+" | "-" | "^" | "@")))
    }

    fn has_read_arrow(&self) -> bool {
        self.read
            .iter()
            .any(|&(offset, piece)| piece == "<" && self.text[offset..].starts_with("<-"))
    }

    fn unclosed_string(&self) -> Option<Diagnostic> {
        let &(start, string) = self.read.iter().find(|&&(start, piece)| {
            piece.starts_with('"')
                && start + piece.len() == self.at
                && self.error.expected.tokens().any(|token| token.starts_with('!'))
        })?;
        Some(Diagnostic { span: Some(self.span(start, string.len())), ..self.as_expected() })
    }

    /// A step that stands where a clause should, since the plan above ended too soon.
    fn early_stop(&self) -> Option<Diagnostic> {
        let (first, rest) =
            (self.read.first().map_or(self.at, |&(start, _)| start), &self.text[self.at..]);
        let is_step = match self.found() {
            ";" => {
                !self.has_read_arrow()
                    && !self.text[..self.at].contains(':')
                    && !self.text[..first].ends_with('\n')
            }
            "." => self.read.is_empty() && rest[1..].starts_with(char::is_alphabetic),
            "?" | "if" | "for" | "while" => self.read.is_empty(),
            "=" => self.text[first..].starts_with(char::is_uppercase),
            _ => false,
        };
        let stop = self.base.checked_sub(1).filter(|_| is_step)?;
        Some(
            Diagnostic::error(
                Span::new(stop, self.base),
                "this `.` ends the plan, but more steps follow",
            )
            .with_help("write `;` between steps, and `.` after the last"),
        )
    }

    /// Where a new clause starts, if the failure comes of reading it as part of this one.
    fn next_clause(&self) -> Option<usize> {
        let (found, rest) = (self.found(), &self.text[self.at..]);
        let is_in_body = self.has_read_arrow();
        let sign = self
            .read
            .iter()
            .rev()
            .find(|&&(start, _)| self.starts_line(start))
            .filter(|(_, piece)| matches!(*piece, "+" | "-"));
        let is_trigger = |start: usize| {
            matches!(found, "!" | "?") && start + 1 == self.at
                || is_in_body && (found == ":" || rest.starts_with("<-"))
        };
        if let Some(&(start, _)) = sign.filter(|&&(start, _)| is_trigger(start)) {
            return Some(start);
        }
        let is_new = match found {
            "" => self.expects(".") || self.expects(";"),
            _ if !self.starts_line(self.at) => false,
            "@" | "^" => true,
            _ if ["+!", "-!", "+?", "-?"].iter().any(|sign| rest.starts_with(sign)) => true,
            _ => {
                !is_in_body
                    && self.expects(".")
                    && (matches!(found, "+" | "-" | "!" | "{" | "~")
                        || found.starts_with(char::is_lowercase)
                            && !self.is_plan()
                            && self.text[..self.at].ends_with('\n'))
            }
        };
        is_new.then_some(self.at)
    }

    fn missing_stop(&self, next: usize) -> Diagnostic {
        match self.piece_before(next) {
            Some((start, ";")) => Diagnostic::error(
                self.span(start, 1),
                "the last step of a plan ends in `.`, not `;`",
            ),
            _ => Diagnostic::error(self.last_before(next), "a `.` is missing after this"),
        }
    }

    fn missing_semicolon(&self, what: &str) -> Option<Diagnostic> {
        let is_missing = self.expects(";")
            && self.starts_line(self.at)
            && !matches!(self.found(), ")" | "]" | "}");
        is_missing.then(|| {
            Diagnostic::error(
                self.last_before(self.at),
                format!("a `;` is missing after this {what}"),
            )
        })
    }

    fn unclosed_bracket(&self) -> Option<Diagnostic> {
        let (start, bracket) = self.open?;
        let closer = match bracket {
            "(" => ")",
            "[" => "]",
            _ => "}",
        };
        let (found, rest) = (self.found(), &self.text[self.at..]);
        let is_stop = found == "." && !rest[1..].starts_with(is_word_char);
        let ends_more =
            is_stop || rest.starts_with("<-") || matches!(found, "" | ";" | ")" | "]" | "}" | "{");
        if !(ends_more && self.expects(closer) || self.next_clause().is_some()) {
            return None;
        }
        let error =
            Diagnostic::error(self.span(start, 1), format!("this `{bracket}` is not closed"));
        let error = match found {
            "" => error,
            _ => error.with_related(
                self.span(self.at, found.len()),
                format!("expected `{closer}` before this"),
            ),
        };
        Some(if is_stop && bracket == "{" {
            error.with_help("inside braces, no step ends in `.`")
        } else {
            error
        })
    }

    fn advice(&self) -> Option<&'static str> {
        let (found, (before, rest)) = (self.found(), self.text.split_at(self.at));
        let is_written = |foreign: &str| match foreign.split_at(1) {
            _ if foreign.starts_with(is_word_char) => found == foreign,
            (first, second) => {
                rest.starts_with(foreign)
                    || !second.is_empty() && before.ends_with(first) && rest.starts_with(second)
            }
        };
        if let Some((_, advice)) = FOREIGN.iter().find(|(foreign, _)| is_written(foreign)) {
            return Some(advice);
        }
        let last = self.piece_before(self.at).map_or("", |(_, piece)| piece);
        let is_in_query =
            !self.has_read_arrow() || self.open.is_some_and(|(_, bracket)| bracket == "(");
        Some(match found {
            ":" if rest.starts_with(":-") && self.is_plan() => {
                "write `<-` before the steps of a plan, and `:` before its context; `:-` is for rules"
            }
            "<" | ":" if !self.is_plan() && matches!(self.read.first(), Some((_, "!"))) => {
                "a plan for a goal starts with `+!`"
            }
            "<" if rest.starts_with("<-") && !self.is_plan() => {
                "write `:-` in a rule, or start a plan with `+` or `+!`"
            }
            "<" if rest.starts_with("<-") && last == ":" => {
                "write a context after `:`, or leave the `:` out"
            }
            "," if self.expects(";") => "write `;` between steps",
            "," if self.is_plan() || before.contains(":-") || self.open.is_some() => {
                "write `&` for \"and\""
            }
            ";" if is_in_query && self.open.is_none() && before.contains(':') => {
                "in a query, write `&` for \"and\" and `|` for \"or\"; steps follow `<-`"
            }
            ";" if !self.is_plan() && self.open.is_none() => {
                "a belief or an initial goal ends in `.`"
            }
            "!" if is_in_query && self.expects("a term") => {
                "a query can't pursue a goal; to negate, write `not`"
            }
            "(" if self.word_before().starts_with(char::is_uppercase) => {
                "a name that starts with a capital is a variable, and takes no arguments"
            }
            "." if before.trim_end().ends_with("<-") => {
                "a plan with no steps has no `<-`, and an action has no space after its `.`"
            }
            ")" | "]" | "}" if self.open.is_none() => "this bracket closes nothing",
            _ if self.is_plan() && self.expects("<-") => "write `<-` before the steps of a plan",
            _ => return None,
        })
    }
}
