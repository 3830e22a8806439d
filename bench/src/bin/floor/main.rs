//! The workloads as a Rust programmer would write them, with the standard library alone.

mod agents;
mod functions;

use std::hint::black_box;

fn main() {
    let checksum = |value: &dyn std::fmt::Display| format!("checksum {value}");
    let result = match std::env::args().nth(1).unwrap_or_default().as_str() {
        "deep_fib" => functions::fib(black_box(38)).to_string(),
        "sieve" => (0..20)
            .map(|extra| functions::primes_below(black_box(2_000_000) + extra))
            .sum::<i64>()
            .to_string(),
        "astar" => {
            (0..20).map(|salt| functions::route_cost(black_box(200), salt)).sum::<i64>().to_string()
        }
        "token_ring" => checksum(&agents::token_ring(black_box(500), 50, black_box(50_000))),
        "ping_pong" => checksum(&agents::ping_pong(black_box(250_000))),
        "counter" => format!("checksum 2000000 {}", agents::counter(black_box(2_000_000))),
        "fib" => checksum(&functions::fib(black_box(31))),
        "rules" => {
            let (closure, join) = agents::rules(black_box(8000), black_box(2000));
            format!("checksum {closure} {join}")
        }
        "contract_net" => checksum(&agents::contract_net(black_box(200), black_box(800))),
        "spawn" => format!("checksum 10000 {}", agents::spawn(black_box(10_000))),
        _ => "hello".to_owned(),
    };
    println!("{result}");
}
