//! Runs a program on several threads.
//!
//! Each worker is a whole system with its own copy of the program. It knows every agent, and runs
//! those whose home it is. Values never cross between workers: parcels carry copies.

mod exchange;
mod parcels;
mod portable;

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};
use std::sync::{self, Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use bdi_syntax::ir::Placement;
use exchange::Exchange;
use hashbrown::HashMap;
use parcels::Parcel;
pub(crate) use parcels::{Birth, Errand, Question};
pub(crate) use portable::Portable;
use slab::Slab;

use crate::engine::{Cx, Ticket};
use crate::value::Value;
use crate::{End, Options, Outcome, Program, System};

/// Cycles between two looks at the inbox.
const BATCH: u64 = 512;
/// Looks at the inbox before a worker sleeps, since waking it takes far longer.
const SPINS: usize = 2000;

/// What the workers share.
struct Crew {
    workers: u16,
    exchange: Exchange<Parcel>,
    /// The agents that have been made while the program runs, with their serials.
    names: Mutex<HashMap<String, u32>>,
    serials: AtomicU32,
    /// The cycles that have been spent, or are being spent.
    cycles: AtomicU64,
    /// What has stopped the run, as the first worker to be stopped saw it.
    end: OnceLock<End>,
}

impl Crew {
    fn names(&self) -> MutexGuard<'_, HashMap<String, u32>> {
        self.names.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(crate) struct Worker {
    crew: Arc<Crew>,
    index: u16,
    /// The intentions of other workers that wait for agents of this one.
    askers: Slab<(u16, Ticket)>,
    /// How many agents it has given a home to.
    placed: usize,
}

/// The number and the worker of a new agent.
#[derive(Clone, Copy)]
pub(crate) struct Seat {
    pub serial: u32,
    pub home: u16,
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
    let crew = Arc::new(Crew {
        workers,
        exchange: Exchange::new(workers.into(), options.virtual_time),
        names: Mutex::default(),
        serials: AtomicU32::new(0),
        cycles: AtomicU64::new(0),
        end: OnceLock::new(),
    });
    let work = |index| {
        let _ends_the_run = Ending(&crew);
        let mut cx = Box::new(Cx::new(program(), options.clone()));
        cx.worker =
            Some(Box::new(Worker { crew: crew.clone(), index, askers: Slab::new(), placed: 0 }));
        cx.start_agents();
        crew.serials.fetch_max(cx.population.created, Relaxed);
        let mut system = System { cx, has_started: index > 0 };
        prepare(&mut system);
        system.on_deep_stack(System::work);
        system.close_share()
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
        end: crew.end.get().copied().unwrap_or(End::Finished),
        errors: outcomes.iter().map(|outcome| outcome.errors).sum(),
        cycles: outcomes.iter().map(|outcome| outcome.cycles).sum(),
        status: outcomes.iter().map(|outcome| outcome.status).max().unwrap_or(0),
    }
}

/// Lets the others go when a worker leaves, even by a panic of the host's code.
struct Ending<'a>(&'a Crew);

impl Drop for Ending<'_> {
    fn drop(&mut self) {
        self.0.exchange.end();
    }
}

impl System {
    fn work(&mut self) {
        self.start();
        let cx = &mut *self.cx;
        let Some((crew, index)) =
            cx.worker.as_ref().map(|worker| (worker.crew.clone(), usize::from(worker.index)))
        else {
            return;
        };
        let (exchange, limit) = (&crew.exchange, cx.options.max_cycles.take());
        // The first parcel that the others get, and what they wait for before they start.
        if index == 0 && cx.end.is_none() {
            match Portable::of(&cx.globals) {
                Ok(globals) => cx.tell_all(&Parcel::Globals(globals)),
                Err(error) => {
                    cx.report_for_host(format_args!(
                        "the globals can't be given to other threads: {}",
                        error.take()
                    ));
                    cx.halt(End::Stopped);
                }
            }
        }
        while index > 0 && !exchange.has_mail(index) && !exchange.is_over() {
            exchange.rest(index, None, cx.patience());
        }
        while cx.end.is_none() && !exchange.is_over() {
            if exchange.has_mail(index) || !cx.has_runnable() {
                let (parcels, now) = exchange.take(index);
                if let Some(now) = now {
                    cx.clock.reach(now);
                }
                parcels.into_iter().for_each(|parcel| cx.unpack(parcel));
            }
            let before = cx.cycles;
            cx.run_cycles(
                limit.map_or(BATCH, |limit| {
                    limit.saturating_sub(crew.cycles.load(Relaxed)).min(BATCH)
                }),
            );
            if limit.is_some_and(|limit| {
                crew.cycles.fetch_add(cx.cycles - before, Relaxed) + cx.cycles - before >= limit
            }) && cx.has_runnable()
            {
                cx.halt(End::CycleLimit);
            }
            if cx.end.is_none()
                && !cx.has_runnable()
                && !(0..SPINS).inspect(|_| std::hint::spin_loop()).any(|_| exchange.has_mail(index))
            {
                cx.console.flush();
                let timer = cx.next_timer();
                let until_due = timer
                    .filter(|_| !cx.options.virtual_time)
                    .map(|due| due.saturating_sub(cx.clock.now()));
                exchange.rest(
                    index,
                    timer,
                    until_due.map_or(cx.patience(), |delay| delay.min(cx.patience())),
                );
                // The reason for a failure here is in `cx.end`.
                let _ = cx.attend();
            }
        }
        cx.options.max_cycles = limit;
    }

    /// Only the worker that has stopped the run says why.
    fn close_share(mut self) -> Outcome {
        if let Some(crew) = self.cx.worker.as_ref().map(|worker| worker.crew.clone()) {
            let is_cause =
                self.cx.end.is_some_and(|end| end != End::Finished && crew.end.set(end).is_ok());
            crew.exchange.end();
            if !is_cause {
                self.cx.end = crew
                    .end
                    .get()
                    .map(|&end| if end == End::Stopped { end } else { End::Interrupted });
            }
        }
        self.close()
    }
}

impl Cx {
    /// Whether another worker has ended the run.
    pub(crate) fn is_called_off(&self) -> bool {
        self.worker.as_ref().is_some_and(|worker| worker.crew.exchange.is_over())
    }

    pub(crate) fn is_home(&self, seat: Seat) -> bool {
        self.worker.as_ref().is_none_or(|worker| worker.index == seat.home)
    }

    fn moves(&self, placement: Placement) -> bool {
        placement == Placement::Busy || placement == Placement::Light && self.options.spreads_all
    }

    /// The seats of the starting agents, given the placement and the size of each group.
    /// Neighbours share a worker, since they are the likeliest to talk.
    pub(crate) fn first_seats(
        &self,
        groups: Vec<(Placement, u32)>,
    ) -> impl Iterator<Item = Seat> + use<> {
        let (workers, created) =
            (self.worker.as_ref().map_or(1, |worker| worker.crew.workers), self.population.created);
        let groups: Vec<_> =
            groups.into_iter().map(|(placement, count)| (self.moves(placement), count)).collect();
        let (moving, mut moved): (u64, u64) = (
            groups.iter().filter(|(moves, _)| *moves).map(|&(_, count)| u64::from(count)).sum(),
            0,
        );
        let agents = groups
            .into_iter()
            .flat_map(|(moves, count)| std::iter::repeat_n(moves, count as usize));
        agents.zip(created + 1..).map(move |(moves, serial)| {
            moved += u64::from(moves);
            Seat {
                serial,
                home: if moves { ((moved - 1) * u64::from(workers) / moving) as u16 } else { 0 },
            }
        })
    }

    /// The serial that the last agent to be made has got.
    pub(crate) fn last_serial(&self) -> u32 {
        self.worker
            .as_ref()
            .map_or(self.population.created, |worker| worker.crew.serials.load(Relaxed))
    }

    /// Finds a seat for a new agent and tells the other workers, unless its name is taken.
    pub(crate) fn enrol(
        &mut self,
        name: &Value,
        placement: Option<Placement>,
        kind: Birth,
    ) -> Option<Seat> {
        let moves = placement.is_some_and(|placement| self.moves(placement));
        if self.population.find(name).is_some() {
            return None;
        }
        let Some(worker) = &mut self.worker else {
            return Some(Seat {
                serial: self.population.created.checked_add(1).unwrap_or(1),
                home: 0,
            });
        };
        let crew = worker.crew.clone();
        let mut names = crew.names();
        if names.contains_key(name.name()) {
            return None;
        }
        worker.placed += usize::from(moves);
        let home = match placement {
            _ if moves => (worker.placed % usize::from(crew.workers)) as u16,
            Some(Placement::Pinned) => 0,
            _ => worker.index,
        };
        let serial = crew.serials.fetch_add(1, Relaxed).wrapping_add(1).max(1);
        names.insert(name.to_string(), serial);
        self.tell_all(&Parcel::Created { name: name.to_string(), serial, home, kind });
        Some(Seat { serial, home })
    }

    fn welcome(&mut self, name: Value, seat: Seat, kind: Birth) {
        match kind {
            Birth::Type(index) => self.create(name, &self.program.kinds[index].clone(), seat),
            Birth::Source(index) => self.welcome_speaker(name, index, seat),
        }
    }
}
