//! The front of the BDI compiler: source text in, checked [`ir`] out.
//!
//! This crate serves `bdi-transpile` and `bdi-rt`, which parses the text that agents compute at
//! run time. It is not a stable interface for other crates.
//!
//! The modules form layers, and none imports from a later one: source text and the IR; what front
//! ends share (`files`, `prolog`, `logic`, `modes`); the front ends, none of which imports another;
//! `assembly`, which joins their programs; and the entry points, `compile` and `outline`.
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
mod encoding;
mod files;
pub mod ir;
pub mod limits;
pub mod logic;
pub mod modes;
mod options;
mod outline;
pub mod prolog;
mod source;
mod suggest;
mod symbol;
mod text;

pub use bdi::{ComputedLiteral, parse_literal};
pub use compile::{Compilation, compile_path, compile_sources, entry_folder};
pub use diagnostic::{Diagnostic, Severity};
pub use options::Options;
pub use outline::outline;
pub use source::{Location, SourceFile, Sources, Span, read_text};
pub use suggest::{closest, counted};
pub use symbol::{Symbol, SymbolKind};

/// This crate's manifest and source, which the command carries to build programs with.
#[cfg(feature = "sources")]
#[doc(hidden)]
pub static SOURCES: (&str, include_dir::Dir) =
    (include_str!("../Cargo.toml"), include_dir::include_dir!("$CARGO_MANIFEST_DIR/src"));
