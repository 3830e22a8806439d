//! The flags of a run.

use std::path::PathBuf;
use std::time::Duration;

use super::{GRACE, catch_signals, seconds, trace_file};
use crate::tools::trace::Tracer;
use crate::tools::trace::replay::replay;
use crate::{Options, Program, Prolog, System};

#[derive(clap::Args)]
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
    folder: Option<PathBuf>,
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
    /// Run as one node of a cluster, through the NATS broker at this address
    #[arg(long, value_name = "URL", requires = "node", conflicts_with_all = ["threads", "trace", "replay", "inspect"], help_heading = "Clusters")]
    cluster: Option<String>,
    /// Which node this is, counted from 0, and how many there are
    #[arg(long, value_name = "I/N", requires = "cluster", value_parser = node, help_heading = "Clusters")]
    node: Option<(u16, u16)>,
    /// Run this agent on this node. It may be repeated, and must be the same on every node
    #[arg(long, value_name = "NAME=I", requires = "cluster", value_parser = place, help_heading = "Clusters")]
    place: Vec<(String, u16)>,
    /// Tells apart the clusters that share a broker
    #[arg(long, value_name = "NAME", default_value = "main", help_heading = "Clusters")]
    cluster_name: String,
    /// Take plans that arrive unasked from other nodes
    #[arg(long, requires = "cluster", help_heading = "Clusters")]
    accept_plans: bool,
    /// Go on when all is quiet, for clients to talk to
    #[arg(long, requires = "cluster", help_heading = "Clusters")]
    stay: bool,
    /// Give a node up for dead when it has been silent for this long
    #[arg(long, value_name = "SECONDS", value_parser = clap::value_parser!(u32).range(1..), default_value_t = 10, help_heading = "Clusters")]
    node_timeout: u32,
}

fn node(text: &str) -> Result<(u16, u16), &'static str> {
    let numbers =
        text.split_once('/').and_then(|(node, nodes)| node.parse().ok().zip(nodes.parse().ok()));
    numbers
        .filter(|(node, nodes)| node < nodes)
        .ok_or("expected a node and the number of nodes, such as 0/2; nodes count from 0")
}

fn place(text: &str) -> Result<(String, u16), &'static str> {
    let place =
        text.rsplit_once('=').and_then(|(name, node)| Some((name.to_owned(), node.parse().ok()?)));
    place.ok_or("expected an agent and its node, such as robot=1")
}

/// Each thread makes a copy of the program.
type MakeProgram<'a> = &'a (dyn Fn() -> Program + Sync);

impl RunFlags {
    pub(super) fn needs_tools(&self) -> bool {
        self.inspect.is_some() || self.cluster.is_some()
    }

    /// The trace that a host has recorded may add rules.
    pub(super) fn needs_scryer(&self) -> bool {
        self.prolog == Prolog::Scryer || self.replay.is_some()
    }

    /// Gives the exit status, or what is wrong with the flags.
    pub(super) fn run(self, folder: PathBuf, program: MakeProgram) -> Result<u8, String> {
        self.check_features()?;
        let options = self.options(folder);
        let prepare = self.watch();
        #[cfg(feature = "cluster")]
        if let Some((url, (node, nodes))) = self.cluster.as_ref().zip(self.node) {
            let cluster = crate::Cluster {
                name: self.cluster_name.clone(),
                places: self.place.clone(),
                accepts_plans: self.accept_plans,
                stays: self.stay,
                node_timeout: Duration::from_secs(self.node_timeout.into()),
                ..crate::Cluster::new(url, node, nodes)
            };
            cluster.check()?;
            let outcome = crate::run_in_cluster(&cluster, &options, program(), prepare)
                .inspect_err(|error| eprintln!("error: {error}"));
            return Ok(outcome.map_or(1, |outcome| outcome.exit_status()));
        }
        if self.trace.is_none() && self.replay.is_none() && self.inspect.is_none() {
            return Ok(self.run_plainly(program, options, prepare));
        }
        if self.threads > 1 {
            return Err("--trace, --replay and --inspect need one thread, so leave out --threads"
                .to_owned());
        }
        self.run_observed(program(), options, prepare)
    }

    pub(super) fn run_without_tools(self, program: MakeProgram) -> Result<u8, String> {
        refuse([
            (self.trace.is_some(), "--trace"),
            (self.replay.is_some(), "--replay"),
            (self.inspect.is_some(), "--inspect"),
            (self.cluster.is_some(), "--cluster"),
        ])?;
        self.check_features()?;
        Ok(self.run_plainly(program, self.options(PathBuf::new()), self.watch()))
    }

    fn check_features(&self) -> Result<(), String> {
        refuse([
            (self.prolog == Prolog::Scryer && !cfg!(feature = "scryer"), "--prolog scryer"),
            (self.inspect.is_some() && !cfg!(feature = "inspector"), "--inspect"),
            (self.cluster.is_some() && !cfg!(feature = "cluster"), "--cluster"),
        ])
    }

    fn options(&self, folder: PathBuf) -> Options {
        let Self { seed, timeout, max_cycles, prolog, max_inferences, virtual_time, .. } = *self;
        Options {
            seed,
            timeout,
            max_cycles,
            prolog,
            max_inferences,
            virtual_time,
            spreads_all: self.spread_all,
            folder: self.folder.clone().unwrap_or(folder),
        }
    }

    /// Starts to watch for signals and for the time limit. What it gives lets a system see the signals.
    fn watch(&self) -> impl Fn(&mut System) + Sync + use<> {
        if let Some(timeout) = self.timeout {
            std::thread::spawn(move || {
                std::thread::sleep(timeout.saturating_add(GRACE));
                eprintln!("stopped: the time limit of {} s has passed", timeout.as_secs_f64());
                std::process::exit(3);
            });
        }
        let interrupt = catch_signals().ok();
        move |system| system.runtime.watch.interrupt.clone_from(&interrupt)
    }

    fn run_plainly(
        &self,
        program: MakeProgram,
        options: Options,
        prepare: impl Fn(&mut System) + Sync,
    ) -> u8 {
        if self.threads > 1 {
            return crate::run_on_threads(self.threads, &options, program, prepare).exit_status();
        }
        let mut system = System::new(program(), options);
        prepare(&mut system);
        let status = system.run().exit_status();
        // Freeing a million agents one by one would only delay the exit.
        std::mem::forget(system);
        status
    }

    fn run_observed(
        &self,
        program: Program,
        options: Options,
        prepare: impl Fn(&mut System),
    ) -> Result<u8, String> {
        let mut system = match &self.replay {
            Some(trace) => replay(trace, program, options)?,
            None => System::new(program, options),
        };
        prepare(&mut system);
        #[cfg(feature = "inspector")]
        let session = self
            .inspect
            .map(|port| crate::tools::inspector::Session::attach(&mut system, port, self.paused))
            .transpose()?;
        match &self.trace {
            Some(path)
                if self.replay.as_ref().is_some_and(|replayed| {
                    replayed.canonicalize().ok() == path.canonicalize().ok()
                }) =>
            {
                return Err(format!(
                    "cannot write {}: it is the trace that is replayed",
                    path.display()
                ));
            }
            Some(path) => system.trace(trace_file(path)?),
            None => Tracer::of(&mut system.runtime).begin(&mut system.runtime),
        }
        let status =
            if self.replay.is_some() { system.run_replay() } else { system.run() }.exit_status();
        #[cfg(feature = "inspector")]
        session.inspect(|session| session.linger(&mut system));
        std::mem::forget(system);
        Ok(status)
    }
}

/// Takes each flag with whether it is both given and left out.
fn refuse<const N: usize>(flags: [(bool, &str); N]) -> Result<(), String> {
    flags.into_iter().find(|(is_missing, _)| *is_missing).map_or(Ok(()), |(_, flag)| {
        Err(format!(
            "this executable leaves out `{flag}`\nhelp: `bdi-transpile build` without --minimal keeps every flag"
        ))
    })
}
