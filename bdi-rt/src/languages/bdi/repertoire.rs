//! Plans, by the event that they are for and by their label.

use std::rc::Rc;

use bdi_syntax::ir::Change;
use hashbrown::HashTable;

use super::kinds::Plan;
use super::shapes::{Filing, are_alike, hash_as};
use crate::data::term::{ANY, Literal, identical, literal};
use crate::data::value::{Symbol, Value};
use crate::logic::beliefs::key;

/// Of two plans, that with the lower rank is tried first.
pub(super) type Rank = i64;

/// So few triggers with constants are quicker to try than to index.
const FEW_TRIGGERS: usize = 8;
/// Each shape costs a look-up, so triggers of further shapes count as having no constants.
const MOST_SHAPES: usize = 8;

#[derive(Clone, Debug, Default)]
pub(super) struct Repertoire {
    events: HashTable<Rc<Relevant>>,
    /// Ranks, under the hash of a label.
    labels: Filing,
}

/// The plans whose triggers have one change, name and arity.
#[derive(Clone, Debug)]
pub(super) struct Relevant {
    change: Change,
    name: Value,
    arity: usize,
    /// In order of rank.
    pub plans: Vec<(Rank, Rc<Plan>)>,
    /// How many of their triggers hold a constant.
    selective: usize,
    /// A trigger of each shape, once those are many.
    shapes: Vec<Literal>,
    triggers: Filing,
}

impl Repertoire {
    /// How many events have plans.
    pub fn len(&self) -> usize {
        self.events.len()
    }

    #[inline(never)]
    pub fn relevant(&self, change: Change, name: &Value, arity: usize) -> Option<&Rc<Relevant>> {
        self.events.find(key(name, arity), |relevant| relevant.is_for(change, name, arity))
    }

    /// The ranks of the plans that may have this label.
    pub fn labelled(&self, label: &str) -> impl Iterator<Item = Rank> {
        self.labels.under(Symbol::of(label).hash(), Rank::MIN)
    }

    /// An event that has no plans here yet starts with those that it has in `base`.
    pub fn insert(&mut self, rank: Rank, plan: Rc<Plan>, base: &Self) {
        if let Some(label) = &plan.label {
            self.labels.insert(Symbol::of(label).hash(), rank);
        }
        self.beside(&plan, base).insert(rank, plan);
    }

    /// As `insert`, for a plan that is here or in `base`.
    pub fn remove(&mut self, rank: Rank, plan: &Plan, base: &Self) {
        if let Some(label) = &plan.label {
            self.labels.remove(Symbol::of(label).hash(), rank);
        }
        self.beside(plan, base).remove(rank);
    }

    fn beside(&mut self, plan: &Plan, base: &Self) -> &mut Relevant {
        let (change, name, arity) = (plan.change, &plan.trigger.name, plan.trigger.args.len());
        let entry = self.events.entry(
            key(name, arity),
            |relevant| relevant.is_for(change, name, arity),
            |relevant| key(&relevant.name, relevant.arity),
        );
        let first = || {
            let none = || Rc::new(Relevant::new(change, name.clone(), arity));
            base.relevant(change, name, arity).cloned().unwrap_or_else(none)
        };
        Rc::make_mut(entry.or_insert_with(first).into_mut())
    }
}

fn has_constant(trigger: &Literal) -> bool {
    trigger.args.iter().any(|arg| !matches!(arg, Value::Var(_)))
}

impl Relevant {
    fn new(change: Change, name: Value, arity: usize) -> Self {
        let (plans, shapes, triggers) = Default::default();
        Self { change, name, arity, plans, selective: 0, shapes, triggers }
    }

    #[inline(always)]
    fn is_for(&self, change: Change, name: &Value, arity: usize) -> bool {
        self.change == change && self.arity == arity && identical(&self.name, name)
    }

    #[inline(always)]
    pub fn is_indexed(&self) -> bool {
        !self.shapes.is_empty()
    }

    fn place_of(&self, rank: Rank) -> usize {
        self.plans.partition_point(|(other, _)| *other < rank)
    }

    /// In order, the plans whose triggers may match an event.
    pub fn candidates(&self, event: &Literal) -> impl Iterator<Item = &(Rank, Rc<Plan>)> {
        let hashes: smallvec::SmallVec<[_; 4]> =
            self.shapes.iter().map(|shape| hash_as(shape, event)).collect();
        let first_from = move |least: Rank| {
            let firsts = hashes.iter().filter_map(|&hash| self.triggers.under(hash, least).next());
            let rank = if self.is_indexed() { firsts.min()? } else { least };
            self.plans.get(self.place_of(rank))
        };
        std::iter::successors(first_from(Rank::MIN), move |(rank, _)| first_from(rank + 1))
    }

    fn insert(&mut self, rank: Rank, plan: Rc<Plan>) {
        self.selective += usize::from(has_constant(&plan.trigger));
        self.plans.insert(self.place_of(rank), (rank, plan.clone()));
        if self.is_indexed() {
            self.file(rank, &plan.trigger);
        } else if self.selective > FEW_TRIGGERS {
            self.plans.clone().iter().for_each(|(rank, plan)| self.file(*rank, &plan.trigger));
        }
    }

    fn file(&mut self, rank: Rank, trigger: &Literal) {
        let find = |shapes: &[Literal], like: &Literal| {
            shapes.iter().position(|shape| are_alike(&shape.args, &like.args))
        };
        let position = find(&self.shapes, trigger).unwrap_or_else(|| {
            let shape = match self.shapes.len() {
                ..MOST_SHAPES => trigger.clone(),
                _ => literal(self.name.clone(), vec![ANY; self.arity]),
            };
            find(&self.shapes, &shape).unwrap_or_else(|| {
                self.shapes.push(shape);
                self.shapes.len() - 1
            })
        });
        self.triggers.insert(hash_as(&self.shapes[position], trigger), rank);
    }

    fn remove(&mut self, rank: Rank) {
        let (_, plan) = self.plans.remove(self.place_of(rank));
        self.selective -= usize::from(has_constant(&plan.trigger));
        for shape in &self.shapes {
            self.triggers.remove(hash_as(shape, &plan.trigger), rank);
        }
    }
}
