//! The static tables in which generated code describes plans and functions.

use bdi_syntax::ir::{Change, Constant, Effects, FunctionId, Number, Signature};

use super::intention::Pending;
use super::kinds::{PlanCode, Select};
use super::{Cx, kinds};
use crate::data::error::{Result, Site};
use crate::data::value::Value;
use crate::tables::Datum;
use crate::tables::literal_in;

#[derive(Debug)]
pub struct Plan {
    pub label: Option<&'static str>,
    pub change: Change,
    pub trigger: Datum,
    /// The file, the line and the heading.
    pub place: (&'static str, u32, &'static str),
    /// What `ask_how` returns. It is empty in a program that never asks.
    pub text: &'static str,
    /// What `ask_how` passes on with it.
    pub functions: &'static [&'static Function],
    pub select: Select,
}

#[derive(Debug)]
pub struct Function {
    pub id: usize,
    pub name: &'static str,
    pub parameters: &'static [&'static str],
    pub defaults: &'static [Datum],
    pub effects: Effects,
    /// Takes one argument for each parameter.
    pub call: fn(&mut [Value], &mut Cx) -> Result<Pending>,
}

pub const NO_EFFECTS: Effects = Effects { may_wait: false, waits: false, changes: false };

impl Plan {
    pub(crate) fn load(&self) -> kinds::Plan {
        kinds::Plan {
            label: self.label.map(str::to_owned),
            change: self.change,
            trigger: literal_in(&self.trigger.to_term()),
            text: self.text.to_owned(),
            site: Site::new(self.place.0, self.place.2),
            line: self.place.1,
            functions: self.functions.iter().map(|function| FunctionId(function.id)).collect(),
            code: PlanCode::Compiled(self.select),
        }
    }
}

impl Function {
    pub(crate) fn signature(&self) -> Signature {
        let constant = |default: &Datum| match *default {
            Datum::Bool(value) => Constant::Bool(value),
            Datum::Int(value) => Constant::Number(Number::Int(value)),
            Datum::Big(digits) => Constant::Number(Number::Big(digits.to_owned())),
            Datum::Float(value) => Constant::Number(Number::Float(value)),
            Datum::Text(text) => Constant::Text(text.to_owned()),
            _ => Constant::None,
        };
        Signature {
            name: self.name.to_owned(),
            parameters: self.parameters.iter().map(|&name| name.to_owned()).collect(),
            defaults: self.defaults.iter().map(constant).collect(),
            effects: self.effects,
        }
    }
}
