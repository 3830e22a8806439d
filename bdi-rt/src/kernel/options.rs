//! The settings of a run.

use std::path::PathBuf;
use std::time::Duration;

/// Which engine answers queries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "executable", derive(clap::ValueEnum))]
pub enum Prolog {
    /// Compiled searches, and Scryer for what they can't do
    #[default]
    Auto,
    /// Scryer for every query
    Scryer,
}

/// How a [`System`](crate::System) runs. Start from `Options::default()`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Decides every number that the `random` library gives.
    pub seed: u64,
    /// Real time after which the run is stopped.
    pub timeout: Option<Duration>,
    /// Cycles, summed over all agents, after which the run is stopped.
    pub max_cycles: Option<u64>,
    /// What answers queries.
    pub prolog: Prolog,
    /// The inferences that Scryer may spend on one query.
    pub max_inferences: u64,
    /// Time passes only when every agent is waiting, and then at once.
    pub virtual_time: bool,
    /// On several threads, moves every agent that can move, and not only those that compute much.
    pub spreads_all: bool,
    /// Where an agent finds a file whose name it has computed.
    pub folder: PathBuf,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            seed: 0,
            timeout: None,
            max_cycles: None,
            prolog: Prolog::Auto,
            max_inferences: 20_000_000,
            virtual_time: false,
            spreads_all: false,
            folder: PathBuf::new(),
        }
    }
}
