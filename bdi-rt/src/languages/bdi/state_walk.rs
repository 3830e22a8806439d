//! The walk over a `.bdi` agent, and its goals.

use bdi_syntax::ctl::Attitude;

use super::Agent;
use super::intention::{Intention, Link};
use crate::data::value::Value;
use crate::kernel::walk::Walk;

impl Intention {
    fn walk(&self, walk: &mut Walk) {
        walk.each(self.frames(), |walk, Self(frame)| {
            let asker = if let Link::Reply(ticket) = frame.link { Some(ticket) } else { None };
            walk.plain((std::mem::discriminant(&frame.link), asker, frame.is_achieved));
            walk.value(&frame.answer);
            walk.each(&frame.fault, |walk, fault| walk.fault(fault));
            frame.machine.walk(walk);
        });
    }
}

impl Agent {
    pub(crate) fn walk(&self, walk: &mut Walk) {
        walk.prolog_beliefs(&self.beliefs);
        let objectives = &self.objectives;
        walk.plain((objectives.busy, objectives.parked().count(), objectives.current.is_some()));
        walk.each(objectives.iter(), |walk, objective| walk.literal(objective));
        walk.each(self.agenda.events(), |walk, event| {
            walk.plain(event.change);
            walk.each(&event.literal, |walk, literal| walk.literal(literal));
        });
        walk.each(self.agenda.ready(), |walk, intention| intention.walk(walk));
        walk.each(self.agenda.suspended(), |walk, (key, intention)| {
            walk.plain(key);
            intention.walk(walk);
        });
        walk.each(self.agenda.plan_changes(), |walk, changes| {
            walk.plain(&changes.removed);
            walk.each(&changes.added, |walk, (_, plan)| {
                walk.plain((&plan.text, &plan.site.file, plan.line))
            });
            walk.each(&changes.learned, |walk, function| walk.plain(function.0));
        });
    }

    /// What it intends or, with those that wait their turn, desires.
    pub(crate) fn goals(&self, attitude: Attitude) -> Vec<Value> {
        let intentions =
            self.agenda.ready().chain(self.agenda.suspended().map(|(_, intention)| intention));
        let mut goals: Vec<_> =
            intentions.flat_map(Intention::frames).filter_map(|frame| frame.view().goal).collect();
        match attitude {
            Attitude::Intends => {
                goals.extend(self.objectives.current.iter().map(|goal| goal.bare_term()))
            }
            _ => goals.extend(self.objectives.iter().map(|goal| goal.bare_term())),
        }
        goals
    }
}
