//! Terms as plans hold them: a ground sum or product that is an argument is replaced by its value.

use bdi_syntax::ir::Form;
use bdi_syntax::prolog::ANNOTATED;

use super::one_number::{binary, is_number, unary};
use super::{Cx, one_number};
use crate::data::error::{Error, Result};
use crate::data::limits::deeper;
use crate::data::term::forms::number;
use crate::data::term::{Literal, cells, formed, literal};
use crate::data::value::Value;

pub fn atom_of(term: &Value) -> Literal {
    let (name, args) = term.as_callable().unwrap_or((term, &[]));
    literal(name.clone(), args.iter().cloned())
}

/// The term with its bound variables replaced, and with the value of each sum or product that is
/// an argument and has become ground.
pub fn settled(term: &Value, cx: &Cx) -> Value {
    let (mut items, mut term) = (Vec::new(), cx.follow(term));
    while let Some((item, rest)) = term.as_cell().filter(|_| !term.is_ground()) {
        items.push(deeper(|| settled(item, cx)));
        term = cx.follow(rest);
    }
    let last = match term.as_compound().filter(|compound| !compound.is_ground) {
        Some(compound) => {
            let args =
                deeper(|| compound.args.iter().map(|arg| settled_argument(arg, cx)).collect());
            formed(compound.form, compound.name.clone(), args)
        }
        None => term.clone(),
    };
    cells(items, last)
}

pub fn settle(term: &Value, cx: &mut Cx) -> Result<Value> {
    Ok(settled_argument(term, cx))
}

pub fn settled_argument(term: &Value, cx: &Cx) -> Value {
    let term = settled(term, cx);
    let Some(compound) = term.as_compound() else { return term };
    let value = match (compound.name.name(), compound.args.as_slice()) {
        (sign @ ("+" | "-" | "*" | "/"), [a, b]) if is_number(a) && is_number(b) => {
            binary(sign, a, b)
        }
        ("-", [a]) if is_number(a) => unary("-", a),
        _ => None,
    };
    // What has no value, such as `1 / 0`, stays a term.
    value.and_then(|value| value.map_err(Error::take).ok()).unwrap_or(term)
}

#[inline]
pub fn evaluate(term: &Value, cx: &mut Cx) -> Result<Value> {
    one_number::evaluate(term, &mut InPlan(cx))
}

struct InPlan<'a, 'b>(&'a mut Cx<'b>);

impl one_number::Context for InPlan<'_, '_> {
    /// A plan's unification has the occurs check, so no term holds itself.
    #[inline]
    fn value_of(&self, term: &Value, _: &mut usize) -> Result<Value> {
        Ok(self.0.follow(term).clone())
    }

    fn shown(&self, term: &Value) -> Result<Value> {
        Ok(settled(term, self.0))
    }

    fn random(&mut self) -> Result<f64> {
        self.0.check_explorable("`rand` or `random`")?;
        Ok(self.0.generator().f64())
    }
}

/// A term of `.bdi` or of the host as these agents hold it: with no annotations and no whole floats.
pub fn adopted(term: &Value) -> Value {
    match (term, term.as_compound()) {
        (Value::Float(x), _) => number(x.get()),
        (Value::True | Value::False | Value::None, _) => term.name().into(),
        (_, Some(compound)) if compound.name.name() == ANNOTATED => adopted(&compound.args[0]),
        (_, Some(compound)) => {
            let args = deeper(|| compound.args.iter().map(adopted).collect());
            formed(Form::Structure, compound.name.clone(), args)
        }
        _ => term.clone(),
    }
}
