//! What a file defines, for an editor.

use crate::files::Language;
use crate::{SourceFile, Symbol, SymbolKind, apl, asl, bdi, limits};

/// As much as can be read of a file that may have errors, in source order. Of the facts, only the
/// first of each name is given.
pub fn outline(file: &SourceFile) -> Vec<Symbol> {
    fn tidy(symbols: &mut Vec<Symbol>) {
        let mut beliefs = std::collections::BTreeSet::new();
        symbols.sort_by_key(|symbol| symbol.span);
        symbols.retain(|symbol| {
            symbol.kind != SymbolKind::Belief || beliefs.insert(symbol.name.clone())
        });
        symbols.iter_mut().for_each(|symbol| tidy(&mut symbol.members));
    }
    let mut symbols = limits::with_deep_stack(|| match Language::of(&file.path) {
        Some(Language::Bdi) => bdi::outline(file),
        Some(Language::AgentSpeak) => asl::outline(file),
        Some(Language::Apl(dialect)) => apl::outline(file, dialect),
        None => Vec::new(),
    });
    tidy(&mut symbols);
    symbols
}
