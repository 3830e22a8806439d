//! Finds AgentSpeak files, and follows their directives.
//!
//! Loading a file gives one flat list of beliefs, goals and plans: each `include` is replaced by the
//! items of its file, each pattern by the plans that it stands for, and every name has its namespace.
//! An included file is parsed once, and resolved again for each place that includes it, since the
//! namespace may differ. Whatever is left out sets `has_gaps`, which makes the lints more cautious.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::grammar::Item;
use super::names::Names;
use super::{TESTING, parse, patterns};
use crate::files::{Files, tidied};
use crate::ir::Form;
use crate::logic::{Node, Term};
use crate::{Diagnostic, Sources};

/// The bytes that one agent may include again, which bounds files that include each other many times.
const REPEATED_BYTES: usize = 4 << 20;
/// What finding a file costs, in the same measure.
const BYTES_PER_INCLUDE: usize = 512;

pub(crate) struct Loader<'a> {
    pub sources: &'a mut Sources,
    pub diagnostics: &'a mut Vec<Diagnostic>,
    /// Where files are looked for, after the folder of the file that names them.
    pub folders: Vec<PathBuf>,
    /// Texts that stand in for files, by the names that the program uses.
    pub embedded: &'a [(String, String)],
    /// The names that `find` has been given, and the index of the source that each led to.
    pub found: Vec<(String, usize)>,
    /// Whether a file or a directive has been left out.
    pub has_gaps: bool,
    /// The items of each included file, and its syntax errors.
    parsed: BTreeMap<usize, (Vec<Item>, Vec<Diagnostic>)>,
    /// The files whose includes are being followed.
    open: Vec<usize>,
    /// Tells local namespaces apart.
    pub namespaces: usize,
    /// The files that the agent being loaded has included.
    included: BTreeSet<usize>,
    repeated_bytes: usize,
}

impl<'a> Loader<'a> {
    pub fn new(
        sources: &'a mut Sources,
        diagnostics: &'a mut Vec<Diagnostic>,
        folders: Vec<PathBuf>,
    ) -> Self {
        Self {
            sources,
            diagnostics,
            folders,
            embedded: &[],
            found: Vec::new(),
            has_gaps: false,
            parsed: BTreeMap::new(),
            open: Vec::new(),
            namespaces: 0,
            included: BTreeSet::new(),
            repeated_bytes: 0,
        }
    }

    /// The index of the source with this name, as the source at `from` writes it.
    pub fn find(&mut self, name: &str, from: Option<usize>) -> Option<usize> {
        let index = match self.embedded.iter().find(|(known, _)| known == name) {
            Some((_, text)) => self
                .files()
                .index_of(Path::new(name))
                .unwrap_or_else(|| self.sources.add(name, text)),
            None => match self.locate(name, from) {
                Some(path) => self.files().read(&path)?,
                None if [TESTING, "tester_agent.asl", "test_assert.asl"]
                    .iter()
                    .any(|own| name.ends_with(own)) =>
                {
                    self.files()
                        .index_of(Path::new(TESTING))
                        .unwrap_or_else(|| self.sources.add(TESTING, include_str!("testing.asl")))
                }
                None => return None,
            },
        };
        self.found.push((name.to_owned(), index));
        Some(index)
    }

    fn locate(&self, name: &str, from: Option<usize>) -> Option<PathBuf> {
        let name = name.replace("\\\\", "/").replace('\\', "/");
        let name = name.strip_prefix("file:").unwrap_or(&name);
        let beside = from.and_then(|from| self.sources.files()[from].path.parent());
        // What a jar would hold is looked for under ever shorter ends of its path.
        let ends = std::iter::successors(Some(name), |rest| {
            rest.split_once('/').filter(|_| name.starts_with('$')).map(|(_, end)| end)
        });
        let candidates = ends.flat_map(|end| {
            beside
                .into_iter()
                .chain(self.folders.iter().map(PathBuf::as_path))
                .map(move |folder| tidied(&folder.join(end)))
        });
        let is_itself = |path: &Path| {
            name.starts_with('$')
                && from.is_some_and(|from| self.sources.files()[from].path == path)
        };
        let in_upper_case = |path: &Path| {
            path.with_extension(path.extension().unwrap_or_default().to_ascii_uppercase())
        };
        candidates
            .flat_map(|path| [path.clone(), in_upper_case(&path)])
            .find(|path| path.is_file() && !is_itself(path))
    }

    pub fn files(&mut self) -> Files<'_> {
        Files { sources: self.sources, diagnostics: self.diagnostics }
    }

    /// The sources that a file includes.
    pub fn included_by(&mut self, file: usize) -> Vec<usize> {
        let start = self.found.len();
        self.load(file, "default");
        self.found[start..].iter().map(|&(_, included)| included).collect()
    }

    /// The beliefs, goals and plans of a file and of all that it includes.
    pub(super) fn load(&mut self, file: usize, namespace: &str) -> Vec<Item> {
        if self.open.is_empty() {
            (self.included, self.repeated_bytes) = Default::default();
        }
        let items = match self.parsed.get(&file) {
            Some((items, errors)) if errors.is_empty() => items.clone(),
            _ => parse::items(&self.sources.files()[file], self.diagnostics),
        };
        if !self.included.insert(file) {
            self.repeated_bytes += BYTES_PER_INCLUDE + self.sources.files()[file].text.len();
        }
        self.open.push(file);
        let loaded = self.block(&mut items.into_iter(), &mut Names::new(namespace), None, 0);
        self.open.pop();
        loaded
    }

    fn parsed(&mut self, file: usize) -> &(Vec<Item>, Vec<Diagnostic>) {
        self.parsed.entry(file).or_insert_with(|| {
            let mut errors = Vec::new();
            (parse::items(&self.sources.files()[file], &mut errors), errors)
        })
    }

    fn block(
        &mut self,
        items: &mut impl Iterator<Item = Item>,
        names: &mut Names,
        begun: Option<&Term>,
        depth: usize,
    ) -> Vec<Item> {
        let mut loaded = Vec::new();
        while let Some(mut item) = items.next() {
            match &mut item {
                Item::Belief(clause) | Item::Goal(clause) | Item::Plan(clause) => {
                    names.resolve(clause, true, self.diagnostics);
                    loaded.push(item);
                }
                Item::End(_) if begun.is_some() => return loaded,
                Item::End(span) => self
                    .diagnostics
                    .push(Diagnostic::error(*span, "this `{end}` has no `{begin ...}`")),
                Item::Directive(directive) => {
                    loaded.extend(self.directive(directive, names, Vec::new()))
                }
                Item::Begin(directive) if depth > crate::limits::NESTING => self
                    .diagnostics
                    .push(Diagnostic::error(directive.span, "directives are nested too deeply")),
                Item::Begin(directive) => {
                    let outer = names.namespace.clone();
                    if let Some(namespace) = self.namespace(directive, names) {
                        names.namespace = namespace;
                    }
                    let inner = self.block(items, names, Some(directive), depth + 1);
                    names.namespace = outer;
                    loaded.extend(self.directive(directive, names, inner));
                }
            }
        }
        self.diagnostics.extend(
            begun.map(|directive| {
                Diagnostic::error(directive.span, "this directive has no `{end}`")
            }),
        );
        loaded
    }

    /// The namespace that a directive declares.
    fn namespace(&mut self, directive: &Term, names: &mut Names) -> Option<String> {
        let ("namespace", [name, kind @ ..]) = directive.literal()? else { return None };
        let name = name.as_atom()?;
        match kind.first().and_then(Term::as_atom) {
            Some("local") if !names.local.contains_key(name) => {
                self.namespaces += 1;
                names.local.insert(name.to_owned(), format!("#{}{name}", self.namespaces));
            }
            Some("global") => drop(names.local.remove(name)),
            _ => {}
        }
        Some(names.local.get(name).map_or(name, String::as_str).to_owned())
    }

    fn directive(
        &mut self,
        directive: &mut Term,
        names: &mut Names,
        inner: Vec<Item>,
    ) -> Vec<Item> {
        names.resolve(directive, false, self.diagnostics);
        let (name, args) = directive.literal().unwrap_or_default();
        let usage = match (name, args) {
            ("include", [file, namespace @ ..])
                if file.form() == Some(Form::String) && namespace.len() < 2 =>
            {
                let namespace = match namespace.first().map(Term::as_atom) {
                    Some(Some(name)) => name.to_owned(),
                    Some(None) => {
                        self.namespaces += 1;
                        format!("ns{}", self.namespaces)
                    }
                    None => names.namespace.clone(),
                };
                return self.include(file, &namespace);
            }
            ("include", _) => {
                "`{ include(\"file.asl\") }` or `{ include(\"file.asl\", namespace) }`"
            }
            ("namespace", _) if self.namespace(directive, names).is_some() => return inner,
            ("namespace", _) => "`{ namespace(name, local) }` or `{ begin namespace(name) }`",
            ("register_function", [name]) if let Some(name) = name.as_string() => {
                names.functions.insert(name.to_owned(), None);
                return inner;
            }
            ("register_function", [name, Term { node: Node::Number(arity), .. }, predicate])
                if let Some((name, predicate)) = name.as_string().zip(predicate.as_string()) =>
            {
                names
                    .functions
                    .insert(name.to_owned(), Some((*arity as usize, predicate.to_owned())));
                return inner;
            }
            ("register_function", _) => "`{ register_function(\"name\", arity, \"predicate\") }`",
            _ if patterns::NAMES.contains(&name) => {
                let expanded = patterns::expand(directive, inner);
                return expanded
                    .map_err(|cause| {
                        self.diagnostics.push(Diagnostic::error(directive.span, cause))
                    })
                    .unwrap_or_default();
            }
            _ => {
                self.has_gaps = true;
                let unknown = Diagnostic::warning(
                    directive.span,
                    format!("the directive `{name}` is ignored, since it would need Java"),
                );
                self.diagnostics
                    .push(unknown.suggesting(name, ["include", "namespace", "register_function"]));
                return inner;
            }
        };
        self.diagnostics.push(
            Diagnostic::error(directive.span, format!("`{name}` has the wrong arguments"))
                .with_help(format!("write {usage}")),
        );
        inner
    }

    fn include(&mut self, written: &Term, namespace: &str) -> Vec<Item> {
        let (name, span) = (written.as_string().unwrap_or_default(), written.span);
        let fault = match self.find(name, self.open.last().copied()) {
            Some(file) if self.open.contains(&file) => {
                Diagnostic::error(span, format!("`{name}` includes itself"))
            }
            Some(_)
                if self.repeated_bytes > REPEATED_BYTES
                    || self.open.len() > crate::limits::NESTING =>
            {
                let error = Diagnostic::error(span, "the includes of this agent are too many");
                if self.diagnostics.last().is_some_and(|last| last.message == error.message) {
                    return Vec::new();
                }
                error
            }
            Some(file) => match self.parsed(file).1.first() {
                None => return self.load(file, namespace),
                // Jason goes on without a file that it can't read.
                Some(error) => Diagnostic::warning(
                    span,
                    format!("`{name}` has a syntax error, so all of it is left out"),
                )
                .with_related(error.span.unwrap_or(span), error.summary())
                .with_help("check that file alone to see all its errors"),
            },
            None if name.starts_with('$') || name.contains("://") => {
                let provider = if name.starts_with("$jason") {
                    "Jason"
                } else if name.starts_with('$') {
                    "JaCaMo"
                } else {
                    "the network"
                };
                Diagnostic::warning(
                    span,
                    format!("only {provider} provides `{name}`, so it is left out"),
                )
                .with_help(
                    "if the agent needs its plans, put a copy beside this file, and include that",
                )
            }
            // Jason goes on without the file, and so programs that name a missing one exist.
            None => Diagnostic::warning(span, format!("cannot find `{name}`, so it is left out"))
                .with_help(self.searched()),
        };
        self.has_gaps = true;
        self.diagnostics.push(fault);
        Vec::new()
    }

    pub fn searched(&self) -> String {
        let existing = self
            .folders
            .iter()
            .map(|folder| tidied(folder))
            .map(|folder| if folder.as_os_str().is_empty() { ".".into() } else { folder })
            .filter(|folder| folder.is_dir());
        format!(
            "it was looked for in {}",
            existing.map(|folder| folder.display().to_string()).collect::<Vec<_>>().join(", ")
        )
    }
}
