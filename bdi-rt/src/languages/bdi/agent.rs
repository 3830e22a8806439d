//! The state of one agent.

use std::collections::VecDeque;
use std::rc::Rc;

use bdi_syntax::ir::Change;
use slab::Slab;

use super::intention::Intention;
use super::kinds::Kind;
use super::plans::PlanChanges;
use crate::data::term::Literal;
use crate::logic::beliefs::Beliefs;

#[derive(Clone)]
pub(crate) struct Agent {
    pub kind: Rc<Kind>,
    pub beliefs: Beliefs,
    pub objectives: Objectives,
    pub events: VecDeque<Event>,
    pub ready: VecDeque<Intention>,
    pub suspended: Slab<Intention>,
    /// How its plans differ from its type's, if they do.
    pub plan_changes: Option<Box<PlanChanges>>,
}

#[derive(Clone, Default)]
pub(crate) struct Objectives {
    /// Whether one is being pursued, or the event for the next is raised.
    pub busy: bool,
    /// The one being pursued, unless it has been removed.
    pub current: Option<Rc<Literal>>,
    pub queue: VecDeque<Rc<Literal>>,
    /// Those that had no applicable plan.
    pub parked: thin_vec::ThinVec<Rc<Literal>>,
}

#[derive(Clone)]
pub(crate) struct Event {
    pub change: Change,
    /// `None` stands for whichever objective is first when the event is handled.
    pub literal: Option<Rc<Literal>>,
}

impl Agent {
    pub fn new(kind: Rc<Kind>) -> Self {
        Self {
            kind,
            beliefs: Beliefs::default(),
            objectives: Objectives::default(),
            events: VecDeque::new(),
            ready: VecDeque::new(),
            suspended: Slab::new(),
            plan_changes: None,
        }
    }

    #[inline(always)]
    pub fn has_work(&self) -> bool {
        !self.events.is_empty() || !self.ready.is_empty()
    }

    /// How much it has been given, and has not yet finished.
    #[inline(always)]
    pub fn backlog(&self) -> usize {
        self.objectives.queue.len() + self.events.len() + self.ready.len() + self.suspended.len()
    }

    /// Raises `+o` for the first objective, unless one is under way.
    #[inline]
    pub fn pursue_next(&mut self) {
        if !self.objectives.busy && !self.objectives.queue.is_empty() {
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

    #[inline]
    pub fn finish_objective(&mut self) {
        if let Some(objective) = self.objectives.current.take() {
            self.raise(Change::RemoveObjective, objective);
        }
        self.objectives.busy = false;
        self.pursue_next();
    }

    pub fn retry_parked(&mut self) {
        let Objectives { queue, parked, .. } = &mut self.objectives;
        parked.drain(..).rev().for_each(|objective| queue.push_front(objective));
        self.pursue_next();
    }
}

impl Objectives {
    pub fn iter(&self) -> impl Iterator<Item = &Rc<Literal>> {
        self.parked.iter().chain(&self.current).chain(&self.queue)
    }
}
