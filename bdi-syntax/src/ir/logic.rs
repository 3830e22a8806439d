//! What a language with logic variables adds to the IR: its operations, and its agents.
//!
//! A local holds a term, which may be or contain a variable of the running intention. A variable
//! that gets its value where it is first written needs no such variable.

use super::{Body, Datum, Form, Primitive, Stmt, TextId, Trigger};

/// An operation on terms, variables or the agent. The runtime has a function for each.
#[derive(Clone, Debug, PartialEq)]
pub enum Logic {
    /// No operation: the state that starts here is at this step of the plan.
    At(usize),
    /// A value of the agent that compiled this code.
    Given(usize),
    /// An argument of the event, or of the query that a rule answers.
    Argument(usize),
    /// The event's annotations, or the whole event.
    EventAnnotations,
    Event,
    /// In a query: an argument whose value each solution gives.
    Open,
    Fresh,
    /// The term with its variables replaced, and its arithmetic done.
    Resolve,
    /// The term, or else the name that an unbound variable is printed as.
    Named(TextId),
    Build(Form, TextId),
    /// The items, then the tail.
    List,
    EmptyList,
    Calculate(Calculation),
    /// An argument of a compound.
    Part(usize),
    /// The compound, if the operand has this name and arity or is unbound. Else it is false.
    Match(TextId, usize),

    Unify,
    /// Whether the first list of annotations is part of the second.
    Includes,
    /// Unifies the variable of a trigger with the event, which must be in its namespace.
    Catches,
    Relate(Relation),
    /// In a rule: goes on with the query that called it.
    Proceed,
    Mark,
    Undo,
    Collector,
    Collect,
    /// The collected terms as a list; sorted and each once if it is a set.
    Collected {
        is_set: bool,
    },
    /// The collected terms, for a loop.
    Solutions,
    Import,
    /// The numbers of `.range`, for a loop.
    Count,

    /// The arguments, and then any annotations. Only as the operand of the next five.
    Literal {
        name: TextId,
        is_annotated: bool,
    },
    /// Searches the beliefs.
    Query,
    /// As `Query`, for the last goal of a rule, whose solutions are the rule's.
    LastGoal,
    /// The number of solutions of a query.
    Tally,
    Do(StepKind),
    /// The receiver, and the literal.
    Send(Trigger),
    /// Searches a list, a set or a queue. Each item is a row of one argument.
    Items,
    /// Searches for a formula that is a term.
    Solve,
    /// A standard action, by its position in [`Project::actions`]: as a step, a test, a search, or
    /// something to wait for.
    Run(usize),
    Attempt(usize),
    Search(usize),
    Start(usize),
    /// Runs a term as a step: an action of the host, or the value of a variable.
    Execute,
    /// The operand is what failed.
    Fail(Failure),
    /// Its answer is the number of the branch.
    Fork {
        branches: usize,
        needs_all: bool,
    },
    Join,
    /// The goal condition, and the variables that sub-plans see.
    EnterScope,
    /// The variables of the plan that this one is a sub-plan of.
    Scope,

    Apl(Primitive),
}

impl Logic {
    /// Whether it can leave a variable bound, or a new one made. A search undoes its own work.
    pub(crate) fn may_bind(&self) -> bool {
        use Logic::*;
        matches!(
            self,
            Unify
                | Match(..)
                | Attempt(_)
                | Proceed
                | Fresh
                | Relate(Relation::Univ)
                | Apl(Primitive::Relate)
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Calculation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Div,
    Mod,
    Power,
}

impl Calculation {
    pub const SIGNS: [(&str, Self); 7] = [
        ("+", Self::Add),
        ("-", Self::Subtract),
        ("*", Self::Multiply),
        ("/", Self::Divide),
        ("div", Self::Div),
        ("mod", Self::Mod),
        ("**", Self::Power),
    ];

    pub fn signed(sign: &str) -> Option<Self> {
        Self::SIGNS.iter().find(|(known, _)| *known == sign).map(|&(_, calculation)| calculation)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// `=..`
    Univ,
}

impl Relation {
    pub fn signed(sign: &str) -> Option<Self> {
        Some(match sign {
            "==" => Self::Equal,
            "\\==" => Self::NotEqual,
            "<" => Self::Less,
            "<=" => Self::LessOrEqual,
            ">" => Self::Greater,
            ">=" => Self::GreaterOrEqual,
            "=.." => Self::Univ,
            _ => return None,
        })
    }
}

/// A step that takes a literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepKind {
    Achieve,
    /// As the last step of a plan, which a plan for the same goal replaces.
    AchieveLast,
    AchieveInNewIntention,
    /// A test goal that no belief answers.
    Test,
    TestLast,
    Add,
    AddAtEnd,
    AddInNewIntention,
    Remove,
    RemoveInNewIntention,
    Replace,
}

impl StepKind {
    pub fn may_wait(self) -> bool {
        !matches!(
            self,
            Self::AchieveInNewIntention | Self::AddInNewIntention | Self::RemoveInNewIntention
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Constraint,
    TestGoal,
    Action,
}

/// A plan or a rule as code.
#[derive(Debug)]
pub struct Procedure {
    /// The first source or agent type that has it.
    pub owner: super::Owner,
    /// The trigger or the head, as messages quote it.
    pub heading: String,
    /// What reflection and messages see of it.
    pub text: String,
    /// A plan's trigger and context, or all of a rule. It reaches `Accept` if it applies.
    pub search: Vec<Stmt>,
    /// A rule has locals, and no states.
    pub body: Body,
    pub traits: Traits,
}

/// What the front end knows of a procedure that bears on where its agent may run.
#[derive(Clone, Copy, Debug, Default)]
pub struct Traits {
    /// It may use what only the first thread has.
    pub is_pinned: bool,
    /// It may hand a plan to another agent, or ask for one.
    pub transfers_plans: bool,
}

/// An action of the standard library.
#[derive(Clone, Copy, Debug)]
pub struct StandardAction {
    pub name: &'static str,
    /// Whether it sends a message.
    pub sends: bool,
}

#[derive(Clone, Debug)]
pub struct LogicPlan {
    pub procedure: usize,
    pub label: Datum,
    pub trigger: Trigger,
    /// `None` if a variable stands for the name or the namespace.
    pub functor: Option<(String, usize)>,
    pub has_condition: bool,
    pub subplans: Vec<LogicPlan>,
}

#[derive(Debug)]
pub enum LogicBelief {
    Fact(Datum),
    Rule { head: Datum, procedure: usize },
}

/// An agent file, with all that it includes.
#[derive(Debug, Default)]
pub struct AgentSource {
    /// The index of its file among the sources of the program.
    pub file: usize,
    /// As the project and `.create_agent` write it. The first is the file's own name.
    pub names: Vec<String>,
    pub beliefs: Vec<LogicBelief>,
    pub goals: Vec<Datum>,
    pub plans: Vec<LogicPlan>,
    pub placement: super::Placement,
}

/// Agents that a project starts.
#[derive(Debug, Default)]
pub struct Member {
    pub name: String,
    pub source: usize,
    /// If there are several, their names end in 1, 2 and so on.
    pub count: u32,
    pub beliefs: Vec<Datum>,
    pub goals: Vec<Datum>,
    pub settings: Settings,
    /// The Java classes that the host replaces.
    pub classes: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    pub verbose: u8,
    /// `intBels=newFocus`
    pub new_focus: bool,
    /// `events=requeue`
    pub requeues: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { verbose: 1, new_focus: false, requeues: false }
    }
}

/// The AgentSpeak agents of a program.
#[derive(Debug, Default)]
pub struct Project {
    pub sources: Vec<AgentSource>,
    pub members: Vec<Member>,
    /// The whole standard library, in the runtime's order.
    pub actions: Vec<StandardAction>,
    /// The class of the environment, and its parameters.
    pub environment: Option<(String, Vec<String>)>,
    /// Where files that are named at run time are looked for.
    pub source_paths: Vec<String>,
    /// The names and texts of the files that `.include` reads.
    pub embedded_files: Vec<(String, String)>,
}
