//! How quickly the verifier finds states, and how much memory each takes.

use crate::measure::{Result, run};
use crate::{Bench, heading, source};

const PROPERTY: &str = "AG not (BEL(Philosopher0, eating) and BEL(Philosopher1, eating))";

pub fn measure(bench: &Bench) -> Result<()> {
    heading(&["search", "states", "ms", "states a second", "bytes a state"]);
    let program = source("verify");
    // The executable is then in the cache.
    bench.build(&program)?;
    for (search, flag) in [("reduced", None), ("full", Some("--no-reduction"))] {
        let mut command =
            bench.tool("bdi-transpile", &[&"verify", &program, &"--property", &PROPERTY]);
        command.args(flag);
        let mut runs =
            (0..bench.arguments.runs).map(|_| run(&mut command)).collect::<Result<Vec<_>>>()?;
        runs.sort_by(|one, other| one.0.milliseconds.total_cmp(&other.0.milliseconds));
        let (cost, report) = &runs[runs.len() / 2];
        let states: f64 = report
            .lines()
            .find_map(|line| line.trim().split_once(" states"))
            .ok_or("no count of states")?
            .0
            .parse()?;
        let (rate, bytes) =
            (states / cost.milliseconds * 1e3, cost.peak_mib * f64::from(1 << 20) / states);
        println!("| {search} | {states} | {:.0} | {rate:.0} | {bytes:.0} |", cost.milliseconds);
    }
    Ok(())
}
