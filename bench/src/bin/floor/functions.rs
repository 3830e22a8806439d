//! The twins of the programs that only compute.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

pub fn fib(n: i64) -> i64 {
    if n < 2 { n } else { fib(n - 1) + fib(n - 2) }
}

pub fn primes_below(n: usize) -> i64 {
    let (mut is_prime, mut count) = (vec![true; n], 0);
    for i in 2..n {
        if is_prime[i] {
            count += 1;
            (i * i..n).step_by(i).for_each(|multiple| is_prime[multiple] = false);
        }
    }
    count
}

pub fn route_cost(side: i64, salt: i64) -> i64 {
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
