//! Runs the IR directly: for plans that are added at run time, and for `run --interpret`.
//!
//! It walks the same states that the code generator turns into enums, and calls the same operations.

mod expressions;
mod load;
mod logic;
mod statements;

use std::cell::OnceCell;
use std::rc::Rc;

use bdi_syntax::ir;
use bdi_syntax::ir::liveness::Live;
use bdi_syntax::ir::{Local, liveness};
use smallvec::SmallVec;

use crate::data::error::{At, Result, Site};
use crate::data::term::{Literal, thaw};
use crate::data::value::{Cursor, Range, Value};
use crate::languages::bdi::{Cx, Intention, Machine, Pending, Shown, Step, View, accept, call};
use crate::logic::beliefs::matching::{all_match, empty_slots};
use crate::system::program::Plan;
use statements::Flow;

pub(crate) use load::plans_of;
pub(crate) use logic::Procedures;

/// A unit of IR, with what running it needs at hand.
#[derive(Debug)]
pub(crate) struct Code {
    /// Shared by the threads that run the program.
    unit: std::sync::Arc<ir::Unit>,
    texts: Vec<Value>,
    /// Those of the functions, then those of the plans, then those of the procedures.
    sites: Vec<Site>,
    /// The values that the unit has in place of terms.
    given: Vec<Value>,
    /// For each site, the locals that each state needs. Only traces and the verifier ask.
    live: Vec<OnceCell<Vec<Live>>>,
    digest: OnceCell<u64>,
}

impl Code {
    /// The same for the same text, however often that is compiled at run time.
    pub fn digest(&self) -> u64 {
        *self.digest.get_or_init(|| {
            xxhash_rust::xxh3::xxh3_64(format!("{:?} {:?}", self.unit, self.given).as_bytes())
        })
    }
}

/// A function or a plan, by its position in `Code::sites`.
#[derive(Clone, Debug)]
pub(crate) struct Routine {
    pub code: Rc<Code>,
    pub index: usize,
}

impl Routine {
    pub fn function(&self) -> &ir::Function {
        &self.code.unit.functions[self.index]
    }

    pub fn is_added(&self) -> bool {
        self.code.unit.first_function > 0
    }

    fn plan(&self) -> Option<&ir::Plan> {
        self.code.unit.plans.get(self.index.checked_sub(self.code.unit.functions.len())?)
    }

    fn procedure(&self) -> Option<&ir::Procedure> {
        let ir::Unit { functions, plans, procedures, .. } = &*self.code.unit;
        procedures.get(self.index.checked_sub(functions.len() + plans.len())?)
    }

    fn body(&self) -> &ir::Body {
        match (self.procedure(), self.plan()) {
            (Some(procedure), _) => &procedure.body,
            (_, Some(plan)) => &plan.body,
            _ => &self.function().body,
        }
    }

    fn activation<'a>(
        &'a self,
        variables: &'a mut Variables,
        event: Option<&'a Literal>,
    ) -> Activation<'a> {
        Activation {
            code: &self.code,
            site: &self.code.sites[self.index],
            body: self.body(),
            variables,
            event,
        }
    }

    fn variables(&self) -> Variables {
        Variables {
            values: std::iter::repeat_n(Value::Unassigned, self.body().locals.len()).collect(),
            loops: Vec::new(),
        }
    }

    pub fn call(&self, arguments: &mut [Value], cx: &mut Cx) -> Result<Pending> {
        let (function, mut variables) = (self.function(), self.variables());
        variables.values[..arguments.len()].swap_with_slice(arguments);
        if function.signature.effects.may_wait {
            return Ok(call(Paused { routine: self.clone(), state: 0, variables }));
        }
        let mut activation = self.activation(&mut variables, None);
        cx.check().at(activation.site, function.body.line)?;
        match activation.block(&function.body.states[0].statements, cx)? {
            Flow::Return(result) => Ok(result.into()),
            _ => Ok(Value::None.into()),
        }
    }

    pub fn select(&self, loaded: &Plan, event: &Literal, cx: &mut Cx) -> Result<Option<Intention>> {
        let Some(plan) = self.plan().filter(|_| loaded.is_for(loaded.change, event)) else {
            return Ok(None);
        };
        let mut slots = empty_slots(plan.parameters.len());
        if !all_match(&loaded.trigger.args, &event.args, &mut slots) {
            return Ok(None);
        }
        let mut variables = self.variables();
        plan.parameters
            .iter()
            .zip(&slots)
            .for_each(|(local, slot)| variables.values[local.0] = thaw(slot));
        if !plan.context.is_empty()
            && !matches!(
                self.activation(&mut variables, Some(event)).block(&plan.context, cx)?,
                Flow::Accept
            )
        {
            return Ok(None);
        }
        accept(Paused { routine: self.clone(), state: 0, variables })
    }
}

/// The locals of one call.
#[derive(Clone)]
struct Variables {
    values: SmallVec<[Value; 6]>,
    /// The `for` loops that span states, each with the local that stands for it.
    loops: Vec<(Local, Loop)>,
}

#[derive(Clone)]
enum Loop {
    Range(Range),
    Items(Cursor),
}

impl Iterator for Loop {
    type Item = Value;

    fn next(&mut self) -> Option<Value> {
        match self {
            Self::Range(range) => range.next().map(Value::Int),
            Self::Items(cursor) => cursor.next(),
        }
    }
}

/// A call while it runs.
struct Activation<'a> {
    code: &'a Rc<Code>,
    site: &'a Site,
    body: &'a ir::Body,
    variables: &'a mut Variables,
    /// Present in a context.
    event: Option<&'a Literal>,
}

/// A call between two states.
#[derive(Clone)]
struct Paused {
    routine: Routine,
    state: usize,
    variables: Variables,
}

impl Paused {
    /// It shows the locals that generated code would keep, and no others.
    fn describe(&self, view: &mut View) {
        let Routine { code, index } = &self.routine;
        let (body, site) = (self.routine.body(), &code.sites[*index]);
        view.site(&site.file, &site.name);
        view.line = body.states[self.state].line;
        for number in [code.digest() as i64, *index as i64, self.state as i64] {
            view.add(None, number.into());
        }
        for local in
            &code.live[*index].get_or_init(|| liveness::of_states(&body.states))[self.state]
        {
            let value = match self.variables.loops.iter().find(|(own, _)| own == local) {
                Some((_, Loop::Range(range))) => range.to_value(),
                Some((_, Loop::Items(cursor))) => cursor.to_value(),
                None => self.variables.values[local.0].clone(),
            };
            let info = &body.locals[local.0];
            view.add(info.is_written.then_some(&info.name), value);
        }
    }
}

impl Machine for Paused {
    fn show(&self, view: &mut View) {
        self.describe(view);
    }

    fn resume(mut self, cx: &mut Cx) -> Result<Step<Self>> {
        let mut activation = self.routine.activation(&mut self.variables, None);
        let statements = &activation.body.states[self.state].statements;
        Ok(match activation.block(statements, cx)? {
            Flow::Goto { state, ends_step: true } => Step::Next(Self { state, ..self }),
            Flow::Goto { state, .. } => Step::Jump(Self { state, ..self }),
            Flow::Wait(pending, state) => Step::Wait(pending, Self { state, ..self }),
            Flow::Return(result) => Step::Return(result),
            _ => Step::Return(Value::None),
        })
    }
}
