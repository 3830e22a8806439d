//! An agent's goals, each a list of atoms, in order.
//!
//! Each has a number that gives its place, and is filed under its atoms and their predicates, so a
//! rule looks only at the goals that may fit its head. A goal is dropped once it is believed. One
//! that lacks a fact need not be tested again until that fact comes, and the rest are in doubt.

use std::collections::{BTreeMap, BTreeSet};

use crate::data::term::{self, Literal};
use crate::data::value::{Value, mix};
use crate::logic::beliefs::key;

#[derive(Clone, Default)]
pub(super) struct Goals {
    all: BTreeMap<i64, Goal>,
    /// Numbers under the hashes that `hashes` gives, under those of awaited facts, and under `IN_DOUBT`.
    filed: BTreeSet<(u64, i64)>,
}

#[derive(Clone)]
struct Goal {
    atoms: Value,
    /// The hash of the fact that it awaits, or `IN_DOUBT`.
    awaits: u64,
}

const IN_DOUBT: u64 = 0;

/// The lowest bits of a hash tell what is filed under it, and keep it from being `IN_DOUBT`.
#[derive(Clone, Copy)]
enum Heading {
    Predicate,
    GroundAtom,
    /// The predicate of an atom with variables.
    OpenAtom,
    AwaitedFact,
}

impl Heading {
    fn hash(self, name: &Value, args: &[Value]) -> u64 {
        let hashed = if matches!(self, Self::GroundAtom | Self::AwaitedFact) { args } else { &[] };
        let fold = |hash: u64, arg| mix(hash.rotate_left(7), term::hash(arg));
        hashed.iter().fold(key(name, args.len()), fold) << 3 | 4 | self as u64
    }

    fn of(self, atom: &Value) -> u64 {
        let (name, args) = atom.as_callable().unwrap_or((atom, &[]));
        self.hash(name, args)
    }
}

fn hashes(goal: &Value) -> impl Iterator<Item = u64> {
    goal.cell_items().flat_map(|atom| {
        let own = if atom.is_ground() { Heading::GroundAtom } else { Heading::OpenAtom };
        [Heading::Predicate.of(atom), own.of(atom)]
    })
}

impl FromIterator<Value> for Goals {
    fn from_iter<I: IntoIterator<Item = Value>>(all: I) -> Self {
        let mut goals = Self::default();
        all.into_iter().for_each(|goal| goals.push_back(goal));
        goals
    }
}

impl Goals {
    /// All numbers lie between these.
    pub const START: i64 = i64::MIN;
    pub const END: i64 = i64::MAX;

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Value> {
        self.all.values().map(|goal| &goal.atoms)
    }

    pub fn push_front(&mut self, goal: Value) {
        self.insert(self.all.keys().next().map_or(0, |first| first - 1), goal);
    }

    pub fn push_back(&mut self, goal: Value) {
        self.insert(self.all.keys().next_back().map_or(0, |last| last + 1), goal);
    }

    fn insert(&mut self, number: i64, atoms: Value) {
        self.filed.extend(hashes(&atoms).chain([IN_DOUBT]).map(|hash| (hash, number)));
        self.all.insert(number, Goal { atoms, awaits: IN_DOUBT });
    }

    pub fn remove(&mut self, number: i64) {
        if let Some(Goal { atoms, awaits }) = self.all.remove(&number) {
            hashes(&atoms).chain([awaits]).for_each(|hash| _ = self.filed.remove(&(hash, number)));
        }
    }

    fn under(&self, hash: u64, least: i64) -> impl Iterator<Item = i64> {
        self.filed.range((hash, least)..(hash, Self::END)).map(|&(_, number)| number)
    }

    /// The first goal from `least` on that may have an atom which unifies with this one, if one is given.
    pub fn first_with(&self, atom: Option<&Value>, least: i64) -> Option<(i64, Value)> {
        let first = |heading: Heading, atom| self.under(heading.of(atom), least).next();
        let least = match atom {
            None => least,
            Some(atom) if atom.is_ground() => [Heading::GroundAtom, Heading::OpenAtom]
                .into_iter()
                .filter_map(|heading| first(heading, atom))
                .min()?,
            Some(atom) => first(Heading::Predicate, atom)?,
        };
        self.all.range(least..).next().map(|(&number, goal)| (number, goal.atoms.clone()))
    }

    /// The numbers of the goals that pass a test, which only those with this very atom can.
    fn passing(&self, atom: &Value, test: impl Fn(&Value) -> bool) -> impl Iterator<Item = i64> {
        let heading = if atom.is_ground() { Heading::GroundAtom } else { Heading::OpenAtom };
        let numbers = self.under(heading.of(atom), Self::START);
        numbers.filter(move |number| test(&self.all[number].atoms))
    }

    pub fn has_with(&self, atom: &Value, test: impl Fn(&Value) -> bool) -> bool {
        self.passing(atom, test).next().is_some()
    }

    pub fn remove_with(&mut self, atom: &Value, test: impl Fn(&Value) -> bool) {
        let numbers: Vec<_> = self.passing(atom, test).collect();
        numbers.into_iter().for_each(|number| self.remove(number));
    }

    /// The last goal before a number that may be believed.
    pub fn last_in_doubt(&self, before: i64) -> Option<(i64, Value)> {
        let &(_, number) = self.filed.range(..(IN_DOUBT, before)).next_back()?;
        Some((number, self.all[&number].atoms.clone()))
    }

    fn refile(&mut self, number: i64, hash: u64) {
        if let Some(goal) = self.all.get_mut(&number) {
            self.filed.remove(&(std::mem::replace(&mut goal.awaits, hash), number));
            self.filed.insert((hash, number));
        }
    }

    /// The goal is not believed until this fact is added.
    pub fn await_fact(&mut self, number: i64, fact: &Literal) {
        self.refile(number, Heading::AwaitedFact.hash(&fact.name, &fact.args));
    }

    /// Called when a fact is added.
    pub fn note_fact(&mut self, fact: &Literal) {
        if !self.is_empty() {
            let hash = Heading::AwaitedFact.hash(&fact.name, &fact.args);
            let numbers: Vec<_> = self.under(hash, Self::START).collect();
            numbers.into_iter().for_each(|number| self.refile(number, IN_DOUBT));
        }
    }

    /// Called when a rule is added.
    pub fn doubt_all(&mut self) {
        let numbers: Vec<_> = self.all.keys().copied().collect();
        numbers.into_iter().for_each(|number| self.refile(number, IN_DOUBT));
    }
}
