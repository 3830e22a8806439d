//! The front of the BDI compiler: source text in, checked [`ir`] out.
//!
//! This crate serves `bdi-transpile` and `bdi-rt`, which parses the text that agents compute at
//! run time. It is not a stable interface for other crates.
#![forbid(unsafe_code)]
#![warn(clippy::unwrap_used)]

pub mod apl;
pub mod asl;
mod assembly;
pub mod bdi;
pub mod builtins;
mod compile;
pub mod ctl;
mod diagnostic;
pub mod ir;
pub mod limits;
mod outline;
pub mod prolog;
mod saved;
mod source;
mod suggest;
mod text;

pub use compile::{Compilation, Options, compile_path, compile_sources, entry_folder};
pub use diagnostic::{Diagnostic, Severity};
pub use outline::{Symbol, SymbolKind, outline};
pub use source::{Location, SourceFile, Sources, Span, read_text};
pub use suggest::{closest, counted};

/// This crate's manifest and source, which the command carries to build programs with.
#[cfg(feature = "sources")]
#[doc(hidden)]
pub static SOURCES: (&str, include_dir::Dir) =
    (include_str!("../Cargo.toml"), include_dir::include_dir!("$CARGO_MANIFEST_DIR/src"));
