//! The methods of lists and dicts. The first argument is the receiver.

use std::cell::RefCell;

use super::{Arguments, keywords, optional, strings};
use crate::data::error::{Error, Result, fail};
use crate::data::limits;
use crate::data::value::{Dict, Lent, List, Value};
use crate::languages::bdi::ops::containers;
use crate::languages::bdi::ops::containers::{clamped, first_equal, no_such_key};

#[cold]
pub(super) fn no_method(receiver: &Value, name: &str) -> Error {
    Error::new(format_args!(
        "{} has no method `{name}`: {}",
        receiver.type_name(),
        receiver.excerpt()
    ))
}

#[inline]
pub(super) fn receiver_list<'a>(
    arguments: Arguments<'a>,
    method: &str,
) -> Result<&'a RefCell<List>> {
    arguments[0].as_list().ok_or_else(|| no_method(arguments[0], method))
}

#[inline]
pub(crate) fn receiver_dict<'a>(
    arguments: &[&'a Value],
    method: &str,
) -> Result<&'a RefCell<Dict>> {
    arguments[0].as_dict().ok_or_else(|| no_method(arguments[0], method))
}

#[inline(always)]
pub fn append(arguments: Arguments) -> Result<Value> {
    #[inline(never)]
    fn push(list: Lent, item: Value) -> Result<()> {
        let mut list = list.as_list().ok_or_else(|| no_method(&list, "append"))?.borrow_mut();
        if list.len() >= limits::VALUES {
            limits::values(None)?;
        }
        list.push(item);
        Ok(())
    }
    push(arguments[0].lend(), arguments[1].clone()).map(|()| Value::None)
}

pub fn extend(arguments: Arguments) -> Result<Value> {
    containers::extend(receiver_list(arguments, "extend")?, arguments[1]).map(|()| Value::None)
}

pub fn insert(arguments: Arguments) -> Result<Value> {
    let list = receiver_list(arguments, "insert")?;
    let length = list.borrow().len();
    let position = clamped(arguments[1], length, 0, length as i64)?;
    list.borrow_mut().unpacked().insert(position as usize, arguments[2].clone());
    Ok(Value::None)
}

fn not_found<T>(item: &Value, container: &Value) -> Result<T> {
    fail!("{} is not in {}", item.excerpt(), container.excerpt())
}

pub fn remove(arguments: Arguments) -> Result<Value> {
    let list = receiver_list(arguments, "remove")?;
    let Some(found) = first_equal(list.borrow().iter(), arguments[1])? else {
        return not_found(arguments[1], arguments[0]);
    };
    list.borrow_mut().remove(found);
    Ok(Value::None)
}

#[inline(always)]
pub fn pop(arguments: Arguments) -> Result<Value> {
    #[inline(never)]
    fn last(list: Lent) -> Result<Value> {
        let last = list.as_list().and_then(|list| list.borrow_mut().pop());
        last.map_or_else(|| pop_other(&[&list]), Ok)
    }
    if let [list] = arguments { last(list.lend()) } else { pop_other(arguments) }
}

fn pop_other(arguments: Arguments) -> Result<Value> {
    let Some(list) = arguments[0].as_list() else { return pop_key(arguments) };
    let length = list.borrow().len();
    let position = match arguments {
        [_] => return fail!("there is nothing to pop: the list is empty"),
        [list, index] => containers::position(list, index, length)?,
        _ => return fail!("`pop` of a list takes no default"),
    };
    Ok(list.borrow_mut().remove(position))
}

fn pop_key(arguments: Arguments) -> Result<Value> {
    let dict = receiver_dict(arguments, "pop")?;
    let Some(key) = arguments.get(1) else { return fail!("`pop` of a dict needs a key") };
    let removed = dict.borrow_mut().remove(key)?;
    removed.or_else(|| arguments.get(2).copied().cloned()).ok_or_else(|| no_such_key(key))
}

pub fn clear(arguments: Arguments) -> Result<Value> {
    match arguments[0].as_dict() {
        Some(dict) => drop(dict.take()),
        None => drop(receiver_list(arguments, "clear")?.replace(Vec::new().into())),
    }
    Ok(Value::None)
}

pub fn copy(arguments: Arguments) -> Result<Value> {
    match arguments[0].as_dict() {
        Some(dict) => Ok(dict.borrow().clone().into()),
        None => Ok(Value::list(receiver_list(arguments, "copy")?.borrow().clone())),
    }
}

pub fn index(arguments: Arguments) -> Result<i64> {
    let found = if arguments[0].as_str().is_some() {
        usize::try_from(strings::find(arguments)?).ok()
    } else {
        let length = super::functions::len(arguments)?;
        let bound = |at, default| {
            optional(arguments, at)
                .map_or(Ok(default), |bound| clamped(bound, length as usize, 0, length))
        };
        let (start, stop) = (bound(2, 0)? as usize, bound(3, length)? as usize);
        first_equal(arguments[0].clone().into_cursor()?.take(stop).skip(start), arguments[1])?
            .map(|found| found + start)
    };
    found.map_or_else(|| not_found(arguments[1], arguments[0]), |found| Ok(found as i64))
}

pub fn count(arguments: Arguments) -> Result<i64> {
    match arguments[0].as_str() {
        Some(text) => Ok(text.matches(arguments[1].to_str()?).count() as i64),
        None => arguments[0]
            .clone()
            .into_cursor()?
            .map(|item| item.equals(arguments[1]).map(i64::from))
            .sum(),
    }
}

pub fn sort(arguments: Arguments) -> Result<Value> {
    keywords::sort_by(&[arguments[0], arguments[0], &Value::False])
}

pub fn reverse(arguments: Arguments) -> Result<Value> {
    receiver_list(arguments, "reverse")?.borrow_mut().unpacked().reverse();
    Ok(Value::None)
}

#[inline(always)]
pub fn get(arguments: Arguments) -> Result<Value> {
    #[inline(never)]
    fn get(dict: Lent, key: Lent, default: Lent) -> Result<Value> {
        let dict = receiver_dict(&[&dict], "get")?.borrow();
        Ok(dict.get(&key)?.unwrap_or(&default).clone())
    }
    let default = arguments.get(2).copied().unwrap_or(&Value::None);
    get(arguments[0].lend(), arguments[1].lend(), default.lend())
}

pub fn keys(arguments: Arguments) -> Result<Value> {
    Ok(Value::list(receiver_dict(arguments, "keys")?.borrow().keys()))
}

pub fn values(arguments: Arguments) -> Result<Value> {
    Ok(receiver_dict(arguments, "values")?
        .borrow()
        .iter()
        .map(|(_, value)| value.clone())
        .collect())
}

pub fn items(arguments: Arguments) -> Result<Value> {
    Ok(receiver_dict(arguments, "items")?
        .borrow()
        .iter()
        .map(|(key, value)| Value::tuple([key.clone(), value.clone()]))
        .collect())
}

pub fn setdefault(arguments: Arguments) -> Result<Value> {
    let dict = receiver_dict(arguments, "setdefault")?;
    if let Some(value) = dict.borrow().get(arguments[1])? {
        return Ok(value.clone());
    }
    let value = arguments.get(2).copied().cloned().unwrap_or_default();
    dict.borrow_mut().insert(arguments[1], value.clone())?;
    Ok(value)
}

pub fn update(arguments: Arguments) -> Result<Value> {
    let dict = receiver_dict(arguments, "update")?;
    let pairs = if arguments[1].as_dict().is_some() {
        items(&arguments[1..])?
    } else {
        arguments[1].clone()
    };
    for pair in pairs.into_cursor()? {
        let [key, value] = containers::unpack(pair)?;
        dict.borrow_mut().insert(&key, value)?;
    }
    Ok(Value::None)
}

pub fn popitem(arguments: Arguments) -> Result<Value> {
    let last = receiver_dict(arguments, "popitem")?
        .borrow()
        .iter()
        .next_back()
        .map(|(key, _)| key.clone());
    let Some(key) = last else { return fail!("there is nothing to pop: the dict is empty") };
    Ok(Value::tuple([key.clone(), pop_key(&[arguments[0], &key])?]))
}
