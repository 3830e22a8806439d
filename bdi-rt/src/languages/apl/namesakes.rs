//! The rules whose heads have one name and arity. Many are indexed by one argument.

use std::rc::Rc;

use hashbrown::HashMap;

use super::rules::Loaded;
use crate::data::term;
use crate::data::term::forms::part;
use crate::data::value::Value;
use crate::logic::beliefs::key;

/// So few are quicker to try than to index.
const FEW: usize = 8;

#[derive(Debug, Default)]
pub(super) struct Namesakes {
    /// In order of priority.
    pub rules: Vec<Rc<Loaded>>,
    argument: usize,
    /// The positions of the rules, by the key of that argument. Empty if there is no index.
    positions: HashMap<Option<u64>, Vec<usize>>,
}

/// What all terms that unify with this one have in common, unless it may become anything.
fn key_of(term: &Value) -> Option<u64> {
    match term.as_callable() {
        Some((name, [_, ..])) if matches!(name.name(), "+" | "-" | "*" | "/") => None,
        Some((name, args)) => Some(key(name, args.len())),
        None => term.is_ground().then(|| term::hash(term)),
    }
}

impl Namesakes {
    /// Indexes them by the argument that tells most of them apart.
    pub fn index(&mut self) {
        let Some(rule) = self.rules.get(FEW) else { return };
        for argument in 0..rule.head.as_callable().map_or(0, |(_, args)| args.len()) {
            let mut positions: HashMap<_, Vec<_>> = HashMap::new();
            for (position, rule) in self.rules.iter().enumerate() {
                positions.entry(key_of(part(&rule.head, argument))).or_default().push(position);
            }
            if positions.len() > self.positions.len().max(1) {
                (self.argument, self.positions) = (argument, positions);
            }
        }
    }

    /// In order, the rules whose heads may unify with these arguments, if the index can tell.
    pub fn candidates(&self, args: &[Value]) -> Option<impl Iterator<Item = &Rc<Loaded>>> {
        let key = key_of(args.get(self.argument).filter(|_| !self.positions.is_empty())?)?;
        let mut lists =
            [Some(key), None].map(|key| self.positions.get(&key).map_or(&[][..], Vec::as_slice));
        Some(std::iter::from_fn(move || {
            let list =
                lists.iter_mut().filter(|list| !list.is_empty()).min_by_key(|list| list[0])?;
            list.split_off_first().map(|&position| &self.rules[position])
        }))
    }
}
