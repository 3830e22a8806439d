//! Builds terms in their normal form, and passes between terms and literals.

use bdi_syntax::asl::{Form, qualified_name, split_namespace};
use bdi_syntax::prolog::ANNOTATED;

use super::list;
use super::order::order;
use super::store::resolve;
use crate::engine::{Cx, SELF};
use crate::error::Result;
use crate::term::{Literal, NIL, Notes, cells, compound, formed, literal};
use crate::text;
use crate::value::{Items, Value, items_of};

/// A namespace or a `~` joins the name that it stands before, and annotations become a sorted set.
#[inline]
pub fn build(form: Form, name: Value, args: impl IntoIterator<Item = Value>) -> Value {
    let args = items_of(args);
    match form {
        Form::Annotated | Form::Qualified | Form::Negated | Form::Body => {
            normalised(form, name, args)
        }
        _ => formed(form, name, args),
    }
}

/// As `build`, for generated code, which is smaller for calling one function.
#[inline(never)]
pub fn term(form: Form, name: Value, args: &mut [Value]) -> Value {
    build(form, name, args.iter_mut().map(Value::take))
}

#[inline(never)]
pub fn structure_of(name: Value, args: &mut [Value]) -> Value {
    compound(name, args.iter_mut().map(Value::take))
}

/// The last of `parts` is the tail.
#[inline(never)]
pub fn list_of(parts: &mut [Value]) -> Value {
    parts
        .iter_mut()
        .map(Value::take)
        .rev()
        .reduce(|tail, item| compound(crate::term::CONS, [item, tail]))
        .unwrap_or(NIL)
}

#[inline(never)]
pub fn plain_literal(name: Value, args: &mut [Value]) -> Literal {
    literal(name, args.iter_mut().map(Value::take))
}

#[inline(never)]
pub fn quoted(text: Value) -> Value {
    super::string(text)
}

fn normalised(form: Form, name: Value, args: Items) -> Value {
    match (form, args.as_slice()) {
        (Form::Annotated, [bare, notes]) => annotated(bare, notes),
        (Form::Qualified, [namespace, inner]) if !inner.is_variable() => {
            match (namespace.as_str(), inner.as_literal()) {
                (Some(namespace), Some((name, _))) => {
                    renamed(inner, qualified_name(namespace, name.name()))
                }
                (None, Some(_)) => formed(form, name, args),
                _ => inner.clone(),
            }
        }
        (Form::Qualified, [namespace, inner]) if namespace.as_str() == Some("default") => {
            inner.clone()
        }
        (Form::Negated, [inner]) if let Some((name, _)) = inner.as_literal() => {
            renamed(inner, with_negation(name.name(), true))
        }
        (Form::Negated, [inner]) if !inner.is_variable() => inner.clone(),
        (Form::Body, steps) => {
            formed(form, name, steps.iter().flat_map(steps_of).cloned().collect())
        }
        _ => formed(form, name, args),
    }
}

pub fn steps_of(body: &Value) -> &[Value] {
    if let Some((Form::Body, _, steps)) = body.formed() {
        steps
    } else {
        std::slice::from_ref(body)
    }
}

pub fn with_negation(name: &str, is_negated: bool) -> String {
    let (namespace, rest) = split_namespace(name);
    let rest = format!("{}{}", if is_negated { "~" } else { "" }, rest.trim_start_matches('~'));
    qualified_name(namespace.unwrap_or("default"), &rest)
}

/// A literal under another name.
pub fn renamed(term: &Value, name: impl Into<Value>) -> Value {
    let args = term.as_literal().map_or(&[][..], |(_, args)| args);
    annotated(&structure(name.into(), args), term.split_notes().1)
}

pub fn structure(name: Value, args: &[Value]) -> Value {
    if args.is_empty() { name } else { compound(name, args.iter().cloned()) }
}

/// A term with more annotations. Only a literal or a variable takes any.
pub fn annotated(term: &Value, notes: &Value) -> Value {
    let (bare, held) = term.split_notes();
    if matches!(notes, Value::Nil)
        || bare.as_literal().is_none()
            && !bare.is_variable()
            && bare.form() != Some(Form::Qualified)
    {
        return term.clone();
    }
    formed(Form::Annotated, text!(ANNOTATED), items_of([bare.clone(), merged(held, notes)]))
}

/// What follows the items of a list.
pub fn tail_of(mut list: &Value) -> &Value {
    while let Some((_, rest)) = list.as_cell() {
        list = rest;
    }
    list
}

pub fn merged(held: &Value, more: &Value) -> Value {
    if matches!(held, Value::Nil) && more.cell_items().is_sorted_by(|a, b| order(a, b).is_lt()) {
        return more.clone();
    }
    let mut notes: Vec<_> = held.cell_items().chain(more.cell_items()).cloned().collect();
    notes.sort_by(order);
    notes.dedup_by(|a, b| order(a, b).is_eq());
    let tail =
        [tail_of(more), tail_of(held)].into_iter().find(|tail| matches!(tail, Value::Var(_)));
    cells(notes, tail.cloned().unwrap_or(NIL))
}

pub fn note(name: &'static str, value: Value) -> Value {
    compound(name.into(), [value])
}

pub fn source(agent: Value) -> Value {
    compound(text!("source"), [agent])
}

/// The agent in `source(agent)`.
pub fn source_in(note: &Value) -> Option<&Value> {
    if let (name, [agent]) = note.as_literal()?
        && name.name() == "source"
    {
        Some(agent)
    } else {
        None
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
                .map(|item| crate::limits::deeper(|| relayed(item, sender)))
                .collect::<Vec<_>>(),
        );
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
    pub(in crate::asl) fn listed(&self) -> Value {
        match &self.0 {
            Value::None => NIL,
            agent if agent.as_str().is_some() => list([source(agent.clone())]),
            list => list.clone(),
        }
    }

    /// The short form of a sorted list.
    pub(in crate::asl) fn of_list(notes: Value) -> Self {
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
    pub(in crate::asl) fn own(&mut self) {
        if self.is_empty() { self.0 = SELF } else { self.or_source(SELF) }
    }

    pub(in crate::asl) fn or_source(&mut self, agent: Value) {
        if self.0.as_str().is_none() && !self.0.cell_items().any(|note| source_in(note).is_some()) {
            *self = Self::of_list(merged(&self.listed(), &list([source(agent)])));
        }
    }
}

pub fn annotate(literal: Literal, notes: &Value) -> Literal {
    Literal { notes: Notes::of_list(merged(&literal.notes.listed(), notes)), ..literal }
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
        _ => Err(crate::asl::failure::error(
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

pub fn event_notes(literal: &Literal) -> Value {
    literal.notes.listed()
}

#[inline(always)]
pub fn part(compound: &Value, position: usize) -> &Value {
    compound
        .as_compound()
        .and_then(|compound| compound.args.get(position))
        .unwrap_or(const { &NIL })
}

/// The value of a variable for printing. If it has none, that is a variable with its name.
pub fn named(name: Value, variable: &Value, cx: &mut Cx) -> Result<Value> {
    Ok(match resolve(variable, cx)? {
        Value::Var(_) => named_variable(name),
        value => value,
    })
}

pub fn named_variable(name: Value) -> Value {
    formed(Form::Negated, name, Items::new())
}

/// The name that [`named`] has given.
pub fn variable_name(term: &Value) -> Option<&str> {
    if let (Form::Negated, name, []) = term.formed()? { Some(name) } else { None }
}
