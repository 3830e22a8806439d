//! The library `json`.

use std::fmt::{self, Write};

use serde::de::{Deserialize, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::{Arguments, functions, optional};
use crate::data::error::{Result, fail};
use crate::data::limits;
use crate::data::limits::Depth;
use crate::data::value::{Dict, Kind, Value};

pub fn loads(arguments: Arguments) -> Result<Value> {
    let (text, numbers) = take_numbers(arguments[0].to_str()?);
    match serde_json::from_slice(&text) {
        Ok(json) => from_json(json, &mut numbers.into_iter()),
        Err(error) => fail!("{} is not JSON: {error}", arguments[0].excerpt()),
    }
}

/// Takes out each number, and leaves a `0` padded to the same width, so that errors keep their columns.
///
/// serde_json rounds big integers and some floats, unless it has features that would change how a
/// host reads its own JSON. A malformed number stays, for serde_json to report.
fn take_numbers(text: &str) -> (Vec<u8>, Vec<&str>) {
    let (mut bytes, mut numbers) = (text.as_bytes().to_vec(), Vec::new());
    let (mut at, mut is_in_string) = (0, false);
    while let Some(&byte) = bytes.get(at) {
        let start = at;
        at += 1;
        match byte {
            b'"' => is_in_string = !is_in_string,
            b'\\' if is_in_string => at += 1,
            b'-' | b'0'..=b'9' if !is_in_string => {
                while matches!(bytes.get(at), Some(b'0'..=b'9' | b'+' | b'-' | b'.' | b'e' | b'E'))
                {
                    at += 1;
                }
                let number = &text[start..at];
                if serde_json::from_str::<IgnoredAny>(number).is_ok() {
                    numbers.push(number);
                    bytes[start..at].fill(b' ');
                    bytes[start] = b'0';
                }
            }
            _ => {}
        }
    }
    (bytes, numbers)
}

/// Unlike `serde_json::Value`, it keeps keys in their order.
enum Json {
    Scalar(Value),
    /// The next of those that were taken out.
    Number,
    Array(Vec<Json>),
    Object(Vec<(String, Json)>),
}

impl<'de> Deserialize<'de> for Json {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(JsonVisitor)
    }
}

struct JsonVisitor;

impl<'de> Visitor<'de> for JsonVisitor {
    type Value = Json;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("any JSON")
    }

    fn visit_unit<E>(self) -> Result<Json, E> {
        Ok(Json::Scalar(Value::None))
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Json, E> {
        Ok(Json::Scalar(flag.into()))
    }

    fn visit_str<E>(self, text: &str) -> Result<Json, E> {
        Ok(Json::Scalar(text.into()))
    }

    fn visit_u64<E>(self, _: u64) -> Result<Json, E> {
        Ok(Json::Number)
    }

    // These two see only the start of a malformed number, such as `-1.5.2`, whose error follows.
    fn visit_i64<E>(self, _: i64) -> Result<Json, E> {
        Ok(Json::Number)
    }

    fn visit_f64<E>(self, _: f64) -> Result<Json, E> {
        Ok(Json::Number)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Json, A::Error> {
        let items = std::iter::from_fn(|| items.next_element().transpose());
        items.collect::<Result<_, _>>().map(Json::Array)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Json, A::Error> {
        let fields = std::iter::from_fn(|| fields.next_entry().transpose());
        fields.collect::<Result<_, _>>().map(Json::Object)
    }
}

fn from_json(json: Json, numbers: &mut std::vec::IntoIter<&str>) -> Result<Value> {
    Ok(match json {
        Json::Scalar(value) => value,
        Json::Number => match numbers.next().unwrap_or_default() {
            number if number.contains(['.', 'e', 'E']) => {
                functions::float(&[&number.into()])?.into()
            }
            number => functions::int(&[&number.into()])?,
        },
        Json::Array(items) => {
            items.into_iter().map(|item| from_json(item, numbers)).collect::<Result<_>>()?
        }
        Json::Object(fields) => Dict::of(
            fields
                .into_iter()
                .map(|(key, value)| Ok((key.into(), from_json(value, numbers)?)))
                .collect::<Result<Vec<_>>>()?,
        )?
        .into(),
    })
}

/// Writes what Python's `json.dumps` writes, spaces and escapes included.
pub fn dumps(arguments: Arguments) -> Result<Value> {
    let indent = optional(arguments, 1)
        .map(|width| limits::items(Some(width.to_int()?.max(0) as usize)))
        .transpose()?;
    let mut writer = Writer { out: String::new(), indent, level: 0 };
    writer.value(arguments[0], Depth::default())?;
    Ok(writer.out.into())
}

struct Writer {
    out: String,
    indent: Option<usize>,
    level: usize,
}

impl Writer {
    fn value(&mut self, value: &Value, depth: Depth) -> Result<()> {
        match value.kind() {
            Some(Kind::List(_) | Kind::Tuple(_)) => {
                self.container(['[', ']'], value.items()?.iter().map(|item| (None, item)), depth)?
            }
            Some(Kind::Dict(dict)) => self.container(
                ['{', '}'],
                dict.borrow().iter().map(|(key, value)| (Some(key), value)),
                depth,
            )?,
            _ if let Some(text) = value.as_str() => self.string(text),
            _ => self.out += &scalar(value)?,
        }
        limits::items(Some(self.out.len())).map(drop)
    }

    fn container<'a>(
        &mut self,
        [open, close]: [char; 2],
        entries: impl Iterator<Item = (Option<&'a Value>, &'a Value)>,
        depth: Depth,
    ) -> Result<()> {
        self.out.push(open);
        self.level += 1;
        let mut is_empty = true;
        for (key, value) in entries {
            if !std::mem::take(&mut is_empty) {
                self.out += if self.indent.is_some() { "," } else { ", " };
            }
            self.break_line();
            if let Some(key) = key {
                self.string(&key.as_str().map_or_else(|| scalar(key), |text| Ok(text.to_owned()))?);
                self.out += ": ";
            }
            depth.enter(|depth| self.value(value, depth))?;
        }
        self.level -= 1;
        if !is_empty {
            self.break_line();
        }
        self.out.push(close);
        Ok(())
    }

    fn break_line(&mut self) {
        if let Some(width) = self.indent {
            self.out.push('\n');
            self.out.extend(std::iter::repeat_n(' ', width * self.level));
        }
    }

    fn string(&mut self, text: &str) {
        for unit in serde_json::Value::from(text).to_string().encode_utf16() {
            match u8::try_from(unit) {
                Ok(ascii @ 0..128) => self.out.push(ascii.into()),
                _ => drop(write!(self.out, "\\u{unit:04x}")),
            }
        }
    }
}

fn scalar(value: &Value) -> Result<String> {
    match value {
        Value::None => Ok("null".into()),
        _ if value.as_number().is_some() => {
            Ok(value.to_string().replace("inf", "Infinity").replace("nan", "NaN"))
        }
        _ => Err(value.is_not("a value that JSON can hold")),
    }
}
