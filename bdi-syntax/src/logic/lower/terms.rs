//! Building terms, and taking them apart.

use super::search::Then;
use super::{Lowerer, apply};
use crate::ir::{Constant, Expr, Form, Local, Logic, Number, Op, Stmt};
use crate::logic::{Node, Term};

/// The items of a list pattern that are taken apart one by one. A longer one is built and unified.
const MATCHED_ITEMS: usize = 6;
/// The same for all the parts of some patterns, since each nests the code that follows.
const MATCHED_PARTS: usize = 48;

impl Lowerer<'_> {
    /// The name of a variable that holds nothing yet.
    pub fn unheld<'t>(&self, term: &'t Term) -> Option<&'t str> {
        term.as_variable().filter(|name| !self.held.contains(*name))
    }

    /// The local that a first occurrence fills, unless nothing could read it.
    pub fn introduce(&mut self, name: &str) -> Option<Local> {
        (name != "_" && !self.singletons.contains(name)).then(|| {
            self.held.insert(name.to_owned());
            self.local(name)
        })
    }

    /// Gives an unbound variable to each of these that holds nothing.
    pub fn hold<'t>(&mut self, names: impl IntoIterator<Item = &'t str>, out: &mut Vec<Stmt>) {
        for name in names {
            if !self.held.contains(name)
                && let Some(local) = self.introduce(name)
            {
                out.push(self.assign(local, apply(Logic::Fresh, Vec::new())));
            }
        }
    }

    /// A term with its variables' values in place, and its arithmetic done.
    pub fn value(&mut self, term: &Term, out: &mut Vec<Stmt>) -> Expr {
        self.build(term, true, false, out)
    }

    /// As `value`, but an unbound variable shows as its name.
    pub fn shown(&mut self, term: &Term, out: &mut Vec<Stmt>) -> Expr {
        self.build(term, true, true, out)
    }

    /// A term whose reader follows its variables.
    pub fn term(&mut self, term: &Term, out: &mut Vec<Stmt>) -> Expr {
        match term.node {
            Node::Variable(_) => self.quoted(term, out),
            _ => self.value(term, out),
        }
    }

    /// A term just as it is written.
    pub fn quoted(&mut self, term: &Term, out: &mut Vec<Stmt>) -> Expr {
        self.build(term, false, false, out)
    }

    fn build(&mut self, term: &Term, resolves: bool, names: bool, out: &mut Vec<Stmt>) -> Expr {
        let resolved = |term| if resolves { apply(Logic::Resolve, vec![term]) } else { term };
        let parts = |this: &mut Self, resolves, out: &mut Vec<Stmt>| {
            term.children().map(|part| this.build(part, resolves, names, out)).collect::<Vec<_>>()
        };
        match &term.node {
            Node::Number(x) => Expr::Constant(Constant::Number(Number::of_double(*x))),
            Node::Integer(exact) => Expr::Constant(Constant::Number(exact.clone())),
            Node::Given(position) => resolved(apply(Logic::Given(*position), Vec::new())),
            Node::Variable(name) => {
                let is_new = !self.held.contains(name);
                self.hold([name.as_str()], out);
                let variable = if self.held.contains(name) {
                    Expr::Local(self.local(name))
                } else {
                    apply(Logic::Fresh, Vec::new())
                };
                match (names, is_new) {
                    (true, _) => apply(Logic::Named(self.texts.intern(name)), vec![variable]),
                    (_, true) => variable,
                    _ => resolved(variable),
                }
            }
            Node::List(items, None) if items.is_empty() => apply(Logic::EmptyList, Vec::new()),
            Node::List(_, tail) => {
                let mut parts = parts(self, resolves, out);
                parts.extend(tail.is_none().then(|| apply(Logic::EmptyList, Vec::new())));
                apply(Logic::List, parts)
            }
            Node::Compound(Form::Structure, name, args) if args.is_empty() => {
                Expr::Constant(Constant::Text(self.texts.intern(name)))
            }
            Node::Compound(Form::Formula, ..)
                if resolves && let Some(value) = self.policy.function(self, term, out) =>
            {
                value
            }
            // What is inside braces is resolved as a whole, which leaves its functions for later.
            Node::Compound(
                form @ (Form::Formula | Form::Body | Form::Plan | Form::Rule | Form::Operator),
                name,
                _,
            ) => {
                let parts = parts(self, false, out);
                resolved(apply(Logic::Build(*form, self.texts.intern(name)), parts))
            }
            Node::Compound(form, name, args) => {
                let parts = args.iter().zip(parts(self, resolves, out));
                let parts =
                    parts.map(|(written, code)| self.policy.argument(written, code)).collect();
                apply(Logic::Build(*form, self.texts.intern(name)), parts)
            }
        }
    }

    /// The operand of a step or a query. `open` gets each argument that a solution gives a value.
    pub fn literal(
        &mut self,
        term: &Term,
        mut open: Option<&mut Vec<(usize, String)>>,
        out: &mut Vec<Stmt>,
    ) -> Expr {
        let Some((name, args)) = term.literal() else { return self.value(term, out) };
        let mut operands = Vec::new();
        for (position, arg) in args.iter().enumerate() {
            operands.push(match (self.unheld(arg), &mut open) {
                (Some(name), Some(open))
                    if term.variables().filter(|other| *other == name).count() < 2 =>
                {
                    open.push((position, name.to_owned()));
                    apply(Logic::Open, Vec::new())
                }
                _ => self.value(arg, out),
            });
        }
        let notes = term.annotated().1;
        operands.extend(notes.map(|notes| self.value(notes, out)));
        apply(
            Logic::Literal { name: self.texts.intern(name), is_annotated: notes.is_some() },
            operands,
        )
    }

    /// Unifies each pattern with its value, and goes on if all agree.
    pub fn matches(&mut self, pairs: &[(&Term, Expr)], then: Then) -> Vec<Stmt> {
        let (mut code, mut rest) = (Vec::new(), pairs);
        while let Some(((pattern, value), others)) = rest.split_first() {
            rest = others;
            if let Some(name) = self.unheld(pattern) {
                match self.introduce(name) {
                    Some(local) => code.push(self.assign(local, value.clone())),
                    None if is_plain_read(value) => {}
                    None => drop(self.keep("unused", value.clone(), &mut code)),
                }
                continue;
            }
            let is_small = pairs.len() + pattern.subterms().count() <= MATCHED_PARTS;
            let inner = match destructured(pattern)
                .filter(|_| is_small && pattern.subterms().any(|part| self.unheld(part).is_some()))
            {
                Some((name, parts)) => {
                    let matched = apply(
                        Logic::Match(self.texts.intern(name), parts.len()),
                        vec![value.clone()],
                    );
                    let compound =
                        self.keep(if name == "." { "list" } else { name }, matched, &mut code);
                    let inside = parts.iter().enumerate().map(|(position, part)| {
                        (part, apply(Logic::Part(position), vec![compound.clone()]))
                    });
                    let pairs: Vec<_> = inside.chain(rest.iter().cloned()).collect();
                    (compound, self.matches(&pairs, then))
                }
                None => {
                    let mut test =
                        apply(Logic::Unify, vec![self.term(pattern, &mut code), value.clone()]);
                    while let Some(((pattern, value), others)) =
                        rest.split_first().filter(|((pattern, _), _)| {
                            pattern.subterms().all(|part| {
                                self.unheld(part).is_none() && part.form() != Some(Form::Formula)
                            })
                        })
                    {
                        test = Expr::And(
                            test.into(),
                            apply(Logic::Unify, vec![self.term(pattern, &mut code), value.clone()])
                                .into(),
                        );
                        rest = others;
                    }
                    (test, self.matches(rest, then))
                }
            };
            code.push(self.when(inner.0, inner.1));
            return code;
        }
        code.extend(then(self));
        code
    }
}

fn is_plain_read(value: &Expr) -> bool {
    matches!(
        value,
        Expr::Local(_)
            | Expr::Constant(_)
            | Expr::Apply(Op::Logic(Logic::Argument(_) | Logic::Part(_)), _)
    )
}

/// The name and parts of a structure or of the first cell of a list.
pub fn destructured(pattern: &Term) -> Option<(&str, Vec<Term>)> {
    match &pattern.node {
        Node::Compound(Form::Structure, name, args) if !args.is_empty() => {
            Some((name, args.clone()))
        }
        Node::List(items, tail) if (1..=MATCHED_ITEMS).contains(&items.len()) => {
            let rest = match tail {
                Some(tail) if items.len() == 1 => (**tail).clone(),
                _ => {
                    Term { node: Node::List(items[1..].to_vec(), tail.clone()), span: pattern.span }
                }
            };
            Some((".", vec![items[0].clone(), rest]))
        }
        _ => None,
    }
}
