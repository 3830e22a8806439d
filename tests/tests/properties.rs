//! Properties of terms and of the belief base, on inputs drawn from a fixed seed.

use std::fmt::Write;

use bdi_rt::Prolog;
use bdi_tests::{compile, interpret, options};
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

proptest! {
    #![proptest_config(config(12))]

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
