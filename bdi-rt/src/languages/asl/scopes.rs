//! Goal conditions, `+!g <: condition`, and the sub-plans that only a goal's own steps see.

use std::collections::BTreeSet;
use std::rc::Rc;

use bdi_syntax::ir::{Form, Trigger};

use super::Cx;
use super::actions::control::end_goal;
use super::intention::Intention;
use super::library::Library;
use super::listeners::Listeners;
use super::mind::Rare;
use super::plans::Plan;
use super::queries::solve;
use super::selection::Choice;
use super::terms::store::resolve;
use super::waiting::Reason;
use crate::data::error::Result;
use crate::data::term::forms::build;
use crate::data::term::{Literal, Notes};
use crate::data::value::Value;
use crate::logic::bindings::shifted;
use crate::text;

pub(super) struct Scope {
    pub plans: Rc<Library>,
    /// The list of the variables that the sub-plans see.
    pub shared: Value,
    /// `None` if there is no goal condition.
    pub condition: Value,
    /// The intention that pursues the goal, and the depth of its frame.
    pub owner: (u32, usize),
    outer: Option<Rc<Scope>>,
}

impl Scope {
    pub fn chain(self: &Rc<Self>) -> impl Iterator<Item = &Rc<Self>> {
        std::iter::successors(Some(self), |scope| scope.outer.as_ref())
    }

    pub fn has_plan(self: &Rc<Self>, trigger: Trigger, literal: &Literal) -> bool {
        self.chain().any(|scope| !scope.plans.relevant(trigger, literal).is_empty())
    }
}

/// The keys of the waiting intentions that have scopes, so that the others need no look.
#[derive(Clone, Default)]
pub(super) struct Scoped {
    all: BTreeSet<u32>,
    with_plans: BTreeSet<u32>,
    /// The goal conditions of each, as one formula.
    pub conditions: Listeners,
}

impl Scoped {
    pub fn forget(&mut self, key: u32) {
        self.all.remove(&key);
        self.with_plans.remove(&key);
        self.conditions.remove(key);
    }
}

impl Rare {
    /// Of an intention that begins to wait.
    pub fn note_scopes(&mut self, key: u32, intention: &Intention) {
        let (scoped, mut conditions) = (self.scoped.get_or_insert_default(), Vec::new());
        for frame in intention.frames.iter().filter(|frame| frame.plan.has_scope) {
            scoped.all.insert(key);
            scoped.with_plans.extend(frame.plan.subplans.plans().next().map(|_| key));
            let own = frame.scope.iter().filter(|_| frame.plan.has_condition);
            conditions.extend(own.map(|scope| intention.store.copy_of(&scope.condition)));
        }
        if intention.extra.as_ref().is_some_and(|extra| extra.scope.is_some()) {
            scoped.with_plans.insert(key);
        }
        if !conditions.is_empty() {
            scoped.conditions.add(key, None, build(Form::Operator, text!("|"), conditions));
        }
    }
}

pub fn enter_scope(condition: &Value, shared: &Value, cx: &mut Cx) -> Result<()> {
    cx.state.scope = (condition.clone(), resolve(shared, cx)?);
    Ok(())
}

pub fn scope(cx: &mut Cx) -> Value {
    cx.state.scope.1.clone()
}

pub(super) fn open_scope(plan: &Plan, outer: Option<&Rc<Scope>>, cx: &mut Cx) -> Option<Rc<Scope>> {
    let ((condition, shared), intention) =
        (std::mem::take(&mut cx.state.scope), &cx.state.intention);
    let scope = Scope {
        plans: plan.subplans.clone(),
        shared,
        condition,
        owner: (intention.id, intention.frames.len()),
        outer: outer.cloned(),
    };
    cx.state.mind.rare().has_scopes = true;
    (cx.state.mind.is_watched, cx.state.mind.is_quiet) = (true, false);
    Some(Rc::new(scope))
}

pub(super) fn choose_in_scopes(
    trigger: Trigger,
    literal: &Rc<Literal>,
    cx: &mut Cx,
) -> Result<Choice> {
    let mut best = Choice::NoneRelevant;
    for scope in cx.state.intention.scope().cloned().iter().flat_map(Scope::chain) {
        match cx.choose_among(
            scope.plans.plans_for(trigger, &literal.name, literal.args.len()),
            trigger,
            literal,
            Some(scope),
        )? {
            Choice::Chosen => return Ok(Choice::Chosen),
            Choice::NoneApplicable => best = Choice::NoneApplicable,
            Choice::NoneRelevant => {}
        }
    }
    Ok(best)
}

/// Starts an intention in each goal that has a sub-plan for a change of beliefs.
pub(super) fn offer_to_scopes(trigger: Trigger, literal: &Literal, cx: &mut Cx) {
    if trigger > Trigger::Removed || !cx.state.mind.rare().has_scopes {
        return;
    }
    let scoped = cx.state.mind.rare().scoped.iter();
    let keys: Vec<_> = scoped.flat_map(|scoped| &scoped.with_plans).copied().collect();
    let interested = cx.state.mind.intentions_among(Some(&keys)).filter_map(|(intention, _)| {
        let own = intention
            .frames
            .iter()
            .rev()
            .filter_map(|frame| frame.scope.as_ref())
            .filter(|scope| scope.owner.0 == intention.id);
        Some((
            own.into_iter().find(|scope| scope.has_plan(trigger, literal))?.clone(),
            intention.store.clone(),
        ))
    });
    for (scope, store) in interested.collect::<Vec<_>>() {
        let intention = &mut cx.state.intention;
        (intention.store, intention.extra().scope) = (store, Some(scope));
        let first = intention.store.reserve(literal.variable_count());
        let literal = Literal {
            name: literal.name.clone(),
            args: literal.args.iter().map(|arg| shifted(arg, first)).collect(),
            notes: Notes(shifted(&literal.notes.0, first)),
        };
        intention.prepare_call();
        if choose_in_scopes(trigger, &Rc::new(literal), cx)
            .is_ok_and(|choice| choice == Choice::Chosen)
        {
            let intention = cx.state.detach();
            cx.state.mind.make_ready(intention);
        }
        cx.state.intention.clear();
    }
}

/// A plan with a goal condition is not over when its steps are.
pub(super) fn await_condition(cx: &mut Cx) -> bool {
    let key = cx.next_number();
    cx.park(key, Reason::Condition);
    false
}

/// Ends each goal whose condition has come to hold.
pub(super) fn check_conditions(cx: &mut Cx) {
    let scoped = cx.state.mind.rare().scoped.get_or_insert_default();
    let (mut has_scopes, due) =
        (!scoped.all.is_empty(), std::mem::take(&mut scoped.conditions.due));
    let (keys, mut open): (Vec<_>, _) = (due.keys().copied().collect(), Vec::new());
    let warnings = cx.state.warnings;
    for (intention, _) in cx.state.mind.intentions_among(Some(&keys)) {
        has_scopes |= intention.frames.iter().any(|frame| frame.plan.has_scope);
        let conditional =
            intention.frames.iter().enumerate().filter(|(_, frame)| frame.plan.has_condition);
        let conditions: Vec<_> = conditional
            .filter_map(|(depth, frame)| Some((depth, frame.scope.as_ref()?.condition.clone())))
            .collect();
        open.extend(
            (!conditions.is_empty()).then(|| (intention.id, intention.store.clone(), conditions)),
        );
    }
    cx.state.mind.rare().has_scopes = has_scopes;
    for (id, store, conditions) in open {
        *cx.store() = store;
        let met = conditions.into_iter().find(|(_, condition)| {
            cx.would_hold(|cx| solve(condition, cx, &mut |_| Ok(true))).unwrap_or(false)
        });
        cx.state.intention.clear();
        if let Some((depth, _)) = met {
            end_goal(id, depth, None, cx);
        }
    }
    let was_silent = warnings == cx.state.warnings;
    for (key, _) in due.into_iter().filter(|(_, is_unfiled)| *is_unfiled || !was_silent) {
        cx.file_formula(
            |rare| &mut rare.scoped.get_or_insert_default().conditions,
            key,
            was_silent,
        );
    }
}
