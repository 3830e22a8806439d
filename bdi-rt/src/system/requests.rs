//! What the host does to agents. Each request that changes something is recorded as an input.

use bdi_syntax::ir::Change;

use crate::data::error::{Result, fail};
use crate::data::host_data::Data;
use crate::kernel::host::hooks;
use crate::kernel::host::hooks::MessageKind;
use crate::kernel::message::Message;
use crate::kernel::probe::{Input, Record};
use crate::kernel::prolog::SENSORS;
use crate::kernel::runtime::Runtime;

impl Runtime {
    /// Changes what an agent perceives. If any of it is wrong, nothing changes.
    pub fn perceive(
        &mut self,
        position: usize,
        added: Vec<Data>,
        removed: Vec<Data>,
    ) -> Result<()> {
        if !(added.is_empty() && removed.is_empty()) {
            self.record(|| {
                Record::Input(Input::Percepts { position, added: &added, removed: &removed })
            });
            self.touch(position);
        }
        if self.is_remote(position) {
            let mut changes = self.percept_changes(position, added, removed)?.into_iter();
            return changes.try_for_each(|(change, fact)| {
                self.send(position, Message::order(SENSORS, change, &fact)?)
            });
        }
        self.enter_at(position, |language| language.perceive(position, added, removed))
    }

    pub fn send_event(&mut self, position: usize, environment: &str, event: &Data) -> Result<()> {
        if self.is_recorded() {
            let name = self.directory.agents[position].name.clone();
            self.record_request(
                "event",
                name.name(),
                &Data::Tuple(vec![environment.into(), event.clone()]),
            );
            self.touch(position);
        }
        self.enter_at(position, |language| language.send_event(position, environment, event))
    }

    pub fn kill_for_host(&mut self, position: usize) {
        let name = self.directory.agents[position].name.clone();
        self.record_request("kill", name.name(), &Data::None);
        self.kill(position);
    }

    pub fn add_objective_for_host(&mut self, position: usize, objective: &Data) -> Result<()> {
        let name = self.directory.agents[position].name.clone();
        self.record_request("objective", name.name(), objective);
        if self.is_remote(position) {
            return self.forward_order(position, "host", Change::AddObjective, objective);
        }
        self.enter_at(position, |language| language.add_objective(position, objective))
    }

    pub fn deliver_for_host(&mut self, message: hooks::Message) -> Result<()> {
        if let MessageKind::Order(change) = message.kind {
            self.record(|| Record::Input(Input::Delivery { message: &message, change }));
        }
        self.deliver(message)
    }

    /// Takes in an order that has left the system, or that comes from outside it.
    pub fn deliver(
        &mut self,
        hooks::Message { sender, receiver, kind, content }: hooks::Message,
    ) -> Result<()> {
        let position = self.locate(&receiver.into())?;
        let MessageKind::Order(change) = kind else {
            return fail!("only an order can be delivered");
        };
        if self.is_remote(position) {
            return self.forward_order(position, &sender, change, &content);
        }
        self.enter_at(position, |language| language.take_order(position, &sender, change, &content))
    }

    fn forward_order(
        &mut self,
        position: usize,
        sender: &str,
        change: Change,
        content: &Data,
    ) -> Result<()> {
        let order = Message::order(sender.into(), change, &self.host_literal(content, change)?)?;
        self.send(position, order)
    }

    pub fn set_global_for_host(&mut self, position: usize, value: &Data) -> Result<()> {
        let program = self.program.clone();
        self.record_request("global", &program.interface.globals[position], value);
        value.to_value().map(|value| self.globals[position] = value)
    }

    /// Whether a query holds or, for `wants_all`, its solutions.
    pub fn ask(&mut self, position: usize, query: &str, wants_all: bool) -> Result<Data> {
        self.enter_at(position, |language| language.ask(position, query, wants_all))
    }

    /// The solutions of a query that may change nothing. One with no variable has at most an empty one.
    pub fn solutions_for_outsider(&mut self, position: usize, query: &str) -> Result<Vec<Data>> {
        let restricted = std::mem::replace(&mut self.restricted, true);
        let answer = self.ask(position, query, true).or_else(|_| self.ask(position, query, false));
        self.restricted = restricted;
        Ok(match answer? {
            Data::List(rows) => rows,
            holds => Vec::from_iter((holds == Data::Bool(true)).then_some(Data::Tuple(Vec::new()))),
        })
    }
}
