//! Intentions: stacks of paused state machines, each a plan or a function that can wait.

use std::time::Duration;

use super::{Cx, Ticket};
use crate::error::{Fault, Result, fail};
use crate::limits::WAITING_CALLS;
use crate::value::Value;

/// A plan, or a function that can wait, paused at one of its states.
pub trait Machine: Sized + 'static {
    fn resume(self, cx: &mut Cx) -> Result<Step<Self>>;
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
    Sleep(Duration),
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
    pub answer: Result<Value, Box<Fault>>,
    pub machine: R,
}

/// What follows when a frame ends.
#[derive(Default)]
pub(super) enum Link {
    #[default]
    Nothing,
    Objective,
    Caller(Intention),
    Reply(Ticket),
}

/// Why a frame stopped running.
pub(super) enum Stop {
    Paused,
    Waiting(Operation),
    Ended(Result<Value>),
}

pub(super) trait Run {
    fn run(&mut self, cx: &mut Cx) -> Stop;
}

impl<M: Machine> Run for Option<M> {
    fn run(&mut self, cx: &mut Cx) -> Stop {
        let Some(mut state) = self.take() else { return Stop::Ended(Ok(Value::None)) };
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
                    Err(error) => return Stop::Ended(Err(error)),
                },
                Ok(Step::Wait(Pending(operation), next)) => {
                    state = next;
                    match operation {
                        Operation::Ended(result) => cx.answer = Ok(result),
                        _ => break Stop::Waiting(operation),
                    }
                }
                Ok(Step::Return(result)) => return Stop::Ended(Ok(result)),
                Err(error) => return Stop::Ended(Err(error)),
            }
        };
        *self = Some(state);
        stop
    }
}

impl Intention {
    #[inline]
    pub(crate) fn new(machine: impl Machine) -> Self {
        Self(Box::new(Frame {
            link: Link::Nothing,
            depth: 0,
            is_achieved: false,
            answer: Ok(Value::None),
            machine: Some(machine),
        }))
    }

    /// Drops every frame, and tells what the lowest was for.
    pub(super) fn abandon(mut self) -> Link {
        loop {
            match std::mem::take(&mut self.0.link) {
                Link::Caller(caller) => self = caller,
                purpose => return purpose,
            }
        }
    }

    /// What the caller of the top frame is told when it has ended.
    #[inline]
    pub(super) fn outcome(&self, result: Result<Value>) -> Result<Value, Box<Fault>> {
        result
            .map(|value| if self.0.is_achieved { Value::True } else { value })
            .map_err(|error| error.take())
    }

    /// Runs calls and returns until the step ends, the stack waits for something, or it is empty.
    #[inline]
    pub(super) fn advance(mut self, cx: &mut Cx) -> (Self, Stop) {
        loop {
            std::mem::swap(&mut cx.answer, &mut self.0.answer);
            match self.0.machine.run(cx) {
                Stop::Waiting(Operation::Call(_) | Operation::Ask(..))
                    if self.0.depth >= WAITING_CALLS =>
                {
                    self.0.answer =
                        fail!("calls are nested beyond the limit of {WAITING_CALLS} levels")
                            .map_err(|error| error.take());
                }
                Stop::Waiting(Operation::Call(mut callee)) => {
                    callee.0.depth = self.0.depth + 1;
                    callee.0.link = Link::Caller(self);
                    self = callee;
                    if let Err(error) = cx.check() {
                        return (self, Stop::Ended(Err(error)));
                    }
                }
                Stop::Ended(result) if matches!(self.0.link, Link::Caller(_)) => {
                    let result = self.outcome(result);
                    if let Link::Caller(caller) = std::mem::take(&mut self.0.link) {
                        self = caller;
                    }
                    self.0.answer = result;
                }
                stop => return (self, stop),
            }
        }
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
#[inline]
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
    std::mem::replace(&mut cx.answer, Ok(Value::None)).map_err(Fault::raise)
}

/// The result of an operation, in a place that can't wait for it.
#[inline]
pub fn now(pending: Pending, cx: &mut Cx) -> Result<Value> {
    #[inline(never)]
    fn run_through(operation: Operation, cx: &mut Cx) -> Result<Value> {
        if let Operation::Call(call) = operation
            && let (_, Stop::Ended(result)) = call.advance(cx)
        {
            return result;
        }
        fail!("a context, or the first value of a global, can't wait")
    }
    match pending.0 {
        Operation::Ended(result) => Ok(result),
        operation => run_through(operation, cx),
    }
}

impl Pending {
    /// Returns the result of the operation, by way of `state` if it has to be waited for.
    #[inline]
    pub(super) fn or_wait<M>(self, state: M) -> Step<M> {
        match self.0 {
            Operation::Ended(result) => Step::Return(result),
            _ => Step::Wait(self, state),
        }
    }
}
