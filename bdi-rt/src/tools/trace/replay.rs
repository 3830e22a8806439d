//! Repeats a run from its trace, and finds where the program departs from it.

use std::collections::VecDeque;
use std::path::Path;

use hashbrown::HashMap;
use serde_json::Value as Json;

use super::Tracer;
use crate::data::error::Error;
use crate::kernel::core::Core;
use crate::kernel::scheduler::SLICE;
use crate::{End, Options, Outcome, Program, System};

#[derive(Default)]
pub(super) struct Replay {
    inputs: VecDeque<Json>,
    /// The cycles of each turn that the host's budget has cut short.
    cuts: HashMap<u64, u32>,
    /// What the agents did, each with the number of its record.
    expected: VecDeque<(u64, String)>,
    /// Whether the trace goes on to where its run had nothing more to do, or stopped itself.
    is_whole: bool,
    /// The place of the last step.
    place: String,
}

/// What a record says that an agent did. Lines are left out, since an edit moves them.
pub(crate) fn action(record: &Json) -> Option<String> {
    let text = |field: &str| record[field].as_str().unwrap_or_default();
    let action = match text("kind") {
        "agent" => "starts".to_owned(),
        "gone" => "is killed".to_owned(),
        "belief" if record["add"].is_string() => format!("believes {}", text("add")),
        "belief" => format!("no longer believes {}", text("remove")),
        "event" => format!("handles {}", text("event")),
        "choice" if let Some(chosen) = record["chosen"].as_u64() => {
            format!("chooses its relevant plan number {}", chosen + 1)
        }
        "choice" => "finds no applicable plan".to_owned(),
        "message" => {
            format!("sends {} {} to {}", text("performative"), text("content"), text("to"))
        }
        "print" => format!("prints {}", record["text"]),
        _ => return None,
    };
    Some(action)
}

fn action_with_agent(record: &Json) -> Option<String> {
    Some(format!("{} {}", record["agent"].as_str().unwrap_or("the host"), action(record)?))
}

/// A system that is ready to repeat the trace. Its seed and its kind of time are the trace's.
pub(crate) fn replay(
    path: &Path,
    program: Program,
    mut options: Options,
) -> Result<System, String> {
    let ((header, records), mut replay, mut times) =
        (super::reader::open(path)?, Replay::default(), VecDeque::new());
    if header["by"] == "verify" {
        return Err(format!(
            "{} is a counterexample, whose order of turns a run doesn't follow; `bdi-transpile inspect` opens it",
            path.display()
        ));
    }
    for record in records {
        let (record, _) = record?;
        replay.is_whole = matches!(record["end"].as_str(), Some("finished" | "stopped"));
        replay.expected.extend(record["n"].as_u64().zip(action_with_agent(&record)));
        match record["do"].as_str().filter(|_| record["kind"] == "input") {
            Some("times") => times
                .extend(record["times"].as_array().into_iter().flatten().filter_map(Json::as_u64)),
            Some("cut") => replay.cuts.extend(
                record["turn"].as_u64().zip(record["cycles"].as_u64().map(|cycles| cycles as u32)),
            ),
            Some(_) => replay.inputs.push_back(record),
            None => {}
        }
    }
    (options.seed, options.virtual_time) =
        (header["seed"].as_u64().unwrap_or(0), header["virtual_time"] == true);
    let mut system = System::new(program, options);
    system.has_started = true;
    Tracer::of(&mut system.runtime).0.borrow_mut().replay = Some(replay);
    system.runtime.clock.play_tape(times);
    Ok(system)
}

impl System {
    pub(crate) fn run_replay(&mut self) -> Outcome {
        self.on_deep_stack(|system| {
            let runtime = &mut *system.runtime;
            let tracer = Tracer::of(runtime);
            while runtime.end.is_none() && runtime.check().is_ok() {
                match tracer.next_input() {
                    Some(input) if input["do"] == "call" => {
                        drop(tracer.depart("no call of the host", runtime).take())
                    }
                    Some(input) => super::inputs::apply_input(&input, runtime),
                    None if runtime.give_turn(tracer.next_turn()) => {}
                    None => break,
                }
            }
            tracer.0.borrow_mut().note_changes(runtime);
            let has_more =
                tracer.0.borrow().replay.as_ref().is_some_and(|replay| !replay.expected.is_empty());
            if matches!(runtime.end, None | Some(End::Stopped)) && has_more {
                tracer.depart("nothing more", runtime);
            }
        });
        self.close()
    }
}

impl Tracer {
    /// The next input, unless it belongs to a later turn.
    pub(super) fn next_input(&self) -> Option<Json> {
        let mut records = self.0.borrow_mut();
        let turns = records.turns;
        records
            .replay
            .as_mut()?
            .inputs
            .pop_front_if(|input| input["turn"].as_u64().is_none_or(|turn| turn <= turns))
    }

    /// The cycles that the next turn was granted.
    fn next_turn(&self) -> u32 {
        let records = self.0.borrow();
        records
            .replay
            .as_ref()
            .and_then(|replay| replay.cuts.get(&(records.turns + 1)).copied())
            .unwrap_or(SLICE)
    }

    pub(super) fn depart(&self, done: &str, core: &mut Core) -> Error {
        self.0.borrow_mut().replay.get_or_insert_default().depart(done, core)
    }
}

/// The numbers of unbound variables, such as `_12`, differ between releases.
fn is_same_action(recorded: &str, done: &str) -> bool {
    fn unnumbered(text: &str) -> impl Iterator<Item = &str> {
        let is_in_word = |c: char| c.is_alphanumeric() || c == '_';
        text.split_inclusive(move |c| !is_in_word(c)).map(move |piece| {
            let rest = piece
                .strip_prefix('_')
                .map(|rest| rest.trim_start_matches(|c: char| c.is_ascii_digit()));
            rest.filter(|rest| rest.len() + 1 < piece.len() && !rest.starts_with(is_in_word))
                .unwrap_or(piece)
        })
    }
    recorded == done || unnumbered(recorded).eq(unnumbered(done))
}

impl Replay {
    pub(super) fn compare(&mut self, record: &Json, core: &mut Core) {
        if record["kind"] == "step" {
            self.place =
                format!("{}:{}: ", record["file"].as_str().unwrap_or_default(), record["line"]);
        }
        let Some(done) = action_with_agent(record) else { return };
        if self.expected.pop_front_if(|(_, expected)| is_same_action(expected, &done)).is_none() {
            self.depart(&done, core);
        } else if self.expected.is_empty() && !self.is_whole {
            self.depart("", core);
        }
    }

    /// Ends the replay. That is an error, unless a trace that was cut short has nothing left.
    fn depart(&mut self, done: &str, core: &mut Core) -> Error {
        let Replay { expected, is_whole, place, .. } = std::mem::take(self);
        match expected.front() {
            Some((number, expected)) => core.report_for_host(format_args!(
                "{place}the run departs from the trace at record {number}\n    the trace: {expected}\n    this run:  {done}"
            )),
            None if is_whole => core.report_for_host(format_args!("{place}the run goes on after the trace has ended\n    this run: {done}")),
            None if core.end.is_none() => core.console.complain(format_args!("stopped: the trace was cut short here")),
            None => {}
        }
        core.halt(End::Stopped)
    }
}

#[cfg(test)]
mod tests {
    use super::is_same_action;

    #[test]
    fn only_the_numbers_of_variables_may_differ() {
        assert!(is_same_action("a handles +!f(3,_15,[_2|_3])", "a handles +!f(3,_0,[_1|_2])"));
        for other in
            ["a handles +!f(4,_0,x_1)", "a handles +!f(3,_0,x_2)", "a handles +!f(3,0,x_1)"]
        {
            assert!(!is_same_action("a handles +!f(3,_0,x_1)", other), "{other}");
        }
    }
}
