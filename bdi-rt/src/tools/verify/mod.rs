//! Model-checks a program: `docs/verification.md` says what is explored.

mod attitudes;
mod checker;
mod counterexample;
mod graph;
mod guide;
mod memo;
mod pieces;
mod saved;
mod search;
mod space;
mod world;

use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use bdi_syntax::ctl::{Part, Property};

use crate::data::error::unknown;
use crate::{Capture, Options, Program, System};
use attitudes::Attitudes;
use checker::{Checker, Evidence};
use counterexample::Scenario;
use graph::Node;
use guide::Guide;
use search::Search;
use space::Space;
use world::{Move, World};

/// Nodes between two looks at the limits.
const BATCH: usize = 64;

const PROGRESS_PERIOD: Duration = Duration::from_secs(5);

pub struct Verifier<'a> {
    pub program: &'a dyn Fn() -> Program,
    pub options: Options,
    pub interrupt: Option<Arc<AtomicBool>>,
    pub is_fair: bool,
    pub reduces: bool,
    pub tries_all_plans: bool,
    pub max_states: usize,
    pub max_mebibytes: usize,
}

pub enum Verdict {
    Holds,
    Fails(Counterexample),
    /// Some run has a run-time error.
    Errs(Counterexample),
    /// The limit that was reached.
    Unknown(String),
    Refused(String),
    Interrupted,
}

#[derive(Default)]
pub struct Counterexample {
    pub text: String,
    pub trace: String,
}

pub struct Report {
    pub verdict: Verdict,
    pub states: usize,
    pub transitions: usize,
    /// Whole lines.
    pub notes: String,
}

/// Why a search has ended before it has seen every state.
enum Stop {
    Fails(Evidence),
    /// This move from this node has a run-time error.
    Error(Node, Move),
    Limit(String),
    Refused(String),
    Interrupted,
    /// The search must start again, with the time as part of each state.
    ReadsTime,
}

/// What one search has found.
struct Finding {
    report: Report,
    /// For a failure, whose counterexample is still to be told.
    scenario: Option<Scenario>,
    has_reduced: bool,
}

impl Verifier<'_> {
    pub fn verify(&self, property: &Property) -> Report {
        let reduces =
            self.reduces && !property.parts.iter().any(|part| matches!(part, Part::Next(_)));
        let Finding { mut report, mut scenario, has_reduced } =
            self.search(property, reduces, false);
        // A reduced search may take local steps that the failure doesn't need.
        if has_reduced
            && scenario
                .as_ref()
                .is_some_and(|scenario| scenario.loops_from.is_none() && !scenario.steps.is_empty())
        {
            match self.search(property, false, false) {
                Finding { scenario: None, .. } => {
                    report.notes +=
                        "note: a limit was reached in the search for a shorter counterexample\n"
                }
                full => (report, scenario) = (full.report, full.scenario),
            }
        }
        if let (Some(scenario), Verdict::Fails(told) | Verdict::Errs(told)) =
            (scenario, &mut report.verdict)
        {
            let trace = Capture::default();
            (told.text, told.trace) = self
                .in_world(Rc::default(), true, Some(&trace), |mut world, _| {
                    scenario.tell(&mut world, &trace, &property.atoms)
                })
                .unwrap_or_default();
        }
        report
    }

    /// The error is why the system can't start.
    fn in_world<T>(
        &self,
        attitudes: Rc<Attitudes>,
        keeps_time: bool,
        trace: Option<&Capture>,
        work: impl FnOnce(World, Capture) -> T,
    ) -> Result<T, String> {
        let options = Options {
            virtual_time: true,
            timeout: self.options.timeout.filter(|_| trace.is_none()),
            ..self.options.clone()
        };
        let (mut system, complaints) = (System::new((self.program)(), options), Capture::default());
        system.set_output(std::io::sink());
        system.set_error_output(complaints.clone());
        system.runtime.watch.interrupt.clone_from(&self.interrupt);
        system.runtime.directory.forgets_names = true;
        let guide = Rc::new(Guide::new(self.tries_all_plans));
        system.runtime.probe_mut().explorer = Some(guide.clone());
        if let Some(trace) = trace {
            system.trace(trace.clone());
        }
        if let Some(need) = system.runtime.needs().first() {
            return Err(format!(
                "code of a Rust host can't be explored, and {}",
                need.lines().next().unwrap_or_default()
            ));
        }
        system.start();
        system.runtime.update_environments();
        if system.runtime.errors > 0 {
            return Err(complaints.take().trim_start_matches("error: ").trim_end().to_owned());
        }
        if guide.made.get() > 0 {
            return Err(
                "a global with a random first value can't be explored; make the choice in a plan"
                    .to_owned(),
            );
        }
        Ok(system.on_deep_stack(|system| {
            work(World::new(&mut system.runtime, guide, attitudes, keeps_time), complaints)
        }))
    }

    fn search(&self, property: &Property, reduces: bool, keeps_time: bool) -> Finding {
        let attitudes = Rc::new(Attitudes::new(&property.atoms));
        let found = self.in_world(attitudes.clone(), keeps_time, None, |world, complaints| {
            let mut search = Search::new(Space::new(world, complaints), reduces);
            let stop = self.explore(&mut search, property).err();
            conclude(stop, search, property, &attitudes)
        });
        match found {
            Ok(Some(finding)) => finding,
            Ok(None) => self.search(property, reduces, true),
            Err(cause) => {
                let report = Report {
                    verdict: Verdict::Refused(cause),
                    states: 0,
                    transitions: 0,
                    notes: String::new(),
                };
                Finding { report, scenario: None, has_reduced: false }
            }
        }
    }

    /// The property is tried as the graph grows, so that a failure is found even among endless states.
    fn explore(&self, search: &mut Search, property: &Property) -> Result<(), Stop> {
        let (mut next_check, mut next_progress) = (1024, Instant::now() + PROGRESS_PERIOD);
        loop {
            let went_on = (0..BATCH).try_fold(true, |goes_on, _| {
                Ok(goes_on && search.space.states() <= self.max_states && search.advance()?)
            });
            let limit = match went_on {
                Err(Stop::Limit(limit)) => Some(limit),
                Err(stop) => return Err(stop),
                Ok(_) => self.limit_reached(&mut search.space)?,
            };
            if limit.is_some() || search.is_idle() || search.space.graph.len() >= next_check {
                next_check = 4 * search.space.graph.len();
                let is_complete = search.settle(limit.is_none());
                if let Some(evidence) =
                    Checker::new(&search.space.graph, &property.parts, self.is_fair)
                        .counterexample(0)
                {
                    return Err(Stop::Fails(evidence));
                }
                match limit {
                    Some(limit) => return Err(Stop::Limit(limit)),
                    None if is_complete => return Ok(()),
                    None => {}
                }
            }
            if Instant::now() >= next_progress {
                next_progress = Instant::now() + PROGRESS_PERIOD;
                eprintln!("  {} states so far, in {} MiB", search.space.states(), mebibytes());
            }
        }
    }

    fn limit_reached(&self, space: &mut Space) -> Result<Option<String>, Stop> {
        let own = space.world.runtime.end.take();
        let _ = space.world.runtime.check_limits();
        let end = std::mem::replace(&mut space.world.runtime.end, own);
        Ok(match end {
            Some(crate::End::Interrupted) => return Err(Stop::Interrupted),
            Some(_) => Some("time (--timeout)".to_owned()),
            None if space.states() > self.max_states => {
                Some(format!("{} states (--max-states)", self.max_states))
            }
            None if mebibytes() > self.max_mebibytes => {
                Some(format!("{} MiB (--max-memory)", self.max_mebibytes))
            }
            None => None,
        })
    }
}

fn mebibytes() -> usize {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem >> 20)
}

/// `None` if the search must start again.
fn conclude(
    stop: Option<Stop>,
    Search { mut space, has_reduced, .. }: Search,
    property: &Property,
    attitudes: &Attitudes,
) -> Option<Finding> {
    let (mut notes, mut scenario) = (space.warnings.concat(), None);
    let atoms = |bits: u64| {
        property
            .atoms
            .iter()
            .enumerate()
            .filter(move |(bit, _)| bits >> bit & 1 == 0)
            .map(|(_, atom)| atom)
    };
    let stranger =
        atoms(attitudes.met.get()).next().filter(|_| !space.graph.is_open.contains(&true));
    let verdict = match (attitudes.mistake.take().map(Stop::Refused).or(stop), stranger) {
        (Some(Stop::ReadsTime), _) => return None,
        (Some(Stop::Refused(cause)), _) => Verdict::Refused(cause),
        (Some(Stop::Interrupted), _) => Verdict::Interrupted,
        (None | Some(Stop::Fails(_)), Some(atom)) => {
            let names = space.world.runtime.agent_names();
            let error = unknown("agent", &atom.agent, names.iter().map(String::as_str));
            Verdict::Refused(format!("{atom}: {}", error.take().message))
        }
        (Some(Stop::Limit(limit)), _) => Verdict::Unknown(limit),
        (Some(Stop::Fails(evidence)), _) => {
            scenario = Some(Scenario::of(&evidence, &mut space));
            Verdict::Fails(Default::default())
        }
        (Some(Stop::Error(node, step)), _) => {
            let path = space
                .graph
                .shortest(0, |_| true, |edge| edge.to == node)
                .filter(|_| node > 0)
                .unwrap_or_default();
            let mut told = Scenario::of(&Evidence { path, loops_from: None }, &mut space);
            told.steps.push((step, Vec::new()));
            scenario = Some(told);
            Verdict::Errs(Default::default())
        }
        (None, None) => {
            let ever = space.graph.labels.iter().fold(0, |ever, labels| ever | labels);
            notes.extend(atoms(ever).map(|atom| format!("note: {atom} is true in no state\n")));
            Verdict::Holds
        }
    };
    let report =
        Report { verdict, states: space.states(), transitions: space.graph.edge_count(), notes };
    Some(Finding { report, scenario, has_reduced })
}
