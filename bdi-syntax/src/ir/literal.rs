//! Constants, terms and literals.

use std::collections::HashMap;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TextId(pub usize);

/// Every string, atom and functor of a unit, once each.
#[derive(Debug, Default)]
pub struct Texts {
    texts: Vec<String>,
    ids: HashMap<String, TextId>,
}

impl Texts {
    pub fn intern(&mut self, text: &str) -> TextId {
        if let Some(&id) = self.ids.get(text) {
            return id;
        }
        let id = TextId(self.texts.len());
        self.texts.push(text.to_owned());
        self.ids.insert(text.to_owned(), id);
        id
    }

    pub fn all(&self) -> &[String] {
        &self.texts
    }
}

impl std::ops::Index<TextId> for Texts {
    type Output = str;

    fn index(&self, id: TextId) -> &str {
        &self.texts[id.0]
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Number {
    Int(i64),
    /// An integer beyond 64 bits, with its sign and any `0x`, `0o` or `0b`.
    Big(String),
    Float(f64),
}

impl Number {
    /// For a language with one kind of number: a whole one that a double holds exactly is an integer.
    pub(crate) fn of_double(x: f64) -> Self {
        if x.fract() == 0.0 && x.abs() <= (1u64 << 53) as f64 {
            Self::Int(x as i64)
        } else {
            Self::Float(x)
        }
    }

    pub(crate) fn negated(&self) -> Self {
        match self {
            Self::Int(n) => {
                n.checked_neg().map_or_else(|| Self::Big(n.unsigned_abs().to_string()), Self::Int)
            }
            Self::Big(digits) => {
                let negated =
                    digits.strip_prefix('-').map_or_else(|| format!("-{digits}"), str::to_owned);
                negated.parse().map_or(Self::Big(negated), Self::Int)
            }
            Self::Float(x) => Self::Float(-x),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Int(n) => write!(out, "{n}"),
            Self::Big(digits) => out.write_str(digits),
            Self::Float(x) => write!(out, "{x:?}"),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Constant<Text = TextId> {
    None,
    Bool(bool),
    Number(Number),
    Text(Text),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Constant(Constant),
    /// A logic variable. Those whose values are wanted have the lowest numbers.
    Var(usize),
    /// `_`
    Any,
    /// The value of the operation's next operand.
    Hole,
    Compound(TextId, Vec<Term>),
    List(Vec<Term>, Option<Box<Term>>),
}

/// A belief, an objective, or a goal. A rule is the literal `:-(Head, Body)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Literal {
    pub name: TextId,
    pub args: Vec<Term>,
    pub annotations: Vec<Term>,
}

impl Term {
    /// Visits this term and all that it holds, left to right.
    pub fn walk(&self, visit: &mut impl FnMut(&Term)) {
        visit(self);
        match self {
            Term::Compound(_, args) => args.iter().for_each(|arg| arg.walk(visit)),
            Term::List(items, tail) => {
                items.iter().chain(tail.as_deref()).for_each(|item| item.walk(visit))
            }
            _ => {}
        }
    }
}

impl Literal {
    pub fn walk(&self, visit: &mut impl FnMut(&Term)) {
        self.args.iter().chain(&self.annotations).for_each(|term| term.walk(visit));
    }
}

/// What happened to a base: the first half of an event or a trigger.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Change {
    AddBelief,
    RemoveBelief,
    AddObjective,
    RemoveObjective,
}

impl Change {
    pub const ALL: [Change; 4] =
        [Self::AddBelief, Self::RemoveBelief, Self::AddObjective, Self::RemoveObjective];

    pub fn symbol(self) -> &'static str {
        match self {
            Self::AddBelief => "+b",
            Self::RemoveBelief => "-b",
            Self::AddObjective => "+o",
            Self::RemoveObjective => "-o",
        }
    }
}

/// An operation on an agent that takes a literal or an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Change(Change),
    AskOne,
    AskAll,
    HasObjective,
    Achieve,
    AskHow,
    RemovePlan,
}

impl Action {
    pub const ALL: [Action; 10] = [
        Self::Change(Change::AddBelief),
        Self::Change(Change::RemoveBelief),
        Self::Change(Change::AddObjective),
        Self::Change(Change::RemoveObjective),
        Self::AskOne,
        Self::AskAll,
        Self::HasObjective,
        Self::Achieve,
        Self::AskHow,
        Self::RemovePlan,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Change(Change::AddBelief) => "add_belief",
            Self::Change(Change::RemoveBelief) => "remove_belief",
            Self::Change(Change::AddObjective) => "add_objective",
            Self::Change(Change::RemoveObjective) => "remove_objective",
            Self::AskOne => "ask_one",
            Self::AskAll => "ask_all",
            Self::HasObjective => "has_objective",
            Self::Achieve => "achieve",
            Self::AskHow => "ask_how",
            Self::RemovePlan => "remove_plan",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|action| action.name() == name)
    }

    /// Whether it is sent to another agent without waiting for an answer.
    pub fn is_order(self) -> bool {
        matches!(self, Self::Change(_) | Self::RemovePlan)
    }

    pub fn takes_event(self) -> bool {
        matches!(self, Self::AskHow | Self::RemovePlan)
    }
}
