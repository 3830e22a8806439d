//! Makes an executable of generated code, with one call of rustc.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

use bdi_rt::cli::Task;
use bdi_syntax::Sources;
use bdi_syntax::ir::Program;

use crate::Failure;
use crate::cache::{self, Cache};
use crate::needs_scryer::needs_scryer;
use crate::runtime::{self, Runtime, Variant};

const KEPT_PROGRAMS: usize = 32;

/// Beyond this, a second pass of the optimiser adds more to the wait than it takes from the run.
const LARGE_SOURCE: usize = 256 << 10;

const ALLOCATOR: &str = "
#[global_allocator]
static ALLOCATOR: bdi_rt::cli::Allocator = bdi_rt::cli::Allocator;
";

const FLAGS: [&str; 4] =
    ["--edition=2024", "--crate-name=agents", "--cap-lints=allow", "-Copt-level=3"];

/// Leaves it to LLVM which of the runtime's fast paths are copied into each plan.
const NO_FORCED_INLINING: &str = "-Cllvm-args=-force-remove-attribute=alwaysinline";

/// What a program with so many plans and rules trades for a shorter wait. `docs/performance.md`
/// gives the gain and the loss.
fn shortcuts(program: &Program) -> &'static [&'static str] {
    match program.unit.plans.len() + program.unit.procedures.len() {
        ..150 => &[],
        150..500 => &["-Copt-level=2", NO_FORCED_INLINING, "-Cllvm-args=-inline-threshold=60"],
        _ => &["-Copt-level=z", NO_FORCED_INLINING],
    }
}

pub fn build(
    program: &Program,
    sources: &Sources,
    output: &Path,
    is_minimal: bool,
) -> Result<(), Failure> {
    let unwritable =
        |cause: &dyn std::fmt::Display| format!("cannot write {}: {cause}", output.display());
    if output.exists() && !is_executable(output) {
        return Err(Failure::Usage(unwritable(&"it exists, and is not an executable")));
    }
    let variant = match is_minimal {
        true if needs_scryer(program) => Variant::Scryer,
        true => Variant::Small,
        false => Variant::Full,
    };
    let executable = executable(program, sources, variant, is_minimal)?;
    let install = || {
        let folder = output
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        let copy = tempfile::NamedTempFile::new_in(folder)?;
        fs::copy(&executable, &copy)?;
        copy.persist(output).map(drop).map_err(io::Error::from)
    };
    install().map_err(|error| Failure::Other(unwritable(&error)))
}

/// Whether the file is empty, or starts as ELF, Mach-O or PE files do.
fn is_executable(path: &Path) -> bool {
    let mut start = Vec::new();
    let is_read = path.is_file()
        && fs::File::open(path).and_then(|file| file.take(4).read_to_end(&mut start)).is_ok();
    is_read
        && matches!(
            start.as_slice(),
            [] | b"\x7fELF" | [0xcf, 0xfa, 0xed, 0xfe] | [b'M', b'Z', 0x90, 0]
        )
}

pub fn run(program: &Program, sources: &Sources, task: &Task) -> Result<ExitCode, Failure> {
    let variant = if task.needs_tools() {
        Variant::Full
    } else if task.needs_scryer() || needs_scryer(program) {
        Variant::Scryer
    } else {
        Variant::Lean
    };
    let mut command = Command::new(executable(program, sources, variant, false)?);
    command.arg(bdi_rt::cli::AS_COMMAND).args(env::args_os().skip(1));
    // The program takes over this process, so that signals reach it.
    #[cfg(unix)]
    return Err(std::os::unix::process::CommandExt::exec(&mut command).into());
    #[cfg(not(unix))]
    Ok(command.status()?.code().map_or(ExitCode::FAILURE, |code| ExitCode::from(code as u8)))
}

fn executable(
    program: &Program,
    sources: &Sources,
    variant: Variant,
    is_minimal: bool,
) -> io::Result<PathBuf> {
    let cache = Cache::open()?;
    let code = bdi_transpile::generate(program, sources).single_file();
    let (call, strip) = match is_minimal {
        true => ("minimal_main(program)".to_owned(), "-Cstrip=symbols"),
        false => (format!("main(program, &{:?})", program.sources), "-Cstrip=debuginfo"),
    };
    let source = format!(
        "{code}{ALLOCATOR}\nfn main() -> std::process::ExitCode {{\n    bdi_rt::cli::{call}\n}}\n"
    );
    let runtime = Runtime::get(variant, &cache)?;
    let key = cache::key([
        runtime.folder.as_os_str().as_encoded_bytes(),
        source.as_bytes(),
        FLAGS.concat().as_bytes(),
    ]);
    let name = format!("agents{}", env::consts::EXE_SUFFIX);
    let folder = cache.entry("programs", &key, KEPT_PROGRAMS, |folder| {
        fs::write(folder.join("main.rs"), &source)?;
        let compile = |shortcuts: &[&str]| {
            let mut rustc = runtime::tool("rustc", &cache);
            rustc.args((code.len() > LARGE_SOURCE).then_some("-Clto=off"));
            rustc.args(FLAGS).args(shortcuts).arg(strip).args(runtime.link_flags()?);
            rustc.arg(folder.join("main.rs")).arg("-o").arg(folder.join(&name));
            runtime::output_of(&mut rustc)
        };
        // A minimal executable is optimised together with its runtime, which must not slow down.
        let shortcuts = if is_minimal { &[] } else { shortcuts(program) };
        let output = match compile(shortcuts)? {
            // LLVM's options may change from one release to the next.
            refused if !refused.status.success() && !shortcuts.is_empty() => compile(&[])?,
            output => output,
        };
        match output {
            output if output.status.success() => Ok(()),
            output => Err(io::Error::other(format!(
                "rustc could not build the generated code. Unless a linker is missing, that is a bug in bdi-transpile.\n\
                 help: `bdi-transpile run --interpret` needs no build\n\n{}",
                String::from_utf8_lossy(&output.stderr).trim_end()
            ))),
        }
    })?;
    Ok(folder.join(name))
}
