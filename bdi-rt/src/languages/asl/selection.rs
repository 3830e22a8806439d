//! Chooses the plan for an event, and puts it on the running intention.

use std::rc::Rc;

use bdi_syntax::ir::Trigger;

use super::Cx;
use super::goal_states::announce_start;
use super::hooks::{has_hooks, ranked_by_hooks};
use super::library::Relevant;
use super::mind::AgentSpeak;
use super::plans::Plan;
use super::scopes::{Scope, choose_in_scopes, open_scope};
use super::tracing::record_choice;
use crate::data::error::{Error, Fault, Result};
use crate::data::limits::GOALS;
use crate::data::term::Literal;
use crate::kernel::machine::Resumable;
use crate::logic::bindings::Mark;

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
        match self.choose(trigger, &literal) {
            Ok(Choice::Chosen) => true,
            Ok(missed) => self.lack_plan(trigger, literal, Ok(missed)),
            Err(error) => self.lack_plan(trigger, literal, Err(error)),
        }
    }

    #[inline(always)]
    fn choose(&mut self, trigger: Trigger, literal: &Rc<Literal>) -> Result<Choice> {
        let mut choice = Choice::NoneRelevant;
        if self.state.intention.scope().is_some() {
            choice = choose_in_scopes(trigger, literal, self)?;
            if choice == Choice::Chosen {
                return Ok(choice);
            }
        }
        let relevant =
            self.state.mind.library.plans_for(trigger, &literal.name, literal.args.len()).cloned();
        match self.choose_among(relevant.as_ref(), trigger, literal, None)? {
            Choice::NoneRelevant => Ok(choice),
            other => Ok(other),
        }
    }

    #[inline]
    pub(super) fn choose_among(
        &mut self,
        relevant: Option<&Rc<Relevant>>,
        trigger: Trigger,
        literal: &Rc<Literal>,
        scope: Option<&Rc<Scope>>,
    ) -> Result<Choice> {
        let all = relevant.map_or(&[][..], |relevant| &relevant.plans);
        let reordered = match self.is_probed() || has_hooks(self) {
            true => self.reordered(all, trigger, literal),
            false => None,
        };
        let narrowed =
            relevant.filter(|_| reordered.is_none()).and_then(|all| all.narrowed(literal));
        // A trace tells of the plans that could not match, too.
        let all = reordered.as_deref().unwrap_or(all);
        let plans = narrowed.as_deref().unwrap_or(all);
        let posted = self.store().mark();
        // A context may ask what is being chosen. No other event is held there meanwhile.
        std::mem::forget(self.state.selected.replace((trigger, literal.clone())));
        let mut missed =
            Ok(if all.is_empty() { Choice::NoneRelevant } else { Choice::NoneApplicable });
        for plan in plans {
            if let Some(scope) = scope {
                self.state.scope.1 = scope.shared.clone();
            }
            match plan.apply_to(trigger, literal, self) {
                Ok(Some(machine)) => {
                    if self.is_recorded() {
                        record_choice(trigger, literal, all, Some(plan), self);
                    }
                    let literal = self
                        .state
                        .selected
                        .take()
                        .map_or_else(|| literal.clone(), |(_, held)| held);
                    self.push(Some(trigger), literal, plan, machine, posted, scope)?;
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
        if self.is_recorded() {
            record_choice(trigger, literal, all, None, self);
        }
        self.state.selected = None;
        missed.map_err(Fault::raise)
    }

    /// The relevant plans, if hooks or an explorer want them in another order than the library's.
    #[inline(never)]
    fn reordered(
        &mut self,
        plans: &[Rc<Plan>],
        trigger: Trigger,
        literal: &Literal,
    ) -> Option<Vec<Rc<Plan>>> {
        let ranked = has_hooks(self).then(|| ranked_by_hooks(plans, trigger, literal, self));
        if !self.is_explored() {
            return ranked;
        }
        let first = self.first_plan(plans.len());
        ranked.or_else(|| (first > 0).then(|| [&plans[first..], &plans[..first]].concat()))
    }

    /// Starts a plan as the intention's `call` says.
    #[inline]
    pub(super) fn push(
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
        if self.state.mind.library.handles_states {
            announce_start(trigger, &literal, self);
        }
        let call = self.state.intention.call;
        if call.replaces {
            self.pop_plans(call.floor);
        } else if self.state.intention.frames.len() >= GOALS {
            return Err(too_deep());
        }
        let scope = if plan.has_scope { open_scope(plan, outer, self) } else { outer.cloned() };
        self.state.intention.atomic += u32::from(plan.is_atomic);
        let frame = self.state.intention.add_frame(literal, plan, Some(machine), &call, posted);
        (frame.trigger, frame.scope) = (trigger, scope);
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
