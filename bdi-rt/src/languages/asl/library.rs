//! An agent's plans, grouped by the kind of event that they are for.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

use bdi_syntax::ir::{Form, NO_LABEL, Trigger};
use hashbrown::{HashMap, HashTable};
use smallvec::SmallVec;

use super::kqml::RECEIVED;
use super::plans::Plan;
use super::term_index::{Functor, TermIndex};
use super::terms::build::{source, source_in};
use crate::data::term::forms::{annotated, list, part};
use crate::data::term::order::order;
use crate::data::term::{Literal, identical};
use crate::data::value::{SELF, Value, mix};
use crate::logic::beliefs::key;

/// So many plans for one event are quicker to try than to index.
const FEW_PLANS: usize = bdi_syntax::limits::DIRECT_PLANS;
/// An index reads the text of every plan, which pays once each has been tried this often.
const TRIES_BEFORE_INDEX: usize = 32;
const GUESSES: usize = 32;

#[derive(Clone, Debug, Default)]
pub(super) struct Library {
    /// By rank, which is their order of priority.
    plans: BTreeMap<i64, Rc<Plan>>,
    groups: Vec<Group>,
    /// The position of each group.
    positions: HashTable<u32>,
    /// By a few bits of its hash, the position of some group.
    guesses: [u8; GUESSES],
    /// For each trigger, the plans that have a variable for their literal.
    general: [Option<Rc<Relevant>>; Trigger::SIGNS.len()],
    /// For each trigger, a bit for the hash of each name that has a plan.
    names: [u64; Trigger::SIGNS.len()],
    /// How many plans have each property, so that removing one needs no look at the others.
    counts: BTreeMap<Property, u32>,
    /// The ranks by a hash of the label, once a label has been looked for.
    by_label: OnceCell<Ranks>,
    pub has_scopes: bool,
    pub handles_states: bool,
    pub handles_rest: bool,
    pub handles_messages: bool,
    /// How many labels it has made up.
    pub labels: usize,
    /// The fingerprint of its plans.
    pub digest: OnceCell<u128>,
}

type Ranks = HashMap<u64, SmallVec<[i64; 1]>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Property {
    /// The trigger, and its bits in `Library::names`.
    Name(u8, u64),
    Scope,
    States,
    Rest,
    Messages,
}

#[derive(Clone, Debug)]
struct Group {
    hash: u64,
    trigger: Trigger,
    name: Value,
    relevant: Rc<Relevant>,
}

/// The plans for one kind of event, the general ones included.
#[derive(Clone, Debug, Default)]
pub(super) struct Relevant {
    pub plans: Vec<Rc<Plan>>,
    /// How many of them can only run on a frame.
    framed: usize,
    atomic: usize,
    tries: Cell<usize>,
    by_trigger: RefCell<Option<TermIndex>>,
    /// The ranks by a hash of all but the label, once a plan has been looked for.
    by_content: OnceCell<Ranks>,
}

#[inline(always)]
fn slot(hash: u64) -> usize {
    (hash ^ hash >> 32) as usize % GUESSES
}

#[inline(always)]
fn hash(trigger: Trigger, name: &Value, arity: usize) -> u64 {
    key(name, arity).wrapping_add((trigger as u64) << 32)
}

fn term_hash(term: &Value) -> u64 {
    term.subterms().fold(0, |hash, part| {
        let name = part.as_compound().map_or(part, |compound| &compound.name);
        mix(hash, name.as_double().map_or_else(|| name.name_hash(), |x| (x + 0.0).to_bits()))
    })
}

fn label_hash(label: &Value) -> u64 {
    term_hash(label.split_notes().0)
}

fn ranks<'a>(plans: impl Iterator<Item = &'a Rc<Plan>>, hash: fn(&Plan) -> u64) -> Ranks {
    let mut ranks = Ranks::new();
    plans.for_each(|plan| ranks.entry(hash(plan)).or_default().push(plan.rank));
    ranks
}

fn forget(ranks: &mut Ranks, hash: u64, rank: i64) {
    if let Some(all) = ranks.get_mut(&hash) {
        all.retain(|other| *other != rank);
        if all.is_empty() {
            ranks.remove(&hash);
        }
    }
}

fn file(plan: &Plan, index: &mut TermIndex) {
    let term = plan.term();
    let head = part(part(&term, 1), 0);
    // Matching a function may warn or draw a number, so such a plan is always tried.
    let is_inert = head.subterms().all(|part| part.form() != Some(Form::Formula));
    index.insert(0, Functor::of(head).filter(|_| is_inert && plan.functor.is_some()), plan.rank);
}

impl Relevant {
    /// Whether its plans may run as native calls.
    #[inline(always)]
    pub fn is_direct(&self) -> bool {
        self.framed == 0 && self.plans.len() <= FEW_PLANS
    }

    #[inline(always)]
    pub fn has_atomic(&self) -> bool {
        self.atomic > 0
    }

    fn position(&self, rank: i64) -> Result<usize, usize> {
        self.plans.binary_search_by_key(&rank, |plan| plan.rank)
    }

    fn insert(&mut self, plan: &Rc<Plan>) {
        let position = self.position(plan.rank).unwrap_or_else(|position| position);
        self.plans.insert(position, plan.clone());
        self.framed += usize::from(plan.needs_frame());
        self.atomic += usize::from(plan.is_atomic);
        self.by_trigger.get_mut().iter_mut().for_each(|index| file(plan, index));
        if let Some(ranks) = self.by_content.get_mut() {
            ranks.entry(term_hash(&plan.content())).or_default().push(plan.rank);
        }
    }

    fn remove(&mut self, plan: &Plan) {
        let Ok(position) = self.position(plan.rank) else { return };
        self.plans.remove(position);
        self.framed -= usize::from(plan.needs_frame());
        self.atomic -= usize::from(plan.is_atomic);
        self.by_trigger.get_mut().take_if(|index| index.is_stale(self.plans.len()));
        if let Some(ranks) = self.by_content.get_mut() {
            forget(ranks, term_hash(&plan.content()), plan.rank);
        }
    }

    /// Of many plans, those whose triggers may match.
    #[inline(always)]
    pub fn narrowed(&self, event: &Literal) -> Option<Vec<Rc<Plan>>> {
        if self.plans.len() <= FEW_PLANS { None } else { self.look_up(event) }
    }

    #[inline(never)]
    fn look_up(&self, event: &Literal) -> Option<Vec<Rc<Plan>>> {
        self.tries.set(self.tries.get() + 1);
        let has_formula = |arg: &Value| {
            !arg.is_ground() && arg.subterms().any(|part| part.form() == Some(Form::Formula))
        };
        if self.tries.get() < TRIES_BEFORE_INDEX
            || event.name.is_none()
            || event.args.iter().any(has_formula)
        {
            return None;
        }
        let mut index = self.by_trigger.borrow_mut();
        let index = index.get_or_insert_with(|| {
            let mut index = TermIndex::default();
            self.plans.iter().for_each(|plan| file(plan, &mut index));
            index
        });
        let is_living = |rank| self.position(rank).is_ok();
        let ranks = index.candidates(0, Functor::new(&event.name, &event.args), is_living);
        ranks.iter().map(|&rank| Some(self.plans[self.position(rank).ok()?].clone())).collect()
    }
}

impl Library {
    pub fn of(plans: Vec<Plan>) -> Self {
        let mut library = Self::default();
        plans.into_iter().for_each(|plan| library.add(plan, &SELF, false));
        library
    }

    /// In order of priority.
    pub fn plans(&self) -> impl Iterator<Item = &Rc<Plan>> {
        self.plans.values()
    }

    #[inline(always)]
    pub fn relevant(&self, trigger: Trigger, literal: &Literal) -> &[Rc<Plan>] {
        self.plans_for(trigger, &literal.name, literal.args.len()).map_or(&[], |all| &all.plans)
    }

    #[inline(always)]
    pub fn plans_for(&self, trigger: Trigger, name: &Value, arity: usize) -> Option<&Rc<Relevant>> {
        if let Value::Atom(_) = name {
            let hash = hash(trigger, name, arity);
            if let Some(Group { hash: known, name: Value::Atom(_), relevant, .. }) =
                self.groups.get(usize::from(self.guesses[slot(hash)]))
                && *known == hash
            {
                return Some(relevant);
            }
        }
        self.look_up(trigger, name, arity)
    }

    #[inline(never)]
    fn look_up(&self, trigger: Trigger, name: &Value, arity: usize) -> Option<&Rc<Relevant>> {
        if !self.may_have(trigger, name) {
            return None;
        }
        match self.group(hash(trigger, name, arity), name) {
            Some(position) => Some(&self.groups[position].relevant),
            None => self.general_plans(trigger, name),
        }
    }

    fn general_plans(&self, trigger: Trigger, name: &Value) -> Option<&Rc<Relevant>> {
        self.general[trigger as usize].as_ref().filter(|_| name.name() != RECEIVED)
    }

    #[inline(always)]
    fn group(&self, hash: u64, name: &Value) -> Option<usize> {
        let is_wanted = |group: &Group| group.hash == hash && identical(&group.name, name);
        self.positions.find(hash, |&at| is_wanted(&self.groups[at as usize])).map(|&at| at as usize)
    }

    /// False if no plan is relevant. It may be true although none is.
    #[inline(always)]
    pub fn may_have(&self, trigger: Trigger, name: &Value) -> bool {
        self.names[trigger as usize] >> (name.name_hash() & 63) & 1 == 1
    }

    /// As `may_have`, for adding or removing a belief.
    #[inline(always)]
    pub fn may_have_for_belief(&self, name: &Value) -> bool {
        let names = self.names[Trigger::Added as usize] | self.names[Trigger::Removed as usize];
        names >> (name.name_hash() & 63) & 1 == 1
    }

    /// The first plan with this label.
    pub fn labelled(&self, label: &Value) -> Option<&Rc<Plan>> {
        let by_label =
            self.by_label.get_or_init(|| ranks(self.plans(), |plan| label_hash(&plan.label)));
        let plans = by_label.get(&label_hash(label))?.iter().map(|rank| &self.plans[rank]);
        plans.filter(|plan| plan.has_label(label)).min_by_key(|plan| plan.rank)
    }

    /// The first plan that differs from this one in its label at most.
    pub fn like(&self, plan: &Plan) -> Option<&Rc<Plan>> {
        let relevant = match &plan.functor {
            Some((name, arity)) => self.plans_for(plan.trigger, name, *arity),
            None => self.general[plan.trigger as usize].as_ref(),
        }?;
        let by_content = relevant
            .by_content
            .get_or_init(|| ranks(relevant.plans.iter(), |plan| term_hash(&plan.content())));
        let content = plan.content();
        let plans = by_content.get(&term_hash(&content))?.iter().map(|rank| &self.plans[rank]);
        plans.filter(|other| order(&other.content(), &content).is_eq()).min_by_key(|plan| plan.rank)
    }

    /// A plan with no label gets one, and one with no source gets `sender`.
    pub fn add(&mut self, mut plan: Plan, sender: &Value, goes_first: bool) {
        let (name, notes) = plan.label.split_notes();
        if name.as_str() == Some(NO_LABEL) {
            self.labels += 1;
            plan.label = annotated(&format!("p__{}", self.labels).into(), notes);
        }
        if !plan.label.split_notes().1.cell_items().any(|note| source_in(note).is_some()) {
            plan.label = annotated(&plan.label, &list([source(sender.clone())]));
        }
        plan.rank = match goes_first {
            true => self.plans.first_key_value().map_or(0, |(rank, _)| rank - 1),
            false => self.plans.last_key_value().map_or(0, |(rank, _)| rank + 1),
        };
        self.insert(plan);
    }

    /// Puts a plan in the place that its rank gives it.
    pub fn insert(&mut self, plan: Plan) {
        let plan = Rc::new(plan);
        self.count(&plan, true);
        self.each_group(&plan, |relevant| relevant.insert(&plan));
        if let Some(ranks) = self.by_label.get_mut() {
            ranks.entry(label_hash(&plan.label)).or_default().push(plan.rank);
        }
        self.plans.insert(plan.rank, plan);
    }

    pub fn remove(&mut self, plan: &Plan) {
        self.count(plan, false);
        self.each_group(plan, |relevant| relevant.remove(plan));
        if let Some(ranks) = self.by_label.get_mut() {
            forget(ranks, label_hash(&plan.label), plan.rank);
        }
        self.plans.remove(&plan.rank);
    }

    fn count(&mut self, plan: &Plan, is_added: bool) {
        self.digest.take();
        let (kind, name) = (plan.trigger as u8, plan.functor.as_ref().map(|(name, _)| name));
        let properties = [
            Some(Property::Name(kind, name.map_or(u64::MAX, |name| 1 << (name.name_hash() & 63)))),
            plan.has_scope.then_some(Property::Scope),
            (plan.trigger >= Trigger::AchieveState).then_some(Property::States),
            name.and_then(|name| match name.name() {
                "jag_sleeping" | "jag_awaking" => Some(Property::Rest),
                RECEIVED => Some(Property::Messages),
                _ => None,
            }),
        ];
        for property in properties.into_iter().flatten() {
            let count = self.counts.entry(property).or_default();
            *count = if is_added { *count + 1 } else { *count - 1 };
            let is_present = *count > 0;
            match property {
                Property::Name(_, bits) if is_present => self.names[usize::from(kind)] |= bits,
                Property::Name(..) => {
                    let all =
                        self.counts.range(Property::Name(kind, 0)..Property::Name(kind + 1, 0));
                    self.names[usize::from(kind)] = all.fold(0, |all, entry| match entry {
                        (Property::Name(_, bits), 1..) => all | bits,
                        _ => all,
                    });
                }
                Property::Scope => self.has_scopes = is_present,
                Property::States => self.handles_states = is_present,
                Property::Rest => self.handles_rest = is_present,
                Property::Messages => self.handles_messages = is_present,
            }
        }
    }

    /// Changes each group that a plan belongs to.
    fn each_group(&mut self, plan: &Plan, mut change: impl FnMut(&mut Relevant)) {
        let Some((name, arity)) = &plan.functor else {
            let groups = self.groups.iter_mut();
            return groups
                .filter(|group| group.trigger == plan.trigger && group.name.name() != RECEIVED)
                .map(|group| &mut group.relevant)
                .chain([self.general[plan.trigger as usize].get_or_insert_default()])
                .for_each(|relevant| change(Rc::make_mut(relevant)));
        };
        let hash = hash(plan.trigger, name, *arity);
        let position = self.group(hash, name).unwrap_or_else(|| {
            let relevant = self.general_plans(plan.trigger, name).cloned().unwrap_or_default();
            self.groups.push(Group { hash, trigger: plan.trigger, name: name.clone(), relevant });
            self.positions.insert_unique(hash, self.groups.len() as u32 - 1, |&at| {
                self.groups[at as usize].hash
            });
            self.guesses[slot(hash)] = (self.groups.len() - 1) as u8;
            self.groups.len() - 1
        });
        change(Rc::make_mut(&mut self.groups[position].relevant));
    }
}
