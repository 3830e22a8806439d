//! `bdi-transpile verify`.

use std::fmt::Write;
use std::path::Path;

use crate::project::{Done, Project, assert_fails, finish, programs_without};

fn verify(project: &Project, flags: &str, property: &str) -> Done {
    finish(
        project
            .command(format!("verify agents --interpret {flags}").trim_end())
            .args(["--property", property]),
    )
}

#[track_caller]
fn assert_verdicts(project: &Project, flags: &str, verdicts: &[(&str, bool)]) {
    for (property, holds) in verdicts {
        let done = verify(project, flags, property);
        assert!(
            done.status == i32::from(!holds) && !done.output.contains("has an error"),
            "{property}: {done:?}"
        );
    }
}

/// A plan whose one step doesn't bring its goal about, in each language.
const GIVES_UP: [(&str, &str); 4] = [
    ("a.asl", "thirsty.\n+thirsty <- !drink(tea).\n+!drink(What) <- +asked(What)."),
    (
        "a.bdi",
        "agent A:\n  objectives:\n    live\n  plans:\n    +o live:\n      achieve('drink(tea)')\n    +o drink(What):\n      +b asked(What)\nenvironment E:\n  agent A, name = a\n",
    ),
    (
        "a.2apl",
        "BeliefUpdates:\n  { true } Ask(X) { asked(X) }\nGoals: drink(tea)\nPG-rules:\n  drink(X) <- not asked(X) | Ask(X)\n",
    ),
    (
        "a.3apl",
        "PROGRAM \"a\"\nCAPABILITIES { {TRUE} Ask(X) {asked(X)} }\nGOALBASE { drink(tea) }\nPG-RULES { drink(X) <- NOT asked(X) | Ask(X) }\n",
    ),
];

#[test]
fn commitment_is_not_blind_and_deferral_is_finite_in_every_language() {
    for file in GIVES_UP {
        let project = Project::of(&[file]);
        let done = verify(&project, "", "AG (INTEND(a, drink(tea)) -> AF BEL(a, drink(tea)))");
        assert!(
            done.status == 1
                && done.output.contains("=> INTEND(a, drink(tea))")
                && done.output.contains("stays so"),
            "{done:?}"
        );
        assert_verdicts(
            &project,
            "",
            &[
                ("AG (INTEND(a, drink(X)) -> AF not INTEND(a, drink(X)))", true),
                ("AG (INTEND(a, drink(tea)) -> DES(a, drink(tea)))", true),
                ("A[not BEL(a, asked(_)) U INTEND(a, drink(tea))]", true),
                ("EF INTEND(a, drink(coffee))", false),
                ("AF AG BEL(a, asked(tea))", true),
            ],
        );
    }
}

#[test]
fn a_race_that_a_run_misses_is_found_and_its_mended_twin_is_proved() {
    let (project, example) =
        (Project::of(&[]), Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples/last-seat"));
    project.write("agents/main.bdi", &std::fs::read_to_string(example.join("main.bdi")).unwrap());
    std::fs::copy(example.join("properties.ctl"), project.0.path().join("properties")).unwrap();
    assert_eq!(project.run("run agents --env Hasty --interpret").output, "[Ann] seated\n");
    for mode in ["", " --interpret"] {
        let done = project.run(&format!("verify agents --env Hasty --properties properties{mode}"));
        assert!(
            done.status == 1
                && done.output.starts_with("FAILS: one seat")
                && done.output.matches("holds:").count() == 3,
            "{done:?}"
        );
        assert!(
            done.output.contains("main.bdi:23  Airline.remove_belief('free(seat)')"),
            "{done:?}"
        );
        assert_eq!(
            project.read("counterexample.jsonl").unwrap().matches(r#""add":"seated"#).count(),
            2
        );
        assert_eq!(
            project
                .run(&format!("verify agents --env Careful --properties properties{mode}"))
                .status,
            0
        );
    }
    assert_fails(
        project.run("run agents --env Hasty --interpret --replay counterexample.jsonl"),
        2,
        "is a counterexample",
    );
}

#[test]
fn a_busy_agent_starves_neither_another_nor_the_clock() {
    let project = Project::of(&[
        ("main.mas2j", "MAS m { agents: busy; quick; sleepy; }"),
        ("busy.asl", "!spin.\n+!spin <- -+turn(a); -+turn(b); !spin."),
        ("quick.asl", "!go.\n+!go <- +done."),
        ("sleepy.asl", "!go.\n+!go <- .wait(1000); +woke; .wait(1000); -woke; !!go."),
    ]);
    assert_verdicts(
        &project,
        "",
        &[
            ("AF BEL(quick, done)", true),
            ("AG AF BEL(sleepy, woke)", true),
            ("AG (BEL(sleepy, woke) -> BEL(quick, done))", true),
        ],
    );
    let done = verify(&project, "--unfair", "AF BEL(quick, done)");
    assert!(done.status == 1 && done.output.contains("repeat for ever"), "{done:?}");
}

#[test]
fn time_is_virtual_and_exact() {
    let source = "!early. !late.\n+!early <- .wait(10); +early.\n+!late <- .wait(5); .wait(never, 20, Waited); +late(Waited).";
    assert_verdicts(
        &Project::of(&[("a.asl", source)]),
        "",
        &[("A[not BEL(a, late(_)) U BEL(a, early)]", true), ("AF BEL(a, late(20))", true)],
    );
}

fn plan(body: &str) -> Project {
    let body = body.replace('\n', "\n      ");
    Project::new(&format!(
        "import random\nagent A:\n  objectives:\n    go\n  plans:\n    +o go:\n      {body}\n"
    ))
}

#[test]
fn every_outcome_of_a_choice_is_tried_and_objects_keep_their_sharing() {
    let project = plan(
        "dice = [1, 2, 3]\nsame = {'dice': dice}\nrandom.shuffle(dice)\ndice.append(random.randint(4, 5))\n+b got(same['dice'])",
    );
    assert_verdicts(
        &project,
        "",
        &[
            ("EF BEL(A, got([3, 1, 2, 5])) and EF BEL(A, got([2, 3, 1, 4]))", true),
            ("AF BEL(A, got([_, _, _, _]))", true),
            ("AF BEL(A, got([_, _, _, 4]))", false),
        ],
    );
    let project =
        Project::of(&[("a.asl", "!go.\n+!go <- .random([x, y], R); +got(R).\n+!go <- +second.")]);
    assert_verdicts(
        &project,
        "",
        &[("EF BEL(a, got(x)) and EF BEL(a, got(y))", true), ("EF BEL(a, second)", false)],
    );
    assert_verdicts(&project, "--all-plans", &[("EF BEL(a, second) and EF BEL(a, got(y))", true)]);
}

#[test]
fn globals_spawning_and_scryer_follow_each_path() {
    let project = Project::new(
        "agent Worker:
    beliefs:
        size(N) :- log(Names), atom_length(Names, N).
    objectives:
        go
    plans:
        +o go:
            shelf.append([self])
            for entry in shelf:
                +b saw(entry)
            shelf[-1].append('!')
            seen = count
            count = seen + 1
            +b log(''.join([''.join(entry) for entry in shelf]))
            +b counted(count)
            if ask_one('size(2)'):
                spawn(Helper, 'h' + self)
agent Helper:
    beliefs:
        here.
environment E:
    shelf = []
    count = 0
    agent Worker, name = A
    agent Worker, name = B
",
    );
    assert_verdicts(
        &project,
        "",
        &[
            ("EF BEL(A, log('B!A!')) and EF BEL(A, log('AB!!')) and EF BEL(B, log('B!'))", true),
            ("AF (BEL(A, counted(2)) or BEL(B, counted(2)))", false),
            ("AG (BEL(hA, here) -> BEL(A, log('A!'))) and EF BEL(hB, here)", true),
            ("EF (BEL(hA, here) and BEL(hB, here))", false),
        ],
    );
}

#[test]
fn errors_and_failed_assertions_are_always_reported() {
    let done = verify(&plan("n = random.choice([2, 1, 0])\nprint(1 / n)"), "", "AG true");
    assert!(
        done.status == 1 && done.output.contains("main.bdi:8: A: division by zero"),
        "{done:?}"
    );
    assert_eq!(
        plan("assert random.randrange(50) != 37").run("verify agents --interpret").status,
        1
    );
    let failing = |body: &str| {
        Project::of(&[(
            "a.asl",
            &format!("{{ include(\"tester_agent.asl\") }}\n!go.\n+!go <- {body}."),
        )])
        .run("verify agents --interpret")
    };
    assert_eq!(failing("!assert_equals(1, 2)").status, 1);
    assert_eq!(failing("X = tea; .print(X + 1 / X)").status, 1);
    assert_fails(failing("?missing"), 0, "the test ?missing failed");
}

#[test]
fn a_limit_is_never_a_proof_but_endless_states_can_hold_a_failure() {
    let project = plan("n = 0\nwhile true:\n  n += 1\n  if n == 50:\n    +b far");
    for flags in ["--max-states 500", "--timeout 0.2", "--max-memory 1"] {
        let done = verify(&project, flags, "AG true");
        assert!(
            done.status == 3
                && done.output.contains(flags.split(' ').next().unwrap())
                && !done.output.contains("holds"),
            "{done:?}"
        );
    }
    assert_eq!(verify(&project, "", "AG not BEL(A, far)").status, 1);
    assert_eq!(
        verify(&plan("print(all(true for i in range(10 ** 18)))"), "--timeout 0.2", "true").status,
        3
    );
}

#[test]
fn what_cannot_be_explored_or_understood_is_refused() {
    assert_fails(
        verify(&plan("print(random.random())"), "", "true"),
        2,
        "main.bdi:7: A: a random float can't be explored",
    );
    assert_fails(
        verify(
            &Project::new("native library motor:\n  turn()\nagent A:\n  beliefs:\n    b.\n"),
            "",
            "true",
        ),
        2,
        "`motor.turn`",
    );
    assert_fails(verify(&plan("pass"), "", "AG (BEL(A, x) ->"), 2, "column 17");
    assert_fails(verify(&plan("pass"), "", "AG not BEL(Z, x)"), 2, "there is no agent `Z`");
    assert_fails(verify(&plan("pass"), "", "AG not BEL(A, x y)"), 2, "BEL(A, x y): ");
    assert_fails(verify(&plan("pass"), "", &"(".repeat(50_000)), 2, "limit");
}

#[derive(Clone, Copy, Debug)]
enum Verdict {
    Holds,
    HasAnError,
    /// `check` refuses the program.
    IsWrong,
    DrawsRandomFloats,
    TooManyStates,
}

/// Every other program holds.
const VERDICTS: [(&str, Verdict); 20] = [
    ("examples/auction", Verdict::TooManyStates),
    ("examples/blockworld", Verdict::TooManyStates),
    ("examples/classroom", Verdict::TooManyStates),
    ("examples/warehouse", Verdict::TooManyStates),
    ("2apl/deep_recursion", Verdict::TooManyStates),
    ("2apl/prolog_dialect", Verdict::DrawsRandomFloats),
    ("agentspeak/everyday_idioms", Verdict::DrawsRandomFloats),
    ("agentspeak/functions", Verdict::DrawsRandomFloats),
    ("mixed/what_stays_home", Verdict::HasAnError),
    ("programs/environment", Verdict::TooManyStates),
    ("programs/error_ends_one_intention", Verdict::HasAnError),
    ("programs/error_in_quoted_literal", Verdict::IsWrong),
    ("programs/error_in_typed_function", Verdict::HasAnError),
    ("programs/error_limits", Verdict::HasAnError),
    ("programs/error_unknown_function", Verdict::IsWrong),
    ("programs/lifecycle", Verdict::HasAnError),
    ("programs/one_fact", Verdict::HasAnError),
    ("programs/prolog_effects", Verdict::HasAnError),
    ("programs/rule_modes", Verdict::HasAnError),
    // Only another order of turns than a run's brings its error out.
    ("programs/trace_changes_run", Verdict::HasAnError),
];

#[test]
fn every_program_that_ends_can_be_explored() {
    let (project, folders) = (Project::of(&[]), programs_without(&["fills_the_stack"]));
    for (name, _) in VERDICTS {
        assert!(folders.iter().any(|folder| folder.ends_with(name)), "{name} is gone");
    }
    for folder in folders {
        let listed = VERDICTS.iter().find(|(name, _)| folder.ends_with(name));
        let verdict = listed.map_or(Verdict::Holds, |&(_, verdict)| verdict);
        let done = finish(project.command("verify --interpret --max-states 1500").arg(&folder));
        let (status, is_said) = match verdict {
            Verdict::Holds => (0, done.output.starts_with("holds: no run has an error")),
            Verdict::HasAnError => (1, done.output.starts_with("FAILS: a run has an error")),
            Verdict::IsWrong => (1, done.output.is_empty() && done.errors.contains("error: ")),
            Verdict::DrawsRandomFloats => (2, done.errors.contains("can't be explored")),
            Verdict::TooManyStates => (3, done.output.contains("the limit of 1500 states")),
        };
        assert!(
            done.status == status && is_said,
            "{}: not {verdict:?}: {done:?}",
            folder.display()
        );
    }
}

/// Three agents that compute, note things, sleep, and tell and ask one another.
fn random_system(random: &mut fastrand::Rng, is_agentspeak: bool) -> Project {
    let (mut files, mut bdi) = (
        vec![("main.mas2j".to_owned(), "MAS m { agents: a0; a1; a2; }".to_owned())],
        String::new(),
    );
    for agent in 0..3 {
        let mut step = |is_reaction: bool| {
            let (other, fact) = (random.u8(..3), random.u8(..2));
            let steps = [
                ["x = 1".to_owned(), "X = 1".to_owned()],
                ["+b own".to_owned(), "+own".to_owned()],
                [format!("-b p{fact}"), format!(".abolish(p{fact})")],
                [
                    format!("if ask_one('p{fact}'):\n        +b saw"),
                    format!("if (p{fact}) {{ +saw }}"),
                ],
                ["sleep(1)".to_owned(), ".wait(1)".to_owned()],
                [
                    format!("A{other}.add_belief('p{fact}')"),
                    format!(".send(a{other}, tell, p{fact})"),
                ],
                [
                    format!("A{other}.remove_belief('own')"),
                    format!(".send(a{other}, untell, own[source(self)])"),
                ],
                [
                    format!("if A{other}.ask_one('own'):\n        +b saw"),
                    format!(
                        ".send(a{other}, askOne, own, R{fact}); if (R{fact} \\== false) {{ +saw }}"
                    ),
                ],
            ];
            steps[random.usize(..if is_reaction { 4 } else { steps.len() })]
                [usize::from(is_agentspeak)]
            .clone()
        };
        let (body, reaction) = ([(); 3].map(|()| step(false)), step(true));
        files.push((
            format!("a{agent}.asl"),
            format!("!go.\n+!go <- {}.\n+p0 <- {reaction}.", body.join("; ")),
        ));
        write!(bdi, "agent A{agent}:\n  objectives:\n    go\n  plans:\n    +o go:\n      {}\n    +b p0:\n      {reaction}\n", body.join("\n      ")).unwrap();
    }
    if is_agentspeak {
        Project::of(&Vec::from_iter(files.iter().map(|(name, text)| (&**name, &**text))))
    } else {
        Project::new(&bdi)
    }
}

#[test]
fn reduced_exploration_agrees_with_full() {
    let (mut states, mut failures) = ([0, 0], 0);
    for seed in 0..60 {
        let (mut random, is_agentspeak) = (fastrand::Rng::with_seed(seed), seed % 2 == 1);
        let project = random_system(&mut random, is_agentspeak);
        let mut atom = || {
            format!(
                "BEL({}{}, {})",
                if is_agentspeak { 'a' } else { 'A' },
                random.u8(..3),
                ["saw", "own", "p0", "p1"][random.usize(..4)]
            )
        };
        let forms = [
            "AG not (# and #)",
            "AF #",
            "AG (# -> AF #)",
            "E[not # U #]",
            "AG EF #",
            "EF AG #",
            "EG not #",
        ];
        let filled = |(number, form): (usize, &str)| {
            format!(
                "p{number}: {}\n",
                form.split('#')
                    .map(str::to_owned)
                    .reduce(|text, rest| text + &atom() + &rest)
                    .unwrap()
            )
        };
        project.write("properties", &forms.into_iter().enumerate().map(filled).collect::<String>());
        let [reduced, full] = ["", " --no-reduction"].map(|flag| {
            project.run(&format!("verify agents --interpret --properties properties{flag}"))
        });
        let verdicts = |done: &Done| {
            Vec::from_iter(
                done.output.lines().filter(|line| !line.starts_with(' ')).map(str::to_owned),
            )
        };
        assert!(
            verdicts(&full).len() == forms.len() && verdicts(&reduced) == verdicts(&full),
            "seed {seed}: {reduced:?}\n{full:?}"
        );
        failures += full.output.matches("FAILS").count();
        for (sum, done) in states.iter_mut().zip([reduced, full]) {
            *sum += done
                .output
                .lines()
                .filter_map(|line| line.trim().split_once(" states, ")?.0.parse::<u64>().ok())
                .sum::<u64>();
        }
    }
    assert!(states[0] < states[1] && (60..360).contains(&failures), "{states:?}, {failures}");
}
