//! Reads a trace file.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use serde_json::Value as Json;

use super::{FORMAT, VERSION};

const LONGEST_LINE: u64 = 256 << 20;

/// The records, each with its line. A last line that a run had no time to finish is left out.
pub struct Records {
    path: PathBuf,
    file: BufReader<File>,
    lines: usize,
}

/// The header, and the records after it.
pub fn open(path: &Path) -> Result<(Json, Records), String> {
    let file =
        File::open(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    let mut records = Records { path: path.to_owned(), file: BufReader::new(file), lines: 0 };
    let header = records.next().and_then(Result::ok).map(|(header, _)| header);
    match header.filter(|header| header["format"] == FORMAT) {
        Some(header) if header["version"] == VERSION => Ok((header, records)),
        Some(header) => Err(format!(
            "{}:1: this trace has version {}, and only version {VERSION} can be read; upgrade bdi-transpile",
            path.display(),
            header["version"]
        )),
        None => Err(format!("{}:1: this is no trace; `--trace FILE` writes one", path.display())),
    }
}

impl Iterator for Records {
    type Item = Result<(Json, String), String>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut bytes = Vec::new();
        self.lines += 1;
        let read = self.file.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut bytes);
        let parsed = match (read, serde_json::from_slice::<Json>(&bytes)) {
            (Err(error), _) => Err(error.to_string()),
            (_, Ok(record)) if record.is_object() => {
                Ok((record, String::from_utf8_lossy(bytes.trim_ascii_end()).into_owned()))
            }
            (Ok(length), _) if !bytes.ends_with(b"\n") && (length as u64) < LONGEST_LINE => {
                return None;
            }
            _ => Err("this line is no record".to_owned()),
        };
        Some(parsed.map_err(|cause| format!("{}:{}: {cause}", self.path.display(), self.lines)))
    }
}
