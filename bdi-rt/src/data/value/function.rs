//! Function objects. The language that makes one knows how to call it.

use std::any::Any;
use std::fmt;
use std::rc::Rc;

use super::{Kind, Value};

pub(crate) trait Callable: Any + fmt::Debug {
    fn name(&self) -> &str;

    /// The same for two objects of one function.
    fn address(&self) -> (usize, usize);

    /// As `address`, and also the same for a text that has been compiled twice.
    fn fingerprint(&self) -> (u64, usize);

    /// `None` for a function that only this worker has.
    fn reference(&self) -> Option<FunctionReference>;
}

/// Names a function in every copy of a program.
#[derive(Clone, Copy)]
pub(crate) enum FunctionReference {
    Declared(usize),
    Builtin(usize),
}

/// The functions of a program.
pub(crate) trait Functions: fmt::Debug {
    fn find(&self, reference: FunctionReference) -> Rc<dyn Callable>;
}

#[derive(Clone, Debug)]
pub(crate) struct Closure {
    pub callee: Rc<dyn Callable>,
    /// The values of its first parameters.
    pub captured: Vec<Value>,
}

impl Value {
    pub(crate) fn closure(callee: Rc<dyn Callable>, captured: Vec<Value>) -> Self {
        Self::object(Kind::Function(Closure { callee, captured }))
    }
}
