//! The stack on which agents run, and the thread that interrupts a long computation.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use crate::data::limits::STACK_BYTES;
use crate::kernel::language::Agents;
use crate::kernel::runtime::Runtime;
use crate::kernel::watch::{PERIOD, Watch, stack_address};

/// Stack that is kept for what a function at the limit may still call: the parser, or Scryer.
const RESERVE_SHARE: usize = 8;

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
