//! Reads the rules of `.bdi`, 2APL and 3APL.

use std::collections::BTreeMap;

use super::clauses::{Goal, MOST_TERMS};
use super::{Clause, Collection, Dialect, Order, Predicate, Signs, Term};
use crate::ir::{self, AgentType, Belief, Constant, Literal, Program};
use crate::prolog::{ANNOTATED, predicates};

/// Those that have a rule.
pub fn predicates(agent: &AgentType, program: &Program) -> (Dialect, Vec<Predicate>) {
    let key = |head: &Literal| (&program.unit.texts[head.name], head.args.len());
    let mut clauses = BTreeMap::new();
    for belief in &agent.beliefs {
        if let Belief::Rule(rule) = belief {
            clauses.insert(key(&rule.head), Vec::new());
        }
    }
    for belief in &agent.beliefs {
        let (Belief::Fact(head) | Belief::Rule(ir::Rule { head, .. })) = belief;
        if let Some(clauses) = clauses.get_mut(&key(head)) {
            clauses.push(belief);
        }
    }
    let read = |((name, arity), beliefs): ((&str, usize), Vec<&Belief>)| {
        Predicate::of(name, arity, beliefs.into_iter().map(|belief| clause(belief, program)))
    };
    let has_one_number = agent.prolog_libraries.contains(&predicates::ONE_NUMBER);
    let dialect = if has_one_number { Dialect::OneNumber } else { Dialect::Prolog };
    (dialect, clauses.into_iter().map(read).collect())
}

fn clause(belief: &Belief, program: &Program) -> Clause {
    let (head, body, mut clause) = match belief {
        Belief::Fact(fact) => (fact, None, Clause { is_fact: true, ..Clause::default() }),
        Belief::Rule(ir::Rule { head, body, variables, text, file, line, .. }) => {
            let (file, text, variables) = (file.clone(), text.clone(), variables.clone());
            (head, Some(body), Clause { file, line: *line, text, variables, ..Clause::default() })
        }
    };
    let mut size = 0;
    head.args.iter().chain(body).for_each(|term| term.walk(&mut |_| size += 1));
    if size > MOST_TERMS {
        clause.head = vec![Term::Nil; head.args.len()];
        clause.body = vec![Goal::unsupported(format_args!("over {MOST_TERMS} terms"))];
        return clause;
    }
    let mut reader = Reader { program, variables: &mut clause.variables };
    clause.head = reader.terms(&head.args);
    let body = body.map(|body| reader.term(body));
    clause.body = body.map(|body| reader.goals(&body)).unwrap_or_default();
    clause
}

/// The goals of a query in a plan. A value that the plan puts in counts as a constant.
pub fn query(query: &Literal, program: &Program) -> Vec<Goal> {
    let (mut count, mut size) = (0, 0);
    query.walk(&mut |term| {
        size += 1;
        if let ir::Term::Var(number) = term {
            count = count.max(number + 1);
        }
    });
    if size > 100 * MOST_TERMS || !query.annotations.is_empty() {
        return Vec::new();
    }
    let mut reader = Reader { program, variables: &mut vec![String::new(); count] };
    let goal = Term::Structure(program.unit.texts[query.name].into(), reader.terms(&query.args));
    reader.goals(&goal)
}

struct Reader<'a> {
    program: &'a Program,
    variables: &'a mut Vec<String>,
}

fn callable(goal: &Term) -> Option<(&str, &[Term])> {
    match goal {
        Term::Constant(Constant::Text(name)) => Some((name, &[])),
        Term::Structure(name, args) => Some((name, args)),
        _ => None,
    }
}

/// `None` for what is surely no number, or a random one.
fn expression(term: &Term) -> Option<Term> {
    match (term, callable(term)) {
        (Term::Var(_) | Term::Constant(Constant::Number(_)), _) => Some(term.clone()),
        (_, Some(("." | "random", _))) => None,
        (_, Some((name @ ("pi" | "e" | "epsilon"), args @ []) | (name, args @ ([_] | [_, _])))) => {
            Some(Term::Function(name.into(), args.iter().map(expression).collect::<Option<_>>()?))
        }
        _ => None,
    }
}

impl Reader<'_> {
    fn terms(&mut self, terms: &[ir::Term]) -> Vec<Term> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    fn term(&mut self, term: &ir::Term) -> Term {
        let texts = &self.program.unit.texts;
        match term {
            ir::Term::Constant(constant) => Term::Constant(match constant {
                Constant::None => Constant::None,
                Constant::Bool(value) => Constant::Bool(*value),
                Constant::Number(number) => Constant::Number(number.clone()),
                Constant::Text(id) => Constant::Text(texts[*id].to_owned()),
            }),
            ir::Term::Var(number) => Term::Var(*number),
            ir::Term::Any => {
                self.variables.push("_".into());
                Term::Var(self.variables.len() - 1)
            }
            ir::Term::Hole => Term::Nil,
            ir::Term::Compound(name, args) => {
                Term::Structure(texts[*name].to_owned(), self.terms(args))
            }
            ir::Term::List(items, tail) => {
                Term::list(self.terms(items), tail.as_ref().map(|tail| self.term(tail)))
            }
        }
    }

    fn goals(&self, body: &Term) -> Vec<Goal> {
        match callable(body) {
            Some((",", [first, rest])) => [self.goals(first), self.goals(rest)].concat(),
            Some(("true", [])) => Vec::new(),
            Some((name, args)) => vec![self.goal(name, args)],
            None => vec![Goal::unsupported("a goal that is computed")],
        }
    }

    fn goal(&self, name: &str, args: &[Term]) -> Goal {
        let is_offered = predicates::in_prelude(name, args.len())
            || predicates::OPTIONAL.iter().any(|library| library.defines(name, args.len()));
        let is_belief = self.program.interface.is_belief(name, args.len())
            && !predicates::is_reserved(name, args.len());
        let arithmetic = |terms: &[Term], goal: &dyn Fn(&[Term]) -> Goal| match terms
            .iter()
            .map(expression)
            .collect::<Option<Vec<_>>>()
        {
            Some(expressions) => goal(&expressions),
            None => Goal::unsupported("arithmetic on what is random, or is no number"),
        };
        match (name, args) {
            (ANNOTATED, _) => Goal::unsupported("a goal with annotations"),
            _ if is_belief || !is_offered => Goal::Call(name.into(), args.into()),
            ("!", []) => Goal::Cut,
            ("fail" | "false", []) => Goal::Fail,
            (";", [first, otherwise]) => match callable(first) {
                Some(("->", [condition, then])) => {
                    Goal::If(self.goals(condition), self.goals(then), self.goals(otherwise))
                }
                _ => Goal::Or(vec![self.goals(first), self.goals(otherwise)]),
            },
            ("->", [condition, then]) => {
                Goal::If(self.goals(condition), self.goals(then), vec![Goal::Fail])
            }
            ("\\+" | "not", [goal]) => Goal::Not(self.goals(goal)),
            ("once", [goal]) => Goal::Once(self.goals(goal)),
            ("forall", [condition, action]) => {
                Goal::Not([self.goals(condition), vec![Goal::Not(self.goals(action))]].concat())
            }
            ("findall" | "bagof" | "setof", [template, goal, result]) => {
                self.collect(name, template, goal, result)
            }
            ("=", [a, b]) => Goal::Unify(a.clone(), b.clone()),
            ("\\=", [a, b]) => Goal::Not(vec![Goal::Unify(a.clone(), b.clone())]),
            ("is", [result, _]) => arithmetic(&args[1..], &|value| match &value[0] {
                Term::Var(_) => Goal::Is(result.clone(), Term::Function("".into(), value.into())),
                value => Goal::Is(result.clone(), value.clone()),
            }),
            (_, [a, b]) if let Some(signs) = Signs::of(name.trim_start_matches('@')) => {
                match name {
                    "==" | "\\==" => Goal::Compare(Order::Identity, signs, a.clone(), b.clone()),
                    _ if name.starts_with('@') => {
                        Goal::Compare(Order::Standard, signs, a.clone(), b.clone())
                    }
                    _ => arithmetic(args, &|sides| {
                        Goal::Compare(Order::Arithmetic, signs, sides[0].clone(), sides[1].clone())
                    }),
                }
            }
            _ => Goal::Builtin(name.into(), args.into()),
        }
    }

    fn collect(&self, name: &str, template: &Term, mut goal: &Term, result: &Term) -> Goal {
        let mut own = template.variables();
        while let Some(("^", [hidden, inner])) = callable(goal).filter(|_| name != "findall") {
            own.extend(hidden.variables());
            goal = inner;
        }
        let others = goal.variables().into_iter().filter(|variable| !own.contains(variable));
        Goal::Collect {
            collection: if name == "setof" { Collection::Set } else { Collection::List },
            template: template.clone(),
            goals: self.goals(goal),
            result: result.clone(),
            grouping: (name != "findall").then(|| others.collect()),
        }
    }
}
