//! The passage between the values of code and terms.
//!
//! A list becomes cons cells, a tuple a chain of commas, and a dict `'$dict'([Key-Value, ...])`.

use super::{ANY, NIL, cells, compound};
use crate::data::error::{Result, fail};
use crate::data::limits::{Depth, deeper};
use crate::data::value::{Dict, Kind, Value};
use crate::text;

/// The term for a value.
#[inline]
pub fn freeze(value: &Value) -> Result<Value> {
    freeze_within(value, Depth::default())
}

#[inline]
fn freeze_within(value: &Value, depth: Depth) -> Result<Value> {
    match value.kind() {
        None | Some(Kind::Big(_) | Kind::Str(_) | Kind::Compound(_)) => Ok(value.clone()),
        Some(kind) => depth.enter(|depth| freeze_container(value, kind, depth)),
    }
}

fn freeze_container(value: &Value, kind: &Kind, depth: Depth) -> Result<Value> {
    let frozen = |item: &Value| freeze_within(item, depth);
    match kind {
        Kind::List(list) => {
            list.borrow().iter().try_rfold(NIL, |tail, item| Ok(cells([frozen(&item)?], tail)))
        }
        Kind::Tuple(items) => {
            let mut terms = items.iter().map(frozen).collect::<Result<Vec<_>>>()?;
            // A comma chain can't show a short tuple, or that its last item is a tuple.
            Ok(
                match terms
                    .pop_if(|last| items.len() > 1 && !matches!(last.parts(), Some((",", [_, _]))))
                {
                    Some(last) => terms
                        .into_iter()
                        .rfold(last, |rest, item| compound(text!(","), [item, rest])),
                    None => compound(text!("$tuple"), [cells(terms, NIL)]),
                },
            )
        }
        Kind::Dict(dict) => {
            let pair = |(key, value)| Ok(compound(text!("-"), [frozen(key)?, frozen(value)?]));
            Ok(compound(
                text!("$dict"),
                [cells(dict.borrow().iter().map(pair).collect::<Result<Vec<_>>>()?, NIL)],
            ))
        }
        _ => fail!("{value} can't be part of a belief, an objective or a query"),
    }
}

/// The value for a term. Its lists are new, and any variable in it is `_`.
#[inline(always)]
pub fn thaw(term: &Value) -> Value {
    match term {
        Value::Nil | Value::Var(_) => thaw_other(term),
        _ if term.as_compound().is_some() => thaw_other(term),
        _ => term.clone(),
    }
}

fn thaw_other(term: &Value) -> Value {
    let container = deeper(|| match term.parts()? {
        ("[]", []) | (".", [_, _]) => items(term).map(Value::list),
        ("$tuple", [list]) => items(list).map(Value::tuple),
        (",", [_, _]) => {
            let (mut items, mut rest) = (Vec::new(), term);
            while let Some((",", [first, others])) = rest.parts() {
                items.push(thaw(first));
                rest = others;
            }
            Some(Value::tuple(items.into_iter().chain([thaw(rest)])))
        }
        ("$dict", [list]) => {
            let pair = |pair: &Value| {
                if let ("-", [key, value]) = pair.parts()? {
                    Some((thaw(key), thaw(value)))
                } else {
                    None
                }
            };
            Dict::of(list.cell_items().map(pair).collect::<Option<Vec<_>>>()?).ok().map(Value::from)
        }
        _ => None,
    });
    container.unwrap_or_else(|| term.substitute(&mut |_| ANY))
}

/// `None` for a list that doesn't end in `[]`.
fn items(mut list: &Value) -> Option<Vec<Value>> {
    let mut items = Vec::new();
    while let Some((head, tail)) = list.as_cell() {
        items.push(thaw(head));
        list = tail;
    }
    super::identical(list, &NIL).then_some(items)
}
