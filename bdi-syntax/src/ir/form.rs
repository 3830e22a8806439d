//! The kinds of compound term and of event, and the spelling of a name in a namespace.
//!
//! Syntax trees, the IR and the runtime's terms all use these, so a term keeps its meaning as it
//! passes from one to another.

/// What a name and its arguments stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Form {
    /// An atom or a literal. Its name holds any namespace and negation: `ns::~p`.
    Structure,
    /// The name is the text.
    String,
    /// A term, and the list of its annotations.
    Annotated,
    /// A namespace and a literal, of which one is a variable.
    Qualified,
    /// `~X`
    Negated,
    /// Arithmetic or a function, which becomes a number once its arguments are known.
    Formula,
    /// `&`, `|`, `not`, or a relation.
    Operator,
    /// An internal action. `if`, `for`, `while` and forks are such actions too.
    Action,
    /// A sign such as `!` or `-+`, and what it applies to.
    Step,
    Body,
    /// A sign such as `+!`, and a literal.
    Trigger,
    /// The label, trigger, context and body; then any goal condition and list of sub-plans.
    Plan,
    /// The head and the body.
    Rule,
}

/// The label of a plan that has none.
pub const NO_LABEL: &str = "nolabel";

/// What an event or a plan is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Trigger {
    Added,
    Removed,
    Achieve,
    AchieveFailed,
    Test,
    TestFailed,
    AchieveState,
    TestState,
    BeliefState,
}

impl Trigger {
    pub const SIGNS: [(&str, Self); 9] = [
        ("+", Self::Added),
        ("-", Self::Removed),
        ("+!", Self::Achieve),
        ("-!", Self::AchieveFailed),
        ("+?", Self::Test),
        ("-?", Self::TestFailed),
        ("^!", Self::AchieveState),
        ("^?", Self::TestState),
        ("^", Self::BeliefState),
    ];

    pub fn sign(self) -> &'static str {
        Self::SIGNS[self as usize].0
    }

    pub fn signed(sign: &str) -> Option<Self> {
        Self::SIGNS.iter().find(|(known, _)| *known == sign).map(|&(_, trigger)| trigger)
    }
}

/// The namespace, if it is not the default one, and the rest of a name.
pub fn split_namespace(name: &str) -> (Option<&str>, &str) {
    if !name.contains(':') {
        return (None, name);
    }
    let unquoted = name.split('\'').next().unwrap_or(name);
    match unquoted.find("::") {
        Some(end) => (Some(&name[..end]), &name[end + 2..]),
        None => (None, name),
    }
}

/// A name in a namespace. One that has a namespace keeps it.
pub fn qualified_name(namespace: &str, name: &str) -> String {
    if namespace == "default"
        || matches!(name, "true" | "false")
        || split_namespace(name).0.is_some()
    {
        name.to_owned()
    } else {
        format!("{namespace}::{name}")
    }
}
