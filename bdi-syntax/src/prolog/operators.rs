//! The operator table: ISO's, those of `clpz`, and `not`.

/// An operator's priority, and the highest priority that each operand may have.
#[derive(Clone, Copy, Debug)]
pub struct Operator {
    pub priority: u32,
    pub left: u32,
    pub right: u32,
}

/// The highest priority of an argument or a list item.
pub const ARGUMENT: u32 = 999;
/// The highest priority of any term.
pub const CLAUSE: u32 = 1200;

pub fn infix(name: &str) -> Option<Operator> {
    let xfx = |priority| Operator { priority, left: priority - 1, right: priority - 1 };
    let xfy = |priority| Operator { right: priority, ..xfx(priority) };
    let yfx = |priority| Operator { left: priority, ..xfx(priority) };
    Some(match name {
        ":-" => xfx(1200),
        ";" => xfy(1100),
        "->" => xfy(1050),
        "," => xfy(1000),
        "#<==>" => yfx(760),
        "#==>" => xfy(750),
        "#<==" => yfx(750),
        "#\\/" => yfx(740),
        "#\\" => yfx(730),
        "#/\\" => yfx(720),
        "=" | "\\=" | "==" | "\\==" | "@<" | "@>" | "@=<" | "@>=" | "=.." | "is" | "=:="
        | "=\\=" | "<" | ">" | "=<" | ">=" | "#=" | "#\\=" | "#<" | "#>" | "#=<" | "#>=" | "in"
        | "ins" => xfx(700),
        ":" => xfy(600),
        "+" | "-" | "/\\" | "\\/" => yfx(500),
        ".." => xfx(450),
        "*" | "/" | "//" | "mod" | "rem" | "div" | "rdiv" | "<<" | ">>" => yfx(400),
        "**" => xfx(200),
        "^" => xfy(200),
        _ => return None,
    })
}

pub fn prefix(name: &str) -> Option<Operator> {
    let (priority, right) = match name {
        ":-" => (1200, 1199),
        "dynamic" | "discontiguous" => (1150, 1149),
        "\\+" | "not" => (900, 900),
        "#\\" => (710, 710),
        "-" | "+" | "\\" => (200, 200),
        _ => return None,
    };
    Some(Operator { priority, left: 0, right })
}

/// The characters that make up symbolic atoms such as `=..`.
pub fn is_symbol_char(c: char) -> bool {
    "+-*/\\^<>=~:.?@#&$".contains(c)
}
