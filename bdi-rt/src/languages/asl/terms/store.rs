//! Reads terms through the variables of the running intention, and does their arithmetic.

use bdi_syntax::ir::Form;

use super::functions;
use crate::data::error::Result;
use crate::data::limits::deeper;
use crate::data::term::cells;
use crate::data::term::forms::build;
use crate::data::value::{Items, Value};
use crate::languages::asl::Cx;
use crate::logic::bindings::detached;

pub fn export(term: &Value, cx: &mut Cx) -> Result<Value> {
    resolve(term, cx).map(|term| if term.is_ground() { term } else { detached(&term) })
}

/// The term with its bound variables replaced, and with the arithmetic done that can be.
#[inline(always)]
pub fn resolve(term: &Value, cx: &mut Cx) -> Result<Value> {
    #[inline(never)]
    fn any(term: &Value, cx: &mut Cx) -> Result<Value> {
        match cx.follow(term) {
            term if term.is_ground() || matches!(term, Value::Var(_)) => Ok(term.clone()),
            _ => resolve_within(term, false, cx),
        }
    }
    if let Value::Int(n) = *term { Ok(Value::Int(n)) } else { any(term, cx) }
}

/// `in_braces`, a function whose value can change is left for the time when that code runs.
#[inline(never)]
fn resolve_within(term: &Value, in_braces: bool, cx: &mut Cx) -> Result<Value> {
    let mut term = cx.follow(term).clone();
    if term.is_ground() || matches!(term, Value::Var(_)) {
        return Ok(term);
    }
    let mut items = Vec::new();
    while let Some((item, rest)) = term.as_cell().filter(|_| !term.is_ground()) {
        items.push(if item.is_ground() {
            item.clone()
        } else {
            deeper(|| resolve_within(item, in_braces, cx))?
        });
        term = cx.follow(rest).clone();
    }
    if let Some(compound) = term.as_compound().filter(|compound| !compound.is_ground) {
        let (form, name) = (compound.form, &compound.name);
        if form == Form::Structure {
            let mut args = Items::new();
            for arg in &compound.args {
                let arg = cx.follow(arg);
                args.push(if arg.is_ground() || matches!(arg, Value::Var(_)) {
                    arg.clone()
                } else {
                    let arg = arg.clone();
                    deeper(|| resolve_within(&arg, in_braces, cx))?
                });
            }
            return Ok(cells(items, crate::data::term::formed(form, name.clone(), args)));
        }
        let is_query = form == Form::Formula && functions::takes_query(name.name());
        let inside = in_braces
            || is_query
            || matches!(form, Form::Plan | Form::Rule | Form::Operator)
            || form == Form::Body && compound.args.len() > 1;
        let args = deeper(|| {
            compound
                .args
                .iter()
                .map(|arg| resolve_within(arg, inside, cx))
                .collect::<Result<Items>>()
        })?;
        let value = if form == Form::Formula && !(in_braces && functions::can_change(name.name())) {
            functions::evaluate(name.name(), &args, cx)?
        } else {
            None
        };
        term = value.unwrap_or_else(|| build(form, name.clone(), args));
    }
    Ok(cells(items, term))
}
