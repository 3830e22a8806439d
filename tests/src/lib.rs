//! Runs whole programs in every mode, and captures what they print.

pub mod random;

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::{fs, io};

use bdi_rt::{Capture, Options, Program, Prolog, System};
use bdi_syntax::Sources;
use bdi_syntax::{Compilation, compile_path, compile_sources};

/// All that a user sees of a run.
#[derive(Debug, PartialEq, Eq)]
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
    finish(System::new(program, options))
}

fn finish(mut system: System) -> Transcript {
    let (output, errors) = (Capture::default(), Capture::default());
    system.set_output(output.clone());
    system.set_error_output(errors.clone());
    let status = system.run().exit_status();
    Transcript { output: output.take(), errors: errors.take(), status }
}

/// A run with its trace, unless it is a long one.
fn traced(program: Program) -> Option<(Transcript, String)> {
    let (mut options, trace) = (options(Prolog::Auto), Capture::default());
    options.max_cycles = Some(5000);
    let mut system = System::new(program, options);
    system.trace(trace.clone());
    Some((finish(system), trace.take())).filter(|(transcript, _)| transcript.status != 3)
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

/// A case is a folder with a program and `expected.txt`. If it has `stderr.txt`, the status must
/// be 1 and each of its lines must appear among the errors. A file `one_thread` says why its output
/// depends on the order in which agents take their turns.
pub fn check_case(folder: &str, compiled: Option<fn() -> Program>) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let (expected, needles) = (
        fs::read_to_string(folder.join("expected.txt")).unwrap(),
        fs::read_to_string(folder.join("stderr.txt")).ok(),
    );
    let check = |mode: &str, transcript: Transcript| {
        let Transcript { output, errors, status } = transcript;
        let differing =
            output.lines().zip(expected.lines()).find(|(printed, wanted)| printed != wanted);
        assert!(output == expected, "{mode}: first difference {differing:#?}\n{output}{errors}");
        assert_eq!(status, u8::from(needles.is_some()), "{mode}: {errors}");
        for needle in needles.iter().flat_map(|needles| needles.lines()) {
            assert!(errors.contains(needle), "{mode}: the errors lack {needle:?}\n{errors}");
        }
    };
    let compilation = compile_path(&folder, &Default::default());
    let errors = compilation.report(false);
    let has_prolog = compilation.program.as_ref().is_some_and(|program| program.project.is_none());
    let (Some(checked), Some(compiled)) = (compilation.program, compiled) else {
        return check("check", Transcript { output: String::new(), errors, status: 1 });
    };
    check("compiled", run(compiled(), options(Prolog::Auto)));
    let interpreted = Program::interpreter(checked);
    check("interpreted", run(interpreted(), options(Prolog::Auto)));
    if let [Some(native), Some(other)] = [compiled(), interpreted()].map(traced) {
        check("traced", native.0);
        // How many calls fit on the stack is all that may differ.
        let mut pairs = native.1.lines().zip(other.1.lines()).skip(1);
        let differing = pairs.find(|(one, other)| one != other && !one.contains("MiB of stack"));
        assert_eq!(differing, None, "the traces of compiled and interpreted code");
    }
    if !folder.join("one_thread").exists() {
        check("two threads", run_on_threads(2, &compiled, options(Prolog::Auto)));
    }
    if has_prolog {
        check("scryer", run(compiled(), options(Prolog::Scryer)));
    }
}
