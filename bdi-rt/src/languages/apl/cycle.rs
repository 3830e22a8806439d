//! The deliberation cycle of 2APL, and the think-act cycle of 3APL.

use std::rc::Rc;

use super::state::Deliberation;
use bdi_syntax::ir::{Dialect, Role};
use hashbrown::HashTable;

use super::Cx;
use super::plan::{Attempt, Frame, Plan};
use super::queries::{any_goal, solve_in_goal};
use super::rules::Loaded;
use super::terms::settled;
use crate::data::error::Result;
use crate::data::term::forms::part;
use crate::data::term::{hash, identical, literal};
use crate::data::value::Value;
use crate::logic::bindings::detached;

impl Cx<'_> {
    /// The turn of a 2APL or 3APL agent.
    #[inline(never)]
    pub(super) fn run_cycles(&mut self) {
        while self.slice > 0 && self.state.agent(self.current).is_some_and(Deliberation::is_awake) {
            self.slice -= 1;
            let state = self.deliberation();
            state.idle_cycles += 1;
            let cycle = match state.rules.dialect {
                Dialect::Two => self.deliberate_once(),
                Dialect::Three => self.think_and_act(),
            };
            if let Err(error) = cycle {
                self.report(error.take());
            }
        }
    }

    pub(super) fn note_change(&mut self) {
        self.deliberation().idle_cycles = 0;
    }

    fn deliberate_once(&mut self) -> Result<()> {
        self.start_initial_plans()?;
        self.drop_believed_goals()?;
        self.make_plans()?;
        if self.is_explored() {
            self.show_to_explorer(None);
        }
        if self.ends_execution()? {
            return Ok(());
        }
        let mut failed = Vec::new();
        self.each_plan(|plan, cx| {
            if cx.deliberation().is_suspended {
                return Ok(false);
            }
            let outcome = if plan.is_pointless(cx)? { Attempt::Done } else { plan.step(cx)? };
            failed.extend((outcome == Attempt::Failed).then_some(plan.status.number));
            Ok(outcome == Attempt::Done)
        });
        if !failed.is_empty() && !self.deliberation().rules.repairs.is_empty() {
            let mut failed = failed.into_iter().peekable();
            self.each_plan(|plan, cx| {
                Ok(failed.next_if_eq(&plan.status.number).is_some() && plan.rewrite(cx)?)
            });
        }
        self.read_mail()?;
        self.handle_events()
    }

    fn think_and_act(&mut self) -> Result<()> {
        self.start_initial_plans()?;
        self.read_mail()?;
        self.handle_events()?;
        if self.is_recorded() {
            self.record_beliefs();
        }
        self.drop_believed_goals()?;
        self.make_plans()?;
        if self.is_explored() {
            self.show_to_explorer(None);
        }
        let mut revised = Vec::new();
        self.each_plan(|plan, cx| {
            let is_open =
                matches!(plan.frames.as_slice(), [Frame::Data(_)]) && !plan.status.is_awaiting;
            let is_revised = is_open && plan.rewrite(cx)?;
            revised.extend((is_revised && !plan.frames.is_empty()).then_some(plan.status.number));
            Ok(is_revised)
        });
        let mut revised = revised.into_iter().peekable();
        self.each_plan(|plan, cx| {
            Ok(revised.next_if_eq(&plan.status.number).is_none() && plan.step(cx)? == Attempt::Done)
        });
        Ok(())
    }

    /// `work` tells whether it has changed anything. Plans that it finishes go, as does one with an error.
    fn each_plan(&mut self, mut work: impl FnMut(&mut Plan, &mut Cx) -> Result<bool>) {
        let mut plans = std::mem::take(&mut self.deliberation().plans);
        plans.retain_mut(|plan| {
            let worked = if self.end.is_some() { Ok(false) } else { plan.enter(self, &mut work) };
            let has_changed = worked.unwrap_or_else(|error| {
                self.report(error.take());
                plan.frames.clear();
                true
            });
            let state = self.deliberation();
            if has_changed {
                state.idle_cycles = 0;
            }
            if let (Some((_, aim)), [], Dialect::Three) =
                (&plan.origin, plan.frames.as_slice(), state.rules.dialect)
            {
                state.goals.remove_with(part(aim, 0), |other| identical(other, aim));
            }
            !plan.frames.is_empty()
        });
        self.deliberation().plans = plans;
    }

    fn make_plans(&mut self) -> Result<()> {
        let rules = self.rules();
        let (later, first) = rules.planning.split_at(self.first_plan(rules.planning.len()));
        let mut origins = Origins::default();
        for rule in first.iter().chain(later) {
            let mut made_for = Value::None;
            let plan = self.new_plan(|cx| {
                let chosen = match rule.role {
                    Role::Goal => cx.plan_for_goal(rule, &mut made_for, &mut origins),
                    _ if origins.has(cx, &Value::None, |maker| Rc::ptr_eq(maker, rule)) => Ok(None),
                    _ => cx.try_rule(rule, &literal(Value::None, [])),
                }?;
                if cx.is_recorded() && chosen.is_some() {
                    cx.record_rules(
                        Some(&made_for).filter(|_| rule.role == Role::Goal),
                        std::slice::from_ref(rule),
                        Some(0),
                    );
                }
                Ok(chosen)
            })?;
            if let Some(mut plan) = plan {
                plan.origin = Some((rule.clone(), made_for));
                self.deliberation().plans.push(plan);
                self.note_change();
            }
        }
        Ok(())
    }

    /// `made_for` gets the instance of the head or, in 3APL, the aim.
    fn plan_for_goal(
        &mut self,
        rule: &Rc<Loaded>,
        made_for: &mut Value,
        origins: &mut Origins,
    ) -> Result<Option<Frame>> {
        if self.deliberation().goals.is_empty() {
            return Ok(None);
        }
        let (head, mut chosen) = (self.store().import(&rule.head), None);
        let (query, variables) = (part(&head, 0), part(&head, 1));
        any_goal(query, self, &mut |goal, cx| {
            let mut choose = |cx: &mut Cx| {
                let is_taken = if cx.deliberation().rules.dialect == Dialect::Three {
                    *made_for = goal.clone();
                    origins.has(cx, goal, |_| true)
                } else {
                    *made_for = detached(&settled(query, cx));
                    origins.has(cx, made_for, |maker| Rc::ptr_eq(maker, rule))
                        || cx.is_believed(made_for)?
                };
                if !is_taken {
                    let values = variables.cell_items().map(|variable| settled(variable, cx));
                    let event = literal(Value::None, values);
                    chosen = cx.try_rule(rule, &event)?;
                }
                Ok(chosen.is_some())
            };
            solve_in_goal(query, goal, cx, &mut choose)
        })?;
        self.report_complaint(|| format!("{}:{}", rule.file, rule.line));
        Ok(chosen)
    }
}

/// So few plans are quicker to read through than to index.
const FEW_PLANS: usize = 8;

/// Finds an agent's plans by what they were made for, while it makes more and loses none.
#[derive(Default)]
struct Origins(HashTable<(u64, usize)>, usize);

impl Origins {
    fn has(
        &mut self,
        cx: &mut Cx,
        purpose: &Value,
        is_maker: impl Fn(&Rc<Loaded>) -> bool,
    ) -> bool {
        let (Self(positions, indexed), plans) = (self, &cx.deliberation().plans);
        let is_meant = |plan: &Plan| {
            plan.origin
                .as_ref()
                .is_some_and(|(rule, aim)| is_maker(rule) && identical(aim, purpose))
        };
        if plans.len() <= FEW_PLANS {
            return plans.iter().any(is_meant);
        }
        for (position, plan) in plans.iter().enumerate().skip(*indexed) {
            if let Some(hash) = plan.origin.as_ref().map(|(_, aim)| hash(aim)) {
                positions.insert_unique(hash, (hash, position), |&(hash, _)| hash);
            }
        }
        *indexed = plans.len();
        positions.find(hash(purpose), |&(_, position)| is_meant(&plans[position])).is_some()
    }
}
