//! Shapes a flat run of operands and operators into a term.

use std::iter::Peekable;

use super::operators::{self, ARGUMENT, CLAUSE};
use super::{Term, TermKind};
use crate::diagnostic::Diagnostic;
use crate::ir::Number;
use crate::limits;
use crate::source::Span;

pub(super) enum Item {
    Simple(Term),
    Compound(String, Vec<Item>, Span),
    Group(Vec<Item>, Span),
    List(Vec<Item>, Span),
    Braces(Vec<Item>, Span),
    Comma(Span),
    Bar(Span),
}

impl Item {
    fn span(&self) -> Span {
        match self {
            Item::Simple(term) => term.span,
            Item::Compound(_, _, span)
            | Item::Group(_, span)
            | Item::List(_, span)
            | Item::Braces(_, span)
            | Item::Comma(span)
            | Item::Bar(span) => *span,
        }
    }

    /// The name that the item has if it stands between two operands.
    fn operator_name(&self) -> Option<&str> {
        match self {
            Item::Simple(Term { kind: TermKind::Name(name), .. }) | Item::Compound(name, ..) => {
                Some(name)
            }
            Item::Comma(_) => Some(","),
            Item::Bar(_) => Some(";"),
            _ => None,
        }
    }
}

pub(super) fn clause(items: Vec<Item>, span: Span) -> Result<Term, Diagnostic> {
    Shaper::new(items, span, 0).whole()
}

struct Shaper {
    items: Peekable<std::vec::IntoIter<Item>>,
    /// The brackets around the items.
    span: Span,
    depth: u32,
}

impl Shaper {
    fn new(items: Vec<Item>, span: Span, depth: u32) -> Self {
        Self { items: items.into_iter().peekable(), span, depth }
    }

    fn whole(mut self) -> Result<Term, Diagnostic> {
        let term = self.term(CLAUSE)?;
        self.finish()?;
        Ok(term)
    }

    fn finish(&mut self) -> Result<(), Diagnostic> {
        let Some(item) = self.items.next() else { return Ok(()) };
        let error =
            Diagnostic::error(item.span(), "expected an operator, `,` or the end of the term");
        Err(match item.operator_name() {
            Some("<=") => error.with_help("Prolog writes `=<`"),
            Some("!=") => error.with_help("Prolog writes `\\==` for terms, and `=\\=` for numbers"),
            Some("and" | "&") => error.with_help("Prolog joins goals with `,`"),
            Some("or") => error.with_help("Prolog separates alternatives with `;`"),
            Some(name) if operators::infix(name).is_some() => {
                Diagnostic::error(item.span(), format!("`{name}` needs parentheses here"))
            }
            _ if self.depth == 0 => error.with_help("each fact or rule ends with a dot"),
            _ => error,
        })
    }

    fn sequence(&mut self) -> Result<Vec<Term>, Diagnostic> {
        let mut terms = Vec::new();
        while self.items.peek().is_some() || !terms.is_empty() {
            terms.push(self.term(ARGUMENT)?);
            if self.items.next_if(|item| matches!(item, Item::Comma(_))).is_none() {
                break;
            }
        }
        Ok(terms)
    }

    fn deepen(&mut self, span: Span) -> Result<(), Diagnostic> {
        self.depth += 1;
        if self.depth > limits::EXPRESSION_DEPTH {
            let limit = limits::EXPRESSION_DEPTH;
            return Err(Diagnostic::error(
                span,
                format!("this term is deeper than the limit of {limit}"),
            ));
        }
        Ok(())
    }

    fn term(&mut self, ceiling: u32) -> Result<Term, Diagnostic> {
        let outer_depth = self.depth;
        let (mut left, mut priority) = self.operand(ceiling)?;
        while let Some(name) = self.items.peek().and_then(Item::operator_name)
            && let Some(operator) = operators::infix(name)
            && operator.priority <= ceiling
            && priority <= operator.left
        {
            let name = name.to_owned();
            self.deepen(left.span)?;
            let right = match self.items.next() {
                // In `a-(b)*c` the bracket is not the operator's arguments, but starts its operand.
                Some(Item::Compound(_, items, span)) => {
                    self.term_after_group(items, span, operator.right)?
                }
                _ => self.term(operator.right)?,
            };
            let span = left.span.to(right.span);
            left = Term { kind: TermKind::Compound(name, vec![left, right]), span };
            priority = operator.priority;
        }
        self.depth = outer_depth;
        Ok(left)
    }

    fn term_after_group(
        &mut self,
        group: Vec<Item>,
        span: Span,
        ceiling: u32,
    ) -> Result<Term, Diagnostic> {
        let items: Vec<_> =
            std::iter::once(Item::Group(group, span)).chain(&mut self.items).collect();
        self.items = items.into_iter().peekable();
        self.term(ceiling)
    }

    fn operand(&mut self, ceiling: u32) -> Result<(Term, u32), Diagnostic> {
        let missing = |span| Diagnostic::error(span, "expected a term");
        let item =
            self.items.next().ok_or_else(|| missing(Span::new(self.span.end, self.span.end)))?;
        let span = item.span();
        let (depth, inner) = (self.depth + 1, |items, depth| Shaper::new(items, span, depth));
        let kind = match item {
            Item::Simple(term) => match self.prefixed(&term, ceiling)? {
                Some(applied) => return Ok(applied),
                None => term.kind,
            },
            Item::Compound(name, items, _) => {
                let mut inside = inner(items, depth);
                let args = inside.sequence()?;
                inside.finish()?;
                if args.is_empty() {
                    TermKind::Quoted(name)
                } else {
                    TermKind::Compound(name, args)
                }
            }
            Item::Group(items, _) => inner(items, depth).whole()?.kind,
            Item::Braces(items, _) if items.is_empty() => TermKind::Quoted("{}".into()),
            Item::Braces(items, _) => {
                TermKind::Compound("{}".into(), vec![inner(items, depth).whole()?])
            }
            Item::List(items, _) => inner(items, depth).list()?,
            Item::Comma(_) | Item::Bar(_) => return Err(missing(span)),
        };
        let mut term = Term { kind, span };
        while term.callable().is_some()
            && let Some(Item::List(items, span)) =
                self.items.next_if(|item| matches!(item, Item::List(..)))
        {
            let kind = Shaper::new(items, span, depth).list()?;
            if matches!(kind, TermKind::List(_, Some(_))) {
                return Err(Diagnostic::error(span, "annotations can't have a `|` tail"));
            }
            term = term.annotated(Term { kind, span });
        }
        Ok((term, 0))
    }

    fn list(mut self) -> Result<TermKind, Diagnostic> {
        let items = self.sequence()?;
        let tail = match self.items.next_if(|item| matches!(item, Item::Bar(_))) {
            Some(_) => Some(Box::new(self.term(ARGUMENT)?)),
            None => None,
        };
        self.finish()?;
        Ok(TermKind::List(items, tail))
    }

    /// Applies `first` to what follows, if it is a prefix operator with an operand.
    fn prefixed(&mut self, first: &Term, ceiling: u32) -> Result<Option<(Term, u32)>, Diagnostic> {
        let TermKind::Name(name) = &first.kind else { return Ok(None) };
        let (Some(operator), Some(next)) = (operators::prefix(name), self.items.peek()) else {
            return Ok(None);
        };
        let only_infix =
            |name| operators::infix(name).is_some() && operators::prefix(name).is_none();
        match next {
            Item::Simple(Term { kind: TermKind::Number(number), span }) if name == "-" => {
                let negated = Number::negated(number);
                let term = Term { kind: TermKind::Number(negated), span: first.span.to(*span) };
                self.items.next();
                return Ok(Some((term, 0)));
            }
            Item::Compound(..) => {}
            _ if next.operator_name().is_some_and(only_infix) => return Ok(None),
            _ => {}
        }
        self.deepen(first.span)?;
        let operand = self.term(operator.right.min(ceiling.max(200)))?;
        let span = first.span.to(operand.span);
        let term = Term { kind: TermKind::Compound(name.clone(), vec![operand]), span };
        Ok(Some((term, operator.priority.min(ceiling))))
    }
}
