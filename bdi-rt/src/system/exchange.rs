//! The inboxes of the workers, and the knowledge of when all of them are out of work.
//!
//! It names nothing else of the runtime, so that a test can run it under every schedule.

use std::time::Duration;

use super::sync::atomic::AtomicBool;
use super::sync::atomic::Ordering::Relaxed;
use super::sync::{Condvar, Mutex, MutexGuard};

pub struct Exchange<T> {
    state: Mutex<State<T>>,
    /// For each worker: its bell, and a hint that its inbox is not empty.
    calls: Vec<(Condvar, AtomicBool)>,
    is_over: AtomicBool,
}

struct State<T> {
    inboxes: Vec<Vec<T>>,
    /// For each worker that rests, when its next timer is due.
    resting: Vec<Option<Option<Duration>>>,
    /// The time, if it is virtual.
    now: Option<Duration>,
}

impl<T> Exchange<T> {
    pub fn new(workers: usize, has_virtual_time: bool) -> Self {
        let state = State {
            inboxes: (0..workers).map(|_| Vec::new()).collect(),
            resting: vec![None; workers],
            now: has_virtual_time.then_some(Duration::ZERO),
        };
        Self {
            state: Mutex::new(state),
            calls: (0..workers).map(|_| (Condvar::new(), AtomicBool::new(false))).collect(),
            is_over: AtomicBool::new(false),
        }
    }

    fn lock(&self) -> MutexGuard<'_, State<T>> {
        self.state.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
    }

    fn wake(&self, state: &mut State<T>, worker: usize) {
        if state.resting[worker].take().is_some() {
            self.calls[worker].0.notify_one();
        }
    }

    /// Posts packets all at once, so that nothing which one causes can overtake another.
    pub fn post(&self, packets: impl IntoIterator<Item = (usize, T)>) {
        let mut state = self.lock();
        for (worker, packet) in packets {
            state.inboxes[worker].push(packet);
            self.calls[worker].1.store(true, Relaxed);
            self.wake(&mut state, worker);
        }
    }

    pub fn has_mail(&self, worker: usize) -> bool {
        self.calls[worker].1.load(Relaxed)
    }

    /// Empties an inbox, and tells the virtual time.
    pub fn take(&self, worker: usize) -> (Vec<T>, Option<Duration>) {
        let mut state = self.lock();
        self.calls[worker].1.store(false, Relaxed);
        (std::mem::take(&mut state.inboxes[worker]), state.now)
    }

    /// Waits for mail, for virtual time to reach `timer`, for the end, or for `patience` to pass.
    ///
    /// The last worker to rest moves virtual time on, or ends the run if no timer is left.
    pub fn rest(&self, worker: usize, timer: Option<Duration>, patience: Duration) {
        let mut state = self.lock();
        if !state.inboxes[worker].is_empty() || self.is_over() {
            return;
        }
        state.resting[worker] = Some(timer);
        if state.resting.iter().all(Option::is_some) {
            match (state.resting.iter().flatten().flatten().min().copied(), state.now) {
                (None, _) => self.close(&mut state),
                (Some(due), Some(now)) => {
                    state.now = Some(now.max(due));
                    for other in 0..self.calls.len() {
                        if state.resting[other] == Some(Some(due)) {
                            self.wake(&mut state, other);
                        }
                    }
                }
                _ => {}
            }
        }
        if state.resting[worker].is_some() {
            state = self.calls[worker]
                .0
                .wait_timeout(state, patience)
                .unwrap_or_else(std::sync::PoisonError::into_inner)
                .0;
            state.resting[worker] = None;
        }
    }

    fn close(&self, state: &mut State<T>) {
        self.is_over.store(true, Relaxed);
        (0..self.calls.len()).for_each(|worker| self.wake(state, worker));
    }

    pub fn end(&self) {
        self.close(&mut self.lock());
    }

    pub fn is_over(&self) -> bool {
        self.is_over.load(Relaxed)
    }
}
