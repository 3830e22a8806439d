//! Values as the host sees them, and their conversions.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::hash::Hash;

use dashu_int::IBig;

use super::error::{Result, fail};
use super::limits::Depth;
use super::value::{Dict, Kind, Value};
use super::{error, ops, term};

/// A copy of an agent's value, which any thread may hold. It prints as agents print it.
///
/// Where a literal is wanted, text is parsed and a term is taken as it is:
///
/// ```
/// use bdi_rt::Data;
///
/// let percept = Data::term("at", [3, 4]);
/// assert_eq!(percept.to_string(), "at(3, 4)");
/// assert_eq!(Data::from(vec![1, 2]).to::<(u8, f64)>(), Ok((1, 2.0)));
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Data {
    /// `none`
    #[default]
    None,
    /// `true` or `false`
    Bool(bool),
    /// An integer of up to 64 bits.
    Int(i64),
    /// The decimal digits of an integer beyond 64 bits.
    BigInt(String),
    /// Any float. In a language with one kind of number, a whole one is an `Int`.
    Float(f64),
    /// A string, which is also an atom.
    Text(String),
    /// A string, in a language where that is no atom. To the others it is text.
    Quoted(String),
    /// A list, also inside a term.
    List(Vec<Data>),
    /// A tuple, or the values of several variables in one solution.
    Tuple(Vec<Data>),
    /// Keys and values, in the order of insertion.
    Dict(Vec<(Data, Data)>),
    /// A name and its arguments.
    Term(String, Vec<Data>),
    /// The variable `_`.
    Any,
}

impl Data {
    /// A term whose name is taken as it is, and never parsed.
    pub fn term(name: &str, args: impl IntoIterator<Item = impl Into<Data>>) -> Self {
        Self::Term(name.to_owned(), args.into_iter().map(Into::into).collect())
    }

    /// Converts it to a Rust type, or says why that can't be done.
    pub fn to<T: FromData>(self) -> Result<T, Error> {
        T::from_data(self)
    }

    fn is_not<T>(&self, wanted: &str) -> Result<T, Error> {
        Err(Error(self.to_value().map_or_else(exported, |value| exported(value.is_not(wanted))).0))
    }

    pub(crate) fn of(value: &Value) -> Result<Self> {
        Self::within(value, Depth::default())
    }

    fn within(value: &Value, depth: Depth) -> Result<Self> {
        let items = || {
            depth.enter(|depth| {
                value
                    .items()?
                    .iter()
                    .map(|item| Self::within(item, depth))
                    .collect::<Result<Vec<_>>>()
            })
        };
        Ok(match (value, value.kind()) {
            (Value::True | Value::False, _) => Self::Bool(value.is_truthy()),
            (Value::Int(n), _) => Self::Int(*n),
            (Value::Float(x), _) => Self::Float(x.get()),
            (Value::Var(_), _) => Self::Any,
            (_, Some(Kind::Big(n))) => Self::BigInt(n.to_string()),
            (_, Some(Kind::List(_))) => Self::List(items()?),
            (_, Some(Kind::Tuple(_))) => Self::Tuple(items()?),
            (_, Some(Kind::Compound(compound))) => {
                Self::Term(compound.name.name().to_owned(), items()?)
            }
            (_, Some(Kind::Function(_))) => return fail!("{value} can't be given to the host"),
            (_, Some(Kind::Dict(dict))) => Self::Dict(depth.enter(|depth| {
                dict.borrow()
                    .iter()
                    .map(|(key, value)| {
                        Ok((Self::within(key, depth)?, Self::within(value, depth)?))
                    })
                    .collect()
            })?),
            _ => value.as_str().map_or(Self::None, Self::from),
        })
    }

    pub(crate) fn to_value(&self) -> Result<Value> {
        let values = |items: &[Data]| {
            crate::data::limits::deeper(|| {
                items.iter().map(Self::to_value).collect::<Result<Vec<_>>>()
            })
        };
        Ok(match self {
            Self::None => Value::None,
            Self::Any => term::ANY,
            Self::Bool(flag) => (*flag).into(),
            Self::Int(n) => (*n).into(),
            Self::BigInt(digits) => digits
                .trim()
                .parse::<IBig>()
                .or_else(|_| {
                    fail!("{} is not an integer in base 10", Value::from(digits.as_str()).excerpt())
                })?
                .into(),
            Self::Float(x) => (*x).into(),
            Self::Text(text) | Self::Quoted(text) => text.as_str().into(),
            Self::List(items) => ops::list(values(items)?),
            Self::Tuple(items) => ops::tuple(values(items)?),
            Self::Dict(pairs) => Dict::of(
                pairs
                    .iter()
                    .map(|(key, value)| {
                        Ok((key.to_value()?, crate::data::limits::deeper(|| value.to_value())?))
                    })
                    .collect::<Result<Vec<_>>>()?,
            )?
            .into(),
            Self::Term(name, args) if args.is_empty() => name.as_str().into(),
            Self::Term(name, args) => term::compound(
                name.as_str().into(),
                values(args)?.iter().map(term::freeze).collect::<Result<Vec<_>>>()?,
            ),
        })
    }
}

impl fmt::Display for Data {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.to_value() {
            Ok(value) => value.fmt(out),
            Err(_) => write!(out, "{self:?}"),
        }
    }
}

/// A Rust type that an agent's value can become.
pub trait FromData: Sized {
    /// The error says what was expected, and what was found.
    fn from_data(data: Data) -> Result<Self, Error>;
}

/// Defines both conversions of a type.
macro_rules! conversions {
    ($([$($parameter:ident $(: $bound:path)?),*] $rust:ty, $wanted:expr, |$value:pat_param| $into:expr, { $($from:tt)* })*) => {$(
        impl<$($parameter: Into<Data>),*> From<$rust> for Data {
            fn from($value: $rust) -> Self {
                $into
            }
        }

        impl<$($parameter: FromData $(+ $bound)?),*> FromData for $rust {
            fn from_data(data: Data) -> Result<Self, Error> {
                match data {
                    $($from)*
                    other => other.is_not($wanted),
                }
            }
        }
    )*};
}

/// What a key of either kind of map needs.
pub trait Key: Ord + Hash {}
impl<T: Ord + Hash> Key for T {}

fn dict<K: Into<Data>, V: Into<Data>>(pairs: impl IntoIterator<Item = (K, V)>) -> Data {
    Data::Dict(pairs.into_iter().map(|(key, value)| (key.into(), value.into())).collect())
}

fn map<K: FromData, V: FromData, M: FromIterator<(K, V)>>(
    pairs: Vec<(Data, Data)>,
) -> Result<M, Error> {
    pairs.into_iter().map(|(key, value)| Ok((key.to()?, value.to()?))).collect()
}

conversions! {
    [] (), "none", |_| Self::None, { Data::None => Ok(()), }
    [] bool, "a boolean", |flag| Self::Bool(flag), { Data::Bool(flag) => Ok(flag), }
    [] f64, "a number", |x| Self::Float(x), { Data::Float(x) => Ok(x), Data::Int(n) => Ok(n as f64), }
    [] f32, "a number", |x| Self::Float(x.into()), { Data::Float(x) => Ok(x as f32), Data::Int(n) => Ok(n as f32), }
    [] String, "a string", |text| Self::Text(text), { Data::Text(text) | Data::Quoted(text) => Ok(text), }
    [T] Vec<T>, "a list", |items| Self::List(items.into_iter().map(Into::into).collect()), {
        Data::List(items) | Data::Tuple(items) => items.into_iter().map(Data::to).collect(),
        Data::Bool(false) => Ok(Vec::new()),
    }
    [K: Key, V] BTreeMap<K, V>, "a dict", |pairs| dict(pairs), { Data::Dict(pairs) => map(pairs), }
    [K: Key, V] HashMap<K, V>, "a dict", |pairs| dict(pairs), { Data::Dict(pairs) => map(pairs), }
}

macro_rules! integers {
    ($($rust:ident)*) => {
        conversions! {$(
            [] $rust, concat!("an integer that fits ", stringify!($rust)), |n| i64::try_from(i128::from(n)).map_or_else(|_| Self::BigInt(n.to_string()), Self::Int), {
                Data::Int(n) if let Ok(n) = i128::from(n).try_into() => Ok(n),
                Data::BigInt(ref digits) if let Ok(n) = digits.parse() => Ok(n),
            }
        )*}
    };
}
integers!(i8 i16 i32 i64 u8 u16 u32 u64);

macro_rules! tuples {
    ($($count:literal: $($parameter:ident $item:ident)*;)*) => {
        conversions! {$(
            [$($parameter),*] ($($parameter),*), concat!($count, " items"), |($($item),*)| Self::Tuple(vec![$($item.into()),*]), {
                Data::List(ref items) | Data::Tuple(ref items) if let [$($item),*] = items.as_slice() => Ok(($($item.clone().to()?),*)),
            }
        )*}
    };
}
tuples!(2: A a B b; 3: A a B b C c; 4: A a B b C c D d;);

conversions! {
    [] usize, "an integer that fits usize", |n| (n as u64).into(), { Data::Int(n) if let Ok(n) = n.try_into() => Ok(n), }
}

impl From<&str> for Data {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl<T: Into<Data>> From<Option<T>> for Data {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::None, Into::into)
    }
}

impl<T: FromData> FromData for Option<T> {
    fn from_data(data: Data) -> Result<Self, Error> {
        if data == Data::None { Ok(None) } else { data.to().map(Some) }
    }
}

impl FromData for Data {
    fn from_data(data: Data) -> Result<Self, Error> {
        Ok(data)
    }
}

/// Why a request of the host failed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(pub(crate) String);

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

/// Takes the details of an error of the runtime.
pub(crate) fn exported(error: error::Error) -> Error {
    Error(error.take().to_string())
}
