//! The first layer: values, terms, errors and limits, and the forms in which values leave a system.

pub mod error;
pub mod host_data;
pub mod limits;
pub mod ops;
pub mod portable;
pub mod term;
pub mod value;
