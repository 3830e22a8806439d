//! The states that have been found, and the steps between them. It knows nothing of agents.

use std::collections::VecDeque;

use hashbrown::HashMap;

pub type Node = u32;

/// Who takes a step: an agent by its position, or the clock.
pub type Process = u16;

pub const CLOCK: Process = 0;

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Edge {
    pub from: Node,
    pub to: Node,
    pub process: Process,
    /// Which of the outcomes of that step it is.
    pub outcome: u16,
    /// The edge before it with the same source, and that with the same target.
    earlier: [u32; 2],
}

#[derive(Clone, Copy)]
pub enum Direction {
    Out,
    In,
}

#[derive(Default)]
pub struct Graph {
    /// For each node, a bit for each atom that is true there.
    pub labels: Vec<u64>,
    /// Whether a node may have edges that are not known yet.
    pub is_open: Vec<bool>,
    edges: Vec<Edge>,
    latest: Vec<[u32; 2]>,
    /// A position in `sets`, or `NONE` for a moment within a step.
    enabled: Vec<u32>,
    sets: Vec<Vec<Process>>,
    set_positions: HashMap<Vec<Process>, u32>,
}

impl Graph {
    pub fn len(&self) -> usize {
        self.labels.len()
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// With no processes given, it is a moment within a step, where nobody else gets a chance.
    pub fn add_node(&mut self, labels: u64, enabled: Option<&[Process]>) -> Node {
        let node = self.len() as Node;
        self.labels.push(labels);
        self.is_open.push(enabled.is_some());
        self.latest.push([NONE; 2]);
        self.enabled.push(NONE);
        if let Some(enabled) = enabled {
            self.set_enabled(node, enabled);
        }
        node
    }

    pub fn set_enabled(&mut self, node: Node, enabled: &[Process]) {
        self.enabled[node as usize] = *self.set_positions.entry_ref(enabled).or_insert_with(|| {
            self.sets.push(enabled.to_vec());
            self.sets.len() as u32 - 1
        });
    }

    pub fn enabled(&self, node: Node) -> Option<&[Process]> {
        self.sets.get(self.enabled[node as usize] as usize).map(Vec::as_slice)
    }

    pub fn add_edge(&mut self, from: Node, to: Node, process: Process, outcome: u16) {
        let number = self.edges.len() as u32;
        let earlier = [(from, 0), (to, 1)]
            .map(|(node, side)| std::mem::replace(&mut self.latest[node as usize][side], number));
        self.edges.push(Edge { from, to, process, outcome, earlier });
    }

    pub fn edges(&self, node: Node, direction: Direction) -> impl Iterator<Item = &Edge> {
        let (side, at) = (direction as usize, |number: u32| self.edges.get(number as usize));
        std::iter::successors(at(self.latest[node as usize][side]), move |edge| {
            at(edge.earlier[side])
        })
    }

    /// Adds to `reached` each node of `within` from which a path through `within` leads to one of them.
    pub fn close_backwards(&self, reached: &mut [bool], within: &[bool]) {
        let mut pending: Vec<_> =
            (0..self.len() as Node).filter(|&node| reached[node as usize]).collect();
        while let Some(node) = pending.pop() {
            for &Edge { from, .. } in self.edges(node, Direction::In) {
                if within[from as usize] && !std::mem::replace(&mut reached[from as usize], true) {
                    pending.push(from);
                }
            }
        }
    }

    /// For each node that lies on a cycle of allowed edges, a number for its strongly connected component.
    /// The component must let each process that `is_owed` a turn either move or be unable to.
    pub fn cycles(
        &self,
        is_allowed: impl Fn(&Edge) -> bool,
        is_owed: impl Fn(Process) -> bool,
    ) -> Vec<Option<std::num::NonZeroU32>> {
        let (mut components, mut is_placed, mut members) =
            (vec![None; self.len()], vec![false; self.len()], Vec::new());
        for root in self.finishing_order(&is_allowed).into_iter().rev() {
            if std::mem::replace(&mut is_placed[root as usize], true) {
                continue;
            }
            let (number, mut visited, mut movers) =
                (std::num::NonZeroU32::new(root + 1), 0, Vec::new());
            members.clear();
            members.push(root);
            components[root as usize] = number;
            while let Some(&node) = members.get(visited) {
                visited += 1;
                for edge in self.edges(node, Direction::In).filter(|edge| is_allowed(edge)) {
                    if !std::mem::replace(&mut is_placed[edge.from as usize], true) {
                        components[edge.from as usize] = number;
                        members.push(edge.from);
                    }
                    if components[edge.from as usize] == number && !movers.contains(&edge.process) {
                        movers.push(edge.process);
                    }
                }
            }
            let sets = || members.iter().filter_map(|&node| self.enabled(node));
            let is_starved = |process: &Process| {
                is_owed(*process)
                    && !movers.contains(process)
                    && sets().all(|set| set.contains(process))
            };
            if movers.is_empty() || sets().next().unwrap_or_default().iter().any(is_starved) {
                members.iter().for_each(|&node| components[node as usize] = None);
            }
        }
        components
    }

    fn finishing_order(&self, is_allowed: impl Fn(&Edge) -> bool) -> Vec<Node> {
        let (mut order, mut is_seen, mut stack) =
            (Vec::with_capacity(self.len()), vec![false; self.len()], Vec::new());
        for root in 0..self.len() as Node {
            if !std::mem::replace(&mut is_seen[root as usize], true) {
                stack.push((root, self.latest[root as usize][0]));
            }
            while let Some((node, next)) = stack.pop() {
                let Some(edge) = self.edges.get(next as usize) else {
                    order.push(node);
                    continue;
                };
                stack.push((node, edge.earlier[0]));
                if is_allowed(edge) && !std::mem::replace(&mut is_seen[edge.to as usize], true) {
                    stack.push((edge.to, self.latest[edge.to as usize][0]));
                }
            }
        }
        order
    }

    /// A path of allowed edges with the fewest steps, of which the last is a wanted one.
    pub fn shortest(
        &self,
        from: Node,
        is_allowed: impl Fn(&Edge) -> bool,
        is_wanted: impl Fn(&Edge) -> bool,
    ) -> Option<Vec<Edge>> {
        let (mut arrivals, mut pending): (Vec<Option<&Edge>>, _) =
            (vec![None; self.len()], VecDeque::from([from]));
        while let Some(node) = pending.pop_front() {
            for edge in self.edges(node, Direction::Out).filter(|edge| is_allowed(edge)) {
                if is_wanted(edge) {
                    let earlier = |edge: &&Edge| arrivals[edge.from as usize];
                    let mut path: Vec<_> =
                        std::iter::successors(Some(edge), earlier).copied().collect();
                    path.reverse();
                    return Some(path);
                }
                if edge.to != from && arrivals[edge.to as usize].is_none() {
                    arrivals[edge.to as usize] = Some(edge);
                    // The rest of a step is no step of its own.
                    if self.enabled(edge.to).is_some() {
                        pending.push_back(edge.to)
                    } else {
                        pending.push_front(edge.to)
                    }
                }
            }
        }
        None
    }
}
