//! Prolog text: the terms of beliefs, rules, triggers and quoted literals.

mod grammar;
pub(crate) mod lower;
pub mod operators;
mod precedence;
pub mod predicates;

use crate::ir::Number;
use crate::source::Span;

pub(crate) use grammar::{leading_literal, term};

/// The functor of `goal[annotations]`, whose arguments are the goal and a list.
pub const ANNOTATED: &str = "$annotated";

#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub kind: TermKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum TermKind {
    Variable(String),
    /// An unquoted atom, which may stand for a local.
    Name(String),
    Quoted(String),
    Number(Number),
    /// Strong negation is part of the functor: `~p(1)` has the functor `~p`.
    Compound(String, Vec<Term>),
    List(Vec<Term>, Option<Box<Term>>),
    /// The place of an expression in an unquoted literal, by its index.
    Computed(usize),
}

impl Term {
    /// The functor and arguments of an atom or a compound.
    pub fn callable(&self) -> Option<(&str, &[Term])> {
        match &self.kind {
            TermKind::Name(name) | TermKind::Quoted(name) => Some((name, &[])),
            TermKind::Compound(name, args) => Some((name, args)),
            _ => None,
        }
    }

    /// Splits `goal[annotations]`.
    pub fn without_annotations(&self) -> (&Term, &[Term]) {
        if let Some((ANNOTATED, [goal, list])) = self.callable()
            && let TermKind::List(annotations, None) = &list.kind
        {
            return (goal, annotations);
        }
        (self, &[])
    }

    /// Adds the annotations in `list` to any that the term has.
    pub fn annotated(self, list: Term) -> Term {
        let span = self.span.to(list.span);
        let (goal, earlier) = self.without_annotations();
        let list = match list.kind {
            TermKind::List(later, None) if !earlier.is_empty() => {
                Term { kind: TermKind::List([earlier, &later].concat(), None), span: list.span }
            }
            _ => list,
        };
        Term { kind: TermKind::Compound(ANNOTATED.into(), vec![goal.clone(), list]), span }
    }

    /// Visits this term and all that it holds, left to right.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        visit(self);
        match &self.kind {
            TermKind::Compound(_, args) => args.iter().for_each(|arg| arg.walk(visit)),
            TermKind::List(items, tail) => {
                items.iter().chain(tail.as_deref()).for_each(|item| item.walk(visit));
            }
            _ => {}
        }
    }

    /// Visits each goal that this rule body calls by name, with the number of its arguments.
    pub fn each_goal<'a>(&'a self, visit: &mut impl FnMut(&'a Term, &'a str, usize)) {
        self.each_closure(0, visit);
    }

    fn each_closure<'a>(&'a self, extra: usize, visit: &mut impl FnMut(&'a Term, &'a str, usize)) {
        let Some((name, args)) = self.without_annotations().0.callable() else { return };
        visit(self, name, args.len() + extra);
        for (position, extra) in predicates::goal_arguments(name, args.len() + extra) {
            if let Some(arg) = args.get(position) {
                arg.each_closure(extra, visit);
            }
        }
    }
}

/// The head of a rule, or a fact itself, without annotations.
pub(crate) fn clause_head(clause: &Term) -> &Term {
    match clause.callable() {
        Some((":-", [head, _])) => head.without_annotations().0,
        _ => clause.without_annotations().0,
    }
}
