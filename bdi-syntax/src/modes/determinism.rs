//! Finds the procedures that have one solution at most.
//!
//! That takes clauses which exclude one another, by a cut or by the tests that they start with, and
//! bodies whose goals have one solution each. All are taken to be so until one is shown not to be.

use std::collections::{BTreeMap, BTreeSet};

use super::{Dialect, Modes, Order, Signs, Step, Term, Test};
use crate::ir::{Constant, Number};

/// What holds once a clause or a branch has passed the tests that it starts with.
pub struct Guards {
    /// Their terms name the parts of arguments alike in all clauses.
    all: Vec<Guard>,
    /// How many are reached with no error. Skipping a clause must not hide one.
    reached: usize,
    dialect: Dialect,
}

enum Guard {
    Functor(Term, String, usize),
    Compare(Order, Signs, Term, Term),
}

fn renamed(term: &Term, paths: &BTreeMap<usize, Term>) -> Term {
    let all = |args: &[Term]| args.iter().map(|arg| renamed(arg, paths)).collect();
    match term {
        Term::Var(variable) => paths.get(variable).unwrap_or(term).clone(),
        Term::Structure(name, args) => Term::Structure(name.clone(), all(args)),
        Term::Function(name, args) => Term::Function(name.clone(), all(args)),
        _ => term.clone(),
    }
}

impl Guards {
    pub fn of(steps: &[Step], dialect: Dialect) -> Self {
        let (mut all, mut paths, mut reached) = (Vec::new(), BTreeMap::new(), None);
        for step in steps {
            match step {
                Step::Let(variable, other @ Term::Var(_)) => {
                    paths.insert(*variable, renamed(other, &paths));
                }
                Step::Split { subject, name, parts } => {
                    let subject = renamed(&Term::Var(*subject), &paths);
                    for (&part, position) in parts.iter().zip(0..) {
                        let path = vec![subject.clone(), Term::int(position)];
                        paths.insert(part, Term::Function("part of".into(), path));
                    }
                    all.push(Guard::Functor(subject, name.clone(), parts.len()));
                }
                Step::Test(Test::Compare(order, signs, a, b)) => {
                    let (left, right) = (renamed(a, &paths), renamed(b, &paths));
                    all.push(Guard::Compare(*order, *signs, left, right));
                    let takes_numbers =
                        *order == Order::Arithmetic && dialect != Dialect::AgentSpeak;
                    if takes_numbers || a.has_arithmetic() || b.has_arithmetic() {
                        reached.get_or_insert(all.len());
                    }
                }
                _ => break,
            }
        }
        Self { reached: reached.unwrap_or(all.len()), all, dialect }
    }
}

/// Whether each of the later clauses is sure to fail, once the first has passed its tests.
pub fn excludes(first: &Guards, later: &[Guards]) -> bool {
    later.iter().all(|later| {
        let clashes =
            |own| later.all[..later.reached].iter().any(|other| clash(own, other, first.dialect));
        first.all.iter().any(clashes)
    })
}

/// The same for constants that are identical. `None` for any other term, and for a float.
fn spelling(term: &Term) -> Option<(u8, String)> {
    match term {
        Term::Constant(Constant::Number(Number::Int(value))) => Some((0, value.to_string())),
        Term::Constant(Constant::Number(_)) => None,
        Term::Constant(_) | Term::Nil => Some((1, term.to_string())),
        Term::String(text) => Some((2, text.clone())),
        _ => None,
    }
}

/// A comparison with any constant on the right.
fn oriented<'a>(signs: Signs, a: &'a Term, b: &'a Term) -> (Signs, &'a Term, &'a Term) {
    if spelling(a).is_some() { (mirrored(signs), b, a) } else { (signs, a, b) }
}

fn mirrored(Signs([less, equal, greater]): Signs) -> Signs {
    Signs([greater, equal, less])
}

fn clash(first: &Guard, second: &Guard, dialect: Dialect) -> bool {
    let (order, signs, a, b, other_order, other_signs, c, d) = match (first, second) {
        (Guard::Functor(a, name, arity), Guard::Functor(b, other, count)) => {
            return a == b && (name, arity) != (other, count);
        }
        (Guard::Functor(subject, ..), Guard::Compare(order, signs, a, b))
        | (Guard::Compare(order, signs, a, b), Guard::Functor(subject, ..)) => {
            let (signs, a, b) = oriented(*signs, a, b);
            let is_identity = *order == Order::Identity || dialect == Dialect::AgentSpeak;
            return is_identity && signs == Signs::EQUAL && a == subject && spelling(b).is_some();
        }
        (Guard::Compare(order, signs, a, b), Guard::Compare(other_order, other_signs, c, d)) => {
            let ((signs, a, b), (other_signs, c, d)) =
                (oriented(*signs, a, b), oriented(*other_signs, c, d));
            (*order, signs, a, b, *other_order, other_signs, c, d)
        }
    };
    // Identical terms are equal in any order, but Prolog's `<` fails with an error on most.
    let implies_equal = |order, signs, constant: &Term| {
        (order, signs) == (Order::Identity, Signs::EQUAL)
            && (dialect == Dialect::AgentSpeak || constant.as_int().is_some())
    };
    if order != other_order
        && !implies_equal(order, signs, b)
        && !implies_equal(other_order, other_signs, d)
    {
        return false;
    }
    let are_apart = |a: Signs, b: Signs| !a.0.iter().zip(b.0).any(|(a, b)| *a && b);
    match (b.as_int(), d.as_int()) {
        _ if (a, b) == (c, d) => are_apart(signs, other_signs),
        _ if (a, b) == (d, c) => are_apart(signs, mirrored(other_signs)),
        _ if a != c => false,
        (Some(first), Some(second)) => {
            // In halves, so that a number between two integers is tried too.
            let (first, second) = (2 * i128::from(first), 2 * i128::from(second));
            let holds = |signs: Signs, x: i128, bound| signs.0[(x.cmp(&bound) as i8 + 1) as usize];
            let mut near = (first - 1..=first + 1).chain(second - 1..=second + 1);
            !near.any(|x| holds(signs, x, first) && holds(other_signs, x, second))
        }
        _ => {
            let is_identity = order == Order::Identity || dialect == Dialect::AgentSpeak;
            is_identity
                && (signs, other_signs) == (Signs::EQUAL, Signs::EQUAL)
                && spelling(b).zip(spelling(d)).is_some_and(|(b, d)| b != d)
        }
    }
}

impl Modes {
    /// Whether a step has one solution at most.
    pub(super) fn is_single(&self, step: &Step) -> bool {
        let are_single = |steps: &[Step]| steps.iter().all(|step| self.is_single(step));
        match step {
            Step::Call { procedure, .. } => self.procedures[*procedure].is_single,
            Step::Each { .. } => false,
            Step::If { then, otherwise, .. } => are_single(then) && are_single(otherwise),
            Step::Or { branches, is_exclusive, .. } => {
                *is_exclusive && branches.iter().all(|branch| are_single(branch))
            }
            _ => true,
        }
    }

    pub(super) fn find_determinism(&mut self, callers: &[BTreeSet<usize>]) {
        for bodies in self.procedures.iter_mut().flat_map(|procedure| &mut procedure.bodies) {
            let guards: Vec<_> =
                bodies.iter().map(|body| Guards::of(&body.steps, self.dialect)).collect();
            for (position, body) in bodies.iter_mut().enumerate() {
                body.excludes_later = excludes(&guards[position], &guards[position + 1..]);
            }
        }
        let mut doubted: BTreeSet<_> = (0..self.procedures.len()).collect();
        while let Some(position) = doubted.pop_last() {
            let is_single = self.procedures[position].bodies().iter().all(|body| {
                let cut = body.steps.iter().rposition(|step| matches!(step, Step::Cut));
                let fails = matches!(body.steps.last(), Some(Step::Fail));
                fails
                    || (cut.is_some() || body.excludes_later)
                        && body.steps[cut.unwrap_or(0)..].iter().all(|step| self.is_single(step))
            });
            if !is_single && std::mem::take(&mut self.procedures[position].is_single) {
                doubted.extend(&callers[position]);
            }
        }
    }
}
