//! The front end for `.bdi`: Prolog beliefs, Python-like plans.
//!
//! `layout` finds the lines, `grammar` reads each one and `parse` assembles them. `declare` collects
//! the program's names, `lower` resolves them and produces the IR, and `lints` adds warnings.

mod ast;
mod cast;
mod declare;
mod divisor;
mod dynamic;
mod fstring;
mod grammar;
mod layout;
mod lints;
pub(crate) mod load;
mod lower;
mod modules;
mod parse;
mod usage;

use std::collections::BTreeMap;

pub(crate) use cast::{Cast, Guest, Start};
pub(crate) use lower::check_head;
pub(crate) use lower::terms::{Converter, Variables};
pub(crate) use usage::clause_head;

pub use dynamic::{
    ComputedLiteral, PlanSelector, compile_plan, parse_literal, parse_plan_selector,
};

use crate::{Diagnostic, Options, Sources, ir};

pub(crate) fn of_sources(
    sources: &Sources,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<ir::Program> {
    let files =
        sources.files().iter().map(|file| parse::file(file, diagnostics)).enumerate().collect();
    analyse(files, &Cast::default(), sources, options, diagnostics).map(|(program, _)| program)
}

/// `parsed` is by the index of each source. The result has the agent type of each guest.
pub(crate) fn analyse(
    parsed: BTreeMap<usize, ast::File>,
    cast: &Cast,
    sources: &Sources,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<(ir::Program, Vec<usize>)> {
    let files = &cast.files(parsed, sources);
    // With a declaration missing, errors about names would mislead.
    if files.iter().any(|file| file.damaged) {
        return None;
    }
    let usage = usage::collect(files);
    let mut first = None;
    for environment in declare::environments(files, options, diagnostics) {
        let declared = declare::program(files, cast, sources, &usage, environment, diagnostics);
        let program = lower::program(&declared, sources, diagnostics);
        if first.is_none() && !diagnostics.iter().any(Diagnostic::is_error) {
            lints::check(&declared, &program, &usage, diagnostics);
        }
        first.get_or_insert((program.program, declared.guests));
    }
    first
}
