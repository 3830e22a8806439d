//! A question between two agents that have nothing else to do is answered on the spot.

use bdi_syntax::asl::{Form, Trigger};

use super::queries::query;
use super::terms::build::event;
use super::terms::store::resolve;
use super::terms::unify::unify;
use crate::data::error::Result;
use crate::data::term::{ANY, Literal, identical, literal, parts};
use crate::data::value::{Items, Value, items_of};
use crate::languages::bdi::{Cx, SELF};

impl Cx {
    /// The answer to an `askOne`, if a belief of the receiver's own gives it. Else the message must go.
    /// An answer that is `None` has been unified with `wanted` already.
    pub(super) fn ask_at_once(
        &mut self,
        receiver: &Value,
        question: &Value,
        wanted: &Value,
    ) -> Result<Option<Option<Value>>> {
        let is_idle = |position: &usize| {
            self.mind_at(*position).is_some_and(|mind| {
                !mind.has_work() && !mind.is_blocked && !mind.library.handles_rest
            })
        };
        let position = self
            .position_of(receiver)
            .filter(|&position| position != self.current && self.takes_plain_mail(position))
            .filter(is_idle);
        let is_free = self.slice >= 2
            && self.is_alone()
            && self.is_unobserved()
            && !self.speaker.mind.library.handles_rest
            && question.is_plain();
        let Some(position) = position.filter(|_| is_free) else { return Ok(None) };
        let Some((name, args)) = question.as_literal().filter(|(_, args)| are_simple(args)) else {
            return Ok(None);
        };
        let mut pattern = literal(
            name.clone(),
            args.iter().map(|arg| if arg.is_ground() { arg.clone() } else { ANY }),
        );
        let Some(holds) = self.as_speaker(position, |cx| cx.answer_from_own(&mut pattern))? else {
            return Ok(None);
        };
        self.slice -= 2;
        if !holds {
            return Ok(Some(Some(super::terms::FALSE)));
        }
        // A literal with no annotations has no use for the source.
        if let Some(parts) = parts(wanted, name.clone())
            .filter(|parts| parts.len() == args.len() && wanted.form() == Some(Form::Structure))
            && self.try_to(|cx| {
                parts
                    .iter()
                    .zip(pattern.args())
                    .try_fold(true, |agree, (part, arg)| Ok(agree && unify(part, arg, cx)?))
            })?
        {
            return Ok(Some(None));
        }
        pattern.notes.0 = self.directory.agents[position].name.clone();
        Ok(Some(Some(event(&pattern))))
    }

    /// Whether a query holds, in which case it gets the values of the first solution. There is no
    /// answer here if annotations or variables would have to go with it.
    fn answer_from_own(&mut self, pattern: &mut Literal) -> Result<Option<bool>> {
        let Some(position) = self.speaker.mind.beliefs.find(&pattern.name, pattern.args.len())
        else {
            return Ok(None);
        };
        let (table, mut found) = (&self.speaker.mind.beliefs.tables[position], None::<Items>);
        if table.rules.is_empty() && !table.is_loose {
            self.each_fact(position, pattern, &mut |row, cx| {
                let table = &cx.speaker.mind.beliefs.tables[position];
                found = identical(table.held_notes(row), &SELF)
                    .then(|| items_of(table.args(row).iter().cloned()));
                Ok(true)
            })?;
        } else if table.row_count() == 0
            && !self.speaker.mind.library.may_have(Trigger::Test, &pattern.name)
            && table.rules.iter().all(|(_, rule)| identical(&rule.notes.0, &SELF))
            && !query(pattern, self, &mut |row, cx| {
                let values = found.insert(Items::new());
                row.iter()
                    .try_for_each(|arg| resolve(arg, cx).map(|value| values.push(value)))
                    .map(|()| true)
            })?
        {
            return Ok(Some(false));
        }
        Ok(found.filter(|args| args.iter().all(Value::is_ground)).map(|args| {
            pattern.args = args;
            true
        }))
    }
}

/// Whether each is ground, or a variable that stands only once.
fn are_simple(args: &[Value]) -> bool {
    args.iter().enumerate().all(|(position, arg)| match arg {
        Value::Var(_) => !args[..position].iter().any(|other| identical(arg, other)),
        _ => arg.is_ground(),
    })
}
