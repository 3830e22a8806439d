//! The walk over an AgentSpeak agent, and what it believes, desires and intends.

use std::rc::Rc;

use bdi_syntax::ctl::Attitude;
use bdi_syntax::ir::Trigger;

use super::Cx;
use super::intention::{Call, Frame, Intention};
use super::library::Library;
use super::mail::Mail;
use super::mind::{Event, Mind, Rare};
use super::queries::solve;
use super::scopes::Scope;
use super::terms::build::event;
use super::terms::unify::unify;
use super::waiting::{Alarm, Reason};
use crate::data::error::Result;
use crate::data::value::Value;
use crate::kernel::walk::Walk;
use crate::logic::bindings::detached;

/// Whether the running agent has an attitude to some instance of a term. Nothing changes in it.
pub(super) fn holds_attitude(attitude: Attitude, term: &Value, cx: &mut Cx) -> Result<bool> {
    let holder = cx.state.holder;
    cx.hold(cx.current);
    let holds = cx.on_another_intention(|cx| {
        let (term, mind) = (cx.store().import(term), &cx.state.mind);
        if attitude == Attitude::Believes {
            return solve(&term, cx, &mut |_| Ok(true));
        }
        let mut goals = Vec::new();
        for (intention, _) in mind.intentions() {
            let frames =
                intention.frames.iter().filter(|frame| frame.trigger == Some(Trigger::Achieve));
            goals.extend(frames.map(|frame| intention.store.copy_of(&event(&frame.literal))));
        }
        let posted = mind
            .all_events()
            .filter(|posted| attitude == Attitude::Desires && posted.trigger == Trigger::Achieve);
        goals.extend(posted.map(|posted| event(&posted.literal)));
        let mut matches = goals
            .iter()
            .map(|goal| cx.would_hold(|cx| unify(&term, &cx.store().import(&detached(goal)), cx)));
        matches.find(|matched| !matches!(matched, Ok(false))).unwrap_or(Ok(false))
    });
    cx.hold(holder);
    holds
}

impl Mind {
    pub fn walk(&self, walk: &mut Walk) {
        walk.beliefs(&self.beliefs, |walk, rule| {
            walk.value(&rule.notes.0);
            walk.plain(&rule.text);
            walk.values(rule.term.get().filter(|_| rule.text.is_empty()));
        });
        self.library.walk(walk);
        walk.plain((self.is_watched, self.is_blocked, self.rest as u8));
        walk.each(&self.mail, |walk, mail| {
            walk.plain(std::mem::discriminant(mail));
            match mail {
                Mail::Achieve(literal, _) | Mail::Tell(literal, _) => walk.literal(literal),
                Mail::Other(message) => walk.message(message),
            }
        });
        walk.each(&self.events, |walk, event| event.walk(walk));
        walk.each(&self.ready, |walk, intention| intention.walk(walk));
        self.walk_rare(self.rare.as_deref().unwrap_or(&Rare::default()), walk);
    }

    fn walk_rare(&self, rare: &Rare, walk: &mut Walk) {
        walk.plain(rare.has_scopes);
        walk.values(rare.properties.iter().flatten());
        walk.each(&rare.suspended_events, |walk, event| event.walk(walk));
        walk.each(&rare.waiting, |walk, (key, parked)| {
            walk.number(*key);
            parked.intention.walk(walk);
            parked.reason.walk(walk);
        });
        walk.each(&rare.alarms, |walk, (key, alarm)| {
            walk.number(*key);
            walk.plain(std::mem::discriminant(alarm));
            match alarm {
                Alarm::Event(trigger, literal) => {
                    walk.plain(*trigger as u8);
                    walk.literal(literal);
                }
                Alarm::Deadline(goal) => {
                    let framed = self
                        .intentions()
                        .flat_map(|(intention, _)| &intention.frames)
                        .map(|frame| &frame.literal);
                    let mut goals = framed.chain(self.all_events().map(|event| &event.literal));
                    walk.plain(goals.position(|literal| Rc::as_ptr(literal) == goal.as_ptr()));
                }
                Alarm::Kill | Alarm::Stop => {}
            }
        });
    }
}

impl Library {
    fn walk(&self, walk: &mut Walk) {
        walk.plain(*self.digest.get_or_init(|| {
            let mut own = Walk::default();
            own.plain(self.labels);
            own.each(self.plans(), |own, plan| {
                own.plain(&plan.text);
                own.values([&plan.label, &plan.term()]);
            });
            own.fingerprint()
        }));
    }
}

impl Reason {
    fn walk(&self, walk: &mut Walk) {
        walk.plain(std::mem::discriminant(self));
        match self {
            Self::Time(delay) => walk.plain(delay.to_bits()),
            Self::Watch { trigger, subject, elapsed, since } => {
                walk.plain((trigger.map(|trigger| trigger as u8), since));
                walk.values([subject].into_iter().chain(elapsed));
            }
            Self::Answer(question) => {
                walk.plain(question.gathered.as_ref().map(|(wanted, _)| wanted));
                walk.values(
                    [&question.performative, &question.answer]
                        .into_iter()
                        .chain(question.gathered.iter().flat_map(|(_, answers)| answers)),
                );
            }
            Self::Action(action, _) => walk.value(action),
            Self::Suspended | Self::Condition => {}
        }
    }
}

impl Event {
    fn walk(&self, walk: &mut Walk) {
        walk.plain(self.trigger as u8);
        walk.literal(&self.literal);
        walk.each(&self.intention, |walk, intention| {
            // Only an intention that waits for a plan has a use for these.
            let Call { base, floor, replaces } = intention.call;
            walk.plain((base, floor, replaces));
            intention.walk(walk);
        });
    }
}

impl Intention {
    fn walk(&self, walk: &mut Walk) {
        walk.number(self.id);
        walk.plain((self.is_woken, self.is_suspended));
        walk.store(&self.store);
        walk.each(&self.frames, |walk, frame| frame.walk(walk));
        let none = Default::default();
        let extra = self.extra.as_deref().unwrap_or(&none);
        walk.each(&extra.answer, Walk::answer);
        walk.each(&extra.scope, |walk, scope| scope.walk(walk));
        walk.each(&extra.asker, |walk, asker| {
            walk.values([&asker.name, &asker.question]);
            walk.id(asker.id);
        });
        walk.each(&extra.forks, |walk, fork| {
            let (saved, left) = (fork.clone(), fork.left.get());
            walk.object(&**fork, || Box::new(move || saved.left.set(left)));
            walk.plain((fork.needs_all, left, fork.depth));
        });
    }
}

impl Frame {
    fn walk(&self, walk: &mut Walk) {
        let (trigger, step) = (self.trigger.map(|trigger| trigger as u8), self.position.step());
        walk.plain((
            trigger,
            self.plan.line,
            step,
            self.starts_step,
            self.base,
            self.posted,
            self.floor,
        ));
        walk.literal(&self.literal);
        walk.each(&self.scope, |walk, scope| scope.walk(walk));
        match &self.machine {
            Some(machine) => machine.walk(walk),
            None => walk.plain(&self.plan.text),
        }
    }
}

impl Scope {
    fn walk(self: &Rc<Self>, walk: &mut Walk) {
        walk.each(self.chain(), |walk, scope| {
            scope.plans.walk(walk);
            walk.values([&scope.shared, &scope.condition]);
            walk.number(scope.owner.0);
            walk.plain(scope.owner.1);
        });
    }
}
