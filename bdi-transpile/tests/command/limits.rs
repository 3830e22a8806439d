//! Programs that go too far, or try to get out.

use std::io::{BufRead, BufReader, Read};
use std::process::{Command, Stdio};

use crate::project::{Project, assert_fails};

fn program(beliefs: &str, body: &str) -> Project {
    let (beliefs, body) = (beliefs.replace('\n', "\n    "), body.replace('\n', "\n      "));
    Project::new(&format!(
        "agent A:\n  beliefs:\n    {beliefs}\n  objectives:\n    go\n  plans:\n    +o go:\n      {body}\n    +o job:\n      pass\n"
    ))
}

#[test]
fn endless_growth_meets_a_limit() {
    for (beliefs, body, message) in [
        (
            "b.",
            "while true:\n  +o job",
            "main.bdi:9: A: A has more messages, goals and intentions waiting than the limit of 5000000",
        ),
        ("b.", "print([1, 2] * 10 ** 8)", "limit of 67108864 items"),
        ("b.", "print(10 ** 10 ** 10)", "bits for an integer"),
        ("b.", "add_belief('f(' * 1000 + ')' * 1000)", "limit of 100"),
        ("p :- length(_, 10000000000).", "ask_one('p')", "over the limit"),
        (
            "big(0, T, T) :- true.\nbig(N, T, Out) :- N > 0, M is N - 1, big(M, f(T, T), Out).",
            "text = 'x' * 10 ** 6\nask_one('big(12, text, T)')\nprint(T)",
            "limit of 268435456",
        ),
    ] {
        assert_fails(program(beliefs, body).run("run agents --interpret"), 1, message);
    }
    // The goals pile up behind the atomic plan. A repeated `tell` would raise no event.
    let flood = Project::of(&[(
        "a.asl",
        "!g.\n+!g <- .wait(1); !!h.\n@h[atomic] +!h <- while (true) { .send(a, achieve, x) }.\n-!h[error_msg(Why)] <- .print(Why); .stopMAS.",
    )]);
    assert!(flood.run("run agents --timeout 120").output.contains("than the limit of 5000000"));
}

#[test]
fn a_million_levels_of_rules_and_terms_are_within_the_limits() {
    let beliefs = "deep(0, z).\ndeep(N, s(T)) :- N > 0, M is N - 1, deep(M, T), N > M.";
    let project = program(
        beliefs,
        "ask_one('deep(1000000, T)')\n+b held(T)\nask_one('held(U)')\nprint(T == U, len(str(U)))\n-b held(T)",
    );
    let speaker = Project::of(&[(
        "a.asl",
        "d(0). d(N) :- N > 0 & d(N - 1) & N > 0.\n!g.\n+!g : d(1000000) <- .print(deep).",
    )]);
    for mode in ["", "--interpret"] {
        assert_eq!(project.run(&format!("run agents {mode}")).output, "[A] true 3000001\n");
    }
    // Compiled only: an unoptimised interpreter needs more stack for each level.
    assert_eq!(speaker.run("run agents").output, "[a] deep\n");
}

#[test]
fn prolog_reaches_neither_files_nor_halt() {
    for goal in ["open(escaped, write, _)", "halt", "builtins:halt", "'$halt'(0)", "consult(main)"]
    {
        let built = goal.split_once(':').map_or(format!("G = {goal}"), |(module, inner)| {
            format!("G =.. [':', {module}, {inner}]")
        });
        for route in [
            "call(G)",
            "maplist(call, [G])",
            "freeze(X, G), X = 1",
            "assertz((q :- G)), q",
            "setof(1, G, _)",
            "catch(G, _, fail)",
        ] {
            let project = program(
                &format!(
                    ":- use_module(library(freeze)).\np :- atom_length(a, 1), {built}, {route}."
                ),
                "print(ask_one('p'))",
            );
            let done = project.run("run agents --interpret");
            assert!(
                done.output == "[A] false\n" && project.read("escaped").is_none(),
                "{goal}, {route}: {done:?}"
            );
        }
    }
}

#[cfg(unix)]
#[test]
fn a_signal_stops_a_function_and_a_prolog_query_and_keeps_the_output() {
    for statement in ["print(all(true for i in range(10 ** 18)))", "ask_one('spin')"] {
        let project = program(
            "spin :- atom_length(a, 1), repeat, fail.",
            &format!("print('start')\n{statement}"),
        );
        let mut child = project
            .command("run agents --interpret --max-inferences 1000000000000")
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        assert_eq!(
            BufReader::new(child.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap(),
            "[A] start"
        );
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill -INT {}", child.id())])
                .status()
                .unwrap()
                .success()
        );
        assert_eq!(child.wait().unwrap().code(), Some(130));
        assert_fails(
            project.run("run agents --interpret --max-inferences 1000000000000 --timeout 0.5"),
            3,
            "time limit",
        );
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let project = program("b.", "while true:\n  print('more')");
    let mut child = project
        .command("run agents --interpret")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let done = child.wait_with_output().unwrap();
    assert_eq!((done.status.code(), done.stderr), (Some(0), Vec::new()));
}

#[cfg(unix)]
#[test]
fn a_transpile_that_fails_while_writing_leaves_the_earlier_output() {
    let project = Project::of(&[("a.bdi", "agent A:\n  beliefs:\n    b.\n")]);
    assert_eq!(project.run("agents -o gen").status, 0);
    let listing = || {
        Vec::from_iter(
            project
                .0
                .path()
                .join("gen")
                .read_dir()
                .unwrap()
                .map(|entry| std::fs::read(entry.unwrap().path()).unwrap()),
        )
    };
    let before = listing();
    project.write("agents/a.bdi", "agent A:\n  beliefs:\n    c.\n");
    project.write(
        "agents/z.bdi",
        &format!("agent Z:\n  beliefs:\n    long('{}').\n", "x".repeat(100_000)),
    );
    let script = format!(
        "trap '' XFSZ; ulimit -f 40; exec '{}' agents -o gen",
        env!("CARGO_BIN_EXE_bdi-transpile")
    );
    assert_fails(
        crate::project::finish(
            Command::new("sh").args(["-c", &script]).current_dir(project.0.path()),
        ),
        1,
        "cannot write gen/z.rs",
    );
    assert_eq!(listing(), before);
}
