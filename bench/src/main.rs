//! Times each workload as a built executable, beside its twins, and prints Markdown tables.
//!
//! Run `cargo build --release` first. Arguments choose workloads by name.

use std::error::Error;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Each with the number of runs that its median is taken from.
const TIMED: [(&str, usize); 6] =
    [("hello", 101), ("fib", 5), ("sieve", 5), ("astar", 5), ("token_ring", 5), ("ping_pong", 5)];

struct Run {
    seconds: f64,
    peak_bytes: u64,
    /// What it printed, less the agent's name.
    output: String,
}

fn run(command: &mut Command) -> Result<Run> {
    let (started, mut output) = (Instant::now(), String::new());
    let mut child =
        command.stdout(Stdio::piped()).spawn().map_err(|error| format!("{command:?}: {error}"))?;
    child.stdout.take().ok_or("no output")?.read_to_string(&mut output)?;
    let usage = child.wait4()?;
    let run = Run {
        seconds: started.elapsed().as_secs_f64(),
        peak_bytes: usage.rusage.maxrss,
        output: output.replace("[Main] ", ""),
    };
    if usage.status.success() { Ok(run) } else { Err(format!("{command:?} failed").into()) }
}

fn command(program: impl AsRef<std::ffi::OsStr>, argument: Option<&Path>) -> Command {
    let mut command = Command::new(program);
    command.args(argument);
    command
}

/// The median time of each command. They take turns, so that a slow spell hits them all.
fn medians(commands: &mut [Command], runs: usize) -> Result<Vec<f64>> {
    let (mut times, mut first_output) = (vec![Vec::new(); commands.len()], None);
    for _ in 0..runs {
        for (command, times) in commands.iter_mut().zip(&mut times) {
            let Run { seconds, output, .. } = run(command)?;
            if *first_output.get_or_insert_with(|| output.clone()) != output {
                return Err(format!(
                    "{command:?} printed {output:?}, and its twin {first_output:?}"
                )
                .into());
            }
            times.push(seconds);
        }
    }
    times.iter_mut().for_each(|times| times.sort_by(f64::total_cmp));
    Ok(times.iter().map(|times| times[runs / 2]).collect())
}

fn main() -> Result<()> {
    let (own_path, scratch) = (std::env::current_exe()?, tempfile::tempdir()?);
    let programs = Path::new(env!("CARGO_MANIFEST_DIR")).join("programs");
    let chosen: Vec<_> = std::env::args().skip(1).collect();
    let is_chosen =
        |name: &str| chosen.is_empty() || chosen.iter().any(|wanted| name.starts_with(wanted));
    let build = |name: &str| -> Result<PathBuf> {
        let executable = scratch.path().join(name);
        run(Command::new(own_path.with_file_name("bdi-transpile"))
            .arg("build")
            .arg(programs.join(name).with_extension("bdi"))
            .arg("-o")
            .arg(&executable))?;
        Ok(executable)
    };

    println!(
        "| workload | compiled, ms | Rust, ms | times Rust | CPython, ms | times faster than CPython |\n| --- | --- | --- | --- | --- | --- |"
    );
    for (name, runs) in TIMED.into_iter().filter(|(name, _)| is_chosen(name)) {
        let mut commands = vec![
            command(build(name)?, None),
            command(own_path.with_file_name("floor"), Some(name.as_ref())),
        ];
        let script = programs.join(name).with_extension("py");
        commands.extend(script.exists().then(|| command("python3", Some(&script))));
        let times = medians(&mut commands, runs)?;
        let python = times
            .get(2)
            .map_or("|".into(), |python| format!("{:.0} | {:.1}", python * 1e3, python / times[0]));
        println!(
            "| {name} | {:.1} | {:.1} | {:.1} | {python} |",
            times[0] * 1e3,
            times[1] * 1e3,
            times[0] / times[1]
        );
    }
    if is_chosen("lookup") {
        println!(
            "\n| one lookup, ns | first argument | second | third |\n| --- | --- | --- | --- |"
        );
        print!("{}", run(&mut command(build("lookup")?, None))?.output);
    }
    if is_chosen("updates") {
        println!("\n| belief updates | ms | peak MiB |\n| --- | --- | --- |");
        for millions in [1, 10] {
            let Run { seconds, peak_bytes, .. } =
                run(&mut command(build(&format!("updates_{millions}m"))?, None))?;
            println!(
                "| {millions},000,000 | {:.0} | {:.1} |",
                seconds * 1e3,
                peak_bytes as f64 / f64::from(1 << 20)
            );
        }
    }
    Ok(())
}
