//! `.set`, `.map` and `.queue`.

use std::cell::RefMut;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::{foreign, offer_foreign};
use crate::data::error::{Result, fail};
use crate::data::limits::deeper;
use crate::data::term::forms::list;
use crate::data::value::{Collection, Ordered, Value};
use crate::languages::asl::Cx;
use crate::languages::asl::queries::Then;
use crate::languages::asl::terms::unify::unify;
use crate::logic::bindings::detached;

impl Collection {
    pub fn len(&self) -> usize {
        match self {
            Self::Set(items) => items.len(),
            Self::Map(pairs) => pairs.len(),
            Self::Queue(items) => items.len(),
            Self::Priority(items) => items.len(),
        }
    }

    /// Whether a term is or holds this collection, which then must not be put into it.
    fn is_within(collection: &Value, term: &Value) -> bool {
        !term.is_plain()
            && term.subterms().any(|part| {
                part.is_same_object(collection)
                    || part.as_collection().is_some_and(|inner| {
                        inner
                            .borrow()
                            .contents()
                            .iter()
                            .any(|item| deeper(|| Self::is_within(collection, item)))
                    })
            })
    }
}

fn any(term: &Value) -> Result<RefMut<'_, Collection>> {
    term.as_collection()
        .map(|collection| collection.borrow_mut())
        .ok_or_else(|| term.is_no("a set, a map or a queue"))
}

/// A term on its way into a collection, or to be compared with what is in one.
fn item(collection: &Value, term: &Value) -> Result<Ordered> {
    if Collection::is_within(collection, term) {
        fail!("a collection can't hold itself")
    } else {
        Ok(Ordered(detached(term)))
    }
}

fn items(collection: &Value, terms: &Value) -> Result<Vec<Ordered>> {
    let terms = terms
        .as_collection()
        .map_or_else(|| terms.to_items(), |other| Ok(other.borrow().contents()))?;
    terms.iter().map(|term| item(collection, term)).collect()
}

/// The collection that an argument is. An unbound one becomes a new collection.
fn given(term: &Value, new: Collection, cx: &mut Cx) -> Result<Value> {
    if !term.is_variable() {
        return Ok(term.clone());
    }
    let new = new.into_term();
    unify(term, &new, cx).map(|_| new)
}

fn with_set<T>(
    term: &Value,
    cx: &mut Cx,
    work: impl FnOnce(&mut BTreeSet<Ordered>) -> T,
) -> Result<T> {
    let term = given(term, Collection::Set(BTreeSet::new()), cx)?;
    let done = if let Collection::Set(set) = &mut *any(&term)? { Some(work(set)) } else { None };
    done.ok_or_else(|| term.is_no("a set"))
}

fn with_map<T>(
    term: &Value,
    cx: &mut Cx,
    work: impl FnOnce(&mut BTreeMap<Ordered, Value>) -> T,
) -> Result<T> {
    let term = given(term, Collection::Map(BTreeMap::new()), cx)?;
    let done = if let Collection::Map(map) = &mut *any(&term)? { Some(work(map)) } else { None };
    done.ok_or_else(|| term.is_no("a map"))
}

fn create(term: &Value, new: Collection, cx: &mut Cx) -> Result<bool> {
    Ok(term.is_variable() && unify(term, &new.into_term(), cx)?)
}

fn answer(wanted: &Value, found: Option<Value>, cx: &mut Cx) -> Result<bool> {
    found.map_or(Ok(false), |found| unify(wanted, &foreign(&found, cx), cx))
}

/// The items of a set or a queue that may unify with a pattern.
pub fn members(term: &Value, pattern: &Value) -> Option<Vec<Value>> {
    match &*term.as_collection()?.borrow() {
        Collection::Map(_) => None,
        Collection::Set(set) if pattern.is_ground() => Some(
            set.get(&Ordered(pattern.clone())).map(|item| item.0.clone()).into_iter().collect(),
        ),
        other => Some(other.contents()),
    }
}

pub fn clear(args: &[Value], _: &mut Cx) -> Result<bool> {
    any(&args[0]).map(|mut collection| collection.clear()).map(|()| true)
}

pub fn copy(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let copy = any(&args[0])?.clone();
    unify(&copy.into_term(), &args[1], cx)
}

pub fn to_list(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let items = any(&args[0])?.contents();
    unify(&args[1], &list(items.iter().map(|item| foreign(item, cx)).collect::<Vec<_>>()), cx)
}

pub fn set_create(args: &[Value], cx: &mut Cx) -> Result<bool> {
    create(&args[0], Collection::Set(BTreeSet::new()), cx)
}

pub fn set_add(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let item = item(&args[0], &args[1])?;
    with_set(&args[0], cx, |set| set.insert(item)).map(|_| true)
}

pub fn set_add_all(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let items = items(&args[0], &args[1])?;
    with_set(&args[0], cx, |set| set.extend(items)).map(|()| true)
}

pub fn set_remove(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let item = item(&args[0], &args[1])?;
    with_set(&args[0], cx, |set| set.remove(&item)).map(|_| true)
}

pub fn set_difference(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let items = items(&args[0], &args[1])?;
    with_set(&args[0], cx, |set| items.iter().for_each(|item| drop(set.take(item)))).map(|()| true)
}

pub fn set_intersection(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let items = items(&args[0], &args[1])?;
    with_set(&args[0], cx, |set| *set = items.iter().filter_map(|item| set.take(item)).collect())
        .map(|()| true)
}

pub fn map_create(args: &[Value], cx: &mut Cx) -> Result<bool> {
    create(&args[0], Collection::Map(BTreeMap::new()), cx)
}

pub fn map_put(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let (key, value) = (item(&args[0], &args[1])?, item(&args[0], &args[2])?);
    with_map(&args[0], cx, |map| map.insert(key, value.0)).map(|_| true)
}

pub fn map_get(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let key = item(&args[0], &args[1])?;
    match (with_map(&args[0], cx, |map| map.get(&key).cloned())?, args.get(3)) {
        (None, Some(default)) => unify(&args[2], default, cx),
        (found, _) => answer(&args[2], found, cx),
    }
}

pub fn map_remove(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let key = item(&args[0], &args[1])?;
    answer(&args[2], with_map(&args[0], cx, |map| map.remove(&key))?, cx)
}

pub fn map_key(args: &[Value], cx: &mut Cx, then: Then) -> Result<bool> {
    let wanted = args[1].is_ground().then(|| item(&args[0], &args[1])).transpose()?;
    let keys = with_map(&args[0], cx, |map| match wanted {
        Some(key) => Vec::from_iter(map.contains_key(&key).then_some(key.0)),
        None => map.keys().map(|key| key.0.clone()).collect(),
    })?;
    offer_foreign(&args[1], keys, cx, then)
}

pub fn map_value(args: &[Value], cx: &mut Cx, then: Then) -> Result<bool> {
    offer_foreign(
        &args[1],
        with_map(&args[0], cx, |map| map.values().cloned().collect::<Vec<_>>())?,
        cx,
        then,
    )
}

pub fn queue_create(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let has_priority = args.get(1).is_some_and(|kind| kind.as_str() == Some("priority"));
    create(
        &args[0],
        if has_priority {
            Collection::Priority(Default::default())
        } else {
            Collection::Queue(Default::default())
        },
        cx,
    )
}

fn enqueue(queue: &Value, items: Vec<Ordered>) -> Result<bool> {
    match &mut *any(queue)? {
        Collection::Queue(queue) => queue.extend(items.into_iter().map(|item| item.0)),
        Collection::Priority(queue) => items.into_iter().for_each(|item| queue.push(Reverse(item))),
        _ => return fail!("expected a queue, found a set or a map"),
    }
    Ok(true)
}

pub fn queue_add(args: &[Value], _: &mut Cx) -> Result<bool> {
    enqueue(&args[0], vec![item(&args[0], &args[1])?])
}

pub fn queue_add_all(args: &[Value], _: &mut Cx) -> Result<bool> {
    enqueue(&args[0], items(&args[0], &args[1])?)
}

fn first(queue: &Value, removes: bool) -> Result<Option<Value>> {
    Ok(match (&mut *any(queue)?, removes) {
        (Collection::Queue(queue), true) => queue.pop_front(),
        (Collection::Queue(queue), false) => queue.front().cloned(),
        (Collection::Priority(queue), true) => queue.pop().map(|item| item.0.0),
        (Collection::Priority(queue), false) => queue.peek().map(|item| item.0.0.clone()),
        _ => return fail!("expected a queue, found a set or a map"),
    })
}

pub fn queue_head(args: &[Value], cx: &mut Cx) -> Result<bool> {
    answer(&args[1], first(&args[0], false)?, cx)
}

pub fn queue_remove(args: &[Value], cx: &mut Cx) -> Result<bool> {
    answer(&args[1], first(&args[0], true)?, cx)
}
