//! Arithmetic that stays within 64 bits. `None` is a result that doesn't, or an error.

pub use super::numbers::{floor_divide, modulo};

macro_rules! operations {
    ($($name:ident($($operand:ident),*) = $result:expr;)*) => {$(
        #[inline(always)]
        pub fn $name($($operand: i64),*) -> Option<i64> {
            $result
        }
    )*};
}

operations! {
    add(a, b) = a.checked_add(b);
    subtract(a, b) = a.checked_sub(b);
    multiply(a, b) = a.checked_mul(b);
    power(a, b) = a.checked_pow(u32::try_from(b).ok()?);
    bit_and(a, b) = Some(a & b);
    bit_or(a, b) = Some(a | b);
    bit_xor(a, b) = Some(a ^ b);
    shift_left(a, b) = (0..63).contains(&b).then(|| a.checked_mul(1i64 << b))?;
    shift_right(a, b) = (0..64).contains(&b).then(|| a >> b);
    negate(a) = a.checked_neg();
    abs(a) = a.checked_abs();
}
