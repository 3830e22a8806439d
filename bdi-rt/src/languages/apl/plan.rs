//! A plan: a stack of state machines and lists of steps, with its logic variables.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use bdi_syntax::ir::Role;
use hashbrown::HashSet;

use super::Cx;
use super::blockworld::Blockworld;
use super::revision::spliced;
use super::rules::Loaded;
use super::state::Apl;
use super::terms::{atom_of, settled};
use crate::data::error::{Cause, Fault, Result};
use crate::data::limits::{GOALS, PLAN_STEPS};
use crate::data::term::forms::part;
use crate::data::term::{Literal, NIL, cells, compound};
use crate::data::value::Value;
use crate::kernel::machine::Resumable;
use crate::kernel::outcome::End;
use crate::logic::bindings::{Mark, Store, detached};
use crate::text;

#[derive(Clone, Default)]
pub(super) struct Plan {
    /// The last runs first.
    pub frames: Vec<Frame>,
    pub store: Store,
    /// In a recorded run: whether its step has been tried, and not taken.
    pub is_stuck: bool,
    pub status: Status,
    /// The rule that made it, and the head as it was then or the 3APL aim.
    pub origin: Option<(Rc<Loaded>, Value)>,
    /// How many variables make it worth freeing those that no step holds.
    tidy_at: usize,
}

#[derive(Clone)]
pub(super) enum Frame {
    /// The variables from `base` on are freed when it ends.
    Code { machine: Resumable<Apl>, rule: Rc<Loaded>, base: Mark },
    /// A list of steps.
    Data(Value),
}

/// What a plan's steps remember from one cycle to the next.
#[derive(Clone, Copy, Default)]
pub(super) struct Status {
    pub number: u32,
    /// How many atomic blocks it is in.
    pub atomic: u32,
    /// Whether its step has started an action or a module, and waits for the answer.
    pub is_awaiting: bool,
    /// Until when a refused action is tried again.
    pub deadline: Option<Duration>,
    /// When the timer for its next try is due.
    pub next_try: Duration,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Attempt {
    #[default]
    Done,
    /// The step has failed, and no rule could repair it.
    Stalled,
    Failed,
    /// The step is under way.
    Waiting,
}

/// What the running step leaves for the cycle.
#[derive(Default)]
pub(crate) struct Running {
    pub(super) status: Status,
    pub(super) outcome: Attempt,
    /// In a recorded run: whether the step has been tried before.
    pub(super) is_retrying: bool,
    callee: Option<Frame>,
    /// A call that ends its plan, and its place.
    last_call: Option<(Literal, Value)>,
    /// The body of the rule that has just been chosen, if it is data.
    rewritten: Option<Value>,
    /// The steps so far, while a plan is being turned into data.
    pub(super) described: Option<Vec<Value>>,
    /// What has gone wrong in a query or an action, and whether it counts as an error.
    pub(super) complaint: Option<(String, bool)>,
    pub(super) said: HashSet<String>,
    /// Present if the built-in one is in use.
    pub blockworld: Option<Rc<RefCell<Blockworld>>>,
}

impl Frame {
    fn place(&self) -> String {
        match self {
            Self::Code { machine, rule, .. } => format!("{}:{}", rule.file, machine.line()),
            Self::Data(steps) => part(part(steps, 0), 1).to_string(),
        }
    }
}

impl Plan {
    pub fn place(&self) -> String {
        self.frames.last().map(Frame::place).unwrap_or_default()
    }

    /// Makes its variables those that all operations see.
    pub fn enter<T>(&mut self, cx: &mut Cx, work: impl FnOnce(&mut Self, &mut Cx) -> T) -> T {
        std::mem::swap(&mut self.store, cx.store());
        let outer = std::mem::replace(&mut cx.state.running.status, self.status);
        let result = work(self, cx);
        self.status = std::mem::replace(&mut cx.state.running.status, outer);
        std::mem::swap(&mut self.store, cx.store());
        result
    }

    pub fn push(&mut self, frame: Frame) {
        if !matches!(frame, Frame::Data(Value::Nil)) {
            self.frames.push(frame);
        }
    }

    /// Takes one step, or all those of an atomic block. The plan must have been entered.
    pub fn step(&mut self, cx: &mut Cx) -> Result<Attempt> {
        loop {
            if cx.is_recorded() {
                cx.record_try(self);
                cx.state.running.is_retrying = self.is_stuck;
            }
            let outcome = self.act(cx)?;
            if cx.is_recorded() {
                cx.state.running.is_retrying = false;
                cx.record_outcome(self, outcome);
            }
            if self.frames.len() > GOALS {
                return crate::data::error::fail!(
                    "{}: calls are nested beyond the limit of {GOALS}",
                    self.place()
                );
            }
            if outcome != Attempt::Done
                || cx.state.running.status.atomic == 0
                || self.is_pointless(cx)?
            {
                return Ok(outcome);
            }
            cx.check()?;
            cx.cycles += 1;
            if cx.options.max_cycles.is_some_and(|limit| cx.cycles_spent() >= limit) {
                return Err(cx.halt(End::CycleLimit));
            }
        }
    }

    fn act(&mut self, cx: &mut Cx) -> Result<Attempt> {
        let mark = cx.store().mark();
        cx.state.running.outcome = Attempt::Done;
        match self.frames.pop() {
            None => cx.state.running.status.atomic = 0,
            Some(Frame::Data(steps)) => {
                let rest = super::data::act(&steps, cx)?;
                cx.report_complaint(|| Frame::Data(steps.clone()).place());
                self.push(Frame::Data(rest.unwrap_or(steps)));
            }
            Some(Frame::Code { mut machine, rule, base }) => {
                let (line, has_ended) = (machine.line(), machine.step(cx)?);
                cx.report_complaint(|| format!("{}:{line}", rule.file));
                if has_ended {
                    return self.end(base, cx);
                }
                self.frames.push(Frame::Code { machine, rule, base });
            }
        }
        if cx.state.running.outcome != Attempt::Done {
            cx.store().undo(mark);
        }
        match cx.state.running.callee.take() {
            // The caller may have made variables since the rule was chosen.
            Some(Frame::Code { machine, rule, .. }) => {
                self.push(Frame::Code { machine, rule, base: cx.store().mark() })
            }
            Some(data) => self.push(data),
            None => self.tidy(cx)?,
        }
        Ok(cx.state.running.outcome)
    }

    /// Frees the variables of a machine before its last call, so that a loop of calls takes no memory.
    fn end(&mut self, base: Mark, cx: &mut Cx) -> Result<Attempt> {
        let Some((mut atom, place)) = cx.state.running.last_call.take() else {
            cx.store().shrink(base, None);
            return Ok(Attempt::Done);
        };
        let freed = cx.store().shrink(base, Some(&mut atom));
        match cx.first_rule(Role::Procedure, &atom)? {
            Some(Frame::Code { machine, rule, .. }) => {
                self.push(Frame::Code { machine, rule, base: freed })
            }
            Some(data) => self.push(data),
            None => {
                let call = compound(text!("call"), [atom.bare_term()]);
                self.push(Frame::Data(cells([compound(text!("step"), [call, place])], NIL)));
                return Ok(Attempt::Failed);
            }
        }
        Ok(Attempt::Done)
    }

    /// A plan that is all data can be copied to new variables, which frees the rest.
    pub fn tidy(&mut self, cx: &mut Cx) -> Result<()> {
        if let [Frame::Data(steps)] = self.frames.as_mut_slice()
            && cx.store().len() > self.tidy_at
        {
            let copy = detached(&settled(steps, cx));
            cx.store().undo(Mark::default());
            *steps = cx.store().import(&copy);
            let length = steps.cell_items().count();
            if length > PLAN_STEPS {
                return crate::data::error::fail!(
                    "{}: a plan has grown beyond the limit of {PLAN_STEPS} steps",
                    self.place()
                );
            }
            self.tidy_at = 2 * (cx.store().len() + length) + 256;
        }
        Ok(())
    }

    /// In 2APL, a plan goes once the head of its rule is believed.
    pub fn is_pointless(&mut self, cx: &mut Cx) -> Result<bool> {
        let Some((rule, head)) = self.origin.as_ref().filter(|(rule, _)| rule.role == Role::Goal)
        else {
            return Ok(false);
        };
        let is_believed = cx.is_believed(head)?;
        cx.report_complaint(|| format!("{}:{}", rule.file, rule.line));
        if is_believed {
            self.frames.clear();
        }
        Ok(is_believed)
    }
}

impl Cx<'_> {
    /// A plan of what `choose` gives, which has new variables to work with.
    pub(super) fn new_plan(
        &mut self,
        choose: impl FnOnce(&mut Cx) -> Result<Option<Frame>>,
    ) -> Result<Option<Plan>> {
        let mut plan = Plan::default();
        let Some(frame) = plan.enter(self, |_, cx| choose(cx))? else { return Ok(None) };
        plan.status.number = self.deliberation().next_number();
        self.deliberation().plans_made = plan.status.number;
        plan.push(frame);
        Ok(Some(plan))
    }

    /// The body of a rule, if the rule applies.
    pub(super) fn try_rule(&mut self, rule: &Rc<Loaded>, event: &Literal) -> Result<Option<Frame>> {
        let base = self.store().mark();
        let machine = rule.select(event, self)?;
        self.report_complaint(|| format!("{}:{}", rule.file, rule.line));
        if machine.is_none() {
            self.store().undo(base);
        }
        let data = self.state.running.rewritten.take().map(Frame::Data);
        Ok(data
            .or_else(|| machine.map(|machine| Frame::Code { machine, rule: rule.clone(), base })))
    }

    pub(super) fn first_rule(&mut self, role: Role, atom: &Literal) -> Result<Option<Frame>> {
        let rules = self.rules();
        if let Some(mut few) = rules.candidates(role, atom).filter(|_| !self.is_probed()) {
            return few.find_map(|rule| self.try_rule(rule, atom).transpose()).transpose();
        }
        let all = || rules.with_head(role, atom).enumerate();
        let first = if self.is_explored() && role == Role::Procedure {
            self.first_plan(all().count())
        } else {
            0
        };
        let mut tried = all().skip(first).chain(all().take(first));
        let chosen = tried
            .find_map(|(position, rule)| Some((position, self.try_rule(rule, atom).transpose()?)));
        if self.is_recorded() {
            self.record_rules_for(role, atom, chosen.as_ref().map(|(position, _)| *position));
        }
        chosen.map(|(_, frame)| frame).transpose()
    }

    /// What goes wrong in a query makes it fail, and leaves a warning for [`Self::report_complaint`].
    #[inline(always)]
    pub(super) fn fail_on_error(&mut self, result: Result<bool>) -> Result<bool> {
        match result.map_err(|error| error.take()) {
            Ok(holds) => Ok(holds),
            Err(fault) if fault.cause == Cause::Halt => Err(fault.raise()),
            Err(fault) => {
                self.state.running.complaint.get_or_insert_with(|| (described(&fault), false));
                Ok(false)
            }
        }
    }

    /// Prints any complaint. A step is tried in every cycle, so each is printed once.
    #[inline(always)]
    pub(super) fn report_complaint(&mut self, place: impl FnOnce() -> String) {
        if self.state.running.complaint.is_some() {
            self.complain_once(place());
        }
    }

    #[cold]
    fn complain_once(&mut self, place: String) {
        const MOST: usize = 1000;
        let Some((message, is_error)) = self.state.running.complaint.take() else { return };
        let line = format!("{place}: {}: {message}", self.name());
        if (is_error || self.state.running.said.len() < MOST)
            && self.state.running.said.insert(line.clone())
        {
            self.errors += usize::from(is_error);
            self.console
                .complain(format_args!("{}: {line}", if is_error { "error" } else { "warning" }));
        }
    }
}

fn described(fault: &Fault) -> String {
    match fault.place() {
        Some((file, line)) => format!("{} (at {file}:{line})", fault.message),
        None => fault.message.clone(),
    }
}

/// An abstract action. The body of its rule runs from the next step on.
pub fn call(atom: &Value, cx: &mut Cx) -> Result<bool> {
    let atom = atom_of(&settled(atom, cx));
    cx.state.running.callee = cx.first_rule(Role::Procedure, &atom)?;
    Ok(cx.state.running.callee.is_some())
}

pub fn call_last(atom: &Value, place: &Value, cx: &mut Cx) -> Result<()> {
    cx.state.running.last_call = Some((atom_of(&settled(atom, cx)), place.clone()));
    Ok(())
}

/// Gives the body of a rule as data, followed by the steps that its head has not matched.
pub fn rewrite(body: &Value, rest: &Value, cx: &mut Cx) -> Result<()> {
    let body = settled(body, cx);
    cx.state.running.rewritten = Some(spliced(&body, cx.follow(rest).clone()));
    Ok(())
}

pub fn enter(cx: &mut Cx) -> Result<()> {
    cx.state.running.status.atomic += 1;
    Ok(())
}

pub fn leave(cx: &mut Cx) -> Result<()> {
    match &mut cx.state.running.described {
        Some(steps) => steps.push(super::data::end_of_block()),
        None => cx.state.running.status.atomic -= 1,
    }
    Ok(())
}

fn ends_as(outcome: Attempt, cx: &mut Cx) -> Result<()> {
    if cx.state.running.outcome != Attempt::Waiting {
        cx.state.running.outcome = outcome;
    }
    Ok(())
}

pub fn stall(cx: &mut Cx) -> Result<()> {
    ends_as(Attempt::Stalled, cx)
}

pub fn fail(cx: &mut Cx) -> Result<()> {
    ends_as(Attempt::Failed, cx)
}
