//! `ask_how` between workers. A plan of the program travels as its position, and an added one as its text.

use std::rc::Rc;

use bdi_syntax::ir::FunctionId;

use super::intention::{Intention, Pending, answer, call};
use super::kinds::Plan;
use super::plans::Selector;
use super::{Bdi, Cx};
use crate::Data;
use crate::data::error::{Error, Result, fail};
use crate::data::portable::Portable;
use crate::data::value::Value;
use crate::kernel::machine::{Flow, Machine, Next};
use crate::kernel::view::View;
use crate::kernel::workers::{PortableSelector, Question};

impl PortableSelector {
    pub fn of(selector: &Selector) -> Result<Self> {
        Ok(match selector {
            Selector::Label(label) => Self::Label(label.clone()),
            Selector::Event(change, event) => Self::Event(*change, Portable::of_literal(event)?),
        })
    }

    pub fn into_selector(self) -> Selector {
        match self {
            Self::Label(label) => Selector::Label(label),
            Self::Event(change, event) => Selector::Event(change, event.into_literal()),
        }
    }
}

/// A recorded or explored run has one worker, and so never meets it.
#[derive(Clone)]
enum PlanTransfer {
    Wanted(usize, PortableSelector),
    Asked(Selector),
    Received,
}

pub fn ask_how(owner: usize, selector: PortableSelector) -> Pending {
    call(PlanTransfer::Wanted(owner, selector))
}

pub fn describe_plans(selector: Selector) -> Intention {
    Intention::new(PlanTransfer::Asked(selector))
}

impl Machine<Bdi> for PlanTransfer {
    fn resume(self, next: Next<Self>, cx: &mut Cx) -> Result<Flow> {
        match self {
            Self::Wanted(owner, selector) => {
                next.wait(Question::How(selector).to(owner), Self::Received, cx)
            }
            Self::Asked(selector) => next.finish(plan_texts(&selector, cx), cx),
            Self::Received => next.finish(learn(&answer(cx)?, cx)?, cx),
        }
    }

    fn show(&self, _: &mut View) {}
}

/// For each plan: an agent type, its position there or else -1, its text, its file, and the functions that it needs.
fn plan_texts(selector: &Selector, cx: &Cx) -> Value {
    let describe = |plan: &Rc<Plan>| {
        let known = cx.state.kinds.iter().flatten().find_map(|kind| {
            Some((kind.index, kind.plans.iter().position(|own| Rc::ptr_eq(own, plan))? as i64))
        });
        let (kind, position) = known.unwrap_or((cx.agent().kind.index, -1));
        let functions = plan.functions.iter().map(|function| function.0 as i64).collect();
        Value::tuple([
            (kind as i64).into(),
            position.into(),
            plan.text.as_str().into(),
            Value::from(&*plan.site.file),
            functions,
        ])
    };
    cx.agent().plans_for(selector).iter().map(describe).collect()
}

fn learn(answer: &Value, cx: &mut Cx) -> Result<Value> {
    let mut texts = Vec::new();
    for described in answer.items()? {
        let [kind, position, text, file, functions] = described.as_tuple().unwrap_or_default()
        else {
            return fail!("the answer holds no plans");
        };
        let (kind, count) = (kind.to_int()? as usize, cx.state.functions.0.len());
        let known = cx
            .state
            .kinds
            .get(kind)
            .and_then(Option::as_ref)
            .zip(usize::try_from(position.to_int()?).ok())
            .and_then(|(kind, position)| kind.plans.get(position));
        let functions: Vec<usize> = Data::of(functions)?.to().map_err(Error::new)?;
        let functions: Vec<_> =
            functions.into_iter().filter(|id| *id < count).map(FunctionId).collect();
        for plan in known.map_or_else(
            || cx.compile_plan(text.to_str()?, file.to_str()?, kind, &functions),
            |plan| Ok(vec![plan.clone()]),
        )? {
            cx.agent_mut().learn(&plan);
        }
        texts.push(text.clone());
    }
    Ok(if texts.is_empty() { Value::False } else { Value::list(texts) })
}
