//! What the compiler and the runtime both know of the built-in blockworld.

use crate::ir::World;
use crate::{Diagnostic, Span};

pub const NAME: &str = "blockworld";

/// The parameter that puts each result inside `[actionresult(...)]`.
pub const WRAPS: &str = "wrapResults";

const LONGEST_SIDE: i64 = 100_000;

/// Each with its arity.
pub const ACTIONS: [(&str, usize); 20] = [
    ("enter", 3),
    ("north", 0),
    ("south", 0),
    ("east", 0),
    ("west", 0),
    ("pickup", 0),
    ("drop", 0),
    ("sensePosition", 0),
    ("getWorldSize", 0),
    ("getSenseRange", 0),
    ("senseBombs", 0),
    ("senseStones", 0),
    ("senseTraps", 0),
    ("senseAllBombs", 0),
    ("senseAllStones", 0),
    ("senseAllTraps", 0),
    ("senseAgent", 0),
    ("senseAllAgent", 0),
    ("senseAllAgents", 0),
    ("associateWith", 1),
];

pub fn size(world: &World) -> (i64, i64) {
    let side = |key| world.parameter(key).and_then(|side| side.trim().parse().ok()).unwrap_or(16);
    (side("gridWidth"), side("gridHeight"))
}

/// Reads `3,4 5,6`. Brackets and semicolons may stand between the numbers.
pub fn cells(text: &str) -> Option<Vec<(i64, i64)>> {
    let words = text.split(|c: char| c.is_whitespace() || ",;()[]".contains(c));
    let numbers = words.filter(|word| !word.is_empty()).map(|word| word.parse().ok());
    let numbers = numbers.collect::<Option<Vec<i64>>>()?;
    let (pairs, odd) = numbers.as_chunks();
    odd.is_empty().then(|| pairs.iter().map(|&[x, y]| (x, y)).collect())
}

/// `spans` lines up with the parameters.
pub(crate) fn check(world: &World, spans: &[Span], diagnostics: &mut Vec<Diagnostic>) {
    let (width, height) = size(world);
    let is_inside = |&(x, y): &(i64, i64)| (0..width).contains(&x) && (0..height).contains(&y);
    for ((key, value), &span) in world.parameters.iter().zip(spans) {
        let wanted = match key.as_str() {
            "gridWidth" | "gridHeight" if !matches!(value.trim().parse(), Ok(1..=LONGEST_SIDE)) => {
                format!("a whole number from 1 to {LONGEST_SIDE}")
            }
            "bombs" | "walls" | "traps"
                if !cells(value).is_some_and(|all| all.iter().all(is_inside)) =>
            {
                format!("cells of the {width} by {height} grid, such as `0,0 3,4`")
            }
            WRAPS if !matches!(value.as_str(), "true" | "false") => "`true` or `false`".to_owned(),
            // The original sets up its robots with `entities`, which need no setting up here.
            "gridWidth" | "gridHeight" | "bombs" | "walls" | "traps" | WRAPS | "entities" => {
                continue;
            }
            _ => {
                let warning = Diagnostic::warning(span, format!("the blockworld ignores `{key}`"));
                let known = ["gridWidth", "gridHeight", "bombs", "walls", "traps", WRAPS];
                diagnostics.push(warning.suggesting(key, known));
                continue;
            }
        };
        diagnostics.push(Diagnostic::error(span, format!("`{key}` takes {wanted}")));
    }
}
