//! Matches arguments to parameters, for declared functions and for built-ins.

use std::collections::HashSet;

use super::Lowerer;
use super::expressions::{after, builtin, copied, is_shared};
use super::names::Receiver;
use crate::bdi::ast::{self, Arguments, ExprKind};
use crate::builtins::{self, BuiltinId};
use crate::ir::*;
use crate::{Diagnostic, Span};

/// The keywords that a built-in accepts. Those listed with a position fill that operand.
fn keywords(id: BuiltinId) -> &'static [(&'static str, Option<usize>)] {
    match (id.get().module, id.get().name) {
        ("functions", "print") => &[("sep", None), ("end", None)],
        ("functions", "sorted") | ("methods", "sort") => &[("key", None), ("reverse", None)],
        ("functions", "min" | "max") => &[("key", None), ("default", None)],
        ("functions", "enumerate" | "sum") => &[("start", Some(1))],
        ("functions", "round") => &[("ndigits", Some(1))],
        ("functions", "int") => &[("base", Some(1))],
        ("functions", "spawn") => &[("name", Some(1))],
        ("strings", "split" | "rsplit") => &[("sep", Some(1)), ("maxsplit", Some(2))],
        ("json", "dumps") => &[("indent", Some(1))],
        _ => &[],
    }
}

impl Lowerer<'_> {
    /// The arguments of a callee whose parameters aren't known here.
    pub fn plain_arguments(&mut self, arguments: &Arguments) -> Vec<Expr> {
        if let Some((keyword, _)) = arguments.keywords.first() {
            self.error(keyword.span, "this call takes no keyword arguments; give them by position");
        }
        self.exprs(&arguments.positional)
    }

    /// One operand for each parameter, and the statements that keep the written order of evaluation.
    pub fn arranged(
        &mut self,
        signature: &Signature,
        arguments: &Arguments,
        span: Span,
    ) -> (Vec<Stmt>, Vec<Expr>) {
        let Signature { name, parameters, defaults, .. } = signature;
        let required = parameters.len() - defaults.len();
        let mut setup = Vec::new();
        let mut lower = |this: &mut Self, argument: &ast::Expr| match this.expr(argument) {
            value if arguments.keywords.is_empty() => value,
            value => this.reusable(value, "argument", &mut setup),
        };
        let mut slots: Vec<_> =
            arguments.positional.iter().map(|argument| Some(lower(self, argument))).collect();
        slots.resize(parameters.len(), None);
        let errors = self.diagnostics.len();
        for (keyword, value) in &arguments.keywords {
            let value = lower(self, value);
            match parameters.iter().position(|parameter| *parameter == keyword.text) {
                Some(position) if slots[position].is_none() => slots[position] = Some(value),
                Some(_) => {
                    drop(self.error(keyword.span, format!("`{}` is given twice", keyword.text)))
                }
                None => {
                    let error = Diagnostic::error(
                        keyword.span,
                        format!("`{name}` has no parameter `{}`", keyword.text),
                    );
                    self.report(
                        error.suggesting(&keyword.text, parameters.iter().map(String::as_str)),
                    );
                }
            }
        }
        let given = arguments.positional.len() + arguments.keywords.len();
        let missing = slots[..required]
            .iter()
            .position(Option::is_none)
            .map(|position| format!("this call lacks `{}`", parameters[position]));
        if let Some(message) =
            builtins::arity_error(name, required, parameters.len(), given).or(missing)
            && self.diagnostics.len() == errors
        {
            self.report(
                Diagnostic::error(span, message)
                    .with_help(format!("it is declared as `{name}({})`", parameters.join(", "))),
            );
        }
        let fill = |(position, slot): (usize, Option<Expr>)| {
            slot.unwrap_or_else(|| {
                position
                    .checked_sub(required)
                    .map_or(Expr::NONE, |index| self.constant(&defaults[index]))
            })
        };
        (setup, slots.into_iter().enumerate().map(fill).collect())
    }

    pub fn builtin_call(
        &mut self,
        id: BuiltinId,
        receiver: Option<Expr>,
        arguments: &Arguments,
        span: Span,
    ) -> Expr {
        let (module, name) = (id.get().module, id.get().name);
        if let (
            "functions",
            "any" | "all",
            [ast::Expr { kind: ExprKind::Comprehension(inner), .. }],
        ) = (module, name, arguments.positional.as_slice())
            && inner.lazy
        {
            return self.quantified(inner, name == "all");
        }
        let shared = receiver.as_ref().is_some_and(is_shared);
        let mut operands = Vec::from_iter(receiver);
        for argument in &arguments.positional {
            operands.push(match (module, name) {
                ("functions", "agents" | "spawn") if operands.is_empty() => {
                    self.type_argument(argument)
                }
                ("functions", "len") | ("random", "shuffle") => self.place(argument),
                _ if shared => copied(self.expr(argument)),
                _ => self.expr(argument),
            });
        }
        if matches!(
            (module, name),
            ("functions", "dict") | ("methods", "update") | ("strings", "format")
        ) && !arguments.keywords.is_empty()
        {
            let named = self.named(&arguments.keywords);
            return self.with_named(id, operands, if shared { copied(named) } else { named }, span);
        }
        let mut options = Vec::new();
        for (keyword, value) in &arguments.keywords {
            let value = if keyword.text == "key" { self.key(value) } else { self.expr(value) };
            match keywords(id).iter().find(|(known, _)| *known == keyword.text) {
                Some(&(_, Some(position))) if position >= operands.len() => {
                    operands.resize(position, Expr::NONE);
                    operands.push(value);
                }
                Some((known, None)) if options.iter().all(|(given, _)| given != known) => {
                    options.push((*known, value))
                }
                Some(_) => {
                    return self.error(
                        keyword.span,
                        format!("`{}` is given twice, or out of order", keyword.text),
                    );
                }
                None => {
                    let error = Diagnostic::error(
                        keyword.span,
                        format!("`{name}` has no parameter `{}`", keyword.text),
                    );
                    return self.report(
                        error.suggesting(
                            &keyword.text,
                            keywords(id).iter().map(|(known, _)| *known),
                        ),
                    );
                }
            }
        }
        match id.get().arity_error(operands.len()) {
            Some(message) => self.error(span, message),
            None if options.is_empty() => self.apply(Op::Builtin(id), operands, span),
            None => self.with_options(name, operands, options),
        }
    }

    /// The keyword arguments as a dict.
    fn named(&mut self, keywords: &[(ast::Name, ast::Expr)]) -> Expr {
        let (mut pairs, mut seen) = (Vec::new(), HashSet::new());
        for (keyword, value) in keywords {
            if !seen.insert(&keyword.text) {
                self.error(keyword.span, format!("`{}` is given twice", keyword.text));
            }
            pairs.extend([self.text(&keyword.text), self.expr(value)]);
        }
        Expr::Apply(Op::Dict, pairs)
    }

    /// A call of `dict`, `update` or a string's `format`, whose keywords the caller makes up.
    fn with_named(
        &mut self,
        id: BuiltinId,
        mut operands: Vec<Expr>,
        named: Expr,
        span: Span,
    ) -> Expr {
        if id.is("strings", "format") {
            operands.push(named);
            return builtin("keywords", "format", operands);
        }
        if let Some(message) = id.get().arity_error(operands.len().max(id.get().min)) {
            return self.error(span, message);
        }
        let pairs = operands.split_off(usize::from(id.get().is_method()));
        let all = vec![builtin("functions", "dict", pairs), named];
        operands.push(Expr::Apply(Op::Arithmetic(Arithmetic::BitOr), all));
        self.apply(Op::Builtin(id), operands, span)
    }

    fn with_options(
        &mut self,
        name: &str,
        mut operands: Vec<Expr>,
        mut options: Vec<(&str, Expr)>,
    ) -> Expr {
        let mut option = |wanted| {
            options
                .iter()
                .position(|(name, _)| *name == wanted)
                .map(|position| options.remove(position).1)
        };
        if name == "print" {
            operands.extend(["sep", "end"].map(|name| option(name).unwrap_or(Expr::NONE)));
            return builtin("keywords", name, operands);
        }
        let mut setup = Vec::new();
        let items = match name {
            "sort" => operands.remove(0),
            _ if operands.len() == 1 => builtin("functions", "list", operands),
            _ => Expr::Apply(Op::List, operands),
        };
        let items = self.reusable(items, "items", &mut setup);
        let keys = match option("key") {
            Some(Expr::Constant(Constant::None)) | None => items.clone(),
            Some(key) => self.keys(key, &items, &mut setup),
        };
        let last = if matches!(name, "min" | "max") {
            option("default")
        } else {
            option("reverse").or(Some(Expr::bool(false)))
        };
        after(setup, builtin("keywords", name, [items, keys].into_iter().chain(last).collect()))
    }

    /// A `key` may be a method, as in `bids.get` or `str.lower`. Elsewhere that is a forgotten call.
    fn key(&mut self, key: &ast::Expr) -> Expr {
        let ExprKind::Attribute(outer, name) = &key.kind else { return self.expr(key) };
        match (outer.as_name(), builtins::method(&name.text)) {
            (Some(outer), Some(_)) if self.is_variable(outer) => self.forwarding_object(key, 1),
            (Some("str"), Some(method)) => match method.get().min {
                1 => Expr::Apply(Op::BuiltinValue(method), Vec::new()),
                _ => self.error(key.span, format!("`{}` needs more than the item", name.text)),
            },
            _ => self.expr(key),
        }
    }

    /// The key of every item, computed by a loop in the caller so that a key function can wait.
    fn keys(&mut self, key: Expr, items: &Expr, setup: &mut Vec<Stmt>) -> Expr {
        let item = self.scope.temporary("item");
        let call = match key {
            Expr::Apply(Op::Closure(id), mut operands)
                if self.parameter_count(id) == operands.len() + 1 =>
            {
                operands.push(Expr::Local(item));
                Expr::Apply(Op::Call(id), operands)
            }
            key => Expr::Apply(
                Op::CallValue,
                vec![self.reusable(key, "key", setup), Expr::Local(item)],
            ),
        };
        let keys = self.temporary(Expr::Apply(Op::List, Vec::new()), "keys", setup);
        let body = vec![self.stmt(StmtKind::Assign(
            Target::Discard,
            builtin("methods", "append", vec![keys.clone(), call]),
        ))];
        setup.push(self.stmt(StmtKind::For {
            item,
            cursor: Expr::Apply(Op::Iterate, vec![items.clone()]),
            body,
            stepped: false,
        }));
        keys
    }

    fn parameter_count(&self, id: FunctionId) -> usize {
        match id.0.checked_sub(self.first_lambda) {
            Some(index) => self.lambdas[index].signature.parameters.len(),
            None => self.interface.functions[id.0].parameters.len(),
        }
    }

    /// Here a type's name means the type, even where it has one instance.
    fn type_argument(&mut self, argument: &ast::Expr) -> Expr {
        let (name, found) = match &argument.kind {
            ExprKind::Name(name)
                if self.is_variable(name)
                    || self.scope.loops > 0 && !crate::text::is_capitalised(name) =>
            {
                return self.expr(argument);
            }
            ExprKind::Name(name) | ExprKind::Constant(Constant::Text(name)) => {
                (name, self.home.viewpoint.agent_type(self.interface, name, argument.span))
            }
            ExprKind::Attribute(outer, name)
                if let Receiver::Module(_, module) = self.receiver(outer) =>
            {
                (&name.text, Ok(module.agent_type(self.interface, &name.text)))
            }
            _ => return self.expr(argument),
        };
        match found {
            Ok(Some(agent_type)) => self.type_name(agent_type),
            Ok(None) if self.scope.lenient => Expr::NONE,
            Ok(None) => {
                let error =
                    Diagnostic::error(argument.span, format!("there is no agent type `{name}`"));
                self.report(error.suggesting(
                    name,
                    self.interface.agents.iter().map(|agent| agent.name.as_str()),
                ))
            }
            Err(error) => self.report(error),
        }
    }
}
