//! The latest records, and the state that those before them have left.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use serde_json::{Value as Json, json};

const MOST_RECORDS: usize = 200_000;
const MOST_BYTES: usize = 64 << 20;

#[derive(Default)]
pub struct History {
    pub sources: Json,
    pub entries: VecDeque<Entry>,
    bytes: usize,
    /// The system before the first entry, and after the last.
    first: Moment,
    last: Moment,
}

#[derive(Default)]
struct Moment {
    agents: BTreeMap<String, AgentState>,
    scene: Scene,
}

impl Moment {
    fn apply(&mut self, entry: &Entry, record: &Json) {
        match &*entry.kind {
            "gui" => self.scene.apply(record),
            "gone" => drop(self.agents.remove(&*entry.agent)),
            "agent" => {
                self.agents.entry(entry.agent.to_string()).or_default().apply(&entry.kind, record)
            }
            _ => self
                .agents
                .get_mut(&*entry.agent)
                .into_iter()
                .for_each(|agent| agent.apply(&entry.kind, record)),
        }
    }
}

/// A record, which is parsed again only if it is looked at.
pub struct Entry {
    pub number: u64,
    pub kind: Box<str>,
    pub agent: Box<str>,
    /// The receiver of a message.
    pub other: Box<str>,
    line: String,
}

#[derive(Clone, Default)]
pub struct AgentState {
    pub language: Json,
    /// Each with how often it is held.
    beliefs: BTreeMap<String, usize>,
    pub queues: Json,
    /// By the record with which each began.
    pub intentions: BTreeMap<u64, Json>,
}

/// What the library `gui` has drawn.
#[derive(Clone, Default)]
pub struct Scene {
    size: Json,
    cells: BTreeMap<(i64, i64), Json>,
    labels: BTreeMap<String, Json>,
}

impl Entry {
    fn changes_state(&self) -> bool {
        matches!(&*self.kind, "agent" | "gone" | "belief" | "queues" | "intention" | "gui")
    }

    pub fn record(&self) -> Json {
        serde_json::from_str(&self.line).unwrap_or_default()
    }
}

impl AgentState {
    fn apply(&mut self, kind: &str, record: &Json) {
        match (kind, record["add"].as_str(), record["remove"].as_str(), record["cause"].as_u64()) {
            ("agent" | "gone", ..) => {
                *self = Self { language: record["language"].clone(), ..Self::default() }
            }
            (_, Some(added), ..) => *self.beliefs.entry(added.to_owned()).or_default() += 1,
            (_, _, Some(removed), _) => match self.beliefs.get_mut(removed) {
                Some(count @ 2..) => *count -= 1,
                _ => drop(self.beliefs.remove(removed)),
            },
            ("intention", .., Some(origin)) if record["state"] == "ended" => {
                drop(self.intentions.remove(&origin))
            }
            ("intention", .., Some(origin)) => drop(self.intentions.insert(origin, record.clone())),
            ("queues", ..) => self.queues = record.clone(),
            _ => {}
        }
    }

    pub fn beliefs(&self) -> Vec<String> {
        self.beliefs
            .iter()
            .flat_map(|(text, &count)| std::iter::repeat_n(text.clone(), count))
            .collect()
    }
}

impl Scene {
    pub fn apply(&mut self, record: &Json) {
        let cell = record["cell"][0].as_i64().zip(record["cell"][1].as_i64());
        match (cell, record["label"].as_str()) {
            (Some(cell), _) if record["colour"].is_null() && record["text"].is_null() => {
                drop(self.cells.remove(&cell))
            }
            (Some(cell), _) => drop(
                self.cells.insert(cell, json!([cell.0, cell.1, record["colour"], record["text"]])),
            ),
            (_, Some(name)) if record["text"].is_null() => drop(self.labels.remove(name)),
            (_, Some(name)) => {
                drop(self.labels.insert(name.to_owned(), json!([name, record["text"]])))
            }
            _ => (self.size, self.cells) = (record["grid"].clone(), BTreeMap::new()),
        }
    }

    pub fn to_json(&self) -> Json {
        json!({ "size": self.size, "cells": Vec::from_iter(self.cells.values().take(20_000)), "labels": Vec::from_iter(self.labels.values().take(200)) })
    }
}

impl History {
    pub fn new(mut header: Json) -> Self {
        Self { sources: header["sources"].take(), ..Self::default() }
    }

    pub fn add(&mut self, record: &Json, line: String) {
        let text = |field: &str| record[field].as_str().unwrap_or_default().into();
        let Some(number) = record["n"].as_u64() else { return };
        self.bytes += line.len();
        let entry =
            Entry { number, kind: text("kind"), agent: text("agent"), other: text("to"), line };
        self.last.apply(&entry, record);
        self.entries.push_back(entry);
        while (self.entries.len() > MOST_RECORDS || self.bytes > MOST_BYTES)
            && let Some(oldest) = self.entries.pop_front()
        {
            self.bytes -= oldest.line.len();
            if oldest.changes_state() {
                self.first.apply(&oldest, &oldest.record());
            }
        }
    }

    /// The entries up to and with a record.
    pub fn until(&self, at: u64) -> impl DoubleEndedIterator<Item = &Entry> + Clone {
        self.entries.range(..self.entries.partition_point(|entry| entry.number <= at))
    }

    pub fn find(&self, number: u64) -> Option<Json> {
        self.until(number).next_back().filter(|entry| entry.number == number).map(Entry::record)
    }

    fn is_latest(&self, at: u64) -> bool {
        self.entries.back().is_none_or(|last| last.number <= at)
    }

    pub fn agent(&self, name: &str, at: u64) -> AgentState {
        if self.is_latest(at) {
            return self.last.agents.get(name).cloned().unwrap_or_default();
        }
        let mut state = self.first.agents.get(name).cloned().unwrap_or_default();
        let own = self.until(at).filter(|entry| *entry.agent == *name && entry.changes_state());
        own.for_each(|entry| state.apply(&entry.kind, &entry.record()));
        state
    }

    /// The names of the agents, and what has been drawn.
    pub fn world(&self, at: u64) -> (BTreeSet<&str>, Scene) {
        let (start, later) =
            if self.is_latest(at) { (&self.last, 0) } else { (&self.first, usize::MAX) };
        let (mut names, mut scene): (BTreeSet<_>, _) =
            (start.agents.keys().map(String::as_str).collect(), start.scene.clone());
        for entry in self.until(at).take(later) {
            match &*entry.kind {
                "agent" => drop(names.insert(&entry.agent)),
                "gone" => drop(names.remove(&*entry.agent)),
                "gui" => scene.apply(&entry.record()),
                _ => {}
            }
        }
        (names, scene)
    }
}
