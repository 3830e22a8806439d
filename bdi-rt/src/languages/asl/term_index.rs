//! Finds, among many literals, the few that may unify with another. Both sides may have variables.
//!
//! This is path indexing. A literal is filed once for each of its upper parts, under the path to that
//! part and the functor there, or as open if it is a variable or a formula. A query takes the one path
//! of its own with the fewest entries, and adds those that are open at it or above it. What comes back
//! may not unify, but nothing that does is left out. A key is never taken out: a query drops the dead ones.

use hashbrown::HashMap;
use smallvec::SmallVec;

use bdi_syntax::ir::Form;

use crate::data::value::{Value, mix};

/// How far below a literal, and how many arguments along, a part is still looked at.
const DEPTH: u32 = 3;
const WIDTH: usize = 8;

#[derive(Clone, Debug, Default)]
pub(super) struct TermIndex {
    keys: HashMap<u64, SmallVec<[i64; 2]>>,
    /// How many literals have been filed, the dead included.
    filed: usize,
}

/// The top of a term that can't become anything else.
#[derive(Clone, Copy)]
pub(super) struct Functor<'a> {
    hash: u64,
    args: &'a [Value],
}

impl<'a> Functor<'a> {
    pub fn new(name: &Value, args: &'a [Value]) -> Self {
        Self { args, ..Self::any(name, args.len()) }
    }

    /// With arguments that are all unknown.
    pub fn any(name: &Value, arity: usize) -> Self {
        Self { hash: mix(name.name_hash(), arity as u64), args: &[] }
    }

    pub fn of(term: &'a Value) -> Option<Self> {
        let bare = term.split_notes().0;
        match (bare.as_compound(), bare.as_double()) {
            (Some(compound), _) => matches!(compound.form, Form::Structure | Form::String)
                .then(|| Self::new(&compound.name, &compound.args)),
            (_, Some(x)) => Some(Self { hash: (x + 0.0).to_bits(), args: &[] }),
            _ => bare.as_symbol().map(|_| Self::new(bare, &[])),
        }
    }

    fn place(self, path: u64) -> u64 {
        mix(path.rotate_left(17), self.hash)
    }

    /// The path to each argument, and what is there.
    fn parts(self, path: u64) -> impl Iterator<Item = (u64, Option<Self>)> {
        let place = self.place(path);
        (1..).zip(self.args).take(WIDTH).map(move |(at, arg)| (mix(place, at), Self::of(arg)))
    }
}

/// The lists that together hold every match, and their length.
#[derive(Clone, Copy, Default)]
struct Lists {
    keys: usize,
    count: usize,
    places: [u64; DEPTH as usize + 2],
}

impl TermIndex {
    /// Literals of different kinds never meet. `None` stands for any literal.
    pub fn insert(&mut self, kind: u64, literal: Option<Functor>, key: i64) {
        self.filed += 1;
        self.file(kind, literal, key, 0);
    }

    fn file(&mut self, path: u64, term: Option<Functor>, key: i64, depth: u32) {
        self.keys.entry(term.map_or(path, |term| term.place(path))).or_default().push(key);
        if let Some(term) = term.filter(|_| depth < DEPTH) {
            term.parts(path).for_each(|(path, part)| self.file(path, part, key, depth + 1));
        }
    }

    /// Whether so many keys are dead that it is better made again.
    pub fn is_stale(&self, living: usize) -> bool {
        self.filed > 4 * living + 32
    }

    pub fn clear(&mut self) {
        self.keys.clear();
        self.keys.shrink_to(64);
        self.filed = 0;
    }

    /// In ascending order.
    pub fn candidates(
        &mut self,
        kind: u64,
        literal: Functor,
        is_living: impl Fn(i64) -> bool,
    ) -> SmallVec<[i64; 4]> {
        let mut found = SmallVec::new();
        let lists = self.fewest(kind, literal, Lists::default(), 0);
        for &list in &lists.places[..lists.count] {
            if let Some(keys) = self.keys.get_mut(&list) {
                keys.retain(|key| is_living(*key));
                found.extend_from_slice(keys);
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    fn fewest(&self, path: u64, term: Functor, open_above: Lists, depth: u32) -> Lists {
        let with = |mut lists: Lists, place: u64| {
            if let Some(keys) = self.keys.get(&place) {
                lists.places[lists.count] = place;
                (lists.keys, lists.count) = (lists.keys + keys.len(), lists.count + 1);
            }
            lists
        };
        let open = with(open_above, path);
        let mut best = with(open, term.place(path));
        for (path, part) in term.parts(path) {
            if depth == DEPTH || best.keys == open.keys {
                break;
            }
            let other = part.map_or(best, |part| self.fewest(path, part, open, depth + 1));
            best = if other.keys < best.keys { other } else { best };
        }
        best
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::term::compound;
    use crate::logic::bindings::Store;

    fn random_term(depth: u32, random: &mut fastrand::Rng, store: &mut Store) -> Value {
        match random.u8(..if depth == 0 { 3 } else { 6 }) {
            0 => store.fresh(),
            1 => Value::Int(random.i64(..3).rem_euclid(3)),
            2 => ["a", "b"][random.usize(..2)].into(),
            _ => random_literal(depth - 1, random, store),
        }
    }

    fn random_literal(depth: u32, random: &mut fastrand::Rng, store: &mut Store) -> Value {
        let (name, arity) = (["f", "g"][random.usize(..2)], random.usize(1..3));
        compound(name.into(), (0..arity).map(|_| random_term(depth, random, store)))
    }

    #[test]
    fn nothing_that_unifies_is_left_out() {
        let (mut random, mut store) = (fastrand::Rng::with_seed(1), Store::default());
        let terms: Vec<_> = (0..400).map(|_| random_literal(4, &mut random, &mut store)).collect();
        let (mut index, mut offered) = (TermIndex::default(), 0);
        (0..).zip(&terms).for_each(|(key, term)| index.insert(0, Functor::of(term), key));
        for _ in 0..400 {
            let query = random_literal(4, &mut random, &mut store);
            let found = index.candidates(0, Functor::of(&query).expect("a literal"), |_| true);
            offered += found.len();
            for (key, term) in (0..).zip(&terms) {
                let mark = store.mark();
                assert!(!store.unify(&query, term) || found.contains(&key), "{query} and {term}");
                store.undo(mark);
            }
        }
        assert!(offered < 400 * 400 / 6, "the arguments narrow nothing");
    }
}
