//! Contexts, conditions and the bodies of rules, as loops inside one another.

use super::terms::destructured;
use super::{Lowerer, apply};
use crate::ir::{Expr, Form, Logic, Op, Stmt, StmtKind};
use crate::limits::CONTEXT_QUERIES;
use crate::logic::Term;

/// Gives the code that runs for each solution.
pub type Then<'t> = &'t mut dyn FnMut(&mut Lowerer) -> Vec<Stmt>;

/// The ways through a formula that each get a copy of the code that follows it.
const COPIES: usize = 12;

/// The ways through a formula, and the goals on the longest.
fn size(formula: &Term) -> (usize, usize) {
    match formula.parts() {
        Some((Form::Operator, name @ ("&" | "|"), [left, right])) => {
            let (left, right) = (size(left), size(right));
            if name == "&" {
                (left.0.saturating_mul(right.0), left.1 + right.1)
            } else {
                (left.0.saturating_add(right.0), left.1.max(right.1))
            }
        }
        _ => (1, 1),
    }
}

/// Whether the code can leave a variable bound. A search undoes its own work, unless it is accepted.
fn binds(code: &[Stmt], with_searches: bool) -> bool {
    code.iter().any(|statement| {
        let (expressions, blocks) = statement.parts();
        let binding =
            |expr: &Expr| matches!(expr, Expr::Apply(Op::Logic(logic), _) if logic.may_bind());
        expressions.iter().any(|expr| expr.any(binding))
            || match statement.kind {
                StmtKind::Solve { .. } => with_searches,
                StmtKind::Exists(..) => blocks.iter().any(|block| binds(block, true)),
                _ => blocks.iter().any(|block| binds(block, with_searches)),
            }
    })
}

/// The test that a block amounts to, if it is only tests.
fn as_test(block: &[Stmt]) -> Option<Expr> {
    let mut options = block.iter().map(|statement| match &statement.kind {
        StmtKind::Accept => Some(Expr::bool(true)),
        StmtKind::If(test, then, otherwise) if otherwise.is_empty() => as_test(then).map(|rest| {
            if rest.is_true() { test.clone() } else { Expr::And(test.clone().into(), rest.into()) }
        }),
        _ => None,
    });
    let first = options.next().unwrap_or(Some(Expr::bool(false)))?;
    options.try_fold(first, |before, option| Some(Expr::Or(before.into(), option?.into())))
}

impl Lowerer<'_> {
    /// Runs the code that `then` gives for each solution, until that code accepts one.
    pub fn search(&mut self, formula: &Term, then: Then) -> Vec<Stmt> {
        let (ways, length) = size(formula);
        self.apart(|this| {
            if ways > COPIES || length > CONTEXT_QUERIES {
                this.by_term(formula, then)
            } else {
                this.goal(formula, then)
            }
        })
    }

    /// Whether the formula has a solution. Its variables are held afterwards, with the values of
    /// the first. `undoes` asks that a failure leaves nothing bound.
    pub fn condition(&mut self, formula: &Term, undoes: bool, out: &mut Vec<Stmt>) -> Expr {
        let (has_ways, mut held) = (size(formula).0 > 1, None);
        let code = self.search(formula, &mut |this| {
            let mut code = Vec::new();
            if has_ways {
                this.hold(formula.variables(), &mut code);
            }
            held = Some(this.held.clone());
            code.push(this.statement(StmtKind::Accept));
            code
        });
        let mark = (undoes && binds(&code, false))
            .then(|| self.keep("mark", apply(Logic::Mark, Vec::new()), out));
        let gained: Vec<_> = held.unwrap_or_default().difference(&self.held).cloned().collect();
        let found = self.exists(code, &gained, out);
        self.held.extend(gained);
        let Some(mark) = mark else { return found };
        let found = self.keep("holds", found, out);
        out.push(self.when(found.clone().negation(), vec![self.effect(Logic::Undo, vec![mark])]));
        found
    }

    /// Whether the code reaches an `Accept`. `gained` names the variables that are read after it.
    fn exists(&mut self, mut code: Vec<Stmt>, gained: &[String], out: &mut Vec<Stmt>) -> Expr {
        let certain = code
            .iter()
            .take_while(|statement| matches!(statement.kind, StmtKind::Assign(..)))
            .count();
        let assigned: Vec<_> = code[..certain].iter().flat_map(Stmt::assigns).collect();
        out.extend(code.drain(..certain));
        for name in gained {
            let local = self.local(name);
            if !assigned.contains(&local) {
                out.push(self.assign(local, Expr::Unassigned));
            }
        }
        as_test(&code).unwrap_or_else(|| {
            let found = self.body.add_local("found");
            out.push(self.statement(StmtKind::Exists(found, code)));
            Expr::Local(found)
        })
    }

    fn goal(&mut self, goal: &Term, then: Then) -> Vec<Stmt> {
        if let Some(code) = self.policy.goal(self, goal, then) {
            return code;
        }
        let mut code = Vec::new();
        let test = match goal.parts() {
            Some((Form::Structure, "true", [])) => return then(self),
            Some((Form::Structure, "false", [])) => Expr::bool(false),
            Some((Form::Operator, "&", [first, second])) => {
                return self.goal(first, &mut |this| this.goal(second, then));
            }
            Some((Form::Operator, "|", [first, second])) => {
                let first = self.apart(|this| this.goal(first, then));
                if crate::ir::diverges(&first) {
                    return first;
                }
                self.undoing(first, false, &mut code);
                code.extend(self.apart(|this| this.goal(second, then)));
                return code;
            }
            Some((Form::Operator, "not", [inner])) => {
                let inner = self.search(inner, &mut |this| vec![this.statement(StmtKind::Accept)]);
                let mut test = Vec::new();
                let mark = binds(&inner, true)
                    .then(|| self.keep("mark", apply(Logic::Mark, Vec::new()), &mut code));
                let mut found = self.exists(inner, &[], &mut test);
                if let Some(mark) = mark {
                    found = self.keep("holds", found, &mut test);
                    test.push(self.effect(Logic::Undo, vec![mark]));
                }
                code.extend(test);
                found.negation()
            }
            Some((Form::Operator, "=", [left, right])) => {
                return self.unification(left, right, then);
            }
            _ => return self.by_term(goal, then),
        };
        let then = then(self);
        code.push(self.when(test, then));
        code
    }

    /// Leaves the search to the runtime, which takes the formula as a term.
    pub fn by_term(&mut self, formula: &Term, then: Then) -> Vec<Stmt> {
        let mut code = Vec::new();
        let formula = self.quoted(formula, &mut code);
        self.solve(apply(self.policy.solver(), vec![formula]), &[], code, then)
    }

    pub fn solve(
        &mut self,
        search: Expr,
        open: &[(usize, String)],
        mut code: Vec<Stmt>,
        then: Then,
    ) -> Vec<Stmt> {
        let binds = open
            .iter()
            .filter_map(|(position, name)| Some((*position, self.introduce(name)?)))
            .collect();
        let body = then(self);
        code.push(self.statement(StmtKind::Solve { search, binds, body }));
        code
    }

    fn unification(&mut self, left: &Term, right: &Term, then: Then) -> Vec<Stmt> {
        // Only an annotation tells the two sides apart.
        let is_pattern = |term: &Term| {
            self.unheld(term).is_some()
                || destructured(term).is_some()
                    && right
                        .subterms()
                        .chain(left.subterms())
                        .all(|part| part.form() != Some(Form::Annotated))
        };
        let (pattern, subject) = if self.unheld(left).is_none()
            && (self.unheld(right).is_some() || left.as_variable().is_some() && is_pattern(right))
        {
            (right, left)
        } else {
            (left, right)
        };
        let mut code = Vec::new();
        let value = if self.unheld(pattern).is_some() {
            self.value(subject, &mut code)
        } else {
            self.term(subject, &mut code)
        };
        code.extend(self.matches(&[(pattern, value)], then));
        code
    }

    /// Adds code, and then undoes what it has bound.
    pub fn undoing(&mut self, code: Vec<Stmt>, with_searches: bool, out: &mut Vec<Stmt>) {
        let mark = binds(&code, with_searches)
            .then(|| self.keep("mark", apply(Logic::Mark, Vec::new()), out));
        out.extend(code);
        out.extend(mark.map(|mark| self.effect(Logic::Undo, vec![mark])));
    }
}
