//! Remembers steps. One does the same in every state that agrees on the pieces that it has reached.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::pieces::State;
use super::space::Successor;
use crate::kernel::walk::SHARED;

/// Where steps seldom repeat, more would only take memory.
const MOST: usize = 1 << 20;

/// The piece of the agent that moves, the shared piece, and the first of the numbers that the step gives out.
type Start = [u32; 3];

#[derive(Default)]
pub struct Memo {
    /// The positions that the first such step has reached.
    reach: HashMap<Start, SmallVec<[usize; 2]>>,
    /// By a start and then the pieces at those positions: what they become, and who is touched.
    results: HashMap<State, (SmallVec<[u32; 4]>, u64)>,
}

fn key(start: Start, reach: &[usize], state: &[u32]) -> State {
    start.into_iter().chain(reach.iter().map(|&position| state[position])).collect()
}

impl Memo {
    pub fn recall(&self, before: &[u32], mover: usize, numbers: u32) -> Option<Successor> {
        let start = [before[mover], before[SHARED], numbers];
        let reach = self.reach.get(&start)?;
        let ((pieces, touched), mut state) =
            (self.results.get(&key(start, reach, before))?, State::from(before));
        [mover, SHARED]
            .iter()
            .chain(reach)
            .zip(pieces)
            .for_each(|(&position, &piece)| state[position] = piece);
        Some(Successor {
            state,
            interim_labels: Vec::new(),
            touched: *touched,
            reach: SmallVec::new(),
        })
    }

    pub fn remember(&mut self, before: &[u32], mover: usize, numbers: u32, outcome: &Successor) {
        let start = [before[mover], before[SHARED], numbers];
        if self.results.len() < MOST
            && outcome.interim_labels.is_empty()
            && *self.reach.entry(start).or_insert_with(|| outcome.reach.clone()) == outcome.reach
        {
            let pieces = [mover, SHARED]
                .iter()
                .chain(&outcome.reach)
                .map(|&position| outcome.state[position])
                .collect();
            self.results.insert(key(start, &outcome.reach, before), (pieces, outcome.touched));
        }
    }
}
