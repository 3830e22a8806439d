//! Runs the IR directly: for plans that are added at run time, and for `run --interpret`.
//!
//! It walks the same states that the code generator turns into enums, and calls the same operations.
//! Exit flow is written once, here. What differs by language is in its [`Operations`].

mod apl;
mod asl;
mod bdi;
mod expressions;
pub mod load;
mod logic;
mod statements;

use std::cell::OnceCell;
use std::rc::Rc;

use bdi_syntax::ir;
use bdi_syntax::ir::liveness::Live;
use bdi_syntax::ir::{Expr, Local, Stmt, liveness};
use smallvec::SmallVec;

use crate::data::error::{Result, Site};
use crate::data::term::Literal;
use crate::data::value::{Cursor, Range, Shown, Value};
use crate::kernel::context::Context;
use crate::kernel::machine::{Flow, Machine, Next, Position, Progress};
use crate::kernel::view::View;
use statements::Exit;

/// The part of the IR that only one language has.
trait Operations: Sized + 'static {
    fn apply(
        call: &mut Activation,
        expr: &Expr,
        line: u32,
        cx: &mut Context<Self>,
    ) -> Result<Value>;

    /// Starts an operation that may have to be waited for.
    fn start(
        call: &mut Activation,
        operation: &Expr,
        line: u32,
        cx: &mut Context<Self>,
    ) -> Result<Progress>;

    /// Runs a statement that has a body for each solution of a query.
    fn search(call: &mut Activation, statement: &Stmt, cx: &mut Context<Self>) -> Result<Exit>;

    fn finish(_result: Value, next: Next<Paused>, _: &mut Context<Self>) -> Result<Flow> {
        next.end()
    }
}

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
    /// For each site, the locals that each state needs. Only a view of a machine asks.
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

impl<L: Operations> Machine<L> for Paused {
    fn resume(mut self, next: Next<Self>, cx: &mut Context<L>) -> Result<Flow> {
        let mut activation = self.routine.activation(&mut self.variables, None);
        match activation.block(&activation.body.states[self.state].statements, cx)? {
            Exit::Goto { progress, state, ends_step: true } => {
                next.step_after(progress, Self { state, ..self })
            }
            Exit::Goto { progress, state, .. } => next.jump_after(progress, Self { state, ..self }),
            Exit::Return(result) => L::finish(result, next, cx),
            _ => L::finish(Value::None, next, cx),
        }
    }

    fn position(&self) -> Position {
        let state = &self.routine.body().states[self.state];
        Position::new(state.step as u32, state.line)
    }

    /// It shows the locals that generated code would keep, and no others.
    fn show(&self, view: &mut View) {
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
