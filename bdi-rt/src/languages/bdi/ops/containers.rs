//! Building, indexing, slicing and unpacking containers.

use std::cell::RefCell;

use super::lists;
use crate::data::error::{Error, Result, fail};
use crate::data::ops::Operand;
use crate::data::value::{Cursor, Dict, Kind, Lent, List, Number, Range, Value};
use crate::data::{limits, term};
use crate::languages::bdi::characters;

#[inline]
pub fn list(items: impl Into<Vec<Value>>) -> Value {
    Value::list(items.into())
}

#[inline(always)]
pub fn tuple(items: impl IntoIterator<Item = Value>) -> Value {
    Value::tuple(items)
}

pub fn dict(pairs: impl IntoIterator<Item = (Value, Value)>) -> Result<Value> {
    Dict::of(pairs).map(Value::from)
}

/// The parts of an f-string, joined.
pub fn concat(parts: &[&Value]) -> Result<Value> {
    let mut text = String::new();
    for part in parts {
        limits::append(&mut text, part)?;
    }
    Ok(text.into())
}

#[inline(always)]
pub fn iterate(items: impl Operand) -> Result<Cursor> {
    items.value().into_cursor()
}

#[inline(always)]
pub fn range(start: impl Operand, stop: impl Operand, step: impl Operand) -> Result<Range> {
    #[inline(always)]
    fn bound(operand: impl Operand) -> Result<i64> {
        match operand.int() {
            Some(bound) => Ok(bound),
            None => operand.with(|bound| bound.lend().to_int()),
        }
    }
    Range::new(bound(start)?, bound(stop)?, bound(step)?)
}

#[inline(always)]
pub fn unpack<const N: usize>(sequence: impl Operand) -> Result<[Value; N]> {
    #[inline(never)]
    fn as_tuple(sequence: Value, count: usize) -> Result<Value> {
        exactly(&sequence, count).map(Value::tuple)
    }
    let mut sequence = sequence.value();
    loop {
        match sequence.as_tuple().and_then(<[_]>::as_array::<N>) {
            Some(items) => {
                // `array::map` is not always inlined, and would then leave the items in memory.
                let mut unpacked = [const { Value::None }; N];
                for (place, item) in unpacked.iter_mut().zip(items) {
                    *place = item.clone();
                }
                return Ok(unpacked);
            }
            None => sequence = as_tuple(sequence, N)?,
        }
    }
}

pub(crate) fn exactly(sequence: &Value, count: usize) -> Result<Vec<Value>> {
    match sequence.items()? {
        items if items.len() == count => Ok(items),
        items => fail!(
            "{} can't be unpacked into {count}: {}",
            bdi_syntax::counted(items.len(), "value"),
            sequence.excerpt()
        ),
    }
}

#[inline(always)]
pub fn index(container: impl Operand, key: impl Operand) -> Result<Value> {
    if let (Some(list), Some(position)) = (container.boxed().and_then(Value::as_list), key.int())
        && let Some(item) = lists::get(list, position as usize)
    {
        return Ok(item);
    }
    container.with(|container| key.with(|key| look_up(container.lend(), key.lend())))
}

#[inline(never)]
fn look_up(container: Lent, key: Lent) -> Result<Value> {
    let found = match (container.kind(), &*key) {
        (Some(Kind::Tuple(items)), Value::Int(position)) => items.get(*position as usize).cloned(),
        (Some(Kind::Dict(dict)), _) => dict.borrow().get(&key)?.cloned(),
        _ => None,
    };
    found.map_or_else(|| index_other(&container, &key), Ok)
}

#[inline(never)]
fn index_other(container: &Value, key: &Value) -> Result<Value> {
    let at = |length| position(container, key, length);
    Ok(match container.kind() {
        Some(Kind::Dict(_)) => return Err(no_such_key(key)),
        Some(Kind::List(list)) => list.borrow().get(at(list.borrow().len())?).unwrap_or_default(),
        Some(Kind::Tuple(items)) => items[at(items.len())?].clone(),
        Some(Kind::Compound(compound)) => term::thaw(&compound.args[at(compound.args.len())?]),
        _ => match container.as_str() {
            Some(_) => {
                let position = at(characters::count(container))?;
                characters::between(container, position, position + 1).into()
            }
            None => return Err(container.is_not("something to index")),
        },
    })
}

pub(crate) fn no_such_key(key: &Value) -> Error {
    Error::new(format_args!("the dict has no key {}", key.excerpt()))
}

/// Resolves an index, which counts from the end if it is negative.
#[inline]
pub(crate) fn position(container: &Value, index: &Value, length: usize) -> Result<usize> {
    let index = index.to_int()?;
    match if index < 0 { index + length as i64 } else { index } as usize {
        position if position < length => Ok(position),
        _ => fail!(
            "the index {index} is out of range for {} of length {length}",
            container.type_name()
        ),
    }
}

#[inline(always)]
pub fn set_index(container: impl Operand, key: impl Operand, value: impl Operand) -> Result<()> {
    let mut value = value.value();
    if let (Some(list), Some(position)) = (container.boxed().and_then(Value::as_list), key.int()) {
        let Some(refused) = lists::set(list, position as usize, value) else { return Ok(()) };
        value = refused;
    }
    container.with(|container| key.with(|key| set_index_other(container.lend(), key.lend(), value)))
}

#[inline(never)]
fn set_index_other(container: Lent, key: Lent, value: Value) -> Result<()> {
    if let Some(dict) = container.as_dict() {
        return dict.borrow_mut().insert(&key, value);
    }
    let list = container.as_list().ok_or_else(|| unchangeable(&container))?;
    let length = list.borrow().len();
    let position = position(&container, &key, length)?;
    if let Some(value) = lists::set(list, position, value) {
        list.borrow_mut().unpacked()[position] = value;
    }
    Ok(())
}

fn unchangeable(container: &Value) -> Error {
    container.is_not("a list or a dict to change")
}

pub fn delete_index(container: impl Operand, key: impl Operand) -> Result<()> {
    let container = container.value();
    match container.kind() {
        Some(Kind::List(list)) => {
            let position = position(&container, &key.value(), list.borrow().len())?;
            list.borrow_mut().remove(position);
            Ok(())
        }
        Some(Kind::Dict(dict)) => {
            let key = key.value();
            dict.borrow_mut().remove(&key)?.map(drop).ok_or_else(|| no_such_key(&key))
        }
        _ => Err(unchangeable(&container)),
    }
}

/// Clamps a bound of a slice or a search to `lowest..=highest`, after counting from the end.
pub(crate) fn clamped(bound: &Value, length: usize, lowest: i64, highest: i64) -> Result<i64> {
    let bound = match bound.as_number() {
        Some(Number::Big(n)) => {
            if *n < 0.into() {
                i64::MIN
            } else {
                i64::MAX
            }
        }
        _ => bound.to_int()?,
    };
    Ok(if bound < 0 { bound + length as i64 } else { bound }.clamp(lowest, highest))
}

/// The first position of a slice, its step, and all its positions.
fn positions([start, stop, step]: &[Value; 3], length: usize) -> Result<(usize, i64, Range)> {
    let step = if step.is_none() { 1 } else { step.to_int()? };
    let (first, end) = if step < 0 { (length as i64 - 1, -1) } else { (0, length as i64) };
    let bound = |given: &Value, default| {
        if given.is_none() {
            Ok(default)
        } else {
            clamped(given, length, first.min(end), first.max(end))
        }
    };
    let start = bound(start, first)?;
    Ok((start.max(0) as usize, step, Range::new(start, bound(stop, end)?, step)?))
}

pub fn slice(
    container: impl Operand,
    start: impl Operand,
    stop: impl Operand,
    step: impl Operand,
) -> Result<Value> {
    slice_of(&container.value(), [start.value(), stop.value(), step.value()])
}

fn slice_of(container: &Value, bounds: [Value; 3]) -> Result<Value> {
    let select = |length| positions(&bounds, length);
    Ok(match (container.kind(), container.as_str()) {
        (Some(Kind::List(list)), _) => match select(list.borrow().len())? {
            (start, 1, chosen) => {
                Value::list(list.borrow().slice(start..start + chosen.left() as usize))
            }
            (.., chosen) => {
                chosen.filter_map(|position| list.borrow().get(position as usize)).collect()
            }
        },
        (Some(Kind::Tuple(items)), _) => {
            Value::tuple(select(items.len())?.2.map(|position| items[position as usize].clone()))
        }
        (_, Some(_)) => {
            let part = |start, count| characters::between(container, start, start + count);
            match select(characters::count(container))? {
                (start, 1, chosen) => part(start, chosen.left() as usize).into(),
                (.., chosen) => {
                    chosen.map(|position| part(position as usize, 1)).collect::<String>().into()
                }
            }
        }
        _ if container.as_dict().is_some() => return Err(container.is_not("something to slice")),
        _ => return slice_of(&Value::list(container.items()?), bounds),
    })
}

pub fn set_slice(
    container: impl Operand,
    start: impl Operand,
    stop: impl Operand,
    step: impl Operand,
    items: impl Operand,
) -> Result<()> {
    replace_slice(
        &container.value(),
        [start.value(), stop.value(), step.value()],
        items.with(Value::items)?,
    )
}

/// With no new items, a slice of any step is deleted.
fn replace_slice(container: &Value, bounds: [Value; 3], new: Vec<Value>) -> Result<()> {
    let list = container.as_list().ok_or_else(|| container.is_not("a list to change"))?;
    let length = list.borrow().len();
    let (start, step, chosen) = positions(&bounds, length)?;
    limits::values(Some(length + new.len()))?;
    let mut list = list.borrow_mut();
    let (items, count) = (list.unpacked(), chosen.left() as usize);
    if step == 1 {
        items.splice(start..start + count, new);
    } else if new.is_empty() {
        chosen.for_each(|position| items[position as usize] = Value::Unassigned);
        items.retain(|item| !matches!(item, Value::Unassigned));
    } else if new.len() == count {
        chosen.zip(new).for_each(|(position, item)| items[position as usize] = item);
    } else {
        return fail!(
            "a slice with a step takes as many items as it has, which is {count} and not {}",
            new.len()
        );
    }
    Ok(())
}

/// Adds the items of `more` to a list.
pub(crate) fn extend(list: &RefCell<List>, more: &Value) -> Result<()> {
    let more = more.items()?;
    let mut list = list.borrow_mut();
    limits::values(Some(list.len() + more.len()))?;
    more.into_iter().for_each(|item| list.push(item));
    Ok(())
}

#[inline(always)]
pub fn is_in(item: impl Operand, container: impl Operand) -> Result<bool> {
    item.with(|item| container.with(|container| contains(container.lend(), item.lend())))
}

fn contains(container: Lent, item: Lent) -> Result<bool> {
    match container.kind() {
        Some(Kind::Dict(dict)) => Ok(dict.borrow().get(&item)?.is_some()),
        _ if let Some(text) = container.as_str() => Ok(text.contains(item.to_str()?)),
        _ => Ok(first_equal(container.clone().into_cursor()?, &item)?.is_some()),
    }
}

/// Where the first item that equals `wanted` is.
pub(crate) fn first_equal(
    items: impl Iterator<Item = Value>,
    wanted: &Value,
) -> Result<Option<usize>> {
    for (position, item) in items.enumerate() {
        if item.equals(wanted)? {
            return Ok(Some(position));
        }
    }
    Ok(None)
}
