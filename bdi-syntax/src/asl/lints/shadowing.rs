//! Plans that can never be chosen, because an earlier one always applies.

use std::collections::{BTreeMap, BTreeSet};

use crate::asl::grammar::Item;
use crate::asl::plan::PlanParts;
use crate::ir::Form;
use crate::logic::{Node, Term};
use crate::{Diagnostic, Sources, Span};

/// The arrangements of variables that are tried for one trigger, which bounds the work for a plan.
const ARRANGEMENTS: usize = 8;

/// The plans with no context: by which arguments are variables, then by the text of the others.
type Covers = BTreeMap<Vec<bool>, BTreeMap<Vec<String>, Span>>;

pub fn check(items: &[Item], sources: &Sources, warnings: &mut Vec<Diagnostic>) {
    let mut groups: BTreeMap<_, Covers> = BTreeMap::new();
    for item in items {
        let Item::Plan(plan) = item else { continue };
        let Some(parts) = PlanParts::of(plan) else { continue };
        let is_from_pattern = parts.event.span == plan.span;
        let Some((name, args)) = parts.event.literal().filter(|_| !is_from_pattern) else {
            continue;
        };
        let heading = plan.args()[1].span;
        // To come before a plan of another file is the way to override it.
        let file = sources.file_at(heading.start).start;
        let covers = groups.entry((file, parts.trigger, name, args.len())).or_default();
        let earlier = covers.iter().find_map(|(free, plans)| {
            plans.get(&fixed(args, free)).filter(|earlier| earlier.start < heading.start)
        });
        if let Some(&earlier) = earlier {
            warnings.push(
                Diagnostic::warning(heading, "this plan can never be chosen")
                    .with_related(earlier, "this one comes first, and always applies")
                    .with_help("put the more specific plan first, or give the first a context"),
            );
        } else if always_applies(parts) && covers.len() < ARRANGEMENTS {
            let free: Vec<_> = args.iter().map(|arg| arg.as_variable().is_some()).collect();
            let key = fixed(args, &free);
            covers.entry(free).or_default().entry(key).or_insert(heading);
        }
    }
}

/// Whether it takes every event of its trigger's shape.
fn always_applies(plan: PlanParts) -> bool {
    let mut seen = BTreeSet::new();
    // Other annotations of a label are there for a host that chooses plans in its own way.
    let is_ranked = plan
        .label
        .annotated()
        .1
        .is_some_and(|notes| notes.children().any(|note| note.as_atom() != Some("atomic")));
    plan.context.as_atom() == Some("true")
        && plan.condition.is_none()
        && !is_ranked
        && plan.event.variables().all(|name| seen.insert(name))
        && plan
            .event
            .subterms()
            .all(|term| matches!(term.form(), None | Some(Form::Structure | Form::String)))
}

/// The arguments that are not `free`, with no names for their variables.
fn fixed(args: &[Term], free: &[bool]) -> Vec<String> {
    fn unname(term: &mut Term) {
        if let Node::Variable(name) = &mut term.node {
            "_".clone_into(name);
        }
        term.children_mut().for_each(unname);
    }
    let text = |(arg, _): (&Term, _)| {
        let mut arg = arg.clone();
        unname(&mut arg);
        format!("{arg:#}")
    };
    args.iter().zip(free).filter(|(_, is_free)| !**is_free).map(text).collect()
}
