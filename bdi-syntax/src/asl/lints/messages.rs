//! Messages that reach nobody, or that their receiver can't handle.

use super::program::{Message, ProgramSurvey, agent_name, one_or_many};
use super::spelling::proposing;
use super::survey::functor;
use super::unmet;
use crate::Diagnostic;
use crate::logic::Term;

const PERFORMATIVES: [&str; 10] = [
    "tell",
    "untell",
    "achieve",
    "unachieve",
    "askOne",
    "askAll",
    "askHow",
    "tellHow",
    "untellHow",
    "signal",
];

pub fn check(program: &ProgramSurvey, warnings: &mut Vec<Diagnostic>) {
    let learns = program.sends_plans
        || program.agents.iter().any(|agent| agent.gains_plans && !agent.items.is_empty());
    let sees_all_plans = program.is_closed && !learns;
    for message in
        program.agents.iter().flat_map(|agent| &agent.messages).filter_map(|call| Message::of(call))
    {
        let receivers = message.receivers.map(one_or_many).unwrap_or_default();
        warnings.extend(receivers.iter().filter_map(|receiver| nobody(receiver, program)));
        // Whoever waits for a reply takes any performative, and may be the host.
        let is_certain = sees_all_plans && !message.may_reply;
        warnings.extend(unknown_performative(message.performative, is_certain, program));
        if message.performative.as_atom() == Some("achieve")
            && !program.performatives.may_have(("achieve", 0))
        {
            for goal in one_or_many(message.content) {
                let for_member = |receiver: &&Term| {
                    let name = agent_name(receiver)?;
                    let agent = &program.agents[program.member(name)?.source];
                    Some(unmet::goal(goal, agent, Some(name), program.draft.is_whole, program))
                };
                let mut verdicts = receivers.iter().filter_map(for_member).peekable();
                warnings.extend(match verdicts.peek() {
                    Some(_) => verdicts.flatten().next(),
                    None => goal_for_anyone(goal, sees_all_plans, program),
                });
            }
        }
    }
}

fn nobody(receiver: &Term, program: &ProgramSurvey) -> Option<Diagnostic> {
    let name = agent_name(receiver)?;
    // An agent that is created under a name in use gets a number after it.
    let is_created = program.created.contains(name)
        || name.rsplit_once('_').is_some_and(|(stem, _)| program.created.contains(stem));
    if !program.is_closed
        || program.computes_names
        || is_created
        || matches!(name, "self" | "df")
        || program.member(name).is_some()
    {
        return None;
    }
    let warning = Diagnostic::warning(receiver.span, format!("no agent is named `{name}`"));
    let group = program
        .members
        .get(name.trim_end_matches(|c: char| c.is_ascii_digit()))
        .filter(|member| member.count > 1);
    let known = program.members.keys().chain(&program.created).copied();
    Some(match (group, program.speller.closest(name, known)) {
        (Some(group), _) => warning
            .with_help(format!("the project starts `{0}1` to `{0}{1}`", group.name, group.count)),
        (None, near) => proposing(near, warning),
    })
}

fn unknown_performative(
    performative: &Term,
    is_certain: bool,
    program: &ProgramSurvey,
) -> Option<Diagnostic> {
    let name = performative.as_atom()?;
    if PERFORMATIVES.contains(&name) || program.performatives.may_have((name, 0)) {
        return None;
    }
    let near = match name {
        "ask" | "askIf" => Some("askOne"),
        _ => program.speller.closest(name, PERFORMATIVES.into_iter()),
    };
    let help = match near {
        Some(near) => format!("did you mean `{near}`?"),
        None if is_certain => {
            format!("the receiver needs a plan for `+!kqml_received(Sender, {name}, Content, Id)`")
        }
        None => return None,
    };
    Some(
        Diagnostic::warning(
            performative.span,
            format!("no agent handles the performative `{name}`"),
        )
        .with_help(help),
    )
}

/// A goal that is broadcast, or whose receiver is computed.
fn goal_for_anyone(goal: &Term, is_certain: bool, program: &ProgramSurvey) -> Option<Diagnostic> {
    let wanted @ (name, arity) = functor(goal)?;
    if !program.draft.is_whole || program.goal_plans.may_have(wanted) {
        return None;
    }
    let warning = Diagnostic::warning(
        goal.span,
        format!("no agent has a plan for the goal `{name}/{arity}`"),
    );
    unmet::explained(warning, wanted, &[&program.goal_plans], is_certain, program)
}
