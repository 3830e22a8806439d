//! The policy of 2APL and 3APL: their goals, their plans and their cycles.
//!
//! An agent has the belief base of a `.bdi` agent. Its plans have AgentSpeak's terms and
//! variables, and are state machines until a rule rewrites them.

mod actions;
mod blockworld;
mod cycle;
mod data;
mod external;
mod mail;
mod modules;
mod plan;
mod queries;
mod revision;
mod rules;
mod state;
#[cfg(feature = "verifier")]
mod state_walk;
mod terms;
mod tracing;

pub(crate) use blockworld::Blockworld;
pub(crate) use plan::Running;
pub(crate) use rules::Rules;
pub(crate) use state::Deliberation;

/// What generated code names.
pub mod generated {
    pub use bdi_syntax::ir::{Dialect, Role};

    pub use super::actions::*;
    pub use super::external::external;
    pub use super::mail::send;
    pub use super::modules::use_module;
    pub use super::plan::{call, call_last, enter, fail, leave, rewrite, stall};
    pub use super::queries::{believes, relate, solve, unbind};
    pub use super::revision::{describe, end_round, is_describing};
    pub use super::rules::{Deliberator, Rule};
    pub use super::terms::settle;
}
