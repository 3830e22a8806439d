//! Decides what a call calls: a function, a built-in, a method, or something in another agent.

use super::expressions::{after, copied, is_shared};
use super::names::{Receiver, builtin_names, is_operation};
use super::{Lowerer, Restriction};
use crate::bdi::ast::{self, Arguments, ExprKind};
use crate::ir::*;
use crate::{Diagnostic, Span, builtins};

/// Another agent, with its type if the program fixes it.
pub struct Addressee {
    pub agent: Expr,
    pub agent_type: Option<usize>,
}

impl Lowerer<'_> {
    pub fn call(&mut self, callee: &ast::Expr, arguments: &Arguments, whole: &ast::Expr) -> Expr {
        let span = whole.span;
        match &callee.kind {
            _ if self.scope.restriction == Some(Restriction::Context) && self.is_query(whole) => {
                self.holds(whole)
            }
            ExprKind::Name(name)
                if self.scope.bound(name).is_none()
                    && (self.is_function(name) || !self.is_variable(name)) =>
            {
                self.own_call(&ast::Name { text: name.clone(), span: callee.span }, arguments, span)
            }
            ExprKind::Attribute(receiver, name) => {
                self.member_call(receiver, name, arguments, span)
            }
            _ => {
                let mut operands = vec![self.expr(callee)];
                operands.extend(self.plain_arguments(arguments));
                self.apply(Op::CallValue, operands, span)
            }
        }
    }

    fn own_call(&mut self, name: &ast::Name, arguments: &Arguments, span: Span) -> Expr {
        if let Some(&id) = self.home.functions.get(&name.text) {
            return self.function_call(id, arguments, span);
        }
        if is_operation(&name.text) {
            return self.operation(&name.text, None, arguments, span);
        }
        if let Some(id) = builtins::function(&name.text) {
            return self.builtin_call(id, None, arguments, span);
        }
        if self.scope.lenient {
            return Expr::NONE;
        }
        let mut error =
            Diagnostic::error(name.span, format!("there is no function `{}`", name.text));
        let owners = self.interface.libraries.iter().chain(&self.interface.agents);
        if self.interface.is_belief(&name.text, arguments.positional.len()) {
            error = error
                .with_help(format!("it is a belief: query it with `ask_one({}(...))`", name.text));
        } else if let Some(owner) =
            owners.into_iter().find(|owner| owner.functions.contains_key(&name.text))
        {
            error =
                error.with_help(format!("`{0}` has one: `{0}.{1}(...)`", owner.name, name.text));
        } else if let Some((library, _)) = builtins::STANDARD_LIBRARIES
            .iter()
            .find(|(_, module)| builtins::find(module, &name.text).is_some())
        {
            error = error.with_help(format!("write `{library}.{}`", name.text));
        } else if let Some(substitute) = python_substitute(&name.text) {
            error = error.with_help(format!("write {substitute}"));
        } else {
            let declared = self.home.functions.keys().chain(&self.scope.names.bound).cloned();
            let known: Vec<_> = declared.chain(builtin_names().map(str::to_owned)).collect();
            error = error.suggesting(&name.text, known.iter().map(String::as_str));
        }
        self.report(error)
    }

    fn function_call(&mut self, id: FunctionId, arguments: &Arguments, span: Span) -> Expr {
        let (setup, operands) = self.arranged(&self.interface.functions[id.0], arguments, span);
        after(setup, self.apply(Op::Call(id), operands, span))
    }

    fn member_call(
        &mut self,
        receiver: &ast::Expr,
        name: &ast::Name,
        arguments: &Arguments,
        span: Span,
    ) -> Expr {
        let addressee = match self.receiver(receiver) {
            Receiver::Module(library, module) => {
                return match (
                    module.function(self.interface, &name.text),
                    builtins::find(module.standard.unwrap_or_default(), &name.text),
                ) {
                    (Some(id), _) => self.function_call(id, arguments, span),
                    (_, Some(id)) => self.builtin_call(id, None, arguments, span),
                    _ => self.unknown_member(&library, &module, name),
                };
            }
            Receiver::Myself
                if self.is_function(&name.text) && self.home.agent_type().is_some() =>
            {
                return self.own_call(name, arguments, span);
            }
            Receiver::Myself | Receiver::Value => {
                return self.value_call(receiver, name, arguments, span);
            }
            Receiver::Agent(agent, agent_type) => {
                Addressee { agent: self.text(&agent), agent_type }
            }
            Receiver::AgentType(agent_type) => {
                let instances = self.interface.instances_of(agent_type);
                if let Some(first) = instances.first() {
                    let (type_name, count) = (
                        &self.interface.agents[agent_type].name,
                        instances.iter().map(|group| group.count()).sum::<u32>(),
                    );
                    let error = Diagnostic::error(
                        receiver.span,
                        format!(
                            "there are {count} agents of type `{type_name}`, so it names none of them"
                        ),
                    );
                    self.report(error.with_help(format!(
                        "name one, such as `{}`, or loop over `agents({type_name})`",
                        first.name_of(0)
                    )));
                }
                Addressee { agent: self.type_name(agent_type), agent_type: None }
            }
        };
        self.remote_call(addressee, name, arguments, span)
    }

    /// `value.name(...)`, where the value may be a list, a string, or the name of an agent.
    fn value_call(
        &mut self,
        receiver: &ast::Expr,
        name: &ast::Name,
        arguments: &Arguments,
        span: Span,
    ) -> Expr {
        let value = self.place(receiver);
        let given = arguments.positional.len() + arguments.keywords.len();
        let could_be_remote =
            self.agent_functions(&name.text, None).any(|signature| fits(signature, given))
                && arguments.keywords.is_empty()
                && matches!(
                    receiver.kind,
                    ExprKind::Name(_)
                        | ExprKind::Index(..)
                        | ExprKind::Call(..)
                        | ExprKind::Choose(_)
                        | ExprKind::Binary(..)
                );
        match builtins::method(&name.text) {
            Some(method) if could_be_remote && method.get().arity_error(given + 1).is_none() => {
                let shared = is_shared(&value);
                let guard = |value| if shared { copied(value) } else { value };
                let operands = std::iter::once(value)
                    .chain(self.plain_arguments(arguments).into_iter().map(guard))
                    .collect();
                guard(Expr::Apply(Op::CallMember(self.texts.intern(&name.text), method), operands))
            }
            Some(method) if !could_be_remote => {
                self.builtin_call(method, Some(value), arguments, span)
            }
            _ => self.remote_call(
                Addressee { agent: value, agent_type: None },
                name,
                arguments,
                span,
            ),
        }
    }

    /// The declarations that a remote call of `name` could reach.
    fn agent_functions<'s>(
        &'s self,
        name: &'s str,
        agent_type: Option<usize>,
    ) -> impl Iterator<Item = &'s Signature> {
        let interface = self.interface;
        // An agent that learns plans also learns the functions that they call.
        let agent_type = agent_type.filter(|&index| {
            !interface.gains_plans || interface.agents[index].functions.contains_key(name)
        });
        let types = interface.index().functions.get(name);
        let types = match agent_type.map(|only| types.binary_search(&only)) {
            Some(found) => found.map_or(&[][..], |place| &types[place..=place]),
            None => types,
        };
        types
            .iter()
            .map(move |&index| &interface.functions[interface.agents[index].functions[name].0])
    }

    fn remote_call(
        &mut self,
        addressee: Addressee,
        name: &ast::Name,
        arguments: &Arguments,
        span: Span,
    ) -> Expr {
        let declared: Vec<_> =
            self.agent_functions(&name.text, addressee.agent_type).cloned().collect();
        if is_operation(&name.text) && name.text != "sleep" {
            return self.operation(&name.text, Some(addressee), arguments, span);
        }
        let given = arguments.positional.len();
        let (setup, operands) = match (declared.as_slice(), builtins::function(&name.text)) {
            ([first, rest @ ..], _)
                if rest.iter().all(|other| {
                    other.parameters == first.parameters && other.defaults == first.defaults
                }) =>
            {
                self.arranged(first, arguments, span)
            }
            ([first, ..], _) if !declared.iter().any(|signature| fits(signature, given)) => {
                self.arranged(first, arguments, span)
            }
            ([], None) if name.text != "sleep" => {
                return self.unknown_remote(addressee.agent_type, name);
            }
            ([], Some(id)) if let Some(message) = id.get().arity_error(given) => {
                return self.error(span, message);
            }
            _ => (Vec::new(), self.plain_arguments(arguments)),
        };
        let op = Op::CallRemote(self.texts.intern(&name.text));
        after(
            setup,
            self.apply(op, std::iter::once(addressee.agent).chain(operands).collect(), span),
        )
    }

    fn unknown_remote(&mut self, agent_type: Option<usize>, name: &ast::Name) -> Expr {
        let agents = &self.interface.agents;
        let mut known: Vec<&str> = Vec::new();
        builtin_names().for_each(|name| known.push(name));
        let message = match agent_type {
            Some(index) => {
                known.extend(agents[index].functions.keys().map(String::as_str));
                format!("the agent type `{}` has no function `{}`", agents[index].name, name.text)
            }
            None => {
                known.extend(
                    agents.iter().flat_map(|agent| agent.functions.keys()).map(String::as_str),
                );
                builtins::names("methods")
                    .chain(builtins::names("strings"))
                    .for_each(|name| known.push(name));
                format!("`{}` is neither a method nor a function of any agent", name.text)
            }
        };
        self.report(Diagnostic::error(name.span, message).suggesting(&name.text, known))
    }
}

/// What does the work of a function that Python has and `.bdi` lacks.
fn python_substitute(name: &str) -> Option<&'static str> {
    Some(match name {
        "map" => "`[f(x) for x in items]`",
        "filter" => "`[x for x in items if f(x)]`",
        "set" => "`{x: true for x in items}`",
        "hex" => "`format(n, '#x')`",
        "oct" => "`format(n, '#o')`",
        "bin" => "`format(n, '#b')`",
        "exit" | "quit" => "`stop()`",
        _ => return None,
    })
}

fn fits(signature: &Signature, given: usize) -> bool {
    let most = signature.parameters.len();
    (most - signature.defaults.len()..=most).contains(&given)
}
