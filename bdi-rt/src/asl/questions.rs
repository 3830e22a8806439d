//! A question between two agents that have nothing else to do is answered on the spot.

use bdi_syntax::asl::Trigger;

use super::queries::query;
use super::terms::build::{annotated, literal_of, source};
use super::terms::list;
use super::terms::store::export;
use crate::engine::{Cx, SELF};
use crate::error::Result;
use crate::term::identical;
use crate::value::Value;

impl Cx {
    /// The answer to an `askOne`, if a belief of the receiver's own gives it. Else the message must go.
    pub(super) fn ask_at_once(
        &mut self,
        receiver: &Value,
        question: &Value,
    ) -> Result<Option<Value>> {
        let is_idle = |position: &usize| {
            self.mind_at(*position).is_some_and(|mind| {
                !mind.has_work() && !mind.is_blocked && !mind.library.heeds_rest
            })
        };
        let position = self
            .position_of(receiver)
            .filter(|&position| position != self.current && self.takes_plain_mail(position))
            .filter(is_idle);
        let is_free = self.slice >= 2
            && self.is_alone()
            && self.is_unobserved()
            && !self.speaker.mind.library.heeds_rest
            && question.is_plain();
        let Some(position) = position.filter(|_| is_free) else { return Ok(None) };
        let Some(answer) = self.as_speaker(position, |cx| cx.own_answer(question))? else {
            return Ok(None);
        };
        self.slice -= 2;
        if matches!(answer, Value::False) {
            return Ok(Some(super::terms::FALSE));
        }
        let sourced =
            annotated(&answer, &list([source(self.population.agents[position].name.clone())]));
        Ok(Some(self.store().import(&sourced)))
    }

    /// Annotations would have to go with the answer, so a predicate that has any gives none here.
    fn own_answer(&mut self, question: &Value) -> Result<Option<Value>> {
        let Some(position) = question
            .as_literal()
            .and_then(|(name, args)| self.speaker.mind.beliefs.find(name, args.len()))
        else {
            return Ok(None);
        };
        let question = self.store().import(question);
        let (pattern, table, mut is_own) =
            (literal_of(&question)?, &self.speaker.mind.beliefs.tables[position], false);
        if table.rules.is_empty() {
            self.each_fact(position, &pattern, &mut |row, cx| {
                is_own = identical(cx.speaker.mind.beliefs.tables[position].held_notes(row), &SELF);
                Ok(true)
            })?;
        } else if table.row_count() == 0
            && self.speaker.mind.library.relevant(Trigger::Test, &pattern).is_empty()
            && table.rules.iter().all(|(_, rule)| identical(&rule.notes.0, &SELF))
        {
            if !query(&pattern, self, &mut |_, _| Ok(true))? {
                return Ok(Some(Value::False));
            }
            is_own = true;
        }
        is_own.then(|| export(&question, self)).transpose()
    }
}
