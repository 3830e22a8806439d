//! The operations of AgentSpeak. Its rules are searched as terms, and need no code here.

use bdi_syntax::ir::{Expr, Logic, Op, Stmt};

use super::logic::{operation, search_parts};
use super::statements::Exit;
use super::{Activation, Operations};
use crate::data::error::{At, Result};
use crate::data::term::{Literal, literal};
use crate::data::value::{Items, Value};
use crate::kernel::machine::Progress;
use crate::languages::asl::{AgentSpeak, Cx, operations as asl};

impl Operations for AgentSpeak {
    fn apply(call: &mut Activation, expr: &Expr, line: u32, cx: &mut Cx) -> Result<Value> {
        let done = |outcome: Result<()>| outcome.map(|()| Value::None);
        if matches!(expr, Expr::Apply(Op::Answer, _)) {
            return asl::answer(cx);
        }
        let (logic, operands) = operation(expr);
        match (logic, operands) {
            (Logic::Do(_), _) => return Self::start(call, expr, line, cx).map(|_| Value::None),
            (Logic::Calculate(calculation), [a, b]) => {
                let (a, b) = (call.value(a, line, cx)?, call.value(b, line, cx)?);
                return asl::calculate(*calculation, &a, &b, cx);
            }
            (Logic::Tally, [query]) => {
                return asl::tally(&subject(call, query, line, cx)?, cx).map(Value::Int);
            }
            (Logic::Send(trigger), [receiver, content]) => {
                let (receiver, mut content) =
                    (call.value(receiver, line, cx)?, subject(call, content, line, cx)?);
                return done(asl::send(&receiver, *trigger, content.name, &mut content.args, cx));
            }
            _ => {}
        }
        let (values, texts) = (call.values(operands, line, cx)?, &call.code.texts);
        match (logic, values.as_slice(), call.event) {
            (Logic::EventAnnotations, _, Some(event)) => Ok(asl::event_annotations(event)),
            (Logic::Event, _, Some(event)) => Ok(asl::event(event)),
            (Logic::Resolve, [term], _) => asl::resolve(term, cx),
            (Logic::Named(name), [term], _) => asl::named(texts[name.0].clone(), term, cx),

            (Logic::Match(name, arity), [term], _) => {
                asl::matched(term, texts[name.0].clone(), *arity, cx)
            }
            (Logic::Unify, [a, b], _) => asl::unify(a, b, cx).map(Value::from),
            (Logic::Includes, [a, b], _) => asl::includes(a, b, cx).map(Value::from),
            (Logic::Catches, [a, b], _) => asl::catches(a, b, cx).map(Value::from),
            (Logic::Relate(relation), [a, b], _) => {
                asl::relate(*relation, a, b, cx).map(Value::from)
            }
            (Logic::Collector, ..) => Ok(asl::collector()),
            (Logic::Collect, [all, term], _) => done(asl::collect(all, term, cx)),
            (Logic::Collected { is_set }, [all], _) => Ok(asl::collected(all, *is_set, cx)),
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
            _ => Ok(call.shared_logic(logic, values, cx)),
        }
    }

    fn start(call: &mut Activation, step: &Expr, line: u32, cx: &mut Cx) -> Result<Progress> {
        let (logic, operands) = operation(step);
        if let Logic::Do(kind) = logic {
            return asl::perform(*kind, subject(call, &operands[0], line, cx)?, cx);
        }
        match (logic, call.values(operands, line, cx)?.as_slice()) {
            (Logic::Start(action), args) => asl::start(asl::action::at(*action), args, cx),
            (Logic::Execute, [step]) => asl::execute(step, cx),
            (Logic::Fork { branches, needs_all }, _) => asl::fork(*branches, *needs_all, cx),
            _ => unreachable!("{logic:?} never waits"),
        }
    }

    fn search(call: &mut Activation, statement: &Stmt, cx: &mut Cx) -> Result<Exit> {
        let ((search, binds, body), site, line) =
            (search_parts(statement), call.site, statement.line);
        let (logic, operands) = operation(search);
        let (query, args) = match logic {
            Logic::Query => {
                (Some(subject(call, &operands[0], line, cx).at(site, line)?), Items::new())
            }
            _ => (None, call.values(operands, line, cx).at(site, line)?),
        };
        let mut then = |row: &[Value], cx: &mut Cx| call.try_solution(row, binds, body, cx);
        let is_accepted = match (query, logic) {
            (Some(query), _) => asl::query(&query, cx, &mut then),
            (_, Logic::Items) => asl::items(&args[0], cx, &mut then),
            (_, Logic::Search(action)) => {
                asl::search(asl::action::at(*action), &args, cx, &mut |cx| then(&[], cx))
            }
            _ => asl::solve(&args[0], cx, &mut |cx| then(&[], cx)),
        };
        Ok(if is_accepted.at(site, line)? { Exit::Accept } else { Exit::Onward })
    }
}

/// The literal that a step or a query is about.
fn subject(call: &mut Activation, subject: &Expr, line: u32, cx: &mut Cx) -> Result<Literal> {
    let Expr::Apply(Op::Logic(Logic::Literal { name, is_annotated }), operands) = subject else {
        return asl::literal_of(&call.value(subject, line, cx)?);
    };
    let mut args = call.values(operands, line, cx)?;
    let notes = is_annotated.then(|| args.pop()).flatten();
    let bare = literal(call.code.texts[name.0].clone(), args);
    Ok(match notes {
        Some(notes) => asl::annotate(bare, &notes),
        None => bare,
    })
}
