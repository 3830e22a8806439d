//! A hash index on some arguments of a table. It is built when a query first binds just those.

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::END;
use crate::data::term;
use crate::data::value::{Value, mix};

/// Rows whose indexed arguments hash alike form a chain, in insertion order.
#[derive(Clone, Debug)]
pub struct Index {
    /// One bit for each argument that is indexed.
    pub mask: u32,
    chains: HashTable<Chain>,
    /// For each row.
    links: Vec<Links>,
}

#[derive(Clone, Debug)]
struct Chain {
    hash: u32,
    first: u32,
}

/// The first row's `previous` is the last row of its chain.
#[derive(Clone, Copy, Debug)]
struct Links {
    previous: u32,
    next: u32,
}

/// Spreads a short hash over the bits that `hashbrown` looks at.
#[inline]
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Index {
    pub fn new(mask: u32) -> Self {
        Self { mask, chains: HashTable::new(), links: Vec::new() }
    }

    #[inline]
    fn hash(&self, args: &[Value]) -> u32 {
        let indexed = args.iter().zip(0..u32::BITS).filter(|(_, bit)| self.mask >> bit & 1 == 1);
        indexed.fold(0, |hash: u64, (arg, _)| mix(hash.rotate_left(7), term::hash(arg))) as u32
    }

    #[inline]
    pub fn first(&self, args: &[Value]) -> u32 {
        let hash = self.hash(args);
        self.chains.find(widen(hash), |chain| chain.hash == hash).map_or(END, |chain| chain.first)
    }

    #[inline]
    pub fn next(&self, row: u32) -> u32 {
        self.links[row as usize].next
    }

    /// The row before this one in its chain, or the last if it is the first.
    #[inline]
    pub fn previous(&self, row: u32) -> u32 {
        self.links.get(row as usize).map_or(END, |links| links.previous)
    }

    /// `row` comes before every row that is here.
    pub fn add_first(&mut self, row: u32, args: &[Value]) {
        let hash = self.hash(args);
        let alone = Links { previous: row, next: END };
        self.links.resize(self.links.len().max(row as usize + 1), alone);
        self.links[row as usize] = alone;
        match self.chains.entry(widen(hash), |chain| chain.hash == hash, |chain| widen(chain.hash))
        {
            Entry::Vacant(vacant) => drop(vacant.insert(Chain { hash, first: row })),
            Entry::Occupied(mut chain) => {
                let next = std::mem::replace(&mut chain.get_mut().first, row);
                self.links[row as usize] = Links {
                    previous: std::mem::replace(&mut self.links[next as usize].previous, row),
                    next,
                };
            }
        }
    }

    /// `row` comes after every row that is here.
    pub fn add(&mut self, row: u32, args: &[Value]) {
        let hash = self.hash(args);
        let alone = Links { previous: row, next: END };
        self.links.resize(row as usize, alone);
        self.links.push(alone);
        match self.chains.entry(widen(hash), |chain| chain.hash == hash, |chain| widen(chain.hash))
        {
            Entry::Vacant(vacant) => drop(vacant.insert(Chain { hash, first: row })),
            Entry::Occupied(chain) => {
                let last =
                    std::mem::replace(&mut self.links[chain.get().first as usize].previous, row);
                self.links[last as usize].next = row;
                self.links[row as usize].previous = last;
            }
        }
    }

    pub fn remove(&mut self, row: u32, args: &[Value]) {
        let hash = self.hash(args);
        let Ok(mut chain) = self.chains.find_entry(widen(hash), |chain| chain.hash == hash) else {
            return;
        };
        let (first, Links { previous, next }) = (chain.get().first, self.links[row as usize]);
        match (row == first, next) {
            (true, END) => {
                chain.remove();
                return;
            }
            (true, _) => chain.get_mut().first = next,
            (false, _) => self.links[previous as usize].next = next,
        }
        self.links[if next == END { first } else { next } as usize].previous = previous;
    }
}
