//! An agent's events and intentions.
//!
//! The first of each is held in place, so an agent with one thing to do allocates nothing.

use std::collections::VecDeque;
use std::rc::Rc;

use bdi_syntax::ir::Change;
use slab::Slab;

use super::intention::Intention;
use super::plans::PlanChanges;
use crate::data::term::Literal;

#[derive(Clone)]
pub(crate) struct Event {
    pub change: Change,
    /// `None` stands for whichever objective is first when the event is handled.
    pub literal: Option<Rc<Literal>>,
}

#[derive(Clone, Default)]
pub(crate) struct Agenda {
    /// `None` only if there are no events.
    event: Option<Event>,
    /// `None` only if no intention is ready.
    ready: Option<Intention>,
    extras: Option<Box<Extras>>,
}

/// What many agents never have.
#[derive(Clone, Default)]
pub(crate) struct Extras {
    events: VecDeque<Event>,
    ready: VecDeque<Intention>,
    pub suspended: Slab<Intention>,
    /// How its plans differ from its type's, if they do.
    pub plan_changes: Option<Box<PlanChanges>>,
}

impl Agenda {
    #[inline]
    pub fn extras(&mut self) -> &mut Extras {
        self.extras.get_or_insert_default()
    }

    /// Whether it has never held much.
    #[inline(always)]
    pub fn is_short(&self) -> bool {
        self.extras.is_none()
    }

    #[inline]
    pub fn len(&self) -> usize {
        let more =
            |extras: &Extras| extras.events.len() + extras.ready.len() + extras.suspended.len();
        let first = usize::from(self.event.is_some()) + usize::from(self.ready.is_some());
        first + self.extras.as_deref().map_or(0, more)
    }

    #[inline(always)]
    pub fn has_work(&self) -> bool {
        self.event.is_some() || self.ready.is_some()
    }

    #[inline(always)]
    pub fn plan_changes(&self) -> Option<&PlanChanges> {
        self.extras.as_ref()?.plan_changes.as_deref()
    }

    pub fn events(&self) -> impl Iterator<Item = &Event> {
        self.event.iter().chain(self.extras.iter().flat_map(|extras| &extras.events))
    }

    pub fn ready(&self) -> impl Iterator<Item = &Intention> {
        self.ready.iter().chain(self.extras.iter().flat_map(|extras| &extras.ready))
    }

    /// Each with its key.
    pub fn suspended(&self) -> impl Iterator<Item = (usize, &Intention)> {
        self.extras.iter().flat_map(|extras| &extras.suspended)
    }

    #[inline(always)]
    pub fn add_event(&mut self, event: Event) {
        #[inline(never)]
        fn later(agenda: &mut Agenda, event: Event) {
            agenda.extras().events.push_back(event);
        }
        match &mut self.event {
            // There is nothing to drop.
            first @ None => std::mem::forget(first.replace(event)),
            Some(_) => later(self, event),
        }
    }

    #[inline(always)]
    pub fn add_ready(&mut self, intention: Intention) {
        #[inline(never)]
        fn later(agenda: &mut Agenda, intention: Intention) {
            agenda.extras().ready.push_back(intention);
        }
        match &mut self.ready {
            first @ None => std::mem::forget(first.replace(intention)),
            Some(_) => later(self, intention),
        }
    }

    /// Removes the event at a position.
    #[inline(always)]
    pub fn take_event(&mut self, position: usize) -> Option<Event> {
        take(&mut self.event, self.extras.as_mut().map(|extras| &mut extras.events), position)
    }

    #[inline(always)]
    pub fn take_ready(&mut self, position: usize) -> Option<Intention> {
        take(&mut self.ready, self.extras.as_mut().map(|extras| &mut extras.ready), position)
    }

    /// Those that are ready, and those that are suspended.
    pub fn into_intentions(self) -> (impl Iterator<Item = Intention>, Slab<Intention>) {
        let Extras { ready, suspended, .. } = *self.extras.unwrap_or_default();
        (self.ready.into_iter().chain(ready), suspended)
    }
}

#[inline(always)]
fn take<T>(first: &mut Option<T>, rest: Option<&mut VecDeque<T>>, position: usize) -> Option<T> {
    if let Some(later) = position.checked_sub(1) {
        return rest?.remove(later);
    }
    let taken = first.take()?;
    if let Some(second) = rest.and_then(VecDeque::pop_front) {
        std::mem::forget(first.replace(second));
    }
    Some(taken)
}
