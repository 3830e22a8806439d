//! A world in Rust: it carries out actions, and gives percepts and events.

use super::native::Reply;
use crate::data::error::{Result, fail};
use crate::data::host_data::{Data, Error, exported};
use crate::kernel::probe::{Drawing, Record};
use crate::kernel::runtime::Runtime;

/// A world that agents act on. It answers for every function of one `native library`, or stands
/// in for the environment that a project file names.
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
    runtime: &'a mut Runtime,
    environment: usize,
}

impl Scene<'_> {
    /// In the order of their creation.
    pub fn agents(&self) -> Vec<String> {
        self.runtime.agent_names()
    }

    pub(crate) fn has_agent(&self, name: &str) -> bool {
        self.runtime.directory.find_text(name).is_some()
    }

    /// Sets all that an agent perceives of this environment. Only what differs raises events.
    pub fn set_percepts(
        &mut self,
        agent: &str,
        percepts: impl IntoIterator<Item = impl Into<Data>>,
    ) -> Result<(), Error> {
        let position = self.runtime.locate(&agent.into()).map_err(exported)?;
        let key = (self.environment, self.runtime.directory.agents[position].serial);
        let (before, mut now) =
            (self.runtime.host.shown.remove(&key).unwrap_or_default(), Vec::new());
        for percept in percepts.into_iter().map(Into::into) {
            if !now.contains(&percept) {
                now.push(percept);
            }
        }
        let missing_from = |all: &[Data], other: &[Data]| {
            all.iter().filter(|percept| !other.contains(percept)).cloned().collect()
        };
        let changed = self.runtime.perceive(
            position,
            missing_from(&now, &before),
            missing_from(&before, &now),
        );
        self.runtime.host.shown.insert(key, if changed.is_ok() { now } else { before });
        changed.map_err(exported)
    }

    /// Raises `+b` for something that happened, and leaves no belief. Its source is `sensors`.
    pub fn send_event(&mut self, agent: &str, event: impl Into<Data>) -> Result<(), Error> {
        let position = self.runtime.locate(&agent.into()).map_err(exported)?;
        let environment = self.runtime.host.environments[self.environment].0.clone();
        self.runtime.send_event(position, &environment, &event.into()).map_err(exported)
    }

    pub(crate) fn draw(&mut self, describe: impl FnOnce() -> Drawing) {
        self.runtime.record(|| Record::Drawing(describe()));
    }
}

impl Runtime {
    pub(super) fn act(
        &mut self,
        function: &str,
        environment: Option<usize>,
        arguments: Vec<Data>,
        reply: Reply,
    ) -> Result<()> {
        let (library, name) =
            function.rsplit_once('.').filter(|_| environment.is_none()).unwrap_or(("", function));
        let Some(environment) = environment.or_else(|| self.host.environment(library)) else {
            return fail!("the host has not defined `{function}`");
        };
        self.check_may_change()?;
        let action =
            Action { agent: self.name().to_string(), name: name.to_owned(), arguments, reply };
        self.with_environment(environment, |world, scene| world.act(action, scene)).map_err(
            |error| crate::data::error::Error::new(format_args!("`{function}` failed: {error}")),
        )
    }

    fn with_environment(
        &mut self,
        environment: usize,
        work: impl FnOnce(&mut dyn Environment, &mut Scene) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let shared = self.host.environments[environment].1.clone();
        let mut world = shared
            .try_borrow_mut()
            .map_err(|_| Error("the host is still borrowing the environment".into()))?;
        work(&mut *world, &mut Scene { runtime: self, environment })
    }

    pub(crate) fn update_environments(&mut self) {
        for environment in 0..self.host.environments.len() {
            if let Err(error) =
                self.with_environment(environment, |world, scene| world.update(scene))
            {
                let name = self.host.environments[environment].0.clone();
                self.report_for_host(format_args!("the environment `{name}`: {error}"));
            }
        }
    }
}
