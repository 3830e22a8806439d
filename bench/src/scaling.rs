//! Programs at two sizes. `$N` in their source stands for the size.

use std::fs;
use std::process::Command;

use crate::measure::{Result, medians};
use crate::{Bench, heading, source};

/// What grows, the file, and the smaller size.
const PROGRAMS: [(&str, &str, u32); 8] = [
    ("AgentSpeak agents", "agents.mas2j", 100_000),
    ("`.bdi` agents", "bdi_agents.bdi", 100_000),
    ("facts", "facts.asl", 100_000),
    ("intentions", "intentions.asl", 100_000),
    ("timers", "timers.asl", 100_000),
    ("mail", "mail.asl", 100_000),
    ("strings, agents and plans, made and dropped", "churn.asl", 10_000),
    ("updates between Scryer queries", "scryer.bdi", 5_000),
];

pub fn measure(bench: &Bench) -> Result<()> {
    heading(&["what grows", "size", "ms", "MiB", "ten times the size, ms", "MiB"]);
    for (what, file, size) in PROGRAMS {
        let at_size = |size: u32| -> Result<Command> {
            let folder = tempfile::tempdir_in(&bench.scratch)?;
            for template in fs::read_dir(source("scale"))? {
                let template = template?;
                fs::write(
                    folder.path().join(template.file_name()),
                    fs::read_to_string(template.path())?.replace("$N", &size.to_string()),
                )?;
            }
            let mut command = Command::new(bench.build(&folder.path().join(file))?);
            command.arg("--virtual-time");
            Ok(command)
        };
        let costs = medians(
            &mut [at_size(size)?, at_size(10 * size)?],
            bench.arguments.runs,
            Some("done\n".to_owned()),
        )?;
        let figures: Vec<_> = costs
            .iter()
            .map(|cost| format!("{:.0} | {:.0}", cost.milliseconds, cost.peak_mib))
            .collect();
        println!("| {what} | {size} | {} |", figures.join(" | "));
    }
    Ok(())
}
