//! How long `check` and `build` take, on programs that are written here.

use std::fs;
use std::time::SystemTime;

use crate::measure::{Result, medians, run};
use crate::{Bench, heading};

/// Each plan takes five lines, and has a context, a change of belief, a test and a subgoal.
fn agentspeak(plans: usize, facts: usize) -> String {
    let plan = |n| {
        format!(
            "+!task{n}(X) : level(L) & X > {n}\n   <- -+level(L + X);\n      if (L > {n}) {{ .print(\"task {n} \", L) }};\n      !task{}(X - 1).\n\n",
            (n + 1) % plans
        )
    };
    let facts: String =
        (0..facts).map(|n| format!("road(town{}, {n}, town{}).\n", n % 1000, n % 997)).collect();
    format!("level(0).\n{facts}!task0(1).\n{}", (0..plans).map(plan).collect::<String>())
}

fn bdi(plans: usize, facts: usize) -> String {
    let plan = |n| {
        format!(
            "    +o task{n}(X) : level(L) and X > {n} :\n      add_belief(level(L + X))\n      if L > {n}:\n        print('task {n}', L)\n      add_objective(task{}(X - 1))\n",
            (n + 1) % plans
        )
    };
    let facts: String = (0..facts)
        .map(|n| format!("    road(town{}, {n}, town{}).\n", n % 1000, n % 997))
        .collect();
    format!(
        "agent Main:\n  beliefs:\n    level(0).\n{facts}  objectives:\n    task0(1)\n  plans:\n{}",
        (0..plans).map(plan).collect::<String>()
    )
}

pub fn measure(bench: &Bench) -> Result<()> {
    heading(&["edit loop", "AgentSpeak, ms", "`.bdi`, ms"]);
    let executable = bench.scratch.path().join("edited");
    for (what, plans, facts) in [
        ("`check`, 10,000 lines", 2000, 0),
        ("`build`, 10 plans", 10, 0),
        ("`build`, 1,000 plans", 1000, 0),
        ("`build`, 100,000 facts", 1, 100_000),
    ] {
        let mut times = Vec::new();
        for (name, text) in
            [("main.asl", agentspeak(plans, facts)), ("main.bdi", bdi(plans, facts))]
        {
            // A program that the cache has seen would not be built again.
            let (file, novelty) =
                (bench.scratch.path().join(name), SystemTime::UNIX_EPOCH.elapsed()?.as_micros());
            fs::write(&file, text.replacen("level(0)", &format!("level({novelty})"), 1))?;
            let cost = match what.starts_with("`check`") {
                true => medians(
                    &mut [bench.tool("bdi-transpile", &[&"check", &file])],
                    bench.arguments.runs,
                    None,
                )?[0],
                false => {
                    run(&mut bench.tool("bdi-transpile", &[&"build", &file, &"-o", &executable]))?.0
                }
            };
            times.push(format!("{:.0}", cost.milliseconds));
        }
        println!("| {what} | {} |", times.join(" | "));
    }
    Ok(())
}
