//! Functions: a native `fn`, or a state machine if it can wait.

use bdi_syntax::ir::liveness::Live;
use bdi_syntax::ir::{Expr, FunctionId, Local, Op, diverges, walk_expressions};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

use super::body::Writer;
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
            let (parameters, start) =
                (writer.parameters(signature.parameters.len()), writer.state(quote!(#machine), 0));
            return quote! {
                #heading
                pub fn #name(#(#parameters),*) -> Pending { rt::call(#start) }
                #gap
                #definition
                #resume
            };
        }
        let statements = &body.states[0].statements;
        let mut calls = false;
        walk_expressions(statements, &mut |expr| {
            calls |= matches!(expr, Expr::Apply(Op::Call(_), _))
        });
        let line = Literal::u32_unsuffixed(body.line);
        let check = calls.then(|| quote!(cx.check().at(HERE, #line)?;));
        let (code, end) = (
            writer.block(statements, &Live::new(), Place::tail(&[])),
            (!diverges(statements)).then(|| quote!(Ok(Value::None))),
        );
        let code = writer.with_site(quote!(#check #code #end));
        let (parameters, cx) =
            (writer.parameters(signature.parameters.len()), names::if_used("cx", &code));
        quote! {
            #heading
            pub fn #name(#(#parameters,)* #cx: &mut Cx) -> Result<Value> { #code }
        }
    }
}

impl Writer<'_> {
    fn parameters(&mut self, count: usize) -> Vec<TokenStream> {
        let parameter = |local: Local| {
            let unused = format_ident!("_{}", self.locals[local.0]);
            let binding =
                if self.fields[0].contains(&local) { self.declare(local) } else { quote!(#unused) };
            quote!(#binding: Value)
        };
        (0..count).map(Local).map(parameter).collect()
    }
}
