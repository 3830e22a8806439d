//! 2APL's modules. Each is an agent named `parent.name`, which runs only while its parent waits.

use bdi_syntax::ir::Role;

use super::Cx;
use super::terms::settled;
use super::variables::unify;
use crate::data::error::{Result, fail};
use crate::data::term::literal;
use crate::data::value::Value;
use crate::kernel::directory::Ticket;
use crate::kernel::language::Language;
use crate::kernel::workers::Origin;
use crate::logic::bindings::detached;
use crate::text;

/// What a running module is wanted for.
#[derive(Clone)]
pub(super) struct Execution {
    /// Its variables are numbered from zero.
    pub(super) until: Value,
    pub(super) parent: Ticket,
}

pub fn use_module(name: &Value, operation: &Value, cx: &mut Cx) -> Result<bool> {
    let used = match operation.parts().unwrap_or_default() {
        ("create", [file]) => cx.create_module(name, file),
        ("clone", [original]) => cx.clone_module(name, original),
        ("execute", [test]) => cx.execute_module(name, test),
        ("steps", [steps]) => cx.module(name).and_then(|module| {
            let mut steps = Some(settled(steps, cx));
            while let Some(rest) = steps.as_ref().filter(|rest| rest.as_cell().is_some()) {
                steps = cx.as_agent(module, |cx| super::data::act(rest, cx))?;
            }
            Ok(steps.is_some())
        }),
        _ => cx.module(name).map(|module| cx.kill(module)).map(|()| true),
    };
    cx.fail_on_error(used)
}

impl Cx<'_> {
    fn module_name(&self, name: &Value) -> Value {
        format!("{}.{name}", self.name()).into()
    }

    fn module(&self, name: &Value) -> Result<usize> {
        match self.directory.find(&self.module_name(name)) {
            Some(position) if self.state.agent(position).is_some() => Ok(position),
            _ => fail!("there is no module `{name}`"),
        }
    }

    fn add_module(&mut self, name: &Value, kind: usize) -> Result<usize> {
        self.directory.check_room()?;
        let whole = self.module_name(name);
        let Some(home) = self.place_agent(&whole, None, Origin::Type(kind)) else {
            return fail!("there is already a module `{name}`");
        };
        self.create(whole, Origin::Type(kind), home);
        self.deliberation().has_modules = true;
        let (module, owner) =
            (self.module(name)?, self.deliberation().owner.unwrap_or(self.current));
        let state = self.deliberation_at(module);
        (state.is_suspended, state.owner) = (true, Some(owner));
        Ok(module)
    }

    fn create_module(&mut self, name: &Value, file: &Value) -> Result<bool> {
        match self.rules().modules.iter().find(|(known, _)| known == file.name()) {
            Some(&(_, kind)) => self.add_module(name, kind).map(|_| true),
            None => fail!("there is no module file `{file}`"),
        }
    }

    /// A copy of the running agent, as `this`, has none of its plans.
    fn clone_module(&mut self, name: &Value, original: &Value) -> Result<bool> {
        let original =
            if original.name() == "this" { self.current } else { self.module(original)? };
        let module = self.add_module(name, self.directory.agents[original].agent_type())?;
        self.deliberation_at(module).beliefs = self.deliberation_at(original).beliefs.clone();
        let from = self.deliberation_at(original);
        let copied = (from.goals.clone(), from.plans.clone(), from.plans_made, from.has_started);
        let to = self.deliberation_at(module);
        (to.goals, to.plans, to.plans_made, to.has_started) = copied;
        Ok(true)
    }

    /// Called before an agent is killed.
    pub(crate) fn release_modules_of(&mut self, position: usize) {
        if self.state.agent(position).is_none_or(|state| !state.has_modules) {
            return;
        }
        let prefix = format!("{}.", self.directory.agents[position].name);
        for other in 0..self.directory.agents.len() {
            let agent = &self.directory.agents[other];
            if self.state.agent(other).is_some_and(|state| state.owner.is_some())
                && agent.name.name().starts_with(&prefix)
            {
                self.kill(other);
            }
        }
    }

    fn execute_module(&mut self, name: &Value, test: &Value) -> Result<bool> {
        if !self.state.running.status.is_awaiting {
            let (module, parent) =
                (self.module(name)?, self.ticket(self.state.running.status.number));
            let until = detached(&settled(test, self));
            self.deliberation().is_suspended = true;
            let state = self.deliberation_at(module);
            (state.execution, state.is_suspended) = (Some(Execution { until, parent }), false);
            self.awaken(module);
        }
        match self.take_plan_answer() {
            Some(Ok(solution)) => unify(test, &self.store().import(&solution), self),
            Some(Err(fault)) => Err(fault.raise()),
            None => Ok(false),
        }
    }

    /// If the test of a running module holds, runs its `stop()` and goes back to its parent.
    pub(super) fn ends_execution(&mut self) -> Result<bool> {
        let Some(Execution { until, parent }) = &self.deliberation().execution else {
            return Ok(false);
        };
        let (until, parent, start) = (until.clone(), *parent, self.store().mark());
        let until = self.store().import(&until);
        let found = self.instances(&until, 1);
        self.store().undo(start);
        let Some(solution) = found?.pop() else { return Ok(false) };
        let stop =
            self.new_plan(|cx| cx.first_rule(Role::Procedure, &literal(text!("stop"), [])))?;
        if let Some(mut stop) = stop {
            stop.status.atomic = 1;
            stop.enter(self, |plan, cx| plan.step(cx))?;
        }
        let state = self.deliberation();
        (state.execution, state.is_suspended) = (None, true);
        if self.is_valid(parent) {
            self.deliberation_at(parent.agent as usize).is_suspended = false;
            self.answer_plan(parent, Ok(solution));
        }
        Ok(true)
    }

    pub(super) fn solutions_in_module(
        &mut self,
        name: &Value,
        query: &Value,
    ) -> Result<Vec<Value>> {
        let mut found = Vec::new();
        let asked = self.module(name).and_then(|module| {
            found = self.as_agent(module, |cx| cx.instances(query, usize::MAX))?;
            Ok(true)
        });
        self.fail_on_error(asked).map(|_| found)
    }
}
