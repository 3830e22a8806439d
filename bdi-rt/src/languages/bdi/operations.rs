//! The operations on agents, their bases and their plans that generated code names.

pub use super::bases::{change, has_objective, order};
pub use super::intention::{answer, call, now};
pub use super::plans::{achieve, add_plan};
pub use super::queries::{annotations, ask_all, ask_one, holds, sources};
pub use super::requests::{Subject, act, ask, ask_for, solution};
pub use super::starting::accept;
pub use super::written::Argument::{In, Out};
pub use super::written::{
    add_belief, add_objective, believes, facts, first_fact, passed_through, remove_belief,
    send_belief, send_objective, solutions,
};
pub use crate::data::term::literal;
