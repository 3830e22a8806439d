//! Agent types and their plans, whether they were compiled or are interpreted.

use std::fmt;
use std::rc::Rc;

use bdi_syntax::ir::{Change, FunctionId};
use hashbrown::HashMap;

use super::Cx;
use super::intention::Intention;
use crate::data::error::Result;
use crate::data::term::{Literal, identical};
use crate::data::value::{Symbol, Value};
use crate::logic::beliefs;
use crate::logic::beliefs::Clause;
use crate::logic::builtins::Builtins;

/// What all agents of one type share.
#[derive(Debug)]
pub(crate) struct Kind {
    pub index: usize,

    pub beliefs: Vec<Clause>,
    pub objectives: Vec<Rc<Literal>>,
    /// In order of priority.
    pub plans: Vec<Rc<Plan>>,
    /// How many of `plans` come before those added at run time.
    pub own_plans: usize,
    pub dispatch: Dispatch,
    /// For each kind of change.
    pub has_plans_for: [bool; 4],
    /// Whether an event with no relevant plan may have one by the time it is handled.
    pub gains_plans: bool,
    pub builtins: Rc<Builtins>,
}

#[derive(Debug)]
pub(crate) struct Plan {
    pub label: Option<String>,
    pub change: Change,
    pub trigger: Literal,
    pub text: String,
    pub site: crate::data::error::Site,
    pub line: u32,
    /// The functions that an agent learns with it.
    pub functions: Vec<FunctionId>,
    pub code: PlanCode,
}

#[derive(Debug)]
pub(crate) enum PlanCode {
    Compiled(Select),
    Interpreted(Box<dyn InterpretedPlan>),
}

pub(crate) trait InterpretedPlan: fmt::Debug {
    /// As [`Select`].
    fn select(&self, plan: &Plan, event: &Literal, cx: &mut Cx) -> Result<Option<Intention>>;
}

/// Starts a plan for an event that has its name and arity, if it is applicable.
pub type Select = fn(&Literal, &mut Cx) -> Result<Option<Intention>>;
/// The positions of the plans whose trigger has this change, name and arity.
pub type Relevant = fn(Change, Symbol, usize) -> &'static [usize];

#[derive(Debug)]
pub(crate) enum Dispatch {
    Compiled(Relevant),
    ByKey(HashMap<(Change, u64), Vec<usize>>),
}

impl Dispatch {
    pub fn of(plans: &[Rc<Plan>]) -> Self {
        let mut positions: HashMap<_, Vec<_>> = HashMap::new();
        for (position, plan) in plans.iter().enumerate() {
            positions
                .entry((plan.change, beliefs::key(&plan.trigger.name, plan.trigger.args.len())))
                .or_default()
                .push(position);
        }
        Self::ByKey(positions)
    }
}

#[inline(never)]
fn look_up(positions: &HashMap<(Change, u64), Vec<usize>>, key: (Change, u64)) -> &[usize] {
    positions.get(&key).map_or(&[], Vec::as_slice)
}

pub(crate) fn changes_with_plans(plans: &[Rc<Plan>]) -> [bool; 4] {
    Change::ALL.map(|change| plans.iter().any(|plan| plan.change == change))
}

impl Kind {
    /// One with nothing in it.
    pub fn blank(builtins: Rc<Builtins>) -> Self {
        Self {
            index: usize::MAX,
            beliefs: Vec::new(),
            objectives: Vec::new(),
            plans: Vec::new(),
            own_plans: 0,
            dispatch: Dispatch::of(&[]),
            has_plans_for: [false; 4],
            gains_plans: false,
            builtins,
        }
    }

    #[inline(always)]
    pub fn relevant(&self, change: Change, name: &Value, arity: usize) -> &[usize] {
        match &self.dispatch {
            Dispatch::Compiled(relevant) => relevant(change, name.symbol(), arity),
            Dispatch::ByKey(positions) => look_up(positions, (change, beliefs::key(name, arity))),
        }
    }

    /// Whether such an event is worth raising.
    #[inline]
    pub fn handles(&self, change: Change, name: &Value, arity: usize) -> bool {
        self.gains_plans
            || self.has_plans_for[change as usize] && !self.relevant(change, name, arity).is_empty()
    }
}

impl Plan {
    pub fn is_for(&self, change: Change, event: &Literal) -> bool {
        self.change == change
            && self.trigger.args.len() == event.args.len()
            && identical(&self.trigger.name, &event.name)
    }

    #[inline]
    pub fn select(&self, event: &Literal, cx: &mut Cx) -> Result<Option<Intention>> {
        match &self.code {
            PlanCode::Compiled(select) => select(event, cx),
            PlanCode::Interpreted(plan) => plan.select(self, event, cx),
        }
    }
}
