//! Goals with no plan, beliefs that nothing adds, and actions with no environment.

use super::program::ProgramSurvey;
use super::spelling::proposing;
use super::survey::{Functor, Need, Supply, Survey, functor};
use crate::asl::library::{self, ACTIONS};
use crate::logic::Term;
use crate::{Diagnostic, counted};

pub fn check(
    need: Need,
    literal: &Term,
    agent: &Survey,
    program: &ProgramSurvey,
) -> Option<Diagnostic> {
    let wanted = functor(literal).filter(|wanted| !matches!(wanted, ("true" | "false", 0)))?;
    match need {
        Need::InitialGoal | Need::Goal => {
            // A lone file that starts nothing is a library, and one that talks may be taught.
            let stands_alone =
                need == Need::InitialGoal || agent.has_initial_goal && agent.messages.is_empty();
            goal(literal, agent, None, program.draft.is_whole || stands_alone, program)
        }
        Need::TestGoal if agent.test_plans.may_have(wanted) => None,
        Need::TestGoal => belief(
            literal,
            wanted,
            &[&agent.beliefs, &program.told, &agent.test_plans],
            agent,
            program,
        ),
        Need::Belief => belief(literal, wanted, &[&agent.beliefs, &program.told], agent, program),
        Need::EnvironmentAction => environment_action(literal, wanted, agent, program),
    }
}

/// `is_complete` if the agent's file is not meant as a part of something larger.
pub fn goal(
    literal: &Term,
    agent: &Survey,
    receiver: Option<&str>,
    is_complete: bool,
    program: &ProgramSurvey,
) -> Option<Diagnostic> {
    let wanted @ (name, arity) = functor(literal)?;
    if agent.goal_plans.may_have(wanted)
        || agent.failure_plans.has(wanted)
        || name == "kqml_received"
    {
        return None;
    }
    let may_be_learnt = agent.gains_plans || program.sends_plans;
    if may_be_learnt && program.goal_plans.has(wanted) {
        return None;
    }
    let is_certain = is_complete
        && !may_be_learnt
        && !program.draft.has_gaps
        && !agent.failure_plans.has_variable;
    let whose = receiver.map_or(String::new(), |receiver| format!(" of `{receiver}`"));
    let warning = Diagnostic::warning(
        literal.span,
        format!("no plan{whose} handles the goal `{name}/{arity}`"),
    );
    explained(warning, wanted, &[&agent.goal_plans], is_certain, program)
}

fn belief(
    literal: &Term,
    wanted: Functor,
    supplies: &[&Supply],
    agent: &Survey,
    program: &ProgramSurvey,
) -> Option<Diagnostic> {
    let may_be_learnt = agent.gains_plans || program.sends_plans;
    if supplies.iter().any(|supply| supply.has(wanted)) {
        return None;
    }
    let is_certain = program.is_closed
        && program.draft.project.environment.is_none()
        && !may_be_learnt
        && !agent.has_host_code
        && !supplies.iter().any(|supply| supply.has_variable);
    let (name, arity) = wanted;
    let adder = if is_certain { "nothing ever" } else { "nothing in sight" };
    let message = format!("the belief `{name}/{arity}` is queried, but {adder} adds it");
    explained(Diagnostic::warning(literal.span, message), wanted, supplies, is_certain, program)
}

/// Adds what was probably meant. Unless the fault `is_certain`, only a near miss is worth a warning.
pub fn explained(
    warning: Diagnostic,
    wanted: Functor,
    supplies: &[&Supply],
    is_certain: bool,
    program: &ProgramSurvey,
) -> Option<Diagnostic> {
    let (name, arity) = wanted;
    if !is_certain && !program.is_written_once(wanted) {
        return None;
    }
    let namesakes =
        supplies.iter().flat_map(|supply| supply.functors.range((name, 0)..=(name, usize::MAX)));
    if let Some(&(_, other)) = namesakes.min_by_key(|(_, other)| other.abs_diff(arity)) {
        return Some(
            warning.with_help(format!("elsewhere `{name}` has {}", counted(other, "argument"))),
        );
    }
    let known = supplies.iter().flat_map(|supply| &supply.functors);
    let near = if is_certain {
        let others = known.map(|&(other, _)| other);
        program
            .speller
            .closest(name, others)
            .filter(|near| near.trim_start_matches('~') != name.trim_start_matches('~'))
    } else {
        let alike = known.map(|&(other, count)| (count == arity).then_some(other));
        Some(program.speller.near_miss(name, alike)?)
    };
    Some(proposing(near, warning))
}

/// Standard actions whose names no environment is likely to use.
const UNMISTAKABLE: [&str; 7] =
    ["print", "my_name", "findall", "concat", "stopMAS", "abolish", "member"];

fn environment_action(
    step: &Term,
    wanted: Functor,
    agent: &Survey,
    program: &ProgramSurvey,
) -> Option<Diagnostic> {
    let ((name, arity), draft) = (wanted, program.draft);
    let is_certain =
        draft.is_whole && draft.project.environment.is_none() && draft.classes.is_empty();
    if !is_certain && (draft.has_gaps || draft.is_whole || !UNMISTAKABLE.contains(&name)) {
        return None;
    }
    let is_standard = library::find(&format!(".{name}"))
        .is_some_and(|action| ACTIONS[action].refusal(arity).is_none());
    let help = match () {
        () if agent.goal_plans.has(wanted) => format!("did you mean the goal `!{name}`?"),
        () if is_standard => format!("did you mean the internal action `.{name}`?"),
        () if agent.beliefs.has(wanted) => {
            format!("did you mean to test the belief with `?{name}`, or to add it with `+{name}`?")
        }
        () => "name one in the project file, as in `environment: MyWorld`".to_owned(),
    };
    let doubt = if is_certain { ", and the project has no environment" } else { "" };
    let message = format!("`{name}` is an action on the environment{doubt}");
    (is_certain || is_standard).then(|| Diagnostic::warning(step.span, message).with_help(help))
}
