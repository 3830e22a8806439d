//! What a name means where it is read.

use std::collections::{BTreeMap, BTreeSet};

use super::{Lowerer, Restriction};
use crate::bdi::ast::{self, ExprKind};
use crate::bdi::modules::{self, Module};
use crate::ir::*;
use crate::text::is_capitalised;
use crate::{Diagnostic, Span, builtins};

/// The state of the plan or function being lowered.
#[derive(Default)]
pub struct Scope {
    pub body: Body,
    pub names: Names,
    pub line: u32,
    /// In a plan, each statement is a step.
    pub stepped: bool,
    pub loops: usize,
    pub restriction: Option<Restriction>,
    /// Unknown names go unreported, since something that can't be seen may define them.
    pub lenient: bool,
    /// Names read in a loop before the text assigns them, which a later line of it may do.
    pub read_early: Vec<(String, Span)>,
    /// While the globals get their first values: those that have one.
    pub initialised: BTreeSet<usize>,
    /// In a context: variables that only another side of an `or` binds.
    pub alternatives: BTreeSet<String>,
}

#[derive(Clone, Default)]
pub struct Names {
    locals: BTreeMap<String, Local>,
    /// The locals that are bound earlier in the text.
    pub bound: BTreeSet<String>,
}

impl Names {
    /// For an inner scope, whose new names must not share a local with any outside it.
    pub fn only_bound(&self) -> Self {
        let mut names = self.clone();
        names.locals.retain(|name, _| self.bound.contains(name));
        names
    }
}

impl Scope {
    pub fn new(body: Body) -> Self {
        Self { line: body.line, body, ..Self::default() }
    }

    pub fn bound(&self, name: &str) -> Option<Local> {
        self.names.locals.get(name).copied().filter(|_| self.names.bound.contains(name))
    }

    fn local(&mut self, name: &str) -> Local {
        *self
            .names
            .locals
            .entry(name.to_owned())
            .or_insert_with(|| self.body.add_written_local(name))
    }

    pub fn bind(&mut self, name: &str) -> Local {
        self.names.bound.insert(name.to_owned());
        self.local(name)
    }

    /// Binds a new local that hides any other of its name.
    pub fn bind_fresh(&mut self, name: &str) -> Local {
        self.names.locals.remove(name);
        self.bind(name)
    }

    /// Gives a name back the meaning that it had in `earlier`.
    pub fn restore(&mut self, name: &str, earlier: &Names) {
        self.names.locals.remove(name);
        self.names.bound.remove(name);
        self.names.locals.extend(earlier.locals.get(name).map(|local| (name.to_owned(), *local)));
        self.names.bound.extend(earlier.bound.get(name).cloned());
    }

    pub fn temporary(&mut self, name: &str) -> Local {
        self.body.add_local(name)
    }
}

/// What stands before a dot.
pub enum Receiver {
    Myself,
    /// An agent by name, with its type if the program fixes it.
    Agent(String, Option<usize>),
    /// A type that doesn't stand for one starting agent.
    AgentType(usize),
    Module(String, Module),
    Value,
}

/// The built-ins that have an operation of their own.
pub fn is_operation(name: &str) -> bool {
    Action::named(name).is_some() || matches!(name, "add_plan" | "sleep")
}

pub fn builtin_names() -> impl Iterator<Item = &'static str> {
    builtins::names("functions").chain(Action::ALL.map(Action::name)).chain(["add_plan", "sleep"])
}

impl Lowerer<'_> {
    pub fn global(&self, name: &str) -> Option<usize> {
        self.interface
            .globals
            .iter()
            .position(|global| global == name)
            .filter(|_| self.scope.bound(name).is_none())
    }

    pub fn is_variable(&self, name: &str) -> bool {
        name == "self" || self.scope.bound(name).is_some() || self.global(name).is_some()
    }

    pub fn is_function(&self, name: &str) -> bool {
        self.home.functions.contains_key(name)
            || is_operation(name)
            || builtins::function(name).is_some()
    }

    pub fn receiver(&mut self, expr: &ast::Expr) -> Receiver {
        let found = match &expr.kind {
            ExprKind::Name(name) if name == "self" => Ok(Receiver::Myself),
            ExprKind::Name(name) if !self.is_variable(name) => self.named_receiver(name, expr.span),
            ExprKind::Attribute(outer, name) => Ok(match self.receiver(outer) {
                Receiver::Module(_, module) => {
                    match module.agent_type(self.interface, &name.text) {
                        Some(agent_type) => self.type_as_receiver(agent_type),
                        None => module
                            .library(self.interface, &name.text)
                            .map_or(Receiver::Value, |library| {
                                Receiver::Module(name.text.clone(), library)
                            }),
                    }
                }
                _ => Receiver::Value,
            }),
            _ => Ok(Receiver::Value),
        };
        found.unwrap_or_else(|error| {
            self.report(error);
            Receiver::Agent(String::new(), None)
        })
    }

    fn named_receiver(&self, name: &str, span: Span) -> Result<Receiver, Diagnostic> {
        let (interface, viewpoint) = (self.interface, &self.home.viewpoint);
        let instance = interface.instance_type(name);
        if instance.is_some() || interface.spawned.contains(name) {
            return Ok(Receiver::Agent(name.to_owned(), instance));
        }
        if let Some(agent_type) = viewpoint.agent_type(interface, name, span)? {
            return Ok(self.type_as_receiver(agent_type));
        }
        Ok(viewpoint
            .module(interface, name, span)?
            .map_or(Receiver::Value, |module| Receiver::Module(name.to_owned(), module)))
    }

    fn type_as_receiver(&self, agent_type: usize) -> Receiver {
        match self.interface.sole_instance(agent_type) {
            Some((name, actual)) => Receiver::Agent(name, Some(actual)),
            None => Receiver::AgentType(agent_type),
        }
    }

    /// The text by which the runtime finds a type.
    pub fn type_name(&mut self, agent_type: usize) -> Expr {
        let Namespace { name, module, .. } = &self.interface.agents[agent_type];
        let ambiguous = self.interface.index().types.get(name).len() > 1;
        self.text(&if ambiguous { format!("{module}.{name}") } else { name.clone() })
    }

    /// A name as a value. A global comes back uncopied.
    pub fn name(&mut self, name: &str, expr: &ast::Expr) -> Expr {
        if let Some(local) = self.scope.bound(name) {
            return Expr::Local(local);
        }
        if let Some(global) = self.global(name) {
            if self.scope.restriction == Some(Restriction::Globals)
                && !self.scope.initialised.contains(&global)
            {
                return self.error(
                    expr.span,
                    format!("the global `{name}` has no value yet; globals are evaluated in order"),
                );
            }
            return Expr::Apply(Op::Global(global), Vec::new());
        }
        if self.scope.alternatives.contains(name) {
            return Expr::bool(false);
        }
        if let Some(&id) = self.home.functions.get(name) {
            return Expr::Apply(Op::Closure(id), Vec::new());
        }
        match self.receiver(expr) {
            Receiver::Myself => Expr::Apply(Op::SelfName, Vec::new()),
            Receiver::Agent(name, _) => self.text(&name),
            Receiver::AgentType(agent_type) => self.type_name(agent_type),
            _ if self.scope.restriction == Some(Restriction::Context)
                && self.interface.is_belief(name, 0) =>
            {
                self.holds(expr)
            }
            _ if is_operation(name) => self.forwarding_object(expr, 1),
            _ if let Some(id) = builtins::function(name) => {
                Expr::Apply(Op::BuiltinValue(id), Vec::new())
            }
            // A word in a context that is neither a variable nor a belief can only be a constant.
            _ if self.scope.restriction == Some(Restriction::Context) && !is_capitalised(name) => {
                self.text(name)
            }
            _ if self.scope.loops > 0 => {
                self.scope.read_early.push((name.to_owned(), expr.span));
                Expr::Local(self.scope.local(name))
            }
            _ => self.unknown_name(name, expr.span),
        }
    }

    pub fn leave_loop(&mut self) {
        self.scope.loops -= 1;
        if self.scope.loops == 0 {
            for (name, span) in std::mem::take(&mut self.scope.read_early) {
                if self.scope.bound(&name).is_none() {
                    self.unknown_name(&name, span);
                }
            }
        }
    }

    /// Every name that has a value here, for suggestions.
    pub fn known_names(&self) -> Vec<String> {
        let interface = self.interface;
        let agents = interface
            .agents
            .iter()
            .map(|agent| agent.name.clone())
            .chain(interface.instances.iter().map(|group| group.name_of(0)));
        let declared = self
            .scope
            .names
            .bound
            .iter()
            .chain(&interface.globals)
            .chain(self.home.functions.keys())
            .cloned();
        let fixed = builtin_names().chain(["true", "false", "none", "self"]).map(str::to_owned);
        declared
            .chain(agents)
            .chain(fixed)
            .chain(modules::names(interface).into_iter().map(str::to_owned))
            .collect()
    }

    pub fn unknown_name(&mut self, name: &str, span: Span) -> Expr {
        if self.scope.lenient {
            return Expr::NONE;
        }
        let mut error = Diagnostic::error(span, format!("the name `{name}` has no value here"));
        if modules::names(self.interface).contains(&name) {
            return self.report(error.with_help(format!(
                "it is a library; name one of its functions, as in `{name}.f`"
            )));
        }
        if !is_capitalised(name) {
            error = error.with_help(format!("if you mean the text, quote it: `'{name}'`"));
        }
        self.report(error.suggesting(name, self.known_names().iter().map(String::as_str)))
    }

    /// `library.function`, `library.constant` or `module.Agent`, outside a call.
    pub fn attribute(&mut self, outer: &ast::Expr, name: &ast::Name, whole: &ast::Expr) -> Expr {
        match (self.receiver(whole), self.receiver(outer)) {
            (Receiver::Agent(name, _), _) => self.text(&name),
            (Receiver::AgentType(agent_type), _) => self.type_name(agent_type),
            (_, Receiver::Module(library, module)) => {
                let standard = module.standard.unwrap_or_default();
                if let Some(id) = module.function(self.interface, &name.text) {
                    Expr::Apply(Op::Closure(id), Vec::new())
                } else if let Some(id) = builtins::find(standard, &name.text) {
                    Expr::Apply(Op::BuiltinValue(id), Vec::new())
                } else if let Some(value) = builtins::constant(standard, &name.text) {
                    Expr::Constant(Constant::Number(Number::Float(value)))
                } else {
                    self.unknown_member(&library, &module, name)
                }
            }
            (_, Receiver::Myself) if let Some(&id) = self.home.functions.get(&name.text) => {
                Expr::Apply(Op::Closure(id), Vec::new())
            }
            (_, Receiver::Agent(_, Some(agent_type)))
                if let Some(id) = self.interface.agents[agent_type].functions.get(&name.text) =>
            {
                self.forwarding_object(whole, self.interface.functions[id.0].parameters.len())
            }
            _ => {
                self.expr(outer);
                let error = Diagnostic::error(
                    name.span,
                    format!("values and agents have no field `{}`", name.text),
                );
                self.report(error.with_help("a name after a dot is called, as in `items.append(1)`; what an agent knows is in its beliefs"))
            }
        }
    }

    pub fn unknown_member(&mut self, library: &str, module: &Module, name: &ast::Name) -> Expr {
        let error =
            Diagnostic::error(name.span, format!("`{library}` has no function `{}`", name.text));
        self.report(error.suggesting(&name.text, module.member_names(self.interface)))
    }

    /// A function object that passes its arguments on to `callee`.
    pub fn forwarding_object(&mut self, callee: &ast::Expr, arity: usize) -> Expr {
        let (span, depth) = (callee.span, callee.depth);
        let parameters: Vec<_> =
            (1..=arity).map(|n| ast::Name { text: format!("argument_{n}"), span }).collect();
        let positional = parameters
            .iter()
            .map(|name| ast::Expr { kind: ExprKind::Name(name.text.clone()), span, depth })
            .collect();
        let call = ExprKind::Call(
            Box::new(callee.clone()),
            ast::Arguments { positional, keywords: Vec::new() },
        );
        self.lambda(&parameters, &ast::Expr { kind: call, span, depth }, span)
    }
}
