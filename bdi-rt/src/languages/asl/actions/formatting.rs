//! The formats of `.printf`, which are Java's.

use bdi_syntax::logic::java_double;

use crate::data::error::{Error, Result, fail};
use crate::data::limits::deeper;
use crate::data::value::Value;

/// The greatest width or precision.
const WIDEST: usize = 10_000;

pub fn formatted(mut format: &str, args: &[Value]) -> Result<String> {
    let (mut text, mut following) = (String::new(), args.iter());
    while let Some((before, after)) = format.split_once('%') {
        let end = after
            .find(|c: char| c.is_ascii_alphabetic() || c == '%')
            .ok_or_else(|| Error::new("the format ends in the middle of a `%`"))?;
        let (details, conversion) = (&after[..end], char::from(after.as_bytes()[end]));
        text += before;
        format = &after[end + 1..];
        if matches!(conversion, '%' | 'n') {
            text.push(if conversion == 'n' { '\n' } else { '%' });
            continue;
        }
        let (arg, details) = match details.split_once('$') {
            Some((number, details)) => (
                number.parse::<usize>().ok().and_then(|number| args.get(number.wrapping_sub(1))),
                details,
            ),
            None => (following.next(), details),
        };
        text += &field(
            arg.ok_or_else(|| {
                Error::new(format_args!("the format has no argument for `%{}`", &after[..=end]))
            })?,
            details,
            conversion,
        )?;
    }
    Ok(text + format)
}

fn field(arg: &Value, details: &str, conversion: char) -> Result<String> {
    let (flags, sizes) =
        details.split_at(details.find(|c| !"-+ 0,".contains(c)).unwrap_or(details.len()));
    let (width, precision) = sizes.split_once('.').unwrap_or((sizes, ""));
    let size = |digits: &str| match digits.parse() {
        Ok(size @ ..=WIDEST) => Ok(Some(size)),
        _ if digits.is_empty() => Ok(None),
        _ => fail!("`%{details}{conversion}` has a size that is no number up to {WIDEST}"),
    };
    let (width, precision) = (size(width)?.unwrap_or(0), size(precision)?);
    let (sign, digits) = match conversion.to_ascii_lowercase() {
        's' => (
            "",
            arg.as_double()
                .map_or_else(|| java_text(arg), java_double)
                .chars()
                .take(precision.unwrap_or(usize::MAX))
                .collect(),
        ),
        'b' => ("", (arg.as_str() != Some("false")).to_string()),
        kind => {
            let x = arg.to_double()?;
            let sign = if x < 0.0 {
                "-"
            } else {
                ["+", " "].into_iter().find(|sign| flags.contains(sign)).unwrap_or("")
            };
            let digits = number(x.abs(), kind, precision.unwrap_or(6)).ok_or_else(|| {
                Error::new(format_args!("`%{conversion}` is no format that can be used here"))
            })?;
            (sign, if flags.contains(',') { grouped(&digits) } else { digits })
        }
    };
    let padding = width.saturating_sub(sign.len() + digits.chars().count());
    let text = match (flags.contains('-'), flags.contains('0')) {
        (true, _) => format!("{sign}{digits}{}", " ".repeat(padding)),
        (_, true) => format!("{sign}{}{digits}", "0".repeat(padding)),
        _ => format!("{}{sign}{digits}", " ".repeat(padding)),
    };
    Ok(if conversion.is_ascii_uppercase() { text.to_uppercase() } else { text })
}

/// Java puts a space after each comma of a list, and no quotes round its strings.
fn java_text(term: &Value) -> String {
    if !term.is_list() {
        return term.plain_text();
    }
    let items: Vec<_> = term.cell_items().map(|item| deeper(|| java_text(item))).collect();
    format!("[{}]", items.join(", "))
}

fn number(x: f64, kind: char, precision: usize) -> Option<String> {
    Some(match kind {
        'd' | 'f' | 'e' if !x.is_finite() => java_double(x),
        'd' => format!("{:.0}", x.trunc()),
        'x' => format!("{:x}", x as u64),
        'o' => format!("{:o}", x as u64),
        'c' => char::from_u32(x as u32)?.to_string(),
        'f' => half_up(&x.to_string(), precision),
        'e' => {
            let text = format!("{x:e}");
            let (digits, exponent) = text.split_once('e')?;
            let (digits, exponent) = (half_up(digits, precision), exponent.parse::<i32>().ok()?);
            if digits.starts_with("10") {
                format!("{}e{:+03}", half_up("1", precision), exponent + 1)
            } else {
                format!("{digits}e{exponent:+03}")
            }
        }
        _ => return None,
    })
}

/// Java rounds the shortest decimal form of a number, and not its exact value.
fn half_up(decimal: &str, precision: usize) -> String {
    let (whole, fraction) = decimal.split_once('.').unwrap_or((decimal, ""));
    let mut digits: Vec<_> = whole
        .bytes()
        .chain(fraction.bytes().chain(std::iter::repeat(b'0')).take(precision))
        .collect();
    if fraction.as_bytes().get(precision).is_some_and(|&next| next >= b'5') {
        let nines = digits.iter().rev().take_while(|&&digit| digit == b'9').count();
        let kept = digits.len() - nines;
        digits[kept..].fill(b'0');
        if kept == 0 { digits.insert(0, b'1') } else { digits[kept - 1] += 1 }
    }
    if precision > 0 {
        digits.insert(digits.len() - precision, b'.');
    }
    digits.into_iter().map(char::from).collect()
}

fn grouped(digits: &str) -> String {
    let mut text = digits.to_owned();
    let end = digits.find(|c: char| !c.is_ascii_digit()).unwrap_or(digits.len());
    (1..end)
        .rev()
        .filter(|position| (end - position) % 3 == 0)
        .for_each(|position| text.insert(position, ','));
    text
}
