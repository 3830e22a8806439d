//! Values in a form that another thread can take.

use bdi_syntax::ir::Form;
use dashu_int::IBig;
use serde::{Deserialize, Serialize};

use super::error::{Result, fail};
use super::limits::{Depth, deeper};
use super::term::{Literal, Notes, formed};
use super::value::{Collection, Dict, FunctionReference, Functions, Kind, Ordered, Symbol, Value};

/// Some values, each as its parts and then the token that joins them.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Portable(pub(crate) Vec<Token>);

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Token {
    None,
    Bool(bool),
    Int(i64),
    /// In hexadecimal.
    Big(String),
    /// Its bits.
    Float(u64),
    #[serde(rename = "text", serialize_with = "write_atom", skip_deserializing)]
    Atom(&'static Symbol<'static>),
    Text(Box<str>),
    Nil,
    Var(usize),
    /// The others take so many of the values before them.
    Compound(#[serde(with = "FormName")] Form, usize),
    List(usize),
    Tuple(usize),
    Dict(usize),
    Function(usize, usize),
    Builtin(usize, usize),
    Collection(u8, usize),
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Form", rename_all = "snake_case")]
enum FormName {
    Structure,
    String,
    Annotated,
    Qualified,
    Negated,
    Formula,
    Operator,
    Action,
    Step,
    Body,
    Trigger,
    Plan,
    Rule,
}

fn write_atom<S: serde::Serializer>(atom: &Symbol, out: S) -> Result<S::Ok, S::Error> {
    out.serialize_str(atom.text())
}

impl Portable {
    pub fn of<'a>(values: impl IntoIterator<Item = &'a Value>) -> Result<Self> {
        let mut portable = Self::default();
        portable.add_all(values, Depth::default())?;
        Ok(portable)
    }

    pub fn of_literal(literal: &Literal) -> Result<Self> {
        Self::of(literal.args.iter().chain([&literal.name, &literal.notes.0]))
    }

    fn add_all<'a>(
        &mut self,
        values: impl IntoIterator<Item = &'a Value>,
        depth: Depth,
    ) -> Result<usize> {
        values.into_iter().try_fold(0, |count, value| self.add(value, depth).map(|()| count + 1))
    }

    fn add(&mut self, value: &Value, depth: Depth) -> Result<()> {
        let mut inside = |values: &[Value]| depth.enter(|depth| self.add_all(values, depth));
        let token = match (value, value.kind()) {
            (_, Some(Kind::Big(n))) => Token::Big(format!("{n:x}")),
            (_, Some(Kind::Str(text))) => Token::Text(text.as_str().into()),
            (_, Some(Kind::List(list))) => Token::List(inside(&list.borrow().to_vec())?),
            (_, Some(Kind::Tuple(items))) => Token::Tuple(inside(items)?),
            (_, Some(Kind::Dict(dict))) => Token::Dict(inside(
                &dict
                    .borrow()
                    .iter()
                    .flat_map(|(key, value)| [key.clone(), value.clone()])
                    .collect::<Vec<_>>(),
            )?),
            (_, Some(Kind::Collection(collection))) => Token::Collection(
                tag(&collection.borrow()),
                inside(&collection.borrow().contents())?,
            ),
            (_, Some(Kind::Compound(term))) => Token::Compound(
                term.form,
                deeper(|| self.add_all(term.args.iter().chain([&term.name]), depth))?,
            ),
            (_, Some(Kind::Function(closure))) => match closure.callee.reference() {
                Some(FunctionReference::Builtin(id)) => {
                    Token::Builtin(id, inside(&closure.captured)?)
                }
                Some(FunctionReference::Declared(id)) => {
                    Token::Function(id, inside(&closure.captured)?)
                }
                None => {
                    return fail!(
                        "a function of a plan that was added at run time can't go to another thread or node"
                    );
                }
            },
            (Value::True | Value::False, _) => Token::Bool(value.is_truthy()),
            (Value::Int(n), _) => Token::Int(*n),
            (Value::Float(x), _) => Token::Float(x.get().to_bits()),
            (Value::Atom(symbol), _) => Token::Atom(symbol),
            (Value::Nil, _) => Token::Nil,
            (Value::Var(number), _) => Token::Var(*number),
            _ => Token::None,
        };
        if self.0.len() >= crate::data::limits::ITEMS {
            return fail!(
                "a message to another thread or node is over the limit of {} items",
                crate::data::limits::ITEMS
            );
        }
        self.0.push(token);
        Ok(())
    }

    pub(crate) fn into_values(self, functions: Option<&dyn Functions>) -> Vec<Value> {
        let closure = |reference, captured| {
            functions.map_or(Value::None, |functions| {
                Value::closure(functions.find(reference), captured)
            })
        };
        let mut values = Vec::new();
        for token in self.0 {
            let mut last = |count: usize| values.split_off(values.len() - count);
            let value = match token {
                Token::None => Value::None,
                Token::Bool(flag) => flag.into(),
                Token::Int(n) => n.into(),
                Token::Big(digits) => IBig::from_str_radix(&digits, 16).unwrap_or_default().into(),
                Token::Float(bits) => f64::from_bits(bits).into(),
                Token::Atom(symbol) => Value::Atom(symbol),
                Token::Text(text) => String::from(text).into(),
                Token::Nil => Value::Nil,
                Token::Var(number) => Value::Var(number),
                Token::Compound(form, count) => {
                    let name = values.pop().unwrap_or_default();
                    let args = values.drain(values.len() + 1 - count..).collect();
                    formed(form, name, args)
                }
                Token::List(count) => Value::list(last(count)),
                Token::Tuple(count) => Value::tuple(last(count)),
                Token::Dict(count) => Dict::of(
                    last(count)
                        .as_chunks()
                        .0
                        .iter()
                        .map(|[key, value]| (key.clone(), value.clone())),
                )
                .map(Value::from)
                .unwrap_or_default(),
                Token::Function(id, count) => closure(FunctionReference::Declared(id), last(count)),
                Token::Builtin(id, count) => closure(FunctionReference::Builtin(id), last(count)),
                Token::Collection(tag, count) => collection(tag, last(count)).into_term(),
            };
            values.push(value);
        }
        values
    }

    /// A term holds no function.
    pub fn into_term(self) -> Value {
        self.into_values(None).pop().unwrap_or_default()
    }

    pub fn into_literal(self) -> Literal {
        let mut args = self.into_values(None);
        let (notes, name) = (args.pop().unwrap_or_default(), args.pop().unwrap_or_default());
        Literal { name, args: args.into(), notes: Notes(notes) }
    }
}

fn tag(collection: &Collection) -> u8 {
    match collection {
        Collection::Set(_) => 0,
        Collection::Map(_) => 1,
        Collection::Queue(_) => 2,
        Collection::Priority(_) => 3,
    }
}

fn collection(tag: u8, contents: Vec<Value>) -> Collection {
    match tag {
        0 => Collection::Set(contents.into_iter().map(Ordered).collect()),
        1 => Collection::Map(
            contents
                .as_chunks()
                .0
                .iter()
                .map(|[key, value]| (Ordered(key.clone()), value.clone()))
                .collect(),
        ),
        2 => Collection::Queue(contents.into()),
        _ => Collection::Priority(
            contents.into_iter().map(|item| std::cmp::Reverse(Ordered(item))).collect(),
        ),
    }
}
