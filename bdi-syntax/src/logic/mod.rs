//! What the front ends of languages with logic variables share: the term tree, and its lowering.

pub(crate) mod lower;
mod numbers;
mod term;

pub use lower::Place;
pub use numbers::{java_double, number_text};
pub use term::{Node, Term};
