//! The flags of `bdi-transpile test`.

use std::path::PathBuf;
use std::time::Duration;

use super::{say, seconds};
use crate::tools::testing::{Selection, run_tests};
use crate::{Options, Program};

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
    /// Fail a test that takes more cycles than this
    #[arg(long, value_name = "N", default_value_t = 10_000_000)]
    max_cycles: u64,
    /// Fail a test that takes more real time than this
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "60")]
    timeout: Duration,
}

impl TestFlags {
    pub(super) fn run(self, folder: PathBuf, program: &dyn Fn() -> Program) -> u8 {
        let Self { filter, seeds, seed, max_cycles, timeout } = self;
        let options = Options {
            seed,
            folder,
            max_cycles: Some(max_cycles),
            timeout: Some(timeout),
            ..Options::default()
        };
        u8::from(!run_tests(
            program,
            &options,
            &Selection { filter: filter.unwrap_or_default(), seeds },
            &mut say,
        ))
    }
}
