//! Intentions: stacks of paused plans, with their logic variables.

use std::rc::Rc;

use bdi_syntax::asl::Trigger;

use super::forks::Fork;
use super::kqml::Asker;
use super::plans::Plan;
use super::scopes::Scope;
use super::terms::store::{Mark, Store};
use super::waiting::Reason;
use crate::engine::{Cx, Machine, Operation, Pending, Step};
use crate::error::{Fault, Result};
use crate::term::Literal;
use crate::value::Value;

/// A plan's states. A fork copies one.
pub trait Steps: Machine + Clone {
    fn position(&self) -> Position;
}

/// Which step of its plan a state is at.
#[derive(Clone, Copy, Debug, Default)]
pub struct Position {
    pub step: u32,
    pub line: u32,
}

/// A plan that has been chosen.
pub struct Resumable(pub(super) Box<dyn Run>);

#[inline(always)]
pub fn accept(plan: impl Steps) -> Result<Option<Resumable>> {
    Ok(Some(Resumable(Box::new(Some(plan)))))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    Paused,
    /// For `Speaker::request`.
    Waiting,
    Ended,
    /// With the error that has been raised.
    Failed,
}

pub(super) trait Run {
    fn run(&mut self, cx: &mut Cx) -> Stop;
    fn duplicate(&self) -> Resumable;
}

impl<M: Steps> Run for Option<M> {
    fn run(&mut self, cx: &mut Cx) -> Stop {
        let Some(mut state) = self.take() else { return Stop::Ended };
        let stop = loop {
            cx.speaker.position = state.position();
            match state.resume(cx) {
                Ok(Step::Next(next)) => {
                    state = next;
                    if !cx.take_step() {
                        break Stop::Paused;
                    }
                }
                Ok(Step::Jump(next) | Step::Wait(Pending(Operation::Ended(_)), next)) => {
                    state = next
                }
                Ok(Step::Wait(_, next)) => {
                    state = next;
                    break Stop::Waiting;
                }
                Ok(Step::Return(_)) => return Stop::Ended,
                Err(error) => {
                    cx.answer = Err(error);
                    return Stop::Failed;
                }
            }
        };
        cx.speaker.position = state.position();
        *self = Some(state);
        stop
    }

    fn duplicate(&self) -> Resumable {
        Resumable(Box::new(self.clone()))
    }
}

impl Clone for Resumable {
    fn clone(&self) -> Self {
        self.0.duplicate()
    }
}

#[derive(Clone, Default)]
pub(super) struct Intention {
    pub id: u32,
    pub frames: Vec<Frame>,
    pub store: Store,
    /// How many of its plans are atomic.
    pub atomic: u32,
    /// How the plan for its pending event joins the stack.
    pub call: Call,
    /// Whether it has been woken, and has not run since.
    pub is_woken: bool,
    pub is_suspended: bool,
    pub extra: Option<Box<Extra>>,
}

#[derive(Clone, Default)]
pub(super) struct Extra {
    /// What the step that it waited in gets, if that is more than nothing.
    pub answer: Option<Result<Value, Box<Fault>>>,
    pub forks: Vec<Rc<Fork>>,
    /// Who waits for the answer to its test goal.
    pub asker: Option<Asker>,
    /// For a sub-plan that an event has started: the scope of the goal that it belongs to.
    pub scope: Option<Rc<Scope>>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Call {
    /// The variables from here on are freed when the plan ends.
    pub base: Mark,
    /// The frames that are left when it ends. A `-!` plan takes those of the failed goal with it.
    pub floor: u32,
    /// Whether it takes the place of the plan that posted it.
    pub replaces: bool,
}

#[derive(Clone)]
pub(super) struct Frame {
    /// `None` for steps that were the value of a variable.
    pub trigger: Option<Trigger>,
    pub literal: Rc<Literal>,
    pub plan: Rc<Plan>,
    /// Absent while it runs, and once it has failed.
    pub machine: Option<Resumable>,
    pub position: Position,
    pub base: Mark,
    /// Where the variables stood when its event was posted.
    pub posted: Mark,
    pub floor: u32,
    pub scope: Option<Rc<Scope>>,
}

/// What a step that can't end at once asks of the cycle.
#[derive(Default)]
pub(super) enum Request {
    #[default]
    None,
    Event(Trigger, Rc<Literal>),
    /// As `Event`, for the last step of a plan.
    LastEvent(Trigger, Rc<Literal>),
    Inline(Rc<Plan>),
    Park(Box<(u32, Reason)>),
    Fork(usize, bool),
}

impl Cx {
    #[inline(always)]
    pub(super) fn request(&mut self, request: Request) -> Result<Pending> {
        self.speaker.request = request;
        Ok(Pending(Operation::Requested))
    }
}

impl Frame {
    pub fn is_goal(&self) -> bool {
        matches!(self.trigger, Some(Trigger::Achieve | Trigger::Test))
    }

    pub fn is_handler(&self) -> bool {
        matches!(self.trigger, Some(Trigger::AchieveFailed | Trigger::TestFailed))
    }
}

impl Intention {
    #[inline(always)]
    pub fn is_atomic(&self) -> bool {
        self.atomic > 0
    }

    pub fn extra(&mut self) -> &mut Extra {
        self.extra.get_or_insert_default()
    }

    #[inline(always)]
    pub fn truncate(&mut self, frames: usize) {
        while self.frames.len() > frames {
            self.atomic -= self.frames.pop().map_or(0, |frame| frame.plan.is_atomic.into());
        }
    }

    /// Readies it for an event of its own, with the variables as they are.
    #[inline(always)]
    pub fn prepare_call(&mut self) {
        self.call =
            Call { base: self.store.mark(), floor: self.frames.len() as u32, replaces: false };
    }

    #[inline]
    pub fn clear(&mut self) {
        self.truncate(0);
        self.frames.shrink_to(16);
        self.store.undo(Mark::default());
        (self.id, self.extra, self.is_woken, self.is_suspended) = (0, None, false, false);
    }

    /// The scope whose sub-plans its next event sees.
    #[inline(always)]
    pub fn scope(&self) -> Option<&Rc<Scope>> {
        self.frames
            .last()
            .map_or_else(|| self.extra.as_ref()?.scope.as_ref(), |top| top.scope.as_ref())
    }
}
