//! The agents that a program has besides those that its `.bdi` files declare and start.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::ast;
use crate::source::Word;
use crate::{Sources, Span};

#[derive(Default)]
pub struct Externals {
    pub types: Vec<ExternalType>,
    /// The agents of a project, which start in place of any others.
    pub starts: Option<Vec<Start>>,
}

/// An agent type in another language.
pub struct ExternalType {
    pub name: String,
    /// The index of its source.
    pub file: usize,
    pub is_imported: bool,
}

pub struct Start {
    pub name: Word,
    pub count: u32,
    /// The `.bdi` file, unless it is external.
    pub path: PathBuf,
    pub external: Option<usize>,
}

impl Externals {
    /// A file for each source, with an empty declaration for each external type.
    pub(super) fn files(
        &self,
        mut parsed: BTreeMap<usize, ast::File>,
        sources: &Sources,
    ) -> Vec<ast::File> {
        let mut files: Vec<_> = (0..sources.files().len())
            .map(|file| parsed.remove(&file).unwrap_or_default())
            .collect();
        for external in &self.types {
            let start = sources.files()[external.file].start;
            let name = ast::Name { text: external.name.clone(), span: Span::new(start, start) };
            files[external.file].agents.push(ast::Agent { name, ..ast::Agent::default() });
        }
        files
    }

    pub(super) fn position(&self, file: usize, name: &str) -> Option<usize> {
        self.types.iter().position(|external| external.file == file && external.name == name)
    }
}
