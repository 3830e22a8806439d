//! How a run ended.

/// Why a run is over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum End {
    /// No agent has work, mail or a timer.
    Finished,
    /// An agent called `stop()`.
    Stopped,
    /// [`Options::timeout`](crate::Options::timeout) has passed.
    TimedOut,
    /// [`Options::max_cycles`](crate::Options::max_cycles) is reached.
    CycleLimit,
    /// A signal, such as Ctrl-C.
    Interrupted,
    /// What agents print could not be written.
    OutputClosed,
}

/// What a run has come to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// Why it is over.
    pub end: End,
    /// The run-time errors that were reported.
    pub errors: usize,
    /// Summed over all agents.
    pub cycles: u64,
    /// The status that an agent has asked for, or else 0.
    pub status: u8,
}

impl Outcome {
    /// The status that the command and a built executable exit with.
    pub fn exit_status(&self) -> u8 {
        match self.end {
            End::TimedOut | End::CycleLimit => 3,
            End::Interrupted => 130,
            _ => self.status.max(u8::from(self.errors > 0)),
        }
    }
}

/// What a tick has left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The budget is spent, and some agent has more to do.
    Busy,
    /// No agent can run until a timer is due or an action finishes.
    Waiting,
    /// No agent has anything to do until the host gives it something.
    Idle,
    /// Something has stopped the run for good.
    Ended(Outcome),
}
