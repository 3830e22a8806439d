//! The steps of a plan's body. Each takes one cycle, as in Jason.

use std::collections::BTreeSet;

use super::AgentSpeak;
use crate::asl::library::{self, ACTIONS, Mode};
use crate::asl::plan::{FOR, FORK, IF, WHILE};
use crate::ir::{
    Comparison, Expr, Failure, Form, Logic, Op, StepKind, Stmt, StmtKind, Target, Trigger,
};
use crate::logic::lower::{Lowerer, Policy, apply};
use crate::logic::{Node, Term};

/// Whether a goal may have the name and arity of an event, and so take its place.
fn may_be_same(event: &Term, goal: &Term) -> bool {
    let functor = |term: &'_ Term| term.literal().map(|(name, args)| (name.to_owned(), args.len()));
    functor(event).zip(functor(goal)).is_none_or(|(event, goal)| event == goal)
}

impl Lowerer<'_> {
    /// `ending` is the plan's event, if nothing follows the last step.
    pub(super) fn steps(&mut self, steps: &[Term], ending: Option<&Term>) -> Vec<Stmt> {
        let mut code = Vec::new();
        for (index, step) in steps.iter().enumerate() {
            self.line = self.place.line(step.span);
            if self.position > 0 {
                code.push(self.statement(StmtKind::Step));
            }
            self.position += 1;
            code.push(self.here(self.position));
            self.step(step, ending.filter(|_| index + 1 == steps.len()), &mut code);
        }
        code
    }

    /// Marks a state as being at the step that was lowered when `position` was this.
    fn here(&self, position: usize) -> Stmt {
        self.effect(Logic::At(position - 1), Vec::new())
    }

    fn wait(&mut self, target: Target, logic: Logic, operands: Vec<Expr>, out: &mut Vec<Stmt>) {
        out.extend([
            self.statement(StmtKind::Await(target, apply(logic, operands))),
            self.here(self.position),
        ]);
    }

    fn step(&mut self, step: &Term, ending: Option<&Term>, out: &mut Vec<Stmt>) {
        match step.parts() {
            Some((Form::Structure, "true", [])) => {}
            Some((Form::Step, "?", [goal])) => self.test_goal(goal, ending.is_some(), out),
            Some((Form::Step, sign, [subject])) => {
                let kind = match sign {
                    "!" if ending.is_some_and(|event| may_be_same(event, subject)) => {
                        StepKind::AchieveLast
                    }
                    "!" => StepKind::Achieve,
                    "!!" => StepKind::AchieveInNewIntention,
                    "+>" => StepKind::AddAtEnd,
                    "++" => StepKind::AddInNewIntention,
                    "-" => StepKind::Remove,
                    "--" => StepKind::RemoveInNewIntention,
                    "-+" => StepKind::Replace,
                    _ => StepKind::Add,
                };
                self.kind(kind, subject, out);
            }
            Some((Form::Action, IF, [test, then, otherwise @ ..])) if otherwise.len() < 2 => {
                self.choice(test, then, otherwise.first(), ending, out)
            }
            Some((Form::Action, WHILE, [test, body])) => self.while_loop(test, body, out),
            Some((Form::Action, FOR, [formula, body])) => self.for_loop(formula, body, out),
            Some((Form::Action, FORK, [kind, branches @ ..])) if !branches.is_empty() => {
                self.fork(kind.as_atom() == Some("and"), branches, out)
            }
            Some((Form::Action, name, args))
                if let Some(action) = library::find(name)
                    .filter(|&action| ACTIONS[action].refusal(args.len()).is_none()) =>
            {
                self.action(step, action, out)
            }
            Some((Form::Operator, ..)) => {
                let before = self.held.clone();
                let holds = self.condition(step, false, out);
                self.require(holds, Failure::Constraint, step, before, out);
            }
            _ => {
                let term = self.value(step, out);
                self.wait(Target::Discard, Logic::Execute, vec![term], out);
            }
        }
    }

    fn kind(&mut self, kind: StepKind, subject: &Term, out: &mut Vec<Stmt>) {
        let literal = vec![self.literal(subject, None, out)];
        if kind.may_wait() {
            out.push(
                self.statement(StmtKind::Await(Target::Discard, apply(Logic::Do(kind), literal))),
            )
        } else {
            out.push(self.effect(Logic::Do(kind), literal))
        }
    }

    /// Fails the plan unless a test holds. `before` has the variables that were held before the test.
    fn require(
        &mut self,
        holds: Expr,
        failure: Failure,
        step: &Term,
        before: BTreeSet<String>,
        out: &mut Vec<Stmt>,
    ) {
        if holds.is_true() {
            return;
        }
        let (after, mut failing) = (std::mem::replace(&mut self.held, before), Vec::new());
        let code = self.quoted(step, &mut failing);
        failing.push(self.effect(Logic::Fail(failure), vec![code]));
        self.held = after;
        out.push(self.when(holds.negation(), failing));
    }

    fn test_goal(&mut self, goal: &Term, is_last: bool, out: &mut Vec<Stmt>) {
        let before = self.held.clone();
        let holds = self.condition(goal, true, out);
        if goal.literal().is_none()
            && goal.higher_order().is_none()
            && goal.annotated().0.form() != Some(Form::Qualified)
            && !matches!(goal.node, Node::Given(_))
        {
            return self.require(holds, Failure::TestGoal, goal, before, out);
        }
        let (mut answered, mut unanswered) = (Vec::new(), Vec::new());
        self.hold(goal.variables(), &mut answered);
        self.held = before;
        self.kind(if is_last { StepKind::TestLast } else { StepKind::Test }, goal, &mut unanswered);
        out.push(self.statement(StmtKind::If(holds.negation(), unanswered, answered)));
    }

    fn action(&mut self, step: &Term, action: usize, out: &mut Vec<Stmt>) {
        let before = self.held.clone();
        if let Some((result, value)) = self.aggregate(step, out) {
            let holds = match self.unheld(result) {
                Some(name) => {
                    let local =
                        self.introduce(name).unwrap_or_else(|| self.body.add_local("unused"));
                    return out.push(self.assign(local, value));
                }
                None => apply(Logic::Unify, vec![self.term(result, out), value]),
            };
            return self.require(holds, Failure::Action, step, before, out);
        }
        let (library::Action { name, mode, .. }, args) = (&ACTIONS[action], step.args());
        if let (".send", [receiver, performative, content]) = (*name, args)
            && let Some(trigger) = match performative.as_atom() {
                Some("tell") => Some(Trigger::Added),
                Some("achieve") => Some(Trigger::Achieve),
                _ => None,
            }
            && content.literal().is_some()
            && content.annotated().1.is_none()
        {
            let operands = vec![self.term(receiver, out), self.literal(content, None, out)];
            return out.push(self.effect(Logic::Send(trigger), operands));
        }
        let operands = self.action_operands(action, args, out);
        if *mode == Mode::Wait && (*name != ".send" || args.len() > 3) {
            self.wait(Target::Discard, Logic::Start(action), operands, out);
        } else {
            out.push(self.effect(Logic::Run(action), operands));
        }
    }

    fn choice(
        &mut self,
        test: &Term,
        then: &Term,
        otherwise: Option<&Term>,
        ending: Option<&Term>,
        out: &mut Vec<Stmt>,
    ) {
        let (before, line) = (self.held.clone(), self.line);
        let holds = self.condition(test, true, out);
        let mut first = self.steps(then.steps(), ending);
        let after_first = std::mem::replace(&mut self.held, before);
        let mut second = self.steps(otherwise.map_or(&[], Term::steps), ending);
        // What one branch binds stays bound, so the other leaves it unbound.
        let after_second = self.held.clone();
        self.hold(after_first.iter().map(String::as_str), &mut second);
        self.held = after_first;
        self.hold(after_second.iter().map(String::as_str), &mut first);
        self.line = line;
        out.push(self.statement(StmtKind::If(holds, first, second)));
    }

    /// The start of each round forgets what the last one bound, and so does the end of the loop.
    fn repeat(
        &mut self,
        out: &mut Vec<Stmt>,
        round: impl FnOnce(&mut Self, Vec<Stmt>) -> StmtKind,
    ) {
        let (mark, line) = (self.keep("mark", apply(Logic::Mark, Vec::new()), out), self.line);
        let undo = self.effect(Logic::Undo, vec![mark]);
        let start = vec![self.here(self.position), undo.clone()];
        let kind = self.apart(|this| round(this, start));
        out.extend([Stmt::new(line, kind), undo]);
    }

    fn while_loop(&mut self, test: &Term, steps: &Term, out: &mut Vec<Stmt>) {
        self.repeat(out, |this, mut body| {
            let holds = this.condition(test, false, &mut body);
            if !holds.is_true() {
                body.push(this.when(holds.negation(), vec![this.statement(StmtKind::Break)]));
            }
            body.extend(this.steps(steps.steps(), None));
            StmtKind::While { test: Expr::bool(true), body, stepped: true }
        });
    }

    fn for_loop(&mut self, formula: &Term, steps: &Term, out: &mut Vec<Stmt>) {
        if let Some((Form::Action, ".range", [variable, bounds @ ..])) = formula.parts()
            && let (Some(name), 2 | 3) = (self.unheld(variable), bounds.len())
        {
            let mut bounds: Vec<_> = bounds.iter().map(|bound| self.value(bound, out)).collect();
            bounds.resize(3, Expr::int(1));
            return self.repeat(out, |this, mut body| {
                let item = this.introduce(name).unwrap_or_else(|| this.body.add_local("round"));
                body.extend(this.steps(steps.steps(), None));
                StmtKind::For { item, cursor: apply(Logic::Count, bounds), body, stepped: true }
            });
        }
        let read: BTreeSet<_> =
            if AgentSpeak.reads_names(steps) { formula } else { steps }.variables().collect();
        let kept: BTreeSet<_> = formula
            .variables()
            .filter(|name| read.contains(name) || self.held.contains(*name))
            .collect();
        let variables: Vec<_> = kept
            .into_iter()
            .map(|name| Term { node: Node::Variable(name.to_owned()), span: formula.span })
            .collect();
        let template = match variables.as_slice() {
            [only] => only.clone(),
            _ => Term::new(Form::Structure, "solution", variables.clone(), formula.span),
        };
        let solutions = apply(Logic::Solutions, vec![self.collect(&template, formula, out)]);
        self.repeat(out, |this, mut body| {
            let item = this.body.add_local("solution");
            let solution =
                this.keep("solution", apply(Logic::Import, vec![Expr::Local(item)]), &mut body);
            for (position, variable) in variables.iter().enumerate() {
                let value = if variables.len() == 1 {
                    solution.clone()
                } else {
                    apply(Logic::Part(position), vec![solution.clone()])
                };
                match this.unheld(variable).and_then(|name| this.introduce(name)) {
                    Some(local) => body.push(this.assign(local, value)),
                    None => {
                        let operands = vec![this.term(variable, &mut body), value];
                        body.push(this.effect(Logic::Unify, operands));
                    }
                }
            }
            body.extend(this.steps(steps.steps(), None));
            StmtKind::For { item, cursor: solutions, body, stepped: true }
        });
    }

    fn fork(&mut self, needs_all: bool, branches: &[Term], out: &mut Vec<Stmt>) {
        self.hold(branches.iter().flat_map(Term::variables), out);
        let (branch, position) = (self.body.add_local("branch"), self.position);
        self.wait(
            Target::Local(branch),
            Logic::Fork { branches: branches.len(), needs_all },
            Vec::new(),
            out,
        );
        let blocks: Vec<_> = branches
            .iter()
            .map(|steps| self.apart(|this| this.steps(steps.steps(), None)))
            .collect();
        let chain = blocks.into_iter().enumerate().rev().reduce(|(_, later), (number, block)| {
            let is_this = Expr::Apply(
                Op::Compare(Comparison::Equal),
                vec![Expr::Local(branch), Expr::int(number as i64)],
            );
            (number, vec![self.statement(StmtKind::If(is_this, block, later))])
        });
        out.extend(chain.into_iter().flat_map(|(_, code)| code));
        out.extend([
            self.statement(StmtKind::Step),
            self.here(position),
            self.effect(Logic::Join, Vec::new()),
        ]);
    }
}
