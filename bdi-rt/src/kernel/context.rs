//! What the code of one language runs with: its own state, and the core.

use std::ops::{Deref, DerefMut};
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::core::Core;
use super::directory::Ticket;
use super::host::native::Called;
use super::language::Agents;
use super::message::Message;
use super::probe::Moment;
use super::runtime::{Access, Runtime};
use super::watch::stack_address;
use crate::data::error::Result;
use crate::data::host_data::Data;
use crate::data::limits;
use crate::data::term::Literal;

/// Each language calls its own `Cx`, and adds its operations to it. One agent is the running one.
pub struct Context<'a, L> {
    pub(crate) core: Access<'a>,
    pub(crate) state: &'a mut L,
}

impl<L> Deref for Context<'_, L> {
    type Target = Core;

    #[inline(always)]
    fn deref(&self) -> &Core {
        &self.core
    }
}

impl<L> DerefMut for Context<'_, L> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Core {
        &mut self.core
    }
}

impl<L> Context<'_, L> {
    /// Called on entering a function and on each round of a loop.
    #[inline(always)]
    pub fn check(&mut self) -> Result<()> {
        if stack_address() < self.core.threshold.load(Relaxed) {
            self.check_limits()
        } else {
            Ok(())
        }
    }

    /// Whether an agent is written in this language.
    #[inline(always)]
    pub(crate) fn is_own(&self, position: usize) -> bool {
        self.directory.agents[position].language == self.core.language
    }
}

#[allow(private_bounds, reason = "generated code names a context, and none of these methods")]
impl<L: Agents + Default> Context<'_, L> {
    /// Does something that may reach agents of any language, this one included.
    pub(crate) fn with_runtime<T>(&mut self, work: impl FnOnce(&mut Runtime) -> T) -> T {
        self.core.lend(self.state, work)
    }

    fn language_of(&self, position: usize) -> &dyn Agents {
        self.core.other_language(self.directory.agents[position].language).unwrap_or(self.state)
    }

    /// Queues an agent of this language for a turn, if it has work.
    #[inline(always)]
    pub(crate) fn wake(&mut self, position: usize) {
        let entry = &mut self.core.directory.agents[position];
        entry.is_touched = true;
        if !entry.scheduled && self.state.has_work(position) {
            self.schedule(position);
        }
    }

    /// Whether anything still waits for this ticket.
    pub(crate) fn is_valid(&self, ticket: Ticket) -> bool {
        let position = ticket.agent as usize;
        self.directory.is_living(ticket) && self.language_of(position).expects(position, ticket.key)
    }

    /// Checks that an agent has room for one more message, goal or intention.
    #[inline(always)]
    pub(crate) fn check_backlog(&self, position: usize) -> Result<()> {
        let waiting = match self.is_own(position) {
            true => self.state.backlog(position),
            false => self.language_of(position).backlog(position),
        };
        limits::backlog(waiting, &self.directory.agents[position].name)
    }

    /// Runs code that can't wait in another agent of this language.
    #[inline(always)]
    pub(crate) fn as_agent<T>(
        &mut self,
        position: usize,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let caller = std::mem::replace(&mut self.current, position);
        let result = work(self).map_err(|error| {
            let mut fault = error.take();
            fault.leave_agent(&self.entry().name);
            fault.raise()
        });
        self.current = caller;
        self.wake(position);
        result
    }

    /// Sets a timer that may never be needed.
    pub(crate) fn set_time_limit(&mut self, delay: Duration, ticket: Ticket) {
        self.clock.set_timer(delay, ticket);
        if let Some(mut timers) = self.clock.timers_to_sweep() {
            timers
                .retain(|&std::cmp::Reverse((.., other))| other == ticket || self.is_valid(other));
            self.clock.keep_timers(timers);
        }
    }

    /// Ends an agent of any language.
    pub(crate) fn kill(&mut self, position: usize) {
        self.with_runtime(|runtime| runtime.kill(position));
    }

    /// Sends a message to an agent of another language.
    pub(crate) fn send_across(&mut self, position: usize, message: Message) -> Result<()> {
        self.with_runtime(|runtime| runtime.send(position, message))
    }

    /// Calls an action of one environment, or else whatever answers for `library.function`.
    pub(crate) fn call_host(
        &mut self,
        name: &str,
        environment: Option<usize>,
        arguments: Vec<Data>,
    ) -> Result<Called> {
        if environment.is_none() && !self.is_recorded() && self.host.natives.contains_key(name) {
            return self.host.call_native(name, arguments);
        }
        self.with_runtime(|runtime| runtime.call_host(name, environment, arguments))
    }

    /// Lets the recorder see the running agent's beliefs now, so that each change has its own cause.
    pub(crate) fn record_beliefs(&mut self) {
        self.with_runtime(|runtime| runtime.show_to_recorder(Moment::Beliefs(runtime.current)));
    }

    /// Lets the explorer see the running agent within its cycle, or a goal that it starts to pursue.
    #[inline(never)]
    pub(crate) fn show_to_explorer(&mut self, pursued: Option<&Literal>) {
        if let Some(explorer) = self.explorer().filter(|explorer| explorer.cares_for(self.entry()))
        {
            let explorer = explorer.clone();
            self.with_runtime(|runtime| explorer.look(runtime, pursued));
        }
    }
}
