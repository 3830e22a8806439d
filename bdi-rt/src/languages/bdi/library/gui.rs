//! The library `gui`: a grid and labels, which the inspector draws. Unless a run is observed, it does nothing.

use serde_json::{Value as Json, json};

use super::{Arguments, optional};
use crate::data::error::{Result, fail};
use crate::data::value::Value;
use crate::languages::bdi::Cx;

const LONGEST_SIDE: i64 = 100_000;

impl Cx {
    pub(crate) fn draw(&mut self, describe: impl FnOnce() -> Json) -> Value {
        if self.is_observed() {
            self.note_own("gui", describe());
        }
        Value::None
    }
}

/// `grid(width, height)` starts an empty one.
pub fn grid(arguments: Arguments, cx: &mut Cx) -> Result<Value> {
    match [arguments[0].to_int()?, arguments[1].to_int()?] {
        size @ [1..=LONGEST_SIDE, 1..=LONGEST_SIDE] => Ok(cx.draw(|| json!({ "grid": size }))),
        _ => fail!("each side of a grid has 1 to {LONGEST_SIDE} cells"),
    }
}

/// `cell(x, y, colour, text)`. With neither colour nor text, the cell is cleared.
pub fn cell(arguments: Arguments, cx: &mut Cx) -> Result<Value> {
    let (cell, text) = ([arguments[0].to_int()?, arguments[1].to_int()?], |position| {
        optional(arguments, position).map(Value::to_string)
    });
    Ok(cx.draw(|| json!({ "cell": cell, "colour": text(2), "text": text(3) })))
}

/// `label(name, text)`. With no text, the label goes.
pub fn label(arguments: Arguments, cx: &mut Cx) -> Result<Value> {
    Ok(cx.draw(|| json!({ "label": arguments[0].to_string(), "text": optional(arguments, 1).map(Value::to_string) })))
}
