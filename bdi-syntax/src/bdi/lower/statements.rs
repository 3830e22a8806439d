//! Statements and assignment targets.

use super::Lowerer;
use super::expressions::{copied, is_shared};
use crate::Diagnostic;
use crate::bdi::ast::{self, ExprKind};
use crate::ir::*;

/// Whether evaluating it earlier or later could show.
fn has_effects(expr: &Expr) -> bool {
    expr.any(|part| {
        let Expr::Apply(op, _) = part else { return matches!(part, Expr::Block(..)) };
        match op {
            Op::Builtin(id) => !id.is("functions", "len"),
            Op::Call(_)
            | Op::CallValue
            | Op::CallRemote(_)
            | Op::CallMember(..)
            | Op::Act(_)
            | Op::AddPlan { .. }
            | Op::Sleep => true,
            _ => false,
        }
    })
}

impl Lowerer<'_> {
    pub fn block(&mut self, block: &[ast::Stmt]) -> Vec<Stmt> {
        let outer_line = self.scope.line;
        let mut out = Vec::new();
        for statement in block {
            self.scope.line = self.line(statement.span);
            if self.scope.stepped {
                out.push(self.stmt(StmtKind::Step));
            }
            if let Some(kind) = self.statement(statement, &mut out) {
                out.push(self.stmt(kind));
            }
        }
        self.scope.line = outer_line;
        out
    }

    /// Returns the last of the statements that one stands for, and adds any others to `out`.
    fn statement(&mut self, statement: &ast::Stmt, out: &mut Vec<Stmt>) -> Option<StmtKind> {
        use ast::StmtKind as Syntax;
        let stepped = self.scope.stepped;
        Some(match &statement.kind {
            Syntax::Expr(expr) => {
                self.check_has_effect(expr);
                StmtKind::Assign(Target::Discard, self.place(expr))
            }
            Syntax::Change(change, literal) => {
                StmtKind::Assign(Target::Discard, self.change_statement(*change, literal))
            }
            Syntax::Assign(targets, value) => {
                self.assignment(targets, value, out);
                return None;
            }
            Syntax::Augment(target, op, value) => {
                self.augment(target, *op, value, out);
                return None;
            }
            Syntax::If(test, then, otherwise) => {
                StmtKind::If(self.place(test), self.block(then), self.block(otherwise))
            }
            Syntax::While(test, body) => {
                self.scope.loops += 1;
                let kind =
                    StmtKind::While { test: self.place(test), body: self.block(body), stepped };
                self.leave_loop();
                kind
            }
            Syntax::For(target, items, block) => {
                let cursor = self.cursor(items);
                self.scope.loops += 1;
                let (item, mut body) = self.loop_target(target);
                body.extend(self.block(block));
                self.leave_loop();
                StmtKind::For { item, cursor, body, stepped }
            }
            Syntax::Return(Some(value)) if stepped => {
                self.report(Diagnostic::warning(
                    value.span,
                    "a plan returns no value, so this one is dropped",
                ));
                let value = self.place(value);
                out.push(self.stmt(StmtKind::Assign(Target::Discard, value)));
                StmtKind::Return(Expr::NONE)
            }
            Syntax::Return(value) => StmtKind::Return(self.optional(value.as_ref())),
            Syntax::Assert(test, message) => {
                let failed = self.place(test).negation();
                let message = self.optional(message.as_ref());
                StmtKind::If(failed, vec![self.stmt(StmtKind::Fail(message))], Vec::new())
            }
            Syntax::Delete(target) => StmtKind::Assign(Target::Discard, self.deletion(target)),
            Syntax::Break | Syntax::Continue if self.scope.loops == 0 => {
                self.error(statement.span, "this statement belongs inside a `while` or a `for`");
                return None;
            }
            Syntax::Break => StmtKind::Break,
            Syntax::Continue => StmtKind::Continue,
            Syntax::Pass => return None,
            Syntax::Broken => {
                self.scope.lenient = true;
                return None;
            }
        })
    }

    fn check_has_effect(&mut self, expr: &ast::Expr) {
        let help = match &expr.kind {
            ExprKind::Name(name) if self.is_function(name) && !self.is_variable(name) => {
                format!("to call it, write `{name}()`")
            }
            ExprKind::Compare(_, links) if links[0].0 == Comparison::Equal => {
                "to assign, write `=`".to_owned()
            }
            _ => return,
        };
        self.report(Diagnostic::warning(expr.span, "this statement does nothing").with_help(help));
    }

    /// What a `for` runs over. A range is counted, not built.
    pub fn cursor(&mut self, items: &ast::Expr) -> Expr {
        match self.expr(items) {
            Expr::Apply(Op::Builtin(id), mut bounds)
                if id.is("functions", "range") && (1..=3).contains(&bounds.len()) =>
            {
                if bounds.len() == 1 {
                    bounds.insert(0, Expr::int(0));
                }
                bounds.resize(3, Expr::int(1));
                Expr::Apply(Op::Range, bounds)
            }
            items => Expr::Apply(Op::Iterate, vec![items]),
        }
    }

    /// The local that a loop assigns, and the statements that pass it on to a larger target.
    pub fn loop_target(&mut self, target: &ast::Expr) -> (Local, Vec<Stmt>) {
        let mut out = Vec::new();
        let item = self.target_local(target).unwrap_or_else(|| {
            let item = self.scope.temporary("item");
            self.assign(target, Expr::Local(item), &mut out);
            item
        });
        (item, out)
    }

    fn target_local(&mut self, target: &ast::Expr) -> Option<Local> {
        let name =
            target.as_name().filter(|name| *name != "self" && self.global(name).is_none())?;
        Some(self.scope.bind(name))
    }

    fn assignment(&mut self, targets: &[ast::Expr], value: &ast::Expr, out: &mut Vec<Stmt>) {
        // `a, b = b, a` needs no tuple.
        if let ([ast::Expr { kind: ExprKind::Tuple(targets), .. }], ExprKind::Tuple(values)) =
            (targets, &value.kind)
        {
            if targets.len() != values.len() {
                self.error(
                    value.span,
                    format!(
                        "{} can't be unpacked into {}",
                        crate::counted(values.len(), "value"),
                        targets.len()
                    ),
                );
            }
            let values = self.exprs(values).into_iter().zip(targets);
            let named = |target: &ast::Expr| format!("new_{}", target.as_name().unwrap_or("item"));
            let saved: Vec<_> = values
                .map(|(value, target)| (self.temporary(value, &named(target), out), target))
                .collect();
            saved.into_iter().for_each(|(value, target)| self.assign(target, value, out));
            return;
        }
        let mut value = self.expr(value);
        if targets.len() > 1 {
            value = self.temporary(value, "value", out);
        }
        for target in targets {
            self.assign(target, value.clone(), out);
        }
    }

    fn assign(&mut self, target: &ast::Expr, value: Expr, out: &mut Vec<Stmt>) {
        let kind = match &target.kind {
            _ if let Some(local) = self.target_local(target) => {
                StmtKind::Assign(Target::Local(local), value)
            }
            ExprKind::Name(name) if let Some(global) = self.global(name) => {
                self.scope.initialised.insert(global);
                self.check_atomic(global, &value, target);
                StmtKind::Assign(Target::Discard, Expr::Apply(Op::SetGlobal(global), vec![value]))
            }
            ExprKind::Tuple(parts) | ExprKind::List(parts) => {
                let (locals, rest): (Vec<_>, Vec<_>) =
                    parts.iter().map(|part| self.loop_target(part)).unzip();
                out.push(self.stmt(StmtKind::Assign(Target::Unpack(locals), value)));
                return out.extend(rest.into_iter().flatten());
            }
            ExprKind::Index(container, index) => {
                let operands = vec![self.place(container), self.expr(index)];
                self.store(Op::SetIndex, operands, value, out)
            }
            ExprKind::Slice(container, bounds) => {
                let operands = self.slice_operands(container, bounds);
                self.store(Op::SetSlice, operands, value, out)
            }
            _ => {
                let error = Diagnostic::error(
                    target.span,
                    "only a variable or an element can be assigned to",
                );
                self.report(match target.kind {
                    ExprKind::Attribute(..) => error.with_help(
                        "agents have no fields: keep what lasts in a belief or a global",
                    ),
                    _ => error,
                });
                return;
            }
        };
        out.push(self.stmt(kind));
    }

    /// Python evaluates the value before the place, which matters only if either has effects.
    fn store(
        &mut self,
        op: Op,
        mut place: Vec<Expr>,
        mut value: Expr,
        out: &mut Vec<Stmt>,
    ) -> StmtKind {
        if is_shared(&place[0]) {
            value = copied(value);
        }
        let fixed = |part: &Expr| matches!(part, Expr::Constant(_) | Expr::Local(_));
        let rebinds = value.any(|part| matches!(part, Expr::Block(..)));
        let order_shows =
            rebinds || !place.iter().all(fixed) && place.iter().chain([&value]).any(has_effects);
        place.push(if order_shows { self.reusable(value, "value", out) } else { value });
        StmtKind::Assign(Target::Discard, Expr::Apply(op, place))
    }

    fn augment(
        &mut self,
        target: &ast::Expr,
        op: Arithmetic,
        value: &ast::Expr,
        out: &mut Vec<Stmt>,
    ) {
        let ExprKind::Index(container, index) = &target.kind else {
            let updated = Expr::Apply(Op::Augment(op), vec![self.expr(target), self.expr(value)]);
            return self.assign(target, updated, out);
        };
        let (container, index) = (self.place(container), self.expr(index));
        let shared = is_shared(&container);
        let place =
            [self.reusable(container, "container", out), self.reusable(index, "index", out)];
        let updated = Expr::Apply(
            Op::Augment(op),
            vec![Expr::Apply(Op::Index, place.to_vec()), self.expr(value)],
        );
        let operands =
            place.into_iter().chain([if shared { copied(updated) } else { updated }]).collect();
        out.push(self.stmt(StmtKind::Assign(Target::Discard, Expr::Apply(Op::SetIndex, operands))));
    }

    /// A wait ends the step, so an update of a global that spans one is not atomic.
    fn check_atomic(&mut self, global: usize, value: &Expr, target: &ast::Expr) {
        let (mut read, mut waits_after_read) = (false, false);
        value.walk(&mut |part| match part {
            Expr::Apply(Op::Global(other), _) => read |= *other == global,
            Expr::Apply(op, _) => {
                waits_after_read |=
                    read && Effect::of(op, |_| Effects::default()) == Some(Effect::Waits)
            }
            _ => {}
        });
        if waits_after_read {
            let warning = Diagnostic::warning(
                target.span,
                "this reads a global, waits, and then writes it, which loses updates made meanwhile",
            );
            self.report(warning.with_help("put the answer in a local first"));
        }
    }

    fn deletion(&mut self, target: &ast::Expr) -> Expr {
        match &target.kind {
            ExprKind::Index(container, index) => {
                Expr::Apply(Op::DeleteIndex, vec![self.place(container), self.expr(index)])
            }
            ExprKind::Slice(container, bounds) => {
                let mut operands = self.slice_operands(container, bounds);
                operands.push(Expr::Apply(Op::List, Vec::new()));
                Expr::Apply(Op::SetSlice, operands)
            }
            _ => self.error(target.span, "`del` takes an element or a slice, as in `del items[0]`"),
        }
    }
}
