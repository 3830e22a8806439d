//! The value of a formula: an operator, or one of the standard functions.

use bdi_syntax::asl::RESULT;
use bdi_syntax::asl::library::is_native;
use bdi_syntax::ir::{Calculation, Form};

use super::arithmetic::on_doubles;
use super::clipped;
use super::store::resolve;
use crate::data::error::{Cause, Result, fail};
use crate::data::term::forms::{build, number};
use crate::data::value::Value;
use crate::languages::asl::Cx;
use crate::languages::asl::host::native_function;
use crate::languages::asl::queries::solve;
use crate::languages::asl::questions::check_trial;

pub fn takes_query(name: &str) -> bool {
    matches!(name, ".count" | RESULT)
}

pub fn can_change(name: &str) -> bool {
    takes_query(name) || matches!(name, "math.random" | "system.time")
}

/// `None` while an argument is unknown. As in Jason, a wrong argument is reported, and the formula
/// then stays as it is.
pub fn evaluate(name: &str, args: &[Value], cx: &mut Cx) -> Result<Option<Value>> {
    if cx.state.is_trial && can_change(name) {
        check_trial(cx)?;
    }
    let is_known = |arg: &Value| arg.is_ground() || name == ".length" && arg.is_list();
    if !(takes_query(name) || args.iter().all(is_known)) {
        return Ok(None);
    }
    let value = match (name, args) {
        (_, [a, b])
            if let Some((calculation, (a, b))) =
                Calculation::signed(name).zip(a.as_double().zip(b.as_double())) =>
        {
            return on_doubles(calculation, a, b).map(Some);
        }
        (".count", [formula]) => {
            let mut count = 0;
            cx.would_hold(|cx| {
                solve(formula, cx, &mut |_| {
                    Ok({
                        count += 1;
                        false
                    })
                })
            })?;
            return Ok(Some(Value::Int(count)));
        }
        (RESULT, [query]) => result_of(query, cx),
        _ => function(name, args, cx).map(number),
    };
    value.map(Some).or_else(|error| match error.take() {
        fault if fault.cause != Cause::Program => Err(fault.raise()),
        fault => {
            let formula = build(Form::Formula, name.into(), args.iter().cloned());
            cx.warn(format_args!("{} has no value: {}", clipped(&formula), fault.message));
            Ok(None)
        }
    })
}

fn result_of(query: &Value, cx: &mut Cx) -> Result<Value> {
    let (form, name, args) = query.formed().unwrap_or((Form::Structure, query.name(), &[]));
    if form == Form::Action && is_native(name) {
        return native_function(name, args, cx);
    }
    let mut value = None;
    cx.would_hold(|cx| {
        let result = cx.store().fresh();
        let query = build(form, name.into(), args.iter().cloned().chain([result.clone()]));
        solve(&query, cx, &mut |cx| {
            Ok({
                value = Some(resolve(&result, cx)?.to_double()?);
                true
            })
        })
    })?;
    value.map_or_else(|| fail!("its rule has no solution"), |value| Ok(number(value)))
}

fn function(name: &str, args: &[Value], cx: &mut Cx) -> Result<f64> {
    match name {
        "system.time" => Ok(cx.clock.since_epoch().as_millis() as f64),
        "math.random" => {
            cx.check_explorable("`math.random`")?;
            Ok(cx.random().double() * args.first().map_or(Ok(1.0), Value::to_double)?)
        }
        _ => pure_function(name, args),
    }
}

/// One whose value its arguments decide.
pub fn pure_function(name: &str, args: &[Value]) -> Result<f64> {
    let name = name.strip_prefix("math.").unwrap_or(name);
    Ok(match (name, args) {
        ("pi", _) => std::f64::consts::PI,
        ("e", _) => std::f64::consts::E,
        (".length", [term]) => crate::languages::asl::actions::length_of(term)
            .ok_or_else(|| term.is_no("a list, a string or a collection"))?
            as f64,
        ("max", [a, b]) => a.to_double()?.max(b.to_double()?),
        ("min", [a, b]) => a.to_double()?.min(b.to_double()?),
        ("sum" | "average" | "mean" | "median" | "std_dev" | "max" | "min", [list]) => {
            statistic(name, &list.to_items()?)?
        }
        (_, [x]) => {
            let x = x.to_double()?;
            match name {
                "-" => -x,
                "abs" => x.abs(),
                "acos" => x.acos(),
                "asin" => x.asin(),
                "atan" => x.atan(),
                "ceil" => x.ceil(),
                "cos" => x.cos(),
                "floor" => x.floor(),
                "log" => x.ln(),
                // A half goes up, also below zero.
                "round" if x.fract() == -0.5 => x.ceil(),
                "round" => x.round(),
                "sin" => x.sin(),
                "sqrt" => x.sqrt(),
                "tan" => x.tan(),
                _ => return fail!("there is no such function"),
            }
        }
        _ => {
            return args
                .iter()
                .try_for_each(|arg| arg.to_double().map(drop))
                .and_then(|()| fail!("there is no such function"));
        }
    })
}

/// Only the median minds items that are no numbers.
fn statistic(name: &str, items: &[Value]) -> Result<f64> {
    let mut numbers: Vec<_> = items.iter().filter_map(Value::as_double).collect();
    let (count, sum) = (numbers.len(), numbers.iter().sum::<f64>());
    let mean = sum / count as f64;
    Ok(match name {
        "sum" => sum,
        "average" => mean,
        "std_dev" => (numbers.iter().map(|x| (x - mean) * (x - mean)).sum::<f64>()
            / (count as f64 - 1.0))
            .sqrt(),
        _ if count == 0 => return fail!("the list has no number"),
        "max" => numbers.into_iter().fold(f64::NEG_INFINITY, f64::max),
        "min" => numbers.into_iter().fold(f64::INFINITY, f64::min),
        "median" if count < items.len() => return fail!("the list has an item that is no number"),
        "median" => {
            numbers.sort_by(f64::total_cmp);
            numbers[(count - 1) / 2].midpoint(numbers[count / 2])
        }
        _ => mean,
    })
}
