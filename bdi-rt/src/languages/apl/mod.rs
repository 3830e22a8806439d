//! 2APL and 3APL: their goals, their plans and their cycles.
//!
//! An agent has a base of Prolog beliefs. Each of its plans has logic variables of its own, and is
//! a state machine until a rule rewrites it. From then on it is a list of steps.

mod actions;
mod blockworld;
mod cycle;
mod data;
mod external;
mod goals;
mod language;
mod mail;
mod modules;
mod namesakes;
pub mod one_number;
pub mod operations;
mod plan;
mod queries;
mod revision;
pub mod rules;
mod state;
mod state_walk;
mod terms;
mod tracing;
mod variables;

use crate::kernel::context::Context;

pub use state::Apl;

pub type Cx<'a> = Context<'a, Apl>;
