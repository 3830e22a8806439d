//! Times built executables beside their twins and peers, and prints Markdown tables.
//!
//! Run `cargo build --release` first.

mod chart;
mod cluster;
mod editing;
mod measure;
mod scaling;
mod verifying;
mod workloads;

use std::path::{Path, PathBuf};
use std::process::Command;

use clap::{Parser, ValueEnum};
use measure::{Result, run};
use tempfile::TempDir;

/// Times compiled agents
#[derive(Parser)]
struct Arguments {
    /// What to measure; everything if none is named
    groups: Vec<Group>,
    /// Also time Jason: a command that runs the .mas2j that it is given, and prints what agents print
    #[arg(long, value_name = "LAUNCHER")]
    jason: Option<PathBuf>,
    /// Also time python-agentspeak: a Python that can import it
    #[arg(long, value_name = "PYTHON")]
    python_agentspeak: Option<PathBuf>,
    /// For the group `rules`: the command of SWI-Prolog
    #[arg(long, value_name = "COMMAND")]
    swipl: Option<PathBuf>,
    /// Draw the workloads' times in this SVG file
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
    /// The runs that each median is taken from
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    runs: u16,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Group {
    Workloads,
    Rules,
    Threads,
    Functions,
    Beliefs,
    Scale,
    Editing,
    Verifying,
    Cluster,
}

/// Where the programs and the tools are.
struct Bench {
    arguments: Arguments,
    own_path: PathBuf,
    scratch: TempDir,
}

fn main() -> Result<()> {
    let bench = Bench {
        arguments: Arguments::parse(),
        own_path: std::env::current_exe()?,
        scratch: tempfile::tempdir()?,
    };
    let chosen = &bench.arguments.groups;
    for group in
        Group::value_variants().iter().filter(|group| chosen.is_empty() || chosen.contains(group))
    {
        match group {
            Group::Workloads => workloads::agents(&bench),
            Group::Rules => workloads::rules(&bench),
            Group::Threads => workloads::threads(&bench),
            Group::Functions => workloads::functions(&bench),
            Group::Beliefs => workloads::beliefs(&bench),
            Group::Scale => scaling::measure(&bench),
            Group::Editing => editing::measure(&bench),
            Group::Verifying => verifying::measure(&bench),
            Group::Cluster => cluster::measure(&bench),
        }?;
    }
    Ok(())
}

/// A file or a folder of this crate.
fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Starts a table.
fn heading(columns: &[&str]) {
    println!("\n| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

impl Bench {
    /// A program that was built with this one.
    fn tool(&self, name: &str, arguments: &[&dyn AsRef<std::ffi::OsStr>]) -> Command {
        let mut command = Command::new(self.own_path.with_file_name(name));
        command.args(arguments);
        command
    }

    fn build(&self, program: &Path) -> Result<PathBuf> {
        let executable = tempfile::NamedTempFile::new_in(&self.scratch)?.into_temp_path().keep()?;
        run(&mut self.tool("bdi-transpile", &[&"build", &program, &"-o", &executable]))?;
        Ok(executable)
    }
}
