//! AgentSpeak's terms. They are the runtime's values, told apart by the [`Form`] of a compound.

pub mod arithmetic;
pub mod build;
pub mod convert;
pub mod functions;
pub mod relations;
pub mod store;
pub mod unify;

use bdi_syntax::ir::Form;
use std::fmt;

use crate::data::error::{Error, Result};
use crate::data::limits::deeper;
use crate::data::term::forms::string;
use crate::data::value::{Collection, Value};
use crate::text;

pub const TRUE: Value = text!("true");
pub const FALSE: Value = text!("false");

/// The name of a source file as Jason gives it in `code_src`.
pub fn url(file: &str) -> Value {
    string(format!("file:{file}"))
}

/// Prints a term as Jason does.
pub struct Shown<'a>(pub &'a Value);

impl fmt::Display for Shown<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.0 {
            Value::Int(n) => n.fmt(out),
            atom if let Some(name) = atom.as_str() => out.write_str(name),
            call if let Some((Form::Action, name, [])) = call.formed() => out.write_str(name),
            term => convert::syntax_of(term, convert::Variables::Named).fmt(out),
        }
    }
}

impl Value {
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
    crate::data::value::clipped(Shown(term), 120)
}

impl Collection {
    pub(super) fn text(&self) -> String {
        let items: Vec<_> =
            self.contents().iter().map(|item| deeper(|| Shown(item).to_string())).collect();
        match self {
            Self::Set(_) => format!("{{{}}}", items.join(",")),
            Self::Map(_) => format!(
                "{{{}}}",
                items.chunks(2).map(|pair| pair.join("->")).collect::<Vec<_>>().join(",")
            ),
            _ => format!("[{}]", items.join(", ")),
        }
    }
}
