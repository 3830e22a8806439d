//! Runs a system, to its end or a tick at a time.

use std::io;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use crate::kernel::host::Request;
use crate::kernel::probe::{Input, Moment, Record};
use crate::kernel::runtime::Runtime;
use crate::{End, Outcome, Status, System};

/// Cycles between two looks at what other threads have sent.
const CYCLES_BETWEEN_REQUESTS: u64 = 4096;
/// Requests served at a time, so that a busy sender can't starve the agents.
const REQUESTS_AT_A_TIME: usize = 1024;

impl System {
    /// Runs until no agent has work, a timer or an unfinished action and no [`Handle`](crate::Handle)
    /// is left, or until something stops the run. A system that finished can be given more, and run again.
    pub fn run(&mut self) -> Outcome {
        self.on_deep_stack(|system| {
            system.start();
            system.runtime.update_environments();
            while system.runtime.end.is_none() {
                // Read first, so that all that a dropped handle sent is served below.
                let has_handles = system.runtime.host.handles.load(SeqCst) > 0;
                let served = system.serve_requests();
                system.runtime.show_to_recorder(Moment::Batch);
                system.runtime.run_cycles(CYCLES_BETWEEN_REQUESTS);
                if served > 0 || system.runtime.has_runnable() {
                    continue;
                }
                match system.runtime.next_timer() {
                    _ if system.runtime.end.is_some() => break,
                    Some(due) => system.wait(|runtime| runtime.clock.reach(due)),
                    None if has_handles || system.runtime.awaits_action() => {
                        system.wait(|_| Duration::MAX)
                    }
                    None => break,
                }
            }
        });
        self.close()
    }

    /// Runs at most `cycles` cycles, summed over all agents, and never waits.
    ///
    /// A cycle is one statement of a plan, with any plain function that it calls. Under virtual
    /// time, a tick that finds every agent waiting moves the clock to the next timer.
    pub fn tick(&mut self, cycles: u64) -> Status {
        if self.runtime.end.is_some() {
            return Status::Ended(self.outcome());
        }
        self.on_deep_stack(|system| {
            system.start();
            system.serve_requests();
            let runtime = &mut *system.runtime;
            runtime.update_environments();
            if let Some(due) = runtime.next_timer().filter(|_| !runtime.has_runnable()) {
                runtime.clock.reach(due);
            }
            if runtime.check_limits().is_ok() {
                runtime.run_cycles(cycles);
            }
            runtime.console.flush();
            runtime.flush_records();
        });
        match self.runtime.next_timer() {
            _ if self.runtime.end.is_some() => Status::Ended(self.close()),
            _ if self.runtime.has_runnable() => Status::Busy,
            timer if timer.is_some() || self.runtime.awaits_action() => Status::Waiting,
            _ => Status::Idle,
        }
    }

    fn serve_requests(&mut self) -> usize {
        (0..REQUESTS_AT_A_TIME)
            .map_while(|_| {
                self.runtime.host.inbox.try_recv().ok().map(|request| self.serve(request))
            })
            .count()
    }

    fn serve(&mut self, request: Request) {
        match request {
            Request::Finish(ticket, name, result) => {
                self.runtime.finish_action(ticket, &name, result)
            }
            Request::Work(work) => work(self),
        }
    }

    fn wait(&mut self, at_most: impl FnOnce(&mut Runtime) -> Duration) {
        self.runtime.console.flush();
        let limit = at_most(&mut self.runtime).min(self.runtime.patience());
        if let Ok(request) = self.runtime.host.inbox.recv_timeout(limit) {
            self.serve(request);
        }
        // The reason for a failure here is in `runtime.end`.
        let _ = self.runtime.check_limits();
    }

    /// No agent runs if a native function is missing, or a global has no value.
    pub(crate) fn start(&mut self) {
        if std::mem::replace(&mut self.has_started, true) {
            return;
        }
        self.on_deep_stack(|system| {
            let runtime = &mut *system.runtime;
            let missing = runtime.needs();
            if !missing.is_empty() {
                missing.iter().for_each(|need| runtime.report_for_host(format_args!("{need}")));
                runtime.halt(End::Stopped);
            } else {
                runtime.set_up();
            }
        });
    }

    /// How the run stands. Its `end` is `Finished` unless something has stopped it.
    pub fn outcome(&self) -> Outcome {
        Outcome {
            end: self.runtime.end.unwrap_or(End::Finished),
            errors: self.runtime.errors,
            cycles: self.runtime.cycles,
            status: self.runtime.status,
        }
    }

    pub(crate) fn close(&mut self) -> Outcome {
        let runtime = &mut *self.runtime;
        runtime.console.close_line();
        runtime.console.flush();
        // A reader that has seen enough, such as `head`, is no error.
        if let Some(error) =
            runtime.console.failure.take().filter(|error| error.kind() != io::ErrorKind::BrokenPipe)
        {
            runtime.report_for_host(format_args!("cannot write the output: {error}"));
        }
        match (runtime.end, runtime.options.timeout) {
            (None | Some(End::Stopped), _) => {
                runtime.enter_each(|language| language.warn_of_unfinished())
            }
            (Some(End::TimedOut), Some(timeout)) => runtime.console.complain(format_args!(
                "stopped: the time limit of {} s has passed",
                timeout.as_secs_f64()
            )),
            (Some(End::CycleLimit), _) => {
                let limit = runtime.options.max_cycles.unwrap_or(runtime.cycles);
                runtime
                    .console
                    .complain(format_args!("stopped: the limit of {limit} cycles is reached"))
            }
            _ => {}
        }
        runtime.show_to_recorder(Moment::End);
        self.outcome()
    }
}

impl Runtime {
    /// Gives the globals their first values.
    pub(crate) fn set_up(&mut self) {
        self.record(|| Record::Input(Input::Start));
        self.enter_each(|language| language.set_up());
    }

    /// A message for each kind of thing that the program needs, and its host has not supplied.
    pub(crate) fn needs(&mut self) -> Vec<String> {
        let mut needs = Vec::new();
        for id in self.language_ids().rev() {
            needs.extend(self.enter(id, |language| language.needs()));
        }
        let natives =
            self.program.interface.natives.iter().filter(|native| !self.host.defines(&native.name));
        let names: Vec<_> = natives.map(|native| format!("`{}`", native.name)).collect();
        let help = "help: a Rust host supplies these with `System::define`, `define_action` or `add_environment`";
        let natives = (!names.is_empty()).then(|| {
            format!(
                "the program needs native functions that are not defined: {}\n{help}",
                names.join(", ")
            )
        });
        needs.into_iter().chain(natives).collect()
    }

    fn awaits_action(&self) -> bool {
        self.host.awaiting.iter().any(|&ticket| self.is_valid(ticket))
    }
}
