//! A program as the runtime holds it, whether it was compiled or is interpreted.

use std::borrow::Cow;
use std::rc::Rc;

use bdi_syntax::ir::{Change, FunctionId, Interface};
use bdi_syntax::prolog::{ANNOTATED, predicates};
use hashbrown::{HashMap, HashTable};

use crate::data::error::Result;
use crate::data::term::{Literal, identical};
use crate::data::value::{Callee, Symbol, Value};
use crate::interpreter::Routine;
use crate::languages::bdi::{Cx, Intention};
use crate::logic::beliefs;
use crate::logic::beliefs::Rule;

/// The agent types, functions and environment of a program, ready to run in a [`System`](crate::System).
#[derive(Debug)]
pub struct Program {
    pub(crate) interface: Interface,
    /// Lines up with `interface.functions`.
    pub(crate) functions: Vec<Callee>,
    /// Lines up with `interface.agents`.
    pub(crate) kinds: Vec<Rc<Kind>>,
    pub(crate) setup: Option<FunctionId>,
    pub(crate) project: crate::languages::asl::Project,
    /// The name and the text of each file, for the inspector. Only the command supplies them.
    pub(crate) sources: Vec<(Cow<'static, str>, Cow<'static, str>)>,
    #[cfg_attr(not(feature = "cluster"), allow(dead_code, reason = "only nodes compare programs"))]
    pub(crate) digest: u64,
    pub(crate) worlds: Vec<bdi_syntax::ir::World>,
}

/// What all agents of one type share.
#[derive(Debug)]
pub(crate) struct Kind {
    pub index: usize,
    pub placement: bdi_syntax::ir::Placement,
    pub beliefs: Vec<Belief>,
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
    pub foreign: Option<Foreign>,
}

#[derive(Debug)]
pub(crate) enum Foreign {
    /// The position of a member of the project.
    Speaker(usize),
    Deliberator(Rc<crate::languages::apl::Rules>),
}

#[derive(Debug)]
pub(crate) enum Belief {
    Fact(Rc<Literal>),
    Rule(Value, usize, Rc<Rule>),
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
    Interpreted(Routine),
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

/// An initial fact or objective, which all agents of its type share.
pub(crate) fn initial(mut literal: Literal) -> Rc<Literal> {
    literal.notes.default_source(crate::languages::bdi::SELF);
    Rc::new(literal)
}

impl Kind {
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

    #[inline]
    pub fn is_builtin(&self, name: &Value, arity: usize) -> bool {
        self.builtins.has(name, arity)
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
            PlanCode::Interpreted(routine) => routine.select(self, event, cx),
        }
    }
}

/// The predicates that are Prolog's own for an agent type: the prelude and its libraries, less
/// any that the program defines.
#[derive(Debug)]
pub(crate) struct Builtins {
    pub libraries: Vec<&'static str>,
    predicates: HashTable<(Value, usize)>,
}

impl Builtins {
    #[inline]
    pub fn has(&self, name: &Value, arity: usize) -> bool {
        self.predicates
            .find(beliefs::key(name, arity), |(known, count)| {
                *count == arity && identical(known, name)
            })
            .is_some()
    }

    /// `made` holds the sets of the program's other types, most of which are the same.
    pub fn shared(
        libraries: &[&'static str],
        interface: &Interface,
        made: &mut Vec<Rc<Self>>,
    ) -> Rc<Self> {
        if let Some(same) = made.iter().find(|other| other.libraries == libraries) {
            return same.clone();
        }
        let loaded = predicates::PRELUDE
            .iter()
            .chain(libraries.iter().filter_map(|name| predicates::optional_library(name)));
        let offered = loaded.flat_map(predicates::Library::predicates).chain([(ANNOTATED, 2)]);
        let key = |(name, arity): &(Value, usize)| beliefs::key(name, *arity);
        let mut predicates = HashTable::with_capacity(256);
        for (name, arity) in offered.filter(|&(name, arity)| {
            !interface.is_belief(name, arity) || predicates::is_reserved(name, arity)
        }) {
            let predicate = (name.into(), arity);
            predicates.insert_unique(key(&predicate), predicate, key);
        }
        let builtins = Rc::new(Self { libraries: libraries.to_vec(), predicates });
        made.push(builtins.clone());
        builtins
    }
}
