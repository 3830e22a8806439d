//! What generated code does with the variables of the running plan. Its terms are plain ones.

use super::Cx;
use super::state::Apl;
use crate::data::error::Result;
use crate::data::term::forms::named_variable;
use crate::data::value::Value;
use crate::kernel::variables::Continuation;

pub type Then<'a> = Continuation<'a, Apl>;

#[inline]
pub fn unify(a: &Value, b: &Value, cx: &mut Cx) -> Result<bool> {
    Ok(cx.store().unify(a, b))
}

/// The structure with this name and arity that a term is or can be. If there is none, it is false.
#[inline]
pub fn matched(term: &Value, name: Value, arity: usize, cx: &mut Cx) -> Result<Value> {
    Ok(cx.store().matched(term, name, arity))
}

/// The term with its bound variables replaced.
#[inline]
pub fn resolve(term: &Value, cx: &mut Cx) -> Result<Value> {
    Ok(match cx.follow(term) {
        term if term.is_ground() => term.clone(),
        _ => cx.store().copy_of(term),
    })
}

/// The value of a variable for printing. If it has none, that is a variable with its name.
pub fn named(name: Value, variable: &Value, cx: &mut Cx) -> Result<Value> {
    Ok(match resolve(variable, cx)? {
        Value::Var(_) => named_variable(name),
        value => value,
    })
}
