//! Writes generated files without ever harming another file.

use std::io::{self, BufRead, Read, Write};
use std::path::{Path, PathBuf};
use std::{fs, io::ErrorKind};

use tempfile::TempPath;

use crate::codegen::MARKER;

/// Writes all the files or none, and none if one would replace a file that was not generated.
pub(crate) fn write_files(folder: &Path, files: &[(String, String)]) -> io::Result<()> {
    fs::create_dir_all(folder).map_err(about(folder))?;
    let is_foreign = |path: &Path| path.symlink_metadata().is_ok() && !is_generated(path);
    if let Some(path) =
        files.iter().map(|(name, _)| folder.join(name)).find(|path| is_foreign(path))
    {
        let cause = "bdi-transpile did not generate this file, so it won't replace it";
        return Err(about(&path)(io::Error::new(ErrorKind::AlreadyExists, cause)));
    }
    // An unchanged file keeps its date, so that Cargo doesn't rebuild.
    let changed = files
        .iter()
        .map(|(name, text)| (folder.join(name), text))
        .filter(|(path, text)| !fs::read(path).is_ok_and(|old| old == text.as_bytes()));
    let stage =
        |(path, text): (PathBuf, &String)| Ok((staged(folder, text).map_err(about(&path))?, path));
    let all = changed.map(stage).collect::<io::Result<Vec<_>>>()?;
    all.into_iter()
        .try_for_each(|(file, path)| file.persist(&path).map_err(|error| about(&path)(error.error)))
}

/// Makes `folder` hold exactly these generated files, beside whatever else is in it.
pub fn write_folder(folder: &Path, files: &[(String, String)]) -> io::Result<()> {
    write_files(folder, files)?;
    for entry in fs::read_dir(folder).map_err(about(folder))? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension == "rs")
            && files.iter().all(|(name, _)| !path.ends_with(name))
            && is_generated(&path)
        {
            fs::remove_file(&path).map_err(about(&path))?;
        }
    }
    Ok(())
}

fn is_generated(path: &Path) -> bool {
    let first_line =
        || io::BufReader::new(fs::File::open(path).ok()?.take(200)).lines().next()?.ok();
    path.is_file() && first_line().is_some_and(|line| line.starts_with(MARKER))
}

/// A hidden file, which is deleted unless it is given its name.
fn staged(folder: &Path, text: &str) -> io::Result<TempPath> {
    let mut file = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
    file.write_all(text.as_bytes()).map(|()| file.into_temp_path())
}

fn about(path: &Path) -> impl Fn(io::Error) -> io::Error {
    move |error| io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
}
