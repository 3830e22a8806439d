//! Actions on the set of agents, and the services by which they find each other.

use std::collections::{BTreeMap, BTreeSet};

use bdi_syntax::ir::Trigger;

use crate::data::error::{Cause, Error, Result};
use crate::data::term::forms::{list, number, string};
use crate::data::term::{compound, literal};
use crate::data::value::Value;
use crate::kernel::host::answers_to;
use crate::kernel::message::Message;
use crate::kernel::outcome::End;
use crate::kernel::workers::RemoteRequest;
use crate::languages::asl::Cx;
use crate::languages::asl::agents::{add_agent, source_named};
use crate::languages::asl::project::{Belief, Member, Source};
use crate::languages::asl::terms::unify::unify;
use crate::languages::asl::waiting::Alarm;
use crate::logic::bindings::detached;
use crate::text;

pub use crate::languages::asl::mail::send_any as send;

#[derive(Clone, Default, Hash)]
pub struct Services {
    /// For each service, who offers it and who wants to hear of that.
    services: BTreeMap<String, [BTreeSet<String>; 2]>,
    /// How many agents have been given each name with a number after it.
    pub namesakes: BTreeMap<String, usize>,
}

impl Services {
    pub fn forget(&mut self, agent: &Value) {
        self.services.values_mut().flatten().for_each(|agents| drop(agents.take(agent.name())));
    }
}

pub fn my_name(args: &[Value], cx: &mut Cx) -> Result<bool> {
    unify(&args[0], &cx.name(), cx)
}

pub fn all_names(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let names = list(cx.directory.living().into_iter().map(|agent| agent.name.clone()));
    unify(&args[0], &names, cx)
}

pub fn broadcast(args: &[Value], cx: &mut Cx) -> Result<bool> {
    args[0].as_str().ok_or_else(|| args[0].is_no("a performative"))?;
    let message = cx.new_message(args[0].clone(), detached(&args[1]));
    cx.post_to_others(message).map(|()| true)
}

/// An unbound name gets the one that the agent is given, as a string.
pub fn create_agent(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let source =
        args.get(1).map(|file| source_named(file.to_text()?, cx)).transpose()?.unwrap_or_default();
    let class = |option: &Value| {
        option
            .as_literal()
            .and_then(|(_, args)| args.first())
            .map(|class| class.plain_text().split('(').next().unwrap_or_default().to_owned())
    };
    let classes: Vec<_> = args
        .get(2)
        .map_or(Ok(Vec::new()), Value::to_items)?
        .iter()
        .filter_map(class)
        .filter(|class| !class.starts_with("jason."))
        .collect();
    if let Some(missing) = classes
        .iter()
        .find(|class| !cx.host.classes.iter().any(|(known, _)| answers_to(known, class)))
    {
        return Err(Error::new(format_args!(
            "the host has not supplied the agent class `{missing}`"
        )));
    }
    let name = if args[0].is_variable() { "agent".to_owned() } else { args[0].plain_text() };
    if name.is_empty() {
        return Err(args[0].is_no("a name"));
    }
    let position = add_agent(&name, &source, &Member { classes, ..Member::default() }, cx)?;
    Ok(!args[0].is_variable()
        || unify(&args[0], &string(cx.directory.agents[position].name.clone()), cx)?)
}

/// The copy has this agent's beliefs and plans, and none of its intentions.
pub fn clone_agent(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let tables = &cx.state.mind.beliefs.tables;
    let rules = tables
        .iter()
        .flat_map(|table| table.rules().iter().rev().map(|(_, rule)| Belief::Rule(rule.clone())))
        .collect();
    let facts: Vec<_> = tables.iter().flat_map(|table| table.facts()).collect();
    let source =
        Source { beliefs: rules, library: cx.state.mind.library.clone(), ..Source::default() };
    let member = Member {
        settings: cx.state.mind.settings,
        classes: cx.state.mind.rare().classes.clone(),
        ..Member::default()
    };
    let position = add_agent(&args[0].plain_text(), &source, &member, cx)?;
    cx.in_agent(position, |cx| {
        facts.into_iter().rev().try_for_each(|mut fact| cx.believe(&mut fact, false).map(drop))
    })
    .map(|()| true)
}

/// Gives an agent notice of its end, and some milliseconds to act on that.
pub(crate) fn give_notice(position: usize, delay: f64, kills: bool, cx: &mut Cx) {
    if cx.is_remote(position) {
        cx.forward(position, RemoteRequest::Notice { delay, kills });
    } else if cx.state.mind_at(position).is_some() {
        cx.in_agent(position, |cx| {
            cx.signal(Trigger::Added, literal(text!("jag_shutting_down"), [number(delay)]));
            if kills {
                cx.set_alarm(delay, Alarm::Kill);
            }
        });
    }
}

pub fn kill_agent(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let Ok(position) = cx.agent_named(&args[0]) else { return Ok(false) };
    match args.get(1).map(Value::to_double).transpose()? {
        Some(delay) if delay > 0.0 => give_notice(position, delay, true, cx),
        _ => cx.kill(position),
    }
    if cx.entry().serial == 0 {
        Err(Error::of(Cause::Halt, "the agent was killed"))
    } else {
        Ok(true)
    }
}

/// `.stopMAS(Delay, Status)`
pub fn stop_mas(args: &[Value], cx: &mut Cx) -> Result<bool> {
    cx.status = args.get(1).and_then(Value::as_double).map_or(0, |status| status as i64 as u8);
    let Some(delay) = args.first().and_then(Value::as_double).filter(|delay| *delay > 0.0) else {
        return Err(cx.halt(End::Stopped));
    };
    (0..cx.directory.agents.len()).for_each(|position| give_notice(position, delay, false, cx));
    cx.set_alarm(delay, Alarm::Stop);
    Ok(true)
}

/// Tells each listener `provider(Agent, "service")` for each provider.
fn introduce(service: &str, providers: Vec<String>, listeners: Vec<String>, cx: &mut Cx) {
    let service = string(service);
    for position in listeners
        .into_iter()
        .filter_map(|listener| cx.directory.find(&listener.into()))
        .collect::<Vec<_>>()
    {
        for provider in &providers {
            let content = compound(text!("provider"), [provider.as_str().into(), service.clone()]);
            let message = Message { sender: text!("df"), ..cx.new_message(text!("tell"), content) };
            cx.post_at(position, message);
        }
    }
}

pub fn df_register(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let (service, name) = (args[0].plain_text(), cx.name().to_string());
    let [providers, listeners] = cx.state.services.services.entry(service.clone()).or_default();
    providers.insert(name.clone());
    introduce(&service, vec![name], listeners.iter().cloned().collect(), cx);
    Ok(true)
}

pub fn df_subscribe(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let (service, name) = (args[0].plain_text(), cx.name().to_string());
    let [providers, listeners] = cx.state.services.services.entry(service.clone()).or_default();
    listeners.insert(name.clone());
    introduce(&service, providers.iter().cloned().collect(), vec![name], cx);
    Ok(true)
}

pub fn df_deregister(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let name = cx.name();
    if let Some([providers, _]) = cx.state.services.services.get_mut(&args[0].plain_text()) {
        providers.remove(name.name());
    }
    Ok(true)
}

pub fn df_search(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let providers = cx
        .state
        .services
        .services
        .get(&args[0].plain_text())
        .into_iter()
        .flat_map(|[providers, _]| providers);
    let names = list(providers.map(|name| name.as_str().into()).collect::<Vec<_>>());
    unify(&args[args.len() - 1], &names, cx)
}
