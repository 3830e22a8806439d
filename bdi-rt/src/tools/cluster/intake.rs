//! Takes in what other nodes and clients have sent, and drops what doesn't fit.

use serde_json::{Value as Json, json};

use super::node::Node;
use super::wire::{Batch, Request, VERSION, decode, encode};
use crate::data::error::{Error, Result, fail};
use crate::kernel::interop::Act;
use crate::kernel::workers::{Packet, Wait};
use crate::languages::bdi::Cx;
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
        cx: &mut Cx,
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
                dropped(&cause, cx);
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
        time.filter(|_| cx.options.virtual_time).map(|time| cx.clock.reach(time));
        for packet in packets {
            match &mut self.early {
                Some(early) if !matches!(packet, Packet::Globals(_)) => early.push((from, packet)),
                early => {
                    for (from, packet) in
                        std::iter::once((from, packet)).chain(early.take().into_iter().flatten())
                    {
                        match admit(&packet, from, node, cx) {
                            Ok(()) => reached.extend(
                                cx.unpack(packet)
                                    .filter(|position| reached.last() != Some(position)),
                            ),
                            Err(cause) => dropped(&cause, cx),
                        }
                    }
                }
            }
        }
        Ok(reached)
    }
}

fn dropped(cause: &str, cx: &mut Cx) {
    cx.console.complain(format_args!("warning: a message from the cluster is dropped: {cause}"));
}

fn admit(packet: &Packet, from: u16, node: &Node, cx: &Cx) -> Result<(), String> {
    packet.check(&cx.program, node.cluster.nodes)?;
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
pub fn take_back(to: u16, packet: Packet, cause: &str, node: &Node, cx: &mut Cx) {
    match packet {
        Packet::Answer(ticket, Ok(_)) => {
            let fault = Error::new(format_args!("the answer can't be sent: {cause}")).take();
            cx.dispatch([(to.into(), Packet::Answer(ticket, Err(fault.into_trace())))]);
        }
        Packet::For(address, request) => match request
            .wait()
            .and_then(|wait| node.waits.borrow_mut().remove_entry(&(to, wait)))
        {
            Some(((_, wait), agent)) => give_up(wait, &agent, cause, cx),
            _ if cause.ends_with("dead") => {}
            _ => cx.report_for_host(format_args!("a message to {} is dropped: {cause}", address.0)),
        },
        _ if cause.ends_with("dead") => {}
        _ => cx.report_for_host(format_args!("a message to node {to} is dropped: {cause}")),
    }
}

pub fn give_up(wait: Wait, agent: &str, cause: &str, cx: &mut Cx) {
    let fault = Error::new(format_args!("{agent} can't be asked: {cause}")).take();
    match wait {
        Wait::Intention(ticket) => cx.resume(ticket, Err(fault)),
        Wait::Message(number) => cx.fail_message(number, fault),
    }
}

/// Every node hears a request. The agent's own answers it, and node 0 answers one that is wrong.
pub fn serve(message: async_nats::Message, node: &Node, cx: &mut Cx) {
    let request = decode::<Request>(&message.payload).and_then(|request| {
        cx.locate(&request.to.as_str().into())
            .map(|position| (position, request))
            .map_err(|error| error.take().message)
    });
    let outcome = match request {
        Ok((position, request)) if !cx.is_remote(position) => {
            perform(position, request, cx).map_err(|error| error.take().message)
        }
        Err(cause) if node.cluster.node == 0 => Err(cause),
        _ => return,
    };
    let mut reply = encode(&match outcome {
        Ok(solutions) => json!({ "version": VERSION, "solutions": solutions }),
        Err(cause) => {
            dropped(&crate::data::value::clipped(&cause, 300), cx);
            json!({ "version": VERSION, "error": crate::data::value::clipped(cause, 1000) })
        }
    });
    if reply.len() > node.broker.longest {
        reply = encode(
            &json!({ "version": VERSION, "error": "the answer is too long for the broker" }),
        );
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
    cx: &mut Cx,
) -> Result<Json> {
    match Act::of_kqml(&act.as_str().into()) {
        Act::Order(change)
            if cx.mind_at(position).is_none()
                && cx.literal_of(&content.as_str().into(), change)?.is_rule() =>
        {
            fail!("a client can't send a rule")
        }
        Act::Order(change) => {
            let sender = from
                .filter(|name| !matches!(name.as_str(), "" | "self"))
                .unwrap_or_else(|| "client".to_owned());
            cx.deliver(Message {
                sender,
                receiver: to,
                kind: MessageKind::Order(change),
                content: Data::Text(content),
            })
            .map(|()| Json::Null)
        }
        Act::AskAll => cx.solutions_for_outsider(position, &content).map(|rows| {
            rows.iter()
                .map(|row| match row {
                    Data::Tuple(values) if cx.mind_at(position).is_some() => all_written(values),
                    value => written(value),
                })
                .collect()
        }),
        _ => fail!("`do` is tell, untell, achieve, unachieve or askAll"),
    }
}
