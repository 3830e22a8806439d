//! A definition in a file, as an editor lists it.

use crate::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    /// An agent type, a library or an environment.
    Scope,
    Plan,
    Function,
    Belief,
}

#[derive(Clone, Debug)]
pub struct Symbol {
    pub kind: SymbolKind,
    /// The word by which other code names it.
    pub name: String,
    /// Its heading.
    pub span: Span,
    pub members: Vec<Symbol>,
}

impl Symbol {
    pub(crate) fn new(kind: SymbolKind, name: &str, span: Span) -> Self {
        Self {
            kind,
            name: name.rsplit([':', '~']).next().unwrap_or(name).to_owned(),
            span,
            members: Vec::new(),
        }
    }
}
