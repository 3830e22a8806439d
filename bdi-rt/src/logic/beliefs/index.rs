//! A hash index on some parts of a table's rows. It is built when a query first binds just those.

use bdi_syntax::ir::Form;
use hashbrown::HashTable;

use super::END;
use crate::data::limits::deeper;
use crate::data::term::{self, Compound, identical};
use crate::data::value::{Value, mix};
use crate::text;

/// The hash of the rows that have a variable where the key is, or no one source.
pub const WILD: u32 = 0;
const STEP_BITS: u32 = 6;
/// The step to the name of a structure. The others count its arguments from one.
const NAME: u32 = (1 << STEP_BITS) - 1;

/// The parts that a query binds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Key {
    /// One bit for each argument.
    pub mask: u32,
    /// Ways into the other arguments, with the first step in the lowest bits, and then zeros.
    pub paths: [u32; 4],
    /// Whether annotations inside the parts are left out of the hash.
    pub is_bare: bool,
    /// Whether the source is a part too. The annotations then follow the arguments.
    pub has_source: bool,
}

/// The one source among annotations in either form.
pub fn only_source(notes: &Value) -> Option<&Value> {
    let mut sources = notes.cell_items().filter_map(|note| term::parts(note, text!("source")));
    match (sources.next(), sources.next()) {
        (Some([source]), None) => Some(source),
        _ => notes.as_cell().is_none().then_some(notes),
    }
}

fn structure(term: &Value) -> Option<&Compound> {
    term.split_notes().0.as_compound().filter(|compound| compound.form == Form::Structure)
}

impl Key {
    #[inline]
    pub fn of(args: &[Value]) -> Self {
        let mut key = Self::default();
        for (arg, bit) in args.iter().zip(0..u32::BITS) {
            if arg.is_ground() {
                key.mask |= 1 << bit;
            } else if arg.kind().is_some() {
                key.look_into(arg, bit + 1, STEP_BITS);
            }
        }
        key
    }

    /// Adds the ground parts of a term, or else its name.
    fn look_into(&mut self, term: &Value, path: u32, shift: u32) {
        let (before, mut last) = (self.paths, path);
        if !term.is_ground() && before.contains(&0) {
            let Some(inner) = structure(term).filter(|_| shift + STEP_BITS <= 32) else { return };
            for (arg, step) in inner.args.iter().zip(1..NAME) {
                self.look_into(arg, path | step << shift, shift + STEP_BITS);
            }
            last |= NAME << shift;
        }
        if self.paths == before {
            self.paths.iter_mut().filter(|free| **free == 0).take(1).for_each(|free| *free = last);
        }
    }

    #[inline(always)]
    fn hash(&self, args: &[Value]) -> u32 {
        let (mut hash, mut bits) = (0, self.mask);
        while bits != 0 {
            hash = match &args[bits.trailing_zeros() as usize] {
                Value::Int(n) => mix(hash, *n as u64),
                Value::Atom(symbol) => mix(hash, symbol.hash()),
                part if part.is_ground() => fold(hash, part, self.is_bare),
                _ => return WILD,
            };
            bits &= bits - 1;
        }
        let is_flat = self.paths[0] == 0 && !self.has_source;
        if is_flat { (hash as u32).max(WILD + 1) } else { self.hash_inside(hash, args) }
    }

    /// Where a path can't be followed, the part is the term that stops it.
    #[inline(never)]
    fn hash_inside(&self, mut hash: u64, args: &[Value]) -> u32 {
        if let Some(notes) = args.last().filter(|_| self.has_source) {
            let Some(source) = only_source(notes) else { return WILD };
            hash = fold(hash, source, false);
        }
        for mut path in self.paths.into_iter().take_while(|&path| path != 0) {
            let mut part = &args[(path & NAME) as usize - 1];
            while let (1.., Some(inner)) = (path >> STEP_BITS, structure(part)) {
                path >>= STEP_BITS;
                let arg = inner.args.get((path & NAME) as usize - 1);
                part = arg.filter(|_| path != NAME).unwrap_or(&inner.name);
            }
            if !part.is_ground() {
                return WILD;
            }
            hash = fold(hash, part, self.is_bare);
        }
        (hash as u32).max(WILD + 1)
    }
}

/// Folds a ground term into a hash.
pub fn fold(mut hash: u64, mut term: &Value, is_bare: bool) -> u64 {
    loop {
        term = if is_bare { term.split_notes().0 } else { term };
        let Some(inner) = term.as_compound() else { return mix(hash, term::hash(term)) };
        hash = mix(hash, inner.name.name_hash());
        let Some((last, others)) = inner.args.split_last() else { return hash };
        hash = others.iter().fold(hash, |hash, arg| match arg.as_compound() {
            Some(_) => deeper(|| fold(hash, arg, is_bare)),
            None => mix(hash, term::hash(arg)),
        });
        term = last;
    }
}

/// Rows whose keys hash alike form a chain, in the order of the table.
#[derive(Clone, Debug)]
pub struct Index {
    pub key: Key,
    chains: HashTable<Chain>,
    /// For each row.
    links: Vec<Links>,
}

#[derive(Clone, Debug)]
pub struct Chain {
    hash: u32,
    pub first: u32,
    /// Zero once it has held rows whose keys differ.
    pub length: u32,
}

/// The first row's `previous` is the last row of its chain.
#[derive(Clone, Copy, Debug)]
struct Links {
    previous: u32,
    next: u32,
}

/// Spreads a short hash over the bits that `hashbrown` looks at.
#[inline]
pub(super) fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Index {
    pub fn new(key: Key, rows: usize) -> Self {
        let chains = HashTable::with_capacity(rows.max((4 * rows).min(128)));
        Self { key, chains, links: Vec::with_capacity(2 * rows) }
    }

    /// That of the wild rows, if there are no arguments.
    pub fn chain(&self, args: Option<&[Value]>) -> Option<&Chain> {
        let hash = args.map_or(WILD, |args| self.key.hash(args));
        self.chains.find(widen(hash), |chain| chain.hash == hash)
    }

    #[inline]
    pub fn first(&self, args: &[Value]) -> u32 {
        self.chain(Some(args)).map_or(END, |chain| chain.first)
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

    /// `row` comes after every row that is here, or before.
    #[inline(never)]
    pub fn add(&mut self, row: u32, cells: &[Value], arity: usize) {
        let Self { key, chains, links } = self;
        let args = |row: u32| &cells[row as usize * (arity + 1)..][..=arity];
        let (hash, alone) = (key.hash(args(row)), Links { previous: row, next: END });
        while links.len() <= row as usize {
            links.push(alone);
        }
        links[row as usize] = alone;
        let entry = chains.entry(widen(hash), |chain| chain.hash == hash, |at| widen(at.hash));
        let chain = entry.or_insert(Chain { hash, first: row, length: 1 }).into_mut();
        if chain.first == row {
            return;
        }
        let (own, first, mut bits) = (args(row), args(chain.first), key.mask);
        let is_alike = |bit: u32| identical(&own[bit as usize], &first[bit as usize]);
        while bits != 0 && is_alike(bits.trailing_zeros()) {
            bits &= bits - 1;
        }
        chain.length = if bits == 0 && chain.length > 0 { chain.length + 1 } else { 0 };
        let last = std::mem::replace(&mut links[chain.first as usize].previous, row);
        links[row as usize].previous = last;
        if row < chain.first {
            links[row as usize].next = std::mem::replace(&mut chain.first, row);
        } else {
            links[last as usize].next = row;
        }
    }

    pub fn remove(&mut self, row: u32, args: &[Value]) {
        let hash = self.key.hash(args);
        let Ok(mut chain) = self.chains.find_entry(widen(hash), |chain| chain.hash == hash) else {
            return;
        };
        let (first, Links { previous, next }) = (chain.get().first, self.links[row as usize]);
        chain.get_mut().length = chain.get().length.saturating_sub(1);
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
