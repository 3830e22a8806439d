//! `bdi-transpile test`.

use crate::project::Project;

const COUNTER: &str = "agent Counter:
    beliefs:
        count(0).
    plans:
        @test_adds
        +o adds:
            bump()
            sleep(86400)
            assert ask_one('count(1)')
        @test_starts_afresh
        +o starts_afresh:
            assert ask_one('count(0)')
        @test_wrong
        +o wrong:
            print('bumping')
            bump()
            assert ask_one('count(2)'), 'one is not two'
    functions:
        bump():
            ask_one('count(N)')
            -b count(N)
            +b count(N + 1)
";

#[test]
fn each_test_has_a_fresh_system_and_a_failure_shows_its_output() {
    let project = Project::new(COUNTER);
    for mode in ["", " --native"] {
        let done = project.run(&format!("test agents{mode}"));
        for wanted in [
            "running 3 tests",
            "test Counter::test_adds ... ok",
            "test Counter::test_starts_afresh ... ok",
            "test Counter::test_wrong ... FAILED",
            "[Counter] bumping\nerror: main.bdi:17: Counter:",
            "one is not two",
            "test result: FAILED. 2 passed; 1 failed",
        ] {
            assert!(done.status == 1 && done.output.contains(wanted), "{wanted}: {done:?}");
        }
    }
    let done = project.run("test agents adds");
    assert!(
        done.status == 0 && done.output.contains("1 passed; 0 failed; 2 filtered out"),
        "{done:?}"
    );
}

#[test]
fn agentspeak_tests_assert_with_goals() {
    let source = "{ include(\"$jasonJar/test/jason/inc/tester_agent.asl\") }
double(X, 2 * X).
@[test] +!doubles <- ?double(2, Y); !assert_equals(4, Y); !assert_true(Y > 3); !assert_contains([1, 4], Y).
@[test] +!miscounts <- ?double(2, Y);
    !assert_equals(5, Y).
@[test] +!hangs <- .wait(never).
@[test] +!spins <- !spins.
";
    let done = Project::of(&[("sums.asl", source)]).run("test agents --max-cycles 10000");
    for wanted in [
        "sums::doubles ... ok",
        "sums.asl:5: `assert_equals(5,4)` failed",
        "the test still waits",
        "limit of 10000 cycles",
        "1 passed; 3 failed",
    ] {
        assert!(done.status == 1 && done.output.contains(wanted), "{wanted}: {done:?}");
    }
}

#[test]
fn other_seeds_find_a_race_and_repeat_it() {
    let project = Project::new(
        "agent Runner:
    objectives:
        run
    plans:
        +o run:
            Judge.add_belief('arrived(self)')
agent Judge:
    plans:
        @test_order
        +o order:
            sleep(1)
            assert ask_all('arrived(Who)') == ['Ann', 'Bo']
environment Race:
    agent Judge
    agent Runner, name = Ann
    agent Runner, name = Bo
",
    );
    assert_eq!(project.run("test agents").status, 0);
    let done = project.run("test agents --seeds 50");
    let seed = done
        .output
        .split('`')
        .find(|part| part.starts_with("--seed "))
        .unwrap_or_else(|| panic!("{done:?}"));
    assert_eq!((done.status, project.run(&format!("test agents {seed}")).status), (1, 1));
}
