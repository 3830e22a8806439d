//! The first layer: values, terms, errors and limits.

pub mod error;
pub mod limits;
pub mod ops;
pub mod term;
pub mod value;
