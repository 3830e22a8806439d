//! The operations on written literals as plain calls, for a program that has many of them.
//!
//! Inlined, each is some 25 instructions quicker, and costs rustc as much as the rest of a step.

use super::written::Argument;
use super::{Cx, written};
use crate::data::error::Result;
use crate::data::ops::Operand;
use crate::data::term::Literal;
use crate::data::value::Value;

macro_rules! called {
    ($($name:ident<$($size:ident),*>($($parameter:ident: $type:ty),*) -> $result:ty;)*) => {$(
        #[inline(never)]
        pub fn $name<$(const $size: usize),*>($($parameter: $type,)* cx: &mut Cx) -> $result {
            written::$name($($parameter,)* cx).into()
        }
    )*};
}

called! {
    add_belief<N>(name: Value, args: [Value; N]) -> Result<()>;
    remove_belief<N>(name: Value, args: [Value; N]) -> Result<()>;
    add_objective<N>(name: Value, args: [Value; N]) -> Result<()>;
    send_belief<N>(receiver: impl Operand, name: Value, args: [Value; N]) -> Result<()>;
    send_objective<N>(receiver: impl Operand, name: Value, args: [Value; N]) -> Result<()>;
    believes<N>(name: Value, args: [Argument; N]) -> Result<bool>;
    first_fact<N, W>(name: Value, args: [Argument; N]) -> Result<(bool, [Value; W])>;
    facts<N, W>(name: Value, args: [Argument; N]) -> Solutions<W>;
    solutions<W>(query: Literal) -> Solutions<W>;
}

pub fn passed_through<const W: usize>() -> Solutions<W> {
    written::passed_through().into()
}

pub struct Solutions<const W: usize>(written::Solutions<W>);

impl<const W: usize> From<written::Solutions<W>> for Solutions<W> {
    #[inline(always)]
    fn from(solutions: written::Solutions<W>) -> Self {
        Self(solutions)
    }
}

impl<const W: usize> Solutions<W> {
    #[inline(never)]
    pub fn next(&mut self, cx: &mut Cx) -> Result<Option<[Value; W]>> {
        self.0.next(cx)
    }
}
