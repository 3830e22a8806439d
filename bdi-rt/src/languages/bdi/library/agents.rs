//! The functions on the set of agents.

use super::Arguments;
use crate::data::error::{Cause, Error, Result};
use crate::data::value::Value;
use crate::kernel::outcome::End;
use crate::languages::bdi::Cx;

pub fn agents(arguments: Arguments, cx: &mut Cx) -> Result<Value> {
    match arguments.first() {
        Some(type_name) => cx.agents_of(type_name).map(Value::list),
        None => Ok(cx.directory.living().iter().map(|agent| agent.name.clone()).collect()),
    }
}

pub fn spawn(arguments: Arguments, cx: &mut Cx) -> Result<Value> {
    cx.check_may_change()?;
    cx.with_runtime(|runtime| runtime.spawn(arguments[0], arguments.get(1).copied()))
}

pub fn kill(arguments: Arguments, cx: &mut Cx) -> Result<Value> {
    cx.check_may_change()?;
    let position = cx.locate(arguments[0])?;
    cx.kill(position);
    if position == cx.current {
        Err(Error::of(Cause::Halt, "the agent was killed"))
    } else {
        Ok(Value::None)
    }
}

pub fn stop(_: Arguments, cx: &mut Cx) -> Result<Value> {
    cx.check_may_change()?;
    Err(cx.halt(End::Stopped))
}
