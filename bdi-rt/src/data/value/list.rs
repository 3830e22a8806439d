//! Lists. One that holds only booleans or only small integers can be packed.

use super::Value;

#[derive(Clone, Debug)]
#[repr(u8)]
pub(crate) enum List {
    Values(Vec<Value>),
    Ints(Vec<i64>),
    Bools(Vec<bool>),
}

impl List {
    #[inline(always)]
    pub fn len(&self) -> usize {
        match self {
            Self::Values(items) => items.len(),
            Self::Ints(items) => items.len(),
            Self::Bools(items) => items.len(),
        }
    }

    #[inline(always)]
    pub fn get(&self, position: usize) -> Option<Value> {
        match self {
            Self::Values(items) => Some(items.get(position)?.clone()),
            Self::Ints(items) => Some((*items.get(position)?).into()),
            Self::Bools(items) => Some((*items.get(position)?).into()),
        }
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Value> + ExactSizeIterator {
        (0..self.len()).map(|position| self.get(position).unwrap_or_default())
    }

    pub fn to_vec(&self) -> Vec<Value> {
        match self {
            Self::Values(items) => items.clone(),
            _ => self.iter().collect(),
        }
    }

    /// The items, for any change.
    pub fn unpacked(&mut self) -> &mut Vec<Value> {
        if !matches!(self, Self::Values(_)) {
            *self = Self::Values(self.to_vec());
        }
        let Self::Values(items) = self else { unreachable!("it was just unpacked") };
        items
    }

    /// The items that could be objects, which in a packed list is none.
    pub fn boxed_mut(&mut self) -> &mut [Value] {
        if let Self::Values(items) = self { items } else { &mut [] }
    }
}

impl From<Vec<Value>> for List {
    fn from(items: Vec<Value>) -> Self {
        Self::Values(items)
    }
}

impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self::list(items.into_iter().map(Into::into).collect::<Vec<_>>())
    }
}
