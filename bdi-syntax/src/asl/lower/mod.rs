//! AgentSpeak's plans and rules to the IR.
//!
//! Each becomes a [`Procedure`]. Its search matches the trigger or the head, and then solves the context
//! or the body; the variables that it binds stay held, and the steps of a plan start with them. A
//! sub-plan is a procedure of its own, whose search first matches the variables of the plan around it.

mod goals;
mod steps;

use std::collections::BTreeSet;

use super::plan::PlanParts;
use super::write::Clause;
use crate::Span;
use crate::ir::{self, Calculation, Expr, Form, Logic, LogicPlan, Procedure, Stmt, StmtKind, Unit};
use crate::logic::Place;
use crate::logic::Term;
use crate::logic::lower::{Lowerer, Policy, Then, apply};

struct AgentSpeak;

impl Policy for AgentSpeak {
    fn goal(&self, lowerer: &mut Lowerer, goal: &Term, then: Then) -> Option<Vec<Stmt>> {
        lowerer.query(goal, then)
    }

    fn solver(&self) -> Logic {
        Logic::Solve
    }

    fn function(&self, lowerer: &mut Lowerer, call: &Term, out: &mut Vec<Stmt>) -> Option<Expr> {
        match call.parts()? {
            (_, sign, args @ [_, _]) if let Some(calculation) = Calculation::signed(sign) => {
                let operands = args.iter().map(|arg| lowerer.term(arg, out)).collect();
                Some(apply(Logic::Calculate(calculation), operands))
            }
            (_, ".count", [formula, ..]) => Some(lowerer.count(formula, out)),
            _ => None,
        }
    }

    fn reads_names(&self, code: &Term) -> bool {
        let reads = |term: &Term| {
            matches!(term.parts(), Some((Form::Action, ".puts" | ".print_unifier", _)))
        };
        code.subterms().any(reads)
    }
}

/// Adds the code of a plan and its sub-plans to a unit. `None` if the term is no plan.
pub fn plan(plan: &Term, place: Place, source: usize, unit: &mut Unit) -> Option<LogicPlan> {
    scoped_plan(plan, place, source, &[], unit)
}

/// `outer` holds the variables that a sub-plan shares with the plan around it.
fn scoped_plan(
    plan: &Term,
    place: Place,
    source: usize,
    outer: &[Term],
    unit: &mut Unit,
) -> Option<LogicPlan> {
    let parts = PlanParts::of(plan)?;
    let mut lowerer = Lowerer::new(&mut unit.texts, place, plan, &AgentSpeak);
    let mut shared = outer.to_vec();
    if !parts.subplans.is_empty() {
        let written = parts.event.subterms().chain(parts.context.subterms());
        shared.extend(
            written.filter(|term| term.as_variable().is_some_and(|name| name != "_")).cloned(),
        );
    }
    if !shared.is_empty() {
        lowerer.keep_singletons();
    }
    let search = lowerer.trigger(&parts, outer, &shared);
    let steps = lowerer.steps(parts.body.steps(), Some(parts.event));
    let procedure = lowerer.finish(plan, &plan.args()[1], search, Some(steps), source);
    unit.procedures.push(procedure);
    Some(LogicPlan {
        procedure: unit.procedures.len() - 1,
        label: parts.label.datum(),
        trigger: parts.trigger,
        functor: parts.event.literal().map(|(name, args)| (name.to_owned(), args.len())),
        has_condition: parts.condition.is_some(),
        subplans: parts
            .subplans
            .iter()
            .filter_map(|subplan| scoped_plan(subplan, place, source, &shared, unit))
            .collect(),
    })
}

/// Adds the code of a rule to a unit, and gives its position. The runtime matches its annotations.
pub fn rule(rule: &Term, place: Place, source: usize, unit: &mut Unit) -> Option<usize> {
    let (Form::Rule, _, [head, body]) = rule.parts()? else { return None };
    let (mut lowerer, (_, args)) =
        (Lowerer::new(&mut unit.texts, place, rule, &AgentSpeak), head.literal()?);
    let search =
        lowerer.arguments(args, &mut |this| {
            this.search(body, &mut |this| {
                vec![this.when(
                    apply(Logic::Proceed, Vec::new()),
                    vec![this.statement(StmtKind::Accept)],
                )]
            })
        });
    let procedure = lowerer.finish(rule, head, search, None, source);
    unit.procedures.push(procedure);
    Some(unit.procedures.len() - 1)
}

/// Steps that an agent has computed, as the one procedure of a unit.
pub fn steps(body: &Term, place: Place) -> Unit {
    let mut unit = Unit::default();
    let mut lowerer = Lowerer::new(&mut unit.texts, place, body, &AgentSpeak);
    let steps = lowerer.steps(body.steps(), None);
    let search = vec![lowerer.statement(StmtKind::Accept)];
    let procedure = lowerer.finish(body, body, search, Some(steps), 0);
    unit.procedures.push(procedure);
    unit
}

impl Lowerer<'_> {
    /// Code that reaches `Accept` if the plan applies. The variables that it binds are then held.
    fn trigger(&mut self, parts: &PlanParts, outer: &[Term], shared: &[Term]) -> Vec<Stmt> {
        let mut held = BTreeSet::new();
        let mut context = |this: &mut Lowerer| {
            let mut code = Vec::new();
            let applies = this.condition(parts.context, false, &mut code);
            let mut chosen = Vec::new();
            if parts.condition.is_some() || !parts.subplans.is_empty() {
                let condition = parts
                    .condition
                    .map_or(Expr::NONE, |condition| this.quoted(condition, &mut chosen));
                let shared =
                    this.quoted(&Term::list(shared.to_vec(), Span::default()), &mut chosen);
                chosen.push(this.effect(Logic::EnterScope, vec![condition, shared]));
            }
            chosen.push(this.statement(StmtKind::Accept));
            if applies.is_true() {
                code.extend(chosen)
            } else {
                code.push(this.when(applies, chosen))
            }
            held = this.held.clone();
            code
        };
        let mut event =
            |this: &mut Lowerer| match (parts.event.literal(), parts.event.annotated().1) {
                (Some((_, args)), None) => this.arguments(args, &mut context),
                (Some((_, args)), Some(notes)) => this.arguments(args, &mut |this| {
                    this.whole(Logic::Includes, notes, Logic::EventAnnotations, &mut context)
                }),
                (None, _) => this.whole(Logic::Catches, parts.event, Logic::Event, &mut context),
            };
        let code = match outer {
            [] => event(self),
            _ => self.matches(
                &[(&Term::list(outer.to_vec(), Span::default()), apply(Logic::Scope, Vec::new()))],
                &mut event,
            ),
        };
        self.held = held;
        code
    }

    fn whole(&mut self, test: Logic, pattern: &Term, subject: Logic, then: Then) -> Vec<Stmt> {
        let mut code = Vec::new();
        let test = apply(test, vec![self.term(pattern, &mut code), apply(subject, Vec::new())]);
        let then = then(self);
        code.push(self.when(test, then));
        code
    }

    fn finish(
        mut self,
        clause: &Term,
        heading: &Term,
        mut search: Vec<Stmt>,
        steps: Option<Vec<Stmt>>,
        source: usize,
    ) -> Procedure {
        ir::finish_procedure(&mut self.body, &mut search, steps);
        let (heading, text) = (Clause(heading).to_string(), format!("{:#}", Clause(clause)));
        Procedure {
            owner: ir::Owner::Source(source),
            heading,
            traits: super::library::traits(&text),
            text,
            search,
            body: self.body,
        }
    }
}
