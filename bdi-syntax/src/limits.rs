//! Bounds on source text, which keep every recursive pass within its stack.

/// Bytes in one source file, or in one text parsed at run time.
pub const SOURCE_BYTES: usize = 64 << 20;
/// Bytes in a file whose text is embedded in the program, for the inspector to show.
pub const EMBEDDED_BYTES: usize = 1 << 20;

/// Brackets inside brackets, and blocks inside blocks.
pub const NESTING: usize = 100;
/// Operators applied one to the result of another, as in a long sum.
pub const EXPRESSION_DEPTH: u32 = 400;
/// The ways through one context, after its `or`s are multiplied out.
pub const CONTEXT_PATHS: usize = 256;
/// The queries on one way through a context.
pub const CONTEXT_QUERIES: usize = 48;
/// The parameters of a native function.
pub const NATIVE_PARAMETERS: usize = 8;
/// Agents that an environment starts.
pub const AGENTS: u32 = 10_000_000;
/// Errors reported for one file before its parser gives up.
pub const ERRORS_PER_FILE: usize = 50;

/// Runs a pass that recurses over source of the greatest allowed depth.
pub fn with_deep_stack<T>(pass: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(48 << 20, 64 << 20, pass)
}

/// The most plans that an AgentSpeak goal may have and still be a native call. More get an index.
pub const DIRECT_PLANS: usize = 16;
