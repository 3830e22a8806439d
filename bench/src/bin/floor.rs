//! The workloads as a Rust programmer would write them, with the standard library alone.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, VecDeque};
use std::hint::black_box;

fn main() {
    let result = match std::env::args().nth(1).as_deref() {
        Some("fib") => fib(black_box(38)),
        Some("sieve") => (0..20).map(|extra| primes_below(black_box(2_000_000) + extra)).sum(),
        Some("astar") => (0..20).map(|salt| route_cost(black_box(200), salt)).sum(),
        Some("token_ring") => token_ring(black_box(500), 50, black_box(200_000)),
        Some("ping_pong") => ping_pong(black_box(5_000_000)),
        _ => return println!("hello"),
    };
    println!("{result}");
}

fn fib(n: i64) -> i64 {
    if n < 2 { n } else { fib(n - 1) + fib(n - 2) }
}

fn primes_below(n: usize) -> i64 {
    let (mut is_prime, mut count) = (vec![true; n], 0);
    for i in 2..n {
        if is_prime[i] {
            count += 1;
            (i * i..n).step_by(i).for_each(|multiple| is_prime[multiple] = false);
        }
    }
    count
}

fn route_cost(side: i64, salt: i64) -> i64 {
    let mut best = HashMap::from([((0, 0), 0)]);
    let mut frontier = BinaryHeap::from([Reverse((0, 0, (0, 0)))]);
    while let Some(Reverse((_, cost, (x, y)))) = frontier.pop() {
        if (x, y) == (side - 1, side - 1) {
            return cost;
        }
        if cost > best[&(x, y)] {
            continue;
        }
        for (nx, ny) in [(x + 1, y), (x, y + 1), (x - 1, y), (x, y - 1)] {
            if (0..side).contains(&nx) && (0..side).contains(&ny) {
                let total = cost + 1 + (nx * nx * 7 + ny * 13 + nx * ny + salt) % 9;
                if best.get(&(nx, ny)).is_none_or(|&known| total < known) {
                    best.insert((nx, ny), total);
                    frontier.push(Reverse((total + 2 * side - nx - ny, total, (nx, ny))));
                }
            }
        }
    }
    -1
}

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

fn token_ring(nodes: usize, tokens: usize, hops: i64) -> i64 {
    let next: Vec<_> = (0..nodes).map(|id| (id + 1) % nodes).collect();
    let (mut post, mut total) = (Post::new(nodes), 0);
    (0..tokens).for_each(|token| post.send(token * 10, (hops, token as i64)));
    post.run(|post, id, (left, hash)| match left {
        0 => total += hash,
        _ => post.send(next[id], (left - 1, (hash * 31 + id as i64) % 1_000_003)),
    });
    total
}

fn ping_pong(rounds: i64) -> i64 {
    enum Message {
        Question { asker: usize, key: i64 },
        Answer(Option<i64>),
    }
    let entries = black_box(vec![(0, 3), (1, 5), (2, 7), (3, 11)]);
    let (mut post, mut round, mut total) = (Post::new(2), 0, 0);
    post.send(1, Message::Question { asker: 0, key: 0 });
    post.run(|post, id, message| match message {
        Message::Question { asker, key } => post.send(
            asker,
            Message::Answer(entries.iter().find(|entry| entry.0 == key).map(|entry| entry.1)),
        ),
        Message::Answer(answer) => {
            (round, total) = (round + 1, total + answer.unwrap_or(0));
            if round < rounds {
                post.send(1, Message::Question { asker: id, key: round % 4 });
            }
        }
    });
    total
}
