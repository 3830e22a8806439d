//! An agent's plans: choosing one for an event, and gaining and losing them.

use std::rc::Rc;

use bdi_syntax::ir::{Change, FunctionId};

use super::intention::{Intention, Operation, Pending, answer, call};
use super::kinds::{ADDED, INHERITED, Plan};
use super::repertoire::{Rank, Relevant, Repertoire};
use super::starting::Start;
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
    /// In order of rank.
    pub(super) added: Vec<(Rank, Rc<Plan>)>,
    /// The ranks of the type's plans that it has lost, in order.
    pub(super) removed: Vec<Rank>,
    pub learned: Vec<FunctionId>,
    /// All the plans of each event that has gained or lost one, and the labels of those added.
    repertoire: Repertoire,
}

/// What `ask_how` and `remove_plan` look for.
#[derive(Clone)]
pub(crate) enum Selector {
    Label(String),
    Event(Change, Literal),
}

impl Agent {
    #[inline(always)]
    fn relevant(&self, change: Change, event: &Literal) -> Option<&Rc<Relevant>> {
        let (name, arity) = (&event.name, event.args.len());
        match self
            .agenda
            .plan_changes()
            .and_then(|all| all.repertoire.relevant(change, name, arity))
        {
            None => self.kind.relevant(change, name, arity),
            changed => changed,
        }
    }

    /// In order of priority.
    fn selected(&self, selector: &Selector) -> Vec<(Rank, Rc<Plan>)> {
        let (change, event) = match selector {
            Selector::Label(label) => return self.labelled(label),
            Selector::Event(change, event) => (*change, event),
        };
        let Some(relevant) = self.relevant(change, event) else { return Vec::new() };
        let wanted = event.bare_term();
        let fits = |(_, plan): &&(_, Rc<Plan>)| Search::overlap(&plan.trigger.bare_term(), &wanted);
        match wanted.is_ground() {
            true => relevant.candidates(event).filter(fits).cloned().collect(),
            false => relevant.plans.iter().filter(fits).cloned().collect(),
        }
    }

    fn labelled(&self, label: &str) -> Vec<(Rank, Rc<Plan>)> {
        let declared = self.kind.repertoire.labelled(label);
        let mut found: Vec<_> = declared
            .map(|rank| (rank, self.kind.plans[(rank % INHERITED) as usize].clone()))
            .collect();
        if let Some(PlanChanges { added, removed, repertoire, .. }) = self.agenda.plan_changes() {
            found.retain(|(rank, _)| removed.binary_search(rank).is_err());
            let own = found.partition_point(|(rank, _)| *rank < ADDED);
            let plan = |rank| added[added.partition_point(|(other, _)| *other < rank)].clone();
            found.splice(own..own, repertoire.labelled(label).map(plan));
        }
        found.retain(|(_, plan)| plan.label.as_deref() == Some(label));
        found
    }

    pub fn plans_for(&self, selector: &Selector) -> Vec<Rc<Plan>> {
        self.selected(selector).into_iter().map(|(_, plan)| plan).collect()
    }

    pub fn remove_plans(&mut self, selector: &Selector) {
        let (kind, selected) = (self.kind.clone(), self.selected(selector));
        let PlanChanges { added, removed, repertoire, .. } =
            &mut **self.agenda.extras().plan_changes.get_or_insert_default();
        for (rank, plan) in selected.into_iter().rev() {
            repertoire.remove(rank, &plan, &kind.repertoire);
            match added.binary_search_by_key(&rank, |(rank, _)| *rank) {
                Ok(place) => drop(added.remove(place)),
                Err(_) => removed.insert(removed.partition_point(|other| *other < rank), rank),
            }
        }
    }

    fn add_plan(&mut self, plan: Rc<Plan>) {
        let kind = self.kind.clone();
        let PlanChanges { added, learned, repertoire, .. } =
            &mut **self.agenda.extras().plan_changes.get_or_insert_default();
        for function in &plan.functions {
            if !learned.contains(function) {
                learned.push(*function);
            }
        }
        let rank = added.last().map_or(ADDED, |(last, _)| last + 1);
        repertoire.insert(rank, plan.clone(), &kind.repertoire);
        added.push((rank, plan));
        self.retry_parked();
    }

    /// Takes a plan from another agent, unless it has the same already.
    pub fn learn(&mut self, plan: &Rc<Plan>) {
        let is_known = self.relevant(plan.change, &plan.trigger).is_some_and(|relevant| {
            relevant.candidates(&plan.trigger).any(|(_, known)| known.text == plan.text)
        });
        if !is_known {
            self.add_plan(plan.clone());
        }
    }
}

impl Cx<'_> {
    /// Starts the first applicable plan of the running agent. With `may_run`, the plan takes the
    /// step of this cycle at once, if that would fall to it.
    #[inline(always)]
    pub(super) fn choose_plan(
        &mut self,
        change: Change,
        event: &Literal,
        may_run: bool,
    ) -> Result<Start> {
        if self.is_probed() {
            return self.choose_probed(change, event);
        }
        let agent = self.running();
        let Some(relevant) = agent.relevant(change, event).cloned() else {
            return Ok(Start::Inapplicable);
        };
        // A plan that added another while `relevant` is held would have to copy it.
        self.state.may_run_at_once = may_run && agent.agenda.plan_changes().is_none();
        self.restricted = true;
        let start = match relevant.is_indexed() {
            true => self.start_indexed(&relevant, event),
            false => self.start_first(relevant.plans.iter(), event),
        };
        self.restricted = false;
        start
    }

    #[inline(always)]
    fn start_first<'a>(
        &mut self,
        plans: impl Iterator<Item = &'a (Rank, Rc<Plan>)>,
        event: &Literal,
    ) -> Result<Start> {
        for (_, plan) in plans {
            match plan.start(event, self) {
                Ok(Start::Inapplicable) => {}
                start => return start,
            }
        }
        Ok(Start::Inapplicable)
    }

    #[inline(never)]
    fn start_indexed(&mut self, relevant: &Relevant, event: &Literal) -> Result<Start> {
        self.start_first(relevant.candidates(event), event)
    }

    #[inline(never)]
    fn choose_probed(&mut self, change: Change, event: &Literal) -> Result<Start> {
        let relevant = self.agent().relevant(change, event).map(|relevant| &relevant.plans);
        let mut candidates: smallvec::SmallVec<[_; 4]> =
            relevant.into_iter().flatten().map(|(_, plan)| plan.clone()).collect();
        let first = self.first_plan(candidates.len());
        candidates.rotate_left(first);
        self.restricted = true;
        let chosen = if self.is_recorded() {
            self.choose_recorded(change, event, &candidates)
        } else if self.is_hooked() {
            self.choose_ranked(change, event, &candidates).map(|(_, chosen)| chosen)
        } else {
            candidates.iter().find_map(|plan| plan.select(event, self).transpose())
        };
        self.restricted = false;
        self.state.chosen = chosen.transpose()?;
        Ok(if self.state.chosen.is_some() { Start::Ready } else { Start::Inapplicable })
    }
}

/// Runs the applicable `+o` plan as a call. The result is `false` if there is none.
pub fn achieve(mut objective: Literal, cx: &mut Cx) -> Result<Pending> {
    if cx.restricted {
        return fail!("a context, or the first value of a global, can't call `achieve`");
    }
    check_ground(&objective, "an objective")?;
    objective.notes.default_source(SELF);
    cx.choose_plan(Change::AddObjective, &objective, false)?;
    let Some(mut plan) = cx.state.chosen.take() else {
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
        let learned = receiver.agenda.plan_changes().map_or(&[][..], |changes| &changes.learned);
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
