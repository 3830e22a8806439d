//! Turns a context into nested searches.

mod sides;

use std::collections::BTreeSet;

use super::actions::Template;
use super::expressions::after;
use super::names::is_operation;
use super::{Lowerer, Restriction, unquoted};
use crate::bdi::ast::{self, ExprKind, Unary};
use crate::ir::*;
use crate::text::is_capitalised;
use crate::{builtins, limits};

/// What follows an `or` is repeated for each of its sides, if that adds at most so many conditions.
const MOST_REPEATED: usize = 4;
/// The most loops and tests that sides which share code may nest.
const MOST_LAYERS: usize = 3 * limits::CONTEXT_QUERIES;

/// What the ways through one context have met so far.
#[derive(Default)]
struct Paths {
    count: usize,
    /// How many loops and tests are around the code being lowered, for sides that share it.
    layers: usize,
    bound: BTreeSet<String>,
    too_large: bool,
}

/// How many conditions `and` and `or` join in this one.
fn size(condition: &ast::Expr) -> usize {
    match &condition.kind {
        ExprKind::And(left, right) | ExprKind::Or(left, right) => size(left) + size(right),
        _ => 1,
    }
}

impl Lowerer<'_> {
    /// Code that reaches `Accept` with the variables of the first solution bound.
    pub fn context(&mut self, context: &ast::Expr) -> Vec<Stmt> {
        self.scope.restriction = Some(Restriction::Context);
        let (code, bound) = self.whole_search(context);
        self.scope.names.bound = bound;
        self.scope.restriction = None;
        code
    }

    fn whole_search(&mut self, condition: &ast::Expr) -> (Vec<Stmt>, BTreeSet<String>) {
        let mut paths = Paths::default();
        let alternatives = self.scope.alternatives.clone();
        let code = self.search(&[condition], 0, &mut paths);
        self.scope.alternatives = alternatives;
        if paths.too_large {
            let (queries, ways) = (limits::CONTEXT_QUERIES, limits::CONTEXT_PATHS);
            self.error(condition.span, format!("this context is over the limit of {queries} queries or {ways} alternatives; move part of it to a rule"));
        }
        (code, paths.bound)
    }

    pub fn is_query(&self, expr: &ast::Expr) -> bool {
        let core = unquoted::core(expr);
        match (&core.kind, core.as_call()) {
            (ExprKind::Name(name), _) => !is_capitalised(name) && !self.is_variable(name),
            (ExprKind::DigitAtom(_), _) => true,
            (_, Some((name, None, arguments))) => {
                let built_in = builtins::function(name).is_some() || is_operation(name);
                !self.home.functions.contains_key(name)
                    && (!built_in || self.interface.is_belief(name, arguments.positional.len()))
            }
            _ => false,
        }
    }

    /// The variables that solving a condition would bind.
    fn free_variables(&self, condition: &ast::Expr, found: &mut BTreeSet<String>) {
        match &condition.kind {
            ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                self.free_variables(left, found);
                self.free_variables(right, found);
            }
            _ if self.is_query(condition) => condition.walk(&mut |part| {
                let is_free = |name: &&str| {
                    name.starts_with(char::is_uppercase)
                        && !self.is_variable(name)
                        && self.interface.agent_named(name).is_none()
                };
                found.extend(part.as_name().filter(is_free).map(str::to_owned));
            }),
            _ => {}
        }
    }

    fn free_in(&self, condition: &ast::Expr) -> BTreeSet<String> {
        let mut free = BTreeSet::new();
        self.free_variables(condition, &mut free);
        free
    }

    fn binds(&self, condition: &ast::Expr) -> bool {
        !self.free_in(condition).is_empty()
    }

    /// Solves the conditions in turn.
    fn search(
        &mut self,
        conditions: &[&ast::Expr],
        queries: usize,
        paths: &mut Paths,
    ) -> Vec<Stmt> {
        paths.too_large |= paths.count > limits::CONTEXT_PATHS || queries > limits::CONTEXT_QUERIES;
        let Some((first, rest)) = conditions.split_first().filter(|_| !paths.too_large) else {
            return self.accept(paths);
        };
        match &first.kind {
            _ if !self.binds(first) => {
                let test = self.test(first);
                let mut body = self.search(rest, queries, paths);
                let kind = match body.pop_if(|last| matches!(last.kind, StmtKind::If(..))) {
                    Some(Stmt { kind: StmtKind::If(next, inner, _), .. }) if body.is_empty() => {
                        StmtKind::If(Expr::And(Box::new(test), Box::new(next)), inner, Vec::new())
                    }
                    last => StmtKind::If(test, body.into_iter().chain(last).collect(), Vec::new()),
                };
                vec![self.stmt(kind)]
            }
            ExprKind::And(left, right) => {
                self.search(&[&[&**left, &**right], rest].concat(), queries, paths)
            }
            ExprKind::Or(..)
                if (sides::sides_of(first).len() - 1)
                    * rest.iter().copied().map(size).sum::<usize>()
                    > MOST_REPEATED
                    && paths.layers + 2 * size(first) <= MOST_LAYERS
                    && self.may_share(first, rest) =>
            {
                let mut layers = Vec::new();
                self.either(first, None, &mut layers);
                let depth = layers.iter().filter(|layer| !layer.parts().1.is_empty()).count();
                paths.layers += depth;
                let shared = self.search(rest, queries + 1, paths);
                paths.layers -= depth;
                sides::nested(layers, shared)
            }
            ExprKind::Or(left, right) => {
                let mut alternatives = std::mem::take(&mut self.scope.alternatives);
                self.free_variables(first, &mut alternatives);
                let bound = self.scope.names.bound.clone();
                let mut code = Vec::new();
                for side in [left, right] {
                    self.scope.names.bound = bound.clone();
                    self.scope.alternatives = alternatives.clone();
                    code.extend(self.search(&[&[&**side], rest].concat(), queries, paths));
                }
                code
            }
            _ => {
                let Some(query) = self.query(first) else {
                    return self.search(rest, queries, paths);
                };
                let each = self.each(Source::Beliefs, query);
                sides::nested(vec![each], self.search(rest, queries + 1, paths))
            }
        }
    }

    /// A search with no body yet.
    fn each(&mut self, source: Source, Template { literal, holes, variables }: Template) -> Stmt {
        let wanted = variables.names[..variables.wanted].iter();
        let binds = wanted.map(|name| self.scope.bind(name)).collect();
        self.stmt(StmtKind::Each { source, query: literal, holes, binds, body: Vec::new() })
    }

    /// A variable that only another side of an `or` binds is `false`, as after a failed `ask_one`.
    fn accept(&mut self, paths: &mut Paths) -> Vec<Stmt> {
        let mut code = Vec::new();
        for name in &self.scope.alternatives - &self.scope.names.bound {
            let local = self.scope.bind(&name);
            code.push(self.stmt(StmtKind::Assign(Target::Local(local), Expr::bool(false))));
        }
        code.push(self.stmt(StmtKind::Accept));
        paths.count += 1;
        paths.bound.extend(self.scope.names.bound.iter().cloned());
        code
    }

    /// Whether a condition has a solution. It keeps no bindings.
    fn test(&mut self, condition: &ast::Expr) -> Expr {
        match &condition.kind {
            ExprKind::Unary(Unary::Not, inner) => self.test(inner).negation(),
            _ if self.is_query(condition) => self.holds(condition),
            _ if self.binds(condition) => {
                let (names, alternatives) = (
                    std::mem::take(&mut self.scope.names),
                    std::mem::take(&mut self.scope.alternatives),
                );
                self.scope.names = names.only_bound();
                let (code, _) = self.whole_search(condition);
                (self.scope.names, self.scope.alternatives) = (names, alternatives);
                let found = self.scope.temporary("found");
                after(vec![self.stmt(StmtKind::Exists(found, code))], Expr::Local(found))
            }
            ExprKind::And(left, right) => {
                Expr::And(Box::new(self.test(left)), Box::new(self.test(right)))
            }
            ExprKind::Or(left, right) => {
                Expr::Or(Box::new(self.test(left)), Box::new(self.test(right)))
            }
            _ => self.place(condition),
        }
    }

    fn query(&mut self, query: &ast::Expr) -> Option<Template> {
        let mut computed = Vec::new();
        let term = self.unquoted(query, &mut computed);
        self.notes.query(&term);
        self.template(&term, computed)
    }

    pub fn holds(&mut self, query: &ast::Expr) -> Expr {
        let Some(Template { literal, holes, .. }) = self.query(query) else { return Expr::NONE };
        let subject = Subject::Literal { literal, wanted: 0 };
        Expr::Apply(
            Op::Act(Box::new(Act { action: Action::AskOne, remote: false, subject })),
            holes,
        )
    }
}
