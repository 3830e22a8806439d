//! Transpiles every test program into a module of one crate, and writes a test for each.

#[path = "src/random/mod.rs"]
mod random;

use std::error::Error;
use std::fmt::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::{env, fs};

use bdi_syntax::Sources;
use bdi_syntax::{Compilation, Options, compile_path, compile_sources};
use random::systems::{self, Family};

fn main() -> Result<(), Box<dyn Error>> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let mut cases = String::new();
    let parents = [
        ("programs", ""),
        ("agentspeak", "asl_"),
        ("2apl", "two_apl_"),
        ("3apl", "three_apl_"),
        ("mixed", "mixed_"),
        ("../examples", ""),
        ("released/691fc8d/examples", "released_"),
    ];
    for (parent, prefix) in parents {
        println!("cargo::rerun-if-changed={parent}");
        let mut folders: Vec<_> =
            fs::read_dir(parent)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<_>>()?;
        folders.sort();
        for folder in folders.iter().filter(|folder| folder.join("expected.txt").exists()) {
            let name = folder.file_name().unwrap_or_default().to_string_lossy().replace('-', "_");
            let name = format!("{prefix}{name}");
            let compilation = compile_path(folder, &Options::default());
            let program = module(&name, &compilation, &out, &mut cases)?;
            writeln!(cases, "#[test] fn {name}() {{ Case::open({folder:?}).check({program}); }}")?;
            if compilation.program.is_some() {
                writeln!(
                    cases,
                    "#[test] fn hooks_leave_{name}() {{ Case::open({folder:?}).check_hooks({name}::program); }}"
                )?;
            }
        }
    }
    fs::write(out.join("cases.rs"), cases)?;
    fs::write(out.join("released_hosts.rs"), released_hosts(&out)?)?;

    println!("cargo::rerun-if-env-changed=BDI_TEST_SEEDS");
    let seeds = env::var("BDI_TEST_SEEDS").unwrap_or("0..12".into());
    let (first, end) = seeds.split_once("..").ok_or("BDI_TEST_SEEDS is a range such as 0..100")?;
    let seeds = first.parse::<u64>()?..end.parse()?;
    fs::write(out.join("systems.rs"), systems(seeds.clone(), &out)?)?;
    let mut tests = String::new();
    for seed in seeds {
        for (kind, file, source) in [
            ("code", "main.bdi", random::code(seed)),
            ("pure", "main.bdi", random::pure(seed).0),
            ("rules", "main.bdi", random::rules(seed)),
            ("typed", "main.bdi", random::typed(seed)),
            ("moded", "main.bdi", random::moded(seed)),
            ("moded_agentspeak", "main.asl", random::moded_agentspeak(seed)),
            ("goals", "main.asl", random::goals(seed)),
            ("plans", "main.2apl", random::plans(seed)),
        ] {
            let (name, mut sources) = (format!("{kind}_{seed}"), Sources::default());
            sources.add(file, &source);
            let program =
                module(&name, &compile_sources(sources, &Options::default()), &out, &mut tests)?;
            writeln!(
                tests,
                "#[test] fn {name}() {{ {kind}_agrees(&bdi_tests::random::{kind}({seed}), {program}); }}"
            )?;
        }
    }
    for (position, (file, source)) in random::large().into_iter().enumerate() {
        let (name, mut sources) = (file.replace('.', "_in_"), Sources::default());
        sources.add(file, &source);
        let program =
            module(&name, &compile_sources(sources, &Options::default()), &out, &mut tests)?;
        writeln!(tests, "#[test] fn {name}() {{ large_agrees({position}, {program}); }}")?;
    }
    Ok(fs::write(out.join("random.rs"), tests)?)
}

/// Each was a crate. As modules of one they are linked once, which takes a few changes to a copy.
fn released_hosts(out: &Path) -> Result<String, Box<dyn Error>> {
    let (examples, mut tests) =
        (env::current_dir()?.join("released/691fc8d/examples"), String::new());
    for (example, built) in [
        ("build-script", Some("src/agents")),
        ("grid-world", None),
        ("household-robot", Some("src/agents/household.mas2j")),
        ("inline", None),
    ] {
        let (folder, name) = (examples.join(example), example.replace('-', "_"));
        if let Some(agents) = built {
            bdi_transpile::Builder::new(folder.join(agents)).name(&name).build()?;
        }
        let copy = out.join("hosts").join(&name);
        fs::create_dir_all(&copy)?;
        for entry in fs::read_dir(folder.join("src"))? {
            let entry = entry?;
            if entry.path().is_file() {
                let text = fs::read_to_string(entry.path())?
                    .replace("fn main(", "pub fn main(")
                    .replace("crate::", "super::")
                    .replace("include_agents!()", &format!("include_agents!({name:?})"))
                    .replace("\"src/agents\"", &format!("{:?}", folder.join("src/agents")));
                fs::write(copy.join(entry.file_name()), text)?;
            }
        }
        let (main, output) = (copy.join("main.rs"), folder.join("tests/output.txt"));
        writeln!(tests, "#[path = {main:?}] mod {name};")?;
        writeln!(
            tests,
            "#[test] fn {name}() {{ assert_prints({name:?}, {name}::main, include_str!({output:?})); }}"
        )?;
    }
    Ok(tests)
}

/// Systems in which answering a question on the spot changes what is printed.
const DELICATE_SYSTEMS: [(Family, u64); 4] =
    [(Family::AgentSpeak, 69), (Family::Bdi, 5), (Family::Bdi, 53), (Family::Mixed, 106)];

/// A system is as much code as several other programs, so only the most telling are compiled.
fn systems(seeds: Range<u64>, out: &Path) -> Result<String, Box<dyn Error>> {
    let rich = seeds.filter(|&seed| systems::uses_every_step(seed));
    let mut tests = String::new();
    for (family, seed) in
        rich.flat_map(|seed| Family::ALL.map(|family| (family, seed))).chain(DELICATE_SYSTEMS)
    {
        let name = format!("{}_{seed}", family.name());
        let folder = out.join("systems").join(&name);
        systems::write(family, seed, &folder)?;
        let compilation = compile_path(&folder, &Options::default());
        if compilation.program.is_none() {
            return Err(compilation.report(false).into());
        }
        module(&name, &compilation, out, &mut tests)?;
        let arguments = format!("Family::{family:?}, {seed}, {name}::program");
        writeln!(
            tests,
            "#[test] fn compiled_{name}() {{ compiling_changes_nothing({arguments}); }}"
        )?;
        writeln!(
            tests,
            "#[test] fn hooks_leave_compiled_{name}() {{ hooking_changes_nothing({arguments}); }}"
        )?;
    }
    Ok(tests)
}

/// Declares a module for the program, if it has no errors, and gives the `Option` of its `program` fn.
fn module(
    name: &str,
    compilation: &Compilation,
    out: &Path,
    code: &mut String,
) -> Result<String, Box<dyn Error>> {
    let Some(program) = &compilation.program else { return Ok("None".into()) };
    bdi_transpile::write_folder(
        &out.join(name),
        &bdi_transpile::generate(program, &compilation.sources).files(),
    )?;
    writeln!(code, "#[path = {:?}] mod {name};", out.join(name).join("mod.rs"))?;
    Ok(format!("Some({name}::program)"))
}
