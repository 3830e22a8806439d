//! The host's values as JSON, with nothing lost.

use serde_json::{Value as Json, json};

use crate::Data;

pub fn written(data: &Data) -> Json {
    crate::data::limits::deeper(|| match data {
        Data::None => Json::Null,
        Data::Bool(flag) => (*flag).into(),
        Data::Int(n) => (*n).into(),
        Data::Text(text) => text.as_str().into(),
        Data::List(items) => all_written(items),
        Data::BigInt(digits) => json!({ "big": digits }),
        Data::Float(x) => json!({ "float": x.to_string() }),
        Data::Quoted(text) => json!({ "quoted": text }),
        Data::Tuple(items) => json!({ "tuple": all_written(items) }),
        Data::Dict(pairs) => {
            json!({ "dict": pairs.iter().map(|(key, value)| json!([written(key), written(value)])).collect::<Json>() })
        }
        Data::Term(name, args) => json!({ "term": [name, all_written(args)] }),
        Data::Any => json!({ "any": null }),
    })
}

pub fn all_written(items: &[Data]) -> Json {
    items.iter().map(written).collect()
}

pub fn read(json: &Json) -> Option<Data> {
    Some(match json {
        Json::Null => Data::None,
        Json::Bool(flag) => Data::Bool(*flag),
        Json::Number(n) => Data::Int(n.as_i64()?),
        Json::String(text) => Data::Text(text.clone()),
        Json::Array(_) => Data::List(all_read(json)?),
        Json::Object(fields) => {
            match fields.iter().next().map(|(tag, inner)| (tag.as_str(), inner))? {
                ("big", digits) => Data::BigInt(digits.as_str()?.to_owned()),
                ("float", text) => Data::Float(text.as_str()?.parse().ok()?),
                ("quoted", text) => Data::Quoted(text.as_str()?.to_owned()),
                ("tuple", items) => Data::Tuple(all_read(items)?),
                ("dict", pairs) => Data::Dict(
                    pairs
                        .as_array()?
                        .iter()
                        .map(|pair| read(&pair[0]).zip(read(&pair[1])))
                        .collect::<Option<_>>()?,
                ),
                ("term", parts) => Data::Term(parts[0].as_str()?.to_owned(), all_read(&parts[1])?),
                ("any", _) => Data::Any,
                _ => return None,
            }
        }
    })
}

pub fn all_read(json: &Json) -> Option<Vec<Data>> {
    json.as_array()?.iter().map(read).collect()
}
