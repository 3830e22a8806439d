//! The intentions that wait for an event or for a formula.
//!
//! A formula is to be tested after every cycle, but its answer can change only with the beliefs that
//! it reads. So it is filed under those, through any rules, and is `due` only once one has changed.
//! One that may read anything else, such as the time or the goals, stays due.

use std::collections::BTreeMap;

use bdi_syntax::ir::{Form, Trigger};

use super::Cx;
use super::mind::{Mind, Rare};
use super::queries::solve;
use super::questions::is_without_effect;
use super::term_index::{Functor, TermIndex};
use super::terms::build::event;
use super::terms::functions::can_change;
use super::terms::unify::unify;
use super::waiting::Reason;
use crate::data::error::Result;
use crate::data::limits::deeper;
use crate::data::term::Literal;
use crate::data::term::forms::part;
use crate::data::value::Value;
use crate::logic::bindings::detached;

/// The kind under which beliefs are filed. That of an event is its trigger.
const BELIEFS: u64 = u64::MAX;

#[derive(Clone, Default)]
pub(super) struct Listeners {
    /// By the key of its wait: the trigger of the event, and what it waits for with its values in place.
    all: BTreeMap<u32, (Option<Trigger>, Value)>,
    index: TermIndex,
    /// The formulas to test, each with whether it must be filed again.
    pub due: BTreeMap<u32, bool>,
    /// How many wait for an event, and how many of those for a new goal.
    for_events: usize,
    for_goals: usize,
    /// A bit for the hash of each name that some formula reads.
    names: u64,
    /// The most literals that one of them has been filed under.
    widest: usize,
}

impl Listeners {
    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// Whether steps can go on with no look at them, and goals be posted unheard.
    pub fn are_quiet(&self) -> bool {
        self.due.is_empty() && self.for_goals == 0
    }

    pub fn add(&mut self, key: u32, trigger: Option<Trigger>, subject: Value) {
        if self.index.is_stale(self.all.len() * self.widest.max(1)) {
            self.index.clear();
            self.names = 0;
            let all = std::mem::take(&mut self.all);
            all.iter().for_each(|(&key, (trigger, subject))| self.file(key, *trigger, subject));
            self.all = all;
        }
        self.for_events += usize::from(trigger.is_some());
        self.for_goals += usize::from(trigger == Some(Trigger::Achieve));
        self.file(key, trigger, &subject);
        self.all.insert(key, (trigger, subject));
    }

    fn file(&mut self, key: u32, trigger: Option<Trigger>, subject: &Value) {
        match trigger {
            Some(trigger) => self.index.insert(trigger as u64, Functor::of(subject), key.into()),
            None => drop(self.due.insert(key, true)),
        }
    }

    pub fn remove(&mut self, key: u32) {
        let Some((trigger, _)) = self.all.remove(&key) else { return };
        self.for_events -= usize::from(trigger.is_some());
        self.for_goals -= usize::from(trigger == Some(Trigger::Achieve));
        self.due.remove(&key);
        if self.all.is_empty() {
            self.index.clear();
            self.names = 0;
        }
    }

    #[inline]
    fn make_due(&mut self, name: &Value, arity: usize, args: Option<&[Value]>) {
        if self.names >> (name.name_hash() & 63) & 1 == 0 {
            return;
        }
        if let (1, Some((&only, (None, _)))) = (self.all.len(), self.all.first_key_value()) {
            return *self.due.entry(only).or_default() |= args.is_none();
        }
        let fact = args.map_or_else(|| Functor::any(name, arity), |args| Functor::new(name, args));
        for key in self.concerned(BELIEFS, Some(fact)) {
            *self.due.entry(key).or_default() |= args.is_none();
        }
    }

    fn concerned(
        &mut self,
        kind: u64,
        literal: Option<Functor>,
    ) -> impl Iterator<Item = u32> + use<> {
        let keys = match literal {
            Some(literal) => {
                self.index.candidates(kind, literal, |key| self.all.contains_key(&(key as u32)))
            }
            None => self.all.keys().map(|&key| key.into()).collect(),
        };
        keys.into_iter().map(|key| key as u32)
    }
}

/// Collects the literals that a formula reads.
struct Reads<'a> {
    mind: &'a Mind,
    has_collections: bool,
    literals: Vec<Value>,
    /// The tables whose rules have been followed: once with a call's arguments, and then for any.
    followed: Vec<usize>,
}

impl Reads<'_> {
    /// False if its answer may change while the beliefs don't.
    fn formula(&mut self, formula: &Value) -> bool {
        deeper(|| match formula.formed() {
            Some((Form::Operator, "&" | "|" | "not", parts)) => {
                parts.iter().all(|part| self.formula(part))
            }
            Some((Form::Operator, _, operands)) => operands.iter().all(|term| self.term(term)),
            Some((Form::Action, ".count", [query, count])) => {
                self.formula(query) && self.term(count)
            }
            Some((Form::Action, ".findall" | ".setof", [template, query, all])) => {
                self.term(template) && self.formula(query) && self.term(all)
            }
            Some((Form::Action, name, args)) => {
                is_without_effect(name)
                    && !matches!(name, ".min" | ".max")
                    && args.iter().all(|term| self.term(term))
            }
            _ => self.literal(formula),
        })
    }

    fn term(&mut self, term: &Value) -> bool {
        term.is_ground() && term.is_plain()
            || term.subterms().all(|part| match part.formed() {
                Some((Form::Formula, ".count", [query])) => self.formula(query),
                Some((Form::Formula, name, _)) => !can_change(name),
                _ => part.as_collection().is_none(),
            })
    }

    fn literal(&mut self, literal: &Value) -> bool {
        let Some((name, args)) = literal.as_literal().filter(|_| self.term(literal)) else {
            return false;
        };
        self.literals.push(literal.clone());
        let Some(position) = self.mind.beliefs.find(name, args.len()) else { return true };
        let table = &self.mind.beliefs.tables[position];
        let times = self.followed.iter().filter(|&&other| other == position).count();
        self.followed.extend((!table.rules().is_empty()).then_some(position));
        // A loose table may hold a collection, which changes in place.
        !(table.is_loose() && self.has_collections)
            && (times >= 2
                || table.rules().iter().all(|(_, rule)| {
                    let (head, body) = (part(rule.term(), 0), part(rule.term(), 1));
                    let parameters =
                        head.as_literal().map_or(&[][..], |(_, parameters)| parameters);
                    let given = |variable| {
                        let pairs = parameters.iter().zip(args).filter(|_| times == 0);
                        let mut pairs = pairs.filter(|(_, arg)| arg.is_ground() && arg.is_plain());
                        let found =
                            pairs.find(|(own, _)| matches!(own, Value::Var(n) if *n == variable));
                        found.map_or(Value::Var(variable), |(_, arg)| arg.clone())
                    };
                    self.term(head) && self.formula(&body.substitute(&mut { given }))
                }))
    }
}

impl Mind {
    /// Tells those who wait for a formula that a fact or its annotations have been added or removed.
    /// With `None`, anything about the predicate may have changed.
    #[inline(always)]
    pub(super) fn belief_changed(&mut self, name: &Value, arity: usize, args: Option<&[Value]>) {
        if self.is_watched {
            self.make_due(name, arity, args);
        }
    }

    #[inline(never)]
    fn make_due(&mut self, name: &Value, arity: usize, args: Option<&[Value]>) {
        let Some(rare) = &mut self.rare else { return };
        rare.listeners.make_due(name, arity, args);
        rare.scoped.iter_mut().for_each(|scoped| scoped.conditions.make_due(name, arity, args));
        // A rule may be the one that chooses among plans.
        self.is_quiet &= rare.listeners.due.is_empty() && args.is_some();
    }
}

impl Cx<'_> {
    /// Wakes a waiting intention if `is_over` holds, on its own variables, and tells whether it did.
    fn wake_if(&mut self, key: u32, is_over: impl Fn(&Value, &mut Self) -> Result<bool>) -> bool {
        let swap = |cx: &mut Self| {
            let parked = cx.state.mind.rare.as_mut()?.waiting.get_mut(&key)?;
            let Reason::Watch { subject, .. } = &parked.reason else { return None };
            std::mem::swap(&mut parked.intention.store, &mut cx.state.intention.store);
            Some(subject.clone())
        };
        let has_happened = self.on_another_intention(|cx| {
            let Some(subject) = swap(cx) else { return false };
            let has_happened = cx.try_to(|cx| is_over(&subject, cx)).unwrap_or(false);
            swap(cx);
            has_happened
        });
        if has_happened {
            self.end_wait(key, |reason, cx| cx.note_elapsed(reason));
        }
        has_happened
    }

    #[inline(always)]
    pub(super) fn has_event_listeners(&self) -> bool {
        self.state.mind.rare.as_ref().is_some_and(|rare| rare.listeners.for_events > 0)
    }

    pub(super) fn tell_listeners(&mut self, trigger: Trigger, literal: &Literal) {
        if !self.has_event_listeners() {
            return;
        }
        let functor = (!literal.name.is_none()).then(|| Functor::new(&literal.name, &literal.args));
        for key in self.state.mind.rare().listeners.concerned(trigger as u64, functor) {
            let waits = self.state.mind.rare().listeners.all.get(&key);
            if waits.is_some_and(|(wanted, _)| *wanted == Some(trigger)) {
                self.wake_if(key, |subject, cx| {
                    let happened = cx.store().import(&detached(&event(literal)));
                    unify(subject, &happened, cx)
                });
            }
        }
    }

    /// Tests the formulas that are due, in the order in which they began to wait.
    pub(super) fn test_formulas(&mut self) {
        let mut next = Some(0);
        while let Some(first) = next
            && let due = &mut self.state.mind.rare().listeners.due
            && let Some((&key, &is_unfiled)) = due.range(first..).next()
        {
            due.remove(&key);
            next = key.checked_add(1);
            let warnings = self.state.warnings;
            let is_over = self.wake_if(key, |formula, cx| solve(formula, cx, &mut |_| Ok(true)));
            let was_silent = warnings == self.state.warnings;
            if !is_over && (is_unfiled || !was_silent) {
                self.file_formula(|rare| &mut rare.listeners, key, was_silent);
            }
        }
    }

    /// Files a formula that does not hold under what it reads, or else leaves it due.
    pub(super) fn file_formula(
        &mut self,
        among: fn(&mut Rare) -> &mut Listeners,
        key: u32,
        was_silent: bool,
    ) {
        let mind = &mut *self.state.mind;
        let Some((_, formula)) = among(mind.rare()).all.get(&key).cloned() else { return };
        let has_collections = self.state.has_collections;
        let mut reads = Reads { mind, has_collections, literals: Vec::new(), followed: Vec::new() };
        let (is_stable, literals) = (was_silent && reads.formula(&formula), reads.literals);
        let listeners = among(mind.rare());
        if !is_stable {
            listeners.due.insert(key, true);
        } else {
            listeners.widest = listeners.widest.max(literals.len());
            for literal in &literals {
                listeners.names |=
                    literal.as_literal().map_or(u64::MAX, |(name, _)| 1 << (name.name_hash() & 63));
                listeners.index.insert(BELIEFS, Functor::of(literal), key.into());
            }
        }
    }
}
