//! The library `json`.

use std::fmt::Write;

use serde_json::Value as Json;

use super::{Arguments, functions, optional};
use crate::data::error::{Result, fail};
use crate::data::limits;
use crate::data::limits::Depth;
use crate::data::value::{Dict, Kind, Value};

pub fn loads(arguments: Arguments) -> Result<Value> {
    match serde_json::from_str(arguments[0].to_str()?) {
        Ok(json) => from_json(json),
        Err(error) => fail!("{} is not JSON: {error}", arguments[0].excerpt()),
    }
}

fn from_json(json: Json) -> Result<Value> {
    Ok(match json {
        Json::Null => Value::None,
        Json::Bool(flag) => flag.into(),
        Json::Number(number) if number.as_str().contains(['.', 'e', 'E']) => {
            functions::float(&[&number.as_str().into()])?.into()
        }
        Json::Number(number) => functions::int(&[&number.as_str().into()])?,
        Json::String(text) => text.into(),
        Json::Array(items) => items.into_iter().map(from_json).collect::<Result<_>>()?,
        Json::Object(fields) => Dict::of(
            fields
                .into_iter()
                .map(|(key, value)| Ok((key.into(), from_json(value)?)))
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
        for unit in Json::from(text).to_string().encode_utf16() {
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
