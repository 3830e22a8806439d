//! Explores breadth first, and leaves out orders of steps that no property can tell apart.
//!
//! A step is local if it has one outcome, reaches nobody else, and changes no atom. Where an agent has
//! such a step, that alone is taken, on the guess that nobody could have reached the agent first. Each
//! step that does reach an agent is traced back, and every state whose guess it spoils is explored in full.

use std::collections::VecDeque;

use super::Stop;
use super::graph::{CLOCK, Direction, Edge, Node, Process};
use super::space::{Space, Successor, bit};

pub struct Search<'a> {
    pub space: Space<'a>,
    reduces: bool,
    pending: VecDeque<Node>,
    /// For each node: a bit for each agent that can be reached from there before it does more than local steps.
    interfering: Vec<u64>,
    /// For each node: the agent whose local step is all that has been taken, or else `CLOCK`.
    reduced_to: Vec<Process>,
    pub has_reduced: bool,
}

impl<'a> Search<'a> {
    pub fn new(space: Space<'a>, reduces: bool) -> Self {
        Self {
            space,
            reduces,
            pending: [0].into(),
            interfering: vec![0],
            reduced_to: vec![CLOCK],
            has_reduced: false,
        }
    }

    /// Explores one more node, and tells whether there was one.
    pub fn advance(&mut self) -> Result<bool, Stop> {
        let Some(node) = self.pending.pop_front() else { return Ok(false) };
        let graph = &mut self.space.graph;
        let mut processes =
            smallvec::SmallVec::<[_; 16]>::from(graph.enabled(node).unwrap_or_default());
        if processes.is_empty() {
            graph.add_edge(node, node, CLOCK, 0);
        }
        let may_reduce = self.reduces
            && processes.len() > 1
            && !processes.contains(&CLOCK)
            && graph.edges(node, Direction::Out).next().is_none();
        processes.retain(|process| {
            graph.edges(node, Direction::Out).all(|edge| edge.process != *process)
        });
        let mut steps = Vec::with_capacity(processes.len());
        for process in processes {
            let outcomes = self.space.outcomes(node, process)?;
            if may_reduce && bit(process.into()) != 0 && self.is_local(node, &outcomes) {
                (self.reduced_to[node as usize], self.has_reduced) = (process, true);
                self.connect(node, process, &outcomes);
                return Ok(true);
            }
            steps.push((process, outcomes));
        }
        self.space.graph.is_open[node as usize] = false;
        steps.iter().for_each(|(process, outcomes)| self.connect(node, *process, outcomes));
        Ok(true)
    }

    /// It must lead to a new state, so that no cycle puts the others off for ever.
    fn is_local(&self, node: Node, outcomes: &[Successor]) -> bool {
        let [Successor { state, interim_labels, touched: 0, .. }] = outcomes else { return false };
        interim_labels.is_empty()
            && self.space.pieces.labels(state) == self.space.graph.labels[node as usize]
            && self.space.find(state).is_none()
    }

    fn connect(&mut self, node: Node, process: Process, outcomes: &[Successor]) {
        for (number, outcome) in (0..).zip(outcomes) {
            let known = self.space.graph.len() as Node;
            let to = self.space.connect(node, process, number, outcome);
            self.pending.extend((to >= known).then_some(to));
            if self.reduces {
                self.interfering.resize(self.space.graph.len(), 0);
                self.reduced_to.resize(self.space.graph.len(), CLOCK);
                self.spread(
                    node,
                    self.passed(node, process, outcome.touched | self.interfering[to as usize]),
                );
            }
        }
    }

    /// Which of the interfering after a step are interfering before it.
    fn passed(&self, from: Node, process: Process, interfering: u64) -> u64 {
        match process {
            CLOCK if self.space.graph.enabled(from) == Some(&[CLOCK]) => 0,
            _ if self.reduced_to[from as usize] == process => interfering,
            _ => interfering & !bit(process.into()),
        }
    }

    fn spread(&mut self, node: Node, interfering: u64) {
        let mut pending: smallvec::SmallVec<[_; 8]> = smallvec::smallvec![(node, interfering)];
        while let Some((node, interfering)) = pending.pop() {
            let new = interfering & !self.interfering[node as usize];
            if new == 0 {
                continue;
            }
            self.interfering[node as usize] |= new;
            if self.reduced_to[node as usize] != CLOCK
                && new & bit(self.reduced_to[node as usize].into()) != 0
            {
                self.reduced_to[node as usize] = CLOCK;
                self.pending.push_back(node);
            }
            let earlier =
                |&Edge { from, process, .. }: &Edge| (from, self.passed(from, process, new));
            pending.extend(self.space.graph.edges(node, Direction::In).map(earlier));
        }
    }

    /// Lets time pass wherever agents could keep one another busy for ever, as it would on a real clock.
    /// If that leaves nothing to explore, and no step was given up, the graph is closed and the result is true.
    pub fn settle(&mut self, is_sound: bool) -> bool {
        let Space { graph, pieces, .. } = &self.space;
        let waits = |node: Node| {
            graph.enabled(node).is_some_and(|enabled| !enabled.contains(&CLOCK))
                && pieces.has_timers(self.space.state(node))
        };
        let mut starved: Vec<_> = (0..graph.len() as Node).filter(|&node| waits(node)).collect();
        if !starved.is_empty() {
            let cycles = graph.cycles(|edge| edge.process != CLOCK, |process| process != CLOCK);
            starved.retain(|&node| cycles[node as usize].is_some());
        }
        let graph = &mut self.space.graph;
        for node in starved {
            graph.set_enabled(node, &[graph.enabled(node).unwrap_or_default(), &[CLOCK]].concat());
            graph.is_open[node as usize] = true;
            self.reduced_to
                .iter_mut()
                .skip(node as usize)
                .take(1)
                .for_each(|soloist| *soloist = CLOCK);
            self.pending.push_back(node);
        }
        let is_complete = is_sound && self.pending.is_empty();
        if is_complete {
            graph.is_open.fill(false);
        }
        is_complete
    }

    pub fn is_idle(&self) -> bool {
        self.pending.is_empty()
    }
}
