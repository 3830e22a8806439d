//! Which modules may import which, in this crate and in the code generator.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

const BASE: &[&str] = &[
    "builtins",
    "diagnostic",
    "encoding",
    "ir",
    "limits",
    "options",
    "source",
    "suggest",
    "symbol",
    "text",
];
const SHARED: &[&str] = &["ctl", "files", "logic", "modes", "prolog"];
const FRONT_ENDS: &[&str] = &["apl", "asl", "bdi"];
const LAYERS: [&[&str]; 5] = [BASE, SHARED, FRONT_ENDS, &["assembly"], &["compile", "outline"]];

fn folder(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn rust_files(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| rust_files(&entry.unwrap().path())).collect(),
        Err(_) => {
            Vec::from_iter(path.extension().is_some_and(|end| end == "rs").then(|| path.into()))
        }
    }
}

/// The first name of each path that follows `prefix`, also in a group such as `{a::b, c}`.
fn names_after(prefix: &str, code: &str) -> Vec<String> {
    let word = |text: &str| -> String {
        text.trim_start().chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect()
    };
    let mut names = Vec::new();
    for rest in code.split(prefix).skip(1) {
        names.push(word(rest));
        let mut depth = 0;
        for (position, c) in rest.char_indices() {
            depth += i32::from(c == '{') - i32::from(c == '}');
            match (depth, c) {
                (..=0, _) => break,
                (1, '{' | ',') => names.push(word(&rest[position + 1..])),
                _ => {}
            }
        }
    }
    names.retain(|name| !name.is_empty());
    names
}

/// The top-level modules of this crate that a file names through any of the prefixes.
fn imports(file: &Path, prefixes: &[&str]) -> BTreeSet<String> {
    let root = std::fs::read_to_string(folder("src/lib.rs")).unwrap();
    let mut homes = BTreeMap::new();
    for module in names_after("pub use ", &root) {
        let items = names_after(&format!("pub use {module}::"), &root);
        homes.extend(items.into_iter().map(|item| (item, module.clone())));
    }
    let text = std::fs::read_to_string(file).unwrap();
    let code: String = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let names = prefixes.iter().flat_map(|prefix| names_after(prefix, &code));
    names.map(|name| homes.get(&name).cloned().unwrap_or(name)).collect()
}

fn layer(module: &str) -> Option<usize> {
    LAYERS.iter().position(|layer| layer.contains(&module))
}

#[test]
fn no_module_imports_a_later_layer_or_another_front_end() {
    let source = folder("src");
    for file in rust_files(&source) {
        let inside = file.strip_prefix(&source).unwrap().with_extension("");
        let parts: Vec<_> = inside.iter().map(|part| part.to_str().unwrap()).collect();
        let own = parts[0];
        if own == "lib" {
            continue;
        }
        assert!(layer(own).is_some(), "`{own}` is in no layer");
        let up_to_root = "super::".repeat(parts.iter().filter(|part| **part != "mod").count());
        for other in imports(&file, &["crate::", &up_to_root]) {
            let is_sibling =
                other != own && FRONT_ENDS.contains(&own) && FRONT_ENDS.contains(&&*other);
            assert!(
                layer(&other) <= layer(own) && !is_sibling,
                "{} imports `{other}`",
                file.display()
            );
        }
    }
}

#[test]
fn the_code_generator_sees_no_syntax_tree() {
    let files = rust_files(&folder("../bdi-transpile/src/codegen"));
    assert!(!files.is_empty());
    for file in files {
        for module in imports(&file, &["bdi_syntax::"]) {
            // Of `prolog`, only tables and names are public. `modes` reads the IR.
            let is_allowed = BASE.contains(&&*module) || module == "prolog" || module == "modes";
            assert!(is_allowed, "{} imports `{module}`", file.display());
        }
    }
}

#[test]
fn grouped_imports_are_seen() {
    let code = "use crate::{Span, asl::{lower, write}, bdi}; let x = crate::apl::f(a, b);";
    assert_eq!(names_after("crate::", code), ["Span", "asl", "bdi", "apl"]);
}
