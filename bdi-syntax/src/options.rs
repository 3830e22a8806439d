//! What the caller of the compiler chooses.

use std::collections::BTreeMap;
use std::path::PathBuf;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Which environment to run, where the program declares several.
    pub environment: Option<String>,
    /// Check every environment where none is chosen, instead of asking for a choice.
    pub any_environment: bool,
    /// Texts that stand in for files, as an editor has them.
    pub unsaved: BTreeMap<PathBuf, String>,
}
