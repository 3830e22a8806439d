//! Lifts blocks and waiting operations out of expressions, keeping the order of evaluation.
//!
//! What is lifted becomes a statement before the one that held it, and its value a new local. The operands
//! to its left are stored first, so that they still run first, and an `and`, an `or` or a conditional that
//! guards it becomes an `If`. Afterwards no expression holds a statement, and a body that can pause waits
//! only in an `Await`, which is what `states` cuts at.

use super::effects::Waits;
use super::*;

/// Where `pauses` is false, an operation that might wait is wrapped in [`Op::Now`] instead.
pub(super) fn block(
    statements: Vec<Stmt>,
    body: &mut Body,
    waits: &Waits,
    pauses: bool,
) -> Vec<Stmt> {
    Hoister { body, waits, pauses, line: 0, out: Vec::new() }.block(statements)
}

struct Hoister<'a> {
    body: &'a mut Body,
    waits: &'a Waits,
    pauses: bool,
    line: u32,
    out: Vec<Stmt>,
}

impl Hoister<'_> {
    fn block(&mut self, statements: Vec<Stmt>) -> Vec<Stmt> {
        self.nested(|this| this.statements(statements))
    }

    fn nested(&mut self, fill: impl FnOnce(&mut Self)) -> Vec<Stmt> {
        let (outer, line) = (std::mem::take(&mut self.out), self.line);
        fill(self);
        self.line = line;
        std::mem::replace(&mut self.out, outer)
    }

    fn statements(&mut self, statements: Vec<Stmt>) {
        for statement in statements {
            // Unreachable code would only earn the generated Rust a warning.
            if diverges(&self.out) {
                break;
            }
            self.line = statement.line;
            self.statement(statement.kind);
        }
    }

    fn push(&mut self, kind: StmtKind) {
        self.out.push(Stmt::new(self.line, kind));
    }

    fn statement(&mut self, kind: StmtKind) {
        use StmtKind::*;
        let kind = match kind {
            Assign(target, value) => return self.assign(target, value),
            If(test, then, otherwise) => {
                If(self.expr(test), self.block(then), self.block(otherwise))
            }
            While { test, body, stepped } if self.must_lift(&test) => {
                let body = self.nested(|this| {
                    let test = this.expr(test);
                    this.push(If(test.negation(), vec![Stmt::new(this.line, Break)], Vec::new()));
                    this.statements(body);
                });
                While { test: Expr::bool(true), body, stepped }
            }
            While { test, body, stepped } => {
                While { test: self.expr(test), body: self.block(body), stepped }
            }
            For { item, cursor, body, stepped } => {
                For { item, cursor: self.expr(cursor), body: self.block(body), stepped }
            }
            Return(value) => Return(self.expr(value)),
            Fail(message) => Fail(self.expr(message)),
            Each { source, query, holes, binds, body } => {
                Each { source, query, holes: self.operands(holes), binds, body: self.block(body) }
            }
            Exists(found, body) => Exists(found, self.block(body)),
            other => other,
        };
        self.push(kind);
    }

    fn assign(&mut self, target: Target, value: Expr) {
        match value {
            Expr::Apply(op, operands) if self.pauses && self.waits.may_wait(&op) => {
                let operands = self.operands(operands);
                self.push(StmtKind::Await(target, Expr::Apply(op, operands)));
            }
            value => match (target, self.expr(value)) {
                (Target::Discard, Expr::Constant(_) | Expr::Local(_)) => {}
                (target, value) => self.push(StmtKind::Assign(target, value)),
            },
        }
    }

    fn must_lift(&self, expr: &Expr) -> bool {
        expr.any(|inner| match inner {
            Expr::Block(..) => true,
            Expr::Apply(op, _) => self.pauses && self.waits.may_wait(op),
            _ => false,
        })
    }

    fn stored(&mut self, name: &str, value: Expr) -> Local {
        let local = self.body.add_local(name);
        self.assign(Target::Local(local), value);
        local
    }

    fn assignment(&mut self, local: Local, value: Expr) -> Vec<Stmt> {
        self.nested(|this| this.assign(Target::Local(local), value))
    }

    fn expr(&mut self, expr: Expr) -> Expr {
        match expr {
            Expr::Block(statements, value) => {
                let line = self.line;
                self.statements(statements);
                self.line = line;
                self.expr(*value)
            }
            Expr::Apply(ref op, _) if self.pauses && self.waits.may_wait(op) => {
                Expr::Local(self.stored("answer", expr))
            }
            Expr::Apply(op, operands) => {
                let might_wait = self.waits.may_wait(&op);
                let applied = Expr::Apply(op, self.operands(operands));
                if might_wait { Expr::Apply(Op::Now, vec![applied]) } else { applied }
            }
            Expr::And(left, right) if self.must_lift(&right) => {
                self.short_circuit(*left, *right, true)
            }
            Expr::Or(left, right) if self.must_lift(&right) => {
                self.short_circuit(*left, *right, false)
            }
            Expr::And(left, right) => {
                Expr::And(Box::new(self.expr(*left)), Box::new(self.expr(*right)))
            }
            Expr::Or(left, right) => {
                Expr::Or(Box::new(self.expr(*left)), Box::new(self.expr(*right)))
            }
            Expr::Choose(parts) if parts[1..].iter().any(|branch| self.must_lift(branch)) => {
                let [test, then, otherwise] = *parts;
                let (test, chosen) = (self.expr(test), self.body.add_local("chosen"));
                let kind = StmtKind::If(
                    test,
                    self.assignment(chosen, then),
                    self.assignment(chosen, otherwise),
                );
                self.push(kind);
                Expr::Local(chosen)
            }
            Expr::Choose(parts) => Expr::Choose(Box::new(parts.map(|part| self.expr(part)))),
            Expr::Constant(_) | Expr::Unassigned | Expr::Local(_) => expr,
        }
    }

    fn short_circuit(&mut self, left: Expr, right: Expr, goes_on_when: bool) -> Expr {
        let outcome = self.stored("outcome", left);
        let test =
            if goes_on_when { Expr::Local(outcome) } else { Expr::Local(outcome).negation() };
        let rest = self.assignment(outcome, right);
        self.push(StmtKind::If(test, rest, Vec::new()));
        Expr::Local(outcome)
    }

    fn operands(&mut self, operands: Vec<Expr>) -> Vec<Expr> {
        let last_lifted = operands.iter().rposition(|operand| self.must_lift(operand)).unwrap_or(0);
        let mut reassigned = Vec::new();
        for operand in operands.iter().take(last_lifted + 1).skip(1) {
            operand.walk(&mut |inner| {
                if let Expr::Block(statements, _) = inner {
                    statements.iter().for_each(|s| s.walk(&mut |s| reassigned.extend(s.assigns())));
                }
            });
        }
        let lowered =
            operands.into_iter().enumerate().map(|(position, operand)| match self.expr(operand) {
                value @ Expr::Constant(_) => value,
                Expr::Local(local) if !reassigned.contains(&local) => Expr::Local(local),
                value if position < last_lifted => Expr::Local(self.stored("operand", value)),
                value => value,
            });
        lowered.collect()
    }
}
