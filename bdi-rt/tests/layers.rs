//! The runtime's layers: which may import which, and what the core may hold.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

const LAYERS: [&str; 10] = [
    "data",
    "logic",
    "kernel",
    "tables",
    "modes",
    "languages",
    "interpreter",
    "system",
    "generated",
    "tools",
];
const CORE: &[&str] = LAYERS.split_at(3).0;
const MOST_LINES_IN_THE_CORE: usize = 12_000;

/// Of the languages and the tools, in lower case.
const NAMES: &str = "bdi agentspeak asl jason apl 2apl 3apl trace traces traced tracer tracing \
    inspector replay verifier verify cluster nats cli";

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

fn files(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.into()],
    }
}

fn read(file: &Path) -> String {
    std::fs::read_to_string(file).unwrap()
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Each path that a tree such as `a::{b, c::d}` spells, and the text after the tree.
fn expand(tree: &str) -> (Vec<Vec<&str>>, &str) {
    let tree = tree.trim_start();
    if let Some(mut rest) = tree.strip_prefix('{') {
        let mut paths = Vec::new();
        loop {
            let (found, after) = expand(rest);
            paths.extend(found);
            let end = after.find([',', '}']).unwrap();
            rest = &after[end + 1..];
            if after[end..].starts_with('}') {
                return (paths, rest);
            }
        }
    }
    let (name, rest) = tree.split_at(tree.find(|c| !is_in_name(c)).unwrap_or(tree.len()));
    let Some(rest) = rest.strip_prefix("::") else { return (vec![vec![name]], rest) };
    let (tails, rest) = expand(rest);
    (tails.into_iter().map(|tail| [vec![name], tail].concat()).collect(), rest)
}

/// The paths in some code that start with `first`, comments aside.
fn paths(code: &str, first: &str) -> Vec<Vec<String>> {
    let code: String =
        code.split_inclusive('\n').filter(|line| !line.trim().starts_with("//")).collect();
    let prefix = format!("{first}::");
    let starts = code.match_indices(&prefix).map(|(start, _)| start);
    starts
        .filter(|&start| !code[..start].ends_with(|c| is_in_name(c) || c == ':' || c == '$'))
        .flat_map(|start| expand(&code[start..]).0)
        .map(|path| path.into_iter().map(str::to_owned).collect())
        .collect()
}

/// What the code of a module names in this crate, as paths from the root. A public name is
/// followed to where it is defined.
fn imports(module: &[String], code: &str) -> Vec<Vec<String>> {
    let root = read(&source().join("lib.rs"));
    let exported: Vec<_> = LAYERS.iter().flat_map(|layer| paths(&root, layer)).collect();
    let from_root = paths(code, "crate").into_iter().map(|path| path[1..].to_vec());
    let from_here = paths(code, "super").into_iter().map(|path| {
        let up = path.iter().take_while(|name| *name == "super").count();
        [&module[..module.len().saturating_sub(up)], &path[up..]].concat()
    });
    let defined = |path: Vec<String>| {
        exported.iter().find(|export| export.last() == path.first()).cloned().unwrap_or(path)
    };
    from_root.chain(from_here).map(defined).collect()
}

/// The imports of a module that run up, or into another language.
fn forbidden(module: &[String], code: &str) -> BTreeSet<String> {
    let layer = |path: &[String]| LAYERS.iter().position(|layer| path[0] == *layer);
    assert!(layer(module).is_some(), "`{}` is in no layer", module[0]);
    let language = |path: &[String]| path.get(1).filter(|_| path[0] == "languages").cloned();
    let is_foreign = |other: &str| language(module).is_some_and(|own| own != other);
    let own = imports(module, code).into_iter().filter(|path| {
        layer(path) > layer(module) || language(path).is_some_and(|other| is_foreign(&other))
    });
    let syntax = paths(code, "bdi_syntax").into_iter().filter(|path| {
        ["bdi", "asl", "apl"].contains(&&*path[1])
            && (CORE.contains(&&*module[0]) || is_foreign(&path[1]))
    });
    own.chain(syntax).map(|path| path.join("::")).collect()
}

#[test]
fn no_import_runs_up_or_into_another_language() {
    for file in
        files(&source()).into_iter().filter(|file| file.extension().is_some_and(|end| end == "rs"))
    {
        let inside = file.strip_prefix(source()).unwrap().with_extension("");
        let parts = inside.iter().map(|part| part.to_str().unwrap().to_owned());
        let module: Vec<_> = parts.filter(|part| part != "mod").collect();
        if module != ["lib"] {
            let found = forbidden(&module, &read(&file));
            assert!(found.is_empty(), "{} imports {found:?}", file.display());
        }
    }
}

#[test]
fn an_import_is_seen_however_it_is_spelt() {
    let module = ["languages", "apl", "mail"].map(str::to_owned);
    let code = "
        use crate::{data::value::Value, tools::{trace, verify as v}, Options, System};
        use super::{plan, Cx};
        // use crate::interpreter;
        fn f() { super::super::asl::send(bdi_syntax::asl::parse(), bdi_syntax::apl::parse()) }
    ";
    let wanted = [
        "bdi_syntax::asl::parse",
        "languages::asl::send",
        "system::System",
        "tools::trace",
        "tools::verify",
    ];
    assert_eq!(Vec::from_iter(forbidden(&module, code)), wanted);
}

fn core() -> Vec<PathBuf> {
    CORE.iter().flat_map(|layer| files(&source().join(layer))).collect()
}

#[test]
fn the_core_is_small() {
    let lines: usize = core().iter().map(|file| read(file).lines().count()).sum();
    assert!(lines <= MOST_LINES_IN_THE_CORE, "the core has {lines} lines");
}

#[test]
fn the_core_names_no_language_and_no_tool() {
    for file in core() {
        for (line, number) in read(&file).lines().zip(1..) {
            // The project's own name starts those of its crates, threads and Prolog predicates.
            let line = line.replace("bdi_", "").replace("bdi-", "").replace("bdi!", "");
            let words = line.split(|c: char| !c.is_alphanumeric()).map(str::to_lowercase);
            for word in words {
                let is_name = NAMES.split_whitespace().any(|name| name == word);
                assert!(!is_name, "{}:{number} names `{word}`", file.display());
            }
        }
    }
}
