//! Intentions: stacks of paused plans, with their logic variables.

use std::rc::Rc;

use bdi_syntax::asl::Trigger;

use super::forks::Fork;
use super::kqml::Asker;
use super::plans::Plan;
use super::scopes::Scope;
use super::waiting::Reason;
use crate::data::error::{Fault, Result};
use crate::data::term::Literal;
use crate::data::value::Value;
use crate::languages::bdi::{Cx, Held, Operation, Pending, View};
use crate::logic::bindings::{Mark, Store};

/// A plan, paused at one of its states. A fork copies it.
pub trait Steps: Clone + 'static {
    /// Runs a state, and gives the one that follows to `next`.
    fn resume(self, next: Next<Self>, cx: &mut Cx) -> Result<Flow>;
    fn position(&self) -> Position;

    /// Tells a trace where it is, and what its locals hold.
    fn show(&self, view: &mut View);
}

/// Which step of its plan a state is at.
#[derive(Clone, Copy, Debug, Default)]
pub struct Position(u64);

/// It is one word, since reading two halves that were just written apart stalls the processor.
impl Position {
    #[inline(always)]
    pub const fn new(step: u32, line: u32) -> Self {
        Self((step as u64) << 32 | line as u64)
    }

    pub(crate) fn step(self) -> u32 {
        (self.0 >> 32) as u32
    }

    pub(crate) fn line(self) -> u32 {
        self.0 as u32
    }
}

/// Where a plan keeps its state. Writing the next one straight there spares copying it.
pub struct Next<'a, M>(&'a mut Option<M>);

/// How far a step that posts a goal or changes a belief has come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    Done,
    /// It has left its event in `Speaker::selected`.
    Posted,
    /// As `Posted`, for the last step of a plan.
    PostedLast,
}

/// Why a state has stopped running, and whether the next one starts a step.
#[derive(Clone, Copy)]
pub struct Flow(pub(super) Stop, pub(super) bool);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    Onward,
    Posted,
    PostedLast,
    /// For `Speaker::request`.
    Waiting,
    Ended,
}

impl<M> Next<'_, M> {
    #[inline(always)]
    fn then(self, state: M, stop: Stop, starts_step: bool) -> Result<Flow> {
        // The place is empty, so there is nothing to drop.
        std::mem::forget(self.0.replace(state));
        Ok(Flow(stop, starts_step))
    }

    /// Ends this step.
    #[inline(always)]
    pub fn step(self, state: M) -> Result<Flow> {
        self.then(state, Stop::Onward, true)
    }

    /// Goes on within this step.
    #[inline(always)]
    pub fn jump(self, state: M) -> Result<Flow> {
        self.then(state, Stop::Onward, false)
    }

    /// Goes on when the event of a goal or a change has been dealt with.
    #[inline(always)]
    pub fn jump_after(self, progress: Progress, state: M) -> Result<Flow> {
        self.then(state, progress.into(), false)
    }

    #[inline(always)]
    pub fn step_after(self, progress: Progress, state: M) -> Result<Flow> {
        self.then(state, progress.into(), true)
    }

    /// The state runs when the operation has ended, and reads its answer.
    #[inline(always)]
    pub fn wait(self, operation: Pending, state: M) -> Result<Flow> {
        self.then(
            state,
            if matches!(operation.0, Operation::Ended(_)) { Stop::Onward } else { Stop::Waiting },
            false,
        )
    }

    #[inline(always)]
    pub fn end(self) -> Result<Flow> {
        Ok(Flow(Stop::Ended, false))
    }
}

impl From<Progress> for Stop {
    #[inline(always)]
    fn from(progress: Progress) -> Self {
        match progress {
            Progress::Done => Self::Onward,
            Progress::Posted => Self::Posted,
            Progress::PostedLast => Self::PostedLast,
        }
    }
}

/// A plan that has been chosen.
pub struct Resumable(pub(super) Box<dyn Run>);

#[inline(always)]
pub fn accept<M: Steps>(plan: M) -> Result<Option<Resumable>> {
    let mut place: Box<Held<M>> = Box::new(([], None));
    std::mem::forget(place.1.replace(plan));
    Ok(Some(Resumable(place)))
}

pub(super) trait Run {
    /// Runs one state.
    fn run(&mut self, cx: &mut Cx) -> Result<Flow>;
    fn position(&self) -> Position;
    fn duplicate(&self) -> Resumable;
    fn show(&self, view: &mut View);
    #[cfg(feature = "verifier")]
    fn walk(&self, walk: &mut crate::tools::verify::Walk);
}

impl<M: Steps> Run for Held<M> {
    fn run(&mut self, cx: &mut Cx) -> Result<Flow> {
        cx.speaker.position = self.position();
        match self.1.take() {
            Some(state) => state.resume(Next(&mut self.1), cx),
            None => Next(&mut self.1).end(),
        }
    }

    #[inline(always)]
    fn position(&self) -> Position {
        self.1.as_ref().map(M::position).unwrap_or_default()
    }

    fn show(&self, view: &mut View) {
        if let Some(state) = &self.1 {
            state.show(view);
        }
    }

    #[cfg(feature = "verifier")]
    fn walk(&self, walk: &mut crate::tools::verify::Walk) {
        walk.machine(&self.1, &|view| self.show(view));
    }

    fn duplicate(&self) -> Resumable {
        Resumable(Box::new(self.clone()))
    }
}

impl Resumable {
    /// Runs the states of one step that never waits, and tells whether the plan has ended.
    pub(crate) fn step(&mut self, cx: &mut Cx) -> Result<bool> {
        loop {
            let Flow(stop, starts_step) = self.0.run(cx)?;
            if stop == Stop::Ended || starts_step {
                return Ok(stop == Stop::Ended);
            }
        }
    }

    #[cfg(feature = "verifier")]
    pub(crate) fn walk(&self, walk: &mut crate::tools::verify::Walk) {
        self.0.walk(walk);
    }

    pub(crate) fn line(&self) -> u32 {
        self.0.position().line()
    }

    pub(crate) fn view(&self) -> View {
        let mut view = View::default();
        self.0.show(&mut view);
        view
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

impl Cx {
    #[inline(always)]
    pub(super) fn request(&mut self, request: Request) -> Result<Pending> {
        self.speaker.request = request;
        Ok(Pending(Operation::Requested))
    }
}

impl Frame {
    /// Starts its plan again for another event, and gives the old one.
    #[inline(always)]
    pub fn restart(
        &mut self,
        literal: Rc<Literal>,
        machine: Resumable,
        call: Call,
        posted: Mark,
    ) -> Rc<Literal> {
        (self.machine, self.starts_step, self.base, self.posted) =
            (Some(machine), false, call.base, posted);
        self.position = Position::new(0, self.plan.line);
        std::mem::replace(&mut self.literal, literal)
    }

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

    /// Kept small and apart, this makes the frame in its place, with no copy.
    #[inline(never)]
    pub fn push(
        &mut self,
        literal: Rc<Literal>,
        plan: &Rc<Plan>,
        machine: Resumable,
        call: &Call,
        posted: Mark,
    ) {
        if self.frames.len() == self.frames.capacity() {
            self.frames.reserve_exact(self.frames.len() / 2 + 1);
        }
        self.atomic += u32::from(plan.is_atomic);
        let (trigger, position, plan) =
            (Some(plan.trigger), Position::new(0, plan.line), plan.clone());
        // With the test repeated, the compiler sees that the vector has no need to grow.
        if self.frames.len() < self.frames.capacity() {
            let Call { base, floor, .. } = *call;
            self.frames.push(Frame {
                trigger,
                literal,
                plan,
                machine: Some(machine),
                position,
                starts_step: false,
                base,
                posted,
                floor,
                scope: None,
            });
        }
    }

    /// Takes the top frame off, and gives its event.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<Rc<Literal>> {
        // Dropping it where it stands is quicker than moving it out.
        let top = self.frames.last()?;
        let literal = top.literal.clone();
        self.atomic -= u32::from(top.plan.is_atomic);
        self.frames.truncate(self.frames.len() - 1);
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
