//! AgentSpeak: its terms, its queries, Jason's reasoning cycle, and the standard library.
//!
//! While an agent has its turn, its [`Mind`] and the running intention are in the [`AgentSpeak`]
//! state, where every operation finds them without a look-up. `mind.rs` has the invariants.

mod acting;
mod actions;
mod agents;
mod beliefs;
mod calls;
mod cycle;
mod failure;
mod forks;
mod goal_states;
mod hooks;
pub mod host;
mod intention;
mod interop;
mod kqml;
mod language;
mod library;
mod listeners;
mod mail;
mod mind;
pub mod operations;
mod parked;
mod plans;
pub mod project;
mod queries;
mod questions;
mod scopes;
mod selection;
mod state_walk;
mod steps;
pub mod tables;
mod term_index;
mod terms;
pub mod testing;
mod tracing;
mod waiting;

use bdi_syntax::ir;

use crate::data::value::Value;
use crate::kernel::context::Context;
use crate::kernel::machine::Procedures;

pub use mind::AgentSpeak;

/// Generated code passes an array, so each operation has a copy for each arity, with no loop in it.
pub trait Arguments: AsMut<[crate::data::value::Value]> {}

impl<const N: usize> Arguments for [crate::data::value::Value; N] {}
impl Arguments for crate::data::value::Items {}

pub type Cx<'a> = Context<'a, AgentSpeak>;

/// Makes runnable a unit that has been compiled at run time, with the values that it has in place of terms.
pub(crate) type Interpret = fn(ir::Unit, Vec<Value>) -> Box<dyn Procedures<AgentSpeak>>;
