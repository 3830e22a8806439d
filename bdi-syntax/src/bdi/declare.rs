//! Collects the names that a program declares, and decides what each agent type inherits.

use std::collections::{BTreeMap, BTreeSet};

use super::Options;
use super::ast::{self, ExprKind};
use super::external::{Externals, Start};
use super::modules::{self, Viewpoint};
use super::usage::Usage;
use crate::ir::*;
use crate::{Diagnostic, Sources, Span, builtins, limits};

/// A declaration, with the index of its file.
pub struct Placed<'a, T> {
    pub file: usize,
    pub syntax: &'a T,
}

impl<T> Clone for Placed<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Placed<'_, T> {}

pub struct Declared<'a> {
    pub interface: Interface,
    /// One for each file.
    pub viewpoints: Vec<Viewpoint>,
    pub agents: Vec<Placed<'a, ast::Agent>>,
    /// Lines up with `interface.functions`. An inherited function appears again for each heir
    /// that overrides something it uses, so that every call is a direct one.
    pub functions: Vec<(Placed<'a, ast::Function>, Owner)>,
    /// As `functions`, for plans.
    pub plans: Vec<(Placed<'a, ast::Plan>, Owner)>,
    /// For each agent type, indexes into `plans` in order of priority.
    pub plans_of: Vec<Vec<usize>>,
    pub environment: Option<Placed<'a, ast::Environment>>,
    /// The agent type of each external type.
    pub external_types: Vec<usize>,
    started: Started,
}

/// The groups of starting agents so far, by their own names and by those of their first agents.
#[derive(Default)]
struct Started {
    stems: ByName,
    firsts: ByName,
    agents: u64,
}

/// The environments to compile the program for. `None` stands for a program without one.
pub fn environments<'a>(
    files: &'a [ast::File],
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Option<Placed<'a, ast::Environment>>> {
    let all = placed(files, |file| &file.environments);
    let names: Vec<_> =
        all.iter().map(|environment| environment.syntax.name.text.as_str()).collect();
    refuse_duplicates(
        all.iter().map(|environment| &environment.syntax.name),
        "environment",
        diagnostics,
    );
    match (&options.environment, all.as_slice()) {
        (Some(wanted), _) => match names.iter().position(|name| name == wanted) {
            Some(index) => return vec![Some(all[index])],
            None => diagnostics.push(
                Diagnostic::unplaced(format!("the program has no environment `{wanted}`"))
                    .suggesting(wanted, names),
            ),
        },
        (None, []) => return vec![None],
        (None, [_, second, ..]) if !options.any_environment => {
            let error =
                Diagnostic::error(second.syntax.name.span, "the program has several environments");
            diagnostics
                .push(error.with_help(format!("choose one with `--env`: {}", names.join(", "))));
        }
        (None, _) => return all.into_iter().map(Some).collect(),
    }
    Vec::new()
}

pub fn program<'a>(
    files: &'a [ast::File],
    externals: &Externals,
    sources: &Sources,
    usage: &Usage,
    environment: Option<Placed<'a, ast::Environment>>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Declared<'a> {
    let viewpoint = |(file, source): (&ast::File, &crate::SourceFile)| Viewpoint {
        module: source.module(),
        imports: file.imports.iter().map(|import| import.text.clone()).collect(),
    };
    let agents = placed(files, |file| &file.agents);
    let mut external_types = vec![0; externals.types.len()];
    for (index, agent) in agents.iter().enumerate() {
        if let Some(external) = externals.position(agent.file, &agent.syntax.name.text) {
            external_types[external] = index;
        }
    }
    let mut declared = Declared {
        external_types,
        interface: Interface {
            beliefs: usage.beliefs.clone(),
            spawned: usage.spawned.clone(),
            gains_plans: usage.adds_plans || usage.asks_how,
            ..Interface::default()
        },
        viewpoints: files.iter().zip(sources.files()).map(viewpoint).collect(),
        plans_of: vec![Vec::new(); agents.len()],
        agents,
        functions: Vec::new(),
        plans: Vec::new(),
        environment,
        started: Started::default(),
    };
    for file in files {
        refuse_duplicates(file.agents.iter().map(|agent| &agent.name), "agent type", diagnostics);
        refuse_duplicates(
            file.libraries.iter().map(|library| &library.name),
            "library",
            diagnostics,
        );
    }
    declared.libraries(&placed(files, |file| &file.libraries), diagnostics);
    declared.agent_types(diagnostics);
    declared.check_imports(files, diagnostics);
    environment.into_iter().for_each(|environment| declared.globals(environment));
    match (&externals.starts, environment) {
        (Some(starts), _) => {
            starts.iter().for_each(|start| declared.start_line(start, sources, diagnostics))
        }
        (_, Some(environment)) => declared.start_environment(environment, diagnostics),
        _ => declared.start_one_of_each(externals, diagnostics),
    }
    declared.interface.index.take();
    declared
}

fn placed<'a, T>(files: &'a [ast::File], part: fn(&ast::File) -> &Vec<T>) -> Vec<Placed<'a, T>> {
    let in_file = |(file, syntax): (usize, &'a ast::File)| {
        part(syntax).iter().map(move |syntax| Placed { file, syntax })
    };
    files.iter().enumerate().flat_map(in_file).collect()
}

fn refuse_duplicates<'a>(
    names: impl Iterator<Item = &'a ast::Name>,
    what: &str,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let mut seen = BTreeMap::new();
    for name in names {
        if let Some(earlier) = seen.insert(&name.text, name.span) {
            let error = Diagnostic::error(
                name.span,
                format!("the {what} `{}` is declared twice", name.text),
            );
            diagnostics.push(error.with_related(earlier, "first declared here"));
        }
    }
}

/// The names that code mentions, any of which may be a function that an heir overrides.
fn mentions<'a>(body: &'a [ast::Stmt], context: Option<&'a ast::Expr>) -> BTreeSet<&'a str> {
    let mut names = BTreeSet::new();
    let mut note = |expr: &'a ast::Expr| match &expr.kind {
        ExprKind::Name(name) | ExprKind::Attribute(_, ast::Name { text: name, .. }) => {
            names.insert(name.as_str());
        }
        _ => {}
    };
    ast::walk_expressions(body, &mut note);
    context.into_iter().for_each(|context| context.walk(&mut note));
    names
}

impl<'a> Declared<'a> {
    fn namespace(&self, file: usize, name: &ast::Name) -> Namespace {
        Namespace {
            name: name.text.clone(),
            module: self.viewpoints[file].module.clone(),
            ..Namespace::default()
        }
    }

    fn libraries(
        &mut self,
        libraries: &[Placed<'a, ast::Library>],
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        for (index, library) in libraries.iter().enumerate() {
            let mut namespace = self.namespace(library.file, &library.syntax.name);
            namespace.functions = self.own_functions(
                library.file,
                &library.syntax.functions,
                Owner::Library(index),
                diagnostics,
            );
            for function in &library.syntax.functions {
                let (name, arity) = (
                    format!("{}.{}", namespace.name, function.name.text),
                    function.parameters.len(),
                );
                self.interface.natives.extend(function.native.map(|is_action| Native {
                    name,
                    arity,
                    is_action,
                }));
            }
            self.interface.libraries.push(namespace);
        }
    }

    fn own_functions(
        &mut self,
        file: usize,
        functions: &'a [ast::Function],
        owner: Owner,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> BTreeMap<String, FunctionId> {
        refuse_duplicates(functions.iter().map(|function| &function.name), "function", diagnostics);
        let mut ids = BTreeMap::new();
        for syntax in functions {
            let name = &syntax.name.text;
            if Action::named(name).is_some() || name == "add_plan" {
                diagnostics.push(Diagnostic::error(
                    syntax.name.span,
                    format!("`{name}` is an operation of every agent, and can't be declared again"),
                ));
            }
            let id =
                self.add_function(Placed { file, syntax }, owner, signature(syntax, diagnostics));
            ids.insert(name.clone(), id);
        }
        ids
    }

    fn add_function(
        &mut self,
        function: Placed<'a, ast::Function>,
        owner: Owner,
        signature: Signature,
    ) -> FunctionId {
        self.functions.push((function, owner));
        self.interface.functions.push(signature);
        FunctionId(self.functions.len() - 1)
    }

    fn find_type(&self, file: usize, path: &ast::TypePath) -> Result<usize, Diagnostic> {
        let (viewpoint, interface, name) = (&self.viewpoints[file], &self.interface, &path.name);
        let unknown =
            Diagnostic::error(name.span, format!("there is no agent type `{}`", name.text));
        let Some(module) = &path.module else {
            let types = interface.agents.iter().map(|agent| agent.name.as_str());
            return viewpoint
                .agent_type(interface, &name.text, name.span)?
                .ok_or_else(|| unknown.suggesting(&name.text, types));
        };
        match viewpoint.module(interface, &module.text, module.span)? {
            Some(found) => found
                .agent_type(interface, &name.text)
                .ok_or_else(|| unknown.suggesting(&name.text, found.member_names(interface))),
            None => Err(self.unknown_module(module)),
        }
    }

    fn unknown_module(&self, name: &ast::Name) -> Diagnostic {
        let error = Diagnostic::error(
            name.span,
            format!(
                "there is no library `{0}`, and no file {0}.bdi that declares something",
                name.text
            ),
        );
        let standard: Vec<_> = builtins::STANDARD_LIBRARIES.iter().map(|(name, _)| *name).collect();
        error
            .with_help(format!("the standard libraries are {}", standard.join(", ")))
            .suggesting(&name.text, modules::names(&self.interface))
    }

    fn check_imports(&self, files: &[ast::File], diagnostics: &mut Vec<Diagnostic>) {
        let known = modules::names(&self.interface);
        for import in files.iter().flat_map(|file| &file.imports) {
            if !known.contains(&import.text.as_str())
                && !self.viewpoints.iter().any(|file| file.module == import.text)
            {
                diagnostics.push(self.unknown_module(import));
            }
        }
    }

    fn agent_types(&mut self, diagnostics: &mut Vec<Diagnostic>) {
        let agents = self.agents.clone();
        self.interface.agents =
            agents.iter().map(|agent| self.namespace(agent.file, &agent.syntax.name)).collect();
        for (index, agent) in agents.iter().enumerate() {
            let Some(path) = &agent.syntax.parent else { continue };
            match self.find_type(agent.file, path) {
                Ok(parent) if self.interface.ancestry(parent).any(|ancestor| ancestor == index) => {
                    let chain = std::iter::once(index).chain(self.interface.ancestry(parent));
                    let chain: Vec<_> =
                        chain.map(|member| self.interface.agents[member].name.as_str()).collect();
                    diagnostics.push(Diagnostic::error(
                        path.name.span,
                        format!("`extends` goes round in a cycle: {}", chain.join(" extends ")),
                    ));
                }
                Ok(parent) if self.external_types.contains(&parent) => {
                    diagnostics.push(Diagnostic::error(
                        path.name.span,
                        format!(
                            "`{}` is written in another language, so its plans can't be inherited",
                            path.name.text
                        ),
                    ))
                }
                Ok(parent) => self.interface.agents[index].parent = Some(parent),
                Err(error) => diagnostics.push(error),
            }
        }
        let mut parents_first: Vec<_> = (0..agents.len()).collect();
        parents_first.sort_by_cached_key(|&index| self.interface.ancestry(index).count());
        for index in parents_first {
            self.members(index, diagnostics);
        }
    }

    fn members(&mut self, index: usize, diagnostics: &mut Vec<Diagnostic>) {
        let (Placed { file, syntax: agent }, owner) = (self.agents[index], Owner::Agent(index));
        refuse_duplicates(
            agent.plans.iter().filter_map(|plan| plan.label.as_ref()),
            "plan label",
            diagnostics,
        );
        let mut functions = self.own_functions(file, &agent.functions, owner, diagnostics);
        for syntax in &agent.plans {
            self.plans_of[index].push(self.plans.len());
            self.plans.push((Placed { file, syntax }, owner));
        }
        if let Some(parent) = self.interface.agents[index].parent {
            let inherited = self.interface.agents[parent].functions.clone();
            let mut unchanged: Vec<_> =
                inherited.into_iter().filter(|(name, _)| !functions.contains_key(name)).collect();
            let uses_any = |names: BTreeSet<&str>, functions: &BTreeMap<_, _>| {
                names.iter().any(|name| functions.contains_key(*name))
            };
            while let Some(position) = unchanged.iter().position(|(_, id)| {
                uses_any(mentions(&self.functions[id.0].0.syntax.body, None), &functions)
            }) {
                let (name, id) = unchanged.remove(position);
                functions.insert(
                    name,
                    self.add_function(
                        self.functions[id.0].0,
                        owner,
                        self.interface.functions[id.0].clone(),
                    ),
                );
            }
            for mut inherited in self.plans_of[parent].clone() {
                let plan = self.plans[inherited].0;
                if uses_any(mentions(&plan.syntax.body, plan.syntax.context.as_ref()), &functions) {
                    inherited = self.plans.len();
                    self.plans.push((plan, owner));
                }
                self.plans_of[index].push(inherited);
            }
            functions.extend(unchanged);
        }
        self.interface.agents[index].functions = functions;
    }

    /// One line of a `.mas` or a `.mas2j`.
    fn start_line(&mut self, start: &Start, sources: &Sources, diagnostics: &mut Vec<Diagnostic>) {
        let types = || {
            self.agents
                .iter()
                .enumerate()
                .filter(|(_, agent)| sources.files()[agent.file].path == start.path)
        };
        let is_called = |wanted: &str| {
            types().find(|(_, agent)| agent.syntax.name.text.eq_ignore_ascii_case(wanted))
        };
        let only = types().next().filter(|_| types().count() == 1);
        let own = only
            .or_else(|| is_called(&start.name.text))
            .or_else(|| is_called(start.path.file_stem()?.to_str()?));
        let Some(agent_type) = start
            .external
            .map(|external| self.external_types[external])
            .or(own.map(|(index, _)| index))
        else {
            let error = Diagnostic::error(
                start.name.span,
                format!(
                    "{} declares {}",
                    start.path.display(),
                    crate::counted(types().count(), "agent type")
                ),
            );
            return diagnostics.push(error.with_help("a project takes the only type of a file, or else the one named like the agent or the file"));
        };
        let amount = Some(start.count).filter(|&count| count != 1);
        self.start(
            Instances { agent_type, name: start.name.text.clone(), amount, first: 1 },
            start.name.span,
            diagnostics,
        );
    }

    fn start_one_of_each(&mut self, externals: &Externals, diagnostics: &mut Vec<Diagnostic>) {
        let mut seen = BTreeSet::new();
        for (agent_type, agent) in self.agents.clone().iter().enumerate() {
            let name = &agent.syntax.name;
            let declared_twice = !seen.insert((agent.file, &name.text));
            let is_module = externals
                .position(agent.file, &name.text)
                .is_some_and(|external| !externals.types[external].is_imported);
            if !declared_twice && !is_module {
                self.start(
                    Instances { agent_type, name: name.text.clone(), amount: None, first: 0 },
                    name.span,
                    diagnostics,
                );
            }
        }
    }

    fn globals(&mut self, environment: Placed<ast::Environment>) {
        self.interface.environment = Some(environment.syntax.name.text.clone());
        for name in environment
            .syntax
            .globals
            .iter()
            .flat_map(ast::Stmt::targets)
            .flat_map(ast::Expr::bound_names)
        {
            if !self.interface.globals.iter().any(|global| global == name) {
                self.interface.globals.push(name.to_owned());
            }
        }
    }

    fn start_environment(
        &mut self,
        environment: Placed<ast::Environment>,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        for line in &environment.syntax.instances {
            match self
                .find_type(environment.file, &line.agent_type)
                .and_then(|agent_type| instances(agent_type, line))
            {
                Ok(instances) => self.start(instances, line.agent_type.name.span, diagnostics),
                Err(error) => diagnostics.push(error),
            }
        }
    }

    fn start(&mut self, new: Instances, span: Span, diagnostics: &mut Vec<Diagnostic>) {
        let Started { stems, firsts, agents } = &mut self.started;
        let (started, first) = (&self.interface.instances, new.name_of(0));
        let later = new.amount.into_iter().flat_map(|_| firsts.of_numbered(&new.name));
        let namesakes = firsts.get(&new.name).iter().copied();
        let near: BTreeSet<_> = stems.of_stems(&first).chain(namesakes).chain(later).collect();
        // Of two numbered families that overlap, one holds the other's first name.
        let shared = |a: &Instances, b: &Instances| {
            Some(a.name_of(0)).filter(|first| a.count() > 0 && b.includes(first))
        };
        if let Some(name) = near
            .into_iter()
            .map(|group| &started[group])
            .find_map(|other| shared(&new, other).or_else(|| shared(other, &new)))
        {
            let error = Diagnostic::error(span, format!("two agents would be named `{name}`"));
            diagnostics.push(
                error.with_help("an environment names an agent with `agent Type, name = Other`"),
            );
        } else if *agents + u64::from(new.count()) > u64::from(limits::AGENTS) {
            diagnostics.push(Diagnostic::error(
                span,
                format!("this starts more agents than the limit of {}", limits::AGENTS),
            ));
        } else {
            *agents += u64::from(new.count());
            stems.add(&new.name, started.len());
            firsts.add(&first, started.len());
            self.interface.instances.push(new);
        }
    }
}

fn instances(agent_type: usize, line: &ast::Instances) -> Result<Instances, Diagnostic> {
    let mut instances =
        Instances { agent_type, name: line.agent_type.name.text.clone(), amount: None, first: 0 };
    for (option, value) in &line.options {
        match (option.text.as_str(), &value.kind) {
            ("name", ExprKind::Name(name) | ExprKind::Constant(Constant::Text(name)))
                if !name.is_empty() =>
            {
                instances.name = name.clone()
            }
            ("name", _) => {
                return Err(Diagnostic::error(value.span, "`name` takes a name or a string"));
            }
            ("amount", ExprKind::Constant(Constant::Number(Number::Int(amount @ 0..)))) => {
                instances.amount = Some(u32::try_from(*amount).unwrap_or(u32::MAX));
            }
            ("amount", _) => {
                return Err(Diagnostic::error(
                    value.span,
                    format!("`amount` takes a whole number from 0 to {}", limits::AGENTS),
                ));
            }
            (other, _) => {
                return Err(Diagnostic::error(option.span, "expected `name` or `amount`")
                    .suggesting(other, ["name", "amount"]));
            }
        }
    }
    Ok(instances)
}

fn signature(function: &ast::Function, diagnostics: &mut Vec<Diagnostic>) -> Signature {
    refuse_duplicates(function.parameters.iter().map(|(name, _)| name), "parameter", diagnostics);
    let mut signature = Signature { name: function.name.text.clone(), ..Signature::default() };
    for (name, default) in &function.parameters {
        if name.text == "self" {
            diagnostics.push(Diagnostic::error(
                name.span,
                "`self` is always this agent's name, and is not declared as a parameter",
            ));
        }
        signature.parameters.push(name.text.clone());
        match default {
            Some(ast::Expr { kind: ExprKind::Constant(constant), .. }) => {
                signature.defaults.push(constant.clone())
            }
            Some(other) => {
                let error = Diagnostic::error(
                    other.span,
                    "a default is a number, a string, `true`, `false` or `none`",
                );
                diagnostics.push(error.with_help("default to `none`, and test for it in the body"));
                signature.defaults.push(Constant::None);
            }
            None if signature.defaults.is_empty() => {}
            None => diagnostics.push(Diagnostic::error(
                name.span,
                "this parameter needs a default, as the one before it has",
            )),
        }
    }
    signature
}
