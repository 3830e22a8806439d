//! The one form that front ends produce, and that the code generator and the interpreter consume.
//!
//! Names are resolved and syntax is gone. [`finish`] then rewrites each body so that expressions
//! neither assign nor wait, and cuts it into states at the points where it can pause.

mod code;
mod datum;
mod deliberation;
mod effects;
mod form;
mod hoist;
mod interface;
mod literal;
pub mod liveness;
mod logic;
mod placement;
mod states;
mod types;

pub use code::*;
pub use datum::Datum;
pub use deliberation::*;
pub(crate) use effects::Effect;
pub use form::*;
pub use interface::*;
pub use literal::*;
pub use logic::*;
pub use placement::Placement;

/// A whole program.
#[derive(Debug, Default)]
pub struct Program {
    pub interface: Interface,
    /// Its functions line up with `interface.functions`.
    pub unit: Unit,
    /// Lines up with `interface.agents`.
    pub agents: Vec<AgentType>,
    /// The function that gives the globals their first values.
    pub setup: Option<FunctionId>,
    pub project: Option<Project>,
    pub worlds: Vec<World>,
    /// The name and the text of each file.
    pub sources: Vec<(String, String)>,
    /// Of all its files, so that the nodes of a cluster can tell that they run the same.
    pub digest: u64,
}

impl Program {
    /// Whether it has any code in `.bdi`. A program with no code at all counts as having some.
    pub fn uses_bdi(&self) -> bool {
        !self.unit.functions.is_empty()
            || self.agents.iter().any(|agent| agent.foreign.is_none())
            || (self.agents.is_empty() && self.project.is_none())
    }
}

/// Code compiled together: a program's, or that of one plan added at run time.
#[derive(Debug, Default)]
pub struct Unit {
    pub texts: Texts,
    /// The id of `functions[0]`. Lower ids belong to the program that the unit is added to.
    pub first_function: usize,
    pub functions: Vec<Function>,
    pub plans: Vec<Plan>,
    pub procedures: Vec<Procedure>,
    /// By the position of an agent file in the [`Project`], and of a belief in that file.
    pub clauses: std::collections::BTreeMap<(usize, usize), WrittenClause>,
}

/// A rule of AgentSpeak, or a fact with a variable.
#[derive(Debug)]
pub struct WrittenClause {
    pub term: Datum,
    /// The name of each [`Datum::Var`].
    pub variables: Vec<String>,
    pub text: String,
    pub file: String,
    pub line: u32,
}

#[derive(Debug, Default)]
pub struct AgentType {
    /// The name of the file that declares it.
    pub file: String,
    pub line: u32,
    pub beliefs: Vec<Belief>,
    pub objectives: Vec<Literal>,
    /// Indexes into the unit's plans, in order of priority.
    pub plans: Vec<usize>,
    /// How many of `plans` are its own. Plans added at run time come after these.
    pub own_plans: usize,
    /// The Scryer libraries that its rules use.
    pub prolog_libraries: Vec<&'static str>,
    pub placement: Placement,
    pub foreign: Option<Foreign>,
}

#[derive(Debug)]
pub enum Belief {
    Fact(Literal),
    Rule(Rule),
}

#[derive(Debug)]
pub struct Rule {
    pub head: Literal,
    pub body: Term,
    /// The name of each [`Term::Var`].
    pub variables: Vec<String>,
    pub text: String,
    pub file: String,
    pub line: u32,
    /// Whether its agent has one kind of number, and not Prolog's two.
    pub has_one_number: bool,
}

/// What a plan or a function belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    Agent(usize),
    Library(usize),
    Environment,
    /// One of the sources of the [`Project`].
    Source(usize),
}

#[derive(Debug)]
pub struct Function {
    pub signature: Signature,
    pub owner: Owner,
    /// The parameters are the first locals.
    pub body: Body,
}

#[derive(Debug)]
pub struct Plan {
    pub label: Option<String>,
    pub change: Change,
    pub trigger: Literal,
    /// The local that each variable of the trigger's arguments fills.
    pub parameters: Vec<Local>,
    /// The context, as code that reaches [`StmtKind::Accept`] if the plan applies.
    pub context: Vec<Stmt>,
    pub body: Body,
    /// The first line, as messages quote it: `+o go(X)`.
    pub heading: String,
    pub text: String,
    pub owner: Owner,
    /// The agent functions that it calls, at any depth, and so brings to an agent that learns it.
    pub functions: Vec<FunctionId>,
}

#[derive(Debug, Default)]
pub struct Body {
    pub file: String,
    pub line: u32,
    /// The comment above it.
    pub comment: Vec<String>,
    pub locals: Vec<LocalInfo>,
    /// Running starts at the first. A function that can't wait has no other.
    pub states: Vec<State>,
}

#[derive(Debug, Default)]
pub struct State {
    pub line: u32,
    /// In a [`Procedure`]: which of the plan's steps it is at.
    pub step: usize,
    pub statements: Vec<Stmt>,
}

#[derive(Clone, Debug)]
pub struct LocalInfo {
    pub name: String,
    pub ty: Type,
    /// The largest magnitude that an `Int` can have.
    pub(crate) bound: u64,
    /// Whether the source names it, so that the inspector shows it.
    pub is_written: bool,
}

/// What is known of a value at compile time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Value,
    Bool,
    /// An integer that is known to fit 64 bits.
    Int,
    Float,
    /// The position of a `for` loop in a range.
    Range,
    /// The position of a `for` loop in any other value.
    Cursor,
}

impl Body {
    pub fn add_local(&mut self, name: impl Into<String>) -> Local {
        self.locals.push(LocalInfo {
            name: name.into(),
            ty: Type::Value,
            bound: 0,
            is_written: false,
        });
        Local(self.locals.len() - 1)
    }

    pub fn add_written_local(&mut self, name: &str) -> Local {
        let local = self.add_local(name);
        self.locals[local.0].is_written = !name.contains(' ');
        local
    }
}

impl Unit {
    pub fn function(&self, id: FunctionId) -> Option<&Function> {
        self.functions.get(id.0.checked_sub(self.first_function)?)
    }
}

/// Turns freshly lowered bodies, each one state with nested blocks, into their final form.
pub(crate) fn finish(unit: &mut Unit, interface: &Interface) {
    let waits = effects::analyse(unit, interface);
    for function in &mut unit.functions {
        let parameters: Vec<_> = (0..function.signature.parameters.len()).map(Local).collect();
        let pauses = function.signature.effects.may_wait;
        finish_body(&mut function.body, &parameters, &mut Vec::new(), pauses, &waits);
    }
    for plan in &mut unit.plans {
        finish_body(&mut plan.body, &plan.parameters, &mut plan.context, true, &waits);
    }
}

fn finish_body(
    body: &mut Body,
    parameters: &[Local],
    context: &mut Vec<Stmt>,
    pauses: bool,
    waits: &effects::Waits,
) {
    let mut statements = body.states.pop().unwrap_or_default().statements;
    *context = hoist::block(std::mem::take(context), body, waits, false);
    statements = hoist::block(statements, body, waits, pauses);
    liveness::guard_unassigned(body, parameters, context, &mut statements);
    body.states = match pauses {
        true => states::split(statements, body),
        false => vec![State { line: body.line, step: 0, statements }],
    };
    types::infer(body, parameters, context);
}

/// As `finish`, for code that is lowered with no block or wait inside an expression. A rule has no `steps`.
pub(crate) fn finish_procedure(body: &mut Body, search: &mut [Stmt], steps: Option<Vec<Stmt>>) {
    body.states = steps.map(|steps| states::split(steps, body)).unwrap_or_default();
    for state in &mut body.states {
        let mut first = None;
        walk_expressions(&state.statements, &mut |expr| {
            if let Expr::Apply(Op::Logic(Logic::At(step)), _) = expr {
                first.get_or_insert(*step);
            }
        });
        state.step = first.unwrap_or(0);
    }
    types::infer(body, &[], search);
}
