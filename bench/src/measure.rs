//! Runs whole processes, and checks what they print.

use std::error::Error;
use std::io::Read;
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

#[derive(Clone, Copy)]
pub struct Cost {
    pub milliseconds: f64,
    pub peak_mib: f64,
}

/// The cost, and what was printed less the names of the agents.
pub fn run(command: &mut Command) -> Result<(Cost, String)> {
    let (started, mut output) = (Instant::now(), String::new());
    let mut child =
        command.stdout(Stdio::piped()).spawn().map_err(|error| format!("{command:?}: {error}"))?;
    child.stdout.take().ok_or("no output")?.read_to_string(&mut output)?;
    let usage = child.wait4()?;
    let cost = Cost {
        milliseconds: started.elapsed().as_secs_f64() * 1e3,
        peak_mib: usage.rusage.maxrss as f64 / f64::from(1 << 20),
    };
    if usage.status.success() {
        Ok((cost, unsigned(&output)))
    } else {
        Err(format!("{command:?} failed").into())
    }
}

pub fn unsigned(output: &str) -> String {
    let text = |line: &str| {
        line.strip_prefix('[')
            .and_then(|rest| rest.split_once("] "))
            .map_or(line, |(_, text)| text)
            .to_owned()
            + "\n"
    };
    output.lines().map(text).collect()
}

/// The median cost of each command. They take turns, so that a slow spell hits them all.
///
/// Each must print what is expected or, if nothing is, what the first has.
pub fn medians(
    commands: &mut [Command],
    runs: u16,
    mut expected: Option<String>,
) -> Result<Vec<Cost>> {
    let mut costs = vec![Vec::new(); commands.len()];
    for _ in 0..runs {
        for (command, costs) in commands.iter_mut().zip(&mut costs) {
            let (cost, output) = run(command)?;
            let wanted = expected.get_or_insert_with(|| output.clone());
            // Jason adds lines of its own.
            if !output.contains(&*wanted) {
                return Err(format!("{command:?} printed {output:?}, and not {wanted:?}").into());
            }
            costs.push(cost);
        }
    }
    let median = |costs: &[Cost], of: fn(&Cost) -> f64| {
        let mut values: Vec<_> = costs.iter().map(of).collect();
        values.sort_by(f64::total_cmp);
        values[values.len() / 2]
    };
    Ok(costs
        .iter()
        .map(|costs| Cost {
            milliseconds: median(costs, |cost| cost.milliseconds),
            peak_mib: median(costs, |cost| cost.peak_mib),
        })
        .collect())
}
