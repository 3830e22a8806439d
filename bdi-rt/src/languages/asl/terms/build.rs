//! Builds terms in their normal form, and passes between terms and literals.

use std::cmp::Ordering;

use bdi_syntax::ir::Form;
use bdi_syntax::prolog::ANNOTATED;

use super::store::resolve;
use crate::data::error::Result;
use crate::data::term::forms::{annotated, list, merged, named_variable, structure};
use crate::data::term::order::order;
use crate::data::term::{CONS, Literal, NIL, Notes, compound, formed, identical, literal};
use crate::data::value::{SELF, Value, items_of};
use crate::languages::asl::Cx;
use crate::text;

pub fn note(name: &'static str, value: Value) -> Value {
    compound(name.into(), [value])
}

pub const SOURCE: Value = text!("source");

pub fn source(agent: Value) -> Value {
    compound(SOURCE, [agent])
}

/// The agent in `source(agent)`.
#[inline]
pub fn source_in(note: &Value) -> Option<&Value> {
    let note = note.split_notes().0.as_compound()?;
    match note.args.as_slice() {
        [agent] if note.form == Form::Structure && identical(&note.name, &SOURCE) => Some(agent),
        _ => None,
    }
}

/// A list of annotations with one more, in its place.
fn with_note(notes: &Value, note: Value) -> Value {
    match notes.as_cell() {
        None if matches!(notes, Value::Nil) => compound(CONS, [note, NIL]),
        Some((only, Value::Nil)) => match order(&note, only) {
            Ordering::Less => compound(CONS, [note, notes.clone()]),
            Ordering::Equal => notes.clone(),
            Ordering::Greater => list([only.clone(), note]),
        },
        _ => merged(notes, &list([note])),
    }
}

/// The argument of the first annotation with this name.
pub fn find_note<'a>(notes: &'a Value, name: &str) -> Option<&'a Value> {
    notes
        .cell_items()
        .find_map(|note| note.as_literal().filter(|(known, _)| known.name() == name)?.1.first())
}

/// The term with only the annotations that `keeps` accepts.
pub fn filtered(term: &Value, keeps: impl Fn(&Value) -> bool) -> Value {
    let (bare, notes) = term.split_notes();
    annotated(
        bare,
        &list(notes.cell_items().filter(|note| keeps(note)).cloned().collect::<Vec<_>>()),
    )
}

/// A literal, or each in a list, as an agent has it from `sender`: its old sources go inside the new one.
pub fn relayed(term: &Value, sender: &Value) -> Value {
    if term.is_list() {
        return list(
            term.cell_items()
                .map(|item| crate::data::limits::deeper(|| relayed(item, sender)))
                .collect::<Vec<_>>(),
        );
    }
    let (bare, notes) = term.split_notes();
    let has_source = notes.cell_items().any(|note| source_in(note).is_some());
    if !has_source && notes.is_ground() && bare.as_literal().is_some() {
        let parts = [bare.clone(), with_note(notes, source(sender.clone()))];
        return formed(Form::Annotated, text!(ANNOTATED), items_of(parts));
    }
    let sources: Vec<_> = term
        .split_notes()
        .1
        .cell_items()
        .filter(|note| source_in(note).is_some())
        .cloned()
        .collect();
    annotated(
        &filtered(term, |note| source_in(note).is_none()),
        &list([annotated(&source(sender.clone()), &list(sources))]),
    )
}

impl Notes {
    /// As a list, which may end in a variable.
    pub(in crate::languages::asl) fn listed(&self) -> Value {
        match &self.0 {
            Value::None => NIL,
            agent if agent.as_str().is_some() => list([source(agent.clone())]),
            list => list.clone(),
        }
    }

    /// The short form of a sorted list.
    pub(in crate::languages::asl) fn of_list(notes: Value) -> Self {
        Self(match notes.as_cell() {
            None if matches!(notes, Value::Nil) => Value::None,
            Some((only, Value::Nil))
                if only.form() == Some(Form::Structure)
                    && let Some(agent) =
                        source_in(only).filter(|agent| agent.as_str().is_some()) =>
            {
                agent.clone()
            }
            _ => notes,
        })
    }

    /// Adds `source(self)`, unless there is a source.
    #[inline(always)]
    pub(in crate::languages::asl) fn own(&mut self) {
        if self.is_empty() { self.0 = SELF } else { self.or_source(SELF) }
    }

    pub(in crate::languages::asl) fn or_source(&mut self, agent: Value) {
        if self.0.as_str().is_none() && !self.0.cell_items().any(|note| source_in(note).is_some()) {
            *self = Self::of_list(with_note(&self.listed(), source(agent)));
        }
    }
}

pub fn annotate(literal: Literal, notes: &Value) -> Literal {
    let is_first = literal.notes.is_empty() && matches!(notes.as_cell(), Some((_, Value::Nil)));
    let notes = if is_first { notes.clone() } else { merged(&literal.notes.listed(), notes) };
    Literal { notes: Notes::of_list(notes), ..literal }
}

/// A rule, a plan or an unbound variable becomes the one argument of a literal with no name.
pub fn literal_of(term: &Value) -> Result<Literal> {
    match (term.as_literal(), term.form()) {
        (Some((name, args)), _) => Ok(Literal {
            notes: Notes::of_list(term.split_notes().1.clone()),
            ..literal(name.clone(), args.iter().cloned())
        }),
        (
            _,
            Some(
                Form::Rule
                | Form::Plan
                | Form::Qualified
                | Form::Annotated
                | Form::Operator
                | Form::Action,
            ),
        ) => Ok(literal(Value::None, [term.clone()])),
        _ if term.is_variable() => Ok(literal(Value::None, [term.clone()])),
        _ => Err(crate::languages::asl::failure::error(
            "body_var_not_literal",
            format_args!("expected a literal, found {}", super::clipped(term)),
        )),
    }
}

/// The literal as a term.
pub fn event(literal: &Literal) -> Value {
    match (&literal.name, literal.args()) {
        (Value::None, [term]) => term.clone(),
        (name, args) => annotated(&structure(name.clone(), args), &literal.notes.listed()),
    }
}

pub fn event_annotations(literal: &Literal) -> Value {
    literal.notes.listed()
}

/// The value of a variable for printing. If it has none, that is a variable with its name.
pub fn named(name: Value, variable: &Value, cx: &mut Cx) -> Result<Value> {
    Ok(match resolve(variable, cx)? {
        Value::Var(_) => named_variable(name),
        value => value,
    })
}
