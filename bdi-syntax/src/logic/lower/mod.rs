//! Lowers logic variables, unification and searches to the IR.
//!
//! A variable is a local. Up to where it is first written it holds nothing, and there it takes its
//! value by assignment. Only one that has to be passed on unbound gets a cell in the store of its
//! intention. `held` is the set of variables whose locals hold a term at the point being lowered.
//!
//! A search is lowered in continuation-passing style: each goal takes a [`Then`], which gives the code
//! that runs for each of its solutions, and wraps that code in a loop or a test. A disjunction calls
//! it once for each side, so a formula with too many ways through is left to the runtime, as a term.
//!
//! Two invariants hold. A local is read only where its variable is in `held`, so code that forks
//! restores `held` for each branch, and makes the branches agree with [`Lowerer::hold`] before they
//! join. And the code for an alternative starts with the bindings that its search started with, so
//! code that may leave a cell bound stands between a `Mark` and an `Undo`.
//!
//! What differs between languages is their [`Policy`].

mod search;
mod terms;

use std::collections::{BTreeMap, BTreeSet};

pub use search::Then;

use super::Term;
use crate::ir::{Body, Expr, Local, Logic, Op, Stmt, StmtKind, Target, Texts};
use crate::{Sources, Span};

/// What a language decides for itself.
pub trait Policy {
    /// Lowers a goal. `None` leaves `true`, `false`, `&`, `|`, `not` and `=` their usual meaning, and
    /// any other goal to the [`solver`](Self::solver).
    fn goal(&self, lowerer: &mut Lowerer, goal: &Term, then: Then) -> Option<Vec<Stmt>>;

    /// The search that takes a formula as a term.
    fn solver(&self) -> Logic;

    /// The value of a function, if it has quicker code than building the term and resolving it.
    fn function(&self, _: &mut Lowerer, _call: &Term, _out: &mut Vec<Stmt>) -> Option<Expr> {
        None
    }

    /// What a compound holds for an argument, given the code that builds it as it is written.
    fn argument(&self, _written: &Term, code: Expr) -> Expr {
        code
    }

    /// Whether the code looks variables up by name, and so may read any.
    fn reads_names(&self, _code: &Term) -> bool {
        false
    }
}

/// Where the terms that are lowered come from.
#[derive(Clone, Copy)]
pub enum Place<'a> {
    Files(&'a Sources),
    /// Made at run time, by the step at this file and line.
    Step(&'a str, u32),
}

impl Place<'_> {
    pub(crate) fn line(self, span: Span) -> u32 {
        match self {
            Self::Files(sources) => sources.file_at(span.start).line(span.start) as u32,
            Self::Step(_, line) => line,
        }
    }

    fn body(self, span: Span) -> Body {
        let (file, comment) = match self {
            Self::Files(sources) => {
                let file = sources.file_at(span.start);
                let above = (1..file.line(span.start))
                    .rev()
                    .map(|line| file.slice(file.line_span(line)).trim());
                let mut comment: Vec<_> = above
                    .map_while(|line| Some(line.strip_prefix("//")?.trim().to_owned()))
                    .collect();
                comment.reverse();
                (file.name(), comment)
            }
            Self::Step(file, _) => (file.to_owned(), Vec::new()),
        };
        Body { file, line: self.line(span), comment, ..Body::default() }
    }
}

pub struct Lowerer<'a> {
    pub texts: &'a mut Texts,
    pub place: Place<'a>,
    pub body: Body,
    pub locals: BTreeMap<String, Local>,
    /// The variables whose locals hold a term here.
    pub held: BTreeSet<String>,
    /// Those that are written once, and so need no local.
    singletons: BTreeSet<String>,
    pub line: u32,
    /// How many steps come before this one.
    pub position: usize,
    policy: &'static dyn Policy,
}

pub fn apply(logic: Logic, operands: Vec<Expr>) -> Expr {
    Expr::Apply(Op::Logic(logic), operands)
}

impl<'a> Lowerer<'a> {
    pub fn new(
        texts: &'a mut Texts,
        place: Place<'a>,
        clause: &Term,
        policy: &'static dyn Policy,
    ) -> Self {
        let (mut singletons, mut seen) = (BTreeSet::new(), BTreeSet::new());
        for name in clause.variables() {
            if seen.insert(name) {
                singletons.insert(name.to_owned())
            } else {
                singletons.remove(name)
            };
        }
        if policy.reads_names(clause) {
            singletons.clear();
        }
        let body = place.body(clause.span);
        Self {
            texts,
            place,
            line: body.line,
            body,
            locals: BTreeMap::new(),
            held: BTreeSet::new(),
            singletons,
            position: 0,
            policy,
        }
    }

    /// Gives a local even to a variable that is written once, since other code shares it.
    pub fn keep_singletons(&mut self) {
        self.singletons.clear();
    }

    pub fn statement(&self, kind: StmtKind) -> Stmt {
        Stmt::new(self.line, kind)
    }

    pub fn assign(&self, local: Local, value: Expr) -> Stmt {
        self.statement(StmtKind::Assign(Target::Local(local), value))
    }

    pub fn effect(&self, logic: Logic, operands: Vec<Expr>) -> Stmt {
        self.statement(StmtKind::Assign(Target::Discard, apply(logic, operands)))
    }

    pub fn when(&self, test: Expr, then: Vec<Stmt>) -> Stmt {
        self.statement(StmtKind::If(test, then, Vec::new()))
    }

    pub fn local(&mut self, name: &str) -> Local {
        *self.locals.entry(name.to_owned()).or_insert_with(|| self.body.add_written_local(name))
    }

    /// A new local for a value.
    pub fn keep(&mut self, name: &str, value: Expr, out: &mut Vec<Stmt>) -> Expr {
        let local = self.body.add_local(name);
        out.push(self.assign(local, value));
        Expr::Local(local)
    }

    /// Lowers code whose variables are forgotten after it.
    pub fn apart<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let held = self.held.clone();
        let lowered = lower(self);
        self.held = held;
        lowered
    }

    /// Matches the arguments of the event, or of the query that a rule answers.
    pub fn arguments(&mut self, args: &[Term], then: Then) -> Vec<Stmt> {
        let pairs: Vec<_> = args
            .iter()
            .enumerate()
            .map(|(position, arg)| (arg, apply(Logic::Argument(position), Vec::new())))
            .collect();
        self.matches(&pairs, then)
    }
}
