//! Valid sources, damaged at random: the compiler must give a program or say where the fault is.

use crate::folder::Folder;

const AGENT: &str = r#"
/* A café. */ { namespace(till, local) } { register_function("my.tax", 1, "tax") }
stock(tea, 3)[fresh]. ~open. till::sum(0). 'odd name'(-1.5e3, "a \"b\"", [x, y | _]).
cheap(D) :- stock(D, N) & (N * 2 ** 3 < my.tax(4) | not ~open) & .member(D, [tea]).
!serve(tea).
@first[atomic] +!serve(D)[source(S)] : cheap(D) & D \== milk // why not
    <- ?stock(D, N); -+stock(D, N - 1); !!tidy; .send([cook1, S], achieve, serve(D));
       if (N > 1) { .print("thé") } elif (N = 1) { +low } else { .fail };
       for (.range(I, 1, math.max(N, 2))) { stir(I) |&| .wait(5) ||| !tidy };
       while (not open) { X =.. [a, [], []]; .add_plan({ @p +!x : y <- z; -w }); X }.
-!serve(_) <- +{ ready :- open }; .findall(D, stock(D, _), L); .print(L, .count(low)).
+!tidy <: clean <- wipe. { +dirt <- wipe. }
{ begin bc(clean) } +!clean <- wipe. { end }
^!tidy[state(S)] <- NS::~S[a].
"#;

const PROJECT: &str = r#"MAS cafe { // open late
    infrastructure: Local(pool, 2)
    environment: my.Room(3, "wide", [a, b]) at "here"
    agents: cook a.asl [beliefs="open, stock(tea,1)", goals="tidy", verbose=2] #2;
            a agentClass my.Owner;
    aslSourcePath: "src";
}"#;

const SPLINTERS: [&str; 32] = [
    ".", ";", ",", ":", "::", ":-", "<-", "(", ")", "[", "]", "{", "}", "\"", "'", "/*", "//",
    "\\", "\n", "\n+", "+!", "-", "!", "?", "@", "~", "|", "#", "é", "“", "X", " not ",
];

/// A linear congruential generator, so that every run tries the same texts.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }

    fn damaged(&mut self, original: &str) -> String {
        let mut text = original.to_owned();
        for _ in 0..=self.below(3) {
            let start = text.floor_char_boundary(self.below(text.len() + 1));
            let end = text.floor_char_boundary(start + self.below(12));
            let (piece, splinter) =
                (text[start..end].to_owned(), SPLINTERS[self.below(SPLINTERS.len())]);
            match self.below(10) {
                0 => text.truncate(start),
                1 => text.insert_str(text.floor_char_boundary(self.below(text.len() + 1)), &piece),
                2..5 => text.replace_range(start..end, ""),
                5..7 => text.replace_range(start..end, splinter),
                _ => text.insert_str(start, splinter),
            }
        }
        text
    }
}

fn survives_damage(name: &str, original: &str, rounds: usize) {
    let (folder, mut random, mut refused) = (Folder::new(), Random(1), 0);
    folder.write("a.asl", AGENT);
    folder.write(name, original);
    let whole = folder.compile(name);
    assert!(whole.program.is_some(), "{}", whole.report(false));
    for _ in 0..rounds {
        let text = random.damaged(original);
        folder.write(name, &text);
        let outcome = std::panic::catch_unwind(|| {
            let compilation = folder.compile(name);
            (compilation.report(false), compilation)
        });
        let (report, compilation) =
            outcome.unwrap_or_else(|_| panic!("the compiler panicked on:\n{text}"));
        let errors =
            compilation.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
        assert_eq!(compilation.program.is_none(), errors > 0, "{text}\n{report}");
        assert!(
            compilation.diagnostics.iter().all(|diagnostic| diagnostic.span.is_some()),
            "{text}\n{report}"
        );
        assert!(errors <= 6, "three faults set off a cascade:\n{text}\n{report}");
        refused += usize::from(errors > 0);
    }
    assert!((rounds / 4..rounds).contains(&refused), "{refused} of {rounds} were refused");
}

#[test]
fn damaged_agents() {
    survives_damage("a.asl", AGENT, 3_000);
}

#[test]
fn damaged_projects() {
    survives_damage("p.mas2j", PROJECT, 1_000);
}

const TWO_APL: &str = r#"/* A café. */ BeliefUpdates:
  { stock(I, N) and N > 1 } Take(I) { not stock(I, N), stock(I, N - 1) }
Beliefs: stock('thé', 2.5). cheap(I) :- stock(I, N), N <= int(random(4)). % why not
Goals: served(tea) and open, tidy
Plans: [ Take(tea); +busy ]; create(a, m); m.execute(B(open) & !G(tidy)); m.updateBB(not open), skip
PG-rules:
  served(I) <- cheap(I) or not (a, b) | { if B(X = [1, "two"|_]) then print(X) else { @bar(pour(I), R, 2) } }
PC-rules:
  message(From, inform, hello) <- true | while G(tidy) do { send(From, inform, -1); dropGoal(tidy) }
PR-rules:
  Take(I); Between; [ wipe() ]; Rest <- true | { Rest; stock(I, _)?; Between }
"#;

const THREE_APL: &str = r#"PROGRAM "café" // open late
CAPABILITIES { { at(X) } Step(D) { NOT at(X), at(X + D) }, { } Wave() { } }
BELIEFBASE { at(0). near(X) :- at(Y), X < Y + 1. }
GOALBASE { (Step(1); where() + at(3)?; Wave()); Java("bar", pour(tea), R), SKIP }
RULEBASE {
  FAILURE: X; Step(1) <- at(Y) AND NOT near(Y) | { X; IF TRUE THEN { Send(a, inform, b) } ELSE { } },
  WHILE at(X) DO { Body } <- FALSE OR at(1) | { }, <- at(2) | print(here)
}
"#;

#[test]
fn damaged_2apl_and_3apl() {
    survives_damage("a.2apl", TWO_APL, 2_000);
    survives_damage("a.3apl", THREE_APL, 2_000);
}

#[test]
fn damaged_mas_files() {
    survives_damage("p.mas", "a : a.asl 2 @blockworld, bar // crew\nb : a\n", 500);
    let xml = r#"<apaplmas><environment name="blockworld"><parameter key="bombs" value="1,2"/></environment>
<!-- crew --><agent name="a" file="a.asl"/></apaplmas>"#;
    survives_damage("p.mas", xml, 500);
}
