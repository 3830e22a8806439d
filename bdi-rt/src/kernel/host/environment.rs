//! A world in Rust: it carries out actions, and gives percepts and events.

use std::rc::Rc;

use bdi_syntax::ir::{Action as Operation, Change};

use super::data::Data;
use super::native::Reply;
use super::{Error, exported};
use crate::data::error::{Result, fail};
use crate::data::term::{Literal, compound};
use crate::languages::bdi::Cx;
use crate::languages::bdi::requests::Subject;
use crate::text;

/// A world that agents act on. It answers for every function of one `native library`, or stands
/// in for the environment of a `.mas2j`.
///
/// `examples/grid-world` is a whole one.
pub trait Environment: 'static {
    /// Carries out an action, and finishes its reply. The reply of an `action` may be kept for later.
    fn act(&mut self, action: Action, scene: &mut Scene) -> Result<(), Error>;

    /// Called before the first cycle of [`System::run`](crate::System::run), and of each tick.
    fn update(&mut self, _scene: &mut Scene) -> Result<(), Error> {
        Ok(())
    }
}

/// An agent's call of a function of an environment.
#[non_exhaustive]
pub struct Action {
    /// The name of the agent that acts.
    pub agent: String,
    /// The function's name, without the library's.
    pub name: String,
    /// Copies of its arguments.
    pub arguments: Vec<Data>,
    /// What its result goes through.
    pub reply: Reply,
}

/// The agents, as an environment reaches them.
pub struct Scene<'a> {
    cx: &'a mut Cx,
    environment: usize,
}

impl Scene<'_> {
    /// In the order of their creation.
    pub fn agents(&self) -> Vec<String> {
        self.cx.agent_names()
    }

    pub(crate) fn has_agent(&self, name: &str) -> bool {
        self.cx.directory.find_text(name).is_some()
    }

    /// Sets all that an agent perceives of this environment. Only what differs raises events.
    pub fn set_percepts(
        &mut self,
        agent: &str,
        percepts: impl IntoIterator<Item = impl Into<Data>>,
    ) -> Result<(), Error> {
        let position = self.cx.locate(&agent.into()).map_err(exported)?;
        let key = (self.environment, self.cx.directory.agents[position].serial);
        let (before, mut now) = (self.cx.host.shown.remove(&key).unwrap_or_default(), Vec::new());
        for percept in percepts.into_iter().map(Into::into) {
            if !now.contains(&percept) {
                now.push(percept);
            }
        }
        let missing_from = |all: &[Data], other: &[Data]| {
            all.iter().filter(|percept| !other.contains(percept)).cloned().collect()
        };
        let changed =
            self.cx.perceive(position, missing_from(&now, &before), missing_from(&before, &now));
        self.cx.host.shown.insert(key, if changed.is_ok() { now } else { before });
        changed.map_err(exported)
    }

    /// Raises `+b` for something that happened, and leaves no belief. Its source is `sensors`.
    pub fn send_event(&mut self, agent: &str, event: impl Into<Data>) -> Result<(), Error> {
        let position = self.cx.locate(&agent.into()).map_err(exported)?;
        let environment = self.cx.host.environments[self.environment].0.clone();
        self.cx.send_event(position, &environment, &event.into()).map_err(exported)
    }

    pub(crate) fn draw(&mut self, describe: impl FnOnce() -> serde_json::Value) {
        self.cx.draw(describe);
    }
}

pub(super) fn act(
    function: &str,
    environment: Option<usize>,
    arguments: Vec<Data>,
    reply: Reply,
    cx: &mut Cx,
) -> Result<()> {
    let (library, name) =
        function.rsplit_once('.').filter(|_| environment.is_none()).unwrap_or(("", function));
    let Some(environment) = environment.or_else(|| cx.host.environment(library)) else {
        return fail!("the host has not defined `{function}`");
    };
    cx.check_may_change()?;
    let action = Action { agent: cx.name().to_string(), name: name.to_owned(), arguments, reply };
    cx.with_environment(environment, |world, scene| world.act(action, scene)).map_err(|error| {
        crate::data::error::Error::new(format_args!("`{function}` failed: {error}"))
    })
}

impl Cx {
    fn with_environment(
        &mut self,
        environment: usize,
        work: impl FnOnce(&mut dyn Environment, &mut Scene) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let shared = self.host.environments[environment].1.clone();
        let mut world = shared
            .try_borrow_mut()
            .map_err(|_| Error("the host is still borrowing the environment".into()))?;
        work(&mut *world, &mut Scene { cx: self, environment })
    }

    pub(crate) fn update_environments(&mut self) {
        for environment in 0..self.host.environments.len() {
            if let Err(error) =
                self.with_environment(environment, |world, scene| world.update(scene))
            {
                self.report_for_host(format_args!(
                    "the environment `{}`: {error}",
                    self.host.environments[environment].0.clone()
                ));
            }
        }
    }

    pub(crate) fn send_event(
        &mut self,
        position: usize,
        environment: &str,
        event: &Data,
    ) -> Result<()> {
        if self.is_observed() {
            let name = self.directory.agents[position].name.clone();
            self.note_request(
                "event",
                name.name(),
                &Data::Tuple(vec![environment.into(), event.clone()]),
            );
            self.touch(position);
        }
        if self.mind_at(position).is_some() {
            return self.as_speaker(position, |cx| cx.signal_from_host(event));
        }
        let mut event = self.literal_of(event, Change::AddObjective)?;
        if self.directory.agents[position].deliberation.is_some() {
            self.queue_event(position, &event.bare_term(), environment.into());
            return Ok(());
        }
        event.notes.default_source(text!("sensors"));
        self.directory.agents[position].raise(Change::AddBelief, Rc::new(event));
        self.wake(position);
        Ok(())
    }

    /// The literal that the host means, for a change of this kind.
    pub(crate) fn literal_of(&self, written: &Data, change: Change) -> Result<Literal> {
        let value = written.to_value()?;
        let literal = match written {
            Data::Term(..) => Literal::from_term(&value),
            _ => Subject::computed(Operation::Change(change), &value, self)?
                .into_literal()
                .map(|(literal, _)| literal),
        };
        literal.ok_or_else(|| value.is_not("a literal"))
    }

    /// Changes what an agent perceives. If any of it is wrong, nothing changes.
    pub(crate) fn perceive(
        &mut self,
        position: usize,
        mut added: Vec<Data>,
        mut removed: Vec<Data>,
    ) -> Result<()> {
        self.note_percepts(position, &added, &removed);
        if self.mind_at(position).is_some() {
            return self.as_speaker(position, |cx| cx.update_percepts(added, removed));
        }
        if let Some(hooked) = &mut self.hooked {
            hooked.hooks.update_beliefs(
                self.directory.agents[position].name.name(),
                &mut added,
                &mut removed,
            );
        }
        let changes = removed
            .iter()
            .map(|percept| (Change::RemoveBelief, percept))
            .chain(added.iter().map(|percept| (Change::AddBelief, percept)));
        for (change, literal) in changes
            .map(|(change, percept)| Ok((change, self.literal_of(percept, change)?)))
            .collect::<Result<Vec<_>>>()?
        {
            let notes = literal
                .notes
                .to_list()
                .cell_items()
                .cloned()
                .chain([compound(text!("source"), [text!("sensors")])])
                .collect::<Vec<_>>();
            let literal =
                if change == Change::RemoveBelief { literal.annotated(notes) } else { literal };
            self.change_from(text!("sensors"), position, change, Rc::new(literal))?;
        }
        Ok(())
    }
}
