//! Reads AgentSpeak's rules, and its facts with variables.

use std::collections::BTreeMap;

use super::clauses::{Goal, MOST_TERMS};
use super::{Clause, Collection, Order, Predicate, Signs, Term};
use crate::ir::{Calculation, Constant, Datum, Form, LogicBelief, Program, WrittenClause};

/// Those that have a rule, or a fact with a variable.
pub fn predicates(source: usize, program: &Program) -> Vec<Predicate> {
    let Some(project) = &program.project else { return Vec::new() };
    let (beliefs, written) = (&project.sources[source].beliefs, &program.unit.clauses);
    fn head(belief: &LogicBelief) -> &Datum {
        let (LogicBelief::Fact(head) | LogicBelief::Rule { head, .. }) = belief;
        head
    }
    fn key(head: &Datum) -> Option<(&str, usize)> {
        head.literal().map(|(name, args)| (name, args.len()))
    }
    let own = written.range((source, 0)..(source + 1, 0));
    let keys = own.filter_map(|(&(_, position), _)| key(head(&beliefs[position])));
    let mut clauses: BTreeMap<_, _> = keys.map(|key| (key, Vec::new())).collect();
    for (position, belief) in beliefs.iter().enumerate() {
        if let Some(clauses) = key(head(belief)).and_then(|key| clauses.get_mut(&key)) {
            clauses.push((head(belief), written.get(&(source, position))));
        }
    }
    let members = || project.members.iter().filter(|member| member.source == source);
    let read = |((name, arity), clauses): ((&str, usize), Vec<_>)| {
        let clauses = clauses.into_iter().map(|(head, written)| clause(head, written));
        let mut predicate = Predicate::of(name, arity, clauses);
        let mut given = members().flat_map(|member| &member.beliefs);
        if given.any(|belief| key(belief) == Some((name, arity))) {
            predicate.obstacle = Some("it has rules, and the project adds facts to it");
        }
        predicate
    };
    clauses.into_iter().map(read).collect()
}

fn size(term: &Datum) -> usize {
    1 + term.children().map(size).sum::<usize>()
}

fn clause(head: &Datum, written: Option<&WrittenClause>) -> Clause {
    let mut clause = Clause::default();
    if let Some(WrittenClause { file, line, text, variables, .. }) = written {
        (clause.file, clause.line, clause.text) = (file.clone(), *line, text.clone());
        clause.variables = variables.clone();
    }
    let whole = written.map_or(head, |written| &written.term);
    let (head, body) = match whole {
        Datum::Compound(Form::Rule, _, parts) if let [head, body] = parts.as_slice() => {
            (head, Some(body))
        }
        fact => (fact, None),
    };
    clause.is_fact = body.is_none();
    let args = head.literal().unwrap_or_default().1;
    let read = match size(whole) {
        0..=MOST_TERMS if has_computed_notes(head) => Err("annotations that are computed".into()),
        0..=MOST_TERMS => terms(args),
        _ => Err(format!("over {MOST_TERMS} terms")),
    };
    (clause.head, clause.body) = match read {
        Ok(head) => (head, body.map(goals).unwrap_or_default()),
        Err(what) => (vec![Term::Nil; args.len()], vec![Goal::unsupported(what)]),
    };
    clause
}

fn has_computed_notes(head: &Datum) -> bool {
    let is_constant = |notes: Term| notes.variables().is_empty() && !notes.has_arithmetic();
    matches!(head, Datum::Compound(Form::Annotated, _, parts)
        if !parts.last().is_some_and(|notes| term(notes).is_ok_and(is_constant)))
}

fn terms(terms: &[Datum]) -> Result<Vec<Term>, String> {
    terms.iter().map(term).collect()
}

/// The error names what can't be read.
fn term(datum: &Datum) -> Result<Term, String> {
    Ok(match datum {
        Datum::Number(number) => Term::Constant(Constant::Number(number.clone())),
        Datum::Var(number) => Term::Var(*number),
        Datum::List(items, tail) => {
            Term::list(terms(items)?, tail.as_deref().map(term).transpose()?)
        }
        Datum::Compound(Form::Structure, name, args) if args.is_empty() => {
            Term::Constant(Constant::Text(name.clone()))
        }
        Datum::Compound(Form::Structure, name, args) => Term::Structure(name.clone(), terms(args)?),
        Datum::Compound(Form::String, text, _) => Term::String(text.clone()),
        Datum::Compound(Form::Formula, name, args) => {
            let is_pure = Calculation::signed(name).is_some()
                || name == ".length"
                || name.starts_with("math.") && name != "math.random";
            match is_pure {
                true => Term::Function(name.clone(), terms(args)?),
                false => return Err("a function whose value can change".into()),
            }
        }
        Datum::Compound(Form::Annotated, ..) => return Err("a term with annotations".into()),
        Datum::Compound(..) => return Err("a term that is code, or has a computed name".into()),
    })
}

fn goals(formula: &Datum) -> Vec<Goal> {
    match formula {
        Datum::Compound(Form::Operator, name, sides) if name == "&" => {
            sides.iter().flat_map(goals).collect()
        }
        Datum::Compound(Form::Structure, name, args) if name == "true" && args.is_empty() => {
            Vec::new()
        }
        Datum::Compound(form, name, args) => {
            vec![goal(*form, name, args).unwrap_or_else(Goal::unsupported)]
        }
        _ => vec![Goal::unsupported("a goal that is computed")],
    }
}

fn goal(form: Form, name: &str, args: &[Datum]) -> Result<Goal, String> {
    let collect = |collection, template, formula, result| {
        let (goals, result) = (goals(formula), term(result)?);
        Ok(Goal::Collect { collection, template, goals, result, grouping: None })
    };
    Ok(match (form, name, args) {
        (Form::Structure, "false", []) => Goal::Fail,
        (Form::Structure, ..) => Goal::Call(name.into(), terms(args)?),
        (Form::Operator, "|", _) => Goal::Or(args.iter().map(goals).collect()),
        (Form::Operator, "not", [inner]) => Goal::Not(goals(inner)),
        (Form::Operator, "=", [a, b]) => Goal::Unify(term(a)?, term(b)?),
        (Form::Operator, _, [a, b]) if let Some(signs) = Signs::of(name) => {
            Goal::Compare(Order::Arithmetic, signs, term(a)?, term(b)?)
        }
        (Form::Action, ".count", [formula, result]) => {
            return collect(Collection::Count, Term::Nil, formula, result);
        }
        (Form::Action, ".findall" | ".setof", [template, formula, result]) => {
            let collection = if name == ".setof" { Collection::Set } else { Collection::List };
            return collect(collection, term(template)?, formula, result);
        }
        (Form::Action, ..) => match terms(args) {
            Ok(args) => Goal::Builtin(name.into(), args),
            Err(_) => return Err(format!("`{name}`")),
        },
        (Form::Operator, ..) => return Err(format!("`{name}`")),
        (Form::Annotated, ..) => return Err("a goal with annotations".into()),
        _ => return Err("a goal that is computed".into()),
    })
}
