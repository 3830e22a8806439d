//! What the text of one agent supplies, and what it needs.

use std::collections::BTreeSet;

use crate::asl::grammar::Item;
use crate::asl::library::{self, ACTIONS, Mode};
use crate::asl::plan::{FOR, FORK, IF, PlanParts, WHILE};
use crate::asl::project::clauses;
use crate::ir::{Form, Trigger, split_namespace};
use crate::logic::Term;

/// A name and an arity. The namespace is left out, since a module may be loaded into any.
pub type Functor<'a> = (&'a str, usize);

pub fn functor(term: &Term) -> Option<Functor<'_>> {
    match term.parts()? {
        (Form::Structure, name, args) => Some((split_namespace(name).1, args.len())),
        (Form::Annotated | Form::Rule, _, [inner, _]) | (Form::Qualified, _, [_, inner]) => {
            functor(inner)
        }
        _ => None,
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    InitialGoal,
    Goal,
    /// `?b`, which a belief or a plan may answer.
    TestGoal,
    Belief,
    EnvironmentAction,
}

/// The literals that something defines.
#[derive(Default)]
pub struct Supply<'a> {
    pub functors: BTreeSet<Functor<'a>>,
    /// A variable stands for one of them.
    pub has_variable: bool,
}

impl<'a> Supply<'a> {
    pub fn add(&mut self, literal: &'a Term) {
        match functor(literal) {
            Some(functor) => _ = self.functors.insert(functor),
            None => self.has_variable = true,
        }
    }

    pub fn has(&self, functor: Functor) -> bool {
        self.functors.contains(&functor)
    }

    pub fn may_have(&self, functor: Functor) -> bool {
        self.has_variable || self.has(functor)
    }
}

#[derive(Default)]
pub struct Survey<'a> {
    pub items: &'a [Item],
    pub beliefs: Supply<'a>,
    pub goal_plans: Supply<'a>,
    pub failure_plans: Supply<'a>,
    pub test_plans: Supply<'a>,
    /// The performative in the trigger of each `+!kqml_received` plan.
    pub performatives: Supply<'a>,
    pub needs: Vec<(Need, &'a Term)>,
    pub waits_in_queries: Vec<&'a Term>,
    /// The calls of `.send` and `.broadcast`.
    pub messages: Vec<&'a Term>,
    /// The arguments of each `.create_agent` and `.clone`.
    pub creations: Vec<&'a [Term]>,
    pub has_initial_goal: bool,
    /// It may get plans that are not in its text.
    pub gains_plans: bool,
    /// The first plan that applies in its text may not be the one that is chosen.
    pub reorders_plans: bool,
    /// Code of the host runs in it, and may do anything.
    pub has_host_code: bool,
}

impl<'a> Survey<'a> {
    pub fn of(items: &'a [Item]) -> Self {
        let mut survey = Self { items, ..Self::default() };
        // A plan or a step in braces is only data, but it may be run one day.
        clauses(items).flat_map(Term::subterms).for_each(|term| survey.note_supply(term));
        for item in items {
            match item {
                Item::Belief(belief) => {
                    survey.beliefs.add(belief);
                    if let Some((Form::Rule, _, [_, body])) = belief.parts() {
                        survey.query(body);
                    }
                }
                Item::Goal(goal) => {
                    survey.has_initial_goal = true;
                    survey.needs.push((Need::InitialGoal, goal));
                }
                Item::Plan(plan) => survey.plan(plan),
                _ => {}
            }
        }
        survey
    }

    fn note_supply(&mut self, term: &'a Term) {
        match term.parts() {
            Some((Form::Step, "+" | "++" | "+>" | "-+", [belief])) => self.beliefs.add(belief),
            Some((Form::Rule, ..)) => self.beliefs.add(term),
            Some((Form::Plan, ..)) if let Some(plan) = PlanParts::of(term) => self.note_plan(plan),
            Some((Form::Action, name, args)) => {
                match (name.strip_prefix("jason.stdlib").unwrap_or(name), args) {
                    (".asserta" | ".assertz", [belief]) => self.beliefs.add(belief),
                    (".df_subscribe", _) => _ = self.beliefs.functors.insert(("provider", 2)),
                    (".add_plan", [plan, ..]) => {
                        self.gains_plans |= plan.form() != Some(Form::Plan)
                    }
                    (".include", _) => self.gains_plans = true,
                    (".remove_plan", _) => self.reorders_plans = true,
                    (".send" | ".broadcast", _) => self.messages.push(term),
                    (".create_agent" | ".clone", _) => self.creations.push(args),
                    _ => self.has_host_code |= library::is_native(name),
                }
            }
            _ => {}
        }
    }

    fn note_plan(&mut self, plan: PlanParts<'a>) {
        match plan.trigger {
            Trigger::Achieve => self.goal_plans.add(plan.event),
            Trigger::AchieveFailed => self.failure_plans.add(plan.event),
            Trigger::Test | Trigger::TestFailed => self.test_plans.add(plan.event),
            _ => {}
        }
        if let Some((name, [_, performative, _, _])) = plan.event.literal()
            && split_namespace(name).1 == "kqml_received"
        {
            self.performatives.add(performative);
        }
    }

    fn plan(&mut self, plan: &'a Term) {
        let Some(parts) = PlanParts::of(plan) else { return };
        self.query(parts.context);
        parts.condition.into_iter().for_each(|condition| self.query(condition));
        self.steps(parts.body);
        parts.subplans.iter().for_each(|subplan| self.plan(subplan));
    }

    fn steps(&mut self, body: &'a Term) {
        for step in body.steps() {
            match step.parts() {
                Some((Form::Step, "!" | "!!", [goal])) => self.needs.push((Need::Goal, goal)),
                Some((Form::Step, "?", [goal])) if functor(goal).is_some() => {
                    self.needs.push((Need::TestGoal, goal))
                }
                Some((Form::Step, "?", [test]) | (Form::Action, IF | FOR | WHILE, [test, ..])) => {
                    self.query(test)
                }
                Some((Form::Action, FORK, _)) => {}
                Some((Form::Action, ..)) => self.inner_queries(step),
                Some((Form::Operator, ..)) => self.query(step),
                _ => self.needs.push((Need::EnvironmentAction, step)),
            }
            step.blocks().iter().for_each(|block| self.steps(block));
        }
    }

    fn query(&mut self, formula: &'a Term) {
        match formula.parts() {
            Some((Form::Operator, "&" | "|" | "not", parts)) => {
                parts.iter().for_each(|part| self.query(part))
            }
            Some((Form::Action, name, _)) => {
                if library::find(name).is_some_and(|action| ACTIONS[action].mode == Mode::Wait) {
                    self.waits_in_queries.push(formula);
                }
                self.inner_queries(formula);
            }
            Some((Form::Operator | Form::Formula, ..)) => self.inner_queries(formula),
            _ => self.needs.push((Need::Belief, formula)),
        }
    }

    /// The queries among the arguments of an action, a relation or a function.
    fn inner_queries(&mut self, term: &'a Term) {
        match term.parts() {
            Some(
                (Form::Action, ".findall" | ".setof", [_, query, _])
                | (Form::Action | Form::Formula, ".count" | ".wait" | ".belief", [query, ..]),
            ) => self.query(query),
            Some((Form::Action | Form::Operator | Form::Formula, _, args)) => args
                .iter()
                .filter(|arg| arg.form() == Some(Form::Formula))
                .for_each(|arg| self.inner_queries(arg)),
            _ => {}
        }
    }
}
