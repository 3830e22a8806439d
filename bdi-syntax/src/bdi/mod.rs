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

use crate::{Diagnostic, Options, Sources, ir};

/// Compiles a folder of `.bdi` files, or one file with those that it imports.
pub(crate) fn of_path(
    path: &Path,
    options: &Options,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<ir::Program> {
    analyse(&load::files(path, sources, diagnostics)?, sources, options, diagnostics)
}

pub(crate) fn of_sources(
    sources: &Sources,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<ir::Program> {
    let files: Vec<_> = sources.files().iter().map(|file| parse::file(file, diagnostics)).collect();
    analyse(&files, sources, options, diagnostics)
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
