//! Finds the functions that can wait or change a base.
//!
//! Effects spread from operations to their callers until nothing changes. A call of a function object may
//! wait if any function that is ever made an object may, and always in a program that adds plans at run
//! time. The result errs on the safe side: a function without `may_wait` never pauses, so it can be a
//! plain `fn`.

use std::collections::BTreeSet;

use super::*;
use crate::builtins::Access;

/// What an operation does that a context may not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    Waits,
    Changes,
}

impl Effect {
    /// The effect that an operation has whatever its operands are.
    pub fn of(op: &Op, effects_of: impl Fn(FunctionId) -> Effects) -> Option<Effect> {
        let effects = effects_of_op(op, &effects_of, false);
        effects.waits.then_some(Effect::Waits).or(effects.changes.then_some(Effect::Changes))
    }
}

/// Tells which operations may wait.
pub(super) struct Waits {
    functions: Vec<Effects>,
    function_objects: bool,
}

impl Waits {
    pub fn may_wait(&self, op: &Op) -> bool {
        effects_of_op(op, &|id| self.functions[id.0], self.function_objects).may_wait
    }
}

fn effects_of_op(
    op: &Op,
    effects_of: &impl Fn(FunctionId) -> Effects,
    objects_wait: bool,
) -> Effects {
    let effects = |waits, changes| Effects { may_wait: waits, waits, changes };
    match op {
        Op::Call(id) => effects_of(*id),
        Op::CallValue => Effects { may_wait: objects_wait, ..Effects::default() },
        Op::CallMember(..) => Effects { may_wait: true, ..Effects::default() },
        Op::CallRemote(_) | Op::Sleep => effects(true, false),
        Op::Native { is_action, .. } => effects(*is_action, false),
        Op::AddPlan { .. } => effects(false, true),
        Op::Builtin(id) => effects(false, id.get().access == Access::Acts),
        Op::Act(act) if act.action.is_order() => effects(false, true),
        Op::Act(act) => effects(act.remote || act.action == Action::Achieve, false),
        _ => Effects::default(),
    }
}

fn operations<'a>(blocks: impl IntoIterator<Item = &'a Vec<Stmt>>) -> Vec<&'a Op> {
    let mut operations = Vec::new();
    for block in blocks {
        walk_expressions(block, &mut |expr| {
            if let Expr::Apply(op, _) = expr {
                operations.push(op);
            }
        });
    }
    operations
}

fn blocks(body: &Body) -> impl Iterator<Item = &Vec<Stmt>> {
    body.states.iter().map(|state| &state.statements)
}

/// Fills in the effects of the unit's functions, and the functions that each plan needs.
pub(super) fn analyse(unit: &mut Unit, interface: &Interface) -> Waits {
    let first = unit.first_function;
    let in_functions: Vec<_> =
        unit.functions.iter().map(|function| operations(blocks(&function.body))).collect();
    let in_plans: Vec<_> = unit
        .plans
        .iter()
        .map(|plan| operations(blocks(&plan.body).chain([&plan.context])))
        .collect();
    let all = || in_functions.iter().chain(&in_plans).flatten();
    let objects: Vec<_> =
        all().filter_map(|op| if let Op::Closure(id) = op { Some(id.0) } else { None }).collect();

    let known = interface.functions[..first].iter().map(|signature| signature.effects);
    let mut waits = Waits {
        functions: known.chain(unit.functions.iter().map(|_| Effects::default())).collect(),
        // A plan added at run time can make an object of any function, and pass it anywhere.
        function_objects: first > 0 || all().any(|op| matches!(op, Op::AddPlan { .. })),
    };
    loop {
        let before = (waits.functions.clone(), waits.function_objects);
        for (index, operations) in in_functions.iter().enumerate().rev() {
            for op in operations {
                let added = effects_of_op(op, &|id| waits.functions[id.0], waits.function_objects);
                let effects = &mut waits.functions[first + index];
                effects.may_wait |= added.may_wait;
                effects.waits |= added.waits;
                effects.changes |= added.changes;
            }
        }
        waits.function_objects |= objects.iter().any(|&id| waits.functions[id].may_wait);
        if before == (waits.functions.clone(), waits.function_objects) {
            break;
        }
    }

    let needs: Vec<_> = match interface.gains_plans {
        true => {
            in_plans.iter().map(|operations| reached(operations, &in_functions, unit)).collect()
        }
        false => Vec::new(),
    };
    for (plan, functions) in unit.plans.iter_mut().zip(needs) {
        plan.functions = functions;
    }
    for (function, effects) in unit.functions.iter_mut().zip(&waits.functions[first..]) {
        function.signature.effects = *effects;
    }
    waits
}

/// The agent functions that some operations call or mention, at any depth.
fn reached(start: &[&Op], in_functions: &[Vec<&Op>], unit: &Unit) -> Vec<FunctionId> {
    let mut reached = BTreeSet::new();
    let mut pending = start.to_vec();
    while let Some(op) = pending.pop() {
        if let Op::Call(id) | Op::Closure(id) = op
            && reached.insert(*id)
            && let Some(index) = id.0.checked_sub(unit.first_function)
        {
            pending.extend(&in_functions[index]);
        }
    }
    let of_agent = |id: &FunctionId| match unit.function(*id) {
        Some(function) => unit.first_function == 0 && matches!(function.owner, Owner::Agent(_)),
        None => true,
    };
    reached.into_iter().filter(of_agent).collect()
}
