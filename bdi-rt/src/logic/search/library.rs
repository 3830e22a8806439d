//! The few built-in predicates that run natively. Any other sends the query to Scryer.

use super::{Control, Search, needs_scryer};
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
fn is_of_type(term: &Value, test: &str) -> Option<bool> {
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
