//! Prints diagnostics, for a person or for an editor.

use std::io::{self, IsTerminal, Write};

use bdi_syntax::Compilation;
use bdi_syntax::{Diagnostic, Sources, Span, counted};
use serde_json::{Value, json};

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
                .map(|diagnostic| to_json(diagnostic, &compilation.sources))
                .collect();
            writeln!(io::stdout(), "{}", json!({ "version": 1, "diagnostics": diagnostics }))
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

fn to_json(diagnostic: &Diagnostic, sources: &Sources) -> Value {
    let place = |span: Span| {
        let (start, end) = (sources.locate(span.start), sources.locate(span.end.max(span.start)));
        json!({ "file": start.file.path.to_string_lossy(), "line": start.line, "column": start.column, "end_line": end.line, "end_column": end.column })
    };
    let related: Vec<_> = diagnostic
        .related
        .iter()
        .map(|(span, message)| json!({ "message": message, "place": place(*span) }))
        .collect();
    json!({
        "severity": format!("{:?}", diagnostic.severity).to_lowercase(),
        "message": diagnostic.message,
        "place": diagnostic.span.map(place),
        "help": diagnostic.help,
        "related": related,
    })
}
