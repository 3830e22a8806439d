//! The operations of `.bdi`.

use std::rc::Rc;

use bdi_syntax::ir;
use bdi_syntax::ir::{Act, Expr, FunctionId, Local, Op, Source, Stmt, StmtKind};

use super::expressions::augment;
use super::statements::Exit;
use super::{Activation, Operations, Paused, Routine};
use crate::data::error::{At, Result};
use crate::data::term::{Builder, Literal, freeze, thaw};
use crate::data::value::{Callable, FunctionReference, Items, Value};
use crate::kernel::machine::{Flow, Next, Progress};
use crate::languages::bdi::calls::{Callee, InterpretedFunction};
use crate::languages::bdi::intention::{Pending, answer, call, now};
use crate::languages::bdi::kinds::{InterpretedPlan, Plan};
use crate::languages::bdi::queries::{Solutions, annotation_solutions};
use crate::languages::bdi::requests::Subject;
use crate::languages::bdi::starting::{Start, start};
use crate::languages::bdi::{Bdi, Cx, calls, global, library, ops, plans, requests, set_global};
use crate::logic::beliefs::matching::{all_match, empty_slots};

impl Operations for Bdi {
    #[inline(always)]
    fn apply(call: &mut Activation, expr: &Expr, line: u32, cx: &mut Cx) -> Result<Value> {
        match expr {
            Expr::Apply(Op::Now, operands) => now(call.start(&operands[0], line, cx)?, cx),
            Expr::Apply(Op::Call(_) | Op::CallValue | Op::Act(_) | Op::Native { .. }, _) => {
                now(call.start(expr, line, cx)?, cx)
            }
            Expr::Apply(op, operands) => call.apply(op, operands, line, cx),
            _ => unreachable!("only an operation is applied"),
        }
    }

    fn start(call: &mut Activation, operation: &Expr, line: u32, cx: &mut Cx) -> Result<Progress> {
        call.start(operation, line, cx).map(|pending| cx.await_operation(pending))
    }

    fn search(call: &mut Activation, statement: &Stmt, cx: &mut Cx) -> Result<Exit> {
        let (StmtKind::Each { source, query, holes, binds, body }, line) =
            (&statement.kind, statement.line)
        else {
            unreachable!("`.bdi` has no other search")
        };
        let (holes, guard) = holes.split_at(holes.len() - usize::from(*source == Source::Side));
        if let [guard] = guard
            && !call.value(guard, line, cx).at(call.site, line)?.is_truthy()
        {
            let mut values = Some(binds.iter().map(|_| Value::False));
            return call.repeat(body, line, cx, |this, _| {
                Ok(values.take().map(|values| this.bind(binds, values)).is_some())
            });
        }
        let query = call.literal(query, holes, line, cx).at(call.site, line)?;
        call.each(*source, query, binds, body, line, cx)
    }

    fn finish(result: Value, next: Next<Paused>, cx: &mut Cx) -> Result<Flow> {
        next.finish(result, cx)
    }
}

impl Callable for Routine {
    fn name(&self) -> &str {
        &self.function().signature.name
    }

    fn address(&self) -> (usize, usize) {
        (Rc::as_ptr(&self.code).addr(), self.index)
    }

    fn fingerprint(&self) -> (u64, usize) {
        (self.code.digest(), self.index)
    }

    fn reference(&self) -> Option<FunctionReference> {
        (!self.is_added()).then_some(FunctionReference::Declared(self.index))
    }
}

impl InterpretedFunction for Routine {
    fn signature(&self) -> &ir::Signature {
        &self.function().signature
    }

    fn call(&self, arguments: &mut [Value], cx: &mut Cx) -> Result<Pending> {
        let (function, mut variables) = (self.function(), self.variables());
        variables.values[..arguments.len()].swap_with_slice(arguments);
        if function.signature.effects.may_wait {
            return Ok(call(Paused { routine: self.clone(), state: 0, variables }));
        }
        let mut activation = self.activation(&mut variables, None);
        cx.check().at(activation.site, function.body.line)?;
        match activation.block(&function.body.states[0].statements, cx)? {
            Exit::Return(result) => Ok(result.into()),
            _ => Ok(Value::None.into()),
        }
    }
}

impl InterpretedPlan for Routine {
    fn select(&self, loaded: &Plan, event: &Literal, cx: &mut Cx) -> Result<Start> {
        let Some(plan) = self.plan() else {
            return Ok(Start::Inapplicable);
        };
        let mut slots = empty_slots(plan.parameters.len());
        if !all_match(&loaded.trigger.args, &event.args, &mut slots) {
            return Ok(Start::Inapplicable);
        }
        let mut variables = self.variables();
        plan.parameters
            .iter()
            .zip(&slots)
            .for_each(|(local, slot)| variables.values[local.0] = thaw(slot));
        if !plan.context.is_empty()
            && !matches!(
                self.activation(&mut variables, Some(event)).block(&plan.context, cx)?,
                Exit::Accept
            )
        {
            return Ok(Start::Inapplicable);
        }
        Ok(start(Paused { routine: self.clone(), state: 0, variables }, cx))
    }
}

impl Activation<'_> {
    #[inline(never)]
    fn apply(&mut self, op: &Op, operands: &[Expr], line: u32, cx: &mut Cx) -> Result<Value> {
        let values = self.values(operands, line, cx)?;
        let done = |outcome: Result<()>| outcome.map(|()| Value::None);
        match (op, values.as_slice()) {
            (Op::Builtin(id), _) => library::call(*id, &values, cx),
            (Op::Augment(op), [a, b]) => augment(*op, a.clone(), b.clone()),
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
            Some(index) => Callee::Interpreted(Rc::new(Routine { code: self.code.clone(), index })),
            None => cx.state.functions.0[id.0].clone(),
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

    /// Starts an operation that may have to be waited for.
    fn start(&mut self, operation: &Expr, line: u32, cx: &mut Cx) -> Result<Pending> {
        match operation {
            Expr::Apply(Op::Call(id), operands) => {
                let mut arguments = self.values(operands, line, cx)?;
                match id.0.checked_sub(self.code.unit.first_function) {
                    Some(index) => {
                        Routine { code: self.code.clone(), index }.call(&mut arguments, cx)
                    }
                    None => self.callee(*id, cx).call_exact(&mut arguments, cx),
                }
            }
            Expr::Apply(Op::Native { name, is_action }, operands) => {
                let arguments = self.values(operands, line, cx)?;
                calls::native(&self.code.unit.texts[*name], *is_action, arguments, cx)
            }
            Expr::Apply(Op::Act(act), operands) => self.act(act, operands, line, cx),
            Expr::Apply(op, operands) => self.start_call(op, operands, line, cx),
            _ => self.value(operation, line, cx).map(Pending::from),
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

    fn literal(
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

    fn each(
        &mut self,
        source: Source,
        query: Literal,
        binds: &[Local],
        body: &[Stmt],
        line: u32,
        cx: &mut Cx,
    ) -> Result<Exit> {
        if let (Source::EventAnnotations, Some(event)) = (source, self.event) {
            let mut found = annotation_solutions(event, &query.notes.0, binds.len()).into_iter();
            return self.repeat(body, line, cx, |this, _| {
                Ok(found.next().map(|values| this.bind(binds, values)).is_some())
            });
        }
        let mut solutions = Solutions::of(query, binds.len(), cx);
        self.repeat(body, line, cx, |this, cx| {
            let mut values = empty_slots(binds.len());
            Ok(solutions.fill(&mut values, cx)?.then(|| this.bind(binds, values)).is_some())
        })
    }
}
