//! The inspector: a page on loopback that shows a running system, or a trace.

mod history;
mod server;
mod views;

use std::path::Path;
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use serde_json::{Value as Json, json};

use super::trace::{Listener, Tracer};
use crate::kernel::runtime::Runtime;
use crate::{End, System};
use history::History;

/// How often a system that stands still looks for a signal or its time limit.
const PATIENCE: Duration = Duration::from_millis(20);

/// What the agents' thread and the server share.
pub(crate) struct Session {
    state: Mutex<State>,
    bell: Condvar,
}

#[derive(Default)]
struct State {
    history: History,
    /// Whether there are agents behind it, and not only a trace.
    is_live: bool,
    has_ended: bool,
    /// The cycles until it pauses, unless it runs freely.
    allowance: Option<u32>,
    /// Each is `plan` or `belief`, and a text to look for.
    breakpoints: Vec<(String, String)>,
    /// The breakpoint at which it has paused.
    reason: Option<String>,
    /// Each is an agent, a query, and where the answer goes.
    queries: Vec<(String, String, Sender<Json>)>,
}

impl Session {
    fn start(state: State, port: u16) -> Result<Arc<Self>, String> {
        let session = Arc::new(Self { state: Mutex::new(state), bell: Condvar::new() });
        let address = server::serve(session.clone(), port)
            .map_err(|error| format!("cannot serve the inspector: {error}"))?;
        eprintln!("inspector: {address}");
        Ok(session)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Answers a request of the page.
    fn answer(&self, request: &Json) -> Json {
        let (mut state, text) =
            (self.state(), |field: &str| request[field].as_str().unwrap_or_default().to_owned());
        let at = request["at"].as_u64();
        match request["do"].as_str().unwrap_or_default() {
            "pause" => state.allowance = Some(0),
            "step" => (state.allowance, state.reason) = (Some(1), None),
            "run" => (state.allowance, state.reason) = (None, None),
            "break" if !text("text").is_empty() => {
                state.breakpoints.push((text("kind"), text("text")))
            }
            "unbreak" => {
                state.breakpoints.retain(|breakpoint| *breakpoint != (text("kind"), text("text")))
            }
            "query" if state.is_live && at.is_none() => {
                let (reply, answer) = channel();
                state.queries.push((text("agent"), text("text"), reply));
                drop(state);
                self.bell.notify_all();
                return answer
                    .recv_timeout(Duration::from_secs(10))
                    .unwrap_or_else(|_| json!({ "error": "the agent is busy" }));
            }
            "query" => {
                let facts = state.history.agent(&text("agent"), at.unwrap_or(u64::MAX)).beliefs();
                drop(state);
                return views::query_of_facts(&facts, &text("text"));
            }
            "causes" => return state.history.causes(request["of"].as_u64().unwrap_or(0)),
            "view" => {
                let mut view = state.history.view(at, request);
                view["control"] = json!({
                    "live": state.is_live, "ended": state.has_ended, "paused": state.allowance == Some(0),
                    "reason": state.reason, "breakpoints": state.breakpoints,
                });
                return view;
            }
            _ => return json!({ "error": "there is no such request" }),
        }
        self.bell.notify_all();
        json!({})
    }
}

/// Serves a trace until the process ends. It returns only what has gone wrong.
pub fn inspect(path: &Path, port: u16) -> Result<std::convert::Infallible, String> {
    let (header, records) = crate::tools::trace::reader::open(path)?;
    let mut history = History::new(header);
    for record in records {
        let (record, line) = record?;
        history.add(&record, line);
    }
    let _session = Session::start(State { history, has_ended: true, ..State::default() }, port)?;
    loop {
        std::thread::park();
    }
}

impl Session {
    /// Serves a system that is about to run.
    pub fn attach(system: &mut System, port: u16, is_paused: bool) -> Result<Arc<Self>, String> {
        let history = History::new(crate::tools::trace::header(&system.runtime));
        let state =
            State { history, is_live: true, allowance: is_paused.then_some(0), ..State::default() };
        let session = Self::start(state, port)?;
        Tracer::of(&mut system.runtime).add_listener(session.clone());
        Ok(session)
    }

    /// Keeps the page and its queries alive after the run, until a signal or the time limit.
    pub fn linger(&self, system: &mut System) {
        if matches!(system.runtime.end, None | Some(End::Stopped | End::CycleLimit)) {
            eprintln!("The run has ended. The inspector stays open until Ctrl-C.");
            (self.state().has_ended, system.runtime.end) = (true, None);
            system.on_deep_stack(|system| self.serve(&mut system.runtime, false));
        }
    }
}

impl Listener for Session {
    fn add(&self, record: &Json, line: String) {
        let mut state = self.state();
        let (kind, subject) = match record["chosen"].as_u64() {
            Some(chosen) => ("plan", &record["plans"][chosen as usize]["plan"]),
            None => ("belief", record.get("add").unwrap_or(&record["remove"])),
        };
        let subject = subject.as_str().unwrap_or_default();
        if state.breakpoints.iter().any(|(wanted, text)| wanted == kind && subject.contains(text)) {
            (state.allowance, state.reason) = (
                Some(0),
                Some(format!("{}: {subject}", record["agent"].as_str().unwrap_or_default())),
            );
        }
        state.history.add(record, line);
    }

    /// Answers the page's queries, and stands still for as long as the page says so.
    fn serve(&self, runtime: &mut Runtime, has_cycled: bool) {
        let mut state = self.state();
        state.allowance = state.allowance.map(|cycles| cycles.saturating_sub(has_cycled.into()));
        loop {
            let (queries, stands_still) =
                (std::mem::take(&mut state.queries), state.allowance == Some(0) || state.has_ended);
            drop(state);
            for (agent, query, reply) in queries {
                // The page may have gone.
                let _ = reply.send(views::query(runtime, &agent, &query));
            }
            if !stands_still || runtime.end.is_some() || runtime.check_limits().is_err() {
                return;
            }
            state = self
                .bell
                .wait_timeout(self.state(), PATIENCE)
                .unwrap_or_else(PoisonError::into_inner)
                .0;
        }
    }
}
