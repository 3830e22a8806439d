//! A `.mas2j` project, whose agents may be in any language.

use std::path::{Path, PathBuf};

use super::Assembly;
use crate::asl::load::Loader;
use crate::asl::project::{self, amount};
use crate::asl::project_file::{self, Detail};
use crate::files::Language;
use crate::{Diagnostic, Options, Sources, ir};

/// Compiles a `.mas2j` and its agents.
pub(crate) fn of_mas2j(
    path: &Path,
    options: &Options,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<ir::Program> {
    let mut loader = Loader::new(sources, diagnostics, Vec::new());
    let (draft, agents) = project::read(path, &mut loader)?;
    let foreign: Vec<_> = agents.iter().map(|agent| foreign_file(agent, &loader)).collect();
    if foreign.iter().all(Option::is_none) {
        return Some(project::of_agents(agents, draft, loader));
    }
    of_mixed(agents.into_iter().zip(foreign), Assembly::new(loader, draft)).finish(options)
}

/// The file of an agent that is written in another language.
fn foreign_file(agent: &project_file::Agent, loader: &Loader) -> Option<PathBuf> {
    let written = agent.file.as_ref().unwrap_or(&agent.name).text.replace("\\\\", "/");
    let mut paths = loader.folders.iter().map(|folder| folder.join(&written));
    if Path::new(&written).extension().is_none()
        && paths.clone().any(|path| path.with_extension("asl").is_file())
    {
        return None;
    }
    let path = paths
        .clone()
        .map(Language::complete)
        .find(|path| path.is_file())
        .or_else(|| paths.next_back())?;
    Language::of(&path).filter(|&language| language != Language::AgentSpeak).map(|_| path)
}

fn of_mixed<'a>(
    agents: impl Iterator<Item = (project_file::Agent, Option<PathBuf>)>,
    mut assembly: Assembly<'a>,
) -> Assembly<'a> {
    for (agent, foreign) in agents {
        let (name, next) = (agent.name.clone(), assembly.draft.project.members.len());
        let Some(path) = foreign else {
            assembly.draft.add_member(agent, &mut assembly.loader);
            if assembly.draft.project.members.len() > next {
                assembly.start_member(next, name);
            }
            continue;
        };
        let (mut count, diagnostics) = (1, &mut *assembly.loader.diagnostics);
        let mut refused: Vec<_> = agent.options.iter().map(|(option, _)| option).collect();
        for detail in &agent.details {
            match detail {
                Detail::Count(written) => count = amount(written, diagnostics),
                Detail::Class(class) => refused.push(&class.name),
                Detail::Host => {}
            }
        }
        diagnostics.extend(refused.iter().map(|word| {
            Diagnostic::error(word.span, format!("`{}` is only for an AgentSpeak agent", word.text))
        }));
        assembly.start(name, count, (&path, agent.file.unwrap_or(agent.name).span), Vec::new());
    }
    assembly
}
