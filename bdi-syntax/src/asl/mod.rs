//! The front end for Jason's AgentSpeak: `.asl` and `.mas2j` files.
//!
//! `grammar` and `parse` give terms, `load` follows directives, `project` gathers the agents, and
//! `lower` produces the IR. The runtime uses the same steps on what agents compute.

mod grammar;
mod host;
pub mod library;
mod lints;
pub(crate) mod load;
pub mod lower;
mod mistakes;
mod names;
mod parse;
mod patterns;
mod plan;
pub(crate) mod project;
pub(crate) mod project_file;
mod scan;
pub mod write;

use std::path::PathBuf;

pub use parse::{Reading, parse};
pub use plan::{FOR, FORK, IF, PlanParts, RESULT, WHILE};
pub use project::folders;

use crate::ir::Form;

use crate::logic::Place;
use crate::{Diagnostic, SourceFile, Sources, Symbol, SymbolKind, ir, limits};

/// The file with the goals that tests assert with. It stands in for Jason's files of that kind.
pub const TESTING: &str = "<assertions>";

pub(crate) fn outline(file: &SourceFile) -> Vec<Symbol> {
    let symbol = |item: &grammar::Item| {
        let (kind, subject, heading) = match item {
            grammar::Item::Plan(plan) => {
                (SymbolKind::Plan, PlanParts::of(plan)?.event, &plan.args()[1])
            }
            grammar::Item::Belief(rule) if let Some((Form::Rule, _, [head, _])) = rule.parts() => {
                (SymbolKind::Belief, head, head)
            }
            grammar::Item::Belief(fact) => (SymbolKind::Belief, fact, fact),
            _ => return None,
        };
        Some(Symbol::new(kind, subject.literal()?.0, heading.span))
    };
    parse::items(file, &mut Vec::new()).iter().filter_map(symbol).collect()
}

/// Compiles a file that an agent names while it runs. `namespaces` counts the local ones so far.
pub fn compile_file(
    name: &str,
    namespace: &str,
    folders: Vec<PathBuf>,
    embedded: &[(String, String)],
    namespaces: &mut usize,
) -> Result<(ir::AgentSource, ir::Unit), String> {
    let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
    let (mut source, mut unit) = (
        ir::AgentSource { names: vec![name.to_owned()], ..Default::default() },
        ir::Unit::default(),
    );
    limits::with_deep_stack(|| {
        let mut loader = load::Loader::new(&mut sources, &mut diagnostics, folders);
        (loader.embedded, loader.namespaces) = (embedded, *namespaces);
        let Some(file) = loader.find(name, None) else {
            let missing =
                Diagnostic::unplaced(format!("cannot find `{name}`")).with_help(loader.searched());
            return loader.diagnostics.push(missing);
        };
        let items = loader.load(file, namespace);
        *namespaces = loader.namespaces;
        project::Lowered::default().add(
            &items,
            Place::Files(&sources),
            0,
            &mut source,
            &mut unit,
            &mut diagnostics,
        );
    });
    match diagnostics.iter().find(|diagnostic| diagnostic.is_error()) {
        Some(error) => {
            let place = error
                .span
                .map(|span| sources.locate(span.start))
                .map(|place| format!("{}:{}: ", place.file.name(), place.line));
            Err(place.unwrap_or_default() + &error.summary())
        }
        None => Ok((source, unit)),
    }
}
