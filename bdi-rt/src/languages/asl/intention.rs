//! Intentions: stacks of paused plans, with their logic variables.

use std::rc::Rc;

use bdi_syntax::ir::Trigger;

use super::Cx;
use super::forks::Fork;
use super::kqml::Asker;
use super::mind::AgentSpeak;
use super::plans::Plan;
use super::scopes::Scope;
use super::term_index::TermIndex;
use super::waiting::Reason;
use crate::data::error::{Fault, Result};
use crate::data::term::Literal;
use crate::data::value::Value;
use crate::kernel::machine::{Position, Progress, Resumable};
use crate::logic::bindings::{Mark, Store};

#[derive(Clone, Default)]
pub(super) struct Intention {
    pub id: u32,
    pub frames: Vec<Frame>,
    pub store: Store,
    /// How many of its plans are atomic.
    pub atomic: u32,
    /// How many of its lowest frames are in `Extra::by_goal`.
    pub filed: u32,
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
    /// The depths of its frames by their goals, once an action has looked among many.
    pub by_goal: Option<Box<TermIndex>>,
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
    pub machine: Option<Resumable<AgentSpeak>>,
    pub position: Position,
    /// Whether its state needs a cycle of its own, once the goal that it has posted is over.
    pub starts_step: bool,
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
    Inline(Rc<Plan>),
    Park(Box<(u32, Reason)>),
    Fork(usize, bool),
}

#[inline(always)]
pub(super) fn request(request: Request, cx: &mut Cx) -> Result<Progress> {
    cx.state.request = request;
    Ok(Progress::Waiting)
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

    /// The count of atomic plans is the caller's to keep.
    #[inline(never)]
    pub fn add_frame(
        &mut self,
        literal: Rc<Literal>,
        plan: &Rc<Plan>,
        machine: Option<Resumable<AgentSpeak>>,
        call: &Call,
        posted: Mark,
    ) -> &mut Frame {
        if self.frames.len() == self.frames.capacity() {
            self.frames.reserve_exact(self.frames.len() / 2 + 1);
        }
        self.frames.push_mut(Frame {
            trigger: Some(plan.trigger),
            literal,
            plan: plan.clone(),
            machine,
            position: Position::new(0, plan.line),
            starts_step: false,
            base: call.base,
            posted,
            floor: call.floor,
            scope: None,
        })
    }

    /// Each `!` goal with the depth of its frame, the lowest first.
    pub fn goals(&self) -> impl DoubleEndedIterator<Item = (usize, &Rc<Literal>)> {
        let frames = self.frames.iter().enumerate();
        frames
            .filter(|(_, frame)| frame.trigger == Some(Trigger::Achieve))
            .map(|(depth, frame)| (depth, &frame.literal))
    }

    /// Takes the top frame off, and gives its event.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<Rc<Literal>> {
        // Dropping it where it stands is quicker than moving it out.
        let top = self.frames.last()?;
        let literal = top.literal.clone();
        self.atomic -= u32::from(top.plan.is_atomic);
        self.frames.truncate(self.frames.len() - 1);
        self.filed = self.filed.min(self.frames.len() as u32);
        Some(literal)
    }

    pub fn truncate(&mut self, frames: usize) {
        while self.frames.len() > frames {
            self.pop();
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
        if !self.frames.is_empty() || self.frames.capacity() > 64 || self.extra.is_some() {
            self.truncate(0);
            self.frames.shrink_to(64);
            self.extra = None;
        }
        self.store.undo(Mark::default());
        (self.id, self.is_woken, self.is_suspended) = (0, false, false);
    }

    /// The scope whose sub-plans its next event sees.
    #[inline(always)]
    pub fn scope(&self) -> Option<&Rc<Scope>> {
        self.frames
            .last()
            .map_or_else(|| self.extra.as_ref()?.scope.as_ref(), |top| top.scope.as_ref())
    }
}

/// The result of the operation that the step has waited for.
#[inline]
pub fn answer(cx: &mut Cx) -> Result<Value> {
    std::mem::replace(&mut cx.state.answer, Ok(Value::None))
}
