//! The choices of the reasoning cycle that [`Hooks`](crate::Hooks) can make.

use std::rc::Rc;

use bdi_syntax::ir::Change;

use super::intention::Intention;
use super::kinds::Plan;
use super::{Cx, agenda};
use crate::data::error::Result;
use crate::data::term::Literal;
use crate::kernel::host::hooks::{Event, PlanChoice};
use crate::kernel::prolog::data_of_literal;

/// A position that is out of range means the first.
pub(super) fn within(chosen: Option<usize>, length: usize) -> usize {
    chosen.filter(|&position| position < length).unwrap_or(0)
}

impl Cx<'_> {
    pub(super) fn next_event(&mut self) -> Option<agenda::Event> {
        let (position, agent) = (self.current, self.agent());
        if !self.is_hooked() || agent.agenda.events().next().is_none() {
            return self.agent_mut().agenda.take_event(0);
        }
        let show = |event: &agenda::Event| {
            let literal = event.literal.as_ref().or(agent.objectives.next());
            Event {
                change: event.change,
                literal: literal.map(|literal| data_of_literal(literal)).unwrap_or_default(),
            }
        };
        let events: Vec<_> = agent.agenda.events().map(show).collect();
        let chosen = self.consult(position, |hooks, name| hooks.choose_event(name, &events));
        self.agent_mut().agenda.take_event(within(chosen, events.len()))
    }

    pub(super) fn next_intention(&mut self) -> Option<Intention> {
        let (position, agenda) = (self.current, &self.agent().agenda);
        if !self.is_hooked() || agenda.ready().next().is_none() {
            return self.agent_mut().agenda.take_ready(0);
        }
        let causes: Vec<_> = agenda.ready().map(|intention| intention.cause().cloned()).collect();
        let chosen = self.consult(position, |hooks, name| hooks.choose_intention(name, &causes));
        self.agent_mut().agenda.take_ready(within(chosen, causes.len()))
    }

    /// The first applicable plan in the order that the hooks give, with its position.
    pub(super) fn choose_ranked(
        &mut self,
        change: Change,
        literal: &Literal,
        candidates: &[Rc<Plan>],
    ) -> Option<(usize, Result<Intention>)> {
        let event = Event { change, literal: data_of_literal(literal) };
        let mut choices: Vec<_> = candidates
            .iter()
            .enumerate()
            .map(|(position, plan)| PlanChoice { label: plan.label.clone(), position })
            .collect();
        let position = self.current;
        self.consult(position, |hooks, name| hooks.rank_plans(name, &event, &mut choices));
        let (position, mut chosen) = choices.iter().find_map(|choice| {
            Some((
                choice.position,
                candidates.get(choice.position)?.select(literal, self).transpose()?,
            ))
        })?;
        if let Ok(intention) = &mut chosen {
            intention.0.cause = Some(Box::new(event));
        }
        Some((position, chosen))
    }
}
