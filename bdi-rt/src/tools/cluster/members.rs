//! How nodes find one another, refuse another program, and notice a death.

use std::time::{Duration, Instant};

use async_nats::Subscriber;
use futures_util::StreamExt;

use super::post::{Post, State};
use super::streams::Streams;
use super::wire::{Status, decode, encode};

const HEARTBEAT: Duration = Duration::from_millis(200);

/// The broker may be away for this many times as long as a node.
const BROKER_ALLOWANCE: u32 = 6;

pub struct Members {
    node_timeout: Duration,
    /// For each node, how long it has been silent while the broker was there.
    silences: Vec<Duration>,
    /// When this node last heard itself.
    echo: Instant,
}

impl Members {
    pub fn new(nodes: u16, node_timeout: Duration) -> Self {
        Self { node_timeout, silences: vec![Duration::ZERO; nodes.into()], echo: Instant::now() }
    }

    pub async fn keep_in_touch(
        &mut self,
        streams: &Streams,
        mut statuses: Subscriber,
        post: &Post,
    ) {
        let mut beats = tokio::time::interval(HEARTBEAT.min(self.node_timeout / 8));
        beats.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
        loop {
            let tells = tokio::select! {
                _ = beats.tick() => true,
                () = post.to_tell.notified() => true,
                Some(message) = statuses.next() => post.report(|state| match decode(&message.payload) {
                    Ok(status) => self.hear(status, state),
                    Err(cause) => {
                        state.warn(format!("a status is dropped: {cause}"));
                        false
                    }
                }),
            };
            let allowance = self.node_timeout.saturating_mul(BROKER_ALLOWANCE);
            if self.echo.elapsed() > allowance {
                post.report(|state| {
                    state.failure =
                        Some(format!("the broker has been away for {} s", allowance.as_secs_f64()))
                });
            }
            if tells {
                let own = encode(&post.state().own);
                // While the broker is away, what is published piles up in the client.
                let _ = tokio::time::timeout(
                    HEARTBEAT,
                    streams.client.publish(streams.subject("status"), own.into()),
                )
                .await;
            }
        }
    }

    /// Tells whether the sender is new, and so waits to hear of this node.
    fn hear(&mut self, status: Status, state: &mut State) -> bool {
        let (node, own) = (usize::from(status.node), &state.own);
        if status.id == own.id {
            self.count_silences(state);
        }
        let (own, known) =
            (&state.own, state.statuses.get(node).and_then(Option::as_ref).map(|known| known.id));
        let is_new = known != Some(status.id);
        let refusal = match () {
            () if is_new && (own.has_started || status.ending.is_some()) => {
                return !status.has_started && status.ending.is_none();
            }
            () if status.nodes != own.nodes => format!(
                "node {node} is one of {} nodes, and this is one of {}",
                status.nodes, own.nodes
            ),
            () if status.program != own.program => format!(
                "node {node} runs another program, or has another --place, --seed or --virtual-time"
            ),
            () if status.node == own.node && status.id != own.id => {
                format!("another process is node {node} of this cluster")
            }
            () if status.dead.contains(&own.node) => {
                format!("node {node} has given this node up for dead")
            }
            () if node >= self.silences.len()
                || status.rest.iter().any(|rest| {
                    [rest.sent.len(), rest.received.len()] != [self.silences.len(); 2]
                }) =>
            {
                state.warn("a status is dropped: it does not fit the number of nodes".to_owned());
                return false;
            }
            () => {
                (self.silences[node], state.statuses[node]) = (Duration::ZERO, Some(status));
                if !state.own.has_started {
                    agree_on_members(state);
                }
                return is_new;
            }
        };
        state.failure.replace(refusal).is_none()
    }

    /// A gap between two echoes is the broker's doing, and so counts against no node.
    fn count_silences(&mut self, state: &mut State) {
        let passed = std::mem::replace(&mut self.echo, Instant::now()).elapsed();
        for (node, silence) in (0..)
            .zip(&mut self.silences)
            .filter(|(node, _)| state.own.has_started && *node != state.own.node)
        {
            *silence = if passed > 5 * HEARTBEAT { Duration::ZERO } else { *silence + passed };
            if *silence > self.node_timeout && !state.own.dead.contains(&node) {
                state.own.dead.push(node);
            }
        }
    }
}

/// A node starts only when all have heard it. If it ended sooner, they would take it for one of an earlier run.
fn agree_on_members(state: &mut State) {
    state.own.members = state.statuses.iter().map(|status| Some(status.as_ref()?.id)).collect();
    let agrees = |status: &Status| status.members.is_some() && status.members == state.own.members;
    state.own.has_started = state.living().all(agrees)
        || state.living().any(|status| status.has_started && agrees(status));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tools::cluster::wire::Ending;

    const NODES: usize = 3;

    struct Peer(Members, Post);

    fn peer(node: usize, id: u32) -> Peer {
        let own = Status { id, node: node as u16, nodes: NODES as u16, ..Status::default() };
        Peer(Members::new(own.nodes, Duration::MAX), Post::new(own))
    }

    /// The hearer runs a program that stops as soon as it starts.
    fn tell(peers: &mut [Peer], from: usize, to: usize) {
        let status = peers[from].1.state().own.clone();
        let Peer(members, post) = &mut peers[to];
        let mut state = post.state();
        members.hear(status, &mut state);
        state.own.ending = state.own.has_started.then_some(Ending::Stopped(0));
    }

    fn all_start(peers: &mut [Peer]) -> bool {
        for turn in 0..2 * NODES * NODES {
            tell(peers, turn / NODES % NODES, turn % NODES);
        }
        peers.iter().all(|peer| peer.1.state().own.has_started)
    }

    #[test]
    fn a_node_that_leaves_before_the_start_is_replaced() {
        let mut peers = [0, 1, 2].map(|node| peer(node, node as u32));
        for from in 0..NODES {
            tell(&mut peers, from, 0);
        }
        peers[1] = peer(1, 7);
        assert!(all_start(&mut peers));
        assert_eq!(peers[0].1.state().own.members, Some(vec![0, 7, 2]));
    }

    #[test]
    fn no_node_is_left_waiting_whichever_statuses_it_misses() {
        for seed in 0..1000 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut peers = [0, 1, 2].map(|node| peer(node, node as u32));
            for _ in 0..random.usize(..80) {
                tell(&mut peers, random.usize(..NODES), random.usize(..NODES));
            }
            assert!(all_start(&mut peers), "seed {seed}");
        }
    }
}
