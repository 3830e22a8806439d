//! Workers that are threads of one process.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use hashbrown::HashMap;

use super::exchange::Exchange;
use crate::data::portable::Portable;
use crate::kernel::workers::{Link, Packet, Worker};
use crate::{End, Options, Outcome, Program, System};

/// Cycles between two looks at the inbox.
const BATCH: u64 = 512;
/// Looks at the inbox before a worker sleeps, since waking it takes far longer.
const SPINS: usize = 2000;

/// What the workers share.
struct Pool {
    exchange: Exchange<Packet>,
    /// The agents that have been made while the program runs, with their serials.
    names: Mutex<HashMap<String, u32>>,
    serials: AtomicU32,
    /// The cycles that have been spent, or are being spent.
    cycles: AtomicU64,
    /// What has stopped the run, as the first worker to be stopped saw it.
    end: OnceLock<End>,
}

impl Pool {
    fn names(&self) -> MutexGuard<'_, HashMap<String, u32>> {
        self.names.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Link for Arc<Pool> {
    fn post(&self, packets: &mut dyn Iterator<Item = (usize, Packet)>) {
        self.exchange.post(packets);
    }

    fn claim(&self, name: &str) -> Option<u32> {
        let mut names = self.names();
        let serial = (!names.contains_key(name))
            .then(|| self.serials.fetch_add(1, Relaxed).wrapping_add(1).max(1))?;
        names.insert(name.to_owned(), serial);
        Some(serial)
    }

    fn release(&self, name: &str, serial: u32) {
        let mut names = self.names();
        if names.get(name) == Some(&serial) {
            names.remove(name);
        }
    }

    fn is_over(&self) -> bool {
        self.exchange.is_over()
    }
}

/// Runs a program to its end on several threads, as `--threads` does.
///
/// Each thread calls `program`, and then `prepare` with its own system, to define native functions
/// or to set the output. Environments, hooks and handles see only the agents of their thread.
///
/// ```
/// bdi_macros::bdi! {
///     agent Adder:
///         objectives:
///             add
///         plans:
///             +o add:
///                 print(sum([n * n for n in range(1000)]))
///
///     environment Office:
///         agent Adder, amount = 4
/// }
///
/// let outcome = bdi_rt::run_on_threads(2, &Default::default(), program, |_| {});
/// assert_eq!(outcome.exit_status(), 0);
/// ```
pub fn run_on_threads(
    threads: u16,
    options: &Options,
    program: impl Fn() -> Program + Sync,
    prepare: impl Fn(&mut System) + Sync,
) -> Outcome {
    let workers = threads.max(1);
    let pool = Arc::new(Pool {
        exchange: Exchange::new(workers.into(), options.virtual_time),
        names: Mutex::default(),
        serials: AtomicU32::new(0),
        cycles: AtomicU64::new(0),
        end: OnceLock::new(),
    });
    let work = |index| {
        let _ends_the_run = Ending(&pool);
        let worker = Worker::new(pool.clone(), index, workers);
        let mut system = System::with_worker(program(), options.clone(), Some(worker));
        pool.serials.fetch_max(system.runtime.directory.created, Relaxed);
        prepare(&mut system);
        system.on_deep_stack(|system| system.work(&pool, index.into()));
        system.close_share(&pool)
    };
    let outcomes: Vec<_> = std::thread::scope(|scope| {
        let others: Vec<_> = (1..workers).map(|index| scope.spawn(move || work(index))).collect();
        let first = work(0);
        others
            .into_iter()
            .map(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .chain([first])
            .collect()
    });
    Outcome {
        end: pool.end.get().copied().unwrap_or(End::Finished),
        errors: outcomes.iter().map(|outcome| outcome.errors).sum(),
        cycles: outcomes.iter().map(|outcome| outcome.cycles).sum(),
        status: outcomes.iter().map(|outcome| outcome.status).max().unwrap_or(0),
    }
}

/// Lets the others go when a worker leaves, even by a panic of the host's code.
struct Ending<'a>(&'a Pool);

impl Drop for Ending<'_> {
    fn drop(&mut self) {
        self.0.exchange.end();
    }
}

impl System {
    fn work(&mut self, pool: &Pool, index: usize) {
        self.start_share();
        let runtime = &mut *self.runtime;
        let (exchange, limit) = (&pool.exchange, runtime.options.max_cycles.take());
        while index > 0 && !exchange.has_mail(index) && !exchange.is_over() {
            exchange.rest(index, None, runtime.patience());
        }
        while runtime.end.is_none() && !exchange.is_over() {
            if exchange.has_mail(index) || !runtime.has_runnable() {
                let (packets, now) = exchange.take(index);
                if let Some(now) = now {
                    runtime.clock.reach(now);
                }
                for packet in packets {
                    runtime.unpack(packet);
                }
            }
            let before = runtime.cycles;
            runtime.run_cycles(
                limit.map_or(BATCH, |limit| {
                    limit.saturating_sub(pool.cycles.load(Relaxed)).min(BATCH)
                }),
            );
            if limit.is_some_and(|limit| {
                pool.cycles.fetch_add(runtime.cycles - before, Relaxed) + runtime.cycles - before
                    >= limit
            }) && runtime.has_runnable()
            {
                runtime.halt(End::CycleLimit);
            }
            if runtime.end.is_none()
                && !runtime.has_runnable()
                && !(0..SPINS).inspect(|_| std::hint::spin_loop()).any(|_| exchange.has_mail(index))
            {
                runtime.console.flush();
                let timer = runtime.next_timer();
                let until_due = timer
                    .filter(|_| !runtime.options.virtual_time)
                    .map(|due| due.saturating_sub(runtime.clock.now()));
                exchange.rest(
                    index,
                    timer,
                    until_due.map_or(runtime.patience(), |delay| delay.min(runtime.patience())),
                );
                // The reason for a failure here is in `runtime.end`.
                let _ = runtime.check_limits();
            }
        }
        runtime.options.max_cycles = limit;
    }

    /// Only the worker that has stopped the run says why.
    fn close_share(mut self, pool: &Pool) -> Outcome {
        let is_cause =
            self.runtime.end.is_some_and(|end| end != End::Finished && pool.end.set(end).is_ok());
        pool.exchange.end();
        if !is_cause {
            self.runtime.end =
                pool.end.get().map(|&end| if end == End::Stopped { end } else { End::Interrupted });
        }
        self.close()
    }
}

impl System {
    /// The first worker evaluates the globals. They are the first packet that the others get, and wait for.
    pub(crate) fn start_share(&mut self) {
        self.start();
        let runtime = &mut *self.runtime;
        if runtime.is_first_worker() && runtime.end.is_none() {
            match Portable::of(&runtime.globals) {
                Ok(globals) => runtime.tell_all(&Packet::Globals(globals), 0),
                Err(error) => {
                    runtime.report_for_host(format_args!(
                        "the globals can't be given to other threads or nodes: {}",
                        error.take()
                    ));
                    runtime.halt(End::Stopped);
                }
            }
        }
    }
}
