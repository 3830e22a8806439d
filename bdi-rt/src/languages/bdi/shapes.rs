//! Finds the literals that a pattern may match, and the patterns that may match a literal.
//!
//! The shape of a pattern tells which of its parts are ground. If a literal matches the pattern,
//! the two hash alike on those parts. So a number is filed under such a hash for each shape in use.

use std::collections::BTreeSet;

use crate::data::limits::deeper;
use crate::data::term::{self, Literal};
use crate::data::value::{Value, mix};
use crate::logic::beliefs::key;

/// Numbers, each under any number of hashes.
#[derive(Clone, Debug, Default)]
pub(super) struct Filing(BTreeSet<(u64, i64)>);

impl Filing {
    pub fn insert(&mut self, hash: u64, number: i64) {
        self.0.insert((hash, number));
    }

    pub fn remove(&mut self, hash: u64, number: i64) {
        self.0.remove(&(hash, number));
    }

    /// In rising order, from `least` on.
    pub fn under(&self, hash: u64, least: i64) -> impl Iterator<Item = i64> {
        self.0.range((hash, least)..=(hash, i64::MAX)).map(|&(_, number)| number)
    }
}

/// Hashes the parts of a literal that are ground in `shape`.
pub(super) fn hash_as(shape: &Literal, literal: &Literal) -> u64 {
    fn fold(hash: u64, shapes: &[Value], terms: &[Value]) -> u64 {
        shapes.iter().zip(terms).fold(hash, |hash, (shape, term)| {
            let hash = hash.rotate_left(7);
            match (shape.as_callable(), term.as_callable()) {
                _ if shape.is_ground() => mix(hash, term::hash(term)),
                (Some((_, shapes)), Some((name, terms))) => {
                    deeper(|| fold(mix(hash, name.name_hash()), shapes, terms))
                }
                _ => hash,
            }
        })
    }
    fold(key(&literal.name, literal.args.len()), &shape.args, &literal.args)
}

/// Whether two patterns are ground in the same places.
pub(super) fn are_alike(a: &[Value], b: &[Value]) -> bool {
    let is_alike = |(a, b): (&Value, &Value)| match (a.as_callable(), b.as_callable()) {
        _ if a.is_ground() || b.is_ground() => a.is_ground() == b.is_ground(),
        (Some((_, a)), Some((_, b))) => deeper(|| are_alike(a, b)),
        (a, b) => a.is_none() && b.is_none(),
    };
    a.len() == b.len() && a.iter().zip(b).all(is_alike)
}
