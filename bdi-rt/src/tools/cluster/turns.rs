//! The loop of a node: its agents' turns, the pace at which it takes mail in, and the end of the run.

use std::time::{Duration, Instant};

use super::intake;
use super::intake::Intake;
use super::node::Node;
use super::post::State;
use super::wire::{Ending, Rest};
use crate::kernel::runtime::Runtime;
use crate::kernel::scheduler::SLICE;
use crate::{End, Outcome, System};

/// Cycles between two looks at the post.
const CYCLES: u64 = 1024;

/// No more is taken in while an agent has this much waiting.
const BACKLOG: usize = 10_000;

/// Unless that has not shrunk for so long, since the agent may be waiting for something that is behind it.
const STALL: Duration = Duration::from_secs(1);

/// How long a node has nothing to do before it tells the others.
const IDLE_DELAY: Duration = Duration::from_millis(2);

/// How long the other nodes are waited for in silence.
const GREETING: Duration = Duration::from_secs(3);

struct Turns<'a> {
    node: &'a Node,
    intake: Intake,
    /// The agent with too much waiting, the least that it has had, and since when.
    crowded: Option<(usize, usize, Instant)>,
    /// How many of the dead nodes have been dealt with.
    handled_deaths: usize,
}

pub fn run(system: &mut System, node: &Node) -> Result<Outcome, String> {
    let mut turns = Turns { node, intake: Intake::new(node), crowded: None, handled_deaths: 0 };
    let worked = turns.meet(&mut system.runtime).and_then(|()| {
        if system.runtime.end.is_none() {
            system.start_share();
        }
        turns.work(&mut system.runtime)
    });
    turns.part(&mut system.runtime, worked.is_err());
    system.runtime.console.flush();
    worked.map(|()| system.close())
}

/// `None` unless every node rests, and all that was sent has arrived. Otherwise, when the next timer is due.
fn quiet(state: &State) -> Option<Option<Duration>> {
    let rests: Vec<_> = state
        .living()
        .map(|status| {
            Some((
                usize::from(status.node),
                status.rest.as_ref().filter(|rest| rest.deaths == state.own.dead.len())?,
            ))
        })
        .collect::<Option<_>>()?;
    let has_arrived = rests.iter().all(|(from, sender)| {
        rests.iter().all(|(to, receiver)| sender.sent[*to] == receiver.received[*from])
    });
    has_arrived.then(|| rests.iter().filter_map(|(_, rest)| rest.timer).min())
}

impl Turns<'_> {
    /// Waits until every node is there.
    fn meet(&self, runtime: &mut Runtime) -> Result<(), String> {
        let (post, mut greeting) = (&self.node.broker.post, Some(Instant::now() + GREETING));
        while runtime.check_limits().is_ok() || runtime.end == Some(End::Finished) {
            let state = post.state();
            state.failure.clone().map_or(Ok(()), Err)?;
            if state.own.has_started {
                post.started.notify_one();
                runtime.clock.restart();
                break;
            }
            if let Some((other, _)) = state.ending() {
                return Err(format!("node {other} has left before the start"));
            }
            if greeting.take_if(|due| Instant::now() > *due).is_some() {
                let known = &state.own.members;
                let missing = state.statuses.iter().enumerate().filter(|(_, status)| {
                    status.as_ref().is_none_or(|status| known.is_some() && status.members != *known)
                });
                eprintln!(
                    "waiting for node {}",
                    missing.map(|(node, _)| node.to_string()).collect::<Vec<_>>().join(", ")
                );
            }
            drop(state);
            post.wait(runtime.patience().min(GREETING));
        }
        Ok(())
    }

    fn work(&mut self, runtime: &mut Runtime) -> Result<(), String> {
        let post = &self.node.broker.post;
        runtime.update_environments();
        while runtime.end.is_none() {
            self.read_news(runtime)?;
            let has_taken = self.take_mail(runtime)?;
            let (is_congested, cycles) = (post.state().is_congested(), runtime.cycles);
            self.set_time(runtime);
            match self.crowded {
                _ if !self.intake.has_globals() => {}
                // Two nodes that flood each other must still work off what they have.
                Some((position, ..)) if is_congested => give_turn_to(position, runtime),
                _ if is_congested => {}
                _ => runtime.run_cycles(CYCLES),
            }
            for (to, packet, cause) in self.node.undelivered.take() {
                intake::take_back(to, packet, &cause, self.node, runtime);
            }
            if post.state().has_batches() {
                post.to_send.notify_one();
            }
            if !has_taken && runtime.cycles == cycles && runtime.end.is_none() {
                self.rest(runtime);
            }
        }
        post.state().failure.clone().map_or(Ok(()), Err)
    }

    /// A batch carries one time, so a new time starts new ones.
    fn set_time(&self, runtime: &Runtime) {
        let time = runtime.options.virtual_time.then(|| runtime.clock.peek());
        if self.node.time.replace(time) != time {
            self.node.broker.post.state().seal();
        }
    }

    fn read_news(&mut self, runtime: &mut Runtime) -> Result<(), String> {
        let mut state = self.node.broker.post.state();
        state.failure.clone().map_or(Ok(()), Err)?;
        let (warnings, deaths) =
            (std::mem::take(&mut state.warnings), state.own.dead[self.handled_deaths..].to_vec());
        let requests = if self.intake.has_globals() {
            std::mem::take(&mut state.requests)
        } else {
            Default::default()
        };
        let (is_over, calm) = (state.ending().is_some(), quiet(&state));
        let time = state
            .living()
            .filter_map(|status| status.rest.as_ref()?.time)
            .chain(calm.flatten())
            .max();
        drop(state);
        warnings
            .iter()
            .for_each(|warning| runtime.console.complain(format_args!("warning: {warning}")));
        for dead in deaths {
            self.handled_deaths += 1;
            runtime.report_for_host(format_args!(
                "node {dead} is dead: it has been silent for {} s",
                self.node.cluster.node_timeout.as_secs_f64()
            ));
            let mut waits: Vec<_> =
                self.node.waits.borrow_mut().extract_if(|(home, _), _| *home == dead).collect();
            waits.sort();
            waits.into_iter().for_each(|((_, wait), agent)| {
                intake::give_up(wait, &agent, &format!("node {dead} is dead"), runtime)
            });
            if dead == 0 && !self.intake.has_globals() {
                return Err("node 0 has died before the start".to_owned());
            }
        }
        requests.into_iter().for_each(|request| intake::serve(request, self.node, runtime));
        if is_over || calm == Some(None) && !self.node.cluster.stays {
            runtime.halt(End::Finished);
        }
        time.filter(|_| runtime.options.virtual_time).map(|time| runtime.clock.reach(time));
        Ok(())
    }

    /// Takes a batch in, if there is one and the agents have caught up.
    fn take_mail(&mut self, runtime: &mut Runtime) -> Result<bool, String> {
        if let Some((position, least, since)) = &mut self.crowded {
            let backlog = runtime.backlog(*position);
            if backlog < *least {
                (*least, *since) = (backlog, Instant::now());
            }
            let can_shrink = runtime.has_runnable()
                || !runtime.options.virtual_time && runtime.next_timer().is_some();
            if backlog > BACKLOG && can_shrink && since.elapsed() < STALL {
                return Ok(false);
            }
        }
        self.crowded = None;
        let post = &self.node.broker.post;
        let Some(batch) = post.state().inbox.pop_front() else { return Ok(false) };
        post.room.notify_one();
        let reached = self.intake.take_batch(&batch.payload, self.node, runtime)?;
        let fullest =
            reached.into_iter().map(|position| (runtime.backlog(position), position)).max();
        self.crowded = fullest
            .filter(|(backlog, _)| *backlog > BACKLOG)
            .map(|(backlog, position)| (position, backlog, Instant::now()));
        Ok(true)
    }

    fn rest(&mut self, runtime: &mut Runtime) {
        runtime.console.flush();
        let (post, timer) = (&self.node.broker.post, runtime.next_timer());
        let until_due = timer
            .filter(|_| !runtime.options.virtual_time && !runtime.has_runnable())
            .map_or(STALL, |due| due.saturating_sub(runtime.clock.peek()));
        let limit = until_due.min(runtime.patience()).min(STALL);
        if !post.wait(limit.min(IDLE_DELAY)) && limit > IDLE_DELAY {
            let mut state = post.state();
            let rest = Some(Rest {
                sent: state.sent.clone(),
                received: self.intake.received.clone(),
                deaths: self.handled_deaths,
                timer,
                time: self.node.time.get(),
            });
            if !runtime.has_runnable() && self.intake.has_globals() && state.own.rest != rest {
                state.own.rest = rest;
                post.to_tell.notify_one();
            }
            drop(state);
            post.wait(limit - IDLE_DELAY);
        }
        // The reason for a failure here is in `runtime.end`.
        let _ = runtime.check_limits();
    }

    /// Tells the others that the run is over, and waits until they know. A node that only follows takes over the reason.
    fn part(&self, runtime: &mut Runtime, has_failed: bool) {
        let post = &self.node.broker.post;
        let told = post.state().ending();
        let ending = match (runtime.end, told) {
            _ if has_failed => Ending::Failed,
            (Some(End::Finished), Some((_, ending))) => ending,
            (Some(End::Finished) | None, _) => Ending::Finished,
            (Some(End::Stopped), _) => Ending::Stopped(runtime.status),
            (Some(End::TimedOut | End::CycleLimit), _) => Ending::Limit,
            (Some(End::Interrupted | End::OutputClosed), _) => Ending::Interrupted,
        };
        if let (Some(End::Finished), other) = (runtime.end, told.map_or(0, |(other, _)| other)) {
            let (reason, status) = match ending {
                Ending::Finished => (None, 0),
                Ending::Stopped(status) => (None, status),
                Ending::Limit => (Some("has reached a limit"), 3),
                Ending::Interrupted => (Some("was interrupted"), 130),
                Ending::Failed => (Some("has failed"), 1),
            };
            reason.inspect(|reason| {
                runtime.console.complain(format_args!("stopped: node {other} {reason}"))
            });
            (runtime.end, runtime.status) =
                ((ending != Ending::Finished).then_some(End::Stopped), status);
        }
        runtime.console.flush();
        // One that never started leaves without a word, so that the others can wait for its successor.
        let has_started = post.state().own.has_started;
        post.state().own.ending = has_started.then_some(ending);
        post.to_tell.notify_one();
        let since = Instant::now();
        let all_know = || post.state().living().all(|status| status.ending.is_some());
        while has_started
            && !has_failed
            && !all_know()
            && since.elapsed() < self.node.cluster.node_timeout
        {
            post.wait(STALL);
        }
        self.node.broker.leave(self.node.cluster.node == 0);
    }
}

fn give_turn_to(position: usize, runtime: &mut Runtime) {
    if let Some(place) = runtime.turns.queue.iter().position(|&other| other as usize == position) {
        runtime.turns.queue.swap(0, place);
        runtime.give_turn(SLICE);
    }
}
