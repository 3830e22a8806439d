//! The command, as a user runs it. The first native build compiles the runtime, which takes minutes.

#![cfg(feature = "cli")]

mod agent_tests;
mod building;
#[cfg(unix)]
mod cluster;
mod editor;
mod inspector;
mod project;
mod tracing;
mod verifying;
