//! Facts about the whole program that lowering needs beforehand, read from the syntax alone.

use std::collections::BTreeSet;

use super::ast::*;
use crate::ir::{Action, Change};
use crate::prolog::{self, Term, clause_head};
use crate::source::{Excerpt, Origin};

#[derive(Debug, Default)]
pub struct Usage {
    /// Predicates that are stated, added, removed or triggered on.
    pub beliefs: BTreeSet<(String, usize)>,
    pub spawned: BTreeSet<String>,
    pub adds_plans: bool,
    pub asks_how: bool,
    pub removes_plans: bool,
}

pub fn collect(files: &[File]) -> Usage {
    let mut usage = Usage::default();
    for file in files {
        for agent in &file.agents {
            agent.beliefs.iter().for_each(|clause| usage.clause(&clause.term));
            agent.plans.iter().for_each(|plan| usage.plan(plan));
            agent.functions.iter().for_each(|function| usage.block(&function.body));
        }
        for function in file.libraries.iter().flat_map(|library| &library.functions) {
            usage.block(&function.body);
        }
    }
    usage
}

impl Usage {
    fn clause(&mut self, clause: &Term) {
        if let Some((name, args)) = clause_head(clause).callable() {
            self.beliefs.insert((name.to_owned(), args.len()));
        }
    }

    fn plan(&mut self, plan: &Plan) {
        if matches!(plan.change, Change::AddBelief | Change::RemoveBelief) {
            self.clause(&plan.trigger);
        }
        self.block(&plan.body);
    }

    fn block(&mut self, block: &[Stmt]) {
        walk_statements(block, &mut |statement| {
            if let StmtKind::Change(Change::AddBelief | Change::RemoveBelief, literal) =
                &statement.kind
            {
                self.literal(literal);
            }
        });
        walk_expressions(block, &mut |expr| {
            if let ExprKind::Name(name) | ExprKind::Attribute(_, Name { text: name, .. }) =
                &expr.kind
            {
                self.adds_plans |= name == "add_plan";
                self.asks_how |= name == "ask_how";
                self.removes_plans |= name == "remove_plan";
            }
            let Some((name, _, arguments)) = expr.as_call() else { return };
            match (name, Action::named(name), arguments.positional.as_slice()) {
                ("spawn", _, [_, name]) => self.spawned.extend(name.as_string().map(str::to_owned)),
                (_, Some(Action::Change(Change::AddBelief | Change::RemoveBelief)), [literal]) => {
                    self.literal(literal)
                }
                _ => {}
            }
        });
    }

    fn literal(&mut self, literal: &Expr) {
        match (&literal.kind, literal.as_string(), literal.as_call()) {
            (_, Some(text), _) => {
                if let Ok(term) =
                    prolog::term(Excerpt::new(text, &Origin::of_string(text, literal.span)))
                {
                    self.clause(&term);
                }
            }
            (_, _, Some((name, None, arguments))) if name != "str" => {
                self.beliefs.insert((name.to_owned(), arguments.positional.len()));
            }
            (ExprKind::Index(inner, _), ..) => self.literal(inner),
            _ => {}
        }
    }
}
