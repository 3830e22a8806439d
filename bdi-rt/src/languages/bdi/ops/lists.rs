//! What only `.bdi` does with a list.

use std::cell::RefCell;

use crate::data::value::{List, Value};

#[inline(always)]
pub(crate) fn get(list: &RefCell<List>, position: usize) -> Option<Value> {
    // SAFETY: no code that could change the list runs before the item is copied. A guard would
    // cost two stores for each access, since the item's count might be the same word as its flag.
    #[allow(unsafe_code)]
    unsafe { list.try_borrow_unguarded() }.ok()?.get(position)
}

/// Gives the value back if there is no such position, or if the list must be unpacked first.
#[inline(always)]
pub(crate) fn set(list: &RefCell<List>, position: usize, value: Value) -> Option<Value> {
    let Ok(mut list) = list.try_borrow_mut() else { return Some(value) };
    match (&mut *list, value) {
        (List::Values(items), value) if position < items.len() => {
            let old = std::mem::replace(&mut items[position], value);
            // With no call while it is held, the guard costs less.
            drop(list);
            drop(old);
        }
        (List::Ints(items), Value::Int(n)) if position < items.len() => items[position] = n,
        (List::Bools(items), Value::True) if position < items.len() => items[position] = true,
        (List::Bools(items), Value::False) if position < items.len() => items[position] = false,
        (_, value) => return Some(value),
    }
    None
}

impl List {
    pub(crate) fn repeated(item: Value, count: usize) -> Self {
        match item {
            Value::Int(n) => Self::Ints(vec![n; count]),
            Value::True | Value::False => Self::Bools(vec![item.is_truthy(); count]),
            _ => Self::Values(vec![item; count]),
        }
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, value: Value) {
        match (&mut *self, &value) {
            (Self::Values(items), _) => items.push(value),
            (Self::Ints(items), &Value::Int(n)) => items.push(n),
            (Self::Bools(items), Value::True | Value::False) => items.push(value.is_truthy()),
            _ => self.unpacked().push(value),
        }
    }

    #[inline(always)]
    pub(crate) fn pop(&mut self) -> Option<Value> {
        match self {
            Self::Values(items) => items.pop(),
            Self::Ints(items) => items.pop().map(Value::from),
            Self::Bools(items) => items.pop().map(Value::from),
        }
    }

    pub(crate) fn remove(&mut self, position: usize) -> Value {
        match self {
            Self::Values(items) => items.remove(position),
            Self::Ints(items) => items.remove(position).into(),
            Self::Bools(items) => items.remove(position).into(),
        }
    }

    pub(crate) fn slice(&self, range: std::ops::Range<usize>) -> Self {
        match self {
            Self::Values(items) => Self::Values(items[range].to_vec()),
            Self::Ints(items) => Self::Ints(items[range].to_vec()),
            Self::Bools(items) => Self::Bools(items[range].to_vec()),
        }
    }
}
