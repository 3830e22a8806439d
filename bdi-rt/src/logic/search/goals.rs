//! Runs goals that exist only as terms: added rules, `call/N`, and all rules under `--interpret`.

use bdi_syntax::prolog::ANNOTATED;

use super::{Control, Search};
use crate::data::error::{Result, fail};
use crate::data::limits::RULE_DEPTH;
use crate::data::value::Value;
use crate::logic::beliefs::Rule;
use crate::text;

impl Search {
    /// Solves a term. A cut in it is local.
    pub fn meta_call(&mut self, goal: Value) -> Control {
        self.enclose();
        self.goal(goal)
    }

    /// Solves a term that is part of the running rule's body.
    pub(super) fn goal(&mut self, goal: Value) -> Control {
        self.operands.clear();
        self.operands.push(goal);
        Control::Run(Self::solve)
    }

    pub(super) fn solve(&mut self) -> Result<Control> {
        let [goal] = self.take();
        if matches!(goal, Value::Var(_)) {
            self.enclose();
        }
        self.call_with(&goal, [])
    }

    /// Calls a term with more arguments after its own.
    pub(super) fn call_with(
        &mut self,
        goal: &Value,
        more: impl IntoIterator<Item = Value>,
    ) -> Result<Control> {
        let goal = self.walk(goal).clone();
        match goal.as_callable() {
            _ if self.frames.len() > 4 * RULE_DEPTH as usize => {
                fail!("goals are nested beyond the limit of {RULE_DEPTH} levels")
            }
            Some((name, args)) => Ok(self.call(name.clone(), args.iter().cloned().chain(more))),
            None if matches!(goal, Value::Var(_)) => fail!("a goal is an unbound variable"),
            None => Err(goal.is_not("a goal")),
        }
    }

    pub(super) fn interpret(&mut self, rule: &Rule, wanted_notes: &Value) -> Result<Control> {
        let terms = rule.terms()?;
        let first = self.store.reserve(terms.variables);
        for parameter in terms.head.args.iter().rev() {
            let (parameter, arg) =
                (self.instance(parameter, first), self.operands.pop().unwrap_or_default());
            if !self.unify(&parameter, &arg)? {
                return Ok(Control::Fail);
            }
        }
        if !wanted_notes.is_none() {
            let notes = self.instance(&rule.notes()?, first);
            self.unify(wanted_notes, &notes)?;
        }
        let body = self.instance(&terms.body, first);
        Ok(self.goal(body))
    }

    /// `None` if the goal is no control construct.
    pub(super) fn control(&mut self, name: &str, args: &[Value]) -> Option<Result<Control>> {
        let first = match (name, args) {
            (",", [first, rest]) => {
                self.then([rest.clone()], Self::solve);
                first
            }
            (";", [first, otherwise]) => {
                self.or_else([otherwise.clone()], Self::solve);
                let Some(("->", [condition, then])) = first.parts() else {
                    return Some(Ok(self.goal(first.clone())));
                };
                self.then([then.clone()], Self::solve);
                self.condition();
                condition
            }
            ("->", [condition, then]) => {
                self.then([then.clone()], Self::solve);
                self.once();
                condition
            }
            ("\\+" | "not", [goal]) => {
                self.negation();
                goal
            }
            ("once", [goal]) => {
                self.once();
                goal
            }
            ("forall", [condition, action]) => {
                self.negation();
                self.then([self.build(text!("\\+"), &[action])], Self::solve);
                condition
            }
            ("findall", [template, goal, list]) => {
                self.find_all(template.clone(), list.clone());
                goal
            }
            ("call", [goal, more @ ..]) => {
                self.enclose();
                return Some(self.call_with(goal, more.iter().cloned()));
            }
            (ANNOTATED, [goal, wanted]) => {
                let held = self.fresh();
                self.then([wanted.clone(), held.clone()], Self::subset);
                match self.resolve(wanted) {
                    Ok(named) => (self.wanted_notes, self.named_notes) = (held, named),
                    Err(error) => return Some(Err(error)),
                }
                goal
            }
            _ => return None,
        };
        Some(Ok(self.goal(first.clone())))
    }

    /// Each annotation that a query names is one of those held.
    fn subset(&mut self) -> Result<Control> {
        let [wanted, held] = self.take();
        let wanted = self.walk(&wanted).clone();
        let Some((first, rest)) = wanted.as_cell() else { return Ok(Control::Succeed) };
        self.then([rest.clone(), held.clone()], Self::subset);
        self.operands.extend([first.clone(), held]);
        Ok(Control::Run(Self::member))
    }
}
