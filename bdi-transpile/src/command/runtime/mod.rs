//! Compiles the runtime, whose source this command embeds, once for each version, toolchain and variant.
//!
//! Cargo reads the user's settings, because their registries and mirrors must work. Those that change
//! the compiled code are each overridden: an entry serves every later build, whatever its settings.

#[cfg(test)]
mod tests;

use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::{env, fs};

use serde::Deserialize;

use crate::cache::{self, Cache};
use crate::embedded::{self, Files};

/// Every variant, of two versions.
const KEPT_RUNTIMES: usize = 8;

/// The file of an entry that lists where build scripts have left native libraries.
const LINK_PATHS: &str = "link-paths";

/// No user's settings name this profile, and it repeats what it would inherit from theirs.
const WORKSPACE: &str = r#"[workspace]
members = ["bdi-rt", "all-features"]
resolver = "3"

[profile.bdi-runtime]
inherits = "release"
opt-level = 3
debug = false
debug-assertions = false
overflow-checks = false
lto = false
panic = "unwind"
codegen-units = 16

[profile.bdi-runtime.package]
bdi-rt.codegen-units = 1
bdi-syntax.codegen-units = 1
libmimalloc-sys = { opt-level = 3, debug = false }
"#;

/// They replace the user's flags, and have the last word over a profile's settings for single packages.
const RUSTFLAGS: [&str; 4] =
    ["-Copt-level=3", "-Cdebuginfo=0", "-Cdebug-assertions=off", "-Coverflow-checks=off"];

/// For [`Variant::Small`]. The bitcode lets the whole executable be optimised as one.
const COMPILE_FOR_SIZE: [&str; 4] =
    ["-Copt-level=s", "-Cpanic=abort", "-Cforce-unwind-tables=no", "-Cembed-bitcode=yes"];
const LINK_FOR_SIZE: [&str; 4] =
    ["-Clto=fat", "-Ccodegen-units=1", "-Cpanic=abort", "-Cforce-unwind-tables=no"];

/// How much of the runtime is compiled. Each variant costs a user minutes, so there are few.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Variant {
    /// The languages, threads, traces and agent tests.
    Lean,
    /// The same, compiled for size. Scryer can't be, since its panics must be caught.
    Small,
    /// `Lean`, and Scryer Prolog.
    Scryer,
    /// Those, the inspector, the verifier and clusters.
    Full,
}

impl Variant {
    fn features(self) -> &'static str {
        match self {
            Self::Lean | Self::Small => "bdi-rt/executable",
            Self::Scryer => "bdi-rt/executable,bdi-rt/scryer",
            Self::Full => "bdi-rt/cli,bdi-rt/scryer",
        }
    }

    /// As `CARGO_ENCODED_RUSTFLAGS` takes them. Of two values for one flag, the later counts.
    fn rustflags(self) -> String {
        let extra = if self == Self::Small { COMPILE_FOR_SIZE.as_slice() } else { &[] };
        [&RUSTFLAGS, extra].concat().join("\x1f")
    }

    fn description(self) -> &'static str {
        match self {
            Self::Lean => "the runtime",
            Self::Small => "the runtime, for size,",
            Self::Scryer => "the runtime, with Scryer Prolog,",
            Self::Full => "the runtime, with Scryer Prolog and all tools,",
        }
    }
}

/// An entry of the cache that holds `bdi-rt` and all that it depends on.
pub struct Runtime {
    pub folder: PathBuf,
    variant: Variant,
}

impl Runtime {
    pub fn get(variant: Variant, cache: &Cache) -> io::Result<Self> {
        let mut files = embedded::runtime();
        files.push(("Cargo.lock".into(), embedded::LOCKFILE.into()));
        Self::of(&workspace(files, bdi_rt::SOURCES.0), variant, cache)
    }

    fn of(files: &Files, variant: Variant, cache: &Cache) -> io::Result<Self> {
        let toolchain = output_of(tool("rustc", cache).arg("-vV"))?.stdout;
        let version = cache::key(
            files.iter().flat_map(|(path, bytes)| [path.as_os_str().as_encoded_bytes(), bytes]),
        );
        let key = cache::key([
            version.as_bytes(),
            &toolchain,
            variant.features().as_bytes(),
            variant.rustflags().as_bytes(),
        ]);
        let is_missing = !cache.root.join("runtimes").join(&key).is_dir();
        let _lock = is_missing
            .then(|| cache.lock("Waiting for another build, which is compiling the runtime."))
            .transpose()?;
        let folder = cache.entry("runtimes", &key, KEPT_RUNTIMES, |folder| {
            output_of(tool("cargo", cache).arg("--version"))?;
            let (what, root) = (variant.description(), cache.root.display());
            let mut cargo = cargo_build(variant, host(&toolchain)?, cache);
            eprintln!("Compiling {what} into {root}. This takes a few minutes, once.");
            unpack(files, &version, &cache.root.join("sources"))?;
            match output_of(&mut cargo)? {
                output if output.status.success() => keep(&output.stdout, folder),
                _ => Err(io::Error::other(
                    "cargo could not compile the runtime\nhelp: `bdi-transpile run --interpret` needs no build",
                )),
            }
        })?;
        Ok(Self { folder, variant })
    }

    /// What rustc needs to link a program against it.
    pub fn link_flags(&self) -> io::Result<Vec<OsString>> {
        let flag =
            |start: &str, path: &Path| OsString::from_iter([start.as_ref(), path.as_os_str()]);
        let mut flags = vec![flag("-Ldependency=", &self.folder)];
        if self.variant == Variant::Small {
            flags.extend(LINK_FOR_SIZE.map(OsString::from));
        }
        // Newer versions of Cargo keep the metadata out of the rlib.
        let files = ["libbdi_rt.rlib", "libbdi_rt.rmeta"].map(|name| self.folder.join(name));
        flags.extend(
            files.iter().filter(|file| file.exists()).map(|file| flag("--extern=bdi_rt=", file)),
        );
        let paths = fs::read_to_string(self.folder.join(LINK_PATHS))?;
        flags.extend(paths.lines().map(|path| flag("-L", path.as_ref())));
        Ok(flags)
    }
}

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

/// The target of this machine, from what `rustc -vV` prints.
fn host(toolchain: &[u8]) -> io::Result<&str> {
    let mut lines = str::from_utf8(toolchain).unwrap_or_default().lines();
    lines.find_map(|line| line.strip_prefix("host: ")).ok_or_else(|| {
        io::Error::other(
            "`rustc -vV` names no host, so Rust is not set up\nhelp: `bdi-transpile run --interpret` needs no build",
        )
    })
}

/// Adds a root manifest to the packages, and a package `all-features` with the dependencies of `bdi-rt`.
///
/// Cargo compiles a crate again for each set of its features, and NATS changes those of crates that
/// Scryer uses. `all-features` is selected in every build, so all variants get the same features and
/// share their dependencies. It has no library, so `--lib` compiles nothing for it.
fn workspace(mut files: Files, runtime_manifest: &str) -> Files {
    let all_features = ["[dev-dependencies", "[lib]"]
        .into_iter()
        .fold(runtime_manifest.to_owned(), |text, table| embedded::without_tables(&text, table))
        .replacen("name = \"bdi-rt\"", "name = \"all-features\"", 1)
        + "\n[[bin]]\nname = \"unused\"\npath = \"unused.rs\"\n";
    let root = WORKSPACE.to_owned() + &embedded::patch("", &["bdi-syntax"]);
    files.extend([
        ("Cargo.toml".into(), root.into()),
        ("all-features/Cargo.toml".into(), all_features.into()),
        ("all-features/unused.rs".into(), Vec::new()),
    ]);
    files
}

/// Every version is built in one place, so an upgrade need not compile Scryer again. Files of the
/// same version are left alone, since Cargo would take new dates for changes.
fn unpack(files: &Files, version: &str, folder: &Path) -> io::Result<()> {
    let stamp = folder.join(version);
    if stamp.exists() && files.iter().all(|(path, _)| folder.join(path).exists()) {
        return Ok(());
    }
    if folder.exists() {
        fs::remove_dir_all(folder)?;
    }
    embedded::write(files, folder)?;
    fs::write(stamp, "")
}

fn cargo_build(variant: Variant, host: &str, cache: &Cache) -> Command {
    let (mut cargo, target) = (tool("cargo", cache), cache.root.join("target"));
    cargo
        .args(["build", "--lib", "--package=bdi-rt", "--package=all-features"])
        .args(["--profile=bdi-runtime", "--target", host])
        .args(["--no-default-features", "--features", variant.features()])
        .arg("--features=all-features/cli,all-features/scryer,all-features/standalone")
        .arg("--message-format=json-render-diagnostics")
        .arg("--manifest-path")
        .arg(cache.root.join("sources/Cargo.toml"))
        .arg("--target-dir")
        .arg(&target)
        .stderr(Stdio::inherit());
    // Under `cargo run` the last three describe another crate, and a build script that watches them would run again.
    let unwanted = ["CARGO_PROFILE_", "CARGO_PKG_", "CARGO_MANIFEST_", "OUT_DIR"];
    for (name, _) in env::vars_os() {
        if unwanted.iter().any(|start| name.as_encoded_bytes().starts_with(start.as_bytes())) {
            cargo.env_remove(name);
        }
    }
    // Each of these overrides the same setting in any configuration file.
    cargo
        .env("CARGO_ENCODED_RUSTFLAGS", variant.rustflags())
        .env("CARGO_INCREMENTAL", "0")
        .env("CARGO_BUILD_BUILD_DIR", &target)
        .env("RUSTC", tool("rustc", cache).get_program())
        .env("RUSTC_WRAPPER", "")
        .env("RUSTC_WORKSPACE_WRAPPER", "");
    cargo
}

/// The parts of Cargo's messages that tell of compiled crates and of build scripts.
#[derive(Default, Deserialize)]
#[serde(default)]
struct CargoMessage {
    filenames: Vec<PathBuf>,
    linked_paths: Vec<String>,
}

/// Fills an entry with what Cargo says that it has made.
fn keep(messages: &[u8], entry: &Path) -> io::Result<()> {
    let mut link_paths = Vec::new();
    for line in messages.split(|&byte| byte == b'\n') {
        let message: CargoMessage = serde_json::from_slice(line).unwrap_or_default();
        link_paths.extend(message.linked_paths);
        for path in message.filenames {
            let (name, extension) =
                (path.file_name().unwrap_or_default(), path.extension().unwrap_or_default());
            if !["rlib", "rmeta", env::consts::DLL_EXTENSION].iter().any(|kept| extension == *kept)
            {
                continue;
            }
            // The runtime's own files get names without a hash, for `link_flags` to find.
            let copy = match name.as_encoded_bytes().starts_with(b"libbdi_rt-") {
                true => entry.join("libbdi_rt").with_extension(extension),
                false => entry.join(name),
            };
            // A copy onto its own hard link would empty both.
            if !copy.exists() {
                fs::hard_link(&path, &copy).or_else(|_| fs::copy(&path, &copy).map(drop))?;
            }
        }
    }
    fs::write(entry.join(LINK_PATHS), link_paths.join("\n"))
}
