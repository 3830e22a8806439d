//! AgentSpeak's policy: its terms, its queries, its cycle, and its standard library.
//!
//! While an agent has its turn, its [`Mind`] and the running intention are in the [`Speaker`].

mod actions;
mod agents;
mod beliefs;
mod cycle;
mod failure;
mod forks;
mod goal_states;
mod hooks;
mod host;
mod intention;
mod interop;
mod kqml;
mod mail;
mod mind;
mod plans;
mod project;
mod queries;
mod questions;
mod scopes;
#[cfg(feature = "verifier")]
mod state_walk;
mod steps;
mod tables;
mod terms;
#[cfg(feature = "cli")]
mod testing;
mod tracing;
mod waiting;

pub(crate) use mail::Id;
pub(crate) use mind::{Mind, Speaker};
pub(crate) use project::Project;
#[cfg(feature = "verifier")]
pub(crate) use state_walk::{Society, read_query};
pub(crate) use tracing::shown_literal;

/// Generated code passes an array, so each operation has a copy for each arity, with no loop in it.
pub trait Arguments: AsMut<[crate::data::value::Value]> {}

impl<const N: usize> Arguments for [crate::data::value::Value; N] {}
impl Arguments for crate::data::value::Items {}

/// What generated code names.
pub mod generated {
    pub use bdi_syntax::ir::{Deed, Failure, Settings};

    pub use super::actions::{attempt, run, search, start, table as action};
    pub use super::failure::fail;
    pub use super::forks::{fork, join};
    pub use super::intention::{Flow, Next, Position, Progress, Resumable, Steps, accept};
    pub use super::mail::send;
    pub use super::queries::{Then, collect, collected, collector, count, facts, query, solve};
    pub use super::scopes::{enter_scope, scope};
    pub use super::steps::{achieve, achieve_last, execute, perform, replace};
    pub use super::tables::{Belief, Member, Plan, Project, Rule, Source};
    pub use super::terms::arithmetic::operators::*;
    pub use super::terms::build::{annotate, event, event_notes, literal_of, named};
    pub use super::terms::relations::*;
    pub use super::terms::store::{fresh, import, mark, resolve, undo};
    pub use super::terms::unify::{catches, includes, matched, unify};
    pub use crate::data::term::forms::{
        build, list_of as list, part, plain_literal as literal, quoted as string,
        structure_of as structure, term,
    };
}
