//! Actions on the belief base, and those that gather the solutions of a query.

use std::cmp::Ordering;

use bdi_syntax::asl::write::Clause;
use bdi_syntax::ir::{Form, split_namespace};

use super::printing::say;
use super::{foreign, offer, offer_foreign};
use crate::data::error::Result;
use crate::data::limits;
use crate::data::term::forms::{list, part};
use crate::data::term::identical;
use crate::data::term::order::order;
use crate::data::value::{Value, items_of};
use crate::languages::asl::Cx;
use crate::languages::asl::queries::{
    Then, collect, collected, collector, count_facts, each_fact, solve,
};
use crate::languages::asl::terms::build::{event, literal_of};
use crate::languages::asl::terms::convert::{Variables, syntax_of};
use crate::languages::asl::terms::store::resolve;
use crate::languages::asl::terms::unify::{catches, unify};
use crate::languages::asl::terms::{FALSE, TRUE};
use crate::logic::bindings::detached;

pub fn abolish(args: &[Value], cx: &mut Cx) -> Result<bool> {
    literal_of(&args[0]).map_err(|_| args[0].is_no("a literal"))?;
    cx.abolish(&args[0]).map(|()| true)
}

pub fn asserta(args: &[Value], cx: &mut Cx) -> Result<bool> {
    cx.learn(literal_of(&args[0])?, false).map(|()| true)
}

pub fn assertz(args: &[Value], cx: &mut Cx) -> Result<bool> {
    cx.learn(literal_of(&args[0])?, true).map(|()| true)
}

/// A query that no rule answers.
pub fn belief(args: &[Value], cx: &mut Cx, then: Then) -> Result<bool> {
    for position in cx.tables_for(&args[0]) {
        if args[0].as_literal().is_some() {
            return each_fact(position, &literal_of(&args[0])?, &mut |_, cx| then(cx), cx);
        }
        for fact in cx.state.mind.beliefs.tables[position].facts().collect::<Vec<_>>() {
            if cx
                .try_to(|cx| Ok(catches(&args[0], &foreign(&event(&fact), cx), cx)? && then(cx)?))?
            {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

fn gather(template: &Value, formula: &Value, is_set: bool, cx: &mut Cx) -> Result<Value> {
    let all = collector();
    solve(formula, cx, &mut |cx| collect(&all, template, cx).map(|()| false))?;
    Ok(collected(&all, is_set, cx))
}

pub fn findall(args: &[Value], cx: &mut Cx) -> Result<bool> {
    unify(&args[2], &gather(&args[0], &args[1], false, cx)?, cx)
}

pub fn setof(args: &[Value], cx: &mut Cx) -> Result<bool> {
    unify(&args[2], &gather(&args[0], &args[1], true, cx)?, cx)
}

pub fn count_solutions(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let formula = cx.follow(&args[0]).clone();
    let is_query = |(name, args): &(&Value, &[Value])| {
        !args.is_empty() || !matches!(name.name(), "true" | "false")
    };
    let known = formula.as_literal().filter(is_query).and_then(|(name, args)| {
        let args = items_of(args.iter().map(|arg| cx.follow(arg).clone()));
        count_facts(name, &args, formula.split_notes().1, cx)
    });
    let count = match known {
        Some(count) => count,
        None => {
            let mut count = 0;
            solve(&formula, cx, &mut |_| {
                count += 1;
                limits::solutions(count - 1).map(|()| false)
            })?;
            count
        }
    };
    unify(&args[1], &super::count(count), cx)
}

pub fn eval(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let holds = cx.would_hold(|cx| solve(&args[1], cx, &mut |_| Ok(true)))?;
    unify(&args[0], &if holds { TRUE } else { FALSE }, cx)
}

/// Of a list, or of a term for each solution of a query.
fn extreme(args: &[Value], wanted: Ordering, cx: &mut Cx) -> Result<bool> {
    let items = if args.len() == 3 {
        gather(&args[0], &args[1], false, cx)?
    } else {
        resolve(&args[0], cx)?
    };
    if !items.is_list() {
        return Err(items.is_no("a list"));
    }
    let best = items
        .cell_items()
        .reduce(|best, item| if order(item, best) == wanted { item } else { best });
    best.map_or(Ok(false), |best| unify(&args[args.len() - 1], best, cx))
}

pub fn min(args: &[Value], cx: &mut Cx) -> Result<bool> {
    extreme(args, Ordering::Less, cx)
}

pub fn max(args: &[Value], cx: &mut Cx) -> Result<bool> {
    extreme(args, Ordering::Greater, cx)
}

fn rules(pattern: &Value, cx: &Cx) -> Vec<Value> {
    cx.all_beliefs(cx.tables_for(pattern))
        .into_iter()
        .filter(|belief| belief.form() == Some(Form::Rule))
        .collect()
}

pub fn relevant_rules(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let mut relevant = Vec::new();
    for rule in rules(&args[0], cx) {
        let rule = foreign(&rule, cx);
        if cx.would_hold(|cx| unify(args[0].split_notes().0, part(&rule, 0), cx))? {
            relevant.push(rule);
        }
    }
    unify(&args[1], &list(relevant), cx)
}

pub fn list_rules(_: &[Value], cx: &mut Cx) -> Result<bool> {
    rules(&Value::Nil, cx)
        .iter()
        .try_fold(true, |_, rule| say(Clause(&syntax_of(rule, Variables::Named)).to_string(), cx))
}

pub fn namespace(args: &[Value], cx: &mut Cx, then: Then) -> Result<bool> {
    let mind = &cx.state.mind;
    let used = mind.beliefs.tables.iter().filter_map(|table| split_namespace(table.name.name()).0);
    let with_properties =
        mind.rare.iter().flat_map(|rare| &rare.properties).map(|[namespace, ..]| namespace.name());
    let all: std::collections::BTreeSet<_> =
        used.chain(with_properties).chain(["default"]).collect();
    offer(&args[0], all.into_iter().map(Value::from).collect::<Vec<_>>(), cx, then)
}

pub fn namespace_set_prop(args: &[Value], cx: &mut Cx) -> Result<bool> {
    args[0].as_str().ok_or_else(|| args[0].is_no("a namespace"))?;
    let properties = &mut cx.state.mind.rare().properties;
    properties.retain(|[namespace, key, _]| {
        !(identical(namespace, &args[0]) && identical(key, &args[1]))
    });
    properties.push([args[0].clone(), detached(&args[1]), detached(&args[2])]);
    Ok(true)
}

/// A key that is unbound gives each in turn. One that is missing gives a fourth argument, or nothing.
pub fn namespace_get_prop(args: &[Value], cx: &mut Cx, then: Then) -> Result<bool> {
    let own = cx.state.mind.rare().properties.iter().filter(|[namespace, key, _]| {
        identical(namespace, &args[0]) && (args[1].is_variable() || identical(key, &args[1]))
    });
    let wanted = &args[1..args.len().min(3)];
    let found: Vec<_> = own.map(|property| list(property[1..=wanted.len()].to_vec())).collect();
    match args {
        [_, _, value, default] if found.is_empty() => offer(value, [default.clone()], cx, then),
        _ if found.is_empty() && !args[1].is_variable() => cx.try_to(then),
        _ => offer_foreign(&list(wanted.to_vec()), found, cx, then),
    }
}
