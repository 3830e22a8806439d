//! Puts agents of any languages into one program. Only this module and those above it know them all.
//!
//! To `.bdi`, a file in another language is an external agent type, with no functions. The `.bdi` front
//! end runs first, even where there is no `.bdi` file: it numbers the agent types and decides which
//! agents start. Each other front end then fills its own types in. In such a program the members of
//! the AgentSpeak project start no agents themselves, and only say how an agent of their type behaves.

mod mas2j;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

pub(crate) use mas2j::of_mas2j;

use crate::apl::{self, blockworld};
use crate::asl::load::Loader;
use crate::asl::project::{Draft, folders};
use crate::bdi::{self, ExternalType, Externals, Start};
use crate::diagnostic::shorten;
use crate::files::Language;
use crate::ir::{self, Foreign};
use crate::source::Word;
use crate::{Diagnostic, Options, Sources, Span};

struct Assembly<'a> {
    loader: Loader<'a>,
    draft: Draft,
    reader: apl::Reader,
    externals: Externals,
    /// Lines up with the external types.
    parts: Vec<Part>,
    /// The external type for an agent file, with the files of beliefs that a project adds.
    known: BTreeMap<(usize, Vec<usize>), usize>,
    /// The `.bdi` files, before those that they import.
    roots: Vec<PathBuf>,
    environments: Vec<apl::Environment>,
}

enum Part {
    /// A member of the draft.
    AgentSpeak(usize),
    Apl(apl::Agent),
}

/// Compiles `.bdi` files, with all that they import.
pub(crate) fn of_bdi(
    roots: Vec<PathBuf>,
    options: &Options,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<ir::Program> {
    let loader = Loader::new(sources, diagnostics, folders(roots.first()?.parent()?, &[]));
    Assembly { roots, ..Assembly::new(loader, Draft::default()) }.finish(options)
}

/// Compiles a `.mas` and its agents.
pub(crate) fn of_mas(
    path: &Path,
    options: &Options,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<ir::Program> {
    let folder = path.parent()?;
    let mut loader = Loader::new(sources, diagnostics, folders(folder, &[]));
    let file = loader.files().read(path)?;
    let project = apl::project(&loader.sources.files()[file]);
    let project = project.map_err(|error| loader.diagnostics.push(error)).ok()?;
    let mut assembly = Assembly::new(loader, Draft::whole());
    assembly.environments = project.environments;
    let beside = |file: &Word| folder.join(file.text.replace('\\', "/"));
    for member in project.members {
        let read = |file: &Word| assembly.loader.files().read_named(&beside(file), file.span);
        let beliefs: Vec<_> = member.beliefs.iter().filter_map(read).collect();
        let path = Language::complete(beside(&member.file));
        if !beliefs.is_empty() && !matches!(Language::of(&path), Some(Language::Apl(_))) {
            let message = "only a 2APL or 3APL agent takes a file of beliefs";
            assembly.loader.diagnostics.push(Diagnostic::error(member.beliefs[0].span, message));
        }
        assembly.start(member.name, member.count, (&path, member.file.span), beliefs);
    }
    assembly.finish(options)
}

/// Compiles all the sources as one agent each, apart from those that another uses.
pub(crate) fn of_sources(
    options: &Options,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<ir::Program> {
    let paths: Vec<_> = sources.files().iter().map(|file| file.path.clone()).collect();
    let loader = Loader::new(sources, diagnostics, folders(paths.first()?.parent()?, &[]));
    let (mut assembly, mut used) = (Assembly::new(loader, Draft::default()), BTreeSet::new());
    for (file, path) in paths.iter().enumerate() {
        let named = match Language::of(path) {
            Some(Language::AgentSpeak) => assembly.loader.included_by(file),
            _ => assembly.reader.used_by(file, &mut assembly.loader.files()),
        };
        used.extend(named.into_iter().filter(|&other| other != file));
    }
    let has_roots = (0..paths.len()).any(|file| !used.contains(&file));
    for (file, path) in
        paths.iter().enumerate().filter(|(file, _)| !has_roots || !used.contains(file))
    {
        let source = &assembly.loader.sources.files()[file];
        let (text, span) = (source.module(), Span::new(source.start, source.start));
        assembly.start(Word { text, span }, 1, (path, span), Vec::new());
    }
    assembly.finish(options)
}

impl<'a> Assembly<'a> {
    fn new(loader: Loader<'a>, draft: Draft) -> Self {
        let (reader, externals, parts, known, roots, environments) = Default::default();
        Self { loader, draft, reader, externals, parts, known, roots, environments }
    }

    /// Adds the agents of one line of a project.
    fn start(&mut self, name: Word, count: u32, (path, span): (&Path, Span), beliefs: Vec<usize>) {
        let external = match Language::of(path) {
            Some(Language::Bdi) if path.is_file() => {
                self.roots.extend(Some(path.to_owned()).filter(|path| !self.roots.contains(path)));
                None
            }
            None if path.is_file() => {
                let message = "an agent is a `.bdi`, `.asl`, `.2apl` or `.3apl` file";
                return self.loader.diagnostics.push(Diagnostic::error(span, message));
            }
            _ => match self.loader.files().read_named(path, span) {
                Some(file) => Some(self.external(file, beliefs)),
                None => return,
            },
        };
        self.externals.starts.get_or_insert_default().push(Start {
            name,
            count,
            path: path.to_owned(),
            external,
        });
    }

    /// Takes over the starting of a member that the draft has.
    fn start_member(&mut self, position: usize, name: Word) {
        let (file, count) = self.draft.make_idle(position);
        let external = Some(self.add(file, Part::AgentSpeak(position)));
        self.externals.starts.get_or_insert_default().push(Start {
            name,
            count,
            path: PathBuf::new(),
            external,
        });
    }

    fn external(&mut self, file: usize, beliefs: Vec<usize>) -> usize {
        let key = (file, beliefs);
        if let Some(&external) = self.known.get(&key) {
            return external;
        }
        let part = match Language::of(&self.loader.sources.files()[file].path) {
            Some(Language::AgentSpeak) => {
                Part::AgentSpeak(self.draft.add_idle_member(file, &mut self.loader))
            }
            _ => Part::Apl(self.reader.agent(file, &key.1, &mut self.loader.files())),
        };
        let modules: Vec<_> = match &part {
            Part::Apl(agent) => agent.modules().map(|(_, file)| *file).collect(),
            Part::AgentSpeak(_) => Vec::new(),
        };
        let external = self.add(file, part);
        self.known.insert(key, external);
        modules.into_iter().for_each(|module| _ = self.external(module, Vec::new()));
        external
    }

    fn add(&mut self, file: usize, part: Part) -> usize {
        let stem = self.loader.sources.files()[file].module();
        let mut names =
            std::iter::once(stem.clone()).chain((2..).map(|number| format!("{stem}_{number}")));
        let name = names.find(|name| self.externals.types.iter().all(|other| other.name != *name));
        self.externals.types.push(ExternalType {
            name: name.unwrap_or_default(),
            file,
            is_imported: false,
        });
        self.parts.push(part);
        self.parts.len() - 1
    }

    fn finish(mut self, options: &Options) -> Option<ir::Program> {
        let Loader { sources, diagnostics, .. } = &mut self.loader;
        let (files, imported) =
            bdi::load::files(std::mem::take(&mut self.roots), sources, diagnostics)?;
        for path in imported {
            let file = self.loader.files().read(&path)?;
            let external = self.external(file, Vec::new());
            self.externals.types[external].is_imported = true;
        }
        let Self { mut loader, mut draft, externals, parts, known, environments, .. } = self;
        let has_errors = loader.diagnostics.iter().any(Diagnostic::is_error);
        let (mut program, types) =
            bdi::analyse(files, &externals, loader.sources, options, loader.diagnostics)?;
        if parts.is_empty() && environments.is_empty() && draft.is_empty() {
            return Some(program);
        }
        let mut apl_agents = Vec::new();
        for (part, &agent_type) in parts.iter().zip(&types) {
            match part {
                Part::AgentSpeak(member) => {
                    program.agents[agent_type].foreign = Some(Foreign::AgentSpeak(*member))
                }
                Part::Apl(agent) => {
                    let typed = |(name, file): &(String, usize)| {
                        (name.clone(), types[known[&(*file, Vec::new())]])
                    };
                    let place = (agent_type, agent.modules().map(typed).collect());
                    apl::lower(agent, place, &mut program, loader.sources, loader.diagnostics);
                    apl_agents.push(agent);
                }
            }
        }
        program.worlds = worlds(environments, &apl_agents, loader.diagnostics);
        if !has_errors {
            let is_whole = draft.is_whole || program.interface.environment.is_some();
            apl::check(&apl_agents, &program, is_whole, loader.diagnostics);
        }
        if draft.is_empty() {
            shorten(loader.diagnostics);
            return Some(program);
        }
        // AgentSpeak's checks can't see what the other agents send, and what they are called.
        (draft.is_whole, loader.has_gaps) = (false, true);
        Some(draft.finish(loader, program))
    }
}

/// The environments of the project, and the blockworld if any agent acts on it.
fn worlds(
    mut environments: Vec<apl::Environment>,
    agents: &[&apl::Agent],
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<ir::World> {
    if environments.iter().all(|known| known.world.name != blockworld::NAME)
        && agents.iter().any(|agent| agent.acts_on(blockworld::NAME))
    {
        environments.push(apl::Environment::named(Word {
            text: blockworld::NAME.into(),
            span: Span::default(),
        }));
    }
    let finish = |apl::Environment { mut world, span, spans }| {
        let name = &world.name;
        if name == blockworld::NAME {
            blockworld::check(&world, &spans, diagnostics);
            let wraps = agents.iter().any(|agent| agent.mentions("actionresult"));
            world.parameters.push((blockworld::WRAPS.into(), wraps.to_string()));
        } else {
            let note =
                Diagnostic::note(span, format!("the host must supply the environment `{name}`"));
            diagnostics.push(
                note.with_help(format!("in Rust, call `system.add_environment(\"{name}\", ...)`")),
            );
        }
        world
    };
    environments.into_iter().map(finish).collect()
}
