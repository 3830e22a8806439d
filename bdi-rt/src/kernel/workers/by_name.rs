//! Writes an operation on the wire by its name.

use bdi_syntax::ir::{Action, Change};
use serde::{Deserialize, Deserializer, Serializer};

pub trait Named: Copy {
    fn action(self) -> Action;
    fn of(action: Action) -> Option<Self>;
}

impl Named for Action {
    fn action(self) -> Action {
        self
    }

    fn of(action: Action) -> Option<Self> {
        Some(action)
    }
}

impl Named for Change {
    fn action(self) -> Action {
        Action::Change(self)
    }

    fn of(action: Action) -> Option<Self> {
        if let Action::Change(change) = action { Some(change) } else { None }
    }
}

pub fn serialize<S: Serializer>(named: &impl Named, out: S) -> Result<S::Ok, S::Error> {
    out.serialize_str(named.action().name())
}

pub fn deserialize<'a, T: Named, D: Deserializer<'a>>(input: D) -> Result<T, D::Error> {
    let name = <&str>::deserialize(input)?;
    Action::ALL
        .into_iter()
        .find(|action| action.name() == name)
        .and_then(T::of)
        .ok_or_else(|| serde::de::Error::custom("no such operation fits here"))
}
