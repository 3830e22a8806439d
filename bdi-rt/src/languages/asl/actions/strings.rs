//! Strings. Positions count characters.

use bdi_syntax::asl::Reading;
use regex_lite::Regex;

use super::{count, offer, whole};
use crate::data::error::{Error, Result, fail};
use crate::data::limits;
use crate::data::term::forms::{list, string};
use crate::data::value::Value;
use crate::languages::asl::Cx;
use crate::languages::asl::queries::Then;
use crate::languages::asl::terms::Shown;
use crate::languages::asl::terms::convert::parsed;
use crate::languages::asl::terms::unify::unify;

pub fn concat(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let Some((result, parts)) = args.split_last() else { return Ok(false) };
    let mut text = String::new();
    for part in parts {
        match part.as_str() {
            Some(name) => {
                text +=
                    name.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')).unwrap_or(name)
            }
            None => text += &part.plain_text(),
        }
        limits::items(Some(text.len()))?;
    }
    if result.is_variable() {
        unify(&string(text), result, cx)
    } else {
        Ok(text == result.plain_text())
    }
}

pub fn lower_case(args: &[Value], cx: &mut Cx) -> Result<bool> {
    unify(&string(args[0].plain_text().to_lowercase()), &args[1], cx)
}

pub fn upper_case(args: &[Value], cx: &mut Cx) -> Result<bool> {
    unify(&string(args[0].plain_text().to_uppercase()), &args[1], cx)
}

pub fn regex(pattern: &str) -> Result<Regex> {
    Regex::new(pattern).map_err(|cause| {
        Error::new(format_args!(
            "\"{pattern}\" is no regular expression that can be used here: {cause}"
        ))
    })
}

/// The replacement is as in Java: `$1` is a group, and `\` makes the next character plain.
pub fn replaced(text: &str, pattern: &str, replacement: &str) -> Result<String> {
    let (mut template, mut characters) = (String::new(), replacement.chars());
    while let Some(c) = characters.next() {
        match (c, characters.clone().next()) {
            ('\\', Some(next)) => {
                template.extend(characters.next().into_iter().chain((next == '$').then_some('$')))
            }
            ('$', Some('0'..='9')) => {
                template.extend("${".chars().chain(characters.next()).chain(['}']))
            }
            _ => template.push(c),
        }
    }
    let regex = regex(pattern)?;
    limits::items(regex.find_iter(text).count().checked_mul(replacement.len()))?;
    Ok(regex.replace_all(text, template).into_owned())
}

pub fn replace(args: &[Value], cx: &mut Cx) -> Result<bool> {
    unify(
        &string(replaced(&args[0].plain_text(), args[1].to_text()?, args[2].to_text()?)?),
        &args[3],
        cx,
    )
}

/// Finds the first argument in the second or, if one of them is unbound, cuts a part out of the other.
pub fn substring(args: &[Value], cx: &mut Cx, then: Then) -> Result<bool> {
    let (first, second) = (args[0].plain_text(), args[1].plain_text());
    let (result, text) = match args {
        [_, _] => return Ok(second.contains(&first) && cx.try_to(then)?),
        [result, _, start, ..] if result.is_variable() && start.as_double().is_some() => {
            (result, second)
        }
        [_, result, start, ..] if result.is_variable() && start.as_double().is_some() => {
            (result, first)
        }
        _ => {
            let starts = second
                .char_indices()
                .enumerate()
                .filter(|(_, (offset, _))| second[*offset..].starts_with(&first));
            let places = starts.map(|(start, _)| {
                list(
                    [count(start), Value::Int((start + first.chars().count()) as i64 - 1)]
                        .into_iter()
                        .take(args.len() - 2),
                )
            });
            return offer(&list(args[2..].to_vec()), places, cx, then);
        }
    };
    let length = text.chars().count() as i64;
    let (start, end) =
        (whole(&args[2])?, args.get(3).and_then(Value::as_double).map_or(length, |end| end as i64));
    if !(0 <= start && start <= end && end <= length) {
        return fail!("a string of {length} characters has no part from {start} to {end}");
    }
    offer(
        result,
        [string(text.chars().take(end as usize).skip(start as usize).collect::<String>())],
        cx,
        then,
    )
}

pub fn term2string(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let (term, text) = (&args[0], &args[1]);
    if !term.is_variable() {
        return if text.is_variable() || text.as_string().is_some() {
            unify(&string(Shown(term).to_string()), text, cx)
        } else {
            Err(text.is_no("a string"))
        };
    }
    let text = text.plain_text();
    let read =
        cx.store().import(&parsed(&text, Reading::Term).unwrap_or_else(|_| text.as_str().into()));
    unify(term, &read, cx)
}
