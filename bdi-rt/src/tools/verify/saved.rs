//! Copies of the parts of a system, which can be put back.

use std::any::Any;
use std::time::Duration;

use crate::data::value::Value;
use crate::kernel::directory::Entry;
use crate::kernel::language::Agents;
use crate::kernel::outcome::End;
use crate::kernel::runtime::Runtime;
use crate::kernel::walk::Walk;

/// All that belongs to no one agent.
pub struct SharedState {
    globals: Vec<Value>,
    vacant: Vec<u32>,
    created: u32,
    /// For each language.
    languages: Vec<Box<dyn Any>>,
    time: Duration,
    end: Option<End>,
}

impl SharedState {
    pub fn of(runtime: &Runtime) -> Self {
        Self {
            globals: runtime.globals.clone(),
            vacant: runtime.directory.vacant.clone(),
            created: runtime.directory.created,
            languages: runtime.languages().map(Agents::save_shared).collect(),
            time: runtime.clock.peek(),
            end: runtime.end,
        }
    }

    pub fn restore(&self, runtime: &mut Runtime) {
        runtime.globals.clone_from(&self.globals);
        runtime.directory.vacant.clone_from(&self.vacant);
        for (id, saved) in runtime.language_ids().zip(&self.languages) {
            runtime.language_mut(id).restore_shared(&**saved);
        }
        runtime.clock.set(self.time);
        (runtime.directory.created, runtime.end) = (self.created, self.end);
    }

    pub fn walk(runtime: &Runtime, walk: &mut Walk) {
        walk.values(&runtime.globals);
        walk.plain((
            &runtime.directory.vacant,
            runtime.directory.created,
            runtime.clock.peek(),
            runtime.end.is_some(),
        ));
        runtime.languages().for_each(|language| language.walk_shared(walk));
    }

    pub fn has_agents_of(&self, first: &Self) -> bool {
        self.created == first.created && self.vacant.is_empty()
    }

    pub fn has_ended(&self) -> bool {
        self.end.is_some()
    }
}

pub struct SavedAgent {
    entry: Entry,
    state: Box<dyn Any>,
    pub has_work: bool,
}

impl SavedAgent {
    pub fn of(position: usize, runtime: &Runtime) -> Self {
        Self {
            entry: runtime.directory.agents[position].clone(),
            state: runtime.language_of(position).save(position),
            has_work: runtime.has_work(position),
        }
    }

    /// Tells whether another agent, or none, was at that position.
    pub fn restore(&self, position: usize, runtime: &mut Runtime) -> bool {
        runtime.prolog.forget_agents();
        let agents = &mut runtime.directory.agents;
        let old = match agents.get_mut(position) {
            Some(entry) => Some(std::mem::replace(entry, self.entry.clone())),
            None => {
                agents.push(self.entry.clone());
                None
            }
        };
        if let Some(old) = old.as_ref().filter(|old| old.language != self.entry.language) {
            runtime.language_mut(old.language).restore(position, None);
        }
        runtime.language_mut(self.entry.language).restore(position, Some(&*self.state));
        old.is_none_or(|old| {
            old.serial != self.entry.serial || old.name.symbol() != self.entry.name.symbol()
        })
    }

    pub fn walk(position: usize, runtime: &Runtime, walk: &mut Walk) {
        let entry = &runtime.directory.agents[position];
        walk.plain((entry.serial, entry.agent_type()));
        if entry.serial > 0 {
            walk.value(&entry.name);
            runtime.language_of(position).walk(position, walk);
        }
    }
}

/// Removes the agents from this position on, as if they had never been.
pub fn truncate(count: usize, runtime: &mut Runtime) {
    while runtime.directory.agents.len() > count
        && let Some(entry) = runtime.directory.agents.pop()
    {
        let position = runtime.directory.agents.len();
        runtime.language_mut(entry.language).restore(position, None);
    }
}
