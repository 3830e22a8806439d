//! Makes an executable of generated code, with one call of rustc.

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

use bdi_syntax::Sources;
use bdi_syntax::ir::Program;

use crate::cache::{self, Cache};
use crate::{Failure, runtime};

const KEPT_PROGRAMS: usize = 32;

/// Beyond this, a second pass of the optimiser adds more to the wait than it takes from the run.
const LARGE_SOURCE: usize = 256 << 10;

const MAIN: &str = "
#[global_allocator]
static ALLOCATOR: bdi_rt::cli::Allocator = bdi_rt::cli::Allocator;

fn main() -> std::process::ExitCode {
    bdi_rt::cli::main(program, SOURCES_FOR_THE_INSPECTOR)
}
";

const FLAGS: [&str; 5] = [
    "--edition=2024",
    "--crate-name=agents",
    "--cap-lints=allow",
    "-Copt-level=3",
    "-Cstrip=debuginfo",
];

pub fn build(program: &Program, sources: &Sources, output: &Path) -> Result<(), Failure> {
    let unwritable =
        |cause: &dyn std::fmt::Display| format!("cannot write {}: {cause}", output.display());
    if output.exists() && !is_executable(output) {
        return Err(Failure::Usage(unwritable(&"it exists, and is not an executable")));
    }
    let executable = executable(program, sources)?;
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

pub fn run(program: &Program, sources: &Sources) -> Result<ExitCode, Failure> {
    let mut command = Command::new(executable(program, sources)?);
    command.arg(bdi_rt::cli::AS_COMMAND).args(env::args_os().skip(1));
    // The program takes over this process, so that signals reach it.
    #[cfg(unix)]
    return Err(std::os::unix::process::CommandExt::exec(&mut command).into());
    #[cfg(not(unix))]
    Ok(command.status()?.code().map_or(ExitCode::FAILURE, |code| ExitCode::from(code as u8)))
}

fn executable(program: &Program, sources: &Sources) -> io::Result<PathBuf> {
    let cache = Cache::open()?;
    let code = bdi_transpile::generate(program, sources).single_file();
    let shown =
        format!("const SOURCES_FOR_THE_INSPECTOR: &[(&str, &str)] = &{:?};\n", program.sources);
    let (libraries, source) = (runtime::libraries(&cache)?, [&code, MAIN, &shown].concat());
    let key = cache::key([
        libraries.as_os_str().as_encoded_bytes(),
        source.as_bytes(),
        FLAGS.concat().as_bytes(),
    ]);
    let name = format!("agents{}", env::consts::EXE_SUFFIX);
    let folder = cache.entry("programs", &key, KEPT_PROGRAMS, |folder| {
        fs::write(folder.join("main.rs"), &source)?;
        let flag = |start: &str, path: &Path| OsString::from_iter([start.as_ref(), path.as_os_str()]);
        let mut rustc = runtime::tool("rustc", &cache);
        rustc.args((code.len() > LARGE_SOURCE).then_some("-Clto=off"));
        rustc.args(FLAGS).arg(folder.join("main.rs")).arg("-o").arg(folder.join(&name));
        rustc.arg(flag("-Ldependency=", &libraries)).arg(flag("--extern=bdi_rt=", &libraries.join("libbdi_rt.rlib")));
        match runtime::output_of(&mut rustc)? {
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
