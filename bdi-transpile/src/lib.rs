//! Compiles BDI agents to Rust. A build script uses [`Builder`].
//!
//! Depend on it with `default-features = false`: the default builds the command, and Scryer with it.
#![forbid(unsafe_code)]
#![warn(clippy::unwrap_used)]

mod builder;
mod codegen;
mod output;

#[doc(hidden)]
pub use builder::warnings;
pub use builder::{Builder, Error};
#[doc(hidden)]
pub use codegen::{Generated, generate};
#[doc(hidden)]
pub use output::write_folder;
