//! Runs a counterexample under a trace, and tells it in the lines of the source.

use std::fmt::Write;

use bdi_syntax::ctl::Atom;
use serde_json::Value as Json;

use super::checker::Evidence;
use super::graph::CLOCK;
use super::space::Space;
use super::world::{Move, World};
use crate::Capture;
use crate::tools::trace::replay::action;

/// How many steps are told at each end of a long scenario. The trace has all.
const TOLD: usize = 100;

#[derive(Default)]
pub struct Scenario {
    /// Each with the labels that the path goes through during it.
    pub steps: Vec<(Move, Vec<u64>)>,
    pub first_labels: u64,
    /// The step from which it repeats for ever. If that is none of them, the system has finished.
    pub loops_from: Option<usize>,
}

fn truths(atoms: &[Atom], labels: u64, changed: u64) -> impl Iterator<Item = String> {
    let atoms = atoms.iter().enumerate().filter(move |(bit, _)| changed >> bit & 1 == 1);
    atoms.map(move |(bit, atom)| {
        format!("{}{atom}", if labels >> bit & 1 == 1 { "" } else { "not " })
    })
}

fn told(record: &Json, mover: &str, sources: &Json) -> Option<String> {
    let (text, line) = (
        |field: &str| record[field].as_str().unwrap_or_default(),
        record["line"].as_u64().unwrap_or(0) as usize,
    );
    match text("kind") {
        "step" => {
            let source = sources[text("file")]
                .as_str()
                .and_then(|source| source.lines().nth(line.checked_sub(1)?));
            Some(format!("{}:{line}  {}", text("file"), source.unwrap_or_default().trim()))
        }
        "choice"
            if let Some(plan) =
                record["chosen"].as_u64().map(|chosen| &record["plans"][chosen as usize]) =>
        {
            Some(format!(
                "{}:{}  chooses {}",
                plan["file"].as_str()?,
                plan["line"],
                plan["plan"].as_str()?
            ))
        }
        "failure" => Some(text("text").replace('\n', "\n          ")),
        _ if text("agent") == mover => action(record),
        _ => action(record).map(|action| format!("{} {action}", text("agent"))),
    }
}

impl Scenario {
    pub fn of(Evidence { path, loops_from }: &Evidence, space: &mut Space) -> Self {
        let mut scenario = Self { first_labels: space.graph.labels[0], ..Self::default() };
        // A time limit that has passed must not spoil the telling.
        space.world.runtime.options.timeout = None;
        for (position, edge) in path.iter().enumerate() {
            if *loops_from == Some(position) {
                scenario.loops_from = Some(scenario.steps.len());
            }
            let labels = space.graph.labels[edge.to as usize];
            match space.graph.enabled(edge.from) {
                Some([]) => {}
                Some(_) => scenario.steps.extend(
                    space
                        .move_of(edge.from, edge.process, edge.outcome)
                        .ok()
                        .map(|step| (step, vec![labels])),
                ),
                None => {
                    scenario.steps.last_mut().into_iter().for_each(|(_, path)| path.push(labels))
                }
            }
        }
        scenario
    }

    /// Gives the text and the trace. `trace` is where the world writes that.
    pub fn tell(mut self, world: &mut World, trace: &Capture, atoms: &[Atom]) -> (String, String) {
        world.runtime.flush_records();
        let (mut text, mut records, mut labels, count) =
            (String::new(), trace.take(), self.first_labels, self.steps.len());
        let sources = crate::tools::trace::header(world.runtime)["sources"].take();
        if !atoms.is_empty() {
            let _ = writeln!(
                text,
                "  at the start: {}",
                truths(atoms, labels, u64::MAX).collect::<Vec<_>>().join(", ")
            );
        }
        for (number, (step, path)) in self.steps.iter_mut().enumerate() {
            let name = world.runtime.directory.agents[usize::from(step.process)].name.to_string();
            world.take(step);
            world.runtime.flush_records();
            let new = trace.take();
            let mut lines: Vec<_> = new
                .lines()
                .filter_map(|line| told(&serde_json::from_str(line).ok()?, &name, &sources))
                .collect();
            if step.process == CLOCK {
                lines.insert(
                    0,
                    format!("time passes, to {} s", world.runtime.clock.peek().as_secs_f64()),
                );
            }
            for &after in &*path {
                lines.extend(
                    truths(atoms, after, after ^ std::mem::replace(&mut labels, after))
                        .map(|truth| format!("=> {truth}")),
                );
            }
            records += &new;
            if self.loops_from == Some(number) {
                text += "  from here on, the steps repeat for ever:\n";
            }
            let _ = match lines.join("\n        ") {
                _ if number == TOLD && count > 2 * TOLD => {
                    writeln!(text, "  ... {} more steps", count - 2 * TOLD)
                }
                _ if (TOLD..count.saturating_sub(TOLD)).contains(&number) => Ok(()),
                lines if step.process == CLOCK => writeln!(text, "{:>6}  {lines}", number + 1),
                lines if lines.is_empty() => {
                    writeln!(text, "{:>6}  {name} takes a cycle", number + 1)
                }
                lines => writeln!(text, "{:>6}  {name}\n        {lines}", number + 1),
            };
        }
        text += match self.loops_from {
            Some(number) if number == count => "  the system has finished, and stays so\n",
            None if count == 0 => {
                "  no single run shows more: the property is false of the first state, or asks for a run that doesn't exist\n"
            }
            _ => "",
        };
        (text, records)
    }
}
