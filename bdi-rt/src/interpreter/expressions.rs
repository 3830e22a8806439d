//! Expressions.

use bdi_syntax::ir;
use bdi_syntax::ir::{Act, Arithmetic, Comparison, Expr, FunctionId, Op};

use super::{Activation, Routine};
use crate::data::error::Result;
use crate::data::ops;
use crate::data::term::{Builder, Literal, freeze};
use crate::data::value::{Callee, Items, Value};
use crate::languages::bdi::requests::Subject;
use crate::languages::bdi::{
    Cx, Pending, answer, calls, global, library, now, plans, requests, set_global,
};

impl Activation<'_> {
    #[inline]
    pub fn value(&mut self, expr: &Expr, line: u32, cx: &mut Cx) -> Result<Value> {
        match expr {
            Expr::Local(local) => Ok(self.variables.values[local.0].clone()),
            Expr::Constant(constant) => Ok(Builder::new(&self.code.texts).constant(constant)),
            _ => self.compute(expr, line, cx),
        }
    }

    fn compute(&mut self, expr: &Expr, line: u32, cx: &mut Cx) -> Result<Value> {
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
            Expr::Apply(Op::Logic(logic), operands) => self.logic(logic, operands, line, cx),
            Expr::Apply(Op::Now, operands) => now(self.start(&operands[0], line, cx)?, cx),
            Expr::Apply(Op::Call(_) | Op::CallValue | Op::Act(_) | Op::Native { .. }, _) => {
                now(self.start(expr, line, cx)?, cx)
            }
            Expr::Apply(op, operands) => self.apply(op, operands, line, cx),
            _ => Ok(Value::Unassigned),
        }
    }

    pub fn values(&mut self, exprs: &[Expr], line: u32, cx: &mut Cx) -> Result<Items> {
        let mut values = Items::new();
        for expr in exprs {
            values.push(self.value(expr, line, cx)?);
        }
        Ok(values)
    }

    #[inline(never)]
    fn apply(&mut self, op: &Op, operands: &[Expr], line: u32, cx: &mut Cx) -> Result<Value> {
        let values = self.values(operands, line, cx)?;
        let done = |outcome: Result<()>| outcome.map(|()| Value::None);
        match (op, values.as_slice()) {
            (Op::Builtin(id), _) => library::call(*id, &values, cx),
            (Op::Augment(op), [a, b]) => augment(*op, a.clone(), b.clone()),
            (Op::Not, [a]) => Ok((!a.is_truthy()).into()),
            (Op::Negate, [a]) => ops::negate(a),
            (Op::Plus, [a]) => ops::plus(a),
            (Op::Invert, [a]) => ops::invert(a),
            (Op::List, _) => Ok(ops::list(values.into_vec())),
            (Op::Tuple, _) => Ok(ops::tuple(values)),
            (Op::Dict, flat) => ops::dict(
                flat.as_chunks().0.iter().map(|[key, value]| (key.clone(), value.clone())),
            ),
            (Op::Concat, parts) => ops::concat(&Vec::from_iter(parts)),
            (Op::Slice, [container, start, stop, step]) => ops::slice(container, start, stop, step),
            (Op::SetIndex, [container, key, value]) => done(ops::set_index(container, key, value)),
            (Op::SetSlice, [container, start, stop, step, items]) => {
                done(ops::set_slice(container, start, stop, step, items))
            }
            (Op::DeleteIndex, [container, key]) => done(ops::delete_index(container, key)),
            (Op::Global(position), _) => Ok(global(*position, cx)),
            (Op::SetGlobal(position), [value]) => done(set_global(*position, value, cx)),
            (Op::Copy, [value]) => ops::copy(value),
            (Op::Assigned, [value]) if let [Expr::Local(local)] = operands => {
                ops::assigned(value, &self.body.locals[local.0].name).cloned()
            }
            (Op::SelfName, _) => Ok(cx.name()),
            (Op::BuiltinValue(id), _) => Ok(Callee::Builtin(*id).with(Vec::new())),
            (Op::Closure(id), _) => Ok(self.callee(*id, cx).with(values.into_vec())),
            (Op::AddPlan { remote: true }, [agent, lines @ ..]) => {
                done(plans::add_plan(agent, &Vec::from_iter(lines), self.site, line, cx))
            }
            (Op::AddPlan { .. }, lines) => {
                done(plans::add_plan(cx.name(), &Vec::from_iter(lines), self.site, line, cx))
            }
            (Op::Answer, _) => answer(cx),
            _ => unreachable!("{op:?} is handled elsewhere, or has other operands"),
        }
    }

    fn callee(&self, id: FunctionId, cx: &Cx) -> Callee {
        match id.0.checked_sub(self.code.unit.first_function) {
            Some(index) => Callee::Interpreted(Routine { code: self.code.clone(), index }),
            None => cx.program.functions[id.0].clone(),
        }
    }

    /// Starts an operation that may have to be waited for.
    pub fn start(&mut self, operation: &Expr, line: u32, cx: &mut Cx) -> Result<Pending> {
        match operation {
            Expr::Apply(Op::Call(id), operands) => {
                let mut arguments = self.values(operands, line, cx)?;
                self.callee(*id, cx).call_exact(&mut arguments, cx)
            }
            Expr::Apply(Op::Native { name, is_action }, operands) => {
                let arguments = self.values(operands, line, cx)?;
                crate::kernel::host::native::native(
                    &self.code.unit.texts[*name],
                    *is_action,
                    arguments,
                    cx,
                )
            }
            Expr::Apply(Op::Act(act), operands) => self.act(act, operands, line, cx),
            Expr::Apply(op, operands) => self.start_call(op, operands, line, cx),
            _ => self.value(operation, line, cx).map(Pending::from),
        }
    }

    #[inline(never)]
    fn start_call(
        &mut self,
        op: &Op,
        operands: &[Expr],
        line: u32,
        cx: &mut Cx,
    ) -> Result<Pending> {
        let first = self.value(&operands[0], line, cx)?;
        let rest = self.values(&operands[1..], line, cx)?;
        match op {
            Op::CallRemote(name) => {
                calls::call_remote(first, &self.code.unit.texts[*name], rest, cx)
            }
            Op::CallMember(name, _) => {
                calls::call_member(first, &self.code.unit.texts[*name], rest, cx)
            }
            Op::Sleep => calls::sleep(first),
            _ => calls::call_value(first, rest, cx),
        }
    }

    #[inline(never)]
    fn act(&mut self, act: &Act, operands: &[Expr], line: u32, cx: &mut Cx) -> Result<Pending> {
        let (agent, operands) = operands.split_at(act.remote.into());
        let agent = self.values(agent, line, cx)?.pop();
        let subject = match &act.subject {
            ir::Subject::Literal { literal, wanted } => {
                Subject::literal(self.literal(literal, operands, line, cx)?, *wanted)
            }
            ir::Subject::Event(change, literal) => {
                Subject::event(*change, self.literal(literal, operands, line, cx)?)
            }
            ir::Subject::Computed => {
                Subject::computed(act.action, self.value(&operands[0], line, cx)?, cx)?
            }
        };
        match agent {
            Some(agent) => requests::ask(agent, act.action, subject, cx),
            None => requests::act(act.action, subject, cx),
        }
    }

    pub fn literal(
        &mut self,
        written: &ir::Literal,
        holes: &[Expr],
        line: u32,
        cx: &mut Cx,
    ) -> Result<Literal> {
        let holes = holes
            .iter()
            .map(|hole| freeze(&self.value(hole, line, cx)?))
            .collect::<Result<Items>>()?;
        Ok(Builder { texts: &self.code.texts, holes: holes.into_iter() }.literal(written))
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
