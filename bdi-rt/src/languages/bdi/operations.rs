//! The operations on agents, their bases and their plans that generated code names.

pub use super::intention::{accept, answer, call, now, start};
pub use super::plans::{achieve, add_plan};
pub use super::queries::{annotations, sources};
pub use super::requests::{Subject, act, ask, solution};
pub use super::written::{
    add_belief, add_objective, ask_all, ask_one, has_objective, holds, literal, order,
    remove_belief, remove_objective, solutions,
};
