//! Function objects.

use std::rc::Rc;

use bdi_syntax::builtins::BuiltinId;

use super::{Kind, Value};
use crate::interpreter::Routine;
use crate::system::tables::Function;

#[derive(Clone, Debug)]
pub(crate) enum Callee {
    Compiled(&'static Function),
    Interpreted(Routine),
    Builtin(BuiltinId),
}

#[derive(Clone, Debug)]
pub(crate) struct Closure {
    pub callee: Callee,
    /// The values of its first parameters.
    pub captured: Vec<Value>,
}

impl Callee {
    pub fn name(&self) -> &str {
        match self {
            Self::Compiled(function) => function.name,
            Self::Interpreted(routine) => &routine.function().signature.name,
            Self::Builtin(id) => id.get().name,
        }
    }

    pub fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Compiled(a), Self::Compiled(b)) => a.id == b.id,
            (Self::Interpreted(a), Self::Interpreted(b)) => {
                a.index == b.index && Rc::ptr_eq(&a.code, &b.code)
            }
            (Self::Builtin(a), Self::Builtin(b)) => a == b,
            _ => false,
        }
    }

    #[cfg(feature = "verifier")]
    pub fn identity(&self) -> (u64, usize) {
        match self {
            Self::Compiled(function) => (0, function.id),
            Self::Interpreted(routine) => (routine.code.digest(), routine.index),
            Self::Builtin(id) => (1, std::ptr::from_ref(id.get()).addr()),
        }
    }

    pub fn with(self, captured: Vec<Value>) -> Value {
        Value::object(Kind::Function(Closure { callee: self, captured }))
    }
}
