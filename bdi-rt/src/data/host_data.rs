//! Values as the host sees them, and their conversions.

use std::fmt;

use dashu_int::IBig;

use super::error::{Result, fail};
use super::limits::Depth;
use super::value::{Dict, Kind, Value};
use super::{error, term};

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
                .map_err(|_| {
                    let text = Value::from(digits.as_str()).excerpt();
                    error::Error::new(format_args!("{text} is not an integer in base 10"))
                })?
                .into(),
            Self::Float(x) => (*x).into(),
            Self::Text(text) | Self::Quoted(text) => text.as_str().into(),
            Self::List(items) => Value::list(values(items)?),
            Self::Tuple(items) => Value::tuple(values(items)?),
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
