//! Runs whole programs in every mode, and captures what they print.

pub mod case;
pub mod random;

use std::io;
use std::sync::{Arc, Mutex};

use bdi_rt::{Capture, Hooks, Options, Outcome, Program, Prolog, System};
use bdi_syntax::{Compilation, Sources, compile_sources};

/// All that a user sees of a run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transcript {
    pub output: String,
    pub errors: String,
    pub status: u8,
}

pub fn options(prolog: Prolog) -> Options {
    let mut options = Options::default();
    (options.prolog, options.virtual_time, options.max_inferences) = (prolog, true, 2_000_000);
    options
}

pub fn run(program: Program, options: Options) -> Transcript {
    watch(program, options, Watcher::Nobody).transcript
}

/// What looks on at a run. None of them may change it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Watcher {
    Nobody,
    Trace,
    /// Hooks that leave every decision at its default.
    Hooks,
}

struct Defaults;

impl Hooks for Defaults {}

/// A run on one thread, all of which its program and its options decide.
#[derive(Clone)]
pub struct Run {
    pub transcript: Transcript,
    pub cycles: u64,
    /// Empty unless it was traced.
    pub trace: String,
}

pub fn watch(program: Program, options: Options, watcher: Watcher) -> Run {
    drive(program, options, watcher, System::run)
}

/// As `watch`, for a host that runs the system in its own way.
pub fn drive(
    program: Program,
    options: Options,
    watcher: Watcher,
    host: impl FnOnce(&mut System) -> Outcome,
) -> Run {
    let mut system = System::new(program, options);
    let [output, errors, trace] = [(); 3].map(|()| Capture::default());
    system.set_output(output.clone());
    system.set_error_output(errors.clone());
    match watcher {
        Watcher::Nobody => {}
        Watcher::Trace => system.trace(trace.clone()),
        Watcher::Hooks => system.set_hooks(Defaults),
    }
    let outcome = host(&mut system);
    let (output, errors, status) = (output.take(), errors.take(), outcome.exit_status());
    Run {
        transcript: Transcript { output, errors, status },
        cycles: outcome.cycles,
        trace: trace.take(),
    }
}

impl Run {
    /// The first way in which this differs from the run that it should equal.
    pub fn departure_from(&self, wanted: &Self) -> Option<String> {
        let (ours, theirs) = (self.cycles, wanted.cycles);
        let are_traced = !self.trace.is_empty() && !wanted.trace.is_empty();
        // The first line of a trace has the sources, which only an interpreted program carries.
        let [records, wanted_records] =
            [self, wanted].map(|run| run.trace.split_once('\n').unwrap_or_default().1);
        (self.transcript.departure_from(&wanted.transcript))
            .or_else(|| (ours != theirs).then(|| format!("{ours} cycles, and not {theirs}")))
            .or_else(|| {
                differing_line("the records", records, wanted_records).filter(|_| are_traced)
            })
    }
}

impl Transcript {
    pub fn departure_from(&self, wanted: &Self) -> Option<String> {
        let (ours, theirs) = (self.status, wanted.status);
        differing_line("the output", &self.output, &wanted.output)
            .or_else(|| differing_line("the errors", &self.errors, &wanted.errors))
            .or_else(|| (ours != theirs).then(|| format!("status {ours}, and not {theirs}")))
    }
}

fn differing_line(what: &str, found: &str, wanted: &str) -> Option<String> {
    let (mut found, mut wanted) = (found.split_inclusive('\n'), wanted.split_inclusive('\n'));
    let (number, (found, wanted)) = (1..)
        .map(|number| (number, (found.next(), wanted.next())))
        .take_while(|(_, pair)| *pair != (None, None))
        .find(|(_, (found, wanted))| found != wanted)?;
    let [found, wanted] =
        [found, wanted].map(|line| line.map_or("nothing".to_owned(), |line| format!("{line:?}")));
    Some(format!("line {number} of {what} is {found}, and not {wanted}"))
}

/// A writer that several threads share.
#[derive(Clone, Default)]
struct Shared(Arc<Mutex<Vec<u8>>>);

impl io::Write for Shared {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// As `run`, with every agent spread that can be.
pub fn run_on_threads(
    threads: u16,
    program: &(impl Fn() -> Program + Sync),
    mut options: Options,
) -> Transcript {
    let (output, errors) = (Shared::default(), Shared::default());
    options.spreads_all = true;
    let outcome = bdi_rt::run_on_threads(threads, &options, program, |system| {
        system.set_output(output.clone());
        system.set_error_output(errors.clone());
    });
    let [output, errors] = [output, errors]
        .map(|shared| String::from_utf8_lossy(&shared.0.lock().unwrap()).into_owned());
    Transcript { output, errors, status: outcome.exit_status() }
}

pub fn compile(source: &str) -> Compilation {
    compile_as("main.bdi", source)
}

pub fn compile_as(file: &str, source: &str) -> Compilation {
    let mut sources = Sources::default();
    sources.add(file, source);
    compile_sources(sources, &Default::default())
}

pub fn interpret(source: &str, options: Options) -> Transcript {
    let compilation = compile(source);
    let report = compilation.report(false);
    run(Program::interpreted(compilation.program.unwrap_or_else(|| panic!("{report}"))), options)
}
