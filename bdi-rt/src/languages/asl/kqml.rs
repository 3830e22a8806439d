//! What an agent does with a message for which it has no `+!kqml_received` plan that applies.

use std::rc::Rc;

use bdi_syntax::ir::{Form, Trigger};

use super::mind::Event;
use super::queries::{collect, collected, collector, solve};
use super::steps::remove_apart;
use super::terms::build::{filtered, literal_of, relayed, source_in};
use super::terms::clipped;
use super::terms::store::{export, resolve};
use super::{Cx, actions};
use crate::data::error::{Result, fail};
use crate::data::term::forms::{annotated, build, list};
use crate::data::term::{Literal, cells};
use crate::data::value::Value;
use crate::kernel::message::{Id, Message};
use crate::logic::bindings::detached;
use crate::text;

pub const RECEIVED: &str = "kqml_received";

/// An agent that waits for the outcome of a `+?` plan.
#[derive(Clone)]
pub(super) struct Asker {
    pub name: Value,
    pub id: Option<Id>,
    pub question: Value,
}

impl Cx<'_> {
    pub(super) fn handle_message(&mut self, received: &Literal) -> Result<()> {
        let [sender, performative, content, id] = received.args() else { return Ok(()) };
        let (content, id) = (resolve(content, self)?, Id::of(id));
        let items =
            || if content.is_list() { content.cell_items().collect() } else { vec![&content] };
        match performative.name() {
            order @ ("tell" | "untell" | "achieve" | "signal") => {
                for item in items() {
                    match item.formed() {
                        Some((Form::Rule, name, [head, body])) if order.ends_with("tell") => {
                            let parts = [relayed(head, sender), body.clone()];
                            let rule = literal_of(&build(Form::Rule, name.into(), parts))?;
                            match order {
                                "tell" => self.learn(rule, false)?,
                                _ => remove_apart(rule, self)?,
                            }
                        }
                        _ if item.as_literal().is_some() => {
                            self.apply_order(order, item, sender)?;
                        }
                        _ if content.is_list() => {}
                        _ => {
                            return fail!(
                                "the content of `{order}` must be a literal, and {} is not",
                                clipped(item)
                            );
                        }
                    }
                }
            }
            "unachieve" => items().into_iter().try_for_each(|goal| self.drop_desires(goal))?,
            "askOne" => self.answer_one(Asker { name: sender.clone(), id, question: content })?,
            "askAll" => {
                let all = collector();
                self.each_answer(&content, &mut |answer, cx| {
                    collect(&all, answer, cx).map(|()| false)
                })?;
                let answers = collected(&all, false, self);
                self.reply(sender, id, text!("tell"), detached(&answers));
            }
            "askHow" => {
                let plans: Vec<_> = self
                    .relevant_plans(&content)?
                    .iter()
                    .map(|plan| actions::without_sources(&self.store().import(&plan.term())))
                    .collect();
                self.reply(sender, id, text!("tellHow"), detached(&list(plans)));
            }
            "tellHow" => items().into_iter().try_for_each(|plan| {
                self.add_plan(&actions::without_sources(plan), sender, false)
            })?,
            "untellHow" => items().into_iter().try_for_each(|label| {
                actions::label_of(label).map(|label| self.remove_plan(&label, sender))
            })?,
            other => {
                return fail!(
                    "no plan handles the performative `{other}` of a message from {}",
                    clipped(sender)
                );
            }
        }
        Ok(())
    }

    /// Gives each belief that answers a question, with the annotations that were not asked for.
    fn each_answer(
        &mut self,
        question: &Value,
        then: &mut dyn FnMut(&Value, &mut Cx) -> Result<bool>,
    ) -> Result<bool> {
        let (bare, wanted) = question.split_notes();
        if bare.as_literal().is_none() && !bare.is_variable() {
            return self.would_hold(|cx| solve(question, cx, &mut |cx| then(question, cx)));
        }
        self.would_hold(|cx| {
            let others = cx.store().fresh();
            let query = annotated(
                bare,
                &cells(wanted.cell_items().cloned().collect::<Vec<_>>(), others.clone()),
            );
            solve(&query, cx, &mut |cx| {
                let answer = annotated(&resolve(question, cx)?, &resolve(&others, cx)?);
                then(
                    &filtered(&answer, |note| {
                        source_in(note).is_none_or(|agent| agent.as_str() != Some("self"))
                    }),
                    cx,
                )
            })
        })
    }

    fn answer_one(&mut self, asker: Asker) -> Result<()> {
        let mut answer = None;
        self.each_answer(&asker.question, &mut |found, cx| {
            Ok(answer.replace(export(found, cx)?).is_none())
        })?;
        let question = detached(&asker.question);
        let goal = literal_of(&relayed(&question, &asker.name)).ok().filter(|goal| {
            answer.is_none()
                && !goal.name.is_none()
                && !self.state.mind.library.relevant(Trigger::Test, goal).is_empty()
        });
        match (answer, goal) {
            (Some(answer), _) => self.reply(&asker.name, asker.id, text!("tell"), answer),
            (_, None) => self.reply(&asker.name, asker.id, text!("untell"), question),
            (_, Some(goal)) => self.on_another_intention(|cx| {
                let intention = &mut cx.state.intention;
                intention.store.reserve(question.variable_count());
                intention.prepare_call();
                intention.extra().asker = Some(Asker { question, ..asker });
                let event = Event {
                    trigger: Trigger::Test,
                    literal: Rc::new(goal),
                    intention: Some(cx.state.detach()),
                };
                cx.state.mind.events.push_back(event);
            }),
        }
        Ok(())
    }

    /// Replies for the running intention, if it has an asker, and tells whether it had.
    pub(super) fn answer_asker(&mut self, has_succeeded: bool) -> bool {
        let Some(Asker { name, id, question }) =
            self.state.intention.extra.as_mut().and_then(|extra| extra.asker.take())
        else {
            return false;
        };
        match export(&question, self).ok().filter(|_| has_succeeded) {
            Some(answer) => self.reply(
                &name,
                id,
                text!("tell"),
                filtered(&answer, |note| source_in(note).is_none()),
            ),
            None => self.reply(&name, id, text!("untell"), question),
        }
        true
    }

    /// An asker that is gone needs no reply.
    pub(super) fn reply(
        &mut self,
        asker: &Value,
        id: Option<Id>,
        performative: Value,
        content: Value,
    ) {
        let message = Message { in_reply_to: id, ..self.new_message(performative, content) };
        if let Ok(position) = self.agent_named(asker) {
            self.post_at(position, message);
        }
    }
}
