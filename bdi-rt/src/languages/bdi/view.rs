//! What a paused state machine tells of itself, to a trace and to the verifier.

use serde_json::{Value as Json, json};

use crate::data::value::{Value, clipped};

/// The bytes of a name or a value that a trace keeps.
pub const LONGEST: usize = 300;

#[derive(Default)]
pub struct View {
    pub(crate) file: String,
    pub(crate) name: String,
    pub(crate) line: u32,
    /// Those that the source doesn't name have an empty name.
    pub(crate) locals: Vec<(String, Value)>,
    /// What an `achieve` pursues.
    pub(crate) goal: Option<Value>,
    /// Whether only the values are wanted.
    pub(crate) is_bare: bool,
}

/// The type of a local.
pub trait Shown {
    fn to_value(&self) -> Value;
}

impl<T: Clone + Into<Value>> Shown for T {
    fn to_value(&self) -> Value {
        self.clone().into()
    }
}

impl View {
    pub fn site(&mut self, file: &str, name: &str) {
        if !self.is_bare {
            (self.file, self.name) = (file.to_owned(), name.to_owned());
        }
    }

    /// `names` has a space between the names of the values, and `_` for one that the compiler has made.
    #[inline(never)]
    pub fn at(&mut self, line: u32, names: &str, values: &[&dyn Shown]) {
        self.line = line;
        let mut names = names.split(' ');
        for value in values {
            let name = if self.is_bare { None } else { names.next().filter(|name| *name != "_") };
            self.add(name, value.to_value());
        }
    }

    pub(crate) fn add(&mut self, name: Option<&str>, value: Value) {
        self.locals.push((name.filter(|_| !self.is_bare).unwrap_or_default().to_owned(), value));
    }

    pub(crate) fn to_json(&self, show: impl Fn(&Value) -> String) -> Json {
        let named = self
            .locals
            .iter()
            .filter(|(name, value)| !name.is_empty() && !matches!(value, Value::Unassigned));
        let locals: Vec<_> = named.map(|(name, value)| json!([name, show(value)])).collect();
        json!({ "name": clipped(&self.name, LONGEST), "file": self.file, "line": self.line, "locals": locals })
    }
}
