//! The steps of a plan. One that can fail is a loop, which tries it again in each cycle.
//!
//! A plan that a rule may repair can be asked to describe itself: each step then gives its number in
//! a table of terms, with the values of its variables, and does nothing. Running the plan so to its
//! end gives all that remains of it.

use std::collections::{BTreeMap, BTreeSet};

use super::{Setting, primitive};
use crate::apl::syntax::{action, all_steps, distinct_variables};
use crate::ir::{Dialect, Expr, Logic, Primitive, Stmt, StmtKind};
use crate::logic::Term;
use crate::logic::lower::{Lowerer, apply};

pub fn plan(plan: &Term, clause: &Term, setting: &Setting, lowerer: &mut Lowerer) -> Vec<Stmt> {
    // The step that fails may be one of a rule that it calls, unless the call is its last step.
    let last = plan.children().last();
    let is_open = |step: &&Term| {
        setting.may_rewrite(step)
            || action(step).0 == "call" && !last.is_some_and(|last| std::ptr::eq(last, *step))
    };
    let describes = setting.dialect == Dialect::Two
        && !setting.heads.is_empty()
        && all_steps(plan).iter().any(is_open);
    Steps { lowerer, setting, uses: occurrences([clause]), describes }.plan(plan, true)
}

fn occurrences<const N: usize>(terms: [&Term; N]) -> BTreeMap<&str, usize> {
    let mut counts = BTreeMap::new();
    terms
        .into_iter()
        .flat_map(Term::variables)
        .for_each(|name| *counts.entry(name).or_default() += 1);
    counts
}

struct Steps<'a, 'l> {
    lowerer: &'a mut Lowerer<'l>,
    setting: &'a Setting<'a>,
    /// How often each variable stands in the rule.
    uses: BTreeMap<&'a str, usize>,
    describes: bool,
}

impl Steps<'_, '_> {
    fn plan(&mut self, plan: &Term, ends_rule: bool) -> Vec<Stmt> {
        let (mut code, mut steps) = (Vec::new(), plan.children().peekable());
        while let Some(step) = steps.next() {
            self.lowerer.line = self.lowerer.place.line(step.span);
            if std::mem::replace(&mut self.lowerer.position, 1) > 0 {
                code.push(self.lowerer.statement(StmtKind::Step));
            }
            code.extend(self.step(step, ends_rule && steps.peek().is_none()));
        }
        code
    }

    fn effect(&self, effect: Primitive, operands: Vec<Expr>) -> Stmt {
        self.lowerer.effect(Logic::Apl(effect), operands)
    }

    fn operands(&mut self, parts: &[Term], out: &mut Vec<Stmt>) -> Vec<Expr> {
        parts.iter().map(|part| self.lowerer.quoted(part, out)).collect()
    }

    /// The code that describes a step, if any is needed. It leaves the variables as they were.
    fn description(&mut self, step: &Term) -> Option<Branch> {
        self.describes.then(|| {
            self.branch(|this, code| {
                let (mut steps, mut seen) = (this.setting.steps.borrow_mut(), BTreeSet::new());
                let mut operands = vec![Expr::int(steps.len() as i64)];
                steps.push(step.datum());
                for part in step.subterms() {
                    if part.as_variable().is_some_and(|name| name == "_" || seen.insert(name)) {
                        operands.push(this.lowerer.quoted(part, code));
                    }
                }
                code.push(this.effect(Primitive::Describe, operands));
            })
        })
    }

    fn branch(&mut self, lower: impl FnOnce(&mut Self, &mut Vec<Stmt>)) -> Branch {
        let (before, line, mut code) = (self.lowerer.held.clone(), self.lowerer.line, Vec::new());
        lower(self, &mut code);
        self.lowerer.line = line;
        Branch { code, held: std::mem::replace(&mut self.lowerer.held, before) }
    }

    /// What one branch binds stays bound, so the other leaves it unbound.
    fn join(&mut self, mut first: Branch, mut second: Branch) -> (Vec<Stmt>, Vec<Stmt>) {
        self.lowerer.held = first.held;
        self.lowerer.hold(second.held.iter().map(String::as_str), &mut first.code);
        let all = std::mem::replace(&mut self.lowerer.held, second.held);
        self.lowerer.hold(all.iter().map(String::as_str), &mut second.code);
        (first.code, second.code)
    }

    fn when_describing(&self, then: Vec<Stmt>, otherwise: Vec<Stmt>) -> Stmt {
        let test = primitive(Primitive::IsDescribing, Vec::new());
        self.lowerer.statement(StmtKind::If(test, then, otherwise))
    }

    fn step(&mut self, step: &Term, is_last: bool) -> Vec<Stmt> {
        let attempt = match action(step) {
            ("while", [test, body]) => return self.repetition(step, test, body),
            ("test", _) => None,
            ("update", _) => Some(Primitive::Update),
            ("call", _) if !is_last => Some(Primitive::Call),
            ("send", _) => Some(Primitive::Send),
            ("external", _) => Some(Primitive::External),
            ("goal", _) => Some(Primitive::ChangeGoals),
            ("module", _) => Some(Primitive::UseModule),
            _ => {
                let description = self.description(step);
                let acting = self.branch(|this, code| this.certain(step, is_last, code));
                let Some(description) = description else {
                    self.lowerer.held = acting.held;
                    return acting.code;
                };
                let (description, acting) = self.join(description, acting);
                return vec![self.when_describing(description, acting)];
            }
        };
        self.until_done(step, attempt)
    }

    /// A step that can't fail. The runtime tries the last call of a plan once the plan is gone.
    fn certain(&mut self, step: &Term, is_last: bool, out: &mut Vec<Stmt>) {
        let (effect, operands) = match action(step) {
            ("if", [test, then, otherwise]) => {
                return self.choice(test, [then, otherwise], is_last, out);
            }
            ("atomic", [body]) => {
                out.push(self.effect(Primitive::Enter, Vec::new()));
                out.extend(self.plan(body, false));
                out.push(self.lowerer.statement(StmtKind::Step));
                (Primitive::Leave, Vec::new())
            }
            ("print", [shown, _]) => (
                Primitive::Print,
                shown.children().map(|term| self.lowerer.shown(term, out)).collect(),
            ),
            ("add", parts) => (Primitive::Add, self.operands(parts, out)),
            ("remove", parts) => (Primitive::Remove, self.operands(parts, out)),
            ("call", parts) => {
                (Primitive::CallLast, self.operands(&[parts, &step.args()[1..]].concat(), out))
            }
            _ => (Primitive::Skip, Vec::new()),
        };
        out.push(self.effect(effect, operands));
    }

    /// `attempt` is `None` for a test.
    fn until_done(&mut self, step: &Term, attempt: Option<Primitive>) -> Vec<Stmt> {
        let (description, parts, mut body) = (self.description(step), action(step).1, Vec::new());
        let succeeds = match attempt {
            Some(attempt) => primitive(attempt, self.operands(parts, &mut body)),
            None => self.lowerer.condition(&parts[0], false, &mut body),
        };
        let (leave, mut done) = (self.lowerer.statement(StmtKind::Break), Vec::new());
        if let Some(description) = description {
            let acted = Branch { code: Vec::new(), held: self.lowerer.held.clone() };
            let mut described;
            (described, done) = self.join(description, acted);
            described.push(leave.clone());
            body.insert(0, self.when_describing(described, Vec::new()));
        }
        done.push(leave);
        if succeeds.is_true() {
            body.extend(done);
        } else {
            let is_repairable = self.describes && self.setting.may_rewrite(step);
            let failure = if is_repairable { Primitive::Fail } else { Primitive::Stall };
            body.extend([self.lowerer.when(succeeds, done), self.effect(failure, Vec::new())]);
        }
        vec![self.lowerer.statement(StmtKind::While {
            test: Expr::bool(true),
            body,
            stepped: true,
        })]
    }

    /// The bindings of the test reach only the first branch, which gets them in locals of its own.
    fn choice(&mut self, test: &Term, plans: [&Term; 2], is_last: bool, out: &mut Vec<Stmt>) {
        let (inside, variables) = (occurrences([test, plans[0]]), distinct_variables(test));
        let (shared, private): (Vec<_>, Vec<_>) = variables
            .iter()
            .filter_map(Term::as_variable)
            .partition(|name| self.uses.get(name) > inside.get(name));
        self.lowerer.hold(shared.iter().copied(), out);
        let mark = (!shared.is_empty() && may_bind(test))
            .then(|| self.lowerer.keep("mark", apply(Logic::Mark, Vec::new()), out));
        let (before, holds) = (self.lowerer.held.clone(), self.lowerer.condition(test, true, out));
        let first = self.branch(|this, code| {
            let mut outer = Vec::new();
            if let Some(mark) = mark {
                // A variable that the test doesn't name may hold one that it binds.
                for &name in inside.keys() {
                    if this.lowerer.held.contains(name) {
                        let (old, new) =
                            (this.lowerer.local(name), this.lowerer.body.add_local(name));
                        code.push(
                            this.lowerer.assign(new, apply(Logic::Resolve, vec![Expr::Local(old)])),
                        );
                        this.lowerer.locals.insert(name.to_owned(), new);
                        outer.push((name.to_owned(), old));
                    }
                }
                code.push(this.effect(Primitive::Unbind, vec![mark]));
            }
            code.extend(this.plan(plans[0], is_last));
            this.lowerer.locals.extend(outer);
            private.iter().for_each(|name| _ = this.lowerer.held.remove(*name));
        });
        self.lowerer.held = before;
        let second = self.branch(|this, code| code.extend(this.plan(plans[1], is_last)));
        let (first, second) = self.join(first, second);
        out.push(self.lowerer.statement(StmtKind::If(holds, first, second)));
    }

    /// Nothing that a round binds outlasts it.
    fn repetition(&mut self, step: &Term, test: &Term, plan: &Term) -> Vec<Stmt> {
        let mut code = Vec::new();
        if self.describes {
            let inside = occurrences([step]);
            let shared = inside.iter().filter(|(name, count)| self.uses.get(*name) > Some(count));
            self.lowerer.hold(shared.map(|(name, _)| *name), &mut code);
        }
        let mark = self.lowerer.keep("mark", apply(Logic::Mark, Vec::new()), &mut code);
        let leave = self.lowerer.statement(StmtKind::Break);
        let has_begun = self.lowerer.body.add_local("has_begun");
        code.extend(self.describes.then(|| self.lowerer.assign(has_begun, Expr::bool(false))));
        let round = self.branch(|this, body| {
            if let Some(Branch { code: mut described, .. }) = this.description(step) {
                let end = this.effect(Primitive::EndRound, vec![mark.clone()]);
                described.insert(0, this.lowerer.when(Expr::Local(has_begun), vec![end]));
                described.push(leave.clone());
                body.push(this.when_describing(described, Vec::new()));
                body.push(this.lowerer.assign(has_begun, Expr::bool(true)));
            }
            let undo = this.lowerer.effect(Logic::Undo, vec![mark]);
            body.push(undo.clone());
            let holds = this.lowerer.condition(test, false, body);
            if !holds.is_true() {
                body.push(this.lowerer.when(holds.negation(), vec![undo, leave]));
            }
            body.extend(this.plan(plan, false));
        });
        let repeat = StmtKind::While { test: Expr::bool(true), body: round.code, stepped: true };
        code.push(self.lowerer.statement(repeat));
        code
    }
}

/// Code, and the variables that are held after it.
struct Branch {
    code: Vec<Stmt>,
    held: BTreeSet<String>,
}

fn may_bind(test: &Term) -> bool {
    match test.parts() {
        Some((_, "&" | "|", sides @ [_, _])) => sides.iter().any(may_bind),
        Some((_, "not", [_]) | (_, "<" | ">" | "=<" | ">=", [_, _])) => false,
        _ => true,
    }
}
