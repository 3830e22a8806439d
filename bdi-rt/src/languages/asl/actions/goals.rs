//! Actions that raise events, wait, and look at goals and intentions.

use std::rc::Rc;

use bdi_syntax::ir::{Form, Trigger};

use super::control::{is_exactly, may_match};
use super::plans::{to_trigger, trigger_of};
use super::{foreign, offer_foreign};
use crate::data::error::{Error, Result, fail};
use crate::data::term::forms::{annotated, build, list, part};
use crate::data::term::{Literal, compound};
use crate::data::value::Value;
use crate::kernel::machine::Progress;
use crate::languages::asl::Cx;
use crate::languages::asl::intention::{Frame, Intention};
use crate::languages::asl::parked::Place;
use crate::languages::asl::queries::{Then, solve};
use crate::languages::asl::terms::build::{annotate, event, find_note, literal_of, note};
use crate::languages::asl::terms::convert::{Variables, syntax_of, term_of};
use crate::languages::asl::terms::store::resolve;
use crate::languages::asl::terms::unify::unify;
use crate::languages::asl::terms::url;
use crate::languages::asl::waiting::{Alarm, Reason};
use crate::logic::bindings::{detach, detached, shifted};
use crate::text;

/// Its arguments become annotations of the failure.
pub fn fail_step(args: &[Value], _: &mut Cx) -> Result<bool> {
    if args.is_empty() {
        return Ok(false);
    }
    let mut fault = Error::new(
        find_note(&list(args.to_vec()), "error_msg").map_or("fail".to_owned(), Value::plain_text),
    )
    .take();
    fault.notes = args
        .iter()
        .filter(|arg| find_note(&list([(*arg).clone()]), "error_msg").is_none())
        .map(detached)
        .collect();
    Err(fault.raise())
}

fn external(term: &Value, cx: &mut Cx) -> Result<(Trigger, Literal)> {
    let (trigger, subject) = to_trigger(term, cx)?;
    let mut literal = subject
        .as_literal()
        .map_or_else(|| Err(subject.is_no("a literal")), |_| literal_of(&subject))?;
    detach(&mut literal);
    Ok((trigger, literal))
}

pub fn signal(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let (trigger, mut literal) = external(&args[0], cx)?;
    literal.notes.own();
    cx.raise(
        trigger,
        Rc::new(if args.len() > 1 { annotate(literal, &list([text!("signal")])) } else { literal }),
    );
    Ok(true)
}

/// `.at("now +2 s", { +!goal })`
pub fn at(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let time = args[0].to_text()?;
    let delay = time
        .trim()
        .strip_prefix("now")
        .and_then(|rest| rest.trim_start().strip_prefix('+'))
        .and_then(|rest| {
            let (amount, unit) = rest.trim_start().split_at(
                rest.trim_start()
                    .find(|c: char| !c.is_ascii_digit() && c != '.')
                    .unwrap_or(rest.trim_start().len()),
            );
            let factor = match unit.trim() {
                "" | "ms" | "millisecond" | "milliseconds" => 1,
                "s" | "second" | "seconds" => 1000,
                "m" | "minute" | "minutes" => 60_000,
                "h" | "hour" | "hours" => 3_600_000,
                "d" | "day" | "days" => 86_400_000,
                _ => return None,
            };
            Some(amount.parse::<f64>().ok()? * f64::from(factor))
        });
    let Some(delay) = delay else {
        return fail!(
            "\"{time}\" is no time such as \"now +2 s\", where the unit is ms, s, m, h or d"
        );
    };
    let (trigger, literal) = external(&args[1], cx)?;
    cx.set_alarm(delay, Alarm::Event(trigger, Rc::new(literal)));
    Ok(true)
}

/// For a time, an event or a formula; then a time limit, and a variable for the time that has passed.
pub fn wait(args: &[Value], cx: &mut Cx) -> Result<Progress> {
    let (written, key) = (cx.follow(&args[0]).clone(), cx.next_number());
    let subject = if matches!(written.form(), Some(Form::Operator | Form::Action)) {
        written
    } else {
        resolve(&written, cx)?
    };
    if let Some(delay) = subject.as_double() {
        return cx.wait_for(key, Reason::Time(delay.trunc()), Some(delay));
    }
    let (limit, elapsed) = (
        args.get(1).map(Value::to_double).transpose()?.filter(|limit| *limit >= 0.0),
        args.get(2).cloned(),
    );
    let (trigger, subject) = trigger_of(&subject, cx)?
        .map_or((None, subject), |(trigger, event)| (Some(trigger), event));
    if trigger.is_none()
        && subject.as_literal().is_none()
        && !matches!(
            subject.form(),
            Some(Form::Operator | Form::Action | Form::Qualified | Form::Annotated)
        )
    {
        return Err(subject.is_no("a time, an event or a formula to wait for"));
    }
    if trigger.is_none() && solve(&subject, cx, &mut |_| Ok(true))? {
        elapsed.map(|elapsed| unify(&elapsed, &Value::Int(0), cx)).transpose()?;
        return Ok(Progress::Done);
    }
    let since = elapsed.as_ref().map(|_| cx.clock.now()).unwrap_or_default();
    cx.wait_for(key, Reason::Watch { trigger, subject, elapsed, since }, limit)
}

impl Cx<'_> {
    /// Every intention with its place, the running one first and with none.
    pub(in crate::languages::asl) fn all_intentions<'a>(
        &'a self,
        keys: Option<&'a [u32]>,
    ) -> impl Iterator<Item = (&'a Intention, Option<Place<'a>>)> {
        let running = Some(&*self.state.intention).filter(|running| !running.frames.is_empty());
        let others = self.state.mind.intentions_among(keys);
        running
            .map(|running| (running, None))
            .into_iter()
            .chain(others.map(|(intention, place)| (intention, Some(place))))
    }
}

/// Adds a goal that may unify with the first argument, with the id of its intention if that is wanted.
fn add_candidate(args: &[Value], goal: &Literal, id: u32, found: &mut Vec<Value>) {
    if may_match(&args[0], goal) {
        let goal = if is_exactly(&args[0], goal) { args[0].clone() } else { event(goal) };
        let id = if id == 0 { Value::Var(usize::MAX / 2) } else { Value::Int(id.into()) };
        found.push(if args.len() == 1 { goal } else { list([goal, id]) });
    }
}

fn add_pursued(args: &[Value], with_suspended: bool, found: &mut Vec<Value>, cx: &mut Cx) {
    let (mut current, mut first) = (0, found.len());
    cx.each_goal(&args[0], &mut |intention, _, goal| {
        // Within an intention, the top goal is offered first.
        if std::mem::replace(&mut current, intention.id) != intention.id {
            found[first..].reverse();
            first = found.len();
        }
        if with_suspended || !intention.is_suspended {
            add_candidate(args, goal, intention.id, found);
        }
    });
    found[first..].reverse();
}

fn offer_goals(args: &[Value], goals: Vec<Value>, cx: &mut Cx, then: Then) -> Result<bool> {
    let pattern = if let [goal] = args { goal.clone() } else { list(args.to_vec()) };
    offer_foreign(&pattern, goals, cx, then)
}

fn goals_of(intention: &Intention) -> impl Iterator<Item = (&Literal, u32)> {
    intention.goals().rev().map(|(_, goal)| (&**goal, intention.id))
}

pub fn intend(args: &[Value], cx: &mut Cx, then: Then) -> Result<bool> {
    let mut goals = Vec::new();
    add_pursued(args, false, &mut goals, cx);
    offer_goals(args, goals, cx, then)
}

pub fn desire(args: &[Value], cx: &mut Cx, then: Then) -> Result<bool> {
    let mut goals = Vec::new();
    if let Some((Trigger::Achieve, goal)) = &cx.state.selected {
        add_candidate(args, goal, cx.state.intention.id, &mut goals);
    }
    for event in cx.state.mind.all_events().filter(|event| event.trigger == Trigger::Achieve) {
        let id = event.intention.as_ref().map_or(0, |intention| intention.id);
        add_candidate(args, &event.literal, id, &mut goals);
    }
    add_pursued(args, true, &mut goals, cx);
    offer_goals(args, goals, cx, then)
}

/// `im(Label, Trigger, RemainingSteps, [])` for each plan, the top one first.
fn stack(intention: &Intention, running: Option<u32>) -> Value {
    let means = |(depth, frame): (usize, &Frame)| {
        let step = running.filter(|_| depth == 0).unwrap_or(frame.position.step());
        let body = syntax_of(part(&frame.plan.term(), 3), Variables::Named);
        let remaining =
            bdi_syntax::logic::Term::new(Form::Body, ";", body.remaining(step as usize), body.span);
        let place = list([
            note("code_line", Value::Int(frame.plan.line.into())),
            note("code_src", url(&frame.plan.file)),
        ]);
        // Its variables are kept apart from those of the goals, which have their intention's numbers.
        let remaining = shifted(&term_of(&remaining, &mut Vec::new()), (depth + 1) << 32);
        let trigger = build(Form::Trigger, frame.trigger?.sign().into(), [event(&frame.literal)]);
        Some(compound(
            text!("im"),
            [annotated(&frame.plan.label, &place), trigger, remaining, Value::Nil],
        ))
    };
    list(intention.frames.iter().rev().enumerate().filter_map(means).collect::<Vec<_>>())
}

/// The step that the running plan is at. While a plan is being chosen, none is running.
fn running_step(cx: &Cx) -> Option<u32> {
    cx.state.selected.is_none().then_some(cx.state.position.step())
}

/// `.intention(Id, State, Stack, current)`
pub fn intention(args: &[Value], cx: &mut Cx, then: Then) -> Result<bool> {
    let only_current = args.get(3).is_some_and(|which| which.as_str() == Some("current"));
    let described = |(intention, place): (&Intention, Option<Place>)| {
        let state = match place {
            _ if intention.is_suspended => text!("suspended"),
            Some(Place::Waiting(Reason::Action(action, _))) => {
                annotated(&text!("waiting"), &list([note("action", action.clone())]))
            }
            Some(Place::Waiting(reason)) => {
                annotated(&text!("waiting"), &list([note("reason", reason.term(intention.id))]))
            }
            _ => text!("running"),
        };
        let stack = (args.len() > 2)
            .then(|| stack(intention, running_step(cx).filter(|_| place.is_none())));
        list([Value::Int(intention.id.into()), state].into_iter().chain(stack))
    };
    let found: Vec<_> = cx
        .all_intentions(if only_current { Some(&[]) } else { None })
        .filter(|(_, place)| !only_current || place.is_none())
        .map(described)
        .collect();
    offer_foreign(&list(args.iter().take(3).cloned()), found, cx, then)
}

pub fn current_intention(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let running = &cx.state.intention;
    let term = compound(
        text!("intention"),
        [Value::Int(running.id.into()), stack(running, running_step(cx))],
    );
    Ok(!running.frames.is_empty() && unify(&foreign(&term, cx), &args[0], cx)?)
}

pub fn suspended(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let (mut found, keys) = (Vec::new(), cx.state.mind.waiting_for_goal(&args[0]));
    for (intention, place) in cx.state.mind.intentions_among(keys.as_deref()) {
        let reason = match place {
            Place::Waiting(reason) => reason.term(intention.id),
            _ if intention.is_suspended => Reason::Suspended.term(0),
            _ => continue,
        };
        found.extend(goals_of(intention).map(|(goal, _)| list([event(goal), reason.clone()])));
    }
    offer_foreign(&list(args.to_vec()), found, cx, &mut |_| Ok(true))
}
