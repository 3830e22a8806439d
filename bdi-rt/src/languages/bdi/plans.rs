//! An agent's plans: choosing one for an event, and gaining and losing them.

use std::rc::Rc;

use bdi_syntax::ir::{Change, FunctionId};

use super::intention::{Intention, Operation, Pending, answer, call};
use super::kinds::Plan;
use super::{Agent, Bdi, Cx};
use crate::data::error::{Error, Result, Site, fail};
use crate::data::host_data::Data;
use crate::data::ops::Operand;
use crate::data::term::Literal;
use crate::data::value::{SELF, Value};
use crate::kernel::host::hooks::MessageKind;
use crate::kernel::machine::{Flow, Machine, Next};
use crate::kernel::message::cannot_cross;
use crate::kernel::view::View;
use crate::kernel::workers::RemoteRequest;
use crate::logic::beliefs::check_ground;
use crate::logic::search::Search;

/// How an agent's plans and functions have come to differ from its type's.
#[derive(Clone, Default)]
pub(crate) struct PlanChanges {
    pub(super) added: Vec<Rc<Plan>>,
    /// Positions in the type's plans.
    pub(super) removed: Vec<usize>,
    pub learned: Vec<FunctionId>,
}

/// What `ask_how` and `remove_plan` look for.
#[derive(Clone)]
pub(crate) enum Selector {
    Label(String),
    Event(Change, Literal),
}

impl Selector {
    fn selects(&self, plan: &Plan) -> bool {
        match self {
            Self::Label(label) => plan.label.as_ref() == Some(label),
            Self::Event(change, event) => {
                plan.is_for(*change, event)
                    && Search::overlap(&plan.trigger.bare_term(), &event.bare_term())
            }
        }
    }
}

impl Agent {
    /// Some of its type's plans, less those removed, with those added at run time in their place.
    fn among(
        &self,
        positions: impl Iterator<Item = usize> + Clone,
    ) -> impl Iterator<Item = &Rc<Plan>> {
        let changes = self.plan_changes.as_deref();
        let kept = positions.filter(move |position| {
            changes.is_none_or(|changes| !changes.removed.contains(position))
        });
        let (is_own, plan) = (
            |position: &usize| *position < self.kind.own_plans,
            |position: usize| &self.kind.plans[position],
        );
        let added = changes.into_iter().flat_map(|changes| &changes.added);
        kept.clone()
            .take_while(is_own)
            .map(plan)
            .chain(added)
            .chain(kept.skip_while(is_own).map(plan))
    }

    /// In order of priority.
    fn plans(&self) -> impl Iterator<Item = &Rc<Plan>> {
        self.among(0..self.kind.plans.len())
    }

    pub fn plans_for(&self, selector: &Selector) -> Vec<Rc<Plan>> {
        self.plans().filter(|plan| selector.selects(plan)).cloned().collect()
    }

    pub fn remove_plans(&mut self, selector: &Selector) {
        let PlanChanges { added, removed, .. } = &mut **self.plan_changes.get_or_insert_default();
        added.retain(|plan| !selector.selects(plan));
        removed.extend(
            (0..self.kind.plans.len())
                .filter(|&position| selector.selects(&self.kind.plans[position])),
        );
        removed.sort_unstable();
        removed.dedup();
    }

    fn add_plan(&mut self, plan: Rc<Plan>) {
        let PlanChanges { added, learned, .. } = &mut **self.plan_changes.get_or_insert_default();
        for function in &plan.functions {
            if !learned.contains(function) {
                learned.push(*function);
            }
        }
        added.push(plan);
        self.retry_parked();
    }

    /// Takes a plan from another agent, unless it has the same already.
    pub fn learn(&mut self, plan: &Rc<Plan>) {
        if !self.plans().any(|known| known.text == plan.text) {
            self.add_plan(plan.clone());
        }
    }
}

impl Cx<'_> {
    /// The first applicable plan of the running agent.
    #[inline(always)]
    pub(super) fn choose_plan(
        &mut self,
        change: Change,
        event: &Literal,
    ) -> Result<Option<Intention>> {
        let kind = self.agent().kind.clone();
        let relevant = kind.relevant(change, &event.name, event.args.len());
        self.restricted = true;
        let mut chosen = Ok(None);
        if self.agent().plan_changes.is_some() || self.is_probed() {
            chosen = self.choose_changed(change, event, relevant).transpose();
        } else {
            for &position in relevant {
                chosen = kind.plans[position].select(event, self);
                if !matches!(chosen, Ok(None)) {
                    break;
                }
            }
        }
        self.restricted = false;
        chosen
    }

    #[inline(never)]
    fn choose_changed(
        &mut self,
        change: Change,
        event: &Literal,
        relevant: &[usize],
    ) -> Option<Result<Intention>> {
        let mut candidates: smallvec::SmallVec<[_; 4]> = self
            .agent()
            .among(relevant.iter().copied())
            .filter(|plan| plan.is_for(change, event))
            .cloned()
            .collect();
        let first = self.first_plan(candidates.len());
        candidates.rotate_left(first);
        if self.is_recorded() {
            return self.choose_recorded(change, event, &candidates);
        }
        if self.is_hooked() {
            return self.choose_ranked(change, event, &candidates).map(|(_, chosen)| chosen);
        }
        candidates.iter().find_map(|plan| plan.select(event, self).transpose())
    }
}

/// Runs the applicable `+o` plan as a call. The result is `false` if there is none.
pub fn achieve(mut objective: Literal, cx: &mut Cx) -> Result<Pending> {
    if cx.restricted {
        return fail!("a context, or the first value of a global, can't call `achieve`");
    }
    check_ground(&objective, "an objective")?;
    objective.notes.default_source(SELF);
    let Some(mut plan) = cx.choose_plan(Change::AddObjective, &objective)? else {
        return Ok(Value::False.into());
    };
    plan.0.is_achieved = true;
    if cx.is_explored() {
        cx.show_to_explorer(Some(&objective));
        return Ok(call(Pursuit(objective.bare_term(), Some(plan))));
    }
    Ok(Pending(Operation::Call(plan)))
}

/// Under an explorer, this frame lies below the plan of an `achieve`, and tells what that is for.
#[derive(Clone)]
struct Pursuit(Value, Option<Intention>);

impl Machine<Bdi> for Pursuit {
    fn resume(self, next: Next<Self>, cx: &mut Cx) -> Result<Flow> {
        match self.1 {
            Some(plan) => next.wait(Pending(Operation::Call(plan)), Self(self.0, None), cx),
            None => next.finish(answer(cx)?, cx),
        }
    }

    fn show(&self, view: &mut View) {
        view.goal = Some(self.0.clone());
    }
}

/// Compiles the lines for an agent. `site` and `line` are the call's, and name the new plan in errors.
pub fn add_plan(
    agent: impl Operand,
    lines: &[&Value],
    site: &Site,
    line: u32,
    cx: &mut Cx,
) -> Result<()> {
    cx.check_may_change()?;
    let position = agent.with(|name| cx.locate(name))?;
    if !cx.is_own(position) {
        return Err(cannot_cross("a plan", &cx.directory.agents[position].name));
    }
    let text = lines.iter().map(|line| line.to_str()).collect::<Result<Vec<_>>>()?.join("\n");
    if !cx.accepts(position, MessageKind::Plans, Data::None) {
        return Ok(());
    }
    // A plan that a plan adds, and so on, keeps the first name.
    let file = if site.file.starts_with('<') {
        site.file.to_string()
    } else {
        format!("<plan added at {}:{line}>", site.file)
    };
    cx.add_plan_text(position, &text, &file)
}

impl Cx<'_> {
    /// For an agent of another worker it is compiled here too, since its mistakes are the sender's.
    pub(crate) fn add_plan_text(&mut self, position: usize, text: &str, file: &str) -> Result<()> {
        self.catch_up(position);
        let receiver = &self.state.agents[position];
        let learned = receiver.plan_changes.as_ref().map_or(&[][..], |changes| &changes.learned);
        let plans = self.compile_plan(text, file, receiver.kind.index, learned)?;
        if self.is_remote(position) {
            self.forward(position, RemoteRequest::AddPlan(text.to_owned(), file.to_owned()));
            return Ok(());
        }
        plans.into_iter().for_each(|plan| self.state.agents[position].add_plan(plan));
        self.wake(position);
        Ok(())
    }

    pub(crate) fn compile_plan(
        &self,
        text: &str,
        file: &str,
        kind: usize,
        learned: &[FunctionId],
    ) -> Result<Vec<Rc<Plan>>> {
        let program = &self.program;
        if self.state.kinds.get(kind).is_none_or(Option::is_none) {
            return fail!("only a `.bdi` agent can take this plan");
        }
        let unit = bdi_syntax::bdi::compile_plan(text, file, &program.interface, kind, learned)
            .map_err(Error::new)?;
        if self.worker.is_some()
            && program.types.iter().any(|&(_, placement)| self.moves(placement))
            && unit.may_change_globals()
        {
            return fail!(
                "a plan that is added on several threads or nodes can't change a global, unless the program's own code changes one too"
            );
        }
        Ok((self.state.interpret)(unit))
    }
}
