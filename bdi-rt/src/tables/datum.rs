//! Terms as the static data of generated code, and as the IR's data.

use bdi_syntax::ir;

use crate::data::limits::deeper;
use crate::data::term::forms::build;
use crate::data::term::{ANY, NIL, big, cells, compound};
use crate::data::value::Value;

/// A term as static data. Initial facts take this form, since rustc is slow on long code.
#[derive(Debug)]
pub enum Datum {
    None,
    Bool(bool),
    Int(i64),
    Big(&'static str),
    Float(f64),
    Text(&'static str),
    Var(usize),
    Any,
    /// With no arguments it is an atom.
    Term(&'static str, &'static [Datum]),
    List(&'static [Datum]),
    /// A compound that is no structure.
    Special(ir::Form, &'static str, &'static [Datum]),
}

impl Datum {
    pub(crate) fn to_term(&self) -> Value {
        let intern = Value::of_program;
        match self {
            Self::None => Value::None,
            Self::Bool(value) => (*value).into(),
            Self::Int(value) => (*value).into(),
            Self::Big(digits) => big(digits),
            Self::Float(value) => (*value).into(),
            Self::Var(number) => Value::Var(*number),
            Self::Any => ANY,
            Self::Text(text) | Self::Term(text, []) => intern(text),
            Self::Term(name, args) => compound(intern(name), args.iter().map(Self::to_term)),
            Self::Special(form, name, args) => {
                build(*form, intern(name), args.iter().map(Self::to_term))
            }
            Self::List(items) => cells(items.iter().map(Self::to_term), NIL),
        }
    }
}

impl From<&ir::Datum> for Value {
    fn from(datum: &ir::Datum) -> Self {
        let parts = || deeper(|| datum.children().map(Self::from).collect::<Vec<_>>());
        match datum {
            ir::Datum::Number(number) => number.into(),
            ir::Datum::Var(number) => Value::Var(*number),
            ir::Datum::List(_, tail) => {
                let mut items = parts();
                let tail = items.pop_if(|_| tail.is_some());
                cells(items, tail.unwrap_or(NIL))
            }
            ir::Datum::Compound(ir::Form::Structure, name, args) if args.is_empty() => {
                name.as_str().into()
            }
            ir::Datum::Compound(form, name, _) => build(*form, name.as_str().into(), parts()),
        }
    }
}
