//! Intentions: stacks of paused state machines, each a plan or a function that can wait.
//!
//! An intention is its top frame, and each frame owns the one below. A result or an awaited
//! operation passes through the language's state, since a larger return value would be written in
//! parts and then copied whole, which stalls the processor.

use std::time::Duration;

use super::{Bdi, Cx};
use crate::data::error::{Error, Fault, Result, fail};
use crate::data::limits::WAITING_CALLS;
use crate::data::value::Value;
use crate::kernel::directory::Ticket;
use crate::kernel::host::hooks::Event;
use crate::kernel::host::native::Unfinished;
use crate::kernel::machine::{Flow, Held, Machine, Next, Progress};
use crate::kernel::view::View;
use crate::kernel::walk::Walk;
use crate::kernel::workers::Question;

/// An operation that has been asked for, and may not have ended yet.
pub struct Pending(pub(crate) Operation);

pub(crate) enum Operation {
    Ended(Value),
    Call(Intention),
    /// Work for the agent at this position.
    Ask(usize, Intention),
    /// As `Ask`, for an agent of another worker.
    Remote(Box<(usize, Question)>),
    Sleep(Duration),
    Host(Box<Unfinished>),
}

impl From<Value> for Pending {
    #[inline]
    fn from(result: Value) -> Self {
        Self(Operation::Ended(result))
    }
}

/// The top frame of a stack.
pub struct Intention(pub(super) Box<Frame<dyn Run>>);

pub(super) struct Frame<R: ?Sized> {
    pub link: Link,
    pub depth: u32,
    /// Set by `achieve`, whose result is `true` whatever the plan returns.
    pub is_achieved: bool,
    /// What a suspended frame is woken with: a result, unless there is a fault.
    pub answer: Value,
    pub fault: Option<Box<Fault>>,
    /// The event that started it, in a system with hooks.
    pub cause: Option<Box<Event>>,
    /// In a recorded run: the record with which the intention began.
    pub origin: u64,
    pub machine: R,
}

/// What follows when a frame ends.
#[derive(Clone, Default)]
pub(super) enum Link {
    #[default]
    Nothing,
    Objective,
    Caller(Intention),
    Reply(Ticket),
}

/// Why a frame has stopped running.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pause {
    Paused,
    /// For `Bdi::awaited`.
    Waiting,
    /// With `Bdi::answer`.
    Ended,
}

/// A machine whose type is forgotten.
pub(super) trait Run {
    /// Runs states until the step ends and another intention or agent has the next.
    fn run(&mut self, cx: &mut Cx) -> Pause;
    fn show(&self, view: &mut View);
    /// A frame of its own, with nothing below it.
    fn duplicate(&self) -> Intention;
    fn walk(&self, walk: &mut Walk);
}

impl<M: Machine<Bdi>> Run for Held<M> {
    fn duplicate(&self) -> Intention {
        Intention::of(self.clone())
    }

    fn walk(&self, walk: &mut Walk) {
        walk.machine(&self.1, &|view| self.show(view));
    }

    fn show(&self, view: &mut View) {
        if let Some(state) = &self.1 {
            state.show(view);
        }
    }

    fn run(&mut self, cx: &mut Cx) -> Pause {
        // In a local, the state can stay in registers from one step to the next.
        let mut place = self.1.take();
        let pause = run_states(&mut place, cx);
        // The place is empty, so there is nothing to drop.
        std::mem::forget(std::mem::replace(&mut self.1, place));
        pause
    }
}

/// As [`Run::run`].
#[inline(always)]
pub(super) fn run_states<M: Machine<Bdi>>(place: &mut Option<M>, cx: &mut Cx) -> Pause {
    loop {
        let Some(state) = place.take() else { return Pause::Ended };
        match state.resume(Next(place), cx) {
            Ok(Flow(Progress::Done, true)) if cx.take_cycle() => {}
            Ok(Flow(Progress::Done, true)) => return Pause::Paused,
            Ok(Flow(Progress::Done, false)) => {
                if let Err(error) = cx.check() {
                    *place = None;
                    return cx.end_frame(error);
                }
            }
            Ok(Flow(Progress::Ended, _)) => return Pause::Ended,
            Ok(_) => return Pause::Waiting,
            Err(error) => return cx.end_frame(error),
        }
    }
}

impl Cx<'_> {
    #[inline(always)]
    pub(crate) fn await_operation(&mut self, Pending(operation): Pending) -> Progress {
        match operation {
            Operation::Ended(result) => {
                self.state.answer = Ok(result);
                Progress::Done
            }
            operation => {
                self.state.awaited = Some(operation);
                Progress::Waiting
            }
        }
    }

    #[inline(always)]
    fn end_frame(&mut self, error: Error) -> Pause {
        self.state.answer = Err(error);
        Pause::Ended
    }
}

impl<M> Next<'_, M> {
    /// The state runs when the operation has ended, and reads its [`answer`].
    #[inline(always)]
    pub fn wait(self, operation: Pending, state: M, cx: &mut Cx) -> Result<Flow> {
        self.jump_after(cx.await_operation(operation), state)
    }

    /// Ends the machine with a result.
    #[inline(always)]
    pub fn finish(self, result: Value, cx: &mut Cx) -> Result<Flow> {
        cx.state.answer = Ok(result);
        self.end()
    }

    /// Ends it with the result of an operation, by way of `state` if that has to be waited for.
    #[inline]
    pub(super) fn finish_after(self, operation: Pending, state: M, cx: &mut Cx) -> Result<Flow> {
        match operation.0 {
            Operation::Ended(result) => self.finish(result, cx),
            _ => self.wait(operation, state, cx),
        }
    }
}

impl Intention {
    #[inline(always)]
    pub(crate) fn new(machine: impl Machine<Bdi>) -> Self {
        Self::of(([], Some(machine)))
    }

    #[inline(always)]
    pub(super) fn of(machine: impl Run + 'static) -> Self {
        Self(Box::new(Frame {
            link: Link::Nothing,
            depth: 0,
            is_achieved: false,
            answer: Value::None,
            fault: None,
            cause: None,
            origin: 0,
            machine,
        }))
    }

    pub(super) fn cause(&self) -> Option<&Event> {
        let mut lowest = self;
        while let Link::Caller(caller) = &lowest.0.link {
            lowest = caller;
        }
        lowest.0.cause.as_deref()
    }

    /// Drops every frame, and tells what the lowest was for.
    #[inline]
    pub(super) fn abandon(mut self) -> Link {
        loop {
            match std::mem::take(&mut self.0.link) {
                Link::Caller(caller) => self = caller,
                purpose => return purpose,
            }
        }
    }

    /// Runs calls and returns until the step ends, the stack waits for something, or it is empty.
    #[inline(always)]
    pub(super) fn advance(mut self, cx: &mut Cx) -> (Self, Pause) {
        cx.state.answer = self
            .0
            .fault
            .take()
            .map_or_else(|| Ok(self.0.answer.take()), |fault| Err(fault.raise()));
        let pause = self.0.machine.run(cx);
        self.carry_on(pause, cx)
    }

    /// As `advance`, when the top frame has run and stopped.
    #[inline(always)]
    pub(super) fn carry_on(mut self, mut pause: Pause, cx: &mut Cx) -> (Self, Pause) {
        loop {
            match pause {
                Pause::Waiting if self.0.depth >= WAITING_CALLS => {
                    cx.state.awaited = None;
                    cx.state.answer =
                        fail!("calls are nested beyond the limit of {WAITING_CALLS} levels");
                }
                Pause::Waiting
                    if let Some(Operation::Call(mut callee)) = cx
                        .state
                        .awaited
                        .take_if(|awaited| matches!(awaited, Operation::Call(_))) =>
                {
                    (callee.0.depth, callee.0.origin) = (self.0.depth + 1, self.0.origin);
                    callee.0.link = Link::Caller(self);
                    self = callee;
                    if let Err(error) = cx.check() {
                        return (self, cx.end_frame(error));
                    }
                }
                Pause::Ended => {
                    if self.0.is_achieved && cx.state.answer.is_ok() {
                        cx.state.answer = Ok(Value::True);
                    }
                    if !matches!(self.0.link, Link::Caller(_)) {
                        return (self, Pause::Ended);
                    }
                    if let Link::Caller(caller) = std::mem::take(&mut self.0.link) {
                        self = caller;
                    }
                }
                stop => return (self, stop),
            }
            pause = self.0.machine.run(cx);
        }
    }
}

impl Clone for Intention {
    fn clone(&self) -> Self {
        let (own, mut copy) = (&*self.0, self.0.machine.duplicate());
        let frame = &mut *copy.0;
        (frame.depth, frame.is_achieved, frame.origin) = (own.depth, own.is_achieved, own.origin);
        (frame.answer, frame.fault, frame.cause) =
            (own.answer.clone(), own.fault.clone(), own.cause.clone());
        frame.link = crate::data::limits::deeper(|| own.link.clone());
        copy
    }
}

/// A deep stack is freed in a loop.
impl Drop for Intention {
    #[inline]
    fn drop(&mut self) {
        while matches!(self.0.link, Link::Caller(_)) {
            if let Link::Caller(mut caller) = std::mem::take(&mut self.0.link) {
                self.0.link = std::mem::take(&mut caller.0.link);
            }
        }
    }
}

/// Calls a function that can wait.
#[inline]
pub fn call(function: impl Machine<Bdi>) -> Pending {
    Pending(Operation::Call(Intention::new(function)))
}

/// The result of the operation that the machine waited for.
#[inline]
pub fn answer(cx: &mut Cx) -> Result<Value> {
    match &mut cx.state.answer {
        Ok(result) => Ok(result.take()),
        failed => std::mem::replace(failed, Ok(Value::None)),
    }
}

/// The result of an operation, in a place that can't wait for it.
#[inline]
pub fn now(pending: Pending, cx: &mut Cx) -> Result<Value> {
    #[inline(never)]
    fn run_through(operation: Operation, cx: &mut Cx) -> Result<Value> {
        if let Operation::Call(call) = operation
            && call.advance(cx).1 == Pause::Ended
        {
            return answer(cx);
        }
        cx.state.awaited = None;
        fail!("a context, or the first value of a global, can't wait")
    }
    match pending.0 {
        Operation::Ended(result) => Ok(result),
        operation => run_through(operation, cx),
    }
}

impl Pending {
    pub(crate) fn of_host(action: Unfinished) -> Self {
        Self(Operation::Host(Box::new(action)))
    }
}

impl Question {
    /// As an operation that waits for the agent at `position`.
    pub(super) fn to(self, position: usize) -> Pending {
        Pending(Operation::Remote(Box::new((position, self))))
    }
}
