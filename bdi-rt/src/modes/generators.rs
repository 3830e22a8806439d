//! The built-ins that have several solutions. Each gives the next when it is asked.

use super::{Host, Solver, cell, give_up, is_empty, same};
use crate::data::error::Result;
use crate::data::ops::Operand;
use crate::data::term::{NIL, cells};
use crate::data::value::Value;

pub struct Members<'a>(&'a Value);

#[inline]
pub fn members(list: &Value) -> Result<Members<'_>> {
    if cell(list).is_some() || is_empty(list) { Ok(Members(list)) } else { give_up() }
}

impl<'a> Members<'a> {
    #[inline(always)]
    pub fn next(&mut self, cx: &mut Solver<impl Host>) -> Result<Option<[&'a Value; 1]>> {
        let Some([item, rest]) = cell(self.0) else { return Ok(None) };
        self.0 = rest;
        cx.step().map(|()| Some([item]))
    }
}

pub struct Numbers(std::ops::RangeInclusive<i64>);

#[inline]
pub fn numbers(low: impl Operand, high: impl Operand) -> Result<Numbers> {
    low.int().zip(high.int()).map_or_else(give_up, |(low, high)| Ok(Numbers(low..=high)))
}

impl Numbers {
    #[inline(always)]
    pub fn next(&mut self, cx: &mut Solver<impl Host>) -> Result<Option<[Value; 1]>> {
        cx.step().map(|()| self.0.next().map(|number| [Value::Int(number)]))
    }
}

pub struct Positions<'a>(i64, Members<'a>);

pub fn positions(first: i64, list: &Value) -> Result<Positions<'_>> {
    members(list).map(|members| Positions(first - 1, members))
}

impl Positions<'_> {
    #[inline]
    pub fn next(&mut self, cx: &mut Solver<impl Host>) -> Result<Option<[Value; 2]>> {
        self.0 += 1;
        Ok(self.1.next(cx)?.map(|[item]| [Value::Int(self.0), item.clone()]))
    }
}

/// A place in a list.
struct Cut<'a> {
    before: Vec<&'a Value>,
    rest: Members<'a>,
}

impl<'a> Cut<'a> {
    fn new(list: &'a Value) -> Result<Self> {
        members(list).map(|rest| Self { before: Vec::new(), rest })
    }

    /// Moves past an item, and gives it.
    fn advance(&mut self, cx: &mut Solver<impl Host>) -> Result<Option<&'a Value>> {
        let item = self.rest.next(cx)?.map(|[item]| item);
        self.before.extend(item);
        Ok(item)
    }

    /// The items before it, but for the last few, and then a tail.
    fn joined(&self, dropped: usize, tail: &Value, cx: &mut Solver<impl Host>) -> Value {
        let kept = &self.before[..self.before.len() - dropped];
        cx.returns += kept.len() as u64;
        cells(kept.iter().copied().cloned(), tail.clone())
    }
}

pub struct Selections<'a>(Cut<'a>);

pub fn selections(list: &Value) -> Result<Selections<'_>> {
    Cut::new(list).map(Selections)
}

impl Selections<'_> {
    pub fn next(&mut self, cx: &mut Solver<impl Host>) -> Result<Option<[Value; 2]>> {
        let item = self.0.advance(cx)?;
        Ok(item.map(|item| [item.clone(), self.0.joined(1, self.0.rest.0, cx)]))
    }
}

pub struct Removals<'a>(Value, Cut<'a>);

pub fn removals(item: Value, list: &Value) -> Result<Removals<'_>> {
    Cut::new(list).map(|cut| Removals(item, cut))
}

impl Removals<'_> {
    pub fn next(&mut self, cx: &mut Solver<impl Host>) -> Result<Option<[Value; 1]>> {
        while let Some(item) = self.1.advance(cx)? {
            if same(item, &self.0) {
                return Ok(Some([self.1.joined(1, self.1.rest.0, cx)]));
            }
        }
        Ok(None)
    }
}

/// The flag says whether it has given the first split, whose front is empty.
pub struct Splits<'a>(Cut<'a>, bool);

pub fn splits(list: &Value) -> Result<Splits<'_>> {
    Cut::new(list).map(|cut| Splits(cut, false))
}

impl Splits<'_> {
    pub fn next(&mut self, cx: &mut Solver<impl Host>) -> Result<Option<[Value; 2]>> {
        if std::mem::replace(&mut self.1, true) && self.0.advance(cx)?.is_none() {
            return Ok(None);
        }
        Ok(Some([self.0.joined(0, &NIL, cx), self.0.rest.0.clone()]))
    }
}
