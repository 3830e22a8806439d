//! Python's format specifications: `f'{x:>8.2f}'`, `'{}'.format(x)` and `'%d' % x`.

use dashu_int::ops::UnsignedAbs;

use crate::data::error::{Result, fail};
use crate::data::limits;
use crate::data::value::{Number, Repr, Value, float_text};

/// Beyond this a float has only zeros to show.
const PRECISION_LIMIT: usize = 2000;

#[derive(Default)]
struct Spec {
    fill: Option<char>,
    align: Option<char>,
    sign: Option<char>,
    alternate: bool,
    zero: bool,
    width: usize,
    grouping: Option<char>,
    precision: Option<usize>,
    kind: Option<char>,
}

/// What is left of a text that is being read.
struct Reader<'a>(&'a str);

impl Reader<'_> {
    fn one_of(&mut self, wanted: &str) -> Option<char> {
        let c = self.0.chars().next().filter(|c| wanted.contains(*c))?;
        self.0 = &self.0[c.len_utf8()..];
        Some(c)
    }

    fn number(&mut self) -> Option<usize> {
        let digits = std::iter::from_fn(|| self.one_of("0123456789")?.to_digit(10));
        digits
            .map(|digit| digit as usize)
            .reduce(|number, digit| number.saturating_mul(10).saturating_add(digit))
    }

    fn precision(&mut self) -> Option<usize> {
        self.one_of(".").map(|_| self.number().unwrap_or(0))
    }
}

pub fn format(value: &Value, text: &str) -> Result<String> {
    let fill = text
        .chars()
        .next()
        .filter(|fill| text[fill.len_utf8()..].starts_with(['<', '>', '^', '=']));
    let mut reader = Reader(&text[fill.map_or(0, char::len_utf8)..]);
    let spec = Spec {
        fill,
        align: reader.one_of("<>^="),
        sign: reader.one_of("+- "),
        alternate: reader.one_of("#").is_some(),
        zero: reader.one_of("0").is_some(),
        width: reader.number().unwrap_or(0),
        grouping: reader.one_of(",_"),
        precision: reader.precision(),
        kind: reader.one_of("sdbxXoeEfFgG%"),
    };
    if reader.0.is_empty() { spec.apply(value) } else { fail!("`{text}` is not a format") }
}

pub fn pad(text: &str, fill: char, before: usize, padding: usize) -> String {
    let fill = |count| std::iter::repeat_n(fill, count);
    fill(before).chain(text.chars()).chain(fill(padding - before)).collect()
}

impl Spec {
    fn apply(&self, value: &Value) -> Result<String> {
        limits::items(Some(self.width))?;
        let is_flag = matches!(value, Value::True | Value::False);
        let (negative, prefix, digits) =
            match (self.kind, value.as_number().filter(|_| !is_flag || self.kind.is_some())) {
                (Some('s'), _) | (None, None) => {
                    let text: String = value
                        .to_string()
                        .chars()
                        .take(self.precision.unwrap_or(usize::MAX))
                        .collect();
                    return Ok(self.aligned("", &text, '<'));
                }
                (
                    None | Some('d' | 'b' | 'o' | 'x' | 'X'),
                    Some(Number::Int(_) | Number::Big(_)),
                )
                | (Some('d' | 'b' | 'o' | 'x' | 'X'), _) => {
                    let number = value.to_big()?;
                    let (prefix, radix) = match self.kind {
                        Some('b') => ("0b", 2),
                        Some('o') => ("0o", 8),
                        Some('x' | 'X') => ("0x", 16),
                        _ => ("", 10),
                    };
                    (number < 0.into(), prefix, number.unsigned_abs().in_radix(radix).to_string())
                }
                _ => {
                    let x = value.to_float()?;
                    (x.is_sign_negative() && !x.is_nan(), "", self.float(x.abs())?)
                }
            };
        let sign = if negative { Some('-') } else { self.sign.filter(|sign| *sign != '-') };
        let mut lead = String::from_iter(sign) + if self.alternate { prefix } else { "" };
        let mut digits = self.grouped(digits, if prefix.is_empty() { 10 } else { 16 }, lead.len());
        if self.kind.is_some_and(char::is_uppercase) {
            (lead, digits) = (lead.to_uppercase(), digits.to_uppercase());
        }
        Ok(self.aligned(&lead, &digits, if self.zero { '=' } else { '>' }))
    }

    fn float(&self, x: f64) -> Result<String> {
        let precision = self.precision.unwrap_or(6);
        Ok(match self.kind.map(|kind| kind.to_ascii_lowercase()) {
            _ if precision > PRECISION_LIMIT => {
                return fail!("the precision is over the limit of {PRECISION_LIMIT} digits");
            }
            Some('%') => format!("{:.precision$}%", x * 100.0).to_lowercase(),
            _ if !x.is_finite() => float_text(x),
            Some('f') => format!("{x:.precision$}"),
            Some('e') => {
                let (digits, exponent) = scientific(x, precision);
                format!("{digits}e{exponent:+03}")
            }
            None if self.precision.is_none() => float_text(x),
            kind => {
                let significant = precision.max(1);
                let trimmed = |digits: String| {
                    if digits.contains('.') && !self.alternate {
                        digits.trim_end_matches('0').trim_end_matches('.').to_owned()
                    } else {
                        digits
                    }
                };
                match scientific(x, significant - 1) {
                    (_, exponent)
                        if (-4..significant as i32 - i32::from(kind.is_none()))
                            .contains(&exponent) =>
                    {
                        let digits = trimmed(format!(
                            "{x:.*}",
                            (significant as i32 - 1 - exponent) as usize
                        ));
                        if kind.is_none() && !digits.contains('.') { digits + ".0" } else { digits }
                    }
                    (digits, exponent) => format!("{}e{exponent:+03}", trimmed(digits)),
                }
            }
        })
    }

    /// Zeros that fill the width are grouped too.
    fn grouped(&self, digits: String, radix: u32, lead: usize) -> String {
        let (whole, rest) =
            digits.split_at(digits.find(|c: char| !c.is_digit(radix)).unwrap_or(digits.len()));
        let Some(separator) = self.grouping.filter(|_| !whole.is_empty()) else { return digits };
        let width = if self.zero && self.align.is_none() {
            self.width.saturating_sub(lead + rest.len())
        } else {
            0
        };
        let (mut reversed, mut remaining) = (Vec::new(), whole.chars());
        while !remaining.as_str().is_empty() || reversed.len() < width {
            if (reversed.len() + 1) % if radix == 10 { 4 } else { 5 } == 0 {
                reversed.push(separator);
            }
            reversed.push(remaining.next_back().unwrap_or('0'));
        }
        reversed.into_iter().rev().chain(rest.chars()).collect()
    }

    fn aligned(&self, lead: &str, text: &str, default: char) -> String {
        let fill = self.fill.unwrap_or(if self.zero { '0' } else { ' ' });
        let padding = self.width.saturating_sub(lead.len() + text.chars().count());
        let before = match self.align.unwrap_or(default) {
            '=' => return lead.to_owned() + &pad(text, fill, padding, padding),
            '<' => 0,
            '^' => padding / 2,
            _ => padding,
        };
        pad(&[lead, text].concat(), fill, before, padding)
    }
}

fn scientific(x: f64, precision: usize) -> (String, i32) {
    let text = format!("{x:.precision$e}");
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (digits.to_owned(), exponent.parse().unwrap_or(0))
}

/// `template.format(values)`, with any keyword arguments in the dict `named`.
pub fn braces(template: &str, values: &[&Value], named: Option<&Value>) -> Result<String> {
    let (mut out, mut rest, mut unnumbered) = (String::new(), template, 0..);
    while let Some(at) = rest.find(['{', '}']) {
        let (brace, after) = rest[at..].split_at(1);
        out.push_str(&rest[..at]);
        if let Some(after) = after.strip_prefix(brace) {
            out.push_str(brace);
            rest = after;
            continue;
        }
        let Some((field, after)) = after.split_once('}').filter(|_| brace == "{") else {
            return fail!("a `{brace}` in the format has no partner; double it to show it");
        };
        let (name, spec) = field.split_once(':').unwrap_or((field, ""));
        let (name, conversion) = name.split_once('!').unwrap_or((name, "s"));
        let position = if name.is_empty() { unnumbered.next() } else { name.parse::<usize>().ok() };
        let value = match (position, named.and_then(Value::as_dict)) {
            (Some(position), _) => values.get(position).copied().cloned(),
            (None, Some(named)) => named.borrow().get(&name.to_owned().into())?.cloned(),
            (None, None) => None,
        };
        let Some(value) = value else {
            return fail!("`format` has no argument for `{{{field}}}`");
        };
        out += &format(
            &if conversion == "r" { Repr(&value).to_string().into() } else { value },
            spec,
        )?;
        limits::items(Some(out.len()))?;
        rest = after;
    }
    Ok(out + rest)
}

/// `template % values`
pub fn percent(template: &str, values: &Value) -> Result<String> {
    let mut values = values.as_tuple().unwrap_or(std::slice::from_ref(values)).iter();
    let (mut out, mut reader) = (String::new(), Reader(template));
    while let Some((before, after)) = reader.0.split_once('%') {
        out.push_str(before);
        reader.0 = after;
        let flags: String = std::iter::from_fn(|| reader.one_of("-+ #0")).collect();
        let (width, precision) = (reader.number().unwrap_or(0), reader.precision());
        let Some(kind) = reader.one_of("%srcdixXoeEfFgG") else {
            return fail!("a `%` in the format is not followed by a conversion such as `s` or `d`");
        };
        if kind == '%' {
            out.push('%');
            continue;
        }
        let Some(value) = values.next() else {
            return fail!("the format needs more values than it is given");
        };
        let (value, kind) = match kind {
            'r' => (Repr(value).to_string().into(), 's'),
            'c' if value.as_str().is_none() => (character(value)?, 's'),
            'c' => (value.clone(), 's'),
            'd' | 'i' if value.as_number().is_some() => {
                (crate::data::ops::numbers::rounded(value, f64::trunc)?, 'd')
            }
            'i' => (value.clone(), 'd'),
            _ => (value.clone(), kind),
        };
        let zero = flags.contains('0') && !flags.contains('-') && kind != 's';
        let align = if flags.contains('-') {
            '<'
        } else if zero {
            '='
        } else {
            '>'
        };
        let sign = ['+', ' '].into_iter().find(|sign| flags.contains(*sign));
        let spec = Spec {
            align: Some(align),
            sign,
            alternate: flags.contains('#'),
            zero,
            width,
            precision,
            kind: Some(kind),
            ..Spec::default()
        };
        out += &spec.apply(&value)?;
        limits::items(Some(out.len()))?;
    }
    if values.next().is_some() {
        fail!("the format is given more values than it uses")
    } else {
        Ok(out + reader.0)
    }
}

/// The character with a code.
pub fn character(code: &Value) -> Result<Value> {
    let character = u32::try_from(code.to_int()?).ok().and_then(char::from_u32);
    character.map(Value::from).ok_or_else(|| code.is_not("the code of a character"))
}
