//! What the host asks of a system. A trace records each request that changes something.

use std::rc::Rc;

use bdi_syntax::ir::{Action, Change};

use crate::data::error::Result;
use crate::data::value::Value;
use crate::languages::bdi::Cx;
use crate::languages::bdi::requests::Subject;
use crate::logic::query;
use crate::{Data, Message, text};

impl Cx {
    pub(crate) fn spawn_for_host(&mut self, agent_type: &str, name: &str) -> Result<()> {
        self.note_request("spawn", name, &agent_type.into());
        if agent_type.ends_with(".asl") {
            return self.spawn_from_host(agent_type, name);
        }
        self.spawn(&agent_type.into(), Some(&name.into())).map(drop)
    }

    pub(crate) fn kill_for_host(&mut self, position: usize) {
        self.note_request("kill", self.directory.agents[position].name.clone().name(), &Data::None);
        self.kill(position);
    }

    pub(crate) fn add_objective_for_host(
        &mut self,
        position: usize,
        objective: &Data,
    ) -> Result<()> {
        self.note_request(
            "objective",
            self.directory.agents[position].name.clone().name(),
            objective,
        );
        if self.mind_at(position).is_some() {
            return self.mail_from_host(position, "host", Change::AddObjective, objective);
        }
        let objective = self.literal_of(objective, Change::AddObjective)?;
        self.change_from(text!("host"), position, Change::AddObjective, Rc::new(objective))
    }

    pub(crate) fn deliver_for_host(&mut self, message: Message) -> Result<()> {
        self.note_delivery(&message);
        self.deliver(message)
    }

    pub(crate) fn set_global_for_host(&mut self, position: usize, value: &Data) -> Result<()> {
        self.note_request("global", &self.program.clone().interface.globals[position], value);
        value.to_value().map(|value| self.globals[position] = value)
    }

    /// The solutions of a query that may change nothing. One with no variable has at most an empty one.
    #[cfg(any(feature = "inspector", feature = "cluster"))]
    pub(crate) fn solutions_for_outsider(
        &mut self,
        position: usize,
        query: &str,
    ) -> Result<Vec<Data>> {
        let restricted = std::mem::replace(&mut self.restricted, true);
        let answer = self
            .ask_for_host(position, Action::AskAll, query)
            .or_else(|_| self.ask_for_host(position, Action::AskOne, query));
        self.restricted = restricted;
        Ok(match answer? {
            Data::List(rows) => rows,
            holds => Vec::from_iter((holds == Data::Bool(true)).then_some(Data::Tuple(Vec::new()))),
        })
    }

    /// Whether a query holds or, for `AskAll`, its solutions.
    pub(crate) fn ask_for_host(
        &mut self,
        position: usize,
        action: Action,
        text: &str,
    ) -> Result<Data> {
        if self.mind_at(position).is_some() {
            return self
                .as_speaker(position, |cx| cx.query_from_host(text, action == Action::AskAll));
        }
        self.as_agent(position, |cx| {
            match Subject::computed(action, Value::from(text), cx)?.into_literal() {
                Some((literal, wanted)) if action == Action::AskAll => {
                    Data::of(&query::ask_all(&literal, wanted, cx)?)
                }
                other => other
                    .map_or(Ok(false), |(literal, _)| query::holds(&literal, cx))
                    .map(Data::Bool),
            }
        })
    }
}
