//! Numbers the records, finds the cause of each, and writes them.
//!
//! A message or a belief may lead to an event much later. So each is remembered by its agent and
//! the bare_text of its literal, and the first event with that bare_text takes it as its cause.

use std::io::{BufWriter, Write};
use std::sync::Arc;

use hashbrown::HashMap;
use serde_json::{Value as Json, json};

use super::Listener;
use super::changes::Seen;
use super::replay::Replay;
use crate::kernel::core::Core;
use crate::kernel::directory::ENVIRONMENT;
use crate::kernel::probe::{Candidate, Drawing, Record};

/// How many causes are remembered for events that have not come yet.
const REASONS: usize = 100_000;

#[derive(Default)]
pub(super) struct Records {
    count: u64,
    pub turns: u64,
    pub file: Option<BufWriter<Box<dyn Write>>>,
    pub listener: Option<Arc<dyn Listener>>,
    pub replay: Option<Replay>,
    /// The record with which the running intention began.
    pub running: Option<u64>,
    /// That record for the intentions that have numbers, by the serial of their agent.
    pub origins: HashMap<(u32, u32), u64>,
    /// By the serial of each agent.
    pub seen: HashMap<u32, Seen>,
    /// The positions of the agents that may have changed.
    pub touched: Vec<usize>,
    /// By a serial and a bare_text: the record that may lead to its event, and whether that is a message.
    pub reasons: HashMap<(u32, String), (u64, bool)>,
    /// The key of the last record of a step.
    pub last_step: Option<(u64, u64)>,
}

/// A record as a line of a trace, with the fields that a reader looks for first.
pub(super) fn line(record: &Json) -> String {
    const FIRST: [&str; 8] = ["format", "version", "n", "time", "kind", "agent", "cause", "do"];
    let mut fields: Vec<_> = record.as_object().into_iter().flatten().collect();
    fields.sort_by_key(|(name, _)| {
        FIRST.iter().position(|first| first == name).unwrap_or(FIRST.len())
    });
    let fields: Vec<_> = fields.iter().map(|(name, value)| format!("\"{name}\":{value}")).collect();
    format!("{{{}}}", fields.join(","))
}

/// The same for a literal in any language, with or without annotations.
fn bare_text(literal: &str) -> String {
    let mut depth = 0;
    let bare = literal.chars().take_while(|&c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth > 0 || c != '['
    });
    bare.filter(|c| c.is_alphanumeric() || "(,)".contains(*c)).collect()
}

pub(super) fn reason_key(position: usize, literal: &str, core: &Core) -> (u32, String) {
    (core.directory.agents[position].serial, bare_text(literal))
}

impl Records {
    /// Gives the number of the record, or zero if it makes none that can be a cause.
    pub fn add(&mut self, record: Record, core: &mut Core) -> u64 {
        let current = core.current;
        match record {
            Record::Step { key: key @ Some(_), .. }
                if std::mem::replace(&mut self.last_step, key) == key => {}
            Record::Step { origin, file, line, .. } => {
                self.note_output(core);
                self.running = origin;
                self.note_own("step", json!({ "file": file, "line": line }), core);
            }
            Record::Running(origin) => self.running = origin,
            Record::Origin { number, origin } => {
                self.set_origin((core.entry().serial, number), origin)
            }
            Record::Message { sender, receiver, performative, content } => {
                let (key, to) = (
                    reason_key(receiver, &content, core),
                    core.directory.agents[receiver].name.name(),
                );
                let fields = json!({ "from": sender, "to": to, "performative": performative, "content": content });
                let from = core.directory.find_text(sender).unwrap_or(ENVIRONMENT);
                let number = self.note(
                    from,
                    "message",
                    self.running.filter(|_| from == current),
                    fields,
                    core,
                );
                self.remember(key, (number, true));
                self.touched.push(receiver);
                return number;
            }
            Record::Event { text, about, within } => {
                let reason = self
                    .reasons
                    .remove(&reason_key(current, about, core))
                    .map(|(number, _)| number);
                return self.note(
                    current,
                    "event",
                    within.or(reason),
                    json!({ "event": text }),
                    core,
                );
            }
            Record::Unhandled { event, about } => {
                self.remember(reason_key(current, about, core), (event, true))
            }
            Record::Choice { event, candidates, chosen } => {
                return self.note(current, "choice", event, choice(candidates, chosen), core);
            }
            Record::Failure(text) => self.note_own("failure", json!({ "text": text }), core),
            Record::Drawing(change) => self.note_own("gui", drawing(change), core),
            Record::Input(input) => self.note_input(super::inputs::describe(input, core), core),
            Record::Touched(position) => self.touched.push(position),
            Record::Death(position) => {
                if self.seen.remove(&core.directory.agents[position].serial).is_some() {
                    self.note(position, "gone", self.running, json!({}), core);
                }
            }
        }
        0
    }

    /// Adds a record about the agent at a position, and gives its number.
    pub fn note(
        &mut self,
        position: usize,
        kind: &str,
        cause: Option<u64>,
        mut record: Json,
        core: &mut Core,
    ) -> u64 {
        self.note_times(core);
        self.note_output(core);
        self.count += 1;
        let number = self.count;
        record["n"] = number.into();
        record["time"] = (core.clock.peek().as_micros() as f64 / 1e6).into();
        record["kind"] = kind.into();
        if position != ENVIRONMENT {
            record["agent"] = core.directory.agents[position].name.name().into();
        }
        if let Some(cause) = cause {
            record["cause"] = cause.into();
        }
        let line = line(&record);
        self.write(&line, core);
        if let Some(replay) = &mut self.replay {
            replay.compare(&record, core);
        }
        if let Some(listener) = &self.listener {
            listener.add(&record, line);
        }
        number
    }

    /// As `note`, for something that the running intention does.
    fn note_own(&mut self, kind: &str, fields: Json, core: &mut Core) {
        self.note(core.current, kind, self.running, fields, core);
    }

    pub fn note_output(&mut self, core: &mut Core) {
        for (kind, text) in core.console.heard.as_mut().map(std::mem::take).unwrap_or_default() {
            self.note_own(kind, json!({ "text": text }), core);
        }
    }

    pub fn write(&mut self, line: &str, core: &mut Core) {
        let written = self.file.as_mut().map(|file| writeln!(file, "{line}"));
        self.check_file(written, core);
    }

    pub fn flush(&mut self, core: &mut Core) {
        let flushed = self.file.as_mut().map(Write::flush);
        self.check_file(flushed, core);
    }

    fn check_file(&mut self, outcome: Option<std::io::Result<()>>, core: &mut Core) {
        if let Some(Err(error)) = outcome {
            self.file = None;
            core.report_for_host(format_args!("cannot write the trace: {error}"));
        }
    }

    pub fn remember(&mut self, key: (u32, String), reason: (u64, bool)) {
        if self.reasons.len() >= REASONS {
            self.reasons.clear();
        }
        self.reasons.insert(key, reason);
    }

    fn set_origin(&mut self, intention: (u32, u32), origin: u64) {
        // Nothing tells when an intention ends, so the older half is forgotten in time.
        if self.origins.len() >= 2 * REASONS {
            let mut all: Vec<_> = self.origins.values().copied().collect();
            let middle = *all.select_nth_unstable(REASONS).1;
            self.origins.retain(|_, origin| *origin >= middle);
        }
        self.origins.insert(intention, origin);
    }
}

fn choice(candidates: Vec<Candidate>, chosen: Option<usize>) -> Json {
    let describe = |(position, Candidate { heading, file, line, fits }): (usize, Candidate)| {
        let verdict = match chosen.map_or(std::cmp::Ordering::Less, |chosen| position.cmp(&chosen))
        {
            std::cmp::Ordering::Equal => "chosen",
            _ if !fits => "its trigger does not match",
            std::cmp::Ordering::Less => "its context does not hold",
            std::cmp::Ordering::Greater => "an earlier plan applies",
        };
        json!({ "plan": heading, "file": file, "line": line, "verdict": verdict })
    };
    let plans: Vec<_> = candidates.into_iter().enumerate().map(describe).collect();
    json!({ "chosen": chosen, "plans": plans })
}

fn drawing(change: Drawing) -> Json {
    match change {
        Drawing::Grid(width, height) => json!({ "grid": [width, height] }),
        Drawing::Cell { cell, colour, text } => {
            json!({ "cell": cell, "colour": colour, "text": text })
        }
        Drawing::Label { label, text } => json!({ "label": label, "text": text }),
    }
}
