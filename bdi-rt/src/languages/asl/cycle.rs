//! Jason's reasoning cycle: one message, one event, and one step of one intention.
//!
//! An intention that is alone skips the queues, since it would come straight back out of each. It
//! still pays for each cycle, so that its turn ends where it would have.

use std::rc::Rc;

use bdi_syntax::ir::Trigger;

use super::Cx;
use super::forks::split;
use super::goal_states::{announce_top, publish};
use super::hooks::{choose_by_hooks, choose_intention_by_hooks, has_hooks};
use super::intention::{Call, Request};
use super::kqml::answer_asker;
use super::mind::{AgentSpeak, Event, Rest};
use super::scopes::{await_condition, check_conditions, offer_to_scopes};
use super::selection::PLAIN;
use super::tracing::record_state;
use crate::data::term::{Literal, identical, literal};
use crate::data::value::Value;
use crate::kernel::machine::{Flow, Progress, Resumable};
use crate::text;

impl Cx<'_> {
    /// Spends the slice of the running agent.
    #[inline(always)]
    pub(super) fn run_cycles(&mut self) {
        self.hold(self.current);
        if self.state.mind.rest == Rest::Asleep {
            self.change_rest(Rest::Awake, text!("jag_awaking"));
        }
        let is_hooked = has_hooks(self);
        while self.slice > 0 && (self.state.mind.has_work() || self.falls_asleep()) {
            self.slice -= 1;
            if is_hooked {
                choose_by_hooks(self);
            }
            let has_acted = match self.state.mind.mail.pop_front() {
                Some(mail) => self.receive(mail),
                None => false,
            };
            if !has_acted && !self.state.mind.is_blocked {
                if self.is_explored() {
                    self.show_to_explorer(None);
                }
                self.deliberate();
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
                    self.act();
                }
            }
            if self.state.mind.is_watched {
                self.look_again();
            }
        }
        if !self.state.mind.has_work()
            && !self.falls_asleep()
            && self.state.mind.rest == Rest::Dozing
        {
            self.state.mind.rest = Rest::Asleep;
        }
        self.release();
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
        if std::mem::take(&mut self.state.is_resuming) {
            return true;
        }
        let is_free = self.slice > 0 && self.is_alone();
        self.slice -= u32::from(is_free);
        is_free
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
        mind.mail.is_empty() && mind.events.is_empty() && mind.ready.is_empty()
    }

    /// Whether nothing has a say in the choice of plans, or hears of it: no probe, no condition, and no `^!` plan.
    #[inline(always)]
    pub(super) fn is_plain(&self) -> bool {
        let mind = &self.state.mind;
        !(mind.is_watched
            | mind.library.handles_states
            | mind.library.has_scopes
            | self.is_probed())
    }

    /// Handles the event of a ground message, and runs its first step, if this cycle would do just that.
    #[inline(always)]
    pub(super) fn raise_from_mail(&mut self, trigger: Trigger, literal: Rc<Literal>) -> bool {
        let mind = &self.state.mind;
        if !(mind.events.is_empty() && mind.ready.is_empty() && !mind.is_blocked && self.is_plain())
        {
            self.raise(trigger, literal);
            return false;
        }
        self.state.intention.call = Call::default();
        if self.handle_event_as::<PLAIN>(trigger, literal) {
            self.act();
        }
        true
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

    /// Runs the intention until its step is over and another has the next, and then puts it away.
    #[inline(never)]
    fn act(&mut self) {
        self.state.is_resuming = std::mem::take(&mut self.state.intention.is_woken);
        if let Some(extra) = &mut self.state.intention.extra
            && let Some(answer) = extra.answer.take()
        {
            self.state.answer = answer.map_err(|fault| fault.raise());
        }
        loop {
            let Some(top) = self.state.intention.frames.last_mut() else { return self.finish() };
            let Some(mut machine) = top.machine.take() else { return self.finish() };
            let mut flow = Ok(Flow(Progress::Done, std::mem::take(&mut top.starts_step)));
            while let Ok(Flow(Progress::Done, starts_step)) = flow {
                if starts_step && !self.take_step() {
                    self.state.position = machine.0.position();
                    self.put_back(machine, false);
                    let intention = self.state.detach();
                    return self.state.mind.make_ready(intention);
                }
                if self.is_recorded() {
                    record_state(&machine, self);
                }
                flow = machine.0.run(self);
            }
            let goes_on = match flow {
                Ok(Flow(Progress::Ended, _)) => {
                    drop(machine);
                    self.end_plan()
                }
                Ok(Flow(progress, starts_step)) => {
                    self.put_back(machine, starts_step);
                    self.state.is_resuming = false;
                    if progress == Progress::Waiting {
                        self.grant()
                    } else {
                        self.pursue(progress == Progress::PostedLast)
                    }
                }
                Err(error) => {
                    self.put_back(machine, false);
                    self.step_failed(error)
                }
            };
            if !goes_on {
                return;
            }
        }
    }

    #[inline(always)]
    fn put_back(&mut self, machine: Resumable<AgentSpeak>, starts_step: bool) {
        if let Some(top) = self.state.intention.frames.last_mut() {
            (top.position, top.starts_step) = (self.state.position, starts_step);
            std::mem::forget(top.machine.replace(machine));
        }
    }

    /// Takes the top plan off, with the goal that it has handled the failure of.
    #[inline(always)]
    fn end_plan(&mut self) -> bool {
        let Some(top) = self.state.intention.frames.last() else { return true };
        if top.plan.has_condition {
            return await_condition(self);
        }
        let (base, floor) = (top.base, top.floor);
        if self.state.mind.library.handles_states {
            announce_top(self);
        }
        self.pop_plans(floor);
        self.store().shrink(base, None);
        true
    }

    #[inline(always)]
    pub(super) fn finish(&mut self) {
        if self.state.intention.extra.is_some() {
            answer_asker(true, self);
        }
        self.state.intention.clear();
    }

    /// Posts the event that the running step has left, and tells whether the intention can go on.
    #[inline(always)]
    fn pursue(&mut self, is_last: bool) -> bool {
        let Some((trigger, mut literal)) = self.state.selected.take() else { return true };
        let intention = &mut *self.state.intention;
        let Some(top) = intention.frames.last() else { return true };
        let (has_scope, mut call) = (
            top.scope.is_some(),
            Call {
                base: intention.store.mark(),
                floor: intention.frames.len() as u32,
                replaces: false,
            },
        );
        if is_last
            && top.is_goal()
            && !has_scope
            && top.literal.args.len() == literal.args.len()
            && identical(&top.literal.name, &literal.name)
        {
            call = Call {
                base: intention.store.shrink(top.base, Rc::get_mut(&mut literal)),
                floor: top.floor,
                replaces: true,
            };
        }
        self.state.intention.call = call;
        if has_scope || !self.is_plain() || self.slice == 0 || !self.has_nothing_queued() {
            self.post_event(trigger, literal);
            return false;
        }
        self.slice -= 1;
        let goes_on = self.handle_event_as::<PLAIN>(trigger, literal);
        self.state.is_resuming = std::mem::take(&mut self.state.intention.is_woken);
        goes_on
    }

    /// Does what the running step has asked for, and tells whether the intention can go on.
    #[inline(never)]
    fn grant(&mut self) -> bool {
        self.state.intention.prepare_call();
        match std::mem::take(&mut self.state.request) {
            Request::Inline(plan) => {
                let (nothing, scope) =
                    (Rc::new(literal(Value::None, [])), self.state.intention.scope().cloned());
                let posted = self.store().mark();
                let pushed = plan.apply_to(&nothing, self).and_then(|machine| {
                    machine.map_or(Ok(()), |machine| {
                        self.push::<{ !PLAIN }>(
                            None,
                            nothing,
                            &plan,
                            machine,
                            posted,
                            scope.as_ref(),
                        )
                    })
                });
                return pushed.map_or_else(|error| self.step_failed(error), |()| true);
            }
            Request::Park(wait) => self.park(wait.0, wait.1),
            Request::Fork(branches, needs_all) => split(branches, needs_all, self),
            Request::None => return true,
        }
        false
    }

    /// Posts an event of the running intention, which waits with it.
    #[inline(never)]
    fn post_event(&mut self, trigger: Trigger, literal: Rc<Literal>) {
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
