//! The fixed programs, each beside its twins.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::measure::{Result, medians, run, unsigned};
use crate::{Bench, chart, heading, source};

/// Each with whether it has a twin in Rust.
const WORKLOADS: [(&str, bool); 11] = [
    ("token_ring", true),
    ("ping_pong", true),
    ("counter", true),
    ("fib", true),
    ("rules", true),
    ("contract_net", true),
    ("spawn", true),
    ("gossip", false),
    ("queens", false),
    ("recovery", false),
    ("sorting", false),
];

fn command(program: &Path, arguments: &[&dyn AsRef<std::ffi::OsStr>]) -> Command {
    let mut command = Command::new(program);
    command.args(arguments);
    command
}

fn expected(folder: &Path) -> Result<String> {
    Ok(unsigned(&fs::read_to_string(folder.join("expected.txt"))?))
}

/// A copy of a project that runs on a pool of two threads.
fn pooled(folder: &Path, bench: &Bench) -> Result<PathBuf> {
    let copy = tempfile::tempdir_in(&bench.scratch)?.keep();
    for file in fs::read_dir(folder)? {
        let file = file?;
        fs::write(
            copy.join(file.file_name()),
            fs::read_to_string(file.path())?
                .replace("agents:", "infrastructure: Local(pool,2) agents:"),
        )?;
    }
    Ok(copy.join("main.mas2j"))
}

pub fn agents(bench: &Bench) -> Result<()> {
    let mut times = Vec::new();
    heading(&[
        "workload",
        "Jason, ms",
        "AgentSpeak, ms",
        "times faster",
        "interpreted, ms",
        "`.bdi`, ms",
        "Rust, ms",
        "Jason, MiB",
        "AgentSpeak, MiB",
    ]);
    for (name, has_floor) in WORKLOADS {
        let folder = source("agentspeak").join(name);
        let mut commands = vec![
            Command::new(bench.build(&folder)?),
            bench.tool("bdi-transpile", &[&"run", &"--interpret", &folder]),
            Command::new(bench.build(&source("twins").join(name).with_extension("bdi"))?),
        ];
        commands.extend(has_floor.then(|| bench.tool("floor", &[&name])));
        let ours = commands.len();
        if let Some(launcher) = &bench.arguments.jason {
            commands.extend(
                [folder.join("main.mas2j"), pooled(&folder, bench)?]
                    .map(|project| command(launcher, &[&project])),
            );
        }
        let costs = medians(&mut commands, bench.arguments.runs, Some(expected(&folder)?))?;
        let [compiled, interpreted, twin] = [0, 1, 2].map(|position| costs[position].milliseconds);
        let floor = has_floor.then(|| costs[3].milliseconds);
        let rust = floor.map(|floor| format!("{floor:.1}")).unwrap_or_default();
        let jason = costs[ours..].iter().min_by(|a, b| a.milliseconds.total_cmp(&b.milliseconds));
        let [jason_time, ratio, jason_memory] = jason.map_or(Default::default(), |jason| {
            [jason.milliseconds, jason.milliseconds / compiled, jason.peak_mib]
                .map(|figure| format!("{figure:.0}"))
        });
        println!(
            "| {name} | {jason_time} | {compiled:.0} | {ratio} | {interpreted:.0} | {twin:.0} | {rust} | {jason_memory} | {:.1} |",
            costs[0].peak_mib
        );
        times.push((
            name,
            [jason.map(|jason| jason.milliseconds), Some(compiled), Some(twin), floor],
        ));
    }
    if let Some(file) = &bench.arguments.chart {
        fs::write(
            file,
            chart::draw(["Jason", "AgentSpeak, compiled", ".bdi, compiled", "plain Rust"], &times),
        )?;
    }
    bench.arguments.python_agentspeak.as_deref().map_or(Ok(()), python_agentspeak)
}

/// It reads no `.mas2j`, so only the workloads with one agent are tried, once each.
fn python_agentspeak(python: &Path) -> Result<()> {
    heading(&["workload", "python-agentspeak, ms"]);
    for (name, agent) in [("counter", "counter.asl"), ("fib", "fib.asl"), ("rules", "reasoner.asl")]
    {
        let folder = source("agentspeak").join(name);
        let costs = medians(
            &mut [command(python, &[&source("python_agentspeak.py"), &folder.join(agent)])],
            1,
            Some(expected(&folder)?),
        );
        println!(
            "| {name} | {} |",
            costs.map_or("fails, or takes over 60 s".to_owned(), |costs| format!(
                "{:.0}",
                costs[0].milliseconds
            ))
        );
    }
    Ok(())
}

/// `queens` beside SWI-Prolog. Each time is less that of the same executable with no work to do.
pub fn rules(bench: &Bench) -> Result<()> {
    let Some(swipl) = &bench.arguments.swipl else { return Ok(()) };
    let folder = source("agentspeak/queens");
    let mut idle = [
        command(swipl, &[&"-O", &"-g", &"halt"]),
        Command::new(bench.build(&source("programs/hello.bdi"))?),
    ];
    let mut starts = Vec::new();
    for command in &mut idle {
        starts.push(medians(std::slice::from_mut(command), 21, None)?[0].milliseconds);
    }
    let mut commands = [
        command(swipl, &[&"-O", &source("prolog/queens.pl")]),
        Command::new(bench.build(&folder)?),
        Command::new(bench.build(&source("twins/queens.bdi"))?),
    ];
    let costs = medians(&mut commands, bench.arguments.runs, Some(expected(&folder)?))?;
    heading(&["queens", "ms", "times faster"]);
    let theirs = costs[0].milliseconds - starts[0];
    println!("| `swipl -O` | {theirs:.0} | |");
    for (language, cost) in ["AgentSpeak", "`.bdi`"].iter().zip(&costs[1..]) {
        let ours = cost.milliseconds - starts[1];
        println!("| {language} | {ours:.0} | {:.1} |", theirs / ours);
    }
    Ok(())
}

pub fn threads(bench: &Bench) -> Result<()> {
    heading(&[
        "workload",
        "one thread, ms",
        "two threads, ms",
        "times faster",
        "two processes, times the work",
    ]);
    for folder in
        ["threads", "agentspeak/token_ring", "agentspeak/ping_pong", "agentspeak/contract_net"]
            .map(source)
    {
        let executable = bench.build(&folder)?;
        let [one, two] = ["1", "2"].map(|threads| command(&executable, &[&"--threads", &threads]));
        // Two processes that share nothing show the most that the machine gives.
        let pair =
            command("sh".as_ref(), &[&"-c", &r#""$0" >/dev/null & "$0" && wait $!"#, &executable]);
        let costs = medians(&mut [one, two, pair], bench.arguments.runs, Some(expected(&folder)?))?;
        let (name, one, two) = (
            folder.file_name().unwrap_or_default().display(),
            costs[0].milliseconds,
            costs[1].milliseconds,
        );
        println!(
            "| {name} | {one:.0} | {two:.0} | {:.2} | {:.2} |",
            one / two,
            2.0 * one / costs[2].milliseconds
        );
    }
    Ok(())
}

pub fn functions(bench: &Bench) -> Result<()> {
    heading(&[
        "program",
        "compiled, ms",
        "Rust, ms",
        "times Rust",
        "CPython, ms",
        "times faster than CPython",
    ]);
    for name in ["hello", "deep_fib", "sieve", "astar"] {
        let (program, script) = (
            source("programs").join(name).with_extension("bdi"),
            source("programs").join(name).with_extension("py"),
        );
        let mut commands =
            vec![Command::new(bench.build(&program)?), bench.tool("floor", &[&name])];
        commands.extend(script.exists().then(|| command("python3".as_ref(), &[&script])));
        let times: Vec<_> =
            medians(&mut commands, if name == "hello" { 101 } else { bench.arguments.runs }, None)?
                .iter()
                .map(|cost| cost.milliseconds)
                .collect();
        let python = times
            .get(2)
            .map_or("|".into(), |python| format!("{python:.0} | {:.1}", python / times[0]));
        println!(
            "| {name} | {:.1} | {:.1} | {:.1} | {python} |",
            times[0],
            times[1],
            times[0] / times[1]
        );
    }
    Ok(())
}

pub fn beliefs(bench: &Bench) -> Result<()> {
    let once = |name: &str| {
        run(&mut Command::new(bench.build(&source("programs").join(name).with_extension("bdi"))?))
    };
    heading(&["one lookup, ns", "first argument", "second", "third"]);
    print!("{}", once("lookup")?.1);
    heading(&["belief updates", "ms", "peak MiB"]);
    for millions in [1, 10] {
        let (cost, _) = once(&format!("updates_{millions}m"))?;
        println!("| {millions},000,000 | {:.0} | {:.1} |", cost.milliseconds, cost.peak_mib);
    }
    Ok(())
}
