//! A whole program, in a folder with what it must print.
//!
//! | file | holds |
//! | --- | --- |
//! | `expected.txt` | standard output |
//! | `stderr.txt` | standard error, warnings of `check` first, without the folder's path. Empty if absent |
//! | `status.txt` | the exit status. 0 if absent |
//! | `stderr_on_scryer.txt` | standard error with every query on Scryer, where that differs |
//!
//! Every mode must give exactly these, unless the folder has a marker, whose text is the reason:
//!
//! | marker | effect |
//! | --- | --- |
//! | `one_thread` | it is not run on two threads or two nodes |
//! | `one_node` | it is not run on two nodes |
//! | `too_long_to_watch` | with a trace or hooks, only its first cycles are run and compared |
//! | `fills_the_stack` | how often a call repeats in a call stack is written `(many times)`. It is not replayed or verified |

use std::fs;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use bdi_rt::{Options, Program, Prolog};
use bdi_syntax::{Compilation, Severity, compile_path};

use crate::{Run, Transcript, Watcher, options, run, run_on_threads, watch};

/// How much is watched of a program that is `too_long_to_watch`.
const FIRST_CYCLES: u64 = 5000;

pub struct Case {
    folder: PathBuf,
    compilation: Compilation,
    /// The warnings and errors that come before a run.
    report: String,
}

impl Case {
    pub fn open(folder: &str) -> Self {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
        let mut compilation = compile_path(&folder, &Default::default());
        // As `run` does.
        compilation.diagnostics.retain(|diagnostic| diagnostic.severity != Severity::Note);
        Self { report: compilation.report(false), folder, compilation }
    }

    /// `compiled` is `None` for a program that `check` refuses.
    pub fn check(mut self, compiled: Option<fn() -> Program>) {
        let expected = self.expected();
        let (Some(checked), Some(compiled)) = (self.compilation.program.take(), compiled) else {
            let refusal = Transcript { output: String::new(), errors: String::new(), status: 1 };
            return self.assert_gives("check", refusal, &expected);
        };
        // AgentSpeak has searches of its own, so the choice of a Prolog means nothing to it.
        let has_prolog = checked.project.is_none();
        let interpreted = Program::interpreter(checked);

        let native = self.run(compiled(), options(Prolog::Auto), Watcher::Nobody);
        self.assert_gives("compiled", native.transcript.clone(), &expected);
        let other = self.run(interpreted(), options(Prolog::Auto), Watcher::Nobody);
        assert_same("interpreted", &other, &native);

        if !self.is_marked("one_thread") {
            let spread = run_on_threads(2, &compiled, options(Prolog::Auto));
            self.assert_gives("on two threads", spread, &expected);
        }
        if has_prolog {
            let errors = self.read("stderr_on_scryer.txt").unwrap_or(expected.errors);
            let on_scryer = run(compiled(), options(Prolog::Scryer));
            self.assert_gives("on Scryer", on_scryer, &Transcript { errors, ..expected });
        }

        let [traced, traced_other] = [compiled(), interpreted()]
            .map(|program| self.run(program, self.options_to_watch(), Watcher::Trace));
        assert_same("traced and interpreted", &traced_other, &traced);
        if self.is_marked("too_long_to_watch") {
            assert_eq!(traced.transcript.status, 3, "it is short enough to watch");
            let cut = self.run(compiled(), self.options_to_watch(), Watcher::Nobody);
            assert_same("traced", &traced, &cut);
        } else {
            assert_same("traced", &traced, &native);
        }
    }

    pub fn check_hooks(self, compiled: fn() -> Program) {
        let hooked = self.run(compiled(), self.options_to_watch(), Watcher::Hooks);
        if !self.is_marked("too_long_to_watch") {
            self.assert_gives("with hooks", hooked.transcript.clone(), &self.expected());
        }
        let plain = self.run(compiled(), self.options_to_watch(), Watcher::Nobody);
        assert_same("with hooks", &hooked, &plain);
    }

    fn read(&self, file: &str) -> Option<String> {
        let path = self.folder.join(file);
        path.exists().then(|| fs::read_to_string(path).unwrap())
    }

    fn is_marked(&self, marker: &str) -> bool {
        let reason = self.read(marker);
        assert!(
            reason.as_ref().is_none_or(|text| !text.trim().is_empty()),
            "{marker} must say why"
        );
        reason.is_some()
    }

    fn expected(&self) -> Transcript {
        Transcript {
            output: self.read("expected.txt").unwrap(),
            errors: self.read("stderr.txt").unwrap_or_default(),
            status: self.read("status.txt").map_or(0, |status| status.trim().parse().unwrap()),
        }
    }

    fn options_to_watch(&self) -> Options {
        let mut options = options(Prolog::Auto);
        options.max_cycles = self.is_marked("too_long_to_watch").then_some(FIRST_CYCLES);
        options
    }

    fn run(&self, program: Program, options: Options, watcher: Watcher) -> Run {
        let mut run = watch(program, options, watcher);
        run.transcript.errors = self.settled(&run.transcript.errors);
        run.trace = self.settled(&run.trace);
        run
    }

    /// The text without what depends on the machine.
    fn settled(&self, text: &str) -> String {
        let text = text.replace(&format!("{}{MAIN_SEPARATOR}", self.folder.display()), "");
        if !self.is_marked("fills_the_stack") {
            return text;
        }
        let parts =
            text.split_inclusive(" times)").map(|part| match part.strip_suffix(" times)") {
                Some(start) => format!("{}(many times)", start.rsplit_once('(').unwrap().0),
                None => part.to_owned(),
            });
        parts.collect()
    }

    fn assert_gives(&self, mode: &str, mut found: Transcript, expected: &Transcript) {
        found.errors = self.settled(&(self.report.clone() + &found.errors));
        if let Some(departure) = found.departure_from(expected) {
            panic!("{mode}: {departure}\n{}{}", found.output, found.errors);
        }
    }
}

fn assert_same(mode: &str, found: &Run, wanted: &Run) {
    if let Some(departure) = found.departure_from(wanted) {
        panic!("{mode}: {departure}\n{}{}", found.transcript.output, found.transcript.errors);
    }
}
