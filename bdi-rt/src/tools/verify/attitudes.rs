//! The truth of `BEL`, `DES` and `INTEND` in an agent.

use std::cell::{Cell, RefCell};

use bdi_syntax::ctl::{Atom, Attitude};

use crate::data::error::Result;
use crate::data::term::Literal;
use crate::data::value::Value;
use crate::kernel::directory::Entry;
use crate::kernel::language::LanguageId;
use crate::kernel::prolog::literal_in_message;
use crate::kernel::runtime::Runtime;
use crate::logic::search::Search;

#[derive(Default)]
pub struct Attitudes {
    atoms: Vec<Reading>,
    /// A bit for each atom whose agent has been met.
    pub met: Cell<u64>,
    /// What is wrong with an atom.
    pub mistake: RefCell<Option<String>>,
}

/// An atom, with its literal as the language of its agent reads it.
struct Reading {
    atom: Atom,
    pattern: RefCell<Option<(LanguageId, Value)>>,
}

impl Reading {
    /// For the running agent.
    fn pattern(&self, runtime: &mut Runtime) -> Result<Value> {
        let id = runtime.entry().language;
        match &mut *self.pattern.borrow_mut() {
            Some((language, pattern)) if *language == id => Ok(pattern.clone()),
            other => {
                let pattern =
                    runtime.enter(id, |language| language.read_pattern(&self.atom.literal))?;
                Ok(other.insert((id, pattern)).1.clone())
            }
        }
    }

    /// In the running agent.
    fn holds(&self, runtime: &mut Runtime) -> Result<bool> {
        let pattern = self.pattern(runtime)?;
        runtime.enter_at(runtime.current, |language| {
            language.has_attitude(self.atom.attitude, &pattern)
        })
    }
}

impl Attitudes {
    pub fn new(atoms: &[Atom]) -> Self {
        let reading = |atom: &Atom| Reading { atom: atom.clone(), pattern: RefCell::default() };
        Self { atoms: atoms.iter().map(reading).collect(), ..Self::default() }
    }

    /// The bits of the atoms among `wanted` that pass a test.
    fn select(&self, wanted: u64, mut test: impl FnMut(&Reading) -> Result<bool>) -> u64 {
        let atoms = self.atoms.iter().enumerate().filter(|(bit, _)| wanted >> bit & 1 == 1);
        atoms.fold(0, |bits, (bit, reading)| {
            let holds = test(reading).map_err(|error| {
                self.mistake.replace(Some(format!("{}: {}", reading.atom, error.take().message)))
            });
            bits | u64::from(holds == Ok(true)) << bit
        })
    }

    /// The bits of the atoms that speak of an agent.
    pub fn about(&self, agent: &Entry) -> u64 {
        self.select(u64::MAX, |reading| {
            Ok(agent.serial > 0 && reading.atom.agent == agent.name.name())
        })
    }

    pub fn of_agent(&self, position: usize, runtime: &mut Runtime) -> u64 {
        let own = self.about(&runtime.directory.agents[position]);
        self.met.set(self.met.get() | own);
        let outer = (
            std::mem::replace(&mut runtime.current, position),
            std::mem::replace(&mut runtime.restricted, true),
        );
        let labels = self.select(own, |reading| reading.holds(runtime));
        (runtime.current, runtime.restricted) = outer;
        labels
    }

    /// Those of `own` that hold because the running agent pursues this goal.
    pub fn of_pursuit(&self, goal: &Literal, own: u64, runtime: &mut Runtime) -> u64 {
        self.select(own, |reading| {
            Ok(reading.atom.attitude != Attitude::Believes
                && Search::overlap(
                    &literal_in_message(&reading.pattern(runtime)?)?.bare_term(),
                    &goal.bare_term(),
                ))
        })
    }
}
