//! AgentSpeak's terms. They are the runtime's values, told apart by the [`Form`] of a compound.

pub mod arithmetic;
pub mod build;
mod collection;
pub mod convert;
pub mod functions;
pub mod order;
pub mod store;
pub mod unify;

use std::cell::RefCell;
use std::fmt;

use bdi_syntax::asl::Form;
pub use collection::{Collection, Ordered};

use crate::error::{Error, Result};
use crate::term::{NIL, cells, formed};
use crate::text;
use crate::value::{Items, Kind, Value};

pub const TRUE: Value = text!("true");
pub const FALSE: Value = text!("false");

pub fn string(text: impl Into<Value>) -> Value {
    formed(Form::String, text.into(), Items::new())
}

/// The name of a source file as Jason gives it in `code_src`.
pub fn url(file: &str) -> Value {
    string(format!("file:{file}"))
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

/// Prints a term as Jason does.
pub struct Shown<'a>(pub &'a Value);

impl fmt::Display for Shown<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.0 {
            Value::Int(n) => n.fmt(out),
            atom if let Some(name) = atom.as_str() => out.write_str(name),
            term => convert::syntax_of(term, convert::Variables::Named).fmt(out),
        }
    }
}

impl Value {
    #[inline(always)]
    pub(super) fn form(&self) -> Option<Form> {
        self.as_compound().map(|compound| compound.form)
    }

    #[inline]
    pub(super) fn formed(&self) -> Option<(Form, &str, &[Value])> {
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

    pub(super) fn as_string(&self) -> Option<&str> {
        if let (Form::String, text, _) = self.formed()? { Some(text) } else { None }
    }

    pub(super) fn as_collection(&self) -> Option<&RefCell<Collection>> {
        if let Kind::Collection(collection) = self.kind()? { Some(collection) } else { None }
    }

    pub(super) fn is_variable(&self) -> bool {
        match self.formed() {
            Some(
                (Form::Annotated | Form::Negated, _, [inner, ..])
                | (Form::Qualified, _, [_, inner]),
            ) => inner.is_variable(),
            _ => matches!(self, Self::Var(_)),
        }
    }

    pub(super) fn is_list(&self) -> bool {
        matches!(self, Self::Nil) || self.as_cell().is_some()
    }

    /// The term without its annotations, and their list.
    #[inline]
    pub(super) fn split_notes(&self) -> (&Value, &Value) {
        match self.as_compound().map(|compound| (compound.form, compound.args.as_slice())) {
            Some((Form::Annotated, [bare, notes])) => (bare, notes),
            _ => (self, const { &NIL }),
        }
    }

    /// The name and arguments of an atom or a structure, with or without annotations.
    #[inline]
    pub(super) fn as_literal(&self) -> Option<(&Value, &[Value])> {
        let bare = self.split_notes().0;
        match bare.as_compound() {
            Some(compound) => (compound.form == Form::Structure && bare.as_cell().is_none())
                .then_some((&compound.name, &compound.args)),
            None => bare.as_str().map(|_| (bare, &[][..])),
        }
    }

    /// Whether there is a variable in it.
    pub(super) fn is_open(&self) -> bool {
        !self.is_ground() && self.subterms().any(|part| matches!(part, Self::Var(_)))
    }

    /// A string's text, or any other term as it is printed.
    pub(super) fn plain_text(&self) -> String {
        self.as_string().map_or_else(|| Shown(self).to_string(), str::to_owned)
    }

    /// The error for an argument that is not what `wanted` describes.
    #[cold]
    pub(super) fn is_no(&self, wanted: &str) -> Error {
        let found =
            if self.is_variable() { "an unbound variable".to_owned() } else { clipped(self) };
        super::failure::error("wrong_arguments", format_args!("expected {wanted}, found {found}"))
    }

    pub(super) fn to_double(&self) -> Result<f64> {
        self.as_double().ok_or_else(|| self.is_no("a number"))
    }

    pub(super) fn to_text(&self) -> Result<&str> {
        self.as_string().ok_or_else(|| self.is_no("a string"))
    }

    pub(super) fn to_items(&self) -> Result<Vec<Value>> {
        if self.is_list() {
            Ok(self.cell_items().cloned().collect())
        } else {
            Err(self.is_no("a list"))
        }
    }
}

/// A term for a message.
pub fn clipped(term: &Value) -> String {
    crate::value::clipped(Shown(term), 120)
}
