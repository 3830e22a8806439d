//! All that comes into a run from outside: how it is recorded, and how a replay applies it.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use bdi_syntax::ir::Change;
use serde_json::{Value as Json, json};

use super::Tracer;
use super::data::{all_read, all_written, read, written};
use super::records::Records;
use crate::data::error::{Error, Fault, Result};
use crate::kernel::core::Core;
use crate::kernel::directory::{ENVIRONMENT, Ticket};
use crate::kernel::host::native::Called;
use crate::kernel::probe::Input;
use crate::kernel::runtime::Runtime;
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

pub(super) fn describe(input: Input, core: &Core) -> Json {
    match input {
        Input::Start => {
            let environments: Vec<_> =
                core.host.environments.iter().map(|(name, _)| name).collect();
            json!({ "do": "start", "environments": environments })
        }
        Input::Timers(now) => json!({ "do": "timers", "now": now.as_nanos() as u64 }),
        Input::Cut(cycles) => json!({ "do": "cut", "cycles": cycles }),
        Input::Percepts { position, added, removed } => {
            let name = core.directory.agents[position].name.name();
            json!({ "do": "perceive", "name": name, "add": all_written(added), "remove": all_written(removed) })
        }
        Input::Request { what, name, value } => {
            json!({ "do": what, "name": name, "value": written(value) })
        }
        Input::Delivery { message: Message { sender, receiver, content, .. }, change } => {
            json!({ "do": "deliver", "name": receiver, "from": sender, "change": change.symbol(), "value": written(content) })
        }
        Input::Finish { ticket: Ticket { agent, serial, key }, name, result } => {
            let result = outcome(result.as_ref().map_err(String::as_str));
            json!({ "do": "finish", "name": name, "ticket": [agent, serial, key], "result": result })
        }
    }
}

impl Records {
    pub fn note_input(&mut self, mut input: Json, core: &mut Core) {
        input["turn"] = self.turns.into();
        if input["now"].is_null() {
            input["now"] = (core.clock.peek().as_nanos() as u64).into();
        }
        self.note(ENVIRONMENT, "input", None, input, core);
    }

    /// What the program has read of the real time.
    pub fn note_times(&mut self, core: &mut Core) {
        let times = core.clock.take_readings();
        if !times.is_empty() {
            self.note_input(json!({ "do": "times", "times": times }), core);
        }
    }

    pub fn note_call(&mut self, name: &str, called: &Result<Called, Box<Fault>>, core: &mut Core) {
        let result = match called {
            Ok(Called::Finished(value)) => outcome(Ok(value)),
            Ok(Called::Unfinished(_)) => Json::Null,
            Err(fault) => outcome(Err(&fault.message)),
        };
        self.note_input(json!({ "do": "call", "name": name, "result": result }), core);
    }
}

impl Tracer {
    pub(super) fn replayed_call(&self, name: &str, runtime: &mut Runtime) -> Result<Called> {
        // What an environment does to agents during the call comes before its answer.
        while let Some(input) = self.next_input() {
            if input["do"] != "call" {
                apply_input(&input, runtime);
            } else if input["name"] != name {
                break;
            } else {
                let finished =
                    |result: Result<_, _>| result.map(Called::Finished).map_err(Error::new);
                return read_outcome(&input["result"])
                    .map_or_else(|| Ok(Called::unfinished(name)), finished);
            }
        }
        Err(self.depart(&format!("a call of `{name}`"), runtime))
    }
}

/// A request that failed when it was recorded fails again, and so its error is dropped.
pub(super) fn apply_input(input: &Json, runtime: &mut Runtime) {
    if try_input(input, runtime).is_none() {
        runtime.report_for_host(format_args!(
            "record {} of the trace is an input that does not fit here: {input}",
            input["n"]
        ));
        runtime.halt(End::Stopped);
    }
}

fn try_input(input: &Json, runtime: &mut Runtime) -> Option<()> {
    let (name, now) =
        (input["name"].as_str().unwrap_or_default(), Duration::from_nanos(input["now"].as_u64()?));
    let (value, agent) = (read(&input["value"])?, runtime.directory.find_text(name));
    runtime.clock.reach(now);
    let _ = match input["do"].as_str()? {
        "start" => {
            for name in input["environments"].as_array()? {
                runtime
                    .host
                    .environments
                    .push((name.as_str()?.to_owned(), Rc::new(RefCell::new(Absent))));
            }
            runtime.set_up();
            Ok(())
        }
        "timers" => {
            runtime.ring_timers(now);
            Ok(())
        }
        "perceive" => {
            runtime.perceive(agent?, all_read(&input["add"])?, all_read(&input["remove"])?)
        }
        "event" => {
            let (environment, event): (String, Data) = value.to().ok()?;
            runtime.send_event(agent?, &environment, &event)
        }
        "objective" => runtime.add_objective_for_host(agent?, &value),
        "spawn" => runtime.spawn_for_host(&value.to::<String>().ok()?, name),
        "kill" => {
            runtime.kill_for_host(agent?);
            Ok(())
        }
        "global" => {
            let position =
                runtime.program.interface.globals.iter().position(|known| known == name)?;
            runtime.set_global_for_host(position, &value)
        }
        "deliver" => {
            let change =
                Change::ALL.into_iter().find(|change| input["change"] == change.symbol())?;
            let (sender, receiver) = (input["from"].as_str()?.to_owned(), name.to_owned());
            runtime.deliver_for_host(Message {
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
            runtime.host.awaiting.contains(&ticket).then_some(())?;
            runtime.finish_action(ticket, name, read_outcome(&input["result"])?);
            Ok(())
        }
        "stop" => Err(runtime.halt(End::Stopped)),
        _ => return None,
    };
    Some(())
}
