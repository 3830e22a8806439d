//! Warnings for what Jason would find only at run time, if ever.
//!
//! A false alarm is worse than silence. Where something that the compiler can't see may supply a
//! goal or a belief, only a near miss is reported.

mod actions;
mod messages;
mod shadowing;
mod singletons;
mod society;
mod spelling;
mod survey;
mod unmet;

use std::collections::{BTreeMap, BTreeSet};

use super::project::{Draft, clauses};
use crate::{Diagnostic, Sources, Span};
use society::Society;

pub(super) fn check(draft: &Draft, sources: &Sources, diagnostics: &mut Vec<Diagnostic>) {
    let society = Society::of(draft);
    let mut warnings = unmet_needs(&society);
    for agent in &society.agents {
        warnings.extend(agent.waits_in_queries.iter().map(|call| actions::wait_in_query(call)));
        for clause in clauses(agent.items) {
            actions::check_calls(clause, &society.speller, &mut warnings);
            singletons::check(clause, &society.speller, &mut warnings);
        }
        if !agent.reorders_plans && !society.withdraws_plans {
            shadowing::check(agent.items, sources, &mut warnings);
        }
    }
    messages::check(&society, &mut warnings);
    diagnostics.extend(warnings);
}

/// A file that several agents include may have parts for each, so a need counts as met if it is met
/// for one of them. Each is reported at its first place only.
fn unmet_needs(society: &Society) -> Vec<Diagnostic> {
    let mut verdicts: BTreeMap<Span, Option<Diagnostic>> = BTreeMap::new();
    for agent in &society.agents {
        for &(need, literal) in &agent.needs {
            let judge = || unmet::check(need, literal, agent, society);
            verdicts
                .entry(literal.span)
                .and_modify(|verdict| *verdict = verdict.take().filter(|_| judge().is_some()))
                .or_insert_with(judge);
        }
    }
    let mut said = BTreeSet::new();
    let mut warnings: Vec<_> = verdicts
        .into_values()
        .flatten()
        .filter(|warning| said.insert(warning.message.clone()))
        .collect();
    for options in &society.draft.options {
        let agent = &society.agents[options.source];
        warnings.extend(
            options
                .goals
                .iter()
                .filter_map(|goal| unmet::check(survey::Need::InitialGoal, goal, agent, society)),
        );
    }
    warnings
}
