//! Warnings that need the whole program: things that are wanted, and that nothing supplies.

use std::collections::BTreeSet;

use super::ast::Name;
use super::declare::Declared;
use super::lower::Lowered;
use super::usage::Usage;
use crate::ir::*;
use crate::prolog::{self, predicates};
use crate::{Diagnostic, Span, counted};

/// What lowering has seen the program want and supply.
#[derive(Default)]
pub struct Notes {
    added: BTreeSet<(String, usize)>,
    queries: Vec<(String, usize, Span)>,
    objectives: Vec<Objective>,
    pub wanted_labels: Vec<Name>,
    /// The triggers and labels of constant `add_plan` texts.
    pub added_plans: Vec<(Change, Literal, Option<String>)>,
    /// Something is added that the compiler can't see.
    pub computes_beliefs: bool,
    pub computes_plans: bool,
}

struct Objective {
    literal: Literal,
    span: Span,
    agent_type: Option<usize>,
    /// Unless this is set, it may go to an heir of the type.
    exact: bool,
}

impl Notes {
    pub fn belief(&mut self, clause: &prolog::Term) {
        if let Some((name, args)) = prolog::clause_head(clause).callable() {
            self.added.insert((name.to_owned(), args.len()));
        }
        if let Some((":-", [_, body])) = clause.callable() {
            self.query(body);
        }
    }

    /// `:- dynamic at/2.` says that something the compiler can't see, such as the host, adds it.
    pub fn dynamic(&mut self, directive: &prolog::Term) {
        directive.walk(&mut |part| {
            if let Some(("/", [name, arity])) = part.callable()
                && let (Some((name, [])), prolog::TermKind::Number(Number::Int(arity))) =
                    (name.callable(), &arity.kind)
            {
                self.added.insert((name.to_owned(), *arity as usize));
            }
        });
    }

    pub fn query(&mut self, query: &prolog::Term) {
        query.each_goal(&mut |goal, name, arity| {
            let is_percept = |annotation: &prolog::Term| {
                matches!(annotation.callable(), Some(("source", [source])) if matches!(source.callable(), Some(("sensors", []))))
            };
            match goal.callable() {
                Some(("asserta" | "assertz", [clause])) if clause.callable().is_some() => self.belief(clause),
                Some(("asserta" | "assertz", [_])) => self.computes_beliefs = true,
                _ if goal.without_annotations().1.iter().any(is_percept) => {}
                _ => self.queries.push((name.to_owned(), arity, goal.span)),
            }
        });
    }

    pub fn objective(
        &mut self,
        literal: &Literal,
        span: Span,
        agent_type: Option<usize>,
        exact: bool,
    ) {
        self.objectives.push(Objective { literal: literal.clone(), span, agent_type, exact });
    }
}

pub fn check(
    declared: &Declared,
    lowered: &Lowered,
    usage: &Usage,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let Lowered { program, notes } = lowered;
    // What agents of other languages hold and send is not in view, so only a near miss is reported.
    let is_certain =
        |warning: &Diagnostic| declared.external_types.is_empty() || warning.help.is_some();
    if !notes.computes_beliefs {
        diagnostics.extend(
            notes
                .queries
                .iter()
                .filter_map(|(name, arity, span)| unsupplied_query(name, *arity, *span, lowered))
                .filter(is_certain),
        );
    }
    let is_own = |objective: &&Objective| {
        objective.agent_type.map_or(declared.external_types.is_empty(), |index| {
            !declared.external_types.contains(&index)
        })
    };
    if !notes.computes_plans {
        diagnostics.extend(
            notes
                .objectives
                .iter()
                .filter(is_own)
                .filter_map(|objective| unhandled(objective, lowered, usage)),
        );
        diagnostics
            .extend(notes.wanted_labels.iter().filter_map(|label| unknown_label(label, lowered)));
    }
    // Removing a plan uncovers those behind it.
    if !usage.removes_plans && !notes.computes_plans {
        for agent in &program.agents {
            shadowed_plans(&agent.plans[..agent.own_plans], declared, program, diagnostics);
        }
    }
}

fn unsupplied_query(
    name: &str,
    arity: usize,
    span: Span,
    Lowered { program, notes }: &Lowered,
) -> Option<Diagnostic> {
    if notes.added.contains(&(name.to_owned(), arity)) || predicates::in_prelude(name, arity) {
        return None;
    }
    if predicates::WITHHELD.defines(name, arity) {
        return Some(Diagnostic::warning(
            span,
            format!("`{name}/{arity}` is not available to beliefs, so this goal is always false"),
        ));
    }
    let warning = Diagnostic::warning(
        span,
        format!("the belief `{name}/{arity}` is queried, but nothing ever adds it"),
    );
    if let Some(library) = predicates::OPTIONAL.iter().find(|library| library.defines(name, arity))
    {
        let loaded =
            program.agents.iter().any(|agent| agent.prolog_libraries.contains(&library.name));
        return (!loaded).then(|| {
            warning.with_help(format!(
                "Scryer has it, after `:- use_module(library({})).`",
                library.name
            ))
        });
    }
    let functions = program.interface.functions.iter().map(|signature| signature.name.as_str());
    Some(match notes.added.iter().find(|(other, _)| other == name) {
        Some((_, other)) => {
            warning.with_help(format!("elsewhere `{name}` has {}", counted(*other, "argument")))
        }
        None => warning
            .suggesting(name, notes.added.iter().map(|(other, _)| other.as_str()).chain(functions)),
    })
}

fn unhandled(
    objective: &Objective,
    Lowered { program, notes }: &Lowered,
    usage: &Usage,
) -> Option<Diagnostic> {
    let Program { interface, unit, .. } = program;
    let may_receive = |index: usize| match objective.agent_type {
        Some(wanted) if !usage.asks_how => {
            index == wanted
                || !objective.exact && interface.ancestry(index).any(|ancestor| ancestor == wanted)
        }
        _ => true,
    };
    // Its own type is the likeliest to have the plan.
    let types = objective.agent_type.into_iter().chain(0..program.agents.len());
    let receivers = types.filter(|&index| may_receive(index));
    let declared = receivers
        .flat_map(|index| &program.agents[index].plans)
        .map(|&index| (unit.plans[index].change, &unit.plans[index].trigger));
    let added = notes.added_plans.iter().map(|(change, trigger, _)| (*change, trigger));
    let triggers = declared
        .chain(added)
        .filter(|(change, _)| *change == Change::AddObjective)
        .map(|(_, trigger)| trigger);

    let Literal { name, args, .. } = &objective.literal;
    let namesakes = || triggers.clone().filter(|trigger| trigger.name == *name);
    if namesakes().any(|trigger| all_pairs(&trigger.args, args, may_unify)) {
        return None;
    }
    let name = &unit.texts[*name];
    let whose = objective
        .agent_type
        .map_or(String::new(), |index| format!(" of `{}`", interface.agents[index].name));
    let warning =
        Diagnostic::warning(objective.span, format!("no plan{whose} handles this objective"));
    Some(match namesakes().map(|trigger| trigger.args.len()).min_by_key(|arity| arity.abs_diff(args.len())) {
        Some(arity) if arity != args.len() => warning.with_help(format!("the plan for `{name}` has {}", counted(arity, "argument"))),
        Some(_) => warning.with_help(format!("the plans for `{name}` want other arguments; in a trigger, a variable is capitalised")),
        None => warning.suggesting(name, triggers.map(|trigger| &unit.texts[trigger.name])),
    })
}

fn unknown_label(label: &Name, Lowered { program, notes }: &Lowered) -> Option<Diagnostic> {
    let declared = program.unit.plans.iter().map(|plan| &plan.label);
    let labels: Vec<_> = declared
        .chain(notes.added_plans.iter().map(|(_, _, label)| label))
        .filter_map(Option::as_deref)
        .collect();
    let warning =
        Diagnostic::warning(label.span, format!("no plan has the label `@{}`", label.text));
    (!labels.contains(&label.text.as_str())).then(|| warning.suggesting(&label.text, labels))
}

fn shadowed_plans(
    own: &[usize],
    declared: &Declared,
    program: &Program,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let plans = &program.unit.plans;
    let heading = |index: usize| &declared.plans[index].0.syntax.heading;
    let mut unconditional: Vec<usize> = Vec::new();
    for &index in own {
        let plan = &plans[index];
        let covers = |earlier: &&usize| {
            let earlier = &plans[**earlier];
            (earlier.change, earlier.trigger.name) == (plan.change, plan.trigger.name)
                && subsumes(&earlier.trigger.args, &plan.trigger.args)
        };
        if let Some(&earlier) = unconditional.iter().find(covers) {
            let warning = Diagnostic::warning(heading(index).span, "this plan can never be chosen");
            let warning = warning
                .with_related(heading(earlier).span, "this one comes first, and always applies");
            diagnostics.push(warning.with_help("put the more specific plan first"));
        }
        let syntax = declared.plans[index].0.syntax;
        let constant = |wanted| matches!(&syntax.context, Some(context) if matches!(context.kind, super::ast::ExprKind::Constant(Constant::Bool(value)) if value == wanted));
        if constant(false) {
            diagnostics.push(Diagnostic::warning(
                heading(index).span,
                "this plan can never be chosen, since its context is `false`",
            ));
        }
        if plan.trigger.annotations.is_empty() && (syntax.context.is_none() || constant(true)) {
            unconditional.push(index);
        }
    }
}

fn all_pairs<'a>(
    left: &'a [Term],
    right: &'a [Term],
    mut test: impl FnMut(&'a Term, &'a Term) -> bool,
) -> bool {
    left.len() == right.len() && left.iter().zip(right).all(|(left, right)| test(left, right))
}

/// False only where the two certainly differ.
fn may_unify(left: &Term, right: &Term) -> bool {
    match (left, right) {
        (Term::Constant(Constant::Text(a)), Term::Constant(Constant::Text(b))) => a == b,
        (Term::Constant(Constant::Number(a)), Term::Constant(Constant::Number(b))) => a == b,
        (Term::Constant(Constant::Number(_)), Term::Constant(_))
        | (Term::Constant(_), Term::Constant(Constant::Number(_))) => false,
        (Term::Compound(f, a), Term::Compound(g, b)) => f == g && all_pairs(a, b, may_unify),
        (Term::Compound(..), Term::Constant(_)) | (Term::Constant(_), Term::Compound(..)) => false,
        _ => true,
    }
}

/// Whether `general` matches every event that `specific` does.
fn subsumes(general: &[Term], specific: &[Term]) -> bool {
    fn covers<'a>(
        general: &'a Term,
        specific: &'a Term,
        seen: &mut Vec<(usize, &'a Term)>,
    ) -> bool {
        match (general, specific) {
            (Term::Any, _) => true,
            (Term::Var(index), _) => match seen.iter().find(|(other, _)| other == index) {
                Some((_, earlier)) => *earlier == specific && *specific != Term::Any,
                None => {
                    seen.push((*index, specific));
                    true
                }
            },
            (Term::Compound(f, a), Term::Compound(g, b)) => {
                f == g && all_pairs(a, b, |a, b| covers(a, b, seen))
            }
            (Term::List(a, a_tail), Term::List(b, b_tail)) => {
                let tails = match (a_tail, b_tail) {
                    (Some(a), Some(b)) => covers(a, b, seen),
                    (a, b) => a.is_none() && b.is_none(),
                };
                tails && all_pairs(a, b, |a, b| covers(a, b, seen))
            }
            _ => general == specific,
        }
    }
    let mut seen = Vec::new();
    all_pairs(general, specific, |general, specific| covers(general, specific, &mut seen))
}
