//! Dicts, which keep their keys in insertion order.
//!
//! A removal leaves a gap, as in CPython, where `indexmap` would shift every later entry.

use std::cell::RefCell;

use hashbrown::HashTable;

use super::{Kind, Value};
use crate::data::error::Result;

#[derive(Clone, Debug, Default)]
pub(crate) struct Dict {
    positions: HashTable<u32>,
    entries: Vec<Entry>,
}

#[derive(Clone, Debug)]
struct Entry {
    hash: u64,
    /// `Unassigned` in a gap.
    key: Value,
    value: Value,
}

impl Entry {
    fn is_live(&self) -> bool {
        !matches!(self.key, Value::Unassigned)
    }

    #[inline(always)]
    fn has(&self, hash: u64, key: &Value) -> bool {
        self.hash == hash && self.key.is_same_key(key)
    }
}

impl Dict {
    pub fn of(pairs: impl IntoIterator<Item = (Value, Value)>) -> Result<Self> {
        let mut dict = Self::default();
        pairs.into_iter().try_for_each(|(key, value)| dict.insert(&key, value))?;
        Ok(dict)
    }

    pub fn len(&self) -> usize {
        self.positions.len()
    }

    #[inline(never)]
    fn position(&self, key: &Value) -> Result<Option<u32>> {
        let hash = key.key_hash()?;
        Ok(self.positions.find(hash, |&at| self.entries[at as usize].has(hash, key)).copied())
    }

    #[inline(always)]
    pub fn get(&self, key: &Value) -> Result<Option<&Value>> {
        Ok(self.position(key)?.map(|at| &self.entries[at as usize].value))
    }

    #[inline]
    pub fn insert(&mut self, key: &Value, value: Value) -> Result<()> {
        match self.position(key)? {
            Some(at) => self.entries[at as usize].value = value,
            None => self.append(Entry { hash: key.key_hash()?, key: key.clone(), value }),
        }
        Ok(())
    }

    fn append(&mut self, entry: Entry) {
        let Self { positions, entries } = self;
        positions.insert_unique(entry.hash, entries.len() as u32, |&at| entries[at as usize].hash);
        entries.push(entry);
    }

    pub fn remove(&mut self, key: &Value) -> Result<Option<Value>> {
        let hash = key.key_hash()?;
        let found = self.positions.find_entry(hash, |&at| self.entries[at as usize].has(hash, key));
        let Ok((at, _)) = found.map(|found| found.remove()) else { return Ok(None) };
        let entry = &mut self.entries[at as usize];
        entry.key = Value::Unassigned;
        let value = std::mem::take(&mut entry.value);
        while self.entries.pop_if(|last| !last.is_live()).is_some() {}
        if self.entries.len() > 2 * self.len() + 8 {
            let old = std::mem::take(self).entries;
            old.into_iter().filter(Entry::is_live).for_each(|entry| self.append(entry));
        }
        Ok(Some(value))
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&Value, &Value)> {
        self.entries.iter().filter(|entry| entry.is_live()).map(|entry| (&entry.key, &entry.value))
    }

    pub fn keys(&self) -> Vec<Value> {
        self.iter().map(|(key, _)| key.clone()).collect()
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.entries.iter_mut().map(|entry| &mut entry.value)
    }

    /// Visits keys too, so only for a dict that is being freed.
    pub(super) fn each_mut(&mut self, visit: impl FnMut(&mut Value)) {
        self.entries
            .iter_mut()
            .flat_map(|entry| [&mut entry.key, &mut entry.value])
            .for_each(visit);
    }
}

impl From<Dict> for Value {
    fn from(dict: Dict) -> Self {
        Self::object(Kind::Dict(RefCell::new(dict)))
    }
}
