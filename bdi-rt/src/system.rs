//! A program's agents, from their start to the end of the run.

use std::io::{self, Write};

use crate::engine::{Cx, now};
use crate::{End, Options, Outcome, Program};

/// The agents of one program, running on the calling thread.
pub struct System {
    pub(crate) cx: Box<Cx>,
    has_started: bool,
}

/// How many objectives the closing warning names.
const NAMED_OBJECTIVES: usize = 20;

impl System {
    pub fn new(program: Program, options: Options) -> Self {
        let mut cx = Box::new(Cx::new(program, options));
        cx.start_agents();
        Self { cx, has_started: false }
    }

    /// Sends what agents print here, instead of to standard output.
    pub fn set_output(&mut self, output: impl Write + 'static) {
        self.cx.console.output = Box::new(output);
    }

    /// Sends errors and warnings here, instead of to standard error.
    pub fn set_error_output(&mut self, output: impl Write + 'static) {
        self.cx.console.complaints = Box::new(output);
    }

    /// Runs until no agent has work, mail or a timer, or until something stops the run.
    pub fn run(&mut self) -> Outcome {
        let is_first = !std::mem::replace(&mut self.has_started, true);
        self.cx.on_deep_stack(|cx| {
            if is_first {
                set_up_globals(cx);
            }
            while cx.end.is_none() {
                cx.run_cycles(u64::MAX);
                cx.console.flush();
                let Some(due) = cx.next_timer().filter(|_| cx.end.is_none()) else { break };
                std::thread::sleep(cx.clock.reach(due).min(cx.patience()));
                // The reason for a failure here is in `cx.end`.
                let _ = cx.attend();
            }
        });
        self.close()
    }

    fn close(&mut self) -> Outcome {
        let cx = &mut *self.cx;
        cx.console.close_line();
        cx.console.flush();
        // A reader that has seen enough, such as `head`, is no error.
        if let Some(error) =
            cx.console.failure.take().filter(|error| error.kind() != io::ErrorKind::BrokenPipe)
        {
            cx.errors += 1;
            cx.console.complain(format_args!("error: cannot write the output: {error}"));
        }
        let end = cx.end.unwrap_or(End::Finished);
        match (end, cx.options.timeout) {
            (End::Finished | End::Stopped, _) => warn_of_parked_objectives(cx),
            (End::TimedOut, Some(timeout)) => cx.console.complain(format_args!(
                "stopped: the time limit of {} s has passed",
                timeout.as_secs_f64()
            )),
            (End::CycleLimit, _) => cx
                .console
                .complain(format_args!("stopped: the limit of {} cycles is reached", cx.cycles)),
            _ => {}
        }
        Outcome { end, errors: cx.errors, cycles: cx.cycles }
    }
}

/// No agent runs if a global has no value.
fn set_up_globals(cx: &mut Cx) {
    let Some(setup) = cx.program.setup.map(|id| cx.program.functions[id.0].clone()) else { return };
    cx.restricted = true;
    let outcome = setup.call_exact(&mut [], cx).and_then(|pending| now(pending, cx));
    cx.restricted = false;
    if let Err(error) = outcome {
        cx.report(error.take());
        cx.halt(End::Stopped);
    }
}

fn warn_of_parked_objectives(cx: &mut Cx) {
    let agents = cx.population.agents.iter();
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
