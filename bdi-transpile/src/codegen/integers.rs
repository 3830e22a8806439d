//! A second form, on plain `i64`, for a function that only computes with integers.
//!
//! It gives `None` on an overflow or an error. Such a function has no effects, so the general
//! form can then start afresh.

use std::collections::BTreeMap;

use bdi_syntax::ir::{
    Arithmetic, Comparison, Constant, Expr, Function, FunctionId, Number, Op, StmtKind, Target,
    Type, Unit, diverges,
};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::body::Writer;
use super::expressions::{Code, comparison_symbol, whole};
use super::symbols::Operation;
use super::terms::int;

/// The functions that have such a form, each with its result: `Int` or `Bool`.
pub type IntegerFunctions = BTreeMap<FunctionId, Type>;

pub fn find(unit: &Unit) -> IntegerFunctions {
    let guess = |function: &Function| {
        let mut result = Type::Int;
        let mut note = |statement: &bdi_syntax::ir::Stmt| {
            if matches!(&statement.kind, StmtKind::Return(value) if function.body.type_of(value) == Type::Bool)
            {
                result = Type::Bool;
            }
        };
        function.body.states[0].statements.iter().for_each(|statement| statement.walk(&mut note));
        result
    };
    let mut found: IntegerFunctions = unit
        .functions
        .iter()
        .enumerate()
        .map(|(index, function)| (FunctionId(index), guess(function)))
        .collect();
    loop {
        let kept: IntegerFunctions = found
            .iter()
            .filter(|(id, result)| qualifies(&unit.functions[id.0], **result, &found))
            .map(|(id, result)| (*id, *result))
            .collect();
        if kept.len() == std::mem::replace(&mut found, kept).len() {
            return found;
        }
    }
}

fn qualifies(function: &Function, result: Type, others: &IntegerFunctions) -> bool {
    let (body, mut fits) = (&function.body, !function.signature.effects.may_wait);
    let of = |expr: &Expr| type_of(expr, &|local| local_type(body.locals[local.0].ty), others);
    for statement in &body.states[0].statements {
        statement.walk(&mut |statement| {
            fits &= match &statement.kind {
                StmtKind::Assign(Target::Local(local), value) => {
                    of(value) == Some(local_type(body.locals[local.0].ty))
                }
                StmtKind::If(test, ..) | StmtKind::While { test, .. } => of(test).is_some(),
                StmtKind::For { cursor, .. } => of(cursor) == Some(Type::Range),
                StmtKind::Return(value) => of(value) == Some(result),
                kind => matches!(kind, StmtKind::Break | StmtKind::Continue),
            }
        });
    }
    fits && diverges(&body.states[0].statements)
}

pub fn local_type(general: Type) -> Type {
    if general == Type::Bool { Type::Bool } else { Type::Int }
}

/// `None` for an expression that this form can't hold.
fn type_of(
    expr: &Expr,
    local: &dyn Fn(bdi_syntax::ir::Local) -> Type,
    functions: &IntegerFunctions,
) -> Option<Type> {
    let of = |expr: &Expr| type_of(expr, local, functions);
    match expr {
        Expr::Constant(Constant::Number(Number::Int(_))) => Some(Type::Int),
        Expr::Constant(Constant::Bool(_)) => Some(Type::Bool),
        Expr::Local(read) => Some(local(*read)),
        Expr::And(left, right) | Expr::Or(left, right) => {
            of(left).filter(|&ty| ty == Type::Bool && of(right) == Some(ty))
        }
        Expr::Choose(parts) => {
            of(&parts[0]).and(of(&parts[1])).filter(|&ty| of(&parts[2]) == Some(ty))
        }
        Expr::Apply(Op::Not, operands) => of(&operands[0]).map(|_| Type::Bool),
        Expr::Apply(op, operands)
            if operands.iter().all(|operand| of(operand) == Some(Type::Int)) =>
        {
            match op {
                Op::Arithmetic(Arithmetic::Divide)
                | Op::Augment(Arithmetic::Divide)
                | Op::Compare(Comparison::In | Comparison::Is) => None,
                Op::Arithmetic(_) | Op::Augment(_) | Op::Negate => Some(Type::Int),
                Op::Builtin(id)
                    if id.get().module == "functions"
                        && matches!(
                            (id.get().name, operands.len()),
                            ("abs", 1) | ("min" | "max", 2)
                        ) =>
                {
                    Some(Type::Int)
                }
                Op::Compare(_) => Some(Type::Bool),
                Op::Range => Some(Type::Range),
                Op::Call(id) => functions.get(id).copied(),
                _ => None,
            }
        }
        _ => None,
    }
}

impl Writer<'_> {
    pub fn integer_expr(&self, expr: &Expr) -> Code {
        let ty = type_of(expr, &|local| self.type_of(local), &self.generator.integer_functions)
            .unwrap_or(Type::Int);
        let of = |expr: &Expr| self.integer_expr(expr).tokens();
        let tokens = match expr {
            Expr::Constant(Constant::Number(Number::Int(value))) => int(*value),
            Expr::Constant(Constant::Bool(value)) => quote!(#value),
            Expr::Local(local) => quote::ToTokens::to_token_stream(&self.locals[local.0]),
            Expr::Choose(parts) => {
                let (test, then, otherwise) = (self.test(&parts[0]), of(&parts[1]), of(&parts[2]));
                quote!(if #test { #then } else { #otherwise })
            }
            Expr::Apply(Op::Not, operands) => {
                let operand = whole(self.test(&operands[0]));
                quote!(!#operand)
            }
            Expr::Apply(Op::Compare(test), operands) => {
                let (left, symbol, right) =
                    (whole(of(&operands[0])), comparison_symbol(*test), whole(of(&operands[1])));
                quote!(#left #symbol #right)
            }
            Expr::Apply(op, operands) => {
                return Code::fallible(
                    self.integer_operation(op, operands.iter().map(of).collect()),
                    ty,
                );
            }
            _ => self.test(expr),
        };
        Code::owned(tokens, ty)
    }

    fn integer_operation(&self, op: &Op, operands: Vec<TokenStream>) -> TokenStream {
        let name = match op {
            Op::Arithmetic(op) | Op::Augment(op) => op.name(),
            Op::Builtin(id) => id.get().name,
            Op::Range => return quote!(rt::range(#(#operands),*).ok()),

            Op::Call(id) => {
                let function = self.generator.names.integer_form(self.owner, *id);
                return quote!(#function(#(#operands,)* cx));
            }
            _ => "negate",
        };
        let name = format_ident!("{name}");
        quote!(rt::int::#name(#(#operands),*))
    }
}
