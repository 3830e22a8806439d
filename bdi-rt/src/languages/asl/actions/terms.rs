//! What kind a term is, and its annotations.

use bdi_syntax::ir::Form;

use super::{foreign, offer, without_sources};
use crate::data::error::Result;
use crate::data::limits::deeper;
use crate::data::term::forms::{annotated, list, steps_of};
use crate::data::value::{Collection, Value};
use crate::languages::asl::Cx;
use crate::languages::asl::queries::Then;
use crate::languages::asl::terms::build::{note, relayed};
use crate::languages::asl::terms::unify::unify;
use crate::languages::asl::terms::url;

fn atom(term: &Value) -> bool {
    term.as_str().is_some_and(|name| !bdi_syntax::ir::split_namespace(name).1.starts_with('~'))
}

fn literal(term: &Value) -> bool {
    !term.is_variable()
        && (term.as_str().is_some()
            || !term.is_list()
                && term.form().is_some_and(|form| !matches!(form, Form::String | Form::Formula)))
}

fn structure(term: &Value) -> bool {
    literal(term) || term.is_list()
}

fn collection(term: &Value, is_wanted: fn(&Collection) -> bool) -> bool {
    term.as_collection().is_some_and(|collection| is_wanted(&collection.borrow()))
}

type Test = fn(&Value) -> bool;

/// Each kind that `.type` knows, in the order in which it gives them.
const KINDS: [(&str, Test); 13] = [
    ("number", |term| term.as_double().is_some() || term.form() == Some(Form::Formula)),
    ("atom", atom),
    ("literal", literal),
    ("string", |term| term.as_string().is_some()),
    ("list", Value::is_list),
    ("set", |term| collection(term, |found| matches!(found, Collection::Set(_)))),
    ("map", |term| collection(term, |found| matches!(found, Collection::Map(_)))),
    ("structure", |term| structure(term) && !atom(term)),
    ("rule", |term| term.form() == Some(Form::Rule)),
    ("plan", |term| term.form() == Some(Form::Body)),
    ("queue", |term| {
        collection(term, |found| matches!(found, Collection::Queue(_) | Collection::Priority(_)))
    }),
    ("ground", |term| !term.is_open()),
    ("free", Value::is_variable),
];

macro_rules! tests {
    ($($action:ident $kind:literal),*) => {$(
        pub fn $action(args: &[Value], _: &mut Cx) -> Result<bool> {
            Ok(KINDS.iter().any(|(kind, holds)| *kind == $kind && holds(&args[0])))
        }
    )*};
}

tests!(is_number "number", is_atom "atom", is_literal "literal", is_string "string", is_list "list", is_structure "structure", is_ground "ground");

pub fn internal_action(args: &[Value], _: &mut Cx) -> Result<bool> {
    Ok(args[0].form() == Some(Form::Action))
}

pub fn type_of(args: &[Value], cx: &mut Cx, then: Then) -> Result<bool> {
    offer(
        &args[1],
        KINDS.iter().filter(|(_, holds)| holds(&args[0])).map(|&(kind, _)| kind.into()),
        cx,
        then,
    )
}

/// Changes a term, or each in a list.
fn each(term: &Value, change: &impl Fn(&Value) -> Value) -> Value {
    if term.is_list() {
        list(term.cell_items().map(|item| deeper(|| each(item, change))).collect::<Vec<_>>())
    } else {
        change(term)
    }
}

pub fn add_annot(args: &[Value], cx: &mut Cx) -> Result<bool> {
    unify(&each(&args[0], &|term| annotated(term, &list([args[1].clone()]))), &args[2], cx)
}

pub fn add_nested_source(args: &[Value], cx: &mut Cx) -> Result<bool> {
    unify(&relayed(&args[0], &args[1]), &args[2], cx)
}

pub fn remove_source_annot(args: &[Value], cx: &mut Cx) -> Result<bool> {
    unify(&each(&args[0], &without_sources), &args[1], cx)
}

pub fn copy_term(args: &[Value], cx: &mut Cx) -> Result<bool> {
    unify(&args[1], &foreign(&args[0], cx), cx)
}

/// Terms don't remember where they were written, so this gives the place of the call.
pub fn get_src_info(args: &[Value], cx: &mut Cx) -> Result<bool> {
    cx.make_frames();
    let Some((first, top)) = steps_of(&args[0])
        .first()
        .filter(|first| literal(first))
        .zip(cx.state.intention.frames.last())
    else {
        return Ok(false);
    };
    let subject =
        if let Some((Form::Step, _, [subject])) = first.formed() { subject } else { first };
    let place = list([
        note("code_line", Value::Int(cx.state.position.line().into())),
        note("code_src", url(&top.plan.file)),
    ]);
    unify(&args[1], &annotated(subject, &place), cx)
}
