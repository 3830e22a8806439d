//! Constants, terms and literals, as code and as static data.

use bdi_syntax::ir::{Constant, Datum, Form, Literal, Number, Term, TextId};
use bdi_syntax::prolog::ANNOTATED;
use proc_macro2::{Literal as Token, TokenStream};
use quote::{ToTokens, quote};

use super::Generator;
use super::symbols::variant;

pub fn count(count: usize) -> Token {
    Token::usize_unsuffixed(count)
}

pub fn int(value: i64) -> TokenStream {
    // Where nothing gives a number its type, rustc takes it for an `i32`.
    let token = if i32::try_from(value).is_ok() {
        Token::i64_unsuffixed(value)
    } else {
        Token::i64_suffixed(value)
    };
    token.into_token_stream()
}

pub fn float(value: f64) -> TokenStream {
    match value {
        f64::INFINITY => quote!(f64::INFINITY),
        f64::NEG_INFINITY => quote!(f64::NEG_INFINITY),
        _ if value.is_nan() => quote!(f64::NAN),
        _ => format!("{value:?}").parse().unwrap_or_default(),
    }
}

pub fn constant_datum(constant: &Constant<&str>) -> TokenStream {
    match constant {
        Constant::None => quote!(rt::Datum::None),
        Constant::Bool(value) => quote!(Bool(#value)),
        Constant::Text(text) => quote!(Text(#text)),
        Constant::Number(Number::Big(digits)) => quote!(Big(#digits)),
        Constant::Number(Number::Int(value)) => {
            let value = int(*value);
            quote!(Int(#value))
        }
        Constant::Number(Number::Float(value)) => {
            let value = float(*value);
            quote!(Float(#value))
        }
    }
}

/// A constant term as static data.
pub fn datum(term: &Datum) -> TokenStream {
    let mut parts: Vec<_> = term.children().map(datum).collect();
    match term {
        Datum::Number(number) => constant_datum(&Constant::Number(number.clone())),
        Datum::Var(number) => {
            let number = count(*number);
            quote!(Var(#number))
        }
        Datum::List(_, Some(_)) => {
            let tail = parts.pop().unwrap_or_default();
            parts.into_iter().rfold(tail, |tail, item| quote!(Term(".", &[#item, #tail])))
        }
        Datum::List(_, None) => quote!(List(&[#(#parts),*])),
        Datum::Compound(Form::Structure, name, args) if args.is_empty() => quote!(Text(#name)),
        Datum::Compound(Form::Structure, name, _) => quote!(Term(#name, &[#(#parts),*])),
        Datum::Compound(form, name, _) => {
            let form = variant(*form);
            quote!(Special(Form::#form, #name, &[#(#parts),*]))
        }
    }
}

pub fn data(terms: &[Datum]) -> TokenStream {
    let data = terms.iter().map(datum);
    quote!(&[#(#data),*])
}

/// The same constant with its text looked up.
pub fn spelt<'a, T>(
    constant: &'a Constant<T>,
    text: impl FnOnce(&'a T) -> &'a str,
) -> Constant<&'a str> {
    match constant {
        Constant::None => Constant::None,
        Constant::Bool(value) => Constant::Bool(*value),
        Constant::Number(number) => Constant::Number(number.clone()),
        Constant::Text(id) => Constant::Text(text(id)),
    }
}

impl Generator<'_> {
    pub fn text(&self, id: TextId) -> &str {
        &self.program.unit.texts[id]
    }

    pub fn atom(&self, id: TextId) -> TokenStream {
        let text = self.text(id);
        quote!(text!(#text))
    }

    /// A constant as a `Value`.
    pub fn constant(&self, constant: &Constant) -> TokenStream {
        value(constant, |id| self.atom(*id))
    }

    /// `holes` gives the code for each hole, in order.
    pub fn term(&self, term: &Term, holes: &mut dyn Iterator<Item = TokenStream>) -> TokenStream {
        match term {
            Term::Constant(constant) => self.constant(constant),
            Term::Any => quote!(rt::ANY),
            Term::Hole => holes.next().unwrap_or_default(),
            Term::Var(number) => {
                let number = count(*number);
                quote!(rt::var(#number))
            }
            Term::Compound(name, args) => {
                let (name, args) = (self.atom(*name), self.terms(args, holes));
                quote!(rt::compound(#name, #args))
            }
            Term::List(items, None) if items.is_empty() => quote!(rt::NIL),
            Term::List(items, tail) => {
                let items = self.terms(items, holes);
                let tail =
                    tail.as_ref().map_or_else(|| quote!(rt::NIL), |tail| self.term(tail, holes));
                quote!(rt::cells(#items, #tail))
            }
        }
    }

    pub fn terms(
        &self,
        terms: &[Term],
        holes: &mut dyn Iterator<Item = TokenStream>,
    ) -> TokenStream {
        let terms = terms.iter().map(|term| self.term(term, holes));
        quote!([#(#terms),*])
    }

    pub fn literal(
        &self,
        literal: &Literal,
        holes: &mut dyn Iterator<Item = TokenStream>,
    ) -> TokenStream {
        let (name, args) = (self.atom(literal.name), self.terms(&literal.args, holes));
        let annotations = (!literal.annotations.is_empty())
            .then(|| self.terms(&literal.annotations, holes))
            .into_iter();
        quote!(rt::literal(#name, #args) #(.annotated(#annotations))*)
    }

    fn datum(&self, term: &Term) -> TokenStream {
        match term {
            Term::Constant(constant) => constant_datum(&spelt(constant, |&id| self.text(id))),
            Term::Any | Term::Hole => quote!(Any),
            Term::Var(number) => {
                let number = count(*number);
                quote!(Var(#number))
            }
            Term::Compound(name, args) => self.compound_datum(*name, args),
            Term::List(items, None) => self.list_datum(items),
            Term::List(items, Some(tail)) => items
                .iter()
                .map(|item| self.datum(item))
                .rfold(self.datum(tail), |tail, item| quote!(Term(".", &[#item, #tail]))),
        }
    }

    pub fn compound_datum(&self, name: TextId, args: &[Term]) -> TokenStream {
        let (name, args) = (self.text(name), args.iter().map(|arg| self.datum(arg)));
        quote!(Term(#name, &[#(#args),*]))
    }

    fn list_datum(&self, items: &[Term]) -> TokenStream {
        let items = items.iter().map(|item| self.datum(item));
        quote!(List(&[#(#items),*]))
    }

    pub fn literal_datum(&self, literal: &Literal) -> TokenStream {
        let bare = self.compound_datum(literal.name, &literal.args);
        if literal.annotations.is_empty() {
            return bare;
        }
        let annotations = self.list_datum(&literal.annotations);
        quote!(Term(#ANNOTATED, &[#bare, #annotations]))
    }
}

/// A constant as a `Value`, whichever way it names its text.
pub fn value<T>(constant: &Constant<T>, text: impl FnOnce(&T) -> TokenStream) -> TokenStream {
    match constant {
        Constant::None => quote!(Value::None),
        Constant::Bool(true) => quote!(Value::True),
        Constant::Bool(false) => quote!(Value::False),
        Constant::Text(name) => text(name),
        Constant::Number(Number::Big(digits)) => quote!(rt::big(#digits)),
        Constant::Number(Number::Int(value)) => {
            let value = int(*value);
            quote!(Value::Int(#value))
        }
        Constant::Number(Number::Float(value)) => {
            let value = float(*value);
            quote!(Value::from(#value))
        }
    }
}
