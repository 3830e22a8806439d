//! Compares each agent with how it last looked, and records the difference.

use hashbrown::HashMap;
use serde_json::json;

use super::facts::{SeenTable, changed_facts};
use super::records::{Records, reason_key};
use crate::kernel::runtime::Runtime;
use crate::kernel::snapshot::Snapshot;

#[derive(Default)]
pub(super) struct Seen {
    snapshot: Snapshot,
    tables: Vec<SeenTable>,
}

/// What is in the first list more often than in the second.
pub(super) fn surplus<'a>(list: &'a [String], other: &[String]) -> Vec<&'a String> {
    let mut counts: HashMap<&str, usize> = HashMap::new();
    other.iter().for_each(|text| *counts.entry(text).or_default() += 1);
    let is_extra = |text: &&String| match counts.get_mut(text.as_str()) {
        Some(count @ 1..) => {
            *count -= 1;
            false
        }
        _ => true,
    };
    list.iter().filter(is_extra).collect()
}

impl Records {
    /// Records what has changed in the agents that have been touched.
    pub fn note_changes(&mut self, runtime: &mut Runtime) {
        self.note_output(runtime);
        let mut touched = std::mem::take(&mut self.touched);
        touched.dedup();
        for position in touched {
            if runtime.directory.agents[position].serial > 0 {
                self.note_changes_of(position, runtime);
            }
        }
    }

    fn note_changes_of(&mut self, position: usize, runtime: &mut Runtime) {
        let (serial, running) = (runtime.directory.agents[position].serial, self.running);
        let mut seen = self.seen.remove(&serial).unwrap_or_else(|| {
            let language = runtime.language_of(position).language_name(position);
            self.note(position, "agent", running, json!({ "language": language }), runtime);
            Seen::default()
        });
        self.note_facts(position, &mut seen, runtime);
        let origin = |number| self.origins.get(&(serial, number)).copied();
        let snapshot = runtime.language_of(position).snapshot(position, &origin);
        self.note_queues(position, &seen.snapshot, &snapshot, runtime);
        self.note_intentions(position, &seen.snapshot, &snapshot, runtime);
        seen.snapshot = snapshot;
        self.seen.insert(serial, seen);
    }

    /// For an agent that runs several intentions in one cycle, so that each change has its own cause.
    pub fn note_belief_changes(&mut self, position: usize, runtime: &mut Runtime) {
        let serial = runtime.directory.agents[position].serial;
        if let Some(mut seen) = self.seen.remove(&serial) {
            self.note_facts(position, &mut seen, runtime);
            self.seen.insert(serial, seen);
        }
    }

    fn note_facts(&mut self, position: usize, seen: &mut Seen, runtime: &mut Runtime) {
        let running = self.running;
        let [removed, added] =
            changed_facts(&runtime.language_of(position).facts(position), &mut seen.tables);
        for (change, fact) in removed
            .into_iter()
            .map(|fact| ("remove", fact))
            .chain(added.into_iter().map(|fact| ("add", fact)))
        {
            let key = reason_key(position, &fact, runtime);
            let message = self
                .reasons
                .get(&key)
                .filter(|(_, is_message)| *is_message)
                .map(|(number, _)| *number);
            let number = self.note(
                position,
                "belief",
                message.or(running),
                json!({ change: fact }),
                runtime,
            );
            self.remember(key, (number, false));
        }
    }

    fn note_queues(
        &mut self,
        position: usize,
        before: &Snapshot,
        now: &Snapshot,
        runtime: &mut Runtime,
    ) {
        if (&before.objectives, &before.events) == (&now.objectives, &now.events) {
            return;
        }
        let literals = |snapshot: &Snapshot| -> Vec<_> {
            snapshot
                .objectives
                .iter()
                .chain(snapshot.events.iter().map(|(_, literal)| literal))
                .cloned()
                .collect()
        };
        if let Some(running) = self.running {
            for literal in surplus(&literals(now), &literals(before)) {
                let key = reason_key(position, literal, runtime);
                if !self.reasons.contains_key(&key) {
                    self.remember(key, (running, false));
                }
            }
        }
        let events: Vec<_> =
            now.events.iter().map(|(sign, literal)| format!("{sign}{literal}")).collect();
        self.note(
            position,
            "queues",
            None,
            json!({ "objectives": now.objectives, "events": events }),
            runtime,
        );
    }

    fn note_intentions(
        &mut self,
        position: usize,
        before: &Snapshot,
        now: &Snapshot,
        runtime: &mut Runtime,
    ) {
        for (origin, ..) in &before.intentions {
            if now.intentions.iter().all(|(other, ..)| other != origin) {
                self.note(
                    position,
                    "intention",
                    Some(*origin),
                    json!({ "state": "ended" }),
                    runtime,
                );
            }
        }
        for intention @ (origin, state, frames) in &now.intentions {
            if !before.intentions.contains(intention) {
                self.note(
                    position,
                    "intention",
                    Some(*origin),
                    json!({ "state": state, "frames": frames }),
                    runtime,
                );
            }
        }
    }
}
