//! Expressions other than calls.

use super::Lowerer;
use crate::bdi::ast::{self, Comprehension, ComprehensionClause, ExprKind, Unary};
use crate::ir::*;
use crate::text::is_word_char;
use crate::{Diagnostic, Span, builtins};

/// Whether the value is a global or a part of one, which no agent may keep.
pub fn is_shared(expr: &Expr) -> bool {
    match expr {
        Expr::Apply(Op::Global(_), _) => true,
        Expr::Apply(Op::Index | Op::Slice, operands) => is_shared(&operands[0]),
        Expr::Apply(Op::Builtin(id), operands) => {
            id.get().is_method() && id.get().returns == Type::Value && is_shared(&operands[0])
        }
        _ => false,
    }
}

/// A value that shares no list or dict with the original.
pub fn copied(expr: Expr) -> Expr {
    match expr {
        Expr::Constant(_) | Expr::Apply(Op::Copy, _) => expr,
        _ => Expr::Apply(Op::Copy, vec![expr]),
    }
}

pub fn builtin(module: &str, name: &str, operands: Vec<Expr>) -> Expr {
    let Some(id) = builtins::find(module, name) else {
        unreachable!("{module}::{name} is in the list of built-ins")
    };
    Expr::Apply(Op::Builtin(id), operands)
}

pub fn after(statements: Vec<Stmt>, value: Expr) -> Expr {
    if statements.is_empty() { value } else { Expr::Block(statements, Box::new(value)) }
}

impl Lowerer<'_> {
    pub fn expr(&mut self, expr: &ast::Expr) -> Expr {
        let value = self.place(expr);
        if is_shared(&value) { copied(value) } else { value }
    }

    pub fn exprs(&mut self, exprs: &[ast::Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    pub fn optional(&mut self, expr: Option<&ast::Expr>) -> Expr {
        expr.map_or(Expr::NONE, |expr| self.expr(expr))
    }

    /// As `expr`, for a use that only looks at the value or changes it in place.
    pub fn place(&mut self, expr: &ast::Expr) -> Expr {
        match &expr.kind {
            ExprKind::Constant(constant) => self.constant(constant),
            ExprKind::Name(name) => self.name(name, expr),
            ExprKind::DigitAtom(word) => {
                let error = Diagnostic::error(expr.span, format!("`{word}` is not a number"));
                self.report(error.with_help(format!("if you mean the text, quote it: `'{word}'`")))
            }
            ExprKind::Concat(parts) => Expr::Apply(Op::Concat, self.exprs(parts)),
            ExprKind::Formatted { value, repr, spec } => {
                let value = self.expr(value);
                let value = if *repr { builtin("functions", "repr", vec![value]) } else { value };
                match spec {
                    Some(spec) => {
                        builtin("functions", "format", vec![value, self.format_spec(spec)])
                    }
                    None => value,
                }
            }
            ExprKind::List(items) => Expr::Apply(Op::List, self.exprs(items)),
            ExprKind::Tuple(items) => Expr::Apply(Op::Tuple, self.exprs(items)),
            ExprKind::Dict(pairs) => Expr::Apply(
                Op::Dict,
                pairs
                    .iter()
                    .flat_map(|(key, value)| [key, value])
                    .map(|part| self.expr(part))
                    .collect(),
            ),
            ExprKind::Comprehension(comprehension) => self.collected(comprehension),
            ExprKind::Unary(Unary::Not, operand) => self.place(operand).negation(),
            ExprKind::Unary(Unary::Negate, operand) => {
                Expr::Apply(Op::Negate, vec![self.place(operand)])
            }
            ExprKind::Unary(Unary::Plus, operand) => {
                Expr::Apply(Op::Plus, vec![self.place(operand)])
            }
            ExprKind::Unary(Unary::Invert, operand) => {
                Expr::Apply(Op::Invert, vec![self.place(operand)])
            }
            ExprKind::Binary(op, left, right) => {
                Expr::Apply(Op::Arithmetic(*op), vec![self.expr(left), self.expr(right)])
            }
            ExprKind::Compare(first, links) => {
                let first = self.place(first);
                self.comparisons(first, links)
            }
            ExprKind::And(left, right) => {
                Expr::And(Box::new(self.expr(left)), Box::new(self.expr(right)))
            }
            ExprKind::Or(left, right) => {
                Expr::Or(Box::new(self.expr(left)), Box::new(self.expr(right)))
            }
            ExprKind::Choose(parts) => Expr::Choose(Box::new([
                self.place(&parts[0]),
                self.expr(&parts[1]),
                self.expr(&parts[2]),
            ])),
            ExprKind::Lambda(parameters, body) => self.lambda(parameters, body, expr.span),
            ExprKind::Call(callee, arguments) => self.call(callee, arguments, expr),
            ExprKind::Attribute(outer, name) => self.attribute(outer, name, expr),
            ExprKind::Index(container, index) => {
                Expr::Apply(Op::Index, vec![self.place(container), self.expr(index)])
            }
            ExprKind::Slice(container, bounds) => {
                Expr::Apply(Op::Slice, self.slice_operands(container, bounds))
            }
        }
    }

    pub fn slice_operands(
        &mut self,
        container: &ast::Expr,
        bounds: &[Option<ast::Expr>; 3],
    ) -> Vec<Expr> {
        let mut operands = vec![self.place(container)];
        operands.extend(bounds.iter().map(|bound| self.optional(bound.as_ref())));
        operands
    }

    fn format_spec(&mut self, spec: &ast::Expr) -> Expr {
        match &spec.kind {
            ExprKind::Concat(parts) if parts.len() == 1 && parts[0].as_string().is_some() => {
                self.expr(&parts[0])
            }
            _ => self.expr(spec),
        }
    }

    /// Gives a value that can be read twice, adding to `setup` the statement that computes it.
    pub fn reusable(&mut self, value: Expr, name: &str, setup: &mut Vec<Stmt>) -> Expr {
        match value {
            Expr::Constant(_) | Expr::Local(_) => value,
            _ => self.temporary(value, name, setup),
        }
    }

    /// Copies a value into a new local, so that later assignments leave it alone.
    pub fn temporary(&mut self, value: Expr, name: &str, setup: &mut Vec<Stmt>) -> Expr {
        let local = self.scope.temporary(name);
        setup.push(self.stmt(StmtKind::Assign(Target::Local(local), value)));
        Expr::Local(local)
    }

    fn comparisons(&mut self, left: Expr, links: &[(Comparison, bool, ast::Expr)]) -> Expr {
        let [(comparison, negated, right), rest @ ..] = links else { return left };
        let compare = |left, right| {
            let test = Expr::Apply(Op::Compare(*comparison), vec![left, right]);
            if *negated { test.negation() } else { test }
        };
        let right = self.place(right);
        if rest.is_empty() {
            return compare(left, right);
        }
        let mut setup = Vec::new();
        let middle = self.reusable(right, "middle", &mut setup);
        let first = compare(left, after(setup, middle.clone()));
        Expr::And(Box::new(first), Box::new(self.comparisons(middle, rest)))
    }

    fn collected(&mut self, comprehension: &Comprehension) -> Expr {
        let mut setup = Vec::new();
        let empty =
            Expr::Apply(if comprehension.key.is_some() { Op::Dict } else { Op::List }, Vec::new());
        let result = self.temporary(empty, "collected", &mut setup);
        setup.extend(self.comprehension(comprehension, None, |this| {
            let store = match &comprehension.key {
                Some(key) => Expr::Apply(
                    Op::SetIndex,
                    vec![result.clone(), this.expr(key), this.expr(&comprehension.item)],
                ),
                None => builtin(
                    "methods",
                    "append",
                    vec![result.clone(), this.expr(&comprehension.item)],
                ),
            };
            vec![this.stmt(StmtKind::Assign(Target::Discard, store))]
        }));
        after(setup, result)
    }

    /// `any(...)` or `all(...)` of a generator, which stops at the first item that decides.
    pub fn quantified(&mut self, comprehension: &Comprehension, all: bool) -> Expr {
        let decided = self.scope.temporary("decided");
        let set = |this: &Self, value| {
            this.stmt(StmtKind::Assign(Target::Local(decided), Expr::bool(value)))
        };
        let mut setup = vec![set(self, false)];
        setup.extend(self.comprehension(comprehension, Some(decided), |this| {
            let item = this.place(&comprehension.item);
            let stop = vec![set(this, true), this.stmt(StmtKind::Break)];
            vec![this.stmt(StmtKind::If(
                if all { item.negation() } else { item },
                stop,
                Vec::new(),
            ))]
        }));
        after(setup, if all { Expr::Local(decided).negation() } else { Expr::Local(decided) })
    }

    /// The loops of a comprehension. Its variables are its own, and `stop` ends all the loops.
    fn comprehension(
        &mut self,
        comprehension: &Comprehension,
        stop: Option<Local>,
        innermost: impl FnOnce(&mut Self) -> Vec<Stmt>,
    ) -> Vec<Stmt> {
        let outer = self.scope.names.clone();
        let mut own = Vec::new();
        let mut layers = Vec::new();
        for clause in &comprehension.clauses {
            layers.push(match clause {
                ComprehensionClause::If(test) => {
                    StmtKind::If(self.place(test), Vec::new(), Vec::new())
                }
                ComprehensionClause::For(target, items) => {
                    let cursor = self.cursor(items);
                    for name in target.bound_names() {
                        self.scope.bind_fresh(name);
                        own.push(name);
                    }
                    let (item, body) = self.loop_target(target);
                    StmtKind::For { item, cursor, body, stepped: false }
                }
            });
        }
        let mut code = innermost(self);
        let mut holds_loop = false;
        for mut layer in layers.into_iter().rev() {
            match &mut layer {
                StmtKind::For { body, .. } => {
                    body.append(&mut code);
                    if let Some(stop) = stop.filter(|_| holds_loop) {
                        body.push(self.stmt(StmtKind::If(
                            Expr::Local(stop),
                            vec![self.stmt(StmtKind::Break)],
                            Vec::new(),
                        )));
                    }
                    holds_loop = true;
                }
                StmtKind::If(_, body, _) => body.append(&mut code),
                _ => {}
            }
            code.push(self.stmt(layer));
        }
        own.into_iter().for_each(|name| self.scope.restore(name, &outer));
        code
    }

    /// A lambda becomes a function whose first parameters are the locals that it mentions.
    pub fn lambda(&mut self, parameters: &[ast::Name], body: &ast::Expr, span: Span) -> Expr {
        let mut mentioned = std::collections::BTreeSet::new();
        body.walk(&mut |part| {
            mentioned.extend(part.as_name());
            if let Some((name, _, arguments)) = part.as_call()
                && Action::named(name).is_some()
            {
                let quoted = arguments.positional.iter().filter_map(ast::Expr::as_string);
                mentioned.extend(quoted.flat_map(|text| text.split(|c| !is_word_char(c))));
            }
        });
        mentioned.retain(|name| parameters.iter().all(|parameter| parameter.text != *name));
        let captured: Vec<_> = mentioned
            .into_iter()
            .filter_map(|name| Some((name, self.scope.bound(name)?)))
            .collect();
        let names = captured
            .iter()
            .map(|(name, _)| (*name).to_owned())
            .chain(parameters.iter().map(|name| name.text.clone()));
        let signature = Signature {
            name: "lambda".into(),
            parameters: names.collect(),
            ..Signature::default()
        };
        let lenient = self.scope.lenient;
        let function = self.function_from(signature, span, &[], |this| {
            this.scope.lenient = lenient;
            let value = this.expr(body);
            vec![this.stmt(StmtKind::Return(value))]
        });
        self.lambdas.push(function);
        let id = FunctionId(self.first_lambda + self.lambdas.len() - 1);
        Expr::Apply(
            Op::Closure(id),
            captured.into_iter().map(|(_, local)| Expr::Local(local)).collect(),
        )
    }
}
