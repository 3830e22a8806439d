//! Agent types and their plans, whether they were compiled or are interpreted.

use std::fmt;
use std::rc::Rc;

use bdi_syntax::ir::{Change, FunctionId};

use super::Cx;
use super::intention::Intention;
use super::repertoire::{Rank, Relevant, Repertoire};
use super::starting::Start;
use crate::data::error::Result;
use crate::data::term::Literal;
use crate::data::value::Value;
use crate::logic::beliefs::{Beliefs, Clause, key};
use crate::logic::builtins::Builtins;

/// What all agents of one type share.
#[derive(Debug)]
pub(crate) struct Kind {
    pub index: usize,
    /// Those that each agent starts with.
    pub beliefs: Beliefs,
    /// The facts among them that raise an event.
    pub heard_facts: Vec<Rc<Literal>>,
    pub objectives: Vec<Rc<Literal>>,
    /// In order of priority.
    pub plans: Vec<Rc<Plan>>,
    /// How many of `plans` come before those added at run time.
    pub own_plans: usize,
    pub(super) repertoire: Repertoire,
    /// Most of that, each in the place that its [`number`] gives, with that number.
    slots: Box<[Slot]>,
    /// For each kind of change, the [`bit`] of each predicate whose events may be worth raising.
    heard: [u64; 4],
    /// Whether an event with no relevant plan may have one by the time it is handled.
    gains_plans: bool,
    pub builtins: Rc<Builtins>,
}

type Slot = Option<(u64, Rc<Relevant>)>;

/// The lowest rank of a plan that is added at run time. A type's own plans rank as their positions.
pub(super) const ADDED: Rank = 1 << 32;
/// What an inherited plan adds to its position.
pub(super) const INHERITED: Rank = 1 << 62;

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
    fn select(&self, plan: &Plan, event: &Literal, cx: &mut Cx) -> Result<Start>;
}

/// Starts a plan for an event that has its name and arity, if it is applicable.
pub type Select = fn(&Literal, &mut Cx) -> Result<Start>;

#[inline(always)]
fn bit(name: &Value, arity: usize) -> u64 {
    1 << (key(name, arity) % 64)
}

/// Tells apart the events whose names are spelt in the program.
#[inline(always)]
fn number(change: Change, name: &Value, arity: usize) -> u64 {
    name.name_hash().wrapping_add(4 * arity as u64 + change as u64)
}

impl Kind {
    /// One with nothing in it.
    pub fn blank(builtins: Rc<Builtins>) -> Self {
        Self::new(usize::MAX, (Vec::new(), 0), false, builtins)
    }

    /// One with no beliefs or objectives yet.
    pub fn new(
        index: usize,
        (plans, own_plans): (Vec<Rc<Plan>>, usize),
        gains_plans: bool,
        builtins: Rc<Builtins>,
    ) -> Self {
        let mut kind = Self {
            index,
            beliefs: Beliefs::default(),
            heard_facts: Vec::new(),
            objectives: Vec::new(),
            plans,
            own_plans,
            repertoire: Repertoire::default(),
            slots: Box::default(),
            heard: [if gains_plans { u64::MAX } else { 0 }; 4],
            gains_plans,
            builtins,
        };
        for (position, plan) in (0..).zip(&kind.plans) {
            let rank = if position < own_plans as Rank { position } else { INHERITED + position };
            kind.heard[plan.change as usize] |= bit(&plan.trigger.name, plan.trigger.args.len());
            kind.repertoire.insert(rank, plan.clone(), &Repertoire::default());
        }
        kind.slots = vec![None; (4 * kind.repertoire.len()).next_power_of_two()].into();
        for Plan { change, trigger, .. } in kind.plans.iter().map(|plan| &**plan) {
            let (name, arity) = (&trigger.name, trigger.args.len());
            let (number, relevant) =
                (number(*change, name, arity), kind.repertoire.relevant(*change, name, arity));
            kind.slots[number as usize % kind.slots.len()] = Some(number).zip(relevant.cloned());
        }
        kind
    }

    pub fn starting_with(
        mut self,
        beliefs: impl IntoIterator<Item = Clause>,
        objectives: Vec<Rc<Literal>>,
    ) -> Rc<Self> {
        for clause in beliefs {
            self.beliefs.add_clause(&clause);
            if let Clause::Fact(fact) = clause
                && self.handles(Change::AddBelief, &fact.name, fact.args.len())
            {
                self.heard_facts.push(fact);
            }
        }
        Rc::new(Self { objectives, ..self })
    }

    /// Whether any event of this kind may be worth raising.
    #[inline(always)]
    pub fn has_plans_for(&self, change: Change) -> bool {
        self.heard[change as usize] != 0
    }

    /// Whether such an event is worth raising.
    #[inline(always)]
    pub fn handles(&self, change: Change, name: &Value, arity: usize) -> bool {
        self.heard[change as usize] & bit(name, arity) != 0
            && self.truly_handles(change, name.clone(), arity)
    }

    #[inline(never)]
    fn truly_handles(&self, change: Change, name: Value, arity: usize) -> bool {
        self.gains_plans || self.relevant(change, &name, arity).is_some()
    }

    #[inline(always)]
    pub(super) fn relevant(
        &self,
        change: Change,
        name: &Value,
        arity: usize,
    ) -> Option<&Rc<Relevant>> {
        if let Value::Atom(_) = name
            && let number = number(change, name, arity)
            && let Some(Some((held, relevant))) =
                self.slots.get(number as usize & (self.slots.len() - 1))
            && *held == number
        {
            return Some(relevant);
        }
        self.repertoire.relevant(change, name, arity)
    }
}

impl Plan {
    /// As [`Select`].
    #[inline(always)]
    pub(super) fn start(&self, event: &Literal, cx: &mut Cx) -> Result<Start> {
        match &self.code {
            PlanCode::Compiled(select) => select(event, cx),
            PlanCode::Interpreted(plan) => plan.select(self, event, cx),
        }
    }

    /// The plan before its first step, if it is applicable.
    pub fn select(&self, event: &Literal, cx: &mut Cx) -> Result<Option<Intention>> {
        cx.state.may_run_at_once = false;
        self.start(event, cx).map(|_| cx.state.chosen.take())
    }
}
