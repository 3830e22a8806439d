//! The command, as a user runs it. The first native build compiles the runtime, which takes minutes.

#![cfg(feature = "cli")]

mod agent_tests;
mod building;
#[cfg(unix)]
mod cluster;
mod dependencies;
mod editor;
mod explaining;
mod inspector;
mod limits;
mod manual;
mod project;
mod released;
mod saved_files;
mod tracing;
mod verifying;
