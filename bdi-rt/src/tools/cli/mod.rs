//! The command line of a built executable, which `bdi-transpile run`, `test` and `verify` share.

mod run;
mod test;
#[cfg(feature = "verifier")]
mod verify;

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::Program;

pub use crate::tools::allocator::Allocator;
#[cfg(feature = "inspector")]
pub use crate::tools::inspector::inspect;

/// How long after a signal or its time limit a run is ended from outside, if one operation keeps it busy.
const GRACE: Duration = Duration::from_secs(1);

/// With this first, an executable takes the arguments of the command that has built it.
pub const AS_COMMAND: &str = "--as-bdi-transpile";

/// A system of BDI agents
#[derive(Parser)]
struct Executable {
    #[command(flatten)]
    flags: run::RunFlags,
}

#[derive(Parser)]
struct Delegate {
    #[command(subcommand)]
    task: Task,
}

#[derive(Args)]
pub struct Source {
    /// A folder of agent files, or one .bdi, .asl, .2apl, .3apl, .mas2j or .mas file
    pub path: PathBuf,
    /// The environment to use, if the program declares several
    #[arg(long, value_name = "NAME")]
    pub env: Option<String>,
}

#[derive(Subcommand)]
pub enum Task {
    /// Build a program, and run it
    Run {
        #[command(flatten)]
        source: Source,
        /// Start at once, without rustc, and run more slowly
        #[arg(long)]
        interpret: bool,
        #[command(flatten)]
        flags: Box<run::RunFlags>,
    },
    /// Run the test plans of a program, each in a fresh system under virtual time
    Test {
        #[command(flatten)]
        source: Source,
        /// Build the program first, and test the executable
        #[arg(long)]
        native: bool,
        /// Test it without rustc, which is the default
        #[arg(long, conflicts_with = "native")]
        interpret: bool,
        #[command(flatten)]
        flags: test::TestFlags,
    },
    /// Build a program, and check properties of every way in which it can run
    #[cfg(feature = "verifier")]
    Verify {
        #[command(flatten)]
        source: Source,
        /// Start at once, without rustc, and explore more slowly
        #[arg(long)]
        interpret: bool,
        #[command(flatten)]
        flags: verify::VerifyFlags,
    },
}

impl Task {
    /// The program, and whether it is to be built.
    pub fn source(&self) -> (&Source, bool) {
        match self {
            Self::Run { source, interpret, .. } => (source, !interpret),
            Self::Test { source, native, .. } => (source, *native),
            #[cfg(feature = "verifier")]
            Self::Verify { source, interpret, .. } => (source, !interpret),
        }
    }

    /// Whether it uses the inspector, the verifier or a cluster. Each can also put any query to an agent.
    pub fn needs_tools(&self) -> bool {
        match self {
            Self::Run { flags, .. } => flags.needs_tools(),
            Self::Test { .. } => false,
            #[cfg(feature = "verifier")]
            Self::Verify { .. } => true,
        }
    }

    /// Whether, tools aside, its flags can reach Scryer with any program.
    pub fn needs_scryer(&self) -> bool {
        matches!(self, Self::Run { flags, .. } if flags.needs_scryer())
    }

    pub fn perform(self, program: impl Fn() -> Program + Sync) -> ExitCode {
        let folder = bdi_syntax::entry_folder(&self.source().0.path).join(".");
        exit(match self {
            Self::Run { flags, .. } => flags.run(folder, &program),
            Self::Test { flags, .. } => Ok(flags.run(folder, &program)),
            #[cfg(feature = "verifier")]
            Self::Verify { flags, .. } => flags.run(folder, &program),
        })
    }
}

/// The `main` of a built executable.
pub fn main(program: fn() -> Program, sources: &[(&'static str, &'static str)]) -> ExitCode {
    let program = || {
        let mut program = program();
        program.manifest.sources =
            sources.iter().map(|&(name, text)| (name.into(), text.into())).collect();
        program
    };
    match std::env::args_os().nth(1) {
        Some(first) if first == AS_COMMAND => {
            Delegate::parse_from(std::env::args_os().skip(1)).task.perform(program)
        }
        _ => exit(Executable::parse().flags.run(PathBuf::new(), &program)),
    }
}

/// The `main` of `build --minimal`. It names no tool, so the linker leaves them all out.
pub fn minimal_main(program: fn() -> Program) -> ExitCode {
    exit(Executable::parse().flags.run_without_tools(&program))
}

/// An error is one of usage.
fn exit(status: Result<u8, String>) -> ExitCode {
    status.inspect_err(|message| eprintln!("error: {message}")).unwrap_or(2).into()
}

/// A reader that has gone away needs no report, and the exit status still tells.
fn say(line: &str) {
    let _ = writeln!(std::io::stdout(), "{line}");
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds, such as 2.5")
}

/// It replaces only a trace.
fn trace_file(path: &Path) -> Result<File, String> {
    let unwritable =
        |cause: &dyn std::fmt::Display| format!("cannot write {}: {cause}", path.display());
    if path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0)
        && crate::tools::trace::reader::open(path).is_err()
    {
        return Err(unwritable(&"it exists, and is not a trace"));
    }
    File::create(path).map_err(|error| unwritable(&error))
}

/// The first signal ends the run with its output flushed. A second ends the process, as does a run that takes no notice.
pub fn catch_signals() -> std::io::Result<Arc<AtomicBool>> {
    let caught = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_conditional_default(signal, caught.clone())?;
        signal_hook::flag::register(signal, caught.clone())?;
    }
    let watched = caught.clone();
    std::thread::Builder::new().name("bdi-signals".into()).stack_size(64 << 10).spawn(
        move || {
            while !watched.load(std::sync::atomic::Ordering::Relaxed) {
                std::thread::sleep(GRACE / 4);
            }
            std::thread::sleep(GRACE);
            std::process::exit(130);
        },
    )?;
    Ok(caught)
}
