//! Equality, order and hashing, with Python's meaning.

use std::cmp::Ordering;

use dashu_int::IBig;

use super::{Kind, Value};
use crate::data::error::{Result, fail};
use crate::data::limits::Depth;
use crate::data::ops::Operand;
use crate::data::term;

/// A view of a value that arithmetic accepts. A boolean counts as 0 or 1.
#[derive(Clone, Copy)]
pub(crate) enum Number<'a> {
    Int(i64),
    Big(&'a IBig),
    Float(f64),
}

impl Number<'_> {
    #[inline]
    pub fn to_float(self) -> Result<f64> {
        match self {
            Self::Int(n) => Ok(n as f64),
            Self::Float(x) => Ok(x),
            Self::Big(n) => match n.to_f64().value() {
                x if x.is_finite() => Ok(x),
                _ => fail!("this integer is too large for a float"),
            },
        }
    }

    pub fn to_big(self) -> Option<IBig> {
        match self {
            Self::Int(n) => Some(n.into()),
            Self::Big(n) => Some(n.clone()),
            Self::Float(_) => None,
        }
    }

    /// Exact, also between an integer and a float. Only NaN has no order.
    pub fn order(self, other: Number) -> Option<Ordering> {
        match (self, other) {
            (Self::Int(a), Number::Int(b)) => Some(a.cmp(&b)),
            (Self::Float(a), Number::Float(b)) => a.partial_cmp(&b),
            (Self::Float(_), _) => other.order(self).map(Ordering::reverse),
            (Self::Int(a), Number::Float(b)) if a.unsigned_abs() < 1 << 53 => {
                (a as f64).partial_cmp(&b)
            }
            (_, Number::Float(b)) if !b.is_finite() => 0.0.partial_cmp(&b),
            (_, Number::Float(b)) => {
                let whole = self.to_big()?.cmp(&IBig::try_from(b.trunc()).ok()?);
                Some(whole.then(0.0.partial_cmp(&b.fract())?))
            }
            _ => Some(self.to_big()?.cmp(&other.to_big()?)),
        }
    }
}

/// Folds one more word into a hash.
#[inline(always)]
pub(crate) fn mix(hash: u64, word: u64) -> u64 {
    let product = u128::from(hash ^ word ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

impl Value {
    #[inline]
    pub(crate) fn as_number(&self) -> Option<Number<'_>> {
        Some(match self {
            Self::Int(n) => Number::Int(*n),
            Self::Float(x) => Number::Float(x.get()),
            Self::False => Number::Int(0),
            Self::True => Number::Int(1),
            _ if let Some(Kind::Big(n)) = self.kind() => Number::Big(n),
            _ => return None,
        })
    }

    #[inline(always)]
    pub(crate) fn equals(&self, other: &Self) -> Result<bool> {
        self.equals_within(other, Depth::default())
    }

    #[inline(always)]
    fn equals_within(&self, other: &Self, depth: Depth) -> Result<bool> {
        match (self, other) {
            (Self::Int(a), Self::Int(b)) => Ok(a == b),
            (Self::Atom(a), Self::Atom(b)) if std::ptr::eq(*a, *b) => Ok(true),
            (Self::Atom(a), Self::Atom(b)) if a.hash() != b.hash() => Ok(false),
            _ if let Some(order) = self.order_by_ints(other) => Ok(order.is_eq()),
            _ => self.equals_other(other, depth),
        }
    }

    #[inline(never)]
    fn equals_other(&self, other: &Self, depth: Depth) -> Result<bool> {
        match (self.kind(), other.kind()) {
            _ if self.is_same_object(other) => Ok(true),
            (Some(Kind::Tuple(a)), Some(Kind::Tuple(b))) => {
                Ok(a.len() == b.len() && first_difference(a.iter(), b.iter(), depth)?.is_none())
            }
            (Some(Kind::List(a)), Some(Kind::List(b))) => {
                let (a, b) = (a.borrow(), b.borrow());
                Ok(a.len() == b.len() && first_difference(a.iter(), b.iter(), depth)?.is_none())
            }
            (Some(Kind::Dict(a)), Some(Kind::Dict(b))) => depth.enter(|depth| {
                let (a, b) = (a.borrow(), b.borrow());
                for (key, value) in a.iter() {
                    if !b
                        .get(key)?
                        .map_or(Ok(false), |theirs| value.equals_within(theirs, depth))?
                    {
                        return Ok(false);
                    }
                }
                Ok(a.len() == b.len())
            }),
            (Some(Kind::Function(a)), Some(Kind::Function(b))) => Ok(a.callee.address()
                == b.callee.address()
                && a.captured.is_empty()
                && b.captured.is_empty()),
            _ if let (Some(a), Some(b)) = (self.as_str(), other.as_str()) => Ok(a == b),
            _ if let (Some(a), Some(b)) = (self.as_number(), other.as_number()) => {
                Ok(a.order(b) == Some(Ordering::Equal))
            }
            _ => Ok(term::identical(self, other)),
        }
    }

    /// `None` if a NaN decides.
    #[inline(always)]
    pub(crate) fn order(&self, other: &Self) -> Result<Option<Ordering>> {
        self.order_within(other, Depth::default())
    }

    #[inline(always)]
    fn order_within(&self, other: &Self, depth: Depth) -> Result<Option<Ordering>> {
        match (self, other) {
            (Self::Int(a), Self::Int(b)) => Ok(Some(a.cmp(b))),
            _ if let Some(order) = self.order_by_ints(other) => Ok(Some(order)),
            _ if let (Some(x), Some(y)) = (self.real(), other.real()) => Ok(x.partial_cmp(&y)),
            _ => self.order_other(other, depth),
        }
    }

    /// The order of two tuples, if the integers that they start with decide it.
    #[inline(always)]
    pub(crate) fn order_by_ints(&self, other: &Self) -> Option<Ordering> {
        let (Self::Object(a), Self::Object(b)) = (self, other) else { return None };
        let (Kind::Tuple(a), Kind::Tuple(b)) = (&a.get().0, &b.get().0) else { return None };
        for pair in a.iter().zip(b) {
            match pair {
                (Self::Int(a), Self::Int(b)) if a == b => {}
                (Self::Int(a), Self::Int(b)) => return Some(a.cmp(b)),
                _ => return None,
            }
        }
        Some(a.len().cmp(&b.len()))
    }

    #[inline(never)]
    fn order_other(&self, other: &Self, depth: Depth) -> Result<Option<Ordering>> {
        match (self.kind(), other.kind()) {
            (Some(Kind::Tuple(a)), Some(Kind::Tuple(b))) => order_items(a.iter(), b.iter(), depth),
            (Some(Kind::List(a)), Some(Kind::List(b))) => {
                order_items(a.borrow().iter(), b.borrow().iter(), depth)
            }
            (Some(Kind::Compound(_)), Some(Kind::Compound(_))) => {
                Ok(Some(term::standard_order(self, other)))
            }
            _ if let (Some(a), Some(b)) = (self.as_number(), other.as_number()) => Ok(a.order(b)),
            _ if let (Some(a), Some(b)) = (self.as_str(), other.as_str()) => Ok(Some(a.cmp(b))),
            _ => fail!(
                "{} and {} have no order: {} and {}",
                self.type_name(),
                other.type_name(),
                self.excerpt(),
                other.excerpt()
            ),
        }
    }

    /// Equality of two values that have been hashed, and so can't hold themselves.
    #[inline(always)]
    pub(super) fn is_same_key(&self, other: &Self) -> bool {
        self.equals(other).unwrap_or(false)
    }

    #[inline(always)]
    pub(super) fn key_hash(&self) -> Result<u64> {
        match self.as_tuple() {
            Some(items) => hash_items(items, Depth::default()),
            None => Ok(mix(0, self.hash_within(Depth::default())?)),
        }
    }

    /// Not mixed yet: an integer gives itself.
    #[inline(always)]
    fn hash_within(&self, depth: Depth) -> Result<u64> {
        match self {
            Self::Int(n) => Ok(*n as u64),
            Self::Atom(symbol) => Ok(symbol.hash()),
            _ => self.hash_other(depth),
        }
    }

    #[inline(never)]
    fn hash_other(&self, depth: Depth) -> Result<u64> {
        match (self, self.kind()) {
            (_, Some(Kind::Tuple(items))) => depth.enter(|depth| hash_items(items, depth)),
            (_, Some(Kind::List(_) | Kind::Dict(_))) => fail!(
                "{} can change, so it can't be a key of a dict; use a tuple",
                self.type_name()
            ),
            (_, Some(Kind::Function(closure))) => {
                Ok(Self::from(closure.callee.name()).symbol().hash())
            }
            (Self::False | Self::True, _) => Ok(self.is_truthy().into()),
            (Self::Float(x), _)
                if x.get().fract() == 0.0
                    && let Ok(whole) = IBig::try_from(x.get()) =>
            {
                Self::from(whole).hash_within(depth)
            }
            _ => Ok(term::hash(self)),
        }
    }
}

#[inline(always)]
fn hash_items(items: &[Value], depth: Depth) -> Result<u64> {
    let mut hash = 1u64;
    for item in items {
        hash = mix(hash.rotate_left(7), item.hash_within(depth)?);
    }
    Ok(hash)
}

fn first_difference<T: std::borrow::Borrow<Value>>(
    a: impl Iterator<Item = T>,
    b: impl Iterator<Item = T>,
    depth: Depth,
) -> Result<Option<(T, T)>> {
    depth.enter(|depth| {
        for (a, b) in a.zip(b) {
            if !a.borrow().equals_within(b.borrow(), depth)? {
                return Ok(Some((a, b)));
            }
        }
        Ok(None)
    })
}

fn order_items<T: std::borrow::Borrow<Value>>(
    a: impl ExactSizeIterator<Item = T>,
    b: impl ExactSizeIterator<Item = T>,
    depth: Depth,
) -> Result<Option<Ordering>> {
    let by_length = a.len().cmp(&b.len());
    match first_difference(a, b, depth)? {
        Some((a, b)) => depth.enter(|depth| a.borrow().order_within(b.borrow(), depth)),
        None => Ok(Some(by_length)),
    }
}
