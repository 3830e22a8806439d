//! Which predicates are Prolog's own.

use std::rc::Rc;

use bdi_syntax::ir::Interface;
use bdi_syntax::prolog::{ANNOTATED, predicates};
use hashbrown::HashTable;

use super::beliefs;
use crate::data::term::identical;
use crate::data::value::Value;

/// The predicates that are Prolog's own for an agent type: the prelude and its libraries, less
/// any that the program defines.
#[derive(Debug, Default)]
pub struct Builtins {
    pub libraries: Vec<&'static str>,
    predicates: HashTable<(Value, usize)>,
}

impl Builtins {
    #[inline]
    pub fn has(&self, name: &Value, arity: usize) -> bool {
        self.predicates
            .find(beliefs::key(name, arity), |(known, count)| {
                *count == arity && identical(known, name)
            })
            .is_some()
    }

    /// `made` holds the sets of the program's other types, most of which are the same.
    pub fn shared(
        libraries: &[&'static str],
        interface: &Interface,
        made: &mut Vec<Rc<Self>>,
    ) -> Rc<Self> {
        if let Some(same) = made.iter().find(|other| other.libraries == libraries) {
            return same.clone();
        }
        let loaded = predicates::PRELUDE
            .iter()
            .chain(libraries.iter().filter_map(|name| predicates::optional_library(name)));
        let offered = loaded.flat_map(predicates::Library::predicates).chain([(ANNOTATED, 2)]);
        let key = |(name, arity): &(Value, usize)| beliefs::key(name, *arity);
        let mut predicates = HashTable::with_capacity(256);
        for (name, arity) in offered.filter(|&(name, arity)| {
            !interface.is_belief(name, arity) || predicates::is_reserved(name, arity)
        }) {
            let predicate = (name.into(), arity);
            predicates.insert_unique(key(&predicate), predicate, key);
        }
        let builtins = Rc::new(Self { libraries: libraries.to_vec(), predicates });
        made.push(builtins.clone());
        builtins
    }
}
