//! The syntax tree of the languages with logic variables. A plan is a term too, so one type holds it all.

use crate::Span;
use crate::ir::{Datum, Form, Number};

#[derive(Clone, Debug)]
pub struct Term {
    pub node: Node,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Node {
    Number(f64),
    /// An integer beyond 2^53, in a language that keeps it exact.
    Integer(Number),
    /// Each `_` is a variable of its own.
    Variable(String),
    List(Vec<Term>, Option<Box<Term>>),
    Compound(Form, String, Vec<Term>),
    /// A value of the running agent, in code that is compiled at run time.
    Given(usize),
}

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
            Node::Integer(exact) => Datum::Number(exact.clone()),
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
}
