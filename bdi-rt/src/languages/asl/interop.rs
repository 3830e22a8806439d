//! Messages to and from agents of other languages.

use bdi_syntax::ir::Form;
use bdi_syntax::prolog::ANNOTATED;

use super::Cx;
use crate::data::error::Result;
use crate::data::limits::deeper;
use crate::data::term::compound;
use crate::data::term::forms::{annotated, number, string};
use crate::data::value::Value;
use crate::kernel::message::{Message, cannot_cross};

/// The plain Prolog term for one of AgentSpeak. The error says what part has none.
fn exported(term: &Value) -> Result<Value, &'static str> {
    let unquoted = |name: &Value| {
        name.name().strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')).map(Value::from)
    };
    Ok(match term.as_compound() {
        None if term.as_collection().is_some() => return Err("a set, a map or a queue"),
        None => match term.as_str() {
            Some(truth @ ("true" | "false")) => (truth == "true").into(),
            Some(_) => unquoted(term).unwrap_or_else(|| term.clone()),
            None => term.clone(),
        },
        Some(parts) => match parts.form {
            Form::String => parts.name.clone(),
            Form::Structure | Form::Annotated => {
                let args: Result<Vec<_>, _> = deeper(|| parts.args.iter().map(exported).collect());
                compound(unquoted(&parts.name).unwrap_or_else(|| parts.name.clone()), args?)
            }
            Form::Rule => return Err("a rule"),
            Form::Plan | Form::Body | Form::Step | Form::Trigger | Form::Action => {
                return Err("a plan");
            }
            _ => return Err("a formula"),
        },
    })
}

/// Text is an atom if it is spelt as one, and else a string.
pub(super) fn imported(term: &Value) -> Value {
    let is_word = |text: &str| {
        let word = text.strip_prefix('~').unwrap_or(text);
        word.starts_with(char::is_lowercase)
            && word.chars().all(|c| c.is_alphanumeric() || c == '_')
    };
    match (term, term.parts()) {
        (Value::Nil | Value::Var(_), _) => term.clone(),
        (_, None) => term.to_float().map_or_else(|_| string(term.to_string()), number),
        (_, Some((text, []))) if is_word(text) => text.into(),
        (_, Some((text, []))) => string(text),
        (_, Some((ANNOTATED, [bare, notes]))) => {
            deeper(|| annotated(&imported(bare), &imported(notes)))
        }
        (_, Some((name, args))) => deeper(|| compound(name.into(), args.iter().map(imported))),
    }
}

#[inline(never)]
pub(super) fn post_across(position: usize, message: Message, cx: &mut Cx) -> Result<()> {
    let content = exported(&message.content)
        .map_err(|what| cannot_cross(what, &cx.directory.agents[position].name))?;
    cx.send_across(position, Message { content, ..message })
}
