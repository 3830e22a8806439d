//! A rule in a belief base, compiled or not.

use std::cell::OnceCell;

use bdi_syntax::ir::{Action, Change};

use crate::data::error::{Result, Site, fail};
use crate::data::term::{Literal, read_literal};
use crate::data::value::{SELF, Value};
use crate::logic::reasoner::Reasoner;
use crate::logic::search::{Caller, Code, Control};

pub type Direct = fn(Caller, &mut dyn Reasoner) -> Result<Option<Control>>;

#[derive(Debug)]
pub struct Rule {
    /// `None` for a rule that is run from its terms.
    pub code: Option<Code>,
    /// Code for its whole predicate, which gives `None` to leave a call to the clauses.
    pub direct: Option<Direct>,
    /// Where it is written, unless it was added at run time.
    pub place: Option<(Site, u32)>,
    pub source: Value,
    /// A compiled rule reads its terms from its text, if Scryer or a removal ever needs them.
    text: &'static str,
    terms: OnceCell<RuleTerms>,
}

#[derive(Debug)]
pub struct RuleTerms {
    pub head: Literal,
    pub body: Value,
    pub variables: usize,
}

impl RuleTerms {
    /// Takes `:-(Head, Body)` apart.
    pub fn of(rule: &Literal) -> Result<Self> {
        match rule.args() {
            [head, body] if let Some(head) = Literal::from_term(head) => {
                Ok(Self { head, body: body.clone(), variables: rule.variable_count() })
            }
            _ => fail!("the head of a rule must be a literal: {rule}"),
        }
    }
}

impl Rule {
    pub fn from_text(text: &'static str, code: Option<Code>, place: (Site, u32)) -> Self {
        Self { code, direct: None, place: Some(place), source: SELF, text, terms: OnceCell::new() }
    }

    pub fn from_terms(terms: RuleTerms, place: Option<(Site, u32)>, source: Value) -> Self {
        Self { code: None, direct: None, place, source, text: "", terms: terms.into() }
    }

    pub fn terms(&self) -> Result<&RuleTerms> {
        if let Some(terms) = self.terms.get() {
            return Ok(terms);
        }
        let (rule, _) = read_literal(self.text, Action::Change(Change::AddBelief), None)?;
        let terms = RuleTerms::of(&rule)?;
        Ok(self.terms.get_or_init(|| terms))
    }

    /// Its annotations, as a list.
    pub fn notes(&self) -> Result<Value> {
        let mut notes =
            if self.code.is_some() { Default::default() } else { self.terms()?.head.notes.clone() };
        notes.default_source(self.source.clone());
        Ok(notes.to_list())
    }
}
