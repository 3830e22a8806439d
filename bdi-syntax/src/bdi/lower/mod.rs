//! Resolves names and turns declarations into IR.

mod actions;
mod arguments;
mod calls;
mod clauses;
mod context;
mod expressions;
mod names;
mod plans;
mod statements;
mod unquoted;

use std::collections::BTreeMap;

use super::ast;
use super::declare::{Declared, Placed};
use super::lints::Notes;
use super::modules::Viewpoint;
use crate::ir::{self, *};
use crate::{Diagnostic, Sources, Span};
use names::Scope;

pub struct Lowered {
    pub program: Program,
    pub notes: Notes,
}

pub fn program(
    declared: &Declared,
    sources: &Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Lowered {
    let interface = &declared.interface;
    let setup = declared.environment.filter(|environment| !environment.syntax.globals.is_empty());
    let named_functions = declared.functions.len() + usize::from(setup.is_some());
    let mut lowerer = Lowerer::new(interface, sources, named_functions, diagnostics);
    let enter = |lowerer: &mut Lowerer, file: usize, owner| {
        lowerer.home = Home::new(
            interface,
            declared.viewpoints[file].clone(),
            sources.files()[file].name(),
            owner,
        );
    };

    let mut unit = Unit::default();
    for (&(Placed { file, syntax }, owner), signature) in
        declared.functions.iter().zip(&interface.functions)
    {
        enter(&mut lowerer, file, owner);
        unit.functions.push(lowerer.function(syntax, signature.clone()));
    }
    if let Some(Placed { file, syntax }) = setup {
        enter(&mut lowerer, file, Owner::Environment);
        unit.functions.push(lowerer.setup(syntax));
    }
    for &(Placed { file, syntax }, owner) in &declared.plans {
        enter(&mut lowerer, file, owner);
        unit.plans.push(lowerer.plan(syntax));
    }
    let mut agents = Vec::new();
    for (index, &Placed { file, syntax }) in declared.agents.iter().enumerate() {
        enter(&mut lowerer, file, Owner::Agent(index));
        agents.push(lowerer.agent_type(syntax, declared.plans_of[index].clone()));
    }

    let notes = lowerer.finish(&mut unit);
    let functions = unit.functions.iter().map(|function| function.signature.clone()).collect();
    let interface = Interface { functions, ..interface.clone() };
    let setup = setup.map(|_| FunctionId(declared.functions.len()));
    Lowered { program: Program { interface, unit, agents, setup, ..Program::default() }, notes }
}

/// Lowers a plan for an agent of a running program.
pub fn added_plan(
    plan: &ast::Plan,
    home: Home,
    interface: &Interface,
    sources: &Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Unit {
    let first_function = interface.functions.len();
    let mut lowerer = Lowerer::new(interface, sources, first_function, diagnostics);
    lowerer.home = home;
    let mut unit = Unit { first_function, plans: vec![lowerer.plan(plan)], ..Unit::default() };
    lowerer.finish(&mut unit);
    unit
}

/// The declaration that the code being lowered is part of.
#[derive(Clone)]
pub struct Home {
    viewpoint: Viewpoint,
    file: String,
    owner: Owner,
    /// The functions that need no receiver.
    pub functions: BTreeMap<String, FunctionId>,
}

impl Home {
    pub fn new(interface: &Interface, viewpoint: Viewpoint, file: String, owner: Owner) -> Self {
        let functions = match owner {
            Owner::Agent(index) => interface.agents[index].functions.clone(),
            Owner::Library(index) => interface.libraries[index].functions.clone(),
            Owner::Environment | Owner::Source(_) => BTreeMap::new(),
        };
        Self { viewpoint, file, owner, functions }
    }

    fn agent_type(&self) -> Option<usize> {
        if let Owner::Agent(index) = self.owner { Some(index) } else { None }
    }
}

struct Lowerer<'a> {
    interface: &'a Interface,
    sources: &'a Sources,
    diagnostics: &'a mut Vec<Diagnostic>,
    texts: Texts,
    notes: Notes,
    /// They are numbered after the named functions.
    lambdas: Vec<Function>,
    first_lambda: usize,
    /// Calls made where effects are forbidden, checked once the effects are known.
    restricted_calls: Vec<(FunctionId, Span, Restriction)>,
    home: Home,
    scope: Scope,
}

/// A place where code may neither wait nor change a base.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Restriction {
    Context,
    Globals,
}

impl Restriction {
    fn error(self, span: Span, what: &str, effect: Effect) -> Diagnostic {
        let place =
            if self == Restriction::Context { "a context" } else { "the first value of a global" };
        let does =
            if effect == Effect::Waits { "wait" } else { "change a base or the set of agents" };
        Diagnostic::error(span, format!("{place} can't {does}, and {what} does"))
            .with_help("do that in the body of a plan")
    }
}

impl<'a> Lowerer<'a> {
    fn new(
        interface: &'a Interface,
        sources: &'a Sources,
        first_lambda: usize,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Self {
        Self {
            interface,
            sources,
            diagnostics,
            texts: Texts::default(),
            notes: Notes::default(),
            lambdas: Vec::new(),
            first_lambda,
            restricted_calls: Vec::new(),
            home: Home::new(interface, Viewpoint::default(), String::new(), Owner::Environment),
            scope: Scope::default(),
        }
    }

    fn finish(mut self, unit: &mut Unit) -> Notes {
        unit.functions.append(&mut self.lambdas);
        unit.texts = self.texts;
        ir::finish(unit, self.interface);
        for (id, span, restriction) in self.restricted_calls {
            let signature = unit
                .function(id)
                .map_or_else(|| &self.interface.functions[id.0], |function| &function.signature);
            if let Some(effect) = Effect::of(&Op::Call(id), |_| signature.effects) {
                self.diagnostics.push(restriction.error(
                    span,
                    &format!("`{}`", signature.name),
                    effect,
                ));
            }
        }
        self.notes
    }

    /// Records a fault, and gives a value with which lowering can go on.
    fn report(&mut self, diagnostic: Diagnostic) -> Expr {
        self.diagnostics.push(diagnostic);
        Expr::NONE
    }

    fn error(&mut self, span: Span, message: impl Into<String>) -> Expr {
        self.report(Diagnostic::error(span, message))
    }

    fn line(&self, span: Span) -> u32 {
        self.sources.file_at(span.start).line(span.start) as u32
    }

    fn text(&mut self, text: &str) -> Expr {
        Expr::Constant(Constant::Text(self.texts.intern(text)))
    }

    fn constant(&mut self, constant: &Constant<String>) -> Expr {
        match constant {
            Constant::Text(text) => self.text(text),
            Constant::None => Expr::NONE,
            Constant::Bool(value) => Expr::bool(*value),
            Constant::Number(number) => Expr::Constant(Constant::Number(number.clone())),
        }
    }

    /// A statement on the line being lowered.
    fn stmt(&self, kind: StmtKind) -> Stmt {
        Stmt::new(self.scope.line, kind)
    }

    /// Applies an operation, unless its effects are forbidden here.
    fn apply(&mut self, op: Op, operands: Vec<Expr>, span: Span) -> Expr {
        match (self.scope.restriction, &op) {
            (Some(restriction), Op::Call(id)) => {
                self.restricted_calls.push((*id, span, restriction))
            }
            (Some(restriction), _) => {
                if let Some(effect) = Effect::of(&op, |_| Effects::default()) {
                    self.report(restriction.error(span, "this call", effect));
                }
            }
            (None, _) => {}
        }
        Expr::Apply(op, operands)
    }

    /// Lowers one body in a scope of its own.
    fn body<T>(
        &mut self,
        span: Span,
        comment: &[String],
        lower: impl FnOnce(&mut Self) -> (Vec<Stmt>, T),
    ) -> (Body, T) {
        let line = self.line(span);
        let body = Body {
            file: self.home.file.clone(),
            line,
            comment: comment.to_vec(),
            ..Body::default()
        };
        let outer = std::mem::replace(&mut self.scope, Scope::new(body));
        let (statements, extra) = lower(self);
        let mut body = std::mem::replace(&mut self.scope, outer).body;
        body.states.push(State { step: 0, line, statements });
        (body, extra)
    }

    fn function_from(
        &mut self,
        signature: Signature,
        span: Span,
        comment: &[String],
        lower: impl FnOnce(&mut Self) -> Vec<Stmt>,
    ) -> Function {
        let (body, ()) = self.body(span, comment, |this| {
            for parameter in &signature.parameters {
                this.scope.bind_fresh(parameter);
            }
            (lower(this), ())
        });
        Function { signature, owner: self.home.owner, body }
    }

    fn function(&mut self, function: &ast::Function, signature: Signature) -> Function {
        self.function_from(signature, function.name.span, &function.comment, |this| {
            let (Some(is_action), Owner::Library(library)) = (function.native, this.home.owner)
            else {
                return this.block(&function.body);
            };
            let name = this.texts.intern(&format!(
                "{}.{}",
                this.interface.libraries[library].name, function.name.text
            ));
            let arguments = (0..function.parameters.len()).map(Local).map(Expr::Local).collect();
            vec![
                this.stmt(StmtKind::Return(Expr::Apply(Op::Native { name, is_action }, arguments))),
            ]
        })
    }

    fn setup(&mut self, environment: &ast::Environment) -> Function {
        let signature = Signature { name: environment.name.text.clone(), ..Signature::default() };
        self.function_from(signature, environment.name.span, &[], |this| {
            this.scope.restriction = Some(Restriction::Globals);
            this.block(&environment.globals)
        })
    }
}
