//! What the verifier needs of a `.bdi` agent, and of all that agents share.

use std::collections::BTreeMap;
use std::time::Duration;

use bdi_syntax::ctl::Attitude;

use super::intention::Link;
use super::{Agent, Cx, Intention};
use crate::data::value::Value;
use crate::kernel::interop::OpenQuestion;
use crate::kernel::outcome::End;
use crate::tools::verify::Walk;

/// All that belongs to no one agent.
pub(crate) struct Commons {
    globals: Vec<Value>,
    vacant: Vec<u32>,
    created: u32,
    open_questions: BTreeMap<u32, OpenQuestion>,
    society: crate::languages::asl::Society,
    blockworld: Option<crate::languages::apl::Blockworld>,
    time: Duration,
    end: Option<End>,
}

impl Commons {
    pub fn has_agents_of(&self, first: &Self) -> bool {
        self.created == first.created && self.vacant.is_empty()
    }

    pub fn has_ended(&self) -> bool {
        self.end.is_some()
    }
}

impl Cx {
    pub(crate) fn commons(&self) -> Commons {
        Commons {
            globals: self.globals.clone(),
            vacant: self.directory.vacant.clone(),
            created: self.directory.created,
            open_questions: self.open_questions.clone(),
            society: self.speaker.society(),
            blockworld: self.running.blockworld.as_ref().map(|world| world.borrow().clone()),
            time: self.clock.peek(),
            end: self.end,
        }
    }

    pub(crate) fn restore_commons(&mut self, commons: &Commons) {
        self.globals.clone_from(&commons.globals);
        self.directory.vacant.clone_from(&commons.vacant);
        self.open_questions.clone_from(&commons.open_questions);
        self.speaker.restore_society(&commons.society);
        self.running
            .blockworld
            .iter()
            .zip(&commons.blockworld)
            .for_each(|(world, saved)| world.borrow_mut().clone_from(saved));
        self.clock.set(commons.time);
        (self.directory.created, self.end) = (commons.created, commons.end);
    }

    pub(crate) fn walk_commons(&self, walk: &mut Walk) {
        walk.values(&self.globals);
        walk.plain((
            &self.directory.vacant,
            self.directory.created,
            self.clock.peek(),
            self.end.is_some(),
        ));
        walk.each(&self.open_questions, |walk, (number, question)| {
            walk.number(*number);
            question.walk(walk);
        });
        self.speaker.walk_society(walk);
        walk.each(&self.running.blockworld, |walk, world| walk.plain(&*world.borrow()));
    }

    /// Tells whether another agent, or none, was at that position.
    pub(crate) fn restore_agent(&mut self, position: usize, saved: &Agent) -> bool {
        #[cfg(feature = "scryer")]
        self.scryer.iter_mut().for_each(|bridge| bridge.forget());
        let agents = &mut self.directory.agents;
        let is_same = agents.get(position).is_some_and(|agent| {
            agent.serial == saved.serial && agent.name.symbol() == saved.name.symbol()
        });
        match agents.get_mut(position) {
            Some(agent) => *agent = saved.clone(),
            None => agents.push(saved.clone()),
        }
        !is_same
    }

    /// The step gives out the numbers after `numbers`.
    pub(crate) fn prepare_step(&mut self, numbers: u32) {
        self.runnable.clear();
        self.directory
            .agents
            .iter_mut()
            .for_each(|agent| (agent.scheduled, agent.is_touched) = (false, false));
        self.speaker.set_last_number(numbers);
        self.running.forget_complaints();
    }

    pub(crate) fn take_one_cycle(&mut self, position: usize) {
        if self.is_observed() {
            self.observed_turn(position, 1, 1);
        } else {
            self.take_cycles(position, 1);
        }
    }
}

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
        walk.plain((self.serial, self.kind.index));
        if self.serial == 0 {
            return;
        }
        walk.value(&self.name);
        if let Some(mind) = &self.mind {
            return mind.walk(walk);
        }
        walk.beliefs(&self.beliefs, |walk, rule| match (&rule.place, rule.terms()) {
            (None, Ok(terms)) => {
                walk.literal(&terms.head);
                walk.values([&terms.body, &rule.source]);
            }
            _ => walk.plain(std::ptr::from_ref(rule)),
        });
        if let Some(deliberation) = &self.deliberation {
            return deliberation.walk(walk);
        }
        let objectives = &self.objectives;
        walk.plain((objectives.busy, objectives.parked.len(), objectives.current.is_some()));
        walk.each(objectives.iter(), |walk, objective| walk.literal(objective));
        walk.each(&self.events, |walk, event| {
            walk.plain(event.change);
            walk.each(&event.literal, |walk, literal| walk.literal(literal));
        });
        walk.each(&self.ready, |walk, intention| intention.walk(walk));
        walk.each(&self.suspended, |walk, (key, intention)| {
            walk.plain(key);
            intention.walk(walk);
        });
        walk.each(&self.plan_changes, |walk, changes| {
            walk.plain(&changes.removed);
            walk.each(&changes.added, |walk, plan| {
                walk.plain((&plan.text, &plan.site.file, plan.line))
            });
            walk.each(&changes.learned, |walk, function| walk.plain(function.0));
        });
    }

    /// What it intends or, with those that wait their turn, desires.
    pub(crate) fn goals(&self, attitude: Attitude) -> Vec<Value> {
        let intentions =
            self.ready.iter().chain(self.suspended.iter().map(|(_, intention)| intention));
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
