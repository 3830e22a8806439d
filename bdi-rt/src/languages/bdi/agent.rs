//! The state of one agent.

use std::rc::Rc;

use bdi_syntax::ir::Change;

use super::agenda::{Agenda, Event};
use super::kinds::Kind;
use super::objectives::Objectives;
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
    pub agenda: Agenda,
}

impl Agent {
    /// One with no beliefs and nothing to do.
    pub fn new(kind: Rc<Kind>) -> Self {
        Self {
            kind,
            beliefs: Beliefs::default(),
            objectives: Objectives::default(),
            agenda: Agenda::default(),
        }
    }

    /// One as its type starts it.
    pub fn starting(kind: &Rc<Kind>) -> Self {
        let mut agent = Self { beliefs: kind.beliefs.clone(), ..Self::new(kind.clone()) };
        kind.heard_facts.iter().for_each(|fact| agent.raise(Change::AddBelief, fact.clone()));
        kind.objectives.iter().for_each(|objective| agent.add_objective(objective.clone()));
        agent
    }

    #[inline(always)]
    pub fn has_work(&self) -> bool {
        self.agenda.has_work()
    }

    /// How much it has been given, and has not yet finished.
    #[inline]
    pub fn backlog(&self) -> usize {
        self.objectives.waiting() + self.agenda.len()
    }

    /// Whether it may be given more.
    #[inline(always)]
    pub fn has_room(&self) -> bool {
        self.objectives.is_short() && self.agenda.is_short() || self.backlog() < limits::BACKLOG
    }

    pub fn check_room(&self, name: &Value) -> Result<()> {
        limits::backlog(self.backlog(), name)
    }

    /// Raises `+o` for the first objective, unless one is under way.
    #[inline(always)]
    pub fn pursue_next(&mut self) {
        if !self.objectives.busy && self.objectives.next().is_some() {
            self.objectives.busy = true;
            self.agenda.add_event(Event { change: Change::AddObjective, literal: None });
        }
    }

    #[inline]
    pub fn raise(&mut self, change: Change, literal: Rc<Literal>) {
        if self.kind.handles(change, &literal.name, literal.args.len()) {
            self.agenda.add_event(Event { change, literal: Some(literal) });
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
