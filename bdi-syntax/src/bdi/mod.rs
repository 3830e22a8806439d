//! The front end for `.bdi`: Prolog beliefs, Python-like plans.
//!
//! `layout` finds the lines, `grammar` reads each one and `parse` assembles them. `declare` collects
//! the program's names, `lower` resolves them and produces the IR, and `lints` adds warnings.

mod ast;
mod declare;
mod divisor;
mod dynamic;
mod external;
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

pub(crate) use external::{ExternalType, Externals, Start};

pub use dynamic::{
    ComputedLiteral, PlanSelector, compile_plan, parse_literal, parse_plan_selector,
};

use crate::prolog::clause_head;
use crate::{Diagnostic, Options, SourceFile, Sources, Symbol, SymbolKind, ir};

pub(crate) fn of_sources(
    sources: &Sources,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<ir::Program> {
    let files =
        sources.files().iter().map(|file| parse::file(file, diagnostics)).enumerate().collect();
    analyse(files, &Externals::default(), sources, options, diagnostics).map(|(program, _)| program)
}

/// `parsed` is by the index of each source. The result has the agent type of each external type.
pub(crate) fn analyse(
    parsed: BTreeMap<usize, ast::File>,
    externals: &Externals,
    sources: &Sources,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<(ir::Program, Vec<usize>)> {
    let files = &externals.files(parsed, sources);
    // With a declaration missing, errors about names would mislead.
    if files.iter().any(|file| file.damaged) {
        return None;
    }
    let usage = usage::collect(files);
    let mut first = None;
    for environment in declare::environments(files, options, diagnostics) {
        let declared =
            declare::program(files, externals, sources, &usage, environment, diagnostics);
        let program = lower::program(&declared, sources, diagnostics);
        if first.is_none() && !diagnostics.iter().any(Diagnostic::is_error) {
            lints::check(&declared, &program, &usage, diagnostics);
        }
        first.get_or_insert((program.program, declared.external_types));
    }
    first
}

pub(crate) fn outline(file: &SourceFile) -> Vec<Symbol> {
    let ast::File { agents, libraries, environments, .. } = parse::file(file, &mut Vec::new());
    let named = |kind, name: &ast::Name| Symbol::new(kind, &name.text, name.span);
    let scope = |name, members| Symbol { members, ..named(SymbolKind::Scope, name) };
    let functions = |all: &[ast::Function]| -> Vec<_> {
        all.iter().map(|function| named(SymbolKind::Function, &function.name)).collect()
    };
    let literal = |kind, term, span| {
        clause_head(term).callable().map(|(name, _)| Symbol::new(kind, name, span))
    };
    let agents = agents.iter().map(|agent| {
        let beliefs = agent.beliefs.iter().filter_map(|clause| {
            literal(SymbolKind::Belief, &clause.term, clause_head(&clause.term).span)
        });
        let plans = agent.plans.iter().filter_map(|plan| {
            let line = file.line_span(file.line(plan.heading.span.start));
            let sign = line.end - file.slice(line).trim_start().len();
            literal(SymbolKind::Plan, &plan.trigger, crate::Span::new(sign, plan.heading.span.end))
        });
        scope(&agent.name, beliefs.chain(plans).chain(functions(&agent.functions)).collect())
    });
    let libraries =
        libraries.iter().map(|library| scope(&library.name, functions(&library.functions)));
    agents
        .chain(libraries)
        .chain(environments.iter().map(|environment| scope(&environment.name, Vec::new())))
        .collect()
}
