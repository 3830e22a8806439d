//! The static forms in which generated code holds terms and initial beliefs. They are read once, as a program loads.

mod beliefs;
mod datum;
mod packed;

pub(crate) use beliefs::literal_in;
pub use beliefs::{Belief, Rule};
pub use datum::Datum;
pub(crate) use packed::unpack;
