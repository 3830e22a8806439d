//! Chooses the front end for a program, and gathers what it finds.

use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::xxh3_64;

use crate::files::{Language, files_in, has_extension, tidied};
use crate::{Diagnostic, Options, Sources, asl, assembly, bdi, ir, limits};

/// The outcome of compiling a program.
#[derive(Debug)]
pub struct Compilation {
    pub sources: Sources,
    /// In source order.
    pub diagnostics: Vec<Diagnostic>,
    /// Absent if there is any error.
    pub program: Option<ir::Program>,
}

/// Compiles a file, or a folder: its one project file if it has one, or else all its agent files.
pub fn compile_path(path: &Path, options: &Options) -> Compilation {
    let (mut sources, mut diagnostics) =
        (Sources::with_unsaved(options.unsaved.clone()), Vec::new());
    let program = limits::with_deep_stack(|| match entry(path) {
        Ok(entry) => entry.compile(options, &mut sources, &mut diagnostics),
        Err(cause) => {
            diagnostics.push(Diagnostic::unplaced(cause));
            None
        }
    });
    Compilation::new(sources, diagnostics, program)
}

/// Compiles files that are already in memory.
pub fn compile_sources(mut sources: Sources, options: &Options) -> Compilation {
    let mut diagnostics = Vec::new();
    let program = limits::with_deep_stack(|| {
        let mut languages = sources.files().iter().map(|file| Language::of(&file.path));
        if languages
            .clone()
            .all(|language| language.is_none_or(|language| language == Language::Bdi))
        {
            bdi::of_sources(&sources, options, &mut diagnostics)
        } else if languages.all(|language| language == Some(Language::AgentSpeak)) {
            Some(asl::project::of_sources(&mut sources, &mut diagnostics))
        } else {
            assembly::of_sources(options, &mut sources, &mut diagnostics)
        }
    });
    Compilation::new(sources, diagnostics, program)
}

/// The folder from which a running program finds the files that it names.
pub fn entry_folder(path: &Path) -> &Path {
    if path.is_dir() { path } else { path.parent().unwrap_or(path) }
}

const KINDS: &str = "`.bdi`, `.asl`, `.2apl`, `.3apl`, `.mas2j` or `.mas` file";

enum Entry {
    /// With the files of other languages beside them, which are left out unless they are imported.
    Bdi(Vec<PathBuf>, Vec<PathBuf>),
    Project(PathBuf),
    /// Each is one agent.
    Agents(Vec<PathBuf>),
}

fn entry(path: &Path) -> Result<Entry, String> {
    if !path.is_dir() {
        return match Language::of(path) {
            None if has_extension(path, "mas2j") || has_extension(path, "mas") => {
                Ok(Entry::Project(path.to_owned()))
            }
            None if path.exists() => Err(format!("{} is not a {KINDS}", path.display())),
            None | Some(Language::Bdi) => Ok(Entry::Bdi(vec![path.to_owned()], Vec::new())),
            Some(_) => Ok(Entry::Agents(vec![path.to_owned()])),
        };
    }
    let all = |extensions: &[&str]| {
        extensions
            .iter()
            .map(|extension| files_in(path, extension))
            .collect::<Result<Vec<_>, _>>()
            .map(|files| files.concat())
    };
    let (own, mut others) = (files_in(path, "bdi")?, all(&["asl", "2apl", "3apl"])?);
    others.sort();
    match all(&["mas2j", "mas"])?.as_slice() {
        [project] => Ok(Entry::Project(project.clone())),
        [] if !own.is_empty() => Ok(Entry::Bdi(own, others)),
        [] if !others.is_empty() => Ok(Entry::Agents(others)),
        [] => Err(format!("{} holds no {KINDS}", path.display())),
        several => {
            let names: Vec<_> = several.iter().map(|file| file.display().to_string()).collect();
            Err(format!(
                "{} holds several projects, so name one: {}",
                path.display(),
                names.join(", ")
            ))
        }
    }
}

impl Entry {
    fn compile(
        self,
        options: &Options,
        sources: &mut Sources,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<ir::Program> {
        match self {
            Self::Bdi(files, others) => {
                let program = assembly::of_bdi(files, options, sources, diagnostics)?;
                let is_read = |path: &&PathBuf| {
                    sources.files().iter().any(|file| file.path.file_name() == path.file_name())
                };
                diagnostics.extend(others.iter().filter(|path| !is_read(path)).map(|path| {
                    Diagnostic {
                        severity: crate::Severity::Warning,
                        ..Diagnostic::unplaced(format!(
                            "{} is left out, since no `.bdi` file imports it",
                            path.display()
                        ))
                    }
                }));
                Some(program)
            }
            Self::Project(file) if has_extension(&file, "mas") => {
                assembly::of_mas(&file, options, sources, diagnostics)
            }
            Self::Project(file) => assembly::of_mas2j(&file, options, sources, diagnostics),
            Self::Agents(files) if files.iter().all(|file| has_extension(file, "asl")) => {
                asl::project::of_files(&files, sources, diagnostics)
            }
            Self::Agents(files) => {
                for file in files {
                    sources
                        .read(&tidied(&file))
                        .map_err(|cause| diagnostics.push(Diagnostic::unplaced(cause)))
                        .ok()?;
                }
                assembly::of_sources(options, sources, diagnostics)
            }
        }
    }
}

impl Compilation {
    fn new(
        sources: Sources,
        mut diagnostics: Vec<Diagnostic>,
        program: Option<ir::Program>,
    ) -> Self {
        // Inherited code is lowered once for each heir that changes its meaning.
        diagnostics.sort();
        diagnostics.dedup_by(|a, b| a.span == b.span && a.message == b.message);
        for diagnostic in diagnostics.iter_mut().filter(|diagnostic| diagnostic.is_error()) {
            let line = diagnostic
                .span
                .map(|span| sources.locate(span.start))
                .map(|place| place.file.slice(place.file.line_span(place.line)));
            diagnostic.help = line.and_then(crate::encoding::lookalike).or(diagnostic.help.take());
        }
        let mut program = program.filter(|_| !diagnostics.iter().any(Diagnostic::is_error));
        program.iter_mut().for_each(|program| limits::with_deep_stack(|| program.place_agents()));
        let shown = sources.files().iter().filter(|file| file.text.len() <= limits::EMBEDDED_BYTES);
        program.iter_mut().for_each(|program| {
            let digests: Vec<_> = sources
                .files()
                .iter()
                .flat_map(|file| {
                    [&file.name(), &file.text].map(|text| xxh3_64(text.as_bytes()).to_le_bytes())
                })
                .collect();
            program.digest = xxh3_64(digests.as_flattened());
            program.sources = shown.clone().map(|file| (file.name(), file.text.clone())).collect()
        });
        Self { sources, diagnostics, program }
    }

    /// Every diagnostic with its excerpt, each followed by a blank line.
    pub fn report(&self, color: bool) -> String {
        self.diagnostics
            .iter()
            .map(|diagnostic| diagnostic.render(&self.sources, color) + "\n\n")
            .collect()
    }
}
