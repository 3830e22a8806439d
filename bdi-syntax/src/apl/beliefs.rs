//! An agent's Prolog, put in the terms of the belief base that `.bdi` has.
//!
//! The dialect differs by its one kind of number, and by the rules in `library.pl`.

use std::collections::BTreeSet;

use super::load::Agent;
use super::parse;
use crate::ir::{Belief, Number, Rule, Texts};
use crate::prolog::lower::{Converter, Variables, check_head};
use crate::prolog::operators::{self, ARGUMENT, CLAUSE};
use crate::prolog::{Term, TermKind, clause_head};
use crate::source::{Excerpt, Origin};
use crate::{Diagnostic, Sources, Span};

const LIBRARY: &str = include_str!("library.pl");

pub type Predicate<'a> = (&'a str, usize);

pub fn defined(clause: &Term) -> Option<Predicate<'_>> {
    clause_head(clause).callable().map(|(name, args)| (name, args.len()))
}

pub fn library() -> Vec<Term> {
    parse::clauses(Excerpt::new(LIBRARY, &Origin::verbatim(0, LIBRARY.len())), &mut Vec::new())
}

/// The name and arity of all that could be a goal.
pub fn mentioned<'a>(clause: &'a Term, found: &mut BTreeSet<Predicate<'a>>) {
    clause.walk(&mut |part| found.extend(part.callable().map(|(name, args)| (name, args.len()))));
}

pub fn lower(
    agent: &Agent,
    sources: &Sources,
    texts: &mut Texts,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Belief> {
    let mut beliefs = Vec::new();
    for clause in agent.clauses() {
        let file = sources.file_at(clause.span.start);
        let lowered = match clause.callable() {
            Some((":-", [directive])) => match directive.callable() {
                Some(("dynamic" | "discontiguous", _)) => continue,
                _ => Err(Diagnostic::error(directive.span, "the only directive is `:- dynamic`")),
            },
            _ => belief(clause, || (file.name(), file.line(clause.span.start)), texts),
        };
        lowered.map_or_else(|error| diagnostics.push(error), |belief| beliefs.push(belief));
    }
    let own: BTreeSet<_> = agent.clauses().filter_map(defined).collect();
    let literals = agent.terms().filter_map(|term| term.literal());
    let mut wanted: BTreeSet<_> = literals.map(|(name, args)| (name, args.len())).collect();
    agent.clauses().for_each(|clause| mentioned(clause, &mut wanted));
    // A rule of the library stands before those that it calls.
    let library = library();
    for clause in &library {
        if defined(clause).is_some_and(|name| wanted.contains(&name) && !own.contains(&name)) {
            mentioned(clause, &mut wanted);
            let place = || ("<library>".to_owned(), LIBRARY[..=clause.span.start].lines().count());
            beliefs.extend(belief(clause, place, texts));
        }
    }
    beliefs
}

fn compound<const N: usize>(name: &str, args: [Term; N], span: Span) -> Term {
    Term { kind: TermKind::Compound(name.to_owned(), args.into()), span }
}

/// A fact with a variable becomes a rule, since the tables hold only ground facts.
fn belief(
    written: &Term,
    place: impl FnOnce() -> (String, usize),
    texts: &mut Texts,
) -> Result<Belief, Diagnostic> {
    check_head(written)?;
    let (mut clause, span) = (written.clone(), written.span);
    normalise(&mut clause);
    let mut is_ground = true;
    clause.walk(&mut |part| is_ground &= !matches!(part.kind, TermKind::Variable(_)));
    let (head, body) = match clause.callable() {
        Some((":-", [head, body])) => (head.clone(), body.clone()),
        _ if is_ground => {
            let mut converter = Converter { texts, resolve: |_: &Term, _: &mut Texts| None };
            return converter.literal(&clause).map(Belief::Fact);
        }
        _ => (clause, Term { kind: TermKind::Quoted("true".into()), span }),
    };
    let rule = compound(":-", [head.clone(), body.clone()], span);
    let variables = Variables::of(&rule, |_| true);
    let resolve = |part: &Term, _: &mut Texts| match &part.kind {
        TermKind::Variable(name) => variables.term(name),
        _ => None,
    };
    let mut converter = Converter { texts, resolve };
    let (head, body, (file, line)) =
        (converter.literal(&head)?, converter.term(&body, true), place());
    let text = text(&rule, CLAUSE) + ".";
    Ok(Belief::Rule(Rule {
        head,
        body,
        variables: variables.names,
        text,
        file,
        line: line as u32,
        has_one_number: true,
    }))
}

/// Whole numbers are integers, and `true` and `none` are atoms like any other.
fn normalise(term: &mut Term) {
    match &mut term.kind {
        TermKind::Name(name) => term.kind = TermKind::Quoted(std::mem::take(name)),
        TermKind::Number(number) => {
            if let Number::Float(x) = *number {
                *number = Number::of_double(x);
            }
        }
        TermKind::Compound(_, args) => args.iter_mut().for_each(normalise),
        TermKind::List(items, tail) => {
            items.iter_mut().chain(tail.as_deref_mut()).for_each(normalise)
        }
        _ => {}
    }
}

/// Text that `.bdi` reads as the same term. `room` is the highest priority that needs no brackets.
fn text(term: &Term, room: u32) -> String {
    let joined = |terms: &[Term]| {
        terms.iter().map(|term| text(term, ARGUMENT)).collect::<Vec<_>>().join(", ")
    };
    match &term.kind {
        TermKind::Variable(name) => name.clone(),
        TermKind::Name(name) | TermKind::Quoted(name) => atom(name),
        TermKind::Number(number) => number.to_string(),
        TermKind::Compound(name, args) => match (operators::infix(name), args.as_slice()) {
            (Some(operator), [left, right]) => {
                let (left, right) = (text(left, operator.left), text(right, operator.right));
                let inside = format!("{left}{}{name} {right}", if name == "," { "" } else { " " });
                if operator.priority > room { format!("({inside})") } else { inside }
            }
            _ => format!("{}({})", atom(name), joined(args)),
        },
        TermKind::List(items, None) => format!("[{}]", joined(items)),
        TermKind::List(items, Some(tail)) => {
            format!("[{}|{}]", joined(items), text(tail, ARGUMENT))
        }
        TermKind::Computed(_) => "_".to_owned(),
    }
}

fn atom(name: &str) -> String {
    let is_word = name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let is_special = matches!(name, "true" | "false" | "none")
        || operators::infix(name).or(operators::prefix(name)).is_some();
    if is_word && !is_special {
        return name.to_owned();
    }
    let escaped = name.replace('\\', "\\\\").replace('\'', "\\'").replace('\n', "\\n");
    format!("'{escaped}'")
}
