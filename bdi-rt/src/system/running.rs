//! Runs a system, to its end or a tick at a time.

use std::io;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use crate::languages::bdi::{Cx, now};
use crate::{End, Outcome, Status, System};

/// How many objectives the closing warning names.
const NAMED_OBJECTIVES: usize = 20;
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
            system.cx.update_environments();
            while system.cx.end.is_none() {
                // Read first, so that all that a dropped handle sent is served below.
                let has_handles = system.cx.host.handles.load(SeqCst) > 0;
                let served = system.serve_requests();
                #[cfg(feature = "inspector")]
                system.cx.serve_inspector(false);
                system.cx.run_cycles(CYCLES_BETWEEN_REQUESTS);
                if served > 0 || system.cx.has_runnable() {
                    continue;
                }
                match system.cx.next_timer() {
                    _ if system.cx.end.is_some() => break,
                    Some(due) => system.wait(|cx| cx.clock.reach(due)),
                    None if has_handles || system.cx.awaits_action() => {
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
        if self.cx.end.is_some() {
            return Status::Ended(self.outcome());
        }
        self.on_deep_stack(|system| {
            system.start();
            system.serve_requests();
            let cx = &mut *system.cx;
            cx.update_environments();
            if let Some(due) = cx.next_timer().filter(|_| !cx.has_runnable()) {
                cx.clock.reach(due);
            }
            if cx.attend().is_ok() {
                cx.run_cycles(cycles);
            }
            cx.console.flush();
            cx.flush_trace();
        });
        match self.cx.next_timer() {
            _ if self.cx.end.is_some() => Status::Ended(self.close()),
            _ if self.cx.has_runnable() => Status::Busy,
            timer if timer.is_some() || self.cx.awaits_action() => Status::Waiting,
            _ => Status::Idle,
        }
    }

    fn serve_requests(&mut self) -> usize {
        (0..REQUESTS_AT_A_TIME)
            .map_while(|_| self.cx.host.inbox.try_recv().ok().map(|request| request(self)))
            .count()
    }

    fn wait(&mut self, at_most: impl FnOnce(&mut Cx) -> Duration) {
        self.cx.console.flush();
        let limit = at_most(&mut self.cx).min(self.cx.patience());
        if let Ok(request) = self.cx.host.inbox.recv_timeout(limit) {
            request(self);
        }
        // The reason for a failure here is in `cx.end`.
        let _ = self.cx.attend();
    }

    /// No agent runs if a native function is missing, or a global has no value.
    pub(crate) fn start(&mut self) {
        if std::mem::replace(&mut self.has_started, true) {
            return;
        }
        self.on_deep_stack(|system| {
            let cx = &mut *system.cx;
            let missing = cx.needs();
            if !missing.is_empty() {
                missing.iter().for_each(|need| cx.report_for_host(format_args!("{need}")));
                cx.halt(End::Stopped);
            } else {
                cx.set_up();
            }
        });
    }

    /// How the run stands. Its `end` is `Finished` unless something has stopped it.
    pub fn outcome(&self) -> Outcome {
        Outcome {
            end: self.cx.end.unwrap_or(End::Finished),
            errors: self.cx.errors,
            cycles: self.cx.cycles,
            status: self.cx.speaker.status,
        }
    }

    pub(crate) fn close(&mut self) -> Outcome {
        let cx = &mut *self.cx;
        cx.console.close_line();
        cx.console.flush();
        // A reader that has seen enough, such as `head`, is no error.
        if let Some(error) =
            cx.console.failure.take().filter(|error| error.kind() != io::ErrorKind::BrokenPipe)
        {
            cx.report_for_host(format_args!("cannot write the output: {error}"));
        }
        match (cx.end, cx.options.timeout) {
            (None, _) => {
                warn_of_parked_objectives(cx);
                cx.warn_of_unfinished_plans();
            }
            (Some(End::Stopped), _) => warn_of_parked_objectives(cx),
            (Some(End::TimedOut), Some(timeout)) => cx.console.complain(format_args!(
                "stopped: the time limit of {} s has passed",
                timeout.as_secs_f64()
            )),
            (Some(End::CycleLimit), _) => cx.console.complain(format_args!(
                "stopped: the limit of {} cycles is reached",
                cx.options.max_cycles.unwrap_or(cx.cycles)
            )),
            _ => {}
        }
        cx.note_end();
        self.outcome()
    }
}

impl Cx {
    /// Gives the globals their first values.
    pub(crate) fn set_up(&mut self) {
        let environments: Vec<_> =
            self.host.environments.iter().map(|(name, _)| name.clone()).collect();
        self.note_input(|| serde_json::json!({ "do": "start", "environments": environments }));
        let Some(setup) = self.program.setup.map(|id| self.program.functions[id.0].clone()) else {
            return;
        };
        self.restricted = true;
        let outcome = setup.call_exact(&mut [], self).and_then(|pending| now(pending, self));
        self.restricted = false;
        if let Err(error) = outcome {
            self.report(error.take());
            self.halt(End::Stopped);
        }
    }

    /// A message for each kind of thing that the program needs, and its host has not supplied.
    pub(crate) fn needs(&mut self) -> Vec<String> {
        let worlds = self.missing_worlds();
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
        worlds.into_iter().chain(self.missing_classes()).chain(natives).collect()
    }

    fn awaits_action(&self) -> bool {
        self.host.awaiting.iter().any(|&ticket| self.is_valid(ticket))
    }
}

fn warn_of_parked_objectives(cx: &mut Cx) {
    let agents = cx.directory.agents.iter();
    let mut parked = agents
        .flat_map(|agent| agent.objectives.parked.iter().map(|objective| (&agent.name, objective)));
    for (agent, objective) in parked.by_ref().take(NAMED_OBJECTIVES) {
        cx.console.complain(format_args!(
            "warning: {agent}: no plan was applicable to the objective {objective}"
        ));
    }
    if let more @ 1.. = parked.count() {
        cx.console.complain(format_args!(
            "warning: {} had no applicable plan either",
            bdi_syntax::counted(more, "other objective")
        ));
    }
}
