//! How generated code gives an error its place: once, as the error leaves a body.

use crate::data::error::{At, Error, Result, Site};

/// How far a body has come. It is inlined, so a line costs nothing until a call fails.
pub struct Here {
    pub line: u32,
}

impl Site {
    /// The line for a call whose errors are given their place by other code.
    pub const ELSEWHERE: u32 = 0;

    /// Runs a body, and adds this site to the call stack of its error.
    #[inline(always)]
    pub fn run<T>(&self, body: impl FnOnce(&mut Here) -> Result<T>) -> Result<T> {
        let mut here = Here { line: Self::ELSEWHERE };
        match body(&mut here) {
            Ok(value) => Ok(value),
            Err(error) => Err(self.add_to(error, here.line)),
        }
    }

    #[cold]
    #[inline(never)]
    fn add_to(&self, error: Error, line: u32) -> Error {
        let failed = Err::<std::convert::Infallible, _>(error);
        let Err(error) = if line == Self::ELSEWHERE { failed } else { failed.at(self, line) };
        error
    }
}

/// Gives one call a line of its own.
pub trait On {
    fn on(self, here: &mut Here, line: u32) -> Self;
}

impl<T> On for Result<T> {
    #[inline(always)]
    fn on(self, here: &mut Here, line: u32) -> Self {
        match self {
            Ok(value) => Ok(value),
            Err(error) => {
                here.line = line;
                Err(error)
            }
        }
    }
}
