//! Traces, replays and virtual time.

use std::fs::File;

use bdi_rt::{Data, Program, Reply, System};
use serde_json::Value as Json;

use crate::project::{Project, assert_fails, finish, programs_without};

const SHOP: &str = "import random
import time
agent Clerk:
    beliefs:
        stock(tea).
    plans:
        +o sell(coffee):
            print('never')
        +o sell(Item) : not stock(Item) :
            print('sold out')
        +o sell(Item) : stock(Item) :
            sleep(0.01)
            print('sold', Item, random.random(), time.time())
            -b stock(Item)
        +o sell(_):
            print('never')

agent Buyer:
    objectives:
        shop
    plans:
        +o shop:
            Clerk.add_objective('sell(tea)')
";

fn records(project: &Project) -> Vec<Json> {
    project.read("trace").unwrap().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn a_trace_says_why_each_plan_was_passed_over_and_what_caused_the_event() {
    let project = Project::new(SHOP);
    assert_eq!(project.run("run agents --trace trace").status, 0);
    let records = records(&project);
    assert_eq!((&records[0]["format"], &records[0]["version"]), (&"bdi-trace".into(), &1.into()));
    assert_eq!(records[0]["sources"]["main.bdi"], SHOP);
    let choice = records
        .iter()
        .find(|record| record["kind"] == "choice" && record["agent"] == "Clerk")
        .unwrap();
    let verdicts: Vec<_> =
        choice["plans"].as_array().unwrap().iter().map(|plan| &plan["verdict"]).collect();
    assert_eq!(
        verdicts,
        [
            "its trigger does not match",
            "its context does not hold",
            "chosen",
            "an earlier plan applies"
        ]
    );
    let removal = records.iter().find(|record| record["remove"].is_string());
    let chain =
        std::iter::successors(removal, |record| records.get(record["cause"].as_u64()? as usize));
    let kinds: Vec<_> = chain.map(|record| &record["kind"]).collect();
    assert_eq!(kinds, ["belief", "choice", "event", "message", "choice", "event"]);
}

#[test]
fn a_replay_repeats_the_seed_and_the_real_time_in_either_mode() {
    let project = Project::new(SHOP);
    let recorded = project.run("run agents --seed 5 --trace trace");
    for mode in ["", " --interpret"] {
        let replayed = project.run(&format!("run agents --replay trace{mode}"));
        assert_eq!((replayed.status, &replayed.output), (0, &recorded.output), "{replayed:?}");
    }
}

#[test]
fn every_program_replays() {
    let project = Project::of(&[]);
    for folder in &programs_without(&["fills_the_stack"]) {
        let run = |flags: &str| {
            finish(
                project
                    .command(&format!("run --interpret --max-inferences 2000000 {flags}"))
                    .arg(folder),
            )
        };
        let is_long = folder.join("too_long_to_watch").exists();
        let limit = if is_long { "--max-cycles 3000" } else { "" };
        let mut recorded = run(&format!("--virtual-time {limit} --trace trace"));
        assert_eq!(recorded.status == 3, is_long, "{}: {recorded:?}", folder.display());
        if is_long {
            let (stop, cut) =
                ("the limit of 3000 cycles is reached", "the trace was cut short here");
            recorded.errors = recorded.errors.replace(stop, cut);
            recorded.status = recorded.errors.contains("error: ").into();
        }
        let replayed = run("--replay trace");
        assert_eq!(format!("{replayed:?}"), format!("{recorded:?}"), "{}", folder.display());
    }
}

#[test]
fn a_replay_names_the_place_where_a_changed_program_departs() {
    let project = Project::new(SHOP);
    project.run("run agents --interpret --trace trace");
    project.write("agents/main.bdi", &format!("// Moving lines changes nothing.\n{SHOP}"));
    assert_eq!(project.run("run agents --interpret --replay trace").status, 0);
    project.write("agents/main.bdi", &SHOP.replace("-b stock(Item)", "+b sold(Item)"));
    let done = project.run("run agents --interpret --replay trace");
    assert!(done.errors.contains("the trace: Clerk no longer believes stock(tea)"), "{done:?}");
    assert_fails(done, 1, "main.bdi:14: the run departs");
}

#[test]
fn a_replay_needs_no_host() {
    let source = "native library world:
    weigh(thing)
    action fetch(thing)
agent Porter:
    plans:
        +b parcel(Thing):
            print(Thing, world.weigh(Thing), world.fetch(Thing), limit)
environment Depot:
    limit = 1
    agent Porter
";
    let project = Project::new(source);
    let compilation =
        bdi_syntax::compile_path(&project.0.path().join("agents"), &Default::default());
    let mut system =
        System::new(Program::interpreted(compilation.program.unwrap()), Default::default());
    system.trace(File::create(project.0.path().join("trace")).unwrap());
    system.define(bdi_rt::NativeFunction::<1>("world.weigh"), |thing: String| {
        thing.len() as f64 / 3.0
    });
    system.define_action(
        bdi_rt::NativeAction::<1>("world.fetch"),
        |thing: String, reply: Reply| {
            std::thread::spawn(move || reply.finish(thing.to_uppercase()));
        },
    );
    let output = system.capture_output();
    for (limit, thing) in ["vase", "ladder", "cat"].into_iter().enumerate() {
        system.set_global("limit", limit as i64).unwrap();
        system.add_percept("Porter", Data::term("parcel", [thing])).unwrap();
        system.tick(1);
    }
    system.run();
    let (printed, replayed) = (output.take(), project.run("run agents --interpret --replay trace"));
    assert!(printed.contains("ladder 2.0 LADDER"), "{printed}");
    assert_eq!((replayed.status, &replayed.output), (0, &printed), "{replayed:?}");
}

#[test]
fn a_trace_that_is_cut_anywhere_still_replays() {
    let project = Project::new(SHOP);
    project.run("run agents --interpret --trace trace");
    let whole = project.read("trace").unwrap();
    for end in (whole.find('\n').unwrap()..whole.len()).step_by(97) {
        project.write("cut", &whole[..end]);
        let done = project.run("run agents --interpret --replay cut");
        assert_eq!(done.status, 0, "{end}: {done:?}");
    }
}

#[test]
fn a_trace_of_version_1_keeps_opening() {
    let project = Project::new(SHOP);
    project.write("trace", include_str!("version_1.jsonl"));
    let done = project.run("run agents --interpret --replay trace");
    assert!(
        done.status == 0 && done.errors.is_empty() && done.output.starts_with("[Clerk] sold tea"),
        "{done:?}"
    );
}

#[test]
fn other_files_are_neither_read_as_traces_nor_replaced() {
    let project = Project::new(SHOP);
    assert_fails(
        project.run("run agents --interpret --trace agents/main.bdi"),
        2,
        "is not a trace",
    );
    assert_eq!(project.read("agents/main.bdi").unwrap(), SHOP);
    assert_fails(project.run("inspect agents/main.bdi"), 2, "main.bdi:1: this is no trace");
    project.write("trace", "{\"format\": \"bdi-trace\", \"version\": 99}\n");
    assert_fails(project.run("inspect trace"), 2, "version 99");
    project.write("trace", "{\"format\": \"bdi-trace\", \"version\": 1}\nrubbish\n{}\n");
    assert_fails(
        project.run("run agents --interpret --replay trace"),
        2,
        "trace:2: this line is no record",
    );
}

#[test]
fn a_virtual_day_passes_within_the_time_limit() {
    let project = Project::of(&[(
        "clock.asl",
        "!tick(0).\n+!tick(24) <- .time(H, _, _); .date(_, _, D); .print(D, \" \", H).\n+!tick(N) <- .wait(3600000); !tick(N + 1).",
    )]);
    assert_eq!(
        project.run("run agents --interpret --virtual-time --timeout 60").output,
        "[clock] 2 0\n"
    );
}
