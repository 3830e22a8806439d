//! AgentSpeak's tests: plans labelled `@[test]`, and the goals with which they assert.

use bdi_syntax::asl::TESTING;
use bdi_syntax::ir::Trigger;

use super::Cx;
use super::agents::add_agent;
use super::agents::read_source;
use super::host::query_from_host;
use super::library::Library;
use super::project::{Member, Project};
use super::steps::achieve_in_new_intention;
use super::terms::Shown;
use crate::data::error::{Result, fail};
use crate::data::term::forms::{part, string};
use crate::data::term::literal;
use crate::data::value::{SELF, Value};
use crate::{Data, text};

impl Project {
    /// The name of each, its source, and its position among the plans.
    pub fn tests(&self) -> Vec<(String, usize, usize)> {
        let mut tests = Vec::<(String, _, _)>::new();
        for (index, source) in self.sources.iter().enumerate() {
            for (position, plan) in source.library.plans().enumerate() {
                let is_test = plan
                    .label
                    .split_notes()
                    .1
                    .cell_items()
                    .any(|note| note.as_str() == Some("test"));
                if let Some((goal, _)) = plan.functor.as_ref().filter(|_| is_test) {
                    let name = format!("{}::{goal}", source.names[0].trim_end_matches(".asl"));
                    if tests.iter().all(|(known, ..)| *known != name) {
                        tests.push((name, index, position));
                    }
                }
            }
        }
        tests
    }
}

/// Gives the test to the first agent of its file, or to a new one. The result is that agent's name.
pub(crate) fn start_test_goal(source: usize, plan: usize, cx: &mut Cx) -> Result<Value> {
    let source = cx.state.project.sources[source].clone();
    let is_own = |position: &usize| {
        cx.state
            .mind_at(*position)
            .is_some_and(|mind| std::rc::Rc::ptr_eq(&mind.library, &source.library))
    };
    let position = match (0..cx.directory.agents.len()).find(is_own) {
        Some(position) => position,
        None => {
            add_agent(source.names[0].trim_end_matches(".asl"), &source, &Member::default(), cx)?
        }
    };
    let Some(plan) = source.library.plans().nth(plan) else {
        return fail!("there is no such test");
    };
    if plan.trigger != Trigger::Achieve {
        return fail!(
            "{}:{}: the trigger of a test is a goal, as in `+!test_name`",
            plan.file,
            plan.line
        );
    }
    let goal = Shown(part(part(&plan.term(), 1), 0)).to_string();
    let harness = [
        format!("+!bdi_test <- !{goal}; +bdi_verdict(passed, 0, 0, 0); .stopMAS."),
        "-!bdi_test[error_msg(Why), code_src(File), code_line(Line)] <- +bdi_verdict(failed, Why, File, Line); .stopMAS.".to_owned(),
    ];
    let ours = read_source(TESTING, "default", cx)?.library;
    cx.in_agent(position, |cx| {
        // Jason's own plans for these goals report to an agent that is not here.
        let is_ours = |name: &Value| {
            ours.plans()
                .any(|own| own.functor.as_ref().is_some_and(|(own, _)| own.name() == name.name()))
        };
        let kept = source
            .library
            .plans()
            .filter(|plan| plan.functor.as_ref().is_none_or(|(name, _)| !is_ours(name)));
        *cx.library_mut() =
            Library::of(kept.chain(ours.plans()).map(|plan| (**plan).clone()).collect());
        harness.into_iter().try_for_each(|text| cx.add_plan(&string(text), &SELF, true))?;
        achieve_in_new_intention(literal(text!("bdi_test"), []), cx)?;
        Ok(cx.name())
    })
}

/// `None` if the test has not ended.
pub(crate) fn test_verdict(tester: &Value, cx: &mut Cx) -> Option<Result<(), String>> {
    let position = cx.directory.find(tester)?;
    let rows = cx
        .in_agent(position, |cx| query_from_host("bdi_verdict(Verdict, Why, File, Line)", true, cx))
        .ok()?;
    let (verdict, why, file, line): (String, Data, Data, Data) = rows.to::<Vec<_>>().ok()?.pop()?;
    let why = why.to_string();
    let goal =
        why.strip_prefix("no plan for +!").and_then(|rest| rest.strip_suffix(" is applicable"));
    let why = goal
        .filter(|goal| goal.starts_with("assert_") || goal.starts_with("force_"))
        .map_or(why.clone(), |goal| format!("`{goal}` failed"));
    Some(if verdict == "passed" {
        Ok(())
    } else {
        Err(format!("{}:{line}: {why}", file.to_string().trim_start_matches("file:")))
    })
}
