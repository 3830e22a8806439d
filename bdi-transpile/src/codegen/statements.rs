//! Statements.
//!
//! Liveness decides how a local is written. An assignment is a new `let`, unless code outside its
//! block reads the value, and a value that is never read is not kept.

use bdi_syntax::ir::liveness::{Exits, Live};
use bdi_syntax::ir::{Expr, Local, Op, Source, Stmt, StmtKind, Target, Type, diverges};
use proc_macro2::TokenStream;
use quote::quote;

use super::body::{Writer, rust_type};
use super::expressions::Code;

/// Where a block stands.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    exits: Exits<'a>,
    /// Locals that are declared outside the block, and whose values are read outside it.
    outer: &'a Live,
    /// Whether its value is that of the whole function.
    is_tail: bool,
    accepting: Accepting,
    /// How many labelled blocks are around it.
    searches: usize,
    /// Whether it is in the closure that a search calls for each solution.
    in_closure: bool,
}

/// What an `Accept` does.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Accepting {
    Plan,
    /// It leaves the block with this label.
    Exists(usize),
    /// It ends a rule, or the closure that a search calls.
    Solution,
}

static NO_LOCALS: Live = Live::new();

impl<'a> Place<'a> {
    pub fn tail(states: &'a [Live]) -> Self {
        Self {
            exits: Exits::new(states),
            outer: &NO_LOCALS,
            is_tail: true,
            accepting: Accepting::Plan,
            searches: 0,
            in_closure: false,
        }
    }

    /// The body of a rule.
    pub fn answering() -> Self {
        Self { accepting: Accepting::Solution, ..Self::tail(&[]) }
    }

    fn leave(self, result: TokenStream) -> TokenStream {
        if self.is_tail { result } else { quote!(return #result;) }
    }
}

impl Writer<'_> {
    pub fn block(&mut self, block: &[Stmt], after: &Live, place: Place) -> TokenStream {
        let later = std::mem::take(&mut self.mutated);
        let (mut live, mut written) = (after.clone(), Vec::new());
        for statement in block.iter().rev() {
            let before = place.exits.before(statement, live.clone());
            let place = Place {
                is_tail: place.is_tail && written.is_empty() && statement.diverges(),
                ..place
            };
            written.push(match statement.parts().1.is_empty() {
                true => self.simple(statement, &live, place),
                false => self.declaring(statement, &before, &live, place),
            });
            if self.first_call.is_some_and(|first| std::ptr::eq(first, statement)) {
                written.push(self.check(self.body.line));
            }
            live = before;
        }
        self.mutated.extend(later);
        written.into_iter().rev().collect()
    }

    /// Starts on a statement whose expressions are followed by code that reads `needed`.
    fn begin(&mut self, statement: &Stmt, needed: &Live) {
        let (mut once, mut twice) = (Live::new(), Live::new());
        for expr in statement.parts().0 {
            expr.walk(&mut |part| {
                twice.extend(if let Expr::Local(local) = part {
                    once.replace(*local)
                } else {
                    None
                })
            });
        }
        (self.line, self.movable) = (statement.line, &(&once - &twice) - needed);
    }

    fn simple(&mut self, statement: &Stmt, after: &Live, place: Place) -> TokenStream {
        let mut needed = if let StmtKind::Wait { state, .. } = statement.kind {
            self.fields[state].clone()
        } else {
            after.clone()
        };
        needed.retain(|local| {
            !statement.assigns().contains(local)
                && !matches!(statement.kind, StmtKind::Return(_) | StmtKind::Fail(_))
        });
        self.begin(statement, &needed);
        if place.in_closure {
            self.movable.clear();
        }
        match &statement.kind {
            StmtKind::Assign(target, value) => self.assignment(target, value, after, place),
            StmtKind::Break => quote!(break;),
            StmtKind::Continue => quote!(continue;),
            StmtKind::Accept if let Accepting::Exists(depth) = place.accepting => {
                let label = label(depth);
                quote!(break #label true;)
            }
            StmtKind::Accept if place.accepting == Accepting::Solution => {
                place.leave(quote!(Ok(true)))
            }
            StmtKind::Accept => {
                let start = self.state(quote!(Self), 0);
                let runtime = self.operations();
                place.leave(quote!(#runtime::accept(#start)))
            }
            StmtKind::Return(_) | StmtKind::Goto { .. } | StmtKind::Wait { .. }
                if self.is_logic =>
            {
                place.leave(self.transition(&statement.kind))
            }
            StmtKind::Fail(_) if self.form.is_some() => place.leave(quote!(None)),
            StmtKind::Return(value) if self.form.is_some() => {
                let value = self.expr(value);
                let tokens = value.tokens();
                place.leave(value.attempt().unwrap_or_else(|| quote!(Some(#tokens))))
            }
            StmtKind::Return(value) => {
                let value = self.expr(value);
                place.leave(
                    match (
                        self.variants.is_empty(),
                        value.attempt().filter(|_| value.is_boxed()),
                        value.value(),
                    ) {
                        (true, Some(attempt), _) => attempt,
                        (true, _, value) => quote!(Ok(#value)),
                        (false, _, value) => quote!(next.finish(#value, cx)),
                    },
                )
            }
            StmtKind::Fail(message) => {
                let (message, at) = (self.operand(message), self.at());
                place.leave(quote!(rt::assertion_failed(#message) #at))
            }
            StmtKind::Goto { state, ends_step } => {
                let state = self.state(quote!(Self), *state);
                place.leave(if *ends_step {
                    quote!(next.step(#state))
                } else {
                    quote!(next.jump(#state))
                })
            }
            StmtKind::Wait { operation, state, .. } => {
                let (pending, state) = (self.pending(operation), self.state(quote!(Self), *state));
                place.leave(quote!(next.wait(#pending, #state, cx)))
            }
            _ => unreachable!("finished IR has no other simple statement"),
        }
    }

    fn assignment(
        &mut self,
        target: &Target,
        value: &Expr,
        after: &Live,
        place: Place,
    ) -> TokenStream {
        let mut rest = TokenStream::new();
        let (pattern, value) = match target {
            Target::Local(local) if after.contains(local) => {
                return self.store(*local, self.expr(value), place);
            }
            Target::Local(_) | Target::Discard if self.is_logic && super::logic::is_idle(value) => {
                return rest;
            }
            Target::Local(_) | Target::Discard => return self.expr(value).discarded(),
            Target::Unpack(locals) if self.form.is_some() => {
                let tuple = self.expr(value).tokens();
                (self.patterns(locals, after, place, &mut rest), tuple)
            }
            Target::Unpack(locals) => {
                let (sequence, at) = (self.operand(value), self.at());
                (self.patterns(locals, after, place, &mut rest), quote!(rt::unpack(#sequence) #at?))
            }
            Target::Solution { found, binds } => {
                let solution = self.solution(value);
                let (found, binds) = (
                    self.pattern(*found, Type::Bool, after, place, &mut rest),
                    self.patterns(binds, after, place, &mut rest),
                );
                (quote!((#found, #binds)), solution)
            }
        };
        quote! { let #pattern = #value; #rest }
    }

    fn store(&mut self, local: Local, value: Code, place: Place) -> TokenStream {
        let (name, ty) = (self.locals[local.0].clone(), self.type_of(local));
        let value = value.of_type(ty);
        let is_outer = place.outer.contains(&local);
        if name == value.to_string() && (is_outer || !self.mutated.contains(&local)) {
            return TokenStream::new();
        }
        if is_outer {
            self.mutated.insert(local);
            return quote!(#name = #value;);
        }
        let (binding, annotation) = (self.declare(local), annotation(ty));
        quote!(let #binding #annotation = #value;)
    }

    /// What binds a value of type `given` to a local. `rest` gets any statement that must follow.
    fn pattern(
        &mut self,
        local: Local,
        given: Type,
        live: &Live,
        place: Place,
        rest: &mut TokenStream,
    ) -> TokenStream {
        if !live.contains(&local) {
            return quote!(_);
        }
        let given = if self.form.is_some() { self.type_of(local) } else { given };
        if given == self.type_of(local) && !place.outer.contains(&local) {
            return self.declare(local);
        }
        let name = self.scope.lower(&format!("new_{}", self.locals[local.0]));
        rest.extend(self.store(local, Code::owned(quote!(#name), given), place));
        quote!(#name)
    }

    fn patterns(
        &mut self,
        locals: &[Local],
        live: &Live,
        place: Place,
        rest: &mut TokenStream,
    ) -> TokenStream {
        let is_repeated = |position: usize| locals[position + 1..].contains(&locals[position]);
        let is_tuple = self.form.is_some();
        let patterns = locals.iter().enumerate().map(|(position, &local)| {
            if is_repeated(position) {
                quote!(_)
            } else {
                self.pattern(local, Type::Value, live, place, rest)
            }
        });
        if is_tuple { quote!((#(#patterns),*)) } else { quote!([#(#patterns),*]) }
    }

    /// A statement with blocks, after the declarations of what it assigns for later code to read.
    fn declaring(
        &mut self,
        statement: &Stmt,
        before: &Live,
        after: &Live,
        place: Place,
    ) -> TokenStream {
        let at_test = if statement.is_loop() {
            place.exits.at_loop_test(statement, after)
        } else {
            Live::new()
        };
        let mut shared = Live::new();
        statement.walk(&mut |inner| {
            shared.extend(
                inner
                    .assigns()
                    .into_iter()
                    .filter(|local| after.contains(local) || at_test.contains(local)),
            )
        });
        if let StmtKind::Exists(found, _) = statement.kind {
            shared.remove(&found);
        }
        let (outer, assigned_later) = (&shared | place.outer, self.mutated.clone());
        let code = self.compound(statement, after, &at_test, Place { outer: &outer, ..place });
        let mut declarations = TokenStream::new();
        for local in &(&shared - place.outer) - before {
            if !self.mutated.contains(&local) {
                continue;
            }
            if !assigned_later.contains(&local)
                && assignments(std::slice::from_ref(statement), local) < 2
            {
                self.mutated.remove(&local);
            }
            let (binding, annotation) = (self.declare(local), annotation(self.type_of(local)));
            // A closure can't give a local its first value.
            let start =
                is_assigned_in_search(statement, local).then(|| quote!(= Default::default()));
            let annotation = start
                .as_ref()
                .map(|_| rust_type(self.type_of(local)))
                .map(|ty| quote!(: #ty))
                .or(annotation);
            declarations.extend(quote!(let #binding #annotation #start;));
        }
        quote!(#declarations #code)
    }

    fn compound(
        &mut self,
        statement: &Stmt,
        after: &Live,
        at_test: &Live,
        place: Place,
    ) -> TokenStream {
        let in_loop = Place {
            exits: Exits { on_break: after, on_continue: at_test, ..place.exits },
            is_tail: false,
            ..place
        };
        let check = self.check(statement.line);
        let mut rest = TokenStream::new();
        match &statement.kind {
            StmtKind::If(test, then, otherwise) => {
                let needed = &place.exits.before_block(then, after)
                    | &place.exits.before_block(otherwise, after);
                let (then, alternative) =
                    (self.block(then, after, place), self.block(otherwise, after, place));
                self.begin(statement, &needed);
                if place.in_closure {
                    self.movable.clear();
                }
                let test = self.test(test);
                match syn::parse2::<syn::ExprIf>(alternative.clone()) {
                    _ if alternative.is_empty() => quote!(if #test { #then }),
                    Ok(_) => quote!(if #test { #then } else #alternative),
                    Err(_) => quote!(if #test { #then } else { #alternative }),
                }
            }
            StmtKind::While { test, body, .. } => {
                let body = self.block(body, at_test, in_loop);
                self.begin(statement, at_test);
                let condition = self.test(test);
                if test.is_true() {
                    quote!(loop { #check #body })
                } else {
                    quote!(while #condition { #check #body })
                }
            }
            StmtKind::For { item, cursor, body, .. }
                if let Some((function, operands)) =
                    pairs(cursor).filter(|_| self.form.is_none())
                    && let [Stmt { kind: StmtKind::Assign(target, value), .. }, body @ ..] =
                        &**body
                    && let (Target::Unpack(locals), Expr::Local(unpacked)) = (target, value)
                    && let live = in_loop.exits.before_block(body, at_test)
                    && (unpacked, locals.len(), live.contains(item)) == (item, 2, false) =>
            {
                let body = self.block(body, at_test, in_loop);
                let pair = self.patterns(locals, &live, place, &mut rest);
                self.begin(statement, at_test);
                let operands = operands.iter().map(|operand| self.expr(operand).reference());
                let pairs = quote!(rt::pairs::#function(#(#operands),*));
                let pairs = self.attempt(pairs, Type::Cursor).tokens();
                quote!(for #pair in #pairs { #check #rest #body })
            }
            StmtKind::For { item, cursor, body, .. } => {
                let (live, body) =
                    (in_loop.exits.before_block(body, at_test), self.block(body, at_test, in_loop));
                let item = self.pattern(
                    *item,
                    item_type(self.body.type_of(cursor)),
                    &live,
                    place,
                    &mut rest,
                );
                self.begin(statement, at_test);
                let items = self.expr(cursor).tokens();
                quote!(for #item in #items { #check #rest #body })
            }
            StmtKind::Advance { cursor, item, body, done } => {
                let (live, body) =
                    (place.exits.before_block(body, after), self.block(body, after, place));
                let item =
                    self.pattern(*item, item_type(self.type_of(*cursor)), &live, place, &mut rest);
                let done = self.block(done, after, Place { is_tail: false, ..place });
                self.mutated.insert(*cursor);
                let cursor = &self.locals[cursor.0];
                quote! { let Some(#item) = #cursor.next() else { #done }; #rest #body }
            }
            StmtKind::Exists(found, body) => {
                let on_accept = after - &Live::from([*found]);
                let inside = Place {
                    exits: Exits { on_accept: &on_accept, ..place.exits },
                    is_tail: false,
                    accepting: Accepting::Exists(place.searches),
                    searches: place.searches + 1,
                    ..place
                };
                let (otherwise, body) = (
                    (!diverges(body)).then(|| quote!(false)),
                    self.block(body, &on_accept, inside),
                );
                let label =
                    accepts(statement.parts().1[0]).then(|| label(place.searches)).into_iter();
                let search = Code::owned(quote!(#(#label:)* { #body #otherwise }), Type::Bool);
                if after.contains(found) {
                    self.store(*found, search, place)
                } else {
                    search.discarded()
                }
            }
            StmtKind::Each { source, query, holes, binds, body } => {
                let (live, body) =
                    (in_loop.exits.before_block(body, at_test), self.block(body, at_test, in_loop));
                let binds = self.patterns(binds, &live, place, &mut rest);
                self.begin(statement, at_test);
                let (found, at) = (self.solutions(*source, query, holes), self.at());
                if *source == Source::EventAnnotations {
                    return quote!(for #binds in #found { #rest #body });
                }
                let name = self.scope.lower(&format!("each_{}", self.generator.text(query.name)));
                quote! { let mut #name = #found; while let Some(#binds) = #name.next(cx) #at? { #rest #body } }
            }
            StmtKind::Solve { search, binds, body } => {
                let inside = Place {
                    accepting: Accepting::Solution,
                    is_tail: true,
                    in_closure: true,
                    ..in_loop
                };
                let (live, code) =
                    (inside.exits.before_block(body, at_test), self.block(body, at_test, inside));
                for &(position, local) in binds.iter().filter(|(_, local)| live.contains(local)) {
                    let position = super::terms::count(position);
                    rest.extend(self.store(local, Code::place(quote!(row[#position])), place));
                }
                self.begin(statement, at_test);
                let end = (!diverges(body)).then(|| quote!(Ok(false)));
                let is_accepted = self.search(search, rest, quote!(#code #end));
                let onward = self.simple(
                    &Stmt::new(statement.line, StmtKind::Accept),
                    after,
                    Place { is_tail: false, ..place },
                );
                if accepts(body) {
                    quote!(if #is_accepted { #onward })
                } else {
                    quote!(#is_accepted;)
                }
            }
            _ => unreachable!("no other statement has blocks"),
        }
    }
}

/// The name and the operands of a built-in that makes a list of pairs only for this loop.
fn pairs(cursor: &Expr) -> Option<(proc_macro2::Ident, &[Expr])> {
    let Expr::Apply(Op::Iterate, items) = cursor else { return None };
    let [Expr::Apply(Op::Builtin(id), operands)] = items.as_slice() else { return None };
    let (module, name) = (id.get().module, id.get().name);
    matches!(
        (module, name, operands.len()),
        ("functions", "enumerate", 1) | ("functions", "zip", 2) | ("methods", "items", 1)
    )
    .then(|| (quote::format_ident!("{name}"), operands.as_slice()))
}

fn is_assigned_in_search(statement: &Stmt, local: Local) -> bool {
    let mut found = false;
    statement.walk(&mut |inner| {
        found |= matches!(inner.kind, StmtKind::Solve { .. })
            && assignments(std::slice::from_ref(inner), local) > 0
    });
    found
}

/// Whether a block holds an `Accept` that is not for an `Exists` inside it.
fn accepts(block: &[Stmt]) -> bool {
    block.iter().any(|statement| match statement.kind {
        StmtKind::Accept => true,
        StmtKind::Exists(..) => false,
        _ => statement.parts().1.into_iter().any(|inner| accepts(inner)),
    })
}

fn label(depth: usize) -> syn::Lifetime {
    let name = if depth == 0 { "'search".to_owned() } else { format!("'search{}", depth + 1) };
    syn::Lifetime::new(&name, proc_macro2::Span::call_site())
}

fn item_type(cursor: Type) -> Type {
    if cursor == Type::Range { Type::Int } else { Type::Value }
}

/// Without one, rustc could take a number for an `i32`.
fn annotation(ty: Type) -> Option<TokenStream> {
    matches!(ty, Type::Int | Type::Float).then(|| rust_type(ty)).map(|ty| quote!(: #ty))
}

/// The most times that one way through a block assigns a local, where a loop counts double.
fn assignments(block: &[Stmt], local: Local) -> usize {
    let in_statement = |statement: &Stmt| {
        let inside = statement
            .parts()
            .1
            .into_iter()
            .map(|inner| assignments(inner, local))
            .max()
            .unwrap_or(0);
        let count = inside + usize::from(statement.assigns().contains(&local));
        if statement.is_loop() { 2 * count.min(1) } else { count }
    };
    block.iter().map(in_statement).sum()
}
