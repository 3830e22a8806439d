//! Clauses in one form for all languages.

use std::fmt;
use std::rc::Rc;

use crate::ir::{Constant, Number};

/// A function tries every clause in turn, where a table would have an index.
const MOST_FACTS: usize = 16;
const MOST_CLAUSES: usize = 64;
/// Each goal nests the code that follows it.
pub(super) const MOST_TERMS: usize = 400;

/// Whose arithmetic, order of terms and built-ins a clause has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Prolog,
    /// The Prolog of 2APL and 3APL.
    OneNumber,
    AgentSpeak,
}

#[derive(Clone, Debug)]
pub struct Predicate {
    pub name: String,
    pub arity: usize,
    /// Empty for a table of ground facts, which is read when the rules run.
    pub clauses: Rc<[Clause]>,
    /// Why its clauses can't be compiled in any mode.
    pub(super) obstacle: Option<&'static str>,
}

#[derive(Clone, Debug, Default)]
pub struct Clause {
    pub file: String,
    pub line: u32,
    pub text: String,
    /// Whether the belief base holds it as a fact.
    pub is_fact: bool,
    pub(super) head: Vec<Term>,
    pub(super) body: Vec<Goal>,
    /// The name of each variable. Each `_` has a number of its own.
    pub(super) variables: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Var(usize),
    /// In a pattern for a table: a part that any term matches.
    Any,
    Constant(Constant<String>),
    String(String),
    Nil,
    /// A list cell has the name `.`.
    Structure(String, Vec<Term>),
    /// Arithmetic, which is done once its operands are ground. With no name it is the number that
    /// its one operand must be.
    Function(String, Vec<Term>),
}

#[derive(Clone, Debug)]
pub(super) enum Goal {
    /// Of a predicate that is no built-in.
    Call(String, Vec<Term>),
    Builtin(String, Vec<Term>),
    Unify(Term, Term),
    /// As `Unify`, but the second term must be ground by now.
    Is(Term, Term),
    Compare(Order, Signs, Term, Term),
    Not(Vec<Goal>),
    Once(Vec<Goal>),
    If(Vec<Goal>, Vec<Goal>, Vec<Goal>),
    Or(Vec<Vec<Goal>>),
    Collect {
        collection: Collection,
        template: Term,
        goals: Vec<Goal>,
        result: Term,
        /// For `bagof` and `setof`: the variables that would group the solutions, if unbound.
        grouping: Option<Vec<usize>>,
    },
    Cut,
    Fail,
    /// What only the general search can run, in words that follow "because".
    Unsupported(String),
}

/// What a comparison goes by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// No order: the terms are identical, or they are not.
    Identity,
    /// That of the dialect's `<`.
    Arithmetic,
    /// Prolog's standard order of terms.
    Standard,
}

/// Whether a comparison holds for less, for equal, and for greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signs(pub [bool; 3]);

impl Signs {
    pub const EQUAL: Self = Self([false, true, false]);

    pub(super) fn of(relation: &str) -> Option<Self> {
        Some(match relation {
            "==" | "=:=" => Self::EQUAL,
            "\\==" | "=\\=" => Self::EQUAL.negated(),
            "<" => Self([true, false, false]),
            "=<" | "<=" => Self([true, true, false]),
            ">" => Self([false, false, true]),
            ">=" => Self([false, true, true]),
            _ => return None,
        })
    }

    pub fn negated(self) -> Self {
        Self(self.0.map(|holds| !holds))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Collection {
    List,
    /// Sorted, and each term once.
    Set,
    Count,
}

/// A built-in that has several solutions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Generator {
    /// Each item of a list.
    Members,
    /// Each integer between two bounds.
    Numbers,
    /// Each item of a list, and the list without it.
    Selections,
    /// The list without an item, for each place that has it.
    Removals,
    /// Each way to cut a list in two.
    Splits,
    /// Each position in a list, counted from a number, and the item there.
    Positions,
}

impl Predicate {
    pub(super) fn new(name: &str, arity: usize) -> Self {
        Self { name: name.to_owned(), arity, clauses: Rc::new([]), obstacle: None }
    }

    /// Reads no more clauses than it takes to see that there are too many.
    pub(super) fn of(name: &str, arity: usize, clauses: impl Iterator<Item = Clause>) -> Self {
        let mut clauses: Vec<_> = clauses.take(MOST_CLAUSES + 1).collect();
        // A ground fact has no place of its own.
        let placed = clauses.iter().find(|clause| clause.line > 0).cloned().unwrap_or_default();
        for fact in clauses.iter_mut().filter(|clause| clause.line == 0) {
            (fact.file, fact.line) = (placed.file.clone(), placed.line);
            fact.text = format!("{}.", Term::Structure(name.to_owned(), fact.head.clone()));
        }
        let is_ground = |clause: &&Clause| clause.is_fact && clause.variables.is_empty();
        let facts: Vec<_> = clauses.iter().filter(is_ground).map(|fact| &fact.head).collect();
        let obstacle = if facts.len() > MOST_FACTS || clauses.len() > MOST_CLAUSES {
            Some("it has rules, and so many clauses that an index serves them better")
        } else if (0..facts.len()).any(|at| facts[..at].contains(&facts[at])) {
            Some("it has rules, and one fact twice")
        } else {
            None
        };
        Self { clauses: clauses.into(), obstacle, ..Self::new(name, arity) }
    }
}

impl Term {
    pub(super) fn int(value: i64) -> Self {
        Self::Constant(Constant::Number(Number::Int(value)))
    }

    pub fn as_int(&self) -> Option<i64> {
        if let Self::Constant(Constant::Number(Number::Int(n))) = self { Some(*n) } else { None }
    }

    pub(super) fn list(items: Vec<Term>, tail: Option<Term>) -> Self {
        let cell = |tail, item| Self::Structure(".".into(), vec![item, tail]);
        items.into_iter().rfold(tail.unwrap_or(Self::Nil), cell)
    }

    pub fn args(&self) -> &[Term] {
        if let Self::Structure(_, args) | Self::Function(_, args) = self { args } else { &[] }
    }

    /// Each occurrence of a variable.
    pub fn variables(&self) -> Vec<usize> {
        match self {
            Self::Var(number) => vec![*number],
            _ => self.args().iter().flat_map(Self::variables).collect(),
        }
    }

    pub fn has_arithmetic(&self) -> bool {
        matches!(self, Self::Function(..)) || self.args().iter().any(Self::has_arithmetic)
    }
}

/// For a comment.
impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Var(_) | Self::Any => out.write_str("_"),
            Self::Constant(Constant::None) => out.write_str("none"),
            Self::Constant(Constant::Bool(value)) => value.fmt(out),
            Self::Constant(Constant::Number(number)) => number.fmt(out),
            Self::Constant(Constant::Text(text)) => out.write_str(text),
            Self::String(text) => write!(out, "{text:?}"),
            Self::Nil => out.write_str("[]"),
            Self::Structure(name, args) | Self::Function(name, args) => match args.as_slice() {
                [] => out.write_str(name),
                [item, Self::Nil] if name == "." => write!(out, "[{item}]"),
                [item, tail] if name == "." => write!(out, "[{item}|{tail}]"),
                _ => {
                    let args: Vec<_> = args.iter().map(Self::to_string).collect();
                    write!(out, "{name}({})", args.join(", "))
                }
            },
        }
    }
}

impl Goal {
    pub fn unsupported(what: impl fmt::Display) -> Self {
        Self::Unsupported(format!("the rule has {what}"))
    }

    /// Its own terms, and the goals inside it.
    pub fn parts(&self) -> (Vec<&Term>, Vec<&[Goal]>) {
        match self {
            Self::Call(_, args) | Self::Builtin(_, args) => (args.iter().collect(), Vec::new()),
            Self::Unify(a, b) | Self::Is(a, b) | Self::Compare(.., a, b) => {
                (vec![a, b], Vec::new())
            }
            Self::Not(goals) | Self::Once(goals) => (Vec::new(), vec![goals]),
            Self::If(condition, then, otherwise) => (Vec::new(), vec![condition, then, otherwise]),
            Self::Or(branches) => (Vec::new(), branches.iter().map(Vec::as_slice).collect()),
            Self::Collect { goals, result, .. } => (vec![result], vec![goals]),
            Self::Cut | Self::Fail | Self::Unsupported(_) => Default::default(),
        }
    }
}
