//! Queries of the beliefs and of the goals.

use bdi_syntax::apl::{EXACT_GOAL, GOAL, IN_MODULE, RELATIONS, SPLIT};
use bdi_syntax::ir::Form;

use super::Cx;
use super::goals::Goals;
use super::terms::{adopted, evaluate, settled, settled_argument};
use super::variables::{Then, unify};
use crate::data::error::Result;
use crate::data::limits::deeper;
use crate::data::ops;
use crate::data::term::{ANONYMOUS, NIL, cells, identical, literal};
use crate::data::value::{Items, Value};
use crate::logic::beliefs::matching::empty_slots;
use crate::logic::bindings::detached;
use crate::logic::query::solutions;

type Row<'a> = &'a mut dyn FnMut(&[Value], &mut Cx) -> Result<bool>;

/// Gives the arguments of each solution to `then`, until it accepts one.
pub fn believes(name: Value, args: &mut [Value], cx: &mut Cx, then: Row) -> Result<bool> {
    // The plan's variable for each of the query's, unless the solution only fills an argument.
    let mut variables = smallvec::SmallVec::<[usize; 8]>::new();
    let mut numbered = |variable: usize| {
        let known = variables.iter().position(|&other| other == variable && other != ANONYMOUS);
        variables.extend(known.is_none().then_some(variable));
        Value::Var(known.unwrap_or(variables.len() - 1))
    };
    let pattern: Items =
        args.iter().map(|arg| settled_argument(arg, cx).substitute(&mut numbered)).collect();
    if cx.deliberation().rules.is_random {
        cx.check_explorable("a rule with `rand` or `random`")?;
        cx.prolog.spare_search.get_or_insert_default().random = cx.generator().u64(..).into();
    }
    let mut found = solutions(literal(name, pattern.iter().cloned()));
    let is_accepted = loop {
        let mut values = empty_slots(variables.len());
        let is_found = found.fill_with_terms(&mut values, cx);
        if !cx.fail_on_error(is_found)? {
            break false;
        }
        let accepts = |cx: &mut Cx| {
            if !values.iter().all(Value::is_ground) {
                let imported = cx.store().import(&detached(&cells(values.drain(..), NIL)));
                values.extend(imported.cell_items().cloned());
            }
            for (&variable, value) in variables.iter().zip(&mut values) {
                if matches!(value, Value::Float(_)) {
                    *value = adopted(value);
                }
                if variable != ANONYMOUS && !unify(&Value::Var(variable), value, cx)? {
                    return Ok(false);
                }
            }
            for (arg, pattern) in args.iter_mut().zip(&pattern) {
                if let Value::Var(number) = pattern {
                    *arg = values[*number].clone();
                }
            }
            then(args, cx)
        };
        if cx.try_to(accepts)? {
            break true;
        }
        cx.check()?;
    };
    found.close(cx);
    Ok(is_accepted)
}

pub fn relate(sign: &Value, left: &Value, right: &Value, cx: &mut Cx) -> Result<bool> {
    let related = |cx: &mut Cx| match sign.name() {
        "is" => unify(left, &evaluate(right, cx)?, cx),
        sign @ ("=" | "\\=" | "==" | "\\==") => {
            let (left, right) = (settled_argument(left, cx), settled_argument(right, cx));
            match sign {
                "=" => unify(&left, &right, cx),
                "\\=" => cx.would_hold(|cx| unify(&left, &right, cx)).map(|unifies| !unifies),
                _ => Ok(identical(&left, &right) == (sign == "==")),
            }
        }
        sign => {
            let (left, right) = (evaluate(left, cx)?, evaluate(right, cx)?);
            match sign {
                "<" => ops::less(left, right),
                ">" => ops::greater(left, right),
                "=<" => ops::less_or_equal(left, right),
                ">=" => ops::greater_or_equal(left, right),
                "=:=" => ops::equal(left, right),
                _ => ops::not_equal(left, right),
            }
        }
    };
    let holds = cx.try_to(related);
    cx.fail_on_error(holds)
}

/// Undoes the bindings since a mark, and keeps the variables that have been made since.
pub fn unbind(mark: &Value, cx: &mut Cx) -> Result<()> {
    mark.to_int().map(|mark| cx.store().unbind(mark as u32))
}

/// Searches for a query that is a term.
pub fn solve(query: &Value, cx: &mut Cx, then: Then) -> Result<bool> {
    search(query, None, cx, then)
}

/// As `solve`, with the atoms of one goal as the only facts.
pub fn solve_in_goal(query: &Value, goal: &Value, cx: &mut Cx, then: Then) -> Result<bool> {
    cx.try_to(|cx| search(query, Some(&cx.store().import(goal)), cx, then))
}

/// Tries, in order, each goal in which a query may have a solution.
pub fn any_goal(
    query: &Value,
    cx: &mut Cx,
    holds: &mut dyn FnMut(&Value, &mut Cx) -> Result<bool>,
) -> Result<bool> {
    let mut first = cx.follow(query);
    while let Some(("&", [left, _])) = first.parts().filter(|_| is_operator(first)) {
        first = cx.follow(left);
    }
    let (atom, mut least) = (is_plain_atom(first).then(|| settled(first, cx)), Goals::START);
    while let Some((number, goal)) = cx.deliberation().goals.first_with(atom.as_ref(), least) {
        if holds(&goal, cx)? {
            return Ok(true);
        }
        least = number + 1;
    }
    Ok(false)
}

fn is_operator(query: &Value) -> bool {
    query.as_compound().is_some_and(|query| query.form == Form::Operator)
}

/// Whether a query does nothing but look for an atom.
pub(super) fn is_plain_atom(query: &Value) -> bool {
    let is_special = |name| {
        ["true", GOAL, EXACT_GOAL, IN_MODULE, SPLIT].contains(&name) || RELATIONS.contains(&name)
    };
    !is_operator(query) && query.parts().is_some_and(|(name, _)| !is_special(name))
}

fn search(query: &Value, goal: Option<&Value>, cx: &mut Cx, then: Then) -> Result<bool> {
    let query = cx.follow(query).clone();
    let Some((name, args)) = query.as_callable() else { return Ok(false) };
    let is_operator = is_operator(&query);
    deeper(|| match (name.name(), args, goal) {
        ("true", [], _) => then(cx),
        ("&", [first, second], _) if is_operator => {
            search(first, goal, cx, &mut |cx| search(second, goal, cx, then))
        }
        ("|", [first, second], _) if is_operator => {
            Ok(search(first, goal, cx, then)? || search(second, goal, cx, then)?)
        }
        ("not", [inner], _) if is_operator => {
            Ok(!cx.would_hold(|cx| search(inner, goal, cx, &mut |_| Ok(true)))? && then(cx)?)
        }
        (sign, [left, right], _) if RELATIONS.contains(&sign) => {
            cx.try_to(|cx| Ok(relate(name, left, right, cx)? && then(cx)?))
        }
        (.., Some(goal)) => {
            let wanted = settled(&query, cx);
            any(goal.cell_items(), |atom| {
                cx.try_to(|cx| Ok(unify(&wanted, atom, cx)? && then(cx)?))
            })
        }
        (kind @ (GOAL | EXACT_GOAL), [inner], _) => any_goal(inner, cx, &mut |goal, cx| {
            solve_in_goal(inner, goal, cx, &mut |cx| {
                Ok((kind == GOAL || covers(inner, goal, cx)) && then(cx)?)
            })
        }),
        (IN_MODULE, [module, inner], _) => {
            any(cx.solutions_in_module(module, inner)?, |solution| {
                cx.try_to(|cx| Ok(unify(inner, &cx.store().import(&solution), cx)? && then(cx)?))
            })
        }
        (SPLIT, [plan, start, rest], _) => {
            let (mut taken, mut left) = (Vec::new(), cx.follow(plan).clone());
            while let Some((step, later)) = left.as_cell() {
                taken.push(step.clone());
                left = later.clone();
                let fits = |cx: &mut Cx| {
                    Ok(unify(rest, &left, cx)?
                        && unify(start, &cells(taken.iter().cloned(), NIL), cx)?
                        && then(cx)?)
                };
                if cx.try_to(fits)? {
                    return Ok(true);
                }
                cx.check()?;
            }
            Ok(false)
        }
        _ => believes(name.clone(), &mut Items::from(args), cx, &mut |_, cx| then(cx)),
    })
}

pub fn any<T>(
    items: impl IntoIterator<Item = T>,
    holds: impl FnMut(T) -> Result<bool>,
) -> Result<bool> {
    items.into_iter().map(holds).find(|found| !matches!(found, Ok(false))).unwrap_or(Ok(false))
}

/// Whether a query names every atom of a goal.
fn covers(query: &Value, goal: &Value, cx: &mut Cx) -> bool {
    fn names(query: &Value, atom: &Value) -> bool {
        match query.parts() {
            Some(("&" | "|", sides @ [_, _])) => sides.iter().any(|side| names(side, atom)),
            _ => identical(query, atom),
        }
    }
    let query = settled(query, cx);
    goal.cell_items().all(|atom| names(&query, atom))
}

impl Cx<'_> {
    /// For a query whose variables are numbered from zero, or a list of atoms that must all hold.
    pub(super) fn is_believed(&mut self, query: &Value) -> Result<bool> {
        self.would_hold(|cx| {
            let query = cx.store().import(query);
            let mut holds = |query: &Value| solve(query, cx, &mut |_| Ok(true));
            match query.as_cell() {
                Some(_) => any(query.cell_items(), |atom| holds(atom).map(|holds| !holds))
                    .map(|fails| !fails),
                None => holds(&query),
            }
        })
    }

    /// Each instance of a query that holds, with its variables numbered from zero.
    pub(super) fn instances(&mut self, query: &Value, most: usize) -> Result<Vec<Value>> {
        let mut found = Vec::new();
        self.would_hold(|cx| {
            solve(query, cx, &mut |cx| {
                crate::data::limits::solutions(found.len())?;
                found.push(detached(&settled(query, cx)));
                Ok(found.len() == most)
            })
        })?;
        Ok(found)
    }
}
