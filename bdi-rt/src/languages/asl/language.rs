//! AgentSpeak, as the kernel sees it.

use std::any::Any;

use bdi_syntax::ctl::Attitude;
use bdi_syntax::ir::Change;

use super::Cx;
use super::actions::Services;
use super::actions::agents::give_notice;
use super::agents::{start_from, start_project};
use super::host::{
    action_ended, mail_from_host, missing_classes, query_from_host, signal_from_host,
    update_percepts,
};
use super::interop::imported;
use super::mind::{AgentSpeak, Mind};
use super::state_walk::holds_attitude;
use super::terms::convert::parsed;
use super::tracing::shown_literal;
use crate::data::error::{Fault, Result};
use crate::data::host_data::Data;
use crate::data::limits;
use crate::data::value::Value;
use crate::kernel::context::Context;
use crate::kernel::directory::Ticket;
use crate::kernel::language::{Agents, Language};
use crate::kernel::lifecycle::place_at;
use crate::kernel::message::Message;
use crate::kernel::runtime::Access;
use crate::kernel::snapshot::{Facts, Snapshot};
use crate::kernel::walk::Walk;
use crate::kernel::workers::{Home, Origin, RemoteRequest};

/// That for its rules, which call one another on the native stack.
const STACK_BYTES: usize = 2048 << 20;

impl Agents for AgentSpeak {
    fn enter(&mut self, core: Access, work: &mut dyn FnMut(&mut dyn Language)) {
        work(&mut Context { core, state: self });
    }

    /// An agent whose mind is held has none, and is woken when that is released.
    #[inline(always)]
    fn has_work(&self, position: usize) -> bool {
        matches!(self.minds.get(position), Some(Some(mind)) if mind.has_work())
    }

    #[inline(always)]
    fn backlog(&self, position: usize) -> usize {
        self.mind_at(position).map_or(0, Mind::backlog)
    }

    fn expects(&self, position: usize, key: u32) -> bool {
        self.mind_at(position).is_some_and(|mind| mind.expects(key))
    }

    fn source_count(&self) -> Option<usize> {
        Some(self.project.source_count())
    }

    fn stack_bytes(&self) -> usize {
        if self.project.source_count() > 0 { STACK_BYTES } else { limits::STACK_BYTES }
    }

    fn language_name(&self, _: usize) -> &'static str {
        "AgentSpeak"
    }

    fn snapshot(&self, position: usize, origin: &dyn Fn(u32) -> Option<u64>) -> Snapshot {
        self.mind_at(position).map(|mind| mind.snapshot(origin)).unwrap_or_default()
    }

    fn facts(&self, position: usize) -> Vec<Facts<'_>> {
        self.mind_at(position)
            .map(|mind| Facts::of(&mind.beliefs, shown_literal))
            .unwrap_or_default()
    }

    fn walk(&self, position: usize, walk: &mut Walk) {
        walk.each(self.mind_at(position), |walk, mind| mind.walk(walk));
    }

    fn walk_shared(&self, walk: &mut Walk) {
        walk.plain((&self.services, self.namespaces));
    }

    fn save(&self, position: usize) -> Box<dyn Any> {
        self.mind_at(position)
            .map_or_else(|| Box::new(()) as Box<dyn Any>, |mind| Box::new(mind.clone()))
    }

    fn restore(&mut self, position: usize, saved: Option<&dyn Any>) {
        let saved = saved.and_then(<dyn Any>::downcast_ref::<Mind>);
        *place_at(&mut self.minds, position, || None) = saved.map(|mind| Box::new(mind.clone()));
    }

    fn save_shared(&self) -> Box<dyn Any> {
        Box::new((self.services.clone(), self.namespaces))
    }

    fn restore_shared(&mut self, saved: &dyn Any) {
        if let Some(saved) = saved.downcast_ref::<(Services, usize)>() {
            (self.services, self.namespaces) = saved.clone();
        }
    }
}

impl Language for Cx<'_> {
    fn as_any(&mut self) -> (Access<'_>, &mut dyn Any) {
        (self.core.reborrow(), self.state)
    }

    #[inline(always)]
    fn run(&mut self) {
        self.run_cycles();
    }

    fn take_turns(&mut self) {
        self.take_own_turns();
    }

    fn create(&mut self, name: Value, origin: Origin, home: Home) {
        start_from(name, origin, home, self);
    }

    fn start_agents(&mut self) {
        start_project(self);
    }

    fn needs(&mut self) -> Vec<String> {
        missing_classes(self).collect()
    }

    fn forget(&mut self, position: usize) {
        self.state.services.forget(&self.core.directory.agents[position].name);
    }

    fn remove(&mut self, position: usize) {
        if position == self.state.holder {
            self.release();
        }
        self.state.minds.get_mut(position).map(Option::take);
    }

    fn deliver(&mut self, position: usize, message: Message) -> Result<()> {
        self.post_from_outside(
            position,
            Message { content: imported(&message.content), ..message },
        );
        Ok(())
    }

    /// Its answers come as messages.
    fn resume(&mut self, _: Ticket, _: Result<Value, Box<Fault>>) {}

    fn timer_due(&mut self, ticket: Ticket) {
        self.in_agent(ticket.agent as usize, |cx| cx.ring_alarm(ticket.key));
    }

    fn finish_action(&mut self, ticket: Ticket, result: Result<Data, Box<Fault>>) {
        self.in_agent(ticket.agent as usize, |cx| action_ended(ticket.key, result, cx));
    }

    fn fail_question(&mut self, number: u32, fault: &Fault) {
        self.fail_message(number, fault);
    }

    fn serve(&mut self, position: usize, request: RemoteRequest) -> Result<()> {
        match request {
            RemoteRequest::Direct(message) => {
                self.post_from_outside(position, message.into_local())
            }
            RemoteRequest::Notice { delay, kills } => give_notice(position, delay, kills, self),
            stray => return self.serve_stray(position, stray),
        }
        Ok(())
    }

    fn perceive(&mut self, position: usize, added: Vec<Data>, removed: Vec<Data>) -> Result<()> {
        self.in_agent(position, |cx| update_percepts(added, removed, cx))
    }

    fn send_event(&mut self, position: usize, _: &str, event: &Data) -> Result<()> {
        self.in_agent(position, |cx| signal_from_host(event, cx))
    }

    fn take_order(
        &mut self,
        position: usize,
        sender: &str,
        change: Change,
        content: &Data,
    ) -> Result<()> {
        mail_from_host(position, sender, change, content, self)
    }

    fn ask(&mut self, position: usize, query: &str, wants_all: bool) -> Result<Data> {
        self.in_agent(position, |cx| query_from_host(query, wants_all, cx))
    }

    fn read_pattern(&mut self, text: &str) -> Result<Value> {
        parsed(text, bdi_syntax::asl::Reading::Term)
    }

    fn has_attitude(&mut self, attitude: Attitude, pattern: &Value) -> Result<bool> {
        holds_attitude(attitude, pattern, self)
    }
}
