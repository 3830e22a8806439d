//! The command line of a built executable, which `bdi-transpile run` shares.

use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use clap::Parser;
use signal_hook::consts::{SIGINT, SIGTERM};

pub use crate::allocator::Allocator;
use crate::{Options, Program, Prolog, System};

/// A system of BDI agents
#[derive(Clone, Debug, Parser)]
pub struct RunFlags {
    /// Run the agents on this many threads
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=256))]
    threads: u16,
    /// With --threads, spread all the agents that can move, and not only those that compute much
    #[arg(long)]
    spread_all: bool,
    /// Seed the `random` library
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Stop after this much real time, with status 3
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Stop after this many cycles, summed over all agents, with status 3
    #[arg(long, value_name = "N")]
    max_cycles: Option<u64>,
    /// Choose what answers queries
    #[arg(long, value_enum, value_name = "ENGINE", default_value_t)]
    prolog: Prolog,
    /// Fail a query on which Scryer spends more inferences than this
    #[arg(long, value_name = "N", default_value_t = Options::default().max_inferences)]
    max_inferences: u64,
    /// Let sleeps take no real time
    #[arg(long)]
    virtual_time: bool,
    /// Look here for the agent files whose names are computed at run time
    #[arg(long, value_name = "DIR")]
    pub folder: Option<std::path::PathBuf>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds, such as 2.5")
}

/// How long after its time limit a run is ended from outside, if one operation keeps it busy.
const GRACE: Duration = Duration::from_secs(1);

impl RunFlags {
    /// The same flags as text, for a built executable.
    pub fn to_arguments(&self) -> Vec<String> {
        let Self {
            threads,
            spread_all,
            seed,
            timeout,
            max_cycles,
            prolog,
            max_inferences,
            virtual_time,
            folder,
        } = self;
        let mut arguments = vec![
            format!("--threads={threads}"),
            format!("--seed={seed}"),
            format!("--max-inferences={max_inferences}"),
        ];
        arguments.extend(timeout.map(|timeout| format!("--timeout={}", timeout.as_secs_f64())));
        arguments.extend(max_cycles.map(|cycles| format!("--max-cycles={cycles}")));
        arguments.extend((*prolog == Prolog::Scryer).then(|| "--prolog=scryer".to_owned()));
        arguments.extend(spread_all.then(|| "--spread-all".to_owned()));
        arguments.extend(virtual_time.then(|| "--virtual-time".to_owned()));
        arguments.extend(folder.iter().map(|folder| format!("--folder={}", folder.display())));
        arguments
    }

    /// Each thread has a copy of the program.
    pub fn run(self, program: impl Fn() -> Program + Sync) -> ExitCode {
        let Self {
            threads,
            spread_all,
            seed,
            timeout,
            max_cycles,
            prolog,
            max_inferences,
            virtual_time,
            folder,
        } = self;
        if let Some(timeout) = timeout {
            std::thread::spawn(move || {
                std::thread::sleep(timeout.saturating_add(GRACE));
                eprintln!("stopped: the time limit of {} s has passed", timeout.as_secs_f64());
                std::process::exit(3);
            });
        }
        let (folder, interrupt) = (folder.unwrap_or_default(), catch_signals().ok());
        let options = Options {
            seed,
            timeout,
            max_cycles,
            prolog,
            max_inferences,
            virtual_time,
            spreads_all: spread_all,
            folder,
        };
        let prepare = |system: &mut System| system.cx.watch.interrupt.clone_from(&interrupt);
        if threads > 1 {
            return crate::run_on_threads(threads, &options, program, prepare).exit_status().into();
        }
        let mut system = System::new(program(), options);
        prepare(&mut system);
        let status = system.run().exit_status();
        // Freeing a million agents one by one would only delay the exit.
        std::mem::forget(system);
        status.into()
    }
}

/// The first signal ends the run with its output flushed. A second ends the process.
fn catch_signals() -> std::io::Result<Arc<AtomicBool>> {
    let caught = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_conditional_default(signal, caught.clone())?;
        signal_hook::flag::register(signal, caught.clone())?;
    }
    Ok(caught)
}

/// The `main` of a built executable.
pub fn main(program: fn() -> Program) -> ExitCode {
    RunFlags::parse().run(program)
}
