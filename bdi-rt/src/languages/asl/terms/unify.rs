//! Unification. The annotations of the left side must be among those of the right.

use bdi_syntax::ir::{Form, split_namespace};
use smallvec::SmallVec;

use super::store::resolve;
use crate::data::error::Result;
use crate::data::limits::deeper;
use crate::data::term::forms::{build, list, renamed, tail_of, with_negation};
use crate::data::term::order::order;
use crate::data::term::{Compound, compound, identical};
use crate::data::value::Value;
use crate::languages::asl::Cx;
use crate::languages::asl::queries::Then;
use crate::text;

#[inline(always)]
pub fn unify(a: &Value, b: &Value, cx: &mut Cx) -> Result<bool> {
    match (a, b) {
        (Value::Int(a), Value::Int(b)) => Ok(a == b),
        (&Value::Var(variable), &Value::Int(n)) | (&Value::Int(n), &Value::Var(variable)) => {
            unify_number(variable, n, cx)
        }
        _ => unify_any(a, b, cx),
    }
}

/// How a subgoal most often gives its result.
#[inline(never)]
fn unify_number(variable: usize, n: i64, cx: &mut Cx) -> Result<bool> {
    let term = Value::Var(variable);
    let &Value::Var(unbound) = cx.follow(&term) else {
        return unify_any(&term, &Value::Int(n), cx);
    };
    cx.store().bind(unbound, Value::Int(n));
    Ok(true)
}

#[inline(never)]
fn unify_any(a: &Value, b: &Value, cx: &mut Cx) -> Result<bool> {
    unify_leaves(a, b, cx).map_or_else(|| unify_other(a, b, cx), Ok)
}

/// The everyday cases, which need no look into a term.
#[inline(always)]
fn unify_leaves(a: &Value, b: &Value, cx: &mut Cx) -> Option<bool> {
    let (variable, value) = match (cx.follow(a), cx.follow(b)) {
        (Value::Int(a), Value::Int(b)) => return Some(a == b),
        (Value::Atom(a), Value::Atom(b)) => return Some(a.hash() == b.hash()),
        (Value::Nil, Value::Nil) => return Some(true),
        (&Value::Var(a), &Value::Var(b)) => return Some(alias(a, b, cx)),
        (&Value::Var(variable), value) | (value, &Value::Var(variable)) if value.is_ground() => {
            (variable, value.clone())
        }
        (Value::Nil | Value::Int(_), other) | (other, Value::Nil | Value::Int(_))
            if as_structure(other).is_some() =>
        {
            return Some(false);
        }
        _ => return None,
    };
    cx.store().bind(variable, value);
    Some(true)
}

#[inline(never)]
fn unify_other(a: &Value, b: &Value, cx: &mut Cx) -> Result<bool> {
    let (a, b) = (cx.follow(a), cx.follow(b));
    let is_fixed = |term: &Value| term.is_ground() && term.is_plain();
    if is_fixed(a) && is_fixed(b) && a.form() != Some(Form::Body) {
        return Ok(identical(a, b));
    }
    let (mut a, mut b) = (a.clone(), b.clone());
    // Structures and variables need none of the care that the other forms do.
    loop {
        (a, b) = match (&a, &b, as_structure(&a), as_structure(&b)) {
            (.., Some(first), Some(second)) => {
                let (Some((last, rest)), Some((other_last, others)), true) = (
                    first.args.split_last(),
                    second.args.split_last(),
                    first.has_functor_of(second),
                ) else {
                    return Ok(first.has_functor_of(second));
                };
                for (a, b) in rest.iter().zip(others) {
                    if !unify_leaves(a, b, cx)
                        .map_or_else(|| deeper(|| unify_other(a, b, cx)), Ok)?
                    {
                        return Ok(false);
                    }
                }
                if let Some(agree) = unify_leaves(last, other_last, cx) {
                    return Ok(agree);
                }
                (cx.follow(last).clone(), cx.follow(other_last).clone())
            }
            (&Value::Var(variable), value, ..) | (value, &Value::Var(variable), ..)
                if value.form() == Some(Form::Structure) =>
            {
                return Ok(bind(variable, value, cx));
            }
            _ => return unify_parts(a, b, cx),
        };
    }
}

#[inline(always)]
fn as_structure(term: &Value) -> Option<&Compound> {
    term.as_compound().filter(|compound| compound.form == Form::Structure)
}

/// The newer variable is the first to be freed, so nothing older may hold it.
fn alias(a: usize, b: usize, cx: &mut Cx) -> bool {
    if a != b {
        cx.store().bind(a.max(b), Value::Var(a.min(b)));
    }
    true
}

fn bind(variable: usize, value: &Value, cx: &mut Cx) -> bool {
    let is_finite = value.is_ground() || !cx.store().occurs(variable, value);
    if is_finite {
        cx.store().bind(variable, value.clone());
    }
    is_finite
}

/// Follows a variable, and does what arithmetic or naming has become possible at the top of a term.
fn settled(term: &Value, cx: &mut Cx) -> Result<Value> {
    let term = cx.follow(term).clone();
    match term.formed() {
        Some((Form::Formula | Form::Qualified | Form::Negated | Form::Body, ..)) => {
            resolve(&term, cx)
        }
        Some((Form::Annotated, _, [bare, _])) if bare.as_literal().is_none() => resolve(&term, cx),
        _ => Ok(term),
    }
}

#[inline(never)]
fn unify_parts(mut a: Value, mut b: Value, cx: &mut Cx) -> Result<bool> {
    loop {
        (a, b) = (settled(&a, cx)?, settled(&b, cx)?);
        let forms = (a.formed(), b.formed());
        (a, b) = match (&a, &b, forms) {
            (&Value::Var(a), &Value::Var(b), _) => return Ok(alias(a, b, cx)),
            (&Value::Var(variable), value, _) | (value, &Value::Var(variable), _)
                if !value.is_variable() =>
            {
                return Ok(bind(variable, value, cx));
            }
            (.., (Some((Form::Annotated, ..)), _) | (_, Some((Form::Annotated, ..)))) => {
                let ((a, wanted), (b, held)) = (a.split_notes(), b.split_notes());
                if !deeper(|| includes(wanted, held, cx))? {
                    return Ok(false);
                }
                (a.clone(), b.clone())
            }
            (.., (Some((Form::Qualified, _, [namespace, inner])), _)) => {
                let (theirs, rest) = namespace_of(&b);
                return Ok(reaches(namespace, &theirs, cx)? && deeper(|| unify(inner, &rest, cx))?);
            }
            (.., (_, Some((Form::Qualified, _, [namespace, inner])))) => {
                let (theirs, rest) = namespace_of(&a);
                return Ok(reaches(namespace, &theirs, cx)? && deeper(|| unify(&rest, inner, cx))?);
            }
            (_, other, (Some((Form::Negated, _, [inner])), theirs))
            | (other, _, (theirs, Some((Form::Negated, _, [inner]))))
                if !matches!(theirs, Some((Form::Negated, ..))) =>
            {
                match other
                    .as_literal()
                    .map(|(name, _)| name.name())
                    .filter(|name| split_namespace(name).1.starts_with('~'))
                {
                    Some(name) => (inner.clone(), renamed(other, with_negation(name, false))),
                    None => return Ok(false),
                }
            }
            (.., (Some((Form::Body, _, first)), Some((Form::Body, _, second)))) => {
                return deeper(|| unify_steps(first, second, cx));
            }
            (.., (Some((form, name, first)), Some((other_form, other_name, second)))) => {
                if (form, name, first.len()) != (other_form, other_name, second.len()) {
                    return Ok(false);
                }
                let Some(((last, first), (other_last, second))) =
                    first.split_last().zip(second.split_last())
                else {
                    return Ok(true);
                };
                for (a, b) in first.iter().zip(second) {
                    if !deeper(|| unify(a, b, cx))? {
                        return Ok(false);
                    }
                }
                (last.clone(), other_last.clone())
            }
            _ => return Ok(order(&a, &b).is_eq()),
        };
    }
}

/// Unifies namespaces. A variable never finds a local one, whose name starts with `#`.
fn reaches(namespace: &Value, theirs: &Value, cx: &mut Cx) -> Result<bool> {
    let is_local = theirs.as_str().is_some_and(|name| name.starts_with('#'));
    Ok(!(is_local && cx.follow(namespace).is_variable()) && unify(namespace, theirs, cx)?)
}

/// The namespace of a term, and the term without it.
fn namespace_of(term: &Value) -> (Value, Value) {
    match (term.formed(), term.as_literal().map(|(name, _)| split_namespace(name.name()))) {
        (Some((Form::Qualified, _, [namespace, inner])), _) => (namespace.clone(), inner.clone()),
        (_, Some((Some(namespace), rest))) => (namespace.into(), renamed(term, rest)),
        _ => (text!("default"), term.clone()),
    }
}

/// A variable that is the last step of a body takes all the steps that are left of the other.
fn unify_steps(mut first: &[Value], mut second: &[Value], cx: &mut Cx) -> Result<bool> {
    loop {
        match (first, second) {
            ([rest @ Value::Var(_)], steps) | (steps, [rest @ Value::Var(_)]) => {
                return match steps {
                    [other @ Value::Var(_)] => unify(rest, other, cx),
                    _ => unify(rest, &build(Form::Body, text!(";"), steps.iter().cloned()), cx),
                };
            }
            ([a, more @ ..], [b, others @ ..]) if unify(a, b, cx)? => {
                (first, second) = (more, others)
            }
            _ => return Ok(first.is_empty() && second.is_empty()),
        }
    }
}

/// Whether the wanted annotations are among those held. A tail of either list takes the rest.
pub fn includes(wanted: &Value, held: &Value, cx: &mut Cx) -> Result<bool> {
    each_inclusion(wanted, held, cx, &mut |_| Ok(true))
}

/// Goes on for each way in which the wanted annotations are among those held.
pub fn each_inclusion(wanted: &Value, held: &Value, cx: &mut Cx, then: Then) -> Result<bool> {
    if matches!(wanted, Value::Nil) {
        return then(cx);
    }
    let (wanted, held) = (resolve(wanted, cx)?, resolve(held, cx)?);
    let mut free: SmallVec<[_; 8]> = held.cell_items().map(Some).collect();
    choose(&wanted, &mut free, 0, tail_of(&held), cx, then)
}

fn choose(
    wanted: &Value,
    free: &mut [Option<&Value>],
    start: usize,
    open_end: &Value,
    cx: &mut Cx,
    then: Then,
) -> Result<bool> {
    let Some((first, rest)) = wanted.as_cell() else {
        let others = || list(free.iter().flatten().map(|&note| note.clone()));
        return cx.try_to(|cx| {
            Ok((matches!(wanted, Value::Nil) || unify(wanted, &others(), cx)?) && then(cx)?)
        });
    };
    // Two patterns of one kind take each pair of annotations once, and not in both orders.
    let functor =
        |note: &Value| note.as_literal().map(|(name, args)| (name.symbol().hash(), args.len()));
    let is_followed_by_like = rest.as_cell().is_some_and(|(next, _)| {
        !first.is_ground() && !next.is_ground() && functor(first) == functor(next)
    });
    let mut is_met = false;
    for position in start..free.len() {
        let Some(note) = free[position].take() else { continue };
        let start = if is_followed_by_like { position } else { 0 };
        let goes_on = |cx: &mut Cx| {
            let agrees = unify(first, note, cx)?;
            is_met |= agrees;
            Ok(agrees && deeper(|| choose(rest, free, start, open_end, cx, then))?)
        };
        if cx.try_to(goes_on)? {
            return Ok(true);
        }
        free[position] = Some(note);
    }
    if is_met || !matches!(open_end, Value::Var(_)) {
        return Ok(false);
    }
    cx.try_to(|cx| {
        let end = cx.store().fresh();
        let grown = compound(crate::data::term::CONS, [first.clone(), end.clone()]);
        let closes = |cx: &mut Cx| {
            Ok((!matches!(cx.follow(&end), Value::Var(_)) || unify(&end, &Value::Nil, cx)?)
                && then(cx)?)
        };
        Ok(unify(open_end, &grown, cx)?
            && deeper(|| choose(rest, free, 0, &end, cx, &mut { closes }))?)
    })
}

/// Unifies the variable of a trigger or a query with a literal, which must be in its namespace.
pub fn catches(pattern: &Value, literal: &Value, cx: &mut Cx) -> Result<bool> {
    let names_namespace = pattern.split_notes().0.form() == Some(Form::Qualified)
        || !cx.follow(pattern).is_variable();
    let is_default =
        literal.as_literal().is_none_or(|(name, _)| split_namespace(name.name()).0.is_none());
    Ok((names_namespace || is_default) && unify(pattern, literal, cx)?)
}

/// The structure with this name and arity that a term is or can be. If there is none, it is false.
#[inline(always)]
pub fn matched(term: &Value, name: Value, arity: usize, cx: &mut Cx) -> Result<Value> {
    let term = cx.follow(term);
    match as_structure(term) {
        Some(found) if found.args.len() == arity && identical(&found.name, &name) => {
            Ok(term.clone())
        }
        None if matches!(term, Value::Var(_) | Value::Object(_)) => {
            make_match(term.clone(), name, arity, cx)
        }
        _ => Ok(Value::False),
    }
}

#[inline(never)]
fn make_match(term: Value, name: Value, arity: usize, cx: &mut Cx) -> Result<Value> {
    if term.form().is_none() && !matches!(term, Value::Var(_)) {
        return Ok(Value::False);
    }
    let pattern = compound(name, (0..arity).map(|_| cx.store().fresh()));
    if let Value::Var(variable) = term {
        cx.store().bind(variable, pattern.clone());
    } else if !unify(&pattern, &term, cx)? {
        return Ok(Value::False);
    }
    Ok(pattern)
}
