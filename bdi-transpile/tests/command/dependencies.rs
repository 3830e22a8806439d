//! Cargo gives a host every feature that we ask of a crate that we share, so we must ask for none that it could notice.

use std::collections::BTreeSet;
use std::process::Command;

use serde::Deserialize;
use serde_json::{Value as Json, json};

use crate::project::{Project, finish};

/// Each only adds items, or makes a type smaller. Read what a feature does before you list it here.
const ALLOWED: &[&str] = &[
    "async-nats/nkeys",
    // TLS needs one provider or the other. `docs/rust.md` tells a host with another what to do.
    "async-nats/ring",
    "chrono/clock",
    "clap/derive",
    "serde/derive",
    "smallvec/const_generics",
    "smallvec/const_new",
    "smallvec/union",
    "syn/full",
    "syn/visit-mut",
    "tokio/macros",
    "tokio/rt-multi-thread",
    "tokio/sync",
    "tokio/time",
    "xxhash-rust/const_xxh3",
    "xxhash-rust/xxh3",
];

fn cargo(arguments: &str) -> String {
    let mut cargo = Command::new(env!("CARGO"));
    let done = finish(cargo.args(arguments.split(' ')).current_dir(env!("CARGO_MANIFEST_DIR")));
    assert_eq!(done.status, 0, "{}", done.errors);
    done.output
}

fn items(list: &Json) -> impl Iterator<Item = &Json> {
    list.as_array().unwrap().iter()
}

#[test]
fn we_ask_only_for_features_that_a_host_cannot_notice() {
    let metadata: Json =
        serde_json::from_str(&cargo("metadata --no-deps --offline --format-version 1")).unwrap();
    let text = |value: &Json| value.as_str().unwrap().to_owned();
    let mut asked = BTreeSet::new();
    for package in items(&metadata["packages"]).filter(|package| package["publish"].is_null()) {
        for dependency in items(&package["dependencies"]).filter(|it| it["kind"] != "dev") {
            let name = text(&dependency["name"]);
            asked.extend(items(&dependency["features"]).map(|it| format!("{name}/{}", text(it))));
        }
        let features = package["features"].as_object().unwrap().iter();
        let for_hosts = features.filter(|(name, _)| *name != "standalone");
        asked.extend(
            for_hosts.flat_map(|(_, list)| items(list)).map(|it| text(it).replace('?', "")),
        );
    }
    asked.retain(|feature| feature.contains('/') && !feature.starts_with("bdi-"));
    assert_eq!(Vec::from_iter(asked), ALLOWED);
}

#[test]
fn nor_does_a_dependency_ask_for_one_that_is_known_to_be_noticed() {
    let noticed = [
        "always_use_statm",
        "arbitrary_precision",
        "float_roundtrip",
        "no_thp",
        "preserve_order",
        "span-locations",
    ];
    for host in ["bdi-rt --features cli", "bdi-macros", "bdi-transpile --no-default-features"] {
        let tree = cargo(&format!("tree --offline -e no-dev --format {{p}}:{{f}} -p {host}"));
        let found = tree.lines().find(|line| noticed.iter().any(|feature| line.contains(feature)));
        assert_eq!(found, None, "{host}");
    }
}

/// This crate is a host: it depends on both `bdi-rt` and `serde_json`.
#[test]
fn a_hosts_json_is_as_it_would_be_without_us() {
    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(tag = "kind")]
    enum Tagged {
        Move { speed: f64 },
    }
    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(untagged)]
    enum Untagged {
        Number(f64),
    }
    #[derive(Deserialize)]
    struct Inner {
        x: f64,
    }
    #[derive(Deserialize)]
    struct Flattened {
        #[serde(flatten)]
        inner: Inner,
    }
    let tagged: Tagged = serde_json::from_str(r#"{"kind":"Move","speed":1.5}"#).unwrap();
    assert_eq!(tagged, Tagged::Move { speed: 1.5 });
    assert_eq!(serde_json::from_str::<Untagged>("1.5").unwrap(), Untagged::Number(1.5));
    assert_eq!(serde_json::from_str::<Flattened>(r#"{"x":1.5}"#).unwrap().inner.x, 1.5);
    assert_eq!(json!({"b": 1, "a": 2}).to_string(), r#"{"a":2,"b":1}"#);
}

/// What `json.dumps(json.loads(text))` prints, or its error.
fn round_trip(text: &str) -> String {
    let statement = format!("print(json.dumps(json.loads({text:?})))");
    let source = format!(
        "import json\nagent A:\n  objectives:\n    go\n  plans:\n    +o go:\n      {statement}\n"
    );
    let done = Project::new(&source).run("run agents --interpret");
    done.output + &done.errors
}

#[test]
fn the_agents_json_keeps_big_integers_floats_and_the_order_of_keys() {
    // serde_json by itself misses the first float by one bit.
    let kept = r#"{"z": [-123456789012345678901234567890, 2.638344616030823e-256, 5e-324], "a \" 12": {"9": "1\\", "1": -1}}"#;
    assert_eq!(round_trip(kept), format!("[A] {kept}\n"));
    assert_eq!(
        round_trip(r#"{"b":1,"a":[-0,1E2,-0.0,1e999],"b":2}"#),
        "[A] {\"b\": 2, \"a\": [0, 100.0, -0.0, Infinity]}\n"
    );
    for (text, cause) in [
        ("[12345, ]", "trailing comma at line 1 column 9"),
        ("[123 456]", "expected `,` or `]` at line 1 column 6"),
        ("[-1.5.2]", "expected `,` or `]` at line 1 column 6"),
        ("[01]", "invalid number at line 1 column 3"),
        ("1e", "EOF while parsing a value at line 1 column 2"),
        ("\"\\", "EOF while parsing a string at line 1 column 2"),
        (&"[".repeat(1000), "recursion limit exceeded"),
    ] {
        let printed = round_trip(text);
        assert!(printed.contains(&format!("is not JSON: {cause}")), "{printed}");
    }
}
