//! The operations on a literal or an event, for any agent, and with text that is computed.

use bdi_syntax::bdi::{ComputedLiteral, PlanSelector, parse_plan_selector};
use bdi_syntax::ir::{Action, Change};

use super::intention::{Intention, Operation, Pending, answer};
use super::plans::{Selector, achieve};
use super::{Bdi, Cx, bases, queries};
use crate::data::error::{Cause, Error, Result};
use crate::data::host_data::Data;
use crate::data::ops::Operand;
use crate::data::portable::Portable;
use crate::data::term::{Builder, Literal, computed_literal};
use crate::data::value::Value;
use crate::kernel::directory::ENVIRONMENT;
use crate::kernel::host::hooks::MessageKind;
use crate::kernel::machine::{Flow, Machine, Next};
use crate::kernel::message::cannot_cross;
use crate::kernel::prolog::data_of_literal;
use crate::kernel::view::View;
use crate::kernel::workers;
use crate::kernel::workers::{PortableSelector, RemoteRequest};
use crate::logic::beliefs::matching::empty_slots;

/// What an operation is about.
pub struct Subject(About);

#[derive(Clone)]
enum About {
    /// With the number of variables whose values are wanted.
    Literal(Literal, usize),
    Plans(Selector),
}

/// A question, as hooks and a recorder are told of it.
#[derive(Default)]
pub(super) struct Asked {
    pub data: Data,
    pub performative: &'static str,
    pub text: String,
}

impl Subject {
    #[inline]
    pub fn literal(literal: Literal, wanted: usize) -> Self {
        Self(About::Literal(literal, wanted))
    }

    pub fn event(change: Change, literal: Literal) -> Self {
        Self(About::Plans(Selector::Event(change, literal)))
    }

    /// Parses a string, or takes a term as it is.
    pub fn computed(action: Action, text: impl Operand, cx: &Cx) -> Result<Self> {
        let (text, interface) = (text.value(), &cx.program.interface);
        let built = |parsed: &ComputedLiteral| {
            Builder::new(&Builder::texts_of(&parsed.texts)).literal(&parsed.literal)
        };
        if action.takes_event() {
            return Ok(
                match parse_plan_selector(text.to_str()?, interface).map_err(Error::new)? {
                    PlanSelector::Label(label) => Self(About::Plans(Selector::Label(label))),
                    PlanSelector::Event(change, parsed) => Self::event(change, built(&parsed)),
                },
            );
        }
        let (literal, wanted) = computed_literal(&text, action, interface)?;
        Ok(Self::literal(literal, wanted))
    }
}

/// Does an operation in the running agent.
///
/// The result of `ask_one` is a boolean or, where values are wanted, `false` or a tuple of them.
pub fn act(action: Action, subject: Subject, cx: &mut Cx) -> Result<Pending> {
    act_in(cx.current, action, subject, cx)
}

/// Does an operation in the agent with this name. Only a question to another agent waits.
#[inline]
pub fn ask(agent: impl Operand, action: Action, subject: Subject, cx: &mut Cx) -> Result<Pending> {
    match (action, subject.0) {
        (Action::Change(change), About::Literal(literal, _)) => {
            bases::order(agent, change, literal, cx).map(|()| Value::None.into())
        }
        (_, about) => act_in(agent.with(|name| cx.locate(name))?, action, Subject(about), cx),
    }
}

/// `ask_one` for the values of some variables, whose result only [`solution`] reads.
#[inline]
pub fn ask_for<const N: usize>(
    agent: impl Operand,
    query: Literal,
    cx: &mut Cx,
) -> Result<Pending> {
    let position = agent.with(|name| cx.locate(name))?;
    if position != cx.current && cx.is_own(position) && !cx.is_remote(position) {
        let mut values = [const { Value::Unassigned }; N];
        match cx.ask_at_once(position, |cx| queries::first(&query, &mut values, cx))? {
            Some(false) => return Ok(Value::False.into()),
            Some(true) => {
                // This spares making a tuple.
                let places = &mut cx.state.solution;
                if places.len() < N {
                    places.resize(N, Value::None);
                }
                places.iter_mut().zip(&mut values).for_each(|(place, value)| *place = value.take());
                return Ok(Value::True.into());
            }
            None => {}
        }
    }
    ask_in(position, Subject::literal(query, N), cx)
}

#[inline(never)]
fn ask_in(position: usize, query: Subject, cx: &mut Cx) -> Result<Pending> {
    act_in(position, Action::AskOne, query, cx)
}

#[inline(always)]
fn act_in(
    position: usize,
    action: Action,
    Subject(mut about): Subject,
    cx: &mut Cx,
) -> Result<Pending> {
    if (cx.is_remote(position) || !cx.is_own(position)) && !matches!(action, Action::Change(_)) {
        return forward(position, action, about, cx);
    }
    if position != cx.current && !action.is_order() {
        if let (
            Action::AskOne | Action::AskAll | Action::HasObjective,
            About::Literal(query, wanted),
        ) = (action, &about)
            && let Some(answer) =
                cx.ask_at_once(position, |cx| look_up(action, query, *wanted, cx))?
        {
            return Ok(answer.into());
        }
        if let (Action::Achieve, About::Literal(objective, _)) = (action, &mut about) {
            objective.notes.default_source(cx.name());
        }
        if cx.is_probed() {
            let (data, text) = match &about {
                About::Literal(literal, _) => (data_of_literal(literal), literal.to_string()),
                About::Plans(_) => Default::default(),
            };
            *cx.state.asked = Asked { data, performative: action.name(), text };
        }
        let question = Question::Asked { action, about, asker: (cx.current, cx.entry().serial) };
        return Ok(Pending(Operation::Ask(position, Intention::new(question))));
    }
    match (action, about) {
        (Action::Change(change), About::Literal(literal, _)) => {
            cx.change(position, change, literal)?
        }
        (Action::RemovePlan, _) if !cx.accepts(position, MessageKind::Plans, Data::None) => {}
        (Action::RemovePlan, About::Plans(selector)) => cx.check_may_change().map(|()| {
            cx.catch_up(position);
            cx.state.agents[position].remove_plans(&selector);
            cx.wake(position);
        })?,
        (_, about) => return reply(action, about, None, cx),
    }
    Ok(Value::None.into())
}

#[inline(never)]
fn forward(position: usize, action: Action, about: About, cx: &mut Cx) -> Result<Pending> {
    let receiver = &cx.directory.agents[position];
    if !cx.is_own(position) && !matches!(action, Action::AskOne | Action::AskAll) {
        return Err(cannot_cross(&format!("`{}`", action.name()), &receiver.name));
    }
    match about {
        About::Literal(mut literal, wanted) => {
            if action == Action::Achieve {
                literal.notes.default_source(cx.name());
            }
            return Ok(workers::Question::Act(action, Portable::of_literal(&literal)?, wanted)
                .to(position));
        }
        About::Plans(selector) if action == Action::AskHow => {
            return Ok(super::plan_transfer::ask_how(position, PortableSelector::of(&selector)?));
        }
        About::Plans(selector) => {
            cx.check_may_change()?;
            cx.forward(position, RemoteRequest::RemovePlans(PortableSelector::of(&selector)?));
        }
    }
    Ok(Value::None.into())
}

/// The intention that answers an agent of another worker.
pub(crate) fn answering(action: Action, Subject(about): Subject) -> Intention {
    Intention::new(Question::Asked { action, about, asker: (ENVIRONMENT, u32::MAX) })
}

/// The running agent answers a question, its own or that of the agent at `asker`.
fn reply(action: Action, about: About, asker: Option<usize>, cx: &mut Cx) -> Result<Pending> {
    let result = match (action, about) {
        (Action::Achieve, About::Literal(objective, _)) => {
            return achieve(objective, cx);
        }
        (_, About::Literal(query, wanted)) => look_up(action, &query, wanted, cx)?,
        (_, About::Plans(selector)) => {
            let plans = cx.agent().plans_for(&selector);
            if let Some(asker) = asker {
                cx.catch_up(asker);
                plans.iter().for_each(|plan| cx.state.agents[asker].learn(plan));
            }
            if plans.is_empty() {
                Value::False
            } else {
                plans.iter().map(|plan| plan.text.as_str()).collect()
            }
        }
    };
    Ok(result.into())
}

impl Cx<'_> {
    /// The answer to a query, if no program could tell that it has not been sent.
    #[inline(always)]
    fn ask_at_once<T>(
        &mut self,
        receiver: usize,
        ask: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        if !self.may_skip_round_trip()
            || self.restricted
            || self.running().has_work()
            || self.state.agents[receiver].has_work()
        {
            return Ok(None);
        }
        let asker = std::mem::replace(&mut self.current, receiver);
        self.prolog.is_trial = true;
        let answer = ask(self);
        (self.prolog.is_trial, self.current) = (false, asker);
        match answer.map_err(Error::take) {
            Ok(answer) => {
                self.skip_round_trip();
                Ok(Some(answer))
            }
            Err(fault) if fault.cause == Cause::Halt => Err(fault.raise()),
            // The receiver meets it again in its own turn.
            Err(_) => Ok(None),
        }
    }
}

#[inline]
fn look_up(action: Action, query: &Literal, wanted: usize, cx: &mut Cx) -> Result<Value> {
    let mut first = |values: &mut [Value]| queries::first(query, values, cx);
    Ok(match (action, wanted) {
        (Action::AskAll, _) => queries::ask_all(query, wanted, cx)?,
        (Action::HasObjective, _) => bases::has_objective(query, cx).into(),
        (_, 0) => first(&mut [])?.into(),
        (_, 1) => match queries::ask_one::<1>(query, cx)? {
            (true, values) => Value::tuple(values),
            _ => Value::False,
        },
        _ => {
            let mut values = empty_slots(wanted);
            if first(&mut values)? { Value::tuple(values) } else { Value::False }
        }
    })
}

/// Takes apart the result of `ask_one`.
#[inline]
pub fn solution<const N: usize>(result: Value, cx: &mut Cx) -> (bool, [Value; N]) {
    if let (Value::True, Some(values)) = (&result, cx.state.solution.first_chunk_mut::<N>()) {
        return (true, values.each_mut().map(Value::take));
    }
    match result.as_tuple().and_then(<[_]>::as_array) {
        Some(values) => (true, values.clone()),
        None => (false, [const { Value::False }; N]),
    }
}

/// The intention with which an agent answers another.
#[derive(Clone)]
enum Question {
    /// The asker is a position and a serial.
    Asked {
        action: Action,
        about: About,
        asker: (usize, u32),
    },
    Answered,
}

impl Machine<Bdi> for Question {
    fn show(&self, view: &mut View) {
        let Self::Asked { action, about, asker } = self else { return };
        let (tag, subject) = match about {
            About::Literal(literal, wanted) => (*wanted as i64, literal.to_term()),
            About::Plans(Selector::Event(change, event)) => (-1 - *change as i64, event.to_term()),
            About::Plans(Selector::Label(label)) => (i64::MIN, label.as_str().into()),
        };
        view.at(
            0,
            "",
            &[&Value::from(action.name()), &tag, &subject, &(asker.0 as i64), &i64::from(asker.1)],
        );
    }

    fn resume(self, next: Next<Self>, cx: &mut Cx) -> Result<Flow> {
        let Self::Asked { action, about, asker: (asker, serial) } = self else {
            return next.finish(answer(cx)?, cx);
        };
        let asker = Some(asker).filter(|&asker| cx.directory.agents[asker].serial == serial);
        next.finish_after(reply(action, about, asker, cx)?, Self::Answered, cx)
    }
}
