//! Checking, transpiling, building and running.

use std::process::Command;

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
    let start =
        || project.command("run agents").stdout(std::process::Stdio::piped()).spawn().unwrap();
    let (mut doomed, others) = (start(), [start(), start()]);
    std::thread::sleep(std::time::Duration::from_millis(200));
    doomed.kill().unwrap();
    doomed.wait().unwrap();
    let expected = project.run("run agents --interpret").output;
    for build in others {
        assert_eq!(String::from_utf8(build.wait_with_output().unwrap().stdout).unwrap(), expected);
    }
}
