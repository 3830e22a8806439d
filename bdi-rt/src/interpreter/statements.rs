//! Statements.

use bdi_syntax::ir::{Expr, Local, Logic, Op, Source, Stmt, StmtKind, Target};

use super::{Activation, Loop};
use crate::data::error::{At, Result};
use crate::data::ops;
use crate::data::ops::containers;
use crate::data::term::Literal;
use crate::data::value::Value;
use crate::languages::bdi::{Cx, Pending};
use crate::logic::beliefs::matching::empty_slots;
use crate::logic::query;

/// Where control goes after a statement.
pub(super) enum Flow {
    Onward,
    Break,
    Continue,
    Accept,
    Return(Value),
    Goto { state: usize, ends_step: bool },
    Wait(Pending, usize),
    After { progress: crate::languages::asl::generated::Progress, state: usize, ends_step: bool },
}

impl Activation<'_> {
    pub fn block(&mut self, block: &[Stmt], cx: &mut Cx) -> Result<Flow> {
        for statement in block {
            match self.statement(statement, cx)? {
                Flow::Onward => {}
                flow => return Ok(flow),
            }
        }
        Ok(Flow::Onward)
    }

    #[inline]
    fn statement(&mut self, statement: &Stmt, cx: &mut Cx) -> Result<Flow> {
        let (site, line) = (self.site, statement.line);
        match &statement.kind {
            StmtKind::Assign(target, value) => {
                self.assign(target, value, line, cx).at(site, line).map(|()| Flow::Onward)
            }
            StmtKind::If(test, then, otherwise) => {
                let holds = self.value(test, line, cx).at(site, line)?.is_truthy();
                self.block(if holds { then } else { otherwise }, cx)
            }
            StmtKind::Return(result) => {
                self.value(result, line, cx).at(site, line).map(Flow::Return)
            }
            StmtKind::Goto { state, ends_step } => {
                Ok(Flow::Goto { state: *state, ends_step: *ends_step })
            }
            StmtKind::Break => Ok(Flow::Break),
            StmtKind::Continue => Ok(Flow::Continue),
            StmtKind::Accept => Ok(Flow::Accept),
            _ => self.larger_statement(statement, cx),
        }
    }

    /// Apart from `statement`, to keep the native frames of a deep recursion small.
    #[inline(never)]
    fn larger_statement(&mut self, statement: &Stmt, cx: &mut Cx) -> Result<Flow> {
        let (site, line) = (self.site, statement.line);
        match &statement.kind {
            StmtKind::While { test, body, .. } => {
                self.repeat(body, line, cx, |this, cx| Ok(this.value(test, line, cx)?.is_truthy()))
            }
            StmtKind::For { item, cursor, body, .. } => {
                let mut items = self.start_loop(cursor, line, cx).at(site, line)?;
                self.repeat(body, line, cx, |this, _| {
                    Ok(items.next().map(|next| this.variables.values[item.0] = next).is_some())
                })
            }
            StmtKind::Advance { cursor, item, body, done } => {
                let next = self
                    .variables
                    .loops
                    .iter_mut()
                    .find(|(local, _)| local == cursor)
                    .and_then(|(_, items)| items.next());
                let has_item = next.map(|next| self.variables.values[item.0] = next).is_some();
                self.block(if has_item { body } else { done }, cx)
            }
            &StmtKind::Wait {
                operation: Expr::Apply(Op::Logic(Logic::Do(deed)), ref operands),
                state,
                ends_step,
            } => Ok(Flow::After {
                progress: self.perform(deed, &operands[0], line, cx).at(site, line)?,
                state,
                ends_step,
            }),
            StmtKind::Wait {
                operation: Expr::Apply(Op::Logic(logic), operands), state, ..
            } => {
                Ok(Flow::Wait(self.start_logic(logic, operands, line, cx).at(site, line)?, *state))
            }
            StmtKind::Solve { search, binds, body } => self.solve(search, binds, body, line, cx),
            StmtKind::Wait { operation, state, .. } => {
                Ok(Flow::Wait(self.start(operation, line, cx).at(site, line)?, *state))
            }
            StmtKind::Fail(message) => {
                self.value(message, line, cx).and_then(ops::assertion_failed).at(site, line)
            }
            StmtKind::Exists(found, body) => {
                self.variables.values[found.0] =
                    matches!(self.block(body, cx)?, Flow::Accept).into();
                Ok(Flow::Onward)
            }
            StmtKind::Each { source, query, holes, binds, body } => {
                let query = self.literal(query, holes, line, cx).at(site, line)?;
                self.each(*source, query, binds, body, line, cx)
            }
            _ => unreachable!("`statement` handles the rest of what finished IR holds"),
        }
    }

    /// Runs the body for as long as `goes_on` says so.
    fn repeat(
        &mut self,
        body: &[Stmt],
        line: u32,
        cx: &mut Cx,
        mut goes_on: impl FnMut(&mut Self, &mut Cx) -> Result<bool>,
    ) -> Result<Flow> {
        while cx.check().and_then(|()| goes_on(self, cx)).at(self.site, line)? {
            match self.block(body, cx)? {
                Flow::Onward | Flow::Continue => {}
                Flow::Break => break,
                flow => return Ok(flow),
            }
        }
        Ok(Flow::Onward)
    }

    fn each(
        &mut self,
        source: Source,
        query: Literal,
        binds: &[Local],
        body: &[Stmt],
        line: u32,
        cx: &mut Cx,
    ) -> Result<Flow> {
        if let (Source::EventAnnotations, Some(event)) = (source, self.event) {
            let mut found =
                query::annotation_solutions(event, &query.notes.0, binds.len()).into_iter();
            return self.repeat(body, line, cx, |this, _| {
                Ok(found.next().map(|values| this.bind(binds, values)).is_some())
            });
        }
        let mut solutions = query::solutions(query);
        self.repeat(body, line, cx, |this, cx| {
            let mut values = empty_slots(binds.len());
            Ok(solutions.fill(&mut values, cx)?.then(|| this.bind(binds, values)).is_some())
        })
    }

    fn bind(&mut self, locals: &[Local], values: impl IntoIterator<Item = Value>) {
        locals.iter().zip(values).for_each(|(local, value)| self.variables.values[local.0] = value);
    }

    fn start_loop(&mut self, cursor: &Expr, line: u32, cx: &mut Cx) -> Result<Loop> {
        let Expr::Apply(op, operands) = cursor else {
            unreachable!("a loop starts with an operation")
        };
        match (op, self.values(operands, line, cx)?.as_slice()) {
            (Op::Range, [start, stop, step]) => ops::range(start, stop, step).map(Loop::Range),
            (_, [first, last, step]) => {
                crate::languages::asl::generated::count(first, last, step).map(Loop::Range)
            }
            (_, operands) => ops::iterate(&operands[0]).map(Loop::Items),
        }
    }

    #[inline]
    fn assign(&mut self, target: &Target, value: &Expr, line: u32, cx: &mut Cx) -> Result<()> {
        match (target, value) {
            (
                Target::Local(local),
                Expr::Apply(
                    Op::Range | Op::Iterate | Op::Logic(Logic::Count | Logic::Solutions),
                    _,
                ),
            ) => {
                let items = self.start_loop(value, line, cx)?;
                self.variables.loops.retain(|(other, _)| other != local);
                self.variables.loops.push((*local, items));
            }
            // The local lets go of its value first, so that a string can grow in place.
            (Target::Local(local), Expr::Apply(Op::Augment(op), operands)) if matches!(operands[0], Expr::Local(left) if left == *local) =>
            {
                let right = self.value(&operands[1], line, cx)?;
                let left = std::mem::take(&mut self.variables.values[local.0]);
                self.variables.values[local.0] = super::expressions::augment(*op, left, right)?;
            }
            (Target::Local(local), _) => {
                self.variables.values[local.0] = self.value(value, line, cx)?
            }
            (Target::Discard, _) => drop(self.value(value, line, cx)?),
            (Target::Unpack(locals), _) => {
                let items = containers::exactly(&self.value(value, line, cx)?, locals.len())?;
                self.bind(locals, items);
            }
            (Target::Solution { found, binds }, _) => {
                let result = self.value(value, line, cx)?;
                self.variables.values[found.0] = result.is_truthy().into();
                self.bind(
                    binds,
                    result
                        .as_tuple()
                        .unwrap_or_default()
                        .iter()
                        .cloned()
                        .chain(std::iter::repeat(Value::False)),
                );
            }
        }
        Ok(())
    }
}
