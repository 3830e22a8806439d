//! What a running agent asks of the verifier: how a choice turns out, and to look at it within a cycle.

use std::rc::Rc;

use super::attitudes::Attitudes;
use crate::data::error::{Result, fail};
use crate::data::term::Literal;
use crate::languages::bdi::Cx;

/// The outcomes of one step.
pub const OUTCOMES: u64 = 60_000;

/// The choices in one step.
const CHOICES: usize = 1000;

#[derive(Default)]
pub(crate) struct Guide {
    /// Each is the option that is taken, and how many there are.
    pub(super) choices: Vec<(u64, u64)>,
    pub(super) made: usize,
    pub(super) tries_all_plans: bool,
    /// Why the program can't be explored.
    pub(super) refusal: Option<String>,
    pub(super) attitudes: Rc<Attitudes>,
    /// The labels before the step, and then at each moment within it at which they differ.
    pub(super) interim_labels: Vec<u64>,
}

/// Moves on to the next combination of options, unless this was the last.
pub(super) fn advance(choices: &mut Vec<(u64, u64)>) -> bool {
    while choices.pop_if(|(taken, count)| *taken + 1 == *count).is_some() {}
    choices.last_mut().map(|(taken, _)| *taken += 1).is_some()
}

impl Cx {
    #[inline(always)]
    pub(crate) fn is_guided(&self) -> bool {
        self.guide.is_some()
    }

    pub(super) fn guide(&mut self) -> &mut Guide {
        self.guide.get_or_insert_default()
    }

    /// The verifier's choice of a number below `count`, unless this is an ordinary run.
    pub(crate) fn pick(&mut self, count: u64) -> Result<Option<u64>> {
        let Some(guide) = &mut self.guide else { return Ok(None) };
        if !(1..=OUTCOMES).contains(&count) || guide.made >= CHOICES {
            self.check_explorable("a random choice with so many outcomes")?;
            return Ok(None);
        }
        guide.choices.extend((guide.made == guide.choices.len()).then_some((0, count)));
        guide.made += 1;
        Ok(Some(guide.choices[guide.made - 1].0))
    }

    /// Fails under the verifier, which can't try every outcome of `what`.
    pub(crate) fn check_explorable(&mut self, what: &str) -> Result<()> {
        let Some(guide) = &mut self.guide else { return Ok(()) };
        let refusal = guide.refusal.insert(format!(
            "{what} can't be explored; choose among at most {OUTCOMES} integers or items"
        ));
        fail!("{refusal}")
    }

    /// The plan with which the search for an applicable one starts.
    pub(crate) fn first_plan(&mut self, count: usize) -> usize {
        let is_open = count > 1
            && self
                .guide
                .as_ref()
                .is_some_and(|guide| guide.tries_all_plans && guide.made < CHOICES);
        is_open.then(|| self.pick(count as u64).ok()?).flatten().unwrap_or(0) as usize
    }

    /// Looks at the running agent within its cycle, or else at a goal that its step starts to pursue.
    #[inline(never)]
    pub(crate) fn glimpse(&mut self, pursued: Option<&Literal>) {
        let (attitudes, position) = (self.guide().attitudes.clone(), self.current);
        let (own, Some(&before)) =
            (attitudes.about(self, position), self.guide().interim_labels.last())
        else {
            return;
        };
        if own != 0 {
            let labels = match pursued {
                Some(goal) => before | attitudes.of_pursuit(goal, own, self),
                None => before & !own | attitudes.of_agent(position, self),
            };
            self.guide().interim_labels.extend((labels != before).then_some(labels));
        }
    }
}
