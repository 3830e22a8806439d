//! Reads what Scryer's `write_canonical/2` prints. It doesn't recurse, since lists come nested.

use crate::data::term::{CONS, NIL, big, compound};
use crate::data::value::Value;

/// `None` if the text is not one such term.
pub fn term(text: &str) -> Option<Value> {
    let mut rest = text;
    // The compounds whose closing bracket is still to come.
    let mut open: Vec<(Value, Vec<Value>)> = Vec::new();
    loop {
        let mut term = token(&mut rest)?;
        if let Some(inside) = rest.strip_prefix('(') {
            rest = inside;
            open.push((term, Vec::new()));
            continue;
        }
        loop {
            let Some((_, args)) = open.last_mut() else { return rest.is_empty().then_some(term) };
            args.push(term);
            let (mark, after) = rest.split_at_checked(1)?;
            rest = after;
            match mark {
                "," => break,
                ")" => term = open.pop().map(|(name, args)| closed(name, args))?,
                _ => return None,
            }
        }
    }
}

fn closed(name: Value, args: Vec<Value>) -> Value {
    match (name.name(), args.as_slice()) {
        ("$float", [text]) if let Ok(x) = text.name().parse::<f64>() => x.into(),
        (".", _) => compound(CONS, args),
        (text, _) if name.as_str().is_none() => compound(text.into(), args),
        _ => compound(name, args),
    }
}

/// An atom, a number or a variable.
fn token(rest: &mut &str) -> Option<Value> {
    if let Some(quoted) = rest.strip_prefix('\'') {
        *rest = quoted;
        return unquote(rest).map(|text| atom(&text));
    }
    let (word, after) = rest.split_at(rest.find(['(', ',', ')']).unwrap_or(rest.len()));
    *rest = after;
    Some(match word.strip_prefix('-').unwrap_or(word).chars().next() {
        Some('0'..='9') if word.contains('.') => word.parse::<f64>().ok()?.into(),
        Some('0'..='9') => big(word),
        Some('_') => {
            Value::Var(word.trim_start_matches(|c: char| !c.is_ascii_digit()).parse().ok()?)
        }
        _ => atom(Some(word).filter(|word| !word.is_empty())?),
    })
}

fn atom(text: &str) -> Value {
    match text {
        "true" => Value::True,
        "false" => Value::False,
        "none" => Value::None,
        "[]" => NIL,
        _ => text.into(),
    }
}

/// Reads up to and past the closing quote.
fn unquote(rest: &mut &str) -> Option<String> {
    let (mut text, mut characters) = (String::new(), rest.chars());
    loop {
        text.push(match characters.next()? {
            '\'' => break,
            '\\' => match characters.next()? {
                'x' => char::from_u32(
                    u32::from_str_radix(
                        &characters.by_ref().take_while(|c| *c != '\\').collect::<String>(),
                        16,
                    )
                    .ok()?,
                )?,
                'a' => '\x07',
                'b' => '\x08',
                't' => '\t',
                'n' => '\n',
                'v' => '\x0b',
                'f' => '\x0c',
                'r' => '\r',
                other => other,
            },
            other => other,
        });
    }
    *rest = characters.as_str();
    Some(text)
}
