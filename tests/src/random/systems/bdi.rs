//! Writes a system's `.bdi` agents, and the environment that starts those of every language.

use super::{Agent, Language, Order, Peer, SPAWNED, Step, WORKER};

pub fn program(agents: &[Agent]) -> String {
    let (mut imports, mut types) = ("import random\nimport time\n".to_owned(), String::new());
    let mut environment = "environment World:\n    shared = 0\n".to_owned();
    let worker = type_of(agents.last().expect("the last is the worker"));
    for agent in agents {
        match agent.language {
            Language::Bdi => types += &declaration(agent, &worker),
            _ => imports += &format!("import {}\n", agent.name),
        }
        if agent.name != WORKER {
            environment += &format!("    agent {}, name = {}\n", type_of(agent), agent.name);
        }
    }
    imports + &types + &environment
}

fn type_of(agent: &Agent) -> String {
    if agent.language == Language::Bdi { agent.name.to_uppercase() } else { agent.name.clone() }
}

fn declaration(agent: &Agent, worker: &str) -> String {
    let block = |head: String, steps: &[Step]| {
        let body: Vec<_> = (steps.iter().enumerate())
            .map(|(position, one)| step(one, "N", &format!("V{position}"), worker))
            .collect();
        format!("        {head}:\n{}", indented(&body.join("\n"), 3))
    };
    let mut text = format!("agent {}:\n    beliefs:\n        state(0).\n", type_of(agent));
    // Objectives are pursued one at a time, so a second start is set off by a belief.
    if !agent.starts.is_empty() {
        text += "    objectives:\n        begin\n";
    }
    text += "    plans:\n";
    if let [first, others @ ..] = agent.starts.as_slice() {
        text += "        +o begin:\n            +b begun(1)\n            +o start(0)\n";
        text += &block("+o start(N)".to_owned(), first);
        text.extend(others.iter().map(|steps| block("+b begun(N)".to_owned(), steps)));
    }
    for (level, job) in agent.jobs.iter().enumerate() {
        text += &block(format!("+o job{level}(N)"), &job.body);
        if job.has_handler {
            text += &format!("        -o job{level}(N):\n            print('over', N)\n");
        }
    }
    for (level, reactions) in agent.reactions.iter().enumerate() {
        for (sign, steps) in ["+", "-"].iter().zip(reactions) {
            text.extend(steps.iter().map(|steps| block(format!("{sign}b note{level}(N)"), steps)));
        }
    }
    text += "        +o count(N):\n            if N > 0:\n                achieve(count(N - 1))\n";
    text + "    functions:\n"
        + &block("service(N)".to_owned(), &agent.service)
        + "            return N + 1\n"
}

fn indented(lines: &str, depth: usize) -> String {
    lines.lines().map(|line| format!("{}{line}\n", "    ".repeat(depth))).collect()
}

fn operation(order: Order, level: u8, n: &str) -> String {
    match order {
        Order::Tell => format!("add_belief(note{level}({n}))"),
        Order::Untell => format!("remove_belief('note{level}(_)')"),
        Order::Achieve => format!("add_objective(job{level}({n} + 1))"),
        Order::Unachieve => format!("remove_objective('job{level}(_)')"),
    }
}

/// A spawned agent can be reached only through a variable.
fn at(peer: &Peer, lines: impl FnOnce(&str) -> String) -> String {
    match peer.name.as_str() {
        SPAWNED => format!("other = '{SPAWNED}'\n{}", lines("other")),
        name => lines(name),
    }
}

/// `n` is the variable to pass on, and `v` is one that no other step of the body uses.
fn step(step: &Step, n: &str, v: &str, worker: &str) -> String {
    match step {
        Step::Print(line) => format!("print('p{line}', {n})"),
        Step::ShowBeliefs => "print(ask_all('state(S)'), len(ask_all('note0(M)')), shared)".into(),
        Step::ShowTime => "print('time', time.time())".into(),
        Step::ShowChance => "print('chance', random.randint(0, 99))".into(),
        Step::ChangeState => format!(
            "old = sum(ask_all('state(Old)'))\n-b state(_)\n\
             add_belief(state((old * 3 + {n} + 1) % 97))"
        ),
        Step::ChangeShared => {
            format!("shared = (shared * 3 + {n} + 1) % 9973\nprint('shared', shared)")
        }
        Step::Send(peer, order, level) => {
            at(peer, |peer| format!("{peer}.{}", operation(*order, *level, n)))
        }
        Step::Broadcast(order, level) => {
            format!("for each in agents():\n    each.{}", operation(*order, *level, n))
        }
        Step::Own(order, level) => operation(*order, *level, n),
        Step::Subgoal(level) => format!("achieve(job{level}({n} + 1))"),
        Step::Call(peer, false) if peer.language == Language::Bdi => {
            at(peer, |peer| format!("print('served', {peer}.service({n}))"))
        }
        Step::Call(peer, true) if peer.language == Language::Bdi => {
            at(peer, |peer| format!("print('achieved', {peer}.achieve(job0({n})))"))
        }
        Step::AskOne(peer) | Step::Call(peer, _) => {
            at(peer, |peer| format!("print({peer}.ask_one('state({v})'), {v})"))
        }
        Step::AskAll(peer) => {
            at(peer, |peer| format!("print('all', len({peer}.ask_all('note0(Note)')))"))
        }
        Step::Fail(0) => format!("assert {n} % 2 == 0, 'odd'"),
        Step::Fail(1) => "assert shared % 3 != 1".into(),
        Step::Fail(_) => format!("share = 6 div ({n} % 3)"),
        Step::Sleep(milliseconds) => format!("sleep({})", f64::from(*milliseconds) / 1000.0),
        Step::Await(way) => format!(
            "tries = 0\nwhile tries < 3 and not ask_one('note0(_)'):\n    tries += 1\n    \
             sleep({})\nprint('waited', tries)",
            f64::from(*way) / 400.0
        ),
        Step::Spawn => format!("if '{SPAWNED}' not in agents():\n    spawn({worker}, '{SPAWNED}')"),
        Step::Kill(peer) => format!("kill('{}')", peer.name),
        Step::Stop => "stop()".into(),
        Step::Repeat(rounds, inner) => {
            let inner = indented(&self::step(inner, "i", v, worker), 1);
            format!("for i in range({rounds}):\n{}", inner.trim_end())
        }
        Step::Compute(rounds, true) => format!("achieve(count({rounds}))"),
        Step::Compute(rounds, false) => {
            format!("total = 0\nfor i in range({rounds}):\n    total += i")
        }
        Step::Poll(rounds) => format!(
            "seen = 0\nfor i in range({rounds}):\n    \
             seen += shared + (1 if ask_one('note0(_)') else 0)\nprint('seen', seen)"
        ),
        Step::Meddle(_, level) => format!("print('has', has_objective('job{level}(_)'))"),
    }
}
