//! The values of agent code. Prolog terms are values too: see [`crate::data::term`].

mod collection;
mod compare;
mod cursor;
mod dict;
mod display;
mod function;
mod list;
mod shared;
mod text;

use std::cell::RefCell;

use dashu_int::IBig;
use smallvec::SmallVec;

use super::error::{Error, Result, fail};
use super::term::Compound;
use shared::Shared;

pub(crate) use collection::{Collection, Ordered};
pub(crate) use compare::{Number, mix};
pub use cursor::{Cursor, Range, Shown};
pub(crate) use dict::Dict;
pub(crate) use display::{Repr, clipped, float_text, write_quoted};
pub(crate) use function::{Callable, Closure, FunctionReference, Functions};
pub(crate) use list::List;
pub(crate) use shared::Lent;
pub use text::Symbol;
pub(crate) use text::{SELF, Str};

/// Every payload is one machine word and none is an `f64`, so a value travels in two registers.
#[derive(Debug, Default)]
pub enum Value {
    #[default]
    None,
    False,
    True,
    Int(i64),
    Float(Bits),
    /// Text that is known at compile time.
    Atom(&'static Symbol<'static>),
    /// The empty list, inside a term.
    Nil,
    /// A logic variable, inside a term.
    Var(usize),
    /// The content of a local before its first assignment.
    Unassigned,
    Object(Shared),
}

/// A float, held as its bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bits(u64);

impl Bits {
    #[inline(always)]
    pub(crate) fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

/// A value on the heap.
#[derive(Debug)]
pub struct Object(pub(crate) Kind);

/// A plain tag is quicker to test than the niche that rustc would choose.
#[derive(Debug)]
#[repr(u8)]
pub(crate) enum Kind {
    /// Never an integer that fits 64 bits.
    Big(IBig),
    Str(Str),
    List(RefCell<List>),
    Dict(RefCell<Dict>),
    Tuple(Items),
    Compound(Compound),
    Function(Closure),
    Collection(RefCell<Collection>),
}

pub(crate) type Items = SmallVec<[Value; 3]>;

/// As `collect`, but for a short array it compiles to plain stores.
#[inline(always)]
pub(crate) fn items_of(items: impl IntoIterator<Item = Value>) -> Items {
    let mut items = items.into_iter();
    match items.size_hint() {
        (length @ 0..=3, Some(most)) if most == length => {
            let mut next = || items.next().unwrap_or_default();
            Items::from_buf_and_len([next(), next(), next()], length)
        }
        _ => items.collect(),
    }
}

impl Value {
    #[inline(always)]
    pub(crate) fn object(kind: Kind) -> Self {
        Self::Object(Shared::new(Object(kind)))
    }

    pub(crate) fn list(items: impl Into<List>) -> Self {
        Self::object(Kind::List(RefCell::new(items.into())))
    }

    #[inline(always)]
    pub(crate) fn tuple(items: impl IntoIterator<Item = Value>) -> Self {
        Self::object(Kind::Tuple(items_of(items)))
    }

    /// As `mem::take`, which would copy both words as one and stall on a value just written.
    #[inline(always)]
    pub(crate) fn take(&mut self) -> Self {
        match self {
            Self::Object(_) => std::mem::take(self),
            _ => self.clone(),
        }
    }

    #[inline(always)]
    pub(crate) fn kind(&self) -> Option<&Kind> {
        if let Self::Object(object) = self { Some(&object.get().0) } else { None }
    }

    #[inline(always)]
    pub(crate) fn as_list(&self) -> Option<&RefCell<List>> {
        if let Some(Kind::List(list)) = self.kind() { Some(list) } else { None }
    }

    #[inline(always)]
    pub(crate) fn as_dict(&self) -> Option<&RefCell<Dict>> {
        if let Some(Kind::Dict(dict)) = self.kind() { Some(dict) } else { None }
    }

    #[inline(always)]
    pub(crate) fn as_tuple(&self) -> Option<&[Value]> {
        if let Some(Kind::Tuple(items)) = self.kind() { Some(items) } else { None }
    }

    #[inline(always)]
    pub(crate) fn is_none(&self) -> bool {
        matches!(self, Self::None)
    }

    /// Python's `is`.
    #[inline]
    pub(crate) fn is_same_object(&self, other: &Self) -> bool {
        matches!((self, other), (Self::Object(a), Self::Object(b)) if std::ptr::eq(a.get(), b.get()))
    }

    #[inline(always)]
    pub(crate) fn is_truthy(&self) -> bool {
        match self {
            Self::True => true,
            Self::False => false,
            _ => self.has_content(),
        }
    }

    fn has_content(&self) -> bool {
        match (self, self.kind()) {
            (Self::None | Self::Nil, _) => false,
            (Self::Int(n), _) => *n != 0,
            (Self::Float(x), _) => x.get() != 0.0,
            (Self::Atom(symbol), _) => !symbol.text().is_empty(),
            (_, Some(Kind::Str(text))) => !text.as_str().is_empty(),
            (_, Some(Kind::List(list))) => list.borrow().len() > 0,
            (_, Some(Kind::Dict(dict))) => dict.borrow().len() > 0,
            (_, Some(Kind::Tuple(items))) => !items.is_empty(),
            _ => true,
        }
    }

    /// What messages call this kind of value, article included.
    pub(crate) fn type_name(&self) -> &'static str {
        match self {
            Self::None | Self::Unassigned => "none",
            Self::False | Self::True => "a boolean",
            Self::Int(_) => "an integer",
            Self::Float(_) => "a float",
            Self::Atom(_) => "a string",
            Self::Nil => "a list",
            Self::Var(_) => "an unbound variable",
            Self::Object(object) => match object.get().0 {
                Kind::Big(_) => "an integer",
                Kind::Str(_) => "a string",
                Kind::List(_) => "a list",
                Kind::Dict(_) => "a dict",
                Kind::Tuple(_) => "a tuple",
                Kind::Compound(_) => "a term",
                Kind::Function(_) => "a function",
                Kind::Collection(_) => "a collection",
            },
        }
    }

    /// The error for a value that is not what `wanted` describes.
    #[cold]
    pub(crate) fn is_not(&self, wanted: &str) -> Error {
        match self {
            Self::None | Self::False | Self::True => {
                Error::new(format_args!("expected {wanted}, found {self}"))
            }
            _ => Error::new(format_args!(
                "expected {wanted}, found {}: {}",
                self.type_name(),
                self.excerpt()
            )),
        }
    }

    #[inline]
    pub(crate) fn to_int(&self) -> Result<i64> {
        match self.as_number() {
            Some(Number::Int(n)) => Ok(n),
            Some(Number::Big(_)) => {
                fail!("{} is too large here, where an integer must fit 64 bits", self.excerpt())
            }
            _ => Err(self.is_not("an integer")),
        }
    }

    #[inline]
    pub(crate) fn to_float(&self) -> Result<f64> {
        self.as_number().ok_or_else(|| self.is_not("a number"))?.to_float()
    }

    pub(crate) fn to_big(&self) -> Result<IBig> {
        self.as_number().and_then(Number::to_big).ok_or_else(|| self.is_not("an integer"))
    }

    pub(crate) fn to_str(&self) -> Result<&str> {
        self.as_str().ok_or_else(|| self.is_not("a string"))
    }
}

impl From<bool> for Value {
    #[inline(always)]
    fn from(value: bool) -> Self {
        if value { Self::True } else { Self::False }
    }
}

impl From<i64> for Value {
    #[inline(always)]
    fn from(value: i64) -> Self {
        Self::Int(value)
    }
}

impl From<f64> for Value {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self::Float(Bits(value.to_bits()))
    }
}

impl From<IBig> for Value {
    fn from(value: IBig) -> Self {
        i64::try_from(&value).map_or_else(|_| Self::object(Kind::Big(value)), Self::Int)
    }
}
