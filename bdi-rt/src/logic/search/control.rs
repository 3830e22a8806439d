//! Prolog's control constructs, as operations that compiled and interpreted rules share.
//!
//! Those that wrap a goal are followed by the code of that goal.

use super::{Alternative, Code, Control, Frame, Search};
use crate::data::error::Result;
use crate::data::term::{NIL, cells};
use crate::data::value::Value;

impl Search {
    /// The operands that this piece of code was given.
    #[inline(always)]
    pub fn take<const N: usize>(&mut self) -> [Value; N] {
        let mut operands = [const { Value::None }; N];
        operands
            .iter_mut()
            .rev()
            .for_each(|operand| *operand = self.operands.pop().unwrap_or_default());
        operands
    }

    #[inline(always)]
    pub fn call(&mut self, name: Value, args: impl IntoIterator<Item = Value>) -> Control {
        self.callee = name;
        self.operands.clear();
        args.into_iter().for_each(|arg| self.operands.push(arg));
        Control::Call
    }

    /// Runs `rest` after each solution of the next goal.
    #[inline]
    pub fn then(&mut self, operands: impl IntoIterator<Item = Value>, rest: Code) {
        let operands = self.save(operands);
        self.frames.push(Frame { code: rest, operands, scope: self.scope });
        self.scope.continuation = self.frames.len() as u32;
    }

    /// Runs `alternative` when the next goal has no more solutions.
    #[inline]
    pub fn or_else(&mut self, operands: impl IntoIterator<Item = Value>, alternative: Code) {
        let operands = self.save(operands);
        self.push_choice(Alternative::Code(alternative), operands);
    }

    #[inline]
    pub fn cut(&mut self) {
        self.choices.truncate(self.scope.barrier as usize);
        let in_choices = self.choices.last().map_or(0, |choice| choice.operands.end);
        self.saved.truncate(
            self.frames.last().map_or(0, |frame| frame.operands.end).max(in_choices) as usize,
        );
    }

    /// Keeps a cut in the next goal from reaching beyond it.
    pub(super) fn enclose(&mut self) {
        self.scope.barrier = self.choices.len() as u32;
    }

    /// Keeps only the first solution of the next goal, and then also drops the last `choices`.
    fn commit_after(&mut self, choices: u32) {
        self.scope.barrier = self.choices.len() as u32 - choices;
        self.then([], |search| {
            search.cut();
            Ok(Control::Succeed)
        });
        self.enclose();
    }

    pub(super) fn once(&mut self) {
        self.commit_after(0);
    }

    /// Makes the next goal the condition of an `->`, whose branches were just given to
    /// [`Self::or_else`] and then [`Self::then`].
    pub fn condition(&mut self) {
        self.commit_after(1);
    }

    /// Succeeds if the next goal fails.
    pub fn negation(&mut self) {
        self.or_else([], |_| Ok(Control::Succeed));
        self.then([], |_| Ok(Control::Fail));
        self.condition();
    }

    /// Unifies `list` with a copy of `template` for each solution of the next goal.
    pub fn find_all(&mut self, template: Value, list: Value) {
        self.collected.push(Vec::new());
        self.or_else([list], Self::finish_collecting);
        self.then([template], |search| {
            let [template] = search.take();
            let solution = search.resolve(&template)?;
            search
                .collected
                .last_mut()
                .into_iter()
                .zip([solution])
                .for_each(|(solutions, solution)| solutions.push(solution));
            Ok(Control::Fail)
        });
        self.enclose();
    }

    fn finish_collecting(&mut self) -> Result<Control> {
        let [list] = self.take();
        let mut solutions = self.collected.pop().unwrap_or_default();
        for solution in solutions.iter_mut().filter(|solution| !solution.is_ground()) {
            let mut renamed = hashbrown::HashMap::new();
            *solution = solution.substitute(&mut |number| {
                renamed.entry(number).or_insert_with(|| self.fresh()).clone()
            });
        }
        self.unify(&list, &cells(solutions, NIL)).map(Control::when)
    }
}
