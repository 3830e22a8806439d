//! The runtime that compiled BDI agents link against.
//!
//! Generated code has a function `program()`. Give its result to [`System::new`], and run it.
#![deny(unsafe_code)]
#![warn(clippy::unwrap_used)]

#[cfg(feature = "cli")]
mod allocator;
mod apl;
mod asl;
mod beliefs;
mod borders;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cluster")]
mod cluster;
mod crew;
mod engine;
mod error;
#[doc(hidden)]
pub mod generated;
mod host;
#[cfg(feature = "inspector")]
mod inspector;
mod interpreter;
mod limits;
mod observe;
mod ops;
mod options;
mod outcome;
mod program;
mod query;
mod running;
#[cfg(feature = "scryer")]
mod scryer;
mod search;
mod stdlib;
mod system;
mod tables;
mod term;
#[cfg(feature = "cli")]
mod testing;
mod value;
#[cfg(feature = "verifier")]
mod verify;

pub use bdi_syntax::ir::Change;
#[cfg(all(fuzzing, feature = "cluster"))]
pub use cluster::fuzz_wire;
#[cfg(feature = "cluster")]
pub use cluster::{Cluster, run_in_cluster};
pub use crew::run_on_threads;
pub use host::Error;
pub use host::capture::Capture;
pub use host::data::{Data, FromData};
pub use host::environment::{Action, Environment, Scene};
pub use host::handle::Handle;
pub use host::hooks::{Event, Hooks, Message, MessageKind, PlanChoice, Revision};
pub use host::native::{ActionFunction, Answer, Function, NativeAction, NativeFunction, Reply};
pub use options::{Options, Prolog};
pub use outcome::{End, Outcome, Status};
pub use program::Program;
pub use system::System;

/// Includes the agents that a build script has transpiled, under their default name or the one given.
#[macro_export]
macro_rules! include_agents {
    () => {
        $crate::include_agents!("agents");
    };
    ($name:literal) => {
        include!(concat!(env!("OUT_DIR"), "/", $name, ".rs"));
    };
}

/// This crate's manifest and source, which the command carries to build programs with.
#[cfg(feature = "sources")]
#[doc(hidden)]
pub static SOURCES: (&str, include_dir::Dir) =
    (include_str!("../Cargo.toml"), include_dir::include_dir!("$CARGO_MANIFEST_DIR/src"));
