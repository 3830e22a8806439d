//! `enumerate`, `zip` and `items` for a loop that unpacks each pair, and so needs no tuple.
//!
//! Like the built-ins, they copy what they are given before the loop starts.

use crate::data::error::Result;
use crate::data::value::Value;
use crate::languages::bdi::library::methods::receiver_dict;

pub fn enumerate(items: &Value) -> Result<impl Iterator<Item = [Value; 2]> + use<>> {
    Ok((0..).zip(items.items()?).map(|(position, item)| [Value::Int(position), item]))
}

pub fn zip(first: &Value, second: &Value) -> Result<impl Iterator<Item = [Value; 2]> + use<>> {
    Ok(first.items()?.into_iter().zip(second.items()?).map(Into::into))
}

pub fn items(dict: &Value) -> Result<impl Iterator<Item = [Value; 2]> + use<>> {
    let dict = receiver_dict(&[dict], "items")?.borrow();
    Ok(Vec::from_iter(dict.iter().map(|(key, value)| [key.clone(), value.clone()])).into_iter())
}
