//! Transpiles agents from a build script.

use std::path::{Path, PathBuf};
use std::{env, fmt};

use bdi_syntax::{Compilation, Options, compile_path};

/// Transpiles agents into `OUT_DIR`, where `bdi_rt::include_agents!()` finds them.
///
/// Cargo is told of every input, and shows the program's warnings.
///
/// ```no_run
/// bdi_transpile::Builder::new("src/agents").environment("Harbour").name("harbour").build()?;
/// # Ok::<(), bdi_transpile::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Builder {
    source: PathBuf,
    environment: Option<String>,
    name: String,
    out_dir: Option<PathBuf>,
}

/// The diagnostics of a program that is wrong, or the reason that it could not be written.
pub struct Error(String);

impl Builder {
    /// `source` is a folder of agent files, or one file.
    pub fn new(source: impl Into<PathBuf>) -> Self {
        Self { source: source.into(), environment: None, name: "agents".into(), out_dir: None }
    }

    /// Chooses among the program's environments.
    pub fn environment(self, name: &str) -> Self {
        Self { environment: Some(name.into()), ..self }
    }

    /// Names the output, for `include_agents!("name")`, so that a crate can hold several programs.
    pub fn name(self, name: &str) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Writes `NAME.rs` here instead of into `OUT_DIR`.
    pub fn out_dir(self, folder: impl Into<PathBuf>) -> Self {
        Self { out_dir: Some(folder.into()), ..self }
    }

    pub fn build(self) -> Result<(), Error> {
        let compilation = compile_path(
            &self.source,
            &Options { environment: self.environment, ..Options::default() },
        );
        // Watching the folder itself catches a file that is added.
        let inputs = compilation
            .sources
            .files()
            .iter()
            .map(|file| file.path.as_path())
            .filter(|path| *path != self.source);
        inputs
            .chain([self.source.as_path()])
            .for_each(|path: &Path| println!("cargo::rerun-if-changed={}", path.display()));
        let Some(program) = &compilation.program else {
            return Err(Error(compilation.report(false)));
        };
        warnings(&compilation).for_each(|warning| println!("cargo::warning={warning}"));
        let folder = self.out_dir.or_else(|| env::var_os("OUT_DIR").map(PathBuf::from));
        let folder = folder.ok_or_else(|| {
            Error("OUT_DIR is not set: call this from build.rs, or give `out_dir`".into())
        })?;
        let file = (
            format!("{}.rs", self.name),
            crate::generate(program, &compilation.sources).single_file(),
        );
        crate::output::write_files(&folder, &[file]).map_err(|error| Error(error.to_string()))
    }
}

/// Each on one line, with its place.
#[doc(hidden)]
pub fn warnings(compilation: &Compilation) -> impl Iterator<Item = String> {
    compilation
        .diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.severity == bdi_syntax::Severity::Warning)
        .map(|warning| {
            let place = warning.span.map(|span| compilation.sources.locate(span.start));
            let place = place.map(|place| {
                format!("{}:{}:{}: ", place.file.path.display(), place.line, place.column)
            });
            format!("{}{}", place.unwrap_or_default(), warning.summary()).replace('\n', " ")
        })
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.0.trim_end())
    }
}

/// A `main` that returns the error prints it with this, so it is the readable form too.
impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "the agents could not be transpiled\n\n{self}")
    }
}

impl std::error::Error for Error {}
