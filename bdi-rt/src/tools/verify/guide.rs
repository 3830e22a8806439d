//! What a running agent asks of the verifier: how a choice turns out, and to look at it within a cycle.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use super::attitudes::Attitudes;
use crate::data::error::{Error, Result};
use crate::data::term::Literal;
use crate::kernel::directory::Entry;
use crate::kernel::probe::Explorer;
use crate::kernel::runtime::Runtime;

/// The outcomes of one step.
pub const OUTCOMES: u64 = 60_000;

/// The choices in one step.
const CHOICES: usize = 1000;

#[derive(Default)]
pub(crate) struct Guide {
    /// Each is the option that is taken, and how many there are.
    pub choices: RefCell<Vec<(u64, u64)>>,
    pub made: Cell<usize>,
    tries_all_plans: bool,
    /// Why the program can't be explored.
    pub refusal: Cell<Option<String>>,
    pub attitudes: OnceCell<Rc<Attitudes>>,
    /// The labels before the step, and then at each moment within it at which they differ.
    pub interim_labels: RefCell<Vec<u64>>,
}

/// Moves on to the next combination of options, unless this was the last.
pub(super) fn advance(choices: &mut Vec<(u64, u64)>) -> bool {
    while choices.pop_if(|(taken, count)| *taken + 1 == *count).is_some() {}
    choices.last_mut().map(|(taken, _)| *taken += 1).is_some()
}

impl Guide {
    pub fn new(tries_all_plans: bool) -> Self {
        Self { tries_all_plans, ..Self::default() }
    }
}

impl Explorer for Guide {
    fn pick(&self, count: u64) -> Result<u64> {
        let (mut choices, made) = (self.choices.borrow_mut(), self.made.get());
        if !(1..=OUTCOMES).contains(&count) || made >= CHOICES {
            return Err(self.refuse("a random choice with so many outcomes"));
        }
        if made == choices.len() {
            choices.push((0, count));
        }
        self.made.set(made + 1);
        Ok(choices[made].0)
    }

    fn refuse(&self, what: &str) -> Error {
        let refusal =
            format!("{what} can't be explored; choose among at most {OUTCOMES} integers or items");
        self.refusal.set(Some(refusal.clone()));
        Error::new(refusal)
    }

    fn first_plan(&self, count: usize) -> usize {
        let is_open = count > 1 && self.tries_all_plans && self.made.get() < CHOICES;
        is_open.then(|| self.pick(count as u64).ok()).flatten().unwrap_or(0) as usize
    }

    fn cares_for(&self, agent: &Entry) -> bool {
        self.attitudes.get().is_some_and(|attitudes| attitudes.about(agent) != 0)
    }

    fn look(&self, runtime: &mut Runtime, pursued: Option<&Literal>) {
        let before = self.interim_labels.borrow().last().copied();
        let Some((attitudes, before)) = self.attitudes.get().zip(before) else { return };
        let own = attitudes.about(runtime.entry());
        let labels = match pursued {
            Some(goal) => before | attitudes.of_pursuit(goal, own, runtime),
            None => before & !own | attitudes.of_agent(runtime.current, runtime),
        };
        self.interim_labels.borrow_mut().extend((labels != before).then_some(labels));
    }
}
