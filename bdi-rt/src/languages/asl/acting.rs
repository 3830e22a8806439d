//! Runs the plans on an intention's frames, and acts on the way in which each stops.

use std::rc::Rc;

use bdi_syntax::ir::Trigger;

use super::Cx;
use super::calls::{DEPTH, LastGoal, Unwound};
use super::forks::split;
use super::goal_states::announce_top;
use super::intention::{Call, Request};
use super::kqml::answer_asker;
use super::scopes::await_condition;
use super::tracing::record_state;
use crate::data::limits::GOALS;
use crate::data::term::{identical, literal};
use crate::data::value::{SELF, Value};
use crate::kernel::machine::{Flow, Progress};

impl Cx<'_> {
    /// Gives a step to an intention from the queue.
    #[inline(always)]
    pub(super) fn resume_intention(&mut self) {
        self.state.is_resuming = std::mem::take(&mut self.state.intention.is_woken);
        if let Some(extra) = &mut self.state.intention.extra
            && let Some(answer) = extra.answer.take()
        {
            self.state.answer = answer.map_err(|fault| fault.raise());
        }
        self.act();
    }

    /// Runs the intention until its step is over and another has the next, and then puts it away.
    #[inline(never)]
    pub(super) fn act(&mut self) {
        loop {
            let depth = self.state.intention.frames.len().wrapping_sub(1);
            let Some(top) = self.state.intention.frames.last_mut() else { return self.finish() };
            let Some(mut machine) = top.machine.take() else { return self.finish() };
            let has_scope = top.scope.is_some();
            if std::mem::take(&mut top.starts_step) && !self.take_step() {
                let top = &mut self.state.intention.frames[depth];
                (top.position, top.machine) = (machine.0.position(), Some(machine));
                let intention = self.state.detach();
                return self.state.mind.make_ready(intention);
            }
            if self.is_recorded() {
                record_state(&machine, self);
            }
            self.state.call_room =
                if has_scope || self.is_probed() { 0 } else { DEPTH.min(GOALS - 1 - depth) };
            let flow = machine.0.run(self);
            if let Some(frame) = self.state.intention.frames.get_mut(depth) {
                std::mem::forget(frame.machine.replace(machine));
                frame.starts_step = matches!(flow, Ok(Flow(_, true)));
                if !matches!(flow, Ok(Flow(Progress::Unwinding, _))) {
                    frame.position = self.state.position;
                }
            }
            let goes_on = match flow {
                Ok(Flow(Progress::Done, _)) => true,
                Ok(Flow(Progress::Ended, _)) => self.end_plan(),
                Ok(flow) => self.settle(flow),
                Err(error) => self.step_failed(error),
            };
            if !goes_on {
                return;
            }
        }
    }

    /// Acts on the way in which the top plan has stopped, and tells whether the intention can go on.
    #[inline(never)]
    pub(super) fn settle(&mut self, mut flow: Flow) -> bool {
        loop {
            match flow.0 {
                Progress::Done => return true,
                Progress::Ended => return self.end_plan(),
                Progress::Waiting => return self.grant(),
                Progress::Posted | Progress::PostedLast => {
                    if let Some(goes_on) = self.pursue(flow.0 == Progress::PostedLast) {
                        return goes_on;
                    }
                }
                Progress::Unwinding => {}
            }
            flow = match self.state.unwound.take() {
                Some(Unwound::Stopped(Ok(flow))) => flow,
                Some(Unwound::Stopped(Err(error))) => return self.step_failed(error),
                Some(Unwound::Missed(trigger, goal, missed)) => {
                    let goes_on = self.lack_plan(trigger, goal, missed);
                    self.state.is_resuming = std::mem::take(&mut self.state.intention.is_woken);
                    return goes_on;
                }
                None => return true,
            };
        }
    }

    /// Takes the top plan off, with the goal that it has handled the failure of.
    #[inline(always)]
    fn end_plan(&mut self) -> bool {
        let Some(top) = self.state.intention.frames.last_mut() else { return true };
        if top.plan.has_condition {
            top.machine = None;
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
    /// `None` if that has made a call, which may have left something in `unwound`.
    #[inline(always)]
    fn pursue(&mut self, is_last: bool) -> Option<bool> {
        self.state.is_resuming = false;
        let (trigger, mut literal) = self.state.selected.take().unwrap_or_else(|| {
            let LastGoal { name, mut args } = std::mem::take(&mut self.state.last_goal);
            let goal = self.state.literal(name, &mut args, SELF);
            self.state.last_goal.args = args;
            (Trigger::Achieve, goal)
        });
        let intention = &mut *self.state.intention;
        let Some(top) = intention.frames.last() else { return Some(true) };
        let (has_scope, depth) = (top.scope.is_some(), intention.frames.len());
        let mut call = Call { base: intention.store.mark(), floor: depth as u32, replaces: false };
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
        let is_heard = self.state.mind.library.handles_states
            || self.state.mind.is_watched && self.has_event_listeners();
        if has_scope
            || is_heard
            || self.is_probed()
            || self.state.mind.library.has_scopes
            || !self.has_nothing_to_see_to()
            || !self.take_cycle()
        {
            self.post_event(trigger, literal);
            return Some(false);
        }
        if call.replaces
            && call.floor as usize + 1 == depth
            && trigger == Trigger::Achieve
            && identical(&literal.notes.0, &SELF)
            && let Some(relevant) = self.direct_plans(trigger, &literal.name, literal.args.len())
            && let Some(goal) = Rc::get_mut(&mut literal)
        {
            self.state.call_room = DEPTH.min(GOALS - depth);
            self.call_in_place(goal, &relevant, call.base);
            self.state.recycle(literal);
            return None;
        }
        let goes_on = self.handle_event(trigger, literal);
        self.state.is_resuming = std::mem::take(&mut self.state.intention.is_woken);
        Some(goes_on)
    }

    /// Does what the running step has asked for, and tells whether the intention can go on.
    #[inline(never)]
    fn grant(&mut self) -> bool {
        self.state.is_resuming = false;
        self.state.intention.prepare_call();
        match std::mem::take(&mut self.state.request) {
            Request::Inline(plan) => {
                let (nothing, scope) =
                    (Rc::new(literal(Value::None, [])), self.state.intention.scope().cloned());
                let posted = self.store().mark();
                let pushed = plan.apply_to(Trigger::Added, &nothing, self).and_then(|machine| {
                    machine.map_or(Ok(()), |machine| {
                        self.push(None, nothing, &plan, machine, posted, scope.as_ref())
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
}
