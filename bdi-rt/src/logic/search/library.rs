//! The built-in predicates that run natively. Any other sends the query to Scryer.

use super::{Control, Search, lists, needs_scryer};
use crate::data::error::Result;
use crate::data::ops;
use crate::data::term::{CONS, NIL, identical};
use crate::data::value::{Items, Kind, Value};

impl Search {
    pub(super) fn builtin(&mut self) -> Result<Control> {
        let name = std::mem::take(&mut self.callee);
        let code: Option<super::Code> = match (name.name(), self.operands.len()) {
            ("member", 2) => Some(Self::member),
            ("append", 3) => Some(Self::append),
            ("length", 2) => Some(Self::length),
            ("between", 3) => Some(Self::between),
            ("select", 3) => Some(Self::select),
            ("maplist", 2..) => Some(Self::each_item::<0>),
            ("foldl", 4..) => Some(Self::each_item::<2>),
            ("bagof", 3) => Some(Self::bag_of::<false>),
            ("setof", 3) => Some(Self::bag_of::<true>),
            ("nth0" | "nth1", 3) if matches!(self.walk(&self.operands[0]), Value::Var(_)) => {
                self.operands.push(Value::Int((name.name() == "nth1").into()));
                Some(Self::each_position)
            }
            ("memberchk", 2) => {
                self.once();
                Some(Self::member)
            }
            _ => None,
        };
        if let Some(code) = code {
            return code(self);
        }
        let args: Items = self.operands.drain(..).collect();
        self.control(name.name(), &args)
            .unwrap_or_else(|| self.test(name.name(), &args).map(Control::when))
    }

    /// The predicates that have at most one solution.
    fn test(&mut self, name: &str, args: &[Value]) -> Result<bool> {
        match (name, args) {
            ("true", []) => Ok(true),
            ("fail" | "false", []) => Ok(false),
            ("!", []) => {
                self.cut();
                Ok(true)
            }
            ("=", [a, b]) => self.unify(a, b),
            ("\\=", [a, b]) => self.differ(a, b),
            ("==", [a, b]) => Ok(self.compare(a, b)?.is_eq()),
            ("\\==", [a, b]) => Ok(self.compare(a, b)?.is_ne()),
            ("@<", [a, b]) => Ok(self.compare(a, b)?.is_lt()),
            ("@>", [a, b]) => Ok(self.compare(a, b)?.is_gt()),
            ("@=<", [a, b]) => Ok(self.compare(a, b)?.is_le()),
            ("@>=", [a, b]) => Ok(self.compare(a, b)?.is_ge()),
            ("is", [result, expression]) => self.unify(result, &self.evaluate(expression)?),
            ("=:=", [a, b]) => ops::equal(self.evaluate(a)?, self.evaluate(b)?),
            ("=\\=", [a, b]) => ops::not_equal(self.evaluate(a)?, self.evaluate(b)?),
            ("<", [a, b]) => ops::less(self.evaluate(a)?, self.evaluate(b)?),
            (">", [a, b]) => ops::greater(self.evaluate(a)?, self.evaluate(b)?),
            ("=<", [a, b]) => ops::less_or_equal(self.evaluate(a)?, self.evaluate(b)?),
            (">=", [a, b]) => ops::greater_or_equal(self.evaluate(a)?, self.evaluate(b)?),
            (_, [term]) if let Some(holds) = is_of_type(self.walk(term), name) => Ok(holds),
            ("ground", [term]) => Ok(self.resolve(term)?.is_ground()),
            ("succ", [before, after]) if matches!(self.walk(before), Value::Var(_)) => {
                let &Value::Int(n @ 0..) = self.walk(after) else {
                    return Err(needs_scryer("this use of `succ`"));
                };
                Ok(n > 0 && self.unify(before, &Value::Int(n - 1))?)
            }
            (
                "append" | "reverse" | "nth0" | "nth1" | "sum_list" | "list_max" | "list_min"
                | "numlist" | "succ" | "sort" | "keysort" | "list_to_set",
                [inputs @ .., result],
            ) => {
                lists::check_result(name, &self.resolve(result)?)?;
                let inputs = inputs.iter().map(|input| self.resolve(input));
                let value = lists::apply(name, &inputs.collect::<Result<Items>>()?)?;
                value.map_or(Ok(false), |value| self.unify(result, &value))
            }
            _ => Err(needs_scryer(format_args!("`{name}/{}`", args.len()))),
        }
    }

    pub(super) fn member(&mut self) -> Result<Control> {
        let [item, list] = self.take();
        let Some([first, rest]) = self.split(&list, CONS) else { return Ok(Control::Fail) };
        if !matches!(rest, Value::Nil) {
            self.or_else([item.clone(), rest], Self::member);
        }
        self.unify(&item, &first).map(Control::when)
    }

    fn select(&mut self) -> Result<Control> {
        let [item, list, rest] = self.take();
        let Some([first, others]) = self.split(&list, CONS) else { return Ok(Control::Fail) };
        self.or_else([item.clone(), first.clone(), others.clone(), rest.clone()], |search| {
            let [item, first, others, rest] = search.take();
            let Some([kept, rest]) = search.split(&rest, CONS) else { return Ok(Control::Fail) };
            search.operands.extend([item, others, rest]);
            Ok(if search.unify(&kept, &first)? {
                Control::Run(Self::select)
            } else {
                Control::Fail
            })
        });
        Ok(Control::when(self.unify(&item, &first)? && self.unify(&rest, &others)?))
    }

    fn each_position(&mut self) -> Result<Control> {
        let [index, list, item, position] = self.take();
        let Some([first, rest]) = self.split(&list, CONS) else { return Ok(Control::Fail) };
        let next = ops::add(&position, 1)?;
        self.or_else([index.clone(), rest, item.clone(), next], Self::each_position);
        Ok(Control::when(self.unify(&index, &position)? && self.unify(&item, &first)?))
    }

    /// `maplist`, or `foldl`, whose last two operands are carried from call to call.
    fn each_item<const CARRIED: usize>(&mut self) -> Result<Control> {
        if self.walk(&self.operands[1]).as_cell().is_some() {
            return self.next_item::<CARRIED>();
        }
        let args: Items = self.operands.drain(..).collect();
        if matches!(self.walk(&args[1]), Value::Var(_)) {
            self.or_else(args.clone(), Self::next_item::<CARRIED>);
        }
        let (lists, carried) = args[1..].split_at(args.len() - 1 - CARRIED);
        let mut pairs = lists
            .iter()
            .zip(std::iter::repeat(const { &NIL }))
            .chain(carried.first().zip(carried.last()));
        pairs.try_fold(true, |holds, (a, b)| Ok(holds && self.unify(a, b)?)).map(Control::when)
    }

    fn next_item<const CARRIED: usize>(&mut self) -> Result<Control> {
        let (mut rest, mut items) = (Items::from_iter(self.operands.drain(..)), Items::new());
        let end = rest.len() - CARRIED;
        for list in &mut rest[1..end] {
            let Some([item, others]) = self.split(list, CONS) else { return Ok(Control::Fail) };
            items.push(item);
            *list = others;
        }
        if let Some(carried) = rest.get_mut(end) {
            items.extend([std::mem::replace(carried, self.fresh()), carried.clone()]);
        }
        let goal = rest[0].clone();
        self.then(rest, Self::each_item::<CARRIED>);
        self.enclose();
        self.call_with(&goal, items)
    }

    fn append(&mut self) -> Result<Control> {
        let [front, back, whole] = self.take();
        if self.walk(&front).as_cell().is_some() {
            self.operands.extend([front, back, whole]);
            return self.append_more();
        }
        if matches!(self.walk(&front), Value::Var(_)) {
            self.or_else([front.clone(), back.clone(), whole.clone()], Self::append_more);
        }
        Ok(Control::when(self.unify(&front, &NIL)? && self.unify(&back, &whole)?))
    }

    fn append_more(&mut self) -> Result<Control> {
        let [front, back, whole] = self.take();
        let Some([first, front]) = self.split(&front, CONS) else { return Ok(Control::Fail) };
        let rest = self.fresh();
        if !self.unify(&whole, &self.build(CONS, &[&first, &rest]))? {
            return Ok(Control::Fail);
        }
        self.operands.extend([front, back, rest]);
        Ok(Control::Run(Self::append))
    }

    fn length(&mut self) -> Result<Control> {
        let [list, length] = self.take();
        let (mut count, mut hops) = (0, 0);
        let mut rest = self.follow(&list, &mut hops)?;
        while let Some((_, tail)) = rest.as_cell() {
            (rest, count) = (self.follow(tail, &mut hops)?, count + 1);
        }
        match self.walk(&length) {
            Value::Var(_) | Value::Int(0..) if identical(rest, &NIL) => {
                self.unify(&length, &Value::Int(count)).map(Control::when)
            }
            Value::Int(wanted @ 1..) if *wanted as usize > crate::data::limits::SEARCH_CELLS => {
                crate::data::error::fail!(
                    "a list of {wanted} variables is over the limit of {}",
                    crate::data::limits::SEARCH_CELLS
                )
            }
            _ => Err(needs_scryer("`length/2` of an open list")),
        }
    }

    fn between(&mut self) -> Result<Control> {
        let operands: [_; 3] = self.take();
        match operands.each_ref().map(|operand| self.walk(operand)) {
            [&Value::Int(low), &Value::Int(high), &Value::Int(n)] => {
                Ok(Control::when((low..=high).contains(&n)))
            }
            [&Value::Int(low), &Value::Int(high), &Value::Var(number)] => {
                if low < high {
                    self.or_else(
                        [Value::Int(low + 1), Value::Int(high), Value::Var(number)],
                        Self::between,
                    );
                }
                Ok(Control::when(low <= high && self.unify(&Value::Var(number), &Value::Int(low))?))
            }
            _ => Err(needs_scryer("`between/3` of anything but small integers")),
        }
    }
}

/// `None` if `test` is no test of a type.
#[inline(always)]
pub fn is_of_type(term: &Value, test: &str) -> Option<bool> {
    let is_integer = matches!(term, Value::Int(_)) || matches!(term.kind(), Some(Kind::Big(_)));
    let (is_float, is_variable) = (matches!(term, Value::Float(_)), matches!(term, Value::Var(_)));
    Some(match test {
        "var" => is_variable,
        "nonvar" => !is_variable,
        "integer" => is_integer,
        "float" => is_float,
        "number" => is_integer || is_float,
        "atom" => term.as_symbol().is_some(),
        "atomic" => !is_variable && term.as_compound().is_none(),
        "compound" => term.as_compound().is_some(),
        "callable" => term.as_callable().is_some(),
        _ => return None,
    })
}
