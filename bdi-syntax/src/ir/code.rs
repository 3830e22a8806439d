//! Statements and expressions.

use super::{Action, Change, Constant, FunctionId, Literal, Logic, Number, TextId};
use crate::builtins::BuiltinId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Local(pub usize);

#[derive(Clone, Debug)]
pub struct Stmt {
    pub line: u32,
    pub kind: StmtKind,
}

#[derive(Clone, Debug)]
pub enum StmtKind {
    Assign(Target, Expr),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    While {
        test: Expr,
        body: Vec<Stmt>,
        stepped: bool,
    },
    /// `cursor` is an [`Op::Iterate`] or an [`Op::Range`]. In a `stepped` loop each test is a step.
    For {
        item: Local,
        cursor: Expr,
        body: Vec<Stmt>,
        stepped: bool,
    },
    Break,
    Continue,
    Return(Expr),
    /// Fails an `assert`, with its message.
    Fail(Expr),

    /// In a context: runs `body` for each solution.
    Each {
        source: Source,
        query: Literal,
        holes: Vec<Expr>,
        binds: Vec<Local>,
        body: Vec<Stmt>,
    },
    /// Runs `body` for each solution of a [`Logic`] search, with `binds` taken from its arguments.
    Solve {
        search: Expr,
        binds: Vec<(usize, Local)>,
        body: Vec<Stmt>,
    },
    /// In a context: whether the block reaches an `Accept`.
    Exists(Local, Vec<Stmt>),
    /// Ends the nearest `Exists`, or else chooses the plan.
    Accept,

    /// Before splitting: a new step starts here.
    Step,
    /// Before splitting: an operation that may wait, and where its result goes.
    Await(Target, Expr),

    /// Goes on in another state, in the next step or in this one.
    Goto {
        state: usize,
        ends_step: bool,
    },
    /// Starts an operation. When it has ended, `state` runs and reads [`Op::Answer`].
    /// A [`Logic::Do`] has no answer, and only it can end the step too.
    Wait {
        operation: Expr,
        state: usize,
        ends_step: bool,
    },
    /// One test of a `for` loop that spans states.
    Advance {
        cursor: Local,
        item: Local,
        body: Vec<Stmt>,
        done: Vec<Stmt>,
    },
}

/// What a context searches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Beliefs,
    /// The beliefs, if one more hole, the last, is true. If not, one solution whose values are `false`.
    Side,
    /// The annotations of the event, matched against those of the query.
    EventAnnotations,
}

#[derive(Clone, Debug)]
pub enum Target {
    Discard,
    Local(Local),
    /// The items of a sequence of exactly this length.
    Unpack(Vec<Local>),
    /// The outcome of `ask_one`: whether it held, and the values of its variables.
    Solution {
        found: Local,
        binds: Vec<Local>,
    },
}

#[derive(Clone, Debug)]
pub enum Expr {
    Constant(Constant),
    /// The content of a local that has not been assigned yet.
    Unassigned,
    Local(Local),
    /// Evaluates the operands from left to right, and then applies the operation.
    Apply(Op, Vec<Expr>),
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    /// The test, then the two branches.
    Choose(Box<[Expr; 3]>),
    /// Statements, then a value. Only before hoisting.
    Block(Vec<Stmt>, Box<Expr>),
}

#[derive(Clone, Debug)]
pub enum Op {
    Arithmetic(Arithmetic),
    /// As `Arithmetic`, but a list on the left is changed in place: `+=`.
    Augment(Arithmetic),
    Compare(Comparison),
    Not,
    Negate,
    Plus,
    Invert,
    List,
    Tuple,
    /// Keys and values alternate.
    Dict,
    /// Joins the operands as `str` writes them.
    Concat,
    Index,
    /// The container, then start, stop and step.
    Slice,
    /// The container, the index and the value.
    SetIndex,
    /// The container, start, stop, step and the value.
    SetSlice,
    DeleteIndex,
    /// The global itself; `Copy` guards any use that could keep a reference.
    Global(usize),
    SetGlobal(usize),
    Copy,
    /// Fails if the operand, a local, is still unassigned.
    Assigned,
    SelfName,
    Iterate,
    /// Start, stop and step.
    Range,

    Builtin(BuiltinId),
    BuiltinValue(BuiltinId),
    Call(FunctionId),
    /// A function object; the operands fill its first parameters.
    Closure(FunctionId),
    /// Calls the first operand with the others.
    CallValue,
    /// Calls a function in the agent that the first operand names.
    CallRemote(TextId),
    /// `CallRemote` if the first operand names an agent with that function, or else the method.
    CallMember(TextId, BuiltinId),
    Sleep,
    /// Calls the Rust function that the host has defined as `library.function`.
    Native {
        name: TextId,
        is_action: bool,
    },
    /// The operands are the lines, after the agent if it is `remote`.
    AddPlan {
        remote: bool,
    },
    Act(Box<Act>),
    Logic(Logic),

    /// The result of the operation that the last state waited for.
    Answer,
    /// Runs its operand, an operation that might wait, where waiting is an error.
    Now,
}

/// The operands are the agent if it is `remote`, then the literal's holes or the computed text.
#[derive(Clone, Debug)]
pub struct Act {
    pub action: Action,
    pub remote: bool,
    pub subject: Subject,
}

#[derive(Clone, Debug)]
pub enum Subject {
    /// `wanted` counts the variables whose values make up a solution.
    Literal {
        literal: Literal,
        wanted: usize,
    },
    Event(Change, Literal),
    Computed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    FloorDivide,
    Modulo,
    Power,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    In,
    Is,
}

impl Target {
    pub fn locals(&self) -> Vec<Local> {
        match self {
            Target::Discard => Vec::new(),
            Target::Local(local) => vec![*local],
            Target::Unpack(locals) => locals.clone(),
            Target::Solution { found, binds } => {
                std::iter::once(found).chain(binds).copied().collect()
            }
        }
    }
}

impl Expr {
    pub const NONE: Expr = Expr::Constant(Constant::None);

    pub fn int(value: i64) -> Self {
        Self::Constant(Constant::Number(Number::Int(value)))
    }

    pub fn bool(value: bool) -> Self {
        Self::Constant(Constant::Bool(value))
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Self::Constant(Constant::Bool(true)))
    }

    pub fn as_int(&self) -> Option<i64> {
        match self {
            Self::Constant(Constant::Number(Number::Int(value))) => Some(*value),
            _ => None,
        }
    }

    pub fn negation(self) -> Self {
        Self::Apply(Op::Not, vec![self])
    }

    /// Visits this expression and all inside it, including those in blocks.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        match self {
            Expr::Apply(_, operands) => operands.iter().for_each(|operand| operand.walk(visit)),
            Expr::And(left, right) | Expr::Or(left, right) => {
                left.walk(visit);
                right.walk(visit);
            }
            Expr::Choose(parts) => parts.iter().for_each(|part| part.walk(visit)),
            Expr::Block(statements, value) => {
                walk_expressions(statements, visit);
                value.walk(visit);
            }
            Expr::Constant(_) | Expr::Unassigned | Expr::Local(_) => {}
        }
    }

    pub fn any(&self, test: impl Fn(&Expr) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |expr| found = found || test(expr));
        found
    }

    /// The expressions directly inside this one, once blocks are hoisted.
    pub(crate) fn operands_mut(&mut self) -> Vec<&mut Expr> {
        match self {
            Expr::Apply(_, operands) => operands.iter_mut().collect(),
            Expr::And(left, right) | Expr::Or(left, right) => vec![left, right],
            Expr::Choose(parts) => parts.iter_mut().collect(),
            _ => Vec::new(),
        }
    }
}

/// Writes the shared and the mutable way into a statement from one description.
macro_rules! statement_parts {
    ($name:ident, $from:ident, $($mutable:tt)?) => {
        /// The expressions and the blocks directly inside the statement.
        pub fn $name(&$($mutable)? self) -> (&$($mutable)? [Expr], Vec<&$($mutable)? Vec<Stmt>>) {
            use StmtKind::*;
            use std::slice::$from as one;
            match &$($mutable)? self.kind {
                Assign(_, value) | Await(_, value) | Return(value) | Fail(value) => (one(value), vec![]),
                Wait { operation, .. } => (one(operation), vec![]),
                If(test, then, otherwise) => (one(test), vec![then, otherwise]),
                While { test: value, body, .. } | For { cursor: value, body, .. } | Solve { search: value, body, .. } => (one(value), vec![body]),
                Each { holes, body, .. } => (holes, vec![body]),
                Exists(_, body) => (Default::default(), vec![body]),
                Advance { body, done, .. } => (Default::default(), vec![body, done]),
                Break | Continue | Accept | Step | Goto { .. } => (Default::default(), vec![]),
            }
        }
    };
}

impl Stmt {
    pub fn new(line: u32, kind: StmtKind) -> Self {
        Self { line, kind }
    }

    statement_parts!(parts, from_ref,);
    statement_parts!(parts_mut, from_mut, mut);

    /// Visits this statement and those in its blocks.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Stmt)) {
        visit(self);
        self.parts().1.into_iter().flatten().for_each(|inner| inner.walk(visit));
    }

    /// The locals that the statement itself assigns, its blocks aside.
    pub fn assigns(&self) -> Vec<Local> {
        match &self.kind {
            StmtKind::Assign(target, _) | StmtKind::Await(target, _) => target.locals(),
            StmtKind::For { item, .. }
            | StmtKind::Advance { item, .. }
            | StmtKind::Exists(item, _) => vec![*item],
            StmtKind::Each { binds, .. } => binds.clone(),
            StmtKind::Solve { binds, .. } => binds.iter().map(|&(_, local)| local).collect(),
            _ => Vec::new(),
        }
    }

    pub fn is_loop(&self) -> bool {
        use StmtKind::*;
        matches!(self.kind, While { .. } | For { .. } | Each { .. } | Solve { .. })
    }

    /// Whether control never reaches the statement after this one.
    pub fn diverges(&self) -> bool {
        use StmtKind::*;
        match &self.kind {
            Break | Continue | Return(_) | Fail(_) | Accept | Goto { .. } | Wait { .. } => true,
            If(_, first, second) | Advance { body: first, done: second, .. } => {
                diverges(first) && diverges(second)
            }
            While { test, body, .. } => test.is_true() && !leaves_loop(body, false),
            _ => false,
        }
    }
}

pub fn diverges(block: &[Stmt]) -> bool {
    block.last().is_some_and(Stmt::diverges)
}

/// Whether the block holds a `break` of the loop around it or, if asked, a `continue`.
pub(crate) fn leaves_loop(block: &[Stmt], or_continues: bool) -> bool {
    block.iter().any(|statement| match &statement.kind {
        StmtKind::Break => true,
        StmtKind::Continue => or_continues,
        StmtKind::If(_, then, otherwise) => {
            leaves_loop(then, or_continues) || leaves_loop(otherwise, or_continues)
        }
        _ => false,
    })
}

pub fn walk_expressions<'a>(block: &'a [Stmt], visit: &mut impl FnMut(&'a Expr)) {
    for statement in block {
        let (expressions, blocks) = statement.parts();
        expressions.iter().for_each(|expr| expr.walk(visit));
        blocks.into_iter().for_each(|inner| walk_expressions(inner, visit));
    }
}
