//! What is known while the code of one plan or function is written.

use bdi_syntax::ir::liveness::{self, Live};
use bdi_syntax::ir::{Body, Local, Owner, Stmt, Type};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

use super::Generator;
use super::names::{self, Scope};
use super::statements::Place;
use super::terms::count;

pub struct Writer<'a> {
    pub generator: &'a Generator<'a>,
    pub owner: Owner,
    pub body: &'a Body,
    /// What a call stack calls it.
    pub title: &'a str,
    pub scope: Scope,
    pub locals: Vec<Ident>,
    /// Empty for a plain function.
    pub variants: Vec<Ident>,
    /// The fields of each variant.
    pub fields: Vec<Live>,
    /// Locals that code already written, which runs later, assigns to. Blocks are written backwards.
    pub mutated: Live,
    /// The line of the statement being written.
    pub line: u32,
    /// Locals that this statement may move, since it reads them once and nothing does afterwards.
    pub movable: Live,
    /// The typed form of a function, if that is what is being written.
    pub form: Option<&'a super::typed::Form>,
    /// Whether it is the code of a `Procedure`, which has logic variables.
    pub is_logic: bool,
    /// The statement of a plain function before which it checks the stack. A base case skips that.
    pub first_call: Option<&'a Stmt>,
}

pub fn rust_type(ty: Type) -> TokenStream {
    match ty {
        Type::Value => quote!(Value),
        Type::Bool => quote!(bool),
        Type::Int => quote!(i64),
        Type::Float => quote!(f64),
        Type::Range => quote!(rt::Range),
        Type::Cursor => quote!(rt::Cursor),
    }
}

impl<'a> Writer<'a> {
    pub fn new(
        generator: &'a Generator,
        owner: Owner,
        body: &'a Body,
        title: &'a str,
        pauses: bool,
    ) -> Self {
        let (mut scope, mut variants) = (generator.names.scope(owner), Scope::default());
        let locals = body.locals.iter().map(|local| scope.lower(&local.name)).collect();
        let variant = |(index, state)| match index {
            0 => variants.camel("start"),
            _ => variants.camel(&generator.state_name(state, body)),
        };
        let variants = body.states.iter().enumerate().filter(|_| pauses).map(variant).collect();
        let fields = liveness::of_states(&body.states);
        Self {
            generator,
            owner,
            body,
            title,
            scope,
            locals,
            variants,
            fields,
            mutated: Live::new(),
            line: body.line,
            movable: Live::new(),
            form: None,
            is_logic: false,
            first_call: None,
        }
    }

    /// The module of the runtime that has the operations of this code's language.
    pub fn operations(&self) -> TokenStream {
        match self.owner {
            _ if !self.is_logic => quote!(rt),
            Owner::Source(_) => quote!(asl),
            _ => quote!(apl),
        }
    }

    fn language(&self) -> TokenStream {
        match self.owner {
            _ if !self.is_logic => quote!(Bdi),
            Owner::Source(_) => quote!(asl::AgentSpeak),
            _ => quote!(apl::Apl),
        }
    }

    pub fn type_of(&self, local: Local) -> Type {
        self.form.map_or(self.body.locals[local.0].ty, |form| form.locals[local.0].as_type())
    }

    /// Lets the runtime see to the stack, the output and the time limit.
    pub fn check(&self, line: u32) -> TokenStream {
        let line = Literal::u32_unsuffixed(line);
        if self.form.is_some() {
            quote!(cx.check().ok()?;)
        } else {
            quote!(cx.check().at(HERE, #line)?;)
        }
    }

    /// Introduces a local, as mutable if later code assigns to it.
    pub fn declare(&mut self, local: Local) -> TokenStream {
        let name = &self.locals[local.0];
        if self.mutated.remove(&local) { quote!(mut #name) } else { quote!(#name) }
    }

    /// A state, built from the locals that it keeps.
    pub fn state(&self, machine: TokenStream, state: usize) -> TokenStream {
        let (variant, fields) =
            (&self.variants[state], self.fields[state].iter().map(|local| &self.locals[local.0]));
        if self.fields[state].is_empty() {
            quote!(#machine::#variant)
        } else {
            quote!(#machine::#variant { #(#fields),* })
        }
    }

    /// Puts the constant that `.at(HERE, line)` names before code that needs it.
    pub fn with_site(&self, code: TokenStream) -> TokenStream {
        let (file, title) = (&self.body.file, self.title);
        if names::mentions(&code, "HERE") {
            quote! { const HERE: &Site = &Site::new(#file, #title); #code }
        } else {
            code
        }
    }

    /// What tells a trace, and the verifier, of each state.
    fn show(&self) -> TokenStream {
        let arms = self.body.states.iter().zip(&self.fields).zip(&self.variants).map(
            |((state, fields), variant)| {
                let infos = fields.iter().map(|local| &self.body.locals[local.0]);
                let names: Vec<_> =
                    infos.map(|local| if local.is_written { &local.name } else { "_" }).collect();
                let locals: Vec<_> = fields.iter().map(|local| &self.locals[local.0]).collect();
                let (names, line) = (names.join(" "), Literal::u32_unsuffixed(state.line));
                let pattern = (!fields.is_empty()).then(|| quote!({ #(#locals),* }));
                quote!(Self::#variant #pattern => view.at(#line, #names, &[#(#locals),*]),)
            },
        );
        let (file, title, gap) = (&self.body.file, self.title, self.generator.comments.gap());
        let site = (!self.is_logic).then(|| quote!(view.site(#file, #title);));
        quote! { #gap fn show(&self, view: &mut rt::View) { #site match self { #(#arms)* } } }
    }

    /// Which step of the plan each state is at.
    fn position(&self) -> TokenStream {
        let runtime = self.operations();
        let arms = self.body.states.iter().zip(&self.variants).zip(&self.fields).map(
            |((state, variant), fields)| {
                let (step, line) = (count(state.step), Literal::u32_unsuffixed(state.line));
                let rest = (!fields.is_empty()).then(|| quote!({ .. }));
                quote!(Self::#variant #rest => #runtime::Position::new(#step, #line))
            },
        );
        let gap = self.generator.comments.gap();
        quote! { #gap fn position(&self) -> #runtime::Position { match self { #(#arms),* } } }
    }

    /// The enum, and its `impl Machine`.
    pub fn machine(&mut self, name: &Ident) -> (TokenStream, TokenStream) {
        let (mut variants, mut arms) = (Vec::new(), Vec::new());
        let (body, all_fields) = (self.body, self.fields.clone());
        for ((state, fields), variant) in
            body.states.iter().zip(&all_fields).zip(self.variants.clone())
        {
            let code = self.block(&state.statements, &Live::new(), Place::tail(&all_fields));
            let (names, types): (Vec<_>, Vec<_>) = fields
                .iter()
                .map(|&local| (self.locals[local.0].clone(), rust_type(self.type_of(local))))
                .unzip();
            let bindings: Vec<_> = fields.iter().map(|&local| self.declare(local)).collect();
            let (definition, pattern) = (!fields.is_empty())
                .then(|| (quote!({ #(#names: #types),* }), quote!({ #(#bindings),* })))
                .unzip();
            variants.push(quote!(#variant #definition));
            arms.push(quote!(Self::#variant #pattern => { #code }));
        }
        let code = self.with_site(quote!(match self { #(#arms)* }));
        let [next, cx] = ["next", "cx"].map(|name| names::if_used(name, &code));
        let (language, gap) = (self.language(), self.generator.comments.gap());
        let (show, position) = (self.show(), self.is_logic.then(|| self.position()));
        let resume = quote! {
            #gap
            impl Machine<#language> for #name {
                #[inline]
                fn resume(self, #next: Next<Self>, #cx: &mut Cx) -> Result<Flow> { #code }
                #show
                #position
            }
        };
        (quote!(#[derive(Clone)] enum #name { #(#variants),* }), resume)
    }
}
