//! The goals that are AgentSpeak's own: beliefs, relations and internal actions.

use crate::asl::library::{self, ACTIONS, Mode};
use crate::ir::{Calculation, Expr, Form, Logic, Op, Relation, Stmt, StmtKind, Target};
use crate::logic::Term;
use crate::logic::lower::{Lowerer, Then, apply};

/// Marks a query that does nothing with a solution but give it to the caller of its rule.
fn pass_on_solutions(statement: &mut Stmt) {
    if let StmtKind::Solve { search: Expr::Apply(operation, _), binds, body } = &mut statement.kind
        && let [Stmt { kind: StmtKind::If(Expr::Apply(Op::Logic(Logic::Proceed), _), ..), .. }] =
            &body[..]
        && binds.is_empty()
    {
        *operation = Op::Logic(Logic::LastGoal);
    }
}

impl Lowerer<'_> {
    /// `None` for a connective, and for a goal that only the runtime can make sense of.
    pub(super) fn query(&mut self, goal: &Term, then: Then) -> Option<Vec<Stmt>> {
        let mut code = Vec::new();
        let test = match goal.parts()? {
            (Form::Structure, "true" | "false", []) => return None,
            (Form::Operator, sign, [left, right]) => {
                let relation = Relation::signed(sign)?;
                let operands = vec![self.term(left, &mut code), self.term(right, &mut code)];
                apply(Logic::Relate(relation), operands)
            }
            (Form::Action, name, args) => {
                let action = library::find(name).filter(|&action| {
                    ACTIONS[action].refusal(args.len()).is_none()
                        && ACTIONS[action].mode != Mode::Wait
                })?;
                if let Some((result, value)) = self.aggregate(goal, &mut code) {
                    code.extend(self.matches(&[(result, value)], then));
                    return Some(code);
                }
                if let (".member", [pattern, list]) = (name, args)
                    && self.takes_apart(pattern, list)
                {
                    return Some(self.each_item(pattern, list, then));
                }
                let operands = self.action_operands(action, args, &mut code);
                if ACTIONS[action].mode == Mode::Search {
                    return Some(self.solve(
                        apply(Logic::Search(action), operands),
                        &[],
                        code,
                        then,
                    ));
                }
                apply(Logic::Attempt(action), operands)
            }
            _ => {
                goal.literal()?;
                let mut open = Vec::new();
                let query =
                    apply(Logic::Query, vec![self.literal(goal, Some(&mut open), &mut code)]);
                let mut code = self.solve(query, &open, code, then);
                if goal.annotated().1.is_none()
                    && let Some(search) = code.last_mut()
                {
                    pass_on_solutions(search);
                }
                return Some(code);
            }
        };
        let then = then(self);
        code.push(self.when(test, then));
        Some(code)
    }

    /// Whether a pattern gives some variable its first value, and matching it does no arithmetic.
    fn takes_apart(&self, pattern: &Term, list: &Term) -> bool {
        let has_new = |term: &Term| term.subterms().any(|part| self.unheld(part).is_some());
        let is_plain =
            |part: &Term| matches!(part.form(), None | Some(Form::Structure | Form::String));
        has_new(pattern) && !has_new(list) && pattern.subterms().all(is_plain)
    }

    fn each_item(&mut self, pattern: &Term, list: &Term, then: Then) -> Vec<Stmt> {
        let mut code = Vec::new();
        let search = apply(Logic::Items, vec![self.value(list, &mut code)]);
        if let Some(name) = self.unheld(pattern) {
            return self.solve(search, &[(0, name.to_owned())], code, then);
        }
        let item = self.body.add_local("item");
        let body = self.matches(&[(pattern, Expr::Local(item))], then);
        code.push(self.statement(StmtKind::Solve { search, binds: vec![(0, item)], body }));
        code
    }

    pub(super) fn action_operands(
        &mut self,
        action: usize,
        args: &[Term],
        out: &mut Vec<Stmt>,
    ) -> Vec<Expr> {
        let library::Action { name, mode, .. } = ACTIONS[action];
        let mut operands: Vec<_> = args
            .iter()
            .enumerate()
            .map(|(position, arg)| match mode {
                Mode::Query => self.quoted(arg, out),
                Mode::Wait if name == ".wait" && position == 0 => self.quoted(arg, out),
                Mode::Print => self.shown(arg, out),
                _ => self.value(arg, out),
            })
            .collect();
        // These two read variables by name, so they get a list of names and values.
        if matches!(name, ".puts" | ".print_unifier") {
            let mut pairs = Vec::new();
            for variable in self.held.clone() {
                pairs.extend([
                    Expr::Constant(crate::ir::Constant::Text(self.texts.intern(&variable))),
                    apply(Logic::Resolve, vec![Expr::Local(self.local(&variable))]),
                ]);
            }
            pairs.push(apply(Logic::EmptyList, Vec::new()));
            operands.push(apply(Logic::List, pairs));
        }
        operands
    }

    /// For `.count`, `.findall` and `.setof`: the last argument, and the value that it gets.
    pub(super) fn aggregate<'t>(
        &mut self,
        action: &'t Term,
        out: &mut Vec<Stmt>,
    ) -> Option<(&'t Term, Expr)> {
        let (result, value) = match action.parts()? {
            (Form::Action, ".count", [formula, result]) => (result, self.count(formula, out)),
            (Form::Action, name @ (".findall" | ".setof"), [template, formula, result]) => (
                result,
                apply(
                    Logic::Collected { is_set: name == ".setof" },
                    vec![self.collect(template, formula, out)],
                ),
            ),
            _ => return None,
        };
        Some((result, value))
    }

    pub(super) fn count(&mut self, formula: &Term, out: &mut Vec<Stmt>) -> Expr {
        let count = self.body.add_local("count");
        if formula.literal().is_some_and(|(name, _)| !matches!(name, "true" | "false")) {
            let mut code = Vec::new();
            let query = self.apart(|this| this.literal(formula, Some(&mut Vec::new()), &mut code));
            code.push(self.assign(count, apply(Logic::Tally, vec![query])));
            self.undoing(code, false, out);
            return Expr::Local(count);
        }
        out.push(self.assign(count, Expr::int(0)));
        let more = self.statement(StmtKind::Assign(
            Target::Local(count),
            apply(Logic::Calculate(Calculation::Add), vec![Expr::Local(count), Expr::int(1)]),
        ));
        let code = self.search(formula, &mut |_| vec![more.clone()]);
        self.undoing(code, false, out);
        Expr::Local(count)
    }

    /// A collector that holds the template for each solution.
    pub(super) fn collect(&mut self, template: &Term, formula: &Term, out: &mut Vec<Stmt>) -> Expr {
        let collector = self.keep("all", apply(Logic::Collector, Vec::new()), out);
        let code = self.search(formula, &mut |this| {
            let mut code = Vec::new();
            let item = this.term(template, &mut code);
            code.push(this.effect(Logic::Collect, vec![collector.clone(), item]));
            code
        });
        self.undoing(code, false, out);
        collector
    }
}
