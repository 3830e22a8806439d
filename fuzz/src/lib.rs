//! What the targets for the four languages share.

use bdi_syntax::{Diagnostic, Sources, compile_sources, outline};

/// Any text gives errors or a program, and any program gives Rust.
pub fn compile(file: &str, text: &str) {
    let mut sources = Sources::default();
    sources.add(file, text);
    outline(&sources.files()[0]);
    let compilation = compile_sources(sources, &Default::default());
    compilation.report(false);
    assert_eq!(
        compilation.program.is_none(),
        compilation.diagnostics.iter().any(Diagnostic::is_error)
    );
    if let Some(program) = &compilation.program {
        bdi_transpile::generate(program, &compilation.sources).files();
    }
}
