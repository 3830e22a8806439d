//! The second layer: logic variables, belief tables, the native search, and the bridge to Scryer.

pub mod beliefs;
pub mod bindings;
pub mod builtins;
pub mod query;
pub mod reasoner;
#[cfg(feature = "scryer")]
pub mod scryer;
pub mod search;
pub mod unify;
