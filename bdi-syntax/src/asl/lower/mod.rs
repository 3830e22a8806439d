//! Plans and rules to the IR.
//!
//! A variable is a local. Up to where it is first written it holds nothing, and there it takes its
//! value by assignment, unless it has to be passed on unbound.

mod formulas;
mod steps;
mod terms;

use std::collections::{BTreeMap, BTreeSet};

pub(crate) use formulas::Then;

use super::term::{PlanParts, Term};
use super::write::Clause;
use crate::ir::{
    self, Body, Expr, Form, Local, Logic, LogicPlan, Op, Procedure, Stmt, StmtKind, Target, Texts,
    Unit,
};
use crate::{Sources, Span};

/// Where the terms that are lowered come from.
#[derive(Clone, Copy)]
pub enum Place<'a> {
    Files(&'a Sources),
    /// Made at run time, by the step at this file and line.
    Step(&'a str, u32),
}

impl Place<'_> {
    pub(crate) fn line(self, span: Span) -> u32 {
        match self {
            Self::Files(sources) => sources.file_at(span.start).line(span.start) as u32,
            Self::Step(_, line) => line,
        }
    }

    fn body(self, span: Span) -> Body {
        let (file, comment) = match self {
            Self::Files(sources) => {
                let file = sources.file_at(span.start);
                let above = (1..file.line(span.start))
                    .rev()
                    .map(|line| file.slice(file.line_span(line)).trim());
                let mut comment: Vec<_> = above
                    .map_while(|line| Some(line.strip_prefix("//")?.trim().to_owned()))
                    .collect();
                comment.reverse();
                (file.name(), comment)
            }
            Self::Step(file, _) => (file.to_owned(), Vec::new()),
        };
        Body { file, line: self.line(span), comment, ..Body::default() }
    }
}

pub(crate) struct Lowerer<'a> {
    pub texts: &'a mut Texts,
    pub place: Place<'a>,
    pub body: Body,
    pub locals: BTreeMap<String, Local>,
    /// The variables whose locals hold a term here.
    pub held: BTreeSet<String>,
    /// Those that are written once, and so need no local.
    singletons: BTreeSet<String>,
    pub line: u32,
    /// How many steps come before this one.
    pub position: usize,
    /// Whether its queries are those of 2APL and 3APL.
    pub is_apl: bool,
}

pub(crate) fn apply(logic: Logic, operands: Vec<Expr>) -> Expr {
    Expr::Apply(Op::Logic(logic), operands)
}

/// Whether some action in it looks variables up by name, and so may read any.
fn reads_names(code: &Term) -> bool {
    code.subterms()
        .any(|term| matches!(term.parts(), Some((Form::Action, ".puts" | ".print_unifier", _))))
}

impl<'a> Lowerer<'a> {
    pub fn new(texts: &'a mut Texts, place: Place<'a>, clause: &Term) -> Self {
        let (mut singletons, mut seen) = (BTreeSet::new(), BTreeSet::new());
        for name in clause.variables() {
            if seen.insert(name) {
                singletons.insert(name.to_owned())
            } else {
                singletons.remove(name)
            };
        }
        if reads_names(clause) {
            singletons.clear();
        }
        let body = place.body(clause.span);
        Self {
            texts,
            place,
            line: body.line,
            body,
            locals: BTreeMap::new(),
            held: BTreeSet::new(),
            singletons,
            position: 0,
            is_apl: false,
        }
    }

    pub fn statement(&self, kind: StmtKind) -> Stmt {
        Stmt::new(self.line, kind)
    }

    pub fn assign(&self, local: Local, value: Expr) -> Stmt {
        self.statement(StmtKind::Assign(Target::Local(local), value))
    }

    pub fn effect(&self, logic: Logic, operands: Vec<Expr>) -> Stmt {
        self.statement(StmtKind::Assign(Target::Discard, apply(logic, operands)))
    }

    pub fn when(&self, test: Expr, then: Vec<Stmt>) -> Stmt {
        self.statement(StmtKind::If(test, then, Vec::new()))
    }

    pub fn local(&mut self, name: &str) -> Local {
        *self.locals.entry(name.to_owned()).or_insert_with(|| self.body.add_written_local(name))
    }

    /// A new local for a value.
    pub fn keep(&mut self, name: &str, value: Expr, out: &mut Vec<Stmt>) -> Expr {
        let local = self.body.add_local(name);
        out.push(self.assign(local, value));
        Expr::Local(local)
    }

    /// Lowers code whose variables are forgotten after it.
    fn apart<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let held = self.held.clone();
        let lowered = lower(self);
        self.held = held;
        lowered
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
    let mut lowerer = Lowerer::new(&mut unit.texts, place, plan);
    let mut shared = outer.to_vec();
    if !parts.subplans.is_empty() {
        let written = parts.event.subterms().chain(parts.context.subterms());
        shared.extend(
            written.filter(|term| term.as_variable().is_some_and(|name| name != "_")).cloned(),
        );
    }
    if !shared.is_empty() {
        lowerer.singletons.clear();
    }
    let search = lowerer.trigger(&parts, outer, &shared);
    let steps = lowerer.steps(parts.body.steps(), true);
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
    let (mut lowerer, (_, args)) = (Lowerer::new(&mut unit.texts, place, rule), head.literal()?);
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
    let mut lowerer = Lowerer::new(&mut unit.texts, place, body);
    let steps = lowerer.steps(body.steps(), false);
    let search = vec![lowerer.statement(StmtKind::Accept)];
    let procedure = lowerer.finish(body, body, search, Some(steps), 0);
    unit.procedures.push(procedure);
    unit
}

impl Lowerer<'_> {
    pub fn arguments(&mut self, args: &[Term], then: formulas::Then) -> Vec<Stmt> {
        let pairs: Vec<_> = args
            .iter()
            .enumerate()
            .map(|(position, arg)| (arg, apply(Logic::Argument(position), Vec::new())))
            .collect();
        self.matches(&pairs, then)
    }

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
                    this.whole(Logic::Includes, notes, Logic::EventNotes, &mut context)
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

    fn whole(
        &mut self,
        test: Logic,
        pattern: &Term,
        subject: Logic,
        then: formulas::Then,
    ) -> Vec<Stmt> {
        let mut code = Vec::new();
        let test = apply(test, vec![self.term(pattern, &mut code), apply(subject, Vec::new())]);
        let then = then(self);
        code.push(self.when(test, then));
        code
    }
}
