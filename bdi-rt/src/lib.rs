//! The runtime that compiled BDI agents link against.
//!
//! Generated code has a function `program()`. Give its result to [`System::new`], and run it.
#![deny(unsafe_code)]
#![warn(clippy::unwrap_used)]

mod beliefs;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod engine;
mod error;
#[doc(hidden)]
pub mod generated;
mod interpreter;
mod limits;
mod ops;
mod options;
mod outcome;
mod program;
mod query;
#[cfg(feature = "scryer")]
mod scryer;
mod search;
mod stdlib;
mod system;
mod tables;
mod term;
mod value;

pub use options::{Options, Prolog};
pub use outcome::{End, Outcome};
pub use program::Program;
pub use system::System;

/// This crate's manifest and source, which the command carries to build programs with.
#[cfg(feature = "sources")]
#[doc(hidden)]
pub static SOURCES: (&str, include_dir::Dir) =
    (include_str!("../Cargo.toml"), include_dir::include_dir!("$CARGO_MANIFEST_DIR/src"));
