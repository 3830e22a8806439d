//! The function for a procedure, and the steps of its clauses.

use std::collections::{BTreeMap, BTreeSet};

use bdi_syntax::modes::{Body, Collection, Generator, Source, Step, Term};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::Items;
use super::terms::Place;
use crate::codegen::names::{Scope, if_used, mentions};
use crate::codegen::terms::count;

pub struct Writer<'a, 'b> {
    pub items: &'a mut Items<'b>,
    /// The procedure, and whether the function returns its solution.
    own: (usize, bool),
    /// The variable and the name of each input.
    parameters: &'a [(usize, Ident)],
    loop_state: &'a mut LoopState,
    pub read: BTreeSet<Ident>,
    body: &'a Body,
    scope: Scope,
    names: BTreeMap<usize, Ident>,
    places: BTreeMap<usize, Place>,
}

/// What the calls that are loops ask of the parameters. The function is written until this stays as it is.
#[derive(Clone, Default, PartialEq)]
struct LoopState {
    is_loop: bool,
    assigned: BTreeSet<Ident>,
    /// Those that are given a term which the caller doesn't own.
    owned: BTreeSet<Ident>,
    unread: BTreeSet<Ident>,
}

/// Where a block stands.
#[derive(Clone)]
struct Context {
    success: Success,
    /// Leaves the search once a continuation has accepted a solution. `None` if none can.
    stop: Option<TokenStream>,
    /// Whether the function has no other solution, if the block has none.
    is_last: bool,
}

/// What is done with a solution.
#[derive(Clone)]
enum Success {
    Return,
    /// Gives these terms to a continuation.
    Resume(Ident, Vec<Term>),
    /// Keeps these variables in a local, and stops.
    Keep(Ident, Vec<Term>),
    Collect(Ident, Term),
    Count(Ident),
}

#[derive(Default)]
struct Code {
    statements: TokenStream,
    /// Whether it never falls through.
    diverges: bool,
}

impl From<TokenStream> for Code {
    fn from(statements: TokenStream) -> Self {
        Self { statements, diverges: false }
    }
}

fn jump(statements: TokenStream) -> Code {
    Code { statements, diverges: true }
}

pub fn function(procedure: usize, is_single: bool, items: &mut Items) -> TokenStream {
    let (modes, name) = (items.modes, items.function(procedure, is_single));
    let (own, bodies) = (&modes.procedures[procedure], modes.arranged(procedure, is_single));
    // Locals must not hide a function, so each that is called gets its name first.
    bodies.iter().for_each(|body| name_callees(&body.steps, items));
    let (table, mut scope) = (items.predicate(own.predicate), items.scope.clone());
    let parameter = |position: usize| {
        let written =
            bodies.iter().map(|body| &body.variables[position]).find(|name| !name.is_empty());
        (position, scope.lower(written.map_or("term", |name| name)))
    };
    let parameters: Vec<_> =
        (0..own.mode.len()).filter(|&at| !own.mode[at]).map(parameter).collect();
    let (outputs, mut state) = (own.mode.len() - parameters.len(), LoopState::default());
    let failure = if is_single && outputs > 0 { quote!(Ok(None)) } else { quote!(Ok(false)) };
    let clauses = loop {
        let (before, mut code, mut read) = (state.clone(), Code::default(), BTreeSet::new());
        for (position, body) in bodies.iter().enumerate() {
            let (scope, names, places) = (scope.clone(), BTreeMap::new(), BTreeMap::new());
            let (own, parameters, loop_state) = ((procedure, is_single), &parameters, &mut state);
            let mut writer =
                Writer { items, own, parameters, loop_state, read, body, scope, names, places };
            let clause = writer.clause(body.excludes_later || position + 1 == bodies.len());
            read = writer.read;
            code.statements.extend(clause.statements);
            code.diverges = clause.diverges;
            if code.diverges {
                break;
            }
        }
        let names = parameters.iter().map(|(_, name)| name);
        state.unread = names.filter(|name| !read.contains(name)).cloned().collect();
        if state == before {
            break code;
        }
    };
    let (end, clauses) =
        ((!clauses.diverges).then(|| quote!(return #failure;)), clauses.statements);
    let is_read = |name: &&Ident| !state.unread.contains(name);
    let body = if state.is_loop {
        let copies =
            state.assigned.iter().filter(is_read).map(|name| match state.owned.contains(name) {
                true => quote!(let mut #name = #name.clone();),
                false => quote!(let mut #name = #name;),
            });
        quote! { #(#copies)* loop { depth = cx.enter(&#table, depth)?; #clauses #end } }
    } else {
        let depth = mentions(&clauses, "depth").then(|| quote!(let depth =));
        without_last_return(quote! { #depth cx.enter(&#table, depth)?; #clauses #end })
    };
    let parameters = parameters.iter().map(|(_, name)| match is_read(&name) {
        true => name.clone(),
        false => format_ident!("_{name}"),
    });
    let (mutable, then, count) =
        (state.is_loop.then(|| quote!(mut)), if_used("then", &body), count(outputs));
    let then = (!is_single).then(|| quote!(#then: Then<#count>));
    let result =
        if is_single && outputs > 0 { quote!(Option<[Value; #count]>) } else { quote!(bool) };
    quote! {
        fn #name(#(#parameters: &Value,)* #mutable depth: u32, cx: &mut Solver, #then) -> Result<#result> { #body }
    }
}

fn name_callees(steps: &[Step], items: &mut Items) {
    for step in steps {
        if let Step::Call { procedure, is_single, .. } = step {
            items.name(*procedure, *is_single);
        }
        step.blocks().into_iter().for_each(|block| name_callees(block, items));
    }
}

/// Turns each `return x;` that ends the function into `x`.
fn without_last_return(body: TokenStream) -> TokenStream {
    fn block(statements: &mut [syn::Stmt]) {
        if let Some(syn::Stmt::Expr(last, semicolon)) = statements.last_mut() {
            expression(last);
            *semicolon = None;
        }
    }
    fn expression(last: &mut syn::Expr) {
        match last {
            syn::Expr::Return(syn::ExprReturn { expr: Some(value), .. }) => {
                *last = (**value).clone()
            }
            syn::Expr::Block(inner) => block(&mut inner.block.stmts),
            syn::Expr::If(choice) => {
                block(&mut choice.then_branch.stmts);
                choice.else_branch.iter_mut().for_each(|(_, otherwise)| expression(otherwise));
            }
            _ => {}
        }
    }
    let mut body: syn::Block = syn::parse_quote!({ #body });
    block(&mut body.stmts);
    let statements = body.stmts;
    quote!(#(#statements)*)
}

fn variables(numbers: &[usize]) -> Vec<Term> {
    numbers.iter().map(|&number| Term::Var(number)).collect()
}

impl Writer<'_, '_> {
    fn clause(&mut self, is_last: bool) -> Code {
        for (variable, name) in self.parameters {
            let owner = self.loop_state.owned.get(name).cloned();
            self.places.insert(*variable, Place { name: name.clone(), owner });
        }
        let (success, stop) = match self.own {
            (_, true) => (Success::Return, None),
            _ => {
                let then = Success::Resume(format_ident!("then"), self.body.outputs.clone());
                (then, Some(quote!(return Ok(true);)))
            }
        };
        self.block(&self.body.steps, &Context { success, stop, is_last })
    }

    pub fn place(&self, variable: usize) -> Place {
        self.places[&variable].clone()
    }

    /// Gives variables locals that own their terms, or else borrow them from `owner`.
    fn define(&mut self, variables: &[usize], owner: Option<Option<Ident>>) -> Vec<Ident> {
        let define = |&variable: &usize| {
            let written = Some(&*self.body.variables[variable]).filter(|name| *name != "_");
            let name = self
                .names
                .entry(variable)
                .or_insert_with(|| self.scope.lower(written.unwrap_or("any")));
            let owner = owner.clone().unwrap_or_else(|| Some(name.clone()));
            self.places.insert(variable, Place { name: name.clone(), owner });
            name.clone()
        };
        variables.iter().map(define).collect()
    }

    /// The code for steps that follow the definition of variables, and the pattern that does that.
    fn after(
        &mut self,
        variables: &[usize],
        owner: Option<Option<Ident>>,
        (steps, context): (&[Step], &Context),
    ) -> (Vec<TokenStream>, Code) {
        let (names, code) = (self.define(variables, owner), self.block(steps, context));
        let pattern = |name: &Ident| match mentions(&code.statements, &name.to_string()) {
            true => quote!(#name),
            false => quote!(_),
        };
        (names.iter().map(pattern).collect(), code)
    }

    /// As `after`, but only for the variables that the code reads.
    fn after_used(
        &mut self,
        all: &[usize],
        owner: Option<Option<Ident>>,
        rest: (&[Step], &Context),
    ) -> (Vec<Term>, Vec<TokenStream>, Code) {
        let (patterns, code) = self.after(all, owner, rest);
        let used = variables(all).into_iter().zip(patterns);
        let (used, patterns) = used.filter(|(_, pattern)| pattern.to_string() != "_").unzip();
        (used, patterns, code)
    }

    fn block(&mut self, steps: &[Step], context: &Context) -> Code {
        let Some((step, rest)) = steps.split_first() else { return self.success(context) };
        if rest.is_empty()
            && let Some(code) = self.last_call(step, context)
        {
            return code;
        }
        let repeated = Context { is_last: false, ..context.clone() };
        match step {
            _ if Self::are_tests(&steps[..1]) => {
                let (test, rest) =
                    (self.condition(&steps[..1]), self.block(rest, context).statements);
                quote!(if #test { #rest }).into()
            }
            Step::Test(_) | Step::Fail => Code::default(),
            Step::Cut => {
                let Code { statements, diverges } =
                    self.block(rest, &Context { is_last: true, ..repeated });
                let failure = self.failure();
                jump(if diverges { statements } else { quote!(#statements return #failure;) })
            }
            Step::Let(variable, Term::Var(other)) => {
                self.places.insert(*variable, self.place(*other));
                self.block(rest, context)
            }
            Step::Let(variable, term) => {
                let value = self.owned(term);
                let (names, Code { statements, diverges }) =
                    self.after(&[*variable], None, (rest, context));
                Code { statements: quote!(#(let #names = #value;)* #statements), diverges }
            }
            Step::Split { subject, name, parts } => {
                let (owner, subject) =
                    (self.place(*subject).owner, self.borrowed(&Term::Var(*subject)));
                let split = match name == "." && parts.len() == 2 {
                    true => quote!(modes::cell(#subject)),
                    false => quote!(modes::parts(#subject, text!(#name))),
                };
                let (parts, Code { statements, .. }) =
                    self.after(parts, Some(owner), (rest, context));
                quote!(if let Some([#(#parts),*]) = #split { #statements }).into()
            }
            Step::Call { procedure, inputs, outputs, is_single: true } => {
                let call = self.call(*procedure, true, inputs, None);
                let (outputs, Code { statements, .. }) = self.after(outputs, None, (rest, context));
                quote!(if let Some([#(#outputs),*]) = #call? { #statements }).into()
            }
            Step::Call { procedure, inputs, outputs, .. } => {
                let inputs = self.all_borrowed(inputs);
                let (outputs, code) = self.after(outputs, Some(None), (rest, &context.inside()));
                let (function, then) =
                    (self.items.function(*procedure, false), closure(&outputs, code));
                context.run(quote!(#function(#(#inputs,)* depth, cx, #then))).into()
            }
            Step::Apply { name, inputs, output } => {
                let call = self.builtin(quote!(apply), name, inputs);
                let (_, names, code) = self.after_used(&[*output], None, (rest, context));
                let test = match names.first() {
                    Some(name) => quote!(let Some(#name) = #call),
                    None => quote!(#call.is_some()),
                };
                let statements = code.statements;
                quote!(if #test { #statements }).into()
            }
            Step::Each { source, inputs, outputs } => {
                let (name, start, owner) = self.source(*source, inputs);
                let (outputs, Code { statements, .. }) =
                    self.after(outputs, owner, (rest, &repeated));
                quote! {
                    let mut #name = #start?;
                    while let Some([#(#outputs),*]) = #name.next(cx)? { #statements }
                }
                .into()
            }
            Step::First(steps, binds) => self.first(steps, binds, (rest, context), None),
            Step::Not(steps) => {
                let (found, search) = self.search(steps, Vec::new());
                let rest = self.block(rest, context).statements;
                quote!(#search if !#found { #rest }).into()
            }
            Step::If { binds, .. } | Step::Or { binds, .. } if !rest.is_empty() => {
                let (used, names, code) =
                    self.after_used(binds, Some(None), (rest, &context.inside()));
                let (join, count, code) =
                    (self.scope.lower("rest"), count(used.len()), closure(&names, code));
                let context = Context { success: Success::Resume(join.clone(), used), ..repeated };
                let choice = self.block(&steps[..1], &context).statements;
                quote!(let #join: Then<#count> = #code; #choice).into()
            }
            Step::If { condition, found, then, otherwise, .. } => {
                let outer = self.places.clone();
                let otherwise = self.block(otherwise, context);
                self.places = outer;
                self.first(condition, found, (then, context), Some(otherwise))
            }
            Step::Or { branches, is_exclusive, .. } => {
                let mut code = Code::default();
                for (position, branch) in branches.iter().enumerate() {
                    let is_last =
                        context.is_last && (*is_exclusive || position + 1 == branches.len());
                    let branch = self.block(branch, &Context { is_last, ..context.clone() });
                    code.statements.extend(branch.statements);
                    if branch.diverges {
                        return jump(code.statements);
                    }
                }
                code
            }
            Step::Collect { collection, template, steps, output } => {
                let (search, value) = self.collect(*collection, template, steps);
                let (names, Code { statements, diverges }) =
                    self.after(&[*output], None, (rest, context));
                Code { statements: quote!(#search #(let #names = #value;)* #statements), diverges }
            }
        }
    }

    fn failure(&self) -> TokenStream {
        if self.own.1 && !self.body.outputs.is_empty() {
            quote!(Ok(None))
        } else {
            quote!(Ok(false))
        }
    }

    fn success(&mut self, context: &Context) -> Code {
        let stop = &context.stop;
        match &context.success {
            Success::Return if self.body.outputs.is_empty() => jump(quote!(return Ok(true);)),
            Success::Return => {
                let (outputs, moved) = (&self.body.outputs, self.movable(&self.body.outputs));
                let outputs = outputs.iter().map(|output| self.built(output, &moved));
                jump(quote!(return Ok(Some([#(#outputs),*]));))
            }
            Success::Resume(then, outputs) => {
                let outputs = self.all_borrowed(outputs);
                context.run(quote!(#then([#(#outputs),*], cx))).into()
            }
            Success::Keep(found, kept) if kept.is_empty() => jump(quote!(#found = true; #stop)),
            Success::Keep(found, kept) => {
                let kept = self.all_owned(kept);
                jump(quote!(#found = Some([#(#kept),*]); #stop))
            }
            Success::Collect(all, template) => {
                let template = self.owned(template);
                quote!(modes::collect(&mut #all, #template)?;).into()
            }
            Success::Count(count) => quote!(#count += 1;).into(),
        }
    }

    pub fn call(
        &mut self,
        procedure: usize,
        is_single: bool,
        inputs: &[Term],
        then: Option<&Ident>,
    ) -> TokenStream {
        let (function, inputs) =
            (self.items.function(procedure, is_single), self.all_borrowed(inputs));
        quote!(#function(#(#inputs,)* depth, cx, #then))
    }

    /// The code for a call whose solutions are those of its block, if it needs nothing after it.
    fn last_call(&mut self, step: &Step, context: &Context) -> Option<Code> {
        let Step::Call { procedure, inputs, outputs, is_single } = step else { return None };
        let (wanted, then) = match &context.success {
            Success::Return if context.is_last && *is_single => (&self.body.outputs, None),
            Success::Resume(then, wanted) if !is_single => (wanted, Some(then)),
            _ => return None,
        };
        if *wanted != variables(outputs) {
            return None;
        }
        if context.is_last && (*procedure, *is_single) == self.own {
            return Some(self.repeat(inputs));
        }
        let call = self.call(*procedure, *is_single, inputs, then);
        Some(if context.is_last { jump(quote!(return #call;)) } else { context.run(call).into() })
    }

    /// Starts the function again with other inputs.
    fn repeat(&mut self, inputs: &[Term]) -> Code {
        let (mut names, mut values, moved) = (Vec::new(), Vec::new(), self.movable(inputs));
        self.loop_state.is_loop = true;
        for ((_, name), input) in self.parameters.iter().zip(inputs) {
            let place =
                if let Term::Var(variable) = input { Some(self.place(*variable)) } else { None };
            if place.as_ref().is_some_and(|place| place.name == *name)
                || self.loop_state.unread.contains(name)
            {
                continue;
            }
            self.loop_state.assigned.insert(name.clone());
            if place.is_none_or(|place| place.owner.is_some()) {
                self.loop_state.owned.insert(name.clone());
            }
            names.push(name);
            values.push(match self.loop_state.owned.contains(name) {
                true => self.built(input, &moved),
                false => self.borrowed(input),
            });
        }
        jump(match names.len() {
            0 | 1 => quote!(#(#names = #values;)* continue;),
            _ => quote!((#(#names),*) = (#(#values),*); continue;),
        })
    }

    /// The name of the cursor, the code that makes it, and what its solutions borrow from.
    fn source(
        &mut self,
        source: Source,
        inputs: &[Term],
    ) -> (Ident, TokenStream, Option<Option<Ident>>) {
        let generator = match source {
            Source::Builtin(generator) => generator,
            Source::Facts(predicate) => {
                let (table, pattern) = (self.items.predicate(predicate), self.all_owned(inputs));
                return (
                    self.scope.lower("facts"),
                    quote!(cx.facts(&#table, [#(#pattern),*])),
                    None,
                );
            }
        };
        let name = format!("{generator:?}").to_lowercase();
        let (function, mut owner) = (format_ident!("{name}"), None);
        let inputs = match (generator, inputs) {
            (Generator::Removals, [item, list]) => vec![self.owned(item), self.borrowed(list)],
            (Generator::Members, [list @ Term::Var(variable)]) => {
                owner = Some(self.place(*variable).owner);
                vec![self.borrowed(list)]
            }
            _ => inputs.iter().map(|input| self.operand(input)).collect(),
        };
        (self.scope.lower(&name), quote!(modes::#function(#(#inputs),*)), owner)
    }

    /// Code that leaves the first solution of some steps in a local, and that local.
    fn search(&mut self, steps: &[Step], kept: Vec<Term>) -> (Ident, TokenStream) {
        let found = self.scope.lower("found");
        let label = syn::Lifetime::new(&format!("'{found}"), found.span());
        let none = if kept.is_empty() { quote!(false) } else { quote!(None) };
        let (success, stop) = (Success::Keep(found.clone(), kept), Some(quote!(break #label;)));
        let Code { statements, diverges } =
            self.block(steps, &Context { success, stop, is_last: false });
        let start = if diverges { quote!(let #found;) } else { quote!(let mut #found = #none;) };
        (found, quote!(#start #label: { #statements }))
    }

    /// Goes on with the first solution of some steps.
    fn first(
        &mut self,
        steps: &[Step],
        binds: &[usize],
        rest: (&[Step], &Context),
        otherwise: Option<Code>,
    ) -> Code {
        let (used, names, Code { statements: then, diverges }) = self.after_used(binds, None, rest);
        let (search, test) = match Self::are_tests(steps) {
            true => (TokenStream::new(), self.condition(steps)),
            false => match self.search(steps, used) {
                (found, search) if names.is_empty() => (search, quote!(#found)),
                (found, search) => (search, quote!(let Some([#(#names),*]) = #found)),
            },
        };
        let otherwise = otherwise.unwrap_or_default();
        let other = Some(&otherwise.statements).filter(|code| !code.is_empty()).into_iter();
        let statements = quote!(#search if #test { #then } #(else { #other })*);
        Code { statements, diverges: diverges && otherwise.diverges }
    }

    /// The search, and the value that it gives.
    fn collect(
        &mut self,
        collection: Collection,
        template: &Term,
        steps: &[Step],
    ) -> (TokenStream, TokenStream) {
        let all = self.scope.lower(if collection == Collection::Count { "count" } else { "all" });
        let (language, each) =
            (self.items.language(), Success::Collect(all.clone(), template.clone()));
        let (success, start, value) = match collection {
            Collection::Count => (Success::Count(all.clone()), quote!(0), quote!(Value::Int(#all))),
            Collection::List => (each, quote!(Vec::new()), quote!(modes::list(#all))),
            Collection::Set => (each, quote!(Vec::new()), quote!(#language::sorted_set(#all))),
        };
        let search = self.block(steps, &Context { success, stop: None, is_last: false }).statements;
        (quote!(let mut #all = #start; #search), value)
    }
}

impl Context {
    /// For the code of a continuation that stands here.
    fn inside(&self) -> Self {
        let stop = self.stop.as_ref().map(|_| quote!(return Ok(true);));
        Self { success: self.success.clone(), stop, is_last: false }
    }

    /// The statement for a call that gives true to stop the search.
    fn run(&self, call: TokenStream) -> TokenStream {
        match &self.stop {
            Some(stop) => quote!(if #call? { #stop }),
            None => quote!(#call?;),
        }
    }
}

fn closure(patterns: &[TokenStream], Code { statements, diverges }: Code) -> TokenStream {
    let end = (!diverges).then(|| quote!(return Ok(false);));
    let body = without_last_return(quote!(cx.resume()?; #statements #end));
    quote!(&mut |[#(#patterns),*], cx| { #body })
}
