//! A list whose items have one type.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::rc::Rc;

use super::Holds;
use super::values::{Boxed, Seen, once};
use crate::data::limits::{ITEMS, VALUES};
use crate::data::value::{Range, Value};

/// A clone is the same list.
#[derive(Clone)]
pub struct List<T>(Rc<RefCell<Vec<T>>>);

pub fn list<T, const N: usize>(items: [T; N]) -> List<T> {
    items.into_iter().collect()
}

pub fn range(start: i64, stop: i64) -> Option<List<i64>> {
    let range = Range::new(start, stop, 1).ok()?;
    (range.left() <= VALUES as u64).then(|| range.collect())
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self(Rc::default())
    }
}

impl<T> FromIterator<T> for List<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self(Rc::new(RefCell::new(Vec::from_iter(items))))
    }
}

/// The position of an index, which counts from the end if it is negative.
fn position(index: i64, length: usize) -> Option<usize> {
    let index = if index < 0 { index + length as i64 } else { index };
    usize::try_from(index).ok().filter(|&position| position < length)
}

/// The same for a bound of a slice, which may lie outside the list.
fn clamped(index: i64, length: usize) -> usize {
    (if index < 0 { index + length as i64 } else { index }).clamp(0, length as i64) as usize
}

impl<T: Clone> List<T> {
    #[inline(always)]
    pub fn length(&self) -> i64 {
        self.0.borrow().len() as i64
    }

    #[inline(always)]
    pub fn item(&self, index: i64) -> Option<T> {
        if let Some(item) = self.0.try_borrow().ok()?.get(usize::try_from(index as u64).ok()?) {
            return Some(item.clone());
        }
        std::hint::cold_path();
        let items = self.0.try_borrow().ok()?;
        items.get(items.len().checked_add_signed(index.try_into().ok()?)?).cloned()
    }

    #[inline(always)]
    pub fn set(&self, index: i64, item: T) -> Option<()> {
        let mut items = self.0.try_borrow_mut().ok()?;
        let length = items.len();
        match items.get_mut(usize::try_from(index as u64).ok()?) {
            Some(place) => *place = item,
            None => {
                std::hint::cold_path();
                *items.get_mut(length.checked_add_signed(index.try_into().ok()?)?)? = item;
            }
        }
        Some(())
    }

    #[inline]
    pub fn append(&self, item: T) -> Option<()> {
        let mut items = self.0.borrow_mut();
        (items.len() < VALUES).then(|| items.push(item))
    }

    pub fn insert(&self, index: i64, item: T) -> Option<()> {
        let mut items = self.0.borrow_mut();
        let position = clamped(index, items.len());
        (items.len() < VALUES).then(|| items.insert(position, item))
    }

    pub fn extend(&self, more: Self) -> Option<()> {
        // It may be this list itself.
        let more = more.0.borrow().clone();
        let mut items = self.0.borrow_mut();
        (items.len() + more.len() <= VALUES).then(|| items.extend(more))
    }

    /// `+=`
    pub fn extended(&self, more: Self) -> Option<Self> {
        self.extend(more).map(|()| self.clone())
    }

    pub fn joined(&self, more: Self) -> Option<Self> {
        self.copy().extended(more)
    }

    pub fn repeated(&self, times: i64) -> Option<Self> {
        let (items, times) = (self.0.borrow(), usize::try_from(times.max(0)).ok()?);
        // A list of one byte holds one boolean, and such a list may be repeated further.
        let limit = if size_of_val(items.as_slice()) == 1 { ITEMS } else { VALUES };
        let length = items.len().checked_mul(times).filter(|&length| length <= limit)?;
        Some(match items.as_slice() {
            [only] => Self(Rc::new(RefCell::new(vec![only.clone(); length]))),
            _ => items.iter().cycle().take(length).cloned().collect(),
        })
    }

    #[inline]
    pub fn pop(&self) -> Option<T> {
        self.0.borrow_mut().pop()
    }

    pub fn pop_at(&self, index: i64) -> Option<T> {
        let mut items = self.0.borrow_mut();
        position(index, items.len()).map(|position| items.remove(position))
    }

    pub fn delete(&self, index: i64) -> Option<()> {
        self.pop_at(index).map(drop)
    }

    pub fn reverse(&self) -> Option<()> {
        self.0.try_borrow_mut().ok().map(|mut items| items.reverse())
    }

    pub fn copy(&self) -> Self {
        self.slice(0, i64::MAX)
    }

    pub fn slice(&self, start: i64, stop: i64) -> Self {
        let items = self.0.borrow();
        let [start, stop] = [start, stop].map(|bound| clamped(bound, items.len()));
        items[start..stop.max(start)].iter().cloned().collect()
    }

    pub fn reversed(&self) -> Self {
        self.0.borrow().iter().rev().cloned().collect()
    }

    pub fn enumerate(&self) -> List<(i64, T)> {
        self.0.borrow().iter().enumerate().map(|(at, item)| (at as i64, item.clone())).collect()
    }

    pub fn zip<U: Clone>(&self, other: List<U>) -> List<(T, U)> {
        self.0.borrow().iter().cloned().zip(other.0.borrow().iter().cloned()).collect()
    }

    /// Follows the list as it changes.
    #[inline(always)]
    pub fn each(&self) -> impl Iterator<Item = T> + use<T> {
        let list = self.clone();
        (0..).map_while(move |position: usize| list.0.borrow().get(position).cloned())
    }
}

impl<T: Clone + PartialOrd> List<T> {
    pub fn min(&self) -> Option<T> {
        self.0.borrow().iter().reduce(super::min).cloned()
    }

    pub fn max(&self) -> Option<T> {
        self.0.borrow().iter().reduce(super::max).cloned()
    }

    /// Where a NaN would end up is left to the general form.
    pub fn sort(&self) -> Option<()> {
        let mut items = self.0.borrow_mut();
        let is_ordered = items.iter().all(|item| item.partial_cmp(item).is_some());
        is_ordered.then(|| items.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal)))
    }

    pub fn sorted(&self) -> Option<Self> {
        let copy = self.copy();
        copy.sort().map(|()| copy)
    }
}

impl List<i64> {
    pub fn sum(&self) -> Option<i64> {
        self.0.borrow().iter().try_fold(0, |sum: i64, &item| sum.checked_add(item))
    }
}

impl List<f64> {
    /// That of no items is the integer 0.
    pub fn real_sum(&self) -> Option<f64> {
        (self.length() > 0).then(|| self.0.borrow().iter().fold(0.0, |sum, item| sum + item))
    }
}

impl List<bool> {
    pub fn any(&self) -> bool {
        self.holds(&true)
    }

    pub fn all(&self) -> bool {
        !self.holds(&false)
    }
}

impl<T: PartialEq> Holds<T> for List<T> {
    fn holds(&self, item: &T) -> bool {
        self.0.borrow().contains(item)
    }
}

impl<T: Boxed> Boxed for List<T> {
    fn boxed(&self, seen: &mut Seen) -> Value {
        once(&self.0, seen, |seen| T::boxed_list(&self.0.borrow(), seen))
    }
}
