//! Sending and receiving. An agent reads one message in each cycle.

use std::rc::Rc;

use bdi_syntax::ir::{Form, Trigger};

use super::failure::{error, with_error_code};
use super::hooks::{has_hooks, is_accepted_by_hooks, is_carried_by_hooks};
use super::interop::post_across;
use super::kqml::RECEIVED;
use super::mind::Mind;
use super::questions::ask_at_once;
use super::terms::build::{annotate, event, filtered, find_note, literal_of, relayed, source_in};
use super::terms::unify::unify;
use super::terms::{FALSE, clipped};
use super::tracing::record_message;
use super::waiting::Reason;
use super::{Arguments, Cx};
use crate::data::error::{Error, Fault, Result};
use crate::data::limits::BACKLOG;
use crate::data::term::forms::{annotated, build, list, structure};
use crate::data::term::{Literal, Notes, identical, literal, parts};
use crate::data::value::{SELF, Value};
use crate::kernel::machine::Progress;
use crate::kernel::message::{Id, Message};
use crate::kernel::workers::RemoteRequest;
use crate::logic::bindings::{detach, detached};
use crate::text;

#[derive(Clone)]
pub(super) enum Mail {
    /// The short forms of a message: a ground goal or fact that has its source already, and the number of its id.
    Achieve(Rc<Literal>, u32),
    Tell(Rc<Literal>, u32),
    Other(Box<Message>),
}

impl Mail {
    #[cold]
    fn into_message(self) -> Message {
        let (performative, content, number) = match self {
            Self::Achieve(goal, number) => (text!("achieve"), goal, number),
            Self::Tell(fact, number) => (text!("tell"), fact, number),
            Self::Other(message) => return *message,
        };
        let id = Some(Id { number, is_awaited: false });
        let sender =
            content.notes.listed().cell_items().find_map(source_in).cloned().unwrap_or(SELF);
        let content = filtered(&event(&content), |note| source_in(note).is_none());
        Message { sender, performative, content, id, in_reply_to: None }
    }
}

impl Mind {
    #[inline(always)]
    fn takes_plain_mail(&self) -> bool {
        let has_classes = || self.rare.as_ref().is_some_and(|rare| !rare.classes.is_empty());
        !(self.library.handles_messages || self.is_watched && has_classes())
    }
}

/// What the sender of a synchronous ask waits for.
#[derive(Clone)]
pub(super) struct Question {
    pub performative: Value,
    pub answer: Value,
    /// For a list of receivers: how many they are, and the answers so far.
    pub gathered: Option<(usize, Vec<Value>)>,
}

impl Question {
    pub fn give(&self, answer: &Value, cx: &mut Cx) -> Result<()> {
        if unify(&self.answer, answer, cx)? {
            return Ok(());
        }
        let message = format!(
            "the answer {} does not unify with the last argument of `.send`",
            clipped(answer)
        );
        Err(with_error_code(Error::new(message), "ask_failed", &self.answer, cx))
    }

    pub fn time_out(self, cx: &mut Cx) -> Result<()> {
        let answer = match &self.gathered {
            Some((_, answers)) => {
                list(answers.iter().map(|answer| cx.store().import(answer)).collect::<Vec<_>>())
            }
            None => text!("timeout"),
        };
        cx.try_to(|cx| unify(&self.answer, &answer, cx)).map(drop)
    }
}

/// `.send` with `tell` or `achieve`, and a literal that is written out.
#[inline(never)]
pub fn send(
    receiver: &Value,
    trigger: Trigger,
    name: Value,
    args: &mut impl Arguments,
    cx: &mut Cx,
) -> Result<()> {
    let args = args.as_mut();
    let position = cx.position_of(receiver).filter(|_| !cx.is_probed() || cx.is_only_explored());
    if let Some(position) = position
        && let Some(mind) = cx.state.mind_at(position)
        && mind.takes_plain_mail()
        && mind.backlog() < BACKLOG
        && args.iter().all(Value::is_ground)
    {
        let sender = if position == cx.current { SELF } else { cx.name() };
        let (content, number) = (cx.state.literal(name, args, sender), cx.next_number());
        cx.deliver_mail(
            position,
            if trigger == Trigger::Achieve {
                Mail::Achieve(content, number)
            } else {
                Mail::Tell(content, number)
            },
        );
        return Ok(());
    }
    send_as_message(receiver, trigger, name, args, cx)
}

#[inline(never)]
fn send_as_message(
    receiver: &Value,
    trigger: Trigger,
    name: Value,
    args: &[Value],
    cx: &mut Cx,
) -> Result<()> {
    let performative = if trigger == Trigger::Achieve { text!("achieve") } else { text!("tell") };
    let args = [super::terms::store::resolve(receiver, cx)?, performative, structure(name, args)];
    send_any(&args, cx).map(drop).map_err(|error| {
        with_error_code(error, "ia_failed", &build(Form::Action, text!(".send"), args), cx)
    })
}

/// `.send(To, Performative, Content)`, then an answer or the id that it replies to, then a time limit.
pub fn send_any(args: &[Value], cx: &mut Cx) -> Result<Progress> {
    let (receivers, performative, more) = (&args[0], &args[1], &args[3..]);
    let is_ask = matches!(
        performative.as_str().ok_or_else(|| performative.is_no("a performative"))?,
        "askOne" | "askAll" | "askHow"
    );
    let limit = more.get(1).map(Value::to_double).transpose()?;
    if let (Some("askOne"), Some(wanted)) = (performative.as_str(), more.first())
        && limit.is_none_or(|limit| limit >= 1.0)
        && let Some((name, question)) = args[2].as_literal().filter(|_| args[2].is_plain())
        && let Some(answer) = ask_at_once(receivers, name, question, cx)?
    {
        let parts = parts(wanted, name.clone()).filter(|_| wanted.form() == Some(Form::Structure));
        return answer.give(parts, || wanted.clone(), cx).map(|()| Progress::Done);
    }
    let mut message = cx.new_message(performative.clone(), detached(&args[2]));
    let id = Id { number: cx.last_number, is_awaited: is_ask && !more.is_empty() };
    message.id = Some(id);
    message.in_reply_to = more.first().filter(|_| !is_ask).and_then(Id::of);

    if receivers.is_list() {
        receivers.cell_items().try_for_each(|receiver| cx.post_to(receiver, message.clone()))?;
    } else {
        cx.post_to(receivers, message)?;
    }
    if !id.is_awaited {
        return Ok(Progress::Done);
    }
    let gathered = receivers.is_list().then(|| (receivers.cell_items().count(), Vec::new()));
    let question =
        Question { performative: performative.clone(), answer: more[0].clone(), gathered };
    if matches!(receivers, Value::Nil) {
        return question.give(receivers, cx).map(|()| Progress::Done);
    }
    cx.wait_for(id.number, Reason::Answer(question), limit)
}

impl Cx<'_> {
    pub(super) fn new_message(&mut self, performative: Value, content: Value) -> Message {
        Message {
            sender: self.name(),
            performative,
            content,
            id: Some(Id { number: self.next_number(), is_awaited: false }),
            in_reply_to: None,
        }
    }

    pub(super) fn agent_named(&self, receiver: &Value) -> Result<usize> {
        let name = receiver
            .as_compound()
            .filter(|string| string.form == Form::String)
            .map_or(receiver.split_notes().0, |string| &string.name);
        match name.as_str() {
            Some("self") => Ok(self.current),
            Some(text) => self
                .directory
                .find(name)
                .or_else(|| self.directory.find(&text.trim_matches('\'').into()))
                .ok_or_else(|| {
                    error("receiver_not_found", self.directory.unknown(text).take().message)
                }),
            None => Err(receiver.is_no("the name of an agent")),
        }
    }

    /// Posts a message that has come from another language or worker, with an id if it has none.
    pub(super) fn post_from_outside(&mut self, position: usize, message: Message) {
        let own = Id { number: self.next_number(), is_awaited: false };
        self.post_at(position, Message { id: message.id.or(Some(own)), ..message });
    }

    /// Fails the step that waits for the answer to a message.
    pub(super) fn fail_message(&mut self, number: u32, fault: &Fault) {
        let is_asker = |position: &usize| {
            self.state.mind_at(*position).is_some_and(|mind| mind.expects(number))
        };
        if let Some(asker) = (0..self.directory.agents.len()).find(is_asker) {
            let failure = |_, cx: &mut Self| {
                Err(with_error_code(
                    Box::new(fault.clone()).raise(),
                    "ask_failed",
                    &text!(".send"),
                    cx,
                ))
            };
            self.in_agent(asker, |cx| cx.end_wait(number, failure));
        }
    }

    pub(super) fn post_to(&mut self, receiver: &Value, message: Message) -> Result<()> {
        if self.is_hooked() && is_carried_by_hooks(receiver, &message, self)? {
            return Ok(());
        }
        let position = self.agent_named(receiver)?;
        self.check_backlog(position)?;
        if !self.is_own(position) {
            return post_across(position, message, self);
        }
        self.post_at(position, message);
        Ok(())
    }

    /// The agent that an atom or a string names, if it is plain to see.
    #[inline(always)]
    pub(super) fn position_of(&self, receiver: &Value) -> Option<usize> {
        let name = self.follow(receiver);
        self.directory.find(
            name.as_compound()
                .filter(|string| string.form == Form::String)
                .map_or(name, |string| &string.name),
        )
    }

    /// Whether no plan and no hook has a say in what a message to this agent does.
    #[inline(always)]
    pub(super) fn takes_plain_mail(&self, position: usize) -> bool {
        (!self.is_probed() || self.is_only_explored())
            && self.state.mind_at(position).is_some_and(Mind::takes_plain_mail)
    }

    fn is_only_explored(&self) -> bool {
        !self.is_hooked() && !self.is_recorded()
    }

    #[inline(always)]
    fn deliver_mail(&mut self, position: usize, mail: Mail) {
        if let Some(mind) = self.state.mind_at_mut(position) {
            mind.deliver(mail);
            self.schedule(position);
        }
    }

    pub(super) fn post_at(&mut self, position: usize, message: Message) {
        if !self.is_own(position) {
            return post_across(position, message, self).unwrap_or_else(|error| {
                self.warn(format_args!("a message is dropped: {}", error.take().message))
            });
        }
        if self.is_remote(position) {
            return match message.into_portable() {
                Ok(message) => self.forward(position, RemoteRequest::Direct(message)),
                Err(error) => {
                    self.warn(format_args!("a message is dropped: {}", error.take().message))
                }
            };
        }
        if self.is_recorded() {
            record_message(position, &message, self);
        }
        let is_own = identical(&message.sender, &self.directory.agents[position].name);
        let plain = self.takes_plain_mail(position).then(|| self.plain_mail(&message, is_own));
        self.deliver_mail(
            position,
            plain.flatten().unwrap_or_else(|| Mail::Other(Box::new(message))),
        );
    }

    /// Those who can share one copy of the content do.
    pub(super) fn post_to_others(&mut self, message: Message) -> Result<()> {
        let plain = self.plain_mail(&message, false);
        for position in 0..self.directory.agents.len() {
            self.check_backlog(position)?;
            let agent = &self.directory.agents[position];
            match &plain {
                _ if position == self.current || agent.serial == 0 => {}
                Some(mail) if self.takes_plain_mail(position) => {
                    self.deliver_mail(position, mail.clone())
                }
                _ if self.is_hooked() => self.post_to(&agent.name.clone(), message.clone())?,
                _ => self.post_at(position, message.clone()),
            }
        }
        Ok(())
    }

    /// The short form of a `tell` or an `achieve` of a ground literal.
    fn plain_mail(&mut self, message: &Message, is_own: bool) -> Option<Mail> {
        let Message { sender, performative, content, id: Some(id), in_reply_to: None } = message
        else {
            return None;
        };
        let wrap = match performative.name() {
            "tell" => Mail::Tell,
            "achieve" => Mail::Achieve,
            _ => return None,
        };
        let ((name, args), notes) = (content.as_literal()?, content.split_notes().1);
        let (source, is_special) =
            (if is_own { SELF } else { sender.clone() }, |note: &Value| source_in(note).is_some());
        let literal = match notes {
            _ if !content.is_ground() => return None,
            Value::Nil => self.state.copied_literal(name, args, &source),
            _ if notes.cell_items().any(is_special)
                || find_note(notes, "hard_deadline").is_some() =>
            {
                return None;
            }
            _ => Rc::new(literal_of(&relayed(content, &source)).ok()?),
        };
        Some(wrap(literal, id.number))
    }

    /// Reads a message, and tells whether the rest of the cycle has been run for it.
    #[inline(always)]
    pub(super) fn receive(&mut self, mail: Mail) -> bool {
        let received = match mail {
            // The agent has gained a plan for messages since this one was sent.
            Mail::Achieve(..) | Mail::Tell(..) if self.state.mind.library.handles_messages => {
                self.read(mail.into_message()).map(|()| false)
            }
            Mail::Achieve(goal, _) => return self.raise_from_mail(Trigger::Achieve, goal),
            Mail::Tell(fact, _) => self.be_told(fact),
            Mail::Other(message) => self.read(*message).map(|()| false),
        };
        received.unwrap_or_else(|error| {
            self.warn(format_args!("a message is dropped: {}", error.take().message));
            false
        })
    }

    #[inline(never)]
    fn be_told(&mut self, mut fact: Rc<Literal>) -> Result<bool> {
        if self.believe_shared(&mut fact)? && self.handles(Trigger::Added, &fact.name) {
            return Ok(self.raise_from_mail(Trigger::Added, fact));
        }
        self.state.recycle(fact);
        Ok(false)
    }

    #[inline(never)]
    fn read(&mut self, message: Message) -> Result<()> {
        if let Some(id) = message.in_reply_to.filter(|id| id.is_awaited) {
            self.take_answer(id.number, message);
            return Ok(());
        }
        if has_hooks(self) && !is_accepted_by_hooks(&message, self) {
            return Ok(());
        }
        let Message { sender, performative, content, id, .. } = message;
        let sender = if identical(&sender, &self.entry().name) { SELF } else { sender };
        if content.as_literal().is_some()
            && !self.state.mind.library.handles_messages
            && self.apply_order(performative.name(), &content, &sender)?
        {
            return Ok(());
        }
        // Other messages take their turn among the events, so that none cuts into an atomic plan.
        self.raise(
            Trigger::Achieve,
            Rc::new(literal(
                text!(RECEIVED),
                [sender, performative, content, id.map_or(Value::None, Id::term)],
            )),
        );
        Ok(())
    }

    /// Acts on a `tell`, an `untell`, an `achieve` or a `signal`. It gives false for any other performative.
    pub(super) fn apply_order(
        &mut self,
        performative: &str,
        content: &Value,
        sender: &Value,
    ) -> Result<bool> {
        let sourced = || match (content.split_notes().1, sender.as_str()) {
            (Value::Nil, Some(_)) => literal_of(content)
                .map(|literal| Literal { notes: Notes(sender.clone()), ..literal }),
            _ => literal_of(&relayed(content, sender)),
        };
        match performative {
            "tell" => self.learn(sourced()?, false)?,
            "untell" => {
                let mut pattern = sourced()?;
                detach(&mut pattern);
                self.on_another_intention(|cx| {
                    cx.store().reserve(pattern.variable_count());
                    super::steps::remove_apart(pattern, cx)
                })?
            }
            "achieve" => super::steps::achieve_in_new_intention(sourced()?, self)?,
            "signal" => {
                let mut signal = annotate(sourced()?, &list([text!("signal")]));
                detach(&mut signal);
                self.signal(Trigger::Added, signal);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// An answer that comes too late is dropped.
    fn take_answer(&mut self, key: u32, Message { sender, performative, content, .. }: Message) {
        let Some(Reason::Answer(question)) =
            self.state.mind.rare().waiting.get_mut(&key).map(|parked| &mut parked.reason)
        else {
            return;
        };
        let answer = match (performative.name(), question.performative.name()) {
            ("untell", "askOne") => FALSE,
            (_, "askHow") if content.is_list() => list(
                content
                    .cell_items()
                    .map(|plan| {
                        super::actions::with_label(plan, |label| {
                            annotated(label, &list([super::terms::build::source(sender.clone())]))
                        })
                    })
                    .collect::<Vec<_>>(),
            ),
            _ => relayed(&content, &sender),
        };
        if let Some((wanted, answers)) = &mut question.gathered {
            answers.push(answer.clone());
            if answers.len() < *wanted {
                return;
            }
        }
        self.end_wait(key, |reason, cx| {
            let Reason::Answer(question) = reason else { return Ok(()) };
            let answer = match &question.gathered {
                Some((_, answers)) => {
                    list(answers.iter().map(|answer| cx.store().import(answer)).collect::<Vec<_>>())
                }
                None => cx.store().import(&answer),
            };
            question.give(&answer, cx)
        });
    }
}
