//! The last layer: what watches, tests, verifies or spreads a system. Nothing else imports it.

#[cfg(feature = "executable")]
pub mod allocator;
#[cfg(feature = "executable")]
pub mod cli;
#[cfg(feature = "cluster")]
pub mod cluster;
#[cfg(feature = "inspector")]
pub mod inspector;
#[cfg(feature = "executable")]
pub mod testing;
pub mod trace;
#[cfg(feature = "verifier")]
pub mod verify;
