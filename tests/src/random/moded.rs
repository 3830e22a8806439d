//! Rules that have modes, and so are compiled to functions. Each is `p(List, Number, Result)`.
//!
//! Some queries give them an atom for a number, or come after the rules have changed, so that
//! the functions give up, and perhaps after some solutions.

use fastrand::Rng;

use super::pick;

const PREDICATES: usize = 6;
/// Those that the others may call, which keeps the count of solutions low.
const LEAVES: usize = 3;
const FACTS: [&str; 6] =
    ["n(0, 1)", "n(1, 2)", "n(1, 3)", "n(2, 0)", "at(pos(1, 2))", "at(pos(2, 2))"];

struct Maker {
    random: Rng,
    is_agentspeak: bool,
    may_call: bool,
    /// The variables that hold a number here, and those that hold a list.
    numbers: Vec<String>,
    lists: Vec<String>,
    variables: usize,
}

pub fn moded(seed: u64) -> String {
    let mut maker = Maker::new(seed, false);
    let clauses: String =
        maker.clauses().iter().map(|clause| format!("        {clause}.\n")).collect();
    let (mut objectives, mut plans) = (String::new(), String::new());
    for (number, step) in maker.steps().into_iter().enumerate() {
        objectives += &format!("        s{number}\n");
        plans += &match step {
            Step::Add(fact) => format!("        +o s{number}:\n            +b {fact}\n"),
            Step::Ask(query) => format!(
                "        +o s{number} : {query} and R == 3 or true :\n            print({number}, R)\n            \
                 print(ask_all('{}'))\n",
                query.replace(", R)", ", All)")
            ),
        };
    }
    format!("agent Main:\n    beliefs:\n{clauses}    objectives:\n{objectives}    plans:\n{plans}")
}

pub fn moded_agentspeak(seed: u64) -> String {
    let mut maker = Maker::new(seed, true);
    let mut out: String = maker.clauses().iter().map(|clause| format!("{clause}.\n")).collect();
    let steps = maker.steps();
    let goals: Vec<_> = (0..steps.len()).map(|number| format!("!s({number})")).collect();
    out += &format!("!main.\n+!main <- {}.\n-!s(N) <- .print(N, \" failed\").\n", goals.join("; "));
    for (number, step) in steps.into_iter().enumerate() {
        out += &match step {
            Step::Add(fact) => format!("+!s({number}) <- +{fact}.\n"),
            Step::Ask(query) => format!(
                "+!s({number}) : {query} & R == 3 <- .print({number}, \" has 3\").\n\
                 +!s({number}) <- .findall(R, {query}, All); .print({number}, All).\n"
            ),
        };
    }
    out
}

enum Step {
    Add(String),
    Ask(String),
}

impl Maker {
    fn new(seed: u64, is_agentspeak: bool) -> Self {
        let (random, numbers, lists) = (Rng::with_seed(seed), Vec::new(), Vec::new());
        Self { random, is_agentspeak, may_call: false, numbers, lists, variables: 0 }
    }

    fn steps(&mut self) -> Vec<Step> {
        let mut steps = Vec::new();
        for change in ["n(2, 3)", "p1([], 1, 7)", "n(1, odd)"] {
            for predicate in (0..PREDICATES).chain(0..PREDICATES) {
                let lists =
                    ["[]", "[1]", "[2, 0]", "[1, 2, 1]", "[0, 3, 1]", "[2, odd]", "[1, 0.5]"];
                let (list, number) = (pick(&mut self.random, &lists), self.random.u8(..4));
                steps.push(Step::Ask(format!("p{predicate}({list}, {number}, R)")));
            }
            steps.push(Step::Add(change.to_owned()));
        }
        steps.extend(
            (0..PREDICATES).map(|predicate| Step::Ask(format!("p{predicate}([1, 2], 1, R)"))),
        );
        steps
    }

    fn either<'a>(&self, prolog: &'a str, agentspeak: &'a str) -> &'a str {
        if self.is_agentspeak { agentspeak } else { prolog }
    }

    fn clauses(&mut self) -> Vec<String> {
        let mut clauses = FACTS.map(str::to_owned).to_vec();
        for predicate in 0..PREDICATES {
            self.may_call = predicate >= LEAVES;
            let heads: &[_] = match self.random.u8(..4) {
                0 => &[("[]", "N", ""), ("[H|T]", "N", "")],
                1 => &[("L", "0", ""), ("L", "N", "N > 0")],
                2 => &[("[H|T]", "N", "H < N"), ("[H|T]", "N", "H >= N"), ("[]", "N", "")],
                _ => &[("[H|T]", "H", ""), ("L", "N", ""), ("[H|T]", "N", "N > 1")],
            };
            if self.random.u8(..4) == 0 {
                clauses.push(format!("p{predicate}([1], {}, 3)", self.random.u8(..3)));
            }
            clauses.extend(heads.iter().map(|head| self.clause(predicate, *head)));
        }
        clauses
    }

    fn clause(&mut self, predicate: usize, (list, number, guard): (&str, &str, &str)) -> String {
        let named = |names: [&str; 2]| -> Vec<_> {
            let is_named = |name: &&str| list.contains(name) || number == *name;
            names.into_iter().filter(is_named).map(str::to_owned).collect()
        };
        (self.numbers, self.lists) = (named(["H", "N"]), named(["L", "T"]));
        let mut goals = Vec::from_iter((!guard.is_empty()).then(|| guard.to_owned()));
        goals.extend((guard == "N > 0").then(|| "N < 4".to_owned()));
        let is_recursive = (list == "[H|T]" || guard == "N > 0") && self.random.u8(..4) > 0;
        for _ in 0..self.random.usize(..if is_recursive { 2 } else { 3 }) {
            goals.push(self.goal(if is_recursive { 1 } else { 2 }));
        }
        if !self.is_agentspeak && self.random.u8(..4) == 0 {
            goals.insert(self.random.usize(..=goals.len()), "!".to_owned());
        }
        let mut result = self.number();
        if is_recursive {
            let (rest, next) = match list {
                "L" => ("L", "N - 1".to_owned()),
                _ => ("T", self.arithmetic()),
            };
            goals.push(format!("M {} {next}", self.either("is", "=")));
            goals.push(format!("p{predicate}({rest}, M, R)"));
            result = "R".to_owned();
            if self.random.bool() {
                self.numbers.push(result);
                goals.push(self.goal(0));
                result = self.number();
            }
        }
        if self.is_agentspeak && self.random.u8(..4) == 0 {
            result += " + 1";
        }
        match goals.join(self.either(", ", " & ")) {
            body if body.is_empty() => {
                format!("p{predicate}({list}, {number}, {result}){}", self.either(" :- true", ""))
            }
            body => format!("p{predicate}({list}, {number}, {result}) :- {body}"),
        }
    }

    fn number(&mut self) -> String {
        match self.random.usize(..=self.numbers.len() * 3).checked_sub(1) {
            Some(chosen) => self.numbers[chosen / 3].clone(),
            None => self.random.u8(..4).to_string(),
        }
    }

    fn list(&mut self) -> String {
        let known = self.random.choice(&self.lists).cloned().unwrap_or("[]".to_owned());
        if known == "[]" || self.random.bool() {
            format!("[{}|{known}]", self.number())
        } else {
            known
        }
    }

    fn arithmetic(&mut self) -> String {
        // In an interpreted rule of AgentSpeak, `.findall` turns an error into a warning.
        let quotient = self.either("6 div #", "# div 2");
        let own = self.either("max(#, @)", "math.max(#, @)");
        let forms = ["# + @", "# - @", "# * @", "(# + 1) mod 3", quotient, "# * 4000000000", own];
        let form = pick(&mut self.random, &forms);
        form.replace('#', &self.number()).replace('@', &self.number())
    }

    /// Goals whose variables are not known after them.
    fn branch(&mut self, depth: usize, result: Option<&str>) -> String {
        let known = (self.numbers.clone(), self.lists.clone());
        let mut goals: Vec<_> = (0..self.random.usize(1..3)).map(|_| self.goal(depth)).collect();
        goals.extend(result.map(|result| format!("{result} = {}", self.number())));
        (self.numbers, self.lists) = known;
        goals.join(self.either(", ", " & "))
    }

    /// In a form, `$` is a new number, `%` a new list, `#` and `@` are numbers, and `~` is a list.
    fn goal(&mut self, depth: usize) -> String {
        self.variables += 1;
        let (number, list) = (format!("X{}", self.variables), format!("Ys{}", self.variables));
        let (known, inner) = ((self.number(), self.number(), self.list()), depth.saturating_sub(1));
        let form = match self.random.u8(..if depth == 0 { 7 } else { 13 }) {
            0 => pick(&mut self.random, &["n(#, $)", "n($, _)", "at(pos(#, $))", "n(#, @)"]).into(),
            1 => pick(&mut self.random, &["# < @", "# >= @", "# \\== @", "# = @", "[$|%] = ~"])
                .into(),
            2 => format!("$ {} {}", self.either("is", "="), self.arithmetic()),
            3 | 4 if self.may_call => format!("p{}(~, #, $)", self.random.usize(..LEAVES)),
            3..=5 if self.is_agentspeak => {
                let forms = [
                    ".member($, ~)",
                    ".range($, 1, 2)",
                    ".length(~, $)",
                    ".reverse(~, %)",
                    ".max(~, $)",
                    ".nth(#, ~, $)",
                    ".number(#)",
                ];
                pick(&mut self.random, &forms).into()
            }
            3..=5 => {
                let forms = [
                    "member($, ~)",
                    "memberchk(#, ~)",
                    "between(1, 2, $)",
                    "between(0, #, 1)",
                    "length(~, $)",
                    "select($, ~, %)",
                    "select(#, ~, %)",
                    "append(%, [$], ~)",
                    "append(~, [#], %)",
                    "nth0($, ~, #)",
                    "sum_list(~, $)",
                    "sort(~, %)",
                    "integer(#)",
                    "# @< @",
                ];
                pick(&mut self.random, &forms).into()
            }
            6 => format!("% = [$]{}$ = #", self.either(", ", " & ")),
            7 | 8 => {
                let [first, second] = [(); 2].map(|()| self.branch(inner, Some(&number)));
                self.numbers.push(number);
                return format!("({first} {} {second})", self.either(";", "|"));
            }
            9 => return format!("{} ({})", self.either("\\+", "not"), self.branch(inner, None)),
            10 => {
                let name = pick(&mut self.random, &["findall", "setof"]);
                let name = if self.is_agentspeak { format!(".{name}") } else { "findall".into() };
                let goals = self.branch(inner, Some(&number));
                self.lists.push(list.clone());
                return format!("{name}({number}, ({goals}), {list})");
            }
            _ if self.is_agentspeak => {
                let [first, second] = [(); 2].map(|()| self.branch(inner, Some(&number)));
                self.numbers.push(number);
                return format!("({0} < 2 & {first} | {0} >= 2 & {second})", known.0);
            }
            _ => {
                let outer = (self.numbers.clone(), self.lists.clone());
                let (condition, then) = (self.goal(inner), self.branch(inner, Some(&number)));
                (self.numbers, self.lists) = outer;
                let otherwise = self.branch(inner, Some(&number));
                self.numbers.push(number);
                return format!("({condition} -> {then} ; {otherwise})");
            }
        };
        self.numbers.extend(form.contains('$').then(|| number.clone()));
        self.lists.extend(form.contains('%').then(|| list.clone()));
        let filled = form.replace("@<", "^").replace('#', &known.0).replace('@', &known.1);
        filled.replace('~', &known.2).replace('$', &number).replace('%', &list).replace('^', "@<")
    }
}
