//! Deep copies, which keep agents from sharing a list or a dict.

use crate::data::error::Result;
use crate::data::limits::Depth;
use crate::data::value::{Kind, Value};

impl Value {
    #[inline]
    pub(crate) fn deep_copy(&self) -> Result<Self> {
        self.copy_within(Depth::default())
    }

    #[inline]
    fn copy_within(&self, depth: Depth) -> Result<Self> {
        match self.kind() {
            None | Some(Kind::Big(_) | Kind::Str(_) | Kind::Compound(_)) => Ok(self.clone()),
            Some(kind) => depth.enter(|depth| self.copy_container(kind, depth)),
        }
    }

    fn copy_container(&self, kind: &Kind, depth: Depth) -> Result<Self> {
        let separate = |item: &mut Value| item.copy_within(depth).map(|copy| *item = copy);
        Ok(match kind {
            Kind::List(list) => {
                let mut list = list.borrow().clone();
                list.boxed_mut().iter_mut().try_for_each(separate)?;
                Self::list(list)
            }
            Kind::Dict(dict) => {
                let mut dict = dict.borrow().clone();
                dict.values_mut().try_for_each(separate)?;
                dict.into()
            }
            Kind::Tuple(items) if items.iter().any(|item| item.kind().is_some()) => {
                let mut items = items.clone();
                items.iter_mut().try_for_each(separate)?;
                Self::object(Kind::Tuple(items))
            }
            Kind::Function(closure) if !closure.captured.is_empty() => {
                let mut closure = closure.clone();
                closure.captured.iter_mut().try_for_each(separate)?;
                Self::object(Kind::Function(closure))
            }
            _ => self.clone(),
        })
    }
}
