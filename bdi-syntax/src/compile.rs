//! Chooses the front end for a program, and gathers what it finds.

use std::path::{Path, PathBuf};

use crate::{Diagnostic, Sources, asl, bdi, ir, limits};

/// The outcome of compiling a program.
#[derive(Debug)]
pub struct Compilation {
    pub sources: Sources,
    /// In source order.
    pub diagnostics: Vec<Diagnostic>,
    /// Absent if there is any error.
    pub program: Option<ir::Program>,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Which environment to run, where the program declares several.
    pub environment: Option<String>,
    /// Check every environment where none is chosen, instead of asking for a choice.
    pub any_environment: bool,
}

/// Compiles a file, or a folder: its one `.mas2j` if it has one, or else all its agent files.
pub fn compile_path(path: &Path, options: &Options) -> Compilation {
    let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
    let program = limits::with_deep_stack(|| match entry(path) {
        Ok(Entry::Bdi) => bdi::of_path(path, options, &mut sources, &mut diagnostics),
        Ok(Entry::Project(file)) => asl::project::of_project(&file, &mut sources, &mut diagnostics),
        Ok(Entry::AgentSpeak(files)) => {
            asl::project::of_files(&files, &mut sources, &mut diagnostics)
        }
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
    let program = limits::with_deep_stack(|| match sources.files().first() {
        Some(first) if has_extension(&first.path, "asl") => {
            Some(asl::project::of_sources(&mut sources, &mut diagnostics))
        }
        _ => bdi::of_sources(&sources, options, &mut diagnostics),
    });
    Compilation::new(sources, diagnostics, program)
}

/// The folder from which a running program finds the files that it names.
pub fn entry_folder(path: &Path) -> &Path {
    if path.is_dir() { path } else { path.parent().unwrap_or(path) }
}

enum Entry {
    Bdi,
    Project(PathBuf),
    AgentSpeak(Vec<PathBuf>),
}

fn entry(path: &Path) -> Result<Entry, String> {
    if !path.is_dir() {
        return match () {
            () if has_extension(path, "mas2j") => Ok(Entry::Project(path.to_owned())),
            () if has_extension(path, "asl") => Ok(Entry::AgentSpeak(vec![path.to_owned()])),
            () if has_extension(path, "bdi") || !path.exists() => Ok(Entry::Bdi),
            () => Err(format!("{} is not a `.bdi`, `.asl` or `.mas2j` file", path.display())),
        };
    }
    match (
        files_in(path, "mas2j")?.as_slice(),
        files_in(path, "bdi")?.is_empty(),
        files_in(path, "asl")?,
    ) {
        ([project], ..) => Ok(Entry::Project(project.clone())),
        (several @ [_, _, ..], ..) => {
            let names: Vec<_> = several.iter().map(|file| file.display().to_string()).collect();
            Err(format!(
                "{} holds several projects, so name one: {}",
                path.display(),
                names.join(", ")
            ))
        }
        (_, true, agents) if agents.is_empty() => {
            Err(format!("{} holds no `.bdi`, `.asl` or `.mas2j` file", path.display()))
        }
        (_, true, agents) => Ok(Entry::AgentSpeak(agents)),
        (_, false, agents) if agents.is_empty() => Ok(Entry::Bdi),
        _ => Err(format!(
            "{} holds both `.bdi` and `.asl` files, which can't form one program; name a file",
            path.display()
        )),
    }
}

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

/// Sorted, so that a program is the same on every file system.
pub(crate) fn files_in(folder: &Path, extension: &str) -> Result<Vec<PathBuf>, String> {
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

impl Compilation {
    fn new(
        sources: Sources,
        mut diagnostics: Vec<Diagnostic>,
        program: Option<ir::Program>,
    ) -> Self {
        // Inherited code is lowered once for each heir that changes its meaning.
        diagnostics.sort();
        diagnostics.dedup_by(|a, b| a.span == b.span && a.message == b.message);
        let mut program = program.filter(|_| !diagnostics.iter().any(Diagnostic::is_error));
        program.iter_mut().for_each(|program| limits::with_deep_stack(|| program.place_agents()));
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
