//! Assembles a program of AgentSpeak files, with or without a `.mas2j`.
//!
//! A [`Draft`] gathers the agent files, and the members that start agents of them. Finishing it adds each
//! file that a string in the program names, since `.create_agent` and `.include` must find it in a built
//! executable, and then lowers and checks them all. `agents` lines up with the project's sources. A
//! clause that several agents include is lowered once.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::grammar::Item;
use super::load::Loader;
use super::lower;
use super::mistakes::Failure;
use super::parse::{self, Reading};
use super::plan::PlanParts;
use super::project_file::{self, Class, Detail, Section};
use super::write::Clause;
use super::{host, library, lints, scan};
use crate::diagnostic::shorten;
use crate::ir::{self, AgentSource, Form, LogicBelief, LogicPlan, Member, Project, Unit};
use crate::logic::{Place, Term};
use crate::source::Word;
use crate::{Diagnostic, Sources, Span, limits};

/// Where Jason and JaCaMo look for agent files, besides a project's own paths.
pub const USUAL_FOLDERS: [&str; 7] =
    [".", "src/asl", "src/agt", "src/agt/inc", "src/asl/inc", "src/main/asl", "src/main/jason"];

/// A program before it is lowered.
#[derive(Default)]
pub(crate) struct Draft {
    pub project: Project,
    /// For each of the project's sources: the index of its file, and its clauses.
    pub(super) agents: Vec<(usize, Vec<Item>)>,
    /// The clauses of the files that `.include` reads.
    pub(super) included: Vec<Item>,
    /// The beliefs and goals that the project gives to members, as it writes them.
    pub(super) options: Vec<MemberOptions>,
    /// The classes that the project names, each with what it is.
    pub classes: Vec<(Word, &'static str)>,
    /// Whether a project file says which agents and which environment there are.
    pub is_whole: bool,
    /// Whether a file or a directive was left out, so that some of the program is not in view.
    pub has_gaps: bool,
    /// How many agents the members start.
    population: u32,
}

#[derive(Default)]
pub(super) struct MemberOptions {
    pub source: usize,
    pub beliefs: Vec<Term>,
    pub goals: Vec<Term>,
}

/// Reads a `.mas2j`. The draft has all but its agents, and the loader learns where their files are.
pub fn read(path: &Path, loader: &mut Loader) -> Option<(Draft, Vec<project_file::Agent>)> {
    let file = loader.files().read(path)?;
    let file = &loader.sources.files()[file];
    let parsed = scan::check_nesting(&file.text)
        .map_err(|(at, cause)| {
            Diagnostic::error(Span::new(file.start + at, file.start + at + 1), cause)
        })
        .and_then(|()| {
            project_file::mas2j::project(&file.text, file.start)
                .map_err(|error| Failure::new(&file.text, file.start, &error).in_project())
        });
    let sections = parsed.map_err(|error| loader.diagnostics.push(error)).ok()?;
    let (mut draft, mut agents) = (Draft::whole(), Vec::new());
    for section in sections {
        match section {
            Section::Agents(more) => agents.extend(more),
            Section::SourcePaths(paths) => draft
                .project
                .source_paths
                .extend(paths.into_iter().map(|path| path.text.replace("\\\\", "/"))),
            Section::Environment(Class { name, parameters })
                if name.text != "jason.environment.Environment" =>
            {
                draft.project.environment = Some((name.text.clone(), parameters));
                draft.classes.push((name, "environment"));
            }
            // Under Jade, agents that the project does not list take part.
            Section::Infrastructure(class) => loader.has_gaps |= class.name.text == "Jade",
            Section::Control(Class { name, .. }) => loader.diagnostics.push(
                Diagnostic::warning(name.span, "`executionControl` is ignored")
                    .with_help("a Rust host steps the agents with `System::tick`"),
            ),
            _ => {}
        }
    }
    loader.folders = folders(path.parent().unwrap_or(path), &draft.project.source_paths);
    Some((draft, agents))
}

/// Compiles a project whose agents are all in AgentSpeak.
pub fn of_agents(
    agents: Vec<project_file::Agent>,
    mut draft: Draft,
    mut loader: Loader,
) -> ir::Program {
    let first = agents.first().map(|agent| agent.name.span);
    agents.into_iter().for_each(|agent| draft.add_member(agent, &mut loader));
    if let Some(first) = first.filter(|_| draft.project.members.is_empty()) {
        loader
            .diagnostics
            .push(Diagnostic::error(first, "no agent of this project can be started"));
    }
    draft.finish(loader, ir::Program::default())
}

/// How many agents a `#` asks for.
pub fn amount(written: &Word, diagnostics: &mut Vec<Diagnostic>) -> u32 {
    written.text.parse().ok().filter(|&count| count <= limits::AGENTS).unwrap_or_else(|| {
        diagnostics.push(Diagnostic::error(
            written.span,
            format!("expected a whole number of agents, up to {}", limits::AGENTS),
        ));
        1
    })
}

/// Compiles files as one agent each, apart from those that another includes or creates.
pub fn of_files(
    paths: &[PathBuf],
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<ir::Program> {
    let mut loader = Loader::new(sources, diagnostics, folders(paths.first()?.parent()?, &[]));
    let files = paths.iter().map(|path| loader.files().read(path)).collect::<Option<Vec<_>>>()?;
    Some(of_loaded(&files, loader))
}

/// As `of_files`, for texts that are in memory.
pub fn of_sources(sources: &mut Sources, diagnostics: &mut Vec<Diagnostic>) -> ir::Program {
    let embedded: Vec<_> =
        sources.files().iter().map(|file| (file.name(), file.text.clone())).collect();
    let mut loader = Loader::new(sources, diagnostics, Vec::new());
    loader.embedded = &embedded;
    of_loaded(&Vec::from_iter(0..embedded.len()), loader)
}

fn of_loaded(files: &[usize], mut loader: Loader) -> ir::Program {
    let mut draft = Draft::default();
    let loaded: Vec<_> = files.iter().map(|&file| loader.load(file, "default")).collect();
    let mut used: BTreeSet<_> = loader.found.iter().map(|&(_, file)| file).collect();
    for (&file, items) in files.iter().zip(&loaded) {
        used.extend(
            named_files(items)
                .filter_map(|(name, _)| loader.find(name.as_string()?, Some(file)))
                .filter(|&other| other != file),
        );
    }
    let has_roots = files.iter().any(|file| !used.contains(file));
    for (&file, items) in
        files.iter().zip(loaded).filter(|(file, _)| !has_roots || !used.contains(file))
    {
        let source = &loader.sources.files()[file];
        draft.project.members.push(Member {
            name: source.module(),
            source: draft.agents.len(),
            count: 1,
            ..Member::default()
        });
        draft
            .project
            .sources
            .push(AgentSource { names: vec![source.name()], ..AgentSource::default() });
        draft.agents.push((file, items));
    }
    draft.finish(loader, ir::Program::default())
}

/// A project's paths are from its folder, or from a folder above it, where Gradle would start Jason.
pub fn folders(root: &Path, source_paths: &[String]) -> Vec<PathBuf> {
    let above = |path: &str| {
        (0..6)
            .map(|levels| root.join("../".repeat(levels)).join(path))
            .find(|folder| folder.is_dir())
    };
    let mut folders: Vec<_> = source_paths.iter().filter_map(|path| above(path)).collect();
    folders.push(root.to_owned());
    folders.extend(USUAL_FOLDERS[1..].iter().filter_map(|path| above(path)));
    folders
}

pub(super) fn clauses(items: &[Item]) -> impl Iterator<Item = &Term> {
    items.iter().filter_map(|item| {
        if let Item::Belief(term) | Item::Goal(term) | Item::Plan(term) = item {
            Some(term)
        } else {
            None
        }
    })
}

/// The strings that may name an agent file, each with whether `.include` reads it.
fn named_files(items: &[Item]) -> impl Iterator<Item = (&Term, bool)> {
    clauses(items).flat_map(Term::subterms).flat_map(|term| {
        let action =
            term.parts().filter(|(form, ..)| *form == Form::Action).map(|(_, name, _)| name);
        let is_file = move |arg: &&Term| {
            arg.as_string().is_some_and(|text| text.to_lowercase().ends_with(".asl"))
                && action != Some(".save_agent")
        };
        term.children().filter(is_file).map(move |arg| (arg, action == Some(".include")))
    })
}

impl Draft {
    pub fn whole() -> Self {
        Self { is_whole: true, ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.agents.is_empty() && self.classes.is_empty()
    }

    /// Adds a member that starts no agents, and gives its position.
    pub fn add_idle_member(&mut self, file: usize, loader: &mut Loader) -> usize {
        let (name, source) = (loader.sources.files()[file].module(), self.source_of(file, loader));
        self.project.members.push(Member { name, source, ..Member::default() });
        self.project.members.len() - 1
    }

    /// Gives the file of a member, and how many agents it would have started.
    pub fn make_idle(&mut self, member: usize) -> (usize, u32) {
        let member = &mut self.project.members[member];
        (self.agents[member.source].0, std::mem::take(&mut member.count))
    }

    fn source_of(&mut self, file: usize, loader: &mut Loader) -> usize {
        self.agents.iter().position(|(known, _)| *known == file).unwrap_or_else(|| {
            self.agents.push((file, loader.load(file, "default")));
            self.project.sources.push(AgentSource {
                names: vec![loader.sources.files()[file].name()],
                ..AgentSource::default()
            });
            self.agents.len() - 1
        })
    }

    /// The position of the source that a name leads to.
    fn source(&mut self, name: &str, from: Option<usize>, loader: &mut Loader) -> Option<usize> {
        let position = self.source_of(loader.find(name, from)?, loader);
        let names = &mut self.project.sources[position].names;
        if !names.iter().any(|known| known == name) {
            names.push(name.to_owned());
        }
        Some(position)
    }

    pub fn add_member(&mut self, agent: project_file::Agent, loader: &mut Loader) {
        let written = agent.file.as_ref().unwrap_or(&agent.name);
        let has_extension = Path::new(&written.text).extension().is_some();
        let file =
            if has_extension { written.text.clone() } else { format!("{}.asl", written.text) };
        let line = |word: &Word| loader.sources.file_at(word.span.start).line(word.span.start);
        if !has_extension && line(written) > line(&agent.name) {
            let message =
                format!("`{}` is read as the file of `{}`", written.text, agent.name.text);
            let help = format!("if it is another agent, write `;` after `{}`", agent.name.text);
            loader.diagnostics.push(Diagnostic::warning(written.span, message).with_help(help));
        }
        let mut member = Member { name: agent.name.text.clone(), count: 1, ..Member::default() };
        for detail in agent.details {
            match detail {
                Detail::Count(count) => member.count = amount(&count, loader.diagnostics),
                Detail::Class(class) if host::is_built_in(&class, loader.diagnostics) => {}
                Detail::Class(Class { name, .. }) => {
                    member.classes.push(name.text.clone());
                    self.classes.push((name, "agent class"));
                }
                Detail::Host => {}
            }
        }
        let mut options = MemberOptions::default();
        for (name, value) in &agent.options {
            match (name.text.as_str(), value.text.as_str()) {
                ("beliefs", _) => options.beliefs = literals(value, loader.diagnostics),
                ("goals", _) => options.goals = literals(value, loader.diagnostics),
                ("verbose", level) => member.settings.verbose = level.parse().unwrap_or(1),
                ("intBels", focus) => member.settings.new_focus = focus == "newFocus",
                ("events", policy) => member.settings.requeues = policy == "requeue",
                (other, _)
                    if let Some(near) = crate::closest(other, ["beliefs", "goals", "verbose"]) =>
                {
                    loader.diagnostics.push(
                        Diagnostic::warning(name.span, format!("the option `{other}` is ignored"))
                            .with_help(format!("did you mean `{near}`?")),
                    )
                }
                _ => {}
            }
        }
        match self.source(&file, None, loader) {
            Some(source) => member.source = source,
            // A class may give the agent its plans, so the file need not exist.
            None if !member.classes.is_empty() => {
                member.source = self.agents.len();
                self.agents.push((0, Vec::new()));
                self.project
                    .sources
                    .push(AgentSource { names: vec![file], ..AgentSource::default() });
            }
            // Jason starts the other agents.
            None => {
                loader.has_gaps = true;
                let message = format!("cannot find `{file}`, so `{}` is not started", member.name);
                let missing =
                    Diagnostic::warning(written.span, message).with_help(loader.searched());
                return loader.diagnostics.push(missing);
            }
        }
        if self.population + member.count > limits::AGENTS {
            return loader.diagnostics.push(Diagnostic::error(
                agent.name.span,
                format!("the project has more agents than the limit of {}", limits::AGENTS),
            ));
        }
        self.population += member.count;
        member.beliefs = options.beliefs.iter().map(Term::datum).collect();
        member.goals = options.goals.iter().map(Term::datum).collect();
        self.options.push(MemberOptions { source: member.source, ..options });
        self.project.members.push(member);
    }

    /// Adds the files that agents name, which may name more.
    fn add_named_files(&mut self, loader: &mut Loader) {
        let mut position = 0;
        while let Some((file, items)) = self.agents.get(position) {
            let file = *file;
            let mut pending: Vec<_> =
                named_files(items).map(|(name, is_included)| (name.clone(), is_included)).collect();
            while let Some((written, is_included)) = pending.pop() {
                let name = written.as_string().unwrap_or_default();
                if !is_included {
                    self.source(name, Some(file), loader);
                } else if !self.project.embedded_files.iter().any(|(known, _)| known == name) {
                    let start = loader.found.len();
                    let Some(included) = loader.find(name, Some(file)) else { continue };
                    let items = loader.load(included, "default");
                    let texts = loader.found[start..].iter().map(|(name, file)| {
                        (name.clone(), loader.sources.files()[*file].text.clone())
                    });
                    self.project.embedded_files.extend(texts);
                    pending.extend(
                        named_files(&items).map(|(name, is_included)| (name.clone(), is_included)),
                    );
                    self.included.extend(items);
                }
            }
            position += 1;
        }
    }

    /// Adds the agents to a program.
    pub fn finish(mut self, mut loader: Loader, mut program: ir::Program) -> ir::Program {
        self.add_named_files(&mut loader);
        self.has_gaps = loader.has_gaps;
        let (sources, diagnostics) = (&*loader.sources, loader.diagnostics);

        let mut lowered = Lowered::default();
        for (position, (file, items)) in self.agents.iter().enumerate() {
            self.project.sources[position].file = *file;
            lowered.add(
                items,
                Place::Files(sources),
                position,
                &mut self.project.sources[position],
                &mut program.unit,
                diagnostics,
            );
        }
        if !diagnostics.iter().any(Diagnostic::is_error) {
            program.interface.natives.extend(host::needs(&self, diagnostics));
            lints::check(&self, sources, diagnostics);
        }
        shorten(diagnostics);
        program.project = Some(Project { actions: library::described(), ..self.project });
        program
    }
}

fn literals(option: &Word, diagnostics: &mut Vec<Diagnostic>) -> Vec<Term> {
    let parsed = parse::parse(&option.text.replace("\\\"", "\""), Reading::Terms).map(|list| {
        list.children().map(|term| term.clone().placed(option.span)).collect::<Vec<_>>()
    });
    let checked =
        parsed.and_then(|terms| match terms.iter().find(|term| term.literal().is_none()) {
            Some(other) => Err(format!("`{other}` is no literal")),
            None => Ok(terms),
        });
    checked
        .map_err(|cause| diagnostics.push(Diagnostic::error(option.span, cause)))
        .unwrap_or_default()
}

/// The clauses that have code already, so that agents which include one file share it.
#[derive(Default)]
pub(super) struct Lowered {
    plans: BTreeMap<(Span, String), LogicPlan>,
    rules: BTreeMap<(Span, String), usize>,
}

fn text(clause: &Term) -> String {
    format!("{:#}", Clause(clause))
}

/// `None` for a ground fact, and for a clause that is made at run time.
fn written(clause: &Term, place: Place) -> Option<ir::WrittenClause> {
    let (Place::Files(sources), mut variables) = (place, Vec::<String>::new()) else { return None };
    for name in clause.subterms().filter_map(Term::as_variable) {
        if name == "_" || !variables.iter().any(|known| known == name) {
            variables.push(name.to_owned());
        }
    }
    (clause.form() == Some(Form::Rule) || !variables.is_empty()).then(|| ir::WrittenClause {
        term: clause.datum(),
        variables,
        text: format!("{}.", Clause(clause)),
        file: sources.file_at(clause.span.start).name(),
        line: place.line(clause.span),
    })
}

impl Lowered {
    /// Namespaces and patterns make several clauses of one span, so the text tells them apart.
    fn known<T: Clone>(code: &BTreeMap<(Span, String), T>, clause: &Term) -> Option<T> {
        code.range((clause.span, String::new())..)
            .next()
            .filter(|((span, _), _)| *span == clause.span)?;
        code.get(&(clause.span, text(clause))).cloned()
    }

    pub fn add(
        &mut self,
        items: &[Item],
        place: Place,
        position: usize,
        source: &mut AgentSource,
        unit: &mut Unit,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        let mut labels: BTreeMap<String, &Term> = BTreeMap::new();
        for item in items {
            if let Item::Belief(clause) = item {
                let key = (position, source.beliefs.len());
                unit.clauses.extend(written(clause, place).map(|clause| (key, clause)));
            }
            match item {
                Item::Belief(rule) if let Some((Form::Rule, _, [head, _])) = rule.parts() => {
                    let known = Self::known(&self.rules, rule);
                    match known.or_else(|| lower::rule(rule, place, position, unit)) {
                        Some(procedure) => {
                            self.rules.insert(
                                (rule.span, unit.procedures[procedure].text.clone()),
                                procedure,
                            );
                            source
                                .beliefs
                                .push(LogicBelief::Rule { head: head.datum(), procedure });
                        }
                        None => diagnostics.push(not_a_literal(head, "the head of a rule")),
                    }
                }
                Item::Belief(fact) if fact.literal().is_some() => {
                    source.beliefs.push(LogicBelief::Fact(fact.datum()))
                }
                Item::Goal(goal) if goal.literal().is_some() => source.goals.push(goal.datum()),
                Item::Belief(other) => diagnostics.push(not_a_literal(other, "a belief")),
                Item::Goal(other) => diagnostics.push(not_a_literal(other, "an initial goal")),
                Item::Plan(plan) => {
                    let label = PlanParts::of(plan)
                        .and_then(|parts| parts.label.annotated().0.as_atom())
                        .filter(|label| *label != ir::NO_LABEL);
                    match label.and_then(|label| labels.insert(label.to_owned(), plan)) {
                        Some(first) if text(first) == text(plan) => continue,
                        Some(first) => diagnostics.push(
                            Diagnostic::error(plan.args()[0].span, "another plan has this label")
                                .with_related(first.args()[0].span, "it is first used here"),
                        ),
                        None => {}
                    }
                    let known = Self::known(&self.plans, plan);
                    if let Some(lowered) =
                        known.or_else(|| lower::plan(plan, place, position, unit))
                    {
                        self.plans.insert(
                            (plan.span, unit.procedures[lowered.procedure].text.clone()),
                            lowered.clone(),
                        );
                        source.plans.push(lowered);
                    }
                }
                _ => {}
            }
        }
    }
}

fn not_a_literal(term: &Term, what: &str) -> Diagnostic {
    let error =
        Diagnostic::error(term.span, format!("{what} must be a literal, and `{term}` is not"));
    match term.annotated().0.form() {
        Some(Form::Action | Form::Formula) => {
            error.with_help("if this is a step of the plan above, write `;` before it, and not `.`")
        }
        _ if term.higher_order().is_some() => {
            error.with_help("a name that starts with a capital is a variable")
        }
        _ => error,
    }
}
