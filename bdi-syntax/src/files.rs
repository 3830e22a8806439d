//! Finds source files, tells their language, and reads each once.

use std::path::{Component, Path, PathBuf};

use crate::ir::Dialect;
use crate::{Diagnostic, Sources, Span};

/// The files of a program while it is loaded. One that can't be read is a diagnostic.
pub struct Files<'a> {
    pub sources: &'a mut Sources,
    pub diagnostics: &'a mut Vec<Diagnostic>,
}

impl Files<'_> {
    pub fn index_of(&self, path: &Path) -> Option<usize> {
        self.sources.files().iter().position(|file| file.path == path)
    }

    /// The index of the source, which is read unless it has been.
    pub fn read(&mut self, path: &Path) -> Option<usize> {
        let path = tidied(path);
        self.index_of(&path).or_else(|| {
            self.sources
                .read(&path)
                .map_err(|cause| self.diagnostics.push(Diagnostic::unplaced(cause)))
                .ok()
        })
    }

    /// As `read`, for a file that the text at `span` names.
    pub fn read_named(&mut self, path: &Path, span: Span) -> Option<usize> {
        if path.is_file() || self.index_of(&tidied(path)).is_some() {
            return self.read(path);
        }
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let beside = path.parent().and_then(|folder| Path::new(".").join(folder).read_dir().ok());
        let others: Vec<_> = beside
            .into_iter()
            .flatten()
            .flatten()
            .filter_map(|entry| entry.file_name().into_string().ok())
            .collect();
        let missing = Diagnostic::error(span, format!("cannot find {}", tidied(path).display()));
        self.diagnostics.push(missing.suggesting(&name, others.iter().map(String::as_str)));
        None
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Language {
    Bdi,
    AgentSpeak,
    Apl(Dialect),
}

impl Language {
    pub const ALL: [(&str, Self); 4] = [
        ("bdi", Self::Bdi),
        ("asl", Self::AgentSpeak),
        ("2apl", Self::Apl(Dialect::Two)),
        ("3apl", Self::Apl(Dialect::Three)),
    ];

    pub fn of(path: &Path) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|(extension, _)| has_extension(path, extension))
            .map(|(_, language)| language)
    }

    /// Gives a path that has no extension that of a file which exists.
    pub fn complete(path: PathBuf) -> PathBuf {
        let spellings = ["2apl", "3apl", "asl", "bdi"]
            .into_iter()
            .flat_map(|extension| [extension.to_owned(), extension.to_uppercase()]);
        let mut candidates = spellings.map(|extension| path.with_extension(extension));
        candidates
            .find(|candidate| path.extension().is_none() && candidate.is_file())
            .unwrap_or(path)
    }
}

pub fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

/// Sorted, so that a program is the same on every file system.
pub fn files_in(folder: &Path, extension: &str) -> Result<Vec<PathBuf>, String> {
    let unreadable = |error| format!("cannot read {}: {error}", folder.display());
    let listed = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let mut paths = Vec::new();
    for entry in listed.read_dir().map_err(unreadable)? {
        let name = entry.map_err(unreadable)?.file_name();
        let path = folder.join(&name);
        // Editors and macOS leave hidden copies beside the real files.
        if has_extension(&path, extension)
            && !path.is_dir()
            && !name.as_encoded_bytes().starts_with(b".")
        {
            paths.push(path);
        }
    }
    paths.sort();
    Ok(paths)
}

/// Without `.`, or a `..` that follows a name, so that a file has one path.
pub fn tidied(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if tidy.file_name().is_some() && !tidy.is_symlink() => {
                tidy.pop();
            }
            other => tidy.push(other),
        }
    }
    tidy
}
