//! The static tables in which generated code describes initial Prolog beliefs.

use std::rc::Rc;

use super::{Datum, unpack};
use crate::data::error::Site;
use crate::data::term::{Literal, literal};
use crate::data::value::Value;
use crate::logic::beliefs;
use crate::logic::beliefs::{Clause, Direct, initial};
use crate::logic::search::Code;

#[derive(Debug)]
pub enum Belief {
    Fact(Datum),
    /// A long run of them, packed.
    Facts(&'static str),
    Rule(&'static Rule),
}

#[derive(Debug)]
pub struct Rule {
    pub predicate: (&'static str, usize),
    pub file: &'static str,
    pub line: u32,
    /// What Scryer is given, if a query needs it.
    pub text: &'static str,
    pub code: Option<Code>,
    pub direct: Option<Direct>,
}

pub(crate) fn literal_in(term: &Value) -> Literal {
    Literal::from_term(term).unwrap_or_else(|| literal(Value::None, []))
}

impl Belief {
    pub(crate) fn load(&self) -> Vec<Clause> {
        let fact = |term| Clause::Fact(initial(literal_in(&term)));
        match self {
            Self::Fact(datum) => vec![fact(datum.to_term())],
            Self::Facts(packed) => unpack(packed).map(fact).collect(),
            Self::Rule(Rule { predicate: (name, arity), file, line, text, code, direct }) => {
                let place = (Site::of_rule(file, name, *arity), *line);
                let mut rule = beliefs::Rule::from_text(text, *code, place);
                rule.direct = *direct;
                vec![Clause::Rule(Value::of_program(name), *arity, Rc::new(rule))]
            }
        }
    }
}
