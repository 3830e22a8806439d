//! Compiles BDI agents to Rust.
#![forbid(unsafe_code)]
#![warn(clippy::unwrap_used)]

mod codegen;
mod output;

#[doc(hidden)]
pub use codegen::{Generated, generate};
#[doc(hidden)]
pub use output::write_folder;
