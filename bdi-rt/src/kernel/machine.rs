//! State machines: what a plan, or a function that can wait, is in every language.
//!
//! A machine is plain data, with a variant for each point where it can pause. `resume` takes it by
//! value, runs one state, and writes the next through [`Next`] into the place that it came from.
//! That place is empty while a state runs, and stays so once the machine has ended or failed.

use std::fmt;
use std::rc::Rc;

use bdi_syntax::ir;

use super::context::Context;
use super::view::View;
use super::walk::Walk;
use crate::data::error::Result;
use crate::data::term::Literal;

/// A plan or a function of the language `L`, paused at one of its states.
pub trait Machine<L>: Clone + 'static {
    /// Runs a state, and gives the one that follows to `next`.
    fn resume(self, next: Next<Self>, cx: &mut Context<L>) -> Result<Flow>;

    /// For the languages whose agents can ask where a plan is.
    fn position(&self) -> Position {
        Position::default()
    }

    /// Tells where it is, and all that it holds.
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

/// Where a machine keeps its state. Writing the next one straight there spares copying it.
pub struct Next<'a, M>(pub(crate) &'a mut Option<M>);

/// How far an operation has come. What goes with that is left in the language's state, since a
/// larger value would be written in parts and then copied whole, which stalls the processor.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    Done,
    /// It has posted an event, whose plan runs before this one goes on.
    Posted,
    /// As `Posted`, for the last step of a plan.
    PostedLast,
    /// The plan for its event has begun as a native call, and goes on from a frame.
    Unwinding,
    Waiting,
    /// The machine itself has ended.
    Ended,
}

/// Why a state has stopped running, and whether the next one starts a step.
#[derive(Clone, Copy)]
pub struct Flow(pub(crate) Progress, pub(crate) bool);

impl<M> Next<'_, M> {
    #[inline(always)]
    fn then(self, state: M, progress: Progress, starts_step: bool) -> Result<Flow> {
        // The place is empty, so there is nothing to drop.
        std::mem::forget(self.0.replace(state));
        Ok(Flow(progress, starts_step))
    }

    /// Ends this step. The state runs in a later cycle.
    #[inline(always)]
    pub fn step(self, state: M) -> Result<Flow> {
        self.then(state, Progress::Done, true)
    }

    /// Goes on within this step.
    #[inline(always)]
    pub fn jump(self, state: M) -> Result<Flow> {
        self.then(state, Progress::Done, false)
    }

    /// As `step`, once an operation has ended.
    #[inline(always)]
    pub fn step_after(self, progress: Progress, state: M) -> Result<Flow> {
        self.then(state, progress, true)
    }

    /// As `jump`, once an operation has ended.
    #[inline(always)]
    pub fn jump_after(self, progress: Progress, state: M) -> Result<Flow> {
        self.then(state, progress, false)
    }

    #[inline(always)]
    pub fn end(self) -> Result<Flow> {
        Ok(Flow(Progress::Ended, false))
    }
}

/// A machine's state, unless it runs or has ended. rustc compiles a type's methods in the unit of its
/// module, so the empty array keeps those of all plans from landing in the one unit of `Option`.
pub(crate) type Held<M> = ([M; 0], Option<M>);

/// A language whose plans run as [`Resumable`]s.
pub trait Stepped: Sized + 'static {
    /// Tells where the state is that is about to run.
    #[inline(always)]
    fn set_position(&mut self, _: Position) {}

    /// Whether the next state runs at once.
    #[inline(always)]
    fn goes_on(_starts_step: bool, _: &mut Context<Self>) -> bool {
        false
    }
}

/// A plan that has been chosen.
pub struct Resumable<L>(pub(crate) Box<dyn Run<L>>);

/// Chooses a plan, with its first state.
#[inline(always)]
pub fn accept<L: Stepped, M: Machine<L>>(plan: M) -> Result<Option<Resumable<L>>> {
    let mut place: Box<Held<M>> = Box::new(([], None));
    std::mem::forget(place.1.replace(plan));
    Ok(Some(Resumable(place)))
}

/// A machine whose type is forgotten.
pub(crate) trait Run<L> {
    /// Runs one state, and those after it that the language lets run.
    fn run(&mut self, cx: &mut Context<L>) -> Result<Flow>;
    fn position(&self) -> Position;
    fn duplicate(&self) -> Resumable<L>;
    fn show(&self, view: &mut View);
    fn walk(&self, walk: &mut Walk);
}

impl<L: Stepped, M: Machine<L>> Run<L> for Held<M> {
    #[inline(never)]
    fn run(&mut self, cx: &mut Context<L>) -> Result<Flow> {
        // In a local, the state can stay in registers from one step to the next.
        let mut place = std::mem::ManuallyDrop::new(self.1.take());
        while let Some(state) = place.take() {
            cx.state.set_position(state.position());
            let flow = state.resume(Next(&mut place), cx)?;
            if flow.0 != Progress::Done || !L::goes_on(flow.1, cx) {
                std::mem::forget(std::mem::replace(&mut self.1, place.take()));
                return Ok(flow);
            }
        }
        Next(&mut self.1).end()
    }

    fn position(&self) -> Position {
        if let Some(state) = &self.1 { state.position() } else { Position::default() }
    }

    fn duplicate(&self) -> Resumable<L> {
        Resumable(Box::<Self>::new(([], self.1.clone())))
    }

    fn show(&self, view: &mut View) {
        if let Some(state) = &self.1 {
            state.show(view);
        }
    }

    fn walk(&self, walk: &mut Walk) {
        walk.machine(&self.1, &|view| self.show(view));
    }
}

impl<L> Resumable<L> {
    /// Runs the states of one step that never waits, and tells whether the plan has ended.
    pub(crate) fn step(&mut self, cx: &mut Context<L>) -> Result<bool> {
        loop {
            let Flow(progress, starts_step) = self.0.run(cx)?;
            if progress == Progress::Ended || starts_step {
                return Ok(progress == Progress::Ended);
            }
        }
    }

    pub(crate) fn walk(&self, walk: &mut Walk) {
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

impl<L> Clone for Resumable<L> {
    fn clone(&self) -> Self {
        self.0.duplicate()
    }
}

/// Starts a plan for an event that has its name and arity, if it is applicable.
pub type Select<L> = fn(&Literal, &mut Context<L>) -> Result<Option<Resumable<L>>>;

/// As [`Select`], for a plan that is interpreted.
pub(crate) trait Procedure<L> {
    fn select(&self, event: &Literal, cx: &mut Context<L>) -> Result<Option<Resumable<L>>>;
}

/// The trigger, the context and the body of a plan, as code.
pub(crate) enum Selector<L> {
    Compiled(Select<L>),
    Interpreted(Rc<dyn Procedure<L>>),
}

impl<L> Selector<L> {
    #[inline(always)]
    pub fn select(&self, event: &Literal, cx: &mut Context<L>) -> Result<Option<Resumable<L>>> {
        match self {
            Self::Compiled(select) => select(event, cx),
            Self::Interpreted(procedure) => procedure.select(event, cx),
        }
    }
}

impl<L> Clone for Selector<L> {
    fn clone(&self) -> Self {
        match self {
            Self::Compiled(select) => Self::Compiled(*select),
            Self::Interpreted(procedure) => Self::Interpreted(procedure.clone()),
        }
    }
}

impl<L> fmt::Debug for Selector<L> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(if matches!(self, Self::Compiled(_)) { "Compiled" } else { "Interpreted" })
    }
}

/// The procedures of a unit of IR, which the interpreter has made ready to run.
pub(crate) trait Procedures<L> {
    fn get(&self, position: usize) -> (&ir::Procedure, Selector<L>);
}
