//! What the languages with logic variables share: their terms, and the way that a search runs its body.

use std::rc::Rc;

use bdi_syntax::ir;
use bdi_syntax::ir::{Expr, Local, Logic, Op, Stmt, StmtKind};

use super::statements::Exit;
use super::{Activation, Code, Operations, Paused, Routine};
use crate::data::error::Result;
use crate::data::term::forms::{build, part};
use crate::data::term::{ANY, Literal, NIL, cells};
use crate::data::value::{Items, Value};
use crate::kernel::context::Context;
use crate::kernel::machine::{Procedure, Procedures, Resumable, Selector, Stepped, accept};
use crate::kernel::variables;
use crate::kernel::variables::Variables;

impl<L: Operations + Stepped> Procedures<L> for Rc<Code> {
    fn get(&self, position: usize) -> (&ir::Procedure, Selector<L>) {
        let ir::Unit { functions, plans, procedures, .. } = &*self.unit;
        let routine =
            Routine { code: self.clone(), index: functions.len() + plans.len() + position };
        (&procedures[position], Selector::Interpreted(Rc::new(routine)))
    }
}

impl<L: Operations + Stepped> Procedure<L> for Routine {
    fn select(&self, event: &Literal, cx: &mut Context<L>) -> Result<Option<Resumable<L>>> {
        let (search, mut variables) =
            (self.procedure().map_or(&[][..], |code| &code.search), self.variables());
        match self.activation(&mut variables, Some(event)).block(search, cx)? {
            Exit::Accept => accept(Paused { routine: self.clone(), state: 0, variables }),
            _ => Ok(None),
        }
    }
}

/// The operation of an expression that has logic variables, and its operands.
pub(super) fn operation(expr: &Expr) -> (&Logic, &[Expr]) {
    let Expr::Apply(Op::Logic(logic), operands) = expr else {
        unreachable!("{expr:?} is of another language")
    };
    (logic, operands)
}

/// A search, the locals that take the arguments of each solution, and what runs for each.
pub(super) fn search_parts(statement: &Stmt) -> (&Expr, &[(usize, Local)], &[Stmt]) {
    let StmtKind::Solve { search, binds, body } = &statement.kind else {
        unreachable!("it has no other search")
    };
    (search, binds, body)
}

impl Activation<'_> {
    /// The operations that mean the same in every such language.
    #[inline(always)]
    pub(super) fn shared_logic(
        &self,
        logic: &Logic,
        mut values: Items,
        cx: &mut Context<impl Variables>,
    ) -> Value {
        match (logic, values.as_slice()) {
            (Logic::Given(position), _) => self.code.given[*position].clone(),

            (Logic::Open, _) => ANY,
            (Logic::Fresh, _) => variables::fresh(cx),
            (Logic::Build(form, name), _) => build(*form, self.code.texts[name.0].clone(), values),
            (Logic::List, _) => values.pop().map_or(NIL, |tail| cells(values, tail)),
            (Logic::EmptyList, _) => NIL,
            (Logic::Part(position), [compound]) => part(compound, *position).clone(),
            (Logic::Mark, _) => variables::mark(cx).into(),
            (Logic::Undo, [Value::Int(mark)]) => {
                variables::undo(*mark, cx);
                Value::None
            }
            (Logic::Import, [term]) => variables::import(term, cx),
            _ => unreachable!("{logic:?} is of another language, or has other operands"),
        }
    }

    /// Runs the body of a search for one solution, and tells whether it accepts that.
    #[inline(always)]
    pub(super) fn try_solution(
        &mut self,
        row: &[Value],
        binds: &[(usize, Local)],
        body: &[Stmt],
        cx: &mut Context<impl Operations>,
    ) -> Result<bool> {
        binds
            .iter()
            .for_each(|(position, local)| self.variables.values[local.0] = row[*position].clone());
        Ok(matches!(self.block(body, cx)?, Exit::Accept))
    }
}
