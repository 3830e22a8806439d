//! A 2APL rule and a plan compute alike, natively and on Scryer, and go wrong with the same words.

use bdi_rt::{Capture, Options, Program, Prolog, System};

const NUMBERS: &str = "0 1 -1 2 -7 70 0.5 -2.5 7.5 0.1 3.0 1.0e-9 1.0e20 -1.0e308 \
    9007199254740992 9007199254740993 -9223372036854775808 100000000000000000001";
const UNARY: &str = "+ - \\\\ abs sign int truncate floor ceil ceiling round integer float \
    float_integer_part float_fractional_part sqrt exp log sin cos tan asin acos atan unknown";
const BINARY: &str = "+ - * / rdiv mod rem // div ^ ** pow atan2 min max gcd /\\\\ \\\\/ xor << >>";

fn words(text: &str) -> Vec<&str> {
    text.split_whitespace().collect()
}

/// For each query: any warning, without its places, and then what `X` is or that the query is false.
/// Only the comma between two goals has a space after it.
fn answers(queries: &[String], in_rules: bool, prolog: Prolog) -> Vec<String> {
    let (mut beliefs, mut plan) = (String::new(), String::new());
    for (number, query) in queries.iter().enumerate() {
        beliefs += &format!("q{number}(X) :- {query}.\n");
        let test = if in_rules { format!("q{number}(X)") } else { query.replace(", ", " and ") };
        plan += &format!("if B({test}) then print(X) else print(false);\nprint(end);\n");
    }
    let mut sources = bdi_syntax::Sources::default();
    sources.add("m.2apl", &format!("Beliefs:\n{beliefs}Plans:\n{plan}skip"));
    let compilation = bdi_syntax::compile_sources(sources, &Default::default());
    let report = compilation.report(false);
    let program = Program::interpreted(compilation.program.unwrap_or_else(|| panic!("{report}")));
    let (mut options, text) = (Options::default(), Capture::default());
    options.prolog = prolog;
    let mut system = System::new(program, options);
    system.set_output(text.clone());
    system.set_error_output(text.clone());
    system.run();
    let bare = |line: &str| {
        let said = line.split_once(": m: ").map_or(line, |(_, message)| message);
        said.split(" (at ").next().unwrap().replace("[m] ", "")
    };
    let answer = |lines: &str| lines.lines().map(bare).collect::<Vec<_>>().join("; ");
    text.take().split_terminator("[m] end\n").map(answer).collect()
}

/// Gives the answers on which all agree.
fn agreed(queries: &[String]) -> Vec<String> {
    let mut routes = vec![Prolog::Auto];
    routes.extend(cfg!(feature = "scryer").then_some(Prolog::Scryer));
    let (mut all, mut differences) = (Vec::new(), Vec::new());
    // An agent stops warning after 1,000 times.
    for queries in queries.chunks(900) {
        let in_plan = answers(queries, false, Prolog::Auto);
        assert_eq!(in_plan.len(), queries.len());
        for &prolog in &routes {
            let in_rule = answers(queries, true, prolog);
            assert_eq!(in_rule.len(), queries.len());
            for ((query, plan), rule) in queries.iter().zip(&in_plan).zip(in_rule) {
                if *plan != rule {
                    differences.push(format!("{query}: plan {plan}, {prolog:?} rule {rule}"));
                }
            }
        }
        all.extend(in_plan);
    }
    assert!(differences.is_empty(), "{}", differences.join("\n"));
    all
}

#[test]
fn every_function_agrees_on_every_edge() {
    let mut queries = Vec::new();
    for a in words(NUMBERS) {
        queries.extend(words(UNARY).iter().map(|name| format!("X is '{name}'({a})")));
        for b in words(NUMBERS) {
            queries.extend(words(BINARY).iter().map(|name| format!("X is '{name}'({a},{b})")));
        }
    }
    agreed(&queries);
}

#[test]
fn comparisons_agree() {
    let mut queries = Vec::new();
    for sign in ["<", ">=", "=:="] {
        for a in words(NUMBERS) {
            queries.extend(words(NUMBERS).iter().map(|b| format!("{a} {sign} {b}, X = true")));
        }
    }
    agreed(&queries);
}

#[test]
fn operands_may_be_variables() {
    let mut queries = Vec::new();
    for a in words(NUMBERS) {
        for b in ["0", "3", "0.5", "-9007199254740993", "tea", "1 + 2", "_"] {
            for goal in
                ["X is A + B", "X is (A + A) * B - 1", "X is A mod B", "A * 2 > B, X = true"]
            {
                queries.push(format!("A = {a}, B = {b}, {goal}"));
            }
        }
    }
    agreed(&queries);
}

#[test]
fn nested_expressions_agree() {
    fn expression(depth: u32, random: &mut fastrand::Rng) -> String {
        if depth == 0 {
            return random.choice(words(NUMBERS)).unwrap().to_owned();
        }
        let [a, b] = [(); 2].map(|()| expression(random.u32(..depth), random));
        match random.u8(..4) {
            0 => format!("'{}'({a})", random.choice(words(UNARY)).unwrap()),
            1 => format!("{a} {} {b}", random.choice(["+", "-", "*", "/", "mod"]).unwrap()),
            _ => format!("({a} {} {b})", random.choice(["+", "-", "*", "/", "rem"]).unwrap()),
        }
    }
    let mut random = fastrand::Rng::with_seed(1);
    agreed(&Vec::from_iter((0..900).map(|_| format!("X is {}", expression(4, &mut random)))));
}

#[test]
fn the_agreed_results_are_right() {
    let cases = [
        ("9007199254740992 + 1", "9007199254740993"),
        ("(0.5 + 0.5) * 9007199254740993", "9007199254740993"),
        ("18014398509481986 / 2", "9007199254740993"),
        ("2 ^ 70", "1180591620717411303424"),
        ("2 ** 70", "1.1805916207174113E21"),
        ("2 ^ -1", "0.5"),
        ("2 ^ 3 ^ 2", "512"),
        ("- e ^ 0", "-1"),
        ("7 / 2", "3.5"),
        ("7.5 mod 2", "1.5"),
        ("-7 mod 2", "1"),
        ("-7.5 rem 2", "-1.5"),
        ("gcd(4 / 2,6.0)", "2"),
        ("round(-2.5)", "-3"),
        ("int(pi) + ceil(epsilon)", "4"),
        ("1 / 0", "division by zero; false"),
        ("sqrt(-1)", "sqrt(-1) has no finite value; false"),
        ("xor(0.5,1)", "expected an integer, found 0.5; false"),
        ("1 + 'Tea'", "expected a number, found 'Tea'; false"),
        ("1 + [2]", "expected a number, found [2]; false"),
        ("1 + _", "arithmetic met a variable that has no value; false"),
    ];
    let queries = cases.map(|(expression, _)| format!("X is {expression}"));
    assert_eq!(agreed(&queries), cases.map(|(_, answer)| answer));
}
