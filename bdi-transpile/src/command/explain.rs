//! `check --explain`: what takes the general path or needs Scryer, and the line that causes it.

use std::collections::{BTreeMap, BTreeSet};

use bdi_syntax::ir::{Expr, Logic, LogicPlan, Op, Procedure, Program, Project, Trigger};
use bdi_syntax::limits::DIRECT_PLANS;

/// A file, a line, and what that line causes.
type Cause = (String, u32, String);

pub fn explain(program: &Program) -> String {
    let mut causes: BTreeSet<Cause> = crate::needs_scryer::explain(program).into_iter().collect();
    causes.extend(bdi_syntax::modes::explain(program));
    if let Some(project) = &program.project {
        let procedures = &program.unit.procedures;
        project.sources.iter().for_each(|source| of_goals(&source.plans, procedures, &mut causes));
        procedures.iter().for_each(|procedure| of_added_plans(procedure, project, &mut causes));
    }
    if causes.is_empty() {
        return "Nothing takes the general path, and no query needs Scryer.\n".into();
    }
    causes.iter().map(|(file, line, cause)| format!("{file}:{line}: {cause}\n")).collect()
}

/// Why the events of an agent file can't be native calls. The runtime decides by the same tests.
fn of_goals(plans: &[LogicPlan], procedures: &[Procedure], causes: &mut BTreeSet<Cause>) {
    let mut counts = BTreeMap::new();
    for plan in plans {
        let is_state = plan.trigger == Trigger::AchieveState;
        let sign = if is_state { "+!" } else { plan.trigger.sign() };
        let event = match &plan.functor {
            Some((name, arity)) => format!("`{sign}{name}/{arity}`"),
            None => format!("every `{sign}` event"),
        };
        let count = counts.entry((plan.trigger as u8, &plan.functor)).or_insert(0);
        *count += 1;
        let reason = match plan.trigger {
            _ if is_state => "this plan hears of its states".to_owned(),
            Trigger::Achieve | Trigger::Added if plan.has_condition => {
                "this plan has a goal condition".to_owned()
            }
            Trigger::Achieve | Trigger::Added if !plan.subplans.is_empty() => {
                "this plan has sub-plans".to_owned()
            }
            Trigger::Achieve | Trigger::Added if *count == DIRECT_PLANS + 1 => {
                format!("it has more than {DIRECT_PLANS} plans from here on, which get an index")
            }
            _ => continue,
        };
        let body = &procedures[plan.procedure].body;
        let cause = format!("{event} takes the general path, since {reason}");
        causes.insert((body.file.clone(), body.line, cause));
    }
}

fn of_added_plans(procedure: &Procedure, project: &Project, causes: &mut BTreeSet<Cause>) {
    let adds_plans = |expr: &Expr| match expr {
        Expr::Apply(Op::Logic(Logic::Run(action) | Logic::Attempt(action)), _) => {
            matches!(project.actions[*action].name, ".add_plan" | ".include")
        }
        _ => false,
    };
    let steps = procedure.body.states.iter().flat_map(|state| &state.statements);
    for statement in procedure.search.iter().chain(steps) {
        statement.walk(&mut |inner| {
            if inner.parts().0.iter().any(|expr| expr.any(adds_plans)) {
                let cause = "a plan that is added here is interpreted, and its event then takes the general path";
                causes.insert((procedure.body.file.clone(), inner.line, cause.into()));
            }
        });
    }
}
