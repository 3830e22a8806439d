//! What agents print.

use super::formatting::formatted;
use super::whole;
use crate::data::error::Result;
use crate::data::term::forms::{string, variable_name};
use crate::data::value::Value;
use crate::languages::asl::Cx;
use crate::languages::asl::terms::unify::unify;

pub fn say(line: impl Into<Value>, cx: &mut Cx) -> Result<bool> {
    cx.print(&[&line.into()], "", "\n").map(|_| true)
}

fn joined(args: &[Value]) -> String {
    let is_unbound = |arg: &Value| arg.is_variable() || variable_name(arg).is_some();
    args.iter()
        .map(|arg| arg.plain_text() + if is_unbound(arg) { "<no-value>" } else { "" })
        .collect()
}

/// An agent whose `verbose` is 0 prints without its name, and ends the line only with `quiet_end`.
fn write(text: String, quiet_end: &str, cx: &mut Cx) -> Result<bool> {
    if cx.state.mind.settings.verbose > 0 {
        return say(text, cx);
    }
    cx.print_bare(&text.into(), quiet_end).map(|_| true)
}

pub fn print(args: &[Value], cx: &mut Cx) -> Result<bool> {
    write(joined(args), "", cx)
}

pub fn println(args: &[Value], cx: &mut Cx) -> Result<bool> {
    write(joined(args), "\n", cx)
}

pub fn printf(args: &[Value], cx: &mut Cx) -> Result<bool> {
    write(formatted(args[0].to_text()?, &args[1..])?, "\n", cx)
}

/// The least `verbose` at which each level is printed.
pub fn log(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let least = match args[0].as_str().ok_or_else(|| args[0].is_no("a level, such as `info`"))? {
        "severe" | "warning" => 0,
        "fine" => 2,
        "finer" | "finest" => 3,
        _ => 1,
    };
    Ok(cx.state.mind.settings.verbose < least || say(joined(&args[1..]), cx)?)
}

pub fn verbose(args: &[Value], cx: &mut Cx) -> Result<bool> {
    cx.state.mind.settings.verbose = whole(&args[0])?.clamp(0, 2) as u8;
    Ok(true)
}

/// The bound variables of the plan, from the list that the compiler adds as a last argument.
fn bindings(args: &[Value]) -> (&[Value], Vec<(&str, &Value)>) {
    let Some((names, args)) = args.split_last() else { return Default::default() };
    let flat: Vec<_> = names.cell_items().collect();
    (
        args,
        flat.as_chunks()
            .0
            .iter()
            .filter(|[_, value]| !value.is_variable())
            .map(|[name, value]| (name.name(), *value))
            .collect(),
    )
}

/// Prints strings with each `#{Variable}` replaced, or gives the text to a last argument that is unbound.
pub fn puts(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let ((args, bindings), mut text) = (bindings(args), String::new());
    args[0].to_text()?;
    for mut rest in args.iter().filter_map(Value::as_string) {
        while let Some((before, (name, after))) =
            rest.split_once("#{").and_then(|(before, after)| Some((before, after.split_once('}')?)))
        {
            text += before;
            text += &bindings
                .iter()
                .find(|(known, _)| *known == name)
                .map_or(name.to_owned(), |(_, value)| value.plain_text());
            rest = after;
        }
        text += rest;
    }
    match args.last().filter(|last| last.is_variable()) {
        Some(result) => unify(&string(text), result, cx),
        None => Ok(cx.state.mind.settings.verbose == 0 || say(text, cx)?),
    }
}

pub fn print_unifier(args: &[Value], cx: &mut Cx) -> Result<bool> {
    for (name, value) in bindings(args).1 {
        say(format!("{name}={}", crate::languages::asl::terms::Shown(value)), cx)?;
    }
    say("done", cx)
}
