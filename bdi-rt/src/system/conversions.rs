//! Conversions between [`Data`] and the host's own types.

use std::collections::{BTreeMap, HashMap};
use std::hash::Hash;

use crate::data::host_data::{Data, Error, exported};

impl Data {
    /// Converts it to a Rust type, or says why that can't be done.
    pub fn to<T: FromData>(self) -> Result<T, Error> {
        T::from_data(self)
    }

    fn is_not<T>(&self, wanted: &str) -> Result<T, Error> {
        Err(Error(self.to_value().map_or_else(exported, |value| exported(value.is_not(wanted))).0))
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
