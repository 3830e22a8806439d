//! Programs large enough that their facts are packed, and their plans are spread over modules.

const FACTS: usize = 250;
const PLANS: usize = 70;

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

/// The name and the text of each.
pub fn large() -> [(&'static str, String); 2] {
    let facts = |indent| {
        lines(FACTS, |n| format!("{indent}item(-{n}, {n}.5, \"é {n}:/ \", [box(a{n}, []), b]).\n"))
    };
    let bdi = format!(
        "agent Main:\n  beliefs:\n{}  objectives:\n    task0\n  plans:\n{}    +o task{PLANS}:\n      print(ask_all('item(A, B, C, D)'))\n",
        facts("    "),
        lines(PLANS, |n| format!("    +o task{n}:\n      add_objective(task{}())\n", n + 1)),
    );
    let agentspeak = format!(
        "{}!task0.\n{}+!task{PLANS} <- .findall([A, B, C, D], item(A, B, C, D), All); .print(All).\n",
        facts(""),
        lines(PLANS, |n| format!("+!task{n} <- !task{}.\n", n + 1)),
    );
    [("large.bdi", bdi), ("large.asl", agentspeak)]
}
