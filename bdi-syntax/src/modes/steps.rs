//! A clause in one mode, as steps on ground terms. Each step runs the following ones for each of
//! its solutions.

use super::{Collection, Generator, Order, Signs, Term};

#[derive(Clone, Debug)]
pub struct Body {
    /// The name of each variable. The first ones are the arguments of the call.
    pub variables: Vec<String>,
    pub steps: Vec<Step>,
    pub outputs: Vec<Term>,
    /// Whether no later clause can have a solution, once this one has passed its first tests.
    pub excludes_later: bool,
    /// The built-ins that it relies on, which a belief of the same name would hide.
    pub builtins: Vec<(String, usize)>,
}

#[derive(Clone, Debug)]
pub enum Step {
    Let(usize, Term),
    Test(Test),
    /// Takes apart a structure with this name.
    Split {
        subject: usize,
        name: String,
        parts: Vec<usize>,
    },
    Call {
        procedure: usize,
        inputs: Vec<Term>,
        outputs: Vec<usize>,
        /// Whether it gives one solution at most.
        is_single: bool,
    },
    /// A built-in whose last argument is the output.
    Apply {
        name: String,
        inputs: Vec<Term>,
        output: usize,
    },
    Each {
        source: Source,
        inputs: Vec<Term>,
        outputs: Vec<usize>,
    },
    /// The first solution of some steps, and the variables that it gives a value.
    First(Vec<Step>, Vec<usize>),
    Not(Vec<Step>),
    If {
        condition: Vec<Step>,
        /// What the condition gives a value.
        found: Vec<usize>,
        then: Vec<Step>,
        otherwise: Vec<Step>,
        binds: Vec<usize>,
    },
    Or {
        branches: Vec<Vec<Step>>,
        /// Whether no two branches can both have a solution.
        is_exclusive: bool,
        binds: Vec<usize>,
    },
    Collect {
        collection: Collection,
        template: Term,
        steps: Vec<Step>,
        output: usize,
    },
    /// Only among the outermost steps of a clause.
    Cut,
    Fail,
}

#[derive(Clone, Debug)]
pub enum Test {
    Compare(Order, Signs, Term, Term),
    Builtin(String, Vec<Term>),
    /// Whether a table that is a set has this fact.
    Fact(usize, Vec<Term>),
}

#[derive(Clone, Copy, Debug)]
pub enum Source {
    /// The inputs are a pattern, and the outputs all the arguments of a fact.
    Facts(usize),
    Builtin(Generator),
}

impl Step {
    pub fn blocks(&self) -> Vec<&[Step]> {
        match self {
            Self::First(steps, _) | Self::Not(steps) | Self::Collect { steps, .. } => vec![steps],
            Self::If { condition, then, otherwise, .. } => vec![condition, then, otherwise],
            Self::Or { branches, .. } => branches.iter().map(Vec::as_slice).collect(),
            _ => Vec::new(),
        }
    }
}

/// Visits steps and all inside them.
pub(super) fn walk(steps: &[Step], visit: &mut impl FnMut(&Step)) {
    for step in steps {
        visit(step);
        step.blocks().into_iter().for_each(|block| walk(block, visit));
    }
}
