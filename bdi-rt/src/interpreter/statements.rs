//! Statements.

use bdi_syntax::ir::{Expr, Local, Logic, Op, Stmt, StmtKind, Target};

use super::{Activation, Loop, Operations};
use crate::data::error::{At, Result};
use crate::data::value::Value;
use crate::kernel::context::Context;
use crate::kernel::machine::Progress;
use crate::languages::bdi::ops;
use crate::languages::bdi::ops::containers;

/// Where control goes after a statement.
pub(super) enum Exit {
    Onward,
    Break,
    Continue,
    Accept,
    Return(Value),
    /// To another state, once an operation has ended.
    Goto {
        progress: Progress,
        state: usize,
        ends_step: bool,
    },
}

impl Activation<'_> {
    #[inline(never)]
    pub(super) fn block(
        &mut self,
        block: &[Stmt],
        cx: &mut Context<impl Operations>,
    ) -> Result<Exit> {
        for statement in block {
            match self.statement(statement, cx)? {
                Exit::Onward => {}
                flow => return Ok(flow),
            }
        }
        Ok(Exit::Onward)
    }

    #[inline(always)]
    fn statement(&mut self, statement: &Stmt, cx: &mut Context<impl Operations>) -> Result<Exit> {
        let (site, line) = (self.site, statement.line);
        match &statement.kind {
            StmtKind::Assign(target, value) => {
                self.assign(target, value, line, cx).at(site, line).map(|()| Exit::Onward)
            }
            StmtKind::If(test, then, otherwise) => {
                let holds = self.value(test, line, cx).at(site, line)?.is_truthy();
                self.block(if holds { then } else { otherwise }, cx)
            }
            StmtKind::Return(result) => {
                self.value(result, line, cx).at(site, line).map(Exit::Return)
            }
            StmtKind::Goto { state, ends_step } => {
                Ok(Exit::Goto { progress: Progress::Done, state: *state, ends_step: *ends_step })
            }
            StmtKind::Break => Ok(Exit::Break),
            StmtKind::Continue => Ok(Exit::Continue),
            StmtKind::Accept => Ok(Exit::Accept),
            _ => self.larger_statement(statement, cx),
        }
    }

    /// Apart from `statement`, to keep the native frames of a deep recursion small.
    #[inline(never)]
    fn larger_statement<L: Operations>(
        &mut self,
        statement: &Stmt,
        cx: &mut Context<L>,
    ) -> Result<Exit> {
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
            &StmtKind::Wait { ref operation, state, ends_step } => {
                // Only a step that posts an event can end with its wait.
                let ends_step =
                    ends_step && matches!(operation, Expr::Apply(Op::Logic(Logic::Do(_)), _));
                Ok(Exit::Goto {
                    progress: L::start(self, operation, line, cx).at(site, line)?,
                    state,
                    ends_step,
                })
            }
            StmtKind::Solve { .. } | StmtKind::Each { .. } => L::search(self, statement, cx),
            StmtKind::Fail(message) => {
                self.value(message, line, cx).and_then(ops::assertion_failed).at(site, line)
            }
            StmtKind::Exists(found, body) => {
                self.variables.values[found.0] =
                    matches!(self.block(body, cx)?, Exit::Accept).into();
                Ok(Exit::Onward)
            }
            _ => unreachable!("`statement` handles the rest of what finished IR holds"),
        }
    }

    /// Runs the body for as long as `goes_on` says so.
    pub(super) fn repeat<L: Operations>(
        &mut self,
        body: &[Stmt],
        line: u32,
        cx: &mut Context<L>,
        mut goes_on: impl FnMut(&mut Self, &mut Context<L>) -> Result<bool>,
    ) -> Result<Exit> {
        while cx.check().and_then(|()| goes_on(self, cx)).at(self.site, line)? {
            match self.block(body, cx)? {
                Exit::Onward | Exit::Continue => {}
                Exit::Break => break,
                flow => return Ok(flow),
            }
        }
        Ok(Exit::Onward)
    }

    pub(super) fn bind(&mut self, locals: &[Local], values: impl IntoIterator<Item = Value>) {
        locals.iter().zip(values).for_each(|(local, value)| self.variables.values[local.0] = value);
    }

    fn start_loop(
        &mut self,
        cursor: &Expr,
        line: u32,
        cx: &mut Context<impl Operations>,
    ) -> Result<Loop> {
        let Expr::Apply(op, operands) = cursor else {
            unreachable!("a loop starts with an operation")
        };
        match (op, self.values(operands, line, cx)?.as_slice()) {
            (Op::Range, [start, stop, step]) => ops::range(start, stop, step).map(Loop::Range),
            (_, [first, last, step]) => {
                crate::languages::asl::operations::count(first, last, step).map(Loop::Range)
            }
            (_, operands) => ops::iterate(&operands[0]).map(Loop::Items),
        }
    }

    #[inline]
    fn assign(
        &mut self,
        target: &Target,
        value: &Expr,
        line: u32,
        cx: &mut Context<impl Operations>,
    ) -> Result<()> {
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
