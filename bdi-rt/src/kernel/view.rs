//! What a paused state machine tells of itself, to a snapshot and to a walk.

use super::snapshot::FrameSnapshot;
use crate::data::value::{Shown, Value, clipped};

/// The bytes of a name or a value that a snapshot keeps.
pub const LONGEST: usize = 300;

#[derive(Default)]
pub struct View {
    pub(crate) file: String,
    pub(crate) name: String,
    pub(crate) line: u32,
    /// Those that the source doesn't name have an empty name.
    pub(crate) locals: Vec<(String, Value)>,
    /// The goal that it pursues, where a frame tells that.
    pub(crate) goal: Option<Value>,
    /// Whether only the values are wanted.
    pub(crate) is_bare: bool,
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

    /// `show` writes a value in the machine's language.
    pub(crate) fn into_frame(self, show: impl Fn(&Value) -> String) -> FrameSnapshot {
        let named = self
            .locals
            .into_iter()
            .filter(|(name, value)| !name.is_empty() && !matches!(value, Value::Unassigned));
        let locals = named.map(|(name, value)| (name, show(&value))).collect();
        FrameSnapshot {
            name: clipped(&self.name, LONGEST),
            file: self.file,
            line: self.line,
            locals,
        }
    }

    pub(crate) fn add(&mut self, name: Option<&str>, value: Value) {
        self.locals.push((name.filter(|_| !self.is_bare).unwrap_or_default().to_owned(), value));
    }
}
