//! Rewriting plans: 2APL's repairs, and 3APL's revisions.

use std::rc::Rc;

use bdi_syntax::ir::Form;

use super::Cx;
use super::data::{action, end_of_block, followed_by};
use super::plan::{Frame, Plan};
use super::queries::unbind;
use super::rules::Loaded;
use super::terms::{settled, settled_argument};
use crate::data::error::Result;
use crate::data::limits::deeper;
use crate::data::term::forms::part;
use crate::data::term::{NIL, cells, compound, formed, literal};
use crate::data::value::Value;
use crate::logic::bindings::detached;
use crate::text;

pub fn is_describing(cx: &mut Cx) -> Result<bool> {
    Ok(cx.state.running.described.is_some())
}

/// Gives one of the agent's table of steps, with the values of its variables.
pub fn describe(number: usize, variables: &[&Value], cx: &mut Cx) -> Result<()> {
    let rules = cx.rules();
    rules.steps.get(number).map_or(Ok(()), |step| add_step(&instance(step, variables, cx), cx))
}

/// The term that code would build, which does arithmetic in an argument as soon as it can.
fn instance(written: &Value, variables: &[&Value], cx: &Cx) -> Value {
    let Some(term) = written.as_compound() else {
        return if let Value::Var(number) = written { variables[*number] } else { written }.clone();
    };
    let has_arguments = term.form != Form::Operator && written.as_cell().is_none();
    let argument = |arg: &Value| match (arg.parts(), instance(arg, variables, cx)) {
        (Some(("+" | "-" | "*" | "/", [_, ..])), sum) if has_arguments && is_structure(arg) => {
            settled_argument(&sum, cx)
        }
        (_, other) => other,
    };
    formed(term.form, term.name.clone(), deeper(|| term.args.iter().map(argument).collect()))
}

fn is_structure(term: &Value) -> bool {
    term.as_compound().is_some_and(|term| term.form == Form::Structure)
}

fn add_step(step: &Value, cx: &mut Cx) -> Result<()> {
    let step = settled(step, cx);
    cx.state.running.described.get_or_insert_default().push(step);
    Ok(())
}

/// The steps so far are what remains of a round of a loop, whose variables are its own.
pub fn end_round(start: &Value, cx: &mut Cx) -> Result<()> {
    let round = cells(cx.state.running.described.take().unwrap_or_default(), NIL);
    unbind(start, cx)?;
    let round = cx.store().import(&detached(&round));
    cx.state.running.described = Some(round.cell_items().cloned().collect());
    Ok(())
}

/// The steps of a body, with those of each plan variable in its place, and then `rest`.
pub fn spliced(body: &Value, rest: Value) -> Value {
    let (steps, block) =
        (body.cell_items().collect::<Vec<_>>(), |block| deeper(|| spliced(block, NIL)));
    steps.into_iter().rfold(rest, |rest, step| {
        let parts = match action(step) {
            ("plan", [steps]) => return followed_by(steps, rest),
            ("if" | "while", [test, blocks @ ..]) => {
                std::iter::once(test.clone()).chain(blocks.iter().map(block)).collect()
            }
            ("atomic", [body]) => vec![block(body)],
            ("choice", [branches]) => {
                vec![cells(branches.cell_items().map(block).collect::<Vec<_>>(), NIL)]
            }
            _ => return cells([step.clone()], rest),
        };
        cells([with_parts(step, action(step).0.into(), parts)], rest)
    })
}

/// Another action in the place of a step.
fn with_parts(step: &Value, kind: Value, parts: Vec<Value>) -> Value {
    compound(text!("step"), [compound(kind, parts), part(step, 1).clone()])
}

impl Plan {
    /// Turns all that remains into one list, with what is left of an atomic block in its brackets.
    fn flatten(&mut self, cx: &mut Cx) -> Result<Value> {
        if let ([Frame::Data(steps)], 0) = (self.frames.as_slice(), cx.state.running.status.atomic)
        {
            return Ok(steps.clone());
        }
        cx.state.running.described = Some(Vec::new());
        let described = self.frames.drain(..).rev().try_for_each(|frame| match frame {
            Frame::Data(steps) => steps.cell_items().try_for_each(|step| add_step(step, cx)),
            Frame::Code { mut machine, .. } => {
                while !machine.step(cx)? {}
                Ok(())
            }
        });
        let mut steps = cx.state.running.described.take().unwrap_or_default();
        described?;
        let is_end = |step: &Value| action(step).0 == action(&end_of_block()).0;
        if let Some(end) = steps.iter().rposition(is_end) {
            let inside: Vec<_> = steps.drain(..=end).filter(|step| !is_end(step)).collect();
            let first = inside.first().cloned().unwrap_or_default();
            steps.insert(0, with_parts(&first, text!("atomic"), vec![cells(inside, NIL)]));
        }
        cx.state.running.status.atomic = 0;
        let steps = cells(steps, NIL);
        self.push(Frame::Data(steps.clone()));
        Ok(steps)
    }

    /// Applies the first rule that fits, and tells whether there was one. The plan must have been entered.
    pub(super) fn rewrite(&mut self, cx: &mut Cx) -> Result<bool> {
        let (rules, steps) = (cx.rules(), self.flatten(cx)?);
        let Some((first, rest)) = steps.as_cell() else { return Ok(false) };
        let steps = cells([settled(first, cx)], rest.clone());
        let (first, count) = (cx.first_plan(rules.repairs.len()), rules.repairs.len());
        for position in (first..count).chain(0..first) {
            let rule = &rules.repairs[position];
            if let Some(steps) = rewritten(&steps, rule, cx)? {
                if cx.is_recorded() {
                    cx.record_rules(None, &rules.repairs[..=position], Some(position));
                    self.is_stuck = false;
                }
                self.frames.clear();
                self.push(Frame::Data(steps));
                // Each rewrite counts as a variable, so that a plan with none is measured too.
                cx.store().fresh();
                (cx.state.running.status.is_awaiting, cx.state.running.status.deadline) =
                    (false, None);
                return self.tidy(cx).map(|()| true);
            }
        }
        Ok(false)
    }
}

/// Tries a rule on the plan itself, and then inside any brackets or choice that it starts with.
fn rewritten(steps: &Value, rule: &Rc<Loaded>, cx: &mut Cx) -> Result<Option<Value>> {
    if let Some(Frame::Data(steps)) = cx.try_rule(rule, &literal(Value::None, [steps.clone()]))? {
        return Ok(Some(steps));
    }
    let Some((first, rest)) = steps.as_cell() else { return Ok(None) };
    match action(first) {
        ("atomic", [body]) => deeper(|| rewritten(&followed_by(body, rest.clone()), rule, cx)),
        ("choice", [branches]) => {
            let mut branches: Vec<_> = branches.cell_items().cloned().collect();
            for position in 0..branches.len() {
                match deeper(|| rewritten(&branches[position], rule, cx))? {
                    None => continue,
                    Some(Value::Nil) => drop(branches.remove(position)),
                    Some(branch) => branches[position] = branch,
                }
                return Ok(Some(match branches.as_slice() {
                    [only] => followed_by(only, rest.clone()),
                    _ => cells(
                        [with_parts(first, text!("choice"), vec![cells(branches, NIL)])],
                        rest.clone(),
                    ),
                }));
            }
            Ok(None)
        }
        _ => Ok(None),
    }
}
