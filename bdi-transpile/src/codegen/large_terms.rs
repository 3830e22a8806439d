//! A large term, as a table of its pieces. rustc takes more than linear time over nested calls.

use bdi_syntax::ir::{Constant, Expr, Form, Logic, Number, Op, Type};
use proc_macro2::TokenStream;
use quote::quote;

use super::body::Writer;
use super::expressions::Code;
use super::symbols::variant;
use super::terms::{count, int};

/// The pieces of the largest term that is built by calls.
const WRITTEN_OUT: usize = 60;

fn parts(expr: &Expr) -> &[Expr] {
    match expr {
        Expr::Apply(Op::Logic(Logic::Build(..) | Logic::List), parts) => parts,
        _ => &[],
    }
}

fn size(expr: &Expr) -> usize {
    1 + parts(expr).iter().map(size).sum::<usize>()
}

impl Writer<'_> {
    pub fn large_term(&self, term: &Expr) -> Option<Code> {
        (size(term) > WRITTEN_OUT).then(|| {
            let (mut pieces, mut given, runtime) = (Vec::new(), Vec::new(), self.operations());
            self.add_pieces(term, &mut pieces, &mut given);
            let pieces = quote!(const { &[#(#runtime::Piece::#pieces),*] });
            Code::owned(quote!(#runtime::assemble(#pieces, &mut [#(#given),*])), Type::Value)
        })
    }

    fn add_pieces(&self, term: &Expr, pieces: &mut Vec<TokenStream>, given: &mut Vec<TokenStream>) {
        parts(term).iter().for_each(|part| self.add_pieces(part, pieces, given));
        let (length, text) = (count(parts(term).len()), |id| self.generator.text(id));
        pieces.push(match *term {
            Expr::Constant(Constant::Text(name)) => {
                let name = text(name);
                quote!(Atom(Symbol::new(#name)))
            }
            Expr::Constant(Constant::Number(Number::Int(value))) => {
                let value = int(value);
                quote!(Int(#value))
            }
            Expr::Apply(Op::Logic(Logic::Build(form, name)), _) => {
                match (form, variant(form), text(name)) {
                    (Form::String, _, text) => quote!(Text(Symbol::new(#text))),
                    (_, form, name) => quote!(Term(Form::#form, Symbol::new(#name), #length)),
                }
            }
            Expr::Apply(Op::Logic(Logic::List), _) => quote!(List(#length)),
            _ => {
                given.push(self.expr(term).copy());
                quote!(Given)
            }
        });
    }
}
