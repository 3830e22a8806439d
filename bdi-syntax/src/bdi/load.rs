//! Finds and parses the files of a program.

use std::path::{Path, PathBuf};

use super::{ast, parse};
use crate::compile::files_in;
use crate::{Diagnostic, Sources, text};

/// The files in the order of `sources`, or `None` if one can't be read.
pub fn files(
    path: &Path,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Vec<ast::File>> {
    try_files(path, sources, diagnostics)
        .map_err(|message| diagnostics.push(Diagnostic::unplaced(message)))
        .ok()
}

fn try_files(
    path: &Path,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Vec<ast::File>, String> {
    let (mut wanted, mut beside) = if path.is_dir() {
        (files_in(path, "bdi")?, Vec::new())
    } else {
        let mut beside = files_in(path.parent().unwrap_or(path), "bdi").unwrap_or_default();
        beside.retain(|other| other.file_name() != path.file_name());
        (vec![path.to_owned()], beside)
    };
    let mut files = Vec::new();
    while let Some(path) = wanted.get(files.len()) {
        let index = sources.read(path)?;
        let file = parse::file(&sources.files()[index], diagnostics);
        let is_imported = |other: &mut PathBuf| {
            let module = text::normalized(&other.file_stem().unwrap_or_default().to_string_lossy());
            file.imports.iter().any(|import| import.text == module)
        };
        wanted.extend(beside.extract_if(.., is_imported));
        files.push(file);
    }
    Ok(files)
}
