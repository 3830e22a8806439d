//! What commit 691fc8d stored still opens. `tests/released/README.md` lists the files.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};

use crate::inspector::Inspector;
use crate::project::{Project, finish};

#[allow(dead_code, reason = "the test is that it compiles")]
#[path = "../../../tests/released/691fc8d/cluster_api.rs"]
mod cluster_api;

fn released(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/released/691fc8d").join(name)
}

fn traces() -> Vec<PathBuf> {
    let entries = released("traces").read_dir().unwrap();
    let folders: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    assert!(folders.len() >= 12, "{folders:?}");
    folders
}

/// A replay itself stops at the first record that differs.
fn assert_replays(folder: &Path, mode: &str) {
    let example = released("examples").join(folder.file_name().unwrap());
    let program = if example.exists() { &example } else { folder };
    let project = Project::of(&[]);
    let mut command = project.command(&format!("run {mode} --replay"));
    let done = finish(command.arg(folder.join("trace.jsonl")).arg(program));
    let read = |name| fs::read_to_string(folder.join(name));
    let status = read("status.txt").map_or(0, |status| status.trim().parse().unwrap());
    assert!(
        (done.status, &done.output) == (status, &read("expected.txt").unwrap())
            && !done.errors.contains("departs"),
        "{}: {done:#?}",
        folder.display()
    );
}

#[test]
fn its_traces_replay() {
    traces().iter().for_each(|folder| assert_replays(folder, "--interpret"));
}

/// Each native build takes seconds, so this has only the trace with the most kinds of input.
#[test]
fn its_trace_of_a_host_replays_in_compiled_code() {
    assert_replays(&released("traces/host"), "");
}

/// What an agent believes at the end, by a plain reading of the records.
fn beliefs_of(agent: &Json, records: &[Json]) -> Vec<String> {
    let mut beliefs = Vec::new();
    for record in records.iter().filter(|it| it["kind"] == "belief" && it["agent"] == *agent) {
        beliefs.extend(record["add"].as_str().map(str::to_owned));
        if let Some(position) = beliefs.iter().position(|belief| record["remove"] == *belief) {
            beliefs.remove(position);
        }
    }
    beliefs.sort();
    beliefs
}

#[test]
fn its_traces_open_in_the_inspector() {
    let files = traces().into_iter().map(|folder| folder.join("trace.jsonl"));
    for file in files.chain([released("counterexample.jsonl")]) {
        let (project, text) = (Project::of(&[]), fs::read_to_string(&file).unwrap());
        project.write("trace", &text);
        let records: Vec<Json> =
            text.lines().skip(1).map(|line| serde_json::from_str(line).unwrap()).collect();
        let count = |kind: &str| records.iter().filter(|record| record["kind"] == kind).count();

        let inspector = Inspector::start(&project, "inspect trace");
        let view = inspector.ask(json!({ "do": "view" }));
        let place = file.display();
        assert_eq!(view["last"], records.last().unwrap()["n"], "{place}");
        assert_eq!(view["population"], count("agent") - count("gone"), "{place}");
        for agent in view["agents"].as_array().unwrap() {
            let view = inspector.ask(json!({ "do": "view", "agent": agent }));
            let mut shown: Vec<String> =
                serde_json::from_value(view["agent"]["beliefs"].clone()).unwrap();
            shown.sort();
            assert_eq!(shown, beliefs_of(agent, &records), "{place}: {agent}");
        }
    }
}

#[test]
fn its_example_of_verification_keeps_its_verdicts() {
    let (project, example) = (Project::of(&[]), released("examples/last-seat"));
    for (environment, status, holding) in [("Hasty", 1, 3), ("Careful", 0, 4)] {
        let mut command =
            project.command(&format!("verify --interpret --env {environment} --properties"));
        let done = finish(command.arg(example.join("properties.ctl")).arg(&example));
        let found = (done.status, done.output.matches("holds:").count());
        assert_eq!(found, (status, holding), "{environment}: {done:?}");
    }
}
