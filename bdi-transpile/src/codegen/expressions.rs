//! Expressions that neither wait nor touch a base.

use bdi_syntax::builtins::Access;
use bdi_syntax::ir::{Arithmetic, Comparison, Constant, Expr, Number, Op, Type};
use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::body::Writer;
use super::symbols::Operation;
use super::terms::{float, int};

/// A Rust expression, and what it takes to use it as a value.
pub struct Code {
    tokens: TokenStream,
    ty: Type,
    form: Form,
}

enum Form {
    Owned,
    /// A `Result`, which still needs its `?`.
    Attempt,
    /// An attempt that gives `()`, and stands for `none`.
    Effect,
    /// A local, and whether it may be moved.
    Local(bool),
    Reference,
    /// A call that gives `()`, and is only ever a statement.
    Statement,
}

/// Keeps an operand whole. The printer drops the brackets where they are not needed.
pub fn whole(tokens: TokenStream) -> TokenStream {
    quote!((#tokens))
}

impl Code {
    pub fn owned(tokens: TokenStream, ty: Type) -> Self {
        Self { tokens, ty, form: Form::Owned }
    }

    /// A value that stays where it is.
    pub fn place(tokens: TokenStream) -> Self {
        Self { tokens, ty: Type::Value, form: Form::Local(false) }
    }

    pub fn borrowed(tokens: TokenStream) -> Self {
        Self { tokens, ty: Type::Value, form: Form::Reference }
    }

    pub fn statement(tokens: TokenStream) -> Self {
        Self { tokens, ty: Type::Value, form: Form::Statement }
    }

    /// As `value`, but a local is never moved.
    pub fn copy(mut self) -> TokenStream {
        if let Form::Local(is_movable) = &mut self.form {
            *is_movable = false;
        }
        self.value()
    }

    pub fn tokens(&self) -> TokenStream {
        let tokens = &self.tokens;
        match self.form {
            Form::Attempt => quote!(#tokens?),
            Form::Effect => quote!(#tokens.map(|()| Value::None)?),
            _ => tokens.clone(),
        }
    }

    /// A call that still needs its `?`.
    pub fn fallible(tokens: TokenStream, ty: Type) -> Self {
        Self { tokens, ty, form: Form::Attempt }
    }

    pub fn is_boxed(&self) -> bool {
        self.ty == Type::Value
    }

    /// The call that it unwraps, if it is no more than that.
    pub fn attempt(&self) -> Option<TokenStream> {
        matches!(self.form, Form::Attempt).then(|| self.tokens.clone())
    }

    /// As a `Value` of its own.
    pub fn value(&self) -> TokenStream {
        let tokens = self.tokens();
        match (self.ty, &self.form) {
            (Type::Bool, _)
                if let Some(variant) = [("true", quote!(True)), ("false", quote!(False))]
                    .into_iter()
                    .find_map(|(word, variant)| is_word(&tokens, word).then_some(variant)) =>
            {
                quote!(Value::#variant)
            }
            (Type::Int, _) => quote!(Value::Int(#tokens)),
            (Type::Bool | Type::Float, _) => quote!(Value::from(#tokens)),
            (_, Form::Local(false) | Form::Reference) => quote!(#tokens.clone()),
            _ => tokens,
        }
    }

    pub fn of_type(&self, ty: Type) -> TokenStream {
        if ty == Type::Value { self.value() } else { self.tokens() }
    }

    /// As an `impl Operand`.
    pub fn operand(&self) -> TokenStream {
        let tokens = self.tokens();
        if matches!((self.ty, &self.form), (Type::Value, Form::Local(false))) {
            quote!(&#tokens)
        } else {
            tokens
        }
    }

    /// As a `&Value`.
    pub fn reference(&self) -> TokenStream {
        let borrowed = match (self.ty, &self.form) {
            (_, Form::Reference) => return self.tokens(),
            (Type::Value, _) => whole(self.tokens()),
            _ => self.value(),
        };
        quote!(&#borrowed)
    }

    pub fn discarded(&self) -> TokenStream {
        let tokens = &self.tokens;
        match self.form {
            Form::Attempt | Form::Effect => quote!(#tokens?;),
            Form::Statement => quote!(#tokens;),
            _ => quote!(let _ = #tokens;),
        }
    }
}

fn is_word(tokens: &TokenStream, word: &str) -> bool {
    let mut tokens = tokens.clone().into_iter();
    matches!((tokens.next(), tokens.next()), (Some(proc_macro2::TokenTree::Ident(only)), None) if only == word)
}

impl Writer<'_> {
    pub fn at(&self) -> TokenStream {
        let line = Literal::u32_unsuffixed(self.line);
        quote!(.at(HERE, #line))
    }

    /// A call that gives a `Result` of `ty`.
    pub fn attempt(&self, call: TokenStream, ty: Type) -> Code {
        let at = self.at();
        Code::fallible(quote!(#call #at), ty)
    }

    /// A call that gives a `Result<()>`.
    pub fn effect(&self, call: TokenStream) -> Code {
        Code { form: Form::Effect, ..self.attempt(call, Type::Value) }
    }

    pub fn operand(&self, expr: &Expr) -> TokenStream {
        self.expr(expr).operand()
    }

    pub fn values(&self, exprs: &[Expr]) -> Vec<TokenStream> {
        exprs.iter().map(|expr| self.expr(expr).value()).collect()
    }

    pub fn references(&self, exprs: &[Expr]) -> TokenStream {
        let references = exprs.iter().map(|expr| self.expr(expr).reference());
        quote!(&[#(#references),*])
    }

    /// Whether the value is truthy, as a `bool`.
    pub fn test(&self, expr: &Expr) -> TokenStream {
        match expr {
            Expr::And(left, right) | Expr::Or(left, right) => {
                let (left, right) = (whole(self.test(left)), whole(self.test(right)));
                if matches!(expr, Expr::And(..)) {
                    quote!(#left && #right)
                } else {
                    quote!(#left || #right)
                }
            }
            _ if let Some(form) = self.form => self.typed_test(expr, true, form),
            _ => match self.expr(expr) {
                code if code.ty == Type::Bool => code.tokens(),
                code => truthy(code.operand()),
            },
        }
    }

    pub fn expr(&self, expr: &Expr) -> Code {
        if let Some(form) = self.form {
            return self.typed_expr(expr, form);
        }
        let ty = self.body.type_of(expr);
        let tokens = match expr {
            Expr::Constant(Constant::Bool(value)) => quote!(#value),
            Expr::Constant(Constant::Number(Number::Int(value))) => int(*value),
            Expr::Constant(Constant::Number(Number::Float(value))) => float(*value),
            Expr::Constant(constant) => self.generator.constant(constant),
            Expr::Unassigned => quote!(Value::Unassigned),
            Expr::Local(local) => {
                return Code {
                    tokens: self.locals[local.0].to_token_stream(),
                    ty,
                    form: Form::Local(self.movable.contains(local)),
                };
            }
            Expr::And(..) | Expr::Or(..) if ty == Type::Bool => self.test(expr),
            Expr::And(left, right) | Expr::Or(left, right) => {
                let (left, right) = (self.expr(left).of_type(ty), self.expr(right).of_type(ty));
                let holds = truthy(if ty == Type::Value { quote!(&left) } else { quote!(left) });
                let decides = if matches!(expr, Expr::Or(..)) { holds } else { quote!(!#holds) };
                quote!(match #left { left if #decides => left, _ => #right })
            }
            Expr::Choose(parts) => {
                let (test, then, otherwise) = (
                    self.test(&parts[0]),
                    self.expr(&parts[1]).of_type(ty),
                    self.expr(&parts[2]).of_type(ty),
                );
                quote!(if #test { #then } else { #otherwise })
            }
            Expr::Apply(op, operands) => return self.apply(expr, op, operands, ty),
            Expr::Block(..) => unreachable!("finished IR has no block in an expression"),
        };
        Code::owned(tokens, ty)
    }

    /// Calls a function of the runtime with each operand as it is.
    fn runtime(&self, name: &str, operands: &[Expr]) -> TokenStream {
        let (name, operands) =
            (format_ident!("{name}"), operands.iter().map(|operand| self.operand(operand)));
        quote!(rt::#name(#(#operands),*))
    }

    fn apply(&self, expr: &Expr, op: &Op, operands: &[Expr], ty: Type) -> Code {
        let names = &self.generator.names;
        let call = |name| self.runtime(name, operands);
        let tokens = match op {
            Op::Arithmetic(op) => return self.arithmetic(*op, false, operands, ty),
            Op::Augment(op) => return self.arithmetic(*op, true, operands, ty),
            Op::Logic(_) if let Some(code) = self.large_term(expr) => return code,
            Op::Logic(logic) => return self.logic(logic, operands, ty),
            Op::Compare(test) => return self.comparison(*test, operands),
            Op::Plus if ty == Type::Float => return self.expr(&operands[0]),
            Op::Negate if ty == Type::Float => self.negated(&operands[0]),
            Op::Not => {
                let operand = whole(self.test(&operands[0]));
                quote!(!#operand)
            }
            Op::Negate => return self.attempt(call("negate"), ty),
            Op::Plus => return self.attempt(call("plus"), ty),
            Op::Invert => return self.attempt(call("invert"), ty),
            Op::Index => return self.attempt(call("index"), ty),
            Op::Slice => return self.attempt(call("slice"), ty),
            Op::Copy => return self.attempt(call("copy"), ty),
            Op::Iterate => return self.attempt(call("iterate"), ty),
            Op::Range => return self.attempt(call("range"), ty),
            Op::SetIndex => return self.effect(call("set_index")),
            Op::SetSlice => return self.effect(call("set_slice")),
            Op::DeleteIndex => return self.effect(call("delete_index")),
            Op::List | Op::Tuple => {
                let items = self.values(operands);
                if matches!(op, Op::List) {
                    quote!(rt::list([#(#items),*]))
                } else {
                    quote!(rt::tuple([#(#items),*]))
                }
            }
            Op::Dict => {
                let parts = self.values(operands);
                let pairs = parts.as_chunks().0.iter().map(|[key, value]| quote!((#key, #value)));
                return self.attempt(quote!(rt::dict([#(#pairs),*])), ty);
            }
            Op::Concat => {
                let parts = self.references(operands);
                return self.attempt(quote!(rt::concat(#parts)), ty);
            }
            Op::Global(position) => {
                let name = &names.globals[*position];
                quote!(rt::global(global::#name, cx))
            }
            Op::SetGlobal(position) => {
                let (name, value) = (&names.globals[*position], self.operand(&operands[0]));
                return self.effect(quote!(rt::set_global(global::#name, #value, cx)));
            }
            Op::Assigned if let [Expr::Local(local)] = operands => {
                let (name, written, at) =
                    (&self.locals[local.0], &self.body.locals[local.0].name, self.at());
                return Code {
                    tokens: quote!(rt::assigned(&#name, #written) #at?),
                    ty,
                    form: Form::Reference,
                };
            }
            Op::SelfName => quote!(cx.name()),
            Op::Builtin(id) => {
                let (module, name, arguments) = (
                    format_ident!("{}", id.get().module),
                    format_ident!("{}", id.get().rust_name),
                    self.references(operands),
                );
                let cx = (id.get().access != Access::Pure).then(|| quote!(, cx));
                return self.attempt(quote!(rt::#module::#name(#arguments #cx)), ty);
            }
            Op::BuiltinValue(id) => {
                let (module, name) = (id.get().module, id.get().name);
                quote!(rt::builtin(#module, #name))
            }
            Op::Closure(id) => {
                let (function, captured) =
                    (names.function_entry(Some(self.owner), *id), self.values(operands));
                quote!(rt::closure(#function, [#(#captured),*]))
            }
            _ => return self.action(expr, op, operands),
        };
        Code::owned(tokens, ty)
    }

    fn arithmetic(&self, op: Arithmetic, in_place: bool, operands: &[Expr], ty: Type) -> Code {
        let symbol = match op {
            Arithmetic::Add => Some(quote!(+)),
            Arithmetic::Subtract => Some(quote!(-)),
            Arithmetic::Multiply => Some(quote!(*)),
            _ => None,
        };
        let is_number =
            |operand: &Expr| matches!(self.body.type_of(operand), Type::Int | Type::Float);
        if let Some(symbol) = symbol.as_ref().filter(|_| ty == Type::Int) {
            let [left, right] = [0, 1].map(|side| whole(self.expr(&operands[side]).tokens()));
            return Code::owned(quote!(#left #symbol #right), ty);
        }
        if let Some(symbol) = symbol.filter(|_| ty == Type::Float && operands.iter().all(is_number))
        {
            let (left, right) = (self.real(&operands[0]), self.real(&operands[1]));
            return Code::owned(quote!(#left #symbol #right), ty);
        }
        let suffix = if in_place && matches!(op, Arithmetic::Add | Arithmetic::Multiply) {
            "_in_place"
        } else {
            ""
        };
        let code = self.attempt(self.runtime(&format!("{}{suffix}", op.name()), operands), ty);
        let result = code.tokens();
        match ty {
            Type::Int => Code::owned(quote!(rt::known_int(#result)), ty),
            Type::Float if op != Arithmetic::Divide => {
                Code::owned(quote!(rt::known_float(#result)), ty)
            }
            _ => code,
        }
    }

    /// Two signs cancel, since rustc warns of `--x`.
    pub fn negated(&self, number: &Expr) -> TokenStream {
        match number {
            Expr::Constant(Constant::Number(Number::Float(value))) => float(-value),
            Expr::Apply(Op::Negate, operands) => self.expr(&operands[0]).tokens(),
            Expr::Apply(Op::Plus, operands) => self.negated(&operands[0]),
            _ => {
                let number = whole(self.expr(number).tokens());
                quote!(-#number)
            }
        }
    }

    /// An unboxed number as an `f64`.
    fn real(&self, number: &Expr) -> TokenStream {
        let code = self.expr(number);
        let tokens = whole(code.tokens());
        whole(match number {
            Expr::Constant(Constant::Number(Number::Int(value))) => float(*value as f64),
            Expr::Local(_) if code.ty == Type::Int => quote!(#tokens as f64),
            _ if code.ty == Type::Int => quote!(rt::int_to_float(#tokens)),
            _ => tokens,
        })
    }

    fn comparison(&self, test: Comparison, operands: &[Expr]) -> Code {
        let symbol = match test {
            Comparison::Is => return Code::owned(self.runtime(test.name(), operands), Type::Bool),
            Comparison::In => return self.attempt(self.runtime(test.name(), operands), Type::Bool),
            _ => comparison_symbol(test),
        };
        // Two untyped constants would be compared as `i32`, and floats draw lints about NaN.
        let is_typed = |operand: &Expr| matches!(operand, Expr::Local(_) | Expr::Apply(..));
        if operands.iter().all(|operand| self.body.type_of(operand) == Type::Int)
            && operands.iter().any(is_typed)
        {
            let (left, right) =
                (whole(self.expr(&operands[0]).tokens()), whole(self.expr(&operands[1]).tokens()));
            return Code::owned(quote!(#left #symbol #right), Type::Bool);
        }
        self.attempt(self.runtime(test.name(), operands), Type::Bool)
    }
}

fn truthy(operand: TokenStream) -> TokenStream {
    quote!(rt::truthy(#operand))
}

pub fn comparison_symbol(test: Comparison) -> TokenStream {
    match test {
        Comparison::NotEqual => quote!(!=),
        Comparison::Less => quote!(<),
        Comparison::LessOrEqual => quote!(<=),
        Comparison::Greater => quote!(>),
        Comparison::GreaterOrEqual => quote!(>=),
        _ => quote!(==),
    }
}
