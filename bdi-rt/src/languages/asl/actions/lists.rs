//! Lists, and the actions that take a string in place of one.

use super::{count, offer, strings, whole};
use crate::data::error::Result;
use crate::data::limits;
use crate::data::term::cells;
use crate::data::term::forms::{list, string, tail_of};
use crate::data::term::order::order;
use crate::data::value::Value;
use crate::languages::asl::failure::error;
use crate::languages::asl::queries::Then;
use crate::languages::asl::terms::unify::unify;
use crate::languages::asl::{Cx, queries};

pub fn length_of(term: &Value) -> Option<usize> {
    match (term.as_string(), term.as_collection()) {
        (Some(text), _) => Some(text.chars().count()),
        (_, Some(collection)) => Some(collection.borrow().len()),
        _ => term.is_list().then(|| term.cell_items().count()),
    }
}

type Join = fn(&[Value]) -> Value;

/// The items of a list or the characters of a string, and the way to put some together again.
fn sequence(term: &Value) -> Result<(Vec<Value>, Join)> {
    match term.as_string() {
        Some(text) => Ok((text.chars().map(string).collect(), |parts| {
            string(parts.iter().filter_map(Value::as_string).collect::<String>())
        })),
        None if term.is_list() => Ok((term.to_items()?, |items| list(items.iter().cloned()))),
        None => Err(term.is_no("a list or a string")),
    }
}

pub fn length(args: &[Value], cx: &mut Cx) -> Result<bool> {
    length_of(&args[0]).map_or(Ok(false), |length| unify(&args[1], &count(length), cx))
}

pub fn empty(args: &[Value], _: &mut Cx) -> Result<bool> {
    Ok(args[0].as_cell().is_none() && length_of(&args[0]) == Some(0))
}

pub fn member(args: &[Value], cx: &mut Cx, then: Then) -> Result<bool> {
    match super::collections::members(&args[1], &args[0]) {
        Some(items) => super::offer_foreign(&args[0], items, cx, then),
        None if args[1].is_list() => offer(&args[0], args[1].cell_items().cloned(), cx, then),
        None => Err(args[1].is_no("a list, a set or a queue")),
    }
}

pub fn nth(args: &[Value], cx: &mut Cx, then: Then) -> Result<bool> {
    if args[0].is_variable() {
        let pairs = sequence(&args[1])?
            .0
            .into_iter()
            .enumerate()
            .map(|(position, item)| list([item, count(position)]));
        return offer(&list([args[2].clone(), args[0].clone()]), pairs, cx, then);
    }
    let (index, length) = (whole(&args[0])?, || length_of(&args[1]).unwrap_or(0));
    let item = match (usize::try_from(index), args[1].as_string()) {
        (Ok(index), Some(text)) => text.chars().nth(index).map(string),
        (Ok(index), _) if args[1].is_list() => args[1].cell_items().nth(index).cloned(),
        _ => sequence(&args[1]).map(|_| None)?,
    };
    match item {
        Some(item) => offer(&args[2], [item], cx, then),
        None => Err(error(
            "internal_action",
            format_args!("there is no item {index} among {}", length()),
        )),
    }
}

pub fn range(args: &[Value], cx: &mut Cx, then: Then) -> Result<bool> {
    let numbers = queries::count(&args[1], &args[2], args.get(3).unwrap_or(&Value::Int(1)))?;
    if args[0].is_variable() {
        return offer(&args[0], numbers.map(Value::Int), cx, then);
    }
    Ok((whole(&args[1])?..=whole(&args[2])?).contains(&whole(&args[0])?) && cx.try_to(then)?)
}

pub fn concat(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let Some((result, parts)) = args.split_last().filter(|_| args[0].is_list()) else {
        return strings::concat(args, cx);
    };
    let Some((last, others)) = parts.split_last() else { return Ok(false) };
    let mut items = Vec::new();
    for part in others {
        items.extend(part.to_items()?);
    }
    limits::values(Some(items.len()))?;
    if last.is_list() {
        unify(&cells(items, last.clone()), result, cx)
    } else {
        Err(last.is_no("a list"))
    }
}

pub fn delete(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let (subject, result) = (&args[args.len() - 2], &args[args.len() - 1]);
    let left = match (args[0].as_double(), args[0].as_string()) {
        (Some(start), _) => {
            let (mut items, join) = sequence(subject)?;
            let end = if args.len() == 4 { args[1].to_double()? } else { start + 1.0 };
            if subject.is_list() || 0.0 <= start && end <= items.len() as f64 {
                let end = (end as usize).min(items.len());
                items.drain((start as usize).min(end)..end);
            }
            join(&items)
        }
        (_, Some(pattern)) if !subject.is_list() => {
            string(strings::replaced(&subject.plain_text(), pattern, "")?)
        }
        _ => {
            let mut kept = Vec::new();
            for item in subject.to_items()? {
                if !cx.would_hold(|cx| unify(&args[0], &item, cx))? {
                    kept.push(item);
                }
            }
            list(kept)
        }
    };
    unify(result, &left, cx)
}

pub fn reverse(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let (mut items, join) = sequence(&args[0])?;
    items.reverse();
    unify(
        &if args[0].is_list() { cells(items, tail_of(&args[0]).clone()) } else { join(&items) },
        &args[1],
        cx,
    )
}

pub fn sort(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let mut items = args[0].to_items()?;
    items.sort_by(order);
    unify(&list(items), &args[1], cx)
}

pub fn shuffle(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let mut items = args[0].to_items()?;
    cx.shuffle(&mut items)?;
    unify(&args[1], &list(items), cx)
}

/// The sorted set of the items for which `keeps` holds, given whether each list has the item.
fn as_sets(args: &[Value], cx: &mut Cx, keeps: fn(bool, bool) -> bool) -> Result<bool> {
    let mut items: Vec<_> = args[0]
        .to_items()?
        .into_iter()
        .map(|item| (item, 0))
        .chain(args[1].to_items()?.into_iter().map(|item| (item, 1)))
        .collect();
    items.sort_by(|a, b| order(&a.0, &b.0));
    let kept = items
        .chunk_by(|a, b| order(&a.0, &b.0).is_eq())
        .filter(|same| keeps(same[0].1 == 0, same[same.len() - 1].1 == 1));
    unify(&args[2], &list(kept.map(|same| same[0].0.clone())), cx)
}

pub fn union(args: &[Value], cx: &mut Cx) -> Result<bool> {
    as_sets(args, cx, |_, _| true)
}

pub fn intersection(args: &[Value], cx: &mut Cx) -> Result<bool> {
    as_sets(args, cx, |first, second| first && second)
}

pub fn difference(args: &[Value], cx: &mut Cx) -> Result<bool> {
    as_sets(args, cx, |_, second| !second)
}

/// The one length that is worth trying, if the pattern has one, and else all from the longest.
fn lengths(pattern: &Value, longest: usize) -> impl Iterator<Item = usize> + use<> {
    let fixed = length_of(pattern).filter(|_| !tail_of(pattern).is_variable());
    (fixed.unwrap_or(0)..=fixed.unwrap_or(longest).min(longest)).rev()
}

pub fn prefix(args: &[Value], cx: &mut Cx, then: Then) -> Result<bool> {
    let (items, join) = sequence(&args[1])?;
    offer(&args[0], lengths(&args[0], items.len()).map(|length| join(&items[..length])), cx, then)
}

pub fn suffix(args: &[Value], cx: &mut Cx, then: Then) -> Result<bool> {
    let (items, join) = sequence(&args[1])?;
    offer(
        &args[0],
        lengths(&args[0], items.len()).map(|length| join(&items[items.len() - length..])),
        cx,
        then,
    )
}

pub fn sublist(args: &[Value], cx: &mut Cx, then: Then) -> Result<bool> {
    let items = &args[1].to_items()?;
    let from = |start: usize| {
        lengths(&args[0], items.len() - start)
            .filter(|&length| length > 0)
            .map(move |length| list(items[start..start + length].iter().cloned()))
    };
    offer(&args[0], (0..items.len()).flat_map(from).chain([Value::Nil]), cx, then)
}
