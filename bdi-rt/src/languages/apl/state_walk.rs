//! The walk over a 2APL or 3APL agent, and its goals.

use std::rc::Rc;

use bdi_syntax::ctl::Attitude;
use bdi_syntax::ir::Role;

use super::mail::Mail;
use super::plan::{Frame, Plan, Status};
use super::state::Deliberation;
use crate::data::value::Value;
use crate::kernel::walk::Walk;

impl Deliberation {
    pub fn walk(&self, walk: &mut Walk) {
        walk.prolog_beliefs(&self.beliefs);
        walk.plain((
            self.idle_cycles == 0,
            self.has_started,
            self.is_suspended,
            self.owner,
            self.has_modules,
        ));
        walk.each(self.goals.iter(), |walk, goal| walk.value(goal));
        walk.values(&self.events);
        walk.each(&self.plans, |walk, plan| plan.walk(walk));
        walk.each(&self.mail, |walk, mail| match mail {
            Mail::Own(message) => walk.value(message),
            Mail::Foreign(message) => walk.message(message),
        });
        walk.each(&self.answers, |walk, (number, answer)| {
            walk.plain(number);
            walk.answer(answer);
        });
        walk.each(&self.execution, |walk, execution| {
            walk.plain(execution.parent);
            walk.value(&execution.until);
        });
    }

    /// The atoms of its goals or, for what it intends, of those that it has a plan for.
    pub fn goal_atoms(&self, attitude: Attitude) -> Vec<Value> {
        fn add(goal: &Value, atoms: &mut Vec<Value>) {
            match goal.parts() {
                Some(("." | "," | "and" | "&", parts @ [_, _])) => {
                    parts.iter().for_each(|part| crate::data::limits::deeper(|| add(part, atoms)))
                }
                _ => atoms.push(goal.clone()),
            }
        }
        let origins = self.plans.iter().filter_map(|plan| plan.origin.as_ref());
        let planned = origins.filter(|(rule, _)| rule.role == Role::Goal).map(|(_, goal)| goal);
        let mut atoms = Vec::new();
        planned
            .chain(self.goals.iter().filter(|_| attitude == Attitude::Desires))
            .for_each(|goal| add(goal, &mut atoms));
        atoms
    }
}

impl Plan {
    fn walk(&self, walk: &mut Walk) {
        // Its number matters only while something outside refers to it.
        let Status { number, atomic, is_awaiting, deadline, next_try } = self.status;
        walk.plain((is_awaiting.then_some(number), atomic, deadline, next_try));
        walk.store(&self.store);
        walk.each(&self.origin, |walk, (rule, goal)| {
            walk.plain(Rc::as_ptr(rule));
            walk.value(goal);
        });
        walk.each(&self.frames, |walk, frame| match frame {
            Frame::Data(steps) => walk.value(steps),
            Frame::Code { machine, base, .. } => {
                walk.plain(base);
                machine.walk(walk);
            }
        });
    }
}
