//! A program in a folder of its own, and the command run on it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

pub struct Project(pub TempDir);

#[derive(Debug)]
pub struct Done {
    pub status: i32,
    pub output: String,
    pub errors: String,
}

impl Project {
    pub fn new(source: &str) -> Self {
        Self::of(&[("main.bdi", source)])
    }

    /// The files go into the folder `agents`.
    pub fn of(files: &[(&str, &str)]) -> Self {
        let project = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| project.write(&format!("agents/{name}"), text));
        project
    }

    pub fn write(&self, name: &str, text: &str) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    pub fn read(&self, name: &str) -> Option<String> {
        fs::read_to_string(self.0.path().join(name)).ok()
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_bdi-transpile"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        if std::env::var_os("BDI_CACHE_DIR").is_none() {
            command.env("BDI_CACHE_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"));
        }
        command
    }

    pub fn run(&self, arguments: &str) -> Done {
        finish(&mut self.command(arguments))
    }
}

pub fn finish(command: &mut Command) -> Done {
    let done = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Done {
        status: done.status.code().unwrap(),
        output: text(done.stdout),
        errors: text(done.stderr),
    }
}

#[track_caller]
pub fn assert_fails(done: Done, status: i32, message: &str) {
    assert!(done.status == status && done.errors.contains(message), "{done:?}");
}

/// The folders of the repository's whole programs, less those that have one of these markers.
/// `tests/src/case.rs` says what each means.
pub fn programs_without(markers: &[&str]) -> Vec<PathBuf> {
    let parents = [
        "examples",
        "tests/programs",
        "tests/agentspeak",
        "tests/2apl",
        "tests/3apl",
        "tests/mixed",
    ];
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let folders = parents.iter().flat_map(|parent| root.join(parent).read_dir().unwrap());
    let mut folders: Vec<_> = folders
        .map(|entry| entry.unwrap().path())
        .filter(|folder| folder.join("expected.txt").exists())
        .filter(|folder| markers.iter().all(|marker| !folder.join(marker).exists()))
        .collect();
    folders.sort();
    folders
}
