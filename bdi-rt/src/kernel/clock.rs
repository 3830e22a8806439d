//! Time, real or virtual, and the timers.

use std::cell::{Cell, RefCell};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::time::{Duration, Instant, SystemTime};

use super::directory::Ticket;

/// When each is due, then a count that keeps equal ones in order.
pub(super) type Timers = BinaryHeap<Reverse<(Duration, u64, Ticket)>>;

pub(crate) struct Clock {
    started: Instant,
    /// The real time that had passed when the agents started.
    waited: Duration,
    /// The time so far, if it is virtual.
    simulated: Option<Duration>,
    timers: Timers,
    timers_set: u64,
    sweep_at: usize,
    /// Present if readings of real time are recorded, or played back.
    tape: Option<RefCell<Tape>>,
    /// Whether the program has asked for the time.
    pub was_read: Cell<bool>,
}

/// What the program reads of the time, in nanoseconds.
#[derive(Default)]
struct Tape {
    /// Those that have no record yet.
    readings: Vec<u64>,
    /// When it is played back: those still to come.
    recorded: VecDeque<u64>,
}

impl Clock {
    pub fn new(is_virtual: bool) -> Self {
        Self {
            started: Instant::now(),
            waited: Duration::ZERO,
            simulated: is_virtual.then_some(Duration::ZERO),
            timers: BinaryHeap::new(),
            timers_set: 0,
            sweep_at: 0,
            tape: None,
            was_read: Cell::new(false),
        }
    }

    /// For a worker that has waited for the others.
    pub fn restart(&mut self) {
        self.waited = self.started.elapsed();
    }

    pub fn real_time(&self) -> Duration {
        self.started.elapsed()
    }

    /// The time as the scheduler reads it, which leaves no record.
    pub fn peek(&self) -> Duration {
        self.simulated.unwrap_or_else(|| self.real_time().saturating_sub(self.waited))
    }

    pub fn now(&self) -> Duration {
        self.was_read.set(true);
        self.taped(self.peek())
    }

    fn taped(&self, time: Duration) -> Duration {
        let Some(mut tape) = self.tape.as_ref().map(RefCell::borrow_mut) else { return time };
        let reading = tape.recorded.pop_front().unwrap_or(time.as_nanos() as u64);
        tape.readings.push(reading);
        Duration::from_nanos(reading)
    }

    pub fn start_tape(&mut self) {
        if self.simulated.is_none() {
            self.tape.get_or_insert_default();
        }
    }

    /// From here on, only `reach` moves the time, and the program reads these times.
    pub fn play_tape(&mut self, recorded: VecDeque<u64>) {
        self.simulated.get_or_insert_default();
        if let Some(tape) = &mut self.tape {
            tape.get_mut().recorded = recorded;
        }
    }

    pub fn take_readings(&mut self) -> Vec<u64> {
        self.tape
            .as_mut()
            .map(|tape| std::mem::take(&mut tape.get_mut().readings))
            .unwrap_or_default()
    }

    /// Virtual time starts at the epoch, so that runs repeat.
    pub fn since_epoch(&self) -> Duration {
        self.was_read.set(true);
        self.taped(
            self.simulated.unwrap_or_else(|| SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()),
        )
    }

    pub fn set_timer(&mut self, delay: Duration, sleeper: Ticket) {
        self.timers.push(Reverse((
            self.taped(self.peek()).saturating_add(delay),
            self.timers_set,
            sleeper,
        )));
        self.timers_set += 1;
    }

    #[inline(always)]
    pub fn has_timers(&self) -> bool {
        !self.timers.is_empty()
    }

    /// The first to be due, and when.
    pub fn first_timer(&self) -> Option<(Duration, Ticket)> {
        self.timers.peek().map(|&Reverse((due, _, ticket))| (due, ticket))
    }

    /// As `first_timer`, and it is removed.
    pub fn take_timer(&mut self) -> Option<(Duration, Ticket)> {
        self.timers.pop().map(|Reverse((due, _, ticket))| (due, ticket))
    }

    /// All timers, each time that their number has doubled, so that the void ones can be dropped.
    pub(super) fn timers_to_sweep(&mut self) -> Option<Timers> {
        (self.timers.len() > self.sweep_at).then(|| std::mem::take(&mut self.timers))
    }

    pub(super) fn keep_timers(&mut self, timers: Timers) {
        (self.sweep_at, self.timers) = (2 * timers.len() + 64, timers);
    }

    pub fn set(&mut self, time: Duration) {
        self.simulated = Some(time);
    }

    /// Moves virtual time on to `due`, or tells how much real time is left until then.
    pub fn reach(&mut self, due: Duration) -> Duration {
        self.simulated = self.simulated.map(|now| now.max(due));
        due.saturating_sub(self.peek())
    }
}
