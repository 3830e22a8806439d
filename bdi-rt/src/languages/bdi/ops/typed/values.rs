//! The way from values into a typed form, and back.

use hashbrown::HashMap;

use crate::data::value::{List, Value};

pub trait Unboxed: Sized {
    fn unboxed(value: &Value) -> Option<Self>;
}

impl Unboxed for i64 {
    #[inline(always)]
    fn unboxed(value: &Value) -> Option<Self> {
        if let Value::Int(n) = value { Some(*n) } else { None }
    }
}

impl Unboxed for f64 {
    #[inline(always)]
    fn unboxed(value: &Value) -> Option<Self> {
        if let Value::Float(x) = value { Some(x.get()) } else { None }
    }
}

impl Unboxed for bool {
    #[inline(always)]
    fn unboxed(value: &Value) -> Option<Self> {
        matches!(value, Value::True | Value::False).then_some(matches!(value, Value::True))
    }
}

pub trait Arguments<const N: usize>: Sized {
    fn unboxed(values: [&Value; N]) -> Option<Self>;
}

/// The containers that are boxed already, by address. One that stands in two places stays one.
pub type Seen = Option<HashMap<usize, Value>>;

/// Boxes a container, unless that is done.
pub(super) fn once<T>(
    container: &std::rc::Rc<T>,
    seen: &mut Seen,
    boxed: impl FnOnce(&mut Seen) -> Value,
) -> Value {
    let address = std::rc::Rc::as_ptr(container).addr();
    if let Some(known) = seen.as_ref().and_then(|seen| seen.get(&address)) {
        return known.clone();
    }
    let value = boxed(seen);
    if std::rc::Rc::strong_count(container) > 1 {
        seen.get_or_insert_default().insert(address, value.clone());
    }
    value
}

pub trait Boxed: Sized {
    fn boxed(&self, seen: &mut Seen) -> Value;

    fn boxed_list(items: &[Self], seen: &mut Seen) -> Value {
        items.iter().map(|item| item.boxed(seen)).collect()
    }
}

macro_rules! scalars {
    ($($scalar:ty $(: $packed:ident)?),*) => {$(
        impl Boxed for $scalar {
            #[inline(always)]
            fn boxed(&self, _: &mut Seen) -> Value {
                (*self).into()
            }

            $(fn boxed_list(items: &[Self], _: &mut Seen) -> Value {
                Value::list(List::$packed(items.to_vec()))
            })?
        }
    )*};
}
scalars!(i64: Ints, bool: Bools, f64, &str);

impl Boxed for () {
    fn boxed(&self, _: &mut Seen) -> Value {
        Value::None
    }
}

impl Arguments<0> for () {
    fn unboxed(_: [&Value; 0]) -> Option<Self> {
        Some(())
    }
}

macro_rules! tuples {
    ($($length:literal: $($part:ident $position:tt)*;)*) => {$(
        impl<$($part: Unboxed),*> Arguments<$length> for ($($part,)*) {
            #[inline(always)]
            fn unboxed(values: [&Value; $length]) -> Option<Self> {
                Some(($($part::unboxed(values[$position])?,)*))
            }
        }

        impl<$($part: Boxed),*> Boxed for ($($part,)*) {
            fn boxed(&self, seen: &mut Seen) -> Value {
                Value::tuple([$(self.$position.boxed(seen)),*])
            }
        }
    )*};
}

tuples! {
    1: A 0;
    2: A 0 B 1;
    3: A 0 B 1 C 2;
    4: A 0 B 1 C 2 D 3;
    5: A 0 B 1 C 2 D 3 E 4;
    6: A 0 B 1 C 2 D 3 E 4 F 5;
    7: A 0 B 1 C 2 D 3 E 4 F 5 G 6;
    8: A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7;
}
