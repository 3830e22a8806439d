//! What a file holds, and ways into its plans and queries.

use crate::Span;
use crate::ir::{Form, Role};
use crate::logic::{Node, Term};

pub const GOAL: &str = "$goal";
pub const EXACT_GOAL: &str = "$exact";
pub const IN_MODULE: &str = "$module";
/// `$split(Plan, Start, Rest)` gives each start of one step or more, the shortest first.
pub const SPLIT: &str = "$split";

/// The relations that need no beliefs. A sign stands before any that it starts with.
pub const RELATIONS: [&str; 11] =
    ["=:=", "=\\=", "\\==", "==", "\\=", ">=", "=<", "=", "<", ">", "is"];

pub enum Item {
    /// A file, as it is written.
    Include(String, Span),
    /// Prolog text.
    Beliefs(Span),
    /// A list of atoms.
    Goal(Term),
    Rule(Rule),
}

#[derive(Clone)]
pub struct Rule {
    pub role: Role,
    /// An atom, a query or a plan, by the role. It is `true` where there is none.
    pub head: Term,
    pub guard: Term,
    /// The postcondition of an update is a plan too.
    pub body: Term,
    pub span: Span,
    /// Among 3APL's rules with a head, those of a lower class are tried first.
    pub class: u8,
}

pub fn structure<const N: usize>(name: &str, args: [Term; N], span: Span) -> Term {
    Term::new(Form::Structure, name, args.into(), span)
}

pub fn variable(name: impl Into<String>, span: Span) -> Term {
    Term { node: Node::Variable(name.into()), span }
}

pub fn operation(sign: &str, left: Term, right: Term) -> Term {
    let form = if matches!(sign, "&" | "|" | "=") { Form::Operator } else { Form::Structure };
    let span = left.span.to(right.span);
    Term::new(form, sign, vec![left, right], span)
}

/// The kind of a step's action, and its parts.
pub fn action(step: &Term) -> (&str, &[Term]) {
    step.args().first().and_then(Term::literal).unwrap_or_default()
}

/// The plans directly inside a step.
pub fn blocks(step: &Term) -> Vec<&Term> {
    match action(step) {
        ("if" | "while", [_, blocks @ ..]) | ("atomic", blocks) => blocks.iter().collect(),
        ("choice", [branches]) => branches.children().collect(),
        _ => Vec::new(),
    }
}

/// Each step of a plan, at any depth.
pub fn all_steps(plan: &Term) -> Vec<&Term> {
    let inner = |step| std::iter::once(step).chain(blocks(step).into_iter().flat_map(all_steps));
    plan.children().flat_map(inner).collect()
}

/// The named variables of a term, each once.
pub fn distinct_variables(term: &Term) -> Vec<Term> {
    let mut seen = std::collections::BTreeSet::new();
    let is_new = |part: &&Term| {
        part.as_variable().is_some_and(|name| name != "_" && seen.insert(name.to_owned()))
    };
    term.subterms().filter(is_new).cloned().collect()
}

impl Rule {
    pub fn new(role: Role, head: Term, guard: Term, body: Term, span: Span) -> Self {
        Self { role, head, guard, body, span, class: 0 }
    }

    pub fn parts(&self) -> [&Term; 3] {
        [&self.head, &self.guard, &self.body]
    }
}
