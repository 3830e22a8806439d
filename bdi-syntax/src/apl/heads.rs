//! The head of a rule that rewrites plans, as a query on the plan.

use super::syntax::*;
use crate::logic::{Node, Term};

/// Whether the head could fit a plan that starts with the step.
pub fn may_start(head: &Term, step: &Term) -> bool {
    let Some(first) = head.children().next() else { return false };
    let name = |part: &Term| part.literal().map(|(name, args)| (name.to_owned(), args.len()));
    match (action(first), action(step)) {
        (("plan", _), _) => true,
        (("atomic", [inner]), _) => may_start(inner, step),
        ((kind @ ("call" | "update"), [wanted]), (other, [atom])) => {
            kind == other && name(wanted) == name(atom)
        }
        ((kind, _), (other, _)) => kind == other,
    }
}

#[derive(Default)]
pub struct Matcher {
    /// All must hold, in this order.
    pub goals: Vec<Term>,
    variables: usize,
}

impl Matcher {
    pub fn fresh(&mut self, near: &Term) -> Term {
        self.variables += 1;
        variable(format!("steps#{}", self.variables), near.span)
    }

    /// Matches the head with a start of the plan, and gives the steps that follow.
    pub fn start(&mut self, head: &Term, mut plan: Term) -> Term {
        let mut steps = head.children().peekable();
        while let Some(step) = steps.next() {
            let (span, rest) = (step.span, self.fresh(step));
            let any = || variable("_", span);
            let cell =
                |first, rest| Term { node: Node::List(vec![first], Some(Box::new(rest))), span };
            match action(step) {
                ("plan", [name]) if steps.peek().is_none() => {
                    self.goals.push(operation("=", plan.clone(), cell(any(), any())));
                    self.goals.push(operation("=", name.clone(), plan));
                    return Term::list(Vec::new(), span);
                }
                ("plan", [name]) => {
                    self.goals.push(structure(SPLIT, [plan, name.clone(), rest.clone()], span))
                }
                _ => {
                    let (pattern, inner) = self.pattern(step);
                    let first = structure("step", [pattern, any()], span);
                    self.goals.push(operation("=", plan, cell(first, rest.clone())));
                    for (block, subject) in blocks(step).into_iter().zip(inner) {
                        let left = self.start(block, subject);
                        self.goals.push(operation("=", left, Term::list(Vec::new(), span)));
                    }
                }
            }
            plan = rest;
        }
        plan
    }

    /// The action with a variable for each of its blocks, and those variables.
    fn pattern(&mut self, step: &Term) -> (Term, Vec<Term>) {
        let inner: Vec<_> = blocks(step).into_iter().map(|block| self.fresh(block)).collect();
        let ((kind, parts), span) = (action(step), step.span);
        let parts = match (kind, parts) {
            ("if" | "while", [test, ..]) => [std::slice::from_ref(test), &inner].concat(),
            ("atomic", _) => inner.clone(),
            ("choice", _) => vec![Term::list(inner.clone(), span)],
            ("print" | "external", [compared @ .., _]) => {
                [compared, &[variable("_", span)]].concat()
            }
            _ => parts.to_vec(),
        };
        (Term::new(crate::ir::Form::Structure, kind, parts, span), inner)
    }
}
