//! Goals as native calls.
//!
//! While an intention has its agent to itself, a goal whose plans are all compiled is a call: its
//! arguments stay where the caller put them, its plan is a local, and it has no term and no frame.
//! It pays for the same cycles as the long way through the queues.
//!
//! Frames are made when something needs them. The calls under way are a chain of [`Incoming`]s on
//! the native stack, and [`Cx::make_frames`] gives each a frame, outermost first. An action that
//! looks at goals does that first. So does a call that can't go on: it must wait, it has failed, or
//! the turn is over. It then puts its machine into its frame and returns `Progress::Unwinding`, each
//! caller does the same, and the cycle finds in [`Unwound`] what the innermost has left for it.

use std::any::Any;
use std::cell::Cell;
use std::rc::Rc;

use bdi_syntax::ir::Trigger;

use super::Cx;
use super::intention::Call;
use super::library::Relevant;
use super::mind::AgentSpeak;
use super::plans::Plan;
use super::selection::Choice;
use crate::data::error::Result;
use crate::data::term::{Literal, Notes, literal};
use crate::data::value::{SELF, Value, items_of};
use crate::kernel::machine::{Flow, Held, Machine, Position, Progress, Resumable, Run};
use crate::kernel::runtime::Callers;
use crate::logic::bindings::Mark;

/// How deep calls nest before they get frames, which bounds their share of the native stack.
pub(super) const DEPTH: usize = 256;

/// A compiled plan.
pub trait Select: Machine<AgentSpeak> {
    /// Its first state, if it applies to an event that has its name and arity.
    fn select(event: &Incoming, cx: &mut Cx) -> Result<Option<Self>>;

    /// Tries the plan, and runs it as far as a call can.
    fn start(event: &Incoming, cx: &mut Cx) -> Result<Tried> {
        let Some(plan) = Self::select(event, cx)? else { return Ok(Tried::NotApplicable) };
        let mut held: Held<Self> = ([], Some(plan));
        if event.begins(cx)
            && let Some(over) = event.ends(held.run(cx), cx)
        {
            return Ok(over);
        }
        Ok(keep(Resumable(Box::new(held)), cx))
    }
}

/// Chooses a plan, with its first state.
#[inline(always)]
pub fn accept<M>(plan: M) -> Result<Option<M>> {
    Ok(Some(plan))
}

pub type Start = fn(&Incoming, &mut Cx) -> Result<Tried>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tried {
    NotApplicable,
    /// It has run to its end.
    Achieved,
    /// Its last step posts the same goal again, with the arguments in `LastGoal`.
    Repeated,
    /// It needs a frame, and is in `AgentSpeak::kept`.
    Kept,
}

#[inline(never)]
fn keep(machine: Resumable<AgentSpeak>, cx: &mut Cx) -> Tried {
    cx.state.kept = Some(machine);
    Tried::Kept
}

/// What the innermost call has left for the cycle to do.
pub(super) enum Unwound {
    /// The top frame has stopped in this way.
    Stopped(Result<Flow>),
    /// An event has got no plan. The intention's `call` is set for it.
    Missed(Trigger, Rc<Literal>, Result<Choice>),
}

/// The goal that the last step of a plan has posted, which needs no term if it follows itself.
#[derive(Default)]
pub(super) struct LastGoal {
    pub name: Value,
    pub args: Vec<Value>,
}

impl LastGoal {
    #[inline(never)]
    pub fn set_arity(&mut self, arity: usize) {
        self.args.resize(arity, Value::None);
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Choosing,
    /// Choosing, where starting a plan takes more than a change of stage.
    ChoosingSpecially,
    /// Its callers have frames, and it is `AgentSpeak::selected`. Its plan will start on a frame.
    Selected,
    Running,
    /// Running, with the frame at `Incoming::depth`.
    Framed,
}

/// The plan that a goal takes the place of, once its own is chosen.
struct Replaced<'a> {
    /// `None` for the top frame. A call has its arguments in `LastGoal`, and these annotations.
    call: Option<(&'a Rc<Plan>, &'a Value)>,
    base: Mark,
}

impl Replaced<'_> {
    #[inline(never)]
    fn end(&self, cx: &mut Cx) {
        match self.call {
            Some((old, _)) => cx.state.intention.atomic -= u32::from(old.is_atomic),
            None => cx.pop_plans(cx.state.intention.frames.len() as u32 - 1),
        }
    }
}

/// The name, the arguments and the annotations of a literal.
pub(super) type Parts<'a> = (&'a Value, &'a [Value], &'a Value);

/// An event whose plans are being tried, or whose plan is running as a call.
pub struct Incoming<'a> {
    trigger: Trigger,
    stage: Cell<Stage>,
    depth: Cell<u32>,
    name: &'a Value,
    args: &'a [Value],
    notes: &'a Value,
    plan: Cell<Option<&'a Rc<Plan>>>,
    replaced: Option<&'a Replaced<'a>>,
    posted: Mark,
    /// Where its caller is.
    from: Position,
    callers: Callers<'a>,
}

impl<'a> Incoming<'a> {
    /// An event that the running step has posted, or that starts the running intention.
    #[inline(always)]
    fn new<'c: 'a>(
        trigger: Trigger,
        (name, args, notes): Parts<'a>,
        is_special: bool,
        cx: &Cx<'c>,
    ) -> Self {
        Self {
            trigger,
            stage: if is_special { Stage::ChoosingSpecially } else { Stage::Choosing }.into(),
            depth: 0.into(),
            name,
            args,
            notes,
            plan: None.into(),
            replaced: None,
            posted: cx.state.intention.store.mark(),
            from: cx.state.position,
            callers: cx.core.callers,
        }
    }

    /// For the cycle, which starts the plan itself.
    #[inline(always)]
    pub(super) fn selected(trigger: Trigger, event: &'a Literal) -> Self {
        Self {
            trigger,
            name: &event.name,
            args: &event.args,
            notes: &event.notes.0,
            stage: Stage::Selected.into(),
            plan: None.into(),
            depth: 0.into(),
            replaced: None,
            posted: Mark::default(),
            from: Position::default(),
            callers: None,
        }
    }

    #[inline(always)]
    pub fn args(&self) -> &[Value] {
        self.args
    }

    pub fn annotations(&self) -> Value {
        Notes(self.notes.clone()).listed()
    }

    /// The whole event, for a trigger that is a variable.
    pub fn term(&self) -> Value {
        let bare = literal(self.name.clone(), self.args.iter().cloned());
        super::terms::build::event(&Literal { notes: Notes(self.notes.clone()), ..bare })
    }

    /// The variables from here on are freed when its plan ends.
    #[inline(always)]
    fn base(&self) -> Mark {
        self.replaced.map_or(self.posted, |replaced| replaced.base)
    }

    /// Tries each plan, and gives the one that has run to its end or to its last goal.
    #[inline(always)]
    fn try_plans<'r: 'a>(
        &self,
        relevant: &'r Relevant,
        cx: &mut Cx,
    ) -> Option<(&'r Rc<Plan>, Tried)> {
        let give_frames = |state: &mut dyn Any| {
            state.downcast_mut().into_iter().for_each(|state| self.give_frames(state))
        };
        let mut inner = Cx { core: cx.core.reborrow(), state: cx.state };
        inner.core.callers = Some(&give_frames);
        let mut tried = Ok(Tried::NotApplicable);
        for plan in &relevant.plans {
            self.plan.set(Some(plan));
            tried = (plan.start)(self, &mut inner);
            match tried {
                Ok(Tried::NotApplicable) => inner.store().undo(self.posted),
                Ok(Tried::Achieved) => {
                    let intention = &mut *cx.state.intention;
                    intention.atomic -= u32::from(plan.is_atomic);
                    intention.store.shrink(self.base(), None);
                    return Some((plan, Tried::Achieved));
                }
                Ok(Tried::Repeated) => return Some((plan, Tried::Repeated)),
                _ => break,
            }
        }
        self.unwind(tried, cx);
        None
    }

    /// Whether the plan that has been chosen runs now.
    #[inline(always)]
    fn begins(&self, cx: &mut Cx) -> bool {
        if self.stage.get() != Stage::Choosing {
            return self.begins_specially(cx);
        }
        self.stage.set(Stage::Running);
        true
    }

    #[inline(never)]
    fn begins_specially(&self, cx: &mut Cx) -> bool {
        if self.stage.get() == Stage::Selected {
            return false;
        }
        let core = &mut *cx.core;
        let intention = &mut *cx.state.intention;
        if intention.id == 0 {
            intention.id = core.next_number();
        }
        intention.atomic += u32::from(self.plan.get().is_some_and(|plan| plan.is_atomic));
        if let Some(replaced) = self.replaced {
            replaced.end(cx);
        }
        self.stage.set(Stage::Running);
        true
    }

    /// `None` if the plan needs a frame.
    #[inline(always)]
    fn ends(&self, flow: Result<Flow>, cx: &mut Cx) -> Option<Tried> {
        match flow {
            Ok(Flow(Progress::Ended, _)) if self.stage.get() == Stage::Running => {
                Some(Tried::Achieved)
            }
            _ => self.stops(flow, cx),
        }
    }

    #[inline(never)]
    fn stops(&self, flow: Result<Flow>, cx: &mut Cx) -> Option<Tried> {
        if let Ok(Flow(Progress::PostedLast, _)) = flow
            && self.stage.get() == Stage::Running
            && self.trigger == Trigger::Achieve
            && cx.state.selected.is_none()
            && cx.state.last_goal.args.len() == self.args.len()
            && matches!((&cx.state.last_goal.name, self.name), (Value::Atom(last), Value::Atom(own)) if last.hash() == own.hash())
            && cx.has_nothing_to_see_to()
            && cx.take_cycle()
        {
            return Some(Tried::Repeated);
        }
        self.pause(flow, cx);
        None
    }

    #[inline(never)]
    fn pause(&self, flow: Result<Flow>, cx: &mut Cx) {
        self.give_frames(cx.state);
        let frame = &mut cx.state.intention.frames[self.depth.get() as usize];
        frame.starts_step = matches!(flow, Ok(Flow(_, true)));
        if !matches!(flow, Ok(Flow(Progress::Unwinding, _))) {
            frame.position = cx.state.position;
            cx.state.unwound = Some(Unwound::Stopped(flow));
        }
    }

    /// Gives a frame to this call and to all around it, or makes it the selected event.
    #[inline(never)]
    fn give_frames(&self, state: &mut AgentSpeak) {
        let is_choosing = match self.stage.get() {
            Stage::Selected | Stage::Framed => return,
            stage => stage != Stage::Running,
        };
        self.callers.into_iter().for_each(|callers| callers(state));
        let (replaced, intention) = (self.replaced.filter(|_| is_choosing), &mut state.intention);
        let depth = intention.frames.len()
            - usize::from(replaced.is_some_and(|replaced| replaced.call.is_none()));
        if let Some(caller) = depth.checked_sub(1) {
            intention.frames[caller].position = self.from;
        }
        let call = Call { base: self.base(), floor: depth as u32, replaces: replaced.is_some() };
        if let Some((plan, notes)) = replaced.and_then(|replaced| replaced.call) {
            let mut args = std::mem::take(&mut state.last_goal.args);
            let old = state.literal(self.name.clone(), &mut args, notes.clone());
            state.intention.add_frame(old, plan, None, &call, self.posted).position =
                state.position;
        }
        let goal = state.copied_literal(self.name, self.args, self.notes);
        match self.plan.get().filter(|_| !is_choosing) {
            Some(plan) => {
                state.intention.add_frame(goal, plan, None, &call, self.posted);
                self.stage.set(Stage::Framed);
                self.depth.set(depth as u32);
            }
            None => {
                (state.selected, state.intention.call) = (Some((self.trigger, goal)), call);
                self.stage.set(Stage::Selected);
            }
        }
    }

    /// Hands the event over to the cycle, with the plan that was kept or with the reason for having none.
    #[inline(never)]
    fn unwind(&self, tried: Result<Tried>, cx: &mut Cx) {
        self.give_frames(cx.state);
        let machine = cx.state.kept.take();
        if self.stage.get() == Stage::Framed {
            cx.state.intention.frames[self.depth.get() as usize].machine = machine;
            return;
        }
        let Some((trigger, goal)) = cx.state.selected.take() else { return };
        cx.state.unwound = Some(match machine.zip(self.plan.get()) {
            Some((machine, plan)) => {
                let pushed = cx.push(Some(trigger), goal, plan, machine, self.posted, None);
                Unwound::Stopped(pushed.map(|()| Flow(Progress::Done, false)))
            }
            None => {
                cx.store().undo(self.posted);
                let missed = match self.plan.get() {
                    Some(_) => Choice::NoneApplicable,
                    None => Choice::NoneRelevant,
                };
                Unwound::Missed(trigger, goal, tried.map(|_| missed))
            }
        });
    }
}

impl Cx<'_> {
    /// Makes the calls that are under way visible on the running intention.
    pub(super) fn make_frames(&mut self) {
        self.core.callers.into_iter().for_each(|callers| callers(self.state));
    }

    /// The plans for an event, if they can run as a call and no `^!` plan would hear of it.
    #[inline(always)]
    pub(super) fn direct_plans(
        &self,
        trigger: Trigger,
        name: &Value,
        arity: usize,
    ) -> Option<Rc<Relevant>> {
        let library = &self.state.mind.library;
        let relevant = library.plans_for(trigger, name, arity)?;
        (relevant.is_direct() && !(library.handles_states && self.hears_states(name, arity)))
            .then(|| relevant.clone())
    }

    #[inline(never)]
    fn hears_states(&self, name: &Value, arity: usize) -> bool {
        let heard = self.state.mind.library.plans_for(Trigger::AchieveState, name, arity);
        heard.is_some_and(|relevant| !relevant.plans.is_empty())
    }

    /// Handles an event in a cycle that has been paid for, and tells whether its plan has run to its
    /// end. If not, `AgentSpeak::unwound` is set. `is_first` if the running intention is empty.
    #[inline(always)]
    pub(super) fn call(
        &mut self,
        trigger: Trigger,
        parts: Parts,
        relevant: &Relevant,
        is_first: bool,
    ) -> bool {
        self.state.is_resuming = false;
        let event = Incoming::new(trigger, parts, is_first | relevant.has_atomic(), self);
        match event.try_plans(relevant, self) {
            Some((_, Tried::Achieved)) => true,
            Some((plan, _)) => {
                let replaced = Replaced { call: Some((plan, event.notes)), base: event.posted };
                let mut args = items_of(event.args.iter().cloned());
                self.repeat(event.name, &mut args, relevant, replaced, event.from)
            }
            None => false,
        }
    }

    #[inline(always)]
    pub(super) fn call_from_step(
        &mut self,
        trigger: Trigger,
        parts: Parts,
        relevant: &Relevant,
    ) -> Progress {
        self.state.call_room -= 1;
        let is_achieved = self.call(trigger, parts, relevant, false);
        self.state.call_room += 1;
        if is_achieved { Progress::Done } else { Progress::Unwinding }
    }

    /// As `call`, for a goal that takes the place of the top frame and frees the variables from `base` on.
    pub(super) fn call_in_place(&mut self, goal: &mut Literal, relevant: &Relevant, base: Mark) {
        let below = self.state.intention.frames.iter().rev().nth(1);
        let from = below.map(|frame| frame.position).unwrap_or_default();
        self.repeat(&goal.name, &mut goal.args, relevant, Replaced { call: None, base }, from);
    }

    /// Runs a goal for as long as it follows itself. `args` are those of the call that it replaces, or else its own.
    #[inline(never)]
    fn repeat<'a>(
        &mut self,
        name: &Value,
        args: &mut [Value],
        relevant: &'a Relevant,
        mut replaced: Replaced<'a>,
        from: Position,
    ) -> bool {
        loop {
            if replaced.call.is_some() {
                args.iter_mut()
                    .zip(&mut self.state.last_goal.args)
                    .for_each(|(a, b)| std::mem::swap(a, b));
                replaced.base = self.store().shrink_for(replaced.base, args, &mut Value::None);
            }
            self.state.is_resuming = false;
            let (is_special, notes) =
                (replaced.call.is_none() | relevant.has_atomic(), const { &SELF });
            let event = Incoming::new(Trigger::Achieve, (name, args, notes), is_special, self);
            let event = Incoming { replaced: Some(&replaced), from, ..event };
            match event.try_plans(relevant, self) {
                Some((plan, Tried::Repeated)) => replaced.call = Some((plan, notes)),
                over => return over.is_some(),
            }
        }
    }
}
