//! Prolog terms: the values that never change, and so can sit in a base or a message.
//!
//! A term is a number, a text, a variable, or a [`Compound`] of terms. Lists are cons cells.

mod build;
pub(crate) mod forms;
mod freeze;
mod literal;
pub(crate) mod order;
mod write;

use std::cmp::Ordering;

use bdi_syntax::ir::Form;

use super::limits::deeper;
use super::value::{Items, Kind, Value, items_of, mix};
use crate::text;

pub use build::big;
pub(crate) use build::{Builder, computed_literal, read_literal};
pub use freeze::{freeze, thaw};
pub(crate) use literal::Notes;
pub use literal::{Literal, literal};
pub(crate) use write::{Compact, Readable};

/// The variable `_`, which matches anything and is never bound.
pub const ANY: Value = Value::Var(ANONYMOUS);
pub(crate) const ANONYMOUS: usize = usize::MAX;
/// The empty list.
pub const NIL: Value = Value::Nil;
/// The functor of a list cell.
pub const CONS: Value = text!(".");

#[derive(Debug)]
pub(crate) struct Compound {
    pub name: Value,
    pub args: Items,
    /// False also for a formula: arithmetic that is still to be done.
    pub is_ground: bool,
    /// Whether it unifies only with what is identical, if it is ground. Annotations spoil that.
    pub is_plain: bool,
    pub is_cell: bool,
    pub form: Form,
}

/// A logic variable. In a query, those whose values are wanted have the lowest numbers.
#[inline(always)]
pub const fn var(number: usize) -> Value {
    Value::Var(number)
}

/// A compound whose arguments are terms already.
#[inline]
pub fn compound(name: Value, args: impl IntoIterator<Item = Value>) -> Value {
    formed(Form::Structure, name, items_of(args))
}

#[inline(always)]
pub(crate) fn formed(form: Form, name: Value, args: Items) -> Value {
    let (mut is_ground, mut is_plain) = (form != Form::Formula, form != Form::Annotated);
    for arg in &args {
        is_ground &= arg.is_ground();
        is_plain &= arg.is_plain();
    }
    let is_cell = args.len() == 2 && name.as_str() == Some(".");
    Value::object(Kind::Compound(Compound { name, args, is_ground, is_plain, is_cell, form }))
}

/// The Prolog list of some terms, followed by `tail`.
pub fn cells(
    items: impl IntoIterator<Item = Value, IntoIter: DoubleEndedIterator>,
    tail: Value,
) -> Value {
    items.into_iter().rfold(tail, |tail, item| compound(CONS, [item, tail]))
}

impl Compound {
    #[inline]
    pub fn has_functor_of(&self, other: &Self) -> bool {
        self.args.len() == other.args.len()
            && self.form == other.form
            && identical(&self.name, &other.name)
    }
}

impl Value {
    #[inline(always)]
    pub(crate) fn as_compound(&self) -> Option<&Compound> {
        if let Some(Kind::Compound(compound)) = self.kind() { Some(compound) } else { None }
    }

    /// The name and the arguments of an atom or a compound.
    #[inline]
    pub(crate) fn as_callable(&self) -> Option<(&Value, &[Value])> {
        match self.as_compound() {
            Some(compound) => Some((&compound.name, &compound.args)),
            None => self.as_symbol().map(|_| (self, &[][..])),
        }
    }

    /// As `as_callable`, in a form that a `match` can take apart.
    pub(crate) fn parts(&self) -> Option<(&str, &[Value])> {
        self.as_callable().map(|(name, args)| (name.name(), args))
    }

    #[inline(always)]
    pub(crate) fn as_cell(&self) -> Option<(&Value, &Value)> {
        let cell = self.as_compound().filter(|compound| compound.is_cell)?;
        if let [head, tail] = cell.args.as_slice() { Some((head, tail)) } else { None }
    }

    /// The items of a Prolog list, as far as it goes.
    #[inline(always)]
    pub(crate) fn cell_items(&self) -> impl Iterator<Item = &Value> {
        let mut rest = self;
        std::iter::from_fn(move || rest.as_cell().map(|(head, tail)| (head, rest = tail).0))
    }

    #[inline(always)]
    pub(crate) fn is_ground(&self) -> bool {
        !matches!(self, Self::Var(_))
            && self.as_compound().is_none_or(|compound| compound.is_ground)
    }

    #[inline(always)]
    pub(crate) fn is_plain(&self) -> bool {
        match self.kind() {
            Some(Kind::Compound(compound)) => compound.is_plain,
            kind => !matches!(kind, Some(Kind::Collection(_))),
        }
    }

    /// One more than the highest numbered variable in the term.
    #[inline]
    pub(crate) fn variable_count(&self) -> usize {
        match self {
            Self::Var(number) => number.wrapping_add(1),
            _ if self.is_ground() => 0,
            _ => self.variables_inside(),
        }
    }

    #[inline(never)]
    fn variables_inside(&self) -> usize {
        self.subterms()
            .map(|part| if let Self::Var(number) = part { number.wrapping_add(1) } else { 0 })
            .max()
            .unwrap_or(0)
    }

    /// This term and all inside it, left to right.
    pub(crate) fn subterms(&self) -> impl Iterator<Item = &Value> {
        let mut pending: smallvec::SmallVec<[&Value; 8]> = smallvec::smallvec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(
                next.as_compound().into_iter().flat_map(|compound| compound.args.iter().rev()),
            );
            Some(next)
        })
    }

    /// A copy with each variable replaced.
    pub(crate) fn substitute(&self, replace: &mut impl FnMut(usize) -> Value) -> Value {
        match (self, self.as_compound()) {
            (Self::Var(number), _) => replace(*number),
            (_, Some(Compound { name, args, form, is_ground: false, .. })) => deeper(|| {
                formed(
                    *form,
                    name.clone(),
                    items_of(args.iter().map(|arg| arg.substitute(replace))),
                )
            }),
            _ => self.clone(),
        }
    }
}

/// Prolog's `==`, for terms with no bound variables. `1` and `1.0` differ.
#[inline(always)]
pub fn identical(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Int(a), Value::Int(b)) => a == b,
        // Both are spelt in the program, which no input can make collide in 64 bits.
        (Value::Atom(a), Value::Atom(b)) => a.hash() == b.hash(),
        _ if a.is_same_object(b) => true,
        _ => identical_other(a, b),
    }
}

fn identical_other<'a>(mut a: &'a Value, mut b: &'a Value) -> bool {
    while let (Some(first), Some(second)) = (a.as_compound(), b.as_compound()) {
        let is_alike = first.has_functor_of(second);
        let (false, true, [rest @ .., last], [others @ .., other_last]) =
            (std::ptr::eq(first, second), is_alike, &first.args[..], &second.args[..])
        else {
            return is_alike;
        };
        for (a, b) in rest.iter().zip(others) {
            if !if a.kind().is_none() { identical(a, b) } else { deeper(|| identical(a, b)) } {
                return false;
            }
        }
        (a, b) = (last, other_last);
    }
    match (a, b) {
        (Value::Int(a), Value::Int(b)) => a == b,
        (Value::Float(a), Value::Float(b)) => a == b || a.get() == b.get(),
        (Value::Var(a), Value::Var(b)) => a == b,
        (Value::Atom(a), Value::Atom(b)) => a.hash() == b.hash(),
        _ if let (Some(a), Some(b)) = (a.as_str(), b.as_str()) => a == b,
        _ if let (Some(Kind::Big(a)), Some(Kind::Big(b))) = (a.kind(), b.kind()) => a == b,
        _ => a.as_symbol().is_some_and(|symbol| b.as_symbol() == Some(symbol)),
    }
}

/// Identical terms have the same hash.
#[inline]
pub(crate) fn hash(term: &Value) -> u64 {
    match term {
        Value::Int(n) => mix(0, *n as u64),
        Value::Atom(symbol) => symbol.hash(),
        _ => hash_other(term),
    }
}

fn hash_other(term: &Value) -> u64 {
    match (term, term.kind()) {
        // Adding zero turns -0.0 into 0.0.
        (Value::Float(x), _) => mix(1, (x.get() + 0.0).to_bits()),
        (_, Some(Kind::Big(n))) => {
            n.as_sign_words().1.iter().fold(2, |hash, &word| mix(hash, word as _))
        }
        (_, Some(Kind::Compound(_))) => term.subterms().fold(3, |folded, part| {
            mix(
                folded.rotate_left(7),
                hash(part.as_compound().map_or(part, |compound| &compound.name)),
            )
        }),
        _ => term.symbol().hash(),
    }
}

/// Scryer's order of two terms, looking no further than their functors.
pub(crate) fn order_of_functors(a: &Value, b: &Value) -> Ordering {
    let rank = |term: &Value| match (term, term.kind()) {
        (Value::Var(_), _) => 0,
        (Value::Float(_), _) => 1,
        (Value::Int(_), _) | (_, Some(Kind::Big(_))) => 2,
        (_, Some(Kind::Compound(_))) => 4,
        _ => 3,
    };
    rank(a).cmp(&rank(b)).then_with(|| match (a, b, a.parts(), b.parts()) {
        (Value::Var(a), Value::Var(b), ..) => a.cmp(b),
        (.., Some((name_a, args_a)), Some((name_b, args_b))) => {
            (args_a.len(), name_a).cmp(&(args_b.len(), name_b))
        }
        _ => a
            .as_number()
            .zip(b.as_number())
            .and_then(|(a, b)| a.order(b))
            .unwrap_or(Ordering::Equal),
    })
}

/// Prolog's `compare/3`, for terms with no bound variables.
pub(crate) fn standard_order(a: &Value, b: &Value) -> Ordering {
    a.subterms()
        .zip(b.subterms())
        .map(|(a, b)| order_of_functors(a, b))
        .find(|order| order.is_ne())
        .unwrap_or(Ordering::Equal)
}

/// The arguments of a compound with this name.
#[inline]
pub fn parts(term: &Value, name: Value) -> Option<&[Value]> {
    term.as_compound()
        .filter(|compound| identical(&compound.name, &name))
        .map(|compound| compound.args.as_slice())
}
