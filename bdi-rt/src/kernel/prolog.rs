//! What the languages whose beliefs are Prolog have in common: how queries reach their agents, and
//! how those read what the host and other languages send.

use bdi_syntax::ir::{Action, Change};

use super::context::Context;
use super::core::Core;
use super::host::hooks::Revision;
use super::language::Agents;
use super::message::{Act, Message};
use crate::data::error::Result;
use crate::data::host_data::Data;
use crate::data::limits;
use crate::data::term::{Literal, NIL, cells, compound, computed_literal};
use crate::data::value::Value;
use crate::logic::beliefs::Beliefs;
use crate::logic::beliefs::matching::empty_slots;
use crate::logic::bindings::detached;
use crate::logic::builtins::Builtins;
use crate::logic::query;
use crate::logic::reasoner::{Engine, Reasoner};
use crate::logic::search::arithmetic::Arithmetic;
use crate::text;

/// A language whose agents have a base of Prolog clauses.
pub trait PrologBeliefs: Sized {
    const ARITHMETIC: Option<&'static Arithmetic> = None;

    fn base(&self, position: usize) -> (&Beliefs, &Builtins);
    fn base_mut(&mut self, position: usize) -> (&mut Beliefs, &Builtins);

    /// What a rule's `assertz` does to the running agent.
    fn assert(clause: Literal, cx: &mut Context<Self>) -> Result<()>;

    /// What a rule's `retract` of a fact does to it.
    fn retract(pattern: &Literal, cx: &mut Context<Self>);
}

impl<L: PrologBeliefs> Reasoner for Context<'_, L> {
    #[inline(always)]
    fn base(&self) -> (&Beliefs, &Builtins) {
        self.state.base(self.current)
    }

    #[inline(always)]
    fn base_mut(&mut self) -> (&mut Beliefs, &Builtins) {
        self.state.base_mut(self.core.current)
    }

    #[inline(always)]
    fn engine(&mut self) -> &mut Engine {
        &mut self.prolog
    }

    #[inline(always)]
    fn check(&mut self) -> Result<()> {
        Context::check(self)
    }

    fn arithmetic(&self) -> Option<&'static Arithmetic> {
        L::ARITHMETIC
    }

    fn serial(&self) -> u32 {
        self.entry().serial
    }

    fn flush(&mut self) {
        self.console.flush();
    }

    fn print_line(&mut self, line: &str) -> Result<()> {
        self.print(&[&line.into()], "", "\n").map(drop)
    }

    fn may_change(&self) -> Result<()> {
        self.check_may_change()
    }

    fn assert(&mut self, clause: Literal) -> Result<()> {
        L::assert(clause, self)
    }

    fn retract(&mut self, pattern: &Literal) {
        L::retract(pattern, self);
    }
}

#[allow(private_bounds, reason = "generated code names a context, and none of these methods")]
impl<L: PrologBeliefs + Agents + Default> Context<'_, L> {
    /// Whether a query of the host holds or, for `wants_all`, its solutions.
    pub(crate) fn ask_prolog(
        &mut self,
        position: usize,
        text: &str,
        wants_all: bool,
    ) -> Result<Data> {
        let action = if wants_all { Action::AskAll } else { Action::AskOne };
        self.as_agent(position, |cx| {
            let (query, wanted) = computed_literal(&text.into(), action, &cx.program.interface)?;
            match wants_all {
                true => Data::of(&query::ask_all(&query, wanted, cx)?),
                false => query::holds(&query, cx).map(Data::Bool),
            }
        })
    }

    /// The running agent answers a question of another language from its beliefs.
    pub(crate) fn answer_message(&mut self, question: Message) -> Result<()> {
        let wants_all = matches!(question.act(), Act::AskAll);
        let found = self.answers_to(&question.content, wants_all).unwrap_or_else(|error| {
            self.report(error.take());
            Vec::new()
        });
        let (change, content) = match found.first() {
            _ if wants_all => (Change::AddBelief, detached(&cells(found, NIL))),
            Some(answer) => (Change::AddBelief, detached(answer)),
            None => (Change::RemoveBelief, question.content),
        };
        let reply = Message {
            in_reply_to: question.id,
            ..Message::new(self.name(), &Act::Order(change), content)
        };
        self.directory.find(&question.sender).map_or(Ok(()), |asker| self.send_across(asker, reply))
    }

    fn answers_to(&mut self, question: &Value, wants_all: bool) -> Result<Vec<Value>> {
        let (mut found, mut answers) =
            (query::solutions(literal_in_message(question)?), Vec::new());
        let mut values = empty_slots(question.variable_count());
        while (wants_all || answers.is_empty()) && found.fill_with_terms(&mut values, self)? {
            limits::solutions(answers.len())?;
            answers.push(question.substitute(&mut |number| values[number].clone()));
            values.fill(Value::Unassigned);
            self.check()?;
        }
        Ok(answers)
    }
}

pub(crate) fn literal_in_message(content: &Value) -> Result<Literal> {
    Literal::from_term(content).ok_or_else(|| content.is_not("a literal"))
}

/// The source of percepts.
pub(crate) const SENSORS: Value = text!("sensors");

impl Core {
    /// The literal that the host means, for a change of this kind.
    pub(crate) fn host_literal(&self, written: &Data, change: Change) -> Result<Literal> {
        let value = written.to_value()?;
        match written {
            Data::Term(..) => literal_in_message(&value),
            _ => Ok(computed_literal(&value, Action::Change(change), &self.program.interface)?.0),
        }
    }

    /// The changes that percepts make, removals first. Each of those takes only what was perceived.
    pub(crate) fn percept_changes(
        &mut self,
        position: usize,
        mut added: Vec<Data>,
        mut removed: Vec<Data>,
    ) -> Result<Vec<(Change, Literal)>> {
        self.consult(position, |hooks, name| hooks.update_beliefs(name, &mut added, &mut removed));
        let removals = removed.iter().map(|percept| {
            let pattern = self.host_literal(percept, Change::RemoveBelief)?;
            let mut notes: Vec<_> = pattern.notes.to_list().cell_items().cloned().collect();
            notes.push(compound(text!("source"), [SENSORS]));
            Ok((Change::RemoveBelief, pattern.annotated(notes)))
        });
        let additions = added
            .iter()
            .map(|percept| Ok((Change::AddBelief, self.host_literal(percept, Change::AddBelief)?)));
        removals.chain(additions).collect()
    }

    /// Asks the hooks about a fact. Unless they reject it, gives the patterns of those that it replaces.
    #[inline(never)]
    pub(crate) fn revision(
        &mut self,
        position: usize,
        fact: &Literal,
        source: &Value,
    ) -> Result<Option<Vec<Literal>>> {
        if !fact.is_ground() || fact.is_rule() {
            return Ok(Some(Vec::new()));
        }
        match self.consult(position, |hooks, name| {
            hooks.revise_belief(name, &data_of_literal(fact), source.name())
        }) {
            Some(Revision::Reject) => Ok(None),
            Some(Revision::Replace(patterns)) => {
                let read = |pattern| self.host_literal(pattern, Change::RemoveBelief);
                patterns.iter().map(read).collect::<Result<_>>().map(Some)
            }
            _ => Ok(Some(Vec::new())),
        }
    }

    /// Parses a query, and gives it as a term.
    pub(crate) fn read_prolog_pattern(&self, text: &str) -> Result<Value> {
        Ok(computed_literal(&text.into(), Action::AskOne, &self.program.interface)?.0.to_term())
    }
}

/// A literal as hooks see it. A term that is too deep for the host shows as `None`.
pub(crate) fn data_of_literal(literal: &Literal) -> Data {
    if literal.args.is_empty() {
        Data::Term(literal.name.name().to_owned(), Vec::new())
    } else {
        Data::of(&literal.bare_term()).unwrap_or_default()
    }
}
