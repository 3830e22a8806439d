//! Guards the native stack, and interrupts code that runs for long.
//!
//! One comparison does both. A timer thread raises the lowest allowed stack address above every
//! address, and the next check then flushes the output and looks at the time limit.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::Duration;

use super::core::Core;
use super::outcome::End;
use crate::data::error::{Result, fail};

pub(crate) const PERIOD: Duration = Duration::from_millis(20);

#[derive(Default)]
pub(crate) struct Watch {
    pub threshold: Arc<AtomicUsize>,
    /// Zero while no code runs.
    pub floor: usize,
    /// Zero until code first runs.
    pub stack_bytes: usize,
    /// Set from outside to stop the run.
    pub interrupt: Option<Arc<AtomicBool>>,
}

#[inline(always)]
pub(crate) fn stack_address() -> usize {
    let marker = std::mem::MaybeUninit::<u8>::uninit();
    marker.as_ptr().addr()
}

impl Core {
    /// As `Context::check`.
    #[inline(always)]
    pub(crate) fn check(&mut self) -> Result<()> {
        if stack_address() < self.watch.threshold.load(Relaxed) {
            self.check_limits()
        } else {
            Ok(())
        }
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn check_limits(&mut self) -> Result<()> {
        self.watch.threshold.store(self.watch.floor, Relaxed);
        self.console.flush();
        self.flush_records();
        if self.console.failure.is_some() {
            Err(self.halt(End::OutputClosed))
        } else if self.watch.interrupt.as_ref().is_some_and(|interrupt| interrupt.load(Relaxed)) {
            Err(self.halt(End::Interrupted))
        } else if self.options.timeout.is_some_and(|timeout| self.clock.real_time() >= timeout) {
            Err(self.halt(End::TimedOut))
        } else if self.is_called_off() {
            Err(self.halt(End::Finished))
        } else if stack_address() < self.watch.floor + 4096 {
            fail!(
                "calls are nested beyond the limit of {} MiB of stack",
                self.watch.stack_bytes >> 20
            )
        } else {
            Ok(())
        }
    }

    /// The longest that an idle system may wait before it checks the limits again.
    pub(crate) fn patience(&self) -> Duration {
        let until_timeout = self
            .options
            .timeout
            .map_or(Duration::MAX, |timeout| timeout.saturating_sub(self.clock.real_time()));
        until_timeout.min(if self.watch.interrupt.is_some() {
            PERIOD
        } else {
            Duration::from_secs(3600)
        })
    }
}
