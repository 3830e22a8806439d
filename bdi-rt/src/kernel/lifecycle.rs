//! Starting and ending agents, in whichever language.

use super::core::Core;
use super::directory::{Entry, type_named};
use super::language::LanguageId;
use super::probe::Record;
use super::runtime::Runtime;
use super::workers::{Home, Origin};
use crate::data::error::{Result, fail};
use crate::data::value::Value;

impl Core {
    /// Enters an agent of a language in the directory, and gives its position.
    pub(crate) fn admit(
        &mut self,
        name: Value,
        language: LanguageId,
        agent_type: Option<usize>,
        home: Home,
    ) -> usize {
        let mut entry = Entry::new(name, language, agent_type, self.options.seed);
        (entry.serial, entry.is_touched) = (home.serial, true);
        entry.home = (!self.is_home(home)).then_some(home.worker);
        let position = self.directory.insert(entry);
        self.touch(position);
        position
    }
}

impl Runtime {
    pub fn start_agents(&mut self) {
        let program = self.program.clone();
        let groups = &program.interface.instances;
        let sizes = groups.iter().map(|group| (program.types[group.agent_type].1, group.count()));
        let mut homes = self.first_homes(sizes.collect());
        for group in groups {
            for (index, home) in (0..group.count()).zip(&mut homes) {
                let name = group.name_of(index).into();
                let home = self.placed(home, &name);
                self.create(name, Origin::Type(group.agent_type), home);
            }
        }
        self.enter_each(|language| language.start_agents());
    }

    pub fn create(&mut self, name: Value, origin: Origin, home: Home) {
        let language = match origin {
            Origin::Type(index) => self.program.types[index].0,
            Origin::Source(_) => self
                .language_ids()
                .find(|&id| self.language(id).source_count().is_some())
                .unwrap_or(0),
        };
        self.enter(language, |language| language.create(name, origin, home));
    }

    /// With no name, the agent gets the type's name and a number.
    pub fn spawn(&mut self, type_name: &Value, name: Option<&Value>) -> Result<Value> {
        let program = self.program.clone();
        let index = type_named(type_name, &program.interface)?;
        self.directory.check_room()?;
        let (first, type_name) = (self.directory.created, &program.interface.agents[index].name);
        let mut place_agent = |name: Value| {
            self.place_agent(&name, Some(program.types[index].1), Origin::Type(index))
                .map(|home| (name, home))
        };
        let enrolled = match name {
            Some(name) if name.as_str().is_none_or(str::is_empty) => {
                return Err(name.is_not("a name for the agent"));
            }
            Some(name) => place_agent(name.clone()),
            None => (u64::from(first)..)
                .find_map(|number| place_agent(format!("{type_name}{number}").into())),
        };
        let Some((name, home)) = enrolled else {
            return fail!("there is already an agent named `{}`", name.unwrap_or(&Value::None));
        };
        self.create(name.clone(), Origin::Type(index), home);
        Ok(name)
    }

    /// Any intention that waits for an answer from it fails.
    pub fn kill(&mut self, position: usize) {
        self.announce_death(position);
        self.remove_agent(position);
    }

    /// As `kill`, but the other workers are not told.
    pub(super) fn remove_agent(&mut self, position: usize) {
        self.record(|| Record::Death(position));
        for id in self.language_ids().rev() {
            self.enter(id, |language| language.forget(position));
        }
        let serial = self.directory.agents[position].serial;
        for environment in 0..self.host.environments.len() {
            self.host.shown.remove(&(environment, serial));
        }
        self.directory.remove(position);
        self.enter_at(position, |language| language.remove(position));
    }
}

/// The place of an agent in a language's own list, which grows to reach it.
pub(crate) fn place_at<T>(
    agents: &mut Vec<T>,
    position: usize,
    blank: impl FnMut() -> T,
) -> &mut T {
    if agents.len() <= position {
        agents.resize_with(position + 1, blank);
    }
    &mut agents[position]
}
