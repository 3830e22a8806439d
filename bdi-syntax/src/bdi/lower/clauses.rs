//! An agent's initial beliefs, rules, directives and objectives.

use super::Lowerer;
use crate::Diagnostic;
use crate::bdi::ast;
use crate::ir::*;
use crate::prolog::lower::{Converter, Variables, atom, check_head};
use crate::prolog::{self, TermKind, predicates};

impl Lowerer<'_> {
    pub fn agent_type(&mut self, agent: &ast::Agent, plans: Vec<usize>) -> AgentType {
        let (file, line) = (self.home.file.clone(), self.line(agent.name.span));
        let mut lowered =
            AgentType { file, line, plans, own_plans: agent.plans.len(), ..AgentType::default() };
        for clause in &agent.beliefs {
            let outcome = match clause.term.callable() {
                Some((":-", [directive]))
                    if matches!(directive.callable(), Some(("dynamic", [_]))) =>
                {
                    self.notes.dynamic(directive);
                    Ok(())
                }
                Some((":-", [directive])) => directive_library(directive)
                    .map(|library| lowered.prolog_libraries.extend(library)),
                _ => self.belief(clause).map(|belief| lowered.beliefs.push(belief)),
            };
            self.diagnostics.extend(outcome.err());
        }
        for objective in &agent.objectives {
            match check_head(objective).and_then(|()| self.ground(objective, "an objective")) {
                Ok(literal) => {
                    self.notes.objective(&literal, objective.span, self.home.agent_type(), true);
                    lowered.objectives.push(literal);
                }
                Err(error) => self.diagnostics.push(error),
            }
        }
        lowered
    }

    fn belief(&mut self, clause: &ast::Clause) -> Result<Belief, Diagnostic> {
        check_head(&clause.term)?;
        self.notes.belief(&clause.term);
        let Some((":-", [head, body])) = clause.term.callable() else {
            return self.ground(&clause.term, "a fact").map(Belief::Fact);
        };
        self.check_singletons(&clause.term);
        let variables = Variables::of(&clause.term, |_| true);
        let resolve = |part: &prolog::Term, _: &mut Texts| match &part.kind {
            TermKind::Variable(name) => variables.term(name),
            _ => None,
        };
        let mut converter = Converter { texts: &mut self.texts, resolve };
        let (head, body) = (converter.literal(head)?, converter.term(body, true));
        Ok(Belief::Rule(Rule {
            head,
            body,
            variables: variables.names,
            text: clause.text.clone(),
            file: self.home.file.clone(),
            line: self.line(clause.term.span),
            has_one_number: false,
        }))
    }

    /// In an initial literal, a capitalised name can only be an agent's.
    fn ground(&mut self, term: &prolog::Term, what: &str) -> Result<Literal, Diagnostic> {
        let interface = self.interface;
        let types = || interface.agents.iter().map(|agent| agent.name.as_str());
        let mut fault = None;
        let resolve = |part: &prolog::Term, texts: &mut Texts| {
            let TermKind::Variable(name) = &part.kind else { return None };
            let agent = interface.agent_named(name);
            if agent.is_none() && !types().any(|known| known == name) {
                let error = Diagnostic::error(
                    part.span,
                    format!("{what} can't hold a variable, and no agent is named `{name}`"),
                );
                let agents =
                    types().chain(interface.instances.iter().map(|group| group.name.as_str()));
                fault.get_or_insert(
                    error
                        .with_help(format!("if you mean the text, quote it: `'{name}'`"))
                        .suggesting(name, agents),
                );
            }
            Some(atom(&agent?, texts))
        };
        let literal = Converter { texts: &mut self.texts, resolve }.literal(term)?;
        fault.map_or(Ok(literal), Err)
    }

    fn check_singletons(&mut self, rule: &prolog::Term) {
        let mut uses = Vec::new();
        rule.walk(&mut |part| {
            if let TermKind::Variable(name) = &part.kind {
                uses.push((name.as_str(), part.span));
            }
        });
        for &(name, span) in &uses {
            if name.starts_with('_') || uses.iter().filter(|(other, _)| *other == name).count() > 1
            {
                continue;
            }
            let warning = Diagnostic::warning(
                span,
                format!("the variable `{name}` appears only once in this rule"),
            );
            self.report(match self.interface.agent_named(name) {
                Some(agent) => warning.with_help(format!(
                    "in a rule it is a variable; for the agent, write `'{agent}'`"
                )),
                None => warning
                    .with_help("if any value will do, write `_`")
                    .suggesting(name, uses.iter().map(|(other, _)| *other)),
            });
        }
    }
}

/// The optional library that a directive loads, if it loads one.
fn directive_library(directive: &prolog::Term) -> Result<Option<&'static str>, Diagnostic> {
    match directive.callable() {
        // The clauses of a belief may stand anywhere.
        Some(("discontiguous", [_])) => Ok(None),
        Some(("use_module", [source] | [source, _]))
            if let Some(("library", [library])) = source.callable() =>
        {
            let name = library.callable().map_or("", |(name, _)| name);
            if predicates::PRELUDE.iter().any(|library| library.name == name) {
                return Ok(None);
            }
            predicates::optional_library(name).map(|library| Some(library.name)).ok_or_else(|| {
                let names: Vec<_> =
                    predicates::OPTIONAL.iter().map(|library| library.name).collect();
                let error = Diagnostic::error(
                    library.span,
                    format!("beliefs can't load the library `{name}`"),
                );
                error
                    .with_help(format!("those on offer are {}", names.join(", ")))
                    .suggesting(name, names)
            })
        }
        _ => Err(Diagnostic::error(
            directive.span,
            "the only directive is `:- use_module(library(name)).`",
        )),
    }
}
