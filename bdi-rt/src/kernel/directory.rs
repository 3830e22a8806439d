//! The directory of agents: an entry for each, in any language and on any worker, found by name.
//!
//! An agent is known by its position, which its language uses for its own state too. A killed
//! agent's position is used again, so whatever outlives a cycle holds the serial as well.

use std::cell::Cell;

use bdi_syntax::ir::Interface;
use hashbrown::HashTable;
use serde::{Deserialize, Serialize};

use super::core::Core;
use super::language::LanguageId;
use crate::data::error::{Error, Fault, Result, fail, unknown};
use crate::data::value::{Symbol, Value, mix};

/// The position of the stand-in that runs the environment's own code.
pub(crate) const ENVIRONMENT: usize = 0;

#[derive(Clone)]
pub(crate) struct Entry {
    pub name: Value,
    /// Its place in the order of creation, or zero if it is no living agent.
    pub serial: u32,
    agent_type: u32,
    pub language: LanguageId,
    /// Whether it is running, or in the queue for a turn.
    pub scheduled: bool,
    /// Whether anything has reached it since an explorer cleared this.
    pub is_touched: bool,
    /// The worker that runs it, if that is another.
    pub home: Option<u16>,
    pub random: fastrand::Rng,
}

impl Entry {
    pub fn new(name: Value, language: LanguageId, agent_type: Option<usize>, seed: u64) -> Self {
        Self {
            random: fastrand::Rng::with_seed(mix(seed, name.symbol().hash())),
            name,
            serial: 0,
            agent_type: agent_type.map_or(u32::MAX, |index| index as u32),
            language,
            scheduled: false,
            is_touched: false,
            home: None,
        }
    }

    /// Its position in `Interface::agents`, or one beyond them if it has no type.
    #[inline(always)]
    pub fn agent_type(&self) -> usize {
        self.agent_type as usize
    }
}

/// Names a suspended intention. It is used once, and is void if the agent has been killed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Ticket {
    pub agent: u32,
    pub serial: u32,
    pub key: u32,
}

/// The position and the serial of the agent that a name was last found to name.
type Named = Cell<(u32, u32)>;

#[derive(Default)]
pub(crate) struct Directory {
    pub agents: Vec<Entry>,
    by_name: HashTable<u32>,
    /// Positions that killed agents have left.
    pub vacant: Vec<u32>,
    /// The serial of the newest agent.
    pub created: u32,
    /// Set where a serial may come to stand for another name, as when states are restored.
    pub forgets_names: bool,
    /// For a few of the names that the program spells: its address, and whom it has named.
    spelt: [(Cell<usize>, Named); 16],
}

impl Directory {
    pub fn new(interface: &Interface, seed: u64) -> Self {
        let name = interface.environment.as_deref().unwrap_or("environment");
        let mut directory = Self::default();
        directory.agents.push(Entry::new(name.into(), 0, None, seed));
        directory.reserve(interface.instances.iter().map(|group| group.count() as usize).sum());
        directory
    }

    pub fn reserve(&mut self, more: usize) {
        self.agents.reserve_exact(more);
        self.by_name.reserve(more, |&at| self.agents[at as usize].name.symbol().hash());
    }

    /// Gives a new agent its position. One that is still in the queue for a turn stays there.
    pub(super) fn insert(&mut self, entry: Entry) -> usize {
        let Self { agents, by_name, vacant, created, .. } = self;
        *created = entry.serial;
        let hash = entry.name.symbol().hash();
        let position = vacant.pop().map_or(agents.len(), |position| position as usize);
        match agents.get_mut(position) {
            Some(slot) => *slot = Entry { scheduled: slot.scheduled, ..entry },
            None => agents.push(entry),
        }
        by_name
            .insert_unique(hash, position as u32, |&at| agents[at as usize].name.symbol().hash());
        position
    }

    /// The entry keeps its name and its language, for the code that is still running in it.
    pub(super) fn remove(&mut self, position: usize) {
        let entry = &mut self.agents[position];
        (entry.serial, entry.home, entry.is_touched) = (0, None, true);
        if let Ok(found) =
            self.by_name.find_entry(entry.name.symbol().hash(), |&at| at as usize == position)
        {
            found.remove();
        }
        self.vacant.push(position as u32);
    }

    /// Whether the agent that a ticket was made for is still alive.
    #[inline(always)]
    pub fn is_living(&self, ticket: Ticket) -> bool {
        self.agents[ticket.agent as usize].serial == ticket.serial
    }

    /// The error for a name that no agent has.
    pub fn unknown(&self, name: &str) -> Error {
        let living = self.agents.iter().take(1000).filter(|agent| agent.serial > 0);
        unknown("agent", name, living.map(|agent| agent.name.name()))
    }

    #[inline(always)]
    fn memory<'a>(&'a self, name: &'a Value) -> Option<&'a Named> {
        let Value::Atom(symbol) = name else { return name.named_agent() };
        let (address, memory) = &self.spelt[symbol.hash() as usize % 16];
        if address.replace(std::ptr::from_ref(*symbol).addr()) != address.get() {
            memory.take();
        }
        Some(memory)
    }

    #[inline(always)]
    pub fn find(&self, name: &Value) -> Option<usize> {
        match self.memory(name).map(Cell::get) {
            Some((position, serial @ 1..))
                if self
                    .agents
                    .get(position as usize)
                    .is_some_and(|agent| agent.serial == serial) =>
            {
                Some(position as usize)
            }
            _ => self.look_up(name),
        }
    }

    fn look_up(&self, name: &Value) -> Option<usize> {
        let position = self.find_symbol(name.as_symbol()?)?;
        let memory = self.memory(name).filter(|_| !self.forgets_names);
        memory.inspect(|memory| memory.set((position as u32, self.agents[position].serial)));
        Some(position)
    }

    pub fn find_text(&self, name: &str) -> Option<usize> {
        self.find_symbol(Symbol::of(name))
    }

    #[inline]
    fn find_symbol(&self, name: Symbol) -> Option<usize> {
        self.by_name
            .find(name.hash(), |&at| self.agents[at as usize].name.symbol() == name)
            .map(|&at| at as usize)
    }

    pub fn index_names(&mut self) {
        let (Self { agents, by_name, .. }, hash) =
            (self, |agent: &Entry| agent.name.symbol().hash());
        by_name.clear();
        for (position, agent) in (0..).zip(&*agents).filter(|(_, agent)| agent.serial > 0) {
            by_name.insert_unique(hash(agent), position, |&at| hash(&agents[at as usize]));
        }
    }

    pub fn check_room(&self) -> Result<()> {
        match bdi_syntax::limits::AGENTS {
            limit if self.by_name.len() < limit as usize => Ok(()),
            limit => fail!("there would be more agents than the limit of {limit}"),
        }
    }

    /// In the order of their creation.
    pub fn living(&self) -> Vec<&Entry> {
        let mut living: Vec<_> = self.agents.iter().filter(|agent| agent.serial > 0).collect();
        living.sort_by_key(|agent| agent.serial);
        living
    }
}

pub(crate) fn no_answer(name: &Value) -> Box<Fault> {
    Error::new(format_args!("{name} was killed before it answered")).take()
}

/// A type by its name, or by `module.Name`.
pub(super) fn type_named(name: &Value, interface: &Interface) -> Result<usize> {
    let name = name.as_str().ok_or_else(|| name.is_not("an agent type"))?;
    let found = interface.agents.iter().position(|agent| {
        agent.name == name || name.split_once('.') == Some((&agent.module, &agent.name))
    });
    found.ok_or_else(|| {
        unknown("agent type", name, interface.agents.iter().map(|agent| agent.name.as_str()))
    })
}

impl Core {
    /// The position of the agent with this name, or of the only agent of the type with this name.
    #[inline]
    pub(crate) fn locate(&self, name: &Value) -> Result<usize> {
        self.directory.find(name).map_or_else(|| self.locate_by_type(name), Ok)
    }

    #[inline(never)]
    fn locate_by_type(&self, name: &Value) -> Result<usize> {
        let text = name.as_str().ok_or_else(|| name.is_not("the name of an agent"))?;
        match self.agents_of(name).as_deref() {
            Ok([only]) => self.locate(only),
            Ok(all @ [_, _, ..]) => {
                fail!("there are {} agents of type `{text}`, so it names none of them", all.len())
            }
            _ => Err(unknown(
                "agent",
                text,
                self.directory.living().iter().take(1000).map(|agent| agent.name.name()),
            )),
        }
    }

    pub(crate) fn is_agent(&self, name: &Value) -> Option<usize> {
        name.as_str().and_then(|_| self.directory.find(name))
    }

    /// Heirs of the type count too.
    pub(crate) fn agents_of(&self, type_name: &Value) -> Result<Vec<Value>> {
        let interface = &self.program.interface;
        let wanted = type_named(type_name, interface)?;
        let is_wanted = |agent: &&Entry| {
            interface.ancestry(agent.agent_type()).any(|ancestor| ancestor == wanted)
        };
        Ok(self
            .directory
            .living()
            .into_iter()
            .filter(is_wanted)
            .map(|agent| agent.name.clone())
            .collect())
    }

    pub(crate) fn agent_names(&self) -> Vec<String> {
        self.directory.living().iter().map(|agent| agent.name.to_string()).collect()
    }
}
