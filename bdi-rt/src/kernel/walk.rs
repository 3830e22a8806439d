//! Goes through all that a part of the system holds, to fingerprint it and to save what can change in place.
//!
//! A copy of an agent shares its lists and dicts with the original. Only one state is alive at a time,
//! so such an object can be put back as it was, and whatever shares it stays shared.

use std::hash::{Hash, Hasher};

use hashbrown::HashMap;

use super::message::{Id, Message};
use super::view::View;
use crate::data::error::Fault;
use crate::data::term::Literal;
use crate::data::value::{Kind, Value};
use crate::logic::beliefs::Beliefs;
use crate::logic::bindings::Store;

/// Puts one object back as it was.
pub type Restorer = Box<dyn Fn()>;

/// The owner of the objects that the globals lead to.
pub const SHARED: usize = 0;

#[derive(Default)]
pub struct Walk {
    bytes: Vec<u8>,
    /// The position of the agent that is walked.
    owner: usize,
    /// By address: the first owner that was seen to hold each object, and its number there.
    seen: HashMap<usize, (usize, usize)>,
    /// The addresses of the objects that this owner is the first to hold.
    pub objects: Vec<usize>,
    /// Whether this owner holds any object that can change.
    pub has_objects: bool,
    /// Whether two agents hold the same one, which is none of the globals'.
    pub shares_containers: bool,
    /// The numbers of the intentions, the waits and the messages that it refers to.
    pub numbers: Vec<u32>,
    /// Present if the objects are to be saved.
    pub restorers: Option<Vec<Restorer>>,
    view: View,
}

impl Hasher for Walk {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        xxhash_rust::xxh3::xxh3_64(&self.bytes)
    }
}

impl Walk {
    /// Forgets every object.
    pub fn begin_state(&mut self) {
        self.seen.clear();
        self.objects.clear();
        self.shares_containers = false;
    }

    pub fn begin(&mut self, owner: usize) {
        if owner == self.owner {
            self.seen.retain(|_, (holder, _)| *holder != owner);
        }
        (self.owner, self.has_objects) = (owner, false);
        self.bytes.clear();
        self.objects.clear();
        self.numbers.clear();
    }

    pub fn fingerprint(&self) -> u128 {
        xxhash_rust::xxh3::xxh3_128(&self.bytes)
    }

    #[inline]
    pub fn plain(&mut self, data: impl Hash) {
        data.hash(self);
    }

    pub fn number(&mut self, number: u32) {
        self.plain(number);
        self.numbers.push(number);
    }

    #[inline]
    pub fn each<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut walk: impl FnMut(&mut Self, T),
    ) {
        for item in items {
            self.plain(true);
            walk(self, item);
        }
        self.plain(false);
    }

    pub fn values<'a>(&mut self, values: impl IntoIterator<Item = &'a Value>) {
        self.each(values, Self::value);
    }

    /// Whether it is met for the first time, so that its content must be walked.
    pub fn object<T>(&mut self, object: &T, save: impl FnOnce() -> Restorer) -> bool {
        let address = std::ptr::from_ref(object).addr();
        let known = self.seen.get(&address).copied();
        self.has_objects = true;
        self.plain(
            known.map(|(owner, number)| {
                (if owner == self.owner { usize::MAX } else { owner }, number)
            }),
        );
        match known {
            Some((owner, _)) => self.shares_containers |= owner != self.owner && owner != SHARED,
            None => {
                self.seen.insert(address, (self.owner, self.objects.len()));
                self.objects.push(address);
                self.restorers
                    .iter_mut()
                    .zip([save])
                    .for_each(|(restorers, save)| restorers.push(save()));
            }
        }
        known.is_none()
    }

    #[inline]
    pub fn value(&mut self, value: &Value) {
        let (tag, word) = match value {
            Value::None => (0u8, 0),
            Value::False => (1, 0),
            Value::True => (2, 0),
            Value::Nil => (3, 0),
            Value::Unassigned => (4, 0),
            Value::Int(n) => (5, *n as u64),
            Value::Float(x) => (6, x.get().to_bits()),
            Value::Var(number) => (7, *number as u64),
            Value::Atom(symbol) => (8, symbol.hash()),
            Value::Object(_) if let Some(text) = value.as_str() => {
                self.numbers.extend(
                    text.starts_with("mid").then(|| Id::of(value)).flatten().map(|id| id.number),
                );
                (8, value.name_hash())
            }
            Value::Object(_) => return crate::data::limits::deeper(|| self.container(value)),
        };
        self.plain((tag, word));
    }

    fn container(&mut self, value: &Value) {
        /// A restorer for the cell of one kind of object.
        macro_rules! saved {
            ($kind:path, $cell:expr) => {
                || {
                    let (value, content) = (value.clone(), $cell.borrow().clone());
                    Box::new(move || {
                        if let Some($kind(cell)) = value.kind() {
                            cell.replace(content.clone());
                        }
                    })
                }
            };
        }
        let Some(kind) = value.kind() else { return };
        self.plain((9u8, std::mem::discriminant(kind)));
        match kind {
            Kind::Big(n) => self.plain(n),
            Kind::Tuple(items) => self.values(items),
            Kind::Compound(compound) => {
                self.plain(compound.form as u8);
                self.values(std::iter::once(&compound.name).chain(&compound.args));
            }
            Kind::Function(closure) => {
                self.plain(closure.callee.fingerprint());
                self.values(&closure.captured);
            }
            Kind::List(list) if self.object(list, saved!(Kind::List, list)) => {
                self.each(list.borrow().iter(), |walk, item| walk.value(&item))
            }
            Kind::Dict(dict) if self.object(dict, saved!(Kind::Dict, dict)) => {
                self.values(dict.borrow().iter().flat_map(<[_; 2]>::from))
            }
            Kind::Collection(items) if self.object(items, saved!(Kind::Collection, items)) => {
                self.plain(std::mem::discriminant(&*items.borrow()));
                self.values(&items.borrow().contents());
            }
            _ => {}
        }
    }

    pub fn literal(&mut self, literal: &Literal) {
        self.values([&literal.name, &literal.notes.0].into_iter().chain(&literal.args));
    }

    pub fn fault(&mut self, fault: &Fault) {
        self.plain(fault.to_string());
        self.values(&fault.notes);
    }

    pub fn answer(&mut self, answer: &Result<Value, Box<Fault>>) {
        self.plain(answer.is_ok());
        match answer {
            Ok(value) => self.value(value),
            Err(fault) => self.fault(fault),
        }
    }

    pub fn store(&mut self, store: &Store) {
        let (cells, trail) = store.contents();
        self.values(cells);
        self.plain(trail);
    }

    pub fn id(&mut self, id: Option<Id>) {
        self.each(id, |walk, id| {
            walk.plain(id.is_awaited);
            walk.number(id.number);
        });
    }

    pub fn message(&mut self, message: &Message) {
        self.values([&message.sender, &message.performative, &message.content]);
        self.id(message.id);
        self.id(message.in_reply_to);
    }

    pub fn prolog_beliefs(&mut self, beliefs: &Beliefs) {
        self.beliefs(beliefs, |walk, rule| match (&rule.place, rule.terms()) {
            (None, Ok(terms)) => {
                walk.literal(&terms.head);
                walk.values([&terms.body, &rule.source]);
            }
            _ => walk.plain(std::ptr::from_ref(rule)),
        });
    }

    /// The state of a machine, and its locals.
    pub fn machine<M: 'static>(&mut self, state: &Option<M>, show: &dyn Fn(&mut View)) {
        self.plain(state.is_some());
        if let Some(state) = state {
            self.plain((std::any::TypeId::of::<M>(), std::mem::discriminant(state)));
            self.locals(show);
        }
    }

    /// Apart from `machine`, which is compiled once for each plan.
    #[inline(never)]
    fn locals(&mut self, show: &dyn Fn(&mut View)) {
        let mut view = std::mem::take(&mut self.view);
        view.is_bare = true;
        show(&mut view);
        self.values(view.locals.iter().map(|(_, value)| value).chain(&view.goal.take()));
        view.locals.clear();
        self.view = view;
    }

    /// The order in which the predicates were first used is left out.
    pub fn beliefs<R>(&mut self, beliefs: &Beliefs<R>, rule: impl Fn(&mut Self, &R)) {
        let used = beliefs
            .tables
            .iter()
            .filter(|table| table.row_count() > 0 || !table.rules().is_empty());
        let mut tables: smallvec::SmallVec<[_; 16]> = used.collect();
        tables.sort_unstable_by_key(|table| (table.name.name_hash(), table.arity()));
        for table in tables {
            let rows = |before: u32| (0..before).filter(|&row| table.is_live(row));
            if table.rules().is_empty() && rows(table.row_count()).next().is_none() {
                continue;
            }
            self.plain((true, table.name.name_hash()));
            self.each(rows(table.row_count()), |walk, row| {
                walk.values(table.args(row).iter().chain([&table.notes(row).0]))
            });
            self.each(table.rules(), |walk, (before, own)| {
                walk.plain(rows(*before).count());
                rule(walk, own);
            });
        }
        self.plain(false);
    }
}
