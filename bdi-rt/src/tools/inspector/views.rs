//! What the page is given. Every list is cut short, so that its size doesn't grow with the system's.

use bdi_syntax::{Sources, compile_sources};
use serde_json::{Value as Json, json};

use super::history::{Entry, History};
use crate::kernel::runtime::Runtime;
use crate::{Data, Program, System};

const LISTED: usize = 200;
const MESSAGES: usize = 24;
const LOGGED: usize = 60;

fn latest<'a>(entries: impl DoubleEndedIterator<Item = &'a Entry>, most: usize) -> Vec<Json> {
    let mut records: Vec<_> = entries.rev().take(most).map(Entry::record).collect();
    records.reverse();
    records
}

impl History {
    /// The system as it was at a record, or as it is.
    pub fn view(&self, at: Option<u64>, request: &Json) -> Json {
        let text = |field: &str| request[field].as_str().unwrap_or_default();
        let [first, last] = [self.entries.front(), self.entries.back()]
            .map(|entry| entry.map_or(0, |entry| entry.number));
        let at = at.unwrap_or(last).min(last).max(first);
        let (names, scene) = self.world(at);
        let mut found: Vec<_> =
            names.iter().copied().filter(|name| name.contains(text("search"))).collect();
        found.sort_by_key(|name| (name.trim_end_matches(char::is_numeric), name.len()));
        let name = request["agent"].as_str().or(found.first().copied()).unwrap_or_default();
        let is_shown = |entry: &&Entry| {
            request["only"] != true || *entry.agent == *name || *entry.other == *name
        };
        let messages = self.until(at).filter(|entry| &*entry.kind == "message").filter(is_shown);
        let mut stops = self
            .entries
            .iter()
            .filter(|entry| matches!(&*entry.kind, "step" | "gui"))
            .map(|entry| entry.number - 1);
        json!({
            "first": first, "last": last, "at": at, "time": self.find(at).map(|record| record["time"].clone()),
            "previous": stops.clone().rfind(|&stop| stop < at), "next": stops.find(|&stop| stop > at),
            "population": names.len(), "found": found.len(), "agents": found[..found.len().min(LISTED)],
            "agent": self.agent_view(name, at, text("filter")), "messages": latest(messages, MESSAGES), "scene": scene.to_json(),
        })
    }

    fn agent_view(&self, name: &str, at: u64, filter: &str) -> Json {
        let state = self.agent(name, at);
        let mut beliefs = state.beliefs();
        beliefs.retain(|belief| belief.contains(filter));
        let mut intentions: Vec<_> = state.intentions.into_values().collect();
        for frame in intentions
            .iter_mut()
            .filter_map(|intention| intention.get_mut("frames")?.as_array_mut())
            .flatten()
        {
            self.add_source(frame);
        }
        let is_told = |entry: &&Entry| {
            *entry.agent == *name && !matches!(&*entry.kind, "queues" | "intention" | "gui")
        };
        let mut log = latest(self.until(at).filter(is_told), LOGGED);
        log.iter_mut().for_each(|record| self.add_source(record));
        json!({
            "name": name, "language": state.language, "believed": beliefs.len(), "beliefs": beliefs[..beliefs.len().min(LISTED)],
            "objectives": state.queues["objectives"], "events": state.queues["events"], "intentions": intentions, "log": log,
        })
    }

    /// Gives the text of its line to something that has a place.
    fn add_source(&self, placed: &mut Json) {
        let text = placed["file"].as_str().and_then(|file| self.sources[file].as_str());
        let line = text
            .zip(placed["line"].as_u64())
            .and_then(|(text, line)| text.lines().nth(line.checked_sub(1)? as usize));
        if let Some(line) = line {
            placed["source"] = line.trim().into();
        }
    }

    /// A record, its cause, and so on. `complete` is false if the chain goes on beyond what is given.
    pub fn causes(&self, number: u64) -> Json {
        let earlier = |record: &Json| {
            self.find(record["cause"].as_u64().filter(|&cause| Some(cause) < record["n"].as_u64())?)
        };
        let chain: Vec<_> =
            std::iter::successors(self.find(number), earlier).take(LOGGED).collect();
        json!({ "complete": chain.last().is_some_and(|record| record["cause"].is_null()), "chain": chain })
    }
}

pub fn query(runtime: &mut Runtime, agent: &str, query: &str) -> Json {
    let answer = runtime
        .locate(&agent.into())
        .and_then(|position| runtime.solutions_for_outsider(position, query));
    let shown = |row: &Data| {
        if *row == Data::Tuple(Vec::new()) { "yes".to_owned() } else { row.to_string() }
    };
    match answer {
        Ok(rows) => {
            json!({ "solutions": rows.iter().take(LISTED).map(shown).collect::<Json>() })
        }
        Err(error) => json!({ "error": error.take().message }),
    }
}

/// The past has only facts, which are given to an agent made for the purpose.
pub fn query_of_facts(facts: &[String], text: &str) -> Json {
    let mut sources = Sources::default();
    sources.add("past.bdi", "agent Past:\n    beliefs:\n        recalled.\n");
    let Some(program) = compile_sources(sources, &Default::default()).program else {
        return Json::Null;
    };
    let options =
        crate::Options { timeout: Some(std::time::Duration::from_secs(10)), ..Default::default() };
    let mut system = System::new(Program::interpreted(program), options);
    let unread =
        facts.iter().filter(|fact| system.add_percept("Past", fact.as_str()).is_err()).count();
    let mut answer = system.on_deep_stack(|system| query(&mut system.runtime, "Past", text));
    answer["note"] = match unread {
        0 => "From the facts of that moment, without rules.".into(),
        _ => format!("From the facts of that moment, without rules, and without {unread} that are no plain facts.").into(),
    };
    answer
}
