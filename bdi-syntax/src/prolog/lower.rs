//! Turns Prolog syntax into IR terms. The caller says what each name and variable stands for.

use crate::Diagnostic;
use crate::ir::{Constant, Literal, Term, Texts};
use crate::prolog::{self, TermKind, predicates};

/// The named variables of a term, numbered so that those whose values are wanted come first.
#[derive(Debug, Default)]
pub struct Variables {
    pub names: Vec<String>,
    /// How many don't start with `_`.
    pub wanted: usize,
}

impl Variables {
    pub fn of(term: &prolog::Term, is_free: impl Fn(&str) -> bool) -> Self {
        let mut names: Vec<String> = Vec::new();
        term.walk(&mut |part| {
            if let TermKind::Variable(name) = &part.kind
                && name != "_"
                && is_free(name)
                && !names.contains(name)
            {
                names.push(name.clone());
            }
        });
        names.sort_by_key(|name| name.starts_with('_'));
        Self { wanted: names.partition_point(|name| !name.starts_with('_')), names }
    }

    pub fn term(&self, name: &str) -> Option<Term> {
        let numbered = self.names.iter().position(|known| known == name).map(Term::Var);
        numbered.or((name == "_").then_some(Term::Any))
    }
}

pub struct Converter<'a, F> {
    pub texts: &'a mut Texts,
    /// Gives the meaning of a variable, a name in argument position, or a computed part.
    /// One that has none is an atom.
    pub resolve: F,
}

impl<F: FnMut(&prolog::Term, &mut Texts) -> Option<Term>> Converter<'_, F> {
    pub fn literal(&mut self, term: &prolog::Term) -> Result<Literal, Diagnostic> {
        let (bare, annotations) = term.without_annotations();
        let Some((name, args)) = bare.callable() else {
            let error =
                Diagnostic::error(bare.span, "expected a literal, such as `ready` or `at(1, 2)`");
            return Err(match bare.kind {
                TermKind::Variable(_) => {
                    error.with_help("a literal starts with a lower-case letter")
                }
                _ => error,
            });
        };
        let args = self.arguments(name, args, true);
        let annotations =
            annotations.iter().map(|annotation| self.term(annotation, true)).collect();
        Ok(Literal { name: self.texts.intern(name), args, annotations })
    }

    fn arguments(&mut self, functor: &str, args: &[prolog::Term], of_goal: bool) -> Vec<Term> {
        let goals = match (functor, args.len()) {
            _ if !of_goal => Vec::new(),
            (":-", 2) => vec![(0, 0), (1, 0)],
            (prolog::ANNOTATED, 2) => vec![(0, 0)],
            (_, arity) => predicates::goal_arguments(functor, arity),
        };
        let is_goal = |position| goals.iter().any(|(goal, _)| *goal == position);
        args.iter().enumerate().map(|(position, arg)| self.term(arg, is_goal(position))).collect()
    }

    /// An atom that is a goal is a functor, and so never stands for anything else.
    pub fn term(&mut self, term: &prolog::Term, is_goal: bool) -> Term {
        let replaceable = match term.kind {
            TermKind::Variable(_) | TermKind::Computed(_) => true,
            TermKind::Name(_) => !is_goal,
            _ => false,
        };
        if replaceable && let Some(meaning) = (self.resolve)(term, self.texts) {
            return meaning;
        }
        Term::Constant(match &term.kind {
            TermKind::Name(word) if !is_goal && matches!(word.as_str(), "true" | "false") => {
                Constant::Bool(word == "true")
            }
            TermKind::Name(word) if !is_goal && word == "none" => Constant::None,
            TermKind::Variable(text) | TermKind::Name(text) | TermKind::Quoted(text) => {
                Constant::Text(self.texts.intern(text))
            }
            TermKind::Number(number) => Constant::Number(number.clone()),
            TermKind::Computed(_) => Constant::None,
            TermKind::Compound(name, args) => {
                let args = self.arguments(name, args, is_goal);
                return Term::Compound(self.texts.intern(name), args);
            }
            TermKind::List(items, tail) => {
                let items = items.iter().map(|item| self.term(item, false)).collect();
                return Term::List(
                    items,
                    tail.as_ref().map(|tail| Box::new(self.term(tail, false))),
                );
            }
        })
    }
}

pub fn atom(text: &str, texts: &mut Texts) -> Term {
    Term::Constant(Constant::Text(texts.intern(text)))
}

/// Refuses a fact or a rule that would redefine part of Prolog's own syntax.
pub fn check_head(clause: &prolog::Term) -> Result<(), Diagnostic> {
    let head = prolog::clause_head(clause);
    match head.callable() {
        Some((",", [_, _])) => Err(Diagnostic::error(head.span, "a belief is one literal")
            .with_help("end each fact with a dot")),
        Some((name, args)) if predicates::is_reserved(name, args.len()) => {
            let error = Diagnostic::error(
                head.span,
                format!("`{name}` is part of Prolog, and can't be a belief"),
            );
            Err(if matches!(name, "not" | "\\+") {
                error.with_help("to believe that something is false, write `~p`")
            } else {
                error
            })
        }
        Some(_) => Ok(()),
        None => Err(Diagnostic::error(
            head.span,
            "a belief is a literal that starts in lower case, such as `at(1, 2)`",
        )),
    }
}
