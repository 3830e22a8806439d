//! `bdi-transpile new`: a project to start from.

use std::path::Path;

use heck::ToKebabCase;

use crate::Failure;
use crate::embedded::{self, Files};

const AGENTS: &str = "\
// Beliefs are Prolog. Plans and functions are like Python.
agent Host:
    beliefs:
        guest(ada).
        guest(alan).
    objectives:
        welcome
    plans:
        +o welcome:
            for name in ask_all('guest(Name)'):
                print('Welcome,', name.title())
                Waiter.add_objective('serve(name)')

agent Waiter:
    plans:
        +o serve(Guest):
            print('Tea for', Guest.title())
";

const BUILD_SCRIPT: &str = r#"fn main() -> Result<(), bdi_transpile::Error> {
    bdi_transpile::Builder::new("src/agents").build()
}
"#;

const MAIN: &str = "\
mod agents {
    bdi_rt::include_agents!();
}

fn main() -> std::process::ExitCode {
    let mut system = bdi_rt::System::new(agents::program(), bdi_rt::Options::default());
    system.run().exit_status().into()
}
";

/// With `git`, the crate depends on that repository. Without, it gets a copy of what it needs.
pub fn create(folder: &Path, cargo: bool, git: Option<&str>) -> Result<(), Failure> {
    if folder.exists() && !folder.read_dir().is_ok_and(|mut entries| entries.next().is_none()) {
        return Err(Failure::Usage(format!(
            "{} exists, and is not an empty folder",
            folder.display()
        )));
    }
    embedded::write(
        &if cargo { rust_crate(folder, git) } else { vec![("main.bdi".into(), AGENTS.into())] },
        folder,
    )?;
    let next = if cargo { "cargo run --manifest-path " } else { "bdi-transpile run " };
    eprintln!(
        "Created it. To run it: {next}{}",
        if cargo { folder.join("Cargo.toml") } else { folder.to_owned() }.display()
    );
    Ok(())
}

fn rust_crate(folder: &Path, git: Option<&str>) -> Files {
    let name = folder
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_kebab_case()
        .replace(|c: char| !c.is_ascii(), "");
    let is_usable = name.starts_with(char::is_alphabetic)
        && !name.starts_with("bdi-")
        && !["build", "deps", "examples", "incremental"].contains(&name.as_str());
    let name = if is_usable { name } else { "agents".into() };
    let source = |name: &str| {
        git.map_or_else(
            || format!("path = \"vendor/{name}\""),
            |address| format!("git = {address:?}"),
        )
    };
    let patch = if git.is_none() {
        embedded::patch("vendor/", &["bdi-rt", "bdi-syntax"])
    } else {
        String::new()
    };
    let manifest = format!(
        "[package]\nname = \"{name}\"\nversion = \"0.1.0\"\nedition = \"2024\"\n\n\
         [dependencies]\nbdi-rt = {{ {} }}\n\n\
         [build-dependencies]\nbdi-transpile = {{ {}, default-features = false }}\n\n\
         [workspace]\nexclude = [\"vendor\"]\n\n\
         # The runtime and Scryer Prolog are too slow unoptimised.\n[profile.dev.package.\"*\"]\nopt-level = 1\n{patch}",
        source("bdi-rt"),
        source("bdi-transpile"),
    );
    let own = [
        ("Cargo.toml", manifest.as_str()),
        ("build.rs", BUILD_SCRIPT),
        ("src/main.rs", MAIN),
        ("src/agents/main.bdi", AGENTS),
        (".gitignore", "/target\n"),
    ];
    let mut files: Files = own.map(|(path, text)| (path.into(), text.into())).into();
    files.push(("Cargo.lock".into(), embedded::LOCKFILE.into()));
    if git.is_none() {
        files.extend(
            [embedded::runtime(), embedded::compiler()]
                .concat()
                .into_iter()
                .map(|(path, bytes)| (Path::new("vendor").join(path), bytes)),
        );
    }
    files
}
