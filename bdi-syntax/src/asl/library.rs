//! The standard library, as the compiler knows it.

use crate::ir::{StandardAction, Traits};

/// How an internal action answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Once at most.
    Test,
    /// As `Test`, and it shows an unbound variable by its name.
    Print,
    /// Any number of times.
    Search,
    /// As `Test`, and its arguments hold a formula, so they are not evaluated first.
    Query,
    /// Perhaps later, so it can't be part of a query.
    Wait,
}

#[derive(Debug)]
pub struct Action {
    pub name: &'static str,
    pub fewest: usize,
    pub most: usize,
    pub mode: Mode,
}

const ANY: usize = usize::MAX;

macro_rules! actions {
    ($($mode:ident: $($name:literal $fewest:literal $most:expr),*;)*) => {
        pub static ACTIONS: &[Action] = &[$($(Action { name: $name, fewest: $fewest, most: $most, mode: Mode::$mode }),*),*];
    };
}

actions! {
    Test: ".abolish" 1 1, ".add_annot" 3 3, ".add_nested_source" 3 3, ".add_plan" 1 3, ".all_names" 1 1,
        ".asserta" 1 1, ".assertz" 1 1, ".at" 2 2, ".atom" 1 1, ".broadcast" 2 2, ".clone" 1 1,
        ".concat" 2 ANY, ".copy_term" 2 2, ".create_agent" 1 3, ".current_intention" 1 1, ".date" 3 3,
        ".delete" 3 4, ".df_deregister" 1 2, ".df_register" 1 2, ".df_search" 2 3, ".df_subscribe" 1 2,
        ".difference" 3 3, ".done" 0 1, ".drop_all_desires" 0 0, ".drop_all_events" 0 0,
        ".drop_all_intentions" 0 0, ".drop_desire" 0 1, ".drop_event" 1 1, ".drop_future_intention" 1 1,
        ".drop_intention" 0 1, ".empty" 1 1, ".fail" 0 ANY, ".fail_goal" 1 1, ".get_src_info" 2 2,
        ".ground" 1 1, ".include" 1 2, ".internal_action" 1 1, ".intersection" 3 3, ".kill_agent" 1 2,
        ".length" 2 2, ".list" 1 1, ".list_files" 2 3, ".list_plans" 0 1, ".list_rules" 0 0,
        ".literal" 1 1, ".lower_case" 2 2, ".my_name" 1 1, ".namespace_set_prop" 3 3, ".nano_time" 1 1,
        ".number" 1 1, ".perceive" 0 0, ".print_unifier" 0 ANY, ".puts" 1 ANY, ".relevant_plans" 2 3,
        ".relevant_rules" 2 2, ".remove_plan" 1 2, ".remove_source_annot" 2 2, ".rename_apart" 2 2,
        ".replace" 4 4, ".resume" 1 1, ".reverse" 2 2, ".save_agent" 1 2, ".set_random_seed" 1 1,
        ".shuffle" 2 2, ".signal" 1 2, ".sort" 2 2, ".stopMAS" 0 2, ".string" 1 1, ".structure" 1 1,
        ".succeed_goal" 1 1, ".suspended" 2 2, ".term2string" 2 2, ".time" 3 4, ".union" 3 3,
        ".upper_case" 2 2, ".verbose" 1 1, ".version" 1 1,
        ".map.clear" 1 1, ".map.copy" 2 2, ".map.create" 1 1, ".map.get" 3 4, ".map.put" 3 3, ".map.remove" 3 3,
        ".queue.add" 2 2, ".queue.add_all" 2 2, ".queue.clear" 1 1, ".queue.copy" 2 2, ".queue.create" 1 2,
        ".queue.head" 2 2, ".queue.remove" 2 2, ".queue.to_list" 2 2,
        ".set.add" 2 2, ".set.add_all" 2 2, ".set.clear" 1 1, ".set.copy" 2 2, ".set.create" 1 1,
        ".set.difference" 2 2, ".set.intersection" 2 2, ".set.remove" 2 2, ".set.to_list" 2 2, ".set.union" 2 2;
    Print: ".log" 1 ANY, ".print" 0 ANY, ".printf" 1 ANY, ".println" 0 ANY;
    Search: ".belief" 1 1, ".desire" 1 2, ".intend" 1 2, ".intention" 2 4, ".map.key" 2 2, ".map.value" 2 2,
        ".member" 2 2, ".namespace" 1 1, ".namespace_get_prop" 2 4, ".nth" 3 3, ".plan_label" 2 2,
        ".prefix" 2 2, ".random" 1 3, ".range" 3 4, ".relevant_plan" 2 2, ".sublist" 2 2,
        ".substring" 2 4, ".suffix" 2 2, ".type" 2 2;
    Query: ".count" 2 2, ".eval" 2 2, ".findall" 3 3, ".max" 2 3, ".min" 2 3, ".setof" 3 3;
    Wait: ".send" 3 5, ".suspend" 0 1, ".wait" 1 3;
}

/// Each with its fewest and its most arguments.
pub static FUNCTIONS: &[(&str, usize, usize)] = &[
    (".count", 1, 1),
    (".length", 1, 1),
    (super::plan::RESULT, 1, 1),
    ("system.time", 0, 0),
    ("math.abs", 1, 1),
    ("math.acos", 1, 1),
    ("math.asin", 1, 1),
    ("math.atan", 1, 1),
    ("math.average", 1, 1),
    ("math.ceil", 1, 1),
    ("math.cos", 1, 1),
    ("math.e", 0, 0),
    ("math.floor", 1, 1),
    ("math.log", 1, 1),
    ("math.max", 1, 2),
    ("math.mean", 1, 1),
    ("math.median", 1, 1),
    ("math.min", 1, 2),
    ("math.pi", 0, 0),
    ("math.random", 0, 1),
    ("math.round", 1, 1),
    ("math.sin", 1, 1),
    ("math.sqrt", 1, 1),
    ("math.std_dev", 1, 1),
    ("math.sum", 1, 1),
    ("math.tan", 1, 1),
];

pub fn is_function(name: &str, arity: usize) -> bool {
    FUNCTIONS.iter().any(|&(known, fewest, most)| known == name && (fewest..=most).contains(&arity))
}

/// The positions of the actions, each in the first free slot from that of its name.
static SLOTS: [u8; 512] = {
    assert!(ACTIONS.len() < u8::MAX as usize);
    let (mut slots, mut position) = ([u8::MAX; _], 0);
    while position < ACTIONS.len() {
        let mut at = slot(ACTIONS[position].name.as_bytes());
        while slots[at] != u8::MAX {
            at += 1;
        }
        slots[at] = position as u8;
        position += 1;
    }
    slots
};

#[inline]
const fn slot(mut name: &[u8]) -> usize {
    let mut hash = 0usize;
    while let [byte, rest @ ..] = name {
        (hash, name) = (hash.wrapping_mul(31).wrapping_add(*byte as usize), rest);
    }
    hash % 487
}

/// The position of an action in [`ACTIONS`]. Its Java name serves too.
#[inline]
pub fn find(name: &str) -> Option<usize> {
    let name = name.strip_prefix("jason.stdlib").unwrap_or(name);
    let taken = SLOTS[slot(name.as_bytes())..].iter().take_while(|&&position| position != u8::MAX);
    taken.map(|&position| usize::from(position)).find(|&position| ACTIONS[position].name == name)
}

/// [`ACTIONS`], as the IR describes them.
pub(super) fn described() -> Vec<StandardAction> {
    let describe = |&Action { name, .. }| StandardAction {
        name,
        sends: matches!(name, ".send" | ".broadcast"),
    };
    ACTIONS.iter().map(describe).collect()
}

/// Judges a clause by its text, since a plan inside a string may be run too.
pub(super) fn traits(text: &str) -> Traits {
    let mentions = |words: &[&str]| words.iter().any(|word| text.contains(word));
    Traits {
        // The directory, and the files that are read at run time, are the first thread's.
        is_pinned: mentions(&[".df_", ".create_agent", ".clone", ".include"]),
        transfers_plans: mentions(&["tellHow", "askHow"]),
    }
}

/// Whether the host supplies the action with this name.
pub fn is_native(name: &str) -> bool {
    !name.starts_with('.') && !name.starts_with("jason.stdlib.")
}

impl Action {
    /// Why it can't take so many arguments, if it can't.
    pub fn refusal(&self, count: usize) -> Option<String> {
        let wanted = match (self.fewest, self.most) {
            (fewest, most) if (fewest..=most).contains(&count) => return None,
            (fewest, ANY) => format!("at least {}", crate::counted(fewest, "argument")),
            (fewest, most) if fewest == most => crate::counted(fewest, "argument"),
            (fewest, most) => format!("{fewest} to {most} arguments"),
        };
        Some(format!("`{}` takes {wanted}, and is given {count}", self.name))
    }
}
