//! Builds a small stand-in for the runtime, which reports how it was compiled.

use super::*;

const MANIFEST: &str = r#"[package]
name = "bdi-rt"
edition = "2024"

[features]
executable = []
standalone = []
scryer = ["dep:heavy"]
cli = ["executable", "mirrored/extra"]

[dependencies]
heavy = { version = "1", optional = true }
mirrored = "1"
"#;

/// The library is not bundled, as Windows' import libraries are not, so the linker must find it.
const BUILD_SCRIPT: &str = r#"fn main() {
    let folder = std::env::var("OUT_DIR").unwrap();
    std::fs::write(format!("{folder}/libempty.a"), "!<arch>\n").unwrap();
    println!("cargo::rustc-link-search=native={folder}");
    println!("cargo::rustc-link-lib=static:-bundle=empty");
    println!("cargo::rustc-env=LEVEL={}", std::env::var("OPT_LEVEL").unwrap());
}"#;

const LIBRARY: &str = r#"pub fn report() -> String {
    let is_spoilt = cfg!(any(debug_assertions, panic = "abort")) || mirrored::IS_SPOILT;
    format!("level {}, spoilt {is_spoilt}, scryer {}", env!("LEVEL"), cfg!(feature = "scryer"))
}"#;

const DEPENDENCY: &str =
    r#"pub const IS_SPOILT: bool = cfg!(any(spoilt, debug_assertions, panic = "abort"));"#;

const SETTINGS_AT_HOME: &str = r#"
source.crates-io.replace-with = "mirror"
source.mirror.directory = "mirror"

[build]
target = "wasm32-unknown-unknown"
rustc = "no-such-rustc"
rustc-wrapper = "no-such-wrapper"
rustc-workspace-wrapper = "no-such-wrapper"
build-dir = "elsewhere"
"#;

const SETTINGS_ABOVE_THE_CACHE: &str = r#"
target.'cfg(all())'.rustflags = ["--cfg=spoilt"]

[profile.release]
panic = "abort"
lto = "fat"
opt-level = 0
package.mirrored.debug-assertions = true
"#;

const VARIABLES: [(&str, &str); 7] = [
    ("CARGO_BUILD_TARGET", "thumbv7em-none-eabi"),
    ("CARGO_PROFILE_RELEASE_DEBUG_ASSERTIONS", "true"),
    ("CARGO_PROFILE_BDI_RUNTIME_PANIC", "abort"),
    ("CARGO_TARGET_DIR", "elsewhere"),
    ("RUSTFLAGS", "-Cpanic=abort"),
    // With these two, Cargo 1.95 leaves the metadata out of rlibs, as later versions do.
    ("RUSTC_BOOTSTRAP", "1"),
    ("CARGO_UNSTABLE_NO_EMBED_METADATA", "true"),
];

fn files<const N: usize>(texts: [(&str, &str); N]) -> Files {
    texts.map(|(path, text)| (path.into(), text.into())).into()
}

#[test]
#[cfg(unix)]
fn a_users_cargo_settings_choose_the_registry_and_nothing_else() {
    const IS_CHILD: &str = "BDI_TEST_HAS_SETTINGS";
    if env::var_os(IS_CHILD).is_some() {
        return build_every_variant();
    }
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path();
    let settings =
        [("home/config.toml", SETTINGS_AT_HOME), (".cargo/config.toml", SETTINGS_ABOVE_THE_CACHE)];
    embedded::write(&files(settings), root).unwrap();
    for (name, needs) in [("mirrored", ""), ("heavy", "mirrored = '1'")] {
        let manifest = format!(
            "package = {{ name = '{name}', version = '1.0.0' }}\nfeatures.extra = []\n[dependencies]\n{needs}"
        );
        let package = files([
            ("Cargo.toml", &manifest),
            ("src/lib.rs", DEPENDENCY),
            (".cargo-checksum.json", r#"{"files": {}}"#),
        ]);
        embedded::write(&package, &root.join("mirror").join(name)).unwrap();
    }

    // Only a new process can be given other variables.
    let child = Command::new(env::current_exe().unwrap())
        .args(["a_users_cargo_settings", "--nocapture"])
        .envs(VARIABLES)
        .envs([("CARGO_HOME", root.join("home")), ("BDI_CACHE_DIR", root.join("cache"))])
        .envs([(IS_CHILD, "1"), ("CARGO_TERM_COLOR", "never"), ("CARGO_TERM_QUIET", "false")])
        .output()
        .unwrap();
    let log = String::from_utf8_lossy(&child.stderr);
    assert!(child.status.success(), "{log}");
    assert!(!root.join("elsewhere").exists());

    let compiled = log.lines().filter_map(|line| line.trim().strip_prefix("Compiling "));
    let compiled: Vec<_> = compiled.filter_map(|rest| rest.split(' ').next()).collect();
    let count = |name| compiled.iter().filter(|&&compiled| compiled == name).count();
    assert_eq!(["mirrored", "heavy", "bdi-rt"].map(count), [1, 1, 3], "{log}");
    assert!(log.find("with Scryer") < log.find("Compiling heavy"), "{log}");
}

fn build_every_variant() {
    let cache = Cache::open().unwrap();
    let package = files([
        ("bdi-rt/Cargo.toml", MANIFEST),
        ("bdi-rt/build.rs", BUILD_SCRIPT),
        ("bdi-rt/src/lib.rs", LIBRARY),
    ]);
    let workspace = workspace(package, MANIFEST);
    fs::write(cache.root.join("main.rs"), r#"fn main() { print!("{}", bdi_rt::report()) }"#)
        .unwrap();
    for (variant, has_scryer) in [
        (Variant::Lean, false),
        (Variant::Scryer, true),
        (Variant::Full, true),
        (Variant::Lean, false),
    ] {
        let flags = Runtime::of(&workspace, variant, &cache).unwrap().link_flags().unwrap();
        let mut rustc = tool("rustc", &cache);
        assert!(rustc.args(["--edition=2024", "main.rs"]).args(flags).status().unwrap().success());
        let report = Command::new(cache.root.join("main")).output().unwrap().stdout;
        assert_eq!(
            String::from_utf8(report).unwrap(),
            format!("level 3, spoilt false, scryer {has_scryer}")
        );
    }
}
