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
use crate::data::term::{Literal, Notes, identical, literal};
use crate::data::value::{SELF, Value};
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
    /// Its callers have frames, and it is `AgentSpeak::selected`. Its plan will start on a frame.
    Selected,
    Running,
    /// Running, with the frame at this depth.
    Framed(u32),
}

/// The plan that a goal takes the place of, once its own is chosen.
#[derive(Clone, Copy)]
enum Replaced<'a> {
    Nothing,
    TopFrame,
    /// A call, with its annotations. Its arguments are in `LastGoal`.
    Call(&'a Rc<Plan>, &'a Value),
}

/// An event whose plans are being tried, or whose plan is running as a call.
pub struct Incoming<'a> {
    trigger: Trigger,
    name: &'a Value,
    args: &'a [Value],
    notes: &'a Value,
    stage: Cell<Stage>,
    plan: Cell<Option<&'a Rc<Plan>>>,
    replaced: Cell<Replaced<'a>>,
    /// Whether starting a plan takes more than a change of stage.
    is_special: Cell<bool>,
    base: Mark,
    posted: Mark,
    /// Where its caller is.
    from: Position,
    callers: Callers<'a>,
}

impl<'a> Incoming<'a> {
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
            replaced: Replaced::Nothing.into(),
            is_special: true.into(),
            base: Mark::default(),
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

    /// Whether the plan that has been chosen runs now.
    #[inline(always)]
    fn begins(&self, cx: &mut Cx) -> bool {
        if self.is_special.get() {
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
        if cx.state.intention.id == 0 {
            cx.state.intention.id = cx.next_number();
        }
        match self.replaced.get() {
            Replaced::Nothing => {}
            Replaced::TopFrame => cx.pop_plans(cx.state.intention.frames.len() as u32 - 1),
            Replaced::Call(old, _) => cx.state.intention.atomic -= u32::from(old.is_atomic),
        }
        cx.state.intention.atomic += u32::from(self.plan.get().is_some_and(|plan| plan.is_atomic));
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
            && identical(&cx.state.last_goal.name, self.name)
            && cx.has_nothing_to_see_to()
            && cx.take_cycle()
        {
            return Some(Tried::Repeated);
        }
        self.give_frames(cx.state);
        let Stage::Framed(depth) = self.stage.get() else { return None };
        let frame = &mut cx.state.intention.frames[depth as usize];
        frame.starts_step = matches!(flow, Ok(Flow(_, true)));
        if !matches!(flow, Ok(Flow(Progress::Unwinding, _))) {
            frame.position = cx.state.position;
            cx.state.unwound = Some(Unwound::Stopped(flow));
        }
        None
    }

    /// Gives a frame to this call and to all around it, or makes it the selected event.
    #[inline(never)]
    fn give_frames(&self, state: &mut AgentSpeak) {
        let is_choosing = match self.stage.get() {
            Stage::Selected | Stage::Framed(_) => return,
            stage => stage == Stage::Choosing,
        };
        self.callers.into_iter().for_each(|callers| callers(state));
        let replaced = if is_choosing { self.replaced.get() } else { Replaced::Nothing };
        let intention = &mut state.intention;
        let depth = intention.frames.len() - usize::from(matches!(replaced, Replaced::TopFrame));
        if let Some(caller) = depth.checked_sub(1) {
            intention.frames[caller].position = self.from;
        }
        let replaces = !matches!(replaced, Replaced::Nothing);
        let call = Call { base: self.base, floor: depth as u32, replaces };
        if let Replaced::Call(plan, notes) = replaced {
            let mut args = std::mem::take(&mut state.last_goal.args);
            let old = state.literal(self.name.clone(), &mut args, notes.clone());
            state.intention.add_frame(old, plan, None, &call, self.posted).position =
                state.position;
        }
        let goal = state.copied_literal(self.name, self.args, self.notes);
        match self.plan.get().filter(|_| !is_choosing) {
            Some(plan) => {
                state.intention.add_frame(goal, plan, None, &call, self.posted);
                self.stage.set(Stage::Framed(depth as u32));
            }
            None => {
                (state.selected, state.intention.call) = (Some((self.trigger, goal)), call);
                self.stage.set(Stage::Selected);
                self.is_special.set(true);
            }
        }
    }

    /// Hands the event over to the cycle, with the plan that was kept or with the reason for having none.
    #[inline(never)]
    fn unwind(&self, tried: Result<Tried>, cx: &mut Cx) {
        self.give_frames(cx.state);
        let machine = cx.state.kept.take();
        if let Stage::Framed(depth) = self.stage.get() {
            cx.state.intention.frames[depth as usize].machine = machine;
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

/// How an event comes to be handled by a call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Caller {
    /// A step of the running plan waits for it.
    Step,
    /// It starts the running intention, which is empty.
    Nobody,
    /// It takes the place of the top frame, and frees the variables from this mark on.
    TopFrame(Mark),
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

    #[inline(never)]
    pub(super) fn call_out_of_line(
        &mut self,
        event: (Trigger, &Value, &mut [Value], &Value),
        relevant: &Relevant,
        caller: Caller,
    ) -> bool {
        self.call(event, relevant, caller)
    }

    /// Handles an event in a cycle that has been paid for, and tells whether its plan has run to its
    /// end. If not, `AgentSpeak::unwound` is set.
    #[inline(always)]
    pub(super) fn call(
        &mut self,
        (trigger, name, args, mut notes): (Trigger, &Value, &mut [Value], &Value),
        relevant: &Relevant,
        caller: Caller,
    ) -> bool {
        let (mut base, mut replaced, from) = match caller {
            Caller::TopFrame(base) => {
                let below = self.state.intention.frames.iter().rev().nth(1);
                (base, Replaced::TopFrame, below.map(|frame| frame.position).unwrap_or_default())
            }
            _ => (self.store().mark(), Replaced::Nothing, self.state.position),
        };
        let mut is_special = caller != Caller::Step;
        self.state.call_room -= 1;
        'goal: loop {
            self.state.is_resuming = false;
            let event = Incoming {
                trigger,
                name,
                args,
                notes,
                stage: Stage::Choosing.into(),
                plan: None.into(),
                replaced: replaced.into(),
                is_special: (is_special | relevant.has_atomic()).into(),
                base,
                posted: self.store().mark(),
                from,
                callers: self.core.callers,
            };
            let give_frames = |state: &mut dyn Any| {
                state.downcast_mut().into_iter().for_each(|state| event.give_frames(state))
            };
            let mut inner = Cx { core: self.core.reborrow(), state: self.state };
            inner.core.callers = Some(&give_frames);
            let mut tried = Ok(Tried::NotApplicable);
            for plan in &relevant.plans {
                event.plan.set(Some(plan));
                tried = (plan.start)(&event, &mut inner);
                match tried {
                    Ok(Tried::NotApplicable) => inner.store().undo(event.posted),
                    Ok(Tried::Achieved) => {
                        let intention = &mut self.state.intention;
                        intention.atomic -= u32::from(plan.is_atomic);
                        intention.store.shrink(base, None);
                        self.state.call_room += 1;
                        return true;
                    }
                    Ok(Tried::Repeated) => {
                        args.swap_with_slice(&mut self.state.last_goal.args);
                        base = self.store().shrink_for(base, args, &mut Value::None);
                        (replaced, notes, is_special) =
                            (Replaced::Call(plan, notes), const { &SELF }, false);
                        continue 'goal;
                    }
                    _ => break,
                }
            }
            event.unwind(tried, self);
            return false;
        }
    }
}
