//! What 2APL and 3APL add to the IR. Their rules are [`Procedure`](super::Procedure)s.

use super::Datum;

/// How an agent type that is not written in `.bdi` behaves.
#[derive(Debug)]
pub enum Foreign {
    /// As this member of the [`Project`](super::Project), which starts no agents itself.
    AgentSpeak(usize),
    Apl(AplAgent),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    #[default]
    Two,
    Three,
}

#[derive(Debug)]
pub struct AplAgent {
    pub dialect: Dialect,
    /// Each is a list of atoms.
    pub goals: Vec<Datum>,
    /// In order of priority.
    pub rules: Vec<PracticalRule>,
    /// The steps that a repair may need to see, as [`Primitive::Describe`] numbers them.
    pub steps: Vec<Datum>,
    /// The agent type for each name that `create` is given.
    pub modules: Vec<(String, usize)>,
    /// Whether a query may change its answer with no change to the beliefs.
    pub is_random: bool,
}

#[derive(Debug)]
pub struct PracticalRule {
    pub role: Role,
    /// For a goal, a list of the query and then its variables, whose values the procedure takes.
    pub head: Datum,
    pub procedure: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// A plan that the agent starts with.
    Initial,
    /// A rule with no head.
    Reactive,
    Goal,
    Procedure,
    /// A belief update or a capability. Choosing it applies it.
    Update,
    /// It takes a plan as a list, and rewrites it.
    Repair,
}

/// An operation of a 2APL or 3APL rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    Believes,
    Solve,

    Settle,

    Relate,
    Update,
    Call,
    Send,
    External,
    ChangeGoals,
    UseModule,
    IsDescribing,

    Skip,
    Print,
    Add,
    Remove,
    Assert,
    Retract,
    CallLast,
    Enter,
    Leave,
    Stall,
    Fail,
    Unbind,
    /// Takes the number of a step, and then each of its variables.
    Describe,
    EndRound,
    Rewrite,
}

impl Primitive {
    /// Whether it gives a boolean.
    pub fn is_test(self) -> bool {
        use Primitive::*;
        matches!(
            self,
            Relate | Update | Call | Send | External | ChangeGoals | UseModule | IsDescribing
        )
    }
}

/// An environment that a `.mas` names.
#[derive(Clone, Debug)]
pub struct World {
    pub name: String,
    pub parameters: Vec<(String, String)>,
}

impl World {
    pub fn parameter(&self, key: &str) -> Option<&str> {
        self.parameters.iter().find(|(known, _)| known == key).map(|(_, value)| value.as_str())
    }
}
