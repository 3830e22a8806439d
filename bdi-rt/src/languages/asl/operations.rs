//! The operations that generated code and the interpreter call.

pub use super::actions::{attempt, run, search, start, table as action};
pub use super::calls::{Incoming, Select, accept};
pub use super::failure::fail;
pub use super::forks::{fork, join};
pub use super::intention::answer;
pub use super::mail::send;
pub use super::queries::*;
pub use super::questions::ask;
pub use super::scopes::{enter_scope, scope};
pub use super::steps::{achieve, achieve_last, execute, perform, replace};
pub use super::terms::arithmetic::operators::*;
pub use super::terms::build::{annotate, event, event_annotations, literal_of, named};
pub use super::terms::relations::*;
pub use super::terms::store::resolve;
pub use super::terms::unify::{catches, includes, matched, unify};
