//! Guards the native stack, and gets the attention of code that runs for long.
//!
//! One comparison does both. A timer thread raises the lowest allowed stack address above every
//! address, and the next check then flushes the output and looks at the time limit.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::Duration;

use super::core::Core;
use super::language::Agents;
use super::outcome::End;
use super::runtime::Runtime;
use crate::data::error::{Result, fail};
use crate::data::limits::STACK_BYTES;

const PERIOD: Duration = Duration::from_millis(20);
/// Stack that is kept for what a function at the limit may still call: the parser, or Scryer.
const RESERVE_SHARE: usize = 8;

#[derive(Default)]
pub(crate) struct Watch {
    pub(super) threshold: Arc<AtomicUsize>,
    /// Zero while no code runs.
    floor: usize,
    /// Zero until code first runs.
    stack_bytes: usize,
    /// Set from outside to stop the run.
    pub interrupt: Option<Arc<AtomicBool>>,
}

#[inline(always)]
pub(crate) fn stack_address() -> usize {
    let marker = std::mem::MaybeUninit::<u8>::uninit();
    marker.as_ptr().addr()
}

impl Watch {
    fn start(&mut self, wanted: usize) {
        // A small machine gets a smaller stack, where `stacker` would panic.
        let mut sizes = (0..10).map(|halvings| wanted >> halvings);
        self.stack_bytes = sizes
            .find(|&bytes| Vec::<u8>::new().try_reserve_exact(bytes).is_ok())
            .unwrap_or(1 << 20);
        let threshold = Arc::downgrade(&self.threshold);
        // Without the thread, agents still run; only a long computation goes unwatched.
        let _ = std::thread::Builder::new().name("bdi-watch".into()).stack_size(64 << 10).spawn(
            move || {
                while let Some(threshold) = {
                    std::thread::sleep(PERIOD);
                    threshold.upgrade()
                } {
                    threshold.store(usize::MAX, Relaxed);
                }
            },
        );
    }
}

/// Runs agent code on a stack of its own. Only the pages that it touches take memory.
pub(crate) fn on_deep_stack<S, T>(
    owner: &mut S,
    runtime: fn(&mut S) -> &mut Runtime,
    work: impl FnOnce(&mut S) -> T,
) -> T {
    if runtime(owner).watch.stack_bytes == 0 {
        let wanted = runtime(owner).languages().map(Agents::stack_bytes).max();
        runtime(owner).watch.start(wanted.unwrap_or(STACK_BYTES));
    }
    let Watch { floor, stack_bytes: bytes, .. } = runtime(owner).watch;
    if (floor..floor + bytes).contains(&stack_address()) && floor > 0 {
        return work(owner);
    }
    let result = stacker::grow(bytes, || {
        let watch = &mut runtime(owner).watch;
        watch.floor = stack_address() - (bytes - bytes / RESERVE_SHARE);
        watch.threshold.store(watch.floor, Relaxed);
        work(owner)
    });
    runtime(owner).watch.floor = 0;
    result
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
