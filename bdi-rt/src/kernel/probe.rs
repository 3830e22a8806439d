//! The one way in which anything watches or steers a run.
//!
//! A system has no [`Probe`] until something is attached, and a language tests for that once where
//! it could take a shortcut. The probe has up to three parts: a recorder is told what happens, an
//! explorer makes the choices that would be random, and hooks make those of the reasoning cycle.
//! The first two stay in place while they are called, so whatever they run is watched too.

use std::any::Any;
use std::rc::Rc;
use std::time::Duration;

use bdi_syntax::ir::Change;

use super::core::Core;
use super::directory::{Entry, Ticket};
use super::host::hooks;
use super::host::hooks::Hooks;
use super::host::native::Called;
use super::runtime::Runtime;
use crate::data::error::{Error, Result};
use crate::data::host_data::Data;
use crate::data::term::Literal;

#[derive(Default)]
pub(crate) struct Probe {
    pub recorder: Option<Rc<dyn Recorder>>,
    pub explorer: Option<Rc<dyn Explorer>>,
    pub hooks: Option<Box<dyn Hooks>>,
}

/// Numbers all that happens, so that each record can name an earlier one as its cause.
pub(crate) trait Recorder: Any {
    /// Gives the number of the record, if it has made one.
    fn record(&self, core: &mut Core, record: Record) -> u64;

    /// The record with which the running intention began.
    fn running(&self) -> Option<u64>;

    /// That record for an intention that has a number, by the serial of its agent.
    fn origin(&self, serial: u32, number: u32) -> Option<u64>;

    fn look(&self, runtime: &mut Runtime, moment: Moment);

    /// Makes a call of the host, or gives the answer that it once had.
    fn call_host(&self, runtime: &mut Runtime, name: &str, call: HostCall) -> Result<Called>;

    fn flush(&self, core: &mut Core);
}

pub(crate) type HostCall<'a> = Box<dyn FnOnce(&mut Runtime) -> Result<Called> + 'a>;

/// A time at which a recorder may look at the agents.
#[derive(Clone, Copy)]
pub(crate) enum Moment {
    /// Between two batches of turns.
    Batch,
    /// Before a turn.
    Turn,
    /// After timers have rung, where no turn need follow.
    Timers,
    /// After a cycle of this agent.
    Cycle(usize),
    /// Within a cycle, when only the beliefs of this agent are whole.
    Beliefs(usize),
    End,
}

/// Something that has happened. Unless it says otherwise, it is about the running agent.
pub(crate) enum Record<'a> {
    /// A step of the intention that began with `origin`. States that give the same `key` one
    /// after the other are one step.
    Step {
        origin: Option<u64>,
        file: &'a str,
        line: u32,
        key: Option<(u64, u64)>,
    },
    /// An intention goes on, with no step to tell of.
    Running(Option<u64>),
    /// The intention with this number has begun with that record.
    Origin {
        number: u32,
        origin: u64,
    },
    /// `sender` is no agent for what comes from the host.
    Message {
        sender: &'a str,
        receiver: usize,
        performative: &'a str,
        content: String,
    },
    /// `about` is the literal that may have caused it, and `within` the intention that waits for it.
    Event {
        text: String,
        about: &'a str,
        within: Option<u64>,
    },
    /// An event that no plan has taken may still become a belief or a goal.
    Unhandled {
        event: u64,
        about: &'a str,
    },
    /// The candidates are in the order in which they are tried.
    Choice {
        event: Option<u64>,
        candidates: Vec<Candidate>,
        chosen: Option<usize>,
    },
    /// One that prints nothing.
    Failure(String),
    Drawing(Drawing),
    Input(Input<'a>),
    /// The agent at this position may have changed.
    Touched(usize),
    /// The agent at this position is about to be killed.
    Death(usize),
}

/// A plan or a rule that is relevant to an event.
pub(crate) struct Candidate {
    pub heading: String,
    pub file: String,
    pub line: u32,
    /// Whether its trigger unifies with the event.
    pub fits: bool,
}

/// A change to the picture that agents and environments draw of their world.
pub(crate) enum Drawing {
    Grid(i64, i64),
    /// With neither colour nor text, the cell is cleared.
    Cell {
        cell: (i64, i64),
        colour: Option<String>,
        text: Option<String>,
    },
    /// With no text, the label goes.
    Label {
        label: String,
        text: Option<String>,
    },
}

/// What comes into a run from outside, and so must be given again to repeat it.
pub(crate) enum Input<'a> {
    Start,
    Timers(Duration),
    /// The budget has ended a turn after so many cycles.
    Cut(u32),
    Percepts {
        position: usize,
        added: &'a [Data],
        removed: &'a [Data],
    },
    /// A request of the host that takes an agent or a global, and one value.
    Request {
        what: &'static str,
        name: &'a str,
        value: &'a Data,
    },
    Delivery {
        message: &'a hooks::Message,
        change: Change,
    },
    /// The end of an action.
    Finish {
        ticket: Ticket,
        name: &'a str,
        result: &'a Result<Data, String>,
    },
}

/// Tries every outcome of a step, one after the other.
pub(crate) trait Explorer {
    /// A number below `count`, where zero stands for 2^64.
    fn pick(&self, count: u64) -> Result<u64>;

    /// The error for `what`, whose outcomes can't all be tried.
    fn refuse(&self, what: &str) -> Error;

    /// The plan with which the search for an applicable one starts.
    fn first_plan(&self, count: usize) -> usize;

    /// Whether it wants to `look` at this agent.
    fn cares_for(&self, agent: &Entry) -> bool;

    /// Looks at the running agent within its cycle, or else at a goal that its step starts to pursue.
    fn look(&self, runtime: &mut Runtime, pursued: Option<&Literal>);
}

impl Core {
    /// For attaching a part.
    pub(crate) fn probe_mut(&mut self) -> &mut Probe {
        self.probe.get_or_insert_default()
    }

    #[inline(always)]
    pub(crate) fn is_probed(&self) -> bool {
        self.probe.is_some()
    }

    #[inline(always)]
    pub(crate) fn recorder(&self) -> Option<&Rc<dyn Recorder>> {
        self.probe.as_ref()?.recorder.as_ref()
    }

    #[inline(always)]
    pub(crate) fn is_recorded(&self) -> bool {
        self.recorder().is_some()
    }

    /// Gives the number of the record, or zero if none is made.
    #[inline(always)]
    pub(crate) fn record<'a>(&mut self, describe: impl FnOnce() -> Record<'a>) -> u64 {
        if self.is_recorded() { self.add_record(describe()) } else { 0 }
    }

    #[inline(never)]
    fn add_record(&mut self, record: Record) -> u64 {
        self.recorder().cloned().map_or(0, |recorder| recorder.record(self, record))
    }

    #[inline(always)]
    pub(crate) fn touch(&mut self, position: usize) {
        self.record(|| Record::Touched(position));
    }

    pub(crate) fn record_request(&mut self, what: &'static str, name: &str, value: &Data) {
        self.record(|| Record::Input(Input::Request { what, name, value }));
    }

    /// The record with which an intention of the running agent began.
    pub(crate) fn origin(&self, number: u32) -> Option<u64> {
        self.recorder()?.origin(self.entry().serial, number)
    }

    pub(crate) fn flush_records(&mut self) {
        if let Some(recorder) = self.recorder().cloned() {
            recorder.flush(self);
        }
    }

    #[inline(always)]
    pub(super) fn explorer(&self) -> Option<&Rc<dyn Explorer>> {
        self.probe.as_ref()?.explorer.as_ref()
    }

    #[inline(always)]
    pub(crate) fn is_explored(&self) -> bool {
        self.explorer().is_some()
    }

    /// The explorer's choice of a number below `count`, unless this is an ordinary run.
    pub(crate) fn pick(&self, count: u64) -> Result<Option<u64>> {
        self.explorer().map(|explorer| explorer.pick(count)).transpose()
    }

    /// Fails under an explorer, which can't try every outcome of `what`.
    pub(crate) fn check_explorable(&self, what: &str) -> Result<()> {
        self.explorer().map_or(Ok(()), |explorer| Err(explorer.refuse(what)))
    }

    /// The plan with which the search for an applicable one starts.
    pub(crate) fn first_plan(&self, count: usize) -> usize {
        self.explorer().map_or(0, |explorer| explorer.first_plan(count))
    }

    #[inline(always)]
    pub(crate) fn is_hooked(&self) -> bool {
        self.probe.as_ref().is_some_and(|probe| probe.hooks.is_some())
    }

    /// Asks the hooks, if there are any, with the name of the agent at `position`.
    pub(crate) fn consult<T>(
        &mut self,
        position: usize,
        ask: impl FnOnce(&mut dyn Hooks, &str) -> T,
    ) -> Option<T> {
        let hooks = self.probe.as_mut()?.hooks.as_deref_mut()?;
        Some(ask(hooks, self.directory.agents[position].name.name()))
    }
}

impl Runtime {
    pub fn show_to_recorder(&mut self, moment: Moment) {
        if let Some(recorder) = self.recorder().cloned() {
            recorder.look(self, moment);
        }
    }
}
