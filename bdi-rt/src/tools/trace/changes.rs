//! What an agent looks like between cycles, and the records of how that changes.

use hashbrown::HashMap;
use serde_json::{Value as Json, json};

use crate::data::term::Literal;
use crate::languages::bdi::Cx;
use crate::logic::beliefs::{Beliefs, Table};

/// The most objectives, events, intentions and frames that are shown of one agent.
pub const SHOWN: usize = 50;

/// A table this small may be changed in place, with no sign of it.
const SMALL_TABLE: u32 = 8;

/// All but the beliefs.
#[derive(Default)]
pub(crate) struct Snapshot {
    pub objectives: Vec<String>,
    /// Each is a sign and a literal.
    pub events: Vec<(&'static str, String)>,
    /// Each is the record with which it began, its state, and its frames from the top.
    pub intentions: Vec<(u64, &'static str, Vec<Json>)>,
}

#[derive(Default)]
pub(super) struct Seen {
    snapshot: Snapshot,
    tables: Vec<SeenTable>,
}

#[derive(Default)]
struct SeenTable {
    revision: u32,
    rows: u32,
    facts: Vec<String>,
}

/// What is in the first list more often than in the second.
fn surplus<'a>(list: &'a [String], other: &[String]) -> Vec<&'a String> {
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

/// The facts that are gone, and those that are new.
fn changed_facts<R>(
    beliefs: &Beliefs<R>,
    seen: &mut Vec<SeenTable>,
    show: fn(&Literal) -> String,
) -> [Vec<String>; 2] {
    let [mut removed, mut added] = [Vec::new(), Vec::new()];
    let from = |table: &Table<R>, first: u32| -> Vec<String> {
        (first..table.row_count())
            .filter(|&row| table.has(row))
            .map(|row| show(&table.fact(row)))
            .collect()
    };
    seen.resize_with(beliefs.tables.len().max(seen.len()), SeenTable::default);
    for (table, seen) in beliefs.tables.iter().zip(seen) {
        if table.revision == seen.revision
            && table.row_count() > SMALL_TABLE
            && seen.rows > SMALL_TABLE
        {
            let new = from(table, seen.rows);
            seen.facts.extend_from_slice(&new);
            added.extend(new);
        } else {
            let facts = from(table, 0);
            removed.extend(surplus(&seen.facts, &facts).into_iter().cloned());
            added.extend(surplus(&facts, &seen.facts).into_iter().cloned());
            seen.facts = facts;
        }
        (seen.revision, seen.rows) = (table.revision, table.row_count());
    }
    [removed, added]
}

impl Cx {
    /// Records what has changed in the agents that have been touched.
    pub(crate) fn note_changes(&mut self) {
        self.note_output();
        let mut touched = std::mem::take(&mut self.observer().touched);
        touched.dedup();
        for position in touched {
            if self.directory.agents[position].serial > 0 {
                self.note_changes_of(position);
            }
        }
    }

    /// Called before an agent is killed.
    pub(crate) fn note_death(&mut self, position: usize) {
        let (serial, cause) = (self.directory.agents[position].serial, self.observer().running);
        if self.observer().seen.remove(&serial).is_some() {
            self.note(position, "gone", cause, json!({}));
        }
    }

    fn note_changes_of(&mut self, position: usize) {
        let (serial, running) = (self.directory.agents[position].serial, self.observer().running);
        let mut seen = self.observer().seen.remove(&serial).unwrap_or_else(|| {
            let agent = &self.directory.agents[position];
            let own = if agent.mind.is_some() { "AgentSpeak" } else { ".bdi" };
            let language =
                agent.deliberation.as_ref().map_or(own, |deliberation| deliberation.language());
            self.note(position, "agent", running, json!({ "language": language }));
            Seen::default()
        });
        self.note_facts(position, &mut seen);
        let snapshot = match &self.directory.agents[position] {
            agent if agent.mind.is_some() => self.portray_speaker(position),
            agent if agent.deliberation.is_some() => self.portray_deliberator(position),
            agent => agent.snapshot(),
        };
        self.note_queues(position, &seen.snapshot, &snapshot);
        self.note_intentions(position, &seen.snapshot, &snapshot);
        seen.snapshot = snapshot;
        self.observer().seen.insert(serial, seen);
    }

    /// For an agent that runs several intentions in one cycle, so that each change has its own cause.
    pub(crate) fn note_belief_changes(&mut self, position: usize) {
        let serial = self.directory.agents[position].serial;
        if let Some(mut seen) = self.observer().seen.remove(&serial) {
            self.note_facts(position, &mut seen);
            self.observer().seen.insert(serial, seen);
        }
    }

    fn note_facts(&mut self, position: usize, seen: &mut Seen) {
        let running = self.observer().running;
        let [removed, added] = match self.mind_at(position) {
            Some(mind) => changed_facts(
                mind.beliefs(),
                &mut seen.tables,
                crate::languages::asl::shown_literal,
            ),
            None => {
                changed_facts(&self.directory.agents[position].beliefs, &mut seen.tables, |fact| {
                    fact.to_term().to_string()
                })
            }
        };
        for (change, fact) in removed
            .into_iter()
            .map(|fact| ("remove", fact))
            .chain(added.into_iter().map(|fact| ("add", fact)))
        {
            let key = self.reason_key(position, &fact);
            let message = self
                .observer()
                .reasons
                .get(&key)
                .filter(|(_, is_message)| *is_message)
                .map(|(number, _)| *number);
            let number =
                self.note(position, "belief", message.or(running), json!({ change: fact }));
            self.observer().remember(key, (number, false));
        }
    }

    fn note_queues(&mut self, position: usize, before: &Snapshot, now: &Snapshot) {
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
        if let Some(running) = self.observer().running {
            for literal in surplus(&literals(now), &literals(before)) {
                let key = self.reason_key(position, literal);
                if !self.observer().reasons.contains_key(&key) {
                    self.observer().remember(key, (running, false));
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
        );
    }

    fn note_intentions(&mut self, position: usize, before: &Snapshot, now: &Snapshot) {
        for (origin, ..) in &before.intentions {
            if now.intentions.iter().all(|(other, ..)| other != origin) {
                self.note(position, "intention", Some(*origin), json!({ "state": "ended" }));
            }
        }
        for intention @ (origin, state, frames) in &now.intentions {
            if !before.intentions.contains(intention) {
                self.note(
                    position,
                    "intention",
                    Some(*origin),
                    json!({ "state": state, "frames": frames }),
                );
            }
        }
    }

    /// Remembers with which record an intention of the running agent began.
    pub(crate) fn set_origin(&mut self, number: u32, origin: u64) {
        let serial = self.agent().serial;
        let origins = &mut self.observer().origins;
        // Nothing tells when an intention ends, so the older half is forgotten in time.
        if origins.len() >= 2 * super::REASONS {
            let mut all: Vec<_> = origins.values().copied().collect();
            let middle = *all.select_nth_unstable(super::REASONS).1;
            origins.retain(|_, origin| *origin >= middle);
        }
        origins.insert((serial, number), origin);
    }

    pub(crate) fn origin(&self, position: usize, number: u32) -> Option<u64> {
        self.observer
            .as_ref()?
            .origins
            .get(&(self.directory.agents[position].serial, number))
            .copied()
    }
}
