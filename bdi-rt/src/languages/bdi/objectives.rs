//! An agent's objectives, in the order in which it pursues them.

use std::collections::VecDeque;
use std::rc::Rc;

use super::shapes::{Filing, are_alike, hash_as};
use crate::data::term::{Literal, identical};
use crate::logic::beliefs::matching::selects;

/// So few are quicker to read through than to index.
const FEW: usize = 8;
/// Patterns that are computed could have any number of shapes.
const MOST_SHAPES: usize = 64;

#[derive(Clone, Default)]
pub(crate) struct Objectives {
    /// Whether one is being pursued, or the event for the next is raised.
    pub busy: bool,
    /// The one being pursued, unless it has been removed.
    pub current: Option<Rc<Literal>>,
    /// The first that waits its turn. `None` only if none does.
    next: Option<Rc<Literal>>,
    others: Option<Box<Others>>,
}

#[derive(Clone, Default)]
struct Others {
    /// Those after the next.
    later: Line,
    /// Those that had no applicable plan.
    parked: Line,
}

impl Objectives {
    #[inline(always)]
    pub fn next(&self) -> Option<&Rc<Literal>> {
        self.next.as_ref()
    }

    /// Whether no two have ever waited.
    #[inline(always)]
    pub fn is_short(&self) -> bool {
        self.others.is_none()
    }

    /// How many wait their turn.
    #[inline]
    pub fn waiting(&self) -> usize {
        usize::from(self.next.is_some()) + self.others.as_ref().map_or(0, |it| it.later.length)
    }

    #[inline(always)]
    pub fn push(&mut self, objective: Rc<Literal>) {
        match &mut self.next {
            // There is nothing to drop.
            next @ None => std::mem::forget(next.replace(objective)),
            Some(_) => self.push_later(objective),
        }
    }

    #[inline(never)]
    fn push_later(&mut self, objective: Rc<Literal>) {
        self.others.get_or_insert_default().later.push_back(objective);
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<Rc<Literal>> {
        let next = self.next.take()?;
        if let Some(others) = self.others.as_mut().filter(|others| others.later.length > 0) {
            self.next = others.later.pop_front();
        }
        Some(next)
    }

    pub fn park(&mut self, objective: Rc<Literal>) {
        self.others.get_or_insert_default().parked.push_back(objective);
    }

    /// Puts the parked ones first in line.
    pub fn unpark(&mut self) {
        let Some(Others { later, parked }) = self.others.as_deref_mut() else { return };
        for objective in std::mem::take(parked).places.into_iter().flatten().rev() {
            if let Some(second) = self.next.replace(objective) {
                later.push_front(second);
            }
        }
    }

    pub fn parked(&self) -> impl Iterator<Item = &Rc<Literal>> {
        self.others.iter().flat_map(|others| others.parked.iter())
    }

    pub fn iter(&self) -> impl Iterator<Item = &Rc<Literal>> {
        let later = self.others.iter().flat_map(|others| others.later.iter());
        self.parked().chain(&self.current).chain(&self.next).chain(later)
    }

    pub fn has(&mut self, pattern: &Literal) -> bool {
        let is_selected = selector(pattern);
        self.current.iter().chain(&self.next).any(|held| is_selected(held))
            || self.others.as_deref_mut().is_some_and(|Others { later, parked }| {
                [later, parked].into_iter().any(|line| !line.find(pattern, 1).is_empty())
            })
    }

    /// Gives those that match, in the order of `iter`.
    pub fn remove(&mut self, pattern: &Literal) -> Vec<Rc<Literal>> {
        let (is_selected, mut removed) = (selector(pattern), Vec::new());
        self.others.iter_mut().for_each(|others| others.parked.remove(pattern, &mut removed));
        removed.extend(self.current.take_if(|held| is_selected(held)));
        removed.extend(self.next.take_if(|held| is_selected(held)));
        if let Some(others) = &mut self.others {
            others.later.remove(pattern, &mut removed);
            self.next = self.next.take().or_else(|| others.later.pop_front());
        }
        removed
    }
}

fn selector(pattern: &Literal) -> impl Fn(&Literal) -> bool {
    let variables = pattern.variable_count();
    move |held| {
        identical(&pattern.name, &held.name)
            && selects(pattern, variables, &held.args, || held.notes.clone())
    }
}

/// A queue that can be searched by a pattern.
#[derive(Clone, Default)]
struct Line {
    /// One that is removed leaves a gap, so that the others keep their numbers.
    places: VecDeque<Option<Rc<Literal>>>,
    /// The number of the first place.
    start: i64,
    length: usize,
    /// A pattern for each shape that a long line has been searched by.
    shapes: Vec<Literal>,
    filing: Filing,
}

/// The hashes under which an objective is filed.
fn hashes(shapes: &[Literal], objective: &Literal) -> impl Iterator<Item = u64> {
    let fitting = shapes.iter().filter(|shape| identical(&shape.name, &objective.name));
    fitting.map(|shape| hash_as(shape, objective))
}

impl Line {
    fn iter(&self) -> impl Iterator<Item = &Rc<Literal>> {
        self.places.iter().flatten()
    }

    #[inline(always)]
    fn enter(&mut self, objective: &Literal, number: i64) {
        self.length += 1;
        hashes(&self.shapes, objective).for_each(|hash| self.filing.insert(hash, number));
    }

    #[inline(always)]
    fn leave(&mut self, objective: &Literal, number: i64) {
        self.length -= 1;
        hashes(&self.shapes, objective).for_each(|hash| self.filing.remove(hash, number));
    }

    #[inline]
    fn push_back(&mut self, objective: Rc<Literal>) {
        self.enter(&objective, self.start + self.places.len() as i64);
        self.places.push_back(Some(objective));
    }

    fn push_front(&mut self, objective: Rc<Literal>) {
        self.start -= 1;
        self.enter(&objective, self.start);
        self.places.push_front(Some(objective));
    }

    fn pop_front(&mut self) -> Option<Rc<Literal>> {
        loop {
            let place = self.places.pop_front()?;
            self.start += 1;
            if let Some(objective) = place {
                self.leave(&objective, self.start - 1);
                return Some(objective);
            }
        }
    }

    /// The places of the first `most` that match.
    fn find(&mut self, pattern: &Literal, most: usize) -> smallvec::SmallVec<[usize; 2]> {
        let is_long = self.places.len() > FEW;
        if is_long {
            self.index_by(pattern);
        }
        let is_selected = selector(pattern);
        let fits = |place: &usize| self.places[*place].as_deref().is_some_and(&is_selected);
        if !is_long {
            return (0..self.places.len()).filter(fits).take(most).collect();
        }
        let numbers = self.filing.under(hash_as(pattern, pattern), i64::MIN);
        numbers.map(|number| (number - self.start) as usize).filter(fits).take(most).collect()
    }

    fn index_by(&mut self, pattern: &Literal) {
        let is_named = |other: &Literal| identical(&other.name, &pattern.name);
        if self.shapes.iter().any(|shape| is_named(shape) && are_alike(&shape.args, &pattern.args))
        {
            return;
        }
        if self.shapes.len() == MOST_SHAPES {
            self.drop_index();
        }
        for (number, place) in (self.start..).zip(&self.places) {
            if let Some(objective) = place.as_deref().filter(|objective| is_named(objective)) {
                self.filing.insert(hash_as(pattern, objective), number);
            }
        }
        self.shapes.push(pattern.clone());
    }

    fn drop_index(&mut self) {
        (self.shapes, self.filing) = Default::default();
    }

    fn remove(&mut self, pattern: &Literal, removed: &mut Vec<Rc<Literal>>) {
        for place in self.find(pattern, usize::MAX) {
            if let Some(objective) = self.places[place].take() {
                self.leave(&objective, self.start + place as i64);
                removed.push(objective);
            }
        }
        if self.places.len() > 2 * self.length + FEW {
            self.places.retain(Option::is_some);
            self.drop_index();
        }
    }
}
