//! Calls, and the operations on bases, plans and other agents.

use bdi_syntax::ir::{Act, Action, Expr, Op, Subject, Term, Type};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

use super::body::Writer;
use super::expressions::Code;
use super::symbols::{self, variant};
use super::terms::count;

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
    pub fn annotations(
        &self,
        wanted: &[Term],
        holes: &mut dyn Iterator<Item = TokenStream>,
    ) -> TokenStream {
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
        let (literal, wanted) =
            (self.generator.literal(literal, &mut self.holes(holes)), count(*wanted));
        Some(match (act.action, agent) {
            (Action::Change(change), [agent]) => {
                let (agent, change) = (self.operand(agent), variant(change));
                self.effect(quote!(rt::order(#agent, Change::#change, #literal, cx)))
            }
            (Action::Change(_), _) => {
                let function = format_ident!("{}", act.action.name());
                self.effect(quote!(rt::#function(#literal, cx)))
            }
            (Action::AskOne, []) => self.attempt(quote!(rt::holds(#literal, cx)), Type::Bool),
            (Action::AskAll, []) => {
                self.attempt(quote!(rt::ask_all(#literal, #wanted, cx)), Type::Value)
            }
            (Action::HasObjective, []) => {
                Code::owned(quote!(rt::has_objective(#literal, cx)), Type::Bool)
            }
            _ => return None,
        })
    }

    /// The outcome of an `ask_one` that binds variables, as `(bool, [Value; N])`.
    pub fn solution(&self, asked: &Expr) -> TokenStream {
        if let Expr::Apply(Op::Act(act), holes) = asked
            && let Act { remote: false, subject: Subject::Literal { literal, .. }, .. } = &**act
        {
            let query = self.generator.literal(literal, &mut self.holes(holes));
            return self.attempt(quote!(rt::ask_one(#query, cx)), Type::Value).tokens();
        }
        let result = self.expr(asked).value();
        quote!(rt::solution(#result))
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
