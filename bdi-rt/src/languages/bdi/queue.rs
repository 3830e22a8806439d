//! A queue that seldom has more than one item.

use std::collections::VecDeque;

/// Its first item is held in place, so an agent with one thing to do allocates nothing.
#[derive(Clone)]
pub(crate) struct Queue<T> {
    /// `None` only if the queue is empty.
    first: Option<T>,
    #[expect(clippy::box_collection, reason = "there may be a million agents")]
    rest: Option<Box<VecDeque<T>>>,
}

impl<T> Default for Queue<T> {
    fn default() -> Self {
        Self { first: None, rest: None }
    }
}

impl<T> Queue<T> {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.first.is_none()
    }

    /// Whether it has never had two items.
    #[inline(always)]
    pub fn is_short(&self) -> bool {
        self.rest.is_none()
    }

    #[inline]
    pub fn len(&self) -> usize {
        usize::from(self.first.is_some()) + self.rest.as_ref().map_or(0, |rest| rest.len())
    }

    #[inline(always)]
    pub fn push_back(&mut self, item: T) {
        match &mut self.first {
            // There is nothing to drop.
            first @ None => std::mem::forget(first.replace(item)),
            Some(_) => self.push_later(item),
        }
    }

    #[inline(never)]
    fn push_later(&mut self, item: T) {
        self.rest.get_or_insert_default().push_back(item);
    }

    #[inline(always)]
    pub fn pop_front(&mut self) -> Option<T> {
        let first = self.first.take()?;
        if let Some(rest) = &mut self.rest {
            self.first = rest.pop_front();
        }
        Some(first)
    }

    pub fn remove(&mut self, position: usize) -> Option<T> {
        match position.checked_sub(1) {
            None => self.pop_front(),
            Some(later) => self.rest.as_mut()?.remove(later),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.first.iter().chain(self.rest.iter().flat_map(|rest| rest.iter()))
    }
}
