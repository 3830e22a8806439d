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
    pub fn repeated(item: Value, count: usize) -> Self {
        match item {
            Value::Int(n) => Self::Ints(vec![n; count]),
            Value::True | Value::False => Self::Bools(vec![item.is_truthy(); count]),
            _ => Self::Values(vec![item; count]),
        }
    }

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
            Self::Values(items) => items.get(position).cloned(),
            Self::Ints(items) => items.get(position).map(|&n| n.into()),
            Self::Bools(items) => items.get(position).map(|&flag| flag.into()),
        }
    }

    /// Gives the value back if there is no such position, or if the list must be unpacked first.
    #[inline(always)]
    pub fn try_set(&mut self, position: usize, value: Value) -> Result<(), Value> {
        match (self, value) {
            (Self::Values(items), value) if position < items.len() => items[position] = value,
            (Self::Ints(items), Value::Int(n)) if position < items.len() => items[position] = n,
            (Self::Bools(items), Value::True) if position < items.len() => items[position] = true,
            (Self::Bools(items), Value::False) if position < items.len() => items[position] = false,
            (_, value) => return Err(value),
        }
        Ok(())
    }

    #[inline]
    pub fn push(&mut self, value: Value) {
        match (&mut *self, value) {
            (Self::Values(items), value) => items.push(value),
            (Self::Ints(items), Value::Int(n)) => items.push(n),
            (Self::Bools(items), flag @ (Value::True | Value::False)) => {
                items.push(flag.is_truthy())
            }
            (_, value) => self.unpacked().push(value),
        }
    }

    #[inline]
    pub fn remove(&mut self, position: usize) -> Value {
        match self {
            Self::Values(items) => items.remove(position),
            Self::Ints(items) => items.remove(position).into(),
            Self::Bools(items) => items.remove(position).into(),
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

    pub fn slice(&self, range: std::ops::Range<usize>) -> Self {
        match self {
            Self::Values(items) => Self::Values(items[range].to_vec()),
            Self::Ints(items) => Self::Ints(items[range].to_vec()),
            Self::Bools(items) => Self::Bools(items[range].to_vec()),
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
