//! What the interpreters of 2APL and 3APL find only at run time, if ever.
//!
//! Failure is also how these agents wait, so all but a misplaced plan variable is a warning.

use std::collections::BTreeSet;

use super::beliefs::{self, Predicate};
use super::blockworld;
use super::heads::may_start;
use super::load::Agent;
use super::syntax::*;
use crate::ir::{self, Dialect, Form, Role};
use crate::logic::Term;
use crate::prolog::{self, predicates};
use crate::{Diagnostic, Span, counted};

/// `is_whole` if a project or an environment says which agents there are.
pub fn check(
    agents: &[&Agent],
    program: &ir::Program,
    is_whole: bool,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let library = beliefs::library();
    let mut supplied: BTreeSet<_> = library.iter().filter_map(beliefs::defined).collect();
    agents.iter().for_each(|agent| add_supply(agent, &mut supplied));
    // Agents of other languages, and environments in Rust, can add any belief.
    let is_closed = is_whole
        && program.agents.len() == agents.len()
        && program.worlds.iter().all(|world| world.name == blockworld::NAME);
    let mut warnings = Vec::new();
    for agent in agents {
        agent.rules().for_each(|rule| plan_variables(rule, diagnostics));
        for step in agent.steps() {
            warnings.extend(match action(step) {
                ("update" | "call", [atom]) => unanswered(step, atom, agent),
                ("send", [receiver, ..]) if is_whole => nobody(receiver, program),
                ("external", [world, atom, ..]) => unknown_action(world, atom, program, is_whole),
                _ => None,
            });
        }
        warnings.extend(unplanned_goals(agent));
        for (wanted @ (name, arity), span) in queries(agent) {
            if !supplied.contains(&wanted) && !predicates::in_prelude(name, arity) {
                let message =
                    format!("the belief `{name}/{arity}` is queried, but nothing ever adds it");
                let warning = explained(Diagnostic::warning(span, message), wanted, &supplied);
                warnings.extend((is_closed || warning.help.is_some()).then_some(warning));
            }
        }
    }
    let mut said = BTreeSet::new();
    warnings.sort();
    diagnostics.extend(warnings.into_iter().filter(|warning| said.insert(warning.message.clone())));
}

fn predicate(atom: &Term) -> Option<Predicate<'_>> {
    atom.literal().map(|(name, args)| (name, args.len()))
}

fn add_supply<'a>(agent: &'a Agent, supplied: &mut BTreeSet<Predicate<'a>>) {
    for clause in agent.clauses() {
        supplied.extend(beliefs::defined(clause));
        clause.walk(&mut |part| match part.callable() {
            Some(("assert" | "asserta" | "assertz", [added])) => {
                supplied.extend(beliefs::defined(added))
            }
            Some((
                "/",
                [name, prolog::Term { kind: prolog::TermKind::Number(ir::Number::Int(arity)), .. }],
            )) => supplied.extend(name.callable().map(|(name, _)| (name, *arity as usize))),
            _ => {}
        });
    }
    for term in agent.terms() {
        if let Some(("add" | "assert" | "asserta" | "assertz", [added])) = term.literal() {
            supplied.extend(predicate(added));
        }
    }
    if agent.dialect == Dialect::Three {
        supplied.extend([("sent", 3), ("received", 3)]);
    }
}

/// The atoms that a query asks of the beliefs, or else of a goal.
fn atoms<'a>(query: &'a Term, found: &mut Vec<(Predicate<'a>, Span)>) {
    match query.parts() {
        Some((Form::Operator, "=", _) | (_, GOAL | EXACT_GOAL, _)) | None => {}
        Some((Form::Operator, _, parts) | (_, IN_MODULE, [_, parts @ ..])) => {
            parts.iter().for_each(|part| atoms(part, found))
        }
        Some((_, name, args)) => found.push(((name, args.len()), query.span)),
    }
}

fn queries(agent: &Agent) -> Vec<(Predicate<'_>, Span)> {
    let mut found = Vec::new();
    agent.rules().for_each(|rule| atoms(&rule.guard, &mut found));
    for step in agent.steps() {
        if let ("test" | "if" | "while", [query, ..]) = action(step) {
            atoms(query, &mut found);
        }
    }
    for clause in agent.clauses() {
        if let Some((":-", [_, body])) = clause.callable() {
            body.each_goal(&mut |goal, name, arity| found.push(((name, arity), goal.span)));
        }
    }
    found
}

/// With help, if something like it is known.
fn explained(warning: Diagnostic, (name, _): Predicate, known: &BTreeSet<Predicate>) -> Diagnostic {
    match known.range((name, 0)..=(name, usize::MAX)).next() {
        Some((_, arity)) => {
            warning.with_help(format!("elsewhere `{name}` has {}", counted(*arity, "argument")))
        }
        None => warning.suggesting(name, known.iter().map(|(name, _)| *name)),
    }
}

fn unanswered(step: &Term, atom: &Term, agent: &Agent) -> Option<Diagnostic> {
    let (wanted @ (name, arity), kind) = (predicate(atom)?, action(step).0);
    let role = if kind == "update" { Role::Update } else { Role::Procedure };
    let answers = |rule: &Rule| match rule.role {
        Role::Repair => all_steps(&rule.head).into_iter().any(|first| {
            action(first).0 == kind && may_start(&Term::list(vec![first.clone()], first.span), step)
        }),
        other => other == role && predicate(&rule.head) == Some(wanted),
    };
    if agent.rules().any(answers) {
        return None;
    }
    let heads = agent.rules().filter_map(|rule| match rule.role {
        Role::Repair => {
            rule.head.children().next().map(action).filter(|first| first.0 == kind)?.1.first()
        }
        other => (other == role).then_some(&rule.head),
    });
    let what = match (role, agent.dialect) {
        (Role::Update, Dialect::Two) => "belief update",
        (Role::Update, Dialect::Three) => "capability",
        (_, Dialect::Two) => "PC-rule for",
        (_, Dialect::Three) => "rule for",
    };
    let warning = Diagnostic::warning(atom.span, format!("there is no {what} `{name}/{arity}`"));
    Some(explained(warning, wanted, &heads.filter_map(predicate).collect()))
}

/// Many a goal is only ever tested, so only a near miss is reported.
fn unplanned_goals(agent: &Agent) -> Vec<Diagnostic> {
    let mut heads = Vec::new();
    agent
        .rules()
        .filter(|rule| rule.role == Role::Goal)
        .for_each(|rule| atoms(&rule.head, &mut heads));
    for term in agent.terms() {
        if let Some((GOAL | EXACT_GOAL, [query])) = term.literal() {
            atoms(query, &mut heads);
        }
    }
    let heads: BTreeSet<_> = heads.into_iter().map(|(predicate, _)| predicate).collect();
    let adopted = agent.steps().filter_map(|step| match action(step) {
        ("goal", [operation, goal]) if operation.as_atom()?.starts_with("adopt") => Some(goal),
        _ => None,
    });
    let unplanned = |atom: &Term| {
        let wanted @ (name, arity) = predicate(atom).filter(|wanted| !heads.contains(wanted))?;
        let warning =
            Diagnostic::warning(atom.span, format!("no PG-rule is for the goal `{name}/{arity}`"));
        Some(explained(warning, wanted, &heads)).filter(|warning| warning.help.is_some())
    };
    agent.goals().chain(adopted).flat_map(Term::children).filter_map(unplanned).collect()
}

fn nobody(receiver: &Term, program: &ir::Program) -> Option<Diagnostic> {
    let (name, interface) = (receiver.as_atom()?, &program.interface);
    // An agent of another language can create more.
    let is_fixed =
        program.agents.iter().all(|agent| matches!(agent.foreign, Some(ir::Foreign::Apl(_))));
    if interface.instance_type(name.split('.').next()?).is_some()
        || interface.spawned.contains(name)
    {
        return None;
    }
    let names: Vec<_> = interface.instances.iter().map(|group| group.name_of(0)).collect();
    let warning = Diagnostic::warning(receiver.span, format!("no agent is named `{name}`"));
    Some(warning.suggesting(name, names.iter().map(String::as_str)))
        .filter(|warning| is_fixed || warning.help.is_some())
}

fn unknown_action(
    world: &Term,
    atom: &Term,
    program: &ir::Program,
    is_whole: bool,
) -> Option<Diagnostic> {
    let (world_name, wanted @ (name, arity)) = (world.as_atom()?, predicate(atom)?);
    if world_name == blockworld::NAME && !blockworld::ACTIONS.contains(&wanted) {
        let warning = Diagnostic::warning(
            atom.span,
            format!("the blockworld has no action `{name}/{arity}`"),
        );
        return Some(explained(warning, wanted, &blockworld::ACTIONS.into()));
    }
    let known = || program.worlds.iter().map(|world| world.name.as_str());
    if known().any(|known| known == world_name) {
        return None;
    }
    let message =
        format!("the host must supply the environment `{world_name}`, or this action fails");
    let help = format!("in Rust, call `system.add_environment(\"{world_name}\", ...)`");
    let level =
        if is_whole && known().next().is_some() { Diagnostic::warning } else { Diagnostic::note };
    Some(
        level(world.span, message)
            .with_help(help)
            .suggesting(world_name, known().chain([blockworld::NAME])),
    )
}

fn plan_variables(rule: &Rule, diagnostics: &mut Vec<Diagnostic>) {
    fn of(plan: &Term) -> impl Iterator<Item = &Term> {
        all_steps(plan)
            .into_iter()
            .map(action)
            .filter(|(kind, _)| *kind == "plan")
            .flat_map(|(_, parts)| parts)
    }
    let bound: Vec<_> = of(&rule.head)
        .filter(|_| rule.role == Role::Repair)
        .filter_map(Term::as_variable)
        .collect();
    for variable in of(&rule.body) {
        let name = variable.as_variable().unwrap_or_default();
        if name == "_" || !bound.contains(&name) {
            let message =
                format!("`{name}` is a plan variable, and the head of this rule gives it no plan");
            let error = Diagnostic::error(variable.span, message);
            let error = error.with_help(format!("an action has brackets, as in `{name}()`"));
            diagnostics.push(error.suggesting(name, bound.iter().copied()));
        }
    }
}
