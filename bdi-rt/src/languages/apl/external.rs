//! Actions on an environment.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use bdi_syntax::apl::blockworld;

use super::Cx;
use super::blockworld::Blockworld;
use super::plan::Attempt;
use super::terms::{adopted, atom_of, evaluate, settled};
use super::variables::unify;
use crate::data::error::{Error, Fault, Result};
use crate::data::host_data::Data;
use crate::data::term::{freeze, thaw};
use crate::data::value::Value;
use crate::kernel::host::native::Called;
use crate::logic::bindings::detached;

/// How long a refused action rests before it is tried again.
const PAUSE: Duration = Duration::from_millis(50);

/// An error or `false` from the environment is a refusal.
pub fn external(
    world: &Value,
    atom: &Value,
    result: &Value,
    seconds: &Value,
    cx: &mut Cx,
) -> Result<bool> {
    let Some(environment) = cx.host.environment(world.name()) else {
        cx.state.running.complaint = Some((format!("there is no environment `{world}`"), false));
        return Ok(false);
    };
    if !cx.state.running.status.is_awaiting {
        let called = start(environment, atom, cx);
        match called.map_err(Error::take) {
            Ok(Called::Unfinished(action)) => {
                cx.state.running.status.is_awaiting = true;
                let ticket = cx.ticket(cx.state.running.status.number);
                cx.host.await_action(ticket, action);
            }
            Ok(Called::Finished(answer)) => {
                return conclude(answer.to_value().map_err(Error::take), result, seconds, cx);
            }
            Err(fault) => return conclude(Err(fault), result, seconds, cx),
        }
    }
    cx.take_plan_answer().map_or(Ok(false), |answer| conclude(answer, result, seconds, cx))
}

fn start(environment: usize, atom: &Value, cx: &mut Cx) -> Result<Called> {
    let atom = atom_of(&settled(atom, cx));
    let arguments = atom.args.iter().map(|arg| Data::of(&thaw(arg))).collect::<Result<_>>()?;
    let actor = cx.deliberation().owner.unwrap_or(cx.current);
    cx.as_agent(actor, |cx| cx.call_host(atom.name.name(), Some(environment), arguments))
}

fn conclude(
    answer: Result<Value, Box<Fault>>,
    result: &Value,
    seconds: &Value,
    cx: &mut Cx,
) -> Result<bool> {
    let deadline = cx.state.running.status.deadline.take();
    let concluded = match answer {
        Ok(Value::False) => retry(deadline, seconds, cx),
        Err(fault) => retry(deadline, seconds, cx).and(Err(fault.raise())),
        Ok(answer) => freeze(&answer).and_then(|answer| {
            let answer = detached(&adopted(&answer));
            unify(result, &cx.store().import(&answer), cx)
        }),
    };
    cx.fail_on_error(concluded)
}

/// Lets a refused action wait for another try, if it has time left.
fn retry(deadline: Option<Duration>, seconds: &Value, cx: &mut Cx) -> Result<bool> {
    let limit =
        Duration::try_from_secs_f64(evaluate(seconds, cx)?.to_float()?).unwrap_or(Duration::MAX);
    if limit.is_zero() {
        return Ok(false);
    }
    let now = cx.clock.now();
    let deadline = deadline.unwrap_or(now.saturating_add(limit));
    if now < deadline {
        (cx.state.running.status.deadline, cx.state.running.outcome) =
            (Some(deadline), Attempt::Waiting);
        if cx.state.running.status.next_try <= now {
            cx.state.running.status.next_try = now + PAUSE;
            let ticket = cx.ticket(0);
            cx.clock.set_timer(PAUSE, ticket);
        }
    }
    Ok(false)
}

impl Cx<'_> {
    /// What the running step waits for. While that has not come, the step goes on waiting.
    pub(super) fn take_plan_answer(&mut self) -> Option<Result<Value, Box<Fault>>> {
        let number = self.state.running.status.number;
        let answer = self.deliberation().answers.extract_if(.., |(key, _)| *key == number).next();
        self.state.running.status.is_awaiting = answer.is_none();
        if answer.is_none() {
            self.state.running.outcome = Attempt::Waiting;
        }
        answer.map(|(_, answer)| answer)
    }

    /// Supplies the blockworld unless the host has, and gives a message for each other that is missing.
    pub(crate) fn missing_worlds(&mut self) -> Vec<String> {
        let mut missing = Vec::new();
        for world in &self.program.clone().worlds {
            match world.name.as_str() {
                name if self.host.environment(name).is_some() => {}
                blockworld::NAME => {
                    let built_in = Rc::new(RefCell::new(Blockworld::new(world)));
                    self.host.environments.push((world.name.clone(), built_in.clone()));
                    self.state.running.blockworld = Some(built_in);
                }
                name => missing.push(crate::kernel::host::missing(
                    "environment",
                    name,
                    "Environment",
                    "add_environment",
                )),
            }
        }
        missing
    }
}
