//! Finds the modes in which the general search will call predicates.
//!
//! These are guesses. A call whose arguments turn out to have no compiled mode is only slower.

use std::collections::{BTreeMap, BTreeSet};

use super::clauses::Goal;
use super::{Clause, Mode, Modes, Term, prolog};
use crate::ir::{
    Action, Expr, Form, Logic, Op, Program, Source, Stmt, StmtKind, Subject, walk_expressions,
};

/// The standard actions that can change beliefs as part of a query.
const CHANGING: [&str; 5] = [".abolish", ".asserta", ".assertz", ".include", ".perceive"];

/// How the plans of a whole program query.
#[derive(Debug, Default)]
pub struct Demand {
    modes: BTreeMap<String, BTreeSet<Mode>>,
    pub(super) has_queries_that_change_beliefs: bool,
}

impl Demand {
    pub fn of(program: &Program) -> Self {
        let (unit, mut demand) = (&program.unit, Self::default());
        let bodies = unit.functions.iter().map(|function| &function.body);
        let bodies = bodies.chain(unit.plans.iter().map(|plan| &plan.body));
        let bodies = bodies.chain(unit.procedures.iter().map(|procedure| &procedure.body));
        let blocks = bodies.flat_map(|body| &body.states).map(|state| &state.statements);
        for block in blocks.chain(unit.plans.iter().map(|plan| &plan.context)) {
            demand.add_queries(block, program);
            demand.add_changes(block, program);
        }
        for procedure in &unit.procedures {
            // A procedure with no states is a rule, whose calls depend on its own mode.
            if !procedure.body.states.is_empty() {
                demand.add_queries(&procedure.search, program);
            }
            demand.add_changes(&procedure.search, program);
        }
        demand
    }

    fn add(&mut self, name: &str, mode: Mode) {
        self.modes.entry(name.to_owned()).or_default().insert(mode);
    }

    fn add_queries(&mut self, block: &[Stmt], program: &Program) {
        let mut queries = Vec::new();
        let mut add_literal = |expr: &Expr| {
            if let Expr::Apply(Op::Logic(Logic::Literal { name, is_annotated: false }), args) = expr
            {
                let is_open = |arg| matches!(arg, &Expr::Apply(Op::Logic(Logic::Open), _));
                self.add(&program.unit.texts[*name], args.iter().map(is_open).collect());
            }
        };
        for statement in block {
            statement.walk(&mut |statement| match &statement.kind {
                StmtKind::Each { source: Source::Beliefs | Source::Side, query, .. } => {
                    queries.push(query)
                }
                StmtKind::Solve { search, .. }
                | StmtKind::Assign(_, search @ Expr::Apply(Op::Logic(Logic::Tally), _)) => {
                    search.walk(&mut add_literal)
                }
                _ => {}
            });
        }
        walk_expressions(block, &mut |expr| {
            if let Expr::Apply(Op::Act(act), _) = expr
                && let (Action::AskOne | Action::AskAll, Subject::Literal { literal, .. }) =
                    (act.action, &act.subject)
            {
                queries.push(literal);
            }
        });
        for query in queries {
            let goals = prolog::query(query, program);
            each_call(&goals, &mut BTreeSet::new(), &mut |name, mode| self.add(name, mode));
        }
    }

    fn add_changes(&mut self, block: &[Stmt], program: &Program) {
        let Some(project) = &program.project else { return };
        walk_expressions(block, &mut |expr| {
            let name = match expr {
                Expr::Apply(Op::Logic(Logic::Attempt(action)), _) => project.actions[*action].name,
                Expr::Apply(Op::Logic(Logic::Build(Form::Action, name)), _) => {
                    &program.unit.texts[*name]
                }
                _ => return,
            };
            self.has_queries_that_change_beliefs |= CHANGING.contains(&name);
        });
    }
}

/// Gives the likely mode of each call, if a goal leaves all its variables ground.
fn each_call(goals: &[Goal], seen: &mut BTreeSet<usize>, visit: &mut impl FnMut(&str, Mode)) {
    for goal in goals {
        if let Goal::Call(name, args) = goal {
            let is_input = |arg: &Term| arg.variables().iter().all(|known| seen.contains(known));
            if args.iter().all(|arg| matches!(arg, Term::Var(_)) || is_input(arg)) {
                visit(name, args.iter().map(|arg| !is_input(arg)).collect());
            }
        }
        let (terms, blocks) = goal.parts();
        let (mut inside, mut after) = (seen.clone(), seen.clone());
        for (position, block) in blocks.into_iter().enumerate() {
            // What a condition finds is known in the branch that follows it.
            if position != 1 || !matches!(goal, Goal::If(..)) {
                inside.clone_from(seen);
            }
            each_call(block, &mut inside, visit);
            after.extend(&inside);
        }
        if !matches!(goal, Goal::Not(_) | Goal::Collect { .. }) {
            *seen = after;
        }
        seen.extend(terms.into_iter().flat_map(Term::variables));
    }
}

impl Modes {
    fn add_entry(&mut self, name: &str, mode: Mode) {
        let predicate = self.predicate(name, mode.len());
        if !self.predicates[predicate].clauses.is_empty() {
            let procedure = self.procedure(predicate, mode);
            self.procedures[procedure].is_entry = true;
        }
    }

    pub(super) fn add_entries(&mut self, demand: &Demand) {
        for predicate in self.predicates.clone() {
            let modes = demand.modes.get(&predicate.name).into_iter().flatten();
            for mode in modes.filter(|mode| mode.len() == predicate.arity) {
                self.add_entry(&predicate.name, mode.clone());
            }
        }
    }

    /// For a clause that the general search runs.
    pub(super) fn add_callees(&mut self, clause: &Clause, mode: &Mode) {
        let inputs = clause.head.iter().zip(mode).filter(|(_, is_output)| !**is_output);
        let mut seen = inputs.flat_map(|(arg, _)| arg.variables()).collect();
        each_call(&clause.body, &mut seen, &mut |name, mode| self.add_entry(name, mode));
    }

    /// A recursive predicate may be worth compiling for a query that the compiler can't see, or
    /// for a variable of a plan that is still unbound. Its result is most often its last argument.
    pub(super) fn add_likely_entries(&mut self) {
        let (mut recursive, mut helpers) = (BTreeSet::new(), BTreeSet::new());
        for predicate in &self.predicates {
            for clause in predicate.clauses.iter() {
                let mut all = (0..clause.variables.len()).collect();
                each_call(&clause.body, &mut all, &mut |name, mode| {
                    let is_own = name == predicate.name && mode.len() == predicate.arity;
                    let callees = if is_own { &mut recursive } else { &mut helpers };
                    callees.insert((name.to_owned(), mode.len()));
                });
            }
        }
        for key @ (name, arity) in &recursive {
            let (position, mut mode) = (self.predicate(name, *arity), vec![false; *arity]);
            let own = || self.procedures.iter().filter(|other| other.predicate == position);
            let is_unused = own().next().is_none() && !helpers.contains(key);
            if is_unused || own().any(|own| own.is_entry && own.mode == mode) {
                mode.last_mut().into_iter().for_each(|is_output| *is_output = true);
                self.add_entry(name, mode);
            }
        }
    }
}
