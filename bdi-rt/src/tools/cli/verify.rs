//! The flags and the report of `bdi-transpile verify`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use bdi_syntax::counted;
use bdi_syntax::ctl::{Mistake, Property};

use super::{catch_signals, say, seconds, trace_file};
use crate::tools::verify::{Counterexample, Report, Verdict, Verifier};
use crate::{Options, Program};

#[derive(Clone, Debug, clap::Args)]
pub struct VerifyFlags {
    /// A property, such as 'AG (INTEND(robot, fetch(tea)) -> AF BEL(robot, has(tea)))'. It may be repeated
    #[arg(long, value_name = "CTL")]
    property: Vec<String>,
    /// A file of properties, each as `name: property`
    #[arg(long, value_name = "FILE")]
    properties: Vec<PathBuf>,
    /// Try every applicable plan, and not only the first
    #[arg(long)]
    all_plans: bool,
    /// Count also the runs in which an agent that has work never gets a turn
    #[arg(long)]
    unfair: bool,
    /// Explore every order of the steps that are local to one agent too
    #[arg(long)]
    no_reduction: bool,
    /// Give up on a property after this many states, with status 3
    #[arg(long, value_name = "N", default_value_t = 10_000_000)]
    max_states: u32,
    /// Give up when the process holds this many MiB, with status 3
    #[arg(long, value_name = "MIB", default_value_t = 4096)]
    max_memory: u32,
    /// Give up on a property after this much real time, with status 3
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Where the first counterexample is saved. Later ones get a number in their name
    #[arg(long, value_name = "FILE", default_value = "counterexample.jsonl")]
    trace: PathBuf,
}

/// `place` gives the file, line and column of a column of the text.
fn parsed(text: &str, place: impl Fn(usize) -> String) -> Result<Property, String> {
    Property::parse(text).map_err(|Mistake { column, cause }| {
        format!("{}: {cause}\n    {text}\n    {:>column$}", place(column), '^')
    })
}

/// An indented line goes on with the property before it. A comment starts a line, with `//` or `#`.
fn read_properties(path: &Path) -> Result<Vec<(String, Property)>, String> {
    let (text, mut entries) = (bdi_syntax::read_text(path)?, Vec::<(usize, String)>::new());
    let lines = (1..).zip(text.lines()).filter(|(_, line)| {
        !(line.trim().is_empty()
            || ["//", "#"].iter().any(|sign| line.trim_start().starts_with(sign)))
    });
    for (number, line) in lines {
        match entries.last_mut().filter(|_| line.starts_with(char::is_whitespace)) {
            Some((_, entry)) => entry.extend([" ", line.trim()]),
            None => entries.push((number, line.to_owned())),
        }
    }
    let named = |(line, entry): (usize, String)| {
        let place = format!("{}:{line}", path.display());
        match entry.split_once(':').filter(|(name, _)| !name.contains(['(', '['])) {
            Some((name, text)) => {
                Ok((name.trim().to_owned(), parsed(text.trim(), |_| place.clone())?))
            }
            None => Err(format!(
                "{place}: a property needs a name, as in `safe: AG not BEL(robot, crashed)`"
            )),
        }
    };
    if entries.is_empty() {
        Err(format!("{} has no property", path.display()))
    } else {
        entries.into_iter().map(named).collect()
    }
}

impl VerifyFlags {
    pub(super) fn run(self, folder: PathBuf, program: &dyn Fn() -> Program) -> Result<u8, String> {
        let given = self.property.iter().map(|text| {
            Ok((text.clone(), parsed(text, |column| format!("--property, column {column}"))?))
        });
        let mut properties = given.collect::<Result<Vec<_>, String>>()?;
        for path in &self.properties {
            properties.extend(read_properties(path)?);
        }
        if properties.is_empty() {
            properties.push(("no run has an error".to_owned(), parsed("true", |_| String::new())?));
        }
        let verifier = Verifier {
            program,
            options: Options { timeout: self.timeout, folder, ..Options::default() },
            interrupt: catch_signals().ok(),
            is_fair: !self.unfair,
            reduces: !self.no_reduction,
            tries_all_plans: self.all_plans,
            max_states: self.max_states as usize,
            max_mebibytes: self.max_memory as usize,
        };
        let (mut failures, mut is_undecided) = (0, false);
        for (name, property) in &properties {
            let started = Instant::now();
            let Report { verdict, states, transitions, notes } = verifier.verify(property);
            let effort = format!(
                "{}, {}, {:.2} s",
                counted(states, "state"),
                counted(transitions, "transition"),
                started.elapsed().as_secs_f64()
            );
            eprint!("{notes}");
            match verdict {
                Verdict::Holds => say(&format!("holds: {name}\n  {effort}")),
                Verdict::Fails(counterexample) => {
                    failures += 1;
                    self.tell(&format!("FAILS: {name}\n  {effort}"), &counterexample, failures)?;
                }
                Verdict::Errs(counterexample) => {
                    return self
                        .tell(
                            &format!("FAILS: a run has an error\n  {effort}"),
                            &counterexample,
                            failures + 1,
                        )
                        .map(|()| 1);
                }
                Verdict::Unknown(limit) => {
                    is_undecided = true;
                    say(&format!(
                        "undecided: {name}\n  the limit of {limit} was reached, after {effort}"
                    ));
                }
                Verdict::Refused(cause) => return Err(cause),
                Verdict::Interrupted => return Ok(130),
            }
        }
        Ok(if failures > 0 { 1 } else { 3 * u8::from(is_undecided) })
    }

    fn tell(
        &self,
        heading: &str,
        Counterexample { text, trace }: &Counterexample,
        number: usize,
    ) -> Result<(), String> {
        say(&format!("{heading}\n{}", text.trim_end()));
        let path = if number == 1 {
            self.trace.clone()
        } else {
            self.trace.with_extension(format!("{number}.jsonl"))
        };
        trace_file(&path)?
            .write_all(trace.as_bytes())
            .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
        say(&format!("  to see it: bdi-transpile inspect {}", path.display()));
        Ok(())
    }
}
