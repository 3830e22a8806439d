//! The operations that take a literal, an event or the text of a plan.

use super::calls::Addressee;
use super::expressions::after;
use super::{Home, Lowerer};
use crate::bdi::ast::{self, Arguments};
use crate::bdi::{dynamic, parse};
use crate::ir::*;
use crate::prolog::lower::{Converter, Variables, atom, check_head};
use crate::prolog::{self, TermKind};
use crate::source::{Excerpt, Origin};
use crate::{Diagnostic, Span, builtins};

/// A literal in code: its shape, the values for its holes, and its logic variables.
pub struct Template {
    pub literal: Literal,
    pub holes: Vec<Expr>,
    pub variables: Variables,
}

impl Lowerer<'_> {
    pub fn operation(
        &mut self,
        name: &str,
        addressee: Option<Addressee>,
        arguments: &Arguments,
        span: Span,
    ) -> Expr {
        let most = if name == "add_plan" { builtins::MANY } else { 1 };
        if let Some(message) = builtins::arity_error(name, 1, most, arguments.positional.len()) {
            return self.error(span, message);
        }
        match Action::named(name) {
            Some(action) if arguments.keywords.is_empty() => {
                let argument = &arguments.positional[0];
                self.act(
                    action,
                    addressee,
                    argument,
                    self.is_unquoted_literal(argument) && !action.takes_event(),
                    span,
                )
            }
            _ if name == "add_plan" => self.add_plan(addressee, arguments, span),
            _ => {
                let operands = self.plain_arguments(arguments);
                self.apply(Op::Sleep, operands, span)
            }
        }
    }

    /// `+b literal`: here even the name of a function or a lower-case local is a functor.
    pub fn change_statement(&mut self, change: Change, literal: &ast::Expr) -> Expr {
        let core = super::unquoted::core(literal);
        let names_literal = core
            .as_name()
            .is_some_and(|name| !crate::text::is_capitalised(name) && std::ptr::eq(core, literal));
        let unquoted = names_literal
            || matches!(core.as_call(), Some((_, None, _)))
            || self.is_unquoted_literal(literal);
        self.act(Action::Change(change), None, literal, unquoted, literal.span)
    }

    fn act(
        &mut self,
        action: Action,
        addressee: Option<Addressee>,
        argument: &ast::Expr,
        unquoted: bool,
        span: Span,
    ) -> Expr {
        let agent_type =
            addressee.as_ref().map_or(self.home.agent_type(), |addressee| addressee.agent_type);
        let remote = addressee.is_some();
        let mut operands = Vec::from_iter(addressee.map(|addressee| addressee.agent));
        let mut computed = Vec::new();
        let written = match argument.as_string() {
            Some(text) => self.quoted(action, text, argument.span),
            None => Ok(unquoted.then(|| (None, self.unquoted(argument, &mut computed)))),
        };
        let (subject, variables) = match written {
            Err(error) => return self.report(error),
            Ok(None) => {
                self.notes.computes_beliefs |= action == Action::Change(Change::AddBelief);
                operands.push(self.place(argument));
                (Subject::Computed, Variables::default())
            }
            Ok(Some((change, term))) => {
                let Some(Template { literal, holes, variables }) = self.template(&term, computed)
                else {
                    return Expr::NONE;
                };
                if let Err(error) = dynamic::check_variables(action, &term, &variables, &literal) {
                    return self.report(self.explain_variable(error, &variables));
                }
                self.note_action(action, &term, &literal, agent_type, remote);
                operands.extend(holes);
                let wanted = if matches!(action, Action::AskOne | Action::AskAll) {
                    variables.wanted
                } else {
                    0
                };
                (
                    change
                        .map_or(Subject::Literal { literal: literal.clone(), wanted }, |change| {
                            Subject::Event(change, literal)
                        }),
                    variables,
                )
            }
        };
        let applied =
            self.apply(Op::Act(Box::new(Act { action, remote, subject })), operands, span);
        if action != Action::AskOne || variables.wanted == 0 {
            return applied;
        }
        let found = self.scope.temporary("found");
        let binds =
            variables.names[..variables.wanted].iter().map(|name| self.scope.bind(name)).collect();
        after(
            vec![self.stmt(StmtKind::Assign(Target::Solution { found, binds }, applied))],
            Expr::Local(found),
        )
    }

    /// Parses a constant string. A label is checked here, and then passed on as text.
    fn quoted(
        &mut self,
        action: Action,
        text: &str,
        span: Span,
    ) -> Result<Option<(Option<Change>, prolog::Term)>, Diagnostic> {
        let origin = Origin::of_string(text, span);
        let excerpt = Excerpt::new(text, &origin);
        if !action.takes_event() {
            return Ok(Some((None, prolog::term(excerpt)?)));
        }
        Ok(match dynamic::selector(excerpt)? {
            dynamic::Selector::Event(change, term) => Some((Some(change), term)),
            dynamic::Selector::Label(label) => {
                self.notes.wanted_labels.push(label);
                None
            }
        })
    }

    fn explain_variable(&self, error: Diagnostic, variables: &Variables) -> Diagnostic {
        let known = self.known_names();
        match variables.names.first() {
            Some(name) if error.help.is_some() => {
                error.suggesting(name, known.iter().map(String::as_str))
            }
            _ => error,
        }
    }

    pub fn template(&mut self, term: &prolog::Term, computed: Vec<Expr>) -> Option<Template> {
        let (scope, interface) = (&self.scope, self.interface);
        let local = |name: &str| scope.bound(name).filter(|_| name != "_");
        let variables = Variables::of(term, |name| {
            local(name).is_none() && interface.agent_named(name).is_none()
        });
        let mut holes = Vec::new();
        let mut sources = Vec::new();
        term.walk(&mut |part| {
            if let Some(("source", [source])) = part.callable() {
                sources.push(source.span);
            }
        });
        let resolve = |part: &prolog::Term, texts: &mut Texts| {
            holes.push(match &part.kind {
                TermKind::Computed(index) => computed[*index].clone(),
                TermKind::Name(name) | TermKind::Variable(name)
                    if let Some(local) = local(name) =>
                {
                    Expr::Local(local)
                }
                // `source(self)` is the annotation; anywhere else `self` is the agent's name.
                TermKind::Name(name) if name == "self" && !sources.contains(&part.span) => {
                    Expr::Apply(Op::SelfName, Vec::new())
                }
                TermKind::Variable(name) => {
                    return variables
                        .term(name)
                        .or_else(|| Some(atom(&interface.agent_named(name)?, texts)));
                }
                _ => return None,
            });
            Some(Term::Hole)
        };
        let converted = Converter { texts: &mut self.texts, resolve }.literal(term);
        let literal = converted.map_err(|error| self.report(error)).ok()?;
        Some(Template { literal, holes, variables })
    }

    fn note_action(
        &mut self,
        action: Action,
        term: &prolog::Term,
        literal: &Literal,
        agent_type: Option<usize>,
        remote: bool,
    ) {
        match action {
            Action::Change(Change::AddBelief) => {
                self.diagnostics.extend(check_head(term).err());
                self.notes.belief(term);
            }
            Action::Change(Change::AddObjective) | Action::Achieve => {
                self.notes.objective(literal, term.span, agent_type, remote)
            }
            Action::AskOne | Action::AskAll => return self.notes.query(term),
            _ => return,
        }
        if &self.texts[literal.name] == ":-" {
            return;
        }
        term.walk(&mut |part| {
            let is_local = |operand: &prolog::Term| matches!(&operand.kind, TermKind::Name(name) | TermKind::Variable(name) if self.scope.bound(name).is_some());
            let is_number = |operand: &prolog::Term| matches!(operand.kind, TermKind::Number(_));
            if let Some((operator @ ("+" | "-" | "*" | "/"), operands @ [_, _])) = part.callable()
                && operands.iter().any(is_local)
                && (operands.iter().any(is_number) || matches!(operator, "+" | "*"))
            {
                let warning = Diagnostic::warning(part.span, "inside quotes this stays a term, and is not computed");
                self.diagnostics.push(warning.with_help("leave out the quotes to compute it, as in `add_belief(count(n + 1))`"));
            }
        });
    }

    fn add_plan(
        &mut self,
        addressee: Option<Addressee>,
        arguments: &Arguments,
        span: Span,
    ) -> Expr {
        let agent_type =
            addressee.as_ref().map_or(self.home.agent_type(), |addressee| addressee.agent_type);
        let (mut text, mut origin) = (String::new(), Origin::default());
        let constant = arguments.positional.iter().all(|line| {
            let Some(content) = line.as_string() else { return false };
            origin.push_string(text.len(), content, line.span);
            text.extend([content, "\n"]);
            true
        });
        match constant {
            true => self.check_added_plan(&text, &origin, agent_type),
            false => (self.notes.computes_plans, self.notes.computes_beliefs) = (true, true),
        }
        let remote = addressee.is_some();
        let operands = addressee
            .map(|addressee| addressee.agent)
            .into_iter()
            .chain(self.plain_arguments(arguments))
            .collect();
        self.apply(Op::AddPlan { remote }, operands, span)
    }

    /// Lowers constant text for its diagnostics alone. The runtime compiles it again.
    fn check_added_plan(&mut self, text: &str, origin: &Origin, agent_type: Option<usize>) {
        let Some(plan) = parse::lone_plan(text, origin, self.diagnostics) else { return };
        let owner = agent_type.map_or(Owner::Environment, Owner::Agent);
        let mut home =
            Home::new(self.interface, self.home.viewpoint.clone(), self.home.file.clone(), owner);
        // The plan may go to an heir, or to an agent that has learnt functions.
        for agent in &self.interface.agents {
            for (name, id) in &agent.functions {
                home.functions.entry(name.clone()).or_insert(*id);
            }
        }
        let (home, lambdas) = (std::mem::replace(&mut self.home, home), self.lambdas.len());
        let Plan { change, trigger, label, .. } = self.plan(&plan);
        self.notes.added_plans.push((change, trigger, label));
        self.home = home;
        self.lambdas.truncate(lambdas);
    }
}
