//! Jason's reasoning cycle: one message, one event, and one step of one intention.
//!
//! An intention that is alone skips the queues, since it would come straight back out of each, and its
//! goals are [native calls](super::calls). It still pays for each cycle, so its turn ends where it would have.

use std::rc::Rc;

use bdi_syntax::ir::Trigger;

use super::Cx;
use super::calls::DEPTH;
use super::goal_states::publish;
use super::hooks::{choose_by_hooks, choose_intention_by_hooks, has_hooks};
use super::mail::Mail;
use super::mind::{Event, Mind, Rest};
use super::scopes::{check_conditions, offer_to_scopes};
use crate::data::term::{Literal, literal};
use crate::data::value::Value;
use crate::kernel::machine::{Flow, Progress};
use crate::text;

/// Among so many agents, one that is idle keeps no memory for its queues.
const CROWD: usize = 4096;

impl Mind {
    /// Whether nothing that waits or watches has to be seen to after this cycle.
    #[inline(always)]
    pub(super) fn needs_no_look(&self) -> bool {
        self.is_watched <= self.is_quiet
    }
}

impl Cx<'_> {
    /// Spends the slice of the running agent.
    #[inline(always)]
    pub(super) fn run_cycles(&mut self) {
        self.hold(self.current);
        // Most turns of an agent that takes orders are one cycle, for one goal.
        if let Some(goal) = self.take_first_goal() {
            self.slice -= 1;
            if !self.raise_from_mail(Trigger::Achieve, goal) {
                self.finish_cycle(false);
            }
            let mind = &self.state.mind;
            if mind.is_watched | mind.library.handles_rest | !self.has_nothing_queued() {
                self.look_if_needed();
                self.take_cycles();
            }
        } else {
            self.take_cycles();
        }
        if self.state.minds.len() > CROWD && self.has_nothing_queued() {
            self.state.mind.shed_queues();
        }
        self.release();
    }

    /// The first message, if it is a goal that nothing else has a say in.
    #[inline(always)]
    fn take_first_goal(&mut self) -> Option<Rc<Literal>> {
        let is_unwatched = self.slice > 0 && !self.is_probed();
        let mind = &mut *self.state.mind;
        let is_plain = is_unwatched
            & (mind.rest == Rest::Awake)
            & !mind.is_watched
            & !mind.library.handles_messages;
        match mind.mail.pop_front_if(|mail| is_plain && matches!(mail, Mail::Achieve(..)))? {
            Mail::Achieve(goal, _) => Some(goal),
            _ => None,
        }
    }

    #[inline(never)]
    fn take_cycles(&mut self) {
        if self.state.mind.rest == Rest::Asleep {
            self.change_rest(Rest::Awake, text!("jag_awaking"));
        }
        let is_hooked = has_hooks(self);
        while self.slice > 0 && (self.state.mind.has_work() || self.falls_asleep()) {
            self.slice -= 1;
            if is_hooked {
                choose_by_hooks(self);
            }
            if !self.state.mind.mail.pop_front().is_some_and(|mail| self.receive(mail)) {
                self.finish_cycle(is_hooked);
            }
            self.look_if_needed();
        }
        if !self.state.mind.has_work()
            && !self.falls_asleep()
            && self.state.mind.rest == Rest::Dozing
        {
            self.state.mind.rest = Rest::Asleep;
        }
    }

    /// What follows the message: an event, and a step.
    #[inline(never)]
    fn finish_cycle(&mut self, is_hooked: bool) {
        if self.state.mind.is_blocked
            || self.state.mind.events.len() == 1 && self.starts_at_once() && self.start_only_event()
        {
            return;
        }
        if self.is_explored() {
            self.show_to_explorer(None);
        }
        if !self.state.mind.events.is_empty() {
            self.deliberate();
        }
        if self.is_explored() {
            self.show_to_explorer(None);
        }
        if is_hooked {
            choose_intention_by_hooks(self);
        }
        if self.end.is_none()
            && let Some(intention) = self.state.mind.ready.pop_front()
        {
            self.state.attach(intention);
            self.resume_intention();
        }
    }

    #[inline(always)]
    fn look_if_needed(&mut self) {
        if !self.state.mind.needs_no_look() {
            self.look_again();
        }
    }

    #[inline(always)]
    pub(super) fn falls_asleep(&mut self) -> bool {
        self.state.mind.library.handles_rest
            && self.state.mind.rest == Rest::Awake
            && self.change_rest(Rest::Dozing, text!("jag_sleeping"))
    }

    fn change_rest(&mut self, rest: Rest, signal: Value) -> bool {
        self.state.mind.rest = rest;
        self.signal(Trigger::Added, literal(signal, []));
        let has_work = self.state.mind.has_work();
        if rest == Rest::Dozing && !has_work {
            self.state.mind.rest = Rest::Asleep;
        }
        has_work
    }

    /// Starts the next cycle at once, if all that it would do is go on with the running intention.
    #[inline(always)]
    pub(super) fn take_step(&mut self) -> bool {
        if self.state.is_resuming {
            self.state.is_resuming = false;
            return true;
        }
        let mind = &self.state.mind;
        (self.has_nothing_to_see_to()
            || self.state.intention.is_atomic() && mind.mail.is_empty() && mind.needs_no_look())
            && self.take_cycle()
    }

    #[inline(always)]
    pub(super) fn take_cycle(&mut self) -> bool {
        match self.slice.checked_sub(1) {
            Some(left) => {
                self.slice = left;
                true
            }
            None => self.renew_turn(),
        }
    }

    #[inline(always)]
    pub(super) fn is_alone(&self) -> bool {
        let mind = &self.state.mind;
        mind.mail.is_empty()
            && !mind.is_watched
            && (mind.events.is_empty() && mind.ready.is_empty() || self.state.intention.is_atomic())
    }

    /// Whether the agent has no work but its running intention.
    #[inline(always)]
    pub(super) fn has_nothing_queued(&self) -> bool {
        let mind = &self.state.mind;
        mind.mail.len() | mind.events.len() | mind.ready.len() == 0
    }

    /// Whether the next cycle is the running intention's, with nothing to do before it.
    #[inline(always)]
    pub(super) fn has_nothing_to_see_to(&self) -> bool {
        self.has_nothing_queued() && self.state.mind.needs_no_look()
    }

    /// Handles the event of a ground message, and runs its plan, if this cycle would do just that.
    #[inline(always)]
    pub(super) fn raise_from_mail(&mut self, trigger: Trigger, literal: Rc<Literal>) -> bool {
        let is_next = self.state.mind.events.is_empty() && self.starts_at_once();
        if is_next && self.start_as_call(trigger, &literal) {
            self.state.recycle(literal);
            return true;
        }
        self.queue_from_mail(trigger, literal, is_next)
    }

    /// Whether a new intention would take its first step in this cycle, unseen.
    #[inline(always)]
    fn starts_at_once(&self) -> bool {
        let mind = &self.state.mind;
        mind.ready.is_empty()
            && (!(mind.is_blocked | mind.is_watched | self.is_probed())
                || self.is_watched_in_vain())
    }

    /// Spends this cycle on a ground event that starts an intention, if its plans can run as a call.
    #[inline(always)]
    fn start_as_call(&mut self, trigger: Trigger, Literal { name, args, notes }: &Literal) -> bool {
        let Some(relevant) = self.direct_plans(trigger, name, args.len()) else { return false };
        self.state.call_room = DEPTH;
        if self.call(trigger, (name, args, &notes.0), &relevant, true) {
            // A call leaves nothing else behind.
            self.state.intention.id = 0;
            self.store().clear();
        } else if self.settle(Flow(Progress::Unwinding, false)) {
            self.act();
        }
        true
    }

    /// As `start_as_call`, for the one event in the queue.
    #[inline(never)]
    fn start_only_event(&mut self) -> bool {
        let is_plain = |event: &mut Event| {
            event.intention.is_none()
                && event.trigger <= Trigger::Achieve
                && Rc::weak_count(&event.literal) == 0
                && event.literal.is_ground()
        };
        let Some(event) = self.state.mind.events.pop_front_if(is_plain) else { return false };
        let has_run = self.start_as_call(event.trigger, &event.literal);
        if has_run {
            self.state.recycle(event.literal)
        } else {
            self.state.mind.events.push_front(event)
        }
        has_run
    }

    /// Whether only formulas wait, so that an event concerns nothing but plans.
    #[inline(never)]
    fn is_watched_in_vain(&self) -> bool {
        let mind = &self.state.mind;
        !(mind.is_blocked || self.is_probed() || self.has_event_listeners())
            && mind.rare.as_ref().is_none_or(|rare| !rare.has_scopes && rare.classes.is_empty())
    }

    #[inline(never)]
    fn queue_from_mail(&mut self, trigger: Trigger, literal: Rc<Literal>, is_next: bool) -> bool {
        let mind = &self.state.mind;
        // A change of beliefs that no plan is for would be dropped in this cycle.
        let is_dropped = is_next
            && trigger == Trigger::Added
            && !mind.settings.requeues
            && !mind.library.may_have(trigger, &literal.name);
        if is_dropped {
            self.state.recycle(literal)
        } else {
            self.raise(trigger, literal)
        }
        is_dropped
    }

    /// Takes events until one is more than a change of beliefs that no plan is for.
    fn deliberate(&mut self) {
        loop {
            let mind = &mut self.state.mind;
            if mind.ready.front().is_some_and(|first| first.is_atomic()) {
                return;
            }
            let Some(Event { trigger, literal, intention }) = mind.events.pop_front() else {
                return;
            };
            let is_external = intention.is_none();
            // No plan is for it, and it has no part in an intention.
            if is_external
                && trigger <= Trigger::Removed
                && !self.is_probed()
                && !self.state.mind.settings.requeues
                && !self.state.mind.library.may_have(trigger, &literal.name)
                && self.state.mind.needs_no_look()
            {
                continue;
            }
            match intention {
                Some(intention) => self.state.attach(intention),
                None => {
                    if !literal.is_ground() {
                        self.store().reserve(literal.variable_count());
                    }
                    self.state.intention.prepare_call();
                }
            }
            let for_subplans = (is_external && self.state.mind.is_watched).then(|| literal.clone());
            let has_plan = self.handle_event(trigger, literal);
            if has_plan {
                let intention = self.state.detach();
                self.state.mind.make_ready(intention);
            }
            if let Some(literal) = for_subplans {
                offer_to_scopes(trigger, &literal, self);
            }
            // A goal whose condition holds already takes no step.
            if self.state.mind.rare.as_ref().is_some_and(|rare| rare.has_scopes) {
                check_conditions(self);
            }
            if has_plan
                || !is_external
                || !matches!(trigger, Trigger::Added | Trigger::Removed)
                || self.state.mind.settings.requeues
            {
                return;
            }
        }
    }

    /// Posts an event of the running intention, which waits with it.
    #[inline(never)]
    pub(super) fn post_event(&mut self, trigger: Trigger, literal: Rc<Literal>) {
        if self.state.mind.is_watched || self.state.mind.library.handles_states {
            publish(trigger, &literal, self);
        }
        let intention = self.state.detach();
        let (is_atomic, event) =
            (intention.is_atomic(), Event { trigger, literal, intention: Some(intention) });
        if is_atomic {
            self.state.mind.events.push_front(event)
        } else {
            self.state.mind.events.push_back(event)
        }
    }

    /// Posts an event that starts an intention of its own. Its variables are numbered from zero.
    #[inline(always)]
    pub(super) fn raise(&mut self, trigger: Trigger, literal: Rc<Literal>) {
        if self.state.mind.is_watched || self.state.mind.library.handles_states {
            publish(trigger, &literal, self);
        }
        let events = &mut self.state.mind.events;
        if events.capacity() == 0 {
            events.reserve_exact(1);
        }
        events.push_back(Event { trigger, literal, intention: None });
    }

    /// As `raise`, but it is dropped if nothing could take notice.
    #[inline(always)]
    pub(super) fn signal(&mut self, trigger: Trigger, literal: Literal) {
        if self.handles(trigger, &literal.name) {
            self.raise(trigger, Rc::new(literal));
        }
    }

    #[inline(always)]
    pub(super) fn handles(&self, trigger: Trigger, name: &Value) -> bool {
        let mind = &self.state.mind;
        mind.is_watched | mind.settings.requeues | mind.library.may_have(trigger, name)
    }
}
