//! Intentions: stacks of paused state machines, each a plan or a function that can wait.

use std::time::Duration;

use super::{Cx, Ticket, View};
use crate::data::error::{Fault, Result, fail};
use crate::data::limits::WAITING_CALLS;
use crate::data::value::Value;
use crate::kernel::host::hooks::Event;
use crate::kernel::host::native::Unfinished;

/// A plan, or a function that can wait, paused at one of its states.
pub trait Machine: Clone + 'static {
    fn resume(self, cx: &mut Cx) -> Result<Step<Self>>;

    /// Tells where it is, and all that it holds.
    fn show(&self, view: &mut View);
}

/// Where a machine goes from a state.
pub enum Step<M> {
    /// Ends this step. The state runs in a later cycle.
    Next(M),
    /// Goes on within this step.
    Jump(M),
    /// The state runs when the operation has ended, and reads its [`answer`].
    Wait(Pending, M),
    Return(Value),
}

/// An operation that has been asked for, and may not have ended yet.
pub struct Pending(pub(crate) Operation);

pub(crate) enum Operation {
    Ended(Value),
    Call(Intention),
    /// Work for the agent at this position.
    Ask(usize, Intention),
    /// As `Ask`, for an agent of another worker.
    Remote(Box<(usize, crate::kernel::workers::Question)>),
    Sleep(Duration),
    Host(Box<Unfinished>),
    /// What an AgentSpeak step has left in `Speaker::request`.
    Requested,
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
    /// In a trace: the record with which the intention began.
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

/// Why a frame stopped running. What goes with that is left in the [`Cx`], since a larger value
/// would be written in parts and then copied whole, which stalls the processor.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    Paused,
    /// For `Cx::awaited`.
    Waiting,
    /// With `Cx::answer`.
    Ended,
}

pub(super) trait Run {
    fn run(&mut self, cx: &mut Cx) -> Stop;
    fn show(&self, view: &mut View);
    /// A frame of its own, with nothing below it.
    fn duplicate(&self) -> Intention;
    #[cfg(feature = "verifier")]
    fn walk(&self, walk: &mut crate::tools::verify::Walk);
}

/// A machine's state, unless it runs or has ended. rustc compiles a type's methods in the unit of its
/// module, so the empty array keeps those of all plans from landing in the one unit of `Option`.
pub(crate) type Held<M> = ([M; 0], Option<M>);

impl<M: Machine> Run for Held<M> {
    fn duplicate(&self) -> Intention {
        Intention::of(self.1.clone())
    }

    #[cfg(feature = "verifier")]
    fn walk(&self, walk: &mut crate::tools::verify::Walk) {
        walk.machine(&self.1, &|view| self.show(view));
    }

    fn show(&self, view: &mut View) {
        if let Some(state) = &self.1 {
            state.show(view);
        }
    }

    fn run(&mut self, cx: &mut Cx) -> Stop {
        let Some(mut state) = self.1.take() else { return Stop::Ended };
        let stop = loop {
            match state.resume(cx) {
                Ok(Step::Next(next)) => {
                    state = next;
                    if !cx.take_cycle() {
                        break Stop::Paused;
                    }
                }
                Ok(Step::Jump(next)) => match cx.check() {
                    Ok(()) => state = next,
                    Err(error) => return cx.end_frame(Err(error)),
                },
                Ok(Step::Wait(Pending(operation), next)) => {
                    state = next;
                    match operation {
                        Operation::Ended(result) => cx.answer = Ok(result),
                        operation => {
                            cx.awaited = Some(operation);
                            break Stop::Waiting;
                        }
                    }
                }
                Ok(Step::Return(result)) => return cx.end_frame(Ok(result)),
                Err(error) => return cx.end_frame(Err(error)),
            }
        };
        self.1 = Some(state);
        stop
    }
}

impl Cx {
    #[inline(always)]
    fn end_frame(&mut self, result: Result<Value>) -> Stop {
        self.answer = result;
        Stop::Ended
    }
}

impl Intention {
    #[inline(always)]
    pub(crate) fn new(machine: impl Machine) -> Self {
        Self::of(Some(machine))
    }

    #[inline(always)]
    fn of<M: Machine>(machine: Option<M>) -> Self {
        Self(Box::new(Frame {
            link: Link::Nothing,
            depth: 0,
            is_achieved: false,
            answer: Value::None,
            fault: None,
            cause: None,
            origin: 0,
            machine: ([] as [M; 0], machine),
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
    pub(super) fn advance(mut self, cx: &mut Cx) -> (Self, Stop) {
        cx.answer = self
            .0
            .fault
            .take()
            .map_or_else(|| Ok(self.0.answer.take()), |fault| Err(fault.raise()));
        loop {
            match self.0.machine.run(cx) {
                Stop::Waiting if self.0.depth >= WAITING_CALLS => {
                    cx.awaited = None;
                    cx.answer =
                        fail!("calls are nested beyond the limit of {WAITING_CALLS} levels");
                }
                Stop::Waiting
                    if let Some(Operation::Call(mut callee)) =
                        cx.awaited.take_if(|awaited| matches!(awaited, Operation::Call(_))) =>
                {
                    (callee.0.depth, callee.0.origin) = (self.0.depth + 1, self.0.origin);
                    callee.0.link = Link::Caller(self);
                    self = callee;
                    if let Err(error) = cx.check() {
                        return (self, cx.end_frame(Err(error)));
                    }
                }
                Stop::Ended => {
                    if self.0.is_achieved && cx.answer.is_ok() {
                        cx.answer = Ok(Value::True);
                    }
                    if !matches!(self.0.link, Link::Caller(_)) {
                        return (self, Stop::Ended);
                    }
                    if let Link::Caller(caller) = std::mem::take(&mut self.0.link) {
                        self = caller;
                    }
                }
                stop => return (self, stop),
            }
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

/// Chooses a plan, with its first state.
#[inline(always)]
pub fn accept(plan: impl Machine) -> Result<Option<Intention>> {
    Ok(Some(Intention::new(plan)))
}

/// Calls a function that can wait.
#[inline]
pub fn call(function: impl Machine) -> Pending {
    Pending(Operation::Call(Intention::new(function)))
}

/// The result of the operation that the machine waited for.
#[inline]
pub fn answer(cx: &mut Cx) -> Result<Value> {
    match &mut cx.answer {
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
            && call.advance(cx).1 == Stop::Ended
        {
            return answer(cx);
        }
        cx.awaited = None;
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

    /// Returns the result of the operation, by way of `state` if it has to be waited for.
    #[inline]
    pub(super) fn or_wait<M>(self, state: M) -> Step<M> {
        match self.0 {
            Operation::Ended(result) => Step::Return(result),
            _ => Step::Wait(self, state),
        }
    }
}
