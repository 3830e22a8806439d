//! Long runs of plain facts become one string, which rustc reads far quicker than nested arrays.
//!
//! Each term is written before its arguments, and ends with a space. An integer is `#17`. A name has
//! its length in front and its arity behind, as in `4:road/3`.

use std::fmt::Write;

use bdi_syntax::ir::{self, Constant, Datum, Form, Number, Texts};
use proc_macro2::TokenStream;

/// A shorter run stays readable.
const SHORTEST_RUN: usize = 200;

/// The table entries for beliefs. `pack` gives `None` for one that needs an entry of its own.
pub fn entries<B>(
    beliefs: &[B],
    pack: impl Fn(&B, &mut String) -> Option<()>,
    packed: impl Fn(String) -> TokenStream,
    mut single: impl FnMut(&B) -> TokenStream,
) -> Vec<TokenStream> {
    let with_text = |belief| {
        let mut text = String::new();
        (belief, pack(belief, &mut text).map(|()| text))
    };
    let (beliefs, mut entries): (Vec<_>, _) = (beliefs.iter().map(with_text).collect(), Vec::new());
    for run in beliefs.chunk_by(|a, b| a.1.is_some() && b.1.is_some()) {
        if run.len() < SHORTEST_RUN {
            entries.extend(run.iter().map(|(belief, _)| single(belief)));
        } else {
            entries.push(packed(run.iter().filter_map(|(_, text)| text.as_deref()).collect()));
        }
    }
    entries
}

fn name(name: &str, arity: usize, out: &mut String) -> Option<()> {
    write!(out, "{}:{name}/{arity} ", name.len()).ok()
}

fn of_number(number: &Number, out: &mut String) -> Option<()> {
    match number {
        Number::Int(n) => write!(out, "#{n} ").ok(),
        Number::Float(x) => write!(out, "~{x:?} ").ok(),
        Number::Big(_) => None,
    }
}

pub fn of_literal(fact: &ir::Literal, texts: &Texts, out: &mut String) -> Option<()> {
    fact.annotations.is_empty().then_some(())?;
    name(&texts[fact.name], fact.args.len(), out)?;
    fact.args.iter().try_for_each(|arg| of_term(arg, texts, out))
}

fn of_term(term: &ir::Term, texts: &Texts, out: &mut String) -> Option<()> {
    let parts = match term {
        ir::Term::Constant(Constant::Number(number)) => return of_number(number, out),
        ir::Term::Constant(Constant::Text(text)) => return name(&texts[*text], 0, out),
        ir::Term::Compound(text, args) => name(&texts[*text], args.len(), out).map(|()| args),
        ir::Term::List(items, None) => write!(out, "[{} ", items.len()).ok().map(|()| items),
        _ => None,
    };
    parts?.iter().try_for_each(|part| of_term(part, texts, out))
}

pub fn of_datum(datum: &Datum, out: &mut String) -> Option<()> {
    match datum {
        Datum::Number(number) => of_number(number, out),
        Datum::Compound(Form::Structure, text, args) => name(text, args.len(), out),
        Datum::Compound(Form::String, text, _) => write!(out, "{}:{text}\" ", text.len()).ok(),
        Datum::List(items, None) => write!(out, "[{} ", items.len()).ok(),
        _ => None,
    }?;
    datum.children().try_for_each(|part| of_datum(part, out))
}
