use std::path::Path;

use bdi_rt::{Capture, System};
use bdi_syntax::{Options, compile_path};

use super::*;

fn compile(files: &[(&str, &str)]) -> Program {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let compilation = compile_path(folder.path(), &Options::default());
    let report = compilation.report(false);
    compilation.program.unwrap_or_else(|| panic!("{report}"))
}

fn agent(beliefs: &str, statement: &str) -> Program {
    let facts = "n(7). n(-2). f(1.5). big(100000000000000000000). t(pi). t(floor(rdiv(1, 2))).";
    let plans = format!("  objectives:\n    go\n  plans:\n    +o go:\n      {statement}\n");
    compile(&[("main.bdi", &format!("agent A:\n  beliefs:\n    {facts}\n    {beliefs}\n{plans}"))])
}

/// With no inferences to spend, a query that gets to Scryer fails, and the error says so.
fn reaches_scryer(program: Program) -> bool {
    let (mut options, errors) = (bdi_rt::Options::default(), Capture::default());
    (options.max_inferences, options.max_cycles, options.virtual_time) = (1, Some(20_000), true);
    let mut system = System::new(bdi_rt::Program::interpreter(program)(), options);
    system.set_output(std::io::sink());
    system.set_error_output(errors.clone());
    system.run();
    errors.take().contains("inferences")
}

fn rule(body: &str) -> Program {
    agent(&format!("r(Given) :- {body}."), "ask_all('t(T), r(T)')")
}

#[test]
fn the_native_search_runs_every_goal_that_is_proved_native() {
    for body in [
        "n(X), (X = 1 ; X \\= 2 -> true ; fail), \\+ false, not(fail), once(t(_)), call(n(X)), !",
        "findall(X, n(X), L), forall(member(Y, L), n(Y)), memberchk(7, L), append(_, _, L)",
        "n(X)[source(_)], X == X, X \\== a, X @< a, a @> X, X @=< X, X @>= X",
        "var(_), nonvar(a), atom(a), atomic(1), compound(f(a)), callable(a), integer(1), float(1.0)",
        "n(X), f(Y), big(Z), X + Y * Z - X mod 2 =\\= -Z, abs(Z) >= floor(Y), ceiling(Y) > truncate(Y)",
        "n(X), f(Y), big(Z), X / Y < sqrt(Z), float(Z) / 2 =< Z",
        "n(X), Y is '//'(max(X, 1), 2), Z is min(Y, 9) rem 2, Z div 3 =:= Y ^ 2",
        "n(X), between(1, X, Y), between(0, 9, Y), Z is Y + 1, Z > 2",
        "number(Given), Given > 1",
        "n(X), f(Y), _ is round(Y * pi) + sign(X) + gcd(X, 4) + (X << 2) + xor(X >> 1, \\(X))",
        "select(X, [1, 2], L), ground(X), maplist(n, L), foldl(append, [[1]], [], _), call(n, _)",
    ] {
        assert!(!needs_scryer(&rule(body)) && !reaches_scryer(rule(body)), "{body}");
    }
}

#[test]
fn every_way_from_a_rule_to_scryer_is_found() {
    for body in [
        "atom_length(abc, _)",
        "fail ; \\+ findall(X, once(atom_length(abc, X)), _)",
        "findall(X, n(X), _, _)",
        "G = atom_length(abc, _), G",
        "call(atom_length, abc, _)",
        "length(_, 2)",
        "_ is log(0)",
        "reverse(_, [a])",
        "maplist(atom_length, [abc], _)",
        "setof(X, member(X, [_]), _)",
        "Given > 1",
        "t(X), X > 1",
        "(n(X) ; t(X)), X > 1",
        "\\+ \\+ n(X), t(X), X > 1",
        "big(X), _ is X / 2",
        "n(X), _ is 1 ^ X",
        "big(X), between(X, X, _)",
        "big(X), Y = X, between(1, 2, Y)",
    ] {
        assert!(needs_scryer(&rule(body)) && reaches_scryer(rule(body)), "{body}");
    }
}

#[test]
fn every_way_from_a_plan_to_scryer_is_found() {
    for statement in [
        "ask_one('atom_length(abc, N)')",
        "A.ask_all('atom_length(abc, N)')",
        "ask_one('atom_' + 'length(abc, _)')",
        "x = [1] * 2\n      ask_one('x > 1')",
        "x = [1] * 2\n      +b n(x)\n      ask_all('n(X), X > 1')",
        "add_belief('r :- atom_length(abc, _)')\n      ask_one('r')",
        "add_belief('r :- atom_' + 'length(abc, _)')\n      ask_one('r')",
        "add_plan('+o more : atom_length(abc, N) :', '  pass')\n      achieve('more')",
        "achieve('more')\n    +o more : atom_length(abc, N) :\n      pass",
        "f()\n  functions:\n    f():\n      ask_one('atom_length(abc, N)')",
    ] {
        let program = || agent("", statement);
        assert!(needs_scryer(&program()) && reaches_scryer(program()), "{statement}");
    }
    let program = || agent(":- use_module(library(dif)).", "ask_one('dif(a, b)')");
    assert!(needs_scryer(&program()) && reaches_scryer(program()));
}

#[test]
fn everyday_arithmetic_and_lists_stay_native() {
    for body in [
        "f(X), _ is sin(X) + X ** 2 + max(X, 1) + atan2(X, 2) + exp(X) * log(X) + X ^ 2",
        "findall(X, n(X), L), sum_list(L, _), reverse(L, _), nth0(0, L, _), nth1(_, L, _)",
        "sort([b, a], _), keysort([b-1, a-2], _), list_max([1], _), numlist(1, 3, _), succ(_, 1)",
        "setof(X, n(X), _), bagof(X, Y^(n(X), f(Y)), _), bagof(X, (n(X), f(_)), _)",
    ] {
        assert!(!reaches_scryer(rule(body)), "{body}");
    }
}

#[test]
fn each_need_is_explained_at_its_line() {
    let program = agent("r(X) :- X > 1, atom_length(abc, X).", "ask_one('t(X), sort(X, _)')");
    let sentences = [
        (4, "this rule for `r/1` needs Scryer for `atom_length/2`"),
        (9, "this query is native, unless `sort/2` gets operands that only Scryer takes"),
    ];
    let wanted = sentences.map(|(line, sentence)| ("main.bdi".into(), line, sentence.into()));
    assert_eq!(explain(&program), wanted);
}

#[test]
fn a_belief_takes_the_place_of_a_built_in() {
    let program = || agent("succ(a, b).", "ask_all('succ(X, Y)')");
    assert!(!needs_scryer(&program()) && !reaches_scryer(program()));
}

#[test]
fn agentspeak_needs_scryer_only_beside_an_agent_with_prolog() {
    let asker = ("ann.asl", "!go. +!go <- .send(\"B\", askOne, atom_length(abc, N), R).");
    assert!(!needs_scryer(&compile(&[asker])));
    assert!(needs_scryer(&compile(&[
        asker,
        ("b.bdi", "import ann\nagent B:\n  beliefs:\n    b.\n")
    ])));
}

#[test]
fn no_program_of_the_repository_is_wrongly_denied_scryer() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let parents = ["examples", "tests/programs", "tests/agentspeak", "tests/mixed"];
    let folders = parents.iter().flat_map(|parent| root.join(parent).read_dir().unwrap());
    let mut proved = Vec::new();
    for folder in folders.map(|entry| entry.unwrap().path()) {
        if folder.join("expected.txt").exists()
            && let Some(program) = compile_path(&folder, &Options::default()).program
            && !needs_scryer(&program)
        {
            assert!(!reaches_scryer(program), "{}", folder.display());
            proved.push(folder);
        }
    }
    assert!(proved.contains(&root.join("examples/warehouse")));
}
