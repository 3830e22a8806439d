//! `.bdi`, as the kernel sees it.

use std::any::Any;
use std::rc::Rc;

use bdi_syntax::ctl::Attitude;
use bdi_syntax::ir::Change;

use super::agent::Agent;
use super::intention::{Link, now};
use super::mailbox::Mailbox;
use super::requests::Subject;
use super::{Bdi, Cx, calls, plan_transfer, requests};
use crate::data::error::{Fault, Result, fail};
use crate::data::host_data::Data;
use crate::data::value::Value;
use crate::kernel::context::Context;
use crate::kernel::core::Core;
use crate::kernel::directory::{Ticket, no_answer};
use crate::kernel::host::hooks;
use crate::kernel::language::{Agents, Language};
use crate::kernel::message::{Act, Message};
use crate::kernel::outcome::End;
use crate::kernel::prolog::{SENSORS, literal_in_message};
use crate::kernel::runtime::Access;
use crate::kernel::snapshot::{Facts, Snapshot};
use crate::kernel::walk::Walk;
use crate::kernel::workers::{Home, Origin, Question, RemoteRequest};
use crate::logic::query;
use crate::logic::search::Search;
use crate::text;

impl Agents for Bdi {
    fn enter(&mut self, core: Access, work: &mut dyn FnMut(&mut dyn Language)) {
        work(&mut Context { core, state: self });
    }

    #[inline(always)]
    fn has_work(&self, position: usize) -> bool {
        self.agents[position].has_work()
            || !self.mailboxes.is_empty() && self.has_mail_to_act_on(position)
    }

    fn backlog(&self, position: usize) -> usize {
        self.agents[position].backlog() + self.mailboxes.get(&position).map_or(0, Mailbox::len)
    }

    fn check_message(&self, receiver: &Value, message: &Message) -> Result<()> {
        match message.act() {
            Act::Other(name) if name.name() != "signal" => {
                fail!(
                    "{receiver} is a `.bdi` agent, to which the performative `{name}` means nothing"
                )
            }
            _ => Ok(()),
        }
    }

    fn language_name(&self, _: usize) -> &'static str {
        ".bdi"
    }

    fn snapshot(&self, position: usize, _: &dyn Fn(u32) -> Option<u64>) -> Snapshot {
        self.agents[position].snapshot()
    }

    fn facts(&self, position: usize) -> Vec<Facts<'_>> {
        Facts::of(&self.agents[position].beliefs, |fact| fact.to_term().to_string())
    }

    fn walk(&self, position: usize, walk: &mut Walk) {
        self.agents[position].walk(walk);
    }

    fn walk_shared(&self, walk: &mut Walk) {
        walk.each(&self.open_questions, |walk, (number, question)| {
            walk.number(*number);
            question.walk(walk);
        });
    }

    fn save(&self, position: usize) -> Box<dyn Any> {
        Box::new(self.agents[position].clone())
    }

    fn restore(&mut self, position: usize, saved: Option<&dyn Any>) {
        let saved = saved.and_then(<dyn Any>::downcast_ref::<Agent>).cloned();
        self.put(position, saved.unwrap_or_else(|| Agent::new(self.blank.clone())));
    }

    fn save_shared(&self) -> Box<dyn Any> {
        Box::new(self.open_questions.clone())
    }

    fn restore_shared(&mut self, saved: &dyn Any) {
        saved.downcast_ref().inspect(|saved| self.open_questions.clone_from(saved));
    }
}

impl Bdi {
    #[cold]
    fn has_mail_to_act_on(&self, position: usize) -> bool {
        self.mailboxes.get(&position).is_some_and(|mailbox| mailbox.gives_work)
    }

    fn put(&mut self, position: usize, agent: Agent) {
        self.agents.put(position, agent, || Agent::new(self.blank.clone()));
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

    fn end_batch(&mut self) {
        self.read_idle_mail();
    }

    fn create(&mut self, name: Value, origin: Origin, home: Home) {
        let (language, index) = (self.core.language, origin.agent_type());
        let kind =
            index.and_then(|index| self.state.kinds[index].as_ref()).unwrap_or(&self.state.blank);
        let agent =
            if self.is_home(home) { Agent::starting(kind) } else { Agent::new(kind.clone()) };
        let position = self.admit(name, language, index, home);
        self.state.put(position, agent);
        self.wake(position);
    }

    fn set_up(&mut self) {
        let Some(setup) = self.state.setup.map(|id| self.state.functions.0[id.0].clone()) else {
            return;
        };
        self.state.agents.switch_to(self.core.current);
        self.restricted = true;
        let outcome = setup.call_exact(&mut [], self).and_then(|pending| now(pending, self));
        self.restricted = false;
        if let Err(error) = outcome {
            self.report(error.take());
            self.halt(End::Stopped);
        }
    }

    fn forget(&mut self, position: usize) {
        self.fail_questions_to(position);
    }

    fn remove(&mut self, position: usize) {
        let blank = Agent::new(self.state.agents[position].kind.clone());
        let agent = std::mem::replace(&mut self.state.agents[position], blank);
        let (ready, suspended) = agent.agenda.into_intentions();
        let unread =
            self.state.mailboxes.remove(&position).into_iter().flat_map(Mailbox::into_questions);
        let suspended = suspended.into_iter().map(|(_, intention)| intention);
        for intention in ready.chain(unread).chain(suspended) {
            if let Link::Reply(ticket) = intention.abandon() {
                self.give_answer(ticket, Err(no_answer(&self.directory.agents[position].name)));
            }
        }
    }

    fn warn_of_unfinished(&mut self) {
        /// How many objectives it names.
        const NAMED: usize = 20;
        let Core { directory, console, .. } = &mut *self.core;
        let agents = directory.agents.iter().zip(self.state.agents.iter());
        let mut parked = agents.flat_map(|(entry, agent)| {
            agent.objectives.parked().map(|objective| (&entry.name, objective))
        });
        for (agent, objective) in parked.by_ref().take(NAMED) {
            console.complain(format_args!(
                "warning: {agent}: no plan was applicable to the objective {objective}"
            ));
        }
        if let more @ 1.. = parked.count() {
            console.complain(format_args!(
                "warning: {} had no applicable plan either",
                bdi_syntax::counted(more, "other objective")
            ));
        }
    }

    fn deliver(&mut self, position: usize, message: Message) -> Result<()> {
        self.take_message(position, message)
    }

    fn resume(&mut self, ticket: Ticket, answer: Result<Value, Box<Fault>>) {
        self.give_answer(ticket, answer);
    }

    fn fail_question(&mut self, number: u32, fault: &Fault) {
        self.fail_open_question(number, fault);
    }

    fn serve(&mut self, position: usize, request: RemoteRequest) -> Result<()> {
        match request {
            RemoteRequest::Order(change, literal, source) => {
                return self.change_from(
                    source.into(),
                    position,
                    change,
                    Rc::new(literal.into_literal()),
                );
            }
            RemoteRequest::AddPlan(text, file) => {
                return self.add_plan_text(position, &text, &file);
            }
            RemoteRequest::RemovePlans(selector) => {
                self.catch_up(position);
                self.state.agents[position].remove_plans(&selector.into_selector());
            }
            RemoteRequest::Question(question, worker, ticket, depth) => {
                let intention = match question {
                    Question::Act(action, literal, wanted) => requests::answering(
                        action,
                        Subject::literal(literal.into_literal(), wanted),
                    ),
                    Question::How(selector) => {
                        plan_transfer::describe_plans(selector.into_selector())
                    }
                    Question::Call(name, arguments) => calls::answering(
                        position,
                        &name,
                        self.unpack_values(arguments).into(),
                        self,
                    )?,
                };
                let ticket = self.remote_ticket(worker, ticket);
                self.take_question(position, intention, ticket, depth);
            }
            _ => {}
        }
        Ok(())
    }

    fn perceive(&mut self, position: usize, added: Vec<Data>, removed: Vec<Data>) -> Result<()> {
        let mut changes = self.percept_changes(position, added, removed)?.into_iter();
        changes.try_for_each(|(change, fact)| {
            self.change_from(SENSORS, position, change, Rc::new(fact))
        })
    }

    fn send_event(&mut self, position: usize, _: &str, event: &Data) -> Result<()> {
        self.signal(position, self.host_literal(event, Change::AddObjective)?, SENSORS);
        Ok(())
    }

    fn take_order(
        &mut self,
        position: usize,
        sender: &str,
        change: Change,
        content: &Data,
    ) -> Result<()> {
        let literal = Rc::new(self.host_literal(content, change)?);
        if !self.is_hooked() {
            return self.change_from(sender.into(), position, change, literal);
        }
        let message = hooks::Message::order(
            sender,
            self.directory.agents[position].name.name(),
            change,
            content.clone(),
        );
        self.post_order(position, message, change, literal)
    }

    fn add_objective(&mut self, position: usize, objective: &Data) -> Result<()> {
        let objective = Rc::new(self.host_literal(objective, Change::AddObjective)?);
        self.change_from(text!("host"), position, Change::AddObjective, objective)
    }

    fn ask(&mut self, position: usize, query: &str, wants_all: bool) -> Result<Data> {
        self.catch_up(position);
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
        Ok(self
            .agent()
            .goals(attitude)
            .iter()
            .any(|goal| Search::overlap(&literal.bare_term(), goal)))
    }
}
