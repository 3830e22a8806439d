//! Positions in what a `for` loop runs over. They are plain data, so a paused plan can hold one.

use super::{Kind, Value};
use crate::data::error::{Result, fail};
use crate::data::term;

#[derive(Clone, Debug)]
pub struct Range {
    next: i64,
    step: i64,
    left: u64,
}

impl Range {
    #[inline]
    pub(crate) fn new(start: i64, stop: i64, step: i64) -> Result<Self> {
        if step == 0 {
            return fail!("the step of a range can't be zero");
        }
        let is_empty = if step > 0 { start >= stop } else { start <= stop };
        let left = if is_empty { 0 } else { start.abs_diff(stop).div_ceil(step.unsigned_abs()) };
        Ok(Self { next: start, step, left })
    }

    pub(crate) fn left(&self) -> u64 {
        self.left
    }
}

impl Shown for Range {
    fn to_value(&self) -> Value {
        Value::tuple([self.next, self.step, self.left as i64].map(Value::Int))
    }
}

impl Iterator for Range {
    type Item = i64;

    #[inline(always)]
    fn next(&mut self) -> Option<i64> {
        self.left = self.left.checked_sub(1)?;
        let item = self.next;
        self.next = item.wrapping_add(self.step);
        Some(item)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left as usize, Some(self.left as usize))
    }
}

/// A list is followed as it changes. A dict gives the keys that it had at the start.
#[derive(Clone, Debug)]
pub struct Cursor {
    items: Value,
    position: usize,
}

impl Shown for Cursor {
    fn to_value(&self) -> Value {
        Value::tuple([self.items.clone(), Value::Int(self.position as i64)])
    }
}

impl Iterator for Cursor {
    type Item = Value;

    #[inline(always)]
    fn next(&mut self) -> Option<Value> {
        let (item, width) = match self.items.as_list() {
            Some(list) => (list.borrow().get(self.position)?, 1),
            None => item_of(self.items.lend(), self.position)?,
        };
        self.position += width;
        Some(item)
    }
}

/// The item of a tuple or a string, and how far on the next is.
fn item_of(items: super::Lent, position: usize) -> Option<(Value, usize)> {
    if let Some(items) = items.as_tuple() {
        return Some((items.get(position)?.clone(), 1));
    }
    let character = items.as_str()?[position..].chars().next()?;
    Some((character.into(), character.len_utf8()))
}

impl Value {
    /// `false` is empty, because that is what `ask_all` gives for no answer.
    #[inline]
    pub(crate) fn into_cursor(self) -> Result<Cursor> {
        let items = match (&self, self.kind()) {
            (Self::False | Self::Atom(_), _)
            | (_, Some(Kind::List(_) | Kind::Tuple(_) | Kind::Str(_))) => self,
            _ => Self::list(self.items()?),
        };
        Ok(Cursor { items, position: 0 })
    }

    /// All that a loop over the value would meet.
    pub(crate) fn items(&self) -> Result<Vec<Value>> {
        Ok(match self.kind() {
            Some(Kind::List(list)) => list.borrow().to_vec(),
            Some(Kind::Tuple(items)) => items.to_vec(),
            Some(Kind::Dict(dict)) => dict.borrow().keys(),
            Some(Kind::Compound(compound)) => compound.args.iter().map(term::thaw).collect(),
            _ if let Some(text) = self.as_str() => text.chars().map(Value::from).collect(),
            _ if matches!(self, Self::False) => Vec::new(),
            _ => return Err(self.is_not("a list or something else with items")),
        })
    }
}

/// A local of a paused plan, as a value.
pub trait Shown {
    fn to_value(&self) -> Value;
}

impl<T: Clone + Into<Value>> Shown for T {
    fn to_value(&self) -> Value {
        self.clone().into()
    }
}
