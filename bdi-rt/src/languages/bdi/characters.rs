//! Positions in a string, which count characters where its text counts bytes.
//!
//! A string that is made at run time knows how many characters it has. If some take several bytes,
//! it also notes the offset of every 32nd, as far as it has been indexed.

use std::cell::RefCell;

use hashbrown::HashMap;

use crate::data::value::{Kind, Str, Value};

const STRIDE: usize = 32;

thread_local! {
    /// A copy of each long constant that has been indexed, since a constant can note nothing.
    static CONSTANTS: RefCell<HashMap<u64, Value>> = RefCell::default();
}

/// Looks at the notes of a string, unless it is a short constant.
#[inline]
fn noted<T>(string: &Value, look: impl FnOnce(&Str) -> T) -> Option<T> {
    #[inline(never)]
    fn copy_of(constant: &Value) -> Value {
        let copy = || constant.name().into();
        CONSTANTS
            .with_borrow_mut(|all| all.entry(constant.name_hash()).or_insert_with(copy).clone())
    }
    let copy = matches!(string, Value::Atom(symbol) if symbol.text().len() > 2 * STRIDE)
        .then(|| copy_of(string));
    match copy.as_ref().unwrap_or(string).kind() {
        Some(Kind::Str(text)) => Some(look(text)),
        _ => None,
    }
}

/// How many characters a string has.
#[inline]
pub(super) fn count(string: &Value) -> usize {
    noted(string, |text| text.characters).unwrap_or_else(|| match string.name() {
        text if text.is_ascii() => text.len(),
        text => text.chars().count(),
    })
}

/// The characters of a string between two positions, which must be within it and in order.
#[inline]
pub(super) fn between(string: &Value, start: usize, stop: usize) -> &str {
    let text = string.name();
    if count(string) == text.len() {
        return &text[start..stop];
    }
    let from = offset(string, start);
    let to =
        if stop - start < STRIDE { skip(text, from, stop - start) } else { offset(string, stop) };
    &text[from..to]
}

/// The offset that lies some characters after another.
fn skip(text: &str, from: usize, characters: usize) -> usize {
    text[from..].char_indices().nth(characters).map_or(text.len(), |(offset, _)| from + offset)
}

fn offset(string: &Value, position: usize) -> usize {
    let by_marks = |text: &Str| {
        let mut marks = text.marks.borrow_mut();
        while marks.len() < position / STRIDE {
            let last = marks.last().copied().unwrap_or(0);
            marks.push(skip(text.as_str(), last, STRIDE));
        }
        let mark = (position / STRIDE).checked_sub(1).map_or(0, |mark| marks[mark]);
        skip(text.as_str(), mark, position % STRIDE)
    };
    noted(string, by_marks).unwrap_or_else(|| skip(string.name(), 0, position))
}
