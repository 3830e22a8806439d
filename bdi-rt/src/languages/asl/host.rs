//! What the host does for AgentSpeak agents in place of Java, and what it does to them.

use bdi_syntax::asl::{Reading, parse};
use bdi_syntax::ir::{Change, Trigger};

use super::Cx;
use super::agents::add_agent;
use super::agents::source_named;
use super::failure::{error, with_error_code};
use super::hooks::consult_all;
use super::project::Member;
use super::queries::solve;
use super::questions::check_trial;
use super::steps::remove_apart;
use super::terms::build::{annotate, literal_of, source};
use super::terms::clipped;
use super::terms::convert::{data_of, from_data, parsed, term_of};
use super::terms::store::resolve;
use super::terms::unify::unify;
use super::waiting::Reason;
use crate::data::error::{Cause, Error, Fault, Result, fail};
use crate::data::host_data::Data;
use crate::data::term::Literal;
use crate::data::term::forms::list;
use crate::data::value::Value;
use crate::kernel::host::native::Called;
use crate::kernel::host::{answers_to, missing};
use crate::kernel::machine::Progress;
use crate::kernel::message::Message;
use crate::logic::bindings::detach;
use crate::text;

/// Text is parsed. The variables of the result are numbered from zero.
pub(super) fn written(data: &Data) -> Result<Value> {
    match data {
        Data::Text(text) => parsed(text, Reading::Term),
        _ => from_data(data, &mut 0),
    }
}

/// A message for each class that the project names, and the host has not supplied.
pub(crate) fn missing_classes(cx: &Cx) -> impl Iterator<Item = String> {
    let project = &cx.state.project;
    let environment = cx
        .program
        .environment
        .iter()
        .map(|(class, _)| class)
        .filter(|class| cx.host.environment(class).is_none());
    let classes: std::collections::BTreeSet<_> =
        project.members.iter().flat_map(|member| &member.classes).collect();
    let classes = classes
        .into_iter()
        .filter(|class| !cx.host.classes.iter().any(|(known, _)| answers_to(known, class)));
    environment
        .map(move |class| missing("environment", class, "Environment", "add_environment"))
        .chain(classes.map(move |class| missing("agent class", class, "Hooks", "add_agent_class")))
}

fn call(name: &str, environment: Option<usize>, args: &[Value], cx: &mut Cx) -> Result<Called> {
    check_trial(cx)?;
    let arguments =
        args.iter().map(|arg| data_of(&resolve(arg, cx)?)).collect::<Result<Vec<_>>>()?;
    // An action that the program calls with several arities has a definition for each.
    let exact = format!("{name}/{}", args.len());
    let name =
        if environment.is_none() && cx.host.natives.contains_key(&*exact) { &exact } else { name };
    cx.call_host(name, environment, arguments)
}

fn call_at_once(name: &str, args: &[Value], cx: &mut Cx) -> Result<Data> {
    match call(name, None, args, cx)? {
        Called::Finished(answer) => Ok(answer),
        Called::Unfinished(_) => {
            fail!("`{name}` returned unfinished, which only a step of a plan may do")
        }
    }
}

/// `false` fails an action. Any other answer goes to its unbound argument, or a tuple to several.
fn take_result(args: &[Value], answer: &Data, cx: &mut Cx) -> Result<bool> {
    let mut open = Vec::new();
    for arg in args {
        open.extend(Some(resolve(arg, cx)?).filter(Value::is_variable));
    }
    let (wanted, given) = match (answer, open.as_slice()) {
        (Data::Bool(false), _) => return Ok(false),
        (Data::None | Data::Bool(true), _) | (_, []) => return Ok(true),
        (_, [only]) => (only.clone(), from_data(answer, &mut 0)?),
        _ => (list(open), from_data(answer, &mut 0)?),
    };
    let given = cx.store().import(&given);
    unify(&wanted, &given, cx)
}

pub(super) fn native_function(name: &str, args: &[Value], cx: &mut Cx) -> Result<Value> {
    from_data(&call_at_once(name, args, cx)?, &mut 0)
}

/// In a query, an action that goes wrong is reported and has no solution.
pub(super) fn native_test(name: &str, args: &[Value], cx: &mut Cx) -> Result<bool> {
    let answer = if bdi_syntax::asl::library::is_native(name) {
        call_at_once(name, args, cx)
    } else {
        fail!("there is no such internal action")
    };
    answer
        .and_then(|answer| take_result(args, &answer, cx))
        .or_else(|error| warn_and_fail(name, error, cx))
}

pub(super) fn warn_and_fail(name: &str, error: Error, cx: &mut Cx) -> Result<bool> {
    match error.take() {
        fault if fault.cause != Cause::Program || fault.place().is_some() => Err(fault.raise()),
        fault => {
            check_trial(cx)?;
            cx.warn(format_args!("`{name}` has no solution: {}", fault.message));
            Ok(false)
        }
    }
}

pub(super) fn native_step(
    step: &Value,
    name: &str,
    args: &[Value],
    cx: &mut Cx,
) -> Result<Progress> {
    let called = call(name, None, args, cx)?;
    go_on_after(step, called, cx)
}

pub(super) fn act_on_environment(action: &Value, cx: &mut Cx) -> Result<Progress> {
    let declared =
        cx.program.environment.as_ref().and_then(|(class, _)| cx.host.environment(class));
    // With no project file to name one, the host's first environment serves.
    let environment = declared.or((!cx.host.environments.is_empty()).then_some(0));
    match action.as_literal().zip(environment) {
        Some(((name, args), environment)) if name.name() != "false" => {
            let called = call(name.name(), Some(environment), args, cx)?;
            go_on_after(action, called, cx)
        }
        _ if action.as_str() == Some("false") => fail!("the step `false` fails"),
        _ => fail!("there is no environment to carry out {}", clipped(action)),
    }
}

fn go_on_after(step: &Value, called: Called, cx: &mut Cx) -> Result<Progress> {
    match called {
        Called::Finished(answer) => conclude_action(step, &answer, cx).map(|()| Progress::Done),
        Called::Unfinished(work) => {
            let key = cx.next_number();
            cx.wait_for(key, Reason::Action(step.clone(), Some(work)), None)
        }
    }
}

fn conclude_action(step: &Value, answer: &Data, cx: &mut Cx) -> Result<()> {
    let args = step.split_notes().0.as_compound().map_or(&[][..], |call| &call.args);
    if take_result(args, answer, cx)? { Ok(()) } else { fail!("{} failed", clipped(step)) }
}

pub(crate) fn action_ended(key: u32, result: Result<Data, Box<Fault>>, cx: &mut Cx) {
    cx.end_wait(key, |reason, cx| {
        let Reason::Action(step, _) = reason else { return Ok(()) };
        let kind = if step.as_literal().is_some() { "action_failed" } else { "ia_failed" };
        result
            .map_err(Fault::raise)
            .and_then(|answer| conclude_action(&step, &answer, cx))
            .map_err(|error| with_error_code(error, kind, &step, cx))
    });
}

fn percept(data: &Data, cx: &mut Cx) -> Result<Literal> {
    let term = cx.store().import(&written(data)?);
    let term = resolve(&term, cx)?;
    let literal =
        term.as_literal().map_or_else(|| Err(term.is_no("a literal")), |_| literal_of(&term))?;
    Ok(annotate(literal, &list([source(text!("percept"))])))
}

/// If any of it is wrong, nothing changes.
pub(crate) fn update_percepts(
    mut added: Vec<Data>,
    mut removed: Vec<Data>,
    cx: &mut Cx,
) -> Result<()> {
    consult_all(|hooks, name| hooks.update_beliefs(name, &mut added, &mut removed), cx);
    let mut read =
        |all: Vec<Data>| all.iter().map(|data| percept(data, cx)).collect::<Result<Vec<_>>>();
    let (added, removed) = (read(added)?, read(removed)?);
    for pattern in removed {
        while cx.would_hold(|cx| super::queries::query(&pattern, cx, &mut |_, _| Ok(true)))? {
            cx.would_hold(|cx| remove_apart(pattern.clone(), cx).map(|()| true))?;
            if pattern.is_ground() {
                break;
            }
        }
    }
    added.into_iter().try_for_each(|fact| cx.learn(fact, false))
}

pub(crate) fn signal_from_host(event: &Data, cx: &mut Cx) -> Result<()> {
    let mut signal = percept(event, cx)?;
    detach(&mut signal);
    cx.signal(Trigger::Added, signal);
    Ok(())
}

pub(crate) fn mail_from_host(
    position: usize,
    sender: &str,
    change: Change,
    content: &Data,
    cx: &mut Cx,
) -> Result<()> {
    let (performative, content) = (super::hooks::PERFORMATIVES[change as usize], written(content)?);
    if content.as_literal().is_none() {
        return Err(content.is_no("a literal"));
    }
    let message = Message { sender: sender.into(), ..cx.new_message(performative.into(), content) };
    cx.post_at(position, message);
    Ok(())
}

/// Whether a query holds or, for `all`, the values of its named variables in each solution.
pub(crate) fn query_from_host(text: &str, all: bool, cx: &mut Cx) -> Result<Data> {
    let (syntax, mut names) = (parse(text, Reading::Term).map_err(Error::new)?, Vec::new());
    let query = term_of(&syntax, &mut names);
    cx.store().reserve(names.len());
    let mut solutions = Vec::new();
    let holds = solve(&query, cx, &mut |cx| {
        let named = (0..names.len()).filter(|&number| names[number] != "_");
        let mut values = named
            .map(|number| data_of(&resolve(&Value::Var(number), cx)?))
            .collect::<Result<Vec<_>>>()?;
        crate::data::limits::solutions(solutions.len())?;
        solutions.push(if values.len() == 1 { values.remove(0) } else { Data::Tuple(values) });
        Ok(!all)
    })?;
    Ok(if all { Data::List(solutions) } else { Data::Bool(holds) })
}

pub(crate) fn spawn_from_host(file: &str, name: &str, cx: &mut Cx) -> Result<()> {
    if name.is_empty() || cx.directory.find(&name.into()).is_some() {
        return Err(error(
            "ia_failed",
            format_args!("`{name}` is taken, or is no name for an agent"),
        ));
    }
    let source = source_named(file, cx)?;
    add_agent(name, &source, &Member::default(), cx).map(drop)
}
