//! Plans and functions: nested control flow, with waits and questions in the midst of expressions.

use std::fmt::Write;

use fastrand::Rng;

use super::pick;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Int,
    Float,
    Bool,
    Text,
    List,
}

const KINDS: [Kind; 6] = [Kind::Int, Kind::Int, Kind::Float, Kind::Bool, Kind::Text, Kind::List];

impl Kind {
    fn variables(self) -> &'static [&'static str] {
        match self {
            Kind::Int => &["a", "b", "type", "index"],
            Kind::Float => &["x", "y"],
            Kind::Bool => &["p", "q"],
            Kind::Text => &["s", "text"],
            Kind::List => &["items", "rest"],
        }
    }

    fn constants(self) -> &'static [&'static str] {
        match self {
            Kind::Int => &["0", "1", "2", "(-3)", "7", "9223372036854775807", "tally"],
            Kind::Float => &["0.5", "(-2.25)", "3.0", "0.0"],
            Kind::Bool => &["true", "false"],
            Kind::Text => &["'ab'", "''", "'Zé'", "self"],
            Kind::List => &["[1, 2, 3]", "[]", "[5]"],
        }
    }

    /// `I`, `F`, `B`, `T` and `L` after a `$` stand for an expression of that kind.
    fn forms(self) -> &'static [&'static str] {
        match self {
            Kind::Int => &[
                "($I + $I)",
                "($I - $I)",
                "($I * 3)",
                "($I % 5)",
                "($I div 2)",
                "len($L)",
                "len($T)",
                "(len($L) % 2)",
                "(len($T) & 6)",
                "(-$I)",
                "abs($I)",
                "max($I, $I)",
                "sum($L)",
                "($I if $B else $I)",
                "($I or $I)",
                "(len($L) and $I)",
                "($L + [4])[0]",
                "Echo.back($I)",
                "{1: $I}.get($I, 0)",
                "(lambda v: v + $I)($I)",
                "len(ask_all('seen(V)'))",
                "pure($I, $I)",
                "int($B)",
            ],
            Kind::Float => &[
                "($F + $F)",
                "($F * 0.5)",
                "($I / 4)",
                "($F - len($L))",
                "(-$F)",
                "($F % 2)",
                "($F or $F)",
                "($F if $B else $F)",
                "($I + 0.5)",
                "($F * 2 - ($F - 1))",
            ],
            Kind::Bool => &[
                "($I < $I)",
                "($I == $I)",
                "($F >= $I)",
                "($T != $T)",
                "($I in $L)",
                "(not $L)",
                "($B and $B)",
                "($B or $B)",
                "(not $B)",
                "(0 <= $I < 5)",
                "(len($L) > len($T))",
                "any(v > $I for v in $L)",
                "ask_one(seen($I))",
                "Echo.ask_one('square(2, _)')",
                "($I is none)",
                "ask_one('seen(' + str($I) + ')')",
            ],
            Kind::Text => &[
                "($T + $T)[:6]",
                "str($I)[-4:]",
                "$T.upper()",
                "f\"{a}|{b % 9:>3}\"[-8:]",
                "($T or $T)",
                "Echo.back($T)",
            ],
            Kind::List => &[
                "[$I, $I]",
                "($L + $L)[:4]",
                "[v + $I for v in $L if $B]",
                "sorted($L, key=lambda v: -v)",
                "$L[::-1]",
                "Echo.back($L)",
                "list(range(len($T)))[:3]",
            ],
        }
    }
}

struct Maker {
    random: Rng,
    out: String,
    /// The variables that are assigned earlier in the text, though maybe not on every path.
    bound: Vec<&'static str>,
    /// How many functions may be called from here, which keeps calls from going in circles.
    callable: usize,
    may_wait: bool,
    in_function: bool,
    /// Whether it keeps to what Python has too.
    is_pure: bool,
}

pub fn code(seed: u64) -> String {
    let mut maker = Maker::new(seed, false);
    maker.out += "environment World:\n    tally = 4\n    agent Main\n    agent Echo\n\n";
    maker.out += "agent Echo:\n    beliefs:\n        square(2, 4).\n        square(3, 9).\n    functions:\n        back(v):\n            return v\n\n";
    maker.out += "agent Main:\n    beliefs:\n        seen(1).\n        seen(7).\n    objectives:\n";
    (0..6).for_each(|round| maker.line(2, &format!("go({}, {round})", round % 3)));
    maker.out += "    functions:\n";
    maker.integer_function();
    for function in 0..4 {
        (maker.callable, maker.may_wait) = (function, function >= 2);
        maker.body(&format!("f{function}(a, b):"));
        let result = maker.expr(Kind::Int, 2);
        maker.line(3, &format!("return {result}"));
    }
    maker.out += "    plans:\n        +b seen(N) : N > 1 :\n            print('saw', N)\n            tally += 1\n";
    (maker.callable, maker.in_function) = (4, false);
    for context in [
        " : seen(A) and A > a and not (seen(B) and B > A + b) :",
        " : seen(A) and A == b or a == 1 :",
        ":",
    ] {
        maker.body(&format!("+o go(a, b){context}"));
    }
    maker.out
}

/// Functions that touch no agent, and a call of each: as a `.bdi` program, and in Python.
pub fn pure(seed: u64) -> (String, String) {
    let mut maker = Maker::new(seed, true);
    maker.integer_function();
    for function in 0..4 {
        maker.callable = function;
        maker.body(&format!("f{function}(a, b):"));
        let result = maker.expr(Kind::Int, 2);
        maker.line(3, &format!("return {result}"));
    }
    let calls = (0..8).map(|round| format!("f{}({}, {round})", round % 4, round % 3));
    let (objectives, plans): (String, String) = calls
        .clone()
        .enumerate()
        .map(|(n, call)| {
            (format!("        go{n}\n"), format!("        +o go{n}:\n            print({call})\n"))
        })
        .unzip();
    let program = format!(
        "agent Main:\n    objectives:\n{objectives}    plans:\n{plans}    functions:\n{}",
        maker.out
    );
    let function = |line: &str| {
        if line[8..].starts_with(' ') {
            format!("{}\n", &line[8..])
        } else {
            format!("def {}\n", &line[8..])
        }
    };
    let functions = maker.out.lines().map(function).collect::<String>().replace(" div ", " // ");
    let tries: String = calls
        .map(|call| format!("try:\n    print({call})\nexcept Exception:\n    pass\n"))
        .collect();
    (program, format!("true, false, none = True, False, None\n{functions}{tries}"))
}

impl Maker {
    fn new(seed: u64, is_pure: bool) -> Self {
        Self {
            random: Rng::with_seed(seed),
            out: String::new(),
            bound: Vec::new(),
            callable: 0,
            may_wait: false,
            in_function: true,
            is_pure,
        }
    }

    fn line(&mut self, indent: usize, text: &str) {
        writeln!(self.out, "{}{text}", "    ".repeat(indent)).unwrap();
    }

    fn body(&mut self, heading: &str) {
        self.line(2, heading);
        self.line(3, "print(a, b)");
        self.bound = vec!["a", "b"];
        for kind in KINDS {
            self.assign(kind, 3);
        }
        (0..5).for_each(|_| self.statement(3, false));
        let shown: Vec<_> = self.bound.iter().copied().filter(|_| self.random.bool()).collect();
        self.line(3, &format!("print({})", shown.join(", ")));
    }

    /// One that computes with integers alone, and so gets a second form. It may overflow.
    fn integer_function(&mut self) {
        let forms = [
            "a + b",
            "a * b % 1000",
            "-a",
            "abs(a - b)",
            "max(a, b) div 3",
            "a if a > b and not b else b",
            "a << 2",
            "a ^ b",
            "b % 7 ** 2",
            "a >> 1",
        ];
        let [first, second, third, last] = [(); 4].map(|()| pick(&mut self.random, &forms));
        let body = format!(
            "for i in range(3):\n    a = {first}\n    if ({second}) < i:\n        break\n    b += {third}\nreturn {last}"
        );
        self.line(2, "pure(a, b):");
        body.lines().for_each(|line| self.line(3, line));
    }

    fn variable(&mut self, kind: Kind) -> Option<&'static str> {
        let known: Vec<_> =
            kind.variables().iter().copied().filter(|name| self.bound.contains(name)).collect();
        self.random.choice(known)
    }

    fn target(&mut self, kind: Kind) -> &'static str {
        let name = pick(&mut self.random, kind.variables());
        if !self.bound.contains(&name) {
            self.bound.push(name);
        }
        name
    }

    fn expr(&mut self, kind: Kind, depth: usize) -> String {
        if depth == 0 || self.random.u8(..4) == 0 {
            let variable = self.variable(kind).filter(|_| self.random.u8(..3) > 0);
            let constants = kind
                .constants()
                .iter()
                .filter(|name| !self.is_pure || !matches!(**name, "tally" | "self"));
            return variable
                .unwrap_or_else(|| pick(&mut self.random, &Vec::from_iter(constants.copied())))
                .to_owned();
        }
        if kind == Kind::Int && self.callable > 0 && self.random.u8(..30) == 0 {
            let call = format!("f{}($I, $I)", self.random.usize(..self.callable));
            return self.fill(&call, depth - 1);
        }
        let forms: Vec<_> = kind
            .forms()
            .iter()
            .copied()
            .filter(|form| {
                (self.may_wait || !form.contains("Echo"))
                    && !(self.is_pure && form.contains("ask_"))
            })
            .collect();
        let form = pick(&mut self.random, &forms);
        self.fill(form, depth - 1)
    }

    fn fill(&mut self, form: &str, depth: usize) -> String {
        let mut parts = form.split('$');
        let mut text = parts.next().unwrap().to_owned();
        for part in parts {
            let kind = KINDS["IFBTL".find(&part[..1]).unwrap() + 1];
            text += &(self.expr(kind, depth) + &part[1..]);
        }
        text
    }

    fn assign(&mut self, kind: Kind, indent: usize) {
        let (value, name) = (self.expr(kind, 2), self.target(kind));
        self.line(indent, &format!("{name} = {value}"));
    }

    fn filled(&mut self, indent: usize, form: &str) {
        let text = self.fill(form, 2);
        self.line(indent, &text);
    }

    fn block(&mut self, indent: usize, in_loop: bool) {
        (0..self.random.usize(1..4)).for_each(|_| self.statement(indent, in_loop));
        match self.random.u8(..8) {
            0 | 1 if in_loop => self.line(indent, "break"),
            2 if in_loop => self.line(indent, "continue"),
            3 if indent > 4 => {
                self.filled(indent, if self.in_function { "return $I" } else { "return" })
            }
            _ => {}
        }
    }

    fn statement(&mut self, indent: usize, in_loop: bool) {
        let kind = KINDS[self.random.usize(..KINDS.len())];
        match self.random.u8(..if indent < 5 { 17 } else { 11 }) {
            0 | 1 => self.filled(indent, "print($I, $F, $B, $T, $L)"),
            2 if let Some(name) = self.variable(Kind::Int) => {
                self.filled(indent, &format!("{name} += $I"))
            }
            3 if let Some(name) = self.variable(Kind::Text) => {
                self.filled(indent, &format!("{name} += $T[:1]"))
            }
            4 if let Some(name) = self.variable(Kind::List) => {
                self.filled(indent, &format!("{name}.append($I)"))
            }
            5 => {
                let (values, first, second) =
                    (self.fill("$I, $I", 1), self.target(Kind::Int), self.target(Kind::Int));
                let values = if self.random.bool() { values } else { format!("[{values}]") };
                self.line(indent, &format!("{first}, {second} = {values}"));
            }
            6 if self.may_wait => {
                let form = pick(
                    &mut self.random,
                    &[
                        "sleep(0.5)",
                        "print(Echo.ask_one(square($I, S)), S)",
                        "+b seen($I % 4)",
                        "-b seen($I % 4)",
                        "tally = $I",
                    ],
                );
                self.filled(indent, &form.replace('S', &format!("S{}", self.out.len())));
            }
            11..=13 => {
                for heading in ["if $B:", "elif $I:", "else:"] {
                    if heading.starts_with("if") || self.random.bool() {
                        self.filled(indent, heading);
                        self.block(indent + 1, in_loop);
                    }
                }
            }
            14 | 15 => {
                let items =
                    pick(&mut self.random, &["range(3)", "range(len($L) % 3, 0, -1)", "$L[:3]"]);
                let (items, name) = (self.fill(items, 1), self.target(Kind::Int));
                self.line(indent, &format!("for {name} in {items}:"));
                self.block(indent + 1, true);
            }
            16 => {
                let endless = self.random.bool();
                self.line(indent, &format!("n{indent} = 0"));
                self.filled(
                    indent,
                    &if endless {
                        "while true:".into()
                    } else {
                        format!("while $B and n{indent} < 3:")
                    },
                );
                self.line(indent + 1, &format!("n{indent} += 1"));
                self.line(indent + 1, &format!("if n{indent} > 2:"));
                self.line(indent + 2, "break");
                self.block(indent + 1, true);
            }
            _ => self.assign(kind, indent),
        }
    }
}
