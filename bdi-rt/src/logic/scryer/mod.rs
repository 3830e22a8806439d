//! Scryer Prolog, for the queries that a native search can't answer. No other module knows of it.
//!
//! The belief base stays the master copy. One machine serves all agents, starts on first use,
//! and is sent only the changed predicates that a query can reach.

mod machine;
mod reader;
mod sync;
mod writer;

use std::collections::VecDeque;

use super::reasoner::Reasoner;
use super::search::Search;
use crate::data::error::{At, Error, Fault, Result, fail};
use crate::data::term::{Literal, NIL, cells};
use crate::data::value::Value;
use writer::Canonical;

pub use sync::Bridge;

/// Solutions from Scryer. Its machine can't keep a query open while another runs, so a context
/// that wants more asks again for twice as many.
#[derive(Debug)]
pub struct Batches {
    /// Each is a list of the wanted values.
    ready: VecDeque<Value>,
    fetched: usize,
    wants_all: bool,
    /// What follows the last of `ready`, once that is known.
    ending: Option<Result<(), Box<Fault>>>,
    /// How much of the query's own output has been printed.
    printed: usize,
}

impl Batches {
    pub fn new(delivered: usize, wants_all: bool) -> Self {
        Self { ready: VecDeque::new(), fetched: delivered, wants_all, ending: None, printed: 0 }
    }

    pub fn next(
        &mut self,
        query: &Literal,
        values: &mut [Value],
        convert: fn(&Value) -> Value,
        cx: &mut dyn Reasoner,
    ) -> Result<bool> {
        if self.ready.is_empty() && self.ending.is_none() {
            self.fetch(query, values.len(), cx)?;
        }
        if let Some(solution) = self.ready.pop_front() {
            values
                .iter_mut()
                .zip(solution.cell_items())
                .for_each(|(value, term)| *value = convert(term));
            return Ok(true);
        }
        let ending = self.ending.replace(Ok(())).unwrap_or(Ok(())).map_err(Fault::raise);
        blame_rule(ending, query, cx).map(|()| false)
    }

    fn fetch(&mut self, query: &Literal, wanted: usize, cx: &mut dyn Reasoner) -> Result<()> {
        // Scryer can't be interrupted, and may take seconds.
        cx.flush();
        let mut bridge = cx
            .engine()
            .scryer
            .take()
            .filter(|bridge| !bridge.has_grown())
            .map_or_else(|| Bridge::start(cx.base().1), Ok)?;
        let goal = query.to_term();
        let agent = bridge.synchronise(cx, &goal)?;
        let most =
            if self.wants_all { "all".to_owned() } else { (2 * self.fetched + 1).to_string() };
        let wanted = cells((0..wanted).map(Value::Var), NIL);
        let inferences = cx.engine().max_inferences;
        let response = bridge.machine.run(&format!(
            "bdi_query({agent},{},{},{most},{inferences})",
            Canonical(&goal),
            Canonical(&wanted)
        ))?;
        cx.engine().scryer = Some(bridge);

        for line in response.printed.get(self.printed..).unwrap_or_default().lines() {
            cx.print_line(line)?;
        }
        self.printed = response.printed.len();
        let mut skipped = 0..self.fetched;
        for result in response.results {
            let ending = match result.parts() {
                Some(("solution", [values])) => {
                    if skipped.next().is_none() {
                        self.ready.push_back(values.clone());
                    }
                    continue;
                }
                Some(("changed", [how, clause])) => {
                    apply_change(how.name(), clause, cx)?;
                    continue;
                }
                Some(("exhausted", _)) => Ok(()),
                Some(("cyclic", _)) => fail!("a term holds itself"),
                Some(("error", [ball])) => Err(describe(ball, cx)),
                _ => {
                    // What the query built is still on the machine's heap.
                    cx.engine().scryer = None;
                    fail!(
                        "`{query}` is over the limit of {inferences} inferences in Scryer; `--max-inferences` raises it"
                    )
                }
            };
            self.ending = Some(ending.map_err(Error::take));
            break;
        }
        self.fetched += self.ready.len();
        Ok(())
    }
}

/// Scryer doesn't say which rule failed, so an error points at the first rule of the query.
fn blame_rule(ending: Result<()>, query: &Literal, cx: &dyn Reasoner) -> Result<()> {
    let beliefs = cx.base().0;
    match beliefs
        .find(&query.name, query.args.len())
        .and_then(|table| beliefs.tables[table].rules().first()?.1.place.as_ref())
    {
        Some((site, line)) => ending.at(site, *line),
        None => ending,
    }
}

fn describe(ball: &Value, cx: &dyn Reasoner) -> Error {
    let Some(("error", [formal, context])) = ball.parts() else {
        return Error::new(format_args!("a rule threw {}", ball.excerpt()));
    };
    if let Some(("bdi_arithmetic", [operation])) = context.parts()
        && let Some(error) = Search::error_in(operation, cx.arithmetic())
    {
        return error;
    }
    match formal.parts() {
        Some(("evaluation_error", [cause])) if cause.name() == "zero_divisor" => {
            crate::data::ops::numbers::division_by_zero()
        }
        Some(("instantiation_error", _)) => {
            Error::new(format_args!("{} met a variable that has no value", context.excerpt()))
        }
        _ => {
            Error::new(format_args!("Prolog raised {} in {}", formal.excerpt(), context.excerpt()))
        }
    }
}

/// Makes in the belief base a change that a rule has made in Scryer.
fn apply_change(how: &str, clause: &Value, cx: &mut dyn Reasoner) -> Result<()> {
    let mut numbers = hashbrown::HashMap::new();
    let clause = clause.substitute(&mut |number| {
        let next = numbers.len();
        Value::Var(*numbers.entry(number).or_insert(next))
    });
    let clause = Literal::from_term(&clause).ok_or_else(|| clause.is_not("a clause"))?;
    let head = clause
        .args
        .first()
        .filter(|_| clause.is_rule())
        .and_then(Literal::from_term)
        .unwrap_or_else(|| clause.clone());
    if let Err(error) = cx.may_change() {
        // The machine now differs from the belief base.
        cx.engine().scryer = None;
        return Err(error);
    }
    let is_rule = clause.is_rule();
    match how {
        "retract" if is_rule => cx.base_mut().0.remove_rules(&clause)?,
        "retract" => cx.retract(&clause),
        _ => cx.assert(clause)?,
    }
    let table = cx.base_mut().0.table_for(&head.name, head.args.len());
    if how == "asserta" {
        table.promote_last(is_rule);
    }
    table.revise();
    Ok(())
}
