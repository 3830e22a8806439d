//! Terms to and from the syntax tree, and the data of the host.

use bdi_syntax::Span;
use bdi_syntax::asl::{Reading, parse};
use bdi_syntax::ir::Form;
use bdi_syntax::logic::{Node, Term};

use super::{FALSE, TRUE};
use crate::data::error::{Error, Result, fail};
use crate::data::host_data::Data;
use crate::data::limits::{Depth, deeper};
use crate::data::term::forms::{
    annotated, build, list, number, string, structure, tail_of, variable_name,
};
use crate::data::term::{NIL, cells};
use crate::data::value::{Collection, Ordered, Value};
use crate::logic::bindings::detached;

/// What becomes of the parts of a term that text can't hold.
pub enum Variables<'a> {
    /// Variables are named in the order in which they stand, and a collection is its text.
    Named,
    /// Variables get names, and collections go into this list.
    Own(&'a mut Vec<Value>),
    /// Both go into this list, so that code made of the term shares them with the running plan.
    Shared(&'a mut Vec<Value>),
}

pub fn syntax_of(term: &Value, mut variables: Variables) -> Term {
    // The number of a variable's cell depends on how the program was compiled, so it must not show.
    if matches!(variables, Variables::Named) && !term.is_ground() {
        return to_syntax(&detached(term), &mut variables);
    }
    to_syntax(term, &mut variables)
}

fn to_syntax(term: &Value, variables: &mut Variables) -> Term {
    let node = match (term, term.as_collection(), &mut *variables) {
        (Value::Var(_), _, Variables::Shared(given))
        | (_, Some(_), Variables::Own(given) | Variables::Shared(given)) => {
            given.push(term.clone());
            Node::Given(given.len() - 1)
        }
        (Value::Var(number), ..) => Node::Variable(format!("_{number}")),
        (_, Some(collection), _) => {
            Node::Compound(Form::Structure, collection.borrow().text(), Vec::new())
        }
        _ if let Some(name) = variable_name(term) => Node::Variable(name.to_owned()),
        _ if let Some(x) = term.as_double() => Node::Number(x),
        _ if term.is_list() => deeper(|| {
            let items = term.cell_items().map(|item| to_syntax(item, variables)).collect();
            Node::List(
                items,
                Some(tail_of(term))
                    .filter(|tail| !matches!(tail, Value::Nil))
                    .map(|tail| to_syntax(tail, variables).into()),
            )
        }),
        _ => {
            let (form, name, args) = term.formed().unwrap_or((Form::Structure, term.name(), &[]));
            Node::Compound(
                form,
                name.to_owned(),
                deeper(|| args.iter().map(|arg| to_syntax(arg, variables)).collect()),
            )
        }
    };
    Term { node, span: Span::default() }
}

/// Its variables are numbered from zero, and `names` gets the name of each.
pub fn term_of<'a>(syntax: &'a Term, names: &mut Vec<&'a str>) -> Value {
    let mut parts =
        || deeper(|| syntax.children().map(|part| term_of(part, names)).collect::<Vec<_>>());
    match &syntax.node {
        Node::Number(x) => number(*x),
        Node::Integer(exact) => exact.into(),
        Node::Given(_) => NIL,
        Node::List(_, tail) => {
            let mut items = parts();
            let tail = items.pop_if(|_| tail.is_some());
            cells(items, tail.unwrap_or(NIL))
        }
        Node::Compound(Form::Structure, name, args) if args.is_empty() => name.as_str().into(),
        Node::Compound(form, name, _) => build(*form, name.as_str().into(), parts()),
        Node::Variable(name) => Value::Var(
            names.iter().position(|known| known == name && name != "_").unwrap_or_else(|| {
                names.push(name);
                names.len() - 1
            }),
        ),
    }
}

/// The term that a text spells, with its variables numbered from zero.
pub fn parsed(text: &str, reading: Reading) -> Result<Value> {
    parse(text, reading).map(|syntax| term_of(&syntax, &mut Vec::new())).map_err(Error::new)
}

/// Annotations are left out.
pub fn data_of(term: &Value) -> Result<Data> {
    fn within(term: &Value, depth: Depth) -> Result<Data> {
        let all = |items: &mut dyn Iterator<Item = &Value>| {
            depth.enter(|depth| items.map(|item| within(item, depth)).collect::<Result<Vec<_>>>())
        };
        let term = term.split_notes().0;
        Ok(match (term, term.formed()) {
            (Value::Int(n), _) => Data::Int(*n),
            (Value::Float(x), _) => Data::Float(x.get()),
            _ if term.is_variable() => Data::Any,
            _ if term.is_list() => Data::List(all(&mut term.cell_items())?),
            (_, Some((Form::String, text, _))) => Data::Quoted(text.to_owned()),
            (_, Some((Form::Structure, name, args))) => {
                Data::Term(name.to_owned(), all(&mut args.iter())?)
            }
            (_, Some(_)) => Data::Quoted(super::Shown(term).to_string()),
            _ if let Some(collection) = term.as_collection() => {
                let (items, is_map) = (
                    all(&mut collection.borrow().contents().iter())?,
                    matches!(*collection.borrow(), Collection::Map(_)),
                );
                if is_map {
                    Data::Dict(
                        items
                            .as_chunks()
                            .0
                            .iter()
                            .map(|[key, value]| (key.clone(), value.clone()))
                            .collect(),
                    )
                } else {
                    Data::List(items)
                }
            }
            _ => match term.name() {
                "true" | "false" => Data::Bool(term.name() == "true"),
                name => Data::Text(
                    name.strip_prefix('\'')
                        .and_then(|rest| rest.strip_suffix('\''))
                        .unwrap_or(name)
                        .to_owned(),
                ),
            },
        })
    }
    within(term, Depth::default())
}

/// Text is an atom if it is spelt as one, and else a string. Variables are numbered from `*variables`.
pub fn from_data(data: &Data, variables: &mut usize) -> Result<Value> {
    let mut all = |items: &[Data]| {
        deeper(|| items.iter().map(|item| from_data(item, variables)).collect::<Result<Vec<_>>>())
    };
    Ok(match data {
        Data::None => crate::text!("none"),
        Data::Bool(flag) => {
            if *flag {
                TRUE
            } else {
                FALSE
            }
        }
        Data::Int(n) => number(*n as f64),
        Data::Float(x) => number(*x),
        Data::BigInt(digits) => number(digits.parse().map_err(Error::new)?),
        Data::Text(text)
            if text.starts_with(char::is_lowercase)
                && text.chars().all(|c| c.is_alphanumeric() || c == '_') =>
        {
            text.as_str().into()
        }
        Data::Text(text) | Data::Quoted(text) => string(text.as_str()),
        Data::List(items) | Data::Tuple(items) => list(all(items)?),
        Data::Term(name, args) => match (name.as_str(), all(args)?.as_slice()) {
            (bdi_syntax::prolog::ANNOTATED, [bare, notes]) => annotated(bare, notes),
            ("", _) => return fail!("a term needs a name"),
            (_, args) => structure(name.as_str().into(), args),
        },
        Data::Dict(pairs) => {
            let pair = |(key, value): &(Data, Data)| {
                Ok((Ordered(from_data(key, &mut 0)?), from_data(value, &mut 0)?))
            };
            Collection::Map(deeper(|| pairs.iter().map(pair).collect::<Result<_>>())?).into_term()
        }
        Data::Any => {
            *variables += 1;
            Value::Var(*variables - 1)
        }
    })
}
