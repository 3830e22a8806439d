//! Seeded programs mean the same however they are run. `BDI_TEST_SEEDS=100..200` tries others.

use bdi_rt::{Program, Prolog};
use bdi_tests::{Transcript, Watcher, interpret, options, run, watch};

include!(concat!(env!("OUT_DIR"), "/random.rs"));

fn code_agrees(source: &str, compiled: Option<fn() -> Program>) -> Transcript {
    let interpreted = interpret(source, options(Prolog::Auto));
    assert_eq!(run(compiled.unwrap()(), options(Prolog::Auto)), interpreted, "{source}");
    assert!(interpreted.output.lines().count() >= 6, "{source}\n{interpreted:?}");
    interpreted
}

fn typed_agrees(source: &str, compiled: Option<fn() -> Program>) {
    let interpreted = interpret(source, options(Prolog::Auto));
    assert_eq!(run(compiled.unwrap()(), options(Prolog::Auto)), interpreted, "{source}");
    assert!(!interpreted.output.is_empty(), "{source}\n{interpreted:?}");
}

fn pure_agrees(sources: &(String, String), compiled: Option<fn() -> Program>) {
    agrees_with_cpython(sources, &code_agrees(&sources.0, compiled));
}

fn agrees_with_cpython((source, python): &(String, String), ours: &Transcript) {
    let mut command = std::process::Command::new("python3");
    let theirs = command
        .args(["-X", "utf8", "-W", "ignore", "-c", python])
        .output()
        .expect("these tests need python3");
    assert!(theirs.status.success(), "{}", String::from_utf8_lossy(&theirs.stderr));
    let theirs =
        String::from_utf8(theirs.stdout).unwrap().replace("True", "true").replace("False", "false");
    assert_eq!(ours.output.replace("[Main] ", ""), theirs, "{source}\n{}", ours.errors);
}

#[test]
fn interpreted_functions_agree_with_cpython() {
    for sources in (1000..1200).map(bdi_tests::random::pure) {
        agrees_with_cpython(&sources, &interpret(&sources.0, options(Prolog::Auto)));
    }
}

fn rules_agrees(source: &str, compiled: Option<fn() -> Program>) {
    let (native, scryer) =
        (code_agrees(source, compiled), interpret(source, options(Prolog::Scryer)));
    let differing =
        native.output.lines().zip(scryer.output.lines()).find(|(ours, theirs)| ours != theirs);
    assert!(
        (&native.output, native.status) == (&scryer.output, scryer.status),
        "{source}\n{differing:#?}\n{}\n{}",
        native.errors,
        scryer.errors
    );
}

/// Only the compiled program has its rules as functions.
fn moded_agrees(source: &str, compiled: Option<fn() -> Program>) {
    code_agrees(source, compiled);
}

fn moded_agentspeak_agrees(source: &str, compiled: Option<fn() -> Program>) {
    let mut sources = bdi_syntax::Sources::default();
    sources.add("main.asl", source);
    let checked = bdi_syntax::compile_sources(sources, &Default::default()).program.unwrap();
    let interpreted = run(Program::interpreted(checked), options(Prolog::Auto));
    // An interpreted rule warns of a formula with no value each time that it reads it.
    let ours = run(compiled.unwrap()(), options(Prolog::Auto));
    assert_eq!((&ours.output, ours.status), (&interpreted.output, interpreted.status), "{source}");
    assert!(interpreted.output.lines().count() >= 6, "{source}\n{interpreted:?}");
}

/// Only the compiled program calls its goals, and a recorded one takes no shortcut at all.
fn goals_agrees(source: &str, compiled: Option<fn() -> Program>) {
    let checked = bdi_tests::compile_as("main.asl", source).program.unwrap();
    let wanted = watch(Program::interpreted(checked), options(Prolog::Auto), Watcher::Trace);
    let found = watch(compiled.unwrap()(), options(Prolog::Auto), Watcher::Nobody);
    assert_eq!(found.departure_from(&wanted), None, "{source}");
    assert!(found.transcript.output.contains("round4"), "{source}");
}

fn large_agrees(position: usize, compiled: Option<fn() -> Program>) {
    let ((file, source), mut sources) =
        (&bdi_tests::random::large()[position], bdi_syntax::Sources::default());
    sources.add(file, source);
    let checked = bdi_syntax::compile_sources(sources, &Default::default()).program.unwrap();
    let interpreted = run(Program::interpreted(checked), options(Prolog::Auto));
    assert_eq!(run(compiled.unwrap()(), options(Prolog::Auto)), interpreted);
    assert!(interpreted.output.contains("box(a249"), "{interpreted:?}");
}

fn plans_agrees(source: &str, compiled: Option<fn() -> Program>) {
    let expected = plans_agree_when_interpreted(source);
    assert_eq!(run(compiled.unwrap()(), options(Prolog::Auto)), expected, "{source}");
}

fn plans_agree_when_interpreted(source: &str) -> Transcript {
    let interpreted = |source: &str| {
        let checked = bdi_tests::compile_as("main.2apl", source).program.unwrap();
        run(Program::interpreted(checked), options(Prolog::Auto))
    };
    let unrepaired =
        source.replace("PR-rules:\n  Slip() <- true | skip\n", "").replace("Slip()", "skip");
    let expected = interpreted(&unrepaired);
    assert!(expected.output.ends_with("[main] end\n"), "{source}\n{expected:?}");
    assert_eq!(interpreted(source), expected, "{source}");
    expected
}

#[test]
fn a_repair_leaves_the_rest_of_a_plan_as_it_was() {
    (1000..1200)
        .for_each(|seed| drop(plans_agree_when_interpreted(&bdi_tests::random::plans(seed))));
}
