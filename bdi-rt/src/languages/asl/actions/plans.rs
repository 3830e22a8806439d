//! Actions on the plan library.

use std::rc::Rc;

use bdi_syntax::asl::Reading;
use bdi_syntax::asl::write::Clause;
use bdi_syntax::ir::{Form, Trigger};

use super::printing::say;
use super::{foreign, offer, offer_foreign};
use crate::data::error::{Error, Result};
use crate::data::term::forms::{annotated, build, list, part};
use crate::data::term::identical;
use crate::data::value::{SELF, Value};
use crate::languages::asl::Cx;
use crate::languages::asl::agents::{read_source, take_in};
use crate::languages::asl::kqml::RECEIVED;
use crate::languages::asl::plans::Plan;
use crate::languages::asl::queries::Then;
use crate::languages::asl::terms::build::{filtered, source, source_in};
use crate::languages::asl::terms::convert::{Variables, parsed, syntax_of};
use crate::languages::asl::terms::unify::unify;

/// The event that a trigger, a body of one step or a string stands for.
pub(super) fn trigger_of(term: &Value, cx: &mut Cx) -> Result<Option<(Trigger, Value)>> {
    Ok(match term.formed() {
        Some((Form::String, text, _)) => {
            let read = cx.store().import(&parsed(text, Reading::Trigger)?);
            trigger_of(&read, cx)?
        }
        Some((Form::Trigger | Form::Step, sign, [literal])) => {
            Trigger::signed(sign).map(|trigger| (trigger, literal.clone()))
        }
        Some((Form::Body, _, [step])) if step.form() == Some(Form::Step) => trigger_of(step, cx)?,
        _ => None,
    })
}

pub(super) fn to_trigger(term: &Value, cx: &mut Cx) -> Result<(Trigger, Value)> {
    trigger_of(term, cx)?.ok_or_else(|| term.is_no("a trigger, such as `{ +!goal }`"))
}

pub fn with_label(plan: &Value, change: impl FnOnce(&Value) -> Value) -> Value {
    match plan.formed() {
        Some((Form::Plan, name, [label, rest @ ..])) => build(
            Form::Plan,
            name.into(),
            std::iter::once(change(label)).chain(rest.iter().cloned()),
        ),
        _ => plan.clone(),
    }
}

/// Those of a plan are on its label.
pub fn without_sources(term: &Value) -> Value {
    let unsourced = |term: &Value| filtered(term, |note| source_in(note).is_none());
    if term.form() == Some(Form::Plan) { with_label(term, unsourced) } else { unsourced(term) }
}

pub fn label_of(term: &Value) -> Result<Value> {
    match term.formed() {
        Some((Form::Plan, _, [label, ..])) => Ok(label.clone()),
        Some((Form::String, text, _)) => parsed(text.trim_start_matches('@'), Reading::Term),
        _ => {
            term.as_literal().map(|_| term.clone()).ok_or_else(|| term.is_no("the label of a plan"))
        }
    }
}

fn one_or_all(term: &Value) -> Vec<&Value> {
    if term.is_list() { term.cell_items().collect() } else { vec![term] }
}

impl Cx<'_> {
    /// The plans whose triggers unify with this one, whatever source they ask for.
    pub(in crate::languages::asl) fn relevant_plans(
        &mut self,
        trigger: &Value,
    ) -> Result<Vec<Rc<Plan>>> {
        let ((trigger, event), mut relevant) = (to_trigger(trigger, self)?, Vec::new());
        let has_source = event.split_notes().1.cell_items().any(|note| source_in(note).is_some());
        let event = if has_source {
            event
        } else {
            annotated(&event, &list([source(self.store().fresh())]))
        };
        let may_match = |plan: &&Rc<Plan>| {
            plan.trigger == trigger
                && plan
                    .functor
                    .as_ref()
                    .zip(event.as_literal())
                    .is_none_or(|((name, _), (wanted, _))| identical(name, wanted))
        };
        let library = self.state.mind.library.clone();
        // A plan whose trigger is a variable is in every group, but for that of messages.
        let candidates: Vec<_> =
            match event.as_literal().filter(|(name, _)| name.name() != RECEIVED) {
                Some((name, args)) => library
                    .plans_for(trigger, name, args.len())
                    .iter()
                    .flat_map(|all| &all.plans)
                    .collect(),
                None => library.plans().collect(),
            };
        for plan in candidates.into_iter().filter(may_match) {
            if self
                .would_hold(|cx| unify(&foreign(part(part(&plan.term(), 1), 0), cx), &event, cx))?
            {
                relevant.push(plan.clone());
            }
        }
        Ok(relevant)
    }
}

pub fn add_plan(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let (sender, goes_first) = (
        args.get(1).cloned().unwrap_or(SELF),
        args.get(2).is_some_and(|place| place.as_str() == Some("begin")),
    );
    one_or_all(&args[0])
        .into_iter()
        .try_for_each(|plan| cx.add_plan(plan, &sender, goes_first))
        .map(|()| true)
}

pub fn remove_plan(args: &[Value], cx: &mut Cx) -> Result<bool> {
    for label in one_or_all(&args[0]) {
        cx.remove_plan(&label_of(label)?, args.get(1).unwrap_or(&SELF));
    }
    Ok(true)
}

pub fn relevant_plans(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let plans: Vec<_> =
        cx.relevant_plans(&args[0])?.iter().map(|plan| foreign(&plan.term(), cx)).collect();
    let labels = list(plans.iter().map(|plan| part(plan, 0).clone()));
    Ok(unify(&list(plans), &args[1], cx)?
        && args.get(2).map_or(Ok(true), |wanted| unify(&labels, wanted, cx))?)
}

pub fn relevant_plan(args: &[Value], cx: &mut Cx, then: Then) -> Result<bool> {
    if args[0].is_variable() && args[1].form() == Some(Form::Plan) {
        return offer(&args[0], [part(&args[1], 1).clone()], cx, then);
    }
    let event = to_trigger(&args[0], cx)?.1;
    for plan in cx.relevant_plans(&args[0])? {
        let goes_on = |cx: &mut Cx| {
            let plan = foreign(&plan.term(), cx);
            Ok(unify(part(part(&plan, 1), 0).split_notes().0, &event, cx)?
                && unify(&args[1], &plan, cx)?
                && then(cx)?)
        };
        if cx.try_to(goes_on)? {
            return Ok(true);
        }
    }
    Ok(false)
}

pub fn plan_label(args: &[Value], cx: &mut Cx, then: Then) -> Result<bool> {
    let library = cx.state.mind.library.clone();
    match args {
        [plan, label] if plan.is_variable() && !label.is_variable() => {
            let label = label_of(label)?;
            offer_foreign(plan, library.labelled(&label).map(|plan| plan.term()), cx, then)
        }
        [plan, label] if label.is_variable() && plan.form() == Some(Form::Plan) => {
            offer(label, [part(plan, 0).clone()], cx, then)
        }
        _ => offer_foreign(
            &list(args.to_vec()),
            library.plans().map(|plan| list([plan.term(), plan.label.clone()])),
            cx,
            then,
        ),
    }
}

/// A plan as a file holds it, with the names that its variables were given.
fn text(plan: &Plan) -> String {
    let written = bdi_syntax::asl::parse(&plan.text, Reading::Plan);
    written.map_or(plan.text.to_string(), |mut written| {
        written
            .children_mut()
            .take(1)
            .for_each(|label| *label = syntax_of(&without_sources(&plan.label), Variables::Named));
        format!("{:#}.", Clause(&written))
    })
}

pub fn list_plans(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let plans = match args.first() {
        Some(trigger) => cx.relevant_plans(trigger)?,
        None => cx.state.mind.library.plans().cloned().collect(),
    };
    plans.iter().try_fold(true, |_, plan| say(text(plan), cx))
}

/// Writes the beliefs, some goals and the plans as an agent file. The file is replaced whole.
pub fn save_agent(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let clause = |start: &str, term: &Value| {
        format!("{start}{:#}.\n", Clause(&syntax_of(term, Variables::Named)))
    };
    let is_own = |note: &Value| source_in(note).is_some_and(|agent| identical(agent, &SELF));
    let belief = |belief: &Value| {
        let has_others = belief
            .split_notes()
            .1
            .cell_items()
            .any(|note| source_in(note).is_some() && !is_own(note));
        clause("", &filtered(belief, |note| has_others || !is_own(note)))
    };
    let mut file: String = cx.all_beliefs(cx.tables_for(&Value::Nil)).iter().map(belief).collect();
    file.extend(
        args.get(1).map_or(Ok(Vec::new()), Value::to_items)?.iter().map(|goal| clause("!", goal)),
    );
    file.extend(cx.state.mind.library.plans().map(|plan| text(plan) + "\n"));
    let path = args[0].plain_text();
    let partial = format!("{path}.{}.partial", std::process::id());
    std::fs::write(&partial, file)
        .and_then(|()| std::fs::rename(&partial, &path))
        .map(|()| true)
        .map_err(|cause| {
            let _ = std::fs::remove_file(&partial);
            Error::new(format_args!("cannot write {path}: {cause}"))
        })
}

/// An unbound second argument gets a new namespace.
pub fn include(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let namespace = match args.get(1) {
        Some(variable) if variable.is_variable() => {
            cx.state.namespaces += 1;
            Value::from(format!("ns{}", cx.state.namespaces))
        }
        Some(name) => name.as_str().ok_or_else(|| name.is_no("a namespace"))?.into(),
        None => "default".into(),
    };
    let source = read_source(args[0].to_text()?, namespace.name(), cx)?;
    source.library.plans().try_for_each(|plan| cx.adopt((**plan).clone(), &SELF, false))?;
    take_in(&source, &[], cx)?;
    args.get(1).map_or(Ok(true), |wanted| unify(wanted, &namespace, cx))
}
