//! AgentSpeak goals that call one another, fail, wait, and look at or end each other.
//!
//! A goal calls only later goals, or itself with a smaller number, so every program ends. A clone runs
//! beside the agent for a while, and the order of their lines shows where each turn has ended.

use std::fmt::Write;

use super::pick;

const GOALS: usize = 5;

/// `$` stands for any goal.
const STEPS: [&str; 34] = [
    ".print(N)",
    "?total(T#); -+total((T# * 7 + N) mod 1009)",
    "-+level(N)",
    "+seen(N)",
    "+seen(N)[by(N mod 2)]",
    "-seen(N + 1)",
    "-seen(_)",
    "+news(N mod 3)",
    ".abolish(seen(_))",
    "!spin(N * 40)",
    "!nest(N * 90, D#); .print(D#)",
    "!upto(N * 3, L#); !double(L#, M#); .print(M#)",
    "!open(N, O#); .print(O#)",
    ".findall(K#, .intend($(K#, _)), Ks#); .print(Ks#)",
    "if (.desire(sleeper(_))) { .print(sleeping) }",
    ".intention(_, _, [im(_, Top#, _, _) | Below#], current); .length(Below#, B#); .print(Top#, B#)",
    "if (N == 1) { .fail }",
    "if (N == 2) { N > 5 }",
    "if (N == 0) { !missing(N) }",
    "if (N == 1) { .succeed_goal($(2, _)) }",
    "if (N == 0) { .fail_goal($(1, _)) }",
    "!!sleeper(N)",
    "!!counter(N)",
    "!!listener(N)",
    "!!absence(N)",
    ".drop_intention(sleeper(N))",
    ".drop_desire(counter(_))",
    ".suspend(sleeper(_)); .resume(sleeper(N))",
    ".wait(N)",
    ".my_name(Me#); .send(Me#, achieve, spin(N))",
    ".send(twin, tell, news(N)[weight(N)])",
    ".send(twin, askOne, total(_), total(A#)); .print(A#)",
    ".add_plan({ +!spin(17) <- .print(cut) }, self, begin)",
    "(!spin(N) |&| +seen(7))",
];

const CONTEXTS: [&str; 9] = [
    "N mod 2 == 0",
    "N > 1 & level(L) & L < N",
    "not seen(N)",
    "busy(N)",
    ".desire($(N, _))",
    ".intend($(N + 1, _))",
    "N == 3 & .nth(N, N, _)",
    "total(T) & T mod 3 == 0",
    "N == 2",
];

/// A program has some of them.
const EXTRAS: [&str; 5] = [
    "+news(K)[source(S)] <- .print(news, K, S); !spin(K).",
    "-seen(K) : K > 2 <- .print(unseen, K).",
    "^!g2(K, _)[state(finished)] <- .print(finished, K).",
    "+!spin(33) <: level(0) <- +seen(33); .wait(2); -+level(0).",
    "+level(2) <- !nest(3, _).",
];

const LIBRARY: &str = "total(1). level(0).
busy(N) :- .intend(g1(M, _)) & M > N.
known(N) :- seen(N) | news(N).
+!spin(0).
+!spin(K) <- !spin(K - 1).
+!nest(0, 0).
+!nest(K, D) <- !nest(K - 1, E); D = E + 1.
+!upto(0, []).
+!upto(K, [K | Rest]) <- !upto(K - 1, Rest).
+!double([], []).
+!double([X | Xs], [Y | Ys]) <- !double(Xs, Ys); Y = 2 * X.
+!open(0, last(_)).
+!open(K, pair(Same, Same, Rest)) <- !open(K - 1, Rest).
+!sleeper(K) <- .wait(known(K + 1), 50, E); .print(woken, K, E).
+!counter(K) <- .wait(.count(seen(_), K), 60, E); .print(counted, K, E).
+!listener(K) <- .wait({ +!g4(K, _) }, 70, E); .wait({ +seen(K) }, 5, _); .print(heard, K, E).
+!absence(K) <- .wait(not seen(K) & level(K), 80, E); .print(absent, K, E).
+!run(K) <- !g0(K, R); .print(result, R).
-!run(K)[error(E), code_line(L)] <- .print(lost, K, E, L).
!main.
+!main <- .clone(twin); .send(twin, achieve, run(2));
   for (.range(K, 0, 4)) { !run(K); .print(round, K) }; ?total(T); .print(T).
";

pub fn goals(seed: u64) -> String {
    let (random, mut text) = (&mut fastrand::Rng::with_seed(seed), String::new());
    EXTRAS.iter().filter(|_| random.u8(..4) == 0).for_each(|plan| text += &format!("{plan}\n"));
    text += LIBRARY;
    // Few kinds of step leave an intention alone for long, and many make it meet the others.
    let steps: Vec<_> = (0..random.usize(3..16)).map(|_| pick(random, &STEPS)).collect();
    let any_goal = |text: &str, random: &mut fastrand::Rng| {
        text.replace('$', &format!("g{}", random.usize(..GOALS)))
    };
    for goal in 0..GOALS {
        let plans = random.usize(1..4);
        for plan in 1..=plans {
            let context =
                if plan < plans || random.u8(..6) == 0 { pick(random, &CONTEXTS) } else { "true" };
            let mut body = Vec::new();
            for number in 0..random.usize(1..5) {
                body.push(match random.usize(goal + 1..2 * GOALS) {
                    later @ ..GOALS => format!("!g{later}(N, R{number}); .print(R{number})"),
                    _ => any_goal(pick(random, &steps), random).replace('#', &number.to_string()),
                });
            }
            body.push(match random.u8(..3) {
                0 => format!("if (N > 0) {{ !g{goal}(N - 1, R) }} else {{ R = {goal} }}"),
                1 => format!("R = from({goal}, N)"),
                _ => format!("if (N > 0) {{ !g{goal}(N - 1, Inner); R = [Inner] }}"),
            });
            let label = if random.u8(..7) == 0 {
                format!("@p{goal}{plan}[atomic] ")
            } else {
                String::new()
            };
            let context = any_goal(context, random);
            writeln!(text, "{label}+!g{goal}(N, R) : {context} <- {}.", body.join("; ")).unwrap();
        }
        if random.bool() {
            let handler = "[error(E), code(C), code_line(L)] : N < 3 <- .print(failed, N, E, C, L); R = none.";
            writeln!(text, "-!g{goal}(N, R){handler}\n-!g{goal}(_, lost).").unwrap();
        }
    }
    text
}
