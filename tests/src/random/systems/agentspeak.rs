//! Writes a system's AgentSpeak agents.

use super::{Agent, Language, Order, SPAWNED, Step, WORKER};

pub fn project(agents: &[Agent]) -> String {
    let starting = agents.iter().filter(|agent| agent.name != WORKER);
    let names: String = starting.map(|agent| format!(" {};", agent.name)).collect();
    format!("MAS random {{ agents:{names} }}\n")
}

pub fn agent(agent: &Agent) -> String {
    let mut text = "state(0).\n".to_owned();
    for (position, steps) in agent.starts.iter().enumerate() {
        text += &format!("!start{position}({position}).\n");
        text += &plan(&format!("+!start{position}(N)"), steps);
    }
    for (level, job) in agent.jobs.iter().enumerate() {
        let label = if job.is_atomic { format!("@alone{level}[atomic] ") } else { String::new() };
        text += &plan(&format!("{label}+!job{level}(N)"), &job.body);
        if job.has_handler {
            text += &format!("-!job{level}(N)[error(E)] <- .print(\"handled \", N, \" \", E).\n");
        }
    }
    for (level, reactions) in agent.reactions.iter().enumerate() {
        for (sign, steps) in ["+", "-"].iter().zip(reactions) {
            text.extend(steps.iter().map(|steps| plan(&format!("{sign}note{level}(N)"), steps)));
        }
    }
    let service: String = body(&agent.service).map(|step| step + "; ").collect();
    text + &format!("+?service(N, Result) <- {service}Result = N + 1.\n")
        + "+!count(0).\n+!count(N) <- !count(N - 1).\n"
}

fn plan(head: &str, steps: &[Step]) -> String {
    format!("{head} <-\n    {}.\n", body(steps).collect::<Vec<_>>().join(";\n    "))
}

fn body(steps: &[Step]) -> impl Iterator<Item = String> {
    steps.iter().enumerate().map(|(position, one)| step(one, "N", &format!("V{position}")))
}

fn message(order: Order, level: u8, n: &str) -> String {
    match order {
        Order::Tell => format!("tell, note{level}({n})"),
        Order::Untell => format!("untell, note{level}(_)"),
        Order::Achieve => format!("achieve, job{level}({n} + 1)"),
        Order::Unachieve => format!("unachieve, job{level}(_)"),
    }
}

/// `n` is the variable to pass on, and `v` is one that no other step of the body uses.
fn step(step: &Step, n: &str, v: &str) -> String {
    match step {
        Step::Print(line) => format!(".print(\"p{line} \", {n})"),
        Step::ShowBeliefs => format!("?state({v}); .print({v}, \" \", .count(note0(_)))"),
        Step::ShowTime => format!("{v} = system.time; .print(\"time \", {v})"),
        Step::ShowChance => format!("{v} = math.floor(math.random(100)); .print(\"chance \", {v})"),
        Step::ChangeState | Step::ChangeShared => {
            format!("?state({v}); -+state(({v} * 3 + {n} + 1) mod 97)")
        }
        Step::Send(peer, order, level) => {
            format!(".send({}, {})", peer.name, message(*order, *level, n))
        }
        Step::Broadcast(order, level) => format!(".broadcast({})", message(*order, *level, n)),
        Step::Own(Order::Tell, level) => format!("+note{level}({n})"),
        Step::Own(Order::Untell, level) => format!(".abolish(note{level}(_))"),
        Step::Own(Order::Achieve, level) => format!("!!job{level}({n} + 1)"),
        Step::Own(Order::Unachieve, level) => format!(".drop_desire(job{level}(_))"),
        Step::Subgoal(level) => format!("!job{level}({n} + 1)"),
        Step::AskOne(peer) => format!(".send({}, askOne, state(_), {v}); .print({v})", peer.name),
        Step::AskAll(peer) => {
            format!(".send({}, askAll, note0(_), {v}); .print(\"all \", .length({v}))", peer.name)
        }
        Step::Call(peer, false) if peer.language != Language::AgentSpeak => {
            format!(".send({}, askOne, state(_))", peer.name)
        }
        Step::Call(peer, is_limited) => {
            let limit = if *is_limited { ", 5" } else { "" };
            format!(".send({}, askOne, service({n}, _), {v}{limit}); .print({v})", peer.name)
        }
        Step::Fail(0) => format!("if ({n} mod 2 == 1) {{ .fail }}"),
        Step::Fail(1) => format!("?note0({n})"),
        Step::Fail(_) => format!("{n} mod 3 > 0"),
        Step::Sleep(milliseconds) => format!(".wait({milliseconds})"),
        Step::Await(0) => format!(".wait(note0(_), 10, {v}); .print(\"waited \", {v})"),
        Step::Await(1) => format!(".wait({{+note0(_)}}, 5, {v}); .print(\"waited \", {v})"),
        Step::Await(_) => ".wait(note0(_) | not state(0))".to_owned(),
        Step::Spawn => format!(".create_agent({SPAWNED}, \"{WORKER}.asl\")"),
        Step::Kill(peer) => format!(".kill_agent({})", peer.name),
        Step::Stop => ".stopMAS".to_owned(),
        Step::Repeat(rounds, inner) => {
            let inner = self::step(inner, &format!("{v}I"), v);
            format!("for (.range({v}I, 1, {rounds})) {{ {inner} }}")
        }
        Step::Compute(rounds, true) => format!("!count({rounds})"),
        Step::Compute(rounds, false) => {
            format!("for (.range({v}, 1, {rounds})) {{ {v}X = {v} + 1 }}")
        }
        Step::Poll(rounds) => format!(
            "for (.range({v}I, 1, {rounds})) {{ if (note0(_)) {{ +seen({v}I) }} }}; \
             .print(\"seen \", .count(seen(_))); .abolish(seen(_))"
        ),
        Step::Meddle(0, level) => format!(".drop_intention(job{level}(_))"),
        Step::Meddle(1, level) => format!(".succeed_goal(job{level}(_))"),
        Step::Meddle(2, level) => format!(".fail_goal(job{level}(_))"),
        Step::Meddle(3, level) => {
            format!(".suspend(job{level}(_)); .wait(1); .resume(job{level}(_))")
        }
        Step::Meddle(4, level) => format!("(!job{level}({n}) |&| !job{level}({n} + 1))"),
        Step::Meddle(5, level) => format!(".at(\"now +5 ms\", {{+!job{level}(7)}})"),
        Step::Meddle(_, level) => {
            format!(".findall({v}X, .desire(job{level}({v}X)), {v}); .print(\"desires \", {v})")
        }
    }
}
