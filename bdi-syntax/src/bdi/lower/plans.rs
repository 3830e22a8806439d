//! Plans and their triggers.

use std::collections::BTreeSet;

use super::{Lowerer, unquoted};
use crate::bdi::ast::{self, ExprKind};
use crate::ir::*;
use crate::prolog::lower::{Converter, Variables};
use crate::prolog::{self, TermKind};

impl Lowerer<'_> {
    pub fn plan(&mut self, plan: &ast::Plan) -> Plan {
        let mut trigger = plan.trigger.clone();
        mark_parameters(&mut trigger, &self.names_read(plan), false);
        let (bare, annotations) = trigger.without_annotations();
        let variables = Variables::of(bare, |_| true);
        let all_variables =
            Variables::of(&trigger, |name| !variables.names.iter().any(|known| known == name));
        let all_variables =
            Variables { names: [variables.names.clone(), all_variables.names].concat(), wanted: 0 };
        let resolve = |part: &prolog::Term, _: &mut Texts| match &part.kind {
            TermKind::Variable(name) => all_variables.term(name),
            _ => None,
        };
        let converted = Converter { texts: &mut self.texts, resolve }.literal(&trigger);
        let literal = converted.unwrap_or_else(|error| {
            self.report(error);
            Literal {
                name: self.texts.intern("invalid"),
                args: Vec::new(),
                annotations: Vec::new(),
            }
        });

        let (body, (parameters, context)) = self.body(plan.heading.span, &plan.comment, |this| {
            let locals: Vec<_> =
                all_variables.names.iter().map(|name| this.scope.bind(name)).collect();
            let (parameters, from_annotations) = locals.split_at(variables.names.len());
            let mut context = plan.context.as_ref().map(|context| this.context(context));
            if !annotations.is_empty() {
                let body = context.unwrap_or_else(|| vec![this.stmt(StmtKind::Accept)]);
                context = Some(vec![this.stmt(annotation_search(
                    &literal,
                    parameters,
                    from_annotations,
                    body,
                ))]);
            }
            this.scope.stepped = true;
            let mut statements = this.block(&plan.body);
            // The first step starts with the plan.
            statements.drain(..statements.len().min(1));
            (statements, (parameters.to_vec(), context.unwrap_or_default()))
        });
        Plan {
            label: plan.label.as_ref().map(|label| label.text.clone()),
            change: plan.change,
            trigger: literal,
            parameters,
            context,
            body,
            heading: plan.heading.text.clone(),
            text: plan.text.clone(),
            owner: self.home.owner,
            functions: Vec::new(),
        }
    }

    /// The names that a plan reads as variables before it assigns them.
    fn names_read(&self, plan: &ast::Plan) -> BTreeSet<String> {
        let mut reads = Reads { lowerer: self, read: BTreeSet::new(), assigned: Vec::new() };
        if let Some(context) = &plan.context {
            reads.condition(context);
        }
        ast::walk_statements(&plan.body, &mut |statement| reads.statement(statement));
        reads.read
    }
}

/// Matches the trigger's annotations once its arguments have filled `parameters`.
fn annotation_search(
    trigger: &Literal,
    parameters: &[Local],
    binds: &[Local],
    body: Vec<Stmt>,
) -> StmtKind {
    fn renumber(term: &mut Term, parameters: &[Local], holes: &mut Vec<Expr>) {
        match term {
            Term::Var(index) if *index < parameters.len() => {
                holes.push(Expr::Local(parameters[*index]));
                *term = Term::Hole;
            }
            Term::Var(index) => *index -= parameters.len(),
            Term::Compound(_, args) => {
                args.iter_mut().for_each(|arg| renumber(arg, parameters, holes))
            }
            Term::List(items, tail) => items
                .iter_mut()
                .chain(tail.as_deref_mut())
                .for_each(|item| renumber(item, parameters, holes)),
            _ => {}
        }
    }
    let mut query = Literal { args: Vec::new(), ..trigger.clone() };
    let mut holes = Vec::new();
    query
        .annotations
        .iter_mut()
        .for_each(|annotation| renumber(annotation, parameters, &mut holes));
    StmtKind::Each { source: Source::EventAnnotations, query, holes, binds: binds.to_vec(), body }
}

/// Turns each lower-case argument that the plan reads into a variable.
fn mark_parameters(term: &mut prolog::Term, read: &BTreeSet<String>, is_argument: bool) {
    match &mut term.kind {
        TermKind::Name(name) if is_argument && read.contains(name) => {
            term.kind = TermKind::Variable(name.clone())
        }
        TermKind::Compound(name, args) => {
            let are_arguments = name != prolog::ANNOTATED;
            args.iter_mut().for_each(|arg| mark_parameters(arg, read, are_arguments));
        }
        TermKind::List(items, tail) => items
            .iter_mut()
            .chain(tail.as_deref_mut())
            .for_each(|item| mark_parameters(item, read, is_argument)),
        _ => {}
    }
}

struct Reads<'a> {
    lowerer: &'a Lowerer<'a>,
    read: BTreeSet<String>,
    assigned: Vec<String>,
}

impl Reads<'_> {
    fn statement(&mut self, statement: &ast::Stmt) {
        match &statement.kind {
            ast::StmtKind::Change(_, literal) => self.literal(literal),
            ast::StmtKind::Augment(target, _, value) => {
                [target, value].into_iter().for_each(|expr| self.expr(expr))
            }
            _ => {
                let is_target = |expr: &ast::Expr| {
                    statement.targets().iter().any(|target| std::ptr::eq(target, expr))
                };
                for expr in statement.expressions() {
                    match expr.bound_names() {
                        names if is_target(expr) && !names.is_empty() => {
                            self.assigned.extend(names.into_iter().map(str::to_owned))
                        }
                        _ => self.expr(expr),
                    }
                }
            }
        }
    }

    fn condition(&mut self, condition: &ast::Expr) {
        match &condition.kind {
            ExprKind::And(..) | ExprKind::Or(..) | ExprKind::Unary(ast::Unary::Not, _) => {
                condition.kind.children().into_iter().for_each(|part| self.condition(part));
            }
            _ if self.lowerer.is_query(condition) => self.literal(condition),
            // In `Place == home`, `home` is as likely the trigger's constant as a parameter.
            ExprKind::Compare(first, links)
                if matches!(links.as_slice(), [(Comparison::Equal | Comparison::NotEqual, ..)]) =>
            {
                let sides = [&**first, &links[0].2];
                let against_variable = sides
                    .iter()
                    .any(|side| side.as_name().is_some_and(crate::text::is_capitalised));
                sides
                    .into_iter()
                    .filter(|side| !against_variable || side.as_name().is_none())
                    .for_each(|side| self.expr(side));
            }
            _ => self.expr(condition),
        }
    }

    /// In `+b at(home)` a bare name is a constant, unless it is a variable for another reason.
    fn literal(&mut self, literal: &ast::Expr) {
        let core = unquoted::core(literal);
        match core.as_call() {
            Some((_, None, arguments)) => {
                for argument in &arguments.positional {
                    match argument.as_call() {
                        Some((name, None, _)) if self.lowerer.is_function(name) => {
                            self.expr(argument)
                        }
                        _ => self.literal(argument),
                    }
                }
            }
            _ if core.as_name().is_some() && std::ptr::eq(core, literal) => {}
            _ => self.expr(literal),
        }
    }

    fn expr(&mut self, expr: &ast::Expr) {
        let outer = self.assigned.len();
        match &expr.kind {
            ExprKind::Name(name) if name != "self" && !self.assigned.contains(name) => {
                self.read.insert(name.clone());
            }
            ExprKind::Lambda(parameters, _) => {
                self.assigned.extend(parameters.iter().map(|name| name.text.clone()))
            }
            ExprKind::Comprehension(comprehension) => {
                for clause in &comprehension.clauses {
                    if let ast::ComprehensionClause::For(target, items) = clause {
                        self.expr(items);
                        self.assigned.extend(target.bound_names().into_iter().map(str::to_owned));
                    }
                }
            }
            _ => {}
        }
        let skipped = match (&expr.kind, expr.as_call()) {
            // The name in `f(x)` is a function or a functor; one that is neither is a parameter.
            (_, Some((name, None, _)))
                if self.lowerer.is_function(name)
                    || self.lowerer.interface.beliefs.iter().any(|(belief, _)| belief == name) =>
            {
                1
            }
            (ExprKind::Comprehension(comprehension), _) => {
                let tests = comprehension.clauses.iter().filter_map(|clause| match clause {
                    ast::ComprehensionClause::If(test) => Some(test),
                    ast::ComprehensionClause::For(..) => None,
                });
                tests
                    .chain(&comprehension.key)
                    .chain([&comprehension.item])
                    .for_each(|part| self.expr(part));
                usize::MAX
            }
            _ => 0,
        };
        expr.kind.children().into_iter().skip(skipped).for_each(|child| self.expr(child));
        self.assigned.truncate(outer);
    }
}
