//! Constant terms of the languages with logic variables: initial facts and goals, labels and heads.

use super::{Form, Number};

/// A term that needs no code to build. It holds its own names, so that it outlives its unit.
#[derive(Clone, Debug, PartialEq)]
pub enum Datum {
    /// A whole number that a double holds exactly is an integer.
    Number(Number),
    /// Numbered from zero in each datum, from left to right. Each `_` has a number of its own.
    Var(usize),
    /// The items, and any tail.
    List(Vec<Datum>, Option<Box<Datum>>),
    /// A structure with no arguments is an atom.
    Compound(Form, String, Vec<Datum>),
}

impl Datum {
    /// The name and arguments of a literal, whatever its annotations.
    pub fn literal(&self) -> Option<(&str, &[Datum])> {
        match self {
            Self::Compound(Form::Annotated, _, parts) => parts.first()?.literal(),
            Self::Compound(Form::Structure, name, args) => Some((name, args)),
            _ => None,
        }
    }

    /// The arguments, or the items and then the tail.
    pub fn children(&self) -> impl Iterator<Item = &Datum> {
        let (items, tail) = match self {
            Self::List(items, tail) => (items.as_slice(), tail.as_deref()),
            Self::Compound(.., args) => (args.as_slice(), None),
            Self::Number(_) | Self::Var(_) => (Default::default(), None),
        };
        items.iter().chain(tail)
    }

    /// The name of the leftmost literal in it.
    pub fn first_name(&self) -> Option<&str> {
        let own = self.literal().map(|(name, _)| name);
        own.or_else(|| self.children().find_map(Self::first_name))
    }
}
