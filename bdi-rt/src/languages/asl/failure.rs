//! Failure: its annotations, the search for a `-!` plan, and the warning when there is none.

use std::fmt;
use std::fmt::Write;
use std::rc::Rc;

use bdi_syntax::ir::{Failure, Form, Trigger};

use super::Cx;
use super::forks::leave_forks;
use super::goal_states::{announce, announce_end};
use super::intention::{Call, Frame};
use super::kqml::{answer_asker, handle_message};
use super::mind::Event;
use super::selection::Choice;
use super::terms::build::{annotate, event, filtered, find_note, literal_of, note, source};
use super::terms::store::export;
use super::terms::{clipped, url};
use crate::data::error::{Cause, Error, Fault, Result};
use crate::data::term::forms::{list, string};
use crate::data::term::{Literal, Notes, compound, identical};
use crate::data::value::Value;
use crate::kernel::probe::Record;
use crate::logic::bindings::detached;
use crate::text;

pub const TOO_DEEP: &str = "stack_overflow";
const ERROR: Value = text!("error");
const CODE: Value = text!("code");
/// In the order of annotations.
const ERROR_NOTES: [Value; 5] =
    [CODE, text!("code_line"), text!("code_src"), ERROR, text!("error_msg")];
/// How many goals a warning shows at each end of the stack.
const SHOWN: usize = 8;

/// What an action has decided for the intention that runs it.
pub(super) enum Interruption {
    Drop,
    /// It ends, and nothing is announced.
    Vanish,
    /// The goal of the frame at this depth has succeeded.
    Succeed(usize),
    Fail(usize),
}

fn kind_of(kind: &'static str) -> Value {
    match kind {
        "ia_failed" => text!("ia_failed"),
        "constraint_failed" => text!("constraint_failed"),
        "test_goal_failed" => text!("test_goal_failed"),
        "no_applicable" => text!("no_applicable"),
        other => other.into(),
    }
}

/// The argument of a fault's first annotation with this name.
fn given<'a>(fault: &'a Fault, name: &Value) -> Option<&'a Value> {
    fault
        .notes
        .iter()
        .find_map(|note| note.as_literal().filter(|(own, _)| identical(own, name))?.1.first())
}

/// An error whose event has the annotation `error(kind)`.
#[cold]
pub fn error(kind: &'static str, message: impl fmt::Display) -> Error {
    let mut fault = Error::new(message).take();
    fault.notes.push(compound(ERROR, [kind_of(kind)]));
    fault.raise()
}

/// Gives an error the kind and the code that it has none of yet.
#[cold]
pub fn with_error_code(error: Error, kind: &'static str, code: &Value, cx: &mut Cx) -> Error {
    let mut fault = error.take();
    let code = export(code, cx).unwrap_or_else(|_| detached(code));
    for (name, value) in [(ERROR, kind_of(kind)), (CODE, code)] {
        if given(&fault, &name).is_none() {
            fault.notes.push(compound(name, [value]));
        }
    }
    fault.raise()
}

#[cold]
pub fn fail(failure: Failure, code: &Value, cx: &mut Cx) -> Result<()> {
    let shown = clipped(&export(code, cx)?);
    let (kind, message) = match failure {
        Failure::Constraint => ("constraint_failed", format!("{shown} does not hold")),
        Failure::TestGoal => ("test_goal_failed", format!("the test ?{shown} failed")),
        Failure::Action => ("ia_failed", format!("{shown} failed")),
    };
    Err(with_error_code(Error::new(message), kind, code, cx))
}

fn failed(trigger: Trigger) -> Option<Trigger> {
    match trigger {
        Trigger::Achieve | Trigger::AchieveFailed => Some(Trigger::AchieveFailed),
        Trigger::Test | Trigger::TestFailed => Some(Trigger::TestFailed),
        _ => None,
    }
}

/// A goal as a message shows it.
pub(super) fn bare(literal: &Literal) -> Value {
    detached(event(literal).split_notes().0)
}

impl Cx<'_> {
    /// Stops the running plan, whose intention then takes another course.
    pub(super) fn interrupt(&mut self, interruption: Interruption) -> Error {
        self.state.interruption = Some(interruption);
        Error::of(Cause::Diverted, "")
    }

    /// Of a mistake after which the run goes on. To an explorer it is an error.
    pub(super) fn warn(&mut self, message: fmt::Arguments) {
        self.errors += usize::from(self.is_explored());
        self.state.warnings += 1;
        self.make_frames();
        let frame = self.state.intention.frames.last().filter(|_| !self.state.is_trial);
        let place = frame
            .map(|top| format!("{}:{}: ", top.plan.file, self.state.position.line()))
            .unwrap_or_default();
        let name = self.name();
        self.console.complain(format_args!("warning: {place}{}: {message}", name.name()));
    }

    /// Acts on the error of a step, and tells whether the intention can go on.
    #[inline(never)]
    pub(super) fn step_failed(&mut self, error: Error) -> bool {
        self.state.is_resuming = false;
        let fault = error.take();
        if fault.cause != Cause::Program {
            return self.take_interruption();
        }
        // A `-!` plan that fails is not tried again for the same goal.
        let frames = &self.state.intention.frames;
        let top = frames.iter().rev().find(|frame| frame.trigger.is_some());
        let depth = top
            .filter(|top| top.is_handler())
            .map_or(frames.len(), |handler| handler.floor as usize);
        self.unwind(&fault, None, depth);
        false
    }

    fn take_interruption(&mut self) -> bool {
        match self.state.interruption.take() {
            Some(Interruption::Succeed(depth)) => return self.succeed_at(depth),
            Some(Interruption::Fail(depth)) => self.fail_at(depth, "drop_by_fail_goal"),
            Some(Interruption::Drop) => {
                let intention = self.state.detach();
                self.discard(intention);
            }
            Some(Interruption::Vanish) | None => self.state.intention.clear(),
        }
        false
    }

    /// Ends the goal at this depth of the running intention, as if its plan had.
    pub(super) fn succeed_at(&mut self, depth: usize) -> bool {
        let Some(frame) = self.state.intention.frames.get(depth).cloned() else { return true };
        leave_forks(depth, false, self);
        announce_end(&frame, "achieved", self);
        self.state.intention.truncate(frame.floor as usize);
        self.store().undo(frame.posted);
        true
    }

    pub(super) fn fail_at(&mut self, depth: usize, kind: &'static str) {
        let Some(Frame { trigger: Some(trigger), literal, base, posted, floor, .. }) =
            self.state.intention.frames.get(depth).cloned()
        else {
            return;
        };
        let mut fault =
            error(kind, format_args!("the goal {} was made to fail", clipped(&bare(&literal))))
                .take();
        fault.notes.push(note("code", bare(&literal)));
        leave_forks(depth, false, self);
        self.state.intention.truncate(floor as usize);
        self.state.intention.call = Call { base, floor, replaces: false };
        self.store().undo(posted);
        self.unwind(&fault, Some((trigger, literal)), floor as usize);
    }

    /// Deals with an event that has got no plan, and tells whether its intention can go on.
    #[inline(never)]
    pub(super) fn lack_plan(
        &mut self,
        trigger: Trigger,
        literal: Rc<Literal>,
        missed: Result<Choice>,
    ) -> bool {
        let is_internal = !self.state.intention.frames.is_empty();
        let fault = match missed.map_err(Error::take) {
            Err(fault) if fault.cause != Cause::Program => return self.take_interruption(),
            Err(fault) => fault,
            Ok(_)
                if trigger == Trigger::Achieve
                    && literal.name.name() == super::kqml::RECEIVED
                    && literal.args.len() == 4 =>
            {
                match handle_message(&literal, self) {
                    Ok(()) => return self.go_on(is_internal),
                    Err(error) => error.take(),
                }
            }
            Ok(_) if matches!(trigger, Trigger::AchieveFailed | Trigger::TestFailed) => {
                self.give_up(
                    &literal.notes.listed(),
                    Some(format!("no -{} plan applies", &trigger.sign()[1..])),
                );
                return false;
            }
            Ok(_) if failed(trigger).is_none() => {
                if !is_internal && self.state.mind.settings.requeues && trigger < Trigger::Achieve {
                    self.state.mind.events.push_back(Event { trigger, literal, intention: None });
                }
                return self.go_on(is_internal);
            }
            Ok(choice) => {
                let goal = format!("{}{}", trigger.sign(), clipped(&bare(&literal)));
                match choice {
                    Choice::NoneRelevant => {
                        error("no_relevant", format_args!("there is no plan for {goal}")).take()
                    }
                    _ => error("no_applicable", format_args!("no plan for {goal} is applicable"))
                        .take(),
                }
            }
        };
        let Call { floor, replaces, .. } = self.state.intention.call;
        let mut fault = fault;
        if given(&fault, &CODE).is_none() {
            fault.notes.push(compound(CODE, [detached(&event(&literal))]));
        }
        if replaces {
            fault.notes = self.error_notes(&fault);
            self.state.intention.truncate(floor as usize);
        }
        let is_handler = failed(trigger) == Some(trigger);
        self.unwind(&fault, (!is_handler).then_some((trigger, literal)), floor as usize);
        false
    }

    fn go_on(&mut self, is_internal: bool) -> bool {
        match is_internal {
            true => self.state.intention.is_woken = true,
            false => self.state.intention.clear(),
        }
        is_internal
    }

    /// The fault's own annotations, and those of `ERROR_NOTES` that it lacks.
    fn error_notes(&mut self, fault: &Fault) -> Vec<Value> {
        let top =
            self.state.intention.frames.last().map(|top| (&*top.plan.file, top.position.line()));
        let (file, line) = match fault.place().or(top) {
            Some((file, line)) => {
                let known = &mut self.state.last_url;
                if known.as_string().and_then(|url| url.strip_prefix("file:")) != Some(file) {
                    *known = url(file);
                }
                (known.clone(), Value::Int(line.into()))
            }
            None => (text!("nocode"), text!("nocode")),
        };
        let message = if given(fault, &text!("error_msg")).is_some() {
            Value::None
        } else {
            string(fault.message.as_str())
        };
        let mut notes = Vec::with_capacity(fault.notes.len() + ERROR_NOTES.len() + 1);
        notes.extend_from_slice(&fault.notes);
        for (name, value) in
            ERROR_NOTES.into_iter().zip([text!("nocode"), line, file, text!("unknown"), message])
        {
            if given(fault, &name).is_none() {
                notes.push(compound(name, [value]));
            }
        }
        notes
    }

    /// A goal with the annotations of its failure, in place of those of any earlier one.
    fn failed_goal(&mut self, goal: &Literal, mut notes: Vec<Value>) -> Literal {
        let rank = |note: &Value| {
            let note = note
                .as_compound()
                .filter(|note| note.form == Form::Structure && note.args.len() == 1)?;
            const { &ERROR_NOTES }.iter().position(|name| identical(name, &note.name))
        };
        // Most often they are just the usual five, and then their order is known.
        if notes.len() == ERROR_NOTES.len()
            && goal.notes.0.as_str().is_some()
            && notes.iter().all(|note| rank(note).is_some())
        {
            notes.sort_by_cached_key(rank);
            notes.push(source(goal.notes.0.clone()));
            return Literal { notes: Notes(self.store().import(&list(notes))), ..goal.clone() };
        }
        let notes = self.store().import(&list(notes));
        let bare = literal_of(&filtered(&event(goal), |note| rank(note.split_notes().0).is_none()));
        annotate(bare.unwrap_or_else(|_| goal.clone()), &notes)
    }

    /// Posts a failure event for `goal`, which has no frame, or else for the nearest goal below
    /// `depth` that has a plan for it. The running intention is put away.
    pub(super) fn unwind(
        &mut self,
        fault: &Fault,
        goal: Option<(Trigger, Rc<Literal>)>,
        depth: usize,
    ) {
        let notes = self.error_notes(fault);
        let kind = Some(given(fault, &ERROR).cloned().unwrap_or(text!("unknown")));
        let (intention, library) = (&self.state.intention, &self.state.mind.library);
        let is_handled = |trigger, literal: &Literal| {
            failed(trigger).filter(|&failure| {
                intention.scope().is_some_and(|scope| scope.has_plan(failure, literal))
                    || !library.relevant(failure, literal).is_empty()
            })
        };
        let own = goal.iter().filter_map(|(trigger, literal)| {
            Some((
                is_handled(*trigger, literal)?,
                literal.clone(),
                intention.call,
                intention.store.mark(),
            ))
        });
        let lower = intention.frames.iter().take(depth).rev().filter_map(|frame| {
            Some((
                is_handled(frame.trigger?, &frame.literal)?,
                frame.literal.clone(),
                Call { base: frame.base, floor: frame.floor, replaces: false },
                frame.posted,
            ))
        });
        let handler = own
            .chain(lower)
            .next()
            .filter(|_| kind.as_ref().is_none_or(|kind| kind.name() != TOO_DEEP));
        let top = || {
            intention
                .frames
                .iter()
                .rev()
                .find(|frame| frame.trigger.is_some())
                .and_then(|top| Some((top.trigger?, top.literal.clone())))
        };
        let failing = goal.or_else(top).filter(|(trigger, _)| failed(*trigger).is_some());
        if let Some((trigger, literal)) = &failing {
            announce(*trigger, literal, "failed", kind, self);
            let (state, reason) = if handler.is_some() {
                ("executing", Some(text!("has_failure_plan")))
            } else {
                ("finished", None)
            };
            announce(*trigger, literal, state, reason, self);
        }
        if !leave_forks(handler.as_ref().map_or(0, |(.., call, _)| call.floor as usize), true, self)
        {
            return self.state.intention.clear();
        }
        let Some((trigger, literal, call, posted)) = handler else {
            for frame in self.state.intention.frames.clone().iter().rev().filter(|frame| {
                failing.as_ref().is_none_or(|(_, literal)| !Rc::ptr_eq(literal, &frame.literal))
            }) {
                announce_end(frame, "failed", self);
            }
            return self.give_up(&list(notes), None);
        };
        self.record(|| Record::Failure(fault.message.clone()));
        self.store().undo(posted);
        let literal = self.failed_goal(&literal, notes);
        let intention = &mut self.state.intention;
        let mut above = intention.frames.len();
        while above > call.floor as usize {
            let frame = &mut intention.frames[above - 1];
            frame.machine = None;
            // Those between a `-!` plan and its floor have failed already.
            above = (above - 1).min(frame.floor as usize);
        }
        intention.call = Call { replaces: false, ..call };
        self.tell_listeners(trigger, &literal);
        let intention = self.state.detach();
        let (is_atomic, event) = (
            intention.is_atomic(),
            Event { trigger, literal: Rc::new(literal), intention: Some(intention) },
        );
        if is_atomic {
            self.state.mind.events.push_front(event)
        } else {
            self.state.mind.events.push_back(event)
        }
    }

    /// Ends the running intention with a warning that shows its goals.
    fn give_up(&mut self, notes: &Value, detail: Option<String>) {
        let text = |name| find_note(notes, name).map(Value::plain_text).unwrap_or_default();
        let is_expected = answer_asker(false, self)
            && matches!(&*text("error"), "test_goal_failed" | "no_applicable" | "no_relevant");
        let place = if text("code_src") == "nocode" {
            String::new()
        } else {
            format!("{}:{}: ", text("code_src").trim_start_matches("file:"), text("code_line"))
        };
        let detail = detail.map(|detail| format!(", and {detail}")).unwrap_or_default();
        let mut warning =
            format!("warning: {place}{}: {}{detail}", self.name().name(), text("error_msg"));
        let frames = &self.state.intention.frames;
        for (index, frame) in frames
            .iter()
            .rev()
            .enumerate()
            .filter(|(index, _)| *index <= SHOWN || index + SHOWN >= frames.len())
        {
            let _ = match frame.trigger {
                _ if index == SHOWN && frames.len() > 2 * SHOWN + 1 => {
                    write!(warning, "\n    ... {} more goals", frames.len() - 2 * SHOWN)
                }
                Some(trigger) => write!(
                    warning,
                    "\n    {}:{} in {}{}",
                    frame.plan.file,
                    frame.position.line(),
                    trigger.sign(),
                    clipped(&bare(&frame.literal))
                ),
                None => Ok(()),
            };
        }
        // To an explorer, a goal that just fails is a warning, and a mistake or a failed assertion is an error.
        let is_plain = matches!(
            &*text("error"),
            "no_applicable"
                | "no_relevant"
                | "test_goal_failed"
                | "constraint_failed"
                | "wait_timeout"
                | "ask_failed"
                | "action_failed"
                | "drop_by_fail_goal"
                | "deadline_reached"
        ) || text("error_msg").ends_with(" failed")
            || text("code").starts_with(".fail");
        let is_assertion =
            ["assert_", "force_failure"].iter().any(|name| text("code").starts_with(name));
        self.errors +=
            usize::from(self.is_explored() && !is_expected && (!is_plain || is_assertion));
        if !is_expected {
            self.console.complain(format_args!("{warning}"));
        }
        self.state.intention.clear();
    }
}
