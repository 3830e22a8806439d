//! Takes in what other nodes and clients have sent, and drops what doesn't fit.

use serde_json::Value as Json;

use super::node::Node;
use super::wire::{Batch, Outcome, Reply, Request, VERSION, decode, encode};
use crate::data::error::{Error, Result, fail};
use crate::kernel::message::Act;
use crate::kernel::runtime::Runtime;
use crate::kernel::workers::{Packet, Wait};
use crate::languages::asl::AgentSpeak;
use crate::tools::trace::data::{all_written, written};
use crate::{Data, Message, MessageKind};

pub struct Intake {
    /// Batches, by their sender.
    pub received: Vec<u64>,
    /// What has come ahead of the globals, with its sender. Node 0 waits for none.
    early: Option<Vec<(u16, Packet)>>,
}

impl Intake {
    pub fn new(node: &Node) -> Self {
        Self {
            received: vec![0; node.cluster.nodes.into()],
            early: (node.cluster.node > 0).then(Vec::new),
        }
    }

    pub fn has_globals(&self) -> bool {
        self.early.is_none()
    }

    /// Gives the positions of the agents that it was for, or why the run can't go on.
    pub fn take_batch(
        &mut self,
        bytes: &[u8],
        node: &Node,
        runtime: &mut Runtime,
    ) -> Result<Vec<usize>, String> {
        let state = node.broker.post.state();
        let (run, dead) = (state.run(), state.own.dead.clone());
        drop(state);
        let batch = decode::<Batch>(bytes).and_then(|batch| {
            match batch.run == run && batch.from < node.cluster.nodes {
                true => Ok(batch),
                false => Err("it is from no node of this run".to_owned()),
            }
        });
        let Batch { from, number, time, packets, .. } = match batch {
            Ok(batch) => batch,
            Err(cause) => {
                dropped(&cause, runtime);
                return Ok(Vec::new());
            }
        };
        let (received, mut reached) = (&mut self.received[usize::from(from)], Vec::new());
        if number <= *received || dead.contains(&from) {
            return Ok(reached);
        }
        if number > *received + 1 {
            return Err(format!("the broker has lost messages from node {from}"));
        }
        *received = number;
        time.filter(|_| runtime.options.virtual_time).map(|time| runtime.clock.reach(time));
        for packet in packets {
            match &mut self.early {
                Some(early) if !matches!(packet, Packet::Globals(_)) => early.push((from, packet)),
                early => {
                    for (from, packet) in
                        std::iter::once((from, packet)).chain(early.take().into_iter().flatten())
                    {
                        match admit(&packet, from, node, runtime) {
                            Ok(()) => reached.extend(
                                runtime
                                    .unpack(packet)
                                    .filter(|position| reached.last() != Some(position)),
                            ),
                            Err(cause) => dropped(&cause, runtime),
                        }
                    }
                }
            }
        }
        Ok(reached)
    }
}

fn dropped(cause: &str, runtime: &mut Runtime) {
    runtime
        .console
        .complain(format_args!("warning: a message from the cluster is dropped: {cause}"));
}

fn admit(packet: &Packet, from: u16, node: &Node, runtime: &Runtime) -> Result<(), String> {
    packet.check(runtime, node.cluster.nodes)?;
    let is_answer = packet
        .answers()
        .is_some_and(|wait| node.waits.borrow_mut().remove(&(from, wait)).is_some());
    match packet {
        Packet::Answer(..) if !is_answer => Err("it answers no question".to_owned()),
        Packet::For(address, request)
            if request.brings_plans() && !is_answer && !node.cluster.accepts_plans =>
        {
            Err(format!(
                "node {from} has sent {} a plan unasked; --accept-plans allows that",
                address.0.escape_debug()
            ))
        }
        _ => Ok(()),
    }
}

/// Fails whatever waits for a packet that could not be sent, or else reports it.
pub fn take_back(to: u16, packet: Packet, cause: &str, node: &Node, runtime: &mut Runtime) {
    match packet {
        Packet::Answer(ticket, Ok(_)) => {
            let fault = Error::new(format_args!("the answer can't be sent: {cause}")).take();
            runtime.dispatch([(to.into(), Packet::Answer(ticket, Err(fault.into_portable())))]);
        }
        Packet::For(address, request) => match request
            .wait()
            .and_then(|wait| node.waits.borrow_mut().remove_entry(&(to, wait)))
        {
            Some(((_, wait), agent)) => give_up(wait, &agent, cause, runtime),
            _ if cause.ends_with("dead") => {}
            _ => runtime
                .report_for_host(format_args!("a message to {} is dropped: {cause}", address.0)),
        },
        _ if cause.ends_with("dead") => {}
        _ => runtime.report_for_host(format_args!("a message to node {to} is dropped: {cause}")),
    }
}

pub fn give_up(wait: Wait, agent: &str, cause: &str, runtime: &mut Runtime) {
    let fault = Error::new(format_args!("{agent} can't be asked: {cause}")).take();
    match wait {
        Wait::Intention(ticket) => runtime.resume(ticket, Err(fault)),
        Wait::Message(number) => {
            runtime.enter_each(|language| language.fail_question(number, &fault))
        }
    }
}

/// Every node hears a request. The agent's own answers it, and node 0 answers one that is wrong.
pub fn serve(message: async_nats::Message, node: &Node, runtime: &mut Runtime) {
    let request = decode::<Request>(&message.payload).and_then(|request| {
        runtime
            .locate(&request.to.as_str().into())
            .map(|position| (position, request))
            .map_err(|error| error.take().message)
    });
    let outcome = match request {
        Ok((position, request)) if !runtime.is_remote(position) => {
            perform(position, request, runtime).map_err(|error| error.take().message)
        }
        Err(cause) if node.cluster.node == 0 => Err(cause),
        _ => return,
    };
    let encoded = |outcome| encode(&Reply { version: VERSION, outcome });
    let mut reply = encoded(match outcome {
        Ok(solutions) => Outcome::Solutions(solutions),
        Err(cause) => {
            dropped(&crate::data::value::clipped(&cause, 300), runtime);
            Outcome::Error(crate::data::value::clipped(cause, 1000))
        }
    });
    if reply.len() > node.broker.longest {
        reply = encoded(Outcome::Error("the answer is too long for the broker".to_owned()));
    }
    message
        .reply
        .into_iter()
        .zip([reply])
        .for_each(|(subject, reply)| node.broker.reply(subject, reply));
}

fn perform(
    position: usize,
    Request { to, from, act, content, .. }: Request,
    runtime: &mut Runtime,
) -> Result<Json> {
    let is_agentspeak =
        runtime.find_language::<AgentSpeak>() == Some(runtime.directory.agents[position].language);
    match Act::of_kqml(&act.as_str().into()) {
        Act::Order(change)
            if !is_agentspeak
                && runtime.host_literal(&content.as_str().into(), change)?.is_rule() =>
        {
            fail!("a client can't send a rule")
        }
        Act::Order(change) => {
            let sender = from
                .filter(|name| !matches!(name.as_str(), "" | "self"))
                .unwrap_or_else(|| "client".to_owned());
            runtime
                .deliver(Message {
                    sender,
                    receiver: to,
                    kind: MessageKind::Order(change),
                    content: Data::Text(content),
                })
                .map(|()| Json::Null)
        }
        Act::AskAll => runtime.solutions_for_outsider(position, &content).map(|rows| {
            rows.iter()
                .map(|row| match row {
                    Data::Tuple(values) if is_agentspeak => all_written(values),
                    value => written(value),
                })
                .collect()
        }),
        _ => fail!("`do` is tell, untell, achieve, unachieve or askAll"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_literal_must_be_whole_and_of_its_receivers_language() {
        let mut sources = bdi_syntax::Sources::default();
        sources.add("main.bdi", "agent A:\n  beliefs:\n    b.\n");
        let program = crate::Program::interpreted(
            bdi_syntax::compile_sources(sources, &Default::default()).program.expect("it is valid"),
        );
        let system = crate::System::new(program, Default::default());
        for (argument, is_sound) in [
            (r#"{"int":1}"#, true),
            (r#"{"int":1},{"collection":[0,1]}"#, false),
            (r#"{"text":"s"},{"compound":["string",1]}"#, false),
            (r#"{"text":"f"},{"compound":["structure",9]}"#, false),
            (r#"{"list":0}"#, false),
            (r#"{"var":99999999999}"#, false),
        ] {
            let text = format!(
                r#"{{"for":[["A",1],{{"order":["add_belief",[{argument},{{"text":"p"}},"none"],"B"]}}]}}"#
            );
            let packet: Packet = serde_json::from_str(&text).expect("it is well formed");
            assert_eq!(packet.check(&system.runtime, 2).is_ok(), is_sound, "{argument}");
        }
    }
}
