//! The agents that a program has besides those that its `.bdi` files declare and start.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::ast;
use crate::asl::project_file::Word;
use crate::{Sources, Span};

#[derive(Default)]
pub struct Cast {
    pub guests: Vec<Guest>,
    /// The agents of a project, which start in place of any others.
    pub starts: Option<Vec<Start>>,
}

/// An agent type in another language.
pub struct Guest {
    pub name: String,
    /// The index of its source.
    pub file: usize,
    pub is_imported: bool,
}

pub struct Start {
    pub name: Word,
    pub count: u32,
    /// The `.bdi` file, unless it is a guest.
    pub path: PathBuf,
    pub guest: Option<usize>,
}

impl Cast {
    /// A file for each source, with an empty declaration for each guest.
    pub(super) fn files(
        &self,
        mut parsed: BTreeMap<usize, ast::File>,
        sources: &Sources,
    ) -> Vec<ast::File> {
        let mut files: Vec<_> = (0..sources.files().len())
            .map(|file| parsed.remove(&file).unwrap_or_default())
            .collect();
        for guest in &self.guests {
            let start = sources.files()[guest.file].start;
            let name = ast::Name { text: guest.name.clone(), span: Span::new(start, start) };
            files[guest.file].agents.push(ast::Agent { name, ..ast::Agent::default() });
        }
        files
    }

    pub(super) fn guest(&self, file: usize, name: &str) -> Option<usize> {
        self.guests.iter().position(|guest| guest.file == file && guest.name == name)
    }
}
