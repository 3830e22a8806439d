//! Files as people save them, in all four languages.

use std::fs;

use unicode_normalization::UnicodeNormalization;

use crate::project::{Project, assert_fails, finish};

/// Each prints `pão€`. `~` stands for a space between words of code, and `¶` for one level of indentation.
const PROGRAMS: [(&str, &str); 4] = [
    (
        "bdi",
        "// ação\nagent~a:\n¶beliefs:\n¶¶café('pão€').\n¶objectives:\n¶¶go\n¶plans:\n¶¶+o~go~:~café(X)~:\n¶¶¶if~X:\n¶¶¶¶print(X)\n",
    ),
    ("asl", "// ação\ncafé(\"pão€\").\n!go.\n+!go~:~café(X)\n¶<-~.print(X).\n"),
    ("2apl", "// ação\nBeliefs:\n¶café('pão€').\nPlans:\n¶B(café(X));~print(X)\n"),
    (
        "3apl",
        "// ação\nPROGRAM~\"a\"\nBELIEFBASE~{\n¶café('pão€').\n}\nPLANBASE~{~café(X)?;~print(X)~}\n",
    ),
];

fn variants(pattern: &str) -> Vec<(&'static str, Vec<u8>)> {
    let spaced = |space: &str, indent: &str| pattern.replace('~', space).replace('¶', indent);
    let text = spaced(" ", "    ");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{text}");
    vec![
        ("clean", text.clone().into()),
        ("a byte-order mark", marked.clone().into()),
        ("UTF-16", utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
        ("UTF-16, big-endian", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 with no mark", utf16(&text, u16::to_le_bytes)),
        ("Windows-1252", text.chars().map(|c| if c == '€' { 0x80 } else { c as u8 }).collect()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("tabs", spaced("\t", "\t").into()),
        ("trailing spaces", text.replace('\n', " \t \n").into()),
        ("no final newline", text.trim_end().into()),
        ("Ctrl-Z", format!("{text}\u{1a}").into()),
        ("no-break spaces", spaced("\u{a0}", "\u{a0} \u{a0} ").into()),
        (
            "no-break spaces before colons",
            spaced(" ", "  ").replace(":\n", "\u{a0}:\u{a0}\n").into(),
        ),
        ("decomposed accents", text.nfd().collect::<String>().into()),
        ("accents of both forms", text.replacen('é', "e\u{301}", 1).into()),
    ]
}

#[test]
fn each_gives_the_result_of_the_clean_file() {
    let project = Project::of(&[]);
    for (extension, pattern) in PROGRAMS {
        for (number, (variant, bytes)) in variants(pattern).into_iter().enumerate() {
            let folder = project.0.path().join(format!("meus agentes {extension} {number}"));
            fs::create_dir(&folder).unwrap();
            fs::write(
                folder.join("a").with_extension(if number % 2 == 0 {
                    extension.to_owned()
                } else {
                    extension.to_uppercase()
                }),
                bytes,
            )
            .unwrap();
            let done = finish(project.command("run --interpret").arg(&folder));
            assert!(
                done.output.replace('\'', "") == "[a] pão€\n" && done.errors.is_empty(),
                "{extension}, {variant}: {done:?}"
            );
        }
    }
}

#[test]
fn project_files_find_agents_whose_extension_is_in_upper_case() {
    for (name, text, agent, code) in [
        ("M.MAS2J", "\u{feff}MAS m {\r\n\u{a0}agents: a;\r\n}", "a.ASL", "!g. +!g <- .print(hi)."),
        ("M.MAS", "\u{feff}a\u{a0}: a\r\n", "a.2APL", "Plans: print(hi)"),
    ] {
        let done = Project::of(&[(name, text), (agent, code)]).run("run agents --interpret");
        assert_eq!(done.output, "[a] hi\n", "{done:?}");
    }
}

#[test]
fn what_a_word_processor_has_changed_is_named() {
    for (extension, pattern) in PROGRAMS {
        let text = pattern.replace('~', " ").replace('¶', "  ");
        for (changed, cause) in [
            (
                text.replace("'p", "‘p")
                    .replace("€'", "€’")
                    .replace("\"p", "“p")
                    .replace("€\"", "€”"),
                "curly quote",
            ),
            (text.replace("€'", "€’").replace("€\"", "€”"), "curly quote"),
            (text.replace("print(X)", "print(X – 1)"), "typographic dash"),
            (text.replace("print(X)", "print(\u{200b}X)"), "U+200B"),
        ] {
            assert_fails(
                Project::of(&[(&format!("a.{extension}"), &changed)]).run("check agents"),
                1,
                cause,
            );
        }
    }
    let mixed = "agent A:\n  plans:\n    +o go:\n        print(1)\n\tprint(2)\n";
    assert_fails(Project::new(mixed).run("check agents"), 1, "tabs and spaces");
}
