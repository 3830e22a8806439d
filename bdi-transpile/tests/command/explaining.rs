//! `check --explain`.

use crate::project::Project;

/// The line that each explanation names, and its text.
fn explained(file: &str, source: &str) -> Vec<(u32, String)> {
    let output = Project::of(&[(file, source)]).command("check agents --explain").output().unwrap();
    assert!(output.status.success(), "{output:?}");
    let text = String::from_utf8(output.stdout).unwrap();
    let causes = text.lines().filter_map(|line| line.strip_prefix(file)?[1..].split_once(": "));
    causes.map(|(line, cause)| (line.parse().unwrap(), cause.to_owned())).collect()
}

#[test]
fn a_goal_on_the_general_path_is_named_with_its_cause() {
    let source = "!a.\n+!a <- !b; !c(1); !d.\n+!b <: done <- +done.\n+!c(_).\n\
        ^!c(_)[state(finished)] <- .print(over).\n+!d\n  <- .add_plan({ +!e <- .print(e) }).\n";
    let causes = explained("main.asl", source);
    let wanted = [(3, "`+!b/0`"), (5, "`+!c/1`"), (7, "a plan that is added here")];
    assert_eq!(causes.len(), wanted.len(), "{causes:?}");
    for ((line, cause), (wanted_line, start)) in causes.iter().zip(wanted) {
        assert!(*line == wanted_line && cause.starts_with(start), "{causes:?}");
    }
}

#[test]
fn a_rule_that_needs_scryer_is_named_with_its_line() {
    let source = "agent A:\n  beliefs:\n    size([], 0).\n    size([_|T], N) :- size(T, M), N is M + 1.\n    \
        short(A) :- atom_length(A, N), N < 3.\n  objectives:\n    go\n  plans:\n    +o go : short(ab) :\n      pass\n";
    let causes = explained("main.bdi", source);
    assert!(
        causes.iter().any(|(line, cause)| *line == 5 && cause.contains("atom_length")),
        "{causes:?}"
    );
}

#[test]
fn a_program_of_plain_calls_has_nothing_to_explain() {
    let source = "size([], 0).\nsize([_|T], N) :- size(T, M) & N = M + 1.\n!a.\n+!a : size([x], N) <- .print(N).\n";
    assert_eq!(explained("main.asl", source), []);
}
