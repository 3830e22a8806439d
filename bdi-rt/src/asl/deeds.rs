//! The steps that post a goal or change a belief, and those that are computed.

use std::rc::Rc;

use bdi_syntax::asl::lower::{self, Place};
use bdi_syntax::asl::{Form, Trigger, library};
use bdi_syntax::ir::Failure;
use bdi_syntax::limits::with_deep_stack;

use super::failure::{blame, error, fail};
use super::intention::Request;
use super::plans::Plan;
use super::terms::build::{event, find_note};
use super::terms::clipped;
use super::terms::convert::{Variables, syntax_of};
use super::terms::store::detach;
use super::waiting::Alarm;
use crate::engine::{Cx, Pending};
use crate::error::{Error, Result};
use crate::term::{ANY, Literal, identical};
use crate::value::Value;

#[inline(always)]
fn done() -> Result<Pending> {
    Ok(Value::None.into())
}

/// The goal as an event holds it.
#[inline(always)]
fn goal(literal: Literal, cx: &mut Cx) -> Result<Rc<Literal>> {
    let mut goal = Rc::new(literal);
    match Rc::get_mut(&mut goal) {
        Some(literal) if literal.notes.is_empty() && !literal.name.is_none() => literal.notes.own(),
        _ => return annotated_goal(goal, cx),
    }
    Ok(goal)
}

#[inline(never)]
fn annotated_goal(mut goal: Rc<Literal>, cx: &mut Cx) -> Result<Rc<Literal>> {
    if goal.name.is_none() {
        return Err(not_literal(&event(&goal)));
    }
    Rc::make_mut(&mut goal).notes.own();
    if let Some(delay) = find_note(&goal.notes.0, "hard_deadline").and_then(Value::as_double) {
        cx.set_alarm(delay, Alarm::Deadline(Rc::downgrade(&goal)));
    }
    Ok(goal)
}

fn not_literal(term: &Value) -> Error {
    match term.is_variable() {
        true => error("body_var_without_value", "this step is a variable that has no value"),
        false => error("body_var_not_literal", format_args!("{} can't be a step", clipped(term))),
    }
}

/// `!goal`
#[inline(always)]
pub fn achieve(literal: Literal, cx: &mut Cx) -> Result<Pending> {
    let goal = goal(literal, cx)?;
    cx.request(Request::Event(Trigger::Achieve, goal))
}

#[inline(always)]
pub fn achieve_last(literal: Literal, cx: &mut Cx) -> Result<Pending> {
    let goal = goal(literal, cx)?;
    // A deadline holds on to the goal, which then can't be moved down the stack.
    cx.request(if Rc::weak_count(&goal) == 0 {
        Request::LastEvent(Trigger::Achieve, goal)
    } else {
        Request::Event(Trigger::Achieve, goal)
    })
}

/// `!!goal`
pub fn achieve_apart(mut literal: Literal, cx: &mut Cx) -> Result<()> {
    detach(&mut literal);
    let goal = goal(literal, cx)?;
    cx.raise(Trigger::Achieve, goal);
    Ok(())
}

/// `?goal`, when no belief answers it.
pub fn test(literal: Literal, cx: &mut Cx) -> Result<Pending> {
    test_goal(literal, Request::Event, cx)
}

pub fn test_last(literal: Literal, cx: &mut Cx) -> Result<Pending> {
    test_goal(literal, Request::LastEvent, cx)
}

fn test_goal(
    mut literal: Literal,
    request: fn(Trigger, Rc<Literal>) -> Request,
    cx: &mut Cx,
) -> Result<Pending> {
    let has_subplan =
        cx.speaker.intention.scope().is_some_and(|scope| scope.has_plan(Trigger::Test, &literal));
    if literal.name.is_none()
        || !has_subplan && cx.speaker.mind.library.relevant(Trigger::Test, &literal).is_empty()
    {
        fail(Failure::TestGoal, &event(&literal), cx)?;
    }
    literal.notes.own();
    cx.request(request(Trigger::Test, Rc::new(literal)))
}

/// The event of a change that a step has made. Its plan runs on the same intention.
#[inline(always)]
fn changed(trigger: Trigger, literal: Literal, cx: &mut Cx) -> Result<Pending> {
    if cx.is_alone() && !cx.heeds(trigger, &literal) && cx.speaker.intention.scope().is_none() {
        return done();
    }
    if cx.speaker.mind.settings.new_focus {
        let mut literal = literal;
        detach(&mut literal);
        cx.signal(trigger, literal);
        return done();
    }
    cx.request(Request::Event(trigger, Rc::new(literal)))
}

/// `+belief`
pub fn add(literal: Literal, cx: &mut Cx) -> Result<Pending> {
    add_belief(literal, false, cx)
}

/// `+>belief`
pub fn add_at_end(literal: Literal, cx: &mut Cx) -> Result<Pending> {
    add_belief(literal, true, cx)
}

fn add_belief(mut literal: Literal, is_oldest: bool, cx: &mut Cx) -> Result<Pending> {
    literal.notes.own();
    let is_new = if literal.is_ground() {
        cx.believe(&mut literal, is_oldest)?
    } else {
        let mut fact = literal.clone();
        detach(&mut fact);
        cx.believe(&mut fact, is_oldest)?
    };
    if is_new { changed(Trigger::Added, literal, cx) } else { done() }
}

/// `++belief`
pub fn add_apart(literal: Literal, cx: &mut Cx) -> Result<()> {
    cx.learn(literal, false)
}

/// `-belief`
pub fn remove(mut pattern: Literal, cx: &mut Cx) -> Result<Pending> {
    pattern.notes.own();
    cx.disbelieve(&pattern)?.map_or_else(done, |removed| changed(Trigger::Removed, removed, cx))
}

/// `--belief`
pub fn remove_apart(mut pattern: Literal, cx: &mut Cx) -> Result<()> {
    pattern.notes.own();
    if let Some(mut removed) = cx.disbelieve(&pattern)? {
        detach(&mut removed);
        cx.signal(Trigger::Removed, removed);
    }
    Ok(())
}

/// `-+belief`
#[inline(always)]
pub fn replace(literal: Literal, cx: &mut Cx) -> Result<Pending> {
    let is_simple = literal.notes.is_empty()
        && literal.args.iter().all(|arg| arg.is_ground() && arg.is_plain())
        && !cx.heeds(Trigger::Removed, &literal)
        && cx.hooked.is_none();
    let beliefs = &mut cx.speaker.mind.beliefs;
    let table = beliefs.find(&literal.name, literal.args.len()).filter(|_| is_simple);
    match table.and_then(|position| beliefs.tables[position].sole_row()) {
        Some([args @ .., source]) if identical(source, &crate::engine::SELF) => {
            args.iter_mut().zip(&literal.args).for_each(|(held, new)| *held = new.clone());
            changed(
                Trigger::Added,
                Literal { notes: crate::term::Notes(crate::engine::SELF), ..literal },
                cx,
            )
        }
        _ => replace_any(literal, cx),
    }
}

#[inline(never)]
fn replace_any(literal: Literal, cx: &mut Cx) -> Result<Pending> {
    if !literal.name.is_none() {
        let is_heeded = cx.heeds(Trigger::Removed, &literal);
        let args =
            literal.args.iter().map(|_| if is_heeded { cx.store().fresh() } else { ANY }).collect();
        let pattern = Literal { name: literal.name.clone(), args, notes: literal.notes.clone() };
        cx.probe(|cx| remove_apart(pattern, cx).map(|()| false))?;
    }
    add(literal, cx)
}

/// A step that is an action of the host, or is known only now.
pub fn execute(step: &Value, cx: &mut Cx) -> Result<Pending> {
    let started = match step.formed() {
        Some((Form::Action, name, args)) if library::is_native(name) => {
            cx.native_step(step, name, args)
        }
        Some((Form::Action, name, args)) if !is_control(name) => match library::find(name) {
            Some(action) => return super::actions::start_written(action, args, cx),
            None => Err(error("ia_failed", format_args!("there is no internal action `{name}`"))),
        },
        Some((Form::Action, ..)) if !has_blocks(step) => Err(step.is_no("a condition and blocks")),
        Some((Form::Body | Form::Step | Form::Operator | Form::Action, ..)) => {
            return inline(step, cx);
        }
        Some((Form::Trigger, sign, [subject])) if sign.len() == 2 && sign.starts_with('+') => {
            return inline(
                &super::terms::build::build(Form::Step, sign[1..].into(), [subject.clone()]),
                cx,
            );
        }
        _ if step.as_str() == Some("true") => done(),
        _ if step.as_literal().is_some() => cx.act_on_environment(step),
        _ => Err(not_literal(step)),
    };
    started.map_err(|error| {
        blame(
            error,
            if step.form() == Some(Form::Action) { "ia_failed" } else { "action_failed" },
            step,
            cx,
        )
    })
}

fn is_control(name: &str) -> bool {
    use bdi_syntax::asl::{FOR, FORK, IF, WHILE};
    [IF, FOR, WHILE, FORK].contains(&name)
}

fn has_blocks(step: &Value) -> bool {
    use bdi_syntax::asl::{FORK, IF};
    matches!(step.formed(), Some((_, IF, [_, _, _]) | (_, _, [_, _]) | (_, FORK, [_, _, _, ..])))
}

/// Compiles steps, to run with the variables of the plan that has them as a value.
fn inline(steps: &Value, cx: &mut Cx) -> Result<Pending> {
    let mut given = Vec::new();
    let syntax = syntax_of(steps, Variables::Shared(&mut given));
    let file =
        cx.speaker.intention.frames.last().map(|top| top.plan.file.to_string()).unwrap_or_default();
    let unit =
        with_deep_stack(|| lower::steps(&syntax, Place::Step(&file, cx.speaker.position.line)));
    cx.request(Request::Inline(Rc::new(Plan::inline(unit, given))))
}
