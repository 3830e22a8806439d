//! The front end for `.bdi`: Prolog beliefs, Python-like plans.
//!
//! `layout` finds the lines, `grammar` reads each one and `parse` assembles them. `declare` collects
//! the program's names, `lower` resolves them and produces the IR, and `lints` adds warnings.

mod ast;
mod declare;
mod divisor;
mod dynamic;
mod fstring;
mod grammar;
mod layout;
mod lints;
mod load;
mod lower;
mod modules;
mod parse;
mod usage;

use std::path::Path;

pub use dynamic::{
    ComputedLiteral, PlanSelector, compile_plan, parse_literal, parse_plan_selector,
};

use crate::{Diagnostic, Sources, ir, limits};

/// The outcome of compiling a program.
#[derive(Debug)]
pub struct Compilation {
    pub sources: Sources,
    /// In source order.
    pub diagnostics: Vec<Diagnostic>,
    /// Absent if there is any error.
    pub program: Option<ir::Program>,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Which environment to run, where the program declares several.
    pub environment: Option<String>,
    /// Check every environment where none is chosen, instead of asking for a choice.
    pub any_environment: bool,
}

/// Compiles a folder of `.bdi` files, or one file with those that it imports.
pub fn compile_path(path: &Path, options: &Options) -> Compilation {
    let mut sources = Sources::default();
    let mut diagnostics = Vec::new();
    let program = limits::with_deep_stack(|| {
        let files = load::files(path, &mut sources, &mut diagnostics)?;
        analyse(&files, &sources, options, &mut diagnostics)
    });
    Compilation::new(sources, diagnostics, program)
}

/// Compiles files that are already in memory.
pub fn compile_sources(sources: Sources, options: &Options) -> Compilation {
    let mut diagnostics = Vec::new();
    let program = limits::with_deep_stack(|| {
        let files: Vec<_> =
            sources.files().iter().map(|file| parse::file(file, &mut diagnostics)).collect();
        analyse(&files, &sources, options, &mut diagnostics)
    });
    Compilation::new(sources, diagnostics, program)
}

fn analyse(
    files: &[ast::File],
    sources: &Sources,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<ir::Program> {
    // With a declaration missing, errors about names would mislead.
    if files.iter().any(|file| file.damaged) {
        return None;
    }
    let usage = usage::collect(files);
    let mut first = None;
    for environment in declare::environments(files, options, diagnostics) {
        let declared = declare::program(files, sources, &usage, environment, diagnostics);
        let program = lower::program(&declared, sources, diagnostics);
        if first.is_none() && !diagnostics.iter().any(Diagnostic::is_error) {
            lints::check(&declared, &program, &usage, diagnostics);
        }
        first.get_or_insert(program);
    }
    first.map(|lowered| lowered.program)
}

impl Compilation {
    fn new(
        sources: Sources,
        mut diagnostics: Vec<Diagnostic>,
        program: Option<ir::Program>,
    ) -> Self {
        // Inherited code is lowered once for each heir that changes its meaning.
        diagnostics.sort();
        diagnostics.dedup_by(|a, b| a.span == b.span && a.message == b.message);
        let program = program.filter(|_| !diagnostics.iter().any(Diagnostic::is_error));
        Self { sources, diagnostics, program }
    }

    /// Every diagnostic with its excerpt, each followed by a blank line.
    pub fn report(&self, color: bool) -> String {
        self.diagnostics
            .iter()
            .map(|diagnostic| diagnostic.render(&self.sources, color) + "\n\n")
            .collect()
    }
}
