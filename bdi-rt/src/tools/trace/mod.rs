//! Makes the records of a trace. `docs/debugging.md` describes them.
//!
//! A recorded agent takes its turn one cycle at a time. Its state is compared after each, so the
//! cycles themselves need to tell only of steps, choices and messages.

mod changes;
pub mod data;
mod facts;
mod inputs;
pub mod reader;
mod records;
pub mod replay;

use std::any::Any;
use std::cell::RefCell;
use std::io::{BufWriter, Write};
use std::rc::Rc;
use std::sync::Arc;

use serde_json::{Value as Json, json};

use crate::data::error::{Error, Fault, Result};
use crate::kernel::core::Core;
use crate::kernel::directory::ENVIRONMENT;
use crate::kernel::host::native::Called;
use crate::kernel::outcome::End;
use crate::kernel::probe::{HostCall, Moment, Record, Recorder};
use crate::kernel::runtime::Runtime;
use crate::system::System;
use records::Records;

pub const FORMAT: &str = "bdi-trace";
pub const VERSION: u64 = 1;

/// Its records are never borrowed while agent code runs, since that code makes more of them.
#[derive(Default)]
pub(crate) struct Tracer(RefCell<Records>);

/// Follows a run as it is recorded.
pub(crate) trait Listener {
    /// `line` is the record as a trace has it.
    fn add(&self, record: &Json, line: String);

    /// Called between cycles. It may query the agents, or hold the run.
    fn serve(&self, runtime: &mut Runtime, has_cycled: bool);
}

impl System {
    /// Writes a trace of the run from here on, as `--trace` does. Call it before anything else, so
    /// that `bdi-transpile run --replay` can repeat the run without this host.
    pub fn trace(&mut self, output: impl Write + 'static) {
        let tracer = Tracer::of(&mut self.runtime);
        tracer.0.borrow_mut().file = Some(BufWriter::new(Box::new(output)));
        tracer.begin(&mut self.runtime);
    }
}

impl Tracer {
    /// That of a system, which gets one if it has none.
    pub fn of(core: &mut Core) -> Rc<Self> {
        let attached =
            core.recorder().cloned().and_then(|recorder| (recorder as Rc<dyn Any>).downcast().ok());
        attached.unwrap_or_else(|| {
            let tracer = Rc::new(Self::default());
            core.probe_mut().recorder = Some(tracer.clone());
            core.console.heard.get_or_insert_default();
            core.clock.start_tape();
            tracer
        })
    }

    pub fn add_listener(&self, listener: Arc<dyn Listener>) {
        self.0.borrow_mut().listener = Some(listener);
    }

    /// Records the header, and the agents as they are.
    pub fn begin(&self, runtime: &mut Runtime) {
        let mut records = self.0.borrow_mut();
        records.write(&records::line(&header(runtime)), runtime);
        records.touched.extend(0..runtime.directory.agents.len());
        records.note_changes(runtime);
    }
}

pub(crate) fn header(core: &Core) -> Json {
    let sources =
        core.program.sources.iter().map(|(name, text)| (name.to_string(), text.as_ref().into()));
    json!({
        "format": FORMAT, "version": VERSION, "seed": core.options.seed, "virtual_time": core.options.virtual_time,
        "by": if core.is_explored() { "verify" } else { "run" },
        "sources": sources.collect::<serde_json::Map<_, _>>(),
    })
}

impl Recorder for Tracer {
    fn record(&self, core: &mut Core, record: Record) -> u64 {
        self.0.borrow_mut().add(record, core)
    }

    fn running(&self) -> Option<u64> {
        self.0.borrow().running
    }

    fn origin(&self, serial: u32, number: u32) -> Option<u64> {
        self.0.borrow().origins.get(&(serial, number)).copied()
    }

    fn look(&self, runtime: &mut Runtime, moment: Moment) {
        let mut records = self.0.borrow_mut();
        match moment {
            Moment::Batch => {}
            Moment::Turn => {
                records.note_changes(runtime);
                records.turns += 1;
            }
            Moment::Timers => records.note_changes(runtime),
            Moment::Cycle(position) => {
                records.touched.insert(0, position);
                records.note_changes(runtime);
                (records.running, records.last_step) = (None, None);
            }
            Moment::Beliefs(position) => records.note_belief_changes(position, runtime),
            Moment::End => {
                runtime.current = ENVIRONMENT;
                records.note_changes(runtime);
                let end = end_name(runtime.end.unwrap_or(End::Finished));
                records.note(ENVIRONMENT, "end", None, json!({ "end": end }), runtime);
                records.flush(runtime);
            }
        }
        let listener = records.listener.clone();
        drop(records);
        if let (Some(listener), Moment::Batch | Moment::Cycle(_)) = (listener, moment) {
            listener.serve(runtime, matches!(moment, Moment::Cycle(_)));
        }
    }

    fn call_host(&self, runtime: &mut Runtime, name: &str, call: HostCall) -> Result<Called> {
        let is_replayed = self.0.borrow().replay.is_some();
        let called = if is_replayed { self.replayed_call(name, runtime) } else { call(runtime) }
            .map_err(Error::take);
        self.0.borrow_mut().note_call(name, &called, runtime);
        called.map_err(Fault::raise)
    }

    fn flush(&self, core: &mut Core) {
        self.0.borrow_mut().flush(core);
    }
}

fn end_name(end: End) -> &'static str {
    match end {
        End::Finished => "finished",
        End::Stopped => "stopped",
        End::TimedOut => "timedout",
        End::CycleLimit => "cyclelimit",
        End::Interrupted => "interrupted",
        End::OutputClosed => "outputclosed",
    }
}
