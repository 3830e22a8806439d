//! Jason's reasoning cycle: one message, one event, and one step of one intention.
//!
//! An intention that is alone skips the queues, since it would come straight back out of each.

use std::rc::Rc;

use bdi_syntax::asl::Trigger;

use super::intention::{Call, Flow, Request, Resumable, Stop};
use super::mind::{Event, Rest};
use super::plans::{Library, Plan};
use super::scopes::Scope;
use crate::data::error::{Error, Result};
use crate::data::limits::GOALS;
use crate::data::term::{Literal, identical, literal};
use crate::data::value::Value;
use crate::languages::bdi::Cx;
use crate::logic::bindings::Mark;
use crate::text;

/// What has become of an event.
#[derive(PartialEq, Eq)]
pub(super) enum Choice {
    /// Its plan is on top of the running intention.
    Chosen,
    NoneRelevant,
    NoneApplicable,
}

impl Cx {
    /// Spends the turn of the running agent.
    pub(crate) fn speak(&mut self) {
        self.hold(self.current);
        if self.speaker.mind.rest == Rest::Asleep {
            self.change_rest(Rest::Awake, text!("jag_awaking"));
        }
        let is_hooked = self.has_hooks();
        while self.slice > 0 && (self.speaker.mind.has_work() || self.falls_asleep()) {
            self.slice -= 1;
            if is_hooked {
                self.choose_by_hooks();
            }
            let has_acted =
                self.speaker.mind.mail.pop_front().is_some_and(|mail| self.receive(mail));
            if !has_acted && !self.speaker.mind.is_blocked {
                if self.is_guided() {
                    self.glimpse(None);
                }
                self.deliberate();
                if self.is_guided() {
                    self.glimpse(None);
                }
                if is_hooked {
                    self.choose_intention_by_hooks();
                }
                if self.end.is_none()
                    && let Some(intention) = self.speaker.mind.ready.pop_front()
                {
                    self.speaker.attach(intention);
                    self.act();
                }
            }
            if self.speaker.mind.is_watched {
                self.look_again();
            }
        }
        if !self.speaker.mind.has_work()
            && !self.falls_asleep()
            && self.speaker.mind.rest == Rest::Dozing
        {
            self.speaker.mind.rest = Rest::Asleep;
        }
        self.release();
    }

    #[inline(always)]
    pub(super) fn falls_asleep(&mut self) -> bool {
        self.speaker.mind.library.handles_rest
            && self.speaker.mind.rest == Rest::Awake
            && self.change_rest(Rest::Dozing, text!("jag_sleeping"))
    }

    fn change_rest(&mut self, rest: Rest, signal: Value) -> bool {
        self.speaker.mind.rest = rest;
        self.signal(Trigger::Added, literal(signal, []));
        let has_work = self.speaker.mind.has_work();
        if rest == Rest::Dozing && !has_work {
            self.speaker.mind.rest = Rest::Asleep;
        }
        has_work
    }

    /// Starts the next cycle at once, if all that it would do is go on with the running intention.
    #[inline(always)]
    pub(super) fn take_step(&mut self) -> bool {
        if std::mem::take(&mut self.speaker.is_resuming) {
            return true;
        }
        let is_free = self.slice > 0 && self.is_alone();
        self.slice -= u32::from(is_free);
        is_free
    }

    #[inline(always)]
    pub(super) fn is_alone(&self) -> bool {
        let mind = &self.speaker.mind;
        mind.mail.is_empty()
            && !mind.is_watched
            && (mind.events.is_empty() && mind.ready.is_empty()
                || self.speaker.intention.is_atomic())
    }

    /// Whether nothing looks on while plans are chosen: no hook, no condition, and no `^!` plan.
    #[inline(always)]
    pub(super) fn is_unobserved(&self) -> bool {
        let mind = &self.speaker.mind;
        !(mind.is_watched | mind.library.handles_states | mind.library.has_scopes)
            && (self.hooked.is_none() & !self.is_observed() & !self.is_guided())
    }

    /// Handles the event of a ground message, and runs its first step, if this cycle would do just that.
    #[inline(always)]
    pub(super) fn raise_from_mail(&mut self, trigger: Trigger, literal: Rc<Literal>) -> bool {
        let mind = &self.speaker.mind;
        if !(mind.events.is_empty()
            && mind.ready.is_empty()
            && !mind.is_blocked
            && self.is_unobserved())
        {
            self.raise(trigger, literal);
            return false;
        }
        self.speaker.intention.id = self.speaker.next_number();
        if self.start_plan(trigger, literal, Call::default()) {
            self.act();
        }
        true
    }

    /// As `handle_event`, for an agent that is unobserved and an intention with no scope.
    #[inline(always)]
    fn start_plan(&mut self, trigger: Trigger, literal: Rc<Literal>, call: Call) -> bool {
        let (library, posted) = (self.speaker.mind.library.clone(), self.store().mark());
        let plans = library.relevant(trigger, &literal);
        if self.speaker.intention.frames.len() >= GOALS {
            self.speaker.intention.call = call;
            return self.handle_event(trigger, literal);
        }
        std::mem::forget(self.speaker.selected.replace((trigger, literal.clone())));
        let mut missed =
            Ok(if plans.is_empty() { Choice::NoneRelevant } else { Choice::NoneApplicable });
        for plan in plans {
            match plan.apply_to(&literal, self) {
                Ok(Some(machine)) => {
                    if let Some((_, held)) = self.speaker.selected.take() {
                        drop(held);
                    }
                    if call.replaces {
                        self.pop_plans(call.floor + 1);
                        // A plan that follows itself keeps its frame.
                        if let Some(top) = self
                            .speaker
                            .intention
                            .frames
                            .last_mut()
                            .filter(|top| Rc::ptr_eq(&top.plan, plan))
                        {
                            let served = top.restart(literal, machine, call, posted);
                            self.speaker.recycle(served);
                            return true;
                        }
                        self.pop_plans(call.floor);
                    }
                    self.speaker.intention.push(literal, plan, machine, &call, posted);
                    return true;
                }
                Ok(None) => self.store().undo(posted),
                Err(error) => {
                    self.store().undo(posted);
                    missed = Err(error);
                    break;
                }
            }
        }
        (self.speaker.selected, self.speaker.intention.call) = (None, call);
        self.lack_plan(trigger, literal, missed)
    }

    #[inline(always)]
    fn pop_plans(&mut self, floor: u32) {
        while self.speaker.intention.frames.len() > floor as usize
            && let Some(literal) = self.speaker.intention.pop()
        {
            self.speaker.recycle(literal);
        }
    }

    /// Takes events until one is more than a change of beliefs that no plan is for.
    fn deliberate(&mut self) {
        loop {
            let mind = &mut self.speaker.mind;
            if mind.ready.front().is_some_and(|first| first.is_atomic()) {
                return;
            }
            let Some(Event { trigger, literal, intention }) = mind.events.pop_front() else {
                return;
            };
            let is_external = intention.is_none();
            match intention {
                Some(intention) => self.speaker.attach(intention),
                None => {
                    if !literal.is_ground() {
                        self.store().reserve(literal.variable_count());
                    }
                    self.speaker.intention.prepare_call();
                }
            }
            let for_subplans =
                (is_external && self.speaker.mind.is_watched).then(|| literal.clone());
            let has_plan = self.handle_event(trigger, literal);
            if has_plan {
                let intention = self.speaker.detach();
                self.speaker.mind.make_ready(intention);
            }
            if let Some(literal) = for_subplans {
                self.offer_to_scopes(trigger, &literal);
            }
            // A goal whose condition holds already takes no step.
            if self.speaker.mind.rare.as_ref().is_some_and(|rare| rare.has_scopes) {
                self.check_conditions();
            }
            if has_plan
                || !is_external
                || !matches!(trigger, Trigger::Added | Trigger::Removed)
                || self.speaker.mind.settings.requeues
            {
                return;
            }
        }
    }

    /// Whether the running intention can go on. If not, it has been put away.
    #[inline(never)]
    fn handle_event(&mut self, trigger: Trigger, literal: Rc<Literal>) -> bool {
        match self.choose(trigger, &literal) {
            Ok(Choice::Chosen) => true,
            missed => self.lack_plan(trigger, literal, missed),
        }
    }

    #[inline(always)]
    fn choose(&mut self, trigger: Trigger, literal: &Rc<Literal>) -> Result<Choice> {
        let mut choice = Choice::NoneRelevant;
        if self.speaker.intention.scope().is_some() {
            choice = self.choose_in_scopes(trigger, literal)?;
            if choice == Choice::Chosen {
                return Ok(choice);
            }
        }
        let library = self.speaker.mind.library.clone();
        match self.choose_among(&library, trigger, literal, None)? {
            Choice::NoneRelevant => Ok(choice),
            other => Ok(other),
        }
    }

    #[inline(always)]
    pub(super) fn choose_among(
        &mut self,
        library: &Library,
        trigger: Trigger,
        literal: &Rc<Literal>,
        scope: Option<&Rc<Scope>>,
    ) -> Result<Choice> {
        let (mut plans, ranked) = (
            library.relevant(trigger, literal),
            self.has_hooks().then(|| self.ranked_by_hooks(library, trigger, literal)),
        );
        let first = if self.is_guided() { self.first_plan(plans.len()) } else { 0 };
        let ranked =
            ranked.or_else(|| (first > 0).then(|| [&plans[first..], &plans[..first]].concat()));
        if let Some(ranked) = &ranked {
            plans = ranked;
        }
        let (posted, mut chosen) = (self.store().mark(), Ok(None));
        self.speaker.selected = Some((trigger, literal.clone()));
        for plan in plans {
            if let Some(scope) = scope {
                self.speaker.scope.1 = scope.shared.clone();
            }
            chosen =
                plan.apply_to(literal, self).map(|machine| machine.map(|machine| (plan, machine)));
            if !matches!(chosen, Ok(Some(_))) {
                self.store().undo(posted);
            }
            if !matches!(chosen, Ok(None)) {
                break;
            }
        }
        if self.is_observed() {
            let plan =
                chosen.as_ref().ok().and_then(|chosen| chosen.as_ref()).map(|(plan, _)| *plan);
            self.note_plans(trigger, literal, plans, plan);
        }
        match (self.speaker.selected.take(), chosen?) {
            (Some((_, literal)), Some((plan, machine))) => self
                .push(Some(trigger), literal, plan, machine, posted, scope)
                .map(|()| Choice::Chosen),
            _ => Ok(if plans.is_empty() { Choice::NoneRelevant } else { Choice::NoneApplicable }),
        }
    }

    #[inline(always)]
    fn push(
        &mut self,
        trigger: Option<Trigger>,
        literal: Rc<Literal>,
        plan: &Rc<Plan>,
        machine: Resumable,
        posted: Mark,
        outer: Option<&Rc<Scope>>,
    ) -> Result<()> {
        if self.speaker.intention.id == 0 {
            self.speaker.intention.id = self.speaker.next_number();
        }
        if self.speaker.mind.library.handles_states {
            self.announce_start(trigger, &literal);
        }
        let call = self.speaker.intention.call;
        if call.replaces {
            self.speaker.intention.truncate(call.floor as usize);
        } else if self.speaker.intention.frames.len() >= GOALS {
            return Err(too_deep());
        }
        let scope = if plan.has_scope { self.open_scope(plan, outer) } else { outer.cloned() };
        self.speaker.intention.push(literal, plan, machine, &call, posted);
        if let Some(top) = self.speaker.intention.frames.last_mut() {
            (top.trigger, top.scope) = (trigger, scope);
        }
        Ok(())
    }

    /// Runs the intention until its step is over and another has the next, and then puts it away.
    #[inline(never)]
    fn act(&mut self) {
        self.speaker.is_resuming = std::mem::take(&mut self.speaker.intention.is_woken);
        if let Some(extra) = &mut self.speaker.intention.extra
            && let Some(answer) = extra.answer.take()
        {
            self.answer = answer.map_err(|fault| fault.raise());
        }
        loop {
            let Some(top) = self.speaker.intention.frames.last_mut() else { return self.finish() };
            let Some(mut machine) = top.machine.take() else { return self.finish() };
            let mut flow = Ok(Flow(Stop::Onward, std::mem::take(&mut top.starts_step)));
            while let Ok(Flow(Stop::Onward, starts_step)) = flow {
                if starts_step && !self.take_step() {
                    self.speaker.position = machine.0.position();
                    self.put_back(machine, false);
                    let intention = self.speaker.detach();
                    return self.speaker.mind.make_ready(intention);
                }
                if self.is_observed() {
                    self.note_state(&machine);
                }
                flow = machine.0.run(self);
            }
            let goes_on = match flow {
                Ok(Flow(Stop::Ended, _)) => {
                    drop(machine);
                    self.end_plan()
                }
                Ok(Flow(stop, starts_step)) => {
                    self.put_back(machine, starts_step);
                    self.speaker.is_resuming = false;
                    if stop == Stop::Waiting {
                        self.grant()
                    } else {
                        self.pursue(stop == Stop::PostedLast)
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
    fn put_back(&mut self, machine: Resumable, starts_step: bool) {
        if let Some(top) = self.speaker.intention.frames.last_mut() {
            (top.position, top.starts_step) = (self.speaker.position, starts_step);
            std::mem::forget(top.machine.replace(machine));
        }
    }

    /// Takes the top plan off, with the goal that it has handled the failure of.
    #[inline(always)]
    fn end_plan(&mut self) -> bool {
        let Some(top) = self.speaker.intention.frames.last() else { return true };
        if top.plan.has_condition {
            return self.await_condition();
        }
        let (base, floor) = (top.base, top.floor);
        if self.speaker.mind.library.handles_states {
            self.announce_top();
        }
        self.pop_plans(floor);
        self.store().shrink(base, None);
        true
    }

    #[inline(always)]
    pub(super) fn finish(&mut self) {
        if self.speaker.intention.extra.is_some() {
            self.answer_asker(true);
        }
        self.speaker.intention.clear();
    }

    /// Posts the event that the running step has left, and tells whether the intention can go on.
    #[inline(always)]
    fn pursue(&mut self, is_last: bool) -> bool {
        let Some((trigger, mut literal)) = self.speaker.selected.take() else { return true };
        let intention = &mut *self.speaker.intention;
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
        if has_scope || !self.is_unobserved() || self.slice == 0 || !self.is_alone() {
            self.speaker.intention.call = call;
            return self.post_event(trigger, literal);
        }
        self.slice -= 1;
        let goes_on = self.start_plan(trigger, literal, call);
        self.speaker.is_resuming = std::mem::take(&mut self.speaker.intention.is_woken);
        goes_on
    }

    /// Does what the running step has asked for, and tells whether the intention can go on.
    #[inline(never)]
    fn grant(&mut self) -> bool {
        self.speaker.intention.prepare_call();
        match std::mem::take(&mut self.speaker.request) {
            Request::Inline(plan) => {
                let (nothing, scope) =
                    (Rc::new(literal(Value::None, [])), self.speaker.intention.scope().cloned());
                let posted = self.store().mark();
                let pushed = plan.apply_to(&nothing, self).and_then(|machine| {
                    machine.map_or(Ok(()), |machine| {
                        self.push(None, nothing, &plan, machine, posted, scope.as_ref())
                    })
                });
                return pushed.map_or_else(|error| self.step_failed(error), |()| true);
            }
            Request::Park(wait) => self.park(wait.0, wait.1),
            Request::Fork(branches, needs_all) => self.split(branches, needs_all),
            Request::None => return true,
        }
        false
    }

    /// Posts an event of the running intention, and tells whether that can go on at once.
    #[inline(never)]
    fn post_event(&mut self, trigger: Trigger, literal: Rc<Literal>) -> bool {
        if self.speaker.mind.is_watched || self.speaker.mind.library.handles_states {
            self.publish(trigger, &literal);
        }
        if self.take_step() {
            let goes_on = self.handle_event(trigger, literal);
            // The condition of a goal is looked at before its first step.
            if goes_on && self.speaker.mind.is_watched {
                let intention = self.speaker.detach();
                self.speaker.mind.make_ready(intention);
                return false;
            }
            self.speaker.is_resuming = std::mem::take(&mut self.speaker.intention.is_woken);
            return goes_on;
        }
        let intention = self.speaker.detach();
        let (is_atomic, event) =
            (intention.is_atomic(), Event { trigger, literal, intention: Some(intention) });
        if is_atomic {
            self.speaker.mind.events.push_front(event)
        } else {
            self.speaker.mind.events.push_back(event)
        }
        false
    }

    /// Posts an event that starts an intention of its own. Its variables are numbered from zero.
    #[inline(always)]
    pub(super) fn raise(&mut self, trigger: Trigger, literal: Rc<Literal>) {
        if self.speaker.mind.is_watched || self.speaker.mind.library.handles_states {
            self.publish(trigger, &literal);
        }
        let events = &mut self.speaker.mind.events;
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
        let mind = &self.speaker.mind;
        mind.is_watched | mind.settings.requeues | mind.library.may_have(trigger, name)
    }
}

#[cold]
fn too_deep() -> Error {
    super::failure::error(
        super::failure::TOO_DEEP,
        format_args!("goals are nested beyond the limit of {GOALS} levels"),
    )
}
