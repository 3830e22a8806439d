//! The arithmetic operators on every kind of value.

use bdi_syntax::ir::Arithmetic;
use bdi_syntax::ir::Arithmetic::*;

use super::formatting;
use crate::data::error::{Result, fail};
use crate::data::limits;
use crate::data::ops::numbers;
use crate::data::value::{Kind, List, Object, Value};

#[inline(never)]
pub fn apply(op: Arithmetic, mut a: Value, b: Value) -> Result<Value> {
    if let Some(result) =
        a.as_number().zip(b.as_number()).and_then(|(a, b)| numbers::apply(op, a, b))
    {
        return result;
    }
    // Appending to a string that nothing else holds keeps a loop of `+=` linear.
    if let (Add, Value::Object(object), Some(more)) = (op, &mut a, b.as_str())
        && let Some(Object(Kind::Str(text))) = object.get_mut()
    {
        limits::items(text.as_str().len().checked_add(more.len()))?;
        text.push(more);
        return Ok(a);
    }
    match op {
        Add if let (Some(a), Some(b)) = (a.as_str(), b.as_str()) => {
            limits::items(a.len().checked_add(b.len())).map(|_| [a, b].concat().into())
        }
        Add if let (Some(a), Some(b)) = (a.as_tuple(), b.as_tuple()) => {
            limits::values(a.len().checked_add(b.len()))
                .map(|_| Value::tuple(a.iter().chain(b).cloned()))
        }
        Add if let (Some(a), Some(b)) = (a.as_list(), b.as_list()) => {
            let (a, b) = (a.borrow(), b.borrow());
            limits::values(a.len().checked_add(b.len())).map(|_| a.iter().chain(b.iter()).collect())
        }
        Multiply if let Some(result) = repeat(&a, &b).or_else(|| repeat(&b, &a)) => result,
        Modulo if let Some(template) = a.as_str() => {
            formatting::percent(template, &b).map(Value::from)
        }
        BitOr if let (Some(a), Some(b)) = (a.as_dict(), b.as_dict()) => {
            let mut merged = a.borrow().clone();
            b.borrow().iter().try_for_each(|(key, value)| merged.insert(key, value.clone()))?;
            Ok(merged.into())
        }
        _ => {
            let hint = if op == Add && (a.as_str().is_some() || b.as_str().is_some()) {
                "; `str(x)` turns any value into text"
            } else {
                ""
            };
            fail!(
                "`{}` can't join {} and {}: {} and {}{hint}",
                symbol(op),
                a.type_name(),
                b.type_name(),
                a.excerpt(),
                b.excerpt()
            )
        }
    }
}

/// `+=` and `*=`, which change a list where it is.
#[inline(never)]
pub fn apply_in_place(op: Arithmetic, a: Value, b: Value) -> Result<Value> {
    match (op, a.as_list()) {
        (Add, Some(list)) => super::containers::extend(list, &b)?,
        (Multiply, Some(list)) => drop(list.replace(apply(op, a.clone(), b)?.items()?.into())),
        _ => return apply(op, a, b),
    }
    Ok(a)
}

/// `None` unless it is a sequence times an integer.
fn repeat(sequence: &Value, times: &Value) -> Option<Result<Value>> {
    let times = times.as_number()?.to_big()?;
    let times = usize::try_from(&times).unwrap_or(if times < 0.into() { 0 } else { usize::MAX });
    if let Some(text) = sequence.as_str() {
        return Some(
            limits::items(text.len().checked_mul(times)).map(|_| text.repeat(times).into()),
        );
    }
    let items = sequence
        .as_tuple()
        .map(<[_]>::to_vec)
        .or_else(|| Some(sequence.as_list()?.borrow().to_vec()))?;
    let is_packed = sequence.as_list().is_some() && matches!(*items, [Value::True | Value::False]);
    let limit = if is_packed { limits::items } else { limits::values };
    Some(limit(items.len().checked_mul(times)).map(|length| {
        let repeated = items.iter().cycle().take(length).cloned();
        match items.as_slice() {
            _ if sequence.as_tuple().is_some() => Value::tuple(repeated),
            [only] => Value::list(List::repeated(only.clone(), length)),
            _ => repeated.collect(),
        }
    }))
}

fn symbol(op: Arithmetic) -> &'static str {
    match op {
        Add => "+",
        Subtract => "-",
        Multiply => "*",
        Divide => "/",
        FloorDivide => "div",
        Modulo => "%",
        Power => "**",
        BitAnd => "&",
        BitOr => "|",
        BitXor => "^",
        ShiftLeft => "<<",
        ShiftRight => ">>",
    }
}
