//! Watches a run, and makes the records of a trace. `docs/debugging.md` describes them.
//!
//! An observed agent takes its turn one cycle at a time. Its state is compared after each, so the
//! cycles themselves need to tell only of steps, choices and messages.

pub mod changes;
pub mod data;
mod inputs;
#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the command line reads traces"))]
pub mod reader;
#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the command line replays"))]
mod replay;

use std::io::{BufWriter, Write};

use hashbrown::HashMap;
use serde_json::{Value as Json, json};

use crate::System;
use crate::languages::bdi::Cx;
use crate::languages::bdi::directory::ENVIRONMENT;

#[cfg(feature = "verifier")]
pub(crate) use replay::deed;
#[cfg(feature = "cli")]
pub(crate) use replay::replay;

pub const FORMAT: &str = "bdi-trace";
pub const VERSION: u64 = 1;

/// How many causes are remembered for events that have not come yet.
const REASONS: usize = 100_000;

#[derive(Default)]
pub(crate) struct Observer {
    records: u64,
    turns: u64,
    file: Option<BufWriter<Box<dyn Write>>>,
    #[cfg(feature = "inspector")]
    pub live: Option<std::sync::Arc<crate::tools::inspector::Session>>,
    replay: Option<replay::Replay>,
    /// The record with which the running intention began.
    pub running: Option<u64>,
    /// That record for the intentions that have numbers, by the serial of their agent.
    pub origins: HashMap<(u32, u32), u64>,
    /// By the serial of each agent.
    seen: HashMap<u32, changes::Seen>,
    /// The positions of the agents that may have changed.
    touched: Vec<usize>,
    /// By a serial and a literal: the record that may lead to its event, and whether that is a message.
    reasons: HashMap<(u32, String), (u64, bool)>,
    /// The intention and the step of the last record of one.
    pub last_step: Option<(u64, u64)>,
    /// The operation and the content of the question that a `.bdi` agent is about to send.
    pub question: (String, String),
}

/// A plan or a rule that is relevant to an event.
pub(crate) struct Candidate {
    pub heading: String,
    pub file: String,
    pub line: u32,
    /// Whether its trigger unifies with the event.
    pub fits: bool,
}

/// The same for a literal in any language, with or without annotations.
fn gist(literal: &str) -> String {
    let mut depth = 0;
    let bare = literal.chars().take_while(|&c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth > 0 || c != '['
    });
    bare.filter(|c| c.is_alphanumeric() || "(,)".contains(*c)).collect()
}

impl System {
    /// Writes a trace of the run from here on, as `--trace` does. Call it before anything else, so
    /// that `bdi-transpile run --replay` can repeat the run without this host.
    pub fn trace(&mut self, output: impl Write + 'static) {
        self.cx.observe(|observer| observer.file = Some(BufWriter::new(Box::new(output))));
        self.cx.begin_records();
    }
}

impl Cx {
    pub(crate) fn observe(&mut self, attach: impl FnOnce(&mut Observer)) {
        attach(self.observer.get_or_insert_default());
        self.console.heard.get_or_insert_default();
        self.clock.start_tape();
    }

    pub(crate) fn header(&self) -> Json {
        let sources = self
            .program
            .sources
            .iter()
            .map(|(name, text)| (name.to_string(), text.as_ref().into()));
        json!({
            "format": FORMAT, "version": VERSION, "seed": self.options.seed, "virtual_time": self.options.virtual_time,
            "by": if self.is_guided() { "verify" } else { "run" },
            "sources": sources.collect::<serde_json::Map<_, _>>(),
        })
    }

    /// The header, and the agents as they are.
    pub(crate) fn begin_records(&mut self) {
        self.write_record(&self.header().to_string());
        (0..self.directory.agents.len()).for_each(|position| self.touch(position));
        self.note_changes();
    }

    #[inline(always)]
    pub(crate) fn is_observed(&self) -> bool {
        self.observer.is_some()
    }

    pub(crate) fn observer(&mut self) -> &mut Observer {
        self.observer.get_or_insert_default()
    }

    fn write_record(&mut self, line: &str) {
        let written = self.observer().file.as_mut().map(|file| writeln!(file, "{line}"));
        self.check_trace(written);
    }

    pub(crate) fn flush_trace(&mut self) {
        let flushed =
            self.observer.as_mut().and_then(|observer| observer.file.as_mut()).map(Write::flush);
        self.check_trace(flushed);
    }

    fn check_trace(&mut self, outcome: Option<std::io::Result<()>>) {
        if let Some(Err(error)) = outcome {
            self.observer().file = None;
            self.report_for_host(format_args!("cannot write the trace: {error}"));
        }
    }

    /// Adds a record about the agent at a position, and gives its number.
    pub(crate) fn note(
        &mut self,
        position: usize,
        kind: &str,
        cause: Option<u64>,
        mut fields: Json,
    ) -> u64 {
        self.note_times();
        self.note_output();
        self.observer().records += 1;
        let (number, time) = (self.observer().records, self.clock.peek().as_micros() as f64 / 1e6);
        let mut record = json!({ "n": number, "time": time, "kind": kind });
        if position != ENVIRONMENT {
            record["agent"] = self.directory.agents[position].name.name().into();
        }
        if let Some(cause) = cause {
            record["cause"] = cause.into();
        }
        if let Some((record, fields)) = record.as_object_mut().zip(fields.as_object_mut()) {
            record.append(fields);
        }
        let line = record.to_string();
        self.write_record(&line);
        self.compare_with_replay(&record);
        #[cfg(feature = "inspector")]
        if let Some(session) = &self.observer().live {
            session.add(&record, line);
        }
        number
    }

    /// As `note`, for something that the running intention does.
    pub(crate) fn note_own(&mut self, kind: &str, fields: Json) -> u64 {
        let cause = self.observer().running;
        self.note(self.current, kind, cause, fields)
    }

    fn note_output(&mut self) {
        for (kind, text) in self.console.heard.as_mut().map(std::mem::take).unwrap_or_default() {
            self.note_own(kind, json!({ "text": text }));
        }
    }

    #[inline(never)]
    pub(crate) fn note_step(&mut self, origin: Option<u64>, file: &str, line: u32) {
        self.note_output();
        self.observer().running = origin;
        self.note_own("step", json!({ "file": file, "line": line }));
    }

    /// `sender` is no agent for what comes from the host.
    #[inline(never)]
    pub(crate) fn note_message(
        &mut self,
        sender: &str,
        receiver: usize,
        performative: &str,
        content: String,
    ) -> u64 {
        let (to, key) =
            (self.directory.agents[receiver].name.to_string(), self.reason_key(receiver, &content));
        let from = self.directory.find_text(sender).unwrap_or(ENVIRONMENT);
        let cause = self.observer().running.filter(|_| from == self.current);
        let fields =
            json!({ "from": sender, "to": to, "performative": performative, "content": content });
        let number = self.note(from, "message", cause, fields);
        self.observer().remember(key, (number, true));
        self.touch(receiver);
        number
    }

    fn reason_key(&self, position: usize, literal: &str) -> (u32, String) {
        (self.directory.agents[position].serial, gist(literal))
    }

    /// An event of the running agent. `within` is the intention that has posted it and waits for it.
    pub(crate) fn note_event(
        &mut self,
        sign: &str,
        literal: &str,
        about: &str,
        within: Option<u64>,
    ) -> u64 {
        let key = self.reason_key(self.current, about);
        let reason = self.observer().reasons.remove(&key).map(|(number, _)| number);
        self.note(
            self.current,
            "event",
            within.or(reason),
            json!({ "event": format!("{sign}{literal}") }),
        )
    }

    /// An event that no plan has taken may still become a belief or a goal.
    pub(crate) fn pass_on_cause(&mut self, event: u64, about: &str) {
        let key = self.reason_key(self.current, about);
        self.observer().remember(key, (event, true));
    }

    /// The candidates are in the order in which they are tried.
    pub(crate) fn note_choice(
        &mut self,
        event: Option<u64>,
        candidates: Vec<Candidate>,
        chosen: Option<usize>,
    ) -> u64 {
        let describe = |(position, Candidate { heading, file, line, fits }): (usize, Candidate)| {
            let verdict =
                match chosen.map_or(std::cmp::Ordering::Less, |chosen| position.cmp(&chosen)) {
                    std::cmp::Ordering::Equal => "chosen",
                    _ if !fits => "its trigger does not match",
                    std::cmp::Ordering::Less => "its context does not hold",
                    std::cmp::Ordering::Greater => "an earlier plan applies",
                };
            json!({ "plan": heading, "file": file, "line": line, "verdict": verdict })
        };
        let plans: Vec<_> = candidates.into_iter().enumerate().map(describe).collect();
        self.note(self.current, "choice", event, json!({ "chosen": chosen, "plans": plans }))
    }

    #[inline(always)]
    pub(crate) fn touch(&mut self, position: usize) {
        if let Some(observer) = &mut self.observer {
            observer.touched.push(position);
        }
    }

    /// The turn of an agent, a cycle at a time.
    #[inline(never)]
    pub(crate) fn observed_turn(&mut self, position: usize, granted: u32, whole: u32) {
        self.note_changes();
        self.observer().turns += 1;
        let mut taken = 0;
        while taken < granted && self.end.is_none() && self.directory.agents[position].wants_turn()
        {
            self.take_cycles(position, 1);
            taken += 1;
            self.observer().touched.insert(0, position);
            self.note_changes();
            (self.observer().running, self.observer().last_step) = (None, None);
            #[cfg(feature = "inspector")]
            self.serve_inspector(true);
        }
        if taken == granted && granted < whole {
            self.note_input(|| json!({ "do": "cut", "cycles": granted }));
        }
    }

    pub(crate) fn note_end(&mut self) {
        if self.is_observed() {
            self.current = ENVIRONMENT;
            self.note_changes();
            let end = format!("{:?}", self.end.unwrap_or(crate::End::Finished)).to_lowercase();
            self.note(ENVIRONMENT, "end", None, json!({ "end": end }));
            self.flush_trace();
        }
    }
}

impl Observer {
    fn remember(&mut self, key: (u32, String), reason: (u64, bool)) {
        if self.reasons.len() >= REASONS {
            self.reasons.clear();
        }
        self.reasons.insert(key, reason);
    }
}
