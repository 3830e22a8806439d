//! The names that a program declares: all that is needed to compile more code for it.

mod index;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::OnceLock;

use super::Constant;
pub use index::{ByName, Index};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FunctionId(pub usize);

#[derive(Clone, Debug, Default)]
pub struct Interface {
    pub functions: Vec<Signature>,
    pub agents: Vec<Namespace>,
    pub libraries: Vec<Namespace>,
    pub environment: Option<String>,
    pub globals: Vec<String>,
    /// The agents that start, in order.
    pub instances: Vec<Instances>,
    /// Names that the program gives to `spawn` as constants.
    pub spawned: BTreeSet<String>,
    /// The predicates that the program uses as beliefs, with their arity.
    pub beliefs: BTreeSet<(String, usize)>,
    /// Whether an agent can gain plans while it runs.
    pub gains_plans: bool,
    pub natives: Vec<Native>,
    /// Whoever changes `agents` or `instances` must empty it.
    pub index: OnceLock<Index>,
}

/// A function that the host defines in Rust.
#[derive(Clone, Debug)]
pub struct Native {
    /// As `library.function`.
    pub name: String,
    pub arity: usize,
    /// Whether it may finish later.
    pub is_action: bool,
}

/// An agent type or a library.
#[derive(Clone, Debug, Default)]
pub struct Namespace {
    pub name: String,
    /// The file that declares it, as `import` names it.
    pub module: String,
    pub parent: Option<usize>,
    /// Inherited functions included.
    pub functions: BTreeMap<String, FunctionId>,
}

#[derive(Clone, Debug, Default)]
pub struct Signature {
    pub name: String,
    pub parameters: Vec<String>,
    /// The defaults of the last parameters.
    pub defaults: Vec<Constant<String>>,
    pub effects: Effects,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effects {
    /// It is a state machine, because it or a function object that it calls can wait.
    pub may_wait: bool,
    /// It holds, or calls by name, an operation that waits.
    pub waits: bool,
    /// It holds, or calls by name, an operation that changes a base or the set of agents.
    pub changes: bool,
}

#[derive(Clone, Debug)]
pub struct Instances {
    pub agent_type: usize,
    pub name: String,
    /// With an amount, the names end in numbers that count from `first`.
    pub amount: Option<u32>,
    pub first: u32,
}

impl Instances {
    pub fn count(&self) -> u32 {
        self.amount.unwrap_or(1)
    }

    pub fn name_of(&self, index: u32) -> String {
        match self.amount {
            Some(_) => format!("{}{}", self.name, self.first + index),
            None => self.name.clone(),
        }
    }

    pub fn includes(&self, name: &str) -> bool {
        match (self.amount, name.strip_prefix(&self.name)) {
            (None, rest) => rest == Some(""),
            (Some(amount), Some(rest)) => {
                let index =
                    rest.parse().ok().and_then(|number: u32| number.checked_sub(self.first));
                index.is_some_and(|index| index < amount && self.name_of(index) == name)
            }
            (Some(_), None) => false,
        }
    }
}

impl Interface {
    pub fn index(&self) -> &Index {
        self.index.get_or_init(|| Index::of(self))
    }

    /// An agent type, then its parent, and so on.
    pub fn ancestry(&self, agent_type: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(agent_type), |&child| self.agents[child].parent)
    }

    /// The type of the starting agent with this name.
    pub fn instance_type(&self, name: &str) -> Option<usize> {
        let mut groups = self.index().groups.of_stems(name).map(|group| &self.instances[group]);
        groups.find(|group| group.includes(name)).map(|group| group.agent_type)
    }

    /// The starting agents of exactly this type or, if there are none, of its descendants.
    pub fn instances_of(&self, agent_type: usize) -> Vec<&Instances> {
        let [exact, heirs] = &self.index().instances[agent_type];
        let groups = if exact.is_empty() { heirs } else { exact };
        groups.iter().map(|&group| &self.instances[group]).collect()
    }

    /// The one starting agent that the name of a type stands for, with its own type.
    pub fn sole_instance(&self, agent_type: usize) -> Option<(String, usize)> {
        match self.instances_of(agent_type).as_slice() {
            [group] if group.count() == 1 => Some((group.name_of(0), group.agent_type)),
            _ => None,
        }
    }

    /// The agent that a capitalised name in a literal stands for, if it is no logic variable.
    pub fn agent_named(&self, name: &str) -> Option<String> {
        if self.instance_type(name).is_some() || self.spawned.contains(name) {
            return Some(name.to_owned());
        }
        let agent_type = *self.index().types.get(name).first()?;
        self.sole_instance(agent_type).map(|(name, _)| name)
    }

    pub fn is_belief(&self, name: &str, arity: usize) -> bool {
        self.beliefs.contains(&(name.to_owned(), arity))
    }
}
