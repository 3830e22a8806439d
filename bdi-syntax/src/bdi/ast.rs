//! A `.bdi` file as written.

use crate::ir::{Arithmetic, Change, Comparison, Constant};
use crate::prolog::Term;
use crate::source::Span;

#[derive(Debug, Default)]
pub struct File {
    pub imports: Vec<Name>,
    pub agents: Vec<Agent>,
    pub libraries: Vec<Library>,
    pub environments: Vec<Environment>,
    /// A syntax error has cost the file a declaration.
    pub damaged: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// `Type` or `module.Type`.
#[derive(Clone, Debug)]
pub struct TypePath {
    pub module: Option<Name>,
    pub name: Name,
}

#[derive(Debug, Default)]
pub struct Agent {
    pub name: Name,
    pub parent: Option<TypePath>,
    pub beliefs: Vec<Clause>,
    pub objectives: Vec<Term>,
    pub plans: Vec<Plan>,
    pub functions: Vec<Function>,
}

#[derive(Debug)]
pub struct Clause {
    pub term: Term,
    /// Its source, comments removed.
    pub text: String,
}

#[derive(Debug)]
pub struct Library {
    pub name: Name,
    pub functions: Vec<Function>,
}

#[derive(Debug)]
pub struct Environment {
    pub name: Name,
    pub globals: Vec<Stmt>,
    pub instances: Vec<Instances>,
}

#[derive(Debug)]
pub struct Instances {
    pub agent_type: TypePath,
    pub options: Vec<(Name, Expr)>,
}

#[derive(Debug)]
pub struct Plan {
    pub label: Option<Name>,
    pub change: Change,
    pub trigger: Term,
    pub context: Option<Expr>,
    pub body: Vec<Stmt>,
    pub heading: Name,
    /// Its source, as `add_plan` accepts it.
    pub text: String,
    pub comment: Vec<String>,
}

#[derive(Debug)]
pub struct Function {
    pub name: Name,
    pub parameters: Vec<(Name, Option<Expr>)>,
    pub body: Vec<Stmt>,
    /// For a function of a native library, which has no body: whether it is an action.
    pub native: Option<bool>,
    pub comment: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StmtKind {
    Expr(Expr),
    /// `a = b = value`
    Assign(Vec<Expr>, Expr),
    Augment(Expr, Arithmetic, Expr),
    /// `+b literal` and its kin.
    Change(Change, Expr),
    /// An `elif` is an `If` alone in the second block.
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    While(Expr, Vec<Stmt>),
    For(Expr, Expr, Vec<Stmt>),
    Return(Option<Expr>),
    Assert(Expr, Option<Expr>),
    Delete(Expr),
    Break,
    Continue,
    Pass,
    /// A line with a syntax error, which may have assigned anything.
    Broken,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    /// The height of the tree, which the grammar keeps within its limit.
    pub depth: u32,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Constant(Constant<String>),
    Name(String),
    /// A word such as `1_lap`, which only a literal can hold.
    DigitAtom(String),
    /// An f-string: its parts, joined as `str` writes them.
    Concat(Vec<Expr>),
    /// One `{value!r:spec}` of an f-string.
    Formatted {
        value: Box<Expr>,
        repr: bool,
        spec: Option<Box<Expr>>,
    },
    List(Vec<Expr>),
    Tuple(Vec<Expr>),
    Dict(Vec<(Expr, Expr)>),
    Comprehension(Box<Comprehension>),
    Unary(Unary, Box<Expr>),
    Binary(Arithmetic, Box<Expr>, Box<Expr>),
    /// `a < b <= c`; the flag negates, as in `not in`.
    Compare(Box<Expr>, Vec<(Comparison, bool, Expr)>),
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    /// The test, then the two branches.
    Choose(Box<[Expr; 3]>),
    Lambda(Vec<Name>, Box<Expr>),
    Call(Box<Expr>, Arguments),
    Attribute(Box<Expr>, Name),
    Index(Box<Expr>, Box<Expr>),
    Slice(Box<Expr>, Box<[Option<Expr>; 3]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Not,
    Negate,
    Plus,
    Invert,
}

#[derive(Clone, Debug, Default)]
pub struct Arguments {
    pub positional: Vec<Expr>,
    pub keywords: Vec<(Name, Expr)>,
}

#[derive(Clone, Debug)]
pub struct Comprehension {
    /// Present if it builds a dict.
    pub key: Option<Expr>,
    pub item: Expr,
    pub clauses: Vec<ComprehensionClause>,
    /// Written without square brackets, so that `any` and `all` stop early.
    pub lazy: bool,
}

#[derive(Clone, Debug)]
pub enum ComprehensionClause {
    For(Expr, Expr),
    If(Expr),
}

impl Expr {
    pub fn as_name(&self) -> Option<&str> {
        match &self.kind {
            ExprKind::Name(name) => Some(name),
            _ => None,
        }
    }

    pub fn as_string(&self) -> Option<&str> {
        match &self.kind {
            ExprKind::Constant(Constant::Text(text)) => Some(text),
            _ => None,
        }
    }

    /// The name that a call ends in, the receiver before it, and the arguments.
    pub fn as_call(&self) -> Option<(&str, Option<&Expr>, &Arguments)> {
        let ExprKind::Call(callee, arguments) = &self.kind else { return None };
        match &callee.kind {
            ExprKind::Name(name) => Some((name, None, arguments)),
            ExprKind::Attribute(receiver, name) => Some((&name.text, Some(receiver), arguments)),
            _ => None,
        }
    }

    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        self.kind.children().into_iter().for_each(|child| child.walk(visit));
    }

    /// The names that assigning to this expression binds.
    pub fn bound_names(&self) -> Vec<&str> {
        match &self.kind {
            ExprKind::Name(name) => vec![name],
            ExprKind::Tuple(items) | ExprKind::List(items) => {
                items.iter().flat_map(Expr::bound_names).collect()
            }
            _ => Vec::new(),
        }
    }
}

impl ExprKind {
    pub fn children(&self) -> Vec<&Expr> {
        use ExprKind::*;
        match self {
            Constant(_) | Name(_) | DigitAtom(_) => Vec::new(),
            Concat(items) | List(items) | Tuple(items) => items.iter().collect(),
            Formatted { value, spec, .. } => {
                [&**value].into_iter().chain(spec.as_deref()).collect()
            }
            Dict(pairs) => pairs.iter().flat_map(|(key, value)| [key, value]).collect(),
            Comprehension(comprehension) => {
                let clauses = comprehension.clauses.iter().flat_map(|clause| match clause {
                    ComprehensionClause::For(target, items) => vec![items, target],
                    ComprehensionClause::If(test) => vec![test],
                });
                clauses.chain(&comprehension.key).chain([&comprehension.item]).collect()
            }
            Unary(_, inner) | Lambda(_, inner) | Attribute(inner, _) => vec![inner],
            Binary(_, left, right) | And(left, right) | Or(left, right) | Index(left, right) => {
                vec![left, right]
            }
            Compare(first, rest) => {
                [&**first].into_iter().chain(rest.iter().map(|link| &link.2)).collect()
            }
            Choose(parts) => parts.iter().collect(),
            Call(callee, arguments) => {
                let keywords = arguments.keywords.iter().map(|(_, value)| value);
                [&**callee].into_iter().chain(&arguments.positional).chain(keywords).collect()
            }
            Slice(inner, bounds) => [&**inner].into_iter().chain(bounds.iter().flatten()).collect(),
        }
    }
}

impl Stmt {
    /// The expressions directly in this statement, in the order of their evaluation.
    pub fn expressions(&self) -> Vec<&Expr> {
        use StmtKind::*;
        match &self.kind {
            Expr(value) | Change(_, value) | If(value, ..) | While(value, _) | Delete(value) => {
                vec![value]
            }
            Assign(targets, value) => [value].into_iter().chain(targets).collect(),
            Augment(target, _, value) => vec![target, value],
            For(target, items, _) => vec![items, target],
            Return(value) => value.iter().collect(),
            Assert(test, message) => [test].into_iter().chain(message).collect(),
            Break | Continue | Pass | Broken => Vec::new(),
        }
    }

    /// What the statement itself assigns to.
    pub fn targets(&self) -> &[Expr] {
        match &self.kind {
            StmtKind::Assign(targets, _) => targets,
            StmtKind::Augment(target, ..) | StmtKind::For(target, ..) => {
                std::slice::from_ref(target)
            }
            _ => &[],
        }
    }
}

/// Visits each statement of a block, and those nested in them, in the order of the text.
pub fn walk_statements<'a>(block: &'a [Stmt], visit: &mut impl FnMut(&'a Stmt)) {
    for statement in block {
        visit(statement);
        match &statement.kind {
            StmtKind::If(_, then, otherwise) => {
                walk_statements(then, visit);
                walk_statements(otherwise, visit);
            }
            StmtKind::While(_, body) | StmtKind::For(_, _, body) => walk_statements(body, visit),
            _ => {}
        }
    }
}

pub fn walk_expressions<'a>(block: &'a [Stmt], visit: &mut impl FnMut(&'a Expr)) {
    walk_statements(block, &mut |statement| {
        statement.expressions().into_iter().for_each(|expr| expr.walk(visit));
    });
}
