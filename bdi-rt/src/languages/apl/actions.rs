//! The actions on an agent's own beliefs and goals, and `print`.

use bdi_syntax::ir::{Dialect, Role};

use super::Cx;
use super::goals::Goals;
use super::queries::is_plain_atom;
use super::state::Deliberation;
use super::terms::{atom_of, settled, settled_argument};
use crate::data::error::Result;
use crate::data::term::forms::part;
use crate::data::term::{Compact, Literal, identical, literal};
use crate::data::value::{SELF, Value};
use crate::logic::beliefs::END;
use crate::logic::bindings::detached;
use crate::text;

pub fn skip(_: &mut Cx) -> Result<()> {
    Ok(())
}

pub fn print(term: &Value, cx: &mut Cx) -> Result<()> {
    let text = Compact(&settled(term, cx)).to_string();
    cx.print(&[&text.into()], "", "\n").map(drop)
}

/// A belief update or a capability. It binds nothing in the plan.
pub fn update(atom: &Value, cx: &mut Cx) -> Result<bool> {
    let atom = atom_of(&settled(atom, cx));
    let may_run = atom.is_ground() || cx.deliberation().rules.dialect == Dialect::Two;
    let is_applied =
        may_run && cx.would_hold(|cx| Ok(cx.first_rule(Role::Update, &atom)?.is_some()))?;
    if is_applied {
        after_change(cx)?;
    }
    Ok(is_applied)
}

pub fn add(atom: &Value, cx: &mut Cx) -> Result<()> {
    assert(atom, cx).and_then(|()| after_change(cx))
}

pub fn remove(atom: &Value, cx: &mut Cx) -> Result<()> {
    retract(atom, cx).and_then(|()| after_change(cx))
}

/// 3APL drops its aims at the start of a cycle.
fn after_change(cx: &mut Cx) -> Result<()> {
    if cx.deliberation().rules.dialect == Dialect::Two { cx.drop_believed_goals() } else { Ok(()) }
}

/// The tables hold only ground facts, so one with a variable is kept as a rule.
fn as_rule(fact: Value) -> Literal {
    literal(text!(":-"), [fact, text!("true")])
}

/// Adds a fact, unless it is there.
pub fn assert(atom: &Value, cx: &mut Cx) -> Result<()> {
    let fact = detached(&settled(atom, cx));
    cx.hold_fact(fact, SELF)
}

/// Removes the first fact that unifies.
pub fn retract(atom: &Value, cx: &mut Cx) -> Result<()> {
    let pattern = detached(&settled(atom, cx));
    let (atom, agent) = (atom_of(&pattern), cx.deliberation());
    let Some(table) = agent.beliefs.find(&atom.name, atom.args.len()) else { return Ok(()) };
    let revision = agent.beliefs.tables[table].revision;
    agent.beliefs.remove_facts(&atom, 1, |_, _| {});
    let table = &agent.beliefs.tables[table];
    if table.revision == revision && !table.rules().is_empty() {
        agent.beliefs.remove_rules(&as_rule(pattern))?;
    }
    Ok(())
}

fn includes(goal: &Value, part: &Value) -> bool {
    let has =
        |atom: &Value| atom.is_ground() && goal.cell_items().any(|other| identical(atom, other));
    part.cell_items().all(has)
}

/// `operation` has its name in classic 2APL.
pub fn change_goals(operation: &Value, goal: &Value, cx: &mut Cx) -> Result<bool> {
    let (goal, operation) = (settled(goal, cx), operation.name());
    let is_equal = |other: &Value| includes(other, &goal) && includes(&goal, other);
    if operation.starts_with("adopt") && (!goal.is_ground() || cx.is_believed(&goal)?) {
        return Ok(false);
    }
    let goals = &mut cx.deliberation().goals;
    let first = part(&goal, 0);
    match operation {
        "dropgoal" => goals.remove_with(first, is_equal),
        "dropsubgoals" => {
            goal.cell_items().for_each(|atom| goals.remove_with(atom, |it| includes(&goal, it)))
        }
        "dropsupergoals" => goals.remove_with(first, |other| includes(other, &goal)),
        _ if goals.has_with(first, is_equal) => {}
        "adopta" => goals.push_front(goal),
        _ => goals.push_back(goal),
    }
    Ok(true)
}

impl Cx<'_> {
    /// The variables of the fact are numbered from zero.
    pub(super) fn hold_fact(&mut self, fact: Value, source: Value) -> Result<()> {
        let (mut atom, agent) = (atom_of(&fact), self.deliberation());
        let table = agent.beliefs.table_for(&atom.name, atom.args.len());
        if !fact.is_ground() {
            let is_same = |rule: &crate::logic::beliefs::Rule| {
                rule.terms().is_ok_and(|terms| {
                    terms.body.name() == "true" && identical(&terms.head.bare_term(), &fact)
                })
            };
            if !table.rules().iter().any(|(_, rule)| is_same(rule)) {
                agent.add_rule(&as_rule(fact), source)?;
            }
        } else if table.scan(&atom.args).row == END {
            atom.notes.default_source(source);
            agent.beliefs.add_fact(&atom);
            agent.goals.note_fact(&atom);
        }
        Ok(())
    }

    /// In 3APL, the goal that was made for an aim goes with it.
    pub(super) fn drop_believed_goals(&mut self) -> Result<()> {
        let mut before = Goals::END;
        while let Some((number, goal)) = self.deliberation().goals.last_in_doubt(before) {
            before = number;
            let is_believed = self.is_believed(&goal)?;
            self.report_complaint(|| format!("the goal {}", Compact(&goal)));
            if is_believed {
                let state = self.deliberation();
                state.goals.remove(number);
                state.plans.retain(|plan| {
                    plan.origin.as_ref().is_none_or(|(_, aim)| !identical(aim, &goal))
                });
                self.note_change();
            } else if let Some(fact) = self.missing_fact(&goal) {
                self.deliberation().goals.await_fact(number, &fact);
            }
        }
        Ok(())
    }

    /// An atom without which a goal is not believed, if only facts can decide that goal.
    fn missing_fact(&mut self, goal: &Value) -> Option<Literal> {
        let as_fact = |atom: &Value| {
            let (name, args) = atom.as_callable().filter(|_| is_plain_atom(atom))?;
            Some(literal(name.clone(), args.iter().map(|arg| settled_argument(arg, self))))
        };
        let facts: Option<Vec<_>> = goal.cell_items().map(as_fact).collect();
        let facts = facts.filter(|_| goal.is_ground())?;
        let Deliberation { beliefs, rules, .. } = self.deliberation();
        let is_derived = |fact: &Literal| {
            let table = beliefs.find(&fact.name, fact.args.len());
            table.is_some_and(|table| !beliefs.tables[table].rules().is_empty())
                || rules.builtins.has(&fact.name, fact.args.len())
        };
        // In an agent with random numbers, each query draws one.
        if rules.is_random || facts.iter().any(is_derived) {
            return None;
        }
        facts.into_iter().find(|fact| {
            let table = beliefs.find(&fact.name, fact.args.len());
            table.is_none_or(|table| beliefs.tables[table].scan(&fact.args).row == END)
        })
    }
}

impl Deliberation {
    pub(super) fn add_rule(&mut self, rule: &Literal, source: Value) -> Result<()> {
        self.goals.doubt_all();
        self.beliefs.add_rule(rule, source)
    }
}
