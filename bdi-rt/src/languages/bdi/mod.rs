//! The `.bdi` language: its agents, its reasoning cycle and its library.
//!
//! An agent pursues its objectives one at a time. In a cycle it chooses a plan for each event, and
//! then one intention takes a step. On one worker an order is applied to its receiver as it is
//! sent: the receiver is between cycles, so that is what reading it first thing in the next cycle
//! would do. Only with hooks does mail wait in a box.

mod agenda;
mod agent;
pub mod bases;
pub mod calls;
mod characters;
pub mod compact;
mod crowd;
mod cycle;
mod hooks;

pub mod intention;
mod interop;
pub mod kinds;
mod language;
pub mod library;
mod mailbox;
mod objectives;
pub mod operations;
pub mod ops;
mod plan_transfer;
pub mod plans;
pub mod queries;
mod repertoire;
pub mod requests;
mod shapes;
mod spares;
pub mod starting;
mod state_walk;
pub mod tables;
mod testing;
mod tracing;
mod written;

use std::collections::BTreeMap;
use std::rc::Rc;

use bdi_syntax::ir;
use bdi_syntax::ir::FunctionId;

use crate::data::error::Result;
use crate::data::ops::Operand;
use crate::data::value::Value;
use crate::kernel::context::Context;
use crate::kernel::core::Manifest;
use crate::logic::builtins::Builtins;
use agent::Agent;
use calls::FunctionTable;
use crowd::Crowd;
use intention::{Intention, Operation};
use interop::OpenQuestion;
use kinds::{Kind, Plan};
use mailbox::Mailbox;
use requests::Asked;
use spares::Spares;

pub type Cx<'a> = Context<'a, Bdi>;

/// Makes runnable the plans that have been compiled at run time.
pub(crate) type Interpret = fn(ir::Unit) -> Vec<Rc<Plan>>;

/// The `.bdi` agents of a system.
pub struct Bdi {
    agents: Crowd,
    spares: Spares,
    /// By agent type. `None` for those of other languages.
    pub(crate) kinds: Vec<Option<Rc<Kind>>>,
    /// That of the environment's own code, and of blank agents.
    blank: Rc<Kind>,
    pub(crate) functions: Rc<FunctionTable>,
    /// Gives the globals their first values.
    setup: Option<FunctionId>,
    interpret: Interpret,
    /// The outcome of the operation that the running frame waited for.
    pub(crate) answer: Result<Value>,
    /// The operation that the running frame has stopped to wait for.
    awaited: Option<Operation>,
    /// The values of the solution that a question has just been answered with on the spot.
    solution: Vec<Value>,
    /// Whether the plan that is being chosen may take the step of this cycle.
    may_run_at_once: bool,
    /// The plan that has just been chosen, unless it has ended already.
    chosen: Option<Intention>,
    /// The stack address of the last call whose form on small integers failed in this turn.
    failed_attempt: usize,
    /// Those to agents of other languages, by the number of their message.
    open_questions: BTreeMap<u32, OpenQuestion>,
    /// By position, in a system with hooks.
    mailboxes: BTreeMap<usize, Mailbox>,
    /// What a probe is told of the question that is about to be sent.
    asked: Box<Asked>,
}

impl Default for Bdi {
    fn default() -> Self {
        let blank = Rc::new(Kind::blank(Rc::default()));
        Self {
            agents: Crowd::new(Agent::new(blank.clone())),
            spares: Spares::default(),
            kinds: Vec::new(),
            blank,
            functions: Rc::default(),
            setup: None,
            interpret: |_| Vec::new(),
            answer: Ok(Value::None),
            awaited: None,
            solution: Vec::new(),
            may_run_at_once: false,
            chosen: None,
            failed_attempt: 0,
            open_questions: BTreeMap::new(),
            mailboxes: BTreeMap::new(),
            asked: Box::default(),
        }
    }
}

impl Bdi {
    /// Also tells the manifest of the functions. `builtins` are those of the environment's own code.
    pub(crate) fn new(
        kinds: Vec<Option<Rc<Kind>>>,
        builtins: Rc<Builtins>,
        (functions, setup): (FunctionTable, Option<FunctionId>),
        interpret: Interpret,
        manifest: &mut Manifest,
    ) -> Self {
        let (blank, functions) = (Rc::new(Kind::blank(builtins)), Rc::new(functions));
        manifest.functions = Some(functions.clone());
        Self {
            agents: Crowd::new(Agent::new(blank.clone())),
            kinds,
            blank,
            functions,
            setup,
            interpret,
            ..Self::default()
        }
    }
}

impl Cx<'_> {
    #[inline(always)]
    fn agent(&self) -> &Agent {
        &self.state.agents[self.current]
    }

    #[inline(always)]
    fn agent_mut(&mut self) -> &mut Agent {
        &mut self.state.agents[self.core.current]
    }

    /// As `agent`, for a cycle and the code that it runs, where that is the agent whose turn it is.
    #[inline(always)]
    fn running(&self) -> &Agent {
        debug_assert!(std::ptr::eq(self.agent(), &*self.state.agents.running));
        &self.state.agents.running
    }

    #[inline(always)]
    fn running_mut(&mut self) -> &mut Agent {
        debug_assert!(std::ptr::eq(self.agent(), self.running()));
        &mut self.state.agents.running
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
