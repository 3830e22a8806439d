//! The state that all languages share. Nothing here reaches into a language.

use std::borrow::Cow;
use std::rc::Rc;

use bdi_syntax::ir;
use bdi_syntax::ir::{Interface, Placement};

use super::clock::Clock;
use super::console::Console;
use super::directory::{Directory, ENVIRONMENT, Entry, Ticket};
use super::host::Host;
use super::language::LanguageId;
use super::options::{Options, Prolog};
use super::outcome::End;
use super::probe::Probe;
use super::scheduler::Turns;
use super::watch::Watch;
use super::workers::Worker;
use crate::data::error::{Cause, Error, Fault, Result, fail};
use crate::data::value::{Functions, Value};
use crate::logic::reasoner::Engine;

/// What the kernel knows of a program.
#[derive(Debug, Default)]
pub(crate) struct Manifest {
    pub interface: Interface,
    /// The language and the placement of each of `interface.agents`.
    pub types: Vec<(LanguageId, Placement)>,
    pub functions: Option<Rc<dyn Functions>>,
    /// The name and the text of each file. Only the command supplies them.
    pub sources: Vec<(Cow<'static, str>, Cow<'static, str>)>,
    /// Of the source, which all workers must share.
    pub digest: u64,
    /// The environments that a project file names, with parameters by key.
    pub worlds: Vec<ir::World>,
    /// The one that a project file names by its class, with parameters in order.
    pub environment: Option<(String, Vec<String>)>,
}

pub struct Core {
    pub(crate) watch: Watch,
    pub(crate) program: Rc<Manifest>,
    pub(crate) options: Options,
    pub(crate) directory: Directory,
    /// The position of the running agent.
    pub(crate) current: usize,
    /// The cycles that are left in its turn.
    pub(crate) slice: u32,
    pub(crate) turns: Turns,
    /// Those of the turns that have ended.
    pub(crate) cycles: u64,
    /// Set while a context or a global is evaluated, when nothing may wait or change a base.
    pub(crate) restricted: bool,
    pub(crate) globals: Vec<Value>,
    pub(crate) clock: Clock,
    pub(crate) console: Console,
    pub(crate) host: Host,
    pub(crate) probe: Option<Box<Probe>>,
    /// Present if this is one of several workers.
    pub(crate) worker: Option<Box<Worker>>,
    pub(crate) prolog: Engine,
    /// The last number given to a message, or to anything else that a language counts with them.
    pub(crate) last_number: u32,
    pub(crate) errors: usize,
    /// The exit status that an agent has asked for.
    pub(crate) status: u8,
    /// Why the run is over, once it is.
    pub(crate) end: Option<End>,
}

impl Core {
    pub(crate) fn new(program: Manifest, options: Options) -> Self {
        Self {
            watch: Watch::default(),
            directory: Directory::new(&program.interface, options.seed),
            current: ENVIRONMENT,
            slice: 0,
            turns: Turns::default(),
            cycles: 0,
            restricted: false,
            globals: vec![Value::None; program.interface.globals.len()],
            clock: Clock::new(options.virtual_time),
            console: Console::default(),
            host: Host::default(),
            probe: None,
            worker: None,
            prolog: Engine {
                uses_only_scryer: options.prolog == Prolog::Scryer,
                max_inferences: options.max_inferences,
                ..Engine::default()
            },
            last_number: 0,
            errors: 0,
            status: 0,
            end: None,
            program: Rc::new(program),
            options,
        }
    }

    /// That of the running agent.
    #[inline(always)]
    pub(crate) fn entry(&self) -> &Entry {
        &self.directory.agents[self.current]
    }

    /// That of the running agent.
    #[inline]
    pub fn name(&self) -> Value {
        self.entry().name.clone()
    }

    /// For something that the running agent waits for.
    pub(crate) fn ticket(&self, key: u32) -> Ticket {
        Ticket { agent: self.current as u32, serial: self.entry().serial, key }
    }

    #[inline(always)]
    pub(crate) fn next_number(&mut self) -> u32 {
        self.last_number = self.last_number.wrapping_add(1);
        self.last_number
    }

    /// The running agent's own sequence, which the seed and its name decide.
    pub(crate) fn generator(&mut self) -> &mut fastrand::Rng {
        &mut self.directory.agents[self.current].random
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
        self.end_turn_early();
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
            fault.leave_agent(&self.entry().name);
            self.errors += 1;
            self.console.complain(format_args!("error: {fault}"));
        }
    }

    /// A random number below `count`, where zero stands for 2^64.
    pub(crate) fn below(&mut self, count: u64) -> Result<u64> {
        Ok(self.pick(count)?.unwrap_or_else(|| self.generator().u64(..=count.wrapping_sub(1))))
    }

    pub(crate) fn shuffle(&mut self, items: &mut [Value]) -> Result<()> {
        (1..items.len()).try_for_each(|last| {
            self.below(last as u64 + 1).map(|other| items.swap(last, other as usize))
        })
    }
}
