//! The [`Form`] of a compound tells strings, annotated terms, formulas and plans from structures.
//!
//! [`build`] keeps terms in a normal form, so that equal terms are identical: a namespace or a `~`
//! is part of a name, annotations are a sorted set, and bodies are flat.

use std::cell::RefCell;

use bdi_syntax::ir::{Form, qualified_name, split_namespace};
use bdi_syntax::prolog::ANNOTATED;

use super::order::order;
use super::{Literal, NIL, cells, compound, formed, literal};
use crate::data::value::{Collection, Items, Kind, Value, items_of};
use crate::text;

impl Value {
    #[inline(always)]
    pub(crate) fn form(&self) -> Option<Form> {
        self.as_compound().map(|compound| compound.form)
    }

    #[inline]
    pub(crate) fn formed(&self) -> Option<(Form, &str, &[Value])> {
        self.as_compound()
            .map(|compound| (compound.form, compound.name.name(), compound.args.as_slice()))
    }

    #[inline]
    pub(crate) fn as_double(&self) -> Option<f64> {
        match self {
            Self::Int(n) => Some(*n as f64),
            Self::Float(x) => Some(x.get()),
            _ => None,
        }
    }

    pub(crate) fn as_string(&self) -> Option<&str> {
        if let (Form::String, text, _) = self.formed()? { Some(text) } else { None }
    }

    pub(crate) fn as_collection(&self) -> Option<&RefCell<Collection>> {
        if let Kind::Collection(collection) = self.kind()? { Some(collection) } else { None }
    }

    pub(crate) fn is_variable(&self) -> bool {
        match self.formed() {
            Some(
                (Form::Annotated | Form::Negated, _, [inner, ..])
                | (Form::Qualified, _, [_, inner]),
            ) => inner.is_variable(),
            _ => matches!(self, Self::Var(_)),
        }
    }

    pub(crate) fn is_list(&self) -> bool {
        matches!(self, Self::Nil) || self.as_cell().is_some()
    }

    /// The term without its annotations, and their list.
    #[inline]
    pub(crate) fn split_notes(&self) -> (&Value, &Value) {
        match self.as_compound().map(|compound| (compound.form, compound.args.as_slice())) {
            Some((Form::Annotated, [bare, notes])) => (bare, notes),
            _ => (self, const { &NIL }),
        }
    }

    /// The name and arguments of an atom or a structure, with or without annotations.
    #[inline]
    pub(crate) fn as_literal(&self) -> Option<(&Value, &[Value])> {
        let bare = self.split_notes().0;
        match bare.as_compound() {
            Some(compound) => (compound.form == Form::Structure && !compound.is_cell)
                .then_some((&compound.name, &compound.args)),
            None => bare.as_str().map(|_| (bare, &[][..])),
        }
    }
}

pub fn string(text: impl Into<Value>) -> Value {
    formed(Form::String, text.into(), Items::new())
}

pub fn list(items: impl IntoIterator<Item = Value, IntoIter: DoubleEndedIterator>) -> Value {
    cells(items, NIL)
}

/// A whole number that a double holds exactly is always an `Int`.
#[inline]
pub fn number(x: f64) -> Value {
    let whole = x as i64;
    if whole as f64 == x && is_exact(whole) { Value::Int(whole) } else { x.into() }
}

#[inline(always)]
pub fn is_exact(n: i64) -> bool {
    (-1 << 53..=1 << 53).contains(&n)
}

/// A namespace or a `~` joins the name that it stands before, and annotations become a sorted set.
#[inline]
pub fn build(form: Form, name: Value, args: impl IntoIterator<Item = Value>) -> Value {
    let args = items_of(args);
    match form {
        Form::Annotated | Form::Qualified | Form::Negated | Form::Body => {
            normalised(form, name, args)
        }
        _ => formed(form, name, args),
    }
}

#[inline(never)]
pub fn plain_literal(name: Value, args: &mut [Value]) -> Literal {
    literal(name, args.iter_mut().map(Value::take))
}

fn normalised(form: Form, name: Value, args: Items) -> Value {
    match (form, args.as_slice()) {
        (Form::Annotated, [bare, notes]) => annotated(bare, notes),
        (Form::Qualified, [namespace, inner]) if !inner.is_variable() => {
            match (namespace.as_str(), inner.as_literal()) {
                (Some(namespace), Some((name, _))) => {
                    renamed(inner, qualified_name(namespace, name.name()))
                }
                (None, Some(_)) => formed(form, name, args),
                _ => inner.clone(),
            }
        }
        (Form::Qualified, [namespace, inner]) if namespace.as_str() == Some("default") => {
            inner.clone()
        }
        (Form::Negated, [inner]) if let Some((name, _)) = inner.as_literal() => {
            renamed(inner, with_negation(name.name(), true))
        }
        (Form::Negated, [inner]) if !inner.is_variable() => inner.clone(),
        (Form::Body, steps) => {
            formed(form, name, steps.iter().flat_map(steps_of).cloned().collect())
        }
        _ => formed(form, name, args),
    }
}

pub fn steps_of(body: &Value) -> &[Value] {
    if let Some((Form::Body, _, steps)) = body.formed() {
        steps
    } else {
        std::slice::from_ref(body)
    }
}

pub fn with_negation(name: &str, is_negated: bool) -> String {
    let (namespace, rest) = split_namespace(name);
    let rest = format!("{}{}", if is_negated { "~" } else { "" }, rest.trim_start_matches('~'));
    qualified_name(namespace.unwrap_or("default"), &rest)
}

/// A literal under another name.
pub fn renamed(term: &Value, name: impl Into<Value>) -> Value {
    let args = term.as_literal().map_or(&[][..], |(_, args)| args);
    annotated(&structure(name.into(), args), term.split_notes().1)
}

pub fn structure(name: Value, args: &[Value]) -> Value {
    if args.is_empty() { name } else { compound(name, args.iter().cloned()) }
}

/// A term with more annotations. Only a literal or a variable takes any.
pub fn annotated(term: &Value, notes: &Value) -> Value {
    let (bare, held) = term.split_notes();
    if matches!(notes, Value::Nil)
        || bare.as_literal().is_none()
            && !bare.is_variable()
            && bare.form() != Some(Form::Qualified)
    {
        return term.clone();
    }
    formed(Form::Annotated, text!(ANNOTATED), items_of([bare.clone(), merged(held, notes)]))
}

/// What follows the items of a list.
pub fn tail_of(mut list: &Value) -> &Value {
    while let Some((_, rest)) = list.as_cell() {
        list = rest;
    }
    list
}

pub fn merged(held: &Value, more: &Value) -> Value {
    if matches!(held, Value::Nil) && more.cell_items().is_sorted_by(|a, b| order(a, b).is_lt()) {
        return more.clone();
    }
    let mut notes: Vec<_> = held.cell_items().chain(more.cell_items()).cloned().collect();
    notes.sort_by(order);
    notes.dedup_by(|a, b| order(a, b).is_eq());
    let tail =
        [tail_of(more), tail_of(held)].into_iter().find(|tail| matches!(tail, Value::Var(_)));
    cells(notes, tail.cloned().unwrap_or(NIL))
}

#[inline(always)]
pub fn part(compound: &Value, position: usize) -> &Value {
    compound
        .as_compound()
        .and_then(|compound| compound.args.get(position))
        .unwrap_or(const { &NIL })
}

pub fn named_variable(name: Value) -> Value {
    formed(Form::Negated, name, Items::new())
}

/// The name of a variable that [`named_variable`] has made for printing.
pub fn variable_name(term: &Value) -> Option<&str> {
    if let (Form::Negated, name, []) = term.formed()? { Some(name) } else { None }
}
