//! The graph of a program's states, and the steps that find more of them.

use std::hash::{BuildHasher, Hasher};

use hashbrown::{DefaultHashBuilder, HashTable};
use smallvec::SmallVec;

use super::Stop;
use super::graph::{CLOCK, Graph, Node, Process};
use super::guide::{OUTCOMES, advance};
use super::memo::Memo;
use super::pieces::{Pieces, State};
use super::world::{Move, RANGE, World};
use crate::kernel::walk::SHARED;
use crate::{Capture, End};

/// How many different warnings are kept.
const WARNINGS: usize = 10;

/// One way in which a step can turn out.
pub struct Successor {
    pub state: State,
    /// The labels at moments within the step, where they are neither those before it nor those after.
    pub interim_labels: Vec<u64>,
    /// A bit for each other agent that it has reached. A change of what all share reaches all.
    pub touched: u64,
    /// The positions of those agents.
    pub reach: SmallVec<[usize; 2]>,
}

pub struct Space<'a> {
    pub world: World<'a>,
    pub pieces: Pieces,
    pub graph: Graph,
    pub warnings: Vec<String>,
    complaints: Capture,
    memo: Memo,
    /// The pieces of all states, and where those of each node end.
    numbers: Vec<u32>,
    ends: Vec<u32>,
    nodes: HashTable<Node>,
    hasher: DefaultHashBuilder,
}

/// Agents beyond the bits of a word have none, and their steps are never left unmixed.
pub fn bit(process: usize) -> u64 {
    1u64.checked_shl(process as u32).unwrap_or(0)
}

fn slice<'a>(numbers: &'a [u32], ends: &[u32], node: Node) -> &'a [u32] {
    let start = node.checked_sub(1).map_or(0, |before| ends[before as usize]);
    &numbers[start as usize..ends[node as usize] as usize]
}

fn hash(state: &[u32], pieces: &Pieces, hasher: &DefaultHashBuilder) -> u64 {
    let mut hasher = hasher.build_hasher();
    pieces.key(state).for_each(|class| hasher.write_u32(class));
    hasher.finish()
}

impl<'a> Space<'a> {
    /// Its first node is the state that the world is in.
    pub fn new(mut world: World<'a>, complaints: Capture) -> Self {
        let mut pieces = Pieces::default();
        let first = pieces.capture(&mut world, |_| true, |_, _| false);
        let (graph, warnings, numbers, ends, nodes, hasher) = Default::default();
        let mut space = Self {
            world,
            pieces,
            graph,
            warnings,
            complaints,
            memo: Memo::default(),
            numbers,
            ends,
            nodes,
            hasher,
        };
        space.add(&first);
        space
    }

    pub fn states(&self) -> usize {
        self.nodes.len()
    }

    /// Empty for a moment within a step.
    pub fn state(&self, node: Node) -> &[u32] {
        slice(&self.numbers, &self.ends, node)
    }

    pub fn find(&self, state: &[u32]) -> Option<Node> {
        let is_same = |&node: &Node| self.pieces.key(self.state(node)).eq(self.pieces.key(state));
        self.nodes.find(hash(state, &self.pieces, &self.hasher), is_same).copied()
    }

    fn add(&mut self, state: &[u32]) -> Node {
        let Self { pieces, graph, numbers, ends, nodes, hasher, .. } = self;
        let node = graph.add_node(pieces.labels(state), Some(&pieces.enabled(state)));
        numbers.extend(state);
        ends.push(numbers.len() as u32);
        nodes.insert_unique(hash(state, pieces, hasher), node, |&other| {
            hash(slice(numbers, ends, other), pieces, hasher)
        });
        node
    }

    /// Adds the edges of an outcome, and gives the node that it leads to.
    pub fn connect(
        &mut self,
        mut from: Node,
        process: Process,
        number: u16,
        outcome: &Successor,
    ) -> Node {
        let to = self.find(&outcome.state).unwrap_or_else(|| self.add(&outcome.state));
        for &labels in &outcome.interim_labels {
            let moment = self.graph.add_node(labels, None);
            self.ends.push(self.numbers.len() as u32);
            self.graph.add_edge(std::mem::replace(&mut from, moment), moment, process, number);
        }
        self.graph.add_edge(from, to, process, number);
        to
    }

    pub fn outcomes(
        &mut self,
        node: Node,
        process: Process,
    ) -> Result<SmallVec<[Successor; 1]>, Stop> {
        let before = self.state(node);
        let (is_plain, numbers) = (
            process != CLOCK && self.pieces.is_plain(before),
            self.pieces.free_numbers(before, process).0,
        );
        if is_plain && let Some(outcome) = self.memo.recall(before, process.into(), numbers) {
            return Ok([outcome].into());
        }
        let (mut step, mut outcomes) = (Move { process, ..Move::default() }, SmallVec::new());
        loop {
            let outcome = self.take(node, &mut step)?;
            if is_plain && step.choices.is_empty() && self.pieces.is_plain(&outcome.state) {
                self.memo.remember(
                    slice(&self.numbers, &self.ends, node),
                    process.into(),
                    numbers,
                    &outcome,
                );
            }
            outcomes.push(outcome);
            if !advance(&mut step.choices) {
                return Ok(outcomes);
            }
            if outcomes.len() as u64 == OUTCOMES {
                return Err(Stop::Limit(format!("{OUTCOMES} outcomes of one step")));
            }
        }
    }

    /// The move that gives one of the outcomes.
    pub fn move_of(&mut self, node: Node, process: Process, outcome: u16) -> Result<Move, Stop> {
        let mut step = Move { process, ..Move::default() };
        for _ in 0..outcome {
            self.take(node, &mut step)?;
            advance(&mut step.choices);
        }
        self.take(node, &mut step).map(|_| step)
    }

    fn take(&mut self, node: Node, step: &mut Move) -> Result<Successor, Stop> {
        let Self { world, pieces, numbers, ends, nodes, hasher, graph, .. } = self;
        let (before, labels) = (slice(numbers, ends, node), graph.labels[node as usize]);
        pieces.restore(before, world);
        let (first, room) = pieces.free_numbers(before, step.process);
        step.numbers = first;
        world.guide.interim_labels.borrow_mut().splice(.., [labels]);
        let used = world.take(step);
        let agents = &world.runtime.directory.agents;
        let is_cramped = used >= room || agents.len() > (u32::MAX / RANGE) as usize;
        let is_touched = |position: usize| {
            position == usize::from(step.process)
                || agents[position].is_touched
                || agents[position].scheduled
        };
        let marks: SmallVec<[_; 64]> = (0..agents.len()).map(is_touched).collect();
        let is_known = |pieces: &Pieces, state: &[u32]| {
            nodes
                .find(hash(state, pieces, hasher), |&node| {
                    pieces.key(slice(numbers, ends, node)).eq(pieces.key(state))
                })
                .is_some()
        };
        let state = pieces.capture(world, |position| marks[position], is_known);
        let reach: SmallVec<_> = (1..marks.len())
            .filter(|&position| marks[position] && position != usize::from(step.process))
            .collect();
        let is_shared = step.process == CLOCK
            || pieces.key(&state).nth(SHARED) != pieces.key(before).nth(SHARED);
        // Bit zero, which is the clock's, stands for the agents that have none.
        let touched = if is_shared {
            u64::MAX
        } else {
            reach.iter().fold(0, |bits, &position| bits | bit(position).max(1))
        };
        let mut interim_labels = world.guide.interim_labels.borrow_mut().split_off(1);
        interim_labels.pop_if(|last| *last == pieces.labels(&state));
        self.judge(node, step)?;
        if is_cramped {
            return Err(Stop::Limit(format!(
                "{} agents, or as many open intentions and questions of one",
                u32::MAX / RANGE
            )));
        }
        Ok(Successor { state, interim_labels, touched, reach })
    }

    /// Whether a step has done anything that ends the search.
    fn judge(&mut self, node: Node, step: &Move) -> Result<(), Stop> {
        let (runtime, said) = (&mut *self.world.runtime, self.complaints.take());
        let errors = std::mem::take(&mut runtime.errors);
        if let Some(refusal) = self.world.guide.refusal.take() {
            let placed = said
                .lines()
                .find(|line| line.contains(&refusal))
                .and_then(|line| line.split_once(": "));
            return Err(Stop::Refused(placed.map_or(&*refusal, |(_, line)| line).to_owned()));
        }
        if let Some(mistake) = self.world.attitudes.mistake.take() {
            return Err(Stop::Refused(mistake));
        }
        match runtime.end {
            Some(End::TimedOut) => return Err(Stop::Limit("time (--timeout)".to_owned())),
            Some(End::Interrupted) => return Err(Stop::Interrupted),
            _ if runtime.clock.was_read.get() && !self.world.keeps_time => {
                return Err(Stop::ReadsTime);
            }
            _ if errors > 0 => return Err(Stop::Error(node, step.clone())),
            _ => {}
        }
        if !said.is_empty() && self.warnings.len() < WARNINGS && !self.warnings.contains(&said) {
            self.warnings.push(said);
        }
        Ok(())
    }
}
