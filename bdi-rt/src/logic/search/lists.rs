//! The built-ins that compute their last argument from the others, where those are plain.
//!
//! Any other use of them, and so every mistake, is left to Scryer.

use super::arithmetic::{add, binary, is_number};
use super::needs_scryer;
use crate::data::error::Result;
use crate::data::limits::SEARCH_CELLS;
use crate::data::term::forms::{list, part, tail_of};
use crate::data::term::{NIL, cells, identical, standard_order};
use crate::data::value::Value;

/// The result for inputs with no bound variables, or `None` if the goal fails.
pub fn apply(name: &str, inputs: &[Value]) -> Result<Option<Value>> {
    computed(name, inputs)
        .unwrap_or_else(|| Err(needs_scryer(format_args!("this use of `{name}`"))))
}

fn items(list: &Value) -> Option<Vec<Value>> {
    identical(tail_of(list), &NIL).then(|| list.cell_items().cloned().collect())
}

fn numbers(list: &Value) -> Option<impl Iterator<Item = Value>> {
    items(list).filter(|items| items.iter().all(is_number)).map(Vec::into_iter)
}

fn is_pair(term: &Value) -> bool {
    matches!(term.parts(), Some(("-", [_, _])))
}

pub fn sorted_set(mut items: Vec<Value>) -> Value {
    items.sort_by(standard_order);
    items.dedup_by(|a, b| identical(a, b));
    list(items)
}

fn computed(name: &str, inputs: &[Value]) -> Option<Result<Option<Value>>> {
    let range = |low: i64, high: i64| {
        let is_short = high.checked_sub(low)? < SEARCH_CELLS as i64;
        is_short.then(|| list((low..=high).map(Value::Int)))
    };
    Some(Ok(match (name, inputs) {
        ("length", [all]) if identical(tail_of(all), &NIL) => {
            Some(Value::Int(all.cell_items().count() as i64))
        }
        ("append", [front, back]) => Some(cells(items(front)?, back.clone())),
        ("append", [lists]) => {
            Some(list(items(lists)?.iter().map(items).collect::<Option<Vec<_>>>()?.concat()))
        }
        ("reverse", [all]) => Some(list(items(all)?.into_iter().rev())),
        ("nth0" | "nth1", [Value::Int(position @ 0..), all]) => {
            let mut items = all.cell_items();
            let index = usize::try_from(position - i64::from(name == "nth1")).ok();
            let item = index.and_then(|index| items.nth(index)).cloned();
            (item.is_some() || identical(tail_of(all), &NIL)).then_some(item)?
        }
        ("sum_list", [all]) => return Some(numbers(all)?.try_fold(Value::Int(0), add).map(Some)),
        ("list_max" | "list_min", [all]) => {
            let mut numbers = numbers(all)?;
            let Some(first) = numbers.next() else { return Some(Ok(None)) };
            Some(numbers.try_fold(first, |best, next| binary(&name[5..], next, best)?.ok())?)
        }
        ("numlist", [Value::Int(low), Value::Int(high)]) if low > high => None,
        ("numlist", [Value::Int(low), Value::Int(high)]) => Some(range(*low, *high)?),
        ("numlist", [Value::Int(high)]) => Some(range(1, *high)?),
        ("succ", [Value::Int(n @ 0..)]) => Some(Value::Int(n.checked_add(1)?)),
        ("sort", [all]) if all.is_ground() => Some(sorted_set(items(all)?)),
        ("keysort", [pairs]) => {
            let has_key = |pair: &Value| is_pair(pair) && part(pair, 0).is_ground();
            let mut pairs = items(pairs).filter(|pairs| pairs.iter().all(has_key))?;
            pairs.sort_by(|a, b| standard_order(part(a, 0), part(b, 0)));
            Some(list(pairs))
        }
        ("list_to_set", [all]) if all.is_ground() => {
            let mut items: Vec<_> = items(all)?.into_iter().enumerate().collect();
            items.sort_by(|a, b| standard_order(&a.1, &b.1));
            items.dedup_by(|a, b| identical(&a.1, &b.1));
            items.sort_by_key(|item| item.0);
            Some(list(items.into_iter().map(|item| item.1)))
        }
        _ => return None,
    }))
}

/// Some of them take a result of another type for a mistake, and not for a failure.
pub fn check_result(name: &str, result: &Value) -> Result<()> {
    let is_open = |term: &Value| matches!(term, Value::Var(_));
    let is_list = || is_open(tail_of(result)) || identical(tail_of(result), &NIL);
    let has_its_type = match name {
        "length" | "succ" => matches!(result, Value::Var(_) | Value::Int(0..)),
        "sort" | "numlist" | "bagof" => is_list(),
        "keysort" => is_list() && result.cell_items().all(|item| is_open(item) || is_pair(item)),
        _ => true,
    };
    if has_its_type { Ok(()) } else { Err(needs_scryer(format_args!("this result of `{name}`"))) }
}
