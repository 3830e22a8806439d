//! The third layer: what the agents of all languages share.

pub mod host;
pub mod interop;
pub mod options;
pub mod outcome;
pub mod workers;
