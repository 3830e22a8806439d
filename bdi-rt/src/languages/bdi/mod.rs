//! Runs agents: the reasoning cycle, intentions, and what agents do to themselves and each other.
//!
//! On one thread a message is applied to its receiver as it is sent. The receiver is between
//! cycles, so that is what reading its mail first thing in the next cycle would do.

mod agent;
pub mod bases;
pub mod calls;
mod clock;
mod console;
mod cycle;
pub mod directory;
mod hooks;
mod intention;
pub mod library;
pub mod plans;
pub mod requests;
#[cfg(feature = "verifier")]
pub mod state_walk;
mod tracing;
#[cfg(not(feature = "verifier"))]
mod unguided;
mod view;
mod watch;

use std::collections::VecDeque;
use std::rc::Rc;

use crate::data::error::{Cause, Error, Fault, Result, fail};
use crate::data::ops::Operand;
use crate::data::value::Value;
use crate::kernel::options::Options;
use crate::kernel::outcome::End;
use crate::logic::search::Search;
use crate::system::program::Program;
use crate::text;

pub(crate) use agent::{Agent, Ticket};
pub(crate) use console::Console;
pub(crate) use cycle::SLICE;
pub(crate) use hooks::Hooked;
pub(crate) use intention::{Held, Operation};
pub use intention::{Intention, Machine, Pending, Step, accept, answer, call, now};
pub(crate) use view::LONGEST;
pub use view::{Shown, View};
pub(crate) use watch::stack_address;

/// The source of what an agent does to its own bases.
pub(crate) const SELF: Value = text!("self");

/// Everything that running code can reach, with one agent as the running one.
pub struct Cx {
    pub(crate) watch: watch::Watch,
    pub(crate) program: Rc<Program>,
    pub(crate) options: Options,
    pub(crate) directory: directory::Population,
    /// The position of the running agent.
    pub(crate) current: usize,
    /// The agents that have work, in the order of their turns.
    runnable: VecDeque<u32>,
    /// The cycles that are left in the running agent's turn.
    pub(crate) slice: u32,
    pub(crate) cycles: u64,
    /// The outcome of the operation that the running frame waited for.
    pub(crate) answer: Result<Value>,
    /// The operation that the running frame has stopped to wait for.
    awaited: Option<intention::Operation>,
    /// Set while a context or a global is evaluated, when nothing may wait or change a base.
    pub(crate) restricted: bool,
    /// The stack address of the last call whose form on small integers failed in this turn.
    pub(crate) failed_attempt: usize,
    pub(crate) globals: Vec<Value>,
    pub(crate) clock: clock::Clock,
    pub(crate) console: Console,
    pub(crate) host: crate::kernel::host::Host,
    pub(crate) hooked: Option<Box<Hooked>>,
    pub(crate) observer: Option<Box<crate::tools::trace::Observer>>,
    #[cfg(feature = "verifier")]
    pub(crate) guide: Option<Box<crate::tools::verify::Guide>>,
    pub(crate) speaker: crate::languages::asl::Speaker,
    pub(crate) running: crate::languages::apl::Running,
    /// By the number of their message.
    pub(crate) open_questions:
        std::collections::BTreeMap<u32, crate::kernel::interop::OpenQuestion>,
    /// Present if this is one of several threads.
    pub(crate) worker: Option<Box<crate::kernel::workers::Worker>>,
    pub(crate) errors: usize,
    /// Why the run is over, once it is.
    pub(crate) end: Option<End>,
    pub(crate) spare_search: Option<Box<Search>>,
    #[cfg(feature = "scryer")]
    pub(crate) scryer: Option<Box<crate::logic::scryer::Bridge>>,
}

impl Cx {
    pub(crate) fn new(program: Program, options: Options) -> Self {
        Self {
            watch: watch::Watch::default(),
            directory: directory::Population::new(&program, options.seed),
            current: directory::ENVIRONMENT,
            runnable: VecDeque::new(),
            slice: 0,
            cycles: 0,
            answer: Ok(Value::None),
            awaited: None,
            restricted: false,
            failed_attempt: 0,
            globals: vec![Value::None; program.interface.globals.len()],
            clock: clock::Clock::new(options.virtual_time),
            console: Console::default(),
            host: crate::kernel::host::Host::default(),
            hooked: None,
            observer: None,
            #[cfg(feature = "verifier")]
            guide: None,
            speaker: crate::languages::asl::Speaker::default(),
            running: Default::default(),
            open_questions: Default::default(),
            worker: None,
            errors: 0,
            end: None,
            spare_search: None,
            #[cfg(feature = "scryer")]
            scryer: None,
            program: Rc::new(program),
            options,
        }
    }

    #[inline(always)]
    pub(crate) fn agent(&self) -> &Agent {
        &self.directory.agents[self.current]
    }

    #[inline(always)]
    pub(crate) fn agent_mut(&mut self) -> &mut Agent {
        &mut self.directory.agents[self.current]
    }

    /// `self`
    #[inline]
    pub fn name(&self) -> Value {
        self.agent().name.clone()
    }

    /// The compiler refuses what it can see; this catches function objects and Prolog's `assertz`.
    #[inline(always)]
    pub(crate) fn check_may_change(&self) -> Result<()> {
        if self.restricted {
            fail!(
                "a context, or the first value of a global, can't change a base or the set of agents"
            )
        } else {
            Ok(())
        }
    }

    /// Ends the run, and gives the error that unwinds the running code.
    pub(crate) fn halt(&mut self, end: End) -> Error {
        self.end.get_or_insert(end);
        self.slice = 0;
        Error::of(Cause::Halt, "the run has ended")
    }

    /// Prints an error that belongs to no agent.
    pub(crate) fn report_for_host(&mut self, message: std::fmt::Arguments) {
        self.errors += 1;
        self.console.complain(format_args!("error: {message}"));
    }

    /// Prints an error that ended an intention of the running agent.
    pub(crate) fn report(&mut self, mut fault: Box<Fault>) {
        if fault.cause != Cause::Halt {
            fault.leave_agent(&self.agent().name);
            self.errors += 1;
            self.console.complain(format_args!("error: {fault}"));
        }
    }
}

#[inline]
pub fn global(position: usize, cx: &Cx) -> Value {
    cx.globals[position].clone()
}

#[inline]
pub fn set_global(position: usize, value: impl Operand, cx: &mut Cx) -> Result<()> {
    cx.globals[position] = value.with(Value::deep_copy)?;
    Ok(())
}
