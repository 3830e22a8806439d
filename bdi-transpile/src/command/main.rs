//! The `bdi-transpile` command.

mod cache;
mod carried;
mod lsp;
mod native;
mod report;
mod runtime;
mod starter;

use std::path::PathBuf;
use std::process::ExitCode;

use bdi_rt::cli::{RunFlags, TestFlags};
use bdi_syntax::ir::Program;
use bdi_syntax::{Options, compile_path, entry_folder};
use bdi_syntax::{Severity, Sources};
use clap::{Args, Parser, Subcommand};
use report::Format;

#[global_allocator]
static ALLOCATOR: bdi_rt::cli::Allocator = bdi_rt::cli::Allocator;

/// Compiles BDI agents to Rust, and runs them.
///
/// With a PATH and -o, writes the Rust: DIR/mod.rs, and one file for each source.
#[derive(Parser)]
#[command(
    name = "bdi-transpile",
    version,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    arg_required_else_help = true
)]
#[command(
    after_help = "Exit status: 0 done, 1 the program is wrong, 2 wrong usage, 3 stopped by a limit."
)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    source: Option<Source>,
    /// The folder for the Rust. Only files that were generated are replaced
    #[arg(short, long, value_name = "DIR", required = true)]
    output: Option<PathBuf>,
}

#[derive(Args)]
struct Source {
    /// A folder of agent files, or one .bdi, .asl, .2apl, .3apl, .mas2j or .mas file
    path: PathBuf,
    /// The environment to use, if the program declares several
    #[arg(long, value_name = "NAME")]
    env: Option<String>,
}

#[derive(Subcommand)]
enum Command {
    /// Report errors and warnings, and do nothing else
    Check {
        #[command(flatten)]
        source: Source,
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Make a native, optimised executable
    Build {
        #[command(flatten)]
        source: Source,
        /// The executable to write
        #[arg(short, long, value_name = "EXE")]
        output: PathBuf,
    },
    /// Build a program, and run it
    Run {
        #[command(flatten)]
        source: Source,
        /// Start at once, without rustc, and run more slowly
        #[arg(long)]
        interpret: bool,
        #[command(flatten)]
        flags: RunFlags,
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
        flags: TestFlags,
    },
    /// Open a trace in the inspector
    Inspect {
        /// What --trace has written
        file: PathBuf,
        /// The port on loopback; a free one by default
        #[arg(long, default_value_t = 0, hide_default_value = true)]
        port: u16,
    },
    /// Serve an editor, by the Language Server Protocol on standard input and output
    Lsp {
        /// Some editors pass this, and it changes nothing
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Make a project to start from
    New {
        /// A folder that doesn't exist yet, or is empty
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        /// Make a Rust crate, whose build.rs transpiles the agents
        #[arg(long)]
        cargo: bool,
        /// Let the crate depend on this repository of bdi-transpile, and not on a copy in vendor/
        #[arg(long, value_name = "URL", requires = "cargo")]
        git: Option<String>,
    },
}

/// Why a command could not do its work.
enum Failure {
    /// The program is wrong, and its diagnostics have been printed.
    Reported,
    Usage(String),
    Other(String),
}

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        Self::Other(error.to_string())
    }
}

fn main() -> ExitCode {
    let (status, message) = match execute(Arguments::parse()) {
        Ok(status) => return status,
        Err(Failure::Reported) => return ExitCode::FAILURE,
        Err(Failure::Usage(message)) => (2, message),
        Err(Failure::Other(message)) => (1, message),
    };
    eprintln!("error: {message}");
    status.into()
}

fn execute(arguments: Arguments) -> Result<ExitCode, Failure> {
    match (arguments.command, arguments.source.zip(arguments.output)) {
        // Freeing it all would take a tenth of the time.
        (Some(Command::Check { source, format }), _) => {
            std::mem::forget(source.compile(format, true)?)
        }
        (Some(Command::Build { source, output }), _) => {
            let (program, sources) = source.compile(Format::Text, false)?;
            native::build(&program, &sources, &output)?
        }
        (Some(Command::Run { source, interpret, flags }), _) => {
            return source.run(interpret, flags);
        }
        (Some(Command::Test { source, native, flags, .. }), _) => {
            return source.run(!native, flags.into());
        }
        (Some(Command::Inspect { file, port }), _) => {
            match bdi_rt::cli::inspect(&file, port).map_err(Failure::Usage)? {}
        }
        (Some(Command::Lsp { .. }), _) => {
            lsp::serve().map_err(|error| Failure::Other(error.to_string()))?
        }
        (Some(Command::New { folder, cargo, git }), _) => {
            starter::create(&folder, cargo, git.as_deref())?
        }
        (None, Some((source, folder))) => {
            let (program, sources) = source.compile(Format::Text, false)?;
            bdi_transpile::write_folder(
                &folder,
                &bdi_transpile::generate(&program, &sources).files(),
            )?
        }
        (None, None) => {
            return Err(Failure::Usage(
                "give a PATH and `-o DIR`, or a command; see --help".into(),
            ));
        }
    }
    Ok(ExitCode::SUCCESS)
}

impl Source {
    fn run(&self, interpret: bool, mut flags: RunFlags) -> Result<ExitCode, Failure> {
        flags.folder.get_or_insert_with(|| entry_folder(&self.path).join("."));
        let (program, sources) = self.compile(Format::Text, false)?;
        if interpret {
            Ok(flags.run(bdi_rt::Program::interpreter(program)))
        } else {
            native::run(&program, &sources, &flags)
        }
    }

    fn compile(&self, format: Format, only_checks: bool) -> Result<(Program, Sources), Failure> {
        if let Err(error) = self.path.metadata() {
            return Err(Failure::Usage(format!("cannot read {}: {error}", self.path.display())));
        }
        let mut compilation = compile_path(
            &self.path,
            &Options {
                environment: self.env.clone(),
                any_environment: only_checks,
                ..Options::default()
            },
        );
        compilation
            .diagnostics
            .retain(|diagnostic| only_checks || diagnostic.severity != Severity::Note);
        report::print(&compilation, format);
        Ok((compilation.program.ok_or(Failure::Reported)?, compilation.sources))
    }
}
