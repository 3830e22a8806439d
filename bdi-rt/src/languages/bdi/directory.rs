//! The set of agents: starting them, finding them by name, and ending them.

use std::cell::Cell;
use std::rc::Rc;

use bdi_syntax::ir::Interface;
use hashbrown::HashTable;

use super::intention::Link;
use super::library::Arguments;
use super::{Agent, Cx};
use crate::data::error::{Cause, Error, Fault, Result, fail};
use crate::data::value::{Symbol, Value};
use crate::kernel::outcome::End;
use crate::kernel::workers::{Home, Origin};
use crate::system::program::{Belief, Builtins, Dispatch, Foreign, Kind, Program};

/// The position of the stand-in that runs the environment's own code.
pub(crate) const ENVIRONMENT: usize = 0;

pub(crate) struct Population {
    pub agents: Vec<Agent>,
    by_name: HashTable<u32>,
    /// Positions that killed agents have left.
    pub(super) vacant: Vec<u32>,
    /// The serial of the newest agent.
    pub created: u32,
    /// Set where a serial may come to stand for another name, as it does under the verifier.
    pub forgets_names: bool,
}

impl Population {
    pub fn new(program: &Program, seed: u64) -> Self {
        let name = program.interface.environment.as_deref().unwrap_or("environment");
        let kind = Kind {
            index: usize::MAX,
            placement: Default::default(),
            beliefs: Vec::new(),
            objectives: Vec::new(),
            plans: Vec::new(),
            own_plans: 0,
            dispatch: Dispatch::of(&[]),
            has_plans_for: [false; 4],
            gains_plans: false,
            foreign: None,
            builtins: Builtins::shared(
                &[],
                &program.interface,
                &mut program.kinds.iter().map(|kind| kind.builtins.clone()).collect(),
            ),
        };
        let starting: usize =
            program.interface.instances.iter().map(|group| group.count() as usize).sum();
        let mut agents = Vec::with_capacity(starting + 1);
        agents.push(Agent::new(name.into(), Rc::new(kind), 0, seed));
        Self {
            agents,
            by_name: HashTable::with_capacity(starting),
            vacant: Vec::new(),
            created: 0,
            forgets_names: false,
        }
    }

    /// A name that was made at run time remembers whom it has named.
    #[inline(always)]
    pub fn find(&self, name: &Value) -> Option<usize> {
        match name.named_agent().map(Cell::get) {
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
        name.named_agent()
            .filter(|_| !self.forgets_names)
            .inspect(|memory| memory.set((position as u32, self.agents[position].serial)));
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

    #[cfg(feature = "verifier")]
    pub fn index_names(&mut self) {
        let (Self { agents, by_name, .. }, hash) =
            (self, |agent: &Agent| agent.name.symbol().hash());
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
    pub fn living(&self) -> Vec<&Agent> {
        let mut living: Vec<_> = self.agents.iter().filter(|agent| agent.serial > 0).collect();
        living.sort_by_key(|agent| agent.serial);
        living
    }
}

pub(crate) fn no_answer(name: &Value) -> Box<Fault> {
    Error::new(format_args!("{name} was killed before it answered")).take()
}

/// A type by its name, or by `module.Name`.
fn type_named(name: &Value, interface: &Interface) -> Result<usize> {
    let name = name.as_str().ok_or_else(|| name.is_not("an agent type"))?;
    let found = interface.agents.iter().position(|agent| {
        agent.name == name || name.split_once('.') == Some((&agent.module, &agent.name))
    });
    found.ok_or_else(|| {
        unknown("agent type", name, interface.agents.iter().map(|agent| agent.name.as_str()))
    })
}

pub(crate) fn unknown<'a>(
    what: &str,
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Error {
    let hint = bdi_syntax::closest(name, known).map(|near| format!(" (did you mean `{near}`?)"));
    Error::new(format_args!("there is no {what} `{name}`{}", hint.unwrap_or_default()))
}

impl Cx {
    #[inline(always)]
    pub(crate) fn check_backlog(&self, position: usize) -> Result<()> {
        let agent = &self.directory.agents[position];
        crate::data::limits::backlog(
            self.mind_at(position).map_or_else(|| agent.backlog(), |mind| mind.backlog()),
            &agent.name,
        )
    }

    pub(crate) fn agent_names(&self) -> Vec<String> {
        self.directory.living().iter().map(|agent| agent.name.to_string()).collect()
    }

    pub(crate) fn start_agents(&mut self) {
        let program = self.program.clone();
        let groups = &program.interface.instances;
        let mut homes = self.first_homes(
            groups
                .iter()
                .map(|group| (program.kinds[group.agent_type].placement, group.count()))
                .collect(),
        );
        for group in groups {
            for (index, seat) in (0..group.count()).zip(&mut homes) {
                let name = group.name_of(index).into();
                let seat = self.placed(seat, &name);
                self.create(name, &program.kinds[group.agent_type], seat);
            }
        }
        self.start_project();
    }

    pub(crate) fn create(&mut self, name: Value, kind: &Rc<Kind>, seat: Home) {
        if let Some(Foreign::Speaker(member)) = kind.foreign {
            return self.start_member(name, member, kind, seat);
        }
        let mut agent = Agent::new(name, kind.clone(), 0, self.options.seed);
        if !self.is_home(seat) {
            self.admit(agent, seat);
            return;
        }
        if let Some(Foreign::Deliberator(rules)) = &kind.foreign {
            agent.deliberation = Some(crate::languages::apl::Deliberation::new(rules));
        }
        for belief in &kind.beliefs {
            match belief {
                Belief::Fact(fact) => agent.add_fact(fact.clone()),
                Belief::Rule(name, arity, rule) => {
                    agent.beliefs.table_for(name, *arity).push_rule(rule.clone())
                }
            }
        }
        kind.objectives.iter().for_each(|objective| agent.add_objective(objective.clone()));
        self.admit(agent, seat);
    }

    /// Gives a new agent its position.
    pub(crate) fn admit(&mut self, mut agent: Agent, seat: Home) -> usize {
        (agent.serial, agent.home) = (seat.serial, (!self.is_home(seat)).then_some(seat.home));
        let Population { agents, by_name, vacant, created, .. } = &mut self.directory;
        *created = seat.serial;
        let hash = agent.name.symbol().hash();
        let position = vacant.pop().map_or(agents.len(), |position| position as usize);
        match agents.get_mut(position) {
            Some(slot) => *slot = Agent { scheduled: slot.scheduled, ..agent },
            None => agents.push(agent),
        }
        by_name
            .insert_unique(hash, position as u32, |&at| agents[at as usize].name.symbol().hash());
        self.wake(position);
        self.touch(position);
        position
    }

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

    pub(super) fn is_agent(&self, name: &Value) -> Option<usize> {
        name.as_str().and_then(|_| self.directory.find(name))
    }

    /// Heirs of the type count too.
    fn agents_of(&self, type_name: &Value) -> Result<Vec<Value>> {
        let interface = &self.program.interface;
        let wanted = type_named(type_name, interface)?;
        let is_wanted = |agent: &&Agent| {
            interface.ancestry(agent.kind.index).any(|ancestor| ancestor == wanted)
        };
        Ok(self
            .directory
            .living()
            .into_iter()
            .filter(is_wanted)
            .map(|agent| agent.name.clone())
            .collect())
    }

    /// With no name, the agent gets the type's name and a number.
    pub(crate) fn spawn(&mut self, type_name: &Value, name: Option<&Value>) -> Result<Value> {
        let index = type_named(type_name, &self.program.interface)?;
        let kind = self.program.kinds[index].clone();
        self.directory.check_room()?;
        let (first, type_name) =
            (self.directory.created, self.program.interface.agents[index].name.clone());
        let mut enrol = |name: Value| {
            self.enrol(&name, Some(kind.placement), Origin::Type(index)).map(|seat| (name, seat))
        };
        let enrolled = match name {
            Some(name) if name.as_str().is_none_or(str::is_empty) => {
                return Err(name.is_not("a name for the agent"));
            }
            Some(name) => enrol(name.clone()),
            None => {
                (u64::from(first)..).find_map(|number| enrol(format!("{type_name}{number}").into()))
            }
        };
        let Some((name, seat)) = enrolled else {
            return fail!("there is already an agent named `{}`", name.unwrap_or(&Value::None));
        };
        self.create(name.clone(), &kind, seat);
        Ok(name)
    }

    /// Any intention that waits for an answer from it fails.
    pub(crate) fn kill(&mut self, position: usize) {
        self.announce_death(position);
        self.remove_agent(position);
    }

    pub(crate) fn remove_agent(&mut self, position: usize) {
        if self.is_observed() {
            self.note_death(position);
        }
        self.forget_speaker(position);
        self.release_modules_of(position);
        self.fail_questions_to(position);
        let Population { agents, by_name, vacant, .. } = &mut self.directory;
        let slot = &mut agents[position];
        let husk = Agent {
            scheduled: slot.scheduled,
            is_touched: true,
            ..Agent::new(slot.name.clone(), slot.kind.clone(), 0, 0)
        };
        let Agent { name, serial, mut ready, suspended, .. } = std::mem::replace(slot, husk);
        if let Ok(entry) = by_name.find_entry(name.symbol().hash(), |&at| at as usize == position) {
            entry.remove();
        }
        vacant.push(position as u32);
        ready.extend(self.hooked.iter_mut().flat_map(|hooked| hooked.unread(position)));
        for environment in 0..self.host.environments.len() {
            self.host.shown.remove(&(environment, serial));
        }
        for intention in
            ready.into_iter().chain(suspended.into_iter().map(|(_, intention)| intention))
        {
            if let Link::Reply(ticket) = intention.abandon() {
                self.resume(ticket, Err(no_answer(&name)));
            }
        }
    }
}

pub fn agents(arguments: Arguments, cx: &mut Cx) -> Result<Value> {
    match arguments.first() {
        Some(type_name) => cx.agents_of(type_name).map(Value::list),
        None => Ok(cx.directory.living().iter().map(|agent| agent.name.clone()).collect()),
    }
}

pub fn spawn(arguments: Arguments, cx: &mut Cx) -> Result<Value> {
    cx.check_may_change()?;
    cx.spawn(arguments[0], arguments.get(1).copied())
}

pub fn kill(arguments: Arguments, cx: &mut Cx) -> Result<Value> {
    cx.check_may_change()?;
    let position = cx.locate(arguments[0])?;
    cx.kill(position);
    if position == cx.current {
        Err(Error::of(Cause::Halt, "the agent was killed"))
    } else {
        Ok(Value::None)
    }
}

pub fn stop(_: Arguments, cx: &mut Cx) -> Result<Value> {
    cx.check_may_change()?;
    Err(cx.halt(End::Stopped))
}
