//! The flags of a run.

use std::path::PathBuf;
use std::time::Duration;

use super::{GRACE, catch_signals, seconds, trace_file};
use crate::tools::inspector::Session;
use crate::tools::trace::Tracer;
use crate::{Cluster, Options, Program, Prolog, System};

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

impl RunFlags {
    /// Each thread has a copy of the program.
    pub(super) fn run(
        self,
        folder: PathBuf,
        program: impl Fn() -> Program + Sync,
    ) -> Result<u8, String> {
        let Self { seed, timeout, max_cycles, prolog, max_inferences, virtual_time, .. } = self;
        let options = Options {
            seed,
            timeout,
            max_cycles,
            prolog,
            max_inferences,
            virtual_time,
            spreads_all: self.spread_all,
            folder: self.folder.clone().unwrap_or(folder),
        };
        if let Some(timeout) = timeout {
            std::thread::spawn(move || {
                std::thread::sleep(timeout.saturating_add(GRACE));
                eprintln!("stopped: the time limit of {} s has passed", timeout.as_secs_f64());
                std::process::exit(3);
            });
        }
        self.run_system(program, options)
    }

    /// Gives the exit status, or what is wrong with the flags.
    fn run_system(
        &self,
        program: impl Fn() -> Program + Sync,
        options: Options,
    ) -> Result<u8, String> {
        let interrupt = catch_signals().ok();
        let prepare = |system: &mut System| system.runtime.watch.interrupt.clone_from(&interrupt);
        if let Some((url, (node, nodes))) = self.cluster.as_ref().zip(self.node) {
            let cluster = Cluster {
                name: self.cluster_name.clone(),
                places: self.place.clone(),
                accepts_plans: self.accept_plans,
                stays: self.stay,
                node_timeout: Duration::from_secs(self.node_timeout.into()),
                ..Cluster::new(url, node, nodes)
            };
            cluster.check()?;
            let outcome = crate::run_in_cluster(&cluster, &options, program(), prepare)
                .inspect_err(|error| eprintln!("error: {error}"));
            return Ok(outcome.map_or(1, |outcome| outcome.exit_status()));
        }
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
            Some(trace) => crate::tools::trace::replay::replay(trace, program(), options)?,
            None => System::new(program(), options),
        };
        prepare(&mut system);
        let session =
            self.inspect.map(|port| Session::attach(&mut system, port, self.paused)).transpose()?;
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
            None if is_observed => Tracer::of(&mut system.runtime).begin(&mut system.runtime),
            None => {}
        }
        let status =
            if self.replay.is_some() { system.run_replay() } else { system.run() }.exit_status();
        session.inspect(|session| session.linger(&mut system));
        // Freeing a million agents one by one would only delay the exit.
        std::mem::forget(system);
        Ok(status)
    }
}
