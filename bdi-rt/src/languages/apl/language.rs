//! 2APL and 3APL, as the kernel sees them.

use std::any::Any;

use bdi_syntax::ctl::Attitude;
use bdi_syntax::ir::Change;

use super::Cx;
use super::blockworld::Blockworld;
use super::state::{Apl, Deliberation};
use crate::data::error::{Fault, Result};
use crate::data::host_data::Data;
use crate::data::value::Value;
use crate::kernel::context::Context;
use crate::kernel::directory::Ticket;
use crate::kernel::language::{Agents, Language};
use crate::kernel::lifecycle::place_at;
use crate::kernel::message::Message;
use crate::kernel::prolog::{PrologBeliefs, SENSORS, literal_in_message};
use crate::kernel::runtime::Access;
use crate::kernel::snapshot::{Facts, Snapshot};
use crate::kernel::walk::Walk;
use crate::kernel::workers::{Home, Origin, RemoteRequest};
use crate::logic::query;
use crate::logic::search::Search;

impl Agents for Apl {
    fn enter(&mut self, core: Access, work: &mut dyn FnMut(&mut dyn Language)) {
        work(&mut Context { core, state: self });
    }

    #[inline(always)]
    fn has_work(&self, position: usize) -> bool {
        self.agent(position).is_some_and(Deliberation::is_awake)
    }

    fn backlog(&self, position: usize) -> usize {
        self.agent(position).map_or(0, Deliberation::backlog)
    }

    fn language_name(&self, position: usize) -> &'static str {
        self.agent(position).map_or("2APL", Deliberation::language)
    }

    fn snapshot(&self, position: usize, origin: &dyn Fn(u32) -> Option<u64>) -> Snapshot {
        self.agent(position).map(|agent| agent.snapshot(origin)).unwrap_or_default()
    }

    fn facts(&self, position: usize) -> Vec<Facts<'_>> {
        Facts::of(self.base(position).0, |fact| fact.to_term().to_string())
    }

    fn walk(&self, position: usize, walk: &mut Walk) {
        walk.each(self.agent(position), |walk, agent| agent.walk(walk));
    }

    fn walk_shared(&self, walk: &mut Walk) {
        walk.each(&self.running.blockworld, |walk, world| walk.plain(&*world.borrow()));
    }

    fn save(&self, position: usize) -> Box<dyn Any> {
        self.agent(position)
            .map_or_else(|| Box::new(()) as Box<dyn Any>, |agent| Box::new(agent.clone()))
    }

    fn restore(&mut self, position: usize, saved: Option<&dyn Any>) {
        let saved = saved.and_then(<dyn Any>::downcast_ref::<Deliberation>);
        *place_at(&mut self.agents, position, || None) = saved.map(|agent| Box::new(agent.clone()));
    }

    fn save_shared(&self) -> Box<dyn Any> {
        Box::new(self.running.blockworld.as_ref().map(|world| world.borrow().clone()))
    }

    fn restore_shared(&mut self, saved: &dyn Any) {
        if let (Some(world), Some(Some(saved))) =
            (&self.running.blockworld, saved.downcast_ref::<Option<Blockworld>>())
        {
            world.borrow_mut().clone_from(saved);
        }
    }

    fn forget_warnings(&mut self) {
        self.running.said.clear();
    }
}

impl Language for Cx<'_> {
    fn as_any(&mut self) -> (Access<'_>, &mut dyn Any) {
        (self.core.reborrow(), self.state)
    }

    fn run(&mut self) {
        self.run_cycles();
    }

    fn take_turns(&mut self) {
        self.take_own_turns();
    }

    fn create(&mut self, name: Value, origin: Origin, home: Home) {
        let (language, index) = (self.core.language, origin.agent_type());
        let rules =
            index.and_then(|index| self.state.types[index].as_ref()).filter(|_| self.is_home(home));
        let (agent, position) =
            (rules.map(Deliberation::new), self.admit(name, language, index, home));
        *place_at(&mut self.state.agents, position, || None) = agent;
        self.wake(position);
    }

    fn needs(&mut self) -> Vec<String> {
        self.missing_worlds()
    }

    fn forget(&mut self, position: usize) {
        self.release_modules_of(position);
    }

    fn remove(&mut self, position: usize) {
        self.state.remove(position);
    }

    fn warn_of_unfinished(&mut self) {
        if self.end.is_none() {
            self.warn_of_unfinished_plans();
        }
    }

    fn deliver(&mut self, position: usize, message: Message) -> Result<()> {
        self.post_foreign(position, message);
        Ok(())
    }

    fn resume(&mut self, ticket: Ticket, answer: Result<Value, Box<Fault>>) {
        self.answer_plan(ticket, answer);
    }

    fn serve(&mut self, position: usize, request: RemoteRequest) -> Result<()> {
        let RemoteRequest::Term(message) = request else {
            return self.serve_stray(position, request);
        };
        self.post_message(position, message.into_term());
        Ok(())
    }

    fn perceive(&mut self, position: usize, added: Vec<Data>, removed: Vec<Data>) -> Result<()> {
        for (change, fact) in self.percept_changes(position, added, removed)? {
            if change == Change::AddBelief {
                let Some(replaced) = self.revision(position, &fact, &SENSORS)? else { continue };
                replaced.iter().try_for_each(|pattern| {
                    self.change_beliefs(position, Change::RemoveBelief, pattern, SENSORS)
                })?;
            }
            self.change_beliefs(position, change, &fact, SENSORS)?;
        }
        Ok(())
    }

    fn send_event(&mut self, position: usize, environment: &str, event: &Data) -> Result<()> {
        let event = self.host_literal(event, Change::AddObjective)?;
        self.queue_event(position, &event.bare_term(), environment.into());
        Ok(())
    }

    fn take_order(
        &mut self,
        position: usize,
        sender: &str,
        change: Change,
        content: &Data,
    ) -> Result<()> {
        let order = self.host_literal(content, change)?;
        match sender {
            "self" | "sensors" => self.change_beliefs(position, change, &order, sender.into()),
            _ => self.send_across(position, Message::order(sender.into(), change, &order)?),
        }
    }

    fn ask(&mut self, position: usize, query: &str, wants_all: bool) -> Result<Data> {
        self.ask_prolog(position, query, wants_all)
    }

    fn read_pattern(&mut self, text: &str) -> Result<Value> {
        self.read_prolog_pattern(text)
    }

    fn has_attitude(&mut self, attitude: Attitude, pattern: &Value) -> Result<bool> {
        let literal = literal_in_message(pattern)?;
        if attitude == Attitude::Believes {
            return query::holds(&literal, self);
        }
        let goals = self.deliberation().goal_atoms(attitude);
        Ok(goals.iter().any(|goal| Search::overlap(&literal.bare_term(), goal)))
    }
}
