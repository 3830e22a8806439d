//! Runs a test plan.

use std::cell::Cell;
use std::rc::Rc;

use bdi_syntax::ir::Change;

use super::intention::{Intention, Operation, Pending, answer};
use super::kinds::Plan;
use super::{Bdi, Cx};
use crate::data::error::{At, Result, fail};
use crate::data::value::Value;
use crate::kernel::machine::{Flow, Machine, Next};
use crate::kernel::outcome::End;
use crate::kernel::view::View;
use crate::logic::beliefs::initial;

/// The intention that runs a test plan of `.bdi`, and then ends the run.
#[derive(Clone)]
enum Test {
    Chosen(Rc<Plan>, Rc<Cell<bool>>),
    Ended(Rc<Cell<bool>>),
}

impl Machine<Bdi> for Test {
    fn show(&self, _: &mut View) {}

    fn resume(self, next: Next<Self>, cx: &mut Cx) -> Result<Flow> {
        match self {
            Self::Chosen(plan, has_ended) => {
                let chosen = match plan.trigger.is_ground() && plan.change == Change::AddObjective {
                    true => plan.select(&initial(plan.trigger.clone()), cx).and_then(|chosen| {
                        chosen.map_or_else(|| fail!("the context of this test does not hold"), Ok)
                    }),
                    false => fail!("the trigger of a test is an objective with no variables"),
                };
                match chosen.at(&plan.site, plan.line) {
                    Ok(intention) => {
                        next.wait(Pending(Operation::Call(intention)), Self::Ended(has_ended), cx)
                    }
                    Err(error) => {
                        cx.state.answer = Err(error);
                        Self::Ended(has_ended).resume(next, cx)
                    }
                }
            }
            Self::Ended(has_ended) => {
                let outcome = answer(cx);
                has_ended.set(cx.end.is_none());
                outcome.map_err(|error| cx.report(error.take())).unwrap_or_default();
                Err(cx.halt(End::Stopped))
            }
        }
    }
}

impl Cx<'_> {
    /// Gives the test to the first agent of its type, or to a new one. The result is that agent's name.
    pub(crate) fn start_test_plan(
        &mut self,
        kind: usize,
        plan: usize,
        has_ended: Rc<Cell<bool>>,
    ) -> Result<Value> {
        let first = self
            .directory
            .living()
            .into_iter()
            .find(|agent| agent.agent_type() == kind)
            .map(|agent| agent.name.clone());
        let own = &self.program.interface.agents[kind];
        let type_name = format!("{}.{}", own.module, own.name).into();
        let name = first
            .map_or_else(|| self.with_runtime(|runtime| runtime.spawn(&type_name, None)), Ok)?;
        let position = self.locate(&name)?;
        let plan = self.state.agents[position].kind.plans[plan].clone();
        self.state.agents[position].agenda.add_ready(Intention::new(Test::Chosen(plan, has_ended)));
        self.wake(position);
        Ok(name)
    }
}
