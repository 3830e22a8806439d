//! The closures that a host can give as native functions.

use super::conversions::FromData;
use crate::data::host_data::Data;
use crate::kernel::host::native::{Answer, Reply};

/// A function of a `native library`, with `N` parameters. Generated code has one for each, in `native`.
#[derive(Clone, Copy, Debug)]
pub struct NativeFunction<const N: usize>(#[doc(hidden)] pub &'static str);

/// As [`NativeFunction`], for one that is declared as an `action`.
#[derive(Clone, Copy, Debug)]
pub struct NativeAction<const N: usize>(#[doc(hidden)] pub &'static str);

/// A closure of `N` parameters that are [`FromData`], which returns an [`Answer`].
pub trait Function<Parameters, const N: usize>: 'static {
    #[doc(hidden)]
    fn call(&mut self, arguments: Vec<Data>, reply: Reply);
}

/// A closure of `N` parameters that are [`FromData`], and then a [`Reply`].
pub trait ActionFunction<Parameters, const N: usize>: 'static {
    #[doc(hidden)]
    fn call(&mut self, arguments: Vec<Data>, reply: Reply);
}

fn argument<T: FromData>(arguments: &mut [Data], position: usize) -> Result<T, String> {
    std::mem::take(&mut arguments[position])
        .to()
        .map_err(|error| format!("argument {}: {error}", position + 1))
}

macro_rules! arities {
    ($($count:literal: $($parameter:ident $value:ident $position:literal)*;)*) => {$(
        impl<F: FnMut($($parameter),*) -> R + 'static, R: Answer, $($parameter: FromData),*> Function<($($parameter,)*), $count> for F {
            fn call(&mut self, mut _arguments: Vec<Data>, reply: Reply) {
                let mut answer = || self($(argument(&mut _arguments, $position)?),*).into_result();
                reply.finish(answer());
            }
        }

        impl<F: FnMut($($parameter,)* Reply) + 'static, $($parameter: FromData),*> ActionFunction<($($parameter,)*), $count> for F {
            fn call(&mut self, mut _arguments: Vec<Data>, reply: Reply) {
                $(let $value = match argument(&mut _arguments, $position) {
                    Ok(value) => value,
                    Err(cause) => return reply.finish(Err::<(), _>(cause)),
                };)*
                self($($value,)* reply);
            }
        }
    )*};
}

arities! {
    0: ;
    1: A a 0;
    2: A a 0 B b 1;
    3: A a 0 B b 1 C c 2;
    4: A a 0 B b 1 C c 2 D d 3;
    5: A a 0 B b 1 C c 2 D d 3 E e 4;
    6: A a 0 B b 1 C c 2 D d 3 E e 4 G g 5;
    7: A a 0 B b 1 C c 2 D d 3 E e 4 G g 5 H h 6;
    8: A a 0 B b 1 C c 2 D d 3 E e 4 G g 5 H h 6 I i 7;
}
