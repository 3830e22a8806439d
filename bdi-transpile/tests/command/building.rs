//! Checking, transpiling, building and running.

#[cfg(target_os = "linux")]
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::project::{Project, assert_fails, finish};

const GREETER: &str = "import random\nagent A:\n  objectives:\n    go\n  plans:\n    +o go:\n      print('hi', random.randint(0, 10 ** 9))\n";
const SPINNER: &str = "agent A:\n  objectives:\n    go\n  plans:\n    +o go:\n      print('start')\n      while true:\n        pass\n";

#[test]
fn a_seed_decides_the_run_whether_built_or_interpreted() {
    let project = Project::new(GREETER);
    let native = project.run("run agents --seed 7");
    assert!(native.status == 0 && native.output.starts_with("[A] hi "), "{native:?}");
    assert_eq!(project.run("run agents --seed 7 --interpret").output, native.output);
    assert_ne!(project.run("run agents --seed 8").output, native.output);

    assert_eq!(project.run("build agents/main.bdi -o out/greeter").status, 0);
    assert_eq!(
        finish(Command::new(project.0.path().join("out/greeter")).arg("--seed=7")).output,
        native.output
    );
}

#[test]
fn a_minimal_executable_is_small_and_refuses_the_flags_of_the_tools() {
    let project = Project::new(GREETER);
    assert_eq!(project.run("build agents --minimal -o greeter").status, 0);
    let path = project.0.path().join("greeter");
    let size = path.metadata().unwrap().len();
    assert!(size < 3_000_000, "{size} bytes");

    let run = |flags: &str| {
        finish(Command::new(&path).args(flags.split(' ')).current_dir(project.0.path()))
    };
    let expected = project.run("run agents --seed 7 --interpret").output;
    assert_eq!(run("--seed 7").output, expected);
    assert!(run("--threads 2 --timeout 300").output.starts_with("[A] hi "));
    for flags in [
        "--trace trace",
        "--replay trace",
        "--inspect",
        "--cluster nats://127.0.0.1:0 --node 0/2",
        "--prolog scryer",
    ] {
        let flag = flags.split(' ').next().unwrap();
        assert_fails(run(flags), 2, &format!("this executable leaves out `{flag}"));
    }
    assert_eq!(project.read("trace"), None);
}

/// Which optional parts the executable of a `run` holds. It reports its own path through `/proc`.
#[cfg(target_os = "linux")]
fn linked_parts(project: &Project, flags: &str) -> Vec<&'static str> {
    let mut command = project.command(&format!("run agents {flags}"));
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let mut first = String::new();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut first).unwrap();
    let executable = std::fs::read(format!("/proc/{}/exe", child.id()));
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(first, "[A] start\n");
    let executable = executable.unwrap();
    let text = String::from_utf8_lossy(&executable);
    let parts = ["scryer_prolog", "async_nats", "tiny_http", "memory_stats"];
    parts.into_iter().filter(|part| text.contains(part)).collect()
}

#[test]
#[cfg(target_os = "linux")]
fn run_links_only_what_the_program_and_its_flags_can_reach() {
    let plain = Project::new(&SPINNER.replace("pass", "sleep(1)"));
    assert_eq!(linked_parts(&plain, "--threads 2"), [""; 0]);
    assert_eq!(linked_parts(&plain, "--prolog scryer"), ["scryer_prolog"]);
    assert_eq!(linked_parts(&plain, "--inspect").len(), 4);
    let asking = SPINNER.replace("print", "assert ask_one('atom_length(abc, 3)')\n      print");
    assert_eq!(linked_parts(&Project::new(&asking), ""), ["scryer_prolog"]);
}

#[test]
fn a_limit_stops_the_run_and_keeps_its_output() {
    let project = Project::new(SPINNER);
    for (flags, message) in [
        ("--max-cycles 1000", "1000 cycles"),
        ("--timeout 0.5", "time limit"),
        ("--timeout 0.5 --interpret", "time limit"),
    ] {
        let done = project.run(&format!("run agents {flags}"));
        assert_eq!(done.output, "[A] start\n");
        assert_fails(done, 3, message);
    }
}

#[test]
fn a_time_limit_reaches_into_a_function_and_a_sleep() {
    for statement in [
        "sleep(1000)",
        "print(all(true for i in range(10 ** 18)))",
        "ask_one('between(1, 1000000000000, N), N < 0')",
    ] {
        let project = Project::new(&SPINNER.replace("while true:\n        pass", statement));
        assert_fails(project.run("run agents --interpret --timeout 0.2"), 3, "time limit");
    }
}

#[test]
fn wrong_usage_is_status_2() {
    let project = Project::new(GREETER);
    assert_fails(project.run("run nowhere"), 2, "cannot read nowhere");
    assert_fails(project.run("run agents --timeout=-1"), 2, "seconds");
    assert_fails(project.run("agents"), 2, "--output");
    assert_fails(project.run("build agents -o agents/main.bdi"), 2, "not an executable");
    assert_eq!(project.read("agents/main.bdi").unwrap(), GREETER);
}

#[test]
fn check_reports_to_an_editor() {
    let done = Project::new(&GREETER.replace("print", "prnt")).run("check agents --format json");
    let report: serde_json::Value = serde_json::from_str(&done.output).unwrap();
    let error = &report["diagnostics"][0];
    assert_eq!(
        (done.status, &error["place"]["line"], &error["place"]["column"]),
        (1, &7.into(), &7.into())
    );
    assert_eq!(error["help"], "did you mean `print`?");
    assert!(
        done.output.starts_with(r#"{"version":1,"diagnostics":[{"severity":"error","message":"#)
    );
}

#[test]
fn several_environments_need_a_choice() {
    let project = Project::new(&format!(
        "{GREETER}environment One:\n  agent A, name = Ann\nenvironment Two:\n  agent A, name = Bo\n"
    ));
    assert_eq!(project.run("check agents").status, 0);
    assert_fails(project.run("run agents --interpret"), 1, "--env");
    assert!(project.run("run agents --interpret --env Two").output.starts_with("[Bo] "));
}

#[test]
fn only_generated_files_are_replaced_or_removed() {
    let project = Project::new(GREETER);
    project.write("agents/extra.bdi", "agent B:\n  beliefs:\n    b.\n");
    project.write("gen/mine.rs", "// mine");
    assert_eq!(project.run("agents -o gen").status, 0);
    let first = project.read("gen/main.rs").unwrap();
    assert!(project.read("gen/extra.rs").is_some());

    assert_eq!(project.run("agents -o gen").status, 0);
    assert_eq!(project.read("gen/main.rs").unwrap(), first);
    assert_eq!(project.run("agents/main.bdi -o gen").status, 0);
    assert_eq!(
        (project.read("gen/extra.rs"), project.read("gen/mine.rs")),
        (None, Some("// mine".into()))
    );

    project.write("gen/main.rs", "// mine too");
    assert_fails(project.run("agents -o gen"), 1, "won't replace");
    assert_eq!(project.read("gen/main.rs").unwrap(), "// mine too");
}

#[test]
fn a_missing_toolchain_points_to_the_interpreter() {
    let project = Project::new(GREETER);
    for missing in ["CARGO", "RUSTC"] {
        let mut command = project.command("run agents");
        assert_fails(
            finish(
                command
                    .env(missing, "no-such-tool")
                    .env("BDI_CACHE_DIR", project.0.path().join("cache")),
            ),
            1,
            "--interpret",
        );
    }
}

#[test]
fn a_new_project_runs_and_replaces_nothing() {
    let project = Project::new(GREETER);
    assert_eq!(project.run("new starter").status, 0);
    assert!(project.run("run starter --interpret").output.ends_with("[Waiter] Tea for Alan\n"));
    assert_fails(project.run("new agents"), 2, "not an empty folder");
    assert_eq!(project.read("agents/main.bdi").unwrap(), GREETER);
}

#[test]
fn builds_at_once_share_the_cache_and_an_interrupted_one_leaves_it_sound() {
    let project = Project::new(GREETER);
    // The folder's name makes a program that no earlier run has cached.
    project.write("agents/main.bdi", &GREETER.replace("'hi'", &format!("{:?}", project.0.path())));
    let start = || project.command("run agents").stdout(Stdio::piped()).spawn().unwrap();
    let (mut doomed, others) = (start(), [start(), start()]);
    std::thread::sleep(std::time::Duration::from_millis(200));
    doomed.kill().unwrap();
    doomed.wait().unwrap();
    let expected = project.run("run agents --interpret").output;
    for build in others {
        assert_eq!(String::from_utf8(build.wait_with_output().unwrap().stdout).unwrap(), expected);
    }
}
