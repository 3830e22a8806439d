//! The operations on logic variables, for the languages whose plans have them.

use super::context::Context;
use crate::data::error::Result;
use crate::data::value::Value;
use crate::logic::bindings::Store;

/// A language whose running plan has a binding store.
pub trait Variables {
    fn store(&self) -> &Store;
    fn store_mut(&mut self) -> &mut Store;
}

/// What a search calls for each solution. True accepts the solution, and ends the search.
pub type Continuation<'a, L> = &'a mut dyn FnMut(&mut Context<L>) -> Result<bool>;

impl<L: Variables> Context<'_, L> {
    #[inline(always)]
    pub(crate) fn store(&mut self) -> &mut Store {
        self.state.store_mut()
    }

    #[inline(always)]
    pub(crate) fn follow<'a>(&'a self, term: &'a Value) -> &'a Value {
        self.state.store().follow(term)
    }

    /// Whether `test` holds. It leaves nothing bound.
    pub(crate) fn would_hold(
        &mut self,
        test: impl FnOnce(&mut Self) -> Result<bool>,
    ) -> Result<bool> {
        let mark = self.store().mark();
        let holds = test(self);
        self.store().undo(mark);
        holds
    }

    /// Whether `test` holds. It leaves nothing bound unless it does.
    #[inline]
    pub(crate) fn try_to(&mut self, test: impl FnOnce(&mut Self) -> Result<bool>) -> Result<bool> {
        let mark = self.store().mark();
        let holds = test(self)?;
        if !holds {
            self.store().undo(mark);
        }
        Ok(holds)
    }
}

#[inline]
pub fn fresh(cx: &mut Context<impl Variables>) -> Value {
    cx.store().fresh()
}

pub fn import(term: &Value, cx: &mut Context<impl Variables>) -> Value {
    cx.store().import(term)
}

#[inline(always)]
pub fn mark(cx: &mut Context<impl Variables>) -> i64 {
    cx.store().mark().into()
}

pub fn undo(mark: i64, cx: &mut Context<impl Variables>) {
    cx.store().undo(mark.into());
}
