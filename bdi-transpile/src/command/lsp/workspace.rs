//! The files that the editor has open, and the programs that they are part of.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use bdi_syntax::{
    Compilation, Options, Severity, SourceFile, Sources, Symbol, SymbolKind, compile_path, outline,
};
use lsp_types::{
    DiagnosticRelatedInformation, DiagnosticSeverity, DocumentSymbol, Location, Position,
    PublishDiagnosticsParams, Url,
};

use super::places::{location, range, word_at};

/// How far above a file its project is looked for.
const LEVELS: usize = 4;

#[derive(Default)]
pub struct Workspace {
    open: BTreeMap<PathBuf, String>,
    has_changed: bool,
    /// The files for which the editor holds diagnostics.
    marked: BTreeSet<Url>,
}

fn has_extension(path: &Path, wanted: &[&str]) -> bool {
    path.extension()
        .is_some_and(|extension| wanted.iter().any(|wanted| extension.eq_ignore_ascii_case(wanted)))
}

impl Workspace {
    /// With no text, the file is closed.
    pub fn set(&mut self, uri: &Url, text: Option<String>) {
        let Ok(path) = uri.to_file_path() else { return };
        match text {
            Some(text) => self.open.insert(path, text),
            None => self.open.remove(&path),
        };
        self.has_changed = true;
    }

    /// The nearest project that has the file, or else its folder, or else the file alone.
    fn program_of(&self, path: &Path) -> Compilation {
        let options =
            Options { any_environment: true, unsaved: self.open.clone(), ..Options::default() };
        let entries = path.ancestors().skip(1).take(LEVELS).flat_map(|folder| {
            let mut files: Vec<_> = folder
                .read_dir()
                .into_iter()
                .flatten()
                .flatten()
                .map(|entry| entry.path())
                .collect();
            files.sort();
            files
        });
        let projects = entries.filter(|other| has_extension(other, &["mas2j", "mas"]));
        let wider = projects
            .chain(path.parent().map(Path::to_owned))
            .map(|entry| compile_path(&entry, &options));
        wider
            .into_iter()
            .find(|compilation| compilation.sources.files().iter().any(|file| file.path == path))
            .unwrap_or_else(|| compile_path(path, &options))
    }

    /// The diagnostics of every file that has or had some, if anything has changed.
    pub fn check(&mut self) -> Vec<PublishDiagnosticsParams> {
        if !std::mem::take(&mut self.has_changed) {
            return Vec::new();
        }
        let (mut found, mut checked) = (BTreeMap::<_, Vec<_>>::new(), BTreeSet::new());
        for (path, uri) in
            self.open.keys().filter_map(|path| Some((path, Url::from_file_path(path).ok()?)))
        {
            found.entry(uri.clone()).or_default();
            if checked.contains(path) {
                continue;
            }
            let Compilation { sources, diagnostics, .. } = self.program_of(path);
            checked.extend(sources.files().iter().map(|file| file.path.clone()));
            for diagnostic in diagnostics {
                let place = match diagnostic.span {
                    Some(span) => location(&sources, span),
                    None => diagnostic
                        .is_error()
                        .then(|| Location::new(uri.clone(), Default::default())),
                };
                let Some(Location { uri, range }) = place else { continue };
                let (all, new) =
                    (found.entry(uri).or_default(), converted(&diagnostic, range, &sources));
                all.extend(Some(new).filter(|new| !all.contains(new)));
            }
        }
        for uri in std::mem::replace(&mut self.marked, found.keys().cloned().collect()) {
            found.entry(uri).or_default();
        }
        found
            .into_iter()
            .map(|(uri, diagnostics)| PublishDiagnosticsParams::new(uri, diagnostics, None))
            .collect()
    }

    /// The plans, functions, rules and types with the name at a position.
    pub fn definitions(&self, uri: &Url, position: Position) -> Option<Vec<Location>> {
        let path = uri.to_file_path().ok()?;
        let (name, sources) =
            (word_at(self.open.get(&path)?, position)?, self.program_of(&path).sources);
        let mut files: Vec<_> = sources.files().iter().collect();
        files.sort_by_key(|file| file.path != path);
        let symbols = files.into_iter().flat_map(outline).flat_map(|mut symbol| {
            let members = std::mem::take(&mut symbol.members);
            std::iter::once(symbol).chain(members)
        });
        Some(
            symbols
                .filter(|symbol| symbol.name == name)
                .filter_map(|symbol| location(&sources, symbol.span))
                .collect(),
        )
    }

    pub fn outline(&self, uri: &Url) -> Option<Vec<DocumentSymbol>> {
        let (path, mut sources) = (uri.to_file_path().ok()?, Sources::default());
        sources.add(&path, self.open.get(&path)?);
        let file = &sources.files()[0];
        Some(outline(file).iter().map(|symbol| document_symbol(symbol, file)).collect())
    }
}

fn converted(
    diagnostic: &bdi_syntax::Diagnostic,
    range: lsp_types::Range,
    sources: &Sources,
) -> lsp_types::Diagnostic {
    let severity = match diagnostic.severity {
        Severity::Error => DiagnosticSeverity::ERROR,
        Severity::Warning => DiagnosticSeverity::WARNING,
        Severity::Note => DiagnosticSeverity::INFORMATION,
    };
    let related = diagnostic.related.iter().filter_map(|(span, message)| {
        Some(DiagnosticRelatedInformation {
            location: location(sources, *span)?,
            message: message.clone(),
        })
    });
    lsp_types::Diagnostic::new(
        range,
        Some(severity),
        None,
        Some("bdi".into()),
        diagnostic.summary(),
        Some(related.collect()),
        None,
    )
}

fn document_symbol(symbol: &Symbol, file: &SourceFile) -> DocumentSymbol {
    let (kind, heading) = match symbol.kind {
        SymbolKind::Scope => (lsp_types::SymbolKind::CLASS, None),
        SymbolKind::Function => (lsp_types::SymbolKind::FUNCTION, None),
        SymbolKind::Belief => (lsp_types::SymbolKind::FIELD, None),
        SymbolKind::Plan => (
            lsp_types::SymbolKind::METHOD,
            file.slice(symbol.span).lines().next().filter(|line| !line.trim().is_empty()),
        ),
    };
    let whole = symbol.members.iter().fold(symbol.span, |whole, member| whole.to(member.span));
    #[allow(deprecated, reason = "the struct has no default for its old field")]
    DocumentSymbol {
        name: heading.unwrap_or(&symbol.name).trim().to_owned(),
        kind,
        range: range(file, whole),
        selection_range: range(file, symbol.span),
        children: Some(symbol.members.iter().map(|member| document_symbol(member, file)).collect()),
        detail: None,
        tags: None,
        deprecated: None,
    }
}
