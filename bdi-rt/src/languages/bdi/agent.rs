//! The state of one agent.

use std::rc::Rc;

use bdi_syntax::ir::Change;
use slab::Slab;

use super::intention::Intention;
use super::kinds::Kind;
use super::objectives::Objectives;
use super::plans::PlanChanges;
use super::queue::Queue;
use crate::data::error::Result;
use crate::data::limits;
use crate::data::term::Literal;
use crate::data::value::Value;
use crate::logic::beliefs::Beliefs;

#[derive(Clone)]
pub(crate) struct Agent {
    pub kind: Rc<Kind>,
    pub beliefs: Beliefs,
    pub objectives: Objectives,
    pub events: Queue<Event>,
    pub ready: Queue<Intention>,
    extras: Option<Box<Extras>>,
}

/// What many agents never have.
#[derive(Clone, Default)]
pub(crate) struct Extras {
    pub suspended: Slab<Intention>,
    /// How its plans differ from its type's, if they do.
    pub plan_changes: Option<Box<PlanChanges>>,
}

#[derive(Clone)]
pub(crate) struct Event {
    pub change: Change,
    /// `None` stands for whichever objective is first when the event is handled.
    pub literal: Option<Rc<Literal>>,
}

impl Agent {
    /// One with no beliefs and nothing to do.
    pub fn new(kind: Rc<Kind>) -> Self {
        Self {
            kind,
            beliefs: Beliefs::default(),
            objectives: Objectives::default(),
            events: Queue::default(),
            ready: Queue::default(),
            extras: None,
        }
    }

    /// One as its type starts it.
    pub fn starting(kind: &Rc<Kind>) -> Self {
        let mut agent = Self { beliefs: kind.beliefs.clone(), ..Self::new(kind.clone()) };
        kind.heard_facts.iter().for_each(|fact| agent.raise(Change::AddBelief, fact.clone()));
        kind.objectives.iter().for_each(|objective| agent.add_objective(objective.clone()));
        agent
    }

    #[inline]
    pub fn extras(&mut self) -> &mut Extras {
        self.extras.get_or_insert_default()
    }

    #[inline(always)]
    pub fn plan_changes(&self) -> Option<&PlanChanges> {
        self.extras.as_ref()?.plan_changes.as_deref()
    }

    /// Each with its key.
    pub fn suspended(&self) -> impl Iterator<Item = (usize, &Intention)> {
        self.extras.iter().flat_map(|extras| &extras.suspended)
    }

    pub fn take_suspended(&mut self) -> impl Iterator<Item = Intention> + use<> {
        let slab = self.extras.take().map(|extras| extras.suspended);
        slab.into_iter().flatten().map(|(_, intention)| intention)
    }

    #[inline(always)]
    pub fn has_work(&self) -> bool {
        !self.events.is_empty() || !self.ready.is_empty()
    }

    /// How much it has been given, and has not yet finished.
    pub fn backlog(&self) -> usize {
        let suspended = self.extras.as_ref().map_or(0, |extras| extras.suspended.len());
        self.objectives.waiting() + self.events.len() + self.ready.len() + suspended
    }

    /// Whether it may be given more.
    #[inline(always)]
    pub fn has_room(&self) -> bool {
        let is_light = self.objectives.is_short()
            && self.events.is_short()
            && self.ready.is_short()
            && self.extras.is_none();
        is_light || self.backlog() < limits::BACKLOG
    }

    pub fn check_room(&self, name: &Value) -> Result<()> {
        limits::backlog(self.backlog(), name)
    }

    /// Raises `+o` for the first objective, unless one is under way.
    #[inline(always)]
    pub fn pursue_next(&mut self) {
        if !self.objectives.busy && self.objectives.next().is_some() {
            self.objectives.busy = true;
            self.events.push_back(Event { change: Change::AddObjective, literal: None });
        }
    }

    #[inline]
    pub fn raise(&mut self, change: Change, literal: Rc<Literal>) {
        if self.kind.handles(change, &literal.name, literal.args.len()) {
            self.events.push_back(Event { change, literal: Some(literal) });
        }
    }

    #[inline(always)]
    pub fn add_objective(&mut self, objective: Rc<Literal>) {
        self.objectives.push(objective);
        self.pursue_next();
    }

    /// Called when an objective is over.
    #[inline(always)]
    pub fn go_on(&mut self) {
        self.objectives.busy = false;
        self.pursue_next();
    }

    pub fn retry_parked(&mut self) {
        self.objectives.unpark();
        self.pursue_next();
    }
}
