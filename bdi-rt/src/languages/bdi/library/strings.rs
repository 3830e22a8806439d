//! The methods of strings. The first argument is the receiver.

use super::functions::only_character;
use super::methods::no_method;
use super::{Arguments, optional};
use crate::data::error::{Result, fail};
use crate::data::limits;
use crate::data::value::Value;
use crate::languages::bdi::characters;
use crate::languages::bdi::ops::containers::clamped;
use crate::languages::bdi::ops::formatting;

fn receiver<'a>(arguments: Arguments<'a>, method: &str) -> Result<&'a str> {
    arguments[0].as_str().ok_or_else(|| no_method(arguments[0], method))
}

/// Defines methods that need only the receiver.
macro_rules! of_receiver {
    ($($name:ident($text:ident) -> $returns:ty = $body:expr;)*) => {$(
        pub fn $name(arguments: Arguments) -> Result<$returns> {
            receiver(arguments, stringify!($name)).map(|$text| $body.into())
        }
    )*};
}

of_receiver! {
    upper(text) -> Value = text.to_uppercase();
    lower(text) -> Value = text.to_lowercase();
    capitalize(text) -> Value = recased(text, |previous, _| previous.is_none());
    title(text) -> Value = recased(text, |previous, _| !previous.is_some_and(char::is_alphabetic));
    swapcase(text) -> Value = recased(text, |_, c| c.is_lowercase());
    splitlines(text) -> Value = text.replace("\r\n", "\n").split_terminator(['\n', '\r', '\x0b', '\x0c']).collect::<Value>();
    isdigit(text) -> bool = is_all(text, char::is_numeric);
    isalpha(text) -> bool = is_all(text, char::is_alphabetic);
    isalnum(text) -> bool = is_all(text, char::is_alphanumeric);
    isspace(text) -> bool = is_all(text, char::is_whitespace);
    isupper(text) -> bool = text.contains(char::is_uppercase) && !text.contains(char::is_lowercase);
    islower(text) -> bool = text.contains(char::is_lowercase) && !text.contains(char::is_uppercase);
}

fn is_all(text: &str, test: fn(char) -> bool) -> bool {
    !text.is_empty() && text.chars().all(test)
}

/// `is_upper` sees the previous character and this one.
fn recased(text: &str, is_upper: fn(Option<char>, char) -> bool) -> String {
    let (mut recased, mut previous) = (String::new(), None);
    for c in text.chars() {
        if is_upper(previous.replace(c), c) {
            recased.extend(c.to_uppercase())
        } else {
            recased.extend(c.to_lowercase())
        }
    }
    recased
}

fn strippable(arguments: Arguments<'_>) -> Result<impl Fn(char) -> bool> {
    let characters = optional(arguments, 1).map(Value::to_str).transpose()?;
    Ok(move |c: char| characters.map_or(c.is_whitespace(), |characters| characters.contains(c)))
}

pub fn strip(arguments: Arguments) -> Result<Value> {
    Ok(receiver(arguments, "strip")?.trim_matches(strippable(arguments)?).into())
}

pub fn lstrip(arguments: Arguments) -> Result<Value> {
    Ok(receiver(arguments, "lstrip")?.trim_start_matches(strippable(arguments)?).into())
}

pub fn rstrip(arguments: Arguments) -> Result<Value> {
    Ok(receiver(arguments, "rstrip")?.trim_end_matches(strippable(arguments)?).into())
}

fn separator(value: &Value) -> Result<&str> {
    match value.to_str()? {
        "" => fail!("the separator is empty"),
        separator => Ok(separator),
    }
}

/// A count that is unlimited if it is absent or negative.
fn at_most(arguments: Arguments, position: usize) -> Result<usize> {
    Ok(usize::try_from(optional(arguments, position).map_or(Ok(-1), Value::to_int)?)
        .unwrap_or(usize::MAX - 1))
}

pub fn split(arguments: Arguments) -> Result<Value> {
    let (text, most) = (receiver(arguments, "split")?, at_most(arguments, 2)?);
    if let Some(given) = optional(arguments, 1) {
        return Ok(text.splitn(most.saturating_add(1), separator(given)?).collect());
    }
    let (mut words, mut rest) = (Vec::new(), text.trim_start());
    while !rest.is_empty() {
        let (word, after) = rest
            .split_once(char::is_whitespace)
            .filter(|_| words.len() < most)
            .unwrap_or((rest, ""));
        words.push(word);
        rest = after.trim_start();
    }
    Ok(words.into_iter().collect())
}

pub fn rsplit(arguments: Arguments) -> Result<Value> {
    receiver(arguments, "rsplit")?;
    let mirrored = |value: &Value| {
        value
            .as_str()
            .map_or_else(|| value.clone(), |text| text.chars().rev().collect::<String>().into())
    };
    let arguments: Vec<_> = arguments.iter().copied().map(mirrored).collect();
    Ok(split(&arguments.iter().collect::<Vec<_>>())?.items()?.iter().rev().map(mirrored).collect())
}

pub fn partition(arguments: Arguments) -> Result<Value> {
    let (text, separator) = (receiver(arguments, "partition")?, separator(arguments[1])?);
    let parts = text
        .split_once(separator)
        .map_or([text, "", ""], |(before, after)| [before, separator, after]);
    Ok(Value::tuple(parts.map(Value::from)))
}

pub fn join(arguments: Arguments) -> Result<Value> {
    let (separator, items) = (receiver(arguments, "join")?, arguments[1].items()?);
    let parts = items.iter().map(Value::to_str).collect::<Result<Vec<_>>>()?;
    limits::items(Some(parts.iter().map(|part| part.len() + separator.len()).sum()))?;
    Ok(parts.join(separator).into())
}

pub fn replace(arguments: Arguments) -> Result<Value> {
    let (text, old, new, most) = (
        receiver(arguments, "replace")?,
        arguments[1].to_str()?,
        arguments[2].to_str()?,
        at_most(arguments, 3)?,
    );
    limits::items(text.matches(old).take(most).count().checked_mul(new.len()))?;
    Ok(text.replacen(old, new, most).into())
}

/// Searches between the optional bounds, and answers in characters.
fn search(
    arguments: Arguments,
    method: &str,
    find: fn(&str, &str) -> Option<usize>,
) -> Result<i64> {
    let (text, wanted) = (receiver(arguments, method)?, arguments[1].to_str()?);
    let length = characters::count(arguments[0]);
    let count = |part: &str| if length == text.len() { part.len() } else { part.chars().count() };
    let bound = |at, default, highest| {
        optional(arguments, at).map_or(Ok(default), |bound| {
            clamped(bound, length, 0, highest as i64).map(|bound| bound as usize)
        })
    };
    let (start, stop) = (bound(2, 0, length + 1)?, bound(3, length, length)?);
    let part = (start <= stop).then(|| characters::between(arguments[0], start, stop));
    Ok(part
        .and_then(|part| Some(start + count(&part[..find(part, wanted)?])))
        .map_or(-1, |found| found as i64))
}

pub fn find(arguments: Arguments) -> Result<i64> {
    search(arguments, "find", |text, wanted| text.find(wanted))
}

pub fn rfind(arguments: Arguments) -> Result<i64> {
    search(arguments, "rfind", |text, wanted| text.rfind(wanted))
}

/// Tests one string, or each of a tuple.
fn any_affix(affixes: &Value, test: impl Fn(&str) -> bool) -> Result<bool> {
    let affixes = affixes.as_tuple().unwrap_or(std::slice::from_ref(affixes));
    affixes.iter().try_fold(false, |found, affix| Ok(found || test(affix.to_str()?)))
}

pub fn startswith(arguments: Arguments) -> Result<bool> {
    let text = receiver(arguments, "startswith")?;
    any_affix(arguments[1], |prefix| text.starts_with(prefix))
}

pub fn endswith(arguments: Arguments) -> Result<bool> {
    let text = receiver(arguments, "endswith")?;
    any_affix(arguments[1], |suffix| text.ends_with(suffix))
}

pub fn removeprefix(arguments: Arguments) -> Result<Value> {
    let text = receiver(arguments, "removeprefix")?;
    Ok(text.strip_prefix(arguments[1].to_str()?).unwrap_or(text).into())
}

pub fn removesuffix(arguments: Arguments) -> Result<Value> {
    let text = receiver(arguments, "removesuffix")?;
    Ok(text.strip_suffix(arguments[1].to_str()?).unwrap_or(text).into())
}

/// `before` says how much of the padding goes first, given the padding and the width.
fn padded(
    arguments: Arguments,
    text: &str,
    fill: char,
    before: fn(usize, usize) -> usize,
) -> Result<String> {
    let width = limits::items(Some(arguments[1].to_int()?.max(0) as usize))?;
    let padding = width.saturating_sub(text.chars().count());
    Ok(formatting::pad(text, fill, before(padding, width), padding))
}

fn justify(arguments: Arguments, method: &str, before: fn(usize, usize) -> usize) -> Result<Value> {
    let fill = optional(arguments, 2).map_or(Ok(' '), only_character)?;
    padded(arguments, receiver(arguments, method)?, fill, before).map(Value::from)
}

pub fn ljust(arguments: Arguments) -> Result<Value> {
    justify(arguments, "ljust", |_, _| 0)
}

pub fn rjust(arguments: Arguments) -> Result<Value> {
    justify(arguments, "rjust", |padding, _| padding)
}

pub fn center(arguments: Arguments) -> Result<Value> {
    justify(arguments, "center", |padding, width| padding / 2 + (padding & width & 1))
}

pub fn zfill(arguments: Arguments) -> Result<Value> {
    let text = receiver(arguments, "zfill")?;
    let filled = padded(arguments, text, '0', |padding, _| padding)?;
    let (sign, digits) = text.split_at(usize::from(text.starts_with(['+', '-'])));
    Ok([sign, &filled[..filled.len() - text.len()], digits].concat().into())
}

pub fn format(arguments: Arguments) -> Result<Value> {
    filled(arguments, None)
}

pub(super) fn filled(arguments: Arguments, named: Option<&Value>) -> Result<Value> {
    formatting::braces(receiver(arguments, "format")?, &arguments[1..], named).map(Value::from)
}
