//! Inputs of great size or depth, and in unusual encodings.

use bdi_syntax::Compilation;

use crate::folder::Folder;

fn compile_in(folder: &Folder, content: impl AsRef<[u8]>) -> Compilation {
    folder.write("a.asl", content);

    let compilation = folder.compile("a.asl");
    compilation.report(false);

    compilation
}

fn compile(content: impl AsRef<[u8]>) -> Compilation {
    compile_in(&Folder::new(), content)
}

#[track_caller]
fn assert_refused(compilation: Compilation, cause: &str) {
    let messages: Vec<_> = compilation.diagnostics.iter().map(|error| &error.message).collect();
    assert!(compilation.program.is_none());
    assert!(
        !messages.is_empty() && messages.iter().all(|message| message.contains(cause)),
        "{messages:?}"
    );
}

const NESTINGS: [(&str, &str); 7] = [
    ("(", ")"),
    ("f(", ")"),
    ("f([", "])"),
    ("(!g; ", ")"),
    ("if (t) {", "}"),
    ("f({+!g <- ", "})"),
    ("f({+b(", ")})"),
];

fn nested((open, close): (&str, &str), depth: usize, core: &str) -> String {
    format!("+!g <- {}{core}{}.", open.repeat(depth), close.repeat(depth))
}

#[test]
fn nesting_within_the_limit_takes_no_exponential_time() {
    for brackets in NESTINGS {
        assert!(compile(nested(brackets, 33, "a")).program.is_some(), "{brackets:?}");
        assert_refused(compile(nested(brackets, 33, "a b")), "found `b`");
    }
}

#[test]
fn nesting_beyond_the_limit_is_refused() {
    for brackets in NESTINGS {
        assert_refused(compile(nested(brackets, 50_000, "a")), "limit of 100");
    }
}

/// With exponential or quadratic backtracking, none of these would end.
#[test]
fn a_mistake_at_the_bottom_of_any_nesting_is_found() {
    let plan = "agent A:\n  plans:\n    +o g:\n      x = #";
    for (file, frame, open, close) in [
        ("a.bdi", plan, "(", ")"),
        ("a.bdi", plan, "[{1:(", ")}]"),
        ("a.bdi", plan, "f(a=", ")"),
        ("a.bdi", plan, "a[b:", "]"),
        ("a.bdi", plan, "[x for x in ", "]"),
        ("a.bdi", "agent A:\n  beliefs:\n    f(#).", "[(", ")]"),
        ("a.2apl", "Plans: #", "if B(a) then {", "}"),
        ("a.2apl", "Plans: #", "while B(a) do [", "]"),
        ("a.2apl", "Plans: p(#)", "f([", "])"),
        ("a.2apl", "Plans: if B(#) then skip", "(", ")"),
        ("a.2apl", "PC-rules: p <- true | #", "{ if B(a) ", "}"),
        ("a.3apl", "RULEBASE { a() <- # | SKIP }", "(", ")"),
        ("a.3apl", "GOALBASE { # }", "(a(); ", ")"),
        ("a.3apl", "GOALBASE { # }", "IF a THEN {", "}"),
        ("a.3apl", "GOALBASE { # }", "WHILE a DO (", ")"),
    ] {
        let folder = Folder::new();
        folder.write(
            file,
            frame.replace('#', &format!("{}a b{}", open.repeat(32), close.repeat(32))),
        );
        assert!(folder.compile(file).program.is_none(), "{open}");
    }
    for open in ["f(", "f(!e(x+(", "[f(", "{f("] {
        let text = open.repeat(30);
        assert!(
            bdi_syntax::bdi::parse_literal(&text, bdi_syntax::ir::Action::AskOne, None).is_err()
        );
        assert!(bdi_syntax::asl::parse(&text, bdi_syntax::asl::Reading::Term).is_err());
        assert!(bdi_syntax::ctl::Property::parse(&format!("BEL(a, {text}")).is_err());
    }
    let folder = Folder::new();
    folder.write("a.bdi", format!("agent A:\n  beliefs:\n    {}", "/* ".repeat(1_000_000)));
    assert_refused(folder.compile("a.bdi"), "never ends");
}

#[test]
fn long_chains_are_refused() {
    for link in [" + X", " ** X", " & X", " | X", " |&| X", " ||| X"] {
        assert!(compile(format!("+!g(X) <- X{}.", link.repeat(300))).program.is_some(), "{link}");
        assert_refused(compile(format!("+!g(X) <- X{}.", link.repeat(20_000))), "limit of 400");
    }
    for link in [" elif (t) {}", " else\nif (t) {}"] {
        assert_refused(
            compile(format!("+!g <- if (t) {{}}{}.", link.repeat(20_000))),
            "limit of 400",
        );
    }
}

#[test]
fn a_hundred_thousand_facts_compile() {
    let facts: String = (0..100_000).map(|n| format!("edge({n}, n{n}).\n")).collect();
    let project = compile(facts).program.unwrap().project.unwrap();
    assert_eq!(project.sources[0].beliefs.len(), 100_000);
}

#[test]
fn a_plan_of_ten_thousand_steps_compiles() {
    let steps = "?level(X); !fill(X); -+level(X + 1); .print(X);\n".repeat(2_500);
    assert!(compile(format!("+!g <- {steps} true.")).program.is_some());
}

#[test]
fn thousands_of_warnings_are_cut_short() {
    let plans: String = (0..5_000).map(|n| format!("+!plan{n}a <- !goal{n}b.\n")).collect();
    let compilation = compile(format!("!plan0a.\n{plans}"));
    assert!(compilation.program.is_some());
    assert_eq!(compilation.diagnostics.len(), 101);
}

#[test]
fn a_cycle_of_includes_is_refused() {
    let folder = Folder::new();
    folder.write("b.asl", "{ include(\"a.asl\") }");
    assert_refused(compile_in(&folder, "{ include(\"b.asl\") }"), "includes itself");
}

#[test]
fn includes_that_double_at_each_level_are_refused() {
    let folder = Folder::new();
    for level in 0..60 {
        folder.write(
            &format!("{level}.asl"),
            format!("{{ include(\"{}.asl\") }}", level + 1).repeat(2),
        );
    }
    folder.write("60.asl", "");
    assert_refused(compile_in(&folder, "{ include(\"0.asl\") }"), "too many");
}

#[test]
fn every_encoding_gives_the_same_place_and_name() {
    let text = "// café\r\n!thé.\r\n";
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect()
    };
    let encodings: [Vec<u8>; 6] = [
        text.into(),
        format!("\u{feff}{text}").into(),
        text.replace('\n', "").into(),
        text.chars().map(|c| c as u8).collect(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    for bytes in encodings {
        let report = compile(&bytes).report(false);
        assert!(report.contains("the goal `thé/0`") && report.contains("a.asl:2:2"), "{report}");
    }
}
