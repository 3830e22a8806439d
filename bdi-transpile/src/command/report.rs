//! Prints diagnostics, for a person or for an editor.

use std::io::{self, IsTerminal, Write};

use bdi_syntax::Compilation;
use bdi_syntax::{Diagnostic, Severity, Sources, Span, counted};
use serde::Serialize;

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub enum Format {
    /// With source excerpts, on standard error
    #[default]
    Text,
    /// One object, on standard output
    Json,
}

pub fn print(compilation: &Compilation, format: Format) {
    // A reader that has gone away needs no report, and the exit status still tells.
    let _ = match format {
        Format::Text => io::stderr().write_all(text(compilation).as_bytes()),
        Format::Json => {
            let diagnostics: Vec<_> = compilation
                .diagnostics
                .iter()
                .map(|diagnostic| entry(diagnostic, &compilation.sources))
                .collect();
            serde_json::to_string(&Report { version: 1, diagnostics })
                .map_err(io::Error::from)
                .and_then(|report| writeln!(io::stdout(), "{report}"))
        }
    };
}

fn text(compilation: &Compilation) -> String {
    let color = io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    match compilation.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count() {
        0 | 1 => compilation.report(color),
        errors => format!(
            "{}error: the program has {}\n",
            compilation.report(color),
            counted(errors, "error")
        ),
    }
}

/// A struct keeps the order of its fields, and `serde_json::Value` sorts them.
#[derive(Serialize)]
struct Report<'a> {
    version: u32,
    diagnostics: Vec<Entry<'a>>,
}

#[derive(Serialize)]
struct Entry<'a> {
    severity: &'static str,
    message: &'a str,
    place: Option<Place>,
    help: Option<&'a str>,
    related: Vec<Related<'a>>,
}

#[derive(Serialize)]
struct Related<'a> {
    message: &'a str,
    place: Place,
}

#[derive(Serialize)]
struct Place {
    file: String,
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
}

fn entry<'a>(diagnostic: &'a Diagnostic, sources: &Sources) -> Entry<'a> {
    let place = |span: Span| {
        let (start, end) = (sources.locate(span.start), sources.locate(span.end.max(span.start)));
        Place {
            file: start.file.path.to_string_lossy().into_owned(),
            line: start.line,
            column: start.column,
            end_line: end.line,
            end_column: end.column,
        }
    };
    let related = diagnostic.related.iter();
    Entry {
        severity: match diagnostic.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Note => "note",
        },
        message: &diagnostic.message,
        place: diagnostic.span.map(place),
        help: diagnostic.help.as_deref(),
        related: related.map(|(span, message)| Related { message, place: place(*span) }).collect(),
    }
}
