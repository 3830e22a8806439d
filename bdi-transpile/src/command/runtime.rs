//! Compiles the runtime, whose source this command carries, once for each version and toolchain.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::{env, fs};

use crate::cache::{self, Cache};
use crate::carried::{self, Files};

const KEPT_RUNTIMES: usize = 3;

const WORKSPACE: &str = r#"[workspace]
members = ["bdi-rt"]
resolver = "3"

[profile.release.package.bdi-rt]
codegen-units = 1
"#;

/// Cargo or rustc, started in the cache so that both come from the same toolchain.
pub fn tool(name: &str, cache: &Cache) -> Command {
    let mut command = Command::new(env::var_os(name.to_uppercase()).unwrap_or_else(|| name.into()));
    command.current_dir(&cache.root).stdin(Stdio::null());
    command
}

pub fn output_of(command: &mut Command) -> io::Result<Output> {
    command.output().map_err(|error| {
        let name = command.get_program().display();
        let cause = if error.kind() == ErrorKind::NotFound { "it was not found".to_owned() } else { error.to_string() };
        io::Error::other(format!("a native build needs `{name}`, and {cause}\nhelp: install Rust, or run the program without it: `bdi-transpile run --interpret`"))
    })
}

/// The folder that holds `libbdi_rt.rlib` and all that it depends on.
pub fn libraries(cache: &Cache) -> io::Result<PathBuf> {
    let (files, toolchain) = (files(), output_of(tool("rustc", cache).arg("-vV"))?.stdout);
    let key = cache::key(
        files
            .iter()
            .flat_map(|(path, bytes)| [path.as_os_str().as_encoded_bytes(), bytes])
            .chain([&*toolchain]),
    );
    let is_missing = !cache.root.join("runtimes").join(&key).is_dir();
    let _lock = is_missing
        .then(|| cache.lock("Waiting for another build, which is compiling the runtime."))
        .transpose()?;
    cache.entry("runtimes", &key, KEPT_RUNTIMES, |folder| compile(&files, cache, folder))
}

fn files() -> Files {
    let manifest = WORKSPACE.to_owned() + &carried::patch("", &["bdi-syntax"]);
    [
        vec![
            ("Cargo.toml".into(), manifest.into()),
            ("Cargo.lock".into(), carried::LOCKFILE.into()),
        ],
        carried::runtime(),
    ]
    .concat()
}

/// Every version is built in one place, so an upgrade need not compile Scryer again.
fn compile(files: &Files, cache: &Cache, destination: &Path) -> io::Result<()> {
    output_of(tool("cargo", cache).arg("--version"))?;
    eprintln!(
        "Compiling the runtime into {}. This takes a few minutes, once.",
        cache.root.display()
    );
    let sources = cache.root.join("sources");
    if sources.exists() {
        fs::remove_dir_all(&sources)?;
    }
    carried::write(files, &sources)?;
    let mut cargo = tool("cargo", cache);
    cargo.args([
        "build",
        "--release",
        "--package=bdi-rt",
        "--features=cli",
        "--message-format=json-render-diagnostics",
    ]);
    cargo
        .arg("--manifest-path")
        .arg(sources.join("Cargo.toml"))
        .arg("--target-dir")
        .arg(cache.root.join("target"));
    // Flags meant for another project would not reach the rustc that compiles the agents.
    cargo
        .env("CARGO_ENCODED_RUSTFLAGS", "")
        .env_remove("CARGO_BUILD_TARGET")
        .stderr(Stdio::inherit());
    // Under `cargo run` these describe another crate, and a build script that watches them would run again.
    let inherited = env::vars_os().map(|(name, _)| name);
    for name in inherited.filter(|name| {
        ["CARGO_PKG_", "CARGO_MANIFEST_", "OUT_DIR"]
            .iter()
            .any(|start| name.as_encoded_bytes().starts_with(start.as_bytes()))
    }) {
        cargo.env_remove(name);
    }
    let output = output_of(&mut cargo)?;
    if !output.status.success() {
        return Err(io::Error::other(
            "cargo could not compile the runtime\nhelp: `bdi-transpile run --interpret` needs no build",
        ));
    }
    let messages = String::from_utf8_lossy(&output.stdout);
    for message in
        messages.lines().filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok())
    {
        let paths = message["filenames"]
            .as_array()
            .into_iter()
            .flatten()
            .filter_map(|path| path.as_str().map(Path::new));
        for path in paths.filter(|path| {
            path.extension().is_some_and(|extension| {
                extension == "rlib" || extension == env::consts::DLL_EXTENSION
            })
        }) {
            let copy = destination.join(path.file_name().unwrap_or_default());
            fs::hard_link(path, &copy).or_else(|_| fs::copy(path, &copy).map(drop))?;
        }
    }
    Ok(())
}
