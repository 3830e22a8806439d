//! Plans and their steps, as terms.

use crate::ir::{Form, NO_LABEL, Trigger};
use crate::logic::{Node, Term};

pub const IF: &str = ".if_then_else";
pub const FOR: &str = ".foreach";
pub const WHILE: &str = ".loop";
pub const FORK: &str = ".fork";
/// The function whose value is the missing last argument of a query.
pub const RESULT: &str = ".result";

impl Term {
    /// The variable that stands for a whole literal, as in `ns::~X[a]`.
    pub(super) fn higher_order(&self) -> Option<&str> {
        match self.parts() {
            Some(
                (Form::Annotated | Form::Negated, _, [inner, ..])
                | (Form::Qualified, _, [_, inner]),
            ) => inner.higher_order(),
            _ => self.as_variable(),
        }
    }

    /// The steps of a body. Anything else is one step.
    pub(super) fn steps(&self) -> &[Term] {
        if self.form() == Some(Form::Body) { self.args() } else { std::slice::from_ref(self) }
    }

    /// The bodies inside a step.
    pub(super) fn blocks(&self) -> &[Term] {
        match self.parts() {
            Some((Form::Action, IF | FOR | WHILE | FORK, [_, blocks @ ..])) => blocks,
            _ => &[],
        }
    }

    /// What is left of a body at a step. Steps are counted as they are written, inner ones included.
    pub fn remaining(&self, position: usize) -> Vec<Term> {
        fn find(steps: &[Term], left: &mut usize) -> Option<Vec<Term>> {
            steps.iter().enumerate().find_map(|(index, step)| {
                let Some(fewer) = left.checked_sub(1) else { return Some(steps[index..].to_vec()) };
                *left = fewer;
                let mut rest = step.blocks().iter().find_map(|block| find(block.steps(), left))?;
                let repeats = matches!(step.parts(), Some((_, FOR | WHILE, _)));
                rest.extend_from_slice(&steps[index + usize::from(!repeats)..]);
                Some(rest)
            })
        }
        find(self.steps(), &mut { position }).unwrap_or_default()
    }
}

/// The parts of a [`Form::Plan`].
#[derive(Clone, Copy)]
pub struct PlanParts<'a> {
    pub label: &'a Term,
    pub trigger: Trigger,
    pub event: &'a Term,
    pub context: &'a Term,
    pub body: &'a Term,
    pub condition: Option<&'a Term>,
    pub subplans: &'a [Term],
}

impl<'a> PlanParts<'a> {
    pub fn of(plan: &'a Term) -> Option<Self> {
        let (Form::Plan, _, [label, trigger, context, body, more @ ..]) = plan.parts()? else {
            return None;
        };
        let (Form::Trigger, sign, [event]) = trigger.parts()? else { return None };
        let subplans = match more.get(1).map(|list| &list.node) {
            Some(Node::List(plans, _)) => plans.as_slice(),
            _ => &[],
        };
        let condition = more.first().filter(|condition| condition.as_atom() != Some(NO_LABEL));
        Some(Self {
            label,
            trigger: Trigger::signed(sign)?,
            event,
            context,
            body,
            condition,
            subplans,
        })
    }
}
