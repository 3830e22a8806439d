//! Runs the test plans of a program, each in a system of its own.

use std::any::Any;
use std::fmt::Write as _;
use std::rc::Rc;

use crate::data::error::Result;
use crate::kernel::language::Agents;
use crate::languages::asl::AgentSpeak;
use crate::languages::asl::testing::{start_test_goal, test_verdict};
use crate::languages::bdi::Bdi;
use crate::{Capture, End, Options, Program, Status, System};

/// Which tests run, and how often.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// Part of their names.
    pub filter: String,
    /// How many seeds are tried, from the one in the options on.
    pub seeds: u64,
}

struct Test {
    name: String,
    subject: Subject,
}

enum Subject {
    /// An agent type, and the position of one of its plans.
    Plan(usize, usize),
    /// An AgentSpeak source, and the position of one of its plans.
    Goal(usize, usize),
}

fn language<L: Agents>(program: &Program) -> Option<&L> {
    program.languages.iter().find_map(|language| (&**language as &dyn Any).downcast_ref())
}

fn tests_of(program: &Program) -> Vec<Test> {
    let mut tests = Vec::new();
    let kinds = language::<Bdi>(program).into_iter().flat_map(|bdi| bdi.kinds.iter().flatten());
    for kind in kinds {
        let namespace = &program.manifest.interface.agents[kind.index];
        for (position, plan) in kind.plans.iter().enumerate().take(kind.own_plans) {
            let label = plan.label.as_ref().filter(|label| label.starts_with("test"));
            tests.extend(label.map(|label| Test {
                name: format!("{}::{label}", namespace.name),
                subject: Subject::Plan(kind.index, position),
            }));
        }
    }
    let goals = language::<AgentSpeak>(program)
        .into_iter()
        .flat_map(|agentspeak| agentspeak.project.tests());
    tests.extend(
        goals.map(|(name, source, plan)| Test { name, subject: Subject::Goal(source, plan) }),
    );
    tests
}

/// Whether all have passed. `say` gets each line of the report as soon as it is known.
pub fn run_tests(
    program: &dyn Fn() -> Program,
    options: &Options,
    selection: &Selection,
    say: &mut dyn FnMut(&str),
) -> bool {
    let (all, started) = (tests_of(&program()), std::time::Instant::now());
    let tests: Vec<_> = all.iter().filter(|test| test.name.contains(&selection.filter)).collect();
    say(&format!("\nrunning {}", bdi_syntax::counted(tests.len(), "test")));
    let mut failures = Vec::new();
    for test in &tests {
        let mut seeds = (0..selection.seeds.max(1)).map(|offset| options.seed.wrapping_add(offset));
        let failure = seeds.find_map(|seed| {
            let mut report =
                attempt(test, program(), Options { seed, virtual_time: true, ..options.clone() })
                    .err()?;
            if seed > 0 || selection.seeds > 1 {
                let _ = writeln!(
                    report,
                    "note: it failed with seed {seed}; `--seed {seed}` repeats that"
                );
            }
            Some(report)
        });
        say(&format!("test {} ... {}", test.name, if failure.is_some() { "FAILED" } else { "ok" }));
        failures.extend(failure.map(|report| (&test.name, report)));
    }
    if !failures.is_empty() {
        say("\nfailures:\n");
        failures.iter().for_each(|(name, report)| say(&format!("---- {name} ----\n{report}")));
        say("failures:");
        failures.iter().for_each(|(name, _)| say(&format!("    {name}")));
    }
    say(&format!(
        "\ntest result: {}. {} passed; {} failed; {} filtered out; finished in {:.2}s\n",
        if failures.is_empty() { "ok" } else { "FAILED" },
        tests.len() - failures.len(),
        failures.len(),
        all.len() - tests.len(),
        started.elapsed().as_secs_f64()
    ));
    failures.is_empty()
}

/// The error is all that the run has printed, and why it has failed.
fn attempt(test: &Test, program: Program, options: Options) -> Result<(), String> {
    let (seed, mut system, output) =
        (options.seed, System::new(program, options), Capture::default());
    system.set_output(output.clone());
    system.set_error_output(output.clone());
    system.start();
    let has_ended = Rc::new(std::cell::Cell::new(false));
    let started = system.on_deep_stack(|system| match test.subject {
        Subject::Plan(kind, plan) => system
            .runtime
            .enter_as::<Bdi, _>(|cx| cx.start_test_plan(kind, plan, has_ended.clone())),
        Subject::Goal(source, plan) => {
            system.runtime.enter_as::<AgentSpeak, _>(|cx| start_test_goal(source, plan, cx))
        }
    });
    let tester = started
        .expect("a test is in a language of its program")
        .map_err(|error| format!("error: {}\n", error.take()))?;
    // Seed 0 is the schedule of `run`. Any other draws who goes next, and for how long.
    let mut random = fastrand::Rng::with_seed(seed);
    system.on_deep_stack(|system| {
        loop {
            let queue = &mut system.runtime.turns.queue;
            if seed > 0 && !queue.is_empty() {
                queue.swap(0, random.usize(..queue.len()));
            }
            let cycles = if seed > 0 { 1 << random.u32(..6) } else { 4096 };
            if matches!(system.tick(cycles), Status::Idle | Status::Ended(_)) {
                break;
            }
        }
    });
    let verdict = match test.subject {
        Subject::Plan(..) => has_ended.get().then_some(Ok(())),
        Subject::Goal(..) => system.on_deep_stack(|system| {
            system.runtime.enter_as::<AgentSpeak, _>(|cx| test_verdict(&tester, cx)).flatten()
        }),
    };
    let outcome = system.outcome();
    let cause = match (verdict, outcome.end) {
        (Some(Err(cause)), _) => format!("error: {cause}\n"),
        _ if outcome.errors > 0 => String::new(),
        (Some(Ok(())), _) => return Ok(()),
        (None, End::Finished) => {
            "error: the test still waits, and no agent has anything left to do\n".to_owned()
        }
        (None, _) => "error: the run was stopped before the test had ended\n".to_owned(),
    };
    Err(output.take() + &cause)
}
