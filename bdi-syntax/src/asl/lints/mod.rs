//! Warnings for what Jason would find only at run time, if ever.
//!
//! A false alarm is worse than silence. Where something that the compiler can't see may supply a
//! goal or a belief, only a near miss is reported.

mod actions;
mod messages;
mod program;
mod shadowing;
mod singletons;
mod spelling;
mod survey;
mod unmet;

use std::collections::{BTreeMap, BTreeSet};

use super::project::{Draft, clauses};
use crate::{Diagnostic, Sources, Span};
use program::ProgramSurvey;

pub(super) fn check(draft: &Draft, sources: &Sources, diagnostics: &mut Vec<Diagnostic>) {
    let program = ProgramSurvey::of(draft);
    let mut warnings = unmet_needs(&program);
    for agent in &program.agents {
        warnings.extend(agent.waits_in_queries.iter().map(|call| actions::wait_in_query(call)));
        for clause in clauses(agent.items) {
            actions::check_calls(clause, &program.speller, &mut warnings);
            singletons::check(clause, &program.speller, &mut warnings);
        }
        if !agent.reorders_plans && !program.withdraws_plans {
            shadowing::check(agent.items, sources, &mut warnings);
        }
    }
    messages::check(&program, &mut warnings);
    diagnostics.extend(warnings);
}

/// A file that several agents include may have parts for each, so a need counts as met if it is met
/// for one of them. Each is reported at its first place only.
fn unmet_needs(program: &ProgramSurvey) -> Vec<Diagnostic> {
    let mut verdicts: BTreeMap<Span, Option<Diagnostic>> = BTreeMap::new();
    for agent in &program.agents {
        for &(need, literal) in &agent.needs {
            let judge = || unmet::check(need, literal, agent, program);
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
    for options in &program.draft.options {
        let agent = &program.agents[options.source];
        warnings.extend(
            options
                .goals
                .iter()
                .filter_map(|goal| unmet::check(survey::Need::InitialGoal, goal, agent, program)),
        );
    }
    warnings
}
