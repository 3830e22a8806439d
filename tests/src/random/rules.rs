//! Facts and rules with every control construct, queried before and after the facts change.

use std::fmt::Write;

use fastrand::Rng;

use super::pick;

const VARIABLES: [&str; 5] = ["X", "Y", "Z", "W", "V"];
const RULES: usize = 6;

struct Maker {
    random: Rng,
    /// How many rule predicates may be called from here, which keeps them from going in circles.
    callable: usize,
}

pub fn rules(seed: u64) -> String {
    let mut maker = Maker { random: Rng::with_seed(seed), callable: 0 };
    let mut clauses: Vec<_> =
        (0..10).map(|_| format!("n({}, {})", maker.number(), maker.number())).collect();
    clauses.extend((0..5).map(|_| {
        format!(
            "t({}, {}){}",
            maker.number(),
            maker.term(2, false),
            pick(&mut maker.random, &["", "[since(1)]", "[source(sensors), since(2)]"])
        )
    }));
    clauses.extend(["size([], 0)", "size([_|T], N) :- size(T, M), N is M + 1"].map(str::to_owned));
    for predicate in 0..RULES {
        maker.callable = predicate;
        for _ in 0..maker.random.usize(1..4) {
            clauses.push(match maker.random.u8(..6) {
                0 => format!("r{predicate}({}, {})", maker.number(), maker.term(1, false)),
                1 => format!(
                    "r{predicate}(X, {}) :- n(X, Y), {}",
                    maker.term(2, true),
                    maker.goals(2)
                ),
                _ => format!("r{predicate}(X, Z) :- n(X, Y), {}", maker.goals(2)),
            });
        }
    }
    let mut out = String::from("agent Main:\n    beliefs:\n");
    clauses.iter().for_each(|clause| writeln!(out, "        {clause}.").unwrap());
    out += "    objectives:\n";
    for objective in (0..RULES)
        .map(|predicate| format!("show({predicate})"))
        .chain(["change".into()])
        .cycle()
        .take(2 * RULES + 1)
    {
        writeln!(out, "        {objective}").unwrap();
    }
    writeln!(
        out,
        "    plans:\n        +o change:\n            -b n({}, _)\n            +b n({}, {})",
        maker.number(),
        maker.number(),
        maker.number()
    )
    .unwrap();
    for predicate in 0..RULES {
        writeln!(
            out,
            "        +o show({predicate}) : r{predicate}(First, Second) and First > 2 or true :"
        )
        .unwrap();
        writeln!(
            out,
            "            print(First, Second, ask_one('r{predicate}({}, B)'), B)",
            maker.number()
        )
        .unwrap();
        writeln!(out, "            print(ask_all('r{predicate}(C, D)'))").unwrap();
    }
    out
}

impl Maker {
    fn number(&mut self) -> i64 {
        self.random.i64(-1..6)
    }

    fn term(&mut self, depth: usize, open: bool) -> String {
        match self.random.u8(..if depth == 0 { 4 } else { 7 }) {
            0 | 1 if open => pick(&mut self.random, &["X", "Y", "_"]).to_owned(),
            0..=2 => self.number().to_string(),
            3 => pick(&mut self.random, &["a", "b", "[]", "'B c'", "1.5", "true"]).to_owned(),
            4 => format!("f({}, {})", self.term(depth - 1, open), self.term(depth - 1, open)),
            5 => format!("[{}, {}]", self.term(depth - 1, open), self.term(depth - 1, open)),
            _ => format!("[{}|{}]", self.term(depth - 1, open), if open { "_" } else { "[]" }),
        }
    }

    /// `X` and `Y` are always bound to integers.
    fn arithmetic(&mut self, depth: usize) -> String {
        if depth == 0 {
            return pick(&mut self.random, &["X", "Y", "2", "3"]).to_owned();
        }
        let (a, b) = (self.arithmetic(depth - 1), self.arithmetic(0));
        let forms = [
            "(A + B)",
            "(A - B)",
            "(A * B)",
            "(A mod 3)",
            "(A rem 2)",
            "(A div 2)",
            "min(A, B)",
            "max(A, B)",
            "abs(A)",
            "-(A)",
            "truncate(A / 2)",
            "floor(A * 0.5)",
            "(A ^ 2)",
            "sign(A)",
        ];
        pick(&mut self.random, &forms).replace('A', &a).replace('B', &b)
    }

    fn goals(&mut self, depth: usize) -> String {
        (0..self.random.usize(1..3)).map(|_| self.goal(depth)).collect::<Vec<_>>().join(", ")
    }

    fn goal(&mut self, depth: usize) -> String {
        let (a, b) = (pick(&mut self.random, &VARIABLES), pick(&mut self.random, &VARIABLES[2..]));
        match self.random.u8(..if depth == 0 { 13 } else { 20 }) {
            0 | 1 => format!("n({a}, {b})"),
            2 => format!("t({a}, {})", self.term(2, true)),
            3 => format!(
                "t({a}, {b})[{}]",
                pick(&mut self.random, &["since(_)", "source(self)", "since(Y), source(_)"])
            ),
            4 | 5 if self.callable > 0 => {
                format!("r{}({a}, {b})", self.random.usize(..self.callable))
            }
            6 => format!("{b} is {}", self.arithmetic(2)),
            7 => format!(
                "{} {} {}",
                self.arithmetic(1),
                pick(&mut self.random, &["<", ">=", "=<", "=:=", "=\\="]),
                self.arithmetic(1)
            ),
            8 => format!(
                "{a} {} {}",
                pick(&mut self.random, &["=", "=", "\\=", "\\=="]),
                self.term(2, true)
            ),
            9 => format!(
                "X {} {}",
                pick(&mut self.random, &["@<", "@>=", "=="]),
                self.term(1, false)
            ),
            10 => "!".to_owned(),
            11 => pick(
                &mut self.random,
                &[
                    "member(Z, [X, a, Y])",
                    "between(X, Y, L), Z = L",
                    "append(Z, _, [X, Y])",
                    "size([X, _], Z)",
                    "memberchk(Z, [Y, 1])",
                    "call(n, Y, Z)",
                ],
            )
            .to_owned(),
            12 => format!(
                "{}({a})",
                pick(
                    &mut self.random,
                    &["var", "nonvar", "integer", "atom", "compound", "atomic", "unheard_of"]
                )
            ),
            13 => format!("({} ; {})", self.goals(depth - 1), self.goals(depth - 1)),
            14 => format!(
                "({} -> {} ; {})",
                self.goals(depth - 1),
                self.goals(depth - 1),
                self.goals(depth - 1)
            ),
            15 => format!("({} -> {})", self.goals(depth - 1), self.goals(depth - 1)),
            16 => format!("\\+ ({})", self.goals(depth - 1)),
            17 => format!(
                "findall({a}, ({}), List), (Z = List ; length(List, Z))",
                self.goals(depth - 1)
            ),
            18 => format!("once(({}))", self.goals(depth - 1)),
            19 => format!("forall(n(X, N), N > {})", self.number()),
            _ => format!("n(Y, {b})"),
        }
    }
}
