//! An agent's belief base: for each predicate, its facts and rules in insertion order.

mod changes;
pub(crate) mod index;
pub mod matching;
mod rule;
mod scan;
mod table;

use hashbrown::HashTable;

use crate::data::term::identical;
use crate::data::value::Value;
use index::widen;

pub use changes::{Clause, check_ground, initial};
pub use rule::{Direct, Rule, RuleTerms};
pub use scan::{END, Scan, agrees};
pub use table::{FEW_ROWS, Table};

#[derive(Debug)]
pub struct Beliefs<R = Rule> {
    /// A table stays once it is made, so its position identifies it.
    pub tables: Vec<Table<R>>,
    /// Kept only when there are too many tables to look through.
    positions: Option<Box<HashTable<u32>>>,
}

const FEW_TABLES: usize = 8;

/// The hash of a predicate.
#[inline(always)]
pub fn key(name: &Value, arity: usize) -> u64 {
    name.name_hash().wrapping_add(arity as u64)
}

impl<R> Clone for Beliefs<R> {
    fn clone(&self) -> Self {
        Self { tables: self.tables.clone(), positions: self.positions.clone() }
    }
}

impl<R> Default for Beliefs<R> {
    fn default() -> Self {
        Self { tables: Vec::new(), positions: None }
    }
}

impl<R> Beliefs<R> {
    #[inline(always)]
    pub fn find(&self, name: &Value, arity: usize) -> Option<usize> {
        if let (Value::Atom(symbol), None) = (name, &self.positions) {
            let (key, mut position) = (key(name, arity) as u32, 0);
            while self.tables.get(position)?.key != key {
                position += 1;
            }
            if matches!(self.tables[position].name, Value::Atom(own) if own.hash() == symbol.hash())
            {
                return Some(position);
            }
        }
        self.look_up(name.clone(), arity)
    }

    /// It takes the name by value, so that a caller's constant stays out of memory.
    #[inline(never)]
    fn look_up(&self, name: Value, arity: usize) -> Option<usize> {
        let key = key(&name, arity) as u32;
        let is_wanted = |table: &Table<R>| table.key == key && identical(&table.name, &name);
        let Some(positions) = &self.positions else {
            return self.tables.iter().position(is_wanted);
        };
        positions
            .find(widen(key), |&at| is_wanted(&self.tables[at as usize]))
            .map(|&at| at as usize)
    }

    #[inline]
    pub fn table_for(&mut self, name: &Value, arity: usize) -> &mut Table<R> {
        let position = self.find(name, arity).unwrap_or_else(|| self.add_table(name, arity));
        &mut self.tables[position]
    }

    fn add_table(&mut self, name: &Value, arity: usize) -> usize {
        let Self { tables, positions } = self;
        if tables.len() < FEW_TABLES {
            // Most agents have few predicates, and there may be a million agents.
            tables.reserve_exact(1);
        }
        tables.push(Table::new(name.clone(), arity));
        if tables.len() > FEW_TABLES {
            let positions = positions.get_or_insert_default();
            for at in positions.len()..tables.len() {
                let hash = |&at: &u32| widen(tables[at as usize].key);
                positions.insert_unique(hash(&(at as u32)), at as u32, hash);
            }
        }
        tables.len() - 1
    }
}
