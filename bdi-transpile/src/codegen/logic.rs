//! The operations of plans and rules with logic variables. They borrow their operands.

use bdi_syntax::ir::{
    Constant, Expr, Form, Logic, Op, Primitive, StepKind, StmtKind, TextId, Type,
};
use heck::ToShoutySnakeCase;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::body::Writer;
use super::expressions::Code;
use super::symbols::{Operation, variant};
use super::terms::count;

/// The function that does a step directly, for a literal that has no annotations.
fn shortcut(kind: StepKind) -> Option<&'static str> {
    match kind {
        StepKind::Achieve => Some("achieve"),
        StepKind::AchieveLast => Some("achieve_last"),
        StepKind::Replace => Some("replace"),
        _ => None,
    }
}

fn structure(term: &Expr) -> Option<(TextId, &[Expr])> {
    match term {
        Expr::Apply(Op::Logic(Logic::Build(Form::Structure, name)), args) => Some((*name, args)),
        _ => None,
    }
}

/// Whether an expression has no operand and no effect, so that it needs no code if its value is unused.
pub fn is_idle(expr: &Expr) -> bool {
    matches!(
        expr,
        Expr::Unassigned
            | Expr::Apply(Op::Logic(Logic::At(_) | Logic::Argument(_) | Logic::Mark), _)
    )
}

impl Writer<'_> {
    /// A closure may run many times, so nothing is moved out of a local.
    fn copies(&self, operands: &[Expr]) -> Vec<TokenStream> {
        operands.iter().map(|operand| self.expr(operand).copy()).collect()
    }

    /// `runtime::name(leading, &operand, ..., cx)`
    fn call(&self, name: &str, leading: Option<TokenStream>, operands: &[Expr]) -> TokenStream {
        let (name, operands) = (
            format_ident!("{}", name),
            operands.iter().map(|operand| self.expr(operand).reference()),
        );
        let arguments = leading.into_iter().chain(operands);
        let runtime = self.operations();
        quote!(#runtime::#name(#(#arguments,)* cx))
    }

    fn standard_action(&self, position: usize) -> TokenStream {
        let Some(project) = &self.generator.program.project else {
            unreachable!("only the agents of a project have standard actions")
        };
        let name = format_ident!("{}", project.actions[position].name.to_shouty_snake_case());
        quote!(asl::action::#name)
    }

    fn with_action(&self, name: &str, position: usize, operands: &[Expr]) -> TokenStream {
        let (action, args) = (self.standard_action(position), self.slice(operands));
        self.call(name, Some(quote!(#action, #args)), &[])
    }

    fn slice(&self, operands: &[Expr]) -> TokenStream {
        if let [only @ Expr::Local(local)] = operands
            && self.type_of(*local) == Type::Value
        {
            let only = self.expr(only).reference();
            return quote!(::std::slice::from_ref(#only));
        }
        let copies = self.copies(operands);
        quote!(&[#(#copies),*])
    }

    pub fn logic(&self, logic: &Logic, operands: &[Expr], ty: Type) -> Code {
        let (text, reference) = (
            |id| self.generator.atom(id),
            |position: usize| self.expr(&operands[position]).reference(),
        );
        let runtime = self.operations();
        let tokens = match logic {
            Logic::Argument(position) => {
                let (position, args) = (
                    count(*position),
                    if self.variants.is_empty() { quote!(args) } else { quote!(event.args()) },
                );
                return Code::place(quote!(#args[#position]));
            }
            Logic::Part(position) => {
                let (position, compound) = (count(*position), reference(0));
                return Code::borrowed(quote!(#runtime::part(#compound, #position)));
            }
            Logic::Event => quote!(event.term()),
            Logic::EventAnnotations => quote!(event.annotations()),
            Logic::Open => quote!(rt::ANY),
            Logic::EmptyList => quote!(rt::NIL),
            Logic::Collector => quote!(asl::collector()),
            Logic::Fresh => self.call("fresh", None, operands),
            Logic::Mark => self.call("mark", None, operands),
            Logic::Scope => self.call("scope", None, operands),
            Logic::Import => self.call("import", None, operands),
            Logic::Undo => {
                let mark = self.expr(&operands[0]).tokens();
                return Code::statement(quote!(#runtime::undo(#mark, cx)));
            }
            Logic::Build(form, name) => {
                match (form, variant(*form), text(*name), self.copies(operands)) {
                    (Form::String, _, text, _) => quote!(#runtime::string(#text)),
                    (Form::Structure, _, name, args) => {
                        quote!(#runtime::structure(#name, &mut [#(#args),*]))
                    }
                    (_, form, name, args) => {
                        quote!(#runtime::term(Form::#form, #name, &mut [#(#args),*]))
                    }
                }
            }
            Logic::List => {
                let parts = self.copies(operands);
                quote!(#runtime::list(&mut [#(#parts),*]))
            }
            Logic::Collected { is_set } => {
                let all = reference(0);
                quote!(asl::collected(#all, #is_set, cx))
            }
            Logic::Apl(Primitive::Describe) => return self.description(operands),
            Logic::Apl(primitive) => {
                let (name, operands) =
                    (format_ident!("{}", primitive.name()), (0..operands.len()).map(reference));
                let call = quote!(apl::#name(#(#operands,)* cx));
                return if primitive.is_test() || *primitive == Primitive::Settle {
                    self.attempt(call, ty)
                } else {
                    self.effect(call)
                };
            }
            Logic::Proceed => return Code::fallible(quote!(then(cx)), ty),
            _ => return self.fallible_logic(logic, operands, ty),
        };
        Code::owned(tokens, ty)
    }

    fn fallible_logic(&self, logic: &Logic, operands: &[Expr], ty: Type) -> Code {
        let reference = |position: usize| self.expr(&operands[position]).reference();
        let call = match logic {
            Logic::Named(name) => self.call("named", Some(self.generator.atom(*name)), operands),
            Logic::Calculate(calculation) => self.call(calculation.name(), None, operands),
            Logic::Match(name, arity) => {
                let (term, name, arity) = (reference(0), self.generator.atom(*name), count(*arity));
                let runtime = self.operations();
                quote!(#runtime::matched(#term, #name, #arity, cx))
            }
            Logic::Relate(relation) => self.call(relation.name(), None, operands),
            Logic::Attempt(position) => self.with_action("attempt", *position, operands),
            Logic::Solutions => {
                let all = reference(0);
                quote!(rt::iterate(#all))
            }
            Logic::Count => {
                let bounds = (0..3).map(reference);
                quote!(asl::count(#(#bounds),*))
            }
            Logic::Tally => {
                let query = self.subject(&operands[0]);
                quote!(asl::tally(&#query, cx))
            }
            Logic::Resolve => self.call("resolve", None, operands),
            Logic::Unify => self.call("unify", None, operands),
            Logic::Includes => self.call("includes", None, operands),
            Logic::Catches => self.call("catches", None, operands),
            _ => return self.effect(self.step(logic, operands)),
        };
        self.attempt(call, ty)
    }

    /// A call that gives a `Result` of nothing, or of something to wait for.
    fn step(&self, logic: &Logic, operands: &[Expr]) -> TokenStream {
        match logic {
            Logic::Do(kind)
                if let Some(name) = shortcut(*kind)
                    && let Some(subject) = self.plain(&operands[0]) =>
            {
                self.call(name, Some(subject), &[])
            }
            Logic::Do(kind) => {
                let (kind, subject) = (variant(*kind), self.subject(&operands[0]));
                quote!(asl::perform(asl::StepKind::#kind, #subject, cx))
            }
            Logic::Send(trigger) => {
                let (receiver, trigger, content) = (
                    self.expr(&operands[0]).reference(),
                    variant(*trigger),
                    self.plain(&operands[1]),
                );
                quote!(asl::send(#receiver, Trigger::#trigger, #content, cx))
            }
            Logic::Run(position) => self.with_action("run", *position, operands),
            Logic::Start(position) => self
                .question(*position, operands)
                .unwrap_or_else(|| self.with_action("start", *position, operands)),
            Logic::Fail(failure) => {
                let failure = variant(*failure);
                self.call("fail", Some(quote!(asl::Failure::#failure)), operands)
            }
            Logic::Fork { branches, needs_all } => {
                let branches = count(*branches);
                quote!(asl::fork(#branches, #needs_all, cx))
            }
            Logic::Collect => self.call("collect", None, operands),
            Logic::Execute => self.call("execute", None, operands),
            Logic::Join => self.call("join", None, operands),
            Logic::EnterScope => self.call("enter_scope", None, operands),
            _ => unreachable!("{logic:?} is no step"),
        }
    }

    /// An `askOne` whose question and answer are structures of one name, which then need not be built.
    fn question(&self, action: usize, operands: &[Expr]) -> Option<TokenStream> {
        let is_send = self.generator.program.project.as_ref()?.actions[action].name == ".send";
        let [receiver, Expr::Constant(Constant::Text(performative)), question, answer] = operands
        else {
            return None;
        };
        let ((name, question), (same, answer)) = structure(question).zip(structure(answer))?;
        (is_send && self.generator.text(*performative) == "askOne" && name == same).then(|| {
            let (receiver, name) = (self.expr(receiver).reference(), self.generator.atom(name));
            let (question, answer) = (self.slice(question), self.slice(answer));
            quote!(asl::ask(#receiver, #name, #question, #answer, cx))
        })
    }

    /// The statement that ends a state.
    pub fn transition(&self, statement: &StmtKind) -> TokenStream {
        let (state, ends_step) = match statement {
            StmtKind::Goto { state, ends_step } | StmtKind::Wait { state, ends_step, .. } => {
                (self.state(quote!(Self), *state), *ends_step)
            }
            _ => return quote!(next.end()),
        };
        let onward = if ends_step { "step" } else { "jump" };
        let StmtKind::Wait { operation: Expr::Apply(Op::Logic(logic), operands), .. } = statement
        else {
            let onward = format_ident!("{onward}");
            return quote!(next.#onward(#state));
        };
        let onward = if matches!(logic, Logic::Do(_)) {
            format_ident!("{onward}_after")
        } else {
            format_ident!("jump_after")
        };
        let operation = self.attempt(self.step(logic, operands), Type::Value).tokens();
        quote!(next.#onward(#operation, #state))
    }

    /// The name and the arguments of a literal that has no annotations.
    fn plain(&self, subject: &Expr) -> Option<TokenStream> {
        let Expr::Apply(Op::Logic(Logic::Literal { name, is_annotated: false }), args) = subject
        else {
            return None;
        };
        let (name, args) = (self.generator.atom(*name), self.copies(args));
        Some(quote!(#name, &mut [#(#args),*]))
    }

    fn subject(&self, subject: &Expr) -> TokenStream {
        let Expr::Apply(Op::Logic(Logic::Literal { name, is_annotated }), operands) = subject
        else {
            let term = self.expr(subject).reference();
            return self.attempt(quote!(asl::literal_of(#term)), Type::Value).tokens();
        };
        let (args, notes) = operands.split_at(operands.len() - usize::from(*is_annotated));
        let (name, args) = (self.generator.atom(*name), self.copies(args));
        let bare = quote!(asl::literal(#name, &mut [#(#args),*]));
        notes
            .first()
            .map(|notes| self.expr(notes).reference())
            .map_or_else(|| bare.clone(), |notes| quote!(asl::annotate(#bare, #notes)))
    }

    /// Whether a solution is accepted. The closure that each is given to `reads` its row, and then runs `body`.
    pub fn search(&self, search: &Expr, reads: TokenStream, body: TokenStream) -> TokenStream {
        let Expr::Apply(Op::Logic(logic), operands) = search else {
            unreachable!("a search is an operation")
        };
        let (cx, row) = (super::names::if_used("cx", &body), super::names::if_used("row", &reads));
        let body = quote!(#reads #body);
        let call = match logic {
            Logic::Apl(Primitive::Believes) => {
                let query = self.plain(&operands[0]);
                quote!(apl::believes(#query, cx, &mut |#row, #cx| { #body }))
            }
            Logic::Apl(_) => {
                let query = self.expr(&operands[0]).reference();
                quote!(apl::solve(#query, cx, &mut |#cx| { #body }))
            }
            Logic::LastGoal => {
                let query = self.plain(&operands[0]);
                quote!(asl::last_goal(#query, cx, then))
            }
            Logic::Query if let Some(query) = self.plain(&operands[0]) => {
                quote!(asl::facts(#query, cx, &mut |#row, #cx| { #body }))
            }
            Logic::Query => {
                let query = self.subject(&operands[0]);
                quote!(asl::query(&#query, cx, &mut |#row, #cx| { #body }))
            }
            Logic::Items => {
                let list = self.expr(&operands[0]).reference();
                quote!(asl::items(#list, cx, &mut |#row, #cx| { #body }))
            }
            Logic::Search(position) => {
                let (action, args) = (self.standard_action(*position), self.slice(operands));
                quote!(asl::search(#action, #args, cx, &mut |#cx| { #body }))
            }
            _ => {
                let formula = self.expr(&operands[0]).reference();
                quote!(asl::solve(#formula, cx, &mut |#cx| { #body }))
            }
        };
        self.attempt(call, Type::Bool).tokens()
    }
}
