//! Errors and warnings, as data and as text.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::source::{Excerpt, Sources, Span};
use crate::text::is_word_char;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
    /// No fault: something that the program needs from its host.
    Note,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Diagnostic {
    /// Absent when the fault is not in a text, as with a file that can't be read.
    pub span: Option<Span>,
    pub severity: Severity,
    pub message: String,
    /// Other places that explain the fault.
    pub related: Vec<(Span, String)>,
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self { span: Some(span), ..Self::unplaced(message) }
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(span, message) }
    }

    pub fn note(span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Note, ..Self::error(span, message) }
    }

    pub fn unplaced(message: impl Into<String>) -> Self {
        let message = message.into();
        Self { span: None, severity: Severity::Error, message, related: Vec::new(), help: None }
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub fn with_related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.related.push((span, label.into()));
        self
    }

    /// Proposes the candidate nearest to a misspelt name, in place of any other help.
    pub fn suggesting<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        match crate::closest(name, known) {
            Some(near) => self.with_help(format!("did you mean `{near}`?")),
            None => self,
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The message and its help on one line, for places that can't show an excerpt.
    pub fn summary(&self) -> String {
        match &self.help {
            Some(help) => format!("{} ({help})", self.message),
            None => self.message.clone(),
        }
    }

    /// Draws the diagnostic with its source excerpt, as rustc does.
    pub fn render(&self, sources: &Sources, color: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let mut group = Group::with_title(level.primary_title(self.message.as_str()));
        let primary = self.span.map(|span| (span, AnnotationKind::Primary, None));
        let related = self.related.iter();
        let related = related.map(|(span, label)| (*span, AnnotationKind::Context, Some(label)));
        let marks: Vec<_> = primary.into_iter().chain(related).collect();
        let file_of = |span: Span| sources.file_at(span.start);
        for marks in marks.chunk_by(|a, b| file_of(a.0).start == file_of(b.0).start) {
            let file = file_of(marks[0].0);
            let local = |position: usize| file.text.ceil_char_boundary(position - file.start);
            let annotations = marks.iter().map(|(span, kind, label)| {
                let range = local(span.start)..local(span.end.max(span.start));
                kind.span(range).label(label.map(String::as_str))
            });
            let snippet = Snippet::source(file.text.as_str()).path(file.path.to_string_lossy());
            group = group.element(snippet.annotations(annotations));
        }
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(help.as_str()));
        }
        let renderer = if color { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group])
    }

    /// Words a grammar's failure. An expectation that starts with `!` is a whole message.
    pub(crate) fn from_grammar(
        excerpt: Excerpt,
        error: &peg::error::ParseError<peg::str::LineCol>,
    ) -> Self {
        let start = error.location.offset;
        let rest = &excerpt.text[start..];
        let word = rest.find(|c| !is_word_char(c)).unwrap_or(rest.len());
        let length = word.max(rest.chars().next().map_or(0, char::len_utf8));
        let span = excerpt.span(start, start + length);
        if let Some(message) = error.expected.tokens().find_map(|token| token.strip_prefix('!')) {
            return Self::error(span, message);
        }
        let name = |token: &str| match token.strip_prefix('"').and_then(|t| t.strip_suffix('"')) {
            Some(symbol) => format!("`{symbol}`"),
            None if token == "EOF" => "nothing more".to_owned(),
            None => token.to_owned(),
        };
        let expected: Vec<_> = error.expected.tokens().map(name).collect();
        let expected = match expected.as_slice() {
            [] => "something else".to_owned(),
            [only] => only.clone(),
            [most @ .., last] => format!("{} or {last}", most.join(", ")),
        };
        let found = match &rest[..length] {
            "" => "nothing".to_owned(),
            "'" | "\"" => "a string".to_owned(),
            token => format!("`{}`", token.escape_debug()),
        };
        Self::error(span, format!("expected {expected}, found {found}"))
    }
}

/// Nobody reads thousands, and drawing each takes time in proportion to its file.
pub(crate) fn shorten(diagnostics: &mut Vec<Diagnostic>) {
    const SHOWN: usize = 100;
    diagnostics.sort();
    diagnostics.dedup_by(|a, b| a.span == b.span && a.message == b.message);
    let mut counts = std::collections::BTreeMap::new();
    diagnostics.retain_mut(|diagnostic| {
        let count = counts.entry(diagnostic.severity).or_insert(0);
        *count += 1;
        if *count == SHOWN + 1 {
            let message = format!("only the first {SHOWN} like this are shown; the next is here");
            *diagnostic = Diagnostic {
                span: diagnostic.span,
                severity: diagnostic.severity,
                ..Diagnostic::unplaced(message)
            };
        }
        *count <= SHOWN + 1
    });
}
