//! Literals: beliefs, objectives and queries, with their annotations.

use std::fmt;

use bdi_syntax::prolog::ANNOTATED;

use super::{NIL, Readable, cells, compound};
use crate::data::value::{Items, Value, items_of};
use crate::text;

/// Its arguments are terms. A rule is the literal `:-(Head, Body)`.
#[derive(Debug)]
pub struct Literal {
    pub(crate) name: Value,
    pub(crate) args: Items,
    pub(crate) notes: Notes,
}

/// Annotations in one word: `None` for none at all, a name for just that source, or else a list.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notes(pub Value);

#[inline(always)]
pub fn literal(name: Value, args: impl IntoIterator<Item = Value>) -> Literal {
    Literal { name, args: items_of(args), notes: Notes::default() }
}

/// `SmallVec`'s own is several times slower.
impl Clone for Literal {
    fn clone(&self) -> Self {
        Self { notes: self.notes.clone(), ..literal(self.name.clone(), self.args.iter().cloned()) }
    }
}

impl Notes {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// Adds a source, unless one is written already.
    #[inline]
    pub fn default_source(&mut self, source: Value) {
        if self.is_empty() {
            self.0 = source;
        } else if self.0.as_cell().is_some()
            && !self.0.cell_items().any(|note| matches!(note.parts(), Some(("source", [_]))))
        {
            self.0 = cells([compound(text!("source"), [source])], self.0.clone());
        }
    }

    pub fn to_list(&self) -> Value {
        match &self.0 {
            Value::None => NIL,
            list if list.as_cell().is_some() => list.clone(),
            source => cells([compound(text!("source"), [source.clone()])], NIL),
        }
    }
}

impl Literal {
    pub fn annotated(
        mut self,
        annotations: impl IntoIterator<Item = Value, IntoIter: DoubleEndedIterator>,
    ) -> Self {
        self.notes = Notes(
            Some(cells(annotations, NIL))
                .filter(|list| list.as_cell().is_some())
                .unwrap_or_default(),
        );
        self
    }

    #[inline(always)]
    pub fn args(&self) -> &[Value] {
        &self.args
    }

    pub(crate) fn from_term(term: &Value) -> Option<Self> {
        if let Some((ANNOTATED, [bare, list])) = term.parts() {
            return Some(
                Self::from_term(bare)?.annotated(list.cell_items().cloned().collect::<Vec<_>>()),
            );
        }
        term.as_callable().map(|(name, args)| literal(name.clone(), args.iter().cloned()))
    }

    /// The literal as a term, less its annotations.
    pub(crate) fn bare_term(&self) -> Value {
        if self.args.is_empty() {
            self.name.clone()
        } else {
            compound(self.name.clone(), self.args.iter().cloned())
        }
    }

    pub(crate) fn to_term(&self) -> Value {
        match self.notes.is_empty() {
            true => self.bare_term(),
            false => compound(text!(ANNOTATED), [self.bare_term(), self.notes.to_list()]),
        }
    }

    #[inline]
    pub(crate) fn is_rule(&self) -> bool {
        self.args.len() == 2 && self.name.as_str() == Some(":-")
    }

    #[inline]
    pub(crate) fn is_ground(&self) -> bool {
        self.args.iter().all(Value::is_ground) && self.notes.0.is_ground()
    }

    #[inline]
    pub(crate) fn variable_count(&self) -> usize {
        self.args.iter().map(Value::variable_count).fold(self.notes.0.variable_count(), usize::max)
    }
}

impl fmt::Display for Literal {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        Readable(&self.bare_term()).fmt(out)
    }
}
