//! The steps that post a goal or change a belief, and those that are computed.

use std::rc::Rc;

use bdi_syntax::asl::{library, lower};
use bdi_syntax::ir::{Failure, Form, StepKind, Trigger};
use bdi_syntax::limits::with_deep_stack;
use bdi_syntax::logic::Place;

use super::failure::{error, fail, with_error_code};
use super::host::{act_on_environment, native_step};
use super::intention::{Request, request};
use super::plans::Plan;
use super::terms::build::{event, find_note};
use super::terms::clipped;
use super::terms::convert::{Variables, syntax_of};
use super::waiting::Alarm;
use super::{Arguments, Cx};
use crate::data::error::{Error, Result};
use crate::data::term::forms::{build, plain_literal};
use crate::data::term::{ANY, Literal, identical};
use crate::data::value::{SELF, Value, items_of};
use crate::kernel::machine::Progress;
use crate::logic::bindings::detach;

/// A step whose literal has annotations, or is computed. The others have a function of their own.
pub fn perform(kind: StepKind, literal: Literal, cx: &mut Cx) -> Result<Progress> {
    match kind {
        StepKind::Achieve | StepKind::AchieveLast => {
            let goal = goal(literal, cx)?;
            // A deadline holds on to the goal, which then can't be moved down the stack.
            let is_last = kind == StepKind::AchieveLast && Rc::weak_count(&goal) == 0;
            post(Trigger::Achieve, goal, is_last, cx)
        }
        StepKind::AchieveInNewIntention => {
            achieve_in_new_intention(literal, cx).map(|()| Progress::Done)
        }
        StepKind::Test | StepKind::TestLast => test_goal(literal, kind == StepKind::TestLast, cx),
        StepKind::Add | StepKind::AddAtEnd => add(literal, kind == StepKind::AddAtEnd, cx),
        StepKind::AddInNewIntention => cx.learn(literal, false).map(|()| Progress::Done),
        StepKind::Remove => {
            let mut pattern = literal;
            pattern.notes.own();
            cx.disbelieve(&pattern)?
                .map_or(Ok(Progress::Done), |removed| changed(Trigger::Removed, removed, cx))
        }
        StepKind::RemoveInNewIntention => remove_apart(literal, cx).map(|()| Progress::Done),
        StepKind::Replace => {
            if !literal.name.is_none() {
                let is_handled = cx.handles(Trigger::Removed, &literal.name);
                let args = literal
                    .args
                    .iter()
                    .map(|_| if is_handled { cx.store().fresh() } else { ANY })
                    .collect();
                let pattern =
                    Literal { name: literal.name.clone(), args, notes: literal.notes.clone() };
                cx.would_hold(|cx| remove_apart(pattern, cx).map(|()| false))?;
            }
            add(literal, false, cx)
        }
    }
}

/// `!goal`
#[inline(never)]
pub fn achieve(name: Value, args: &mut impl Arguments, cx: &mut Cx) -> Result<Progress> {
    let args = args.as_mut();
    if cx.state.call_room > 0
        && cx.has_nothing_to_see_to()
        && let Some(relevant) = cx.direct_plans(Trigger::Achieve, &name, args.len())
        && cx.take_cycle()
    {
        return Ok(cx.call_from_step(Trigger::Achieve, (&name, args, const { &SELF }), &relevant));
    }
    post_goal(name, args, cx)
}

#[inline(never)]
fn post_goal(name: Value, args: &mut [Value], cx: &mut Cx) -> Result<Progress> {
    let goal = cx.state.literal(name, args, SELF);
    leave_event(Trigger::Achieve, goal, false, cx)
}

/// `!goal`, as the last step of a plan that may be for the same goal.
#[inline]
pub fn achieve_last(name: Value, args: &mut impl Arguments, cx: &mut Cx) -> Result<Progress> {
    let (args, last) = (args.as_mut(), &mut cx.state.last_goal);
    if last.args.len() != args.len() {
        last.set_arity(args.len());
    }
    last.name = name;
    last.args.iter_mut().zip(args).for_each(|(place, arg)| *place = arg.take());
    Ok(Progress::PostedLast)
}

/// `-+belief`. The one fact of a predicate is changed where it stands.
#[inline(never)]
pub fn replace(name: Value, args: &mut impl Arguments, cx: &mut Cx) -> Result<Progress> {
    let (args, mind) = (args.as_mut(), &*cx.state.mind);
    let is_heard = mind.settings.requeues
        | mind.library.may_have_for_belief(&name)
        | mind.is_watched
        | cx.is_probed();
    if !is_heard && cx.has_nothing_queued() && replace_in_place(&name, args, cx) {
        return Ok(Progress::Done);
    }
    replace_among_others(name, args, cx)
}

/// Whether the agent's own one fact of a predicate has taken these arguments. It leaves its old ones.
#[inline(always)]
fn replace_in_place(name: &Value, args: &mut [Value], cx: &mut Cx) -> bool {
    let beliefs = &mut cx.state.mind.beliefs;
    if args.iter().all(|arg| matches!(arg, Value::Int(_)) || arg.is_ground() && arg.is_plain())
        && let Some(position) = beliefs.find(name, args.len())
        && let Some([held @ .., source]) = beliefs.tables[position].sole_row()
        && identical(source, &SELF)
    {
        held[..args.len()].swap_with_slice(args);
        return true;
    }
    false
}

#[inline(never)]
fn replace_among_others(name: Value, args: &mut [Value], cx: &mut Cx) -> Result<Progress> {
    let mind = &cx.state.mind;
    let is_heard = mind.settings.requeues
        || mind.library.may_have_for_belief(&name)
        || cx.is_hooked()
        // Among formulas that wait, the event of the removal would be dropped on the way to the other.
        || mind.is_watched && (!mind.is_quiet || mind.settings.new_focus || cx.is_probed() || cx.has_event_listeners() || !cx.has_nothing_queued());
    let mut old = items_of(args.iter().cloned());
    if is_heard || !replace_in_place(&name, &mut old, cx) {
        return perform(StepKind::Replace, plain_literal(name, args), cx);
    }
    cx.state.mind.belief_changed(&name, args.len(), Some(&old));
    cx.state.mind.belief_changed(&name, args.len(), Some(args));
    if cx.is_alone()
        || cx.state.mind.settings.new_focus
        || passes_unheard(Trigger::Added, &name, cx)
    {
        return Ok(Progress::Done);
    }
    // No plan is for the event, but it takes its turn among the others.
    let fact = cx.state.literal(name, args, SELF);
    leave_event(Trigger::Added, fact, false, cx)
}

/// Pays for the cycle of an event that no plan is for, if the intention would go on in it.
fn passes_unheard(trigger: Trigger, name: &Value, cx: &mut Cx) -> bool {
    let passes = cx.state.call_room > 0
        && cx.has_nothing_to_see_to()
        && !cx.has_event_listeners()
        && !cx.state.mind.library.may_have(trigger, name)
        && cx.take_cycle();
    cx.state.is_resuming |= passes;
    passes
}

/// Handles the event of a step as a call if it can, and else leaves it for the cycle.
#[inline(never)]
fn post(trigger: Trigger, event: Rc<Literal>, is_last: bool, cx: &mut Cx) -> Result<Progress> {
    let Literal { name, args, notes } = &*event;
    if !is_last
        && cx.state.call_room > 0
        && Rc::weak_count(&event) == 0
        && cx.has_nothing_to_see_to()
        && !(cx.state.mind.library.handles_states || cx.has_event_listeners())
        && let Some(relevant) = cx.direct_plans(trigger, name, args.len())
        && cx.take_cycle()
    {
        return Ok(cx.call_from_step(trigger, (name, args, &notes.0), &relevant));
    }
    leave_event(trigger, event, is_last, cx)
}

#[inline(always)]
fn leave_event(
    trigger: Trigger,
    literal: Rc<Literal>,
    is_last: bool,
    cx: &mut Cx,
) -> Result<Progress> {
    // No step runs while an event is held there.
    std::mem::forget(cx.state.selected.replace((trigger, literal)));
    Ok(if is_last { Progress::PostedLast } else { Progress::Posted })
}

/// The goal as an event holds it.
fn goal(mut literal: Literal, cx: &mut Cx) -> Result<Rc<Literal>> {
    if literal.name.is_none() {
        return Err(not_literal(&event(&literal)));
    }
    literal.notes.own();
    let goal = Rc::new(literal);
    if let Some(delay) = find_note(&goal.notes.0, "hard_deadline").and_then(Value::as_double) {
        cx.set_alarm(delay, Alarm::Deadline(Rc::downgrade(&goal)));
    }
    Ok(goal)
}

pub(super) fn not_literal(term: &Value) -> Error {
    match term.is_variable() {
        true => error("body_var_without_value", "this step is a variable that has no value"),
        false => error("body_var_not_literal", format_args!("{} can't be a step", clipped(term))),
    }
}

/// `!!goal`
pub(super) fn achieve_in_new_intention(mut literal: Literal, cx: &mut Cx) -> Result<()> {
    detach(&mut literal);
    let goal = goal(literal, cx)?;
    cx.check_backlog(cx.current)?;
    cx.raise(Trigger::Achieve, goal);
    Ok(())
}

/// `?goal`, when no belief answers it.
fn test_goal(mut literal: Literal, is_last: bool, cx: &mut Cx) -> Result<Progress> {
    let has_subplan =
        cx.state.intention.scope().is_some_and(|scope| scope.has_plan(Trigger::Test, &literal));
    if literal.name.is_none()
        || !has_subplan && cx.state.mind.library.relevant(Trigger::Test, &literal).is_empty()
    {
        fail(Failure::TestGoal, &event(&literal), cx)?;
    }
    literal.notes.own();
    post(Trigger::Test, Rc::new(literal), is_last, cx)
}

/// The event of a change that a step has made. Its plan runs on the same intention.
fn changed(trigger: Trigger, mut literal: Literal, cx: &mut Cx) -> Result<Progress> {
    if cx.is_alone() && !cx.handles(trigger, &literal.name) && cx.state.intention.scope().is_none()
    {
        return Ok(Progress::Done);
    }
    if cx.state.mind.settings.new_focus {
        detach(&mut literal);
        cx.signal(trigger, literal);
        return Ok(Progress::Done);
    }
    if passes_unheard(trigger, &literal.name, cx) {
        return Ok(Progress::Done);
    }
    post(trigger, Rc::new(literal), false, cx)
}

fn add(mut literal: Literal, is_oldest: bool, cx: &mut Cx) -> Result<Progress> {
    literal.notes.own();
    let is_new = if literal.is_ground() {
        cx.believe(&mut literal, is_oldest)?
    } else {
        let mut fact = literal.clone();
        detach(&mut fact);
        cx.believe(&mut fact, is_oldest)?
    };
    if is_new { changed(Trigger::Added, literal, cx) } else { Ok(Progress::Done) }
}

/// `--belief`
pub(super) fn remove_apart(mut pattern: Literal, cx: &mut Cx) -> Result<()> {
    pattern.notes.own();
    if let Some(mut removed) = cx.disbelieve(&pattern)? {
        detach(&mut removed);
        cx.signal(Trigger::Removed, removed);
    }
    Ok(())
}

/// A step that is an action of the host, or is known only now.
pub fn execute(step: &Value, cx: &mut Cx) -> Result<Progress> {
    let started = match step.formed() {
        Some((Form::Action, name, args)) if library::is_native(name) => {
            native_step(step, name, args, cx)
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
            return inline(&build(Form::Step, sign[1..].into(), [subject.clone()]), cx);
        }
        _ if step.as_str() == Some("true") => Ok(Progress::Done),
        _ if step.as_literal().is_some() => act_on_environment(step, cx),
        _ => Err(not_literal(step)),
    };
    started.map_err(|error| {
        with_error_code(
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
fn inline(steps: &Value, cx: &mut Cx) -> Result<Progress> {
    let mut given = Vec::new();
    let syntax = syntax_of(steps, Variables::Shared(&mut given));
    cx.make_frames();
    let file =
        cx.state.intention.frames.last().map(|top| top.plan.file.to_string()).unwrap_or_default();
    let unit =
        with_deep_stack(|| lower::steps(&syntax, Place::Step(&file, cx.state.position.line())));
    let plan = Plan::inline(&*cx.state.procedures(unit, given));
    request(Request::Inline(Rc::new(plan)), cx)
}
