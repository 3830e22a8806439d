//! The third layer: what the agents of all languages share.
//!
//! Three types carry a running system. [`Core`](core::Core) is the shared state. A
//! [`Runtime`](runtime::Runtime) is the core with the agents of every language, and can reach any of
//! them. A [`Context`](context::Context) is what the code of one language runs with.

pub mod clock;
pub mod console;
pub mod context;
pub mod core;
pub mod directory;
pub mod host;
pub mod language;
pub mod lifecycle;
pub mod machine;
pub mod message;
pub mod options;
pub mod outcome;
pub mod probe;
pub mod prolog;
pub mod runtime;
pub mod scheduler;
pub mod snapshot;
pub mod variables;
pub mod view;
pub mod walk;
pub mod watch;
pub mod workers;
