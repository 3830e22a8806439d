//! Messages that reach nobody, or that their receiver can't handle.

use super::society::{Message, Society, agent_name, one_or_many};
use super::spelling::proposing;
use super::survey::functor;
use super::unmet;
use crate::Diagnostic;
use crate::asl::term::Term;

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

pub fn check(society: &Society, warnings: &mut Vec<Diagnostic>) {
    let learns = society.teaches_plans
        || society.agents.iter().any(|agent| agent.gains_plans && !agent.items.is_empty());
    let sees_all_plans = society.is_closed && !learns;
    for message in
        society.agents.iter().flat_map(|agent| &agent.messages).filter_map(|call| Message::of(call))
    {
        let receivers = message.receivers.map(one_or_many).unwrap_or_default();
        warnings.extend(receivers.iter().filter_map(|receiver| nobody(receiver, society)));
        // Whoever waits for a reply takes any performative, and may be the host.
        let is_certain = sees_all_plans && !message.may_reply;
        warnings.extend(unknown_performative(message.performative, is_certain, society));
        if message.performative.as_atom() == Some("achieve")
            && !society.performatives.may_have(("achieve", 0))
        {
            for goal in one_or_many(message.content) {
                let for_member = |receiver: &&Term| {
                    let name = agent_name(receiver)?;
                    let agent = &society.agents[society.member(name)?.source];
                    Some(unmet::goal(goal, agent, Some(name), society.draft.is_whole, society))
                };
                let mut verdicts = receivers.iter().filter_map(for_member).peekable();
                warnings.extend(match verdicts.peek() {
                    Some(_) => verdicts.flatten().next(),
                    None => goal_for_anyone(goal, sees_all_plans, society),
                });
            }
        }
    }
}

fn nobody(receiver: &Term, society: &Society) -> Option<Diagnostic> {
    let name = agent_name(receiver)?;
    // An agent that is created under a name in use gets a number after it.
    let is_created = society.created.contains(name)
        || name.rsplit_once('_').is_some_and(|(stem, _)| society.created.contains(stem));
    if !society.is_closed
        || society.computes_names
        || is_created
        || matches!(name, "self" | "df")
        || society.member(name).is_some()
    {
        return None;
    }
    let warning = Diagnostic::warning(receiver.span, format!("no agent is named `{name}`"));
    let group = society
        .members
        .get(name.trim_end_matches(|c: char| c.is_ascii_digit()))
        .filter(|member| member.count > 1);
    let known = society.members.keys().chain(&society.created).copied();
    Some(match (group, society.speller.closest(name, known)) {
        (Some(group), _) => warning
            .with_help(format!("the project starts `{0}1` to `{0}{1}`", group.name, group.count)),
        (None, near) => proposing(near, warning),
    })
}

fn unknown_performative(
    performative: &Term,
    is_certain: bool,
    society: &Society,
) -> Option<Diagnostic> {
    let name = performative.as_atom()?;
    if PERFORMATIVES.contains(&name) || society.performatives.may_have((name, 0)) {
        return None;
    }
    let near = match name {
        "ask" | "askIf" => Some("askOne"),
        _ => society.speller.closest(name, PERFORMATIVES.into_iter()),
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
fn goal_for_anyone(goal: &Term, is_certain: bool, society: &Society) -> Option<Diagnostic> {
    let wanted @ (name, arity) = functor(goal)?;
    if !society.draft.is_whole || society.goal_plans.may_have(wanted) {
        return None;
    }
    let warning = Diagnostic::warning(
        goal.span,
        format!("no agent has a plan for the goal `{name}/{arity}`"),
    );
    unmet::explained(warning, wanted, &[&society.goal_plans], is_certain, society)
}
