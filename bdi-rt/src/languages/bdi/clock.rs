//! Time, real or virtual, and the intentions that sleep.

use std::cell::{Cell, RefCell};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::time::{Duration, Instant, SystemTime};

use super::{Cx, Ticket};
use crate::data::value::Value;

pub(crate) struct Clock {
    started: Instant,
    /// The real time that had passed when the agents started.
    waited: Duration,
    /// The time so far, if it is virtual.
    simulated: Option<Duration>,
    /// When each is due, then a count that keeps equal ones in order.
    timers: BinaryHeap<Reverse<(Duration, u64, Ticket)>>,
    timers_set: u64,
    sweep_at: usize,
    /// Present if real time is recorded or replayed.
    tape: Option<RefCell<Tape>>,
    /// Whether the program has asked for the time.
    pub was_read: Cell<bool>,
}

/// What the program reads of the time, in nanoseconds.
#[derive(Default)]
struct Tape {
    /// Those that have no record yet.
    readings: Vec<u64>,
    /// In a replay: those still to come.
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

    /// For a node that has waited for the others.
    #[cfg(feature = "cluster")]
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

    /// From here on, only the inputs of a trace move the time.
    #[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the command line replays"))]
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

    #[cfg(feature = "verifier")]
    pub fn set(&mut self, time: Duration) {
        self.simulated = Some(time);
    }

    /// The first to be due, with how long that takes.
    #[cfg(feature = "verifier")]
    pub fn take_timer(&mut self) -> Option<(Duration, Ticket)> {
        self.timers.pop().map(|Reverse((due, _, ticket))| (due.saturating_sub(self.peek()), ticket))
    }

    /// Moves virtual time on to `due`, or tells how much real time is left until then.
    pub fn reach(&mut self, due: Duration) -> Duration {
        self.simulated = self.simulated.map(|now| now.max(due));
        due.saturating_sub(self.peek())
    }
}

impl Cx {
    /// Sets a timer that may never be needed. Such timers are swept out as their number doubles.
    pub(crate) fn set_time_limit(&mut self, delay: Duration, ticket: Ticket) {
        self.clock.set_timer(delay, ticket);
        if self.clock.timers.len() > self.clock.sweep_at {
            let mut timers = std::mem::take(&mut self.clock.timers);
            timers.retain(|&Reverse((.., other))| other == ticket || self.is_valid(other));
            (self.clock.sweep_at, self.clock.timers) = (2 * timers.len() + 64, timers);
        }
    }

    #[inline]
    pub(super) fn wake_sleepers(&mut self) {
        if let Some(&Reverse((due, ..))) = self.clock.timers.peek()
            && let now = self.clock.peek()
            && due <= now
        {
            self.ring_timers(now);
        }
    }

    pub(crate) fn ring_timers(&mut self, now: Duration) {
        self.note_input(|| serde_json::json!({ "do": "timers", "now": now.as_nanos() as u64 }));
        while let Some(&Reverse((_, _, sleeper))) =
            self.clock.timers.peek().filter(|Reverse((due, ..))| *due <= now)
        {
            self.clock.timers.pop();
            match self.mind_at(sleeper.agent as usize) {
                Some(_) if self.is_valid(sleeper) => {
                    self.as_speaker(sleeper.agent as usize, |cx| cx.ring(sleeper.key))
                }
                _ => self.resume(sleeper, Ok(Value::None)),
            }
        }
    }

    /// When the next sleeper that is still alive wakes.
    pub(crate) fn next_timer(&mut self) -> Option<Duration> {
        loop {
            let &Reverse((due, _, sleeper)) = self.clock.timers.peek()?;
            if self.is_valid(sleeper) {
                return Some(due);
            }
            self.clock.timers.pop();
        }
    }
}
