//! The operations that generated code and the interpreter call.

pub use super::actions::{add, assert, change_goals, print, remove, retract, skip, update};
pub use super::external::external;
pub use super::mail::send;
pub use super::modules::use_module;
pub use super::one_number;
pub use super::plan::{call, call_last, enter, fail, leave, rewrite, stall};
pub use super::queries::{believes, relate, solve, unbind};
pub use super::revision::{describe, end_round, is_describing};
pub use super::terms::settle;
pub use super::variables::{matched, named, resolve, unify};
