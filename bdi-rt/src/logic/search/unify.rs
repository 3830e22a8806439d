//! Unifies, compares and copies terms, whose variables are those of the search's store.
//!
//! There is no occurs check, as in Scryer. A walk counts the bindings that it follows instead:
//! more than there are variables means that the term holds itself.

use std::cmp::Ordering;

use super::Search;
use crate::data::error::{Result, fail};
use crate::data::limits::deeper;
use crate::data::term;
use crate::data::term::{ANONYMOUS, compound, identical};
use crate::data::value::Value;

impl Search {
    #[inline]
    pub fn fresh(&mut self) -> Value {
        self.store.fresh()
    }

    /// A copy of a term whose variables are numbered from `first`. Each `_` becomes a new one.
    pub(super) fn instance(&mut self, term: &Value, first: usize) -> Value {
        term.substitute(&mut |number| {
            if number == ANONYMOUS { self.fresh() } else { Value::Var(first + number) }
        })
    }

    /// Follows bound variables to a term or to an unbound variable.
    #[inline(always)]
    pub(super) fn walk<'a>(&'a self, term: &'a Value) -> &'a Value {
        self.store.follow(term)
    }

    /// As `walk`, on a path that has already passed `hops` variables.
    #[inline]
    pub(crate) fn follow<'a>(&'a self, term: &'a Value, hops: &mut usize) -> Result<&'a Value> {
        *hops += usize::from(matches!(term, Value::Var(_)));
        if *hops > 2 * self.store.len() {
            fail!("a term holds itself")
        } else {
            Ok(self.walk(term))
        }
    }

    #[inline]
    pub(super) fn dereference_operands(&mut self) {
        for position in 0..self.operands.len() {
            if let variable @ Value::Var(_) = &self.operands[position] {
                self.operands[position] = self.walk(variable).clone();
            }
        }
    }

    /// A compound with its arguments looked up, so that it counts as ground where it can.
    #[inline]
    pub fn build(&self, name: Value, args: &[&Value]) -> Value {
        compound(name, args.iter().map(|arg| self.walk(arg).clone()))
    }

    /// As `build`, for a list.
    #[inline]
    pub fn list(&self, items: &[&Value], tail: &Value) -> Value {
        term::cells(items.iter().map(|item| self.walk(item).clone()), self.walk(tail).clone())
    }

    /// The arguments of a term with this functor. An unbound variable becomes such a term.
    #[inline]
    pub fn split<const N: usize>(&mut self, term: &Value, name: Value) -> Option<[Value; N]> {
        let &Value::Var(number) = self.walk(term) else {
            let compound = self
                .walk(term)
                .as_compound()
                .filter(|compound| identical(&compound.name, &name))?;
            return compound.args.as_slice().as_array().cloned();
        };
        let args = std::array::from_fn(|_| self.fresh());
        self.bind(number, compound(name, args.clone()));
        Some(args)
    }

    #[inline]
    fn bind(&mut self, number: usize, term: Value) {
        self.store.bind_since(self.choices.last().map(|choice| &choice.mark), number, term);
    }

    #[inline]
    pub fn unify(&mut self, a: &Value, b: &Value) -> Result<bool> {
        self.unify_within(a, b, 0)
    }

    fn unify_within(&mut self, a: &Value, b: &Value, mut hops: usize) -> Result<bool> {
        match (self.follow(a, &mut hops)?, self.follow(b, &mut hops)?) {
            (&Value::Var(a), &Value::Var(b)) if a == b => {}
            (&Value::Var(a), &Value::Var(b)) => self.bind(a.max(b), Value::Var(a.min(b))),
            (&Value::Var(number), term) | (term, &Value::Var(number)) => {
                self.bind(number, term.clone())
            }
            (a, b) if a.is_ground() && b.is_ground() || a.is_same_object(b) => {
                return Ok(identical(a, b));
            }
            (a, b) => return self.unify_arguments(&a.clone(), &b.clone(), hops),
        }
        Ok(true)
    }

    fn unify_arguments(&mut self, a: &Value, b: &Value, hops: usize) -> Result<bool> {
        let Some((a, b)) =
            a.as_compound().zip(b.as_compound()).filter(|(a, b)| a.has_functor_of(b))
        else {
            return Ok(false);
        };
        deeper(|| {
            a.args
                .iter()
                .zip(&b.args)
                .try_fold(true, |unified, (a, b)| Ok(unified && self.unify_within(a, b, hops)?))
        })
    }

    /// Whether two terms would not unify. It binds nothing.
    pub fn differ(&mut self, a: &Value, b: &Value) -> Result<bool> {
        self.or_else([], |_| Ok(super::Control::Fail));
        let unified = self.unify(a, b);
        self.backtrack();
        unified.map(|unified| !unified)
    }

    /// Whether two terms unify when they share no variables.
    pub(crate) fn overlap(a: &Value, b: &Value) -> bool {
        let mut search = Self::default();
        let [a, b] = [a, b].map(|term| {
            let first = search.store.reserve(term.variable_count());
            search.instance(term, first)
        });
        search.unify(&a, &b).unwrap_or(true)
    }

    /// The standard order of terms.
    pub fn compare(&self, a: &Value, b: &Value) -> Result<Ordering> {
        self.compare_within(a, b, 0)
    }

    fn compare_within(&self, a: &Value, b: &Value, mut hops: usize) -> Result<Ordering> {
        let (a, b) = (self.follow(a, &mut hops)?, self.follow(b, &mut hops)?);
        let order = term::order_of_functors(a, b);
        let Some((a, b)) = a.as_compound().zip(b.as_compound()).filter(|_| !a.is_same_object(b))
        else {
            return Ok(order);
        };
        deeper(|| {
            a.args.iter().zip(&b.args).try_fold(order, |order, (a, b)| {
                if order.is_eq() { self.compare_within(a, b, hops) } else { Ok(order) }
            })
        })
    }

    /// A copy of a term in which every bound variable is replaced by its value.
    #[inline]
    pub(crate) fn resolve(&self, term: &Value) -> Result<Value> {
        self.resolve_within(term, 0)
    }

    fn resolve_within(&self, term: &Value, mut hops: usize) -> Result<Value> {
        let term = self.follow(term, &mut hops)?;
        let Some(parts) = term.as_compound().filter(|parts| !parts.is_ground) else {
            return Ok(term.clone());
        };
        let args: crate::data::value::Items = deeper(|| {
            parts.args.iter().map(|arg| self.resolve_within(arg, hops)).collect::<Result<_>>()
        })?;
        Ok(compound(parts.name.clone(), args))
    }
}
