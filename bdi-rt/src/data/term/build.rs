//! Terms from their descriptions in the IR.

use bdi_syntax::ir;
use bdi_syntax::ir::{Action, Interface};
use dashu_int::IBig;

use super::{ANY, Literal, NIL, cells, compound, literal};
use crate::data::error::{Error, Result};
use crate::data::value::Value;

/// An integer constant beyond 64 bits, with any sign and radix prefix.
pub fn big(digits: &str) -> Value {
    IBig::from_str_with_radix_prefix(digits).map(|(number, _)| number.into()).unwrap_or_default()
}

/// Builds what the IR describes. `holes` gives the terms for its holes, in order.
pub(crate) struct Builder<'a, H> {
    pub texts: &'a [Value],
    pub holes: H,
}

impl<'a> Builder<'a, std::iter::Empty<Value>> {
    pub fn new(texts: &'a [Value]) -> Self {
        Self { texts, holes: std::iter::empty() }
    }

    pub fn texts_of(texts: &ir::Texts) -> Vec<Value> {
        texts.all().iter().map(|text| text.as_str().into()).collect()
    }
}

impl<H: Iterator<Item = Value>> Builder<'_, H> {
    #[inline]
    pub fn constant(&self, constant: &ir::Constant) -> Value {
        match constant {
            ir::Constant::None => Value::None,
            ir::Constant::Bool(value) => (*value).into(),
            ir::Constant::Number(number) => number.into(),
            ir::Constant::Text(id) => self.texts[id.0].clone(),
        }
    }

    pub fn term(&mut self, term: &ir::Term) -> Value {
        match term {
            ir::Term::Constant(constant) => self.constant(constant),
            ir::Term::Var(number) => Value::Var(*number),
            ir::Term::Any => ANY,
            ir::Term::Hole => self.holes.next().unwrap_or_default(),
            ir::Term::Compound(name, args) => {
                compound(self.texts[name.0].clone(), args.iter().map(|arg| self.term(arg)))
            }
            ir::Term::List(items, tail) => {
                let items = self.terms(items);
                cells(items, tail.as_ref().map_or(NIL, |tail| self.term(tail)))
            }
        }
    }

    fn terms(&mut self, terms: &[ir::Term]) -> Vec<Value> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    pub fn literal(&mut self, written: &ir::Literal) -> Literal {
        let bare = literal(
            self.texts[written.name.0].clone(),
            written.args.iter().map(|arg| self.term(arg)),
        );
        if written.annotations.is_empty() {
            bare
        } else {
            bare.annotated(self.terms(&written.annotations))
        }
    }
}

impl From<&ir::Number> for Value {
    #[inline]
    fn from(number: &ir::Number) -> Self {
        match number {
            ir::Number::Int(value) => (*value).into(),
            ir::Number::Big(digits) => big(digits),
            ir::Number::Float(value) => (*value).into(),
        }
    }
}

impl From<&ir::Constant<String>> for Value {
    fn from(constant: &ir::Constant<String>) -> Self {
        match constant {
            ir::Constant::None => Value::None,
            ir::Constant::Bool(value) => (*value).into(),
            ir::Constant::Number(number) => number.into(),
            ir::Constant::Text(text) => text.as_str().into(),
        }
    }
}

/// Parses the text of a Prolog literal for an operation, and counts the variables that it names.
pub(crate) fn read_literal(
    text: &str,
    action: Action,
    interface: Option<&Interface>,
) -> Result<(Literal, usize)> {
    let parsed = bdi_syntax::parse_literal(text, action, interface).map_err(Error::new)?;
    Ok((Builder::new(&Builder::texts_of(&parsed.texts)).literal(&parsed.literal), parsed.wanted))
}

/// As [`read_literal`], for a value that is such a text or a term already.
pub(crate) fn computed_literal(
    written: &Value,
    action: Action,
    interface: &Interface,
) -> Result<(Literal, usize)> {
    if action != Action::AskAll
        && let Some(literal) = written.as_compound().and_then(|_| Literal::from_term(written))
    {
        return Ok((literal, 0));
    }
    let text = written.as_str().ok_or_else(|| written.is_not("a literal, or its text"))?;
    let (literal, wanted) = read_literal(text, action, Some(interface))?;
    Ok((literal, if action == Action::AskAll { wanted } else { 0 }))
}
