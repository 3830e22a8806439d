//! The `bdi-transpile` command.

mod cache;
mod embedded;
mod explain;
mod lsp;
mod native;
mod needs_scryer;
mod report;
mod runtime;
mod starter;

use std::io::Write;
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::process::ExitCode;

use bdi_rt::cli::{Source, Task};
use bdi_syntax::ir::Program;
use bdi_syntax::{Options, compile_path};
use bdi_syntax::{Severity, Sources};
use clap::{Parser, Subcommand};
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

#[derive(Subcommand)]
enum Command {
    /// Report errors and warnings, and do nothing else
    Check {
        #[command(flatten)]
        source: Source,
        #[arg(long, value_enum, default_value_t)]
        format: Format,
        /// Also print which goals and predicates take the general path, and which queries need Scryer
        #[arg(long, conflicts_with = "format")]
        explain: bool,
    },
    /// Make a native, optimised executable
    Build {
        #[command(flatten)]
        source: Source,
        /// The executable to write
        #[arg(short, long, value_name = "EXE")]
        output: PathBuf,
        /// Make it small: leave out traces, the inspector, clusters and, unless the program may need it, Scryer
        #[arg(long)]
        minimal: bool,
    },
    #[command(flatten)]
    Task(Task),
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
        (Some(Command::Check { source, format, explain }), _) => {
            let (program, _) = &*ManuallyDrop::new(compile(&source, format, true)?);
            if explain {
                // A reader that has gone away needs no explanation.
                let _ = std::io::stdout().write_all(explain::explain(program).as_bytes());
            }
        }
        (Some(Command::Build { source, output, minimal }), _) => {
            let (program, sources) = compile(&source, Format::Text, false)?;
            native::build(&program, &sources, &output, minimal)?
        }
        (Some(Command::Task(task)), _) => {
            let (source, is_built) = task.source();
            let (program, sources) = compile(source, Format::Text, false)?;
            return if is_built {
                native::run(&program, &sources, &task)
            } else {
                Ok(task.perform(bdi_rt::Program::interpreter(program)))
            };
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
            let (program, sources) = compile(&source, Format::Text, false)?;
            let files = bdi_transpile::generate(&program, &sources).files();
            // The writing is short, and a signal must not leave it half done.
            bdi_rt::cli::catch_signals()?;
            bdi_transpile::write_folder(&folder, &files)?
        }
        (None, None) => {
            return Err(Failure::Usage(
                "give a PATH and `-o DIR`, or a command; see --help".into(),
            ));
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn compile(
    source: &Source,
    format: Format,
    only_checks: bool,
) -> Result<(Program, Sources), Failure> {
    if let Err(error) = source.path.metadata() {
        return Err(Failure::Usage(format!("cannot read {}: {error}", source.path.display())));
    }
    let mut compilation = compile_path(
        &source.path,
        &Options {
            environment: source.env.clone(),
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
