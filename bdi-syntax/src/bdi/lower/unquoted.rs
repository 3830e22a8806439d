//! Reads an expression such as `done(n + 1)` as a literal with computed parts.

use super::Lowerer;
use crate::bdi::ast::{self, ExprKind, Unary};
use crate::ir::{Arithmetic, Constant, Expr};
use crate::prolog::{Term, TermKind};
use crate::text::is_capitalised;

/// The call or the name inside `~literal[annotations]`.
pub fn core(expr: &ast::Expr) -> &ast::Expr {
    match &expr.kind {
        ExprKind::Unary(Unary::Invert, inner) | ExprKind::Index(inner, _) => core(inner),
        _ => expr,
    }
}

impl Lowerer<'_> {
    /// Whether the argument of an operation is written as a literal, and doesn't compute one.
    pub fn is_unquoted_literal(&self, expr: &ast::Expr) -> bool {
        let core = core(expr);
        match (&core.kind, core.as_call()) {
            (ExprKind::Name(name), _) => !self.is_variable(name) && !is_capitalised(name),
            (ExprKind::DigitAtom(_), _) => true,
            // No built-in but `str` gives text, so `add_belief(max(3))` can only state a belief.
            (_, Some((name, None, arguments))) => {
                let chooses = matches!(name, "min" | "max" | "sorted" | "list")
                    && !std::ptr::eq(core, expr)
                    && !self.interface.is_belief(name, arguments.positional.len());
                name != "str"
                    && !chooses
                    && !self.home.functions.contains_key(name)
                    && !super::names::is_operation(name)
            }
            _ => false,
        }
    }

    /// `computed` collects the expressions that [`TermKind::Computed`] refers to.
    pub fn unquoted(&mut self, expr: &ast::Expr, computed: &mut Vec<Expr>) -> Term {
        let kind = match &expr.kind {
            ExprKind::Name(name) | ExprKind::DigitAtom(name) if !is_capitalised(name) => {
                TermKind::Quoted(name.clone())
            }
            ExprKind::Call(callee, arguments)
                if let Some(name) = callee.as_name().filter(|name| !is_capitalised(name)) =>
            {
                if let Some((keyword, _)) = arguments.keywords.first() {
                    self.error(keyword.span, "a literal has no keyword arguments");
                }
                match arguments.positional.as_slice() {
                    [] => TermKind::Quoted(name.to_owned()),
                    args => {
                        TermKind::Compound(name.to_owned(), self.unquoted_arguments(args, computed))
                    }
                }
            }
            ExprKind::Unary(Unary::Invert, inner) => {
                return strongly_negated(self.unquoted(inner, computed));
            }
            ExprKind::Index(inner, index) => {
                let literal = self.unquoted(inner, computed);
                let annotations = match &index.kind {
                    ExprKind::Tuple(items) => items.as_slice(),
                    _ => std::slice::from_ref(&**index),
                };
                let annotations = annotations.iter().map(|annotation| match annotation.kind {
                    ExprKind::Call(..) => self.unquoted(annotation, computed),
                    _ => self.unquoted_argument(annotation, computed),
                });
                return literal.annotated(Term {
                    kind: TermKind::List(annotations.collect(), None),
                    span: index.span,
                });
            }
            _ => {
                self.error(expr.span, "expected a literal, such as `ready` or `at(1, 2)`");
                TermKind::Quoted("invalid".into())
            }
        };
        Term { kind, span: expr.span }
    }

    fn unquoted_arguments(&mut self, args: &[ast::Expr], computed: &mut Vec<Expr>) -> Vec<Term> {
        args.iter().map(|arg| self.unquoted_argument(arg, computed)).collect()
    }

    fn unquoted_argument(&mut self, expr: &ast::Expr, computed: &mut Vec<Expr>) -> Term {
        let kind = match &expr.kind {
            ExprKind::Name(name) if self.is_variable(name) && (name != "_" && name != "self") => {
                None
            }
            ExprKind::Name(name) if name == "self" => Some(TermKind::Name(name.clone())),
            ExprKind::Name(name) if is_capitalised(name) => Some(TermKind::Variable(name.clone())),
            ExprKind::Name(text)
            | ExprKind::DigitAtom(text)
            | ExprKind::Constant(Constant::Text(text)) => Some(TermKind::Quoted(text.clone())),
            ExprKind::Constant(Constant::Number(number)) => Some(TermKind::Number(number.clone())),
            ExprKind::List(items) => Some(self.unquoted_list(items, computed)),
            ExprKind::Call(..) | ExprKind::Unary(Unary::Invert, _)
                if self.is_compound(core(expr)) =>
            {
                return self.unquoted(expr, computed);
            }
            _ => None,
        };
        let kind = kind.unwrap_or_else(|| {
            computed.push(self.place(expr));
            TermKind::Computed(computed.len() - 1)
        });
        Term { kind, span: expr.span }
    }

    fn is_compound(&self, expr: &ast::Expr) -> bool {
        match (expr.as_name(), expr.as_call()) {
            (Some(name), _) => !self.is_variable(name),
            (_, Some((name, None, _))) => {
                !self.is_function(name) && self.scope.bound(name).is_none()
            }
            _ => false,
        }
    }

    /// Reads the `|` of `[Head | Tail]` as Prolog does.
    fn unquoted_list(&mut self, items: &[ast::Expr], computed: &mut Vec<Expr>) -> TermKind {
        match items {
            [
                first @ ..,
                ast::Expr { kind: ExprKind::Binary(Arithmetic::BitOr, last, tail), .. },
            ] => {
                let mut items = self.unquoted_arguments(first, computed);
                items.push(self.unquoted_argument(last, computed));
                TermKind::List(items, Some(Box::new(self.unquoted_argument(tail, computed))))
            }
            _ => TermKind::List(self.unquoted_arguments(items, computed), None),
        }
    }
}

fn strongly_negated(mut term: Term) -> Term {
    match &mut term.kind {
        TermKind::Compound(name, parts) if name == crate::prolog::ANNOTATED => {
            parts[0] = strongly_negated(parts[0].clone())
        }
        TermKind::Compound(name, _) | TermKind::Quoted(name) => name.insert(0, '~'),
        _ => {}
    }
    term
}
