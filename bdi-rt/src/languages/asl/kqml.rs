//! What an agent does with a message for which it has no `+!kqml_received` plan that applies.

use std::rc::Rc;

use bdi_syntax::ir::{Form, Trigger};

use super::actions::control::drop_desires;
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

pub(super) fn handle_message(received: &Literal, cx: &mut Cx) -> Result<()> {
    let [sender, performative, content, id] = received.args() else { return Ok(()) };
    let (content, id) = (resolve(content, cx)?, Id::of(id));
    let items = || if content.is_list() { content.cell_items().collect() } else { vec![&content] };
    match performative.name() {
        order @ ("tell" | "untell" | "achieve" | "signal") => {
            for item in items() {
                match item.formed() {
                    Some((Form::Rule, name, [head, body])) if order.ends_with("tell") => {
                        let parts = [relayed(head, sender), body.clone()];
                        let rule = literal_of(&build(Form::Rule, name.into(), parts))?;
                        match order {
                            "tell" => cx.learn(rule, false)?,
                            _ => remove_apart(rule, cx)?,
                        }
                    }
                    _ if item.as_literal().is_some() => {
                        cx.apply_order(order, item, sender)?;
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
        "unachieve" => items().into_iter().try_for_each(|goal| drop_desires(goal, cx))?,
        "askOne" => answer_one(Asker { name: sender.clone(), id, question: content }, cx)?,
        "askAll" => {
            let all = collector();
            each_answer(&content, &mut |answer, cx| collect(&all, answer, cx).map(|()| false), cx)?;
            let answers = collected(&all, false, cx);
            reply(sender, id, text!("tell"), detached(&answers), cx);
        }
        "askHow" => {
            let plans: Vec<_> = cx
                .relevant_plans(&content)?
                .iter()
                .map(|plan| actions::without_sources(&cx.store().import(&plan.term())))
                .collect();
            reply(sender, id, text!("tellHow"), detached(&list(plans)), cx);
        }
        "tellHow" => items()
            .into_iter()
            .try_for_each(|plan| cx.add_plan(&actions::without_sources(plan), sender, false))?,
        "untellHow" => items().into_iter().try_for_each(|label| {
            actions::label_of(label).map(|label| cx.remove_plan(&label, sender))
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
    question: &Value,
    then: &mut dyn FnMut(&Value, &mut Cx) -> Result<bool>,
    cx: &mut Cx,
) -> Result<bool> {
    let (bare, wanted) = question.split_notes();
    if bare.as_literal().is_none() && !bare.is_variable() {
        return cx.would_hold(|cx| solve(question, cx, &mut |cx| then(question, cx)));
    }
    cx.would_hold(|cx| {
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

fn answer_one(asker: Asker, cx: &mut Cx) -> Result<()> {
    let mut answer = None;
    each_answer(
        &asker.question,
        &mut |found, cx| Ok(answer.replace(export(found, cx)?).is_none()),
        cx,
    )?;
    let question = detached(&asker.question);
    let goal = literal_of(&relayed(&question, &asker.name)).ok().filter(|goal| {
        answer.is_none()
            && !goal.name.is_none()
            && !cx.state.mind.library.relevant(Trigger::Test, goal).is_empty()
    });
    match (answer, goal) {
        (Some(answer), _) => reply(&asker.name, asker.id, text!("tell"), answer, cx),
        (_, None) => reply(&asker.name, asker.id, text!("untell"), question, cx),
        (_, Some(goal)) => cx.on_another_intention(|cx| {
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
pub(super) fn answer_asker(has_succeeded: bool, cx: &mut Cx) -> bool {
    let Some(Asker { name, id, question }) =
        cx.state.intention.extra.as_mut().and_then(|extra| extra.asker.take())
    else {
        return false;
    };
    match export(&question, cx).ok().filter(|_| has_succeeded) {
        Some(answer) => {
            reply(&name, id, text!("tell"), filtered(&answer, |note| source_in(note).is_none()), cx)
        }
        None => reply(&name, id, text!("untell"), question, cx),
    }
    true
}

/// An asker that is gone needs no reply.
pub(super) fn reply(
    asker: &Value,
    id: Option<Id>,
    performative: Value,
    content: Value,
    cx: &mut Cx,
) {
    let message = Message { in_reply_to: id, ..cx.new_message(performative, content) };
    if let Ok(position) = cx.agent_named(asker) {
        cx.post_at(position, message);
    }
}
