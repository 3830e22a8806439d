//! How a plan that has been chosen starts.
//!
//! If it is the agent's only work, it takes its steps at once, on the native stack. It gets a frame
//! only if it then has to pause.

use super::intention::{Intention, Pause, Run, run_states};
use super::{Bdi, Cx};
use crate::data::error::Result;
use crate::data::term::Literal;
use crate::kernel::machine::{Held, Machine};
use crate::kernel::view::View;
use crate::kernel::walk::Walk;

/// What has become of a plan that was offered an event. Unless it has ended, it is `Bdi::chosen`.
#[derive(Clone, Copy)]
pub enum Start {
    Inapplicable,
    /// It is yet to take its first step.
    Ready,
    /// It has taken the step of this cycle, and maybe those of later ones.
    Ran(Pause),
}

/// A compiled plan.
pub trait Triggered: Machine<Bdi> {
    /// Its first state, if it is applicable to an event that has its name and arity.
    fn select(event: &Literal, cx: &mut Cx) -> Result<Option<Self>>;

    fn start(event: &Literal, cx: &mut Cx) -> Result<Start> {
        Self::enter(Some(event), None, cx)
    }

    /// Starts it for an event, or else goes on from the state in a frame. Having both ways in one
    /// function lets the context run straight into the first step, with one copy of the code.
    #[inline(never)]
    fn enter(
        event: Option<&Literal>,
        mut frame: Option<&mut Option<Self>>,
        cx: &mut Cx,
    ) -> Result<Start> {
        let mut place = match event {
            Some(event) => match Self::select(event, cx)? {
                None => return Ok(Start::Inapplicable),
                Some(plan) if cx.runs_at_once() => Some(plan),
                Some(plan) => {
                    cx.keep_chosen(Self::framed(Some(plan)));
                    return Ok(Start::Ready);
                }
            },
            None => frame.as_mut().and_then(|frame| frame.take()),
        };
        let pause = run_states(&mut place, cx);
        // Whatever is forgotten here is empty.
        match (pause, frame) {
            (Pause::Ended, _) => std::mem::forget(place),
            (_, Some(frame)) => std::mem::forget(std::mem::replace(frame, place)),
            (_, None) => cx.keep_chosen(Self::framed(place)),
        }
        Ok(Start::Ran(pause))
    }

    #[inline(never)]
    fn framed(state: Option<Self>) -> Intention {
        Intention::of((([], state),))
    }
}

/// The frame of a compiled plan.
impl<P: Triggered> Run for (Held<P>,) {
    fn run(&mut self, cx: &mut Cx) -> Pause {
        match P::enter(None, Some(&mut self.0.1), cx) {
            Ok(Start::Ran(pause)) => pause,
            _ => unreachable!("only an event can be refused"),
        }
    }

    fn show(&self, view: &mut View) {
        self.0.1.iter().for_each(|state| state.show(view));
    }

    fn duplicate(&self) -> Intention {
        P::framed(self.0.1.clone())
    }

    fn walk(&self, walk: &mut Walk) {
        walk.machine(&self.0.1, &|view| self.show(view));
    }
}

/// Chooses a plan, with its first state.
#[inline(always)]
pub fn accept<P>(plan: P) -> Result<Option<P>> {
    Ok(Some(plan))
}

/// As [`Triggered::start`], for an interpreted plan that is applicable.
pub(crate) fn start<M: Machine<Bdi>>(plan: M, cx: &mut Cx) -> Start {
    let mut held: Held<M> = ([], Some(plan));
    let pause = cx.runs_at_once().then(|| held.run(cx));
    if pause != Some(Pause::Ended) {
        cx.keep_chosen(Intention::of(held));
    }
    pause.map_or(Start::Ready, Start::Ran)
}

impl Cx<'_> {
    /// Whether the plan that has just been chosen would take the step of this cycle.
    #[inline(always)]
    fn runs_at_once(&mut self) -> bool {
        self.restricted = false;
        self.state.may_run_at_once && self.end.is_none() && !self.running().has_work()
    }

    #[inline(always)]
    fn keep_chosen(&mut self, plan: Intention) {
        // The last one has been taken, so there is nothing to drop.
        std::mem::forget(self.state.chosen.replace(plan));
    }
}
