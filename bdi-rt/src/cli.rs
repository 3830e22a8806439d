//! The command line of a built executable, which `bdi-transpile run` shares.

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use clap::Parser;
use signal_hook::consts::{SIGINT, SIGTERM};

pub use crate::allocator::Allocator;
pub use crate::inspector::inspect;
use crate::testing::{Selection, run_tests};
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
    pub folder: Option<PathBuf>,
    /// Write what the agents do to this file, as JSON Lines
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Repeat the run of this trace, and say where the program departs from it
    #[arg(long, value_name = "FILE", conflicts_with_all = ["seed", "virtual_time"])]
    replay: Option<PathBuf>,
    /// Serve the inspector on loopback, on this port or on a free one
    #[arg(long, value_name = "PORT", num_args = 0..=1, require_equals = true, default_missing_value = "0")]
    inspect: Option<u16>,
    /// With --inspect, wait for the page before the first cycle
    #[arg(long, requires = "inspect")]
    paused: bool,
    /// Run the tests whose names hold this text, as `bdi-transpile test` does
    #[arg(long, hide = true)]
    test: Option<String>,
    #[arg(long, hide = true, default_value_t = 1)]
    seeds: u64,
}

/// The flags of `bdi-transpile test`.
#[derive(Clone, Debug, clap::Args)]
pub struct TestFlags {
    /// Run only the tests whose names hold this text
    filter: Option<String>,
    /// Try each test with this many seeds, each of which has a schedule of its own
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    seeds: u64,
    /// The first seed. With 0, agents take their turns as in a run
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Fail a test that takes more cycles than this [default: 10000000]
    #[arg(long, value_name = "N")]
    max_cycles: Option<u64>,
    /// Fail a test that takes more real time than this
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "60")]
    timeout: Duration,
}

impl From<TestFlags> for RunFlags {
    fn from(TestFlags { filter, seeds, seed, max_cycles, timeout }: TestFlags) -> Self {
        Self {
            test: Some(filter.unwrap_or_default()),
            seeds,
            seed,
            max_cycles,
            timeout: Some(timeout),
            ..Self::parse_from(["agents"])
        }
    }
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
    pub fn to_arguments(&self) -> Vec<std::ffi::OsString> {
        let texts = [
            ("threads", Some(self.threads.to_string())),
            ("seed", Some(self.seed.to_string()).filter(|_| self.replay.is_none())),
            ("max-inferences", Some(self.max_inferences.to_string())),
            ("timeout", self.timeout.map(|timeout| timeout.as_secs_f64().to_string())),
            ("max-cycles", self.max_cycles.map(|cycles| cycles.to_string())),
            ("prolog", (self.prolog == Prolog::Scryer).then(|| "scryer".to_owned())),
            ("inspect", self.inspect.map(|port| port.to_string())),
            ("test", self.test.clone()),
            ("seeds", Some(self.seeds.to_string())),
        ];
        let paths = [("folder", &self.folder), ("trace", &self.trace), ("replay", &self.replay)];
        let switches = [
            ("--spread-all", self.spread_all),
            ("--virtual-time", self.virtual_time),
            ("--paused", self.paused),
        ];
        let texts = texts
            .into_iter()
            .filter_map(|(name, value)| Some(format!("--{name}={}", value?).into()));
        let paths = paths.into_iter().filter_map(|(name, path)| {
            Some([format!("--{name}=").as_ref(), path.as_ref()?.as_os_str()].into_iter().collect())
        });
        texts
            .chain(paths)
            .chain(switches.into_iter().filter(|(_, is_set)| *is_set).map(|(name, _)| name.into()))
            .collect()
    }

    /// Each thread has a copy of the program.
    pub fn run(self, program: impl Fn() -> Program + Sync) -> ExitCode {
        let Self { seed, timeout, max_cycles, prolog, max_inferences, virtual_time, .. } = self;
        let options = Options {
            seed,
            timeout,
            max_cycles,
            prolog,
            max_inferences,
            virtual_time,
            spreads_all: self.spread_all,
            folder: self.folder.clone().unwrap_or_default(),
        };
        if let Some(filter) = self.test {
            // A reader that has gone away needs no report, and the exit status still tells.
            let mut say = |line: &str| drop(writeln!(std::io::stdout(), "{line}"));
            return u8::from(!run_tests(
                &program,
                &options,
                &Selection { filter, seeds: self.seeds },
                &mut say,
            ))
            .into();
        }
        if let Some(timeout) = timeout {
            std::thread::spawn(move || {
                std::thread::sleep(timeout.saturating_add(GRACE));
                eprintln!("stopped: the time limit of {} s has passed", timeout.as_secs_f64());
                std::process::exit(3);
            });
        }
        self.run_system(program, options)
            .unwrap_or_else(|message| {
                eprintln!("error: {message}");
                2
            })
            .into()
    }

    /// Gives the exit status, or what is wrong with the flags.
    fn run_system(
        &self,
        program: impl Fn() -> Program + Sync,
        options: Options,
    ) -> Result<u8, String> {
        let interrupt = catch_signals().ok();
        let prepare = |system: &mut System| system.cx.watch.interrupt.clone_from(&interrupt);
        let is_observed = self.trace.is_some() || self.replay.is_some() || self.inspect.is_some();
        if self.threads > 1 && is_observed {
            return Err("--trace, --replay and --inspect need one thread, so leave out --threads"
                .to_owned());
        }
        if self.threads > 1 {
            return Ok(
                crate::run_on_threads(self.threads, &options, program, prepare).exit_status()
            );
        }
        let mut system = match &self.replay {
            Some(trace) => crate::observe::replay(trace, program(), options)?,
            None => System::new(program(), options),
        };
        prepare(&mut system);
        if let Some(port) = self.inspect {
            system.inspect(port, self.paused)?;
        }
        match &self.trace {
            Some(path) => system.trace(self.trace_file(path)?),
            None if is_observed => system.cx.begin_records(),
            None => {}
        }
        let status =
            if self.replay.is_some() { system.run_replay() } else { system.run() }.exit_status();
        system.linger();
        // Freeing a million agents one by one would only delay the exit.
        std::mem::forget(system);
        Ok(status)
    }

    /// It replaces only a trace, and not the one that is replayed.
    fn trace_file(&self, path: &std::path::Path) -> Result<std::fs::File, String> {
        let unwritable =
            |cause: &dyn std::fmt::Display| format!("cannot write {}: {cause}", path.display());
        let has_content = path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0);
        if has_content && crate::observe::reader::open(path).is_err() {
            return Err(unwritable(&"it exists, and is not a trace"));
        }
        if has_content
            && self
                .replay
                .as_ref()
                .is_some_and(|replayed| replayed.canonicalize().ok() == path.canonicalize().ok())
        {
            return Err(unwritable(&"it is the trace that is replayed"));
        }
        std::fs::File::create(path).map_err(|error| unwritable(&error))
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
pub fn main(program: fn() -> Program, sources: &[(&'static str, &'static str)]) -> ExitCode {
    let sources = || sources.iter().map(|&(name, text)| (name.into(), text.into())).collect();
    RunFlags::parse().run(|| Program { sources: sources(), ..program() })
}
