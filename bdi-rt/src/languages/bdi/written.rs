//! The operations on a literal that is written in the source, and so has a known name and arity.
//!
//! Its arguments travel as an array. A change that no plan can hear and no probe watches goes
//! straight to its table, and a query of a table with one fact reads that in place. Whatever
//! else there is to do is done the general way, with a [`Literal`].

use std::rc::Rc;

use bdi_syntax::ir::Change;

use super::agent::Agent;
use super::{Cx, bases};
use crate::data::error::Result;
use crate::data::ops::Operand;
use crate::data::term::{ANONYMOUS, Literal, Notes, identical, thaw};
use crate::data::value::{SELF, Value, items_of};
use crate::logic::query;
use crate::text;

pub struct Written<const N: usize> {
    name: Value,
    args: [Value; N],
    notes: Notes,
}

#[inline(always)]
pub fn literal<const N: usize>(name: Value, args: [Value; N]) -> Written<N> {
    Written { name, args, notes: Notes::default() }
}

impl<const N: usize> From<Written<N>> for Literal {
    #[inline(always)]
    fn from(Written { name, args, notes }: Written<N>) -> Self {
        Self { name, args: items_of(args), notes }
    }
}

impl<const N: usize> Written<N> {
    pub fn annotated<const M: usize>(self, annotations: [Value; M]) -> Self {
        let notes = crate::data::term::literal(Value::None, []).annotated(annotations).notes;
        Self { notes, ..self }
    }

    /// Whether it is no rule, and has no annotations.
    #[inline(always)]
    fn is_plain(&self) -> bool {
        self.notes.is_empty() && !(N == 2 && identical(&self.name, &text!(":-")))
    }

    #[inline(always)]
    fn is_ground(&self) -> bool {
        self.args.iter().all(Value::is_ground)
    }

    /// Whether the agent can take this as a fact or an objective with no more ado.
    #[inline(always)]
    fn suits(&self, agent: &Agent) -> bool {
        self.is_plain() && self.is_ground() && agent.has_room()
    }

    #[inline(always)]
    fn with_source(self, source: Value) -> Rc<Literal> {
        Rc::new(Literal { notes: Notes(source), ..self.into() })
    }

    #[inline(always)]
    fn add_as_fact(self, source: Value, agent: &mut Agent) {
        if agent.kind.handles(Change::AddBelief, &self.name, N) {
            std::hint::cold_path();
            agent.add_fact(self.with_source(source));
        } else {
            agent.beliefs.table_for(&self.name, N).push_row(self.args, Notes(source));
        }
    }

    /// Removes the only fact of its predicate, if that matches. False if there is more to do.
    #[inline(always)]
    fn removes_in_place(&self, agent: &mut Agent) -> bool {
        let Some(table) = agent.beliefs.find(&self.name, N) else { return false };
        let table = &mut agent.beliefs.tables[table];
        let Some(fact) = table.sole_fact().and_then(<[_]>::as_array::<N>) else { return false };
        let agrees = |(arg, held)| matches!(arg, &Value::Var(ANONYMOUS)) || identical(arg, held);
        let is_removed = self.args.iter().zip(fact).all(agrees)
            && !agent.kind.handles(Change::RemoveBelief, &self.name, N);
        if is_removed {
            table.remove_sole_fact();
        }
        is_removed
    }

    /// The solution of a query, if its predicate has one fact and no rules. That may be none.
    #[inline(always)]
    fn solve_in_place<const W: usize>(&self, cx: &Cx) -> Option<Option<[Value; W]>> {
        let beliefs = &cx.agent().beliefs;
        let fact = beliefs.tables[beliefs.find(&self.name, N)?].sole_fact()?.as_array::<N>()?;
        if !self.notes.is_empty() || cx.prolog.uses_only_scryer {
            return None;
        }
        let mut places = [None; W];
        for (arg, held) in self.args.iter().zip(fact) {
            let wanted = match *arg {
                Value::Var(ANONYMOUS) => held,
                // Alone, a variable whose value is not wanted is as good as `_`.
                Value::Var(_) if W == 0 && N == 1 => held,
                Value::Var(number) => *places.get_mut(number)?.get_or_insert(held),
                _ if arg.is_ground() => arg,
                _ => return None,
            };
            if !std::ptr::eq(wanted, held) && !identical(wanted, held) {
                return Some(None);
            }
        }
        places
            .iter()
            .all(Option::is_some)
            .then(|| Some(std::array::from_fn(|number| places[number].map_or(Value::None, thaw))))
    }
}

impl Cx<'_> {
    /// Whether a base may be changed, and nothing has to be told of that.
    #[inline(always)]
    fn changes_freely(&self) -> bool {
        !self.restricted && !self.is_probed()
    }
}

#[inline(never)]
fn change<const N: usize>(change: Change, literal: Written<N>, cx: &mut Cx) -> Result<()> {
    cx.change(cx.current, change, literal.into())
}

#[inline]
pub fn add_belief<const N: usize>(belief: Written<N>, cx: &mut Cx) -> Result<()> {
    let (is_free, agent) = (cx.changes_freely(), cx.agent_mut());
    if !(is_free && belief.suits(agent)) {
        return change(Change::AddBelief, belief, cx);
    }
    belief.add_as_fact(SELF, agent);
    Ok(())
}

#[inline]
pub fn remove_belief<const N: usize>(pattern: Written<N>, cx: &mut Cx) -> Result<()> {
    if !(cx.changes_freely() && pattern.is_plain()) {
        return change(Change::RemoveBelief, pattern, cx);
    }
    let agent = cx.agent_mut();
    if !pattern.removes_in_place(agent) {
        agent.remove_facts(&pattern.into(), usize::MAX);
    }
    Ok(())
}

#[inline]
pub fn add_objective<const N: usize>(objective: Written<N>, cx: &mut Cx) -> Result<()> {
    let (is_free, agent) = (cx.changes_freely(), cx.agent_mut());
    if !(is_free && objective.suits(agent)) {
        return change(Change::AddObjective, objective, cx);
    }
    agent.add_objective(objective.with_source(SELF));
    Ok(())
}

#[inline]
pub fn remove_objective<const N: usize>(pattern: Written<N>, cx: &mut Cx) -> Result<()> {
    change(Change::RemoveObjective, pattern, cx)
}

/// Changes a base of another agent, and doesn't wait.
#[inline]
pub fn order<const N: usize>(
    receiver: impl Operand,
    change: Change,
    literal: Written<N>,
    cx: &mut Cx,
) -> Result<()> {
    let is_addition = matches!(change, Change::AddBelief | Change::AddObjective);
    if is_addition && cx.changes_freely() {
        let position = receiver.with(|name| cx.locate(name))?;
        if cx.is_own(position) && !cx.is_remote(position) {
            let source = if position == cx.current { SELF } else { cx.name() };
            let agent = &mut cx.state.agents[position];
            if literal.suits(agent) {
                match change {
                    Change::AddBelief => literal.add_as_fact(source, agent),
                    _ => agent.add_objective(literal.with_source(source)),
                }
                cx.wake(position);
                return Ok(());
            }
        }
    }
    bases::order(receiver.value(), change, literal.into(), cx)
}

#[inline]
pub fn has_objective<const N: usize>(pattern: Written<N>, cx: &mut Cx) -> bool {
    cx.agent_mut().objectives.has(&pattern.into())
}

#[inline]
pub fn holds<const N: usize>(query: Written<N>, cx: &mut Cx) -> Result<bool> {
    ask_one::<N, 0>(query, cx).map(|(holds, [])| holds)
}

/// Whether the query holds, and the values of its first solution, which are `false` if not.
#[inline]
pub fn ask_one<const N: usize, const W: usize>(
    query: Written<N>,
    cx: &mut Cx,
) -> Result<(bool, [Value; W])> {
    Ok(match query.solve_in_place(cx) {
        Some(Some(values)) => (true, values),
        Some(None) => (false, [const { Value::False }; W]),
        None => super::queries::ask_one(&query.into(), cx)?,
    })
}

#[inline]
pub fn ask_all<const N: usize>(query: Written<N>, wanted: usize, cx: &mut Cx) -> Result<Value> {
    query::ask_all(&query.into(), wanted, cx)
}

/// The solutions of a query in a context.
pub struct Solutions<const N: usize>(Search<N>);

enum Search<const N: usize> {
    Unasked(Written<N>),
    General(query::Solutions),
    Ended,
}

#[inline(always)]
pub fn solutions<const N: usize>(query: Written<N>) -> Solutions<N> {
    Solutions(Search::Unasked(query))
}

impl<const N: usize> Solutions<N> {
    #[inline]
    pub fn next<const W: usize>(&mut self, cx: &mut Cx) -> Result<Option<[Value; W]>> {
        match &self.0 {
            Search::Unasked(query) if let Some(only) = query.solve_in_place(cx) => {
                self.0 = Search::Ended;
                Ok(only)
            }
            Search::Ended => Ok(None),
            _ => self.search(cx),
        }
    }

    #[inline(never)]
    fn search<const W: usize>(&mut self, cx: &mut Cx) -> Result<Option<[Value; W]>> {
        if matches!(self.0, Search::Unasked(_))
            && let Search::Unasked(query) = std::mem::replace(&mut self.0, Search::Ended)
        {
            self.0 = Search::General(query::solutions(query.into()));
        }
        if let Search::General(found) = &mut self.0 { found.next(cx) } else { Ok(None) }
    }
}
