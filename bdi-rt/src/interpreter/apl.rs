//! The operations of 2APL and 3APL.

use bdi_syntax::ir::{Expr, Logic, Op, Primitive, Stmt};

use super::logic::{operation, search_parts};
use super::statements::Exit;
use super::{Activation, Operations};
use crate::data::error::{At, Result};
use crate::data::value::Value;
use crate::kernel::machine::Progress;
use crate::languages::apl::{Apl, Cx, operations as apl};

impl Operations for Apl {
    fn apply(call: &mut Activation, expr: &Expr, line: u32, cx: &mut Cx) -> Result<Value> {
        let (logic, operands) = operation(expr);
        let (values, texts) = (call.values(operands, line, cx)?, &call.code.texts);
        match (logic, values.as_slice()) {
            (Logic::Apl(primitive), operands) => perform_primitive(*primitive, operands, cx),
            (Logic::Resolve, [term]) => apl::resolve(term, cx),
            (Logic::Named(name), [term]) => apl::named(texts[name.0].clone(), term, cx),
            (Logic::Match(name, arity), [term]) => {
                apl::matched(term, texts[name.0].clone(), *arity, cx)
            }
            (Logic::Unify, [a, b]) => apl::unify(a, b, cx).map(Value::from),
            _ => Ok(call.shared_logic(logic, values, cx)),
        }
    }

    fn start(_: &mut Activation, operation: &Expr, _: u32, _: &mut Cx) -> Result<Progress> {
        unreachable!("a step that waits is tried again, and {operation:?} is none")
    }

    fn search(call: &mut Activation, statement: &Stmt, cx: &mut Cx) -> Result<Exit> {
        let ((search, binds, body), site, line) =
            (search_parts(statement), call.site, statement.line);
        let is_accepted = match operation(search) {
            (
                Logic::Apl(Primitive::Believes),
                [Expr::Apply(Op::Logic(Logic::Literal { name, .. }), args)],
            ) => {
                let (name, mut args) =
                    (call.code.texts[name.0].clone(), call.values(args, line, cx).at(site, line)?);
                apl::believes(name, &mut args, cx, &mut |row, cx| {
                    call.try_solution(row, binds, body, cx)
                })
            }
            (_, operands) => {
                let query = call.value(&operands[0], line, cx).at(site, line)?;
                apl::solve(&query, cx, &mut |cx| call.try_solution(&[], binds, body, cx))
            }
        };
        Ok(if is_accepted.at(site, line)? { Exit::Accept } else { Exit::Onward })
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
        (Describe, [Value::Int(number), variables @ ..]) => {
            done(apl::describe(*number as usize, &Vec::from_iter(variables), cx))
        }
        (EndRound, [mark]) => done(apl::end_round(mark, cx)),
        (Rewrite, [body, rest]) => done(apl::rewrite(body, rest, cx)),
        _ => unreachable!("{primitive:?} is a search, or has other operands"),
    };
    holds.map(Value::from)
}
