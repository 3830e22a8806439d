//! Finds and parses the files of a program.

use std::path::{Path, PathBuf};

use super::{ast, parse};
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
        (bdi_files(path)?, Vec::new())
    } else if path.exists() && !is_bdi(path) {
        return Err(format!("{} is not a `.bdi` file", path.display()));
    } else {
        let mut beside = bdi_files(path.parent().unwrap_or(path)).unwrap_or_default();
        beside.retain(|other| other.file_name() != path.file_name());
        (vec![path.to_owned()], beside)
    };
    if wanted.is_empty() {
        return Err(format!("{} holds no `.bdi` file", path.display()));
    }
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

fn is_bdi(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("bdi"))
}

/// Sorted, so that a program is the same on every file system.
fn bdi_files(folder: &Path) -> Result<Vec<PathBuf>, String> {
    let unreadable = |error| format!("cannot read {}: {error}", folder.display());
    let listed = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let mut paths = Vec::new();
    for entry in listed.read_dir().map_err(unreadable)? {
        let name = entry.map_err(unreadable)?.file_name();
        let path = folder.join(&name);
        // Editors and macOS leave hidden copies beside the real files.
        if is_bdi(&path) && !path.is_dir() && !name.as_encoded_bytes().starts_with(b".") {
            paths.push(path);
        }
    }
    paths.sort();
    Ok(paths)
}
