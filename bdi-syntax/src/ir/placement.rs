//! Decides which agents may leave the first thread, and which are worth moving.
//!
//! A message between threads costs many times one within a thread, so an agent moves only if it can
//! compute for long without sending one. Each plan, rule and function gets a summary. An agent is pinned
//! if any code that it reaches uses what only the first thread has. Otherwise it is busy if the code that
//! sends nothing has a loop or calls itself. Pinning is needed for correctness, and so errs towards
//! pinned; the choice between light and busy affects only speed.

use std::collections::{BTreeMap, BTreeSet};

use super::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Placement {
    /// It uses what only the first thread has, such as a global that changes.
    #[default]
    Pinned,
    Light,
    Busy,
}

/// What code can start: a function, the plans for a goal, or the rules for a predicate.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Callee<'a> {
    Function(usize),
    Goal(&'a str),
    Rule(&'a str),
}

#[derive(Default)]
struct Summary<'a> {
    calls: Vec<Callee<'a>>,
    loops: bool,
    sends: bool,
    is_pinned: bool,
}

fn blocks<'a>(body: &'a Body, search: &'a [Stmt]) -> impl Iterator<Item = &'a [Stmt]> {
    body.states.iter().map(|state| state.statements.as_slice()).chain([search])
}

/// Whether some nodes lead round to themselves. Those that lead nowhere are taken off in turn.
fn has_cycle<T: Ord + Copy>(edges: impl Iterator<Item = (T, T)>) -> bool {
    let (mut onward, mut back) = (BTreeMap::<T, usize>::new(), BTreeMap::<T, Vec<T>>::new());
    for (from, to) in edges {
        *onward.entry(from).or_default() += 1;
        back.entry(to).or_default().push(from);
    }
    let mut ends: Vec<_> = back.keys().copied().filter(|node| !onward.contains_key(node)).collect();
    while let Some(end) = ends.pop() {
        for from in back.remove(&end).unwrap_or_default() {
            let left = onward.entry(from).or_default();
            *left -= 1;
            ends.extend((*left == 0).then_some(from));
        }
    }
    onward.values().any(|&left| left > 0)
}

fn summary<'a>(
    body: &'a Body,
    search: &'a [Stmt],
    texts: &'a Texts,
    changing: &BTreeSet<usize>,
    actions: &[StandardAction],
) -> Summary<'a> {
    let (mut summary, mut jumps) = (Summary::default(), Vec::new());
    for (position, block) in blocks(body, search).enumerate() {
        block.iter().for_each(|statement| {
            statement.walk(&mut |inner| match inner.kind {
                StmtKind::While { .. } | StmtKind::For { .. } => summary.loops = true,
                StmtKind::Goto { state, .. } | StmtKind::Wait { state, .. } => {
                    jumps.push((position, state))
                }
                _ => {}
            })
        });
        walk_expressions(block, &mut |expr| {
            let Expr::Apply(op, operands) = expr else { return };
            let name = match operands.first() {
                Some(Expr::Apply(Op::Logic(Logic::Literal { name, .. }), _)) => &texts[*name],
                _ => "",
            };
            match op {
                Op::Call(id) | Op::Closure(id) => summary.calls.push(Callee::Function(id.0)),
                Op::Global(global) | Op::SetGlobal(global) => {
                    summary.is_pinned |= changing.contains(global)
                }
                Op::CallRemote(_) | Op::Logic(Logic::Send(_)) => summary.sends = true,
                Op::Act(act) if act.remote => summary.sends = true,
                Op::Act(act)
                    if let (
                        Action::Achieve | Action::Change(Change::AddObjective),
                        Subject::Literal { literal, .. },
                    ) = (act.action, &act.subject) =>
                {
                    summary.calls.push(Callee::Goal(&texts[literal.name]))
                }
                Op::Logic(Logic::Do(
                    StepKind::Achieve | StepKind::AchieveLast | StepKind::AchieveInNewIntention,
                )) => summary.calls.push(Callee::Goal(name)),
                Op::Logic(Logic::Query) => summary.calls.push(Callee::Rule(name)),
                Op::Logic(Logic::Run(action) | Logic::Start(action)) => {
                    summary.sends |= actions[*action].sends
                }
                _ => {}
            }
        });
    }
    summary.loops |= has_cycle(jumps.into_iter());
    summary
}

fn placement<'a>(
    code: impl Iterator<Item = (Option<Callee<'a>>, &'a Summary<'a>)> + Clone,
) -> Placement {
    let silent = code.clone().filter(|(_, summary)| !summary.sends);
    let calls = silent.clone().flat_map(|(name, summary)| {
        name.into_iter().flat_map(|name| summary.calls.iter().map(move |&callee| (name, callee)))
    });
    match () {
        () if code.clone().any(|(_, summary)| summary.is_pinned) => Placement::Pinned,
        () if silent.clone().any(|(_, summary)| summary.loops) || has_cycle(calls) => {
            Placement::Busy
        }
        () => Placement::Light,
    }
}

/// Adds each global that is assigned, or that is given to something that could change it in place.
fn note_changes(expr: &Expr, is_only_read: bool, changing: &mut BTreeSet<usize>) {
    match expr {
        Expr::Apply(Op::Global(global), _) if !is_only_read => drop(changing.replace(*global)),
        Expr::Apply(op, operands) => {
            changing.extend(if let Op::SetGlobal(global) = op { Some(*global) } else { None });
            let reads = match op {
                Op::Copy
                | Op::Compare(_)
                | Op::Concat
                | Op::Range
                | Op::Not
                | Op::Negate
                | Op::Act(_) => true,
                Op::Arithmetic(op) => {
                    is_only_read || !matches!(op, Arithmetic::Add | Arithmetic::Multiply)
                }
                Op::Builtin(id) => matches!(id.get().name, "len" | "print" | "str"),
                _ => is_only_read && matches!(op, Op::Index | Op::Slice),
            };
            operands.iter().for_each(|operand| note_changes(operand, reads, changing));
        }
        Expr::And(left, right) | Expr::Or(left, right) => {
            [left, right].into_iter().for_each(|side| note_changes(side, is_only_read, changing))
        }
        Expr::Choose(parts) => {
            parts.iter().for_each(|part| note_changes(part, is_only_read, changing))
        }
        _ => {}
    }
}

fn changing_globals<'a>(code: impl Iterator<Item = (&'a Body, &'a [Stmt])>) -> BTreeSet<usize> {
    let mut changing = BTreeSet::new();
    for statement in code.flat_map(|(body, search)| blocks(body, search)).flatten() {
        statement.walk(&mut |inner| {
            let is_test = matches!(
                inner.kind,
                StmtKind::If(..) | StmtKind::While { .. } | StmtKind::Each { .. }
            );
            inner.parts().0.iter().for_each(|expr| note_changes(expr, is_test, &mut changing));
        });
    }
    changing
}

impl Unit {
    /// For a plan that is added at run time, when its agent has been placed already.
    pub fn may_change_globals(&self) -> bool {
        let functions = self.functions.iter().map(|function| (&function.body, &[][..]));
        !changing_globals(
            functions.chain(self.plans.iter().map(|plan| (&plan.body, plan.context.as_slice()))),
        )
        .is_empty()
    }
}

impl Program {
    pub(crate) fn place_agents(&mut self) {
        let placements = self.placements();
        self.agents
            .iter_mut()
            .zip(placements)
            .for_each(|(agent, placement)| agent.placement = placement);
        self.place_sources();
        for agent in &mut self.agents {
            agent.placement = match (&agent.foreign, &self.project) {
                (Some(Foreign::AgentSpeak(member)), Some(project)) => {
                    project.sources[project.members[*member].source].placement
                }
                // An environment of 2APL is one object, which all its agents must reach.
                (Some(_), _) => {
                    if self.worlds.is_empty() {
                        Placement::Light
                    } else {
                        Placement::Pinned
                    }
                }
                (None, _) => agent.placement,
            };
        }
    }

    fn place_sources(&mut self) {
        let (Some(project), Unit { procedures, texts, .. }) = (&mut self.project, &self.unit)
        else {
            return;
        };
        let summarise = |code| {
            let Procedure { body, search, traits, .. }: &Procedure = code;
            let found = summary(body, search, texts, &BTreeSet::new(), &project.actions);
            Summary { is_pinned: traits.is_pinned, ..found }
        };
        let summaries: Vec<_> = procedures.iter().map(summarise).collect();
        // A plan that is passed on could bring what pins its agent to any other.
        if procedures.iter().any(|code| code.traits.is_pinned)
            && procedures.iter().any(|code| code.traits.transfers_plans)
        {
            return;
        }
        for source in &mut project.sources {
            let goal = |plan: &'_ LogicPlan| {
                plan.functor.as_ref().filter(|_| plan.trigger == Trigger::Achieve).is_some()
            };
            let plans =
                source.plans.iter().flat_map(|plan| std::iter::once(plan).chain(&plan.subplans));
            let plans = plans.map(|plan| {
                (
                    plan.functor
                        .as_ref()
                        .filter(|_| goal(plan))
                        .map(|(name, _)| Callee::Goal(name)),
                    &summaries[plan.procedure],
                )
            });
            let rules = source.beliefs.iter().filter_map(|belief| match belief {
                LogicBelief::Rule { head, procedure } => Some((
                    head.literal().map(|(name, _)| Callee::Rule(name)),
                    &summaries[*procedure],
                )),
                LogicBelief::Fact(_) => None,
            });
            source.placement = placement(plans.chain(rules));
        }
    }

    /// For each `.bdi` agent type, unless all must stay.
    fn placements(&self) -> Vec<Placement> {
        let Unit { functions, plans, texts, .. } = &self.unit;
        let own = functions
            .iter()
            .enumerate()
            .filter(|(id, _)| self.setup != Some(FunctionId(*id)))
            .map(|(_, function)| (&function.body, &[][..]));
        let (changing, mut objects) = (
            changing_globals(
                own.chain(plans.iter().map(|plan| (&plan.body, plan.context.as_slice()))),
            ),
            Vec::new(),
        );
        let of_functions: Vec<_> = functions
            .iter()
            .map(|function| summary(&function.body, &[], texts, &changing, &[]))
            .collect();
        let of_plans: Vec<_> = plans
            .iter()
            .map(|plan| summary(&plan.body, &plan.context, texts, &changing, &[]))
            .collect();
        for block in functions
            .iter()
            .flat_map(|function| blocks(&function.body, &[]))
            .chain(plans.iter().flat_map(|plan| blocks(&plan.body, &plan.context)))
        {
            walk_expressions(block, &mut |expr| {
                objects.extend(if let Expr::Apply(Op::Closure(id), _) = expr {
                    Some(Callee::Function(id.0))
                } else {
                    None
                })
            });
        }
        let reached = |mut pending: Vec<Callee>| {
            let mut found = BTreeSet::new();
            while let Some(callee) = pending.pop() {
                if let Callee::Function(id) = callee
                    && found.insert(id)
                {
                    pending.extend(of_functions[id].calls.iter().filter_map(|callee| {
                        if let Callee::Function(id) = callee {
                            Some(Callee::Function(*id))
                        } else {
                            None
                        }
                    }));
                }
            }
            found
        };
        // A plan or a function object can pass from one agent to any other.
        if self.interface.gains_plans && !changing.is_empty()
            || reached(objects).into_iter().any(|id| of_functions[id].is_pinned)
        {
            return Vec::new();
        }
        let place = |(agent, namespace): (&AgentType, &Namespace)| {
            let called = agent.plans.iter().flat_map(|&plan| of_plans[plan].calls.iter().copied());
            let functions = reached(
                namespace
                    .functions
                    .values()
                    .map(|id| Callee::Function(id.0))
                    .chain(called)
                    .collect(),
            );
            let goal = |plan: &Plan| {
                (plan.change == Change::AddObjective)
                    .then(|| Callee::Goal(&texts[plan.trigger.name]))
            };
            let own = agent.plans.iter().map(|&plan| (goal(&plans[plan]), &of_plans[plan]));
            placement(
                own.chain(
                    functions.iter().map(|&id| (Some(Callee::Function(id)), &of_functions[id])),
                ),
            )
        };
        self.agents.iter().zip(&self.interface.agents).map(place).collect()
    }
}
