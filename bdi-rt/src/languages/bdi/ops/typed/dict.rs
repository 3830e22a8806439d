//! A dict whose keys have one type, and whose values have one.

use std::cell::RefCell;
use std::hash::Hash;
use std::rc::Rc;

use hashbrown::HashMap;

use super::values::{Boxed, Seen, once};
use super::{Holds, List};
use crate::data::value::{self, Value};

/// A clone is the same dict.
#[derive(Clone)]
pub struct Dict<K, V>(Rc<RefCell<Entries<K, V>>>);

struct Entries<K, V> {
    /// Each value has the number of its key's insertion, which gives their order.
    values: HashMap<K, (u64, V)>,
    insertions: u64,
}

impl<K, V> Default for Dict<K, V> {
    fn default() -> Self {
        Self(Rc::new(RefCell::new(Entries { values: HashMap::new(), insertions: 0 })))
    }
}

pub fn dict<K: Clone + Hash + Eq, V: Clone, const N: usize>(pairs: [(K, V); N]) -> Dict<K, V> {
    let dict = Dict::default();
    for (key, value) in pairs {
        dict.set(key, value);
    }
    dict
}

impl<K: Clone + Hash + Eq, V: Clone> Dict<K, V> {
    #[inline]
    pub fn length(&self) -> i64 {
        self.0.borrow().values.len() as i64
    }

    #[inline]
    pub fn item(&self, key: K) -> Option<V> {
        self.0.borrow().values.get(&key).map(|(_, value)| value.clone())
    }

    #[inline]
    pub fn get(&self, key: K, default: V) -> V {
        self.item(key).unwrap_or(default)
    }

    #[inline]
    pub fn set(&self, key: K, value: V) -> Option<()> {
        let Entries { values, insertions } = &mut *self.0.try_borrow_mut().ok()?;
        *insertions += 1;
        match values.entry(key) {
            hashbrown::hash_map::Entry::Occupied(entry) => entry.into_mut().1 = value,
            hashbrown::hash_map::Entry::Vacant(gap) => _ = gap.insert((*insertions, value)),
        }
        Some(())
    }

    pub fn pop_at(&self, key: K) -> Option<V> {
        self.0.borrow_mut().values.remove(&key).map(|(_, value)| value)
    }

    pub fn delete(&self, key: K) -> Option<()> {
        self.pop_at(key).map(drop)
    }

    pub fn keys(&self) -> List<K> {
        self.in_order(|key, _| key.clone())
    }

    pub fn values(&self) -> List<V> {
        self.in_order(|_, value| value.clone())
    }

    pub fn items(&self) -> List<(K, V)> {
        self.in_order(|key, value| (key.clone(), value.clone()))
    }

    /// The keys that it has now.
    pub fn each(&self) -> impl Iterator<Item = K> + use<K, V> {
        self.keys().each()
    }
}

impl<K, V> Dict<K, V> {
    fn in_order<T, All: FromIterator<T>>(&self, mut take: impl FnMut(&K, &V) -> T) -> All {
        let entries = self.0.borrow();
        let mut entries = Vec::from_iter(&entries.values);
        entries.sort_unstable_by_key(|(_, (insertion, _))| *insertion);
        entries.into_iter().map(|(key, (_, value))| take(key, value)).collect()
    }
}

impl<K: Hash + Eq, V> Holds<K> for Dict<K, V> {
    #[inline]
    fn holds(&self, key: &K) -> bool {
        self.0.borrow().values.contains_key(key)
    }
}

impl<K: Boxed, V: Boxed> Boxed for Dict<K, V> {
    fn boxed(&self, seen: &mut Seen) -> Value {
        once(&self.0, seen, |seen| {
            let pairs: Vec<_> = self.in_order(|key, value| (key.boxed(seen), value.boxed(seen)));
            // No key is a container, so none is refused.
            value::Dict::of(pairs).unwrap_or_default().into()
        })
    }
}
