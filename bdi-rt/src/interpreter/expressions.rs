//! Expressions.

use bdi_syntax::ir::{Arithmetic, Comparison, Expr, Logic, Op};

use super::{Activation, Operations};
use crate::data::error::Result;
use crate::data::term::Builder;
use crate::data::value::{Items, Value};
use crate::kernel::context::Context;
use crate::languages::bdi::ops;

impl Activation<'_> {
    #[inline(always)]
    pub(super) fn value(
        &mut self,
        expr: &Expr,
        line: u32,
        cx: &mut Context<impl Operations>,
    ) -> Result<Value> {
        match expr {
            Expr::Local(local) => Ok(self.variables.values[local.0].clone()),
            Expr::Constant(constant) => Ok(Builder::new(&self.code.texts).constant(constant)),
            _ => self.compute(expr, line, cx),
        }
    }

    #[inline(never)]
    fn compute<L: Operations>(
        &mut self,
        expr: &Expr,
        line: u32,
        cx: &mut Context<L>,
    ) -> Result<Value> {
        match expr {
            Expr::And(left, right) | Expr::Or(left, right) => match self.value(left, line, cx)? {
                left if left.is_truthy() == matches!(expr, Expr::Or(..)) => Ok(left),
                _ => self.value(right, line, cx),
            },
            Expr::Choose(parts) => {
                let holds = self.value(&parts[0], line, cx)?.is_truthy();
                self.value(&parts[if holds { 1 } else { 2 }], line, cx)
            }
            Expr::Apply(Op::Arithmetic(op), operands) => arithmetic(
                *op,
                self.value(&operands[0], line, cx)?,
                self.value(&operands[1], line, cx)?,
            ),
            Expr::Apply(Op::Compare(test), operands) => compare(
                *test,
                self.value(&operands[0], line, cx)?,
                self.value(&operands[1], line, cx)?,
            )
            .map(Value::from),
            Expr::Apply(Op::Index, operands) => {
                index(self.value(&operands[0], line, cx)?, self.value(&operands[1], line, cx)?)
            }
            Expr::Apply(Op::Not, operands) => {
                Ok((!self.value(&operands[0], line, cx)?.is_truthy()).into())
            }
            Expr::Apply(Op::Logic(Logic::At(_)), _) => Ok(Value::None),
            Expr::Apply(Op::Logic(Logic::Argument(position)), _)
                if let Some(event) = self.event =>
            {
                Ok(event.args()[*position].clone())
            }
            Expr::Apply(..) => L::apply(self, expr, line, cx),
            _ => Ok(Value::Unassigned),
        }
    }

    pub(super) fn values(
        &mut self,
        exprs: &[Expr],
        line: u32,
        cx: &mut Context<impl Operations>,
    ) -> Result<Items> {
        let mut values = Items::new();
        for expr in exprs {
            values.push(self.value(expr, line, cx)?);
        }
        Ok(values)
    }
}

#[inline(never)]
fn arithmetic(op: Arithmetic, a: Value, b: Value) -> Result<Value> {
    match op {
        Arithmetic::Add => ops::add(a, b),
        Arithmetic::Subtract => ops::subtract(a, b),
        Arithmetic::Multiply => ops::multiply(a, b),
        Arithmetic::Divide => ops::divide(a, b).map(Value::from),
        Arithmetic::FloorDivide => ops::floor_divide(a, b),
        Arithmetic::Modulo => ops::modulo(a, b),
        Arithmetic::Power => ops::power(a, b),
        Arithmetic::BitAnd => ops::bit_and(a, b),
        Arithmetic::BitOr => ops::bit_or(a, b),
        Arithmetic::BitXor => ops::bit_xor(a, b),
        Arithmetic::ShiftLeft => ops::shift_left(a, b),
        Arithmetic::ShiftRight => ops::shift_right(a, b),
    }
}

pub(super) fn augment(op: Arithmetic, a: Value, b: Value) -> Result<Value> {
    match op {
        Arithmetic::Add => ops::add_in_place(a, b),
        Arithmetic::Multiply => ops::multiply_in_place(a, b),
        _ => arithmetic(op, a, b),
    }
}

#[inline(never)]
fn compare(test: Comparison, a: Value, b: Value) -> Result<bool> {
    match test {
        Comparison::Equal => ops::equal(a, b),
        Comparison::NotEqual => ops::not_equal(a, b),
        Comparison::Less => ops::less(a, b),
        Comparison::LessOrEqual => ops::less_or_equal(a, b),
        Comparison::Greater => ops::greater(a, b),
        Comparison::GreaterOrEqual => ops::greater_or_equal(a, b),
        Comparison::In => ops::is_in(a, b),
        Comparison::Is => Ok(ops::is(a, b)),
    }
}

#[inline(never)]
fn index(container: Value, key: Value) -> Result<Value> {
    ops::index(container, key)
}
