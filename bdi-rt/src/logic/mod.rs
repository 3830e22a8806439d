//! The second layer: belief tables, the native search, and the bridge to Scryer.

pub mod beliefs;
pub mod bindings;
pub mod query;
#[cfg(feature = "scryer")]
pub mod scryer;
pub mod search;
