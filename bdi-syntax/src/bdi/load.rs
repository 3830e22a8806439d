//! Finds and parses the `.bdi` files of a program.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::{ast, parse};
use crate::files::{Language, files_in};
use crate::{Diagnostic, Sources, builtins, text};

type Loaded = (BTreeMap<usize, ast::File>, Vec<PathBuf>);

/// The files and those that they import, by the index of their source, and the imported files of
/// other languages. `None` if one can't be read.
pub fn files(
    roots: Vec<PathBuf>,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Loaded> {
    try_files(roots, sources, diagnostics)
        .map_err(|message| diagnostics.push(Diagnostic::unplaced(message)))
        .ok()
}

fn try_files(
    mut wanted: Vec<PathBuf>,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Loaded, String> {
    let (mut files, mut foreign) = (BTreeMap::new(), Vec::new());
    while let Some(path) = wanted.get(files.len()).cloned() {
        let index = sources.read(&path)?;
        let file = parse::file(&sources.files()[index], diagnostics);
        let mut imports: Vec<_> = file.imports.iter().map(|import| import.text.as_str()).collect();
        for (extension, language) in Language::ALL {
            if imports.is_empty() {
                break;
            }
            let mut found = files_in(path.parent().unwrap_or(&path), extension).unwrap_or_default();
            found.retain(|other| {
                let module =
                    text::normalized(&other.file_stem().unwrap_or_default().to_string_lossy());
                // A file may import its namesake in another language.
                *other != path && imports.extract_if(.., |import| *import == module).count() > 0
            });
            let all = if language == Language::Bdi { &mut wanted } else { &mut foreign };
            found.retain(|other| !all.contains(other));
            all.extend(found);
            imports.retain(|import| builtins::standard_library(import).is_none());
        }
        files.insert(index, file);
    }
    Ok((files, foreign))
}
