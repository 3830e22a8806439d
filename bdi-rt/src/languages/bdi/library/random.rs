//! The library `random`. Each agent has its own sequence, which `--seed` and its name decide.

use super::Arguments;
use crate::data::error::{Result, fail};
use crate::data::value::Value;
use crate::languages::bdi::{Cx, ops};

pub fn random(_: Arguments, cx: &mut Cx) -> Result<f64> {
    cx.check_explorable("a random float")?;
    Ok(cx.generator().f64())
}

pub fn uniform(arguments: Arguments, cx: &mut Cx) -> Result<f64> {
    let (low, high) = (arguments[0].to_float()?, arguments[1].to_float()?);
    Ok(low + (high - low) * random(&[], cx)?)
}

/// By the Box-Muller transform.
pub fn gauss(arguments: Arguments, cx: &mut Cx) -> Result<f64> {
    let radius = (-2.0 * (1.0 - random(&[], cx)?).ln()).sqrt();
    Ok(arguments[0].to_float()?
        + arguments[1].to_float()? * radius * (std::f64::consts::TAU * random(&[], cx)?).cos())
}

pub fn randint(arguments: Arguments, cx: &mut Cx) -> Result<i64> {
    match (arguments[0].to_int()?, arguments[1].to_int()?) {
        (low, high) if low <= high => {
            Ok(low.wrapping_add_unsigned(cx.below(low.abs_diff(high).wrapping_add(1))?))
        }
        (low, high) => fail!("there is no integer from {low} to {high}"),
    }
}

pub fn randrange(arguments: Arguments, cx: &mut Cx) -> Result<i64> {
    let (start, stop, step) = match *arguments {
        [start, stop, step] => (start.to_int()?, stop, step.to_int()?),
        [start, stop] => (start.to_int()?, stop, 1),
        _ => (0, arguments[0], 1),
    };
    match ops::range(start, stop, step)?.left() {
        0 => fail!("the range is empty"),
        count => Ok(start.wrapping_add(step.wrapping_mul(cx.below(count)? as i64))),
    }
}

pub fn choice(arguments: Arguments, cx: &mut Cx) -> Result<Value> {
    match super::functions::len(arguments)? {
        0 => fail!("there is nothing to choose from"),
        length => ops::index(arguments[0], cx.below(length as u64)? as i64),
    }
}

pub fn shuffle(arguments: Arguments, cx: &mut Cx) -> Result<Value> {
    let list = arguments[0].as_list().ok_or_else(|| arguments[0].is_not("a list"))?;
    cx.shuffle(list.borrow_mut().unpacked())?;
    Ok(Value::None)
}

pub fn sample(arguments: Arguments, cx: &mut Cx) -> Result<Value> {
    let (mut items, count) = (arguments[0].items()?, arguments[1].to_int()?);
    if !(0..=items.len() as i64).contains(&count) {
        return fail!(
            "a sample of {count} can't be drawn from {}",
            bdi_syntax::counted(items.len(), "item")
        );
    }
    (0..count).map(|_| Ok(items.swap_remove(cx.below(items.len() as u64)? as usize))).collect()
}

pub fn seed(arguments: Arguments, cx: &mut Cx) -> Result<Value> {
    cx.generator().seed(crate::data::term::hash(&ops::term(arguments[0])?));
    Ok(Value::None)
}
