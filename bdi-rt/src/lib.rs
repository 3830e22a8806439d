//! The runtime that compiled BDI agents link against.
//!
//! Generated code has a function `program()`. Give its result to [`System::new`], and run it.
#![deny(unsafe_code)]
#![warn(clippy::unwrap_used)]
#![cfg_attr(
    not(feature = "cli"),
    allow(dead_code, reason = "some of the kernel serves only tools")
)]

mod data;
#[doc(hidden)]
pub mod generated;
mod interpreter;
mod kernel;
mod languages;
mod logic;
mod modes;
mod system;
mod tables;
mod tools;

pub use bdi_syntax::ir::Change;
pub use data::host_data::{Data, Error};
pub use kernel::host::environment::{Action, Environment, Scene};
pub use kernel::host::hooks::{Event, Hooks, Message, MessageKind, PlanChoice, Revision};
pub use kernel::host::native::{Answer, Reply};
pub use kernel::options::{Options, Prolog};
pub use kernel::outcome::{End, Outcome, Status};
pub use system::System;
pub use system::capture::Capture;
pub use system::conversions::FromData;
pub use system::functions::{ActionFunction, Function, NativeAction, NativeFunction};
pub use system::handle::Handle;
pub use system::program::Program;
pub use system::threads::run_on_threads;
#[cfg(feature = "executable")]
#[doc(hidden)]
pub use tools::cli;
#[cfg(all(fuzzing, feature = "cluster"))]
pub use tools::cluster::fuzz_wire;
#[cfg(feature = "cluster")]
pub use tools::cluster::{Cluster, run_in_cluster};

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

/// This crate's manifest and source, which the command embeds to build programs with.
#[cfg(feature = "sources")]
#[doc(hidden)]
pub static SOURCES: (&str, include_dir::Dir) =
    (include_str!("../Cargo.toml"), include_dir::include_dir!("$CARGO_MANIFEST_DIR/src"));
