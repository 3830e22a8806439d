//! The library `gui`: a grid and labels, which a page can draw from the records. Unless a run is recorded, it does nothing.

use super::{Arguments, optional};
use crate::data::error::{Result, fail};
use crate::data::value::Value;
use crate::kernel::probe::{Drawing, Record};
use crate::languages::bdi::Cx;

const LONGEST_SIDE: i64 = 100_000;

fn draw(describe: impl FnOnce() -> Drawing, cx: &mut Cx) -> Result<Value> {
    cx.record(|| Record::Drawing(describe()));
    Ok(Value::None)
}

/// `grid(width, height)` starts an empty one.
pub fn grid(arguments: Arguments, cx: &mut Cx) -> Result<Value> {
    match [arguments[0].to_int()?, arguments[1].to_int()?] {
        [width @ 1..=LONGEST_SIDE, height @ 1..=LONGEST_SIDE] => {
            draw(|| Drawing::Grid(width, height), cx)
        }
        _ => fail!("each side of a grid has 1 to {LONGEST_SIDE} cells"),
    }
}

/// `cell(x, y, colour, text)`. With neither colour nor text, the cell is cleared.
pub fn cell(arguments: Arguments, cx: &mut Cx) -> Result<Value> {
    let (cell, text) = ((arguments[0].to_int()?, arguments[1].to_int()?), |position| {
        optional(arguments, position).map(Value::to_string)
    });
    draw(|| Drawing::Cell { cell, colour: text(2), text: text(3) }, cx)
}

/// `label(name, text)`. With no text, the label goes.
pub fn label(arguments: Arguments, cx: &mut Cx) -> Result<Value> {
    let text = || optional(arguments, 1).map(Value::to_string);
    draw(|| Drawing::Label { label: arguments[0].to_string(), text: text() }, cx)
}
