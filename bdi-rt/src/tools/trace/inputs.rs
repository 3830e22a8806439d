//! All that comes into a run from outside: how it is recorded, and how a replay applies it.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use bdi_syntax::ir::Change;
use serde_json::{Value as Json, json};

use super::data::{all_read, all_written, read, written};
use crate::data::error::{Error, Result};
use crate::kernel::host::native::Called;
use crate::languages::bdi::directory::ENVIRONMENT;
use crate::languages::bdi::{Cx, Ticket};
use crate::{Action, Data, End, Environment, Message, MessageKind, Scene};

/// Stands in for an environment whose every answer is in the trace.
struct Absent;

impl Environment for Absent {
    fn act(&mut self, _: Action, _: &mut Scene) -> Result<(), crate::Error> {
        Ok(())
    }
}

fn outcome(result: Result<&Data, &str>) -> Json {
    result
        .map_or_else(|error| json!({ "error": error }), |value| json!({ "value": written(value) }))
}

fn read_outcome(outcome: &Json) -> Option<Result<Data, String>> {
    match outcome["error"].as_str() {
        Some(error) => Some(Err(error.to_owned())),
        None => read(outcome.get("value")?).map(Ok),
    }
}

impl Cx {
    #[inline(always)]
    pub(crate) fn note_input(&mut self, describe: impl FnOnce() -> Json) {
        if self.is_observed() {
            let mut input = describe();
            input["turn"] = self.observer().turns.into();
            if input["now"].is_null() {
                input["now"] = (self.clock.peek().as_nanos() as u64).into();
            }
            self.note(ENVIRONMENT, "input", None, input);
        }
    }

    /// `what` is one that takes an agent, or a global, and one value.
    pub(crate) fn note_request(&mut self, what: &str, name: &str, value: &Data) {
        self.note_input(|| json!({ "do": what, "name": name, "value": written(value) }));
    }

    /// What the program has read of the real time.
    pub(super) fn note_times(&mut self) {
        let times = self.clock.take_readings();
        if !times.is_empty() {
            self.note_input(|| json!({ "do": "times", "times": times }));
        }
    }

    pub(crate) fn note_percepts(&mut self, position: usize, added: &[Data], removed: &[Data]) {
        if self.is_observed() && !(added.is_empty() && removed.is_empty()) {
            let name = self.directory.agents[position].name.to_string();
            self.note_input(|| json!({ "do": "perceive", "name": name, "add": all_written(added), "remove": all_written(removed) }));
            self.touch(position);
        }
    }

    pub(crate) fn note_delivery(&mut self, Message { sender, receiver, kind, content }: &Message) {
        if let MessageKind::Order(change) = kind {
            self.note_input(|| json!({ "do": "deliver", "name": receiver, "from": sender, "change": change.symbol(), "value": written(content) }));
        }
    }

    pub(crate) fn note_answer(
        &mut self,
        Ticket { agent, serial, key }: Ticket,
        name: &str,
        result: &Result<Data, String>,
    ) {
        let result = || outcome(result.as_ref().map_err(String::as_str));
        self.note_input(|| json!({ "do": "finish", "name": name, "ticket": [agent, serial, key], "result": result() }));
    }

    /// Calls the host and records its answer or, in a replay, takes the answer from the trace.
    #[inline(never)]
    pub(crate) fn observed_call(
        &mut self,
        name: &str,
        call: impl FnOnce(&mut Self) -> Result<Called>,
    ) -> Result<Called> {
        let called =
            if self.observer().replay.is_some() { self.replayed_call(name) } else { call(self) }
                .map_err(Error::take);
        let result = match &called {
            Ok(Called::Finished(value)) => outcome(Ok(value)),
            Ok(Called::Unfinished(_)) => Json::Null,
            Err(fault) => outcome(Err(&fault.message)),
        };
        self.note_input(|| json!({ "do": "call", "name": name, "result": result }));
        called.map_err(|fault| fault.raise())
    }

    fn replayed_call(&mut self, name: &str) -> Result<Called> {
        // What an environment does to agents during the call comes before its answer.
        while let Some(input) = self.next_input() {
            if input["do"] != "call" {
                self.apply_input(&input);
            } else if input["name"] != name {
                break;
            } else {
                let finished =
                    |result: Result<_, _>| result.map(Called::Finished).map_err(Error::new);
                return read_outcome(&input["result"])
                    .map_or_else(|| Ok(Called::unfinished(name)), finished);
            }
        }
        Err(self.depart(&format!("a call of `{name}`")))
    }

    /// A request that failed when it was recorded fails again, and so its error is dropped.
    pub(super) fn apply_input(&mut self, input: &Json) {
        if self.try_input(input).is_none() {
            self.report_for_host(format_args!(
                "record {} of the trace is an input that does not fit here: {input}",
                input["n"]
            ));
            self.halt(End::Stopped);
        }
    }

    fn try_input(&mut self, input: &Json) -> Option<()> {
        let (name, now) = (
            input["name"].as_str().unwrap_or_default(),
            Duration::from_nanos(input["now"].as_u64()?),
        );
        let (value, agent) = (read(&input["value"])?, self.directory.find_text(name));
        self.clock.reach(now);
        let _ = match input["do"].as_str()? {
            "start" => {
                for name in input["environments"].as_array()? {
                    self.host
                        .environments
                        .push((name.as_str()?.to_owned(), Rc::new(RefCell::new(Absent))));
                }
                self.set_up();
                Ok(())
            }
            "timers" => {
                self.ring_timers(now);
                Ok(())
            }
            "perceive" => {
                self.perceive(agent?, all_read(&input["add"])?, all_read(&input["remove"])?)
            }
            "event" => {
                let (environment, event): (String, Data) = value.to().ok()?;
                self.send_event(agent?, &environment, &event)
            }
            "objective" => self.add_objective_for_host(agent?, &value),
            "spawn" => self.spawn_for_host(&value.to::<String>().ok()?, name),
            "kill" => {
                self.kill_for_host(agent?);
                Ok(())
            }
            "global" => self.set_global_for_host(
                self.program.interface.globals.iter().position(|known| known == name)?,
                &value,
            ),
            "deliver" => {
                let change =
                    Change::ALL.into_iter().find(|change| input["change"] == change.symbol())?;
                let (sender, receiver) = (input["from"].as_str()?.to_owned(), name.to_owned());
                self.deliver_for_host(Message {
                    sender,
                    receiver,
                    kind: MessageKind::Order(change),
                    content: value,
                })
            }
            "finish" => {
                let [agent, serial, key] =
                    [0, 1, 2].map(|part| input["ticket"][part].as_u64().map(|part| part as u32));
                let ticket = Ticket { agent: agent?, serial: serial?, key: key? };
                self.host.awaiting.contains(&ticket).then_some(())?;
                self.finish_action(ticket, name, read_outcome(&input["result"])?);
                Ok(())
            }
            "stop" => Err(self.halt(End::Stopped)),
            _ => return None,
        };
        Some(())
    }
}
