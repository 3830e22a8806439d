//! The folder in which builds share their work.
//!
//! An entry is made under a temporary name and then renamed, so one that exists is whole.
//! Anything here can be deleted while no build runs.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use etcetera::BaseStrategy;
use xxhash_rust::xxh3::Xxh3;

/// A new layout gets a new folder.
const LAYOUT: &str = "v1";
/// What was used this recently may belong to a build that is still running.
const IN_USE: Duration = Duration::from_secs(600);

pub struct Cache {
    pub root: PathBuf,
}

impl Cache {
    pub fn open() -> io::Result<Self> {
        let base = match std::env::var_os("BDI_CACHE_DIR").filter(|folder| !folder.is_empty()) {
            Some(folder) => std::path::absolute(folder)?,
            None => etcetera::choose_base_strategy()
                .map_err(|_| {
                    io::Error::other("there is no home folder for the cache; set BDI_CACHE_DIR")
                })?
                .cache_dir()
                .join("bdi-transpile"),
        };
        let root = base.join(LAYOUT);
        let unusable = |error| {
            io::Error::other(format!(
                "cannot use {} as the cache: {error}; BDI_CACHE_DIR sets another",
                base.display()
            ))
        };
        fs::create_dir_all(&root).map_err(unusable)?;
        Ok(Self { root })
    }

    /// The folder of the entry with this key, which `fill` makes if it is missing.
    /// Beyond the `kept` most recently used entries in its section, old ones are deleted.
    pub fn entry(
        &self,
        section: &str,
        key: &str,
        kept: usize,
        fill: impl FnOnce(&Path) -> io::Result<()>,
    ) -> io::Result<PathBuf> {
        let section = self.root.join(section);
        let entry = section.join(key);
        if !entry.is_dir() {
            fs::create_dir_all(&section)?;
            let partial = tempfile::Builder::new().prefix("partial-").tempdir_in(&section)?;
            fill(partial.path())?;
            // Another build may have made the same entry meanwhile.
            fs::rename(partial.path(), &entry)
                .or_else(|error| if entry.is_dir() { Ok(()) } else { Err(error) })?;
            prune(&section, kept);
        }
        // A cache that is read-only still serves.
        let _ = File::open(&entry).and_then(|folder| folder.set_modified(SystemTime::now()));
        Ok(entry)
    }

    /// Waits until no other process holds the lock. It is released on drop, or when the process dies.
    pub fn lock(&self, waiting: &str) -> io::Result<File> {
        let file = File::create(self.root.join("lock"))?;
        if file.try_lock().is_err() {
            eprintln!("{waiting}");
            file.lock()?;
        }
        Ok(file)
    }
}

fn prune(section: &Path, kept: usize) {
    let age = |entry: fs::DirEntry| {
        Some((entry.metadata().ok()?.modified().ok()?.elapsed().ok()?, entry.path()))
    };
    let mut entries: Vec<_> =
        fs::read_dir(section).into_iter().flatten().flatten().filter_map(age).collect();
    entries.sort();
    for (_, entry) in entries.into_iter().skip(kept).filter(|(age, _)| *age > IN_USE) {
        // Renamed first, so that no build finds it half gone.
        let doomed = entry.with_extension("old");
        let _ = fs::rename(&entry, &doomed).and_then(|()| fs::remove_dir_all(&doomed));
    }
}

pub fn key<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> String {
    let mut hasher = Xxh3::new();
    for part in parts {
        hasher.update(&part.len().to_le_bytes());
        hasher.update(part);
    }
    format!("{:032x}", hasher.digest128())
}
