//! Finds the name that was meant, in bounded time.

use std::cell::Cell;

use crate::Diagnostic;

/// The quick comparisons that a whole check may make, so that it never becomes quadratic.
const EFFORT: usize = 1_000_000;
/// What measuring an edit distance costs, in quick comparisons.
const DISTANCE_EFFORT: usize = 25;
const LONGEST_NAME: usize = 64;

#[derive(Default)]
pub struct Speller {
    spent: Cell<usize>,
}

impl Speller {
    fn affords(&self, effort: usize) -> bool {
        self.spent.set(self.spent.get().saturating_add(effort));
        self.spent.get() <= EFFORT
    }

    /// The best guess for a name that is known to be wrong.
    pub fn closest<'a>(&self, name: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
        crate::closest(
            name,
            known.take_while(|_| name.len() <= LONGEST_NAME && self.affords(DISTANCE_EFFORT)),
        )
    }

    /// A candidate so near that a name which might be right is more likely a slip.
    pub fn near_miss<'a>(
        &self,
        name: &str,
        known: impl Iterator<Item = Option<&'a str>>,
    ) -> Option<&'a str> {
        known.take_while(|_| self.affords(1)).flatten().find(|other| is_typo(name, other))
    }
}

pub fn proposing(near: Option<&str>, warning: Diagnostic) -> Diagnostic {
    match near {
        Some(near) => warning.with_help(format!("did you mean `{near}`?")),
        None => warning,
    }
}

/// Whether the names differ by case, by one letter inside them, or by the order of two letters.
/// Names that differ at an end are often a family, as in `pos_x` and `pos_y`, or `task` and `tasks`.
fn is_typo(name: &str, other: &str) -> bool {
    let (name, other) = (name.as_bytes(), other.as_bytes());
    if name.len().abs_diff(other.len()) > 1 || name.len().max(other.len()) < 4 || name == other {
        return false;
    }
    let start = name.iter().zip(other).take_while(|(a, b)| a == b).count();
    let (left, right) = (&name[start..], &other[start..]);
    let end = left.iter().rev().zip(right.iter().rev()).take_while(|(a, b)| a == b).count();
    let is_inside = start > 0 && end > 0;
    match (&left[..left.len() - end], &right[..right.len() - end]) {
        (left, right) if left.eq_ignore_ascii_case(right) => true,
        (left, right) if left.iter().chain(right).any(u8::is_ascii_digit) => false,
        ([a, b], [c, d]) => a == d && b == c,
        ([letter], []) | ([], [letter]) => {
            is_inside || start > 3 && *letter != b's' && letter.is_ascii_lowercase()
        }
        ([a], [b]) => {
            is_inside && name.len() > 5 && a.is_ascii_lowercase() && b.is_ascii_lowercase()
        }
        _ => false,
    }
}
