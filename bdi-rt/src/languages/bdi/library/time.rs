//! The library `time`.

use super::Arguments;
use crate::data::error::Result;
use crate::languages::bdi::Cx;

/// Seconds since 1970.
pub fn time(_: Arguments, cx: &mut Cx) -> Result<f64> {
    Ok(cx.clock.since_epoch().as_secs_f64())
}

/// Seconds since the run began.
pub fn monotonic(_: Arguments, cx: &mut Cx) -> Result<f64> {
    Ok(cx.clock.now().as_secs_f64())
}
