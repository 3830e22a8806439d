//! An `or` whose sides share the code that follows it.
//!
//! A loop counts the sides. The queries and tests of all of them are nested in it, each guarded by
//! its side: one of another side is passed through once, and leaves its variables `false`.

use std::collections::{BTreeMap, BTreeSet};

use crate::bdi::ast::{self, ExprKind};
use crate::bdi::lower::Lowerer;
use crate::bdi::lower::actions::Template;
use crate::ir::*;

/// Statements in order, of which a loop or a test holds all that come after it.
pub type Layers = Vec<Stmt>;

pub fn nested(layers: Layers, innermost: Vec<Stmt>) -> Vec<Stmt> {
    layers.into_iter().rfold(innermost, |mut inner, mut layer| {
        match layer.parts_mut().1.into_iter().next() {
            Some(body) => std::mem::swap(body, &mut inner),
            None => return std::iter::once(layer).chain(inner).collect(),
        }
        vec![layer]
    })
}

pub fn sides_of(condition: &ast::Expr) -> Vec<&ast::Expr> {
    match &condition.kind {
        ExprKind::Or(left, right) => [sides_of(left), sides_of(right)].concat(),
        _ => vec![condition],
    }
}

impl Lowerer<'_> {
    /// The variables that every solution of a condition binds.
    fn always_bound(&self, condition: &ast::Expr) -> BTreeSet<String> {
        match &condition.kind {
            ExprKind::And(left, right) => &self.always_bound(left) | &self.always_bound(right),
            ExprKind::Or(left, right) => &self.always_bound(left) & &self.always_bound(right),
            _ => self.free_in(condition),
        }
    }

    /// Whether the same code serves for `rest` whichever way the condition has held. It doesn't if
    /// that decides whether a variable is bound.
    pub(super) fn may_share(&self, condition: &ast::Expr, rest: &[&ast::Expr]) -> bool {
        match &condition.kind {
            ExprKind::And(left, right) => {
                self.may_share(left, &[&[&**right], rest].concat()) && self.may_share(right, rest)
            }
            ExprKind::Or(..) => {
                let doubtful = &self.free_in(condition) - &self.always_bound(condition);
                let mut is_named = false;
                for later in rest {
                    later.walk(&mut |part| {
                        is_named |= part.as_name().is_some_and(|name| doubtful.contains(name))
                    });
                }
                !is_named && sides_of(condition).iter().all(|side| self.may_share(side, &[]))
            }
            _ => true,
        }
    }

    /// Solves an `or`, where any `guard` holds.
    pub(super) fn either(&mut self, condition: &ast::Expr, guard: Option<&Expr>, out: &mut Layers) {
        let (sides, side) = (sides_of(condition), self.scope.temporary("side"));
        let count = Expr::int(sides.len() as i64);
        let count = guard.map_or(count.clone(), |guard| choice(guard, count, Expr::int(1)));
        let cursor = Expr::Apply(Op::Range, vec![Expr::int(0), count, Expr::int(1)]);
        out.push(self.stmt(StmtKind::For { item: side, cursor, body: Vec::new(), stepped: false }));

        let (before, free) = (self.scope.names.clone(), self.free_in(condition));
        let alternatives = &self.scope.alternatives | &free;
        let mut values = BTreeMap::new();
        for (number, condition) in (0..).zip(sides) {
            let operands = vec![Expr::Local(side), Expr::int(number)];
            let is_own = Expr::Apply(Op::Compare(Comparison::Equal), operands);
            let guard = guard.map_or(is_own.clone(), |outer| {
                Expr::And(outer.clone().into(), is_own.clone().into())
            });
            (self.scope.names, self.scope.alternatives) =
                (before.only_bound(), alternatives.clone());
            self.guarded(condition, &guard, out);
            for name in &self.scope.names.bound - &before.bound {
                let own = Expr::Local(self.scope.bind(&name));
                let earlier = values.remove(&name);
                values
                    .insert(name, earlier.map_or(own.clone(), |other| choice(&is_own, own, other)));
            }
        }
        (self.scope.names, self.scope.alternatives) = (before, alternatives);
        for (name, value) in values {
            let local = self.scope.bind(&name);
            out.push(self.stmt(StmtKind::Assign(Target::Local(local), value)));
        }
    }

    fn guarded(&mut self, condition: &ast::Expr, guard: &Expr, out: &mut Layers) {
        match &condition.kind {
            _ if !self.binds(condition) => {
                let test = Expr::Or(guard.clone().negation().into(), self.test(condition).into());
                out.push(self.stmt(StmtKind::If(test, Vec::new(), Vec::new())));
            }
            ExprKind::And(left, right) => {
                self.guarded(left, guard, out);
                self.guarded(right, guard, out);
            }
            ExprKind::Or(..) => self.either(condition, Some(guard), out),
            _ if let Some(mut query) = self.query(condition) => {
                let Template { holes, .. } = &mut query;
                // Their statements would be lifted out of the search, and so past its guard.
                if holes.iter().any(|hole| hole.any(|part| matches!(part, Expr::Block(..)))) {
                    holes
                        .iter_mut()
                        .for_each(|hole| *hole = choice(guard, hole.clone(), Expr::NONE));
                }
                holes.push(guard.clone());
                out.push(self.each(Source::Side, query));
            }
            _ => {}
        }
    }
}

fn choice(test: &Expr, then: Expr, otherwise: Expr) -> Expr {
    Expr::Choose(Box::new([test.clone(), then, otherwise]))
}
