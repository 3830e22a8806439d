//! The rules of 2APL and 3APL to the IR.
//!
//! Each becomes a [`Procedure`], whose search matches the head and solves the guard. Its body is compiled
//! to states unless it must be data: that of a repair rule, and in 3APL any with a choice or with a
//! step that starts the head of some rule. The search then builds the plan as a list, for the runtime
//! to interpret. A belief update has no states either, since its search applies it.

mod steps;

use std::cell::RefCell;
use std::collections::BTreeSet;

use super::beliefs;
use super::heads::{Matcher, may_start};
use super::load::Agent;
use super::syntax::*;
use crate::ir::{
    self, AplAgent, Constant, Dialect, Expr, Foreign, Form, Logic, Owner, PracticalRule, Primitive,
    Procedure, Role, Stmt, StmtKind, Unit,
};
use crate::logic::Term;
use crate::logic::lower::{Lowerer, Place, Policy, Then, apply};
use crate::prolog::predicates;
use crate::{Diagnostic, Sources};

/// Fills in an agent type. `modules` has the type for each name that `create` is given.
pub fn agent(
    agent: &Agent,
    (agent_type, modules): (usize, Vec<(String, usize)>),
    program: &mut ir::Program,
    sources: &Sources,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let mut written: Vec<_> = agent.rules().collect();
    written.sort_by_key(|rule| rule.class);
    let repairs = written.iter().filter(|rule| rule.role == Role::Repair);
    let setting = Setting {
        dialect: agent.dialect,
        heads: repairs.map(|rule| &rule.head).collect(),
        owner: Owner::Agent(agent_type),
        sources,
        steps: RefCell::default(),
    };
    let rules = written.iter().map(|rule| setting.rule(rule, &mut program.unit)).collect();
    let mut mentioned = BTreeSet::new();
    agent.clauses().for_each(|clause| beliefs::mentioned(clause, &mut mentioned));
    let is_random = [("rand", 0), ("random", 1)]
        .iter()
        .any(|function| mentioned.contains(function) || agent.mentions(function.0));
    // Compiled rules do the tests of types in line, unless the program has such a belief.
    let hidden = agent.clauses().filter_map(beliefs::defined);
    let hidden = hidden.filter(|&(name, arity)| arity == 1 && predicates::in_prelude(name, arity));
    program.interface.beliefs.extend(hidden.map(|(name, arity)| (name.to_owned(), arity)));

    let (lowered, goals) =
        (&mut program.agents[agent_type], agent.goals().map(Term::datum).collect());
    lowered.beliefs = beliefs::lower(agent, sources, &mut program.unit.texts, diagnostics);
    lowered.prolog_libraries.push(predicates::ONE_NUMBER);
    let steps = setting.steps.take();
    let apl_agent = AplAgent { dialect: agent.dialect, goals, rules, steps, modules, is_random };
    lowered.foreign = Some(Foreign::Apl(apl_agent));
}

/// What lowering a rule must know of the rest of its agent.
struct Setting<'a> {
    dialect: Dialect,
    /// Those of the rules that rewrite plans.
    heads: Vec<&'a Term>,
    owner: Owner,
    sources: &'a Sources,
    /// Those that can be asked to describe themselves, so far.
    steps: RefCell<Vec<ir::Datum>>,
}

fn primitive(primitive: Primitive, operands: Vec<Expr>) -> Expr {
    apply(Logic::Apl(primitive), operands)
}

impl Setting<'_> {
    fn may_rewrite(&self, step: &Term) -> bool {
        self.heads.iter().any(|head| may_start(head, step))
    }

    fn is_data(&self, rule: &Rule) -> bool {
        let is_open = |step: &&Term| action(step).0 == "choice" || self.may_rewrite(step);
        rule.role == Role::Repair
            || rule.body.children().next().is_none()
            || self.dialect == Dialect::Three && all_steps(&rule.body).iter().any(is_open)
    }

    fn rule(&self, rule: &Rule, unit: &mut Unit) -> PracticalRule {
        let span = rule.span;
        let (mut guard, mut rest) = (rule.guard.clone(), Term::list(Vec::new(), span));
        let (parameters, head) = match rule.role {
            Role::Initial | Role::Reactive => (Vec::new(), rule.head.clone()),
            Role::Procedure | Role::Update => (rule.head.args().to_vec(), rule.head.clone()),
            Role::Goal => {
                let variables = distinct_variables(&rule.head);
                let head = [std::slice::from_ref(&rule.head), &variables].concat();
                (variables, Term::list(head, span))
            }
            Role::Repair => {
                let mut matcher = Matcher::default();
                let plan = matcher.fresh(&rule.head);
                rest = matcher.start(&rule.head, plan.clone());
                guard = conjunction(matcher.goals.into_iter().chain([guard]).collect());
                (vec![plan], Term::atom("true", span))
            }
        };
        let clause = [parameters.clone(), vec![guard.clone(), rule.body.clone(), rest.clone()]];
        let clause = Term::list(clause.concat(), span);
        let mut lowerer = Lowerer::new(&mut unit.texts, Place::Files(self.sources), &clause, &Apl);

        let (is_data, mut held) = (self.is_data(rule), BTreeSet::new());
        let mut search = lowerer.arguments(&parameters, &mut |this| {
            let (mut code, mut chosen) = (Vec::new(), Vec::new());
            let applies = this.condition(&guard, false, &mut code);
            if rule.role == Role::Update {
                rule.body.children().for_each(|step| postcondition(step, this, &mut chosen));
            } else if is_data {
                let plan = [&rule.body, &rest].map(|part| this.quoted(part, &mut chosen));
                chosen.push(this.effect(Logic::Apl(Primitive::Rewrite), plan.into()));
            }
            chosen.push(this.statement(StmtKind::Accept));
            if applies.is_true() {
                code.extend(chosen)
            } else {
                code.push(this.when(applies, chosen))
            }
            held = this.held.clone();
            code
        });
        lowerer.held = held;
        let steps = match is_data || rule.role == Role::Update {
            true => Vec::new(),
            false => steps::plan(&rule.body, &clause, self, &mut lowerer),
        };
        let mut body = lowerer.body;
        ir::finish_procedure(&mut body, &mut search, Some(steps));
        let heading = self.heading(rule);
        unit.procedures.push(Procedure {
            owner: self.owner,
            heading,
            text: String::new(),
            search,
            body,
            traits: ir::Traits::default(),
        });
        PracticalRule { role: rule.role, head: head.datum(), procedure: unit.procedures.len() - 1 }
    }

    fn heading(&self, rule: &Rule) -> String {
        let span = match rule.role {
            Role::Initial => return "an initial plan".to_owned(),
            Role::Update => rule.head.span,
            _ => rule.span.to(rule.guard.span),
        };
        let words: Vec<_> =
            self.sources.file_at(span.start).slice(span).split_whitespace().collect();
        words.join(" ").chars().take(100).collect()
    }
}

/// A balanced tree, since a head may have any number of steps.
fn conjunction(mut goals: Vec<Term>) -> Term {
    if goals.len() == 1 {
        return goals.remove(0);
    }
    let later = goals.split_off(goals.len() / 2);
    operation("&", conjunction(goals), conjunction(later))
}

fn is_arithmetic(term: &Term) -> bool {
    matches!(term.literal(), Some(("+" | "-" | "*" | "/", [_, ..])))
}

struct Apl;

impl Policy for Apl {
    fn goal(&self, lowerer: &mut Lowerer, goal: &Term, then: Then) -> Option<Vec<Stmt>> {
        let mut code = Vec::new();
        Some(match goal.parts()? {
            (Form::Operator, sign, _) if sign != "=" || !goal.subterms().any(is_arithmetic) => {
                return None;
            }
            (_, "true" | "false", []) => return None,
            (_, GOAL | EXACT_GOAL | IN_MODULE | SPLIT, _) => lowerer.by_term(goal, then),
            (_, sign, [left, right]) if RELATIONS.contains(&sign) => {
                let sign = Expr::Constant(Constant::Text(lowerer.texts.intern(sign)));
                let operands =
                    vec![sign, lowerer.quoted(left, &mut code), lowerer.quoted(right, &mut code)];
                let then = then(lowerer);
                code.push(lowerer.when(primitive(Primitive::Relate, operands), then));
                code
            }
            _ => {
                let mut open = Vec::new();
                let query = lowerer.literal(goal, Some(&mut open), &mut code);
                lowerer.solve(primitive(Primitive::Believes, vec![query]), &open, code, then)
            }
        })
    }

    fn solver(&self) -> Logic {
        Logic::Apl(Primitive::Solve)
    }

    /// Arithmetic is done as its term is built, if it can be, so that a ground term never holds any.
    fn argument(&self, written: &Term, code: Expr) -> Expr {
        if is_arithmetic(written) { primitive(Primitive::Settle, vec![code]) } else { code }
    }
}

fn postcondition(step: &Term, lowerer: &mut Lowerer, out: &mut Vec<Stmt>) {
    let (kind, parts) = action(step);
    let change = if kind == "add" { Primitive::Assert } else { Primitive::Retract };
    let operands = parts.iter().map(|part| lowerer.quoted(part, out)).collect();
    out.push(lowerer.effect(Logic::Apl(change), operands));
}
