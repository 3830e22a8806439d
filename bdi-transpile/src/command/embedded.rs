//! The source of our crates, which the command embeds because they are not published.

use std::path::{Path, PathBuf};
use std::{fs, io};

use include_dir::{Dir, DirEntry, include_dir};

pub type Files = Vec<(PathBuf, Vec<u8>)>;

pub const LOCKFILE: &[u8] =
    include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/", env!("BDI_LOCKFILE")));

static COMPILER: (&str, Dir) =
    (include_str!("../../Cargo.toml"), include_dir!("$CARGO_MANIFEST_DIR/src"));

/// `bdi-rt` and `bdi-syntax`, side by side.
pub fn runtime() -> Files {
    [package("bdi-rt", &bdi_rt::SOURCES), package("bdi-syntax", &bdi_syntax::SOURCES)].concat()
}

pub fn compiler() -> Files {
    let mut files = package("bdi-transpile", &COMPILER);
    files.push(("bdi-transpile/build.rs".into(), include_bytes!("../../build.rs").into()));
    files
}

/// What a root manifest needs to find these crates in `folder`. A packaged manifest names its
/// neighbours by version alone.
pub fn patch(folder: &str, names: &[&str]) -> String {
    let lines = names.iter().map(|name| format!("{name} = {{ path = \"{folder}{name}\" }}\n"));
    if bdi_rt::SOURCES.0.contains("../bdi-syntax") {
        String::new()
    } else {
        format!("\n[patch.crates-io]\n{}", lines.collect::<String>())
    }
}

fn package(name: &str, (manifest, source): &(&str, Dir)) -> Files {
    fn add(folder: &Dir, root: &Path, files: &mut Files) {
        for entry in folder.entries() {
            match entry {
                DirEntry::Dir(inner) => add(inner, root, files),
                DirEntry::File(file) => {
                    files.push((root.join(file.path()), file.contents().into()))
                }
            }
        }
    }
    // The tests are left out, and so is what only they depend on.
    let manifest = without_tables(manifest, "[dev-dependencies");
    let mut files = vec![(Path::new(name).join("Cargo.toml"), manifest.into())];
    add(source, &Path::new(name).join("src"), &mut files);
    files
}

/// Leaves out each table whose header starts so.
pub fn without_tables(manifest: &str, start: &str) -> String {
    let mut is_kept = true;
    let lines = manifest.split_inclusive('\n').filter(|line| {
        if line.starts_with('[') {
            is_kept = !line.starts_with(start);
        }
        is_kept
    });
    lines.collect()
}

pub fn write(files: &Files, folder: &Path) -> io::Result<()> {
    files.iter().try_for_each(|(path, bytes)| {
        let path = folder.join(path);
        let written = fs::create_dir_all(path.parent().unwrap_or(folder))
            .and_then(|()| fs::write(&path, bytes));
        written.map_err(|error| {
            io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
        })
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn tables_after_the_dev_dependencies_are_kept() {
        let packaged =
            "[lib]\n[dev-dependencies.insta]\nversion = '1'\n[lints.rust]\nunused = 'warn'\n";
        assert_eq!(
            super::without_tables(packaged, "[dev-dependencies"),
            "[lib]\n[lints.rust]\nunused = 'warn'\n"
        );
    }
}
