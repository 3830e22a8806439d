//! Finds the files of an agent, and parses each once.

use std::collections::BTreeMap;
use std::path::Path;
use std::rc::Rc;

use super::parse::{self, Parsed};
use super::syntax::{Rule, action, all_steps};
use crate::files::{Files, Language};
use crate::ir::Dialect;
use crate::logic::Term;
use crate::{Diagnostic, Span, prolog};

struct File {
    parsed: Parsed,
    /// Indexes of sources.
    includes: Vec<usize>,
    /// The name that `create` is given, and its source.
    modules: Vec<(String, usize)>,
}

#[derive(Default)]
pub struct Reader {
    files: BTreeMap<usize, Rc<File>>,
}

/// An agent's own file, and then all that it includes.
pub struct Agent {
    pub dialect: Dialect,
    files: Vec<Rc<File>>,
}

fn dialect(file: usize, loader: &Files) -> Option<Dialect> {
    match Language::of(&loader.sources.files()[file].path) {
        Some(Language::Apl(dialect)) => Some(dialect),
        _ => None,
    }
}

impl Reader {
    /// `beliefs` are the files that a project adds to it.
    pub fn agent(&mut self, file: usize, beliefs: &[usize], loader: &mut Files) -> Agent {
        let (mut wanted, mut files) = ([&[file], beliefs].concat(), Vec::new());
        while let Some(&next) = wanted.get(files.len()) {
            let next = self.file(next, loader);
            for included in &next.includes {
                if !wanted.contains(included) {
                    wanted.push(*included);
                }
            }
            files.push(next);
        }
        Agent { dialect: dialect(file, loader).unwrap_or(Dialect::Two), files }
    }

    /// The sources that a file includes, or makes modules of.
    pub fn used_by(&mut self, file: usize, loader: &mut Files) -> Vec<usize> {
        let File { includes, modules, .. } = &*self.file(file, loader);
        includes.iter().copied().chain(modules.iter().map(|(_, file)| *file)).collect()
    }

    fn file(&mut self, file: usize, loader: &mut Files) -> Rc<File> {
        let read = || {
            let dialect = dialect(file, loader);
            let parsed = parse::file(&loader.sources.files()[file], dialect, loader.diagnostics);
            let includes = parsed.includes.iter();
            let includes =
                includes.filter_map(|(name, span)| find(name, *span, file, loader)).collect();
            let steps = parsed.rules.iter().flat_map(|rule| all_steps(&rule.body));
            let modules = steps.filter_map(created).filter_map(|name| {
                let written = name.as_atom()?;
                let found = find(written, name.span, file, loader)?;
                Some((written.to_owned(), found))
            });
            Rc::new(File { modules: modules.collect(), includes, parsed })
        };
        self.files.entry(file).or_insert_with(read).clone()
    }
}

fn created(step: &Term) -> Option<&Term> {
    let ("module", [_, operation]) = action(step) else { return None };
    if let ("create", [name]) = operation.literal()? { Some(name) } else { None }
}

/// A file beside the one that names it. It is in the same language, or else in Prolog.
fn find(name: &str, span: Span, from: usize, loader: &mut Files) -> Option<usize> {
    let own = &loader.sources.files()[from].path;
    let mut path = own.parent().unwrap_or(Path::new("")).join(name.replace('\\', "/"));
    if path.extension().is_none() {
        path.set_extension(own.extension().unwrap_or_default());
    }
    if Language::of(&path).is_some_and(|language| Some(language) != Language::of(own)) {
        let error = Diagnostic::error(span, format!("`{name}` is in another language"));
        let help =
            "plans can't cross languages; start it as an agent of its own, and send it goals";
        loader.diagnostics.push(error.with_help(help));
        return None;
    }
    loader.read_named(&path, span)
}

impl Agent {
    pub(super) fn rules(&self) -> impl Iterator<Item = &Rule> + Clone {
        self.files.iter().flat_map(|file| &file.parsed.rules)
    }

    pub(super) fn goals(&self) -> impl Iterator<Item = &Term> {
        self.files.iter().flat_map(|file| &file.parsed.goals)
    }

    pub(super) fn clauses(&self) -> impl Iterator<Item = &prolog::Term> {
        self.files.iter().flat_map(|file| &file.parsed.clauses)
    }

    /// Every term of its rules, at any depth.
    pub(super) fn terms(&self) -> impl Iterator<Item = &Term> {
        self.rules().flat_map(Rule::parts).flat_map(Term::subterms)
    }

    /// Each step of its plans, at any depth.
    pub(super) fn steps(&self) -> impl Iterator<Item = &Term> {
        self.rules().flat_map(|rule| all_steps(&rule.body))
    }

    pub fn modules(&self) -> impl Iterator<Item = &(String, usize)> {
        self.files.iter().flat_map(|file| &file.modules)
    }

    pub fn acts_on(&self, environment: &str) -> bool {
        self.steps().any(|step| {
            matches!(action(step), ("external", [world, ..]) if world.as_atom() == Some(environment))
        })
    }

    pub fn mentions(&self, functor: &str) -> bool {
        self.terms().any(|term| term.literal().is_some_and(|(name, _)| name == functor))
    }
}
