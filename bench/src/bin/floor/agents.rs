//! The twins of the agent workloads. Messages are enums in mailboxes, and beliefs are plain fields.

use std::collections::{HashMap, VecDeque};

const MODULUS: i64 = 1_000_003;

/// Agents with a mailbox each, and a queue of those that have mail.
struct Post<M> {
    mailboxes: Vec<VecDeque<M>>,
    runnable: VecDeque<usize>,
}

impl<M> Post<M> {
    fn new(agents: usize) -> Self {
        Self {
            mailboxes: (0..agents).map(|_| VecDeque::new()).collect(),
            runnable: VecDeque::new(),
        }
    }

    fn send(&mut self, receiver: usize, message: M) {
        if self.mailboxes[receiver].is_empty() {
            self.runnable.push_back(receiver);
        }
        self.mailboxes[receiver].push_back(message);
    }

    fn run(mut self, mut handle: impl FnMut(&mut Self, usize, M)) {
        while let Some(agent) = self.runnable.pop_front() {
            while let Some(message) = self.mailboxes[agent].pop_front() {
                handle(&mut self, agent, message);
            }
        }
    }
}

pub fn token_ring(nodes: usize, tokens: usize, hops: i64) -> i64 {
    let next: Vec<_> = (0..nodes).map(|node| (node + 1) % nodes).collect();
    let (mut post, mut total) = (Post::new(nodes), 0);
    (1..=tokens).for_each(|token| post.send(token * 10 - 1, (hops, token as i64)));
    post.run(|post, node, (left, hash)| match left {
        0 => total += hash,
        _ => post.send(next[node], (left - 1, (hash * 31 + node as i64 + 1) % MODULUS)),
    });
    total
}

pub fn ping_pong(rounds: i64) -> i64 {
    enum Message {
        Question { asker: usize, hash: i64, round: i64 },
        Answer(i64),
    }
    let (mut post, mut left, mut last) = (Post::new(2), rounds, 0);
    post.send(1, Message::Question { asker: 0, hash: 1, round: left });
    post.run(|post, own, message| match message {
        Message::Question { asker, hash, round } => {
            post.send(asker, Message::Answer((hash * 31 + round) % MODULUS))
        }
        Message::Answer(hash) => {
            (left, last) = (left - 1, hash);
            if left > 0 {
                post.send(1, Message::Question { asker: own, hash, round: left });
            }
        }
    });
    last
}

pub fn counter(limit: i64) -> i64 {
    (0..limit).fold(1, |hash, n| (hash * 31 + n) % MODULUS)
}

/// The size of the closure below node 4, and of the join.
pub fn rules(links: i64, tags: i64) -> (usize, usize) {
    fn below(node: i64, children: &HashMap<i64, Vec<i64>>) -> usize {
        children.get(&node).into_iter().flatten().map(|&child| 1 + below(child, children)).sum()
    }
    let mut children: HashMap<_, Vec<_>> = HashMap::new();
    (1..=links).for_each(|node| children.entry((node - 1) / 3).or_default().push(node));
    let tags: Vec<_> = (1..=tags).map(|node| (node, node * 7 % 10)).collect();
    let of = |node: &i64| children.get(node).into_iter().flatten();
    let joined = tags.iter().filter(|(_, tag)| *tag > 5).map(|(node, tag)| {
        of(node).flat_map(of).filter(|&&grandchild| grandchild % 10 < *tag).count()
    });
    (below(4, &children), joined.sum())
}

pub fn contract_net(bidders: usize, rounds: i64) -> i64 {
    enum Message {
        Quote(i64),
        Bid { price: i64, bidder: usize },
        Win,
        Lose,
        Delivered,
    }
    let (mut post, mut wins, mut bids) = (Post::new(bidders + 1), vec![0; bidders + 1], Vec::new());
    let (mut round, mut hash) = (0, 1);
    post.send(0, Message::Delivered);
    post.run(|post, own, message| match message {
        Message::Delivered if round < rounds => {
            round += 1;
            (1..=bidders).for_each(|bidder| post.send(bidder, Message::Quote(round)));
        }
        Message::Quote(round) => post.send(
            0,
            Message::Bid {
                price: (own as i64 * 7919 + round * round * 13) % 1009 + wins[own] * 5,
                bidder: own,
            },
        ),
        Message::Bid { price, bidder } => {
            bids.push((price, bidder));
            if bids.len() == bidders
                && let Some(&(price, best)) = bids.iter().min()
            {
                hash = (hash * 31 + price + best as i64) % MODULUS;
                bids.drain(..)
                    .filter(|&(_, bidder)| bidder != best)
                    .for_each(|(_, bidder)| post.send(bidder, Message::Lose));
                post.send(best, Message::Win);
            }
        }
        Message::Win => {
            wins[own] += 1;
            post.send(0, Message::Delivered);
        }
        Message::Lose | Message::Delivered => {}
    });
    hash
}

pub fn spawn(workers: usize) -> usize {
    let names: Vec<_> = (0..=workers).map(|number| format!("worker{number}")).collect();
    let (mut post, mut total) = (Post::new(workers + 1), 0);
    (1..=workers).for_each(|worker| post.send(worker, None));
    post.run(|post, own, message| match message {
        None => post.send(0, Some((1..=names[own].len()).sum::<usize>())),
        Some(result) => total += result,
    });
    total
}
