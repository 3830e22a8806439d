//! Functions: a native `fn`, or a state machine if it can wait.

use bdi_syntax::ir::liveness::Live;
use bdi_syntax::ir::{Expr, FunctionId, Local, Op, diverges, walk_expressions};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::body::{Writer, rust_type};
use super::statements::Place;
use super::{Generator, names};

impl Generator<'_> {
    pub fn function(&self, id: FunctionId) -> TokenStream {
        let (function, item) = (&self.program.unit.functions[id.0], &self.names.functions[id.0]);
        let (signature, body, name) = (&function.signature, &function.body, &item.function);
        let title = format!("{}({})", signature.name, signature.parameters.join(", "));
        let heading = self.comments.heading(&body.comment, &body.file, body.line, &title);
        let mut writer =
            Writer::new(self, function.owner, body, &signature.name, signature.effects.may_wait);
        if signature.effects.may_wait {
            let (machine, gap) = (&item.machine, self.comments.gap());
            let (definition, resume) = writer.machine(machine);
            let (parameters, start) = (
                writer.parameters(signature.parameters.len(), false),
                writer.state(quote!(#machine), 0),
            );
            return quote! {
                #heading
                pub fn #name(#(#parameters),*) -> Pending { rt::call(#start) }
                #gap
                #definition
                #resume
            };
        }
        let attempt = self.forms.entries.get(&id).map(|&form| writer.attempt_form(form));
        let forms = (0..self.forms.all.len()).filter(|&form| self.forms.all[form].function == id);
        let forms = forms.map(|form| self.typed_form(form));
        let code = writer.plain_body();
        let code = writer.with_site(quote!(#attempt #code));
        let (parameters, cx) = (
            writer.parameters(signature.parameters.len(), attempt.is_some()),
            names::if_used("cx", &code),
        );
        quote! {
            #heading
            pub fn #name(#(#parameters,)* #cx: &mut Cx) -> Result<Value> { #code }
            #(#forms)*
        }
    }

    fn typed_form(&self, position: usize) -> TokenStream {
        let (form, (_, name)) = (&self.forms.all[position], &self.names.forms[position]);
        let (function, gap) = (&self.program.unit.functions[form.function.0], self.comments.gap());
        let mut writer =
            Writer::new(self, function.owner, &function.body, &function.signature.name, false);
        writer.form = Some(form);
        let (code, result) = (writer.plain_body(), form.result.rust());
        let (parameters, cx) = (
            writer.parameters(function.signature.parameters.len(), false),
            names::if_used("cx", &code),
        );
        quote! { #gap pub fn #name(#(#parameters,)* #cx: &mut Cx) -> Option<#result> { #code } }
    }
}

impl Writer<'_> {
    /// The statement that tries a typed form.
    fn attempt_form(&self, position: usize) -> TokenStream {
        let (generator, name) = (self.generator, self.generator.names.form(self.owner, position));
        let function = &generator.program.unit.functions[generator.forms.all[position].function.0];
        let arguments = &self.locals[..function.signature.parameters.len()];
        quote! {
            if let Some(result) = rt::typed::attempt([#(&#arguments),*], |(#(#arguments,)*), cx| #name(#(#arguments,)* cx), cx) {
                return Ok(result);
            }
        }
    }

    fn plain_body(&mut self) -> TokenStream {
        let statements = &self.body.states[0].statements;
        self.first_call = statements.iter().find(|statement| {
            let mut calls = false;
            walk_expressions(std::slice::from_ref(statement), &mut |expr| {
                calls |= matches!(expr, Expr::Apply(Op::Call(_), _))
            });
            calls
        });
        let (code, end) = (
            self.block(statements, &Live::new(), Place::tail(&[])),
            (!diverges(statements)).then(|| match self.form {
                Some(_) => quote!(Some(())),
                None => quote!(Ok(Value::None)),
            }),
        );
        quote!(#code #end)
    }

    fn parameters(&mut self, count: usize, all_are_read: bool) -> Vec<TokenStream> {
        let parameter = |local: Local| {
            let unused = format_ident!("_{}", self.locals[local.0]);
            let ty = self
                .form
                .map_or_else(|| rust_type(self.type_of(local)), |form| form.locals[local.0].rust());
            let binding = if all_are_read || self.fields[0].contains(&local) {
                self.declare(local)
            } else {
                quote!(#unused)
            };
            quote!(#binding: #ty)
        };
        (0..count).map(Local).map(parameter).collect()
    }
}
