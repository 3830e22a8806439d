//! Sets, maps and queues: the terms that change in place.

use std::cell::RefCell;
use std::cmp::{Ordering, Reverse};
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, VecDeque};

use super::{Kind, Value};
use crate::data::term::order::order;

#[derive(Clone, Debug)]
pub enum Collection {
    Set(BTreeSet<Ordered>),
    Map(BTreeMap<Ordered, Value>),
    Queue(VecDeque<Value>),
    Priority(BinaryHeap<Reverse<Ordered>>),
}

/// A term in the order of terms.
#[derive(Clone, Debug)]
pub struct Ordered(pub Value);

impl Ord for Ordered {
    fn cmp(&self, other: &Self) -> Ordering {
        order(&self.0, &other.0)
    }
}

impl PartialOrd for Ordered {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Ordered {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Ordered {}

impl Collection {
    pub fn into_term(self) -> Value {
        Value::object(Kind::Collection(RefCell::new(self)))
    }

    /// In a map, keys and values alternate.
    pub fn contents(&self) -> Vec<Value> {
        match self {
            Self::Set(items) => items.iter().map(|item| item.0.clone()).collect(),
            Self::Map(pairs) => {
                pairs.iter().flat_map(|(key, value)| [key.0.clone(), value.clone()]).collect()
            }
            Self::Queue(items) => items.iter().cloned().collect(),
            Self::Priority(items) => items.iter().map(|item| item.0.0.clone()).collect(),
        }
    }

    pub fn clear(&mut self) {
        match self {
            Self::Set(items) => items.clear(),
            Self::Map(pairs) => pairs.clear(),
            Self::Queue(items) => items.clear(),
            Self::Priority(items) => items.clear(),
        }
    }

    pub fn drain(&mut self) -> impl Iterator<Item = Value> {
        let contents = self.contents();
        self.clear();
        contents.into_iter()
    }
}
