//! The expressions of a typed form. Its statements are written as those of any function are.

use bdi_syntax::ir::{Arithmetic, Constant, Expr, Number, Op};
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};

use super::super::body::Writer;
use super::super::expressions::{Code, comparison_symbol, whole};
use super::super::symbols::Operation as _;
use super::super::terms::{float, int};
use super::operations::{Spelling, operation};
use super::{Form, Shape};

/// An operand, written.
struct Operand<'a> {
    expr: &'a Expr,
    code: Code,
    shape: Shape,
}

impl Writer<'_> {
    pub fn typed_expr(&self, expr: &Expr, form: &Form) -> Code {
        self.typed(expr, form).code
    }

    /// Whether a value is truthy, or else whether it is not.
    pub fn typed_test(&self, expr: &Expr, holds: bool, form: &Form) -> TokenStream {
        let (operand, sign) = (self.typed(expr, form), if holds { quote!(!=) } else { quote!(==) });
        let value = self.receiver(&operand);
        match operand.shape {
            Shape::Bool if holds => value,
            Shape::Bool => quote!(!#value),
            Shape::Int => quote!(#value #sign 0),
            Shape::Float => quote!(#value #sign 0.0),
            _ => quote!(#value.length() #sign 0),
        }
    }

    /// An operand that is only looked at.
    fn receiver(&self, operand: &Operand) -> TokenStream {
        match operand.expr {
            Expr::Local(local) => self.locals[local.0].to_token_stream(),
            _ => whole(operand.code.tokens()),
        }
    }

    fn typed<'e>(&self, expr: &'e Expr, form: &Form) -> Operand<'e> {
        let (tokens, is_checked, shape) = match expr {
            Expr::Constant(constant) => {
                let tokens = match constant {
                    Constant::Bool(value) => quote!(#value),
                    Constant::Number(Number::Int(value)) => int(*value),
                    Constant::Number(Number::Float(value)) => float(*value),
                    Constant::Text(id) => self.generator.text(*id).to_token_stream(),
                    _ => quote!(()),
                };
                (tokens, false, super::infer::of_constant(constant).unwrap_or(Shape::Nothing))
            }
            Expr::Local(local) => {
                let (name, shape) = (&self.locals[local.0], form.locals[local.0].clone());
                let copy =
                    (!shape.is_copy() && !self.movable.contains(local)).then(|| quote!(.clone()));
                (quote!(#name #copy), false, shape)
            }
            Expr::Choose(parts) => {
                let (test, then) = (self.test(&parts[0]), self.typed(&parts[1], form));
                let (first, second) = (then.code.tokens(), self.expr(&parts[2]).tokens());
                (quote!(if #test { #first } else { #second }), false, then.shape)
            }
            Expr::Apply(Op::Not, operands) => match &operands[0] {
                both @ (Expr::And(..) | Expr::Or(..)) => {
                    let both = whole(self.test(both));
                    (quote!(!#both), false, Shape::Bool)
                }
                only => (self.typed_test(only, false, form), false, Shape::Bool),
            },
            Expr::Apply(Op::Call(id), arguments) => {
                let callee = form.callees[id];
                let name = self.generator.names.form(self.owner, callee);
                let arguments = arguments.iter().map(|argument| self.expr(argument).tokens());
                (
                    quote!(#name(#(#arguments,)* cx)),
                    true,
                    self.generator.forms.all[callee].result.clone(),
                )
            }
            Expr::Apply(op, _) if let Some(shape) = form.open.get(&std::ptr::from_ref(expr)) => {
                let (ty, parts) = (shape.rust(), shape.parts().iter().map(Shape::rust));
                let tokens = match op {
                    Op::Global(position) => {
                        let name = &self.generator.names.globals[*position];
                        quote!(rt::typed::global::<#ty>(global::#name, cx))
                    }
                    Op::List => quote!(rt::typed::List::<#(#parts),*>::default()),
                    _ => quote!(rt::typed::Dict::<#(#parts),*>::default()),
                };
                (tokens, matches!(op, Op::Global(_)), shape.clone())
            }
            Expr::Apply(op, exprs) => {
                let mut operands: Vec<_> =
                    exprs.iter().map(|expr| self.typed(expr, form)).collect();
                let shapes: Vec<_> = operands.iter().map(|operand| operand.shape.clone()).collect();
                let Ok(operation) = operation(op, exprs, &shapes) else {
                    unreachable!("inference has found every operation")
                };
                if matches!(operation.spelling, Spelling::Same) {
                    return Operand { expr, ..operands.remove(0) };
                }
                let (tokens, is_checked) =
                    self.spell(op, operation.spelling, &operands, &operation.result);
                (tokens, is_checked, operation.result)
            }
            _ => (self.test(expr), false, Shape::Bool),
        };
        let code = if is_checked { Code::fallible } else { Code::owned };
        Operand { expr, code: code(tokens, shape.as_type()), shape }
    }

    /// The code, and whether it gives an `Option`.
    fn spell(
        &self,
        op: &Op,
        spelling: Spelling,
        operands: &[Operand],
        result: &Shape,
    ) -> (TokenStream, bool) {
        let all: Vec<_> = operands.iter().map(|operand| operand.code.tokens()).collect();
        match spelling {
            Spelling::Operator => {
                let is_real = operands.iter().any(|operand| operand.shape == Shape::Float);
                let [left, right] = [0, 1].map(|side| {
                    whole(if is_real { real(&operands[side]) } else { all[side].clone() })
                });
                let symbol = match op {
                    Op::Compare(test) => comparison_symbol(*test),
                    Op::Arithmetic(Arithmetic::Add) | Op::Augment(Arithmetic::Add) => quote!(+),
                    Op::Arithmetic(Arithmetic::Subtract) | Op::Augment(Arithmetic::Subtract) => {
                        quote!(-)
                    }
                    _ => quote!(*),
                };
                (quote!(#left #symbol #right), false)
            }
            Spelling::Divide => {
                let reals = operands.iter().map(real);
                (quote!(rt::typed::divide(#(#reals),*)), true)
            }
            Spelling::Integer(name) => {
                let name = format_ident!("{name}");
                (quote!(rt::int::#name(#(#all),*)), true)
            }
            Spelling::Function(name) => {
                let name = format_ident!("{name}");
                (quote!(rt::typed::#name(#(#all),*)), false)
            }
            Spelling::Method { name, is_checked } => {
                let (receiver, name, rest) =
                    (self.receiver(&operands[0]), format_ident!("{name}"), &all[1..]);
                (quote!(#receiver.#name(#(#rest),*)), is_checked)
            }
            Spelling::Field(position) => {
                let (tuple, position) = (self.receiver(&operands[0]), syn::Index::from(position));
                let is_shared = matches!(operands[0].expr, Expr::Local(_)) && !result.is_copy();
                let copy = is_shared.then(|| quote!(.clone()));
                (quote!(#tuple.#position #copy), false)
            }
            Spelling::General => (general(op, operands, result), true),
            Spelling::Same | Spelling::Special => self.special(op, operands, &all),
        }
    }

    fn special(&self, op: &Op, operands: &[Operand], all: &[TokenStream]) -> (TokenStream, bool) {
        let tokens = match op {
            Op::Range => return (quote!(rt::range(#(#all),*).ok()), true),
            Op::Builtin(_) => {
                let start = (all.len() == 1).then(|| quote!(0,));
                return (quote!(rt::typed::range(#start #(#all),*)), true);
            }
            Op::Negate => self.negated(operands[0].expr),
            Op::Tuple => quote!((#(#all),*)),
            Op::List => quote!(rt::typed::list([#(#all),*])),
            Op::Dict => {
                let pairs = all.as_chunks().0.iter().map(|[key, value]| quote!((#key, #value)));
                quote!(rt::typed::dict([#(#pairs),*]))
            }
            Op::Slice => {
                let bound = |position: usize, default| {
                    if operands[position].shape == Shape::Int {
                        all[position].clone()
                    } else {
                        default
                    }
                };
                let (list, start, stop) =
                    (self.receiver(&operands[0]), bound(1, quote!(0)), bound(2, quote!(i64::MAX)));
                quote!(#list.slice(#start, #stop))
            }
            _ => {
                let (item, container) = (&all[0], self.receiver(&operands[1]));
                quote!(rt::typed::is_in(#item, &#container))
            }
        };
        (tokens, false)
    }
}

/// A number as an `f64`.
fn real(number: &Operand) -> TokenStream {
    let tokens = number.code.tokens();
    match number.expr.as_int() {
        Some(exact) if exact.unsigned_abs() < 1 << 53 => float(exact as f64),
        _ if number.shape == Shape::Int => quote!(rt::typed::real(#tokens)?),
        _ => tokens,
    }
}

/// Calls the general operation, and unboxes what it gives.
fn general(op: &Op, operands: &[Operand], result: &Shape) -> TokenStream {
    let (call, is_boxed) = match op {
        Op::Builtin(id) => {
            let (module, name) =
                (format_ident!("{}", id.get().module), format_ident!("{}", id.get().rust_name));
            let arguments = operands.iter().map(|operand| operand.code.reference());
            (quote!(rt::#module::#name(&[#(#arguments),*])), id.get().returns != result.as_type())
        }
        Op::Arithmetic(op) | Op::Augment(op) => {
            let (name, operands) = (
                format_ident!("{}", op.name()),
                operands.iter().map(|operand| operand.code.tokens()),
            );
            (quote!(rt::#name(#(#operands),*)), true)
        }
        _ => unreachable!("no other operation has a general form here"),
    };
    match result {
        _ if !is_boxed => quote!(#call.ok()),
        Shape::Int => quote!(rt::typed::int(#call)),
        _ => quote!(rt::typed::float(#call)),
    }
}
