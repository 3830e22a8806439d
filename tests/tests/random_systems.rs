//! A seeded system of agents takes its turns in one order, however it is run or watched. The
//! traced order is the definition. `BDI_SYSTEM_SEEDS=1000..5000` interprets other seeds, and
//! `BDI_TEST_SEEDS` chooses those that are compiled.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use bdi_rt::{Program, Prolog, Status, System};
use bdi_tests::random::systems::{self, Family};
use bdi_tests::{Run, Watcher, drive, options, watch};

include!(concat!(env!("OUT_DIR"), "/systems.rs"));

/// A system in a folder that stays, so that the command can be tried on one that fails.
struct Sample {
    family: Family,
    seed: u64,
    folder: PathBuf,
    program: Box<dyn Fn() -> Program>,
}

impl Sample {
    /// Tests run side by side, so each has a `parent` folder of its own.
    fn new(parent: &str, family: Family, seed: u64) -> Self {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR"))
            .join(format!("systems/{parent}/{}_{seed}", family.name()));
        systems::write(family, seed, &folder).unwrap();
        let compilation = bdi_syntax::compile_path(&folder, &Default::default());
        let report = compilation.report(false);
        let checked = compilation.program.unwrap_or_else(|| panic!("{report}"));
        Self { family, seed, folder, program: Box::new(Program::interpreter(checked)) }
    }

    fn interpret(&self, watcher: Watcher) -> Run {
        watch((self.program)(), options(Prolog::Auto), watcher)
    }

    /// The traced run, less its trace. Tracing is slow, so the tests share it.
    fn definition(&self) -> Run {
        static RUNS: Mutex<BTreeMap<(&str, u64), Run>> = Mutex::new(BTreeMap::new());
        let key = (self.family.name(), self.seed);
        let known = RUNS.lock().unwrap().get(&key).cloned();
        known.unwrap_or_else(|| {
            let run = Run { trace: String::new(), ..self.interpret(Watcher::Trace) };
            RUNS.lock().unwrap().insert(key, run.clone());
            run
        })
    }

    fn describe(&self, departure: &str) -> String {
        let files = systems::files(self.family, self.seed);
        let text: String =
            files.iter().map(|(name, text)| format!("// {name}\n{text}\n")).collect();
        format!("{text}seed {}, in {}: {departure}", self.seed, self.folder.display())
    }

    fn assert_same(&self, mode: &str, found: &Run, wanted: &Run) {
        if let Some(departure) = found.departure_from(wanted) {
            panic!("{}", self.describe(&format!("{mode}: {departure}")));
        }
    }
}

fn compiling_changes_nothing(family: Family, seed: u64, compiled: fn() -> Program) {
    let sample = Sample::new("compiled", family, seed);
    let traced = sample.interpret(Watcher::Trace);
    assert!(!traced.transcript.output.is_empty(), "{}", sample.describe("it prints nothing"));
    let native = |watcher| watch(compiled(), options(Prolog::Auto), watcher);
    sample.assert_same("compiled and traced", &native(Watcher::Trace), &traced);
    sample.assert_same("compiled", &native(Watcher::Nobody), &traced);
}

fn hooking_changes_nothing(family: Family, seed: u64, compiled: fn() -> Program) {
    let sample = Sample::new("compiled_hooks", family, seed);
    let hooked = watch(compiled(), options(Prolog::Auto), Watcher::Hooks);
    sample.assert_same("compiled, with hooks", &hooked, &sample.definition());
}

fn seeds() -> Range<u64> {
    let range = std::env::var("BDI_SYSTEM_SEEDS").unwrap_or("0..150".into());
    let (first, end) = range.split_once("..").expect("BDI_SYSTEM_SEEDS is a range such as 0..100");
    first.parse().unwrap()..end.parse().unwrap()
}

/// Lists every seed that departs, and shows the shortest program among them.
fn assert_none_departs(
    parent: &str,
    family: Family,
    seeds: Range<u64>,
    departure: impl Fn(&Sample) -> Option<String>,
) {
    let (mut list, mut descriptions) = (String::new(), Vec::new());
    for sample in seeds.clone().map(|seed| Sample::new(parent, family, seed)) {
        if let Some(departure) = departure(&sample) {
            list += &format!("seed {}: {departure}\n", sample.seed);
            descriptions.push(sample.describe(&departure));
        }
    }
    if let Some(shortest) = descriptions.iter().min_by_key(|text| text.len()) {
        panic!("{} of the seeds {seeds:?} depart:\n{list}\n{shortest}", descriptions.len());
    }
}

fn tracing_changes_nothing(family: Family) {
    assert_none_departs("untraced", family, seeds(), |sample| {
        sample.interpret(Watcher::Nobody).departure_from(&sample.definition())
    });
}

fn hooks_change_nothing(family: Family) {
    assert_none_departs("hooks", family, seeds(), |sample| {
        sample.interpret(Watcher::Hooks).departure_from(&sample.definition())
    });
}

/// A limit on cycles, or the end of a tick, can fall within any shortcut.
fn tracing_moves_no_cut(family: Family) {
    assert_none_departs("cut", family, seeds(), |sample| {
        let mut options = options(Prolog::Auto);
        options.max_cycles = Some(5 + sample.seed * 37 % 400);
        let length = [1, 2, 7, 50, u64::MAX][sample.seed as usize % 5];
        let host = |system: &mut System| {
            while matches!(system.tick(length), Status::Busy | Status::Waiting) {}
            system.outcome()
        };
        let [untraced, traced] = [Watcher::Nobody, Watcher::Trace]
            .map(|watcher| drive((sample.program)(), options.clone(), watcher, host));
        let departure = untraced.departure_from(&traced)?;
        Some(format!("in ticks of {length}, up to {:?} cycles: {departure}", options.max_cycles))
    });
}

/// The other tests would pass if every mode changed alike, which would spoil stored traces.
fn the_order_is_that_of_the_release(family: Family) {
    let record = include_str!("../released/691fc8d/turns.txt");
    let lines = record.lines().filter_map(|line| line.strip_prefix(family.name()));
    let lines: Vec<_> = lines.map(str::trim).collect();
    assert_eq!(lines.len(), 150);
    assert_none_departs("released", family, 0..150, |sample| {
        let (found, wanted) = (summary(sample), lines[sample.seed as usize]);
        (found != wanted).then(|| format!("`{found}`, where the release traced `{wanted}`"))
    });
}

/// Leaves out the errors, whose wording may improve.
fn summary(sample: &Sample) -> String {
    let Run { transcript, cycles, .. } = sample.definition();
    // FNV-1a, since the hashers of `std` may change.
    let hash = (transcript.output.bytes())
        .fold(0x811c_9dc5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
    let (seed, status, lines) = (sample.seed, transcript.status, transcript.output.lines().count());
    format!("{seed}: status {status}, {cycles} cycles, {lines} lines, hash {hash:08x}")
}

macro_rules! for_each_family {
    ($($test:ident),*) => {$(
        mod $test {
            #[test]
            fn agentspeak() {
                super::$test(super::Family::AgentSpeak);
            }

            #[test]
            fn bdi() {
                super::$test(super::Family::Bdi);
            }

            #[test]
            fn mixed() {
                super::$test(super::Family::Mixed);
            }
        }
    )*};
}

for_each_family!(
    tracing_changes_nothing,
    tracing_moves_no_cut,
    hooks_change_nothing,
    the_order_is_that_of_the_release
);
