//! Chooses the plan for an event, and puts it on the running intention.
//!
//! The code is compiled twice. Its [`PLAIN`] form is for an agent that `is_plain` and an intention
//! with no scope, and leaves out the tests whose outcome that decides.

use std::rc::Rc;

use bdi_syntax::ir::Trigger;

use super::Cx;
use super::goal_states::announce_start;
use super::hooks::{has_hooks, ranked_by_hooks};
use super::mind::AgentSpeak;
use super::plans::{Library, Plan};
use super::scopes::{Scope, choose_in_scopes, open_scope};
use super::tracing::record_choice;
use crate::data::error::{Error, Fault, Result};
use crate::data::limits::GOALS;
use crate::data::term::Literal;
use crate::kernel::machine::Resumable;
use crate::logic::bindings::Mark;

pub(super) const PLAIN: bool = true;

/// What has become of an event.
#[derive(PartialEq, Eq)]
pub(super) enum Choice {
    /// Its plan is on top of the running intention.
    Chosen,
    NoneRelevant,
    NoneApplicable,
}

impl Cx<'_> {
    /// Whether the running intention can go on. If not, it has been put away.
    #[inline(never)]
    pub(super) fn handle_event(&mut self, trigger: Trigger, literal: Rc<Literal>) -> bool {
        self.handle_event_as::<{ !PLAIN }>(trigger, literal)
    }

    #[inline(always)]
    pub(super) fn handle_event_as<const IS_PLAIN: bool>(
        &mut self,
        trigger: Trigger,
        literal: Rc<Literal>,
    ) -> bool {
        match self.choose::<IS_PLAIN>(trigger, &literal) {
            Ok(Choice::Chosen) => true,
            Ok(missed) => self.lack_plan(trigger, literal, Ok(missed)),
            Err(error) => self.lack_plan(trigger, literal, Err(error)),
        }
    }

    #[inline(always)]
    fn choose<const IS_PLAIN: bool>(
        &mut self,
        trigger: Trigger,
        literal: &Rc<Literal>,
    ) -> Result<Choice> {
        let mut choice = Choice::NoneRelevant;
        if !IS_PLAIN && self.state.intention.scope().is_some() {
            choice = choose_in_scopes(trigger, literal, self)?;
            if choice == Choice::Chosen {
                return Ok(choice);
            }
        }
        let library = self.state.mind.library.clone();
        match self.choose_among::<IS_PLAIN>(&library, trigger, literal, None)? {
            Choice::NoneRelevant => Ok(choice),
            other => Ok(other),
        }
    }

    #[inline(always)]
    pub(super) fn choose_among<const IS_PLAIN: bool>(
        &mut self,
        library: &Library,
        trigger: Trigger,
        literal: &Rc<Literal>,
        scope: Option<&Rc<Scope>>,
    ) -> Result<Choice> {
        let reordered = if IS_PLAIN { None } else { self.reordered(library, trigger, literal) };
        let plans = match &reordered {
            Some(plans) => plans,
            None => library.relevant(trigger, literal),
        };
        let posted = self.store().mark();
        // A context may ask what is being chosen. No other event is held there meanwhile.
        std::mem::forget(self.state.selected.replace((trigger, literal.clone())));
        let mut missed =
            Ok(if plans.is_empty() { Choice::NoneRelevant } else { Choice::NoneApplicable });
        for plan in plans {
            if let Some(scope) = scope {
                self.state.scope.1 = scope.shared.clone();
            }
            match plan.apply_to(literal, self) {
                Ok(Some(machine)) => {
                    if !IS_PLAIN && self.is_recorded() {
                        record_choice(trigger, literal, plans, Some(plan), self);
                    }
                    let literal = self
                        .state
                        .selected
                        .take()
                        .map_or_else(|| literal.clone(), |(_, held)| held);
                    self.push::<IS_PLAIN>(Some(trigger), literal, plan, machine, posted, scope)?;
                    return Ok(Choice::Chosen);
                }
                Ok(None) => self.store().undo(posted),
                Err(error) => {
                    self.store().undo(posted);
                    missed = Err(error.take());
                    break;
                }
            }
        }
        if !IS_PLAIN && self.is_recorded() {
            record_choice(trigger, literal, plans, None, self);
        }
        self.state.selected = None;
        missed.map_err(Fault::raise)
    }

    /// The relevant plans, if hooks or an explorer want them in another order than the library's.
    #[inline(always)]
    fn reordered(
        &mut self,
        library: &Library,
        trigger: Trigger,
        literal: &Literal,
    ) -> Option<Vec<Rc<Plan>>> {
        let ranked = has_hooks(self).then(|| ranked_by_hooks(library, trigger, literal, self));
        if !self.is_explored() {
            return ranked;
        }
        let plans = library.relevant(trigger, literal);
        let first = self.first_plan(plans.len());
        ranked.or_else(|| (first > 0).then(|| [&plans[first..], &plans[..first]].concat()))
    }

    /// Starts a plan as the intention's `call` says.
    #[inline(always)]
    pub(super) fn push<const IS_PLAIN: bool>(
        &mut self,
        trigger: Option<Trigger>,
        literal: Rc<Literal>,
        plan: &Rc<Plan>,
        machine: Resumable<AgentSpeak>,
        posted: Mark,
        outer: Option<&Rc<Scope>>,
    ) -> Result<()> {
        if self.state.intention.id == 0 {
            self.state.intention.id = self.next_number();
        }
        if !IS_PLAIN && self.state.mind.library.handles_states {
            announce_start(trigger, &literal, self);
        }
        let call = self.state.intention.call;
        if call.replaces {
            self.pop_plans(call.floor + 1);
            // A plan that follows itself keeps its frame.
            if IS_PLAIN
                && let Some(top) =
                    self.state.intention.frames.last_mut().filter(|top| Rc::ptr_eq(&top.plan, plan))
            {
                let served = top.restart(literal, machine, call, posted);
                self.state.recycle(served);
                return Ok(());
            }
            self.pop_plans(call.floor);
        } else if self.state.intention.frames.len() >= GOALS {
            return Err(too_deep());
        }
        let scope = if !IS_PLAIN && plan.has_scope {
            open_scope(plan, outer, self)
        } else {
            outer.cloned()
        };
        self.state.intention.push(literal, plan, machine, &call, posted);
        if !IS_PLAIN && let Some(top) = self.state.intention.frames.last_mut() {
            (top.trigger, top.scope) = (trigger, scope);
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn pop_plans(&mut self, floor: u32) {
        while self.state.intention.frames.len() > floor as usize
            && let Some(literal) = self.state.intention.pop()
        {
            self.state.recycle(literal);
        }
    }
}

#[cold]
fn too_deep() -> Error {
    super::failure::error(
        super::failure::TOO_DEEP,
        format_args!("goals are nested beyond the limit of {GOALS} levels"),
    )
}
