//! The syntax tree. In AgentSpeak a plan is a term, so one type holds it all.

use crate::Span;
use crate::ir::{Datum, Form, NO_LABEL, Number, Trigger};

#[derive(Clone, Debug)]
pub struct Term {
    pub node: Node,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Node {
    Number(f64),
    /// Each `_` is a variable of its own.
    Variable(String),
    List(Vec<Term>, Option<Box<Term>>),
    Compound(Form, String, Vec<Term>),
    /// A value of the running agent, in code that is compiled at run time.
    Given(usize),
}

pub const IF: &str = ".if_then_else";
pub const FOR: &str = ".foreach";
pub const WHILE: &str = ".loop";
pub const FORK: &str = ".fork";
/// The function whose value is the missing last argument of a query.
pub const RESULT: &str = ".result";

impl Term {
    pub fn new(form: Form, name: impl Into<String>, args: Vec<Term>, span: Span) -> Self {
        Self { node: Node::Compound(form, name.into(), args), span }
    }

    pub fn atom(name: impl Into<String>, span: Span) -> Self {
        Self::new(Form::Structure, name, Vec::new(), span)
    }

    pub fn list(items: Vec<Term>, span: Span) -> Self {
        Self { node: Node::List(items, None), span }
    }

    /// For a term that was not read from a file: gives it and all inside it the span of its cause.
    pub fn placed(mut self, span: Span) -> Self {
        fn place(term: &mut Term, span: Span) {
            term.span = span;
            term.children_mut().for_each(|child| place(child, span));
        }
        place(&mut self, span);
        self
    }

    pub fn parts(&self) -> Option<(Form, &str, &[Term])> {
        match &self.node {
            Node::Compound(form, name, args) => Some((*form, name, args)),
            _ => None,
        }
    }

    pub fn form(&self) -> Option<Form> {
        self.parts().map(|(form, ..)| form)
    }

    pub fn args(&self) -> &[Term] {
        self.parts().map_or(&[], |(.., args)| args)
    }

    pub fn as_atom(&self) -> Option<&str> {
        if let (Form::Structure, name, []) = self.parts()? { Some(name) } else { None }
    }

    pub fn as_string(&self) -> Option<&str> {
        if let (Form::String, text, _) = self.parts()? { Some(text) } else { None }
    }

    pub fn as_variable(&self) -> Option<&str> {
        if let Node::Variable(name) = &self.node { Some(name) } else { None }
    }

    /// The term without its annotations, and their list.
    pub fn annotated(&self) -> (&Term, Option<&Term>) {
        match self.parts() {
            Some((Form::Annotated, _, [bare, notes])) => (bare, Some(notes)),
            _ => (self, None),
        }
    }

    /// The name and arguments of a literal, unless a variable stands for its name or namespace.
    pub fn literal(&self) -> Option<(&str, &[Term])> {
        if let (Form::Structure, name, args) = self.annotated().0.parts()? {
            Some((name, args))
        } else {
            None
        }
    }

    /// The variable that stands for a whole literal, as in `ns::~X[a]`.
    pub fn higher_order(&self) -> Option<&str> {
        match self.parts() {
            Some(
                (Form::Annotated | Form::Negated, _, [inner, ..])
                | (Form::Qualified, _, [_, inner]),
            ) => inner.higher_order(),
            _ => self.as_variable(),
        }
    }

    pub fn children(&self) -> impl Iterator<Item = &Term> {
        let (items, tail) = match &self.node {
            Node::List(items, tail) => (items.as_slice(), tail.as_deref()),
            _ => (self.args(), None),
        };
        items.iter().chain(tail)
    }

    pub fn children_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        let (items, tail) = match &mut self.node {
            Node::List(items, tail) => (items.as_mut_slice(), tail.as_deref_mut()),
            Node::Compound(.., args) => (args.as_mut_slice(), None),
            _ => (Default::default(), None),
        };
        items.iter_mut().chain(tail)
    }

    /// This term and all inside it, left to right.
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        let mut pending = Vec::with_capacity(16);
        pending.push(self);
        std::iter::from_fn(move || {
            let (next, start) = (pending.pop()?, pending.len());
            pending.extend(next.children());
            pending[start..].reverse();
            Some(next)
        })
    }

    /// Each occurrence of a named variable.
    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.subterms().filter_map(Term::as_variable).filter(|name| *name != "_")
    }

    /// The term as constant data of the IR.
    pub fn datum(&self) -> Datum {
        self.numbered(&mut Vec::new())
    }

    /// `names` has the name of each variable that has a number so far.
    fn numbered<'a>(&'a self, names: &mut Vec<&'a str>) -> Datum {
        let mut all = |terms: &'a [Term]| -> Vec<_> {
            let lower = || terms.iter().map(|term| term.numbered(names)).collect();
            stacker::maybe_grow(64 << 10, 4 << 20, lower)
        };
        match &self.node {
            Node::Number(x) => Datum::Number(Number::of_double(*x)),
            Node::Variable(name) => {
                let known = names.iter().position(|known| known == name && name != "_");
                names.extend(known.is_none().then_some(name.as_str()));
                Datum::Var(known.unwrap_or(names.len() - 1))
            }
            Node::List(items, tail) => {
                Datum::List(all(items), tail.as_ref().map(|tail| tail.numbered(names).into()))
            }
            Node::Compound(form, name, args) => Datum::Compound(*form, name.clone(), all(args)),
            // A constant can't hold a value of the running agent.
            Node::Given(_) => Datum::List(Vec::new(), None),
        }
    }

    /// The steps of a body. Anything else is one step.
    pub fn steps(&self) -> &[Term] {
        if self.form() == Some(Form::Body) { self.args() } else { std::slice::from_ref(self) }
    }

    /// The bodies inside a step.
    pub fn blocks(&self) -> &[Term] {
        match self.parts() {
            Some((Form::Action, IF | FOR | WHILE | FORK, [_, blocks @ ..])) => blocks,
            _ => &[],
        }
    }

    /// What is left of a body at a step. Steps are counted as they are written, inner ones included.
    pub fn remaining(&self, position: usize) -> Vec<Term> {
        fn find(steps: &[Term], left: &mut usize) -> Option<Vec<Term>> {
            steps.iter().enumerate().find_map(|(index, step)| {
                let Some(fewer) = left.checked_sub(1) else { return Some(steps[index..].to_vec()) };
                *left = fewer;
                let mut rest = step.blocks().iter().find_map(|block| find(block.steps(), left))?;
                let repeats = matches!(step.parts(), Some((_, FOR | WHILE, _)));
                rest.extend_from_slice(&steps[index + usize::from(!repeats)..]);
                Some(rest)
            })
        }
        find(self.steps(), &mut { position }).unwrap_or_default()
    }
}

/// The parts of a [`Form::Plan`].
#[derive(Clone, Copy)]
pub struct PlanParts<'a> {
    pub label: &'a Term,
    pub trigger: Trigger,
    pub event: &'a Term,
    pub context: &'a Term,
    pub body: &'a Term,
    pub condition: Option<&'a Term>,
    pub subplans: &'a [Term],
}

impl<'a> PlanParts<'a> {
    pub fn of(plan: &'a Term) -> Option<Self> {
        let (Form::Plan, _, [label, trigger, context, body, more @ ..]) = plan.parts()? else {
            return None;
        };
        let (Form::Trigger, sign, [event]) = trigger.parts()? else { return None };
        let subplans = match more.get(1).map(|list| &list.node) {
            Some(Node::List(plans, _)) => plans.as_slice(),
            _ => &[],
        };
        let condition = more.first().filter(|condition| condition.as_atom() != Some(NO_LABEL));
        Some(Self {
            label,
            trigger: Trigger::signed(sign)?,
            event,
            context,
            body,
            condition,
            subplans,
        })
    }
}
