//! Properties of terms and of the belief base, on inputs drawn from a fixed seed.

use std::collections::BTreeSet;
use std::fmt::Write;

use bdi_rt::{Program, Prolog};
use bdi_tests::{compile, compile_as, interpret, options, run};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

fn config(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_time: 20_000,
        ..Config::default()
    }
}

fn program(beliefs: &str, body: &str) -> String {
    let indent = |text: &str, width: usize| {
        text.lines().fold(String::new(), |out, line| out + &" ".repeat(width) + line + "\n")
    };
    format!(
        "agent A:\n  beliefs:\n{}  objectives:\n    go\n  plans:\n    +o go:\n{}",
        indent(beliefs, 4),
        indent(body, 6)
    )
}

fn output(source: &str, prolog: Prolog) -> String {
    let transcript = interpret(source, options(prolog));
    assert_eq!(transcript.errors, "", "{source}");
    transcript.output
}

fn quoted() -> impl Strategy<Value = String> {
    let awkward = select(vec![
        "", "a", "-", ",", "|", ".", "{}", "!", ";", "mod", "\\+", ":-", "A", "_", "1", "1.5",
        "a b", "it's", "\"", "\\", "\n", "\0", "(", "%", "/*", "é", "😀",
    ]);
    let text = prop_oneof![
        awkward.prop_map(str::to_owned),
        "[a-c]",
        vec(any::<char>(), 0..5).prop_map(String::from_iter)
    ];
    text.prop_map(|text| {
        text.chars().fold("'".to_owned(), |out, c| format!("{out}\\U{:08x}", u32::from(c))) + "'"
    })
}

/// The source text of a ground term.
fn term() -> impl Strategy<Value = String> {
    let leaf = prop_oneof![
        quoted(),
        quoted(),
        any::<i64>().prop_map(|n| n.to_string()),
        any::<i128>().prop_map(|n| n.to_string()),
        proptest::num::f64::NORMAL.prop_map(|x| format!("{x:?}")),
        select(vec!["0", "-1", "0.0", "-2.5", "true", "false", "none", "[]"])
            .prop_map(str::to_owned),
    ];
    leaf.prop_recursive(3, 16, 4, |inner| {
        prop_oneof![
            vec(inner.clone(), 0..4).prop_map(|items| format!("[{}]", items.join(", "))),
            (inner.clone(), inner.clone()).prop_map(|(head, tail)| format!("[{head}|{tail}]")),
            (quoted(), vec(inner, 1..3))
                .prop_map(|(name, args)| format!("{name}({})", args.join(", "))),
        ]
    })
}

#[derive(Clone, Debug)]
enum Operation {
    Add([u8; 3]),
    Remove([Option<u8>; 3]),
    Ask([Option<u8>; 3]),
}

fn operation() -> impl Strategy<Value = Operation> {
    let pattern = |bound| proptest::array::uniform3(proptest::option::weighted(bound, 0..4u8));
    prop_oneof![6 => proptest::array::uniform3(0..4u8).prop_map(Operation::Add), 2 => pattern(0.7).prop_map(Operation::Remove), 3 => pattern(0.5).prop_map(Operation::Ask)]
}

/// The keys of an AgentSpeak fact `f(A, g(B, C))`, and one of its sources.
type Sourced<T> = ([T; 3], T);

#[derive(Clone, Debug)]
enum Step {
    Add(Sourced<u8>, bool),
    Remove(Sourced<Option<u8>>),
    Abolish(Sourced<Option<u8>>),
    Find(Sourced<Option<u8>>),
}

fn step() -> impl Strategy<Value = Step> {
    // The first keys are the likeliest, so some facts get many sources.
    let key = || prop_oneof![Just(0), 0..4u8];
    let pattern = |bound| {
        let keys = proptest::array::uniform3(proptest::option::weighted(bound, key()));
        (keys, proptest::option::of(0..24u8))
    };
    let fact = (proptest::array::uniform3(key()), 0..24u8);
    prop_oneof![
        30 => (fact, any::<bool>()).prop_map(|(fact, is_oldest)| Step::Add(fact, is_oldest)),
        15 => pattern(0.5).prop_map(Step::Remove),
        1 => pattern(0.8).prop_map(Step::Abolish),
        10 => pattern(0.4).prop_map(Step::Find),
    ]
}

/// A plan's body, and what it prints if the beliefs are a list of facts with sets of sources.
fn modelled(steps: &[Step]) -> (String, String) {
    let mut model: Vec<([u8; 3], BTreeSet<u8>)> = Vec::new();
    let (mut body, mut expected) = (String::new(), String::new());
    let fits = |wanted: Option<u8>, held: u8| wanted.is_none_or(|wanted| wanted == held);
    let written = |(keys, source): Sourced<Option<u8>>| {
        let show = |key: Option<u8>| key.map_or("_".into(), |key| key.to_string());
        let [a, b, c] = keys.map(show);
        format!("f({a}, g({b}, {c}))[source({})]", show(source))
    };
    for step in steps {
        let matches = |(keys, source): Sourced<Option<u8>>| -> Vec<(usize, u8)> {
            let rows = model.iter().enumerate();
            rows.filter(|(_, (held, _))| keys.iter().zip(held).all(|(key, held)| fits(*key, *held)))
                .flat_map(|(row, (_, sources))| sources.iter().map(move |held| (row, *held)))
                .filter(|(_, held)| fits(source, *held))
                .collect()
        };
        body += &match *step {
            Step::Add((keys, source), is_oldest) => {
                match model.iter_mut().find(|(held, _)| *held == keys) {
                    Some((_, sources)) => sources.extend([source]),
                    None => model
                        .insert(if is_oldest { model.len() } else { 0 }, (keys, [source].into())),
                }
                let action = if is_oldest { "assertz" } else { "asserta" };
                format!(".{action}({});\n", written((keys.map(Some), Some(source))))
            }
            Step::Remove(pattern) => {
                if let Some(&(row, source)) = matches(pattern).first() {
                    model[row].1.remove(&source);
                }
                format!("-{};\n", written(pattern))
            }
            Step::Abolish(pattern) => {
                matches(pattern).into_iter().for_each(|(row, _)| model[row].1.clear());
                format!(".abolish({});\n", written(pattern))
            }
            Step::Find(pattern) => {
                let found = matches(pattern);
                let sources: usize = model.iter().map(|(_, sources)| sources.len()).sum();
                let first = model.iter().filter(|(keys, _)| fits(pattern.0[0], keys[0])).count();
                let rows: Vec<_> = found.iter().map(|&(row, _)| model[row].0).collect();
                expected += &format!(
                    "[main] {}\n",
                    format!("{rows:?}{:?}", [sources, first]).replace(' ', "")
                );
                let key = pattern.0[0].map_or("_".into(), |key| key.to_string());
                format!("!show({}, {key});\n", written(pattern))
            }
        };
        model.retain(|(_, sources)| !sources.is_empty());
    }
    (body, expected)
}

proptest! {
    #![proptest_config(config(12))]

    #[test]
    fn agentspeak_beliefs_are_a_list_of_facts_with_sets_of_sources(steps in vec(step(), 400)) {
        let (body, expected) = modelled(&steps);
        let source = format!(
            "!go. +!go <- {body} true.
             +!show(Query, Key) <- Query =.. [_, _, [A, g(B, C)], _]; .findall([A, B, C], Query, Rows);
                .print(Rows, [.count(f(_, _)[source(_)]), .count(f(Key, _))])."
        );
        let compilation = compile_as("main.asl", &source);
        let report = compilation.report(false);
        let program = Program::interpreted(compilation.program.unwrap_or_else(|| panic!("{report}")));
        let transcript = run(program, options(Prolog::Auto));
        prop_assert_eq!((transcript.errors.as_str(), transcript.output), ("", expected));
    }

    #[test]
    fn terms_come_back_from_scryer_unchanged(terms in vec(term(), 60)) {
        let facts: String = terms.iter().map(|term| format!("held(w({term})).\n")).collect();
        let source = program(&facts, "for t in ask_all('held(T)'):\n  print(t, ask_one('held(t)'))");
        let native = output(&source, Prolog::Auto);
        prop_assert_eq!(native.matches(" true\n").count(), terms.len());
        for (scryer, native) in output(&source, Prolog::Scryer).split('\n').zip(native.split('\n')) {
            prop_assert_eq!(scryer, native);
        }
    }

    #[test]
    fn a_printed_term_parses_back_to_itself(terms in vec(term(), 60)) {
        let facts: String = terms.iter().map(|term| format!("held(w({term})).\n")).collect();
        let source = program(&facts, "for t in ask_all('held(T)'):\n  assert ask_one('held(' + str(t) + ')'), t\n  print('read')");
        prop_assert_eq!(output(&source, Prolog::Auto).lines().count(), terms.len());
    }

    #[test]
    fn the_belief_base_is_a_list_in_insertion_order(operations in vec(operation(), 300)) {
        let (mut model, mut body, mut expected) = (vec![[9; 3]], String::new(), String::new());
        let selects = |pattern: &[Option<u8>; 3], fact: &[u8; 3]| pattern.iter().zip(fact).all(|(wanted, held)| wanted.is_none_or(|wanted| wanted == *held));
        let written = |pattern: &[Option<u8>; 3]| pattern.map(|arg| arg.map_or("_".into(), |n| n.to_string())).join(", ");
        for operation in &operations {
            match operation {
                Operation::Add(fact) => {
                    model.push(*fact);
                    writeln!(body, "add_belief('f({}, {fact:?})')", written(&fact.map(Some)))?;
                }
                Operation::Remove(pattern) => {
                    model.retain(|fact| !selects(pattern, fact));
                    writeln!(body, "remove_belief('f({}, _)')", written(pattern))?;
                }
                Operation::Ask(pattern) => {
                    writeln!(expected, "[A] {:?}", Vec::from_iter(model.iter().filter(|fact| selects(pattern, fact))))?;
                    writeln!(body, "print(list(ask_all('f({}, Row)')))", written(pattern))?;
                }
            }
        }
        let source = program("f(9, 9, 9, [9, 9, 9]).", &body);
        prop_assert_eq!(&output(&source, Prolog::Auto), &expected);
        prop_assert_eq!(&output(&source, Prolog::Scryer), &expected);
    }
}

proptest! {
    #![proptest_config(config(600))]

    #[test]
    fn damaged_source_is_refused_with_a_place_or_compiles(
        source in select(vec![include_str!("../../examples/warehouse/routes.bdi"), include_str!("../../examples/auction/main.bdi"), include_str!("../programs/triggers/main.bdi")]),
        edits in vec((any::<prop::sample::Index>(), 0..6usize, "[ \n\t:.,'\"(){}\\[\\]@+=\\\\é0X_-]{0,2}"), 1..4),
    ) {
        let mut damaged = source.to_owned();
        for (position, removed, inserted) in edits {
            let start = damaged.floor_char_boundary(position.index(damaged.len()));
            damaged.replace_range(start..damaged.floor_char_boundary(start + removed), &inserted);
        }
        let compilation = compile(&damaged);
        match &compilation.program {
            Some(program) => prop_assert!(bdi_transpile::generate(program, &compilation.sources).single_file().contains("pub fn program")),
            None => prop_assert!(compilation.report(false).contains("--> main.bdi:"), "{}", compilation.report(false)),
        }
    }
}
