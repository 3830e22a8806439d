//! Queries of the running agent's beliefs. Each takes the cheapest route that can answer it: a
//! scan of one table, a native search, or Scryer.

use super::beliefs::matching::empty_slots;
use super::beliefs::{END, Scan, matching};
use super::reasoner::Reasoner;
use super::search::{Caller, Control, Progress, Search};
use crate::data::error::{Cause, Result, fail};
use crate::data::limits::SEARCH_CELLS;
use crate::data::term::{Literal, thaw};
use crate::data::value::Value;

const THAWED: bool = true;

/// The solutions of a query, found one at a time.
#[derive(Debug)]
pub struct Solutions {
    query: Literal,
    route: Route,
}

#[derive(Debug, Default)]
enum Route {
    #[default]
    Undecided,
    Facts {
        table: usize,
        scan: Scan,
    },
    Native {
        search: Box<Search>,
        delivered: usize,
    },
    #[cfg(feature = "scryer")]
    Scryer(Box<crate::logic::scryer::Batches>),
    Ended,
}

#[inline(always)]
pub fn solutions(query: Literal) -> Solutions {
    Solutions { query, route: Route::Undecided }
}

impl Solutions {
    #[inline]
    pub(crate) fn fill(&mut self, values: &mut [Value], cx: &mut impl Reasoner) -> Result<bool> {
        self.route.next::<THAWED>(&self.query, values, false, cx)
    }

    /// As `fill`, but lists stay terms, and variables stay apart.
    pub(crate) fn fill_with_terms(
        &mut self,
        values: &mut [Value],
        cx: &mut impl Reasoner,
    ) -> Result<bool> {
        self.route.next::<{ !THAWED }>(&self.query, values, false, cx)
    }

    /// Keeps any search for the next query.
    pub(crate) fn close(mut self, cx: &mut impl Reasoner) {
        self.route.end(cx);
    }
}

#[inline]
pub fn holds(query: &Literal, cx: &mut impl Reasoner) -> Result<bool> {
    first(query, &mut [], cx)
}

#[inline]
pub(crate) fn first(query: &Literal, values: &mut [Value], cx: &mut impl Reasoner) -> Result<bool> {
    let beliefs = cx.base().0;
    if let Some(table) = beliefs.find(&query.name, query.args.len())
        && let Some(direct) =
            beliefs.tables[table].rules().first().and_then(|(_, rule)| rule.direct)
        && query.notes.is_empty()
        && !cx.engine().uses_only_scryer
        && let Some(outcome) = direct(Caller::First(&query.args, values), cx)?
    {
        return Ok(matches!(outcome, Control::Succeed));
    }
    let mut route = Route::Undecided;
    let found = route.next::<THAWED>(query, values, false, cx);
    if matches!(route, Route::Native { .. }) {
        route.end(cx);
    }
    found
}

pub fn ask_all(query: &Literal, wanted: usize, cx: &mut impl Reasoner) -> Result<Value> {
    let (mut route, mut values, mut rows) = (Route::Undecided, empty_slots(wanted), Vec::new());
    while route.next::<THAWED>(query, &mut values, true, cx)? {
        if rows.len() * wanted >= SEARCH_CELLS {
            return fail!("`{query}` has more solutions than the limit of {}", rows.len());
        }
        rows.push(match values.as_mut_slice() {
            [only] => std::mem::take(only),
            row => row.iter_mut().map(std::mem::take).collect(),
        });
        values.fill(Value::Unassigned);
        cx.check()?;
    }
    Ok(if rows.is_empty() { Value::False } else { Value::list(rows) })
}

impl Route {
    /// Fills `values`, which come unassigned, from the next solution. `wants_all` lets Scryer find them all in one go.
    fn next<const THAWS: bool>(
        &mut self,
        query: &Literal,
        values: &mut [Value],
        wants_all: bool,
        cx: &mut impl Reasoner,
    ) -> Result<bool> {
        let (table, mut scan) = match *self {
            Self::Facts { table, scan } => {
                (table, cx.base().0.tables[table].advance(scan, &query.args))
            }
            Self::Undecided if let Some(table) = plain_table(query, values.len(), cx) => {
                (table, cx.base_mut().0.tables[table].scan(&query.args))
            }
            _ => {
                return self.search(
                    query,
                    values,
                    wants_all,
                    if THAWS { thaw } else { Value::clone },
                    cx,
                );
            }
        };
        let facts = &cx.base().0.tables[table];
        while scan.row != END {
            if matching::binds(&query.args, facts.args(scan.row), values) {
                for value in values
                    .iter_mut()
                    .filter(|value| THAWS && matches!(value, Value::Nil | Value::Object(_)))
                {
                    *value = thaw(value);
                }
                *self = Self::Facts { table, scan };
                return Ok(true);
            }
            values.fill(Value::Unassigned);
            scan = facts.advance(scan, &query.args);
        }
        *self = Self::Ended;
        Ok(false)
    }

    #[inline(never)]
    fn search(
        &mut self,
        query: &Literal,
        values: &mut [Value],
        wants_all: bool,
        convert: fn(&Value) -> Value,
        cx: &mut dyn Reasoner,
    ) -> Result<bool> {
        loop {
            match self {
                Self::Undecided if cx.engine().uses_only_scryer => {
                    *self = Self::through_scryer(0, wants_all)?
                }
                Self::Undecided
                    if cx.base().0.find(&query.name, query.args.len()).is_none()
                        && !cx.base().1.has(&query.name, query.args.len()) =>
                {
                    return Ok(false);
                }
                Self::Undecided => {
                    let mut search = cx.engine().spare_search.take().unwrap_or_default();
                    (search.arithmetic, search.direct.wants_all) = (cx.arithmetic(), wants_all);
                    search.start(query, values.len());
                    *self = Self::Native { search, delivered: 0 };
                }
                Self::Native { search, delivered } => {
                    match search.run(cx).map_err(|error| error.take()) {
                        Ok(Progress::Paused) => cx.check()?,
                        Ok(Progress::Exhausted) => self.end(cx),
                        Ok(Progress::Solved) => {
                            for (number, value) in values.iter_mut().enumerate() {
                                *value = convert(&search.resolve(&Value::Var(number))?);
                            }
                            *delivered += 1;
                            return Ok(true);
                        }
                        // A native search has no effects, so Scryer can start the query again.
                        Err(fault)
                            if fault.cause == Cause::NeedsScryer && cfg!(feature = "scryer") =>
                        {
                            *self = Self::through_scryer(*delivered, wants_all)?
                        }
                        Err(fault) => return Err(fault.raise()),
                    }
                }
                #[cfg(feature = "scryer")]
                Self::Scryer(_) if cx.engine().is_trial => {
                    return Err(crate::data::error::Error::of(Cause::NeedsTurn, ""));
                }
                #[cfg(feature = "scryer")]
                Self::Scryer(batches) => return batches.next(query, values, convert, cx),
                Self::Facts { .. } | Self::Ended => return Ok(false),
            }
        }
    }

    #[cfg(feature = "scryer")]
    fn through_scryer(delivered: usize, wants_all: bool) -> Result<Self> {
        Ok(Self::Scryer(Box::new(crate::logic::scryer::Batches::new(delivered, wants_all))))
    }

    #[cfg(not(feature = "scryer"))]
    fn through_scryer(_: usize, _: bool) -> Result<Self> {
        Err(crate::logic::search::needs_scryer("`--prolog scryer`"))
    }

    fn end(&mut self, cx: &mut (impl Reasoner + ?Sized)) {
        if let Self::Native { mut search, .. } = std::mem::replace(self, Self::Ended)
            && search.reset()
        {
            cx.engine().spare_search = Some(search);
        }
    }
}

/// The table of a query that a scan can answer.
#[inline]
fn plain_table(query: &Literal, wanted: usize, cx: &mut impl Reasoner) -> Option<usize> {
    let beliefs = cx.base().0;
    let table = beliefs.find(&query.name, query.args.len())?;
    let is_plain = beliefs.tables[table].rules().is_empty()
        && query.notes.is_empty()
        && (query.variable_count() <= wanted || has_one_variable(query));
    (is_plain && !cx.engine().uses_only_scryer).then_some(table)
}

/// A variable that stands only once needs no slot to be compared with.
#[inline]
fn has_one_variable(query: &Literal) -> bool {
    let mut open = query.args.iter().filter(|arg| !arg.is_ground());
    matches!((open.next(), open.next()), (Some(Value::Var(_)), None))
}
