//! Writes a system's 2APL and 3APL agents. A step that they have no word for prints a line.

use super::{Agent, Order, Step};

pub fn two(agent: &Agent) -> String {
    let body = |steps: &[Step]| body(steps, "send");
    let starts: Vec<_> =
        (0..agent.starts.len()).map(|position| format!("start{position}({position})")).collect();
    let mut text = "BeliefUpdates:\n  \
        { state(S) } Change(N) { not state(S), state(S + N + 1) }\n\
        Beliefs:\n  state(0).\n"
        .to_owned();
    if !starts.is_empty() {
        text += &format!("Plans:\n  {}\n", starts.join(",\n  "));
    }
    text += "PC-rules:\n";
    for (position, steps) in agent.starts.iter().enumerate() {
        text += &format!("  start{position}(N) <- true | {{ {} }}\n", body(steps));
    }
    for (level, job) in agent.jobs.iter().enumerate() {
        text += &format!("  job{level}(N) <- true | {{ {} }}\n", body(&job.body));
        text += &format!("  message(_, request, job{level}(N)) <- true | job{level}(N)\n");
    }
    for (level, [added, _]) in agent.reactions.iter().enumerate() {
        text.extend(added.iter().map(|steps| {
            format!("  message(_, inform, note{level}(N)) <- true | {{ {} }}\n", body(steps))
        }));
    }
    text + "  count(N) <- N > 0 | count(N - 1)\n  count(N) <- true | skip\n"
}

pub fn three(agent: &Agent) -> String {
    let body = |steps: &[Step]| body(steps, "Send");
    let mut text = format!(
        "PROGRAM \"{}\"\nCAPABILITIES {{\n  \
         {{ state(S) }} Change(N) {{ NOT state(S), state(S + N + 1) }},\n  \
         {{ TRUE }} Take(Job) {{ taken(Job) }}\n}}\nBELIEFBASE {{ state(0). }}\n",
        agent.name
    );
    let (mut starts, mut takes, mut rules) = (Vec::new(), Vec::new(), Vec::new());
    for (position, steps) in agent.starts.iter().enumerate() {
        starts.push(format!("start{position}({position})"));
        rules.push(format!("start{position}(N) <- TRUE | {{ {} }}", body(steps)));
    }
    for (level, job) in agent.jobs.iter().enumerate() {
        let goal = format!("job{level}(N)");
        rules.push(format!("{goal} <- TRUE | {{ {} }}", body(&job.body)));
        takes.push(format!(
            "<- received(_, request, {goal}) AND NOT taken({goal}) | {{ Take({goal}); {goal} }}"
        ));
    }
    rules.push("count(N) <- N > 0 | count(N - 1)".to_owned());
    rules.push("count(N) <- TRUE | print(counted)".to_owned());
    for (section, items) in [("PLANBASE", starts), ("PG-RULES", takes), ("PR-RULES", rules)] {
        text += &format!("{section} {{\n  {}\n}}\n", items.join(",\n  "));
    }
    text
}

fn body(steps: &[Step], send: &str) -> String {
    steps.iter().map(|one| step(one, send)).collect::<Vec<_>>().join("; ")
}

fn step(step: &Step, send: &str) -> String {
    match step {
        Step::Print(line) => format!("print(p{line}(N))"),
        Step::ChangeState | Step::ChangeShared => "Change(N)".to_owned(),
        Step::Send(peer, order, level) => {
            let message = match order {
                Order::Tell => format!("inform, note{level}(N)"),
                Order::Untell => format!("disconfirm, note{level}(N)"),
                Order::Achieve => format!("request, job{level}(N + 1)"),
                Order::Unachieve => format!("cancel, job{level}(N + 1)"),
            };
            format!("{send}({}, {message})", peer.name)
        }
        Step::Subgoal(level) | Step::Own(_, level) => format!("job{level}(N + 1)"),
        Step::AskOne(peer) | Step::Call(peer, _) => {
            format!("{send}({}, query, state(_))", peer.name)
        }
        Step::Repeat(rounds, _) | Step::Compute(rounds, _) | Step::Poll(rounds) => {
            format!("count({rounds})")
        }
        _ => "print(N)".to_owned(),
    }
}
