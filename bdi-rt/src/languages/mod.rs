//! Each language has its own agent state, cycle and library. None imports another.

pub mod apl;
pub mod asl;
pub mod bdi;
