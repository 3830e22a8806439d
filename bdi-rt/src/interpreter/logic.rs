//! The operations of plans with logic variables. AgentSpeak's rules are searched as terms, and need no code here.

use std::rc::Rc;

use bdi_syntax::ir;
use bdi_syntax::ir::{Deed, Expr, Local, Logic, Op, Primitive, Stmt};

use super::statements::Flow;
use super::{Activation, Code, Paused, Routine};
use crate::data::error::{At, Result};
use crate::data::term::{ANY, Literal, NIL, cells, literal};
use crate::data::value::Value;
use crate::languages::apl::generated as apl;
use crate::languages::asl::generated as asl;
use crate::languages::asl::generated::{Next, Position, Progress, Resumable, Steps};
use crate::languages::bdi::{Cx, Pending};

/// The plans and rules of a unit.
pub(crate) struct Procedures(pub(super) Rc<Code>);

impl Procedures {
    pub fn new(unit: ir::Unit, given: Vec<Value>) -> Self {
        Self(Code::new(unit.into(), given))
    }

    pub fn get(&self, position: usize) -> (&ir::Procedure, Routine) {
        let ir::Unit { functions, plans, procedures, .. } = &*self.0.unit;
        (
            &procedures[position],
            Routine { code: self.0.clone(), index: functions.len() + plans.len() + position },
        )
    }
}

impl Routine {
    /// Starts a plan for an event, if it is applicable.
    pub fn apply_to(&self, event: &Literal, cx: &mut Cx) -> Result<Option<Resumable>> {
        let (search, mut variables) =
            (self.procedure().map_or(&[][..], |code| &code.search), self.variables());
        match self.activation(&mut variables, Some(event)).block(search, cx)? {
            Flow::Accept => asl::accept(Paused { routine: self.clone(), state: 0, variables }),
            _ => Ok(None),
        }
    }
}

impl Steps for Paused {
    fn resume(mut self, next: Next<Self>, cx: &mut Cx) -> Result<asl::Flow> {
        let mut activation = self.routine.activation(&mut self.variables, None);
        match activation.block(&activation.body.states[self.state].statements, cx)? {
            Flow::Goto { state, ends_step: true } => next.step(Self { state, ..self }),
            Flow::Goto { state, .. } => next.jump(Self { state, ..self }),
            Flow::Wait(pending, state) => next.wait(pending, Self { state, ..self }),
            Flow::After { progress, state, ends_step: true } => {
                next.step_after(progress, Self { state, ..self })
            }
            Flow::After { progress, state, .. } => {
                next.jump_after(progress, Self { state, ..self })
            }
            _ => next.end(),
        }
    }

    fn show(&self, view: &mut crate::languages::bdi::View) {
        self.describe(view);
    }

    fn position(&self) -> Position {
        let state = &self.routine.body().states[self.state];
        Position::new(state.step as u32, state.line)
    }
}

impl Activation<'_> {
    pub fn logic(
        &mut self,
        logic: &Logic,
        operands: &[Expr],
        line: u32,
        cx: &mut Cx,
    ) -> Result<Value> {
        let done = |outcome: Result<()>| outcome.map(|()| Value::None);
        match (logic, operands) {
            (Logic::At(_), _) => return Ok(Value::None),
            (Logic::Do(deed), _) => {
                return self.perform(*deed, &operands[0], line, cx).map(|_| Value::None);
            }
            (Logic::Send(trigger), [receiver, content]) => {
                let (receiver, mut content) =
                    (self.value(receiver, line, cx)?, self.subject(content, line, cx)?);
                return done(asl::send(&receiver, *trigger, content.name, &mut content.args, cx));
            }
            _ => {}
        }
        let (mut values, texts) = (self.values(operands, line, cx)?, &self.code.texts);
        match (logic, values.as_slice(), self.event) {
            (Logic::Apl(primitive), operands, _) => perform_primitive(*primitive, operands, cx),
            (Logic::Given(position), ..) => Ok(self.code.given[*position].clone()),
            (Logic::Argument(position), _, Some(event)) => Ok(event.args()[*position].clone()),
            (Logic::EventNotes, _, Some(event)) => Ok(asl::event_notes(event)),
            (Logic::Event, _, Some(event)) => Ok(asl::event(event)),
            (Logic::Open, ..) => Ok(ANY),
            (Logic::Fresh, ..) => Ok(asl::fresh(cx)),
            (Logic::Resolve, [term], _) => asl::resolve(term, cx),
            (Logic::Named(name), [term], _) => asl::named(texts[name.0].clone(), term, cx),
            (Logic::Build(form, name), ..) => Ok(asl::build(*form, texts[name.0].clone(), values)),
            (Logic::List, ..) => Ok(values.pop().map_or(NIL, |tail| cells(values, tail))),
            (Logic::EmptyList, ..) => Ok(NIL),
            (Logic::Calculate(calculation), [a, b], _) => asl::calculate(*calculation, a, b, cx),
            (Logic::Part(position), [compound], _) => Ok(asl::part(compound, *position).clone()),
            (Logic::Match(name, arity), [term], _) => {
                asl::matched(term, texts[name.0].clone(), *arity, cx)
            }
            (Logic::Unify, [a, b], _) => asl::unify(a, b, cx).map(Value::from),
            (Logic::Includes, [a, b], _) => asl::includes(a, b, cx).map(Value::from),
            (Logic::Catches, [a, b], _) => asl::catches(a, b, cx).map(Value::from),
            (Logic::Relate(relation), [a, b], _) => {
                asl::relate(*relation, a, b, cx).map(Value::from)
            }
            (Logic::Mark, ..) => Ok(asl::mark(cx).into()),
            (Logic::Undo, [Value::Int(mark)], _) => {
                asl::undo(*mark, cx);
                Ok(Value::None)
            }
            (Logic::Collector, ..) => Ok(asl::collector()),
            (Logic::Collect, [all, term], _) => done(asl::collect(all, term, cx)),
            (Logic::Collected { is_set }, [all], _) => Ok(asl::collected(all, *is_set, cx)),
            (Logic::Import, [term], _) => Ok(asl::import(term, cx)),
            (Logic::Run(action), args, _) => done(asl::run(asl::action::at(*action), args, cx)),
            (Logic::Attempt(action), args, _) => {
                asl::attempt(asl::action::at(*action), args, cx).map(Value::from)
            }
            (Logic::Fail(failure), [code], _) => done(asl::fail(*failure, code, cx)),
            (Logic::Join, ..) => done(asl::join(cx)),
            (Logic::EnterScope, [condition, shared], _) => {
                done(asl::enter_scope(condition, shared, cx))
            }
            (Logic::Scope, ..) => Ok(asl::scope(cx)),
            _ => unreachable!("{logic:?} is handled elsewhere, or has other operands"),
        }
    }

    fn subject(&mut self, subject: &Expr, line: u32, cx: &mut Cx) -> Result<Literal> {
        let Expr::Apply(Op::Logic(Logic::Literal { name, is_annotated }), operands) = subject
        else {
            return asl::literal_of(&self.value(subject, line, cx)?);
        };
        let mut args = self.values(operands, line, cx)?;
        let notes = is_annotated.then(|| args.pop()).flatten();
        let bare = literal(self.code.texts[name.0].clone(), args);
        Ok(match notes {
            Some(notes) => asl::annotate(bare, &notes),
            None => bare,
        })
    }

    pub fn perform(
        &mut self,
        deed: Deed,
        subject: &Expr,
        line: u32,
        cx: &mut Cx,
    ) -> Result<Progress> {
        asl::perform(deed, self.subject(subject, line, cx)?, cx)
    }

    pub fn start_logic(
        &mut self,
        logic: &Logic,
        operands: &[Expr],
        line: u32,
        cx: &mut Cx,
    ) -> Result<Pending> {
        match (logic, self.values(operands, line, cx)?.as_slice()) {
            (Logic::Start(action), args) => asl::start(asl::action::at(*action), args, cx),
            (Logic::Execute, [step]) => asl::execute(step, cx),
            (Logic::Fork { branches, needs_all }, _) => asl::fork(*branches, *needs_all, cx),
            _ => unreachable!("{logic:?} never waits"),
        }
    }

    pub fn solve(
        &mut self,
        search: &Expr,
        binds: &[(usize, Local)],
        body: &[Stmt],
        line: u32,
        cx: &mut Cx,
    ) -> Result<Flow> {
        let Expr::Apply(Op::Logic(logic), operands) = search else {
            unreachable!("a search is an operation")
        };
        let site = self.site;
        let (query, args) = match logic {
            Logic::Query | Logic::Apl(Primitive::Believes) => {
                (Some(self.subject(&operands[0], line, cx).at(site, line)?), Default::default())
            }
            _ => (None, self.values(operands, line, cx).at(site, line)?),
        };
        let mut then = |row: &[Value], cx: &mut Cx| {
            binds.iter().for_each(|(position, local)| {
                self.variables.values[local.0] = row[*position].clone()
            });
            Ok(matches!(self.block(body, cx)?, Flow::Accept))
        };
        let is_accepted = match (query, logic) {
            (Some(mut query), Logic::Apl(_)) => {
                apl::believes(query.name, &mut query.args, cx, &mut then)
            }
            (None, Logic::Apl(_)) => apl::solve(&args[0], cx, &mut |cx| then(&[], cx)),
            (Some(query), _) => asl::query(&query, cx, &mut then),
            (_, Logic::Search(action)) => {
                asl::search(asl::action::at(*action), &args, cx, &mut |cx| then(&[], cx))
            }
            _ => asl::solve(&args[0], cx, &mut |cx| then(&[], cx)),
        };
        Ok(if is_accepted.at(site, line)? { Flow::Accept } else { Flow::Onward })
    }
}

#[inline(never)]
fn perform_primitive(primitive: Primitive, operands: &[Value], cx: &mut Cx) -> Result<Value> {
    use Primitive::*;
    let done = |outcome: Result<()>| outcome.map(|()| true);
    let holds = match (primitive, operands) {
        (Settle, [term]) => return apl::settle(term, cx),
        (Relate, [sign, left, right]) => apl::relate(sign, left, right, cx),
        (Update, [atom]) => apl::update(atom, cx),
        (Call, [atom]) => apl::call(atom, cx),
        (Send, [to, performative, language, ontology, content]) => {
            apl::send(to, performative, language, ontology, content, cx)
        }
        (External, [world, atom, result, seconds]) => {
            apl::external(world, atom, result, seconds, cx)
        }
        (ChangeGoals, [operation, goal]) => apl::change_goals(operation, goal, cx),
        (UseModule, [name, operation]) => apl::use_module(name, operation, cx),
        (IsDescribing, _) => apl::is_describing(cx),
        (Skip, _) => done(apl::skip(cx)),
        (Print, [term]) => done(apl::print(term, cx)),
        (Add, [atom]) => done(apl::add(atom, cx)),
        (Remove, [atom]) => done(apl::remove(atom, cx)),
        (Assert, [atom]) => done(apl::assert(atom, cx)),
        (Retract, [atom]) => done(apl::retract(atom, cx)),
        (CallLast, [atom, place]) => done(apl::call_last(atom, place, cx)),
        (Enter, _) => done(apl::enter(cx)),
        (Leave, _) => done(apl::leave(cx)),
        (Stall, _) => done(apl::stall(cx)),
        (Fail, _) => done(apl::fail(cx)),
        (Unbind, [mark]) => done(apl::unbind(mark, cx)),
        (Describe, [step]) => done(apl::describe(step, cx)),
        (EndRound, [mark]) => done(apl::end_round(mark, cx)),
        (Rewrite, [body, rest]) => done(apl::rewrite(body, rest, cx)),
        _ => unreachable!("{primitive:?} is a search, or has other operands"),
    };
    holds.map(Value::from)
}
