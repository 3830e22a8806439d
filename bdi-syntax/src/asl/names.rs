//! Settles what the names of a clause mean: their namespaces, and which are functions.

use std::collections::BTreeMap;

use super::plan::{FOR, FORK, IF, RESULT, WHILE};
use crate::ir::{Form, NO_LABEL, qualified_name};
use crate::logic::{Node, Term};
use crate::{Diagnostic, limits};

#[derive(Clone, Debug)]
pub(super) struct Names {
    pub namespace: String,
    /// Each local namespace, with a name that no other file can write.
    pub local: BTreeMap<String, String>,
    /// From `register_function`: a name, with its arity and its predicate unless the host defines it.
    pub functions: BTreeMap<String, Option<(usize, String)>>,
}

impl Names {
    pub fn new(namespace: &str) -> Self {
        Self { namespace: namespace.to_owned(), local: BTreeMap::new(), functions: BTreeMap::new() }
    }

    /// A literal that `stands_alone`, and so is no argument, is in the current namespace.
    pub fn resolve(&self, term: &mut Term, stands_alone: bool, diagnostics: &mut Vec<Diagnostic>) {
        self.visit(term, stands_alone, 0, diagnostics);
    }

    fn visit(
        &self,
        term: &mut Term,
        stands_alone: bool,
        depth: u32,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        if depth > 4 * limits::EXPRESSION_DEPTH {
            term.node = Node::Number(0.0);
            return diagnostics
                .push(Diagnostic::error(term.span, "this term is nested too deeply"));
        }
        let (form, name) = term.parts().map(|(form, name, _)| (form, name.to_owned())).unzip();
        let name = name.unwrap_or_default();
        let passes_on = |position: usize| match (form, name.as_str()) {
            (Some(Form::Annotated), _) => position == 0,
            (Some(Form::Operator), "&" | "|" | "not") | (Some(Form::Action), IF | FOR | WHILE) => {
                true
            }
            (Some(Form::Action), FORK) | (Some(Form::Plan), _) => position > 0,
            (form, _) => matches!(form, Some(Form::Step | Form::Body | Form::Trigger | Form::Rule)),
        };
        for (position, child) in term.children_mut().enumerate() {
            if form == Some(Form::Plan)
                && let Node::List(subplans, _) = &mut child.node
            {
                subplans
                    .iter_mut()
                    .for_each(|plan| self.visit(plan, stands_alone, depth + 1, diagnostics));
            } else {
                let is_label = form == Some(Form::Plan) && position == 0;
                let is_named = child.annotated().0.as_atom() != Some(NO_LABEL);
                self.visit(
                    child,
                    stands_alone && is_named && (is_label || passes_on(position)),
                    depth + 1,
                    diagnostics,
                );
            }
        }
        match &mut term.node {
            Node::Compound(Form::Qualified, _, parts)
                if let Some(namespace) = parts[0].as_atom() =>
            {
                let namespace =
                    self.local.get(namespace).map_or(namespace, String::as_str).to_owned();
                *term = Term { span: term.span, ..parts.remove(1) };
                qualify(term, &namespace);
            }
            Node::Compound(Form::Formula, _, operands) if !name.contains('.') => {
                // Two steps with no `;` between them may read as a sum, and the second shows it best.
                diagnostics.extend(
                    operands.iter_mut().rev().find_map(|operand| check_operand(operand).err()),
                )
            }
            Node::Compound(form @ (Form::Structure | Form::Action), function, args)
                if let Some(definition) = self.functions.get(&name).filter(|_| !stands_alone) =>
            {
                match definition {
                    Some((arity, _)) if *arity != args.len() => return,
                    Some((_, predicate)) => {
                        *form =
                            if predicate.contains('.') { Form::Action } else { Form::Structure };
                        predicate.clone_into(function);
                    }
                    None => {}
                }
                *term = result_of(term);
            }
            Node::Compound(Form::Structure, atom, args) if atom == "this_ns" && args.is_empty() => {
                self.namespace.clone_into(atom)
            }
            // What a module includes while it runs goes into its own namespace.
            Node::Compound(Form::Action, _, args)
                if name == ".include" && args.len() == 1 && self.namespace != "default" =>
            {
                args.push(Term::atom(&self.namespace, term.span))
            }
            Node::Compound(Form::Structure | Form::Negated, ..) | Node::Variable(_)
                if stands_alone =>
            {
                qualify(term, &self.namespace)
            }
            _ => {}
        }
    }
}

fn result_of(call: &Term) -> Term {
    Term::new(Form::Formula, RESULT, vec![call.clone()], call.span)
}

/// A dotted name in arithmetic can only be a function of the host.
fn check_operand(operand: &mut Term) -> Result<(), Diagnostic> {
    match (&operand.node, operand.higher_order()) {
        (Node::Number(_) | Node::Compound(Form::Formula, ..), _) | (_, Some(_)) => Ok(()),
        (Node::Compound(Form::Action, name, _), _)
            if !name.starts_with('.') && !name.starts_with("math.") =>
        {
            *operand = result_of(operand);
            Ok(())
        }
        (Node::Compound(Form::Action, name, args), _) => Err(Diagnostic::error(
            operand.span,
            format!("there is no function `{name}` of {}", crate::counted(args.len(), "argument")),
        )
        .suggesting(name, super::library::FUNCTIONS.iter().map(|function| function.0))),
        _ => {
            let error = Diagnostic::error(
                operand.span,
                format!("arithmetic needs a number or a variable, and `{operand}` is neither"),
            );
            Err(match operand.form() {
                Some(Form::String) => error.with_help("`.concat` joins strings"),
                _ => error
                    .with_help("if this starts a new step, a `;` or a `.` is missing before it"),
            })
        }
    }
}

fn qualify(term: &mut Term, namespace: &str) {
    match &mut term.node {
        _ if namespace == "default" => {}
        Node::Compound(Form::Structure, name, _) => *name = qualified_name(namespace, name),
        Node::Compound(Form::Negated, ..) | Node::Variable(_) => {
            *term = Term::new(
                Form::Qualified,
                "::",
                vec![Term::atom(namespace, term.span), term.clone()],
                term.span,
            )
        }
        _ => {}
    }
}
