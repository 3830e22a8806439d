//! The truth of `BEL`, `DES` and `INTEND` in an agent.

use std::cell::{Cell, OnceCell, RefCell};

use bdi_syntax::ctl::{Atom, Attitude};
use bdi_syntax::ir::Action;

use crate::data::error::{Result, fail};
use crate::data::term::Literal;
use crate::data::value::Value;
use crate::languages::bdi::Cx;
use crate::languages::bdi::requests::Subject;
use crate::logic::search::Search;

#[derive(Default)]
pub struct Attitudes {
    atoms: Vec<Reading>,
    /// A bit for each atom whose agent has been met.
    pub met: Cell<u64>,
    /// What is wrong with an atom.
    pub mistake: RefCell<Option<String>>,
}

/// An atom, with its literal as AgentSpeak reads it and as the other languages do.
struct Reading {
    atom: Atom,
    term: OnceCell<Value>,
    literal: OnceCell<Literal>,
}

fn parsed<T>(cell: &OnceCell<T>, parse: impl FnOnce() -> Result<T>) -> Result<&T> {
    cell.get().map_or_else(|| parse().map(|value| cell.get_or_init(|| value)), Ok)
}

impl Reading {
    fn literal(&self, cx: &Cx) -> Result<&Literal> {
        parsed(&self.literal, || {
            match Subject::computed(Action::AskOne, Value::from(self.atom.literal.as_str()), cx)?
                .into_literal()
            {
                Some((literal, _)) => Ok(literal),
                None => fail!("it has no literal"),
            }
        })
    }

    /// In the running agent.
    fn holds(&self, cx: &mut Cx) -> Result<bool> {
        let attitude = self.atom.attitude;
        if cx.agent().mind.is_some() {
            return cx.speaker_has(
                attitude,
                parsed(&self.term, || crate::languages::asl::read_query(&self.atom.literal))?,
            );
        }
        let literal = self.literal(cx)?;
        let goals = match &cx.agent().deliberation {
            _ if attitude == Attitude::Believes => return crate::logic::query::holds(literal, cx),
            Some(deliberation) => deliberation.goal_atoms(attitude),
            None => cx.agent().goals(attitude),
        };
        Ok(goals.iter().any(|goal| Search::overlap(&literal.bare_term(), goal)))
    }
}

impl Attitudes {
    pub fn new(atoms: &[Atom]) -> Self {
        let reading = |atom: &Atom| Reading {
            atom: atom.clone(),
            term: OnceCell::new(),
            literal: OnceCell::new(),
        };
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
    pub fn about(&self, cx: &Cx, position: usize) -> u64 {
        let agent = &cx.directory.agents[position];
        self.select(u64::MAX, |reading| {
            Ok(agent.serial > 0 && reading.atom.agent == agent.name.name())
        })
    }

    pub fn of_agent(&self, position: usize, cx: &mut Cx) -> u64 {
        let own = self.about(cx, position);
        self.met.set(self.met.get() | own);
        let outer = (
            std::mem::replace(&mut cx.current, position),
            std::mem::replace(&mut cx.restricted, true),
        );
        let labels = self.select(own, |reading| reading.holds(cx));
        (cx.current, cx.restricted) = outer;
        labels
    }

    /// Those of `own` that hold because a `.bdi` agent pursues this goal.
    pub fn of_pursuit(&self, goal: &Literal, own: u64, cx: &Cx) -> u64 {
        self.select(own, |reading| {
            Ok(reading.atom.attitude != Attitude::Believes
                && Search::overlap(&reading.literal(cx)?.bare_term(), &goal.bare_term()))
        })
    }
}
