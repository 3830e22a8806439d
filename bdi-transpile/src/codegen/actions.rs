//! Calls, and the operations on bases, plans and other agents.

use bdi_syntax::ir::{self, Act, Action, Change, Expr, Op, Source, Subject, Term, Type};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::Generator;
use super::body::Writer;
use super::expressions::Code;
use super::symbols::{self, variant};
use super::terms::count;

/// The code for each hole of a literal, in order.
type Holes<'a> = &'a mut dyn Iterator<Item = TokenStream>;

impl Writer<'_> {
    /// The term for each hole of a literal.
    pub fn holes(&self, holes: &[Expr]) -> std::vec::IntoIter<TokenStream> {
        let term = |hole: &Expr| match (hole, self.expr(hole)) {
            (Expr::Constant(_) | Expr::Apply(Op::SelfName, _), code) => code.value(),
            (_, code) if self.body.type_of(hole) != Type::Value => code.value(),
            (_, code) => {
                let value = code.operand();
                self.attempt(quote!(rt::term(#value)), Type::Value).tokens()
            }
        };
        holes.iter().map(term).collect::<Vec<_>>().into_iter()
    }

    /// The ways in which the annotations that a trigger names are among its event's.
    fn annotations(&self, wanted: &[Term], holes: Holes) -> TokenStream {
        if let [Term::Compound(name, args)] = wanted
            && self.generator.text(*name) == "source"
            && *args == [Term::Var(0)]
        {
            return quote!(rt::sources(event));
        }
        let wanted = self.generator.terms(wanted, holes);
        quote!(rt::annotations(event, rt::cells(#wanted, rt::NIL)))
    }

    /// An operation whose result is needed at once.
    pub fn action(&self, expr: &Expr, op: &Op, operands: &[Expr]) -> Code {
        match op {
            Op::Answer => {
                let runtime = self.operations();
                self.attempt(quote!(#runtime::answer(cx)), Type::Value)
            }
            Op::Now => self.now(&operands[0]),
            Op::Call(id) => {
                let (function, arguments) =
                    (self.generator.names.function(self.owner, *id), self.values(operands));
                self.attempt(quote!(#function(#(#arguments,)* cx)), Type::Value)
            }
            Op::AddPlan { remote } => {
                let (agent, lines) = operands.split_at(usize::from(*remote));
                let agent =
                    agent.first().map_or_else(|| quote!(cx.name()), |agent| self.operand(agent));
                let (lines, line) = (self.references(lines), Literal::u32_unsuffixed(self.line));
                self.effect(quote!(rt::add_plan(#agent, #lines, HERE, #line, cx)))
            }
            Op::Act(act) if let Some(code) = self.direct(act, operands) => code,
            _ => self.now(expr),
        }
    }

    fn now(&self, operation: &Expr) -> Code {
        let pending = self.pending(operation);
        let result = self.attempt(quote!(rt::now(#pending, cx)), Type::Value);
        let value = result.tokens();
        if self.body.type_of(operation) == Type::Bool {
            Code::owned(quote!(rt::truthy(#value)), Type::Bool)
        } else {
            result
        }
    }

    /// The operations on a written literal that never wait, and have a function of their own.
    fn direct(&self, act: &Act, operands: &[Expr]) -> Option<Code> {
        let Subject::Literal { literal, wanted } = &act.subject else { return None };
        let (agent, holes) = operands.split_at(usize::from(act.remote));
        let (holes, agent) = (&mut self.holes(holes), agent.first());
        let general = |holes| self.generator.literal(literal, holes);
        Some(match (act.action, agent) {
            (Action::Change(change), _) => self.effect(self.change(change, agent, literal, holes)),
            (Action::AskOne, None) => {
                let query = self.query(literal, [quote!(believes), quote!(holds)], holes);
                self.attempt(query, Type::Bool)
            }
            (Action::AskAll, None) => {
                let (literal, wanted) = (general(holes), count(*wanted));
                self.attempt(quote!(rt::ask_all(&#literal, #wanted, cx)), Type::Value)
            }
            (Action::HasObjective, None) => {
                let literal = general(holes);
                Code::owned(quote!(rt::has_objective(&#literal, cx)), Type::Bool)
            }
            _ => return None,
        })
    }

    fn change(
        &self,
        change: Change,
        receiver: Option<&Expr>,
        literal: &ir::Literal,
        holes: Holes,
    ) -> TokenStream {
        let function = match (change, receiver) {
            _ if !literal.annotations.is_empty() || self.generator.text(literal.name) == ":-" => {
                None
            }
            (Change::AddBelief, None) => Some(quote!(add_belief)),
            (Change::RemoveBelief, None) => Some(quote!(remove_belief)),
            (Change::AddObjective, None) => Some(quote!(add_objective)),
            (Change::AddBelief, _) => Some(quote!(send_belief)),
            (Change::AddObjective, _) => Some(quote!(send_objective)),
            _ => None,
        };
        let general = if receiver.is_some() { quote!(order) } else { quote!(change) };
        let receiver = receiver.map(|agent| self.operand(agent)).into_iter();
        let Some(function) = function else {
            let (change, literal) = (variant(change), self.generator.literal(literal, holes));
            return quote!(rt::#general(#(#receiver,)* Change::#change, #literal, cx));
        };
        let (name, args) =
            (self.generator.atom(literal.name), self.generator.terms(&literal.args, holes));
        quote!(rt::#function(#(#receiver,)* #name, #args, cx))
    }

    /// The name and the arguments of a query whose variables are arguments, each standing once.
    fn flat_query(&self, query: &ir::Literal, holes: Holes) -> Option<TokenStream> {
        let mut variables = 0..;
        let is_flat = |arg: &Term| {
            let mut is_closed = true;
            arg.walk(&mut |part| is_closed &= !matches!(part, Term::Var(_)));
            is_closed || variables.next().is_some_and(|next| *arg == Term::Var(next))
        };
        if !query.annotations.is_empty() || !query.args.iter().all(is_flat) {
            return None;
        }
        let args = query.args.iter().map(|arg| match (arg, self.generator.term(arg, holes)) {
            (Term::Var(_), _) => quote!(rt::Out),
            (_, term) => quote!(rt::In(&#term)),
        });
        let name = self.generator.atom(query.name);
        Some(quote!(#name, [#(#args),*]))
    }

    /// Calls the function for a flat query, or else the general one.
    fn query(
        &self,
        query: &ir::Literal,
        [flat, general]: [TokenStream; 2],
        holes: Holes,
    ) -> TokenStream {
        match self.flat_query(query, holes) {
            Some(arguments) => quote!(rt::#flat(#arguments, cx)),
            None => {
                let query = self.generator.literal(query, holes);
                quote!(rt::#general(&#query, cx))
            }
        }
    }

    /// What gives the solutions of a query in a context.
    pub fn solutions(&self, source: Source, query: &ir::Literal, holes: &[Expr]) -> TokenStream {
        let (holes, guard) = holes.split_at(holes.len() - usize::from(source == Source::Side));
        let holes = &mut self.holes(holes);
        if source == Source::EventAnnotations {
            return self.annotations(&query.annotations, holes);
        }
        let found = match self.flat_query(query, holes) {
            Some(arguments) => quote!(rt::facts(#arguments, cx)),
            None => {
                let query = self.generator.literal(query, holes);
                quote!(rt::solutions(#query, cx))
            }
        };
        match guard.first().map(|guard| self.test(guard)) {
            Some(guard) => quote!(if #guard { #found } else { rt::passed_through() }),
            None => found,
        }
    }

    /// The outcome of an `ask_one` that binds variables, as `(bool, [Value; N])`.
    pub fn solution(&self, asked: &Expr) -> TokenStream {
        if let Expr::Apply(Op::Act(act), holes) = asked
            && let Act { remote: false, subject: Subject::Literal { literal, .. }, .. } = &**act
        {
            let functions = [quote!(first_fact), quote!(ask_one)];
            let query = self.query(literal, functions, &mut self.holes(holes));
            return self.attempt(query, Type::Value).tokens();
        }
        let result = self.expr(asked).value();
        quote!(rt::solution(#result, cx))
    }

    /// Starts an operation, as a `Pending`.
    pub fn pending(&self, operation: &Expr) -> TokenStream {
        let Expr::Apply(op, operands) = operation else {
            unreachable!("only an operation can wait")
        };
        let receiver_and_arguments = || {
            let (receiver, arguments) = (self.operand(&operands[0]), self.values(&operands[1..]));
            (receiver, quote!([#(#arguments),*]))
        };
        let call = match op {
            Op::Call(id) => {
                let (function, arguments) =
                    (self.generator.names.function(self.owner, *id), self.values(operands));
                return quote!(#function(#(#arguments),*));
            }
            Op::Act(act) => self.request(act, operands),
            Op::Native { name, is_action } => {
                let (name, arguments) = (self.generator.text(*name), self.values(operands));
                quote!(rt::native(#name, #is_action, [#(#arguments),*], cx))
            }
            Op::Sleep => {
                let seconds = self.operand(&operands[0]);
                quote!(rt::sleep(#seconds))
            }
            Op::CallRemote(name) | Op::CallMember(name, _) => {
                let (name, (receiver, arguments)) =
                    (self.generator.text(*name), receiver_and_arguments());
                let function = if matches!(op, Op::CallRemote(_)) {
                    quote!(call_remote)
                } else {
                    quote!(call_member)
                };
                quote!(rt::#function(#receiver, #name, #arguments, cx))
            }
            _ => {
                let (function, arguments) = receiver_and_arguments();
                quote!(rt::call_value(#function, #arguments, cx))
            }
        };
        self.attempt(call, Type::Value).tokens()
    }

    fn request(&self, act: &Act, operands: &[Expr]) -> TokenStream {
        let (agent, operands) = operands.split_at(usize::from(act.remote));
        let action = symbols::action(act.action);
        let written = |literal| self.generator.literal(literal, &mut self.holes(operands));
        let subject = match &act.subject {
            Subject::Literal { literal, .. } if act.action == Action::Achieve && !act.remote => {
                let objective = written(literal);
                return quote!(rt::achieve(#objective, cx));
            }
            Subject::Literal { literal, wanted: wanted @ 1.. }
                if let ([agent], Action::AskOne) = (agent, act.action) =>
            {
                let (wanted, agent, query) =
                    (count(*wanted), self.operand(agent), written(literal));
                return quote!(rt::ask_for::<#wanted>(#agent, #query, cx));
            }
            Subject::Literal { literal, wanted } => {
                let (literal, wanted) = (written(literal), count(*wanted));
                quote!(rt::Subject::literal(#literal, #wanted))
            }
            Subject::Event(change, literal) => {
                let (change, literal) = (variant(*change), written(literal));
                quote!(rt::Subject::event(Change::#change, #literal))
            }
            Subject::Computed => {
                let text = self.operand(&operands[0]);
                self.attempt(quote!(rt::Subject::computed(#action, #text, cx)), Type::Value)
                    .tokens()
            }
        };
        match agent.first().map(|agent| self.operand(agent)) {
            Some(agent) => quote!(rt::ask(#agent, #action, #subject, cx)),
            None => quote!(rt::act(#action, #subject, cx)),
        }
    }
}

impl Generator<'_> {
    /// How many operations on a written literal the program's `.bdi` code has.
    pub fn written_literals(&self) -> usize {
        let unit = &self.program.unit;
        let functions = unit.functions.iter().map(|function| &function.body);
        let bodies = functions.chain(unit.plans.iter().map(|plan| &plan.body));
        let states = bodies.flat_map(|body| &body.states).map(|state| &state.statements);
        let mut count = 0;
        for block in states.chain(unit.plans.iter().map(|plan| &plan.context)) {
            ir::walk_expressions(block, &mut |expr| {
                count += usize::from(matches!(expr, Expr::Apply(Op::Act(_), _)))
            });
            for statement in block {
                statement.walk(&mut |inner| {
                    count += usize::from(matches!(inner.kind, ir::StmtKind::Each { .. }))
                });
            }
        }
        count
    }
}
